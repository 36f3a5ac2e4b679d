//! Bounds on how a loop can move its integer registers. They err on the side of more motion.
//!
//! The *reach* of a state of finite support is the set of basis states that it can have at the loop's test.

use super::LoopState;
use super::paths::{Path, UNKNOWN, rounds};
use crate::engine::Engine;
use qsym_algebra::Rational;
use qsym_lattice::{Affine, Constraint, Reg, Region};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Debug)]
pub(crate) struct Motion {
    pub paths: Vec<Path>,
    /// The integer registers that may change.
    pub moving: BTreeSet<Reg>,
    /// Linear forms that no round increases.
    pub(super) monotone: Vec<Affine>,
    /// Linear forms that are bounded above on every reach.
    bounded: Vec<Affine>,
    /// Whether every reach is finite.
    pub confined: bool,
    /// Whether each state has a bound on its number of rounds.
    pub ranked: bool,
    /// After k rounds, a register listed with d is O(kᵈ).
    speeds: BTreeMap<Reg, u32>,
}

impl Motion {
    pub(super) fn of(engine: &Engine, state: &LoopState) -> Self {
        let (paths, finitely_branching) = rounds(engine, state);
        let moving: BTreeSet<Reg> = paths.iter().flat_map(|path| path.values.keys()).copied().collect();
        let mut motion = Self {
            paths,
            moving,
            monotone: vec![],
            bounded: vec![],
            confined: false,
            ranked: false,
            speeds: BTreeMap::new(),
        };
        motion.find_bounds();
        let pinned =
            motion.moving.iter().all(|&reg| motion.escapes(&Region::all(), &Affine::var(reg)) == (false, false));
        let unranked: Vec<&Path> = motion.paths.iter().filter(|path| !motion.is_ranked(path)).collect();
        let moves_finitely_often = unranked.iter().all(|path| path.values.is_empty());
        motion.ranked = unranked.is_empty();
        motion.confined = pinned || (finitely_branching && moves_finitely_often);
        motion.find_speeds();
        motion
    }

    /// The constraints that rounds put on the registers' values at the test.
    pub fn conditions(&self) -> impl Iterator<Item = &Constraint> {
        let all = self.paths.iter().flat_map(|path| path.region.constraints());
        all.filter(|constraint| constraint.affine().registers().all(|reg| reg.id < UNKNOWN))
    }

    /// Vectors, written as linear forms, that span every displacement.
    pub fn displacements(&self) -> BTreeSet<Affine> {
        let mut vectors = BTreeSet::new();
        for path in &self.paths {
            let changes: Vec<(Reg, Affine)> = self.moving.iter().map(|&r| (r, path.change(&Affine::var(r)))).collect();
            let vector = |part: &dyn Fn(&Affine) -> Rational| {
                Affine::new(changes.iter().map(|(reg, change)| (*reg, part(change))), Rational::zero())
            };
            vectors.insert(vector(&|change| change.offset().clone()));
            for variable in changes.iter().flat_map(|(_, change)| change.registers()) {
                vectors.insert(vector(&|change| change.coefficient(variable)));
            }
        }
        vectors.retain(|vector| vector.as_constant().is_none());
        vectors
    }

