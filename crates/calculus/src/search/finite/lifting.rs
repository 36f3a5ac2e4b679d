//! A loop with any channel: 1 − Φ is factored modulo one prime p, and the solution is lifted digit by digit (Dixon).
//!
//! The unknowns form a chain −N, F, V, in which 1 − Φ sends each to the one before it, plus C for F. Where 1 − Φ is
//! singular, each is fixed by the demand that the next exists, and the last by zeros at the dependent positions.

use super::echelon::Echelon;
use super::embeddings::Embeddings;
use super::expansion::Expansion;
use super::vectors::combination;
use super::{Sums, Want};
use crate::loops::block::{Circuit, at_unknowns};
use dashu_int::IBig;
use qsym_algebra::modular::Prime;
use qsym_algebra::{Basis, Matrix, limit, progress};

const MAX_UNKNOWNS: usize = 1 << 15;
/// The most residues that the factors may hold, over all embeddings.
const MAX_STORED: usize = 1 << 25;

/// The circuit under one embedding, for the sparse vectors that a single position gives rise to.
struct Image<'a> {
    circuit: &'a Circuit,
    prime: Prime,
    weights: Vec<Vec<u64>>,
    /// The sums of each node, and the positions at which they may be nonzero.
    nodes: Vec<(Vec<u128>, Vec<u32>)>,
}

impl<'a> Image<'a> {
    fn new(circuit: &'a Circuit, embeddings: &Embeddings, embedding: usize) -> Self {
        let image = |weight: &Vec<(usize, usize, IBig)>| {
            let mut of_one = vec![IBig::ZERO; circuit.degree];
            weight.iter().filter(|(_, from, _)| *from == 0).for_each(|(to, _, by)| of_one[*to] = by.clone());
            embeddings.images(&of_one)[embedding][0]
        };
        let weights = circuit.links.iter().map(|link| link.weights.iter().map(image).collect()).collect();
        let nodes = (0..circuit.nodes()).map(|node| (vec![0; circuit.positions(node).len()], Vec::new())).collect();
        Self { circuit, prime: embeddings.prime, weights, nodes }
    }

    /// [`Circuit::defect`] of one position of one head.
    fn column(&mut self, input: usize, position: usize) -> Vec<u64> {
        let prime = self.prime;
        self.nodes[input].0[position] = 1;
        self.nodes[input].1.push(position as u32);
        for (link, weights) in self.circuit.links.iter().zip(&self.weights) {
            let (mut sums, mut touched) = std::mem::take(&mut self.nodes[link.to]);
            let (values, positions) = &self.nodes[link.from];
            for &position in positions {
                let value = prime.reduce_sum(values[position as usize]);
                for &(target, weight) in link.edges(position as usize) {
                    let (sum, term) =
                        (&mut sums[target as usize], u128::from(value) * u128::from(weights[weight as usize]));
                    if *sum == 0 && term != 0 {
                        touched.push(target);
                    }
                    *sum += term;
                }
            }
            self.nodes[link.to] = (sums, touched);
        }
        let mut column = Vec::new();
        for head in &self.circuit.heads {
            let start = column.len();
            column.extend(self.nodes[head.output].0.iter().map(|&sum| prime.negate(prime.reduce_sum(sum))));
            if head.input == input {
                column[start + position] =
                    prime.add(column[start + position], self.circuit.denominator(head.output) % prime.get());
            }
        }
        for (sums, touched) in &mut self.nodes {
            touched.drain(..).for_each(|position| sums[position as usize] = 0);
        }
        column
    }
}

/// 1 − Φ under one embedding. After its independent columns, the echelon holds those of its kernel.
struct Factored {
    prime: Prime,
    echelon: Echelon,
    independent: Vec<usize>,
    kernel: Vec<Vec<u64>>,
    /// How many unknowns are the loop's own, and the denominator of their equations.
    own: (usize, u64),
}

impl Factored {
    fn new(mut image: Image, size: usize, want: Want) -> Option<Self> {
        let (circuit, prime) = (image.circuit, image.prime);
        let own = (circuit.positions(0).len(), circuit.denominator(circuit.heads[0].output) % prime.get());
        let mut factored = Self { prime, echelon: Echelon::new(prime, size), independent: vec![], kernel: vec![], own };
        for (head, range) in circuit.unknowns() {
            for (position, unknown) in range.enumerate() {
                limit::poll();
                let _stage = progress::stage(|| format!("unknown {} of {size}", unknown + 1));
                match factored.echelon.insert(&image.column(head.input, position)) {
                    None => factored.independent.push(unknown),
                    Some(_) if want == Want::Finite => return None,
                    Some(weights) => {
                        let mut null = factored.placed(&weights, size);
                        null[unknown] = prime.negate(1);
                        factored.kernel.push(null);
                    }
                }
                ((factored.echelon.stored + factored.kernel.len() * size) * circuit.degree <= MAX_STORED)
                    .then_some(())?;
            }
        }
        for at in 0..factored.kernel.len() {
            limit::poll();
            let column = factored.after(&factored.kernel[at], vec![0; size]);
            factored.echelon.insert(&column);
        }
        (factored.echelon.rank() == size).then_some(factored)
    }

