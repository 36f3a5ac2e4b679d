//! Vectors modulo a prime with headroom: products are summed in 128 bits, and reduced once.

use qsym_algebra::modular::Prime;

/// A fixed sequence of residues that looks random.
#[derive(Default)]
pub(super) struct Noise(u64);

impl Iterator for Noise {
    type Item = u64;

    fn next(&mut self) -> Option<u64> {
        self.0 = (self.0 ^ self.0 >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(0x2545_f491_4f6c_dd1d);
        Some(self.0 >> 9)
    }
}

pub(super) fn unit(dim: usize, at: usize) -> Vec<u64> {
    (0..dim).map(|row| u64::from(row == at)).collect()
}

pub(super) fn combination<'a>(prime: Prime, dim: usize, terms: impl Iterator<Item = (u64, &'a Vec<u64>)>) -> Vec<u64> {
    let mut sums = vec![0u128; dim];
    for (weight, vector) in terms.filter(|&(weight, _)| weight != 0) {
        sums.iter_mut().zip(vector).for_each(|(sum, &value)| *sum += u128::from(weight) * u128::from(value));
    }
    sums.into_iter().map(|sum| prime.reduce_sum(sum)).collect()
}

/// A square matrix, by the nonzero entries of its rows.
pub(super) struct Sparse {
    prime: Prime,
    rows: Vec<Vec<(usize, u64)>>,
}

impl Sparse {
    pub fn new(prime: Prime, dim: usize, entries: impl Iterator<Item = (usize, usize, u64)>) -> Self {
        let mut rows = vec![Vec::new(); dim];
        entries.filter(|entry| entry.2 != 0).for_each(|(row, column, value)| rows[row].push((column, value)));
        Self { prime, rows }
    }

    pub fn dim(&self) -> usize {
        self.rows.len()
    }

    pub fn transposed(&self) -> Self {
        let rows = self.rows.iter().enumerate();
        Self::new(self.prime, self.dim(), rows.flat_map(|(r, row)| row.iter().map(move |&(c, value)| (c, r, value))))
    }

    pub fn apply(&self, vector: &[u64]) -> Vec<u64> {
        let sum = |row: &Vec<(usize, u64)>| row.iter().map(|&(at, x)| u128::from(x) * u128::from(vector[at])).sum();
        self.rows.iter().map(|row| self.prime.reduce_sum(sum(row))).collect()
    }
}