    /// Tries the registers, the forms in the conditions, and the combinations of two registers that a step keeps.
    fn find_bounds(&mut self) {
        let mut forms: BTreeSet<Affine> = self.moving.iter().map(|&reg| Affine::var(reg)).collect();
        forms.extend(self.conditions().map(|condition| condition.affine().primitive().0));
        for vector in self.displacements().iter().take(8) {
            for (at, (x, a)) in vector.terms().iter().enumerate() {
                let kept = |(y, b): &(Reg, Rational)| Affine::new([(*x, b.clone()), (*y, -a)], Rational::zero());
                forms.extend(vector.terms()[..at].iter().map(|other| kept(other).primitive().0));
            }
        }
        let mut open: Vec<Affine> = forms.into_iter().flat_map(|form| [-&form, form]).collect();
        let keeps = |path: &Path, form: &Affine| path.greatest_change(form).is_some_and(|most| !most.is_positive());
        self.monotone = open.extract_if(.., |form| self.paths.iter().all(|path| keeps(path, form))).collect();
        self.bounded = self.monotone.clone();
        // A round that increases the form must leave it bounded in terms of what is bounded already.
        loop {
            let capped = |path: &Path, form: &Affine| !self.escapes(&path.region, &form.substitute(&path.values)).0;
            let more: Vec<Affine> =
                open.extract_if(.., |form| self.paths.iter().all(|p| keeps(p, form) || capped(p, form))).collect();
            if more.is_empty() {
                return;
            }
            self.bounded.extend(more);
        }
    }

    /// Whether the path uses up a quantity that no round restores, so that a run takes it boundedly often.
    fn is_ranked(&self, path: &Path) -> bool {
        self.monotone.iter().any(|form| {
            path.greatest_change(form).is_some_and(|most| most.is_negative()) && !self.escapes(&path.region, form).1
        })
    }

    fn find_speeds(&mut self) {
        for _ in 0..self.moving.len() {
            for &reg in &self.moving {
                if let Some(speed) = self.speed(reg).or_else(|| self.derive_speed(reg)) {
                    self.speeds.insert(reg, speed);
                }
            }
        }
    }

    fn derive_speed(&self, reg: Reg) -> Option<u32> {
        let own = Affine::var(reg);
        if self.escapes(&Region::all(), &own) == (false, false) {
            return Some(0);
        }
        self.paths.iter().try_fold(1, |speed, path| {
            if self.escapes(&path.region, &path.change(&own)) == (false, false) {
                return Some(speed);
            }
            let value = own.substitute(&path.values);
            let others = value.registers().filter(|&other| other != reg).map(|other| self.speed(other));
            let fastest = others.collect::<Option<Vec<u32>>>()?.into_iter().max().unwrap_or(0);
            (value.coefficient(reg).abs() <= Rational::one()).then_some(speed.max(fastest + 1))
        })
    }

    /// A degree d such that the register is O(kᵈ) after k rounds.
    pub fn speed(&self, reg: Reg) -> Option<u32> {
        if self.is_fixed(reg) { Some(0) } else { self.speeds.get(&reg).copied() }
    }

    fn is_fixed(&self, reg: Reg) -> bool {
        !self.moving.contains(&reg) && !(UNKNOWN..2 * UNKNOWN - Reg::SCRATCH).contains(&reg.id)
    }

    /// The directions in which the part of a reach inside `region` may be unbounded, as far as `variables` go.
    pub fn cone(&self, region: &Region, variables: impl IntoIterator<Item = Reg>) -> Region {
        let mut mentioned = region.registers();
        mentioned.extend(variables);
        mentioned.extend(self.bounded.iter().flat_map(Affine::registers));
        let fixed =
            mentioned.into_iter().filter(|&reg| self.is_fixed(reg)).map(|reg| Constraint::Zero(Affine::var(reg)));
        let bounds = self.bounded.iter().map(|form| Constraint::NonNegative(-form));
        // A cone holds 0, so it is never empty.
        Region::new(region.recession().into_iter().chain(fixed).chain(bounds)).unwrap_or_else(Region::all)
    }

    /// Whether `form` may be unbounded above, and below, on the part of a reach inside `region`.
    pub fn escapes(&self, region: &Region, form: &Affine) -> (bool, bool) {
        if self.confined || form.as_constant().is_some() {
            return (false, false);
        }
        let cone = self.cone(region, form.registers());
        let reaches = |form: Affine| cone.with(Constraint::NonNegative(form.shifted(&Rational::from(-1)))).is_some();
        (reaches(form.linear()), reaches(-&form.linear()))
    }
}
