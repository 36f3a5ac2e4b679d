//! Multiquadratic numbers: (Σ nᵢ·√dᵢ)/m.
//!
//! The radicands are squarefree, distinct and sorted, and √d means i·√|d| for a negative d. Such roots are linearly
//! independent over ℚ, so the form is canonical. The integers nᵢ are nonzero and share no factor with m > 0; one
//! denominator for all terms means one gcd for a whole product.

use dashu_int::UBig;
use dashu_int::ops::{Gcd, UnsignedAbs};

use super::ball::Ball;
use super::word;
use crate::scalar::Repr;
use crate::{Complex64, Rational, Scalar, limit};

pub(crate) type Radicand = i128;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Surd {
    pub terms: Vec<(Radicand, Rational)>,
    pub denominator: Rational,
}

/// Square factors are sought by trial division up to here.
const TRIAL_BOUND: u64 = 1 << 16;

fn gcd(a: Radicand, b: Radicand) -> Radicand {
    match (a.unsigned_abs(), b.unsigned_abs()) {
        (1, _) | (_, 1) => 1,
        (a, b) if a == b => a as Radicand,
        (a, b) => a.gcd(b) as Radicand,
    }
}

/// `(k, d)` with √a·√b = k·√d.
pub(crate) fn multiply_roots(a: Radicand, b: Radicand) -> (i128, Radicand) {
    let common = gcd(a, b);
    let product = match common {
        1 => a.checked_mul(b),
        _ if a.abs() == b.abs() => Some(a.signum() * b.signum()),
        _ => (a / common).checked_mul(b / common),
    };
    let product = product.unwrap_or_else(|| limit::exceed("a product of square roots has a radicand beyond 2^127"));
    (if a < 0 && b < 0 { -common } else { common }, product)
}

/// An automorphism that negates some of the given roots, as a test on radicands. `None` if all are 1.
pub(crate) fn automorphism(radicands: impl Iterator<Item = Radicand> + Clone) -> Option<impl Fn(Radicand) -> bool> {
    // It behaves as a prime: each radicand is a multiple of it or coprime to it.
    let prime = radicands.clone().map(Radicand::abs).filter(|&d| d > 1).reduce(|p, d| match gcd(p, d) {
        1 => p,
        common => common,
    });
    (prime.is_some() || radicands.into_iter().any(|d| d < 0))
        .then_some(move |d: Radicand| prime.map_or(d < 0, |p| d % p == 0))
}

/// The principal root, unless the squarefree part of `q` is too large to find.
pub(crate) fn square_root(q: &Rational) -> Option<Scalar> {
    if let Some(root) = q.exact_root(2) {
        return Some(root.into());
    }
    let (numerator, denominator) = &*q.parts();
    let (outer, inner) = split_square(numerator.unsigned_abs())?;
    let (outer_below, inner_below) = split_square(denominator.clone())?;
    let radicand = inner.checked_mul(inner_below)? * i128::from(q.signum());
    Some(Surd::term(radicand, &Rational::from_parts(outer.into(), outer_below * inner_below as u128)))
}

/// `(k, d)` with n = k²·d and d squarefree.
fn split_square(mut n: UBig) -> Option<(UBig, Radicand)> {
    let (mut outer, mut inner) = (UBig::ONE, 1 as Radicand);
    for p in std::iter::once(2).chain((3..TRIAL_BOUND).step_by(2)) {
        if UBig::from(p * p * p) > n {
            break;
        }
        if &n % p == 0 {
            let count = n.remove(&p.into())?;
            outer *= UBig::from(p).pow(count / 2);
            inner = inner.checked_mul(if count % 2 == 1 { p.into() } else { 1 })?;
        }
        limit::poll();
    }
    let root = n.nth_root(2);
    if root.sqr() == n {
        return Some((outer * root, inner));
    }
    // Below the cube of the bound, what is left is a prime or a product of two distinct ones.
    let rest = u64::try_from(&n).ok().filter(|&rest| rest < TRIAL_BOUND.pow(3))?;
    Some((outer, inner.checked_mul(rest.into())?))
}

impl Surd {
    /// `coefficient`·√`radicand`, for a squarefree radicand.
    pub fn term(radicand: Radicand, coefficient: &Rational) -> Scalar {
        Self::reduced(vec![(radicand, coefficient.numer())], coefficient.denom())
    }

    pub fn from_rational(q: &Rational) -> Surd {
        Surd { terms: if q.is_zero() { vec![] } else { vec![(1, q.numer())] }, denominator: q.denom() }
    }

