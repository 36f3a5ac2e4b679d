//! From statements to the terms that the tables match.
//!
//! A partial gate becomes a measurement of its domain, with `abort` outside it. For `wp`, a cost becomes a reward.

use crate::channel::{Channel, TotalGate, basis_projector};
use crate::graph::{Graph, Node};
use crate::op::{Form, Given, Key, Op};
use crate::value::Value;
use egg::Id;
use qsym_algebra::Scalar;
use qsym_operator::{Expectation, Kraus, Operator};
use qsym_program::{CostModel, Gate, Location, Reward, Statement, StatementKind};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The most statements of one block, nested ones included.
const BLOCK: usize = 12;

/// The gates seen so far, by address.
#[derive(Default)]
pub(super) struct Gates(FxHashMap<*const Gate, Arc<TotalGate>>);

/// A leaf whose value comes from outside the block's e-graph.
pub(super) enum Deferred<'a> {
    Loop(&'a Statement, &'a CostModel),
    Body(&'a [Statement], &'a CostModel),
}

fn total_gate(statement: &Statement) -> Option<&Arc<Gate>> {
    match &statement.kind {
        StatementKind::Apply(gate) if !gate.partial => Some(gate),
        _ => None,
    }
}

/// The statements outside loops, counted no further than a block holds.
fn weight(body: &[Statement]) -> usize {
    let mut total = 0;
    for statement in body {
        total += 1;
        if total <= BLOCK && !matches!(statement.kind, StatementKind::While(_)) {
            total += statement.children().into_iter().take(BLOCK).map(|inner| inner.len().min(BLOCK)).sum::<usize>();
        }
        if total > BLOCK {
            break;
        }
    }
    total
}

/// Cuts a sequence into blocks. If `fused`, a run of gates of any length counts as one statement.
pub(super) fn blocks(body: &[Statement], fused: bool) -> Vec<&[Statement]> {
    let (mut blocks, mut start, mut end, mut filled) = (Vec::new(), 0, 0, 0);
    for run in runs(body, fused) {
        let own = weight(&run[..1]);
        if filled + own > BLOCK && end > start {
            blocks.push(&body[start..end]);
            (start, filled) = (end, 0);
        }
        (end, filled) = (end + run.len(), filled + own);
    }
    blocks.push(&body[start..]);
    blocks
}

fn runs(body: &[Statement], fused: bool) -> impl DoubleEndedIterator<Item = &[Statement]> {
    body.chunk_by(move |a, b| fused && total_gate(a).is_some() && total_gate(b).is_some())
}

pub(super) struct Lowering<'a, 'g> {
    pub graph: Graph,
    pub deferred: Vec<(Id, Deferred<'a>)>,
    pub locations: Vec<(Id, Location)>,
    table: Form,
    gates: &'g mut Gates,
    free: &'a CostModel,
    fused: bool,
    /// How many more statements of nested bodies the block takes.
    room: usize,
}

impl<'a, 'g> Lowering<'a, 'g> {
    pub fn new(table: Form, gates: &'g mut Gates, free: &'a CostModel, fused: bool) -> Self {
        Self {
            graph: Graph::default(),
            deferred: Vec::new(),
            locations: Vec::new(),
            table,
            gates,
            free,
            fused,
            room: 2 * BLOCK,
        }
    }

    pub fn given(&mut self, value: Option<Value>) -> Id {
        let given = Given { key: Key::Number(self.graph.nodes().len()), value, expr: None };
        self.graph.add(Node { op: Op::Given(given), children: Vec::new() })
    }

    fn channel(&mut self, channel: Channel) -> Id {
        self.given(Some(Value::Channel(Arc::new(channel))))
    }

    fn defer(&mut self, part: Deferred<'a>) -> Id {
        let id = self.given(None);
        self.deferred.push((id, part));
        id
    }

    fn form(&mut self, form: Form, children: &[Id], location: &Location) -> Id {
        let id = self.graph.add(Node { op: Op::Form(form), children: children.to_vec() });
        if !self.fused {
            self.locations.push((id, location.clone()));
        }
        id
    }

    /// Joins the parts in a balanced tree, the last first, so that few rounds take it apart.
    fn tree<T>(
        &mut self,
        form: Form,
        parts: &[T],
        at: &dyn Fn(&T) -> Location,
        lower: &mut dyn FnMut(&mut Self, &T) -> Id,
    ) -> Id {
        match parts {
            [] => self.form(Form::Skip, &[], &Location::default()),
            [only] => lower(self, only),
            _ => {
                let (first, second) = parts.split_at(parts.len() / 2);
                let second = self.tree(form, second, at, lower);
                let halves = [self.tree(form, first, at, lower), second];
                self.form(form, &halves, &at(&first[0]))
            }
        }
    }

    pub fn block(&mut self, body: &'a [Statement], cost: &'a CostModel) -> Id {
        let runs: Vec<&'a [Statement]> = runs(body, self.fused).collect();
        self.tree(Form::Seq, &runs, &|run| run[0].location.clone(), &mut |own, run| own.run(run, cost))
    }

    fn nested(&mut self, body: &'a [Statement], cost: &'a CostModel, location: &Location) -> Id {
        match self.room.checked_sub(runs(body, self.fused).take(self.room + 1).count()) {
            _ if body.is_empty() => self.form(Form::Skip, &[], location),
            Some(left) => {
                self.room = left;
                self.block(body, cost)
            }
            None => self.defer(Deferred::Body(body, cost)),
        }
    }

