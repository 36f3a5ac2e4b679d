//! What a simulation found.

use crate::basis::{Key, Layout};
use crate::state::Echelon;
use num_complex::Complex64;
use qsym_algebra::limit::Limit;
use qsym_lattice::{Point, Reg};
use std::collections::BTreeMap;

#[derive(Clone, Debug, PartialEq)]
pub enum Stop {
    /// The mass that is still running fell below the tolerance.
    Settled,
    /// The step limit.
    Steps,
    /// Time or memory ran out in the middle of a step.
    Limit(Limit),
}

#[derive(Clone, Debug)]
pub struct Run {
    pub stop: Stop,
    /// The steps that the longest run has taken.
    pub steps: u64,
    /// These three masses add up to 1.
    pub terminated: f64,
    pub running: f64,
    pub aborted: f64,
    /// The expected cost so far, of all runs. It is ∞ once a run aborts, if the cost model charges for that.
    pub runtime: f64,
    /// The expected reward so far, of all runs.
    pub reward: f64,
    /// The cost of the runs that have terminated.
    pub distribution: Distribution,
    /// The cost of the runs that have aborted.
    pub(crate) aborted_distribution: Distribution,
    pub state: FinalState,
}

impl Run {
    /// The expected `order`-th power of the cost, leaving out the runs that are still going.
    pub fn moment(&self, order: u32) -> f64 {
        let outcomes = self.distribution.outcomes().chain(self.aborted_distribution.outcomes());
        outcomes.fold(0.0, |sum, (cost, mass)| sum + cost.powf(order.into()) * mass)
    }
}

/// Masses of costs. Costs that agree to about twelve digits count as one.
#[derive(Clone, Debug, Default)]
pub struct Distribution(BTreeMap<u64, (f64, f64)>);

impl Distribution {
    /// Increases with the cost, which is not negative.
    pub(crate) fn bin(cost: f64) -> u64 {
        (cost.abs().to_bits() + (1 << 11)) >> 12
    }

    pub(crate) fn add(&mut self, cost: f64, mass: f64) {
        self.0.entry(Self::bin(cost)).or_insert((cost, 0.0)).1 += mass;
    }

    /// Each cost with its mass, by increasing cost.
    pub fn outcomes(&self) -> impl Iterator<Item = (f64, f64)> {
        self.0.values().copied()
    }

    pub fn mass(&self) -> f64 {
        self.outcomes().fold(0.0, |sum, (_, mass)| sum + mass)
    }
}

/// The unnormalised density operator ρ of the runs that have terminated.
///
/// Its points list the registers that the program or the start state mentions. Any other is 0.
#[derive(Clone, Debug)]
pub struct FinalState {
    mixture: Echelon,
    layout: Layout,
    registers: Vec<Reg>,
}

impl FinalState {
    pub(crate) fn new(mixture: Echelon, layout: Layout, registers: Vec<Reg>) -> Self {
        Self { mixture, layout, registers }
    }

    /// tr(Bρ) for the Hermitian B with entries ⟨row|B|column⟩ = `entry(row, column)`.
    pub fn expectation(&self, mut entry: impl FnMut(&Point, &Point) -> Complex64) -> f64 {
        let mut sum = 0.0;
        for vector in self.mixture.vectors() {
            let vector: Vec<_> = vector.iter().map(|(key, x)| (self.layout.point(key, &self.registers), x)).collect();
            for (row, x) in &vector {
                sum += vector.iter().map(|(column, y)| (x.conj() * entry(row, column) * *y).re).sum::<f64>();
            }
        }
        sum
    }

    /// At most `count` values of `registers` with their probabilities, the likeliest first.
    pub fn likeliest(&self, registers: &[Reg], count: usize) -> Vec<(Point, f64)> {
        let known: Vec<Reg> = registers.iter().copied().filter(|reg| self.registers.contains(reg)).collect();
        let mask = self.layout.mask(&known);
        let mut masses: BTreeMap<Key, f64> = BTreeMap::new();
        for (key, amplitude) in self.mixture.vectors().flatten() {
            *masses.entry(key.within(&mask)).or_default() += amplitude.norm_sqr();
        }
        let mut masses = Vec::from_iter(masses);
        // Rounding must not order states that are equally likely.
        masses.sort_by_key(|(_, mass)| std::cmp::Reverse(Distribution::bin(*mass)));
        let complete = |(key, mass): &(Key, f64)| {
            let mut point: Point = registers.iter().map(|reg| (*reg, 0.into())).collect();
            point.extend(self.layout.point(key, &known));
            (point, *mass)
        };
        masses.iter().take(count).map(complete).collect()
    }
}
