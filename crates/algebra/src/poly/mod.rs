//! Polynomials in one variable over [`Scalar`]. The leading coefficient is never zero.

mod factor;
mod gcd;
pub(crate) mod isolate;
mod location;
mod roots;
mod zassenhaus;

use std::ops::{Add, Mul, Neg, Sub};

use crate::{Scalar, limit};

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Poly(Vec<Scalar>);

impl Poly {
    /// From coefficients, the constant first.
    pub fn new(mut coefficients: Vec<Scalar>) -> Poly {
        while coefficients.last().is_some_and(Scalar::is_zero) {
            coefficients.pop();
        }
        Poly(coefficients)
    }

    pub fn zero() -> Poly {
        Poly(Vec::new())
    }

    pub fn one() -> Poly {
        Poly::constant(Scalar::one())
    }

    pub fn constant(value: Scalar) -> Poly {
        Poly::new(vec![value])
    }

    /// x − `root`.
    pub fn linear(root: &Scalar) -> Poly {
        Poly(vec![-root, Scalar::one()])
    }

    /// `coefficient`·x^`degree`.
    pub fn monomial(coefficient: Scalar, degree: usize) -> Poly {
        Poly::new(std::iter::repeat_n(Scalar::zero(), degree).chain([coefficient]).collect())
    }

    pub fn coefficients(&self) -> &[Scalar] {
        &self.0
    }

    pub fn coefficient(&self, degree: usize) -> Scalar {
        self.0.get(degree).cloned().unwrap_or_default()
    }

    pub fn leading(&self) -> Scalar {
        self.0.last().cloned().unwrap_or_default()
    }

    pub fn degree(&self) -> Option<usize> {
        self.0.len().checked_sub(1)
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn is_constant(&self) -> bool {
        self.0.len() <= 1
    }

    pub(crate) fn is_algebraic(&self) -> bool {
        self.0.iter().all(Scalar::is_algebraic)
    }

    pub fn has_symbols(&self) -> bool {
        self.0.iter().any(Scalar::has_symbols)
    }

    pub fn map(&self, f: impl FnMut(&Scalar) -> Scalar) -> Poly {
        Poly::new(self.0.iter().map(f).collect())
    }

    pub fn scale(&self, factor: &Scalar) -> Poly {
        self.map(|c| c * factor)
    }

    pub fn conj(&self) -> Poly {
        self.map(Scalar::conj)
    }

    /// Zero stays zero.
    pub fn monic(&self) -> Poly {
        self.scale(&self.leading().inv().unwrap_or_default())
    }

    /// xⁿ·f(1/x).
    pub fn reversed(&self) -> Poly {
        Poly::new(self.0.iter().rev().cloned().collect())
    }

    pub fn derivative(&self) -> Poly {
        Poly::new(self.0.iter().zip(0..).skip(1).map(|(c, k)| c.scale(&k.into())).collect())
    }

    pub fn evaluate(&self, x: &Scalar) -> Scalar {
        self.0.iter().rev().fold(Scalar::zero(), |sum, c| sum * x + c)
    }

    /// f(`inner`).
    pub fn compose(&self, inner: &Poly) -> Poly {
        self.0.iter().rev().fold(Poly::zero(), |sum, c| sum * inner + Poly::constant(c.clone()))
    }

    /// Quotient and remainder. Division by zero leaves everything in the remainder.
    pub fn div_rem(&self, divisor: &Poly) -> (Poly, Poly) {
        let Some(degree) = divisor.degree().filter(|&degree| degree < self.0.len()) else {
            return (Poly::zero(), self.clone());
        };
        let inverse = divisor.leading().inv().unwrap_or_default();
        let mut rest = self.0.clone();
        for top in (degree..rest.len()).rev() {
            limit::poll();
            rest[top] *= &inverse;
            let digit = -&rest[top];
            for (slot, c) in rest[top - degree..top].iter_mut().zip(&divisor.0).filter(|_| !digit.is_zero()) {
                *slot += &digit * c;
            }
        }
        (Poly::new(rest.split_off(degree)), Poly::new(rest))
    }

    /// The inverse modulo a polynomial, if the two are coprime.
    pub fn inverse_modulo(&self, modulus: &Poly) -> Option<Poly> {
        let (mut a, mut b) = ((modulus.clone(), Poly::zero()), (self.div_rem(modulus).1, Poly::one()));
        loop {
            let unit = b.0.leading().inv()?;
            b = (b.0.scale(&unit), b.1.scale(&unit));
            if b.0.is_constant() {
                return Some(b.1);
            }
            let (quotient, remainder) = a.0.div_rem(&b.0);
            let cofactor = &a.1 - quotient * &b.1;
            a = std::mem::replace(&mut b, (remainder, cofactor));
        }
    }

    /// The polynomial of least degree through points `(x, y)`. Of points with the same x, the first counts.
    pub fn interpolate(points: &[(Scalar, Scalar)]) -> Poly {
        let (mut result, mut nodes) = (Poly::zero(), Poly::one());
        for (x, y) in points {
            if let Some(weight) = nodes.evaluate(x).inv() {
                result += nodes.scale(&((y - result.evaluate(x)) * weight));
                nodes *= Poly::linear(x);
            }
        }
        result
    }
}

impl Add for &Poly {
    type Output = Poly;
    fn add(self, other: &Poly) -> Poly {
        Poly::new((0..self.0.len().max(other.0.len())).map(|k| self.coefficient(k) + other.coefficient(k)).collect())
    }
}

impl Neg for &Poly {
    type Output = Poly;
    fn neg(self) -> Poly {
        self.map(|c| -c)
    }
}

impl Sub for &Poly {
    type Output = Poly;
    fn sub(self, other: &Poly) -> Poly {
        self + &-other
    }
}

impl Mul for &Poly {
    type Output = Poly;
    fn mul(self, other: &Poly) -> Poly {
        let mut product = vec![Scalar::zero(); (self.0.len() + other.0.len()).saturating_sub(1)];
        for (j, a) in self.0.iter().enumerate().filter(|(_, a)| !a.is_zero()) {
            limit::poll();
            for (slot, b) in product[j..].iter_mut().zip(&other.0) {
                *slot += a * b;
            }
        }
        Poly::new(product)
    }
}

forward_ring!(Poly);
forward_folds!(Poly);
