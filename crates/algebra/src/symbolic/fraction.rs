//! Rational functions over the algebraic numbers.
//!
//! Numerator and denominator are coprime and the denominator is monic. The variables are sorted, each occurs, and each
//! exponential has the largest unit that serves. The form is canonical, except that decimal angles may be related
//! (0.1 + 0.2 = 0.3). For them the Lindemann–Weierstrass theorem decides: exponentials of distinct algebraic numbers
//! are linearly independent. So a function that is zero, or free of decimal angles, is never stored with them.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::{Base, Variable};
use crate::multivariate::{Exponents, Multi};
use crate::number::ball::Ball;
use crate::number::rational::gcd_u64;
use crate::scalar::Repr;
use crate::{Rational, Scalar, Symbol};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Fraction {
    pub variables: Vec<Variable>,
    pub numerator: Multi,
    pub denominator: Multi,
}

impl Fraction {
    pub fn polynomial(variables: &[Variable], poly: Multi) -> Scalar {
        let one = poly.one();
        Fraction::from_coprime(variables, poly, one)
    }

    pub fn cancelled(variables: &[Variable], numerator: Multi, denominator: Multi) -> Scalar {
        let common = numerator.gcd(&denominator);
        Fraction::from_coprime(variables, numerator.over(&common), denominator.over(&common))
    }

    fn from_coprime(variables: &[Variable], numerator: Multi, denominator: Multi) -> Scalar {
        if numerator.is_zero() {
            return Scalar::zero();
        }
        let mut fraction = Fraction { variables: variables.to_vec(), numerator, denominator };
        if let Some(inverse) = fraction.denominator.leading().inv().filter(|inverse| !inverse.is_one()) {
            fraction.numerator = fraction.numerator.scale(&inverse);
            fraction.denominator = fraction.denominator.scale(&inverse);
        }
        fraction.compress();
        if fraction.variables.is_empty() {
            return fraction.numerator.leading();
        }
        fraction.without_decimals().unwrap_or_else(|| Scalar(Repr::Fraction(fraction.into())))
    }

    /// Drops the variables that do not occur, and enlarges units.
    fn compress(&mut self) {
        let step = |(v, variable): (usize, &Variable)| {
            let exponents = self.numerator.terms().chain(self.denominator.terms()).map(|term| u64::from(term.0[v]));
            let common = exponents.fold(0, gcd_u64) as u32;
            (common > 0).then_some((v, if variable.is_plain() { 1 } else { common }))
        };
        let kept: Vec<(usize, u32)> = self.variables.iter().enumerate().filter_map(step).collect();
        if kept.len() == self.variables.len() && kept.iter().all(|(_, step)| *step == 1) {
            return;
        }
        let shrink = |poly: &Multi| poly.rename(kept.len(), |e| kept.iter().map(|&(v, step)| e[v] / step).collect());
        let enlarge = |&(v, step): &(usize, u32)| {
            let Variable { base, unit } = self.variables[v].clone();
            Variable { base, unit: unit * Rational::from(i64::from(step)) }
        };
        *self = Fraction {
            variables: kept.iter().map(enlarge).collect(),
            numerator: shrink(&self.numerator),
            denominator: shrink(&self.denominator),
        };
    }

    pub fn decimals(&self) -> &[Variable] {
        &self.variables[self.variables.partition_point(|variable| variable.symbol().is_some())..]
    }

    /// The value, if relations between the decimal angles cancel them all.
    fn without_decimals(&self) -> Option<Scalar> {
        if self.decimals().len() < 2 {
            return None;
        }
        let free = self.variables.len() - self.decimals().len();
        let angles: Vec<Scalar> = self.decimals().iter().filter_map(|v| Some(v.angle()?.constant)).collect();
        let by_total_angle = |poly: &Multi| {
            let mut groups: BTreeMap<Scalar, Vec<(Exponents, Scalar)>> = BTreeMap::new();
            for (exponents, c) in poly.terms() {
                let total = angles.iter().zip(&exponents[free..]).map(|(a, &e)| a.scale(&i64::from(e).into())).sum();
                groups.entry(total).or_default().push((exponents[..free].to_vec(), c.clone()));
            }
            let sums = groups.into_iter().map(|(total, terms)| (total, Multi::new(free, terms)));
            sums.filter(|(_, sum)| !sum.is_zero()).collect::<Vec<_>>()
        };
        let above = by_total_angle(&self.numerator);
        let Some((_, top)) = above.first() else { return Some(Scalar::zero()) };
        let below = by_total_angle(&self.denominator);
        let (_, bottom) = below.first().filter(|_| below.len() == above.len())?;
        let proportional = above.iter().zip(&below).all(|(a, b)| a.0 == b.0 && &a.1 * bottom == &b.1 * top);
        proportional.then(|| Fraction::cancelled(&self.variables[..free], top.clone(), bottom.clone()))
    }

