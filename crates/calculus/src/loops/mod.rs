//! Loops: from the functional Ψ(X) = C + Φ(X) to its least fixed point ∑ Φᵏ(C), or to bounds on it.

pub(crate) mod block;
mod bounds;
mod functional;
mod growth;
mod least;
mod motion;
mod paths;
pub(crate) mod rules;
mod twins;

pub(crate) use functional::{Functional, LoopState};
pub(crate) use least::{Found, Problem};
pub(crate) use motion::Motion;
pub(crate) use paths::Path;
pub(crate) use twins::Twins;

use crate::engine::{Engine, Stuck};
use crate::trace::{LoopTrace, Step};
use crate::transformer::{Mode, Moments, Precision, charge, conjugate, join};
use qsym_algebra::{Scalar, progress};
use qsym_operator::{Expectation, Operator};
use qsym_program::{CostModel, Reward, Statement, StatementKind};
use std::cmp::Ordering;
use std::rc::Rc;

/// A value and its proof.
#[derive(Clone, Debug, Default)]
pub(crate) struct Solution {
    pub value: Expectation,
    pub steps: Vec<Step>,
}

impl Engine {
    fn state_of(&self, statement: &Statement) -> Result<Rc<LoopState>, Stuck> {
        match &statement.kind {
            StatementKind::While(inner) => Ok(self.state(inner)),
            _ => Err(format!("the statement on line {} is not a loop", statement.location.line).into()),
        }
    }

    /// Ψ: one test of the loop, followed by `post` if it ends, or by the body and `again` if it goes on.
    pub fn round(
        &self,
        statement: &Statement,
        mode: Mode,
        post: &[Expectation],
        again: Moments,
    ) -> Result<Moments, Stuck> {
        let state = self.state_of(statement)?;
        let body = charge(&mode.cost.iteration, self.sequence(state.body(), mode, again)?);
        Ok(charge(&mode.cost.of(statement), join(vec![conjugate(state.exit(), post), conjugate(state.enter(), &body)])))
    }

    pub fn looped(&self, statement: &Statement, mode: Mode, post: Moments) -> Result<Moments, Stuck> {
        if let ([only], None) = (&post[..], mode.recorder) {
            if let Some(pre) = self.past_unrelated(statement, mode, only) {
                return Ok(vec![pre?]);
            }
            if mode.precision == Precision::Exact && only.registers().is_empty() {
                let solve = || self.moments(statement, mode, post.clone()).map(|mut solved| solved.swap_remove(0));
                return Ok(vec![self.twins.value((statement, mode.cost, only), solve)?]);
            }
        }
        self.moments(statement, mode, post)
    }

    fn moments(&self, statement: &Statement, mode: Mode, post: Moments) -> Result<Moments, Stuck> {
        let quiet = Mode { recorder: None, ..mode };
        // Each moment's equation has the lower moments in its constant term.
        let mut solved: Moments = Vec::new();
        for order in 1..=post.len() {
            let trial = solved.iter().cloned().chain([Expectation::zero()]).collect();
            let source = self.round(statement, quiet, &post[..order], trial)?.swap_remove(order - 1).simplified();
            let solution = self.fixed_point(statement, mode, &source)?;
            if let Some(recorder) = mode.recorder.filter(|_| order == post.len()) {
                recorder.note_loop(LoopTrace {
                    location: statement.location.clone(),
                    label: statement.label.clone(),
                    post: post[order - 1].canonical(),
                    source: source.canonical(),
                    value: solution.value.clone(),
                    steps: solution.steps.clone(),
                });
            }
            solved.push(solution.value.clone());
        }
        if mode.recorder.is_some() {
            // Only for the record, so a failure here changes nothing.
            let _ = self.round(statement, mode, &post, solved.clone());
        }
        Ok(solved)
    }

    fn fixed_point(&self, statement: &Statement, mode: Mode, source: &Expectation) -> Result<Rc<Solution>, Stuck> {
        let state = self.state_of(statement)?;
        let _stage = progress::stage(|| format!("the loop on line {}", statement.location.line));
        let functional = Functional::new(self, &state);
        let problem = Problem {
            signed: mode.precision == Precision::Signed,
            coercive: pays(&mode.cost.of(statement))
                || pays(&mode.cost.iteration)
                // A lemma's lower bound on a part of the body may leave out what that part pays.
                || (mode.precision != Precision::Lower && pays_at_once(state.body(), mode.cost) == Some(true)),
        };
        match functional.least(source, problem) {
            Ok(solution) => Ok(solution),
            Err(stuck) if matches!(mode.precision, Precision::Lower | Precision::Upper) => {
                functional.bound(source, &stuck.infinite, mode.precision)
            }
            Err(stuck) => Err(format!("the loop on line {}: {}", statement.location.line, stuck.reason).into()),
        }
    }

    /// A post-expectation on other registers is only weighted by the probability of ending, which is found once.
    fn past_unrelated(
        &self,
        statement: &Statement,
        mode: Mode,
        post: &Expectation,
    ) -> Option<Result<Expectation, Stuck>> {
        let trivial = *post == Expectation::zero() || (*post == Expectation::identity() && mode.cost.is_free());
        let registers = post.registers();
        if trivial || !(registers.is_empty() || registers.is_disjoint(&self.state_of(statement).ok()?.registers)) {
            return None;
        }
        let precision = if mode.precision == Precision::Signed { Precision::Exact } else { mode.precision };
        let own =
            |cost, post| Ok::<_, Stuck>(self.looped(statement, Mode::new(cost, precision), vec![post])?.swap_remove(0));
        // The cost comes first: once it is finite, the probability of ending needs no search.
        let paid = if mode.cost.is_free() { Ok(Expectation::zero()) } else { own(mode.cost, Expectation::zero()) };
        Some(paid.and_then(|paid| {
            let ends = own(&self.free, Expectation::identity())?;
            let ends = if ends.is_finite() { ends.finite } else { Operator::identity() };
            Ok(&paid + &post.map(|part| &ends * part))
        }))
    }
}

fn pays(weight: &Scalar) -> bool {
    weight.sign() == Some(Ordering::Greater)
}

/// Whether every run through `body` pays a fixed amount before it meets a loop; `None` if it does neither.
fn pays_at_once(body: &[Statement], cost: &CostModel) -> Option<bool> {
    body.iter().find_map(|statement| match &statement.kind {
        _ if pays(&cost.of(statement)) => Some(true),
        StatementKind::Reward(Reward::Finite(parts)) if cost.rewards => match &parts[..] {
            [(region, amount)] if region.is_all() => amount.as_constant().is_some_and(|x| pays(&x)).then_some(true),
            _ => None,
        },
        StatementKind::Block { body, .. } if !cost.charges_whole(statement) => pays_at_once(body, cost),
        _ => Statement::walk(std::slice::from_ref(statement))
            .any(|inner| matches!(inner.kind, StatementKind::While(_)))
            .then_some(false),
    })
}
