//! Points, steps between them, and lines through them.

use crate::{Affine, Kind, Reg, Substitution};
use qsym_algebra::Rational;
use std::collections::BTreeMap;

/// A missing register is 0.
pub type Point = BTreeMap<Reg, Rational>;

/// The parameter of a line.
pub(crate) const TIME: Reg = Reg { id: u32::MAX - 1, kind: Kind::Int };

/// point + count · step.
pub(crate) fn moved(point: &Point, step: &Point, count: &Rational) -> Point {
    let mut point = point.clone();
    step.iter().for_each(|(reg, d)| *point.entry(*reg).or_default() += d * count);
    point
}

/// x ↦ x + count · step.
pub fn translation(step: &Point, count: i64) -> Substitution {
    step.iter().map(|(reg, d)| (*reg, Affine::var(*reg).shifted(&(d * Rational::from(count))))).collect()
}

/// The variables on the line point + [`TIME`] · step.
pub(crate) fn line(variables: impl IntoIterator<Item = Reg>, point: &Point, step: &Point) -> Substitution {
    let at = |values: &Point, reg: Reg| values.get(&reg).cloned().unwrap_or_default();
    variables.into_iter().map(|reg| (reg, Affine::new([(TIME, at(step, reg))], at(point, reg)))).collect()
}
