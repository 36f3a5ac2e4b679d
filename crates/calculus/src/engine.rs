//! What an analysis remembers: operators in normal form, solved loops, and proved claims.

use crate::lemma::Lemmas;
use crate::loops::{LoopState, Twins};
use crate::runs::Runs;
use qsym_operator::{Kraus, Operator};
use qsym_program::{CostModel, Gate, Loop, Test};
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

/// Why a loop has no closed form.
#[derive(Clone, Debug)]
pub(crate) struct Stuck {
    pub reason: String,
    /// ∞ times this is proved to lie below the loop's value.
    pub infinite: Operator,
}

impl From<String> for Stuck {
    fn from(reason: String) -> Self {
        Self { reason, infinite: Operator::zero() }
    }
}

/// Values by the address of a part of the program. The key is kept alive, so that its address is not used again.
struct Memo<K, V: ?Sized>(RefCell<FxHashMap<*const K, Entry<K, V>>>);

type Entry<K, V> = (Arc<K>, Rc<V>);

impl<K, V: ?Sized> Default for Memo<K, V> {
    fn default() -> Self {
        Self(RefCell::default())
    }
}

impl<K, V: ?Sized> Memo<K, V> {
    fn get(&self, key: &Arc<K>, make: impl FnOnce() -> Rc<V>) -> Rc<V> {
        if let Some((_, value)) = self.0.borrow().get(&Arc::as_ptr(key)) {
            return value.clone();
        }
        let value = make();
        self.0.borrow_mut().insert(Arc::as_ptr(key), (key.clone(), value.clone()));
        value
    }
}

#[derive(Default)]
pub(crate) struct Engine {
    gates: Memo<Gate, Kraus>,
    tests: Memo<Test, [Kraus]>,
    loops: Memo<Loop, LoopState>,
    pub runs: Runs,
    pub twins: Twins,
    /// The model that charges nothing.
    pub free: CostModel,
    pub lemmas: Lemmas,
    /// Set once time is up: loops that are not solved yet get the quickest bounds.
    pub hurried: Cell<bool>,
}

impl Engine {
    pub fn gate(&self, gate: &Arc<Gate>) -> Rc<Kraus> {
        self.gates.get(gate, || Rc::new(Kraus::new(&gate.map, !gate.partial)))
    }

    pub fn test(&self, test: &Arc<Test>) -> Rc<[Kraus]> {
        self.tests.get(test, || Kraus::outcomes(test).into())
    }

    pub fn state(&self, inner: &Arc<Loop>) -> Rc<LoopState> {
        self.loops.get(inner, || Rc::new(LoopState::new(self, inner)))
    }
}
