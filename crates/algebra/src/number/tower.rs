//! Algebraic numbers beyond sums of square roots.
//!
//! A [`Level`] adjoins one root θ of an irreducible polynomial to the [`Field`] below it. An [`Element`] is a
//! polynomial in θ, reduced and not constant, whose coefficients are members of that field. So within one tower
//! every number has one form, and zero is plain to see.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::ball::Ball;
use super::field::Field;
use crate::poly::isolate::Root;
use crate::scalar::Repr;
use crate::{Complex64, Poly, Rational, Scalar, limit};

pub(crate) struct Level {
    /// Identifies the level within this process. Nothing is ordered by it.
    pub id: usize,
    pub below: Field,
    /// Monic; x² − D if quadratic.
    pub modulus: Poly,
    root: Root,
    /// θ, to the last place or two.
    pub float: Complex64,
    /// The mean of θᵏ over the conjugates of θ.
    means: Vec<Scalar>,
    conjugate: OnceLock<Scalar>,
    balls: Mutex<BTreeMap<usize, Ball>>,
}

pub(crate) struct Element {
    pub level: Arc<Level>,
    pub poly: Poly,
}

impl Level {
    pub fn new(id: usize, below: Field, modulus: Poly, root: Root) -> Level {
        let degree = modulus.coefficients().len() - 1;
        let share = Rational::new(1, degree as i64);
        let means = modulus.power_sums(degree).iter().map(|sum| sum.scale(&share)).collect();
        let float = root.to_complex(&modulus);
        Level { id, below, modulus, root, float, means, conjugate: OnceLock::new(), balls: Mutex::default() }
    }

    pub fn degree(&self) -> usize {
        self.means.len()
    }

    pub fn generator(self: &Arc<Self>) -> Scalar {
        self.element(Poly::monomial(Scalar::one(), 1))
    }

    /// From a polynomial in θ whose coefficients are members of the field below.
    pub fn element(self: &Arc<Self>, poly: Poly) -> Scalar {
        let poly = if poly.coefficients().len() > self.degree() { poly.div_rem(&self.modulus).1 } else { poly };
        if poly.is_constant() {
            return poly.leading();
        }
        Scalar(Repr::Tower(Element { level: self.clone(), poly }.into()))
    }

    /// A member of this level's field, as a polynomial in θ.
    pub fn expand(&self, member: &Scalar) -> Poly {
        match &member.0 {
            Repr::Tower(element) if element.level.id == self.id => element.poly.clone(),
            _ => Poly::constant(member.clone()),
        }
    }

    /// A ball around θ. It depends on `bits` alone, not on what was asked before.
    pub fn ball(&self, bits: usize) -> Ball {
        let fine = bits.next_power_of_two();
        let cache = || self.balls.lock().unwrap_or_else(PoisonError::into_inner);
        let known = cache().get(&fine).cloned();
        let ball = known.unwrap_or_else(|| self.root.ball(&self.modulus, fine));
        cache().entry(fine).or_insert(ball).with_bits(bits)
    }

    fn conjugate(self: &Arc<Self>) -> Scalar {
        if let Some(known) = self.conjugate.get() {
            return known.clone();
        }
        let (theta, modulus) = (self.generator(), self.modulus.conj());
        let is_conjugate = |guess: &Scalar| {
            self.root.disc.contains(&guess.ball(self.root.disc.bits + 16).conj()) && modulus.evaluate(guess).is_zero()
        };
        // Real, imaginary and unimodular generators need no factoring.
        let guesses = [theta.clone(), -&theta].into_iter().chain(std::iter::once_with(|| theta.inv()).flatten());
        let conjugate = guesses.into_iter().find(is_conjugate).unwrap_or_else(|| {
            let field = Field::Extension(self.clone()).join(&Field::of(modulus.coefficients()));
            field.adjoin(&field.factor(&modulus.map(|c| field.convert(c))), |bits| self.ball(bits).conj()).1
        });
        self.conjugate.get_or_init(|| conjugate).clone()
    }
}

/// Applies a ring operation to two algebraic numbers, of which at least one is an [`Element`].
pub(crate) fn combine(a: &Scalar, b: &Scalar, operation: impl Fn(&Poly, &Poly) -> Poly) -> Scalar {
    for (outer, inner) in [(a, b), (b, a)] {
        if let Repr::Tower(element) = &outer.0
            && Field::Extension(element.level.clone()).holds(inner)
        {
            return element.level.element(operation(&element.level.expand(a), &element.level.expand(b)));
        }
    }
    let field = Field::of([a, b]);
    let (a, b) = (field.convert(a), field.convert(b));
    match field {
        Field::Extension(level) => level.element(operation(&level.expand(&a), &level.expand(&b))),
        Field::Base(_) => operation(&Poly::constant(a), &Poly::constant(b)).leading(),
    }
}

impl Element {
    pub fn inverse(&self) -> Scalar {
        let modulus = &self.level.modulus;
        if let ([u, v], 2) = (self.poly.coefficients(), self.level.degree())
            && let Some(scale) = (u * u + v * v * modulus.coefficient(0)).inv()
        {
            return self.level.element(Poly::new(vec![u * &scale, -v * scale]));
        }
        let inverse = self.poly.inverse_modulo(modulus);
        self.level.element(inverse.unwrap_or_else(|| limit::exceed("a defining polynomial could not be factored")))
    }

    pub fn conj(&self) -> Scalar {
        self.poly.conj().evaluate(&self.level.conjugate())
    }
}

/// The mean of the conjugates of an algebraic number: its trace over the degree, which is the same in every field.
pub(crate) fn mean(number: &Scalar) -> Rational {
    match &number.0 {
        Repr::Surd(surd) => mean(&surd.select(|radicand| radicand == 1)),
        Repr::Tower(element) => {
            element.poly.coefficients().iter().zip(&element.level.means).map(|(c, power)| mean(&(c * power))).sum()
        }
        _ => number.as_rational().cloned().unwrap_or_default(),
    }
}
