//! How far a region reaches: bounds of a form, sample points, and the enumeration of small or thin regions.

use super::Region;
use super::omega::{self, Search};
use super::progression::Progression;
use crate::{Affine, Constraint, Point, Reg};
use qsym_algebra::Rational;
use std::collections::BTreeSet;

impl Region {
    /// The values of `reg`, if no constraint ties it to another register.
    pub(super) fn progression(&self, reg: Reg) -> Option<Progression> {
        let own = || self.constraints.iter().filter(|constraint| constraint.affine().mentions(reg));
        own().all(|constraint| constraint.affine().terms().len() == 1).then(|| Progression::new(reg, own()))?
    }

    fn progressions<'a>(&self, form: &'a Affine) -> Option<Vec<(&'a Rational, Progression)>> {
        form.terms().iter().map(|(reg, c)| Some((c, self.progression(*reg)?))).collect()
    }

    /// A lower and an upper bound of the form; its least and greatest value, unless the Omega test gives up.
    pub fn bounds(&self, form: &Affine) -> (Option<Rational>, Option<Rational>) {
        if let Some(parts) = self.progressions(form) {
            let end = |least: bool| {
                parts.iter().try_fold(form.offset().clone(), |sum, (c, values)| {
                    Some(sum + *c * (if c.is_positive() == least { &values.lower } else { &values.upper }).as_ref()?)
                })
            };
            return (end(true), end(false));
        }
        let chart = self.chart(form.registers());
        let form = form.substitute(&chart.registers);
        (omega::minimum(&chart.inequalities, &form), omega::minimum(&chart.inequalities, &-form).map(|least| -least))
    }

    /// (r, s) such that every value of the form is in r + sℤ. A constant form has s = 0.
    pub fn stride(&self, form: &Affine) -> (Rational, Rational) {
        let form = match self.progressions(form) {
            Some(parts) => {
                let start = parts.iter().fold(form.offset().clone(), |sum, (c, values)| sum + *c * values.smallest());
                let moving = form.registers().zip(&parts).filter(|(_, part)| part.1.single().is_none());
                Affine::new(moving.map(|(reg, (c, values))| (reg, *c * &values.modulus)), start)
            }
            None => form.substitute(&self.chart(form.registers()).registers),
        };
        (form.offset().clone(), form.content())
    }

    /// A point near the origin, with a value for each of the region's registers.
    pub fn sample(&self) -> Option<Point> {
        if self.is_box() {
            return self.registers().into_iter().map(|reg| Some((reg, self.progression(reg)?.smallest()))).collect();
        }
        let chart = self.chart([]);
        match omega::search(chart.inequalities.clone()) {
            Search::Found(coordinates) => Some(chart.point(&coordinates)),
            Search::Empty | Search::GaveUp => None,
        }
    }

    /// The values that `registers` take together, in lexicographic order, or `None` if there may be over `limit`.
    pub fn points(&self, registers: &[Reg], limit: usize) -> Option<Vec<Point>> {
        let mut partial = vec![(self.clone(), Point::new())];
        for reg in registers {
            let mut longer = Vec::new();
            for (region, point) in &partial {
                for (value, slice) in region.levels(&Affine::var(*reg), limit)? {
                    longer.push((slice, point.clone().into_iter().chain([(*reg, value)]).collect()));
                }
                if longer.len() > limit {
                    return None;
                }
            }
            partial = longer;
        }
        Some(partial.into_iter().map(|(_, point)| point).collect())
    }

    /// Each value of the form with the part of the region that has it, or `None` if there may be over `limit`.
    pub fn levels(&self, form: &Affine, limit: usize) -> Option<Vec<(Rational, Region)>> {
        let (Some(least), Some(greatest)) = self.bounds(form) else { return None };
        if least == greatest {
            return (limit > 0).then(|| vec![(least, self.clone())]);
        }
        let (residue, stride) = self.stride(form);
        let first = &least + (residue - &least).modulo(&stride);
        let last = ((greatest - &first) / &stride).floor().to_i64()?;
        if usize::try_from(last).is_ok_and(|last| last >= limit) {
            return None;
        }
        let values =
            (0..=last).inspect(|_| qsym_algebra::limit::poll()).map(|index| &first + &stride * Rational::from(index));
        Some(
            values
                .filter_map(|value| Some((value.clone(), self.with(Constraint::Zero(form.shifted(&-value)))?)))
                .collect(),
        )
    }

    /// The primitive linear parts of the constraints, and the region's registers.
    pub fn directions(&self) -> BTreeSet<Affine> {
        let bounding = self.constraints.iter().filter(|constraint| !matches!(constraint, Constraint::Divisible(..)));
        let axes = self.registers().into_iter().map(Affine::var);
        bounding.map(|constraint| constraint.affine().primitive().0).chain(axes).collect()
    }

    /// The region cut along one direction in which it holds from 2 to `width` values: the one with the fewest.
    pub fn slice_once(&self, width: usize) -> Option<Vec<Region>> {
        let cuts = self.directions().into_iter().filter_map(|direction| self.levels(&direction, width));
        let levels = cuts.filter(|levels| !matches!(&levels[..], [(_, only)] if only == self)).min_by_key(Vec::len)?;
        Some(levels.into_iter().map(|(_, slice)| slice).collect())
    }

    /// The region cut along every direction in which it holds at most `width` values.
    pub fn slices(&self, width: usize) -> Vec<Region> {
        match self.slice_once(width) {
            Some(slices) => slices.iter().flat_map(|slice| slice.slices(width)).collect(),
            None => vec![self.clone()],
        }
    }
}
