//! A program's control-flow graph.
//!
//! Nodes are numbered from the end of the program, so a successor has a lower number except on entering a loop's body.

use crate::slice;
use qsym_algebra::{Rational, Scalar};
use qsym_lattice::{Point, Reg};
use qsym_program::{CostModel, Ket, LinearMap, Location, Predicate, Reward, Statement, StatementKind, Test};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

pub const END: usize = 0;

/// A quantum operation, as a family of Kraus operators.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operation<'p> {
    Gate {
        map: &'p LinearMap,
        partial: bool,
    },
    /// Its registers are 0 beforehand, since slicing has discarded them.
    Prepare(&'p Ket),
    Test(&'p Test),
    /// The branch is the value's position in `cases`, or one past them.
    Measure {
        register: Reg,
        outcome: Option<Reg>,
        cases: Vec<&'p Rational>,
    },
    /// Traces the registers out and leaves them 0.
    Discard(Vec<Reg>),
}

impl Operation<'_> {
    pub fn reads(&self) -> BTreeSet<Reg> {
        match self {
            Self::Gate { map, .. } => map.registers().collect(),
            Self::Prepare(_) => BTreeSet::new(),
            Self::Test(Test::Predicate(predicate)) => Predicate::registers(predicate),
            Self::Test(Test::Operators(maps)) => maps.iter().flat_map(LinearMap::registers).collect(),
            Self::Measure { register, .. } => BTreeSet::from([*register]),
            Self::Discard(registers) => registers.iter().copied().collect(),
        }
    }

    pub fn overwrites(&self) -> &[Reg] {
        match self {
            Self::Prepare(ket) => &ket.registers,
            Self::Measure { outcome, .. } => outcome.as_slice(),
            _ => &[],
        }
    }

    pub fn maps(&self) -> &[LinearMap] {
        match self {
            Self::Gate { map, .. } => std::slice::from_ref(map),
            Self::Test(Test::Operators(maps)) => maps,
            _ => &[],
        }
    }

    /// The numbers in it that hold a parameter or a decimal angle.
    pub fn symbolic(&self) -> Vec<&Scalar> {
        if let Self::Prepare(ket) = self {
            return ket.amplitudes.iter().map(|(_, amplitude)| amplitude).filter(|x| !x.is_algebraic()).collect();
        }
        let numbers = self.maps().iter().flat_map(|map| &map.transitions).flat_map(|transition| {
            let terms = transition.amplitude.terms();
            let factors = terms.flat_map(|(monomial, x)| monomial.bases().iter().map(|(_, base)| base).chain([x]));
            factors.chain(transition.matrix.entries().iter().map(|(_, _, entry)| entry))
        });
        numbers.filter(|x| !x.is_algebraic()).collect()
    }

    pub fn is_partial(&self) -> bool {
        matches!(self, Self::Gate { partial: true, .. })
    }

    pub fn is_isometry(&self) -> bool {
        matches!(self, Self::Gate { partial: false, .. } | Self::Prepare(_))
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Step<'p> {
    End,
    Abort,
    Pass,
    Reward(&'p Reward),
    /// A position in [`Graph::operations`].
    Apply(usize),
}

impl Step<'_> {
    pub fn operation(self) -> Option<usize> {
        if let Self::Apply(index) = self { Some(index) } else { None }
    }
}

/// What a cost model may charge a node for.
#[derive(Clone, Copy, Debug)]
pub enum Charge<'p> {
    Nothing,
    Statement(&'p Statement),
    /// Entering the body of this loop.
    Round(&'p Statement),
}

#[derive(Clone, Debug)]
pub struct Node<'p> {
    pub step: Step<'p>,
    /// One for each branch.
    pub next: Vec<usize>,
    pub charge: Charge<'p>,
    /// The innermost defined gate around it, as a position in the graph's `scopes`.
    scope: Option<usize>,
}

impl<'p> Node<'p> {
    pub fn free(step: Step<'p>, next: Vec<usize>) -> Self {
        Self { step, next, charge: Charge::Nothing, scope: None }
    }

    /// The loop whose test this is. Every cycle passes such a node.
    pub fn heads(&self) -> Option<&'p Statement> {
        match self.charge {
            Charge::Statement(statement) if matches!(statement.kind, StatementKind::While(_)) => Some(statement),
            _ => None,
        }
    }
}

pub struct Graph<'p> {
    pub nodes: Vec<Node<'p>>,
    pub entry: usize,
    /// Equal operations share one position.
    pub operations: Vec<Operation<'p>>,
    positions: FxHashMap<Operation<'p>, usize>,
    /// Each use of a defined gate, with the one around it.
    scopes: Vec<(&'p Statement, Option<usize>)>,
}

/// What a cost model charges for each node.
pub struct Prices {
    pub nodes: Vec<Scalar>,
    pub rewards: bool,
    pub abort_is_infinite: bool,
}

impl Prices {
    pub fn are_free(&self) -> bool {
        !self.rewards && !self.abort_is_infinite && self.nodes.iter().all(Scalar::is_zero)
    }
}

