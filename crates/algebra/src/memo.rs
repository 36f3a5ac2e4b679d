//! Remembers the results of a pure function.

use std::cell::RefCell;
use std::hash::Hash;

use rustc_hash::FxHashMap;

/// A cache that forgets everything once it is full.
pub struct Memo<K, V> {
    known: RefCell<FxHashMap<K, V>>,
    capacity: usize,
}

impl<K: Clone + Eq + Hash, V: Clone> Memo<K, V> {
    pub fn new(capacity: usize) -> Self {
        Self { known: RefCell::default(), capacity }
    }

    pub fn unbounded() -> Self {
        Self::new(usize::MAX)
    }

    /// `compute` may ask this cache for other keys.
    pub fn get(&self, key: &K, compute: impl FnOnce() -> V) -> V {
        if let Some(value) = self.known.borrow().get(key) {
            return value.clone();
        }
        let value = compute();
        let mut known = self.known.borrow_mut();
        if known.len() >= self.capacity {
            known.clear();
        }
        known.insert(key.clone(), value.clone());
        value
    }
}
