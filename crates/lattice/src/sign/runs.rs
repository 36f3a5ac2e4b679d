//! All sign changes of f(n) = Σ pᵢ(n)·bᵢⁿ with positive bases, over the integers.
//!
//! This is Rolle's theorem for sequences. For one of the bases b, f(n + 1) − b·f(n) has lower order, and f(n)/bⁿ is
//! monotone wherever that keeps its sign; so bisection finds each change of sign.

use crate::{Affine, Constraint, ExpPoly, Point, Reg};
use qsym_algebra::{Rational, limit};
use std::cmp::Ordering;

/// The highest order of recurrence that is taken apart.
const HIGHEST_ORDER: usize = 200;

/// Consecutive integers. `None` is no bound.
#[derive(Clone, Debug)]
pub(super) struct Range {
    pub lower: Option<Rational>,
    pub upper: Option<Rational>,
}

impl Range {
    pub fn is_empty(&self) -> bool {
        matches!((&self.lower, &self.upper), (Some(lower), Some(upper)) if lower > upper)
    }

    /// That the value of `form` is in the range.
    pub fn holding(&self, form: &Affine) -> Vec<Constraint> {
        let above = self.lower.iter().map(|lower| form.shifted(&-lower));
        above.chain(self.upper.iter().map(|upper| (-form).shifted(upper))).map(Constraint::NonNegative).collect()
    }
}

/// The maximal ranges of constant sign, in increasing order. `None` if a sign is out of reach.
pub(super) fn runs(f: &ExpPoly, reg: Reg, range: &Range) -> Option<Vec<(Range, Ordering)>> {
    limit::poll();
    let sequence = Sequence { f, reg };
    if range.is_empty() {
        return Some(Vec::new());
    }
    if let Some(sign) = f.terms().all(|term| term.0.powers().is_empty()).then(|| common_sign(f)).flatten() {
        return Some(vec![(range.clone(), sign)]);
    }
    if f.recurrence_order() > HIGHEST_ORDER || (f.terms().len() == 1 && f.degree() == 0) {
        return None;
    }
    let one = Rational::one();
    let base = f.terms().next()?.0.base_of(reg);
    let difference = f.replace(reg, Affine::var(reg).shifted(&one)) - f.scale(&base);
    let mut result: Vec<(Range, Ordering)> = Vec::new();
    // The differences on lower..upper − 1 tie together the values on lower..upper, so these ranges need no overlap.
    for (monotone, _) in runs(&difference, reg, range)? {
        let mut lower = monotone.lower.clone();
        let last = sequence.sign_at_end(&monotone.upper, true)?;
        loop {
            let sign = sequence.sign_at_end(&lower, false)?;
            let upper = if sign == last {
                monotone.upper.clone()
            } else {
                Some(sequence.last_with(sign, &lower, &monotone.upper)?)
            };
            match result.last_mut() {
                Some((previous, previous_sign)) if *previous_sign == sign => previous.upper = upper.clone(),
                _ => result.push((Range { lower, upper: upper.clone() }, sign)),
            }
            if sign == last {
                break;
            }
            lower = upper.map(|upper| upper + &one);
        }
    }
    Some(result)
}

/// The sign that all coefficients share.
fn common_sign(f: &ExpPoly) -> Option<Ordering> {
    let mut signs = f.terms().map(|term| term.1.sign());
    let first = signs.next().unwrap_or(Some(Ordering::Equal))?;
    signs.all(|sign| sign == Some(first)).then_some(first)
}

struct Sequence<'a> {
    f: &'a ExpPoly,
    reg: Reg,
}

impl Sequence<'_> {
    fn sign(&self, n: &Rational) -> Option<Ordering> {
        limit::poll();
        self.f.sign_at(&Point::from([(self.reg, n.clone())]))
    }

    /// The sign at an end of a range: that of the dominant term if the end is infinite.
    fn sign_at_end(&self, end: &Option<Rational>, upper: bool) -> Option<Ordering> {
        if let Some(n) = end {
            return self.sign(n);
        }
        let (_, weight) = if upper {
            self.f.dominant(self.reg)
        } else {
            self.f.replace(self.reg, -Affine::var(self.reg)).dominant(self.reg)
        }?;
        weight.as_constant()?.sign()
    }

    /// The last n with the given sign, in a range on which the sign is monotone, starts so and ends otherwise.
    fn last_with(&self, sign: Ordering, lower: &Option<Rational>, upper: &Option<Rational>) -> Option<Rational> {
        let (mut inside, mut outside) = (lower.clone(), upper.clone());
        let mut step = Rational::one();
        loop {
            // Gallop before bisecting: a change is usually near, and values far out cost more.
            let probe = match (&inside, &outside) {
                (Some(inside), Some(outside)) => {
                    let half = ((outside - inside) / Rational::from(2)).floor();
                    if half.is_zero() {
                        return Some(inside.clone());
                    }
                    inside + half.min(step.clone())
                }
                (Some(inside), None) => inside + &step,
                (None, Some(outside)) => outside - &step,
                (None, None) => Rational::zero(),
            };
            let side = if self.sign(&probe)? == sign { &mut inside } else { &mut outside };
            *side = Some(probe);
            step *= Rational::from(2);
        }
    }
}