    /// One statement, or several gates, whose product is a gate.
    fn run(&mut self, run: &'a [Statement], cost: &'a CostModel) -> Id {
        let statement = &run[0];
        let at = &statement.location;
        let plain = match &statement.kind {
            StatementKind::While(_) => {
                let leaf = self.defer(Deferred::Loop(statement, cost));
                return self.form(Form::While, &[leaf], at);
            }
            StatementKind::Abort => return self.abort(cost, at),
            StatementKind::Reward(_) if !cost.rewards => return self.form(Form::Skip, &[], at),
            StatementKind::Reward(Reward::Infinite) => {
                return self.reward(Expectation::infinity(Operator::identity()), at);
            }
            StatementKind::Reward(Reward::Finite(parts)) => {
                return self
                    .reward(Operator::sum(parts.iter().map(|(on, amount)| Operator::diagonal(on, amount))).into(), at);
            }
            StatementKind::Block { body, .. } => {
                let inner = self.nested(body, if cost.charges_whole(statement) { self.free } else { cost }, at);
                let amount = cost.of(statement);
                return if amount.is_zero() {
                    inner
                } else {
                    self.after_reward(Operator::scalar(amount).into(), inner, at)
                };
            }
            StatementKind::Init(ket) => {
                let channel = self.channel(Channel::Prepare(ket.clone()));
                self.form(Form::Init, &[channel], at)
            }
            StatementKind::Apply(gate) if gate.partial => {
                let inside = Kraus::new(&gate.map, false);
                let outside = (&Operator::identity() - &inside.conjugate(&Operator::identity())).simplified();
                let ends = [self.form(Form::Skip, &[], at), self.abort(cost, at)];
                let channels = [inside, Kraus::projector(outside)].map(|kraus| self.channel(Channel::Kraus(kraus)));
                self.measure(&[0, 1], at, &mut |_, &outcome| (channels[outcome], ends[outcome]))
            }
            StatementKind::Apply(_) => {
                let known = |gate: &Arc<Gate>| {
                    self.gates
                        .0
                        .entry(Arc::as_ptr(gate))
                        .or_insert_with(|| Arc::new(TotalGate::new(gate.clone())))
                        .clone()
                };
                let gates = Channel::Gates(run.iter().filter_map(total_gate).map(known).collect());
                let channel = self.channel(gates);
                self.form(Form::Apply, &[channel], at)
            }
            StatementKind::Branch { test, branches } => {
                let cases: Vec<_> = Kraus::outcomes(test).into_iter().zip(branches).collect();
                self.measure(&cases, at, &mut |own, (kraus, body)| {
                    (own.channel(Channel::Kraus(kraus.clone())), own.nested(body, cost, at))
                })
            }
            StatementKind::Measure { register, outcome, cases, otherwise } => {
                let mut cases: Vec<_> =
                    cases.iter().map(|(value, body)| (basis_projector(*register, value), body)).collect();
                let unlisted =
                    (&Operator::identity() - &Operator::sum(cases.iter().map(|case| case.0.clone()))).merged();
                cases.extend((!unlisted.is_empty()).then_some((unlisted, otherwise)));
                self.measure(&cases, at, &mut |own, (projector, body)| {
                    let outcomes =
                        Channel::Outcomes { register: *register, variable: *outcome, projector: projector.clone() };
                    (own.channel(outcomes), own.nested(body, cost, at))
                })
            }
        };
        self.step(run.iter().map(|each| cost.of(each)).sum(), plain, at)
    }

    fn measure<T>(&mut self, cases: &[T], at: &Location, case: &mut dyn FnMut(&mut Self, &T) -> (Id, Id)) -> Id {
        let cases = self.tree(Form::Either, cases, &|_| at.clone(), &mut |own, each| {
            let (channel, body) = case(own, each);
            own.form(Form::Case, &[channel, body], at)
        });
        self.form(Form::Measure, &[cases], at)
    }

    fn step(&mut self, amount: Scalar, statement: Id, at: &Location) -> Id {
        match self.table {
            Form::Ert => {
                let amount = self.graph.add(Node { op: Op::Number(amount), children: Vec::new() });
                self.form(Form::Step, &[amount, statement], at)
            }
            _ if amount.is_zero() => statement,
            _ => self.after_reward(Operator::scalar(amount).into(), statement, at),
        }
    }

    fn abort(&mut self, cost: &CostModel, at: &Location) -> Id {
        let abort = self.form(Form::Abort, &[], at);
        match (self.table, cost.abort_is_infinite()) {
            (Form::Ert, pays) => self.step(i64::from(pays).into(), abort, at),
            (_, true) => self.after_reward(Expectation::infinity(Operator::identity()), abort, at),
            (_, false) => abort,
        }
    }

    fn reward(&mut self, amount: Expectation, at: &Location) -> Id {
        let amount = self.given(Some(amount.into()));
        self.form(Form::Reward, &[amount], at)
    }

    fn after_reward(&mut self, amount: Expectation, statement: Id, at: &Location) -> Id {
        let reward = self.reward(amount, at);
        self.form(Form::Seq, &[reward, statement], at)
    }
}
