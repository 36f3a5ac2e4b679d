//! Warnings for partial gates that may be applied outside their domain.
//!
//! A forward pass keeps regions that hold every basis state which a run can be in. It is sound, so there is no abort
//! without a warning; a warning may be needless where the reason is subtler than affine facts and guards.

use crate::scope::Scope;
use crate::value::piecewise::regions;
use crate::variable;
use qsym_algebra::limit;
use qsym_lattice::{Affine, Constraint, Point, Reg, Region, Substitution};
use qsym_program::{Gate, Ket, LinearMap, Loop, Statement, StatementKind, Test, Transition};
use qsym_syntax::{Diagnostic, Span};
use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

/// More regions are joined into one, and more constraints in one are forgotten.
const REGIONS: usize = 8;
const CONSTRAINTS: usize = 16;
/// How many loops may be searching for invariants at once. Each multiplies the work.
const SEARCHES: usize = 2;

/// For each partial gate, regions that hold every basis state on which it is not wholly defined.
#[derive(Default)]
pub struct Domains(HashMap<*const Gate, Vec<Region>>);

impl Domains {
    pub fn insert(&mut self, gate: &Arc<Gate>, outside: Vec<Region>) {
        if !outside.is_empty() {
            self.0.insert(Arc::as_ptr(gate), outside);
        }
    }

    fn outside(&self, gate: &Arc<Gate>) -> &[Region] {
        self.0.get(&Arc::as_ptr(gate)).map_or(&[], Vec::as_slice)
    }
}

pub fn warnings(body: &[Statement], domains: &Domains, scope: &Scope) -> Vec<Diagnostic> {
    if domains.0.is_empty() {
        return Vec::new();
    }
    let finite = domains.0.values().flatten().flat_map(Region::registers).filter(|reg| reg.is_finite()).collect();
    let mut pass = Pass { domains, scope, finite, searches: 0, warnings: Vec::new() };
    // A limit ends the warnings, not the run.
    let _ = limit::catch(|| pass.sequence(body, vec![Region::all()]));
    pass.warnings
}

type States = Vec<Region>;

struct Pass<'a> {
    domains: &'a Domains,
    scope: &'a Scope,
    /// The finite registers that some domain depends on. Nothing is kept about the others.
    finite: BTreeSet<Reg>,
    /// While this is not 0, a loop is trying invariants, and nothing is reported.
    searches: usize,
    warnings: Vec<Diagnostic>,
}

impl Pass<'_> {
    fn sequence(&mut self, body: &[Statement], states: States) -> States {
        body.iter().fold(states, |states, statement| bounded(self.statement(statement, states)))
    }

    fn statement(&mut self, statement: &Statement, states: States) -> States {
        limit::poll();
        match &statement.kind {
            StatementKind::Abort => Vec::new(),
            StatementKind::Reward(_) => states,
            StatementKind::Block { body, .. } => self.sequence(body, states),
            StatementKind::Init(ket) => self.prepare(ket, states),
            StatementKind::Apply(gate) => {
                self.inspect(gate, &states, Span::from(statement.location.bytes.clone()));
                self.after(&gate.map, states)
            }
            StatementKind::Branch { test, branches } => {
                let mut ends = Vec::new();
                for (outcome, branch) in branches.iter().enumerate() {
                    let start = self.outcome(test, outcome, states.clone());
                    ends.extend(self.sequence(branch, start));
                }
                ends
            }
            StatementKind::Measure { register, cases, otherwise, .. } => {
                let (mut ends, mut rest) = (Vec::new(), states.clone());
                for (value, case) in cases {
                    let Some(at) = Region::at(&Point::from([(*register, value.clone())])) else { continue };
                    ends.extend(self.sequence(case, states.iter().filter_map(|state| state.intersect(&at)).collect()));
                    rest = bounded(rest.iter().flat_map(|state| state.subtract(&at)).collect());
                }
                ends.extend(self.sequence(otherwise, rest));
                ends
            }
            StatementKind::While(inner) => {
                let head = self.invariant(inner, &states);
                if self.searches == 0 {
                    self.round(inner, head.clone());
                }
                self.outcome(&inner.test, 0, head)
            }
        }
    }

    fn round(&mut self, inner: &Loop, head: States) -> States {
        let start = self.outcome(&inner.test, 1, head);
        self.sequence(&inner.body, start)
    }

    /// The facts at the entry that a round keeps.
    fn invariant(&mut self, inner: &Loop, entry: &States) -> States {
        if entry.is_empty() {
            return Vec::new();
        }
        let mut facts: Vec<Constraint> = common(entry).into_iter().flat_map(halves).collect();
        if self.searches == SEARCHES {
            let written = written(inner);
            facts.retain(|fact| !fact.affine().registers().any(|reg| written.contains(&reg)));
        } else {
            self.searches += 1;
            loop {
                let before = facts.len();
                let ends = if before == 0 {
                    Vec::new()
                } else {
                    self.round(inner, Vec::from_iter(Region::new(facts.clone())))
                };
                facts.retain(|fact| ends.iter().all(|end| end.implies(fact)));
                if facts.len() == before {
                    break;
                }
            }
            self.searches -= 1;
        }
        Vec::from_iter(Region::new(facts))
    }

    fn outcome(&self, test: &Test, outcome: usize, states: States) -> States {
        match test {
            Test::Predicate(predicate)
                if predicate.registers().iter().all(|reg| !self.is_kept(*reg)) && !predicate.registers().is_empty() =>
            {
                states
            }
            Test::Predicate(predicate) => {
                limit::attempt(|| regions(predicate, outcome == 1, states.clone())).map_or(states, bounded)
            }
            Test::Operators(maps) => bounded(self.after(&maps[outcome], states)),
        }
    }

    fn is_kept(&self, reg: Reg) -> bool {
        !reg.is_finite() || self.finite.contains(&reg)
    }

    fn prepare(&self, ket: &Ket, states: States) -> States {
        let points = ket.amplitudes.iter().filter_map(|(values, _)| {
            Region::at(
                &ket.registers
                    .iter()
                    .copied()
                    .zip(values.iter().cloned())
                    .filter(|(reg, _)| self.is_kept(*reg))
                    .collect(),
            )
        });
        let points = bounded(points.collect());
        let forgotten: States = states.iter().map(|state| forget(state, &ket.registers)).collect();
        forgotten.iter().flat_map(|state| points.iter().filter_map(|point| state.intersect(point))).collect()
    }

    fn after(&self, map: &LinearMap, states: States) -> States {
        if map.transitions.len() > REGIONS {
            let written: Vec<Reg> = changes(map).collect();
            return states.iter().map(|state| forget(state, &written)).collect();
        }
        let step = |state: &Region, transition: &Transition| {
            let state = state.intersect(&transition.region)?;
            moved(&if transition.matrix.is_diagonal() { state } else { forget(&state, &map.finite) }, &transition.image)
        };
        states
            .iter()
            .flat_map(|state| map.transitions.iter().filter_map(move |transition| step(state, transition)))
            .collect()
    }

    fn inspect(&mut self, gate: &Arc<Gate>, states: &States, span: Span) {
        if self.searches > 0 || self.warnings.len() >= qsym_syntax::limits::ERRORS {
            return;
        }
        let outside = self.domains.outside(gate);
        let Some((region, reached)) =
            outside.iter().find_map(|region| Some((region, states.iter().find_map(|state| state.intersect(region))?)))
        else {
            return;
        };
        let sample = reached.sample().unwrap_or_default();
        let point: Point =
            region.registers().into_iter().map(|reg| (reg, sample.get(&reg).cloned().unwrap_or_default())).collect();
        let subject = gate.name.as_ref().map_or("this update".to_owned(), |name| format!("`{name}`"));
        let place = if point.is_empty() { "any state".to_owned() } else { self.scope.describe(&point) };
        let warning =
            Diagnostic::warning("qsym::may_abort", format!("{subject} aborts if it is reached with {place}"), span);
        self.warnings.push(warning.with_help(
            "outside its domain a gate aborts, which takes infinite time: guard it with `if`, or use an `int`",
        ));
    }
}

