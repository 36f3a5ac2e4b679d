//! Pugh's Omega test: whether affine forms are all nonnegative at some integer point.
//!
//! Variables range over all integers, whatever their kind. Both definite answers are exact.

use crate::{Affine, Point, Reg};
use qsym_algebra::{Rational, limit};
use std::collections::BTreeSet;

/// How many systems one test may visit.
const BUDGET: usize = 3000;
/// How many inequalities an elimination may leave.
const MOST_ROWS: usize = 600;

pub(super) enum Search {
    Found(Point),
    Empty,
    GaveUp,
}

pub(super) fn search(rows: Vec<Affine>) -> Search {
    limit::poll();
    Omega { budget: BUDGET }.inequalities(rows)
}

/// Whether it is proved that `rows` and `extra` have no common point.
pub(super) fn excludes<'a>(rows: impl IntoIterator<Item = &'a Affine>, extra: Affine) -> bool {
    matches!(search(rows.into_iter().cloned().chain([extra]).collect()), Search::Empty)
}

/// Tightens the rows and keeps the strongest in each direction. `None` if a constant row is negative.
pub(super) fn simplify(rows: Vec<Affine>) -> Option<Vec<Affine>> {
    let mut kept = Vec::with_capacity(rows.len());
    for row in rows {
        match row.as_constant() {
            Some(value) if value.is_negative() => return None,
            Some(_) => {}
            None => kept.push(row.tightened()),
        }
    }
    kept.sort();
    kept.dedup_by(|weaker, stronger| weaker.terms() == stronger.terms());
    Some(kept)
}

/// Fourier–Motzkin elimination. The real shadow contains the projection, and the dark one lies in it.
pub(super) fn shadow(rows: &[Affine], reg: Reg, dark: bool) -> Vec<Affine> {
    let mut result: Vec<Affine> = rows.iter().filter(|row| !row.mentions(reg)).cloned().collect();
    for lower in rows.iter().filter(|row| row.coefficient(reg).is_positive()) {
        for upper in rows.iter().filter(|row| row.coefficient(reg).is_negative()) {
            let (a, b) = (lower.coefficient(reg), -upper.coefficient(reg));
            let combined = lower.scale(&b).plus_multiple(&a, upper);
            result.push(if dark {
                combined.shifted(&((Rational::one() - a) * (b - Rational::one())))
            } else {
                combined
            });
        }
    }
    result
}

/// Whether eliminating `reg` can lose anything, and how many rows it makes.
fn price(rows: &[Affine], reg: Reg) -> (bool, usize) {
    let (mut counts, mut steep) = ([0, 0], [false, false]);
    for (_, c) in rows.iter().flat_map(Affine::terms).filter(|term| term.0 == reg) {
        let side = usize::from(c.is_positive());
        counts[side] += 1;
        steep[side] |= !c.abs().is_one();
    }
    (steep[0] && steep[1], counts[0] * counts[1])
}

/// The variable other than `spare` that is best eliminated first; the highest of equals.
fn cheapest(rows: &[Affine], spare: Option<Reg>) -> Option<Reg> {
    let variables: BTreeSet<Reg> = rows.iter().flat_map(Affine::registers).filter(|reg| Some(*reg) != spare).collect();
    variables.into_iter().rev().min_by_key(|reg| price(rows, *reg))
}

/// A lower bound of `form` on the integer points of `rows`; the minimum, unless the test gives up.
pub(super) fn minimum(rows: &[Affine], form: &Affine) -> Option<Rational> {
    let content = form.content();
    if content.is_zero() {
        return Some(form.offset().clone());
    }
    let objective = form.linear().tightened();
    let level = Reg { id: u32::MAX, kind: crate::Kind::Int };
    let mut projected = simplify(rows.iter().cloned().chain([Affine::var(level) - &objective]).collect())?;
    let mut lossy = false;
    while let Some(reg) = cheapest(&projected, Some(level)) {
        lossy |= price(&projected, reg).0 || projected.len() > MOST_ROWS;
        projected.truncate(MOST_ROWS);
        projected = simplify(shadow(&projected, reg, false))?;
    }
    let mut least = -projected.first()?.offset();
    if lossy && let Search::Found(point) = search(rows.to_vec()) {
        let mut reached = objective.evaluate(&point);
        while least < reached {
            let middle = ((&least + &reached) / Rational::from(2)).floor();
            if excludes(rows, (-&objective).shifted(&middle)) {
                least = middle + Rational::one();
            } else {
                reached = middle;
            }
        }
    }
    Some(least * content + form.offset())
}

