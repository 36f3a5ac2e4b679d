//! The basis states on which an operator inequality is sampled.

use qsym_algebra::Rational;
use qsym_lattice::{Affine, Constraint, Point, Reg, Region, partition};
use qsym_operator::{Operator, digits, dimension};
use std::collections::BTreeSet;

pub(super) const MAX_WINDOW: usize = 24;
const MAX_SAMPLES: usize = 150;

/// Sets of basis states: near the corner of each cell of the operators and far along it, each with its neighbours.
pub(super) fn windows<'a>(operators: impl Iterator<Item = &'a Operator>, variables: &[Reg]) -> Option<Vec<Vec<Point>>> {
    let operators: Vec<&Operator> = operators.collect();
    let pieces = || operators.iter().flat_map(|x| x.pieces());
    let finite: BTreeSet<Reg> = operators.iter().flat_map(|x| x.finite_registers()).collect();
    let finite: Vec<Reg> = finite.into_iter().collect();
    let size = Some(dimension(&finite)).filter(|&size| size <= MAX_WINDOW)?;
    let shifted: BTreeSet<Reg> = pieces().flat_map(|piece| piece.shift.keys()).copied().collect();
    let rows: BTreeSet<Region> = pieces().map(|piece| piece.region.clone()).collect();
    let distances: &[i64] = if shifted.is_empty() { &[1, 2, 5, 30, 400] } else { &[8, 400] };
    let mut centres = BTreeSet::new();
    for (cell, _) in partition(&rows.into_iter().collect::<Vec<_>>()) {
        let corner = cell.sample()?;
        let mut forms: BTreeSet<Affine> = variables.iter().map(|&reg| Affine::var(reg)).collect();
        forms.extend(cell.directions());
        forms.insert(variables.iter().fold(Affine::default(), |sum, &reg| &sum + &Affine::var(reg)));
        for form in forms.iter().flat_map(|form| [form.clone(), -form]) {
            let beyond =
                |by: &i64| Constraint::NonNegative(form.shifted(&-(form.evaluate(&corner) + Rational::from(*by))));
            centres.extend(distances.iter().filter_map(|by| cell.with(beyond(by))?.sample()));
        }
        centres.insert(corner);
    }
    let width = (1..=4).rev().find(|width: &usize| size * width.pow(shifted.len() as u32) <= MAX_WINDOW).unwrap_or(1);
    let window = |centre: Point| {
        let mut states: Vec<Point> = (0..size)
            .map(|state| {
                let values = digits(&finite, state).into_iter().map(|digit| Rational::from(digit as i64));
                centre.clone().into_iter().chain(finite.iter().copied().zip(values)).collect()
            })
            .collect();
        for &reg in &shifted {
            let moved = |state: &Point, by: usize| {
                let value = state.get(&reg).cloned().unwrap_or_default() + Rational::from(by as i64 - width as i64 / 2);
                let admitted = reg.kind != qsym_lattice::Kind::Nat || !value.is_negative();
                admitted.then(|| state.clone().into_iter().chain([(reg, value)]).collect::<Point>())
            };
            states = states
                .iter()
                .flat_map(|state| (0..width).filter_map(|by| moved(state, by)).collect::<Vec<_>>())
                .collect();
        }
        states
    };
    let every = centres.len().div_ceil(MAX_SAMPLES).max(1);
    Some(centres.into_iter().step_by(every).map(window).collect())
}
