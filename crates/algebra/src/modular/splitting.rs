//! The maps of a multiquadratic field to prime fields.

use std::collections::BTreeMap;

use super::Prime;
use crate::number::field::Field;
use crate::number::surd::{self, Radicand, Surd};
use crate::{Rational, Scalar, limit};

/// Beyond this degree, the primes that split a field are too rare and its embeddings too many.
const MAX_SPLIT_DEGREE: usize = 32;

/// A multiquadratic field, with a basis of square roots.
#[derive(Clone, Debug)]
pub struct Splitting {
    generators: Vec<Radicand>,
    /// For each subset of the generators, as a bit mask, `(k, d)` with k·√d the product of their roots.
    products: Vec<(Rational, Radicand)>,
}

/// All embeddings of a [`Splitting`] modulo one prime. Embedding `e` negates the generators in the bit mask `e`.
#[derive(Clone, Debug)]
pub struct Reduction {
    prime: Prime,
    /// For each radicand, its mask and its root under embedding 0.
    roots: BTreeMap<Radicand, (usize, u64)>,
}

impl Splitting {
    /// The field of the given numbers, if they are sums of few enough square roots.
    pub fn of<'a>(numbers: impl IntoIterator<Item = &'a Scalar> + Clone) -> Option<Splitting> {
        if !numbers.clone().into_iter().all(|number| number.as_rational().is_some() || number.as_surd().is_some()) {
            return None;
        }
        let field = limit::attempt(|| Field::of(numbers)).filter(|field| field.degree() <= MAX_SPLIT_DEGREE)?;
        let generators = surd::independent(field.radicands());
        let mut products = vec![(Rational::one(), 1)];
        for &generator in &generators {
            for subset in 0..products.len() {
                let (factor, radicand) = surd::multiply_roots(products[subset].1, generator);
                products.push((&products[subset].0 * Rational::from_i128(factor), radicand));
            }
        }
        Some(Splitting { generators, products })
    }

    pub fn degree(&self) -> usize {
        self.products.len()
    }

    /// The number with the given coordinates over the basis.
    pub fn number(&self, coordinates: &[Rational]) -> Scalar {
        self.products.iter().zip(coordinates).map(|((_, radicand), q)| Surd::term(*radicand, q)).sum()
    }

    /// An endless, fixed sequence.
    pub fn reductions(&self) -> impl Iterator<Item = Reduction> {
        (0..).map(Prime::nth).filter_map(|prime| {
            let mut images = vec![1];
            for &generator in &self.generators {
                let root = prime.sqrt(prime.reduce(&Rational::from_i128(generator))?)?;
                images.extend(images.clone().into_iter().map(|image| prime.multiply(image, root)));
            }
            let root = |(mask, (factor, radicand)): (usize, &(Rational, Radicand))| {
                Some((*radicand, (mask, prime.multiply(images[mask], prime.reduce(&factor.recip())?))))
            };
            Some(Reduction { prime, roots: self.products.iter().enumerate().map(root).collect::<Option<_>>()? })
        })
    }
}

impl Reduction {
    pub fn prime(&self) -> Prime {
        self.prime
    }

    /// For each embedding, the images of the numbers. `None` if one is outside the field, or has no image.
    pub fn images<'a>(&self, numbers: impl IntoIterator<Item = &'a Scalar>) -> Option<Vec<Vec<u64>>> {
        let prime = self.prime;
        let mut images = vec![Vec::new(); self.roots.len()];
        let mut terms = vec![0; self.roots.len()];
        let mut denominators = Vec::new();
        for number in numbers {
            let surd = number.as_surd()?;
            terms.fill(0);
            for (radicand, n) in &surd.terms {
                let (mask, root) = self.roots.get(radicand)?;
                terms[*mask] = prime.multiply(prime.reduce(n)?, *root);
            }
            self.hadamard(&mut terms);
            images.iter_mut().zip(&terms).for_each(|(embedded, term)| embedded.push(*term));
            denominators.push(prime.reduce(&surd.denominator).filter(|&d| d != 0)?);
        }
        // One inversion serves all denominators.
        let mut product = 1;
        let before: Vec<u64> = denominators
            .iter()
            .map(|&d| {
                let next = prime.multiply(product, d);
                std::mem::replace(&mut product, next)
            })
            .collect();
        let mut inverse = prime.inverse(product);
        for (k, denominator) in denominators.into_iter().enumerate().rev() {
            let own = prime.multiply(inverse, before[k]);
            images.iter_mut().for_each(|embedded| embedded[k] = prime.multiply(embedded[k], own));
            inverse = prime.multiply(inverse, denominator);
        }
        Some(images)
    }

    /// From images laid out as by [`Reduction::images`], the coordinates of one number after another.
    pub fn coordinates(&self, images: &[Vec<u64>]) -> Vec<u64> {
        let mut scales = vec![0; images.len()];
        for &(mask, root) in self.roots.values() {
            scales[mask] = self.prime.inverse(self.prime.multiply(root, images.len() as u64));
        }
        let of_number = |k: usize| {
            let mut terms: Vec<u64> = images.iter().map(|embedded| embedded[k]).collect();
            self.hadamard(&mut terms);
            terms.into_iter().zip(&scales).map(|(term, scale)| self.prime.multiply(term, *scale))
        };
        (0..images[0].len()).flat_map(of_number).collect()
    }

    /// Takes terms to their signed sums; applied twice it multiplies by their number.
    fn hadamard(&self, terms: &mut [u64]) {
        for bit in (0..terms.len().ilog2()).map(|k| 1 << k) {
            for low in (0..terms.len()).filter(|index| index & bit == 0) {
                let (a, b) = (terms[low], terms[low | bit]);
                (terms[low], terms[low | bit]) = (self.prime.add(a, b), self.prime.subtract(a, b));
            }
        }
    }
}
