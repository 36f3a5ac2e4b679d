//! The Stein equation X = C + AXB modulo a prime, in O(d³) steps where its d² unknowns would take O(d⁶).
//!
//! Along a chain s, Bs, B²s, … the vectors y = Xs obey y(s) = Cs + A·y(Bs). Where the chain closes, that leaves one
//! equation q(A)·w = r, which the inverse of q modulo the minimal polynomial of A solves.
//!
//! For A = K† and B = K with K a contraction, the equation is singular just on the subspace where K is unitary: a
//! trap. If C commutes with the projector P on it and CP is a fixed point, the mean term N of the series is CP.

use super::Want;
use super::echelon::Echelon;
use super::vectors::{Noise, Sparse, combination, unit};
use qsym_algebra::limit;
use qsym_algebra::modular::Prime;
use std::ops::Range;

/// Coefficients from the lowest, the last not zero.
type Polynomial = Vec<u64>;
type Vectors = Vec<Vec<u64>>;

/// Basis vectors s, Bs, …, and the coordinates of the next one over them and the earlier chains.
struct Chain {
    range: Range<usize>,
    closing: Vec<u64>,
}

struct Chains {
    vectors: Vectors,
    chains: Vec<Chain>,
    echelon: Echelon,
}

impl Chains {
    fn new(prime: Prime, dim: usize) -> Self {
        Self { vectors: Vec::new(), chains: Vec::new(), echelon: Echelon::new(prime, dim) }
    }

    fn grow(&mut self, matrix: &Sparse, noise: &mut Noise) {
        let start = self.vectors.len();
        let mut vector: Vec<u64> = noise.take(matrix.dim()).collect();
        loop {
            limit::poll();
            if let Some(closing) = self.echelon.insert(&vector) {
                return self.chains.push(Chain { range: start..self.vectors.len(), closing });
            }
            let next = matrix.apply(&vector);
            self.vectors.push(std::mem::replace(&mut vector, next));
        }
    }

    /// The matrix's own, unless the first vector was unlucky.
    fn minimal_polynomial(&self, prime: Prime) -> Polynomial {
        annihilator(prime, &self.chains[0].closing)
    }
}

fn horner(prime: Prime, polynomial: &[u64], matrix: &Sparse, vector: &[u64]) -> Vec<u64> {
    polynomial.iter().rev().fold(vec![0; vector.len()], |high, &weight| {
        let mut sum = matrix.apply(&high);
        sum.iter_mut().zip(vector).for_each(|(sum, &value)| *sum = prime.add(*sum, prime.multiply(weight, value)));
        sum
    })
}

/// The polynomial whose roots are the reciprocals.
fn reversed(polynomial: &[u64]) -> Polynomial {
    polynomial.iter().copied().skip_while(|&lowest| lowest == 0).collect::<Vec<_>>().into_iter().rev().collect()
}

/// xˡ less the combination of lower powers that equals it.
fn annihilator(prime: Prime, closing: &[u64]) -> Polynomial {
    closing.iter().map(|&weight| prime.negate(weight)).chain([1]).collect()
}

fn inverse_modulo(prime: Prime, polynomial: &[u64], modulus: &[u64]) -> Option<Polynomial> {
    match modulus {
        [_] => Some(Polynomial::new()),
        _ => (prime.gcd(polynomial, modulus).len() == 1).then(|| prime.inverse_modulo(polynomial, modulus)),
    }
}

/// The columns of N, F and V, as far as they are wanted. Those of a zero N are left out.
pub(super) fn solve(prime: Prime, (a, b): (&Sparse, &Sparse), c: &Sparse, want: Want) -> Option<[Vectors; 3]> {
    let (dim, mut noise) = (b.dim(), Noise::default());
    let (mut left, mut right) = (Chains::new(prime, dim), Chains::new(prime, dim));
    left.grow(a, &mut noise);
    while right.vectors.len() < dim {
        right.grow(b, &mut noise);
    }
    let (of_a, of_b) = (left.minimal_polynomial(prime), right.minimal_polynomial(prime));
    let unitary = prime.gcd(&of_b, &reversed(&of_a));
    let mut source: Vectors = right.vectors.iter().map(|vector| c.apply(vector)).collect();
    let mut mean = Vectors::new();
    if unitary.len() > 1 {
        (want != Want::Finite).then_some(())?;
        let rest = prime.div_rem(of_b.clone(), &unitary).0;
        let projector = prime.product_modulo(&rest, &inverse_modulo(prime, &rest, &unitary)?, &of_b);
        for chain in &right.chains {
            limit::poll();
            let start = horner(prime, &projector, b, right.vectors.get(chain.range.start)?);
            let trapped = std::iter::successors(Some(start), |vector| Some(b.apply(vector)));
            mean.extend(trapped.take(chain.range.len()).map(|vector| c.apply(&vector)));
        }
        source.iter_mut().flatten().zip(mean.iter().flatten()).for_each(|(c, &n)| *c = prime.subtract(*c, n));
    }
    let transient = prime.div_rem(of_a, &reversed(&unitary)).0;
    let finite = images(prime, a, &transient, &right.chains, &source)?;
    let second = if want == Want::Second { images(prime, a, &transient, &right.chains, &finite)? } else { vec![] };
    let mut columns: [Vectors; 3] = Default::default();
    for column in 0..dim {
        limit::poll();
        let weights = right.echelon.solve(&unit(dim, column));
        for (columns, images) in columns.iter_mut().zip([&mean, &finite, &second]).filter(|(_, i)| !i.is_empty()) {
            columns.push(combination(prime, dim, weights.iter().copied().zip(images)));
        }
    }
    Some(columns)
}

/// Xs for each basis vector s, given Cs. `modulus` annihilates A on the range of X.
fn images(prime: Prime, a: &Sparse, modulus: &[u64], chains: &[Chain], source: &[Vec<u64>]) -> Option<Vectors> {
    let mut images = Vectors::new();
    for Chain { range, closing } in chains {
        limit::poll();
        let unwound = |last: Vec<u64>| {
            let mut own: Vectors = Vec::new();
            for source in source[range.clone()].iter().rev() {
                let mut image = a.apply(own.last().unwrap_or(&last));
                image.iter_mut().zip(source).for_each(|(image, &c)| *image = prime.add(*image, c));
                own.push(image);
            }
            own.reverse();
            own
        };
        let particular = unwound(vec![0; a.dim()]);
        let known = combination(prime, a.dim(), closing.iter().copied().zip(images.iter().chain(&particular)));
        let inverse = inverse_modulo(prime, &reversed(&annihilator(prime, &closing[range.clone()])), modulus)?;
        images.extend(unwound(horner(prime, &inverse, a, &known)));
    }
    Some(images)
}
