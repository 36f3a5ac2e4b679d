//! The symbols of a number, and putting values in their place.

use std::collections::BTreeMap;

use super::{Base, Fraction, Terms, Variable};
use crate::multivariate::{Exponents, Multi};
use crate::scalar::Repr;
use crate::{Angle, Rational, Scalar, Symbol};

impl Scalar {
    pub fn symbol(symbol: &Symbol) -> Scalar {
        Variable { base: Base::Plain(symbol.clone()), unit: Rational::one() }.value()
    }

    fn any_variable(&self, test: &mut impl FnMut(&Variable) -> bool) -> bool {
        match &self.0 {
            Repr::Fraction(fraction) => fraction.variables.iter().any(test),
            Repr::Radical(r) => [&r.radicand, &r.plain, &r.factor].into_iter().any(|part| part.any_variable(test)),
            _ => false,
        }
    }

    /// Sorted, with units that serve every occurrence.
    pub(crate) fn variables(&self) -> Vec<Variable> {
        let mut all = Vec::new();
        self.any_variable(&mut |variable| {
            all.push(variable.clone());
            false
        });
        Variable::common(&all)
    }

    /// Whether it has free symbols. A decimal angle is not one.
    pub fn has_symbols(&self) -> bool {
        self.any_variable(&mut |variable| variable.symbol().is_some())
    }

    pub(crate) fn has_decimals(&self) -> bool {
        self.any_variable(&mut |variable| variable.symbol().is_none())
    }

    pub(crate) fn decimal_count(&self) -> usize {
        self.variables().iter().filter(|variable| variable.symbol().is_none()).count()
    }

    /// The decimal angles that serve it as symbols.
    pub fn decimal_angles(&self) -> Vec<Scalar> {
        let angle =
            |variable: &Variable| if let Base::Decimal(angle) = &variable.base { Some(angle.clone()) } else { None };
        self.variables().iter().filter_map(angle).collect()
    }

    /// The free symbols, sorted.
    pub fn symbols(&self) -> Vec<Symbol> {
        let mut symbols: Vec<Symbol> = self.variables().iter().filter_map(Variable::symbol).cloned().collect();
        symbols.sort();
        symbols.dedup();
        symbols
    }

    /// Whether the symbol occurs under a cosine, sine or exponential.
    pub fn uses_as_angle(&self, symbol: &Symbol) -> bool {
        self.any_variable(&mut |variable| matches!(&variable.base, Base::Phase(own) if own == symbol))
    }

    /// `None` at a pole, or if the value does not fit the place: an angle must be real.
    pub fn substitute(&self, symbol: &Symbol, value: &Scalar) -> Option<Scalar> {
        let angle = self.uses_as_angle(symbol).then(|| Angle::from(value.clone())).flatten();
        self.replace(symbol, Some(value), angle.as_ref())
    }

    /// `None` at a pole, or if π or an arc would stand outside a cosine, sine or exponential.
    pub fn substitute_angle(&self, symbol: &Symbol, value: &Angle) -> Option<Scalar> {
        self.replace(symbol, value.as_scalar().as_ref(), Some(value))
    }

    fn replace(&self, symbol: &Symbol, number: Option<&Scalar>, angle: Option<&Angle>) -> Option<Scalar> {
        if !self.any_variable(&mut |variable| variable.symbol() == Some(symbol)) {
            return Some(self.clone());
        }
        match &self.0 {
            Repr::Radical(radical) => {
                let replace = |part: &Scalar| part.replace(symbol, number, angle);
                Some(replace(&radical.plain)? + replace(&radical.factor)? * replace(&radical.radicand)?.sqrt()?)
            }
            Repr::Fraction(fraction) => {
                let value = |variable: &Variable| match &variable.base {
                    Base::Plain(own) if own == symbol => number.cloned(),
                    Base::Phase(own) if own == symbol => Some(angle?.scale(&variable.unit).exp_i()),
                    _ => Some(variable.value()),
                };
                let values: Vec<Scalar> = fraction.variables.iter().map(value).collect::<Option<_>>()?;
                Some(evaluate(&fraction.numerator, &values) * evaluate(&fraction.denominator, &values).inv()?)
            }
            _ => Some(self.clone()),
        }
    }