impl<'p> Graph<'p> {
    /// The graph of `body`, sliced to what decides its costs and the final state of `kept`.
    /// The start state is 0 outside `given`.
    pub fn new(body: &'p [Statement], given: &[Reg], kept: &[Reg]) -> Self {
        let nodes = vec![Node::free(Step::End, Vec::new())];
        let mut graph = Self { nodes, entry: END, operations: vec![], positions: <_>::default(), scopes: vec![] };
        graph.entry = graph.sequence(body, None, END);
        slice::slice(&mut graph, given, kept);
        graph
    }

    pub fn operation(&self, node: usize) -> Option<&Operation<'p>> {
        self.nodes[node].step.operation().map(|index| &self.operations[index])
    }

    pub fn prices(&self, cost: &CostModel) -> Prices {
        let mut covered: Vec<bool> = Vec::new();
        for (statement, outer) in &self.scopes {
            covered.push(cost.charges_whole(statement) || outer.is_some_and(|outer| covered[outer]));
        }
        let price = |node: &Node| match node.charge {
            _ if node.scope.is_some_and(|scope| covered[scope]) => Scalar::zero(),
            Charge::Nothing => Scalar::zero(),
            Charge::Statement(statement) => cost.of(statement),
            Charge::Round(_) => cost.iteration.clone(),
        };
        let nodes = self.nodes.iter().map(price).collect();
        let rewards = cost.rewards && self.nodes.iter().any(|node| matches!(node.step, Step::Reward(_)));
        Prices { nodes, rewards, abort_is_infinite: cost.abort_is_infinite() }
    }

    /// Prices that count the rounds of the loops at `location`.
    pub fn rounds_at(&self, location: &Location) -> Prices {
        let counts = |node: &Node| match node.charge {
            Charge::Round(statement) => statement.location == *location,
            Charge::Statement(statement) => statement.is_round() && statement.location == *location,
            Charge::Nothing => false,
        };
        let nodes = self.nodes.iter().map(|node| Scalar::from(i64::from(counts(node)))).collect();
        Prices { nodes, rewards: false, abort_is_infinite: false }
    }

    pub fn apply(&mut self, operation: Operation<'p>) -> Step<'p> {
        let index = *self.positions.entry(operation.clone()).or_insert(self.operations.len());
        if index == self.operations.len() {
            self.operations.push(operation);
        }
        Step::Apply(index)
    }

    fn push(&mut self, node: Node<'p>) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    fn sequence(&mut self, body: &'p [Statement], scope: Option<usize>, next: usize) -> usize {
        body.iter().rev().fold(next, |next, statement| self.statement(statement, scope, next))
    }

    fn statement(&mut self, statement: &'p Statement, scope: Option<usize>, next: usize) -> usize {
        let branches = |graph: &mut Self| -> Vec<usize> {
            statement.children().into_iter().map(|branch| graph.sequence(branch, scope, next)).collect()
        };
        let (step, next) = match &statement.kind {
            StatementKind::Block { gate: None, body } => return self.sequence(body, scope, next),
            StatementKind::Block { body, .. } => {
                self.scopes.push((statement, scope));
                (Step::Pass, vec![self.sequence(body, Some(self.scopes.len() - 1), next)])
            }
            StatementKind::While(inner) => {
                let step = self.apply(Operation::Test(&inner.test));
                let head = self.push(Node { step, next: Vec::new(), charge: Charge::Statement(statement), scope });
                let body = vec![self.sequence(&inner.body, scope, head)];
                let round = self.push(Node { step: Step::Pass, next: body, charge: Charge::Round(statement), scope });
                self.nodes[head].next = vec![next, round];
                return head;
            }
            StatementKind::Abort => (Step::Abort, Vec::new()),
            StatementKind::Reward(reward) => (Step::Reward(reward), vec![next]),
            StatementKind::Init(ket) => (self.apply(Operation::Prepare(ket)), vec![next]),
            StatementKind::Apply(gate) => {
                (self.apply(Operation::Gate { map: &gate.map, partial: gate.partial }), vec![next])
            }
            StatementKind::Branch { test, .. } => (self.apply(Operation::Test(test)), branches(self)),
            StatementKind::Measure { register, outcome, cases, .. } => {
                let cases = cases.iter().map(|(value, _)| value).collect();
                (self.apply(Operation::Measure { register: *register, outcome: *outcome, cases }), branches(self))
            }
        };
        let charge = if statement.free { Charge::Nothing } else { Charge::Statement(statement) };
        self.push(Node { step, next, charge, scope })
    }
}

/// What a reward pays at the outcomes in `point`; `None` for ∞.
pub fn amount(reward: &Reward, point: &Point) -> Option<Scalar> {
    let Reward::Finite(pieces) = reward else { return None };
    Some(pieces.iter().filter(|(region, _)| region.contains(point)).map(|(_, amount)| amount.evaluate(point)).sum())
}
