//! Greatest common divisors of polynomials with algebraic coefficients, by evaluation and interpolation (Brown).

use super::{Exponents, Multi};
use crate::{Poly, Scalar};

impl Multi {
    /// Monic, or zero if both are.
    pub fn gcd(&self, other: &Multi) -> Multi {
        if self.is_zero() || other.is_zero() {
            return (self + other).monic();
        }
        let common = Multi::monomial(self.lowest().into_iter().zip(other.lowest()).map(|(a, b)| a.min(b)).collect());
        if self.len() == 1 || other.len() == 1 {
            return common;
        }
        self.without_monomial().gcd_of_sums(&other.without_monomial()) * common
    }

    /// The gcd of the coefficients in a variable.
    pub fn content(&self, variable: usize) -> Multi {
        gcd_of_all(self.coefficients(variable))
    }

    fn gcd_of_sums(&self, other: &Multi) -> Multi {
        if self == other {
            return self.monic();
        }
        let variables = self.variables();
        let without = |v: usize| gcd_of_all([self.coefficients(v), other.coefficients(v)].concat());
        if let Some(lone) = (0..self.arity).find(|v| variables.contains(v) != (other.degree(*v) > 0)) {
            return without(lone);
        }
        if let [only] = variables[..] {
            return Multi::from_poly(self.arity, only, &self.to_poly(only).gcd(&other.to_poly(only)));
        }
        let bounds: Vec<(u32, usize)> = variables.iter().map(|&v| (self.gcd_degree_bound(other, v), v)).collect();
        if bounds.iter().all(|bound| bound.0 == 0) {
            return self.one();
        }
        for (divisor, multiple) in [(self, other), (other, self)] {
            if bounds.iter().all(|&(bound, v)| bound == divisor.degree(v)) && multiple.is_multiple_of(divisor) {
                return divisor.monic();
            }
        }
        match bounds.iter().fold(bounds[0], |least, bound| least.min(*bound)) {
            (0, variable) => without(variable),
            (_, variable) => self.interpolate_gcd(other, variable),
        }
    }

    /// The degree of the gcd at a point that keeps this polynomial's degree.
    fn gcd_degree_bound(&self, other: &Multi, variable: usize) -> u32 {
        let at = |attempt: usize| {
            let value = |v: usize| Scalar::from(((v + 2) * (v + 3 + attempt) * (attempt + 1) % 97 + 2) as i64);
            let image =
                Some(self.restrict(variable, value)).filter(|f| f.degree() == Some(self.degree(variable) as usize))?;
            Some(image.gcd(&other.restrict(variable, value)).degree()? as u32)
        };
        (0..8).find_map(at).unwrap_or(self.degree(variable))
    }

    /// Splits off the factor that holds only `variable`.
    fn split_content(&self, variable: usize) -> (Poly, Multi) {
        let content =
            self.polys(variable).values().fold(Poly::zero(), |g, f| if g.degree() == Some(0) { g } else { g.gcd(f) });
        let rest = self.over(&Multi::from_poly(self.arity, variable, &content));
        (content, rest)
    }

    fn interpolate_gcd(&self, other: &Multi, variable: usize) -> Multi {
        let lift = |poly: &Poly| Multi::from_poly(self.arity, variable, poly);
        let ((content_a, a), (content_b, b)) = (self.split_content(variable), other.split_content(variable));
        let leading = |f: &Multi| f.polys(variable).pop_last().unwrap_or_default().1;
        // A multiple of the gcd's leading coefficient; it fixes the scale of each image.
        let scale = leading(&a).gcd(&leading(&b));
        let (mut shape, mut sum, mut nodes) = (None::<Exponents>, lift(&Poly::zero()), Poly::one());
        for point in (1..).flat_map(|k| [k, -k]).map(Scalar::from).filter(|point| !scale.evaluate(point).is_zero()) {
            let image = a.evaluate(variable, &point).gcd(&b.evaluate(variable, &point)).scale(&scale.evaluate(&point));
            let lead = image.terms.keys().next_back().cloned();
            if shape.is_none() || lead < shape {
                (shape, sum, nodes) = (lead, lift(&Poly::zero()), Poly::one());
            } else if lead > shape {
                continue;
            }
            let error = image - sum.evaluate(variable, &point);
            if error.is_zero() {
                let candidate = sum.split_content(variable).1;
                if a.is_multiple_of(&candidate) && b.is_multiple_of(&candidate) {
                    return (candidate * lift(&content_a.gcd(&content_b))).monic();
                }
            }
            sum += error * lift(&nodes.scale(&nodes.evaluate(&point).inv().unwrap_or_default()));
            nodes *= Poly::linear(&point);
        }
        unreachable!("only finitely many points are unlucky")
    }
}

fn gcd_of_all(mut polys: Vec<Multi>) -> Multi {
    polys.sort_by_key(Multi::len);
    let zero = Multi::new(polys[0].arity, []);
    polys.iter().fold(zero, |g, f| if g.is_constant() && !g.is_zero() { g } else { g.gcd(f) })
}
