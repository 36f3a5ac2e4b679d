//! One query at a time: its closed form or its bounds, and its value at a state. Nothing here fails: a limit gives
//! weaker bounds.

use super::constant;
use super::forward::{self, Forward};
use crate::clock::Clock;

use qsym_algebra::Scalar;
use qsym_algebra::conditions::quietly;
use qsym_algebra::limit::Limit;
use qsym_algebra::value::{Value, decimals_around};
use qsym_calculus::{Analysis, Outcome, Trace};
use qsym_forward::Effort;
use qsym_operator::{Expectation, Operator, Query, QueryKind, State, order};
use qsym_program::{CostModel, Ket, Program, Statement};

/// The digits of a constant's bounds.
const DIGITS: i64 = 10;
const CIRCUIT_DIGITS: i64 = 14;

pub(crate) struct Form {
    pub outcome: Outcome,
    /// The derivation, if it was asked for or if there are only bounds.
    pub trace: Option<Trace>,
    pub invariants: Vec<Invariant>,
}

impl From<Outcome> for Form {
    fn from(outcome: Outcome) -> Self {
        Self { outcome, trace: None, invariants: Vec::new() }
    }
}

/// A synthesised Park invariant: `kind[label](post) <= bound by induction`.
pub(crate) struct Invariant {
    pub kind: QueryKind,
    pub label: Option<String>,
    /// The loop's line, if a claim can name the loop only once it has a label.
    pub unlabelled: Option<usize>,
    pub post: Expectation,
    pub bound: Expectation,
}

pub(crate) struct Solver<'p> {
    pub program: &'p Program,
    analysis: Analysis<'p>,
    pub forward: Forward<'p>,
    /// Whether every run starts in |0…0⟩, so that each result is a constant.
    is_circuit: bool,
    pub clock: Clock,
}

pub(super) fn plain(kind: QueryKind, label: Option<String>) -> Query {
    Query { kind, label, post: Expectation::zero(), signed: false }
}

impl<'p> Solver<'p> {
    pub fn new(program: &'p Program, clock: Clock) -> Self {
        Self {
            program,
            analysis: Analysis::new(program),
            forward: Forward::new(program, Effort::default()),
            is_circuit: false,
            clock,
        }
    }

    pub fn of_circuit(self, is_circuit: bool) -> Self {
        Self { is_circuit, ..self }
    }

    /// Once time is up, asks again with no search.
    fn patiently<T>(&self, ask: impl Fn() -> T) -> Result<T, Limit> {
        self.clock.run(&ask).or_else(|limit| match limit {
            Limit::Timeout => {
                self.analysis.hurry();
                self.clock.finish(ask)
            }
            exceeded => Err(exceeded),
        })
    }

    /// Whether running `body` forwards from one state is the better way to its answer.
    pub fn avoids_large_loops(&self, body: &[Statement]) -> bool {
        Statement::walk(body).any(constant::is_large) && constant::initialised(body).is_some()
    }

    pub fn form(&self, query: &Query, cost: &CostModel, explain: bool) -> Form {
        let body = forward::body(self.program, query);
        let is_constant = || constant::initialised(body).is_some_and(|fresh| query.post.registers().is_subset(&fresh));
        let start = [(Scalar::one(), Ket::zero(Vec::new()))];
        let forwards =
            |trace, digits| as_constant(self.clock.finish(|| self.forward.value(query, cost, &start, trace))?, digits);
        if self.is_circuit {
            return forwards(None, CIRCUIT_DIGITS).unwrap_or_else(|limit| self.trivial(query, limit)).into();
        }
        if self.avoids_large_loops(body)
            && is_constant()
            && let Ok(outcome @ Outcome::Exact(_)) = forwards(None, DIGITS)
        {
            return outcome.into();
        }

        let mut outcome =
            self.patiently(|| self.analysis.derive(query, cost)).unwrap_or_else(|l| self.trivial(query, l));
        let inexact = matches!(outcome, Outcome::Bounds { .. });
        let trace = (explain || inexact).then(|| self.patiently(|| self.analysis.explain(query, cost)).ok()).flatten();
        if let Outcome::Bounds { lower, upper, .. } = &mut outcome
            && is_constant()
        {
            match forwards(trace.as_ref(), DIGITS) {
                Ok(exact @ Outcome::Exact(_)) => return exact.into(),
                Ok(Outcome::Bounds { lower: least, upper: greatest, .. }) if greatest.is_finite() => {
                    (*lower, *upper) = (least, greatest)
                }
                _ => {}
            }
        }
        if self.clock.finish(|| self.confine(query, &mut outcome)) == Ok(true) {
            return outcome.into();
        }
        let invariants =
            trace.iter().flat_map(|trace| invariants(body, query, trace)).filter(|it| self.can_state(it)).collect();
        Form { outcome, trace, invariants }
    }

    /// A claim cannot name the outcome of a measurement around its loop.
    fn can_state(&self, invariant: &Invariant) -> bool {
        (&invariant.post.registers() | &invariant.bound.registers()).iter().all(|reg| self.program.name(*reg).is_some())
    }

