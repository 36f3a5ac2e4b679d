//! Factors polynomials with algebraic coefficients: contents, repeated factors, then Hensel lifting from a point.

use super::Multi;
use crate::number::field::Field;
use crate::{Poly, Scalar, limit};

/// Lifting tries subsets of the factors of an image, so it stops at this many.
const MAX_IMAGE_FACTORS: usize = 10;

impl Multi {
    /// Monic, squarefree and pairwise coprime factors with multiplicities. In each, every irreducible factor holds
    /// all of its variables.
    pub fn squarefree_factors(&self) -> Vec<(Multi, usize)> {
        let variables = self.variables();
        let Some(&main) = variables.first() else { return Vec::new() };
        let power = self.lowest()[main];
        if power > 0 {
            let x = Multi::from_poly(self.arity, main, &Poly::monomial(Scalar::one(), 1));
            let rest = self.over(&x.rename(self.arity, |e| e.iter().map(|e| e * power).collect()));
            return [vec![(x, power as usize)], rest.squarefree_factors()].concat();
        }
        if let Some(content) = variables.iter().map(|&v| self.content(v)).find(|content| !content.is_constant()) {
            return [content.squarefree_factors(), self.over(&content).squarefree_factors()].concat();
        }
        let mut repeated = self.gcd(&self.derivative(main));
        let (mut distinct, mut factors) = (self.over(&repeated), Vec::new());
        for multiplicity in 1.. {
            if distinct.is_constant() {
                break;
            }
            let higher = distinct.gcd(&repeated);
            factors.extend(Some((distinct.over(&higher).monic(), multiplicity)).filter(|f| !f.0.is_constant()));
            (repeated, distinct) = (repeated.over(&higher), higher);
        }
        factors
    }

    /// As [`Multi::squarefree_factors`], and irreducible over the field of the coefficients where that is in reach.
    pub fn factor(&self) -> Vec<(Multi, usize)> {
        let split = |(part, multiplicity): (Multi, usize)| {
            let factors = limit::attempt(|| part.irreducible_factors(&Field::of(part.terms.values())));
            factors.unwrap_or(vec![part]).into_iter().map(move |factor| (factor, multiplicity))
        };
        self.squarefree_factors().into_iter().flat_map(split).collect()
    }

    fn irreducible_factors(&self, field: &Field) -> Vec<Multi> {
        let variables = self.variables();
        let factor = |poly: &Poly| field.factor_within_reach(&poly.monic().map(|c| field.convert(c)));
        let Some(&main) = variables.iter().min_by_key(|&&v| self.degree(v)).filter(|&&v| self.degree(v) > 1) else {
            return vec![self.monic()];
        };
        if variables.len() == 1 {
            return factor(&self.to_poly(main)).iter().map(|f| Multi::from_poly(self.arity, main, f)).collect();
        }
        let coordinate =
            |attempt: usize, v: usize| Scalar::from(((attempt + 1) * (v + 2) * (v + 3) / 2 % 31) as i64 - 1);
        let usable = |attempt: usize| {
            let image = self.restrict(main, |v| coordinate(attempt, v));
            let keeps_degree = image.degree() == Some(self.degree(main) as usize);
            (keeps_degree && image.gcd(&image.derivative()).is_constant()).then(|| (attempt, factor(&image)))
        };
        let best = (0..20).filter_map(usable).take(2).min_by_key(|(_, factors)| factors.len());
        let split = best
            .filter(|(_, factors)| (2..=MAX_IMAGE_FACTORS).contains(&factors.len()))
            .and_then(|(attempt, factors)| self.find_factor(main, |v| coordinate(attempt, v), &factors));
        match split {
            Some(divisor) => {
                [divisor.irreducible_factors(field), self.over(&divisor).irreducible_factors(field)].concat()
            }
            None => vec![self.monic()],
        }
    }

    /// A proper factor, from the monic factors of the image at a point.
    fn find_factor(&self, main: usize, point: impl Fn(usize) -> Scalar, images: &[Poly]) -> Option<Multi> {
        let shift = |f: &Multi, sign: i64| {
            let by = |v: usize| Multi::from_poly(self.arity, v, &Poly::linear(&point(v).scale(&(-sign).into())));
            f.variables().into_iter().filter(|&v| v != main).fold(f.clone(), |f, v| f.substitute(v, &by(v), &f.one()))
        };
        // With x/leading for x it becomes monic, and so do its factors.
        let centred = shift(self, 1);
        let leading = centred.coefficients(main).pop()?;
        let x = Multi::from_poly(self.arity, main, &Poly::monomial(Scalar::one(), 1));
        let monic = centred.substitute(main, &x, &leading).over(&leading);
        let stretch = Poly::monomial(leading.to_poly(main).leading().inv()?, 1);
        let mut subsets: Vec<u32> = (1..1 << (images.len() - 1)).collect();
        subsets.sort_by_key(|subset| subset.count_ones().min(images.len() as u32 - subset.count_ones()));
        subsets.into_iter().find_map(|subset| {
            let part =
                |side| (0..images.len()).filter(|k| subset >> k & 1 == side).map(|k| &images[k]).product::<Poly>();
            let [g, h] = [1, 0].map(|side| part(side).compose(&stretch).monic());
            let factor = monic.lift(main, &g, &h)?.substitute(main, &(&x * &leading), &self.one());
            Some(shift(&factor.over(&factor.content(main)), -1))
        })
    }

    /// The factor that is `g` at the origin, if the factorisation g·h there comes from one of the whole polynomial.
    fn lift(&self, main: usize, g: &Poly, h: &Poly) -> Option<Multi> {
        let embed = |poly: &Poly| Multi::from_poly(self.arity, main, poly);
        let order = |f: &Multi| f.coefficients(main).iter().map(Multi::total_degree).max().unwrap_or(0);
        let (h_inverse, g_inverse) = (h.inverse_modulo(g)?, g.inverse_modulo(h)?);
        let (mut left, mut right) = (embed(g), embed(h));
        while order(&left) + order(&right) <= order(self) {
            let error = (self - &left * &right).polys(main);
            let Some(lowest) = error.keys().map(|rest| rest.iter().sum::<u32>()).min() else { return Some(left) };
            for (rest, poly) in error.into_iter().filter(|(rest, _)| rest.iter().sum::<u32>() == lowest) {
                let monomial = Multi::monomial(rest);
                left += embed(&(&poly * &h_inverse).div_rem(g).1) * &monomial;
                right += embed(&(&poly * &g_inverse).div_rem(h).1) * &monomial;
            }
        }
        None
    }
}
