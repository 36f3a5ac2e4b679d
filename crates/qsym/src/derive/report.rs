//! The findings of all cases side by side, each formula once with the parameter values that it holds for.

use super::{Classes, Findings, Form, OwnLoop, Spread};
use crate::Error;
use crate::input::Loaded;
use crate::parameters::{Branch, Cases, reread};
use crate::show::{Notation, describe};
use qsym_algebra::Scalar;
use qsym_algebra::value::Value;
use qsym_calculus::Outcome;
use qsym_elaborate::Scope;
use qsym_operator::{Expectation, Query, order};

pub(crate) struct Finding<'a> {
    pub of: &'a str,
    pub query: &'a Query,
    pub forms: Vec<Branch<'a, Form>>,
    /// Each case by itself, since its proof is its own.
    pub derivations: Vec<Branch<'a, Form>>,
    /// One list for each state.
    pub values: Vec<Vec<Branch<'a, Value>>>,
}

pub(crate) struct LoopFinding<'a> {
    pub place: &'a OwnLoop,
    pub runtime: Vec<Branch<'a, Form>>,
    pub terminates: Vec<Branch<'a, Form>>,
}

pub(crate) struct Report<'a> {
    pub results: Vec<Finding<'a>>,
    pub loops: Vec<LoopFinding<'a>>,
    pub unlisted_loops: usize,
    pub classes: Vec<Branch<'a, Classes>>,
    pub spreads: Vec<Vec<Branch<'a, Spread>>>,
    pub undefined: Vec<Branch<'a, Error>>,
}

impl<'a> Report<'a> {
    pub fn new(cases: &'a Cases<Findings>) -> Self {
        let (loaded, shape) = cases.any();
        let judge = Judge(Notation::ascii(&loaded.module));
        let forms = |pick: &dyn Fn(&'a Findings) -> &'a Form| cases.merged(pick, |a, b, case| judge.forms(a, b, case));
        let results = shape.answers.iter().enumerate().map(|(index, answer)| {
            let at = |state: usize| {
                cases.merged(|found| &found.answers[index].values[state], |a, b, case| same_value(&judge.0, a, b, case))
            };
            let values = (0..answer.values.len()).map(at).collect();
            let form = |found: &'a Findings| &found.answers[index].form;
            let derivations = cases.merged(form, |_, _, _| false);
            Finding { derivations, of: &answer.of, query: &answer.query, forms: forms(&form), values }
        });
        let loops = shape.loops.iter().enumerate().map(|(index, place)| LoopFinding {
            place,
            runtime: forms(&|found| &found.loops[index].runtime),
            terminates: forms(&|found| &found.loops[index].terminates),
        });
        let spread = |state: usize| cases.merged(|found| &found.spreads[state], |a, b, case| judge.spreads(a, b, case));
        let same_words = |a: &Classes, b: &Classes, _: &Loaded| describe(a, &judge.0) == describe(b, &judge.0);
        Self {
            results: results.collect(),
            loops: loops.collect(),
            unlisted_loops: shape.unlisted_loops,
            classes: cases.merged(|found| &found.classes, same_words),
            spreads: (0..shape.spreads.len()).map(spread).collect(),
            undefined: cases.undefined(),
        }
    }

    /// Whether every query has a closed form, and every value is exact.
    pub fn is_exact(&self) -> bool {
        self.results.iter().all(|result| {
            is_exact(&result.forms) && result.values.iter().flatten().all(|value| value.content.is_exact())
        })
    }

    /// `ast` or `past`, for all values of the parameters.
    pub fn class(&self, pick: impl Fn(&Classes) -> Option<bool>) -> Option<bool> {
        if self.classes.iter().any(|branch| pick(branch.content) == Some(false)) {
            return Some(false);
        }
        let surely = |branch: &Branch<Classes>| pick(branch.content) == Some(true) && branch.when.provisos.is_empty();
        // Nothing is known of a case that could not be read.
        (self.undefined.is_empty() && self.classes.iter().all(surely)).then_some(true)
    }
}

pub(crate) fn is_exact(forms: &[Branch<Form>]) -> bool {
    forms.iter().all(|form| matches!(form.content.outcome, Outcome::Exact(_)))
}

/// Whether a value from one case is that of another.
pub(crate) fn same_value(notation: &Notation, formula: &Value, own: &Value, case: &Loaded) -> bool {
    match (formula, own) {
        (Value::Exact(formula), Value::Exact(own)) => same_number(notation, formula, own, case),
        _ => formula == own,
    }
}

fn same_number(notation: &Notation, formula: &Scalar, own: &Scalar, case: &Loaded) -> bool {
    reread(notation.scalar(formula).text(), case, Scope::number).is_some_and(|formula| formula == *own)
}

/// Decides whether a formula from one case is the result of another.
struct Judge<'a>(Notation<'a>);

impl Judge<'_> {
    fn expectations(&self, formula: &Expectation, own: &Expectation, case: &Loaded) -> bool {
        reread(self.0.expectation(formula).text(), case, Scope::expectation).is_some_and(|formula| {
            (formula.infinite.equals(&own.infinite) && formula.finite.equals(&own.finite))
                || (order::compare(&formula, own).is_proved() && order::compare(own, &formula).is_proved())
        })
    }

    fn forms(&self, formula: &Form, own: &Form, case: &Loaded) -> bool {
        match (&formula.outcome, &own.outcome) {
            (Outcome::Exact(formula), Outcome::Exact(own)) => self.expectations(formula, own, case),
            (a @ Outcome::Bounds { .. }, b @ Outcome::Bounds { .. }) => {
                self.expectations(a.lower(), b.lower(), case) && self.expectations(a.upper(), b.upper(), case)
            }
            _ => false,
        }
    }

    fn spreads(&self, formula: &Spread, own: &Spread, case: &Loaded) -> bool {
        let variances = match (&formula.variance, &own.variance) {
            (Some(formula), Some(own)) => same_value(&self.0, formula, own, case),
            (formula, own) => formula == own,
        };
        let tails = formula.tail.iter().zip(&own.tail);
        variances && tails.into_iter().all(|(formula, own)| same_number(&self.0, &formula.bound, &own.bound, case))
    }
}
