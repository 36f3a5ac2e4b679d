//! The normal form of a conjunction.
//!
//! Equalities are in solved form; the other constraints speak of the free registers. Congruences come from a Hermite
//! basis. Each inequality has coprime integer coefficients, is attained, and follows neither from the others nor from
//! the ranges.

use super::chart::{self, Chart};
use super::omega::{self, Search};
use super::progression::Progression;
use crate::{Affine, Constraint, Point, Reg};
use qsym_algebra::{Memo, Rational};
use std::collections::BTreeSet;

thread_local! {
    /// A loop asks for the same few coupled systems over and over.
    static CACHE: Memo<Vec<Constraint>, Option<Vec<Constraint>>> = Memo::new(1 << 14);
}

/// The order of a region's constraints: by their registers, then equality, lower bound, upper bound, congruence.
fn sort(constraints: &mut [Constraint]) {
    let rank = |constraint: &Constraint| match constraint {
        Constraint::Zero(_) => 0,
        Constraint::NonNegative(form) => 1 + u8::from(form.terms()[0].1.is_negative()),
        Constraint::Divisible(..) => 3,
    };
    constraints.sort_unstable_by(|a, b| {
        a.affine().registers().cmp(b.affine().registers()).then(rank(a).cmp(&rank(b))).then_with(|| a.cmp(b))
    });
}

/// `None` if the conjunction is proved empty.
pub(super) fn normalise<'a>(constraints: impl IntoIterator<Item = &'a Constraint>) -> Option<Vec<Constraint>> {
    let (mut single, mut coupled) = (Vec::new(), Vec::new());
    for constraint in constraints {
        match constraint.affine().terms() {
            [] if constraint.holds(&Point::new()) => {}
            [] => return None,
            [(reg, _)] => single.push((*reg, constraint)),
            _ => coupled.push(constraint.clone()),
        }
    }
    single.sort_by_key(|entry| entry.0);
    let mut normal = Vec::new();
    for group in single.chunk_by(|a, b| a.0 == b.0) {
        let reg = group[0].0;
        let is_coupled = coupled.iter().any(|constraint| constraint.affine().mentions(reg));
        let values = Progression::new(reg, group.iter().map(|entry| entry.1))?;
        values.describe(reg, if is_coupled { &mut coupled } else { &mut normal });
    }
    if !coupled.is_empty() {
        sort(&mut coupled);
        coupled.dedup();
        normal.extend(CACHE.with(|cache| cache.get(&coupled, || normalise_coupled(coupled.clone())))?);
        sort(&mut normal);
    }
    Some(normal)
}

fn normalise_coupled(mut constraints: Vec<Constraint>) -> Option<Vec<Constraint>> {
    let registers: BTreeSet<Reg> = constraints.iter().flat_map(|c| c.affine().registers()).collect();
    let chart = loop {
        let chart = Chart::new(&constraints, &registers)?;
        match omega::search(chart.inequalities.clone()) {
            Search::Empty => return None,
            Search::GaveUp => break chart,
            Search::Found(point) => match implied_equality(&chart, &point) {
                Some(form) => constraints.push(Constraint::Zero(form.substitute(&chart.coordinates))),
                None => break chart,
            },
        }
    };
    let solved = chart::solve(chart::equations(&constraints))?;
    let mut normal = Vec::new();
    for (reg, value) in &solved {
        let form = Affine::var(*reg) - value;
        normal.push(Constraint::Zero(form.scale(&(Rational::one() / form.primitive().1))));
    }
    let free: Vec<Reg> = registers.iter().copied().filter(|reg| !solved.contains_key(reg)).collect();
    let basis: Vec<Affine> = chart.coordinates.values().cloned().collect();
    let mut congruences: Vec<&Affine> = basis.iter().filter(|row| !row.is_integral()).collect();
    for index in (0..congruences.len()).rev() {
        let row = congruences.remove(index);
        let others = congruences.iter().copied().chain(solved.values()).cloned();
        if chart::hermite_basis(&free, others).as_ref() != Some(&basis) {
            congruences.insert(index, row);
        }
    }
    normal
        .extend(congruences.iter().map(|row| Constraint::Divisible(row.scale(&row.denominator()), row.denominator())));
    let restated = |row: &Affine| Constraint::NonNegative(row.substitute(&chart.coordinates).tightened());
    normal.extend(facets(&chart)?.iter().map(restated));
    Some(normal)
}

/// A form in the coordinates that is zero on the whole region, of which `point` is a member.
fn implied_equality(chart: &Chart, point: &Point) -> Option<Affine> {
    let rows = &chart.inequalities;
    // Where all is bounded by unit slopes the rows themselves show it; a sliver between steep rows needs the axes.
    let axes = chart.coordinates.keys().map(|reg| Affine::var(*reg)).filter(|_| is_steep(rows));
    rows.iter()
        .cloned()
        .chain(axes)
        .map(|row| row.shifted(&-row.evaluate(point)))
        .find(|form| omega::excludes(rows, (-form).complement()) && omega::excludes(rows, form.complement()))
}

fn is_steep(rows: &[Affine]) -> bool {
    rows.iter().flat_map(Affine::terms).any(|term| !term.1.abs().is_one())
}

/// The inequalities that say more than the others and the ranges do, each moved up to the region.
fn facets(chart: &Chart) -> Option<Vec<Affine>> {
    let ranges = omega::simplify(chart::margins(&chart.registers).collect())?;
    let mut rows: Vec<Affine> = chart.inequalities.iter().filter(|row| !ranges.contains(row)).cloned().collect();
    // Of rows that imply each other, the simplest stay.
    rows.sort_by_key(|row| row.terms().len());
    for index in (0..rows.len()).rev() {
        let row = rows.remove(index);
        if !omega::excludes(rows.iter().chain(&ranges), row.complement()) {
            let slack = if is_steep(&chart.inequalities) { omega::minimum(&chart.inequalities, &row) } else { None };
            rows.insert(index, row.shifted(&-slack.unwrap_or_default().max(Rational::zero())));
        }
    }
    Some(rows)
}
