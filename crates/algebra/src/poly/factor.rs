//! Factors polynomials: over a number field by Trager's norms, which are factored over ℚ.

use crate::number::field::Field;
use crate::number::tower::mean;
use crate::symbolic::Lifted;
use crate::{Poly, Rational, Scalar, limit};

/// The greatest degree of a polynomial that is factored over ℚ.
const MAX_FACTOR_DEGREE: usize = 256;

fn check_factor_degree(degree: usize) {
    if degree > MAX_FACTOR_DEGREE {
        limit::exceed(format!("a polynomial of degree above {MAX_FACTOR_DEGREE} would have to be factored"));
    }
}

impl Poly {
    /// Monic, squarefree and pairwise coprime factors with their multiplicities, lowest degree first.
    /// They are irreducible over the field of the coefficients where that is in reach.
    pub fn factor(&self) -> Vec<(Poly, usize)> {
        let field = self.is_algebraic().then(|| limit::attempt(|| Field::of(self.monic().coefficients()))).flatten();
        let mut factors = Vec::new();
        for (part, multiplicity) in self.squarefree_factors() {
            let split = limit::attempt(|| match &field {
                Some(field) => field.factor_within_reach(&part.map(|c| field.convert(c))),
                None => Lifted::factor(&part),
            });
            factors.extend(split.unwrap_or(vec![part]).into_iter().map(|factor| (factor, multiplicity)));
        }
        factors.sort_by(|(a, _), (b, _)| a.degree().cmp(&b.degree()).then_with(|| a.cmp(b)));
        factors
    }

    /// Σ λᵏ over the roots of a monic polynomial, for k below `count`, by Newton's identities.
    pub fn power_sums(&self, count: usize) -> Vec<Scalar> {
        let degree = self.degree().unwrap_or(0);
        let mut sums = vec![Scalar::from(degree as i64)];
        for k in 1..count {
            limit::poll();
            let earlier: Scalar = (1..k.min(degree + 1)).map(|j| &self.0[degree - j] * &sums[k - j]).sum();
            let own = degree.checked_sub(k).map_or(Scalar::zero(), |j| self.0[j].scale(&(k as i64).into()));
            sums.push(-(earlier + own));
        }
        sums.truncate(count);
        sums
    }

    fn is_rational(&self) -> bool {
        self.0.iter().all(|c| c.as_rational().is_some())
    }

    /// The irreducible factors of a monic squarefree polynomial with rational coefficients.
    fn factor_over_rationals(&self) -> Vec<Poly> {
        if self.0.len() <= 2 {
            return vec![self.clone()];
        }
        check_factor_degree(self.0.len() - 1);
        super::zassenhaus::factor(&self.0.iter().filter_map(Scalar::as_rational).cloned().collect::<Vec<_>>())
    }
}

impl Field {
    /// The irreducible factors of a monic squarefree polynomial whose coefficients are members.
    pub fn factor(&self, poly: &Poly) -> Vec<Poly> {
        match poly.coefficients() {
            [c, b, _] => {
                let centre = b.scale(&Rational::new(-1, 2));
                match self.square_root(&(&centre * &centre - c), false) {
                    Some(root) => vec![Poly::linear(&(&centre + &root)), Poly::linear(&(centre - root))],
                    None => vec![poly.clone()],
                }
            }
            [_, _, _, _, ..] if poly.is_rational() => {
                let stays =
                    |f: &Poly| Rational::from(f.0.len() as i64 - 1).gcd(&(self.degree() as i64).into()).is_one();
                let split = |f: Poly| match f.degree() {
                    _ if stays(&f) => vec![f],
                    Some(2) => self.factor(&f),
                    _ => self.factor_by_norm(&f),
                };
                poly.factor_over_rationals().into_iter().flat_map(split).collect()
            }
            [_, _, _, _, ..] => self.factor_by_norm(poly),
            _ => vec![poly.clone()],
        }
    }

    /// As [`Field::factor`], but leaves whole what is too large.
    pub fn factor_within_reach(&self, poly: &Poly) -> Vec<Poly> {
        limit::attempt(|| self.factor(poly)).unwrap_or_else(|| vec![poly.clone()])
    }

    /// Once a shift of the roots makes the norm squarefree, each of its factors over ℚ holds one factor over the field.
    pub fn factor_by_norm(&self, poly: &Poly) -> Vec<Poly> {
        check_factor_degree(self.degree() * (poly.0.len() - 1));
        let generators = self.generators();
        for base in 0.. {
            let weight = Rational::from(base);
            let shift = generators.iter().fold(Scalar::zero(), |sum, generator| (sum + generator).scale(&weight));
            let shifted = poly.compose(&Poly::linear(&shift));
            let norm = self.norm(&shifted);
            if norm.gcd(&norm.derivative()).is_constant() {
                return match &norm.factor_over_rationals()[..] {
                    [_] => vec![poly.clone()],
                    factors => factors.iter().map(|f| f.gcd(&shifted).compose(&Poly::linear(&-&shift))).collect(),
                };
            }
        }
        unreachable!("only finitely many shifts fail")
    }

    /// The product of the conjugates of a monic polynomial, from the traces of its power sums.
    pub fn norm(&self, poly: &Poly) -> Poly {
        let field_degree = Rational::from(self.degree() as i64);
        let degree = self.degree() * (poly.0.len() - 1);
        let sums: Vec<Rational> = poly.power_sums(degree + 1).iter().map(|sum| mean(sum) * &field_degree).collect();
        let mut descending = vec![Rational::one()];
        for k in 1..=degree {
            let total: Rational = (1..=k).map(|j| &descending[k - j] * &sums[j]).sum();
            descending.push(total / Rational::from(-(k as i64)));
        }
        Poly::new(descending.into_iter().rev().map(Scalar::from).collect())
    }
}

impl Scalar {
    /// The monic minimal polynomial over ℚ of an algebraic number.
    pub fn minimal_polynomial(&self) -> Option<Poly> {
        self.is_algebraic().then(|| Field::of([self]).norm(&Poly::linear(self)).squarefree_part())
    }
}
