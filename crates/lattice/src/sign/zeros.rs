//! The set on which an exponential polynomial vanishes, where that is a finite union of regions.

use super::line::Line;
use super::{factors, oscillation, positive};
use crate::{Constraint, ExpPoly, Region};
use qsym_algebra::{Scalar, conditions, limit};

/// How many regions one question may visit.
const BUDGET: usize = 3000;
const THIN: usize = 400;

/// Exactly where `f` vanishes in the region, as disjoint regions, the same for all values of the parameters.
pub fn zeros(f: &ExpPoly, on: &Region) -> Option<Vec<Region>> {
    let find = || {
        let mut search = Search { budget: BUDGET };
        let real = f.re();
        let imaginary = (f - &real).scale(&Scalar::i());
        let found = search.charted(&real, on).and_then(|parts| search.on_each(&imaginary, parts));
        found.or_else(|| (!imaginary.is_zero()).then(|| search.charted(&(f * f.conj()), on))?).map(Region::coalesce)
    };
    conditions::unless(Option::is_some, || limit::attempt(find)?)
}

struct Search {
    budget: usize,
}

impl Search {
    fn on_each(&mut self, f: &ExpPoly, parts: impl IntoIterator<Item = Region>) -> Option<Vec<Region>> {
        Some(parts.into_iter().map(|part| self.charted(f, &part)).collect::<Option<Vec<_>>>()?.concat())
    }

    fn charted(&mut self, f: &ExpPoly, region: &Region) -> Option<Vec<Region>> {
        self.budget = self.budget.checked_sub(1)?;
        let chart = region.chart(f.registers());
        let f = f.substitute(&chart.registers);
        if f.is_identically_zero() {
            return Some(vec![region.clone()]);
        }
        if let [(monomial, c)] = f.terms().collect::<Vec<_>>()[..]
            && monomial.degree() == 0
            && monomial.sums().is_empty()
        {
            return (!c.has_symbols() || c.norm_sqr().sign().is_some()).then(Vec::new);
        }
        let Some(polyhedron) = Region::new(chart.inequalities.iter().cloned().map(Constraint::NonNegative)) else {
            return Some(Vec::new());
        };
        let parts = self.polyhedral(&f, &polyhedron)?;
        let restated =
            |part: &Region| region.with_all(part.constraints().iter().map(|c| c.substitute(&chart.coordinates)));
        Some(parts.iter().filter_map(restated).collect())
    }

    fn polyhedral(&mut self, f: &ExpPoly, region: &Region) -> Option<Vec<Region>> {
        if let Some(form) = f.as_affine() {
            return Some(region.with(Constraint::Zero(form)).into_iter().collect());
        }
        if let Some(classes) = oscillation::residue_classes(f, region) {
            return self.on_each(f, classes);
        }
        let line = Line::of(f, region);
        if let Some(parts) = line.as_ref().and_then(|line| line.parts(region)) {
            return Some(parts.into_iter().filter(|part| part.1.is_eq()).map(|part| part.0).collect());
        }
        let has_no_zero = |region: &Region| positive(f, region).is_proved() || positive(&-f, region).is_proved();
        if has_no_zero(region) {
            return Some(Vec::new());
        }
        let planes = factors::vanishing_forms(f, region).into_iter();
        if let Some((plane, form)) =
            planes.into_iter().find_map(|form| Some((region.with(Constraint::Zero(form.clone()))?, form)))
        {
            let rest = f.divide(&ExpPoly::from(&form)).unwrap_or_else(|| f.clone());
            let elsewhere = self.on_each(&rest, factors::sides(region, &form).into_iter().flatten())?;
            return Some([vec![plane], elsewhere].concat());
        }
        if let Some(slices) = region.slice_once(THIN) {
            return self.on_each(f, slices);
        }
        // Zeros are often confined to a layer along the boundary.
        for depth in [1, 4, 32] {
            let inward =
                region.constraints().iter().map(|facet| facet.with_form(facet.affine().shifted(&(-depth).into())));
            if let Some(interior) = Region::new(inward).filter(|interior| interior != region && has_no_zero(interior)) {
                return self.on_each(f, region.subtract(&interior));
            }
        }
        // A quadratic that is zero where its gradient is, and has one sign on the integers, is semidefinite.
        let is_extreme = f.is_polynomial()
            && f.degree() == 2
            && f.symbols().is_empty()
            && [f.clone(), -f].iter().any(|f| super::nonnegative(f, &Region::all()).is_proved());
        let slope = |reg: crate::Reg| {
            let shifted = |by: i64| f.replace(reg, crate::Affine::var(reg).shifted(&by.into()));
            Some(Constraint::Zero((shifted(1) - shifted(-1)).as_affine()?))
        };
        let critical = Region::new(f.registers().into_iter().map(slope).collect::<Option<Vec<_>>>()?)?;
        (is_extreme && f.vanishes_on(&critical)).then(|| region.intersect(&critical).into_iter().collect())
    }
}
