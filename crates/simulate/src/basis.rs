//! Basis states, packed into machine words.
//!
//! Each register has a bit field. A finite register's field holds its value; an integer's holds a position in a table
//! of the values seen so far, so integers are never truncated. The all-zero key is |0, …, 0⟩.

use qsym_algebra::{Rational, limit};
use qsym_lattice::{Point, Reg};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use std::collections::BTreeMap;

const MAX_INTEGER_WORDS: u64 = 1 << 22;

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key(SmallVec<[u64; 2]>);

impl Clone for Key {
    fn clone(&self) -> Self {
        Self(SmallVec::from_slice(&self.0))
    }
}

impl Key {
    /// The fields inside `mask`, with zero elsewhere.
    pub fn within(&self, mask: &Key) -> Key {
        let mut key = self.clone();
        key.0.iter_mut().zip(&mask.0).for_each(|(word, mask)| *word &= mask);
        key
    }

    pub fn xor(&self, other: &Key) -> Key {
        let mut key = self.clone();
        key.0.iter_mut().zip(&other.0).for_each(|(word, other)| *word ^= other);
        key
    }

    pub fn words(&self) -> usize {
        self.0.len()
    }
}

#[derive(Clone, Copy, Debug)]
struct Field {
    word: usize,
    shift: u32,
    ones: u64,
}

#[derive(Clone, Debug)]
pub struct Layout {
    fields: BTreeMap<Reg, Field>,
    words: usize,
    integers: Vec<Rational>,
    positions: FxHashMap<Rational, u64>,
    integer_words: u64,
}

impl Layout {
    pub fn new(registers: impl IntoIterator<Item = Reg>) -> Self {
        let mut fields = BTreeMap::new();
        let (mut word, mut shift) = (0, 0);
        for reg in registers {
            let width = reg.dim().map_or(32, |dim| dim.next_power_of_two().trailing_zeros().max(1));
            fields.entry(reg).or_insert_with(|| {
                if shift + width > u64::BITS {
                    (word, shift) = (word + 1, 0);
                }
                shift += width;
                Field { word, shift: shift - width, ones: (1 << width) - 1 }
            });
        }
        let positions = FxHashMap::from_iter([(Rational::zero(), 0)]);
        Self { fields, words: word + 1, integers: vec![Rational::zero()], positions, integer_words: 0 }
    }

    pub fn zero(&self) -> Key {
        Key(smallvec![0; self.words])
    }

    pub fn mask(&self, registers: &[Reg]) -> Key {
        let mut mask = self.zero();
        for field in registers.iter().map(|reg| self.fields[reg]) {
            mask.0[field.word] |= field.ones << field.shift;
        }
        mask
    }

    pub fn get(&self, key: &Key, reg: Reg) -> Rational {
        let field = self.fields[&reg];
        let bits = key.0[field.word] >> field.shift & field.ones;
        if reg.is_finite() { Rational::from(bits as i64) } else { self.integers[bits as usize].clone() }
    }

    pub fn set(&mut self, key: &mut Key, reg: Reg, value: &Rational) {
        let field = self.fields[&reg];
        let bits = match value.to_i64() {
            Some(digit) if reg.is_finite() => digit as u64,
            _ => self.position(value),
        };
        key.0[field.word] = key.0[field.word] & !(field.ones << field.shift) | bits << field.shift;
    }

    /// The key with the given values, and zero elsewhere.
    pub fn key(&mut self, registers: &[Reg], values: &[Rational]) -> Key {
        let mut key = self.zero();
        registers.iter().zip(values).for_each(|(reg, value)| self.set(&mut key, *reg, value));
        key
    }

    pub fn point(&self, key: &Key, registers: &[Reg]) -> Point {
        registers.iter().map(|reg| (*reg, self.get(key, *reg))).collect()
    }

    fn position(&mut self, value: &Rational) -> u64 {
        if let Some(position) = self.positions.get(value) {
            return *position;
        }
        self.integer_words += 1 + value.to_bigint().map_or(0, |integer| integer.bits() / 64);
        if self.integer_words > MAX_INTEGER_WORDS {
            limit::exceed("the integer registers take more values, or longer ones, than the simulator keeps");
        }
        let position = self.integers.len() as u64;
        self.integers.push(value.clone());
        self.positions.insert(value.clone(), position);
        position
    }
}
