//! What the moments at a state say about the spread of the cost: its variance, and a bound on its tail.

use super::Answer;
use super::solver::{Solver, plain};
use crate::Error;
use crate::input::Loaded;
use qsym_algebra::value::{Value, enclose};
use qsym_algebra::{Rational, Scalar};
use qsym_operator::{QueryKind, State};
use qsym_program::CostModel;
use qsym_syntax::{Diagnostic, Source, Span};
use std::cmp::Ordering;

pub(crate) struct Spread {
    /// The statement that it is about.
    pub label: Option<String>,
    /// `None` if the mean is not known to be finite.
    pub variance: Option<Value>,
    pub tail: Option<Tail>,
}

/// An upper bound on the probability that the cost reaches the threshold.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Tail {
    pub bound: Scalar,
    /// Whether the bound comes from bounds on the moments, so that its exact digits say nothing.
    pub rounded: bool,
    pub inequality: Inequality,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Inequality {
    /// The moments give nothing below 1.
    Trivial,
    /// On the moment of this order.
    Markov(u32),
    Cantelli,
}

pub(crate) fn threshold(loaded: &Loaded, text: &str) -> Result<Scalar, Error> {
    let source = Source::new("--tail", text);
    let threshold = loaded.module.scope.number(&source).map_err(Error::of)?;
    let error = Diagnostic::error("qsym::usage", "the threshold has to be positive", Span::new(0, source.text().len()));
    if threshold.sign() == Some(Ordering::Greater) {
        Ok(threshold)
    } else {
        Err(Error::of(vec![error.locate(&source)]))
    }
}

/// For the first statement whose moments are asked for; the moments up to the highest of them take part.
pub(super) fn spreads(
    solver: &Solver,
    cost: &CostModel,
    answers: &[Answer],
    states: &[State],
    threshold: Option<&Scalar>,
) -> Vec<Spread> {
    let order =
        |answer: &Answer| if let QueryKind::Moment(order @ 2..) = answer.query.kind { Some(order) } else { None };
    let subject = answers.iter().find(|answer| order(answer).is_some());
    let Some(subject) = subject.or(threshold.and(answers.first())).filter(|_| !states.is_empty()) else {
        return Vec::new();
    };
    let label = &subject.query.label;
    let asked = answers.iter().filter(|answer| answer.query.label == *label && threshold.is_some()).filter_map(order);
    let values_of = |order: u32| {
        let query = plain(if order == 1 { QueryKind::Ert } else { QueryKind::Moment(order) }, label.clone());
        answers.iter().find(|answer| answer.query == query).map(|answer| answer.values.clone()).unwrap_or_else(|| {
            let form = solver.form(&query, cost, false);
            states.iter().map(|state| solver.value(&query, cost, &form, state)).collect()
        })
    };
    let by_order: Vec<Vec<Value>> = (1..=asked.max().unwrap_or(2)).map(values_of).collect();
    let spread = |state: usize| {
        let moments: Vec<Value> = by_order.iter().map(|values| values[state].clone()).collect();
        let found = solver.clock.finish(|| (variance(&moments), threshold.map(|threshold| tail(&moments, threshold))));
        let (variance, tail) = found.unwrap_or((None, threshold.map(|_| Tail::trivial())));
        Spread { label: label.clone(), variance, tail }
    };
    (0..states.len()).map(spread).collect()
}

/// Exact numbers below and above a value that is not negative; `None` above is ∞.
fn ends(value: &Value) -> (Scalar, Option<Scalar>) {
    let exact = |end: f64| Rational::from_f64(end.max(0.0)).map(Scalar::from);
    match value {
        Value::Exact(number) => (number.clone(), Some(number.clone())),
        Value::Infinite => (Scalar::zero(), None),
        Value::Between { lower, upper, .. } => (exact(*lower).unwrap_or_default(), exact(*upper)),
    }
}

/// `moments` starts with the first two.
pub(crate) fn variance(moments: &[Value]) -> Option<Value> {
    let (least_mean, greatest_mean) = ends(&moments[0]);
    let greatest_mean = greatest_mean?;
    let why = match (&moments[0], &moments[1]) {
        (_, Value::Infinite) => return Some(Value::Infinite),
        (Value::Between { why, .. }, _) | (_, Value::Between { why, .. }) => why.clone(),
        (_, Value::Exact(second)) => return Some(Value::Exact(second - &least_mean * &least_mean)),
    };
    let (least, greatest) = ends(&moments[1]);
    let lower = enclose(&(least - &greatest_mean * &greatest_mean)).map_or(0.0, |(lower, _)| lower.max(0.0));
    let upper = greatest.and_then(|greatest| enclose(&(greatest - &least_mean * &least_mean)));
    Some(Value::Between { lower, upper: upper.map_or(f64::INFINITY, |(_, upper)| upper), why })
}

impl Tail {
    fn trivial() -> Self {
        Self { bound: Scalar::one(), rounded: false, inequality: Inequality::Trivial }
    }
}

/// The least of Markov's bound on each moment and Cantelli's.
pub(crate) fn tail(moments: &[Value], threshold: &Scalar) -> Tail {
    let markov = (1..).zip(moments).filter_map(|(order, moment): (u32, &Value)| {
        let bound = ends(moment).1? * threshold.pow(&Rational::from(-i64::from(order)))?;
        Some(Tail { bound, rounded: !moment.is_exact(), inequality: Inequality::Markov(order) })
    });
    let cantelli = || {
        let variance = variance(moments)?;
        let gap = Some(threshold - ends(&moments[0]).1?).filter(|gap| gap.sign() == Some(Ordering::Greater))?;
        let greatest = ends(&variance).1?;
        let bound = (&greatest + &gap * &gap).inv()? * greatest;
        Some(Tail { bound, rounded: !variance.is_exact(), inequality: Inequality::Cantelli })
    };
    let better = |best: Tail, other: Tail| match (&other.bound - &best.bound).sign() {
        Some(Ordering::Less) => other,
        _ => best,
    };
    markov.chain(cantelli()).fold(Tail::trivial(), better)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Of the number of tosses of a fair coin up to the first head.
    fn geometric() -> Vec<Value> {
        [2, 6, 26, 150].map(|moment| Value::Exact(moment.into())).to_vec()
    }

    #[test]
    fn each_inequality_wins_somewhere_and_none_is_false() {
        let cases = [(1, Inequality::Trivial), (4, Inequality::Cantelli), (10, Inequality::Markov(4))];
        for (threshold, inequality) in cases {
            let tail = tail(&geometric(), &threshold.into());
            assert_eq!(tail.inequality, inequality);
            assert_eq!((tail.bound - Scalar::ratio(1, 1 << (threshold - 1))).is_nonnegative(), Some(true));
        }
        assert_eq!(tail(&geometric(), &4.into()).bound, Scalar::ratio(1, 3));
    }

    #[test]
    fn bounds_on_moments_enclose_the_variance() {
        let between = |lower, upper| Value::Between { lower, upper, why: String::new() };
        assert_eq!(variance(&[between(1.5, 2.0), between(6.0, 7.0)]), Some(between(2.0, 4.75)));
        assert_eq!(variance(&[Value::Infinite, Value::Infinite]), None);
    }
}
