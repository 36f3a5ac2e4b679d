//! Polynomials with symbolic coefficients, seen as polynomials in all variables at once.

use super::{Fraction, Variable};
use crate::multivariate::Multi;
use crate::scalar::Repr;
use crate::{Poly, Scalar};

/// Polynomials with their denominators cleared. Their own variable comes after those of the coefficients.
pub(crate) struct Lifted {
    variables: Vec<Variable>,
    polys: Vec<Multi>,
}

impl Lifted {
    /// `None` if a coefficient has a square root, or if decimal angles may be related.
    pub fn new(polys: &[&Poly]) -> Option<Lifted> {
        Lifted::treating_decimals_as_free(polys)
            .filter(|lifted| lifted.variables.iter().filter(|variable| variable.symbol().is_none()).count() <= 1)
    }

    fn treating_decimals_as_free(polys: &[&Poly]) -> Option<Lifted> {
        let all: Vec<Variable> =
            polys.iter().flat_map(|poly| poly.coefficients()).flat_map(Scalar::variables).collect();
        let variables = Variable::common(&all);
        let arity = variables.len();
        let one = Multi::constant(arity, Scalar::one());
        let parts = |c: &Scalar| match &c.0 {
            Repr::Radical(_) => None,
            Repr::Fraction(fraction) => {
                Some(fraction.over(&variables).into_owned()).map(|f| (f.numerator, f.denominator))
            }
            _ => Some((one.scale(c), one.clone())),
        };
        let lift = |poly: &&Poly| {
            let fractions: Vec<(Multi, Multi)> = poly.coefficients().iter().map(parts).collect::<Option<_>>()?;
            let common = fractions.iter().fold(one.clone(), |all, (_, own)| own.over(&all.gcd(own)) * all);
            let terms = fractions.iter().zip(0..).map(|((numerator, denominator), k)| {
                (numerator * common.over(denominator)).rename(arity + 1, |exponents| [exponents, &[k][..]].concat())
            });
            terms.reduce(|sum, term| sum + term)
        };
        let polys = polys.iter().map(lift).collect::<Option<_>>()?;
        Some(Lifted { variables, polys })
    }

    fn lower(&self, poly: &Multi) -> Poly {
        let arity = self.variables.len();
        let coefficient = |c: &Multi| Fraction::polynomial(&self.variables, c.rename(arity, |e| e[..arity].to_vec()));
        let primitive = poly.over(&poly.content(arity));
        Poly::new(primitive.coefficients(arity).iter().map(coefficient).collect()).monic()
    }

    /// The gcd of the first two.
    pub fn gcd(&self) -> Poly {
        self.lower(&self.polys[0].gcd(&self.polys[1]))
    }

    /// Monic factors of a monic squarefree polynomial.
    pub fn factor(poly: &Poly) -> Vec<Poly> {
        if poly.coefficients().len() <= 2 {
            return vec![poly.clone()];
        }
        if let Some(lifted) = Lifted::treating_decimals_as_free(&[poly]) {
            let factors = lifted.polys[0].factor().into_iter().map(|(factor, _)| lifted.lower(&factor));
            return factors.filter(|factor| !factor.is_constant()).collect();
        }
        // The norm has one square root fewer, and each of its factors holds some of ours.
        let top = poly.coefficients().iter().filter_map(|c| Some(&c.as_radical()?.radicand)).max();
        let conjugate = poly.map(|c| match c.as_radical() {
            Some(radical) if Some(&radical.radicand) == top => &radical.plain + &radical.plain - c,
            _ => c.clone(),
        });
        let factors = (poly * conjugate).factor().into_iter().map(|(factor, _)| factor.gcd(poly));
        factors.filter(|factor| !factor.is_constant()).collect()
    }
}
