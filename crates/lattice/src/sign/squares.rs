//! Certificates by completing squares.

use super::prover::{Goal, Prover};
use super::{Sign, search};
use crate::{ExpPoly, Monomial, Reg};
use qsym_algebra::{Rational, Scalar};

/// The most terms of a square root.
const LONGEST_ROOT: usize = 40;

/// [c, b, a] with f = a·x² + b·x + c and none of them depending on x.
fn as_quadratic(f: &ExpPoly, x: Reg) -> Option<[ExpPoly; 3]> {
    let mut parts: [ExpPoly; 3] = Default::default();
    for (monomial, c) in f.terms() {
        let (own, rest) = monomial.split(|reg| reg == x).filter(|split| split.0.is_polynomial())?;
        parts.get_mut(own.degree() as usize)?.add_term(rest, c.clone());
    }
    (!parts[2].is_zero()).then_some(parts)
}

/// Graded, so that the leading term of a product is the product of the leading terms.
fn leading(f: &ExpPoly) -> Option<(&Monomial, &Scalar)> {
    f.terms().max_by(|a, b| {
        a.0.degree().cmp(&b.0.degree()).then_with(|| a.0.powers().iter().rev().cmp(b.0.powers().iter().rev()))
    })
}

/// The monomial with a positive base whose square this is.
fn square_root(monomial: &Monomial) -> Option<Monomial> {
    let powers = monomial.powers().iter().map(|(reg, k)| k.is_multiple_of(2).then(|| Monomial::power(*reg, k / 2)));
    let root = |base: &Scalar| base.as_rational()?.exact_root(2).map(Scalar::from);
    let bases = monomial.bases().iter().map(|(reg, base)| Some(Monomial::exponential(*reg, root(base)?)));
    powers.chain(bases).try_fold(Monomial::one(), |product, factor| Some(product.times(&factor?)))
}

impl Prover {
    /// a·x² + b·x + c ≥ 0 if a, c and 4ac − b² are.
    pub fn by_discriminant(&mut self, goal: &Goal) -> Option<Sign> {
        for x in goal.f.registers() {
            let Some([c, b, a]) = as_quadratic(&goal.f, x) else { continue };
            let is_convex = self.proves(&Goal { strict: true, ..goal.of(a.clone()) })
                || (self.proves(&Goal { strict: false, ..goal.of(a.clone()) }) && self.proves(&goal.of(c.clone())));
            if !is_convex {
                continue;
            }
            match self.decide(&goal.of((&a * &c).scale(&Scalar::from(4)) - &b * &b)) {
                Sign::Proved(_) => return Some(Sign::Proved("by completing a square".into())),
                // Here the parabola has real roots, and an integer may lie between them.
                Sign::Refuted(hint) => {
                    if let Some(point) = search::around(goal, &hint, x) {
                        return Some(Sign::Refuted(point));
                    }
                }
                Sign::Unknown(_) => {}
            }
        }
        None
    }

    /// Takes away the square that matches the most leading terms.
    pub fn by_square(&mut self, goal: &Goal) -> Option<Sign> {
        let (top, weight) = leading(&goal.f)
            .filter(|(top, weight)| top.degree() > 0 && weight.sign().is_some_and(|sign| sign.is_gt()))?;
        let first = square_root(top)?;
        let half = weight.inv()?.scale(&Rational::new(1, 2));
        let mut root = ExpPoly::term(first.clone(), Scalar::one());
        for _ in 0..LONGEST_ROOT {
            let rest = &goal.f - root.pow(2).scale(weight);
            let divisible: ExpPoly = rest
                .terms()
                .filter_map(|(m, c)| Some((m.divide(&first)?, c * &half)))
                .filter(|term| term.0.degree() <= first.degree())
                .collect();
            match leading(&divisible) {
                Some((monomial, c)) => root.add_term(monomial.clone(), c.clone()),
                None => {
                    return match self.decide(&goal.of(rest)) {
                        Sign::Proved(_) => Some(Sign::Proved("as a square plus a nonnegative rest".into())),
                        Sign::Refuted(hint) => goal
                            .f
                            .registers()
                            .into_iter()
                            .find_map(|x| search::around(goal, &hint, x))
                            .map(Sign::Refuted),
                        Sign::Unknown(_) => None,
                    };
                }
            }
        }
        None
    }
}