    pub fn reduced(mut terms: Vec<(Radicand, Rational)>, mut denominator: Rational) -> Scalar {
        terms.retain(|(_, n)| !n.is_zero());
        match &terms[..] {
            [] => return Scalar::zero(),
            [(1, n)] => return (n / denominator).into(),
            _ => {}
        }
        let common = terms.iter().fold(denominator.clone(), |g, (_, n)| if g.is_one() { g } else { g.gcd(n) });
        if !common.is_one() {
            terms.iter_mut().for_each(|(_, n)| *n = n.divide_exactly(&common));
            denominator = denominator.divide_exactly(&common);
        }
        Scalar(Repr::Surd(Surd { terms, denominator }.into()))
    }

    pub fn radicands(&self) -> impl Iterator<Item = Radicand> + Clone {
        self.terms.iter().map(|term| term.0)
    }

    pub fn coefficients(&self) -> impl Iterator<Item = (Radicand, Rational)> {
        self.terms.iter().map(|(d, n)| (*d, n / &self.denominator))
    }

    pub fn add(&self, other: &Surd) -> Scalar {
        if let Some(sum) = word::add(self, other) {
            return sum;
        }
        let shared = self.denominator.gcd(&other.denominator);
        let (left, right) = (other.denominator.divide_exactly(&shared), self.denominator.divide_exactly(&shared));
        let mut terms = Vec::with_capacity(self.terms.len().max(other.terms.len()));
        terms.extend(self.terms.iter().map(|(d, n)| (*d, n * &left)));
        for (d, n) in &other.terms {
            accumulate(&mut terms, *d, n * &right);
        }
        Self::reduced(terms, left * &self.denominator)
    }

    pub fn multiply(&self, other: &Surd) -> Scalar {
        if let Some(product) = word::multiply(self, other) {
            return product;
        }
        let mut terms = Vec::with_capacity(self.terms.len().max(other.terms.len()));
        for (a, m) in &self.terms {
            for (b, n) in &other.terms {
                let (factor, radicand) = multiply_roots(*a, *b);
                accumulate(&mut terms, radicand, m * n * Rational::from_i128(factor));
            }
            super::check_degree(terms.len());
        }
        Self::reduced(terms, &self.denominator * &other.denominator)
    }

    pub fn scale(&self, q: &Rational) -> Scalar {
        let numerator = q.numer();
        Self::reduced(self.terms.iter().map(|(d, n)| (*d, n * &numerator)).collect(), q.denom() * &self.denominator)
    }

    /// Negates the chosen terms.
    pub fn flip(&self, chosen: impl Fn(Radicand) -> bool) -> Scalar {
        let terms = self.terms.iter().map(|(d, n)| (*d, if chosen(*d) { -n } else { n.clone() })).collect();
        Scalar(Repr::Surd(Surd { terms, denominator: self.denominator.clone() }.into()))
    }

    /// The sum of the chosen terms.
    pub fn select(&self, chosen: impl Fn(Radicand) -> bool) -> Scalar {
        Self::reduced(self.terms.iter().filter(|term| chosen(term.0)).cloned().collect(), self.denominator.clone())
    }

    pub fn inverse(&self) -> Option<Scalar> {
        let flipped = automorphism(self.radicands())?;
        let conjugate = self.flip(&flipped);
        Some((self.select(|_| true) * &conjugate).inv()? * conjugate)
    }

    pub fn ball(&self, bits: usize) -> Ball {
        let roots = self.terms.iter().map(|(d, n)| Ball::scaled_root(*d, n, &self.denominator, bits));
        roots.fold(Ball::zero(bits), |sum, root| sum + root)
    }

    /// A float and a bound on its error, if nothing leaves the range of floats.
    pub fn estimate(&self) -> Option<(Complex64, f64)> {
        let denominator = self.denominator.to_f64();
        let (mut sum, mut size) = (Complex64::ZERO, 0.0);
        for (d, n) in &self.terms {
            let term = n.to_f64() * (d.abs() as f64).sqrt() / denominator;
            *(if *d < 0 { &mut sum.im } else { &mut sum.re }) += term;
            size += term.abs();
        }
        (denominator < 1e280 && size < 1e280).then_some((sum, size * f64::EPSILON * (8 + self.terms.len()) as f64))
    }
}

fn accumulate(terms: &mut Vec<(Radicand, Rational)>, radicand: Radicand, value: Rational) {
    match terms.binary_search_by_key(&radicand, |term| term.0) {
        Ok(at) => terms[at].1 += value,
        Err(at) => terms.insert(at, (radicand, value)),
    }
}

/// Radicands whose roots generate the same field, and of which none is a product of the others.
pub(crate) fn independent(radicands: &[Radicand]) -> Vec<Radicand> {
    let mut sorted = radicands.to_vec();
    sorted.sort_by_key(|d| (d.abs(), *d < 0));
    let (mut generators, mut group) = (Vec::new(), vec![1]);
    for d in sorted {
        if !group.contains(&d) {
            group = group.iter().flat_map(|&e| [e, multiply_roots(d, e).1]).collect();
            generators.push(d);
        }
    }
    generators
}
