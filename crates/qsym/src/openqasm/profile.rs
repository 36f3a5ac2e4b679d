//! The general report on a circuit: how often it does each thing, and what it outputs.

use super::start;
use crate::clock::Clock;
use crate::derive::forward::Forward;
use crate::derive::{Findings, same_value};
use crate::parameters::{Branch, Cases};
use crate::show::Notation;
use qsym_algebra::Scalar;
use qsym_algebra::value::Value;
use qsym_forward::{Analysis, Effort, Query};
use qsym_lattice::{Point, Reg};
use qsym_program::{CostModel, Program, Statement};
use qsym_qasm::Circuit;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// More output bits than this have a distribution worth listing only if it is sparse, which is quick to find.
const MANY_BITS: usize = 16;

/// In the order of the report.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Row {
    Steps,
    /// Those in the bodies of defined gates count too.
    Gate(Arc<str>),
    DefinedGate(Arc<str>),
    Measurements,
    Resets,
    /// The rounds of the loop at this position in the circuit's list.
    Loop(usize),
    /// The probability of ending with these digits in each output, the highest index first.
    Outcome(Vec<String>),
}

pub(crate) struct Profile {
    rows: BTreeMap<Row, Value>,
    /// The probability of an outcome that has no row.
    unlisted: Value,
}

pub(crate) fn profile(forward: &Forward, program: &Program, circuit: &Circuit, clock: Clock) -> Profile {
    let measure = |ask: &dyn Fn(&mut Analysis) -> Value| {
        let value = clock.finish(|| forward.analysed(None, &start(), Vec::new(), ask));
        value.unwrap_or_else(|limit| Value::Between { lower: 0.0, upper: f64::INFINITY, why: limit.to_string() })
    };
    let (free, one) = (CostModel::default(), Scalar::one());
    let named = |name: &Arc<str>| CostModel { named: [(name.clone(), one.clone())].into(), ..free.clone() };
    let models = [
        (Row::Steps, CostModel::steps()),
        (Row::Measurements, CostModel { measure: one.clone(), ..free.clone() }),
        (Row::Resets, CostModel { init: one.clone(), ..free.clone() }),
    ];
    let gates = circuit.gates.iter().map(|name| (Row::Gate(name.clone()), named(name)));
    let defined = circuit.defined_gates.iter().map(|name| (Row::DefinedGate(name.clone()), named(name)));
    let mut rows: BTreeMap<Row, Value> = (models.into_iter().chain(gates).chain(defined))
        .map(|(row, cost)| (row, measure(&|analysis| analysis.value(&Query::cost(cost.clone())))))
        .collect();
    for (index, site) in circuit.loops.iter().enumerate() {
        rows.insert(Row::Loop(index), measure(&|analysis| analysis.rounds_at(&site.location)));
    }
    let (outcomes, unlisted) = distribution(&program.body, circuit, clock);
    rows.extend(outcomes.into_iter().map(|(point, mass)| (Row::Outcome(digits(circuit, &point)), mass)));
    Profile { rows, unlisted }
}

/// The outcomes that were found, and a value for any other.
fn distribution(body: &[Statement], circuit: &Circuit, clock: Clock) -> (Vec<(Point, Value)>, Value) {
    let bits: Vec<Reg> = circuit.outputs.iter().flat_map(|output| output.bits.iter().copied()).collect();
    if bits.is_empty() {
        return (Vec::new(), Value::Exact(Scalar::zero()));
    }
    let ask = |analysis: &mut Analysis| (analysis.distribution(&bits), analysis.obstacle().map(str::to_owned));
    let effort = if bits.len() > MANY_BITS { Effort::LOW } else { Effort::default() };
    let (outcomes, why) = clock
        .finish(|| ask(&mut Analysis::with_effort(body, &start(), &bits, effort)))
        .unwrap_or_else(|limit| (Vec::new(), Some(limit.to_string())));

    let inexact = outcomes.iter().find_map(|(_, mass)| match mass {
        Value::Between { why, .. } => Some(why.clone()),
        _ => None,
    });
    let Some(why) = why.or(inexact) else { return (outcomes, Value::Exact(Scalar::zero())) };
    let upper = outcomes.iter().fold(1.0, |rest: f64, (_, mass)| (rest - mass.ends().0.max(0.0)).next_up());
    (outcomes, Value::Between { lower: 0.0, upper: upper.min(1.0), why })
}

fn digits(circuit: &Circuit, point: &Point) -> Vec<String> {
    let digit = |bit: &Reg| if point.get(bit).is_some_and(|value| value.is_one()) { '1' } else { '0' };
    circuit.outputs.iter().map(|output| output.bits.iter().rev().map(digit).collect()).collect()
}

/// The profiles of all cases of the inputs side by side. It is empty unless the report is the general one.
pub(crate) struct Table<'a> {
    pub rows: Vec<(&'a Row, Vec<Branch<'a, Value>>)>,
    /// If the list of outcomes may lack some: the most that those have together, and why.
    pub unlisted: Option<(f64, &'a str)>,
}

impl<'a> Table<'a> {
    pub fn new(cases: &'a Cases<Findings>) -> Self {
        let notation = Notation::ascii(&cases.any().0.module);
        let profiles = || cases.results().flat_map(|(_, found)| &found.profile);
        let names: BTreeSet<&Row> = profiles().flat_map(|profile| profile.rows.keys()).collect();
        let merged = |row: &'a Row| {
            let pick = |found: &'a Findings| {
                let profile = found.profile.as_ref().expect("every case has a profile if one has");
                profile.rows.get(row).unwrap_or(&profile.unlisted)
            };
            (row, cases.merged(pick, |formula, own, case| same_value(&notation, formula, own, case)))
        };
        let doubts = profiles().filter_map(|profile| match &profile.unlisted {
            Value::Between { upper, why, .. } => Some((*upper, why.as_str())),
            _ => None,
        });
        Self { rows: names.into_iter().map(merged).collect(), unlisted: doubts.max_by(|a, b| a.0.total_cmp(&b.0)) }
    }

    pub fn is_exact(&self) -> bool {
        self.unlisted.is_none() && self.rows.iter().flat_map(|(_, values)| values).all(|it| it.content.is_exact())
    }
}
