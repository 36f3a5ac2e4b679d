//! An LU decomposition modulo a prime that grows by one column at a time, and stores no zeros.

use qsym_algebra::modular::Prime;

/// A sparse vector.
type Entries = Vec<(u32, u64)>;

struct Pivot {
    row: usize,
    inverse: u64,
    /// The column of L and of U without the pivot, negated.
    below: Entries,
    above: Entries,
}

pub(super) struct Echelon {
    prime: Prime,
    pivots: Vec<Pivot>,
    taken: Vec<bool>,
    pub stored: usize,
}

/// Sums stay unreduced until they are read.
fn add_multiple(sums: &mut [u128], entries: &Entries, by: u64) {
    if by != 0 {
        entries.iter().for_each(|&(at, value)| sums[at as usize] += u128::from(value) * u128::from(by));
    }
}

impl Echelon {
    /// `rows` is below 2¹⁶, so that no sum overflows.
    pub fn new(prime: Prime, rows: usize) -> Self {
        Self { prime, pivots: Vec::new(), taken: vec![false; rows], stored: 0 }
    }

    pub fn rank(&self) -> usize {
        self.pivots.len()
    }

    /// The weights of the columns of L, and what is left in the rows that have no pivot.
    fn forward(&self, column: &[u64]) -> (Vec<u64>, Vec<u128>) {
        let mut sums: Vec<u128> = column.iter().map(|&value| value.into()).collect();
        let weights = self.pivots.iter().map(|pivot| {
            let weight = self.prime.reduce_sum(sums[pivot.row]);
            add_multiple(&mut sums, &pivot.below, weight);
            weight
        });
        (weights.collect(), sums)
    }

    fn backward(&self, mut weights: Vec<u64>) -> Vec<u64> {
        let mut sums: Vec<u128> = weights.iter().map(|&value| value.into()).collect();
        for (at, pivot) in self.pivots.iter().enumerate().rev() {
            weights[at] = self.prime.multiply(self.prime.reduce_sum(sums[at]), pivot.inverse);
            add_multiple(&mut sums, &pivot.above, weights[at]);
        }
        weights
    }

    /// The coordinates of a column in the span of those kept.
    pub fn solve(&self, column: &[u64]) -> Vec<u64> {
        self.backward(self.forward(column).0)
    }

    /// Keeps the column if it is independent of those kept, and otherwise returns its coordinates.
    pub fn insert(&mut self, column: &[u64]) -> Option<Vec<u64>> {
        let prime = self.prime;
        let (weights, sums) = self.forward(column);
        let open = sums.iter().enumerate().filter(|&(row, &sum)| sum != 0 && !self.taken[row]);
        let mut below: Entries = open.map(|(row, &sum)| (row as u32, prime.reduce_sum(sum))).collect();
        below.retain(|&(_, value)| value != 0);
        if below.is_empty() {
            return Some(self.backward(weights));
        }
        let (row, value) = below.remove(0);
        let inverse = prime.inverse(value);
        below.iter_mut().for_each(|(_, value)| *value = prime.multiply(*value, prime.negate(inverse)));
        let above: Entries = (0..).zip(weights).filter(|&(_, w)| w != 0).map(|(at, w)| (at, prime.negate(w))).collect();
        self.stored += below.len() + above.len();
        self.taken[row as usize] = true;
        self.pivots.push(Pivot { row: row as usize, inverse, below, above });
        None
    }
}
