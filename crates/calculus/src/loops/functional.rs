//! The linear part Φ of a loop's functional, and what is remembered about the loop.

use super::block::Channel;
use super::rules::Decay;
use super::{Motion, Problem, Solution};
use crate::engine::{Engine, Stuck};
use crate::search::Roots;
use crate::transformer::{Mode, Precision};
use qsym_lattice::Reg;
use qsym_operator::{Expectation, Kraus, Operator};
use qsym_program::{Loop, Statement, StatementKind};
use rustc_hash::FxHashMap;
use std::cell::{OnceCell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

type Cache<K, V> = RefCell<FxHashMap<K, V>>;

pub(crate) struct LoopState {
    source: Arc<Loop>,
    outcomes: Rc<[Kraus]>,
    /// Every register that the loop reads or writes.
    pub registers: BTreeSet<Reg>,
    motion: OnceCell<Motion>,
    images: Cache<Operator, Result<Operator, Stuck>>,
    pub(super) solutions: Cache<(Expectation, bool), Result<Rc<Solution>, Stuck>>,
    pub(super) bounds: Cache<(Expectation, Precision), Rc<Solution>>,
    /// By the projector on the states that it holds for.
    decays: Cache<Operator, Decay>,
    /// The infinite part of a sum in which every round is paid for.
    pub(super) unending: OnceCell<Operator>,
    pub roots: Roots,
}

impl LoopState {
    pub fn new(engine: &Engine, source: &Arc<Loop>) -> Self {
        let outcomes = engine.test(&source.test);
        let mut registers: BTreeSet<Reg> = outcomes.iter().flat_map(Kraus::registers).copied().collect();
        for statement in Statement::walk(&source.body) {
            match &statement.kind {
                StatementKind::Init(ket) => registers.extend(&ket.registers),
                StatementKind::Apply(gate) => registers.extend(engine.gate(gate).registers()),
                StatementKind::Measure { register, .. } => registers.extend([register]),
                StatementKind::Branch { test, .. } => {
                    registers.extend(engine.test(test).iter().flat_map(Kraus::registers))
                }
                StatementKind::While(inner) => {
                    registers.extend(engine.test(&inner.test).iter().flat_map(Kraus::registers))
                }
                StatementKind::Block { .. } | StatementKind::Abort | StatementKind::Reward(_) => {}
            }
        }
        Self {
            source: source.clone(),
            outcomes,
            registers,
            motion: OnceCell::new(),
            images: Cache::default(),
            solutions: Cache::default(),
            bounds: Cache::default(),
            decays: Cache::default(),
            unending: OnceCell::new(),
            roots: Roots::default(),
        }
    }

    pub fn body(&self) -> &[Statement] {
        &self.source.body
    }

    pub fn exit(&self) -> &Kraus {
        &self.outcomes[0]
    }

    pub fn enter(&self) -> &Kraus {
        &self.outcomes[1]
    }

    pub fn motion(&self, engine: &Engine) -> &Motion {
        self.motion.get_or_init(|| Motion::of(engine, self))
    }
}

/// Φ, compressed to a subspace that the loop never leaves.
#[derive(Clone)]
pub(crate) struct Functional<'a> {
    pub engine: &'a Engine,
    pub state: &'a LoopState,
    subspace: Option<Kraus>,
    pub(super) written: Rc<OnceCell<Option<Channel>>>,
    /// The last source and solution that passed the check, since two rules may ask for the same.
    pub(super) checked: RefCell<Option<(Operator, Operator)>>,
}

impl<'a> Functional<'a> {
    pub fn new(engine: &'a Engine, state: &'a LoopState) -> Self {
        Self { engine, state, subspace: None, written: Rc::default(), checked: RefCell::default() }
    }

    /// The caller has shown that the kernel of the projector `outside` is invariant.
    pub(super) fn within_kernel_of(&self, outside: &Operator) -> Self {
        Self {
            subspace: Some(Kraus::projector((&Operator::identity() - outside).simplified())),
            ..Self::new(self.engine, self.state)
        }
    }

    pub fn motion(&self) -> &'a Motion {
        self.state.motion(self.engine)
    }

    pub fn compress(&self, x: &Operator) -> Operator {
        self.subspace.as_ref().map_or_else(|| x.clone(), |projector| projector.conjugate(x))
    }

    /// Φ of a positive expectation, or a bound on it. An inner loop can make it infinite.
    pub fn apply_positive(&self, x: Expectation, precision: Precision) -> Result<Expectation, Stuck> {
        Ok(self.uncompressed(x, precision)?.map(|part| self.compress(part)))
    }

    /// Φ of any finite operator.
    pub fn apply(&self, x: &Operator) -> Result<Operator, Stuck> {
        let known = self.state.images.borrow().get(x).cloned();
        let image = known.unwrap_or_else(|| {
            let image = self.uncompressed(x.clone().into(), Precision::Signed).map(|image| image.finite);
            self.state.images.borrow_mut().insert(x.clone(), image.clone());
            image
        });
        Ok(self.compress(&image?))
    }

    fn uncompressed(&self, x: Expectation, precision: Precision) -> Result<Expectation, Stuck> {
        let body = self.engine.transform(self.state.body(), Mode::new(&self.engine.free, precision), x)?;
        Ok(body.map(|part| self.state.enter().conjugate(part)))
    }

    /// Φ(I), the probability of surviving one round.
    pub fn survival(&self) -> Result<Operator, Stuck> {
        Ok(self.apply(&Operator::identity())?.simplified())
    }

    /// What is known of how fast Φᵏ(I) tends to 0, if that is at least `order`.
    pub fn decay(&self, order: u32) -> Option<Decay> {
        if let Some(decay) = super::rules::ranking(self) {
            return Some(decay);
        }
        let decays = self.state.decays.borrow();
        let known = [Operator::identity(), self.compress(&Operator::identity())].into_iter();
        known.filter_map(|on| decays.get(&on)).find(|decay| decay.order() >= order).cloned()
    }

    pub fn remember(&self, decay: Decay) {
        if self.decay(decay.order()).is_none() {
            self.state.decays.borrow_mut().insert(self.compress(&Operator::identity()), decay);
        }
    }

    pub(super) fn key(source: &Expectation, problem: Problem) -> (Expectation, bool) {
        (source.clone(), problem.signed)
    }
}
