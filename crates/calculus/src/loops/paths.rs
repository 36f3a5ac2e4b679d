//! Every way in which one round of a loop may change its integer registers, by symbolic execution.
//!
//! Finite registers and amplitudes are ignored, so there may be more paths than can really be taken.

use super::LoopState;
use crate::engine::Engine;
use qsym_algebra::{Rational, limit};
use qsym_lattice::{Affine, Constraint, Reg, Region, Substitution};
use qsym_operator::Kraus;
use qsym_program::{Statement, StatementKind};
use std::collections::BTreeSet;

const MAX_PATHS: usize = 256;
/// Variables for values that an inner loop leaves unknown start here.
pub(super) const UNKNOWN: u32 = Reg::SCRATCH + (1 << 24);

/// From the values in `region`, the registers may come to hold `values`. Both may use further, unknown variables.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Path {
    pub region: Region,
    pub(super) values: Substitution,
}

impl Path {
    /// By how much `form` grows.
    pub fn change(&self, form: &Affine) -> Affine {
        (&form.substitute(&self.values) - form).substitute(&self.region.solved())
    }

    pub(super) fn greatest_change(&self, form: &Affine) -> Option<Rational> {
        let change = self.change(form);
        change.as_constant().cloned().or_else(|| self.region.bounds(&change).1)
    }

    fn then(&self, conditions: &[Constraint], image: &Substitution) -> Option<Self> {
        let reached = conditions.iter().map(|condition| condition.substitute(&self.values));
        let region = Region::new(self.region.constraints().iter().cloned().chain(reached))?;
        let mut values = self.values.clone();
        values.extend(image.iter().map(|(&reg, value)| (reg, value.substitute(&self.values))));
        values.retain(|&reg, value| *value != Affine::var(reg));
        Some(Self { region, values })
    }
}

/// The paths, and whether a round leads from a basis state to finitely many.
pub(super) fn rounds(engine: &Engine, state: &LoopState) -> (Vec<Path>, bool) {
    let mut walker = Walker { engine, unknowns: 0, finitely_branching: true };
    let start = BTreeSet::from([Path { region: Region::all(), values: Substitution::new() }]);
    let paths = match state.registers.iter().all(|reg| reg.is_finite()) {
        true => start,
        false => walker.sequence(through(state.enter(), &start), state.body()),
    };
    (paths.into_iter().collect(), walker.finitely_branching)
}

struct Walker<'a> {
    engine: &'a Engine,
    unknowns: u32,
    /// Whether one round leads from a basis state to finitely many.
    finitely_branching: bool,
}

fn through(kraus: &Kraus, paths: &BTreeSet<Path>) -> BTreeSet<Path> {
    limit::poll();
    let moves: BTreeSet<_> = kraus.adjoint().pieces().iter().map(|piece| (&piece.region, piece.column())).collect();
    paths.iter().flat_map(|path| moves.iter().filter_map(|(on, to)| path.then(on.constraints(), to))).collect()
}

impl Walker<'_> {
    fn sequence(&mut self, paths: BTreeSet<Path>, body: &[Statement]) -> BTreeSet<Path> {
        body.iter().fold(paths, |paths, statement| {
            let paths = self.statement(paths, statement);
            if paths.len() <= MAX_PATHS {
                return paths;
            }
            let values = self.unknown(paths.iter().flat_map(|path| path.values.keys()).copied().collect());
            BTreeSet::from([Path { region: Region::all(), values }])
        })
    }

    fn unknown(&mut self, registers: BTreeSet<Reg>) -> Substitution {
        let fresh = registers.into_iter().map(|reg| {
            self.unknowns += 1;
            (reg, Affine::var(Reg { id: UNKNOWN + self.unknowns, kind: reg.kind }))
        });
        fresh.collect()
    }

    fn statement(&mut self, paths: BTreeSet<Path>, statement: &Statement) -> BTreeSet<Path> {
        let unchanged = Substitution::new();
        match &statement.kind {
            StatementKind::Block { body, .. } => self.sequence(paths, body),
            StatementKind::Abort => BTreeSet::new(),
            StatementKind::Reward(_) => paths,
            StatementKind::Apply(gate) => through(&self.engine.gate(gate), &paths),
            StatementKind::Init(ket) => {
                let image = |values: &[Rational]| -> Substitution {
                    let integers = ket.registers.iter().zip(values).filter(|(reg, _)| !reg.is_finite());
                    integers.map(|(&reg, value)| (reg, Affine::constant(value.clone()))).collect()
                };
                let images: BTreeSet<Substitution> = ket.amplitudes.iter().map(|(values, _)| image(values)).collect();
                paths.iter().flat_map(|path| images.iter().filter_map(|image| path.then(&[], image))).collect()
            }
            StatementKind::Branch { test, branches } => {
                let outcomes = self.engine.test(test);
                outcomes
                    .iter()
                    .zip(branches)
                    .flat_map(|(k, branch)| self.sequence(through(k, &paths), branch))
                    .collect()
            }
            StatementKind::Measure { register, cases, otherwise, .. } => {
                let mut after = self.sequence(paths.clone(), otherwise);
                for (value, body) in cases {
                    let seen =
                        (!register.is_finite()).then(|| Constraint::Zero(Affine::var(*register).shifted(&-value)));
                    let entered = paths.iter().filter_map(|path| path.then(seen.as_slice(), &unchanged)).collect();
                    after.extend(self.sequence(entered, body));
                }
                after
            }
            // No round at all; or any number, of which only the monotone forms are known, and then a last one.
            StatementKind::While(inner) => {
                let state = self.engine.state(inner);
                let motion = state.motion(self.engine);
                self.finitely_branching &= motion.confined;
                let later = self.unknown(motion.moving.clone());
                let kept = motion.monotone.iter().map(|form| Constraint::NonNegative(form - &form.substitute(&later)));
                let kept: Vec<Constraint> = kept.collect();
                let entered =
                    paths.iter().filter(|path| !through(state.enter(), &BTreeSet::from([(*path).clone()])).is_empty());
                let midway = entered.filter_map(|path| path.then(&kept, &later)).collect();
                let mut after = self.sequence(through(state.enter(), &midway), state.body());
                after.extend(paths);
                through(state.exit(), &after)
            }
        }
    }
}
