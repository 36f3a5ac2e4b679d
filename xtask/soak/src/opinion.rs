//! What each engine says about one query at one state.

use qsym_algebra::{Complex64, Scalar};
use qsym_calculus::Outcome;
use qsym_forward::{Analysis, Effort, Observable};
use qsym_operator::{Expectation, Extended, Query, QueryKind};
use qsym_program::{CostModel, Ket, Program};
use qsym_simulate::{Settings, Stop, run};
use std::fmt;

/// The relative error allowed for floating point.
const TOLERANCE: f64 = 1e-9;

/// A claim that the value is within bounds.
#[derive(Clone)]
pub struct Opinion {
    pub lower: f64,
    pub upper: f64,
    pub exact: Option<Scalar>,
}

impl Opinion {
    pub fn between(lower: f64, upper: f64) -> Self {
        Self { lower, upper, exact: None }
    }

    pub fn exactly(value: Scalar) -> Self {
        let near = value.to_complex().map_or(f64::NAN, |near| near.re);
        Self { lower: near, upper: near, exact: Some(value) }
    }

    /// Whether this value may be at most the other.
    pub fn may_be_below(&self, other: &Self) -> bool {
        match (&self.exact, &other.exact) {
            (Some(left), Some(right)) => (right - left).is_nonnegative() == Some(true),
            _ => self.lower <= other.upper || self.lower - other.upper <= TOLERANCE * other.upper.abs().max(1.0),
        }
    }

    pub fn agrees_with(&self, other: &Self) -> bool {
        self.may_be_below(other) && other.may_be_below(self)
    }

    pub fn plus(&self, other: &Self) -> Self {
        match (&self.exact, &other.exact) {
            (Some(left), Some(right)) => Self::exactly(left + right),
            _ => Self::between(self.lower + other.lower, self.upper + other.upper),
        }
    }

    pub fn is_tight(&self) -> bool {
        self.lower == self.upper || self.upper - self.lower <= 1e-4 * self.lower.abs().max(1.0)
    }

    fn complement(&self) -> Self {
        let exact = self.exact.as_ref().map(|value| Scalar::one() - value);
        Self { lower: 1.0 - self.upper, upper: 1.0 - self.lower, exact }
    }
}

impl fmt::Display for Opinion {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.exact {
            Some(value) => write!(out, "{value} ({})", self.lower),
            None => write!(out, "{} to {}", self.lower, self.upper),
        }
    }
}

/// By the calculus.
pub fn derived(outcome: &Outcome, ket: &Ket) -> Opinion {
    let at = |expectation: &Expectation| match expectation.value(ket) {
        Extended::Finite(value) => Opinion::exactly(value),
        Extended::Infinite => Opinion::between(f64::INFINITY, f64::INFINITY),
    };
    match outcome {
        Outcome::Exact(exact) => at(exact),
        Outcome::Bounds { lower, upper, .. } => Opinion::between(at(lower).lower, at(upper).upper),
    }
}

/// A query as the forward engines see it: a moment of a cost, plus an observable at the end.
pub struct Goal<'a> {
    program: &'a Program,
    start: [(Scalar, Ket); 1],
    cost: CostModel,
    moment: u32,
    post: Expectation,
    /// Bounds on the observable. The generator's signed ones have norm 1.
    range: (f64, f64),
    /// wlp(B) is 1 − wp(I − B).
    complemented: bool,
}

impl<'a> Goal<'a> {
    pub fn new(program: &'a Program, ket: &Ket, query: &Query, cost: &CostModel) -> Self {
        let (free, given) = (CostModel::default(), query.post.clone());
        let range = if query.signed { (-1.0, 1.0) } else { (0.0, f64::INFINITY) };
        let (cost, moment, post, range) = match query.kind {
            QueryKind::Wp => (
                if qsym_program::Statement::any_reward(&program.body) { CostModel::rewards() } else { free },
                1,
                given,
                range,
            ),
            QueryKind::Wlp => (free, 1, (&Expectation::identity().finite - &given.finite).into(), (0.0, 1.0)),
            QueryKind::Ert => (cost.clone(), 1, given, range),
            QueryKind::Terminates => (free, 1, Expectation::identity(), (0.0, 1.0)),
            QueryKind::Moment(order) => (cost.clone(), order, given, range),
        };
        let start = [(Scalar::one(), ket.clone())];
        Self { program, start, cost, moment, post, range, complemented: query.kind == QueryKind::Wlp }
    }