    /// The same function over [`Variable::common`] variables; it is not in normal form.
    pub fn over(&self, variables: &[Variable]) -> Cow<'_, Fraction> {
        if self.variables == variables {
            return Cow::Borrowed(self);
        }
        let embed = |poly| Variable::embed(poly, &self.variables, variables);
        let (numerator, denominator) = (embed(&self.numerator), embed(&self.denominator));
        Cow::Owned(Fraction { variables: variables.to_vec(), numerator, denominator })
    }

    pub fn aligned<'a>(&'a self, other: &'a Fraction) -> (Cow<'a, Fraction>, Cow<'a, Fraction>) {
        if self.variables == other.variables {
            return (Cow::Borrowed(self), Cow::Borrowed(other));
        }
        let variables = Variable::common(self.variables.iter().chain(&other.variables));
        (self.over(&variables), other.over(&variables))
    }

    pub fn add(&self, other: &Fraction) -> Scalar {
        let (a, b) = self.aligned(other);
        if a.denominator == b.denominator {
            return Fraction::cancelled(&a.variables, &a.numerator + &b.numerator, a.denominator.clone());
        }
        // Only a factor that the denominators share can cancel.
        let shared = a.denominator.gcd(&b.denominator);
        let rest = a.denominator.over(&shared);
        let sum = &a.numerator * b.denominator.over(&shared) + &b.numerator * &rest;
        let common = sum.gcd(&shared);
        Fraction::from_coprime(&a.variables, sum.over(&common), rest * b.denominator.over(&common))
    }

    pub fn multiply(&self, other: &Fraction) -> Scalar {
        let (a, b) = self.aligned(other);
        let (g, h) = (a.numerator.gcd(&b.denominator), b.numerator.gcd(&a.denominator));
        let numerator = a.numerator.over(&g) * b.numerator.over(&h);
        Fraction::from_coprime(&a.variables, numerator, a.denominator.over(&h) * b.denominator.over(&g))
    }

    /// Adds an algebraic number.
    pub fn shift(&self, term: &Scalar) -> Scalar {
        Fraction::from_coprime(
            &self.variables,
            &self.numerator + self.denominator.scale(term),
            self.denominator.clone(),
        )
    }

    /// Multiplies by an algebraic number other than 0.
    pub fn scale(&self, factor: &Scalar) -> Scalar {
        let (variables, denominator) = (self.variables.clone(), self.denominator.clone());
        Scalar(Repr::Fraction(Fraction { variables, numerator: self.numerator.scale(factor), denominator }.into()))
    }

    pub fn inverse(&self) -> Scalar {
        Fraction::from_coprime(&self.variables, self.denominator.clone(), self.numerator.clone())
    }

    pub fn conj(&self) -> Scalar {
        let arity = self.variables.len();
        let top = |v: usize| {
            (!self.variables[v].is_plain()).then(|| self.numerator.degree(v).max(self.denominator.degree(v)))
        };
        let tops: Vec<Option<u32>> = (0..arity).map(top).collect();
        let reflect = |e: &Exponents| e.iter().zip(&tops).map(|(e, top)| top.map_or(*e, |top| top - e)).collect();
        let conj = |poly: &Multi| Multi::new(arity, poly.terms().map(|(e, c)| (reflect(e), c.conj())));
        Fraction::from_coprime(&self.variables, conj(&self.numerator), conj(&self.denominator))
    }

    pub fn ball_at(&self, point: &[(Symbol, Rational)], bits: usize) -> Option<Ball> {
        let values: Vec<Ball> = self.variables.iter().map(|v| v.ball_at(point, bits)).collect::<Option<_>>()?;
        let term = |(exponents, c): (&Exponents, &Scalar)| {
            values.iter().zip(exponents).fold(c.ball(bits), |product, (value, &e)| product * value.pow(e))
        };
        let sum = |poly: &Multi| poly.terms().map(term).fold(Ball::zero(bits), |sum, term| sum + term);
        sum(&self.numerator).divide(&sum(&self.denominator))
    }

    /// A polynomial in these variables with its exponents of angles centred on zero.
    pub fn centred(&self, poly: &Multi) -> Scalar {
        let halve = |v: &Variable| {
            if v.is_plain() { v.clone() } else { Variable { unit: &v.unit * Rational::new(1, 2), ..v.clone() } }
        };
        let halves: Vec<Variable> = self.variables.iter().map(halve).collect();
        let lowest = poly.lowest();
        let middle = (0..halves.len()).map(|v| if halves[v].is_plain() { 0 } else { lowest[v] + poly.degree(v) });
        Fraction::cancelled(&halves, Variable::embed(poly, &self.variables, &halves), Multi::monomial(middle.collect()))
    }

    /// The real function that differs from a polynomial in these variables by a constant and a phase, if there is one.
    pub fn real_form(&self, poly: &Multi) -> Option<Scalar> {
        let centred = self.centred(poly);
        let conjugate = centred.conj();
        if conjugate == centred {
            return Some(centred);
        }
        let sum = &centred + &conjugate;
        if sum.is_zero() {
            return Some(centred * Scalar::i());
        }
        crate::conditions::quietly(|| (conjugate * centred.inv()?).is_algebraic().then_some(sum))
    }

    /// The factors of the numerator and, with negative exponents, of the denominator; pure phases are left out.
    pub fn factors(&self, split: impl Fn(&Multi) -> Vec<(Multi, usize)>) -> Vec<(Multi, i64)> {
        let side = |poly: &Multi, sign: i64| split(poly).into_iter().map(move |(f, count)| (f, sign * count as i64));
        let is_phase = |f: &Multi| {
            f.len() == 1 && f.variables().iter().all(|&v| !matches!(self.variables[v].base, Base::Plain(_)))
        };
        side(&self.numerator, 1).chain(side(&self.denominator, -1)).filter(|(f, _)| !is_phase(f)).collect()
    }

    /// The function divided by the given powers.
    pub fn cofactor(&self, powers: &[(Scalar, i64)]) -> Option<Scalar> {
        let whole = Scalar(Repr::Fraction(self.clone().into()));
        crate::conditions::quietly(|| powers.iter().try_fold(whole, |rest, (f, e)| Some(rest * f.pow(&(-e).into())?)))
    }
}