struct Omega {
    budget: usize,
}

impl Omega {
    fn inequalities(&mut self, rows: Vec<Affine>) -> Search {
        let Some(rows) = simplify(rows) else { return Search::Empty };
        let Some(reg) = cheapest(&rows, None) else { return Search::Found(Point::new()) };
        if self.budget == 0 || rows.len() > MOST_ROWS {
            return Search::GaveUp;
        }
        self.budget -= 1;
        let lossy = price(&rows, reg).0;
        if lossy && let Some(row) = rows.iter().find(|row| rows.contains(&-*row)) {
            return self.on_hyperplane(row.clone(), rows.clone());
        }
        let real = match self.inequalities(shadow(&rows, reg, false)) {
            Search::Found(point) => lift(&rows, reg, point),
            other => return other,
        };
        if let Some(point) = real {
            return Search::Found(point);
        }
        match self.inequalities(shadow(&rows, reg, true)) {
            Search::Found(point) => lift(&rows, reg, point).map_or(Search::GaveUp, Search::Found),
            Search::Empty => self.splinters(&rows, reg),
            Search::GaveUp => Search::GaveUp,
        }
    }

    /// A point outside the dark shadow lies on one of a few hyperplanes next to a lower bound.
    fn splinters(&mut self, rows: &[Affine], reg: Reg) -> Search {
        let steepest = rows.iter().map(|row| -row.coefficient(reg)).max().unwrap_or_default();
        for row in rows.iter().filter(|row| row.coefficient(reg).is_positive()) {
            let slope = row.coefficient(reg);
            let last = ((&slope * &steepest - &slope - &steepest) / &steepest).floor();
            let mut distance = Rational::zero();
            while distance <= last {
                if self.budget == 0 {
                    return Search::GaveUp;
                }
                self.budget -= 1;
                match self.on_hyperplane(row.shifted(&-&distance), rows.to_vec()) {
                    Search::Empty => distance += Rational::one(),
                    other => return other,
                }
            }
        }
        Search::Empty
    }

    /// Searches where `equation`, whose coefficients are coprime integers, is zero.
    fn on_hyperplane(&mut self, mut equation: Affine, mut rows: Vec<Affine>) -> Search {
        // Euclid's algorithm on the coefficients, by unimodular changes of variable, until one is a unit.
        let mut changes = Vec::new();
        while let Some((reg, least)) = equation.terms().iter().min_by_key(|term| term.1.abs()).cloned() {
            let value = if least.abs().is_one() {
                equation.solve_for(reg)
            } else {
                let quotients = equation.terms().iter().map(|(other, c)| (*other, -(c / &least).floor()));
                Affine::new(quotients, Rational::zero()).without(reg) + Affine::var(reg)
            };
            equation = equation.replace(reg, &value);
            rows = rows.iter().map(|row| row.replace(reg, &value)).collect();
            changes.push((reg, value));
        }
        let mut outcome = self.inequalities(rows);
        if let Search::Found(point) = &mut outcome {
            for (reg, value) in changes.iter().rev() {
                point.insert(*reg, value.evaluate(point));
            }
        }
        outcome
    }
}

/// Extends a point of the shadow by the value of `reg` that is nearest to 0.
fn lift(rows: &[Affine], reg: Reg, mut point: Point) -> Option<Point> {
    let roots = |sign: i32| {
        let bounding = rows.iter().filter(move |row| row.coefficient(reg).signum() == sign);
        bounding.map(|row| -(row.evaluate(&point) / row.coefficient(reg)))
    };
    let (lower, upper) = (roots(1).max().map(|root| root.ceil()), roots(-1).min().map(|root| root.floor()));
    let value = match (lower, upper) {
        (Some(lower), Some(upper)) if lower > upper => return None,
        (Some(lower), _) if lower.is_positive() => lower,
        (_, Some(upper)) if upper.is_negative() => upper,
        _ => Rational::zero(),
    };
    point.insert(reg, value);
    Some(point)
}
