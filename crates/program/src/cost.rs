//! What a run pays for, and the paper's transformation of costs into rewards.

use crate::{Loop, Program, Reward, Statement, StatementKind};
use qsym_algebra::Scalar;
use qsym_lattice::{ExpPoly, Region};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Nonnegative weights. The default charges nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct CostModel {
    pub init: Scalar,
    /// For a gate that `named` does not list.
    pub gate: Scalar,
    /// For each measurement, and each test of an `if` or a `while`.
    pub measure: Scalar,
    /// For each entry into the body of a loop.
    pub iteration: Scalar,
    pub named: BTreeMap<Arc<str>, Scalar>,
    /// Whether `reward` statements count.
    pub rewards: bool,
}

impl CostModel {
    /// The paper's runtime.
    pub fn steps() -> Self {
        Self { init: Scalar::one(), gate: Scalar::one(), measure: Scalar::one(), ..Self::default() }
    }

    pub fn rewards() -> Self {
        Self { rewards: true, ..Self::default() }
    }

    pub fn is_free(&self) -> bool {
        *self == Self::default()
    }

    /// What the statement itself costs; for a loop, each test. Rewards and aborts are not priced here.
    pub fn of(&self, statement: &Statement) -> Scalar {
        let listed = |name: &Option<Arc<str>>| name.as_ref().and_then(|name| self.named.get(name));
        let weight = match &statement.kind {
            _ if statement.free => None,
            _ if statement.is_round() => Some(&self.iteration),
            StatementKind::Init(_) => Some(&self.init),
            StatementKind::Apply(gate) => listed(&gate.name).or(Some(&self.gate)),
            StatementKind::Block { gate, .. } => listed(gate),
            StatementKind::Branch { .. } | StatementKind::Measure { .. } | StatementKind::While(_) => {
                Some(&self.measure)
            }
            StatementKind::Abort | StatementKind::Reward(_) => None,
        };
        weight.cloned().unwrap_or_default()
    }

    /// Whether the statement is a defined gate that is charged as a whole, so that its body is free.
    pub fn charges_whole(&self, statement: &Statement) -> bool {
        matches!(&statement.kind, StatementKind::Block { gate: Some(name), .. } if self.named.contains_key(name))
    }

    /// Whether aborting, which is `while (true) { skip; }`, costs ∞ rather than nothing.
    pub fn abort_is_infinite(&self) -> bool {
        // Inverting records the values of the parameters at which both weights are zero.
        (&self.measure + &self.iteration).inv().is_some()
    }

    /// The paper's T(S): a program whose reward is the cost of `program`, provided that no gate is applied outside
    /// its domain.
    pub fn transform(&self, program: &Program) -> Program {
        Program { body: self.transform_sequence(&program.body), ..program.clone() }
    }

    fn transform_sequence(&self, body: &[Statement]) -> Vec<Statement> {
        body.iter().map(|statement| self.transform_statement(statement)).collect()
    }

    fn transform_statement(&self, statement: &Statement) -> Statement {
        let at = |kind: StatementKind| Statement::new(kind, statement.location.clone());
        let pay = |weight: Scalar| {
            at(StatementKind::Reward(Reward::Finite(vec![(Region::all(), ExpPoly::constant(weight))])))
        };
        let mut body = vec![pay(self.of(statement))];
        let kind = match &statement.kind {
            StatementKind::Reward(_) if !self.rewards => StatementKind::Block { gate: None, body: Vec::new() },
            StatementKind::Abort if self.abort_is_infinite() => {
                body.push(at(StatementKind::Reward(Reward::Infinite)));
                StatementKind::Abort
            }
            StatementKind::Block { body, .. } if !self.charges_whole(statement) => {
                StatementKind::Block { gate: None, body: self.transform_sequence(body) }
            }
            StatementKind::Branch { test, branches } => StatementKind::Branch {
                test: test.clone(),
                branches: branches.iter().map(|branch| self.transform_sequence(branch)).collect(),
            },
            StatementKind::Measure { register, outcome, cases, otherwise } => StatementKind::Measure {
                register: *register,
                outcome: *outcome,
                cases: cases.iter().map(|(value, case)| (value.clone(), self.transform_sequence(case))).collect(),
                otherwise: self.transform_sequence(otherwise),
            },
            StatementKind::While(inner) => {
                let mut round = vec![pay(self.iteration.clone())];
                round.extend(self.transform_sequence(&inner.body));
                round.push(pay(self.of(statement)));
                StatementKind::While(Arc::new(Loop { test: inner.test.clone(), body: round }))
            }
            other => other.clone(),
        };
        body.push(at(kind));
        Statement { label: statement.label.clone(), ..at(StatementKind::Block { gate: None, body }) }
    }
}
