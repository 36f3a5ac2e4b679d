//! A derivation as it is shown: the expectation before each statement, and the proof of each loop.

use qsym_algebra::Poly;
use qsym_operator::{Expectation, Operator};
use qsym_program::{Location, Statement};
use qsym_rewrite::TableStep;
use std::cell::RefCell;

/// One use of a proof rule, or one remark on how its witnesses were found.
#[derive(Clone, Debug)]
pub struct Step {
    /// The rule's name, as in the manual's page on loops.
    pub rule: &'static str,
    /// What was checked and what follows, in terms of Ψ(X) = C + Φ(X) and the witnesses' names.
    pub text: String,
    pub witnesses: Vec<(&'static str, Operator)>,
    /// The polynomial that `text` calls m(z).
    pub polynomial: Option<Poly>,
}

impl Step {
    pub(crate) fn new(rule: &'static str, text: impl Into<String>, witnesses: &[(&'static str, &Operator)]) -> Self {
        let witnesses = witnesses.iter().map(|&(name, operator)| (name, operator.clone())).collect();
        Self { rule, text: text.into(), witnesses, polynomial: None }
    }
}

#[derive(Clone, Debug)]
pub struct LoopTrace {
    pub location: Location,
    pub label: Option<String>,
    pub post: Expectation,
    /// C = Ψ(0).
    pub source: Expectation,
    /// The least fixed point, or the bound that stands for it.
    pub value: Expectation,
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug, Default)]
pub struct Trace {
    /// The expectation before each statement, those inside loops too, in source order.
    pub annotations: Vec<(Location, Expectation)>,
    /// In source order.
    pub loops: Vec<LoopTrace>,
    /// The e-graph's steps outside the loops, from the last statement to the first. A higher moment has none.
    pub rules: Vec<TableStep>,
}

#[derive(Default)]
pub(crate) struct Recorder(RefCell<Trace>);

impl Recorder {
    pub fn note(&self, statement: &Statement, moments: &[Expectation]) {
        let highest = moments.last().map(|moment| (statement.location.clone(), moment.canonical()));
        self.0.borrow_mut().annotations.extend(highest);
    }

    pub fn note_loop(&self, trace: LoopTrace) {
        self.0.borrow_mut().loops.push(trace);
    }

    pub fn finish(self) -> Trace {
        let mut trace = self.0.into_inner();
        trace.annotations.reverse();
        trace.annotations.sort_by_key(|(location, _)| location.bytes.start);
        trace.loops.sort_by_key(|inner| inner.location.bytes.start);
        trace
    }
}