    fn placed(&self, weights: &[u64], size: usize) -> Vec<u64> {
        let mut vector = vec![0; size];
        self.independent.iter().zip(weights).for_each(|(&at, &weight)| vector[at] = weight);
        vector
    }

    /// The right side for the member of the chain after `previous`.
    fn after(&self, previous: &[u64], mut right: Vec<u64>) -> Vec<u64> {
        let (prime, (count, scale)) = (self.prime, self.own);
        right[..count].iter_mut().zip(previous).for_each(|(r, &x)| *r = prime.add(*r, prime.multiply(scale, x)));
        right
    }

    /// The whole chain, one member after another, from its right sides.
    fn solve(&self, rights: &[u64], size: usize) -> Vec<u64> {
        let mut chain: Vec<u64> = Vec::new();
        for right in rights.chunks(size) {
            let start = chain.len().saturating_sub(size);
            let weights = self.echelon.solve(&self.after(&chain[start..], right.to_vec()));
            let excess = weights[self.independent.len()..].iter().copied().zip(&self.kernel);
            let excess = combination(self.prime, size, excess);
            chain[start..].iter_mut().zip(excess).for_each(|(x, excess)| *x = self.prime.subtract(*x, excess));
            chain.extend(self.placed(&weights, size));
        }
        chain
    }
}

pub(super) struct Lifting<'a> {
    basis: &'a Basis,
    circuit: Circuit,
    embeddings: Embeddings,
    factored: Vec<Factored>,
    size: usize,
    want: Want,
}

impl<'a> Lifting<'a> {
    pub fn new(basis: &'a Basis, circuit: Circuit, want: Want) -> Option<Self> {
        let size = Some(circuit.unknowns().last()?.1.end).filter(|&size| size <= MAX_UNKNOWNS)?;
        let embeddings = Embeddings::all(basis)?.next()?;
        let factored = (0..basis.degree()).map(|at| Factored::new(Image::new(&circuit, &embeddings, at), size, want));
        let factored: Vec<Factored> = factored.collect::<Option<_>>()?;
        // Otherwise the prime is unlucky.
        let agree = factored.iter().all(|other| other.independent == factored[0].independent);
        agree.then_some(Self { basis, circuit, embeddings, factored, size, want })
    }

    pub fn solve(&self, source: &Matrix) -> Option<Sums> {
        let Self { basis, circuit, embeddings, size, .. } = self;
        let (prime, scale) = (embeddings.prime, circuit.denominator(circuit.heads[0].output));
        let members = usize::from(self.factored[0].kernel.is_empty())..self.want.range().end;
        let (width, (source_numerators, below)) =
            (size * basis.degree(), basis.integers(&at_unknowns(circuit, source)?)?);
        let own = source_numerators.len();
        let mut rest = vec![IBig::ZERO; members.len() * width];
        rest[(1 - members.start) * width..].iter_mut().zip(source_numerators).for_each(|(r, c)| *r = c * scale);
        let mut expansion = Expansion::new();
        let (numerators, denominator) = loop {
            for _ in 0..expansion.wanted()? {
                let images = self.factored.iter().zip(embeddings.images(&rest));
                let digits = embeddings.coordinates(&images.map(|(f, r)| f.solve(&r, *size)).collect::<Vec<_>>());
                let mut previous: Vec<IBig> = Vec::new();
                for (rest, digits) in rest.chunks_mut(width).zip(digits.chunks(width)) {
                    let digits: Vec<IBig> = digits.iter().map(|&digit| digit.into()).collect();
                    rest[..own].iter_mut().zip(&previous).for_each(|(rest, x)| *rest += x * scale);
                    for (rest, defect) in rest.iter_mut().zip(circuit.defect(&digits)) {
                        *rest -= defect;
                        *rest /= prime.get();
                    }
                    previous = digits;
                }
                expansion.push_digits(prime, digits.chunks(width).flat_map(|member| &member[..own]).copied().collect());
            }
            if let Some(fractions) = expansion.guess() {
                break fractions;
            }
        };
        let denominator = denominator * below;
        let mut numbers = numerators.chunks(basis.degree()).map(|own| basis.number(own, &denominator));
        let [negated, finite, second] = std::array::from_fn(|member| {
            let entries = circuit.positions(0).iter().filter(|_| members.contains(&member)).zip(&mut numbers);
            Matrix::from_entries(source.dim(), entries.map(|(&(row, column), x)| (row as usize, column as usize, x)))
        });
        Some([-negated, finite, second])
    }
}