    fn finish(&self, opinion: Opinion) -> Opinion {
        if self.complemented { opinion.complement() } else { opinion }
    }

    /// By the certified forward semantics.
    pub fn certified(&self, effort: Effort) -> Opinion {
        let registers = Vec::from_iter(self.post.registers());
        let post = Observable::new(registers.clone(), |row, column| self.post.finite.entry(row, column));
        let post = (!self.post.finite.is_empty()).then(|| post.within(self.range.0, self.range.1));
        let query = qsym_forward::Query { cost: self.cost.clone(), moment: self.moment, post, remaining: None };
        self.finish(match Analysis::with_effort(&self.program.body, &self.start, &registers, effort).value(&query) {
            qsym_forward::Value::Exact(value) => Opinion::exactly(value),
            qsym_forward::Value::Infinite => Opinion::between(f64::INFINITY, f64::INFINITY),
            qsym_forward::Value::Between { lower, upper, .. } => Opinion::between(lower, upper),
        })
    }

    /// By simulation. What it has counted is a lower bound. It is taken for the value once a far smaller tolerance
    /// hardly changes it, since a small running mass alone can still carry a large expectation.
    pub fn simulated(&self) -> Opinion {
        let mut first = self.run(60, 1e-9);
        // A long run pays only if the running mass is falling.
        if first.stop == Stop::Steps && first.running < 0.7 * self.run(30, 1e-9).running {
            first = self.run(600, 1e-9);
        }
        let (lower, upper) = (first.value + self.range.0 * first.running, first.value + self.range.1 * first.running);
        let mut opinion =
            Opinion::between(lower, if self.cost.is_free() && upper.is_finite() { upper } else { f64::INFINITY });
        if first.stop == Stop::Settled && first.value.is_finite() {
            let second = self.run(2000, 1e-17);
            let change = (second.value - first.value).abs();
            if second.stop == Stop::Settled && change <= 1e-4 * first.value.abs().max(1.0) {
                opinion = Opinion::between(second.value - change, second.value + change);
            } else {
                opinion.lower = opinion.lower.max(second.value + self.range.0 * second.running);
            }
        }
        self.finish(opinion)
    }

    fn run(&self, steps: u64, tolerance: f64) -> Count {
        let run = run(&self.program.body, &self.start, &Settings { cost: self.cost.clone(), steps, tolerance });
        let cost = if self.moment == 1 { run.runtime } else { run.moment(self.moment) };
        let entry = |row: &_, column: &_| self.post.finite.entry(row, column).to_complex().unwrap_or(Complex64::ZERO);
        let post = if self.post.finite.is_empty() { 0.0 } else { run.state.expectation(entry) };
        Count { value: cost + post, running: run.running, stop: run.stop }
    }
}

struct Count {
    value: f64,
    running: f64,
    stop: Stop,
}

#[cfg(test)]
mod tests {
    use super::*;
    use qsym_elaborate::{Module, Options};
    use qsym_syntax::{Source, parse_file};

    #[test]
    fn each_forward_engine_would_contradict_a_slightly_wrong_closed_form() {
        let file = parse_file(&Source::new("coin", "qubit c; c := 1; while (c == 1) { c := H c; }")).unwrap();
        let module = Module::new(&file, &Options::default()).unwrap();
        let query = module.scope.query(&Source::new("query", "ert")).unwrap();
        let goal = Goal::new(&module.program, &Ket::zero(Vec::new()), &query, &CostModel::steps());
        for opinion in
            [goal.simulated(), goal.certified(Effort::LOW), goal.certified(Effort { exact: 0, ..Effort::LOW })]
        {
            let accepts = |millionths| opinion.agrees_with(&Opinion::exactly(Scalar::ratio(millionths, 1_000_000)));
            assert!(accepts(6_000_000) && !accepts(5_999_999) && !accepts(6_000_001), "{opinion}");
        }
    }
}
