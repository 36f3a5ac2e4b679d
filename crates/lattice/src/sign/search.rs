//! The search for a point at which a goal fails. Along a line the question is decided, so the search is for lines.

use super::induction::edges;
use super::oscillation::is_steady;
use super::prover::Goal;
use super::runs::{Range, runs};
use crate::point::{TIME, line, moved};
use crate::{Affine, Constraint, ExpPoly, Point, Reg, Region};
use qsym_algebra::{Rational, limit};
use std::collections::BTreeSet;

const DESCENT_ROUNDS: usize = 12;

fn variables(goal: &Goal) -> BTreeSet<Reg> {
    goal.f.registers().into_iter().chain(goal.region.registers()).collect()
}

/// Tries the region's sample and its neighbours.
pub(super) fn near(goal: &Goal) -> Option<Point> {
    let start = goal.region.sample()?;
    let steps = edges(goal);
    let neighbours =
        [1, 2, 7].into_iter().flat_map(|count| steps.iter().map(move |step| (step, Rational::from(count))));
    let mut points = [start.clone()].into_iter().chain(neighbours.map(|(step, count)| moved(&start, step, &count)));
    points.find(|point| goal.f.is_cheap_at(point) && goal.fails_at(point))
}

/// The goal's function on the line point + t·step, and the t for which that is in the region.
fn restrict(goal: &Goal, point: &Point, step: &Point) -> Option<(ExpPoly, Range)> {
    let line = line(variables(goal), point, step);
    let (lower, upper) = goal.region.substitute(&line)?.bounds(&Affine::var(TIME));
    (goal.f.is_cheap_at(point) && is_steady(&goal.f)).then(|| (goal.f.substitute(&line), Range { lower, upper }))
}

fn along(goal: &Goal, point: &Point, step: &Point) -> Option<Point> {
    let (f, range) = restrict(goal, point, step)?;
    let failing = runs(&f, TIME, &range)?.into_iter().filter(|run| !goal.accepts(run.1));
    let time = failing
        .filter_map(|run| Region::new(run.0.holding(&Affine::var(TIME)))?.sample())
        .map(|at| Affine::var(TIME).evaluate(&at));
    Some(moved(point, step, &time.min_by_key(Rational::abs)?)).filter(|point| goal.fails_at(point))
}

/// Tries the lines in the direction of `axis` through the hint and near it.
pub(super) fn around(goal: &Goal, hint: &Point, axis: Reg) -> Option<Point> {
    let unit = |reg: Reg| Point::from([(reg, Rational::one())]);
    let others: Vec<Point> = variables(goal).into_iter().filter(|reg| *reg != axis).map(unit).collect();
    let offsets = (1..=6).flat_map(|k| [k, -k]).chain([101, -101, 100_003, -100_003]).map(Rational::from);
    let nearby = offsets.flat_map(|count| others.iter().map(move |step| moved(hint, step, &count)));
    [hint.clone()].into_iter().chain(nearby).find_map(|point| along(goal, &point, &unit(axis)))
}

/// Tries lines from the corners in many directions, points far out, and a descent to a local minimum.
pub(super) fn far(goal: &Goal) -> Option<Point> {
    // Far out, a base with a parameter gives a polynomial of high degree in it, whose sign takes minutes.
    if goal.f.has_symbolic_base() {
        return None;
    }
    let start = goal.region.sample()?;
    let edges = edges(goal);
    let mut steps = edges.clone();
    for (index, first) in edges.iter().enumerate() {
        steps.extend(edges[..index].iter().flat_map(|second| [1, 2].map(|count| moved(first, second, &count.into()))));
    }
    let primitive = |step: Point| Affine::new(step, Rational::zero()).primitive().0;
    let lines: BTreeSet<Affine> =
        steps.into_iter().map(primitive).filter(|line| line.as_constant().is_none()).collect();
    let mut steps: Vec<Point> = lines.iter().map(|line| line.terms().iter().cloned().collect()).collect();
    steps.sort_by_key(Point::len);
    steps.truncate(60);
    let on_facets = goal.facets().filter_map(|facet| goal.region.with(Constraint::Zero(facet.clone()))?.sample());
    let starts: BTreeSet<Point> = on_facets.chain([start.clone()]).collect();
    let outward = || {
        let counts = [12, -12, 45, -45, 200, -200].map(Rational::from);
        let mut points = counts.iter().flat_map(|count| steps.iter().map(|step| moved(&start, step, count)));
        points.find(|point| goal.f.is_cheap_at(point) && goal.fails_at(point))
    };
    limit::attempt(|| {
        let mut lines = starts.iter().flat_map(|point| steps.iter().map(move |step| (point, step)));
        lines
            .find_map(|(point, step)| along(goal, point, step))
            .or_else(outward)
            .or_else(|| descend(goal, start.clone(), &steps))
    })?
}

/// Moves to the least value on each line in turn, and then along the whole round's displacement.
fn descend(goal: &Goal, mut point: Point, steps: &[Point]) -> Option<Point> {
    for _ in 0..DESCENT_ROUNDS {
        let before = point.clone();
        for step in steps {
            point = lowest(goal, &point, step).unwrap_or(point);
        }
        let drift = Affine::new(moved(&point, &before, &-Rational::one()), Rational::zero()).primitive().0;
        point = lowest(goal, &point, &drift.terms().iter().cloned().collect()).unwrap_or(point);
        if goal.fails_at(&point) {
            return Some(point);
        }
        if point == before {
            break;
        }
    }
    steps.iter().find_map(|step| along(goal, &point, step))
}

/// The lowest of the local minima on a line, if it is below the given point.
fn lowest(goal: &Goal, point: &Point, step: &Point) -> Option<Point> {
    let (f, range) = restrict(goal, point, step)?;
    let slope = f.replace(TIME, Affine::var(TIME).shifted(&Rational::one())) - &f;
    let turns = runs(&slope, TIME, &range)?.into_iter().filter(|run| run.1.is_ge()).filter_map(|run| run.0.lower);
    let mut best = (point.clone(), goal.f.evaluate(point));
    for candidate in
        turns.chain(range.upper).map(|time| moved(point, step, &time)).filter(|point| goal.f.is_cheap_at(point))
    {
        let value = goal.f.evaluate(&candidate);
        if (&value - &best.1).sign()?.is_lt() {
            best = (candidate, value);
        }
    }
    Some(best.0)
}