/// An equality as two inequalities, of which a loop may keep one.
fn halves(fact: Constraint) -> Vec<Constraint> {
    match fact {
        Constraint::Zero(form) => vec![Constraint::NonNegative(-&form), Constraint::NonNegative(form)],
        other => vec![other],
    }
}

/// The constraints of any of the regions that hold in all.
fn common(states: &[Region]) -> Vec<Constraint> {
    let stated: BTreeSet<Constraint> =
        states.iter().take(4 * REGIONS).flat_map(Region::constraints).cloned().flat_map(halves).collect();
    stated.into_iter().filter(|fact| states.iter().all(|state| state.implies(fact))).collect()
}

fn bounded(mut states: States) -> States {
    if states.iter().any(|state| state.is_all() || state.constraints().len() > 2 * CONSTRAINTS) {
        return vec![Region::all()];
    }
    states.sort();
    states.dedup();
    if states.len() > REGIONS {
        states = Vec::from_iter(Region::new(common(&states)));
    }
    // Registers are mostly declared near their use, so the facts about the earliest go first.
    let recent = |state: Region| match state.constraints().len().checked_sub(CONSTRAINTS) {
        Some(excess @ 1..) => Region::new(state.constraints()[excess..].iter().cloned()).unwrap_or_default(),
        _ => state,
    };
    states.into_iter().map(recent).collect()
}

fn forget(state: &Region, registers: &[Reg]) -> Region {
    registers.iter().fold(state.clone(), |state, reg| state.eliminate(*reg))
}

/// Holds the image of `state`.
fn moved(state: &Region, image: &Substitution) -> Option<Region> {
    if image.is_empty() {
        return Some(state.clone());
    }
    let twins: Vec<Reg> = image.keys().enumerate().map(|(position, reg)| variable::twin(position, *reg)).collect();
    let old: Substitution = image.keys().zip(&twins).map(|(reg, twin)| (*reg, Affine::var(*twin))).collect();
    let equations = image.iter().map(|(reg, value)| Constraint::Zero(Affine::var(*reg) - value.substitute(&old)));
    Some(forget(&state.substitute(&old)?.with_all(equations)?, &twins))
}

fn changes(map: &LinearMap) -> impl Iterator<Item = Reg> {
    map.finite.iter().chain(map.transitions.iter().flat_map(|transition| transition.image.keys())).copied()
}

fn written(inner: &Loop) -> BTreeSet<Reg> {
    let by_test = |test: &Test| match test {
        Test::Operators(maps) => maps.iter().flat_map(changes).collect(),
        Test::Predicate(_) => Vec::new(),
    };
    let by_statement = |statement: &Statement| match &statement.kind {
        StatementKind::Init(ket) => ket.registers.clone(),
        StatementKind::Apply(gate) => changes(&gate.map).collect(),
        StatementKind::Branch { test, .. } => by_test(test),
        StatementKind::While(inner) => by_test(&inner.test),
        _ => Vec::new(),
    };
    Statement::walk(&inner.body).flat_map(by_statement).chain(by_test(&inner.test)).collect()
}
