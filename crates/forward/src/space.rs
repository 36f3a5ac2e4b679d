//! The basis states met so far, by number, and the exact action of each operation on them.

use crate::graph::Operation;
use qsym_algebra::{Matrix, Rational, Scalar, limit};
use qsym_lattice::{Point, Reg};
use qsym_program::{Ket, LinearMap, Test};
use rustc_hash::FxHashMap;
use std::hash::Hash;
use std::ops::{Index, Range};
use std::rc::Rc;

/// Limits on memory: the register values of all basis states in machine words, and the remembered terms.
const MAX_WORDS: usize = 1 << 23;
const MAX_TERMS: usize = 1 << 23;
const PAGE: u32 = 16;

pub type State = u32;

/// Numbers distinct values 0, 1, … in the order of their first appearance.
pub struct Table<T> {
    values: Vec<T>,
    numbers: FxHashMap<T, u32>,
}

impl<T: Clone + Eq + Hash> Table<T> {
    pub fn number(&mut self, value: T) -> u32 {
        *self.numbers.entry(value).or_insert_with_key(|value| {
            self.values.push(value.clone());
            self.values.len() as u32 - 1
        })
    }

    pub fn values(&self) -> &[T] {
        &self.values
    }
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self { values: Vec::new(), numbers: FxHashMap::default() }
    }
}

impl<T> Index<u32> for Table<T> {
    type Output = T;

    fn index(&self, number: u32) -> &T {
        &self.values[number as usize]
    }
}

/// One entry of the Kraus operator that `branch` and `label` name together.
#[derive(Clone, Copy, Debug)]
pub struct Term {
    pub branch: u32,
    pub label: u32,
    pub target: State,
    /// A number in [`Space::amplitudes`].
    pub amplitude: u32,
}

#[derive(Default)]
pub struct Space {
    /// The registers that are not 0.
    states: Table<Rc<[(Reg, Rational)]>>,
    words: usize,
    pub amplitudes: Table<Scalar>,
    pub terms: Vec<Term>,
    /// Where the terms for an operation and a basis state lie, in pages of consecutive states, which are used together.
    columns: Vec<Option<Range<u32>>>,
    pages: FxHashMap<(u32, State), u32>,
    adjoints: FxHashMap<*const Matrix, Rc<Matrix>>,
}

impl Space {
    pub fn state(&mut self, values: impl IntoIterator<Item = (Reg, Rational)>) -> State {
        let values: Rc<[_]> = values.into_iter().filter(|(_, value)| !value.is_zero()).collect();
        let known = self.states.values().len();
        let state = self.states.number(values);
        if state as usize == known {
            self.words += 2 + self.states[state].iter().map(|(_, value)| 1 + value.bits() / 64).sum::<usize>();
            if self.words > MAX_WORDS {
                limit::exceed("the runs reach too many basis states");
            }
        }
        state
    }

    /// Registers that are 0 are missing.
    pub fn point(&self, state: State) -> Point {
        self.states[state].iter().cloned().collect()
    }

    /// Lists each of `registers`, and no other.
    pub fn values(&self, state: State, registers: &[Reg]) -> Point {
        let point = self.point(state);
        registers.iter().map(|reg| (*reg, point.get(reg).cloned().unwrap_or_default())).collect()
    }

    /// The state's part on `registers`, and the rest.
    pub fn split(&mut self, state: State, registers: &[Reg]) -> (State, State) {
        let (inside, outside): (Vec<_>, _) = self.states[state].iter().cloned().partition(|x| registers.contains(&x.0));
        (self.state(inside), self.state(outside))
    }

    /// The ket on top of the other registers of `point`.
    pub fn vector(&mut self, ket: &Ket, mut point: Point) -> Vec<(State, Scalar)> {
        let entry = |(values, amplitude): &(Vec<Rational>, Scalar)| {
            point.extend(ket.registers.iter().copied().zip(values.iter().cloned()));
            (self.state(point.clone()), amplitude.clone())
        };
        ket.amplitudes.iter().filter(|(_, amplitude)| !amplitude.is_zero()).map(entry).collect()
    }

