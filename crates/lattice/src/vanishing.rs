//! Whether an exponential polynomial is zero on a whole region.
//!
//! Along each variable it obeys a linear recurrence of known order, so that many consecutive zeros make it zero on
//! the whole line. It can therefore vanish on a region without being zero on its lattice only where that is thin.

use crate::{ExpPoly, Monomial, Point, Reg, Region};
use qsym_algebra::Rational;
use std::collections::BTreeMap;

/// The largest exponent at which a value is cheap enough to serve as a shortcut.
const NEAR: i64 = 256;
const MOST_SLICES: usize = 1100;

impl ExpPoly {
    /// Whether it is proved to be zero at every point of the region.
    pub fn vanishes_on(&self, region: &Region) -> bool {
        let mut terms = self.terms();
        match (terms.next(), terms.next()) {
            (None, _) => return true,
            (Some((monomial, _)), None) if monomial.powers().is_empty() && monomial.sums().is_empty() => return false,
            _ => {}
        }
        if region.sample().is_some_and(|point| self.is_cheap_at(&point) && !self.evaluate(&point).is_zero()) {
            return false;
        }
        let charted = self.substitute(&region.chart(self.registers()).registers);
        if charted.is_identically_zero() {
            return true;
        }
        let width = charted.thin_width();
        let slices = region.slice_once(width).or_else(|| {
            let reg = self.registers().into_iter().find(|reg| reg.is_finite() && !region.mentions(*reg))?;
            let levels = region.levels(&crate::Affine::var(reg), width).filter(|levels| levels.len() > 1)?;
            Some(levels.into_iter().map(|(_, slice)| slice).collect())
        });
        slices.is_some_and(|slices| slices.iter().all(|slice| self.vanishes_on(slice)))
    }

    /// Whether no exponent is large at the point.
    pub fn is_cheap_at(&self, point: &Point) -> bool {
        let near = |value: &Rational| value.abs() <= Rational::from(NEAR);
        self.terms().all(|(monomial, _)| {
            monomial.bases().iter().all(|(reg, _)| point.get(reg).is_none_or(near))
                && monomial.sums().iter().all(|sum| near(&sum.index.evaluate(point)))
        })
    }

    /// Whether it is zero at all integer points. Only power sums can hide that.
    pub(crate) fn is_identically_zero(&self) -> bool {
        let hidden: Option<Reg> =
            self.terms().flat_map(|term| term.0.sums()).find_map(|sum| sum.index.registers().next());
        match hidden {
            None => self.is_zero(),
            Some(reg) => {
                (0..).take(self.recurrence_order()).all(|n| self.at(reg, Rational::from(n)).is_identically_zero())
            }
        }
    }

    /// The width up to which a region is worth slicing, since the terms may be dependent on it.
    pub(crate) fn thin_width(&self) -> usize {
        self.recurrence_order().min(MOST_SLICES)
    }

    /// A bound on the order of a linear recurrence that it obeys along any line, saturating.
    pub(crate) fn recurrence_order(&self) -> usize {
        let mut degrees: BTreeMap<Monomial, u32> = BTreeMap::new();
        for (monomial, _) in self.terms() {
            let mut family = monomial.exponential_part();
            family.sums.iter_mut().for_each(|sum| sum.index = sum.index.linear());
            let degree = degrees.entry(family).or_default();
            *degree = monomial.degree().max(*degree);
        }
        let roots =
            |family: &Monomial| family.sums().iter().filter_map(|sum| sum.poly.degree()).fold(1, usize::saturating_mul);
        degrees
            .iter()
            .map(|(family, degree)| roots(family).saturating_mul(*degree as usize + 1))
            .fold(0, usize::saturating_add)
    }
}