    /// `ert` or `terminates` of one statement by itself.
    pub fn form_of_part(&self, statement: &'p Statement, kind: QueryKind, cost: &CostModel) -> Form {
        let query = plain(kind, None);
        let outcome = self.patiently(|| self.analysis.derive_part(statement, &query, cost));
        outcome.unwrap_or_else(|l| self.trivial(&query, l)).into()
    }

    /// Numbers below and above the query on every state, from its post-expectation alone.
    fn range(&self, query: &Query) -> (Option<Scalar>, Option<Scalar>) {
        let is_free = query.kind == QueryKind::Wp && !Statement::any_reward(forward::body(self.program, query));
        let needs_size = (query.signed || is_free) && query.post.infinite.is_empty();
        let size = needs_size.then(|| forward::size(&query.post.finite)).flatten();
        match query.kind {
            QueryKind::Terminates | QueryKind::Wlp => (Some(Scalar::zero()), Some(Scalar::one())),
            _ if query.signed => (size.as_ref().map(|size| -size), size.filter(|_| is_free)),
            _ => (Some(Scalar::zero()), size),
        }
    }

    /// Replaces a bound that says less than the query's range does. Returns whether that was the upper one.
    fn confine(&self, query: &Query, outcome: &mut Outcome) -> bool {
        let Outcome::Bounds { lower, upper, .. } = outcome else { return false };
        let below = |a: &Expectation, b: &Expectation| quietly(|| order::compare(a, b).is_proved());
        let (least, greatest) = self.range(query);
        if let Some(least) = least.filter(|least| query.signed && !below(&multiple(least + least), lower)) {
            *lower = multiple(least);
        }
        let better = greatest.map(multiple).filter(|greatest| !upper.is_finite() || below(greatest, upper));
        better.map(|better| *upper = better).is_some()
    }

    fn trivial(&self, query: &Query, limit: Limit) -> Outcome {
        let (least, greatest) = self.range(query);
        // No operator is below every observable, so without a number there is nothing true to say.
        let lower = multiple(least.unwrap_or_else(|| limit.clone().resume()));
        let upper = greatest.map_or(Expectation::infinity(Operator::identity()), multiple);
        Outcome::Bounds { lower, upper, reason: limit.to_string() }
    }

    pub fn value(&self, query: &Query, cost: &CostModel, form: &Form, state: &State) -> Value {
        let at = |x: &Expectation| self.clock.finish(|| state.value(x)).unwrap_or_else(Value::unknown);
        let coarse = match &form.outcome {
            Outcome::Exact(exact) => return at(exact),
            Outcome::Bounds { lower, upper, reason } => {
                let (least, greatest) = self.clock.finish(|| self.range(query)).unwrap_or_default();
                let end = |end: Option<Scalar>| end.map_or(Value::unknown(reason), Value::Exact);
                let known = Value::between(&end(least), &end(greatest), reason);
                known.meet(Value::between(&at(lower), &at(upper), reason))
            }
        };
        let Some(start) = state.as_mixture().filter(|_| !coarse.is_exact()) else { return coarse };
        match self.clock.finish(|| self.forward.value(query, cost, &start, form.trace.as_ref())) {
            Ok(fine) => coarse.meet(fine),
            Err(_) => coarse,
        }
    }
}

fn multiple(number: Scalar) -> Expectation {
    Operator::scalar(number).into()
}

/// The multiple of I with this value, with bounds rounded outwards to `digits`. An error if it has no lower bound.
fn as_constant(value: Value, digits: i64) -> Result<Outcome, Limit> {
    let infinity = || Expectation::infinity(Operator::identity());
    Ok(match value {
        Value::Exact(number) => Outcome::Exact(multiple(number)),
        Value::Infinite => Outcome::Exact(infinity()),
        Value::Between { lower, upper, why } => Outcome::Bounds {
            lower: multiple(decimals_around(lower, digits).ok_or_else(|| Limit::Exceeded(why.clone()))?.0.into()),
            upper: decimals_around(upper, digits).map_or_else(infinity, |(_, above)| multiple(above.into())),
            reason: why,
        },
    })
}

/// The Park invariants of a derivation that a claim can state.
fn invariants(body: &[Statement], query: &Query, trace: &Trace) -> Vec<Invariant> {
    let kind = match query.kind {
        _ if query.signed => return Vec::new(),
        QueryKind::Ert | QueryKind::Moment(1) => QueryKind::Ert,
        QueryKind::Wp => QueryKind::Wp,
        QueryKind::Terminates | QueryKind::Wlp if !Statement::any_reward(body) => QueryKind::Wp,
        _ => return Vec::new(),
    };
    let bounded = trace.loops.iter().filter(|inner| inner.steps.iter().any(|step| step.rule == "Park"));
    let invariant = |inner: &qsym_calculus::LoopTrace| {
        let is_body = matches!(body, [only] if only.location == inner.location);
        let unlabelled = (inner.label.is_none() && !is_body).then_some(inner.location.line);
        Invariant { kind, label: inner.label.clone(), unlabelled, post: inner.post.clone(), bound: inner.value.clone() }
    };
    bounded.map(invariant).collect()
}
