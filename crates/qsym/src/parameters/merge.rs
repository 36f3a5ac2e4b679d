//! Joins the cases on which one formula holds.
//!
//! A formula is carried to another case as text, and read there. So what is compared is exactly what will be printed,
//! and a formula that divides by zero at a point does not get there.

use super::{Case, Cases, Stretch};
use crate::input::Loaded;
use qsym_algebra::{Angle, Scalar, conditions, limit};
use qsym_elaborate::Scope;
use qsym_syntax::{Diagnostic, Source};
use std::ops::Bound;

/// An interval of values; `Unbounded` is the end of the declared range.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Span {
    pub lower: Bound<Angle>,
    pub upper: Bound<Angle>,
}

/// The parameter values that something holds for. The default is all of them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Condition {
    /// The parameter lies in one of the spans, which are in increasing order.
    pub within: Option<(String, Vec<Span>)>,
    /// None of these is zero.
    pub provisos: Vec<Scalar>,
}

impl Condition {
    pub fn is_always(&self) -> bool {
        self.within.is_none() && self.provisos.is_empty()
    }
}

pub(crate) struct Branch<'a, V> {
    pub when: Condition,
    pub content: &'a V,
}

impl<T> Cases<T> {
    /// The parts that `pick` selects, once for each formula. `agrees(formula, own, case)` says whether `formula`, from
    /// another case, is that case's `own` result.
    pub fn merged<'a, V>(
        &'a self,
        pick: impl Fn(&'a T) -> &'a V,
        agrees: impl Fn(&V, &V, &Loaded) -> bool,
    ) -> Vec<Branch<'a, V>> {
        let mut order: Vec<usize> = (0..self.cases.len()).collect();
        // The formulas of open pieces are the general ones, so they go first.
        order.sort_by_key(|&index| matches!(self.cases[index].stretch, Some(Stretch::Point(_))));
        let agrees = |formula, own, case| limit::catch(|| agrees(formula, own, case)) == Ok(true);
        let mut groups: Vec<((&V, &Loaded), Vec<usize>)> = Vec::new();
        for index in order {
            let Ok((loaded, found)) = &self.cases[index].result else { continue };
            let own = pick(found);
            // The nearest formula that fits; between two, the one that is this case's own, which is slow to find out.
            let distance = |members: &[usize]| members.iter().map(|member| member.abs_diff(index)).min();
            let is_foreign = |(formula, home): (&'a V, &'a Loaded)| !agrees(own, formula, home);
            let fitting = groups.iter_mut().filter(|((formula, _), _)| agrees(formula, own, loaded));
            let nearest = fitting
                .min_by(|a, b| distance(&a.1).cmp(&distance(&b.1)).then_with(|| is_foreign(a.0).cmp(&is_foreign(b.0))));
            match nearest {
                Some((_, members)) => members.push(index),
                None => groups.push(((own, loaded), vec![index])),
            }
        }
        groups.iter_mut().for_each(|(_, members)| members.sort_unstable());
        groups.sort_by_key(|(_, members)| members[0]);
        groups.into_iter().map(|((content, _), members)| Branch { when: self.condition(&members), content }).collect()
    }

    /// Where the input means nothing, and why.
    pub fn undefined(&self) -> Vec<Branch<'_, crate::Error>> {
        let failed =
            self.cases.iter().enumerate().filter_map(|(index, case)| Some((index, case.result.as_ref().err()?)));
        failed.map(|(index, content)| Branch { when: self.condition(&[index]), content }).collect()
    }

    /// The union of some cases, given in increasing order.
    pub fn condition(&self, members: &[usize]) -> Condition {
        let mut provisos: Vec<Scalar> = members.iter().flat_map(|&index| self.cases[index].provisos.clone()).collect();
        provisos.sort();
        provisos.dedup();
        let parameter = self.parameter.as_ref().filter(|_| members.len() < self.cases.len());
        let end =
            |index: usize, outermost: usize, pick: fn(&Option<Angle>, &Option<Angle>) -> Option<Angle>| match &self
                .cases[index]
            {
                _ if index == outermost => Bound::Unbounded,
                Case { stretch: Some(Stretch::Point(value)), .. } => Bound::Included(value.clone()),
                Case { stretch: Some(Stretch::Open(a, b)), .. } => pick(a, b).map_or(Bound::Unbounded, Bound::Excluded),
                Case { stretch: None, .. } => Bound::Unbounded,
            };
        let spans = members.chunk_by(|a, b| a + 1 == *b).map(|run| Span {
            lower: end(run[0], 0, |lower, _| lower.clone()),
            upper: end(run[run.len() - 1], self.cases.len() - 1, |_, upper| upper.clone()),
        });
        Condition { within: parameter.map(|parameter| (parameter.name().to_owned(), spans.collect())), provisos }
    }
}

/// Reads a formula in another case. `None` if it may be undefined somewhere in that case.
pub(crate) fn reread<V>(
    text: &str,
    case: &Loaded,
    read: impl FnOnce(&Scope, &Source) -> Result<V, Vec<Diagnostic>>,
) -> Option<V> {
    let (value, assumed) = conditions::record(|| read(&case.module.scope, &Source::new("a formula", text)));
    let parameters = &case.module.program.parameters;
    // With several parameters, the formula's own denominators are among the provisos that it carries along.
    let may_vanish = |condition: &Scalar| match &parameters[..] {
        [only] => condition.critical_values(only).is_none_or(|values| !values.is_empty()),
        _ => false,
    };
    value.ok().filter(|_| !assumed.iter().any(may_vanish))
}
