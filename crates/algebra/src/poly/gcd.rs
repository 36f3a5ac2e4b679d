//! Greatest common divisors and squarefree parts.

use crate::modular::{self, Prime};
use crate::symbolic::Lifted;
use crate::{Poly, Scalar};

/// Below this degree Euclid's algorithm is quicker than modular images.
const MODULAR_DEGREE: usize = 3;

impl Poly {
    /// Monic, or zero if both are.
    pub fn gcd(&self, other: &Poly) -> Poly {
        let shorter = self.0.len().min(other.0.len());
        let quick = match self.is_algebraic() && other.is_algebraic() {
            true if shorter > MODULAR_DEGREE => self.modular_gcd(other),
            false if shorter > 1 => Lifted::new(&[self, other]).map(|lifted| lifted.gcd()),
            _ => None,
        };
        quick.unwrap_or_else(|| {
            let (mut a, mut b) = (self.clone(), other.clone());
            while !b.is_constant() {
                let divisor = b.monic();
                (b, a) = (a.div_rem(&divisor).1, divisor);
            }
            if b.is_zero() { a.monic() } else { b.monic() }
        })
    }

    /// An image that keeps both degrees bounds the degree of the gcd, so a common divisor of that degree is it.
    fn modular_gcd(&self, other: &Poly) -> Option<Poly> {
        let inputs: Vec<Scalar> = self.0.iter().chain(&other.0).cloned().collect();
        let image = |prime: Prime, images: &[u64]| {
            let (a, b) = images.split_at(self.0.len());
            (a.last() != Some(&0) && b.last() != Some(&0)).then(|| prime.gcd(a, b))
        };
        let divides_both = |g: &Poly| g.is_constant() || [self, other].iter().all(|f| f.div_rem(g).1.is_zero());
        let bits = 4 * inputs.iter().map(Scalar::size).sum::<usize>();
        modular::lift(&inputs, bits, image, |coefficients| Some(Poly::new(coefficients)).filter(divides_both))
    }

    /// The monic polynomial with the same roots, each once.
    pub fn squarefree_part(&self) -> Poly {
        self.div_rem(&self.gcd(&self.derivative())).0.monic()
    }

    /// Monic, squarefree and pairwise coprime polynomials with their multiplicities, by Yun's algorithm.
    pub fn squarefree_factors(&self) -> Vec<(Poly, usize)> {
        let repeated = self.gcd(&self.derivative());
        let (mut rest, mut slope) = (self.div_rem(&repeated).0, self.derivative().div_rem(&repeated).0);
        let mut factors = Vec::new();
        for multiplicity in 1.. {
            if rest.is_constant() {
                break;
            }
            slope -= rest.derivative();
            let factor = rest.gcd(&slope);
            (rest, slope) = (rest.div_rem(&factor).0, slope.div_rem(&factor).0);
            if !factor.is_constant() {
                factors.push((factor, multiplicity));
            }
        }
        factors
    }
}