    /// The positions in `terms` of the images of a basis state. No two share a Kraus operator and a target.
    pub fn column(&mut self, operations: &[Operation], index: usize, state: State) -> Range<usize> {
        let page = self.pages.entry((index as u32, state / PAGE)).or_insert_with(|| {
            self.columns.extend([const { None }; PAGE as usize]);
            self.columns.len() as u32 - PAGE
        });
        let slot = (*page + state % PAGE) as usize;
        let range = self.columns[slot].clone().unwrap_or_else(|| {
            limit::poll();
            let first = self.terms.len() as u32;
            for (branch, label, target, amplitude) in self.images(&operations[index], state) {
                let amplitude = self.amplitudes.number(amplitude);
                self.terms.push(Term { branch: branch as u32, label, target, amplitude });
            }
            if self.terms.len().max(self.columns.len() / 2) > MAX_TERMS {
                limit::exceed("the runs reach too many basis states");
            }
            self.columns[slot] = Some(first..self.terms.len() as u32);
            first..self.terms.len() as u32
        });
        range.start as usize..range.end as usize
    }

    fn images(&mut self, operation: &Operation, state: State) -> Vec<(usize, u32, State, Scalar)> {
        let mut point = self.point(state);
        match operation {
            Operation::Test(Test::Predicate(predicate)) => {
                vec![(predicate.holds(&point).into(), 0, state, Scalar::one())]
            }
            Operation::Gate { .. } | Operation::Test(Test::Operators(_)) => {
                let images = operation.maps().iter().map(|map| self.image(map, &point)).enumerate();
                images.flat_map(|(branch, image)| image.into_iter().map(move |(to, x)| (branch, 0, to, x))).collect()
            }
            Operation::Prepare(ket) => self.vector(ket, point).into_iter().map(|(to, x)| (0, 0, to, x)).collect(),
            Operation::Measure { register, outcome, cases } => {
                let value = point.get(register).cloned().unwrap_or_default();
                let branch = cases.iter().position(|case| **case == value).unwrap_or(cases.len());
                point.extend(outcome.map(|outcome| (outcome, value.clone())));
                vec![(branch, self.state([(*register, value)]), self.state(point), Scalar::one())]
            }
            Operation::Discard(registers) => {
                let (discarded, rest) = self.split(state, registers);
                vec![(0, discarded, rest, Scalar::one())]
            }
        }
    }

    fn image(&mut self, map: &LinearMap, point: &Point) -> Vec<(State, Scalar)> {
        let dim = |reg: &Reg| reg.dim().unwrap_or(1);
        let digit = |reg: &Reg| point.get(reg).and_then(Rational::to_i64).unwrap_or(0) as usize;
        let index = map.finite.iter().fold(0, |index, reg| index * dim(reg) + digit(reg));
        let mut entries = Vec::new();
        for transition in map.transitions.iter().filter(|transition| transition.region.contains(point)) {
            let factor = transition.amplitude.evaluate(point);
            let mut image = point.clone();
            image.extend(transition.image.iter().map(|(reg, value)| (*reg, value.evaluate(point))));
            let adjoint = self.adjoints.entry(&raw const *transition.matrix);
            let adjoint = Rc::clone(adjoint.or_insert_with(|| Rc::new(transition.matrix.adjoint())));
            for (_, row, entry) in adjoint.row(index) {
                let mut row = *row;
                for reg in map.finite.iter().rev() {
                    image.insert(*reg, Rational::from((row % dim(reg)) as i64));
                    row /= dim(reg);
                }
                entries.push((self.state(image.iter().map(|(reg, x)| (*reg, x.clone()))), &factor * entry.conj()));
            }
        }
        collect(entries)
    }
}

/// Sorts the entries, adds those with one key, and drops zeros.
pub fn collect<K: Ord + Copy>(mut entries: Vec<(K, Scalar)>) -> Vec<(K, Scalar)> {
    entries.sort_by_key(|(key, _)| *key);
    entries.dedup_by(|later, first| {
        let same = later.0 == first.0;
        if same {
            first.1 += &later.1;
        }
        same
    });
    entries.retain(|(_, value)| !value.is_zero());
    entries
}
