//! Values of parameters at which to look for a counterexample.

use qsym_algebra::{Angle, Symbol};
use std::collections::VecDeque;

const EACH: usize = 7;
const IN_ALL: usize = 49;

/// A simple value, then one on either side of it, and so on.
fn within(parameter: &Symbol) -> Vec<Angle> {
    let is_angle = [parameter.lower(), parameter.upper()].into_iter().flatten().any(|end| end.as_scalar().is_none());
    let (mut values, mut ranges) = (Vec::new(), VecDeque::from([parameter.clone()]));
    while let Some(range) = ranges.pop_front().filter(|_| values.len() < EACH) {
        let value = if is_angle { range.sample_angle() } else { Angle::rational(range.sample()) };
        ranges.extend(range.pieces(std::slice::from_ref(&value)));
        values.push(value);
    }
    values
}

/// Assignments to all the parameters, the simplest first.
pub(crate) fn samples(parameters: &[Symbol]) -> Vec<Vec<(String, Angle)>> {
    let mut ranked: Vec<(usize, Vec<(String, Angle)>)> = vec![(0, Vec::new())];
    for parameter in parameters {
        let values = within(parameter);
        let extend = |(rank, start): &(usize, Vec<(String, Angle)>)| -> Vec<_> {
            let with = |value: &Angle| [start.clone(), vec![(parameter.name().to_owned(), value.clone())]].concat();
            values.iter().enumerate().map(|(index, value)| (rank + index, with(value))).collect()
        };
        ranked = ranked.iter().flat_map(extend).collect();
        ranked.sort_by_key(|(rank, _)| *rank);
        ranked.truncate(IN_ALL);
    }
    ranked.into_iter().map(|(_, assignment)| assignment).collect()
}
