//! The images of a number field modulo a prime.

use super::echelon::Echelon;
use super::vectors::{Noise, unit};
use dashu_int::{IBig, UBig};
use qsym_algebra::modular::Prime;
use qsym_algebra::{Basis, Scalar, limit};

/// How many primes are tried for one that splits the field.
const PATIENCE: usize = 1 << 12;

/// The homomorphisms from a field's integers onto the residues of a prime that splits it completely.
pub(super) struct Embeddings {
    pub prime: Prime,
    /// For each, the one that is it after complex conjugation.
    pub conjugates: Vec<usize>,
    /// The images of the basis under each, and the inverse matrix.
    forward: Vec<Vec<u64>>,
    backward: Vec<Vec<u64>>,
}

impl Embeddings {
    /// At one prime after another. They follow from the roots of the minimal polynomial of a generic number θ.
    pub fn all(basis: &Basis) -> Option<impl Iterator<Item = Self> + use<>> {
        let weights = Noise::default().map(|noise| Scalar::from((noise >> 35) as i64));
        let generator: Scalar = basis.elements().iter().zip(weights).map(|(element, weight)| element * weight).sum();
        let powers = std::iter::successors(Some(Scalar::one()), |power| Some(power * &generator));
        let numbers: Vec<Scalar> = powers.take(basis.degree() + 1).chain([generator.conj()]).collect();
        let ((coordinates, denominator), degree) = (basis.integers(&numbers)?, basis.degree());
        let mut primes = Prime::with_headroom();
        Some(std::iter::from_fn(move || {
            primes.by_ref().take(PATIENCE).find_map(|p| Self::new(p, degree, &coordinates, &denominator))
        }))
    }

    /// `coordinates` are those of 1, θ, …, θ^degree and the conjugate of θ.
    fn new(prime: Prime, degree: usize, coordinates: &[IBig], denominator: &UBig) -> Option<Self> {
        limit::poll();
        let scale = prime.inverse(denominator % prime.get());
        let residues: Vec<u64> = coordinates.iter().map(|value| prime.multiply(residue(prime, value), scale)).collect();
        let (numbers, mut powers) = (residues.chunks(degree).collect::<Vec<_>>(), Echelon::new(prime, degree));
        numbers[..degree].iter().all(|power| powers.insert(power).is_none()).then_some(())?;
        let minimal: Vec<u64> = powers.solve(numbers[degree]).into_iter().map(|c| prime.negate(c)).chain([1]).collect();
        let roots = prime.roots(&minimal)?;
        let image = |number: &[u64], root: u64| {
            powers.solve(number).into_iter().rev().fold(0, |high, low| prime.add(prime.multiply(high, root), low))
        };
        let units: Vec<Vec<u64>> = (0..degree).map(|at| unit(degree, at)).collect();
        let forward: Vec<Vec<u64>> = roots.iter().map(|&root| units.iter().map(|u| image(u, root)).collect()).collect();
        let conjugates = roots.iter().map(|&root| roots.iter().position(|&r| r == image(numbers[degree + 1], root)));
        let mut rows = Echelon::new(prime, degree);
        forward.iter().all(|row| rows.insert(row).is_none()).then_some(())?;
        let backward = units.iter().map(|unit| rows.solve(unit)).collect();
        Some(Self { prime, conjugates: conjugates.collect::<Option<_>>()?, forward, backward })
    }

    /// For each embedding, the images of numbers whose integer coordinates are listed one after another.
    pub fn images(&self, coordinates: &[IBig]) -> Vec<Vec<u64>> {
        let residues: Vec<u64> = coordinates.iter().map(|value| residue(self.prime, value)).collect();
        let under = |images: &Vec<u64>| {
            let numbers = residues.chunks(images.len());
            numbers.map(|number| dot(self.prime, number, images.iter().copied())).collect()
        };
        self.forward.iter().map(under).collect()
    }

    /// The inverse of [`Embeddings::images`], modulo the prime.
    pub fn coordinates(&self, images: &[Vec<u64>]) -> Vec<u64> {
        let coordinate = |at: usize, row: &[u64]| dot(self.prime, row, images.iter().map(|all| all[at]));
        (0..images[0].len()).flat_map(|at| self.backward.iter().map(move |row| coordinate(at, row))).collect()
    }
}

fn residue(prime: Prime, value: &IBig) -> u64 {
    let modulus = prime.get() as i64;
    (value % modulus).rem_euclid(modulus) as u64
}

fn dot(prime: Prime, a: &[u64], b: impl Iterator<Item = u64>) -> u64 {
    prime.reduce_sum(a.iter().zip(b).map(|(&a, b)| u128::from(a) * u128::from(b)).sum())
}