    /// Coprime numerator and denominator as polynomials in the given symbols, terms in ascending lexicographic order.
    /// `None` if one of them stands under a root or in an angle.
    pub fn fraction_in(&self, symbols: &[Symbol]) -> Option<(Terms, Terms)> {
        let terms = |poly: Multi| poly.terms().map(|(exponents, c)| (exponents.clone(), c.clone())).collect();
        let denominator = self.denominator_in(symbols)?;
        Some((terms((self * &denominator).polynomial_in(symbols)?), terms(denominator.polynomial_in(symbols)?)))
    }

    /// The least polynomial whose product with the number is a polynomial in the symbols.
    fn denominator_in(&self, symbols: &[Symbol]) -> Option<Scalar> {
        match &self.0 {
            Repr::Radical(radical) => {
                let first = radical.plain.denominator_in(symbols)?;
                Some((&radical.factor * &first).denominator_in(symbols)? * first)
            }
            Repr::Fraction(fraction) => {
                let chosen = fraction.positions(symbols)?;
                let content =
                    chosen.into_iter().flatten().fold(fraction.denominator.clone(), |rest, v| rest.content(v));
                Some(Fraction::polynomial(&fraction.variables, fraction.denominator.over(&content)))
            }
            _ => Some(Scalar::one()),
        }
    }

    fn polynomial_in(&self, symbols: &[Symbol]) -> Option<Multi> {
        match &self.0 {
            Repr::Radical(r) if r.radicand.symbols().iter().any(|symbol| symbols.contains(symbol)) => None,
            Repr::Radical(r) => {
                Some(r.plain.polynomial_in(symbols)? + r.factor.polynomial_in(symbols)?.scale(&r.root()))
            }
            Repr::Fraction(fraction) => {
                let chosen = fraction.positions(symbols)?;
                let mut groups: BTreeMap<Exponents, Vec<(Exponents, Scalar)>> = BTreeMap::new();
                for (exponents, c) in fraction.numerator.terms() {
                    let mut rest = exponents.clone();
                    let own = chosen.iter().map(|v| v.map_or(0, |v| std::mem::take(&mut rest[v]))).collect();
                    groups.entry(own).or_default().push((rest, c.clone()));
                }
                let coefficient = |terms| {
                    let numerator = Multi::new(fraction.variables.len(), terms);
                    Fraction::cancelled(&fraction.variables, numerator, fraction.denominator.clone())
                };
                Some(Multi::new(symbols.len(), groups.into_iter().map(|(own, terms)| (own, coefficient(terms)))))
            }
            _ => Some(Multi::constant(symbols.len(), self.clone())),
        }
    }

    /// `(c, θ)`, if the number is c·exp(iθ) with an algebraic c.
    pub(crate) fn as_phase(&self) -> Option<(Scalar, Angle)> {
        let Repr::Fraction(fraction) = &self.0 else {
            return self.is_algebraic().then(|| (self.clone(), Angle::zero()));
        };
        let angles: Vec<Angle> = fraction.variables.iter().map(Variable::angle).collect::<Option<_>>()?;
        let total = |poly: &Multi| -> Option<Angle> {
            (poly.len() == 1)
                .then(|| angles.iter().zip(poly.lowest()).map(|(a, e)| a.scale(&i64::from(e).into())).sum())
        };
        Some((fraction.numerator.leading(), total(&fraction.numerator)? - total(&fraction.denominator)?))
    }
}

impl Fraction {
    /// The variable of each symbol that occurs. `None` if one occurs as an angle.
    fn positions(&self, symbols: &[Symbol]) -> Option<Vec<Option<usize>>> {
        let find = |base: Base| self.variables.iter().position(|variable| variable.base == base);
        symbols.iter().map(|s| find(Base::Phase(s.clone())).is_none().then(|| find(Base::Plain(s.clone())))).collect()
    }
}

/// By Horner's rule, from the last variable to the first.
fn evaluate(poly: &Multi, values: &[Scalar]) -> Scalar {
    match values.split_last() {
        Some((last, rest)) if !poly.is_zero() => {
            poly.coefficients(rest.len()).iter().rev().fold(Scalar::zero(), |sum, c| sum * last + evaluate(c, rest))
        }
        _ => poly.leading(),
    }
}
