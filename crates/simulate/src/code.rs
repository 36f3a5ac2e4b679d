//! A program as a list of instructions, each of which names its successors.
//!
//! Code is laid out from the end of the program, so a successor has a lower address unless it is the body of a loop.

use crate::channel::Action;
use qsym_algebra::Scalar;
use qsym_program::{CostModel, Reward, Statement, StatementKind, Test};
use rustc_hash::FxHashMap;

/// The address of the end of the program.
pub const END: usize = 0;

#[derive(Clone, Copy, Debug)]
pub enum Operation<'p> {
    End,
    Abort,
    Pass,
    Reward(&'p Reward),
    /// `partial`: what the channel loses aborts.
    Channel {
        index: usize,
        partial: bool,
    },
}

pub struct Instruction<'p> {
    pub operation: Operation<'p>,
    pub price: Scalar,
    /// Whether it takes a step of the clock. A loop's test always does, so that every run reaches the step limit.
    pub ticks: bool,
    /// One for each branch.
    pub next: Vec<usize>,
}

pub struct Code<'p> {
    pub instructions: Vec<Instruction<'p>>,
    pub entry: usize,
    /// Equal actions share one position.
    pub actions: Vec<Action<'p>>,
    positions: FxHashMap<Action<'p>, usize>,
}

impl<'p> Code<'p> {
    pub fn compile(body: &'p [Statement], cost: &CostModel) -> Self {
        let mut code = Self { instructions: Vec::new(), entry: END, actions: Vec::new(), positions: <_>::default() };
        code.push(Operation::End, Scalar::zero(), false, Vec::new());
        code.entry = code.sequence(body, cost, END);
        code
    }

    fn push(&mut self, operation: Operation<'p>, price: Scalar, ticks: bool, next: Vec<usize>) -> usize {
        self.instructions.push(Instruction { operation, price, ticks, next });
        self.instructions.len() - 1
    }

    fn pay(&mut self, price: Scalar, next: usize) -> usize {
        if price.is_zero() { next } else { self.push(Operation::Pass, price, false, vec![next]) }
    }

    fn channel(&mut self, action: Action<'p>, partial: bool) -> Operation<'p> {
        let index = *self.positions.entry(action.clone()).or_insert(self.actions.len());
        if index == self.actions.len() {
            self.actions.push(action);
        }
        Operation::Channel { index, partial }
    }

    fn test(&mut self, test: &'p Test) -> Operation<'p> {
        match test {
            Test::Predicate(predicate) => self.channel(Action::Test(predicate), false),
            Test::Operators(maps) => self.channel(Action::Maps(maps), false),
        }
    }

    fn sequence(&mut self, body: &'p [Statement], cost: &CostModel, next: usize) -> usize {
        body.iter().rev().fold(next, |next, statement| self.statement(statement, cost, next))
    }

    fn statement(&mut self, statement: &'p Statement, cost: &CostModel, next: usize) -> usize {
        let price = cost.of(statement);
        let (operation, next) = match &statement.kind {
            StatementKind::Block { body, .. } => {
                let inside = if cost.charges_whole(statement) { &CostModel::default() } else { cost };
                let entry = self.sequence(body, inside, next);
                return self.pay(price, entry);
            }
            StatementKind::Abort => return self.push(Operation::Abort, price, false, Vec::new()),
            StatementKind::Reward(reward) => return self.push(Operation::Reward(reward), price, false, vec![next]),
            StatementKind::While(inner) => {
                let test = self.test(&inner.test);
                let head = self.push(test, price, true, Vec::new());
                let body = self.sequence(&inner.body, cost, head);
                self.instructions[head].next = vec![next, self.pay(cost.iteration.clone(), body)];
                return head;
            }
            StatementKind::Init(ket) => (self.channel(Action::Prepare(ket), false), vec![next]),
            StatementKind::Apply(gate) => {
                (self.channel(Action::Maps(std::slice::from_ref(&gate.map)), gate.partial), vec![next])
            }
            StatementKind::Branch { test, branches } => {
                (self.test(test), branches.iter().map(|branch| self.sequence(branch, cost, next)).collect())
            }
            StatementKind::Measure { register, outcome, cases, .. } => {
                let join = outcome.map_or(next, |outcome| {
                    let forget = self.channel(Action::Forget(outcome), false);
                    self.push(forget, Scalar::zero(), false, vec![next])
                });
                let next = statement.children().into_iter().map(|case| self.sequence(case, cost, join)).collect();
                let cases = cases.iter().map(|(value, _)| value).collect();
                (self.channel(Action::Measure { register: *register, outcome: *outcome, cases }, false), next)
            }
        };
        self.push(operation, price, !statement.free, next)
    }
}
