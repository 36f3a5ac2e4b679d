//! Unions that are again one region: a hull is proposed, and accepted if nothing of it is left over.

use super::Region;
use crate::{Affine, Constraint};
use qsym_algebra::Rational;
use std::collections::BTreeSet;

impl Region {
    /// The union, if it is found to be exactly one region.
    pub fn union(&self, other: &Self) -> Option<Self> {
        if self == other {
            return Some(self.clone());
        }
        Self::union_of(&[self.clone(), other.clone()])
    }

    /// The union of all, if it is found to be exactly one region. Three residue classes may be, when no two are.
    pub fn union_of(regions: &[Self]) -> Option<Self> {
        let hull = Self::hull(regions)?;
        let (last, others) = regions.split_last()?;
        // A congruence of the hull's that only some parts refine would leave too many classes to list.
        let count = Rational::from(regions.len() as i64);
        let is_sparse = |region: &&Self| {
            region.constraints.iter().any(|constraint| match constraint {
                Constraint::Divisible(form, modulus) => hull.stride(form).1 * &count < *modulus,
                _ => false,
            })
        };
        let mut rest = vec![hull.clone()];
        for region in others.iter().filter(|region| !is_sparse(region)) {
            rest = rest.iter().flat_map(|piece| piece.subtract(region)).collect();
        }
        rest.iter().all(|piece| piece.is_subset(last)).then_some(hull)
    }

    /// The least region around all that is bounded in their directions and periodic in their congruences' forms.
    pub fn hull(regions: &[Self]) -> Option<Self> {
        let (first, others) = regions.split_first()?;
        let mut constraints = Vec::new();
        for direction in regions.iter().flat_map(Self::directions).collect::<BTreeSet<_>>() {
            let (least, greatest) = others.iter().fold(first.bounds(&direction), |(least, greatest), region| {
                let (lower, upper) = region.bounds(&direction);
                (least.zip(lower).map(|(a, b)| a.min(b)), greatest.zip(upper).map(|(a, b)| a.max(b)))
            });
            constraints.extend(least.map(|least| Constraint::NonNegative(direction.shifted(&-least))));
            constraints.extend(greatest.map(|greatest| Constraint::NonNegative((-&direction).shifted(&greatest))));
        }
        let all = regions.iter().flat_map(Self::constraints);
        let periodic: BTreeSet<(Affine, &Rational)> = all
            .filter_map(|constraint| match constraint {
                Constraint::Divisible(form, modulus) => Some((form.linear(), modulus)),
                _ => None,
            })
            .collect();
        for (form, modulus) in periodic {
            let start = first.stride(&form).0;
            let steps =
                regions.iter().map(|region| region.stride(&form)).flat_map(|(value, step)| [value - &start, step]);
            let common = steps.filter(|step| !step.is_zero()).fold(modulus.clone(), |common, step| common.gcd(&step));
            constraints.push(Constraint::Divisible(form.shifted(&-start), common));
        }
        Self::new(constraints)
    }

    /// The same set in fewer regions, where they can be joined. Disjoint regions stay disjoint.
    pub fn coalesce(regions: Vec<Self>) -> Vec<Self> {
        let mut joined: Vec<Self> = Vec::new();
        for mut region in regions {
            while let Some((index, union)) =
                joined.iter().enumerate().rev().find_map(|(i, r)| Some((i, r.union(&region)?)))
            {
                joined.remove(index);
                region = union;
            }
            joined.push(region);
        }
        if joined.len() > 2
            && let Some(whole) = Self::union_of(&joined)
        {
            return vec![whole];
        }
        joined
    }
}
