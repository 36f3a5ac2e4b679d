//! Programs and their statements.

use crate::{Ket, LinearMap, Predicate};
use qsym_algebra::{Rational, Symbol};
use qsym_lattice::{ExpPoly, Reg, Region};
use std::ops::Range;
use std::sync::Arc;

/// No gate can have this name.
const ROUND: &str = "";

#[derive(Clone, Debug, Default)]
pub struct Program {
    /// In their declared order.
    pub registers: Vec<Register>,
    /// The parameters that are still symbols.
    pub parameters: Vec<Symbol>,
    pub body: Vec<Statement>,
}

#[derive(Clone, Debug)]
pub struct Register {
    pub name: String,
    pub reg: Reg,
}

/// Where a statement stands in its source.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Location {
    pub bytes: Range<usize>,
    pub line: usize,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub label: Option<String>,
    pub location: Location,
    /// Classical bookkeeping: the statement itself (not its branches or body) costs no step.
    pub free: bool,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    /// A sequence; `skip` is the empty one. With a `gate` name it is the body of that defined gate.
    Block {
        gate: Option<Arc<str>>,
        body: Vec<Statement>,
    },
    Abort,
    /// Discards the ket's registers, then prepares it.
    Init(Ket),
    Apply(Arc<Gate>),
    Reward(Reward),
    /// One branch for each outcome of the test.
    Branch {
        test: Arc<Test>,
        branches: Vec<Vec<Statement>>,
    },
    /// Measures one register in the computational basis. `outcome` is an integer variable that holds the result
    /// for the rewards inside; it is not among the program's registers.
    Measure {
        register: Reg,
        outcome: Option<Reg>,
        cases: Vec<(Rational, Vec<Statement>)>,
        otherwise: Vec<Statement>,
    },
    While(Arc<Loop>),
}

/// Runs its body for as long as the test has outcome 1.
#[derive(Clone, Debug)]
pub struct Loop {
    pub test: Arc<Test>,
    pub body: Vec<Statement>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Gate {
    /// The name that a cost model knows it by; an affine update has none.
    pub name: Option<Arc<str>>,
    pub map: LinearMap,
    /// Whether U†U is a proper projector. The run aborts on the part of the state outside it.
    pub partial: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    /// The measurement {I − P, P}.
    Predicate(Predicate),
    Operators(Vec<LinearMap>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Reward {
    /// A sum of functions of the outcomes in scope, each zero outside its region.
    Finite(Vec<(Region, ExpPoly)>),
    Infinite,
}

impl Statement {
    /// Whether a `reward` stands anywhere in `body`.
    pub fn any_reward(body: &[Statement]) -> bool {
        Self::walk(body).any(|statement| matches!(statement.kind, StatementKind::Reward(_)))
    }

    pub fn new(kind: StatementKind, location: Location) -> Self {
        Self { kind, label: None, location, free: false }
    }

    /// The mark of one round of an unrolled loop: an empty block that costs an `iteration`.
    pub fn round(location: Location) -> Self {
        Self::new(StatementKind::Block { gate: Some(ROUND.into()), body: Vec::new() }, location)
    }

    pub fn is_round(&self) -> bool {
        matches!(&self.kind, StatementKind::Block { gate: Some(name), .. } if **name == *ROUND)
    }

    /// The sequences directly inside this statement.
    pub fn children(&self) -> Vec<&[Statement]> {
        match &self.kind {
            StatementKind::Block { body, .. } => vec![body],
            StatementKind::Branch { branches, .. } => branches.iter().map(Vec::as_slice).collect(),
            StatementKind::Measure { cases, otherwise, .. } => {
                cases.iter().map(|(_, body)| body.as_slice()).chain([otherwise.as_slice()]).collect()
            }
            StatementKind::While(inner) => vec![&inner.body],
            _ => Vec::new(),
        }
    }

    /// Every statement of `body`, at any depth, in source order.
    pub fn walk(body: &[Statement]) -> impl Iterator<Item = &Statement> {
        let mut pending: Vec<&Statement> = body.iter().rev().collect();
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.children().into_iter().flatten().rev());
            Some(next)
        })
    }
}

impl Program {
    pub fn labelled(&self, label: &str) -> Option<&Statement> {
        Statement::walk(&self.body).find(|statement| statement.label.as_deref() == Some(label))
    }

    pub fn name(&self, reg: Reg) -> Option<&str> {
        self.registers.iter().find(|register| register.reg == reg).map(|register| register.name.as_str())
    }
}
