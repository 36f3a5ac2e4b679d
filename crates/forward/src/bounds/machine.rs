//! Moves a floating-point state through the graph, in rounds: each takes every run to the next test of a loop.

use super::enclosure::{Enclosure, ROUNDING, approximate};
use super::mixture::{Echelon, Ledger, Vector, mass};
use crate::graph::{Graph, Operation, Prices, Step, amount};
use crate::space::{Space, State};
use num_complex::Complex64;
use qsym_algebra::{Scalar, limit};
use qsym_program::Reward;
use std::collections::BTreeMap;

const MAX_AMPLITUDES: usize = 1 << 23;

/// Bounds on expectations over the steps that the computed state has taken.
#[derive(Default)]
pub struct Tally {
    pub visits: Vec<Enclosure>,
    pub reward: Enclosure,
    /// The part that the moment's power of the cost has grown by.
    pub moment: Enclosure,
    /// A lower bound.
    pub aborted: f64,
}

#[derive(Default)]
struct Bundle {
    vectors: Vec<Vector>,
    /// Whether the vectors came by different ways, so that fewer may serve.
    joined: bool,
}

/// By node, and by the cost so far if a higher moment is asked for.
type Bundles = BTreeMap<(usize, Scalar), Bundle>;

pub struct Machine<'a, 'p> {
    graph: &'a Graph<'p>,
    moment: Option<(&'a Prices, u32)>,
    pub ledger: Ledger,
    pub tally: Tally,
    pub ended: Echelon,
    moving: Bundles,
    /// At the tests of loops.
    waiting: Bundles,
    /// The space's amplitudes, each with a bound on its rounding error.
    amplitudes: Vec<(Complex64, f64)>,
    /// For each basis state: a sum, the squares of its terms, and their number.
    sums: Vec<(Complex64, f64, u32)>,
}

impl<'a, 'p> Machine<'a, 'p> {
    pub fn new(graph: &'a Graph<'p>, moment: Option<(&'a Prices, u32)>, most_work: usize) -> Self {
        Self {
            graph,
            moment,
            ledger: Ledger::new(most_work),
            tally: Tally { visits: vec![Enclosure::ZERO; graph.nodes.len()], ..Tally::default() },
            ended: Echelon::default(),
            moving: Bundles::new(),
            waiting: Bundles::new(),
            amplitudes: Vec::new(),
            sums: Vec::new(),
        }
    }

    /// Adds weight·|vector⟩⟨vector| to the state at a node.
    pub fn place(&mut self, node: usize, weight: &Scalar, vector: &[(State, Scalar)]) {
        let vector = self.ledger.round(weight, vector);
        self.send(node, Scalar::zero(), vec![vector], false);
    }

    /// The true mass of the runs that are still going, between rounds.
    pub fn running(&self) -> Enclosure {
        let bundles = self.waiting.values().chain(self.moving.values());
        bundles.fold(Enclosure::ZERO, |sum, bundle| sum + mass(&bundle.vectors)).perturbed(self.ledger.error)
    }

    /// Whether the computed state of those runs has less than this mass.
    pub fn is_below(&self, least: f64) -> bool {
        self.waiting.values().chain(self.moving.values()).map(|bundle| mass(&bundle.vectors).upper).sum::<f64>() < least
    }

    /// Removes the runs that are still going, by the loop at which they stand.
    pub fn take_waiting(&mut self) -> BTreeMap<usize, Vec<Vector>> {
        let mut heads: BTreeMap<usize, Vec<Vector>> = BTreeMap::new();
        for ((node, _), bundle) in std::mem::take(&mut self.waiting) {
            heads.entry(node).or_default().extend(bundle.vectors);
        }
        heads
    }

    /// In one round, a run passes each node at most once.
    pub fn round(&mut self, space: &mut Space) {
        self.moving.append(&mut self.waiting);
        while let Some(((node, paid), Bundle { mut vectors, joined })) = self.moving.pop_last() {
            if joined && vectors.len() > 1 {
                let mut merged = Echelon::default();
                vectors.into_iter().for_each(|vector| merged.add(vector, &mut self.ledger));
                vectors = merged.into_vectors();
            }
            self.execute(space, node, paid, vectors);
        }
    }

    fn send(&mut self, node: usize, paid: Scalar, mut vectors: Vec<Vector>, joined: bool) {
        vectors.retain(|vector| !vector.is_empty());
        if vectors.is_empty() {
            return;
        }
        let bundles = if self.graph.nodes[node].heads().is_some() { &mut self.waiting } else { &mut self.moving };
        let bundle = bundles.entry((node, paid)).or_default();
        bundle.joined |= joined || !bundle.vectors.is_empty();
        bundle.vectors.extend(vectors);
    }

    fn execute(&mut self, space: &mut Space, node: usize, paid: Scalar, vectors: Vec<Vector>) {
        self.ledger.spend(30);
        let computed = mass(&vectors);
        let arrived = computed.perturbed(self.ledger.error);
        self.tally.visits[node] += arrived;
        let paid = match self.moment {
            Some((prices, _)) => self.pay(paid, &prices.nodes[node], arrived),
            None => paid,
        };
        let next = &self.graph.nodes[node].next;
        match self.graph.nodes[node].step {
            Step::End => vectors.into_iter().for_each(|vector| self.ended.add(vector, &mut self.ledger)),
            Step::Abort => self.abort(arrived),
            Step::Pass => self.send(next[0], paid, vectors, false),
            Step::Reward(reward) => vectors.into_iter().for_each(|x| self.reward(space, reward, &paid, x, next[0])),
            Step::Apply(index) => {
                let operation = &self.graph.operations[index];
                let branches = self.apply(space, index, &vectors, computed.upper, next.len());
                if operation.is_partial() {
                    self.abort(arrived + -mass(&branches[0]).perturbed(self.ledger.error));
                }
                let mixes = matches!(operation, Operation::Measure { .. } | Operation::Discard(_));
                next.iter().zip(branches).for_each(|(next, vectors)| self.send(*next, paid.clone(), vectors, mixes));
            }
        }
    }

    fn abort(&mut self, mass: Enclosure) {
        self.tally.aborted = (Enclosure::exactly(self.tally.aborted) + mass.nonnegative()).lower;
    }

    fn reward(&mut self, space: &Space, reward: &Reward, paid: &Scalar, vector: Vector, next: usize) {
        self.ledger.spend(60);
        let amount = amount(reward, &space.point(vector[0].0));
        let vectors = vec![vector];
        let arrived = mass(&vectors).perturbed(self.ledger.error);
        self.tally.reward += amount.as_ref().map_or(Enclosure::INFINITE, Enclosure::of).nonnegative() * arrived;
        let paid = match (self.moment, amount) {
            (Some((prices, _)), Some(amount)) if prices.rewards => self.pay(paid.clone(), &amount, arrived),
            _ => paid.clone(),
        };
        self.send(next, paid, vectors, false);
    }

    fn pay(&mut self, paid: Scalar, price: &Scalar, mass: Enclosure) -> Scalar {
        let Some((_, order)) = self.moment.filter(|_| !price.is_zero()) else { return paid };
        let total = &paid + price;
        self.ledger.spend(if total.as_rational().is_some() { 10 } else { 500 } * order as usize);
        let power = |cost: &Scalar| (1..order).fold(cost.clone(), |power, _| power * cost);
        self.tally.moment += Enclosure::of(&(power(&total) - power(&paid))).nonnegative() * mass;
        total
    }

    /// The images under all Kraus operators, by branch. `mass` bounds that of the vectors.
    fn apply(
        &mut self,
        space: &mut Space,
        index: usize,
        vectors: &[Vector],
        mass: f64,
        branches: usize,
    ) -> Vec<Vec<Vector>> {
        let mut images = vec![Vec::new(); branches];
        // The most terms in one sum and in one column, the worst amplitude, and whether any product rounds.
        let (mut row, mut column, mut distance, mut rounds) = (1, 1, 0.0_f64, false);
        let mut size = 0;
        for vector in vectors {
            let mut products: BTreeMap<(u32, u32), Vector> = BTreeMap::new();
            for (state, entry) in vector {
                let known = space.terms.len();
                let terms = space.column(&self.graph.operations, index, *state);
                self.ledger.work += terms.len() + 40 * (space.terms.len() - known);
                column = column.max(terms.len());
                for term in &space.terms[terms] {
                    while self.amplitudes.len() <= term.amplitude as usize {
                        self.ledger.spend(500);
                        self.amplitudes.push(approximate(&space.amplitudes[self.amplitudes.len() as u32]));
                    }
                    let (amplitude, error) = self.amplitudes[term.amplitude as usize];
                    distance = distance.max(error);
                    rounds |= amplitude.l1_norm() != 1.0 || amplitude.re * amplitude.im != 0.0;
                    products.entry((term.branch, term.label)).or_default().push((term.target, entry * amplitude));
                }
            }
            for ((branch, _), products) in products {
                self.ledger.spend(10);
                let image = self.add_up(&products, &mut row);
                size += image.len();
                images[branch as usize].push(image);
            }
            if size > MAX_AMPLITUDES {
                limit::exceed("the state has too many amplitudes");
            }
        }
        // A product errs by under 3u and each addition by u, relative to the moduli of the terms. The matrix of the
        // moduli has columns of norm at most 1, so its norm is at most √row.
        let (row, column) = (f64::from(row), column as f64);
        let arithmetic = (row - 1.0 + if rounds { 3.0 } else { 0.0 }) * ROUNDING;
        self.ledger.enter((arithmetic + distance * column.sqrt()) * (row * mass).sqrt());
        images
    }

    fn add_up(&mut self, products: &Vector, most_terms: &mut u32) -> Vector {
        for (state, product) in products {
            if self.sums.len() <= *state as usize {
                self.sums.resize(*state as usize + 1, Default::default());
            }
            let (sum, scale, terms) = &mut self.sums[*state as usize];
            (*sum, *scale, *terms) = (*sum + product, *scale + product.norm_sqr(), *terms + 1);
        }
        let mut vector = Vec::with_capacity(products.len());
        for (state, _) in products {
            let (sum, scale, terms) = std::mem::take(&mut self.sums[*state as usize]);
            *most_terms = terms.max(*most_terms);
            self.ledger.keep(&mut vector, *state, sum, scale);
        }
        vector
    }
}
