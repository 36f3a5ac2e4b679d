//! Real parameters, each with its open range, and formal indeterminates.

use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use crate::number::ball::refine;
use crate::{Angle, Rational};

/// Two symbols are the same if their names and ranges are.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Symbol(Arc<Declaration>);

#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Declaration {
    formal: Option<u32>,
    name: String,
    lower: Option<Angle>,
    upper: Option<Angle>,
}

impl Symbol {
    /// An unconstrained indeterminate, for searches. Conjugation leaves it alone.
    pub fn formal(index: u32) -> Symbol {
        Symbol(Declaration { formal: Some(index), name: format!("_{index}"), lower: None, upper: None }.into())
    }

    /// A real parameter in an open interval; a missing end is infinite. `None` if that is empty or an end has symbols.
    pub fn parameter(name: &str, lower: Option<Angle>, upper: Option<Angle>) -> Option<Symbol> {
        let is_valid = !lower.iter().chain(&upper).any(Angle::has_symbols) && is_below(lower.as_ref(), upper.as_ref());
        is_valid.then(|| Symbol(Declaration { formal: None, name: name.into(), lower, upper }.into()))
    }

    /// The parameter of the same name between two points; a missing one keeps the present end.
    /// It is a different symbol, to be substituted for this one.
    pub fn narrowed(&self, lower: Option<&Angle>, upper: Option<&Angle>) -> Option<Symbol> {
        Symbol::parameter(self.name(), lower.or(self.lower()).cloned(), upper.or(self.upper()).cloned())
    }

    /// The parameters on the open intervals into which ascending points inside the range cut it.
    pub fn pieces(&self, cuts: &[Angle]) -> Vec<Symbol> {
        (0..=cuts.len()).filter_map(|k| self.narrowed(k.checked_sub(1).map(|k| &cuts[k]), cuts.get(k))).collect()
    }

    pub fn name(&self) -> &str {
        &self.0.name
    }

    pub fn is_formal(&self) -> bool {
        self.0.formal.is_some()
    }

    pub fn lower(&self) -> Option<&Angle> {
        self.0.lower.as_ref()
    }

    pub fn upper(&self) -> Option<&Angle> {
        self.0.upper.as_ref()
    }

    pub fn contains(&self, value: &Angle) -> bool {
        is_below(self.lower(), Some(value)) && is_below(Some(value), self.upper())
    }

    /// A rational of small denominator in the range.
    pub fn sample(&self) -> Rational {
        refine(|bits| {
            let inner = |end: &Angle, is_lower: bool| {
                let around = end.enclose(bits);
                if is_lower { around.upper } else { around.lower }
            };
            let (lower, upper) = (self.lower().map(|end| inner(end, true)), self.upper().map(|end| inner(end, false)));
            (lower.is_none() || upper.is_none() || lower < upper).then(|| simplest_between(lower, upper))
        })
    }

    /// A value in the range, for a parameter that is an angle: a simple multiple of π if there is one.
    pub fn sample_angle(&self) -> Angle {
        let centre = self.sample();
        let multiples = [1, 2, 3, 4, 6, 12, 8].into_iter().flat_map(|parts| {
            let below = (centre.to_f64() / std::f64::consts::PI * parts as f64).floor().clamp(-1e15, 1e15) as i64;
            [below, below + 1].map(|k| Angle::pi().scale(&Rational::new(k, parts)))
        });
        multiples.into_iter().find(|angle| self.contains(angle)).unwrap_or_else(|| Angle::rational(centre.clone()))
    }
}

/// A missing `lower` is −∞ and a missing `upper` is +∞.
fn is_below(lower: Option<&Angle>, upper: Option<&Angle>) -> bool {
    lower.zip(upper).is_none_or(|(lower, upper)| lower.compare(upper) == Some(Ordering::Less))
}

/// The simplest fraction in a nonempty open interval, by continued fractions.
fn simplest_between(mut lower: Option<Rational>, mut upper: Option<Rational>) -> Rational {
    let mut digits = Vec::new();
    let last = loop {
        let above = lower.as_ref().map(|end| end.floor() + Rational::one());
        let below = upper.as_ref().map(|end| end.ceil() - Rational::one());
        match (above, below, lower, upper) {
            (Some(above), Some(below), Some(low), Some(high)) if above > below => {
                lower = Some((high - &below).recip());
                upper = Some(low - &below).filter(Rational::is_positive).map(|rest| rest.recip());
                digits.push(below);
            }
            (above, below, ..) => {
                let raised = above.into_iter().fold(Rational::zero(), Rational::max);
                break below.into_iter().fold(raised, Rational::min);
            }
        }
    };
    digits.into_iter().rev().fold(last, |tail, digit| digit + tail.recip())
}

impl Ord for Symbol {
    fn cmp(&self, other: &Symbol) -> Ordering {
        if Arc::ptr_eq(&self.0, &other.0) { Ordering::Equal } else { self.0.cmp(&other.0) }
    }
}

forward_order!(Symbol);

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

debug_as_display!(Symbol);
