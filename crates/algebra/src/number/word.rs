//! Sums and products of short [`Surd`]s in machine words: the hot path of most programs. `None` on overflow.

use super::rational::gcd_u64;
use super::surd::Surd;
use crate::scalar::Repr;
use crate::{Rational, Scalar};

const CAPACITY: usize = 8;

/// Pairs of a radicand and an integer, in no order.
#[derive(Default)]
struct Terms {
    items: [(i64, i64); CAPACITY],
    len: usize,
}

impl Terms {
    fn of(surd: &Surd) -> Option<Terms> {
        let mut terms = Terms { len: surd.terms.len(), ..Terms::default() };
        for (slot, (radicand, n)) in terms.items.get_mut(..surd.terms.len())?.iter_mut().zip(&surd.terms) {
            *slot = (i32::try_from(*radicand).ok()?.into(), n.to_i64()?);
        }
        Some(terms)
    }

    fn items(&self) -> &[(i64, i64)] {
        &self.items[..self.len]
    }

    fn accumulate(&mut self, radicand: i64, value: i64) -> Option<()> {
        match self.items[..self.len].iter_mut().find(|item| item.0 == radicand) {
            Some(item) => item.1 = item.1.checked_add(value)?,
            None => {
                *self.items.get_mut(self.len)? = (radicand, value);
                self.len += 1;
            }
        }
        Some(())
    }

    fn over(mut self, denominator: i64) -> Scalar {
        self.items[..self.len].sort_unstable();
        let nonzero = || self.items().iter().filter(|item| item.1 != 0);
        if nonzero().all(|item| item.0 == 1) {
            return nonzero().next().map_or(Scalar::zero(), |item| Scalar::ratio(item.1, denominator));
        }
        let common = nonzero().fold(denominator as u64, |all, item| gcd_u64(all, item.1.unsigned_abs())) as i64;
        let reduce = |n: i64| Rational::from(if common == 1 { n } else { n / common });
        let mut terms = Vec::with_capacity(self.len);
        terms.extend(nonzero().map(|&(radicand, n)| (radicand.into(), reduce(n))));
        Scalar(Repr::Surd(Surd { terms, denominator: reduce(denominator) }.into()))
    }
}

pub(super) fn add(x: &Surd, y: &Surd) -> Option<Scalar> {
    let (b, d) = (x.denominator.to_i64()?, y.denominator.to_i64()?);
    let shared = if b == d { b } else { gcd_u64(b as u64, d as u64) as i64 };
    let (left, right) = if b == d { (1, 1) } else { (d / shared, b / shared) };
    let mut sum = Terms::of(x)?;
    for item in &mut sum.items[..sum.len] {
        item.1 = item.1.checked_mul(left)?;
    }
    for &(radicand, n) in Terms::of(y)?.items() {
        sum.accumulate(radicand, n.checked_mul(right)?)?;
    }
    Some(sum.over(b.checked_mul(left)?))
}

pub(super) fn multiply(x: &Surd, y: &Surd) -> Option<Scalar> {
    let denominator = x.denominator.to_i64()?.checked_mul(y.denominator.to_i64()?)?;
    let (left, right, mut product) = (Terms::of(x)?, Terms::of(y)?, Terms::default());
    for &(a, m) in left.items() {
        for &(b, n) in right.items() {
            let (common, radicand) = match gcd_u64(a.unsigned_abs(), b.unsigned_abs()) as i64 {
                1 => (1, a * b),
                common if a.abs() == b.abs() => (common, (a * b).signum()),
                common => (common, a * b / (common * common)),
            };
            let factor = if a < 0 && b < 0 { -common } else { common };
            product.accumulate(radicand, m.checked_mul(n)?.checked_mul(factor)?)?;
        }
    }
    Some(product.over(denominator))
}
