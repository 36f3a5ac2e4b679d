//! Queries about one program. Every query is a cost model, a moment and a post-expectation.

use crate::engine::{Engine, Stuck};
use crate::trace::{Recorder, Trace};
use crate::transformer::{Mode, Precision};
use qsym_algebra::{Scalar, conditions, limit};
use qsym_operator::{Expectation, Operator, Query, QueryKind, order};
use qsym_program::{CostModel, Program, Statement};

/// A program of more statements goes straight through the transformer, which gives the same result sooner.
const LONGEST_BY_TABLES: usize = 1000;

#[derive(Clone, Debug)]
pub enum Outcome {
    Exact(Expectation),
    Bounds { lower: Expectation, upper: Expectation, reason: String },
}

impl Outcome {
    pub fn lower(&self) -> &Expectation {
        match self {
            Self::Exact(lower) | Self::Bounds { lower, .. } => lower,
        }
    }

    pub fn upper(&self) -> &Expectation {
        match self {
            Self::Exact(upper) | Self::Bounds { upper, .. } => upper,
        }
    }
}

/// Remembers solved loops and proved claims from one call to the next.
///
/// With parameters, results hold where the conditions that `qsym_algebra::conditions` records over the whole life of
/// the analysis do. Calls unwind with a `limit::Limit` when time is up or a size limit is met outside a loop.
pub struct Analysis<'p> {
    program: &'p Program,
    pub(crate) engine: Engine,
}

/// A query as a least fixed point. wlp(B) is I − wp(I − B).
pub(crate) struct Goal<'p> {
    pub body: &'p [Statement],
    pub label: Option<String>,
    pub cost: CostModel,
    pub order: usize,
    pub post: Expectation,
    pub signed: bool,
    pub complemented: bool,
}

pub(crate) fn complement(x: &Expectation) -> Expectation {
    (&Operator::identity() - &x.finite).simplified().into()
}

impl<'p> Analysis<'p> {
    pub fn new(program: &'p Program) -> Self {
        Self { program, engine: Engine::default() }
    }

    /// From now on no loop is searched: those not solved yet get the quickest bounds.
    pub fn hurry(&self) {
        self.engine.hurried.set(true);
    }

    /// `cost` is what `ert` and `moment` count.
    pub(crate) fn goal(&self, query: &Query, cost: &CostModel) -> Goal<'p> {
        let body = match &query.label {
            None => &self.program.body[..],
            Some(label) => std::slice::from_ref(
                self.program
                    .labelled(label)
                    .unwrap_or_else(|| limit::exceed(format!("no statement is labelled {label}"))),
            ),
        };
        let (cost, order, post) = match query.kind {
            QueryKind::Wp if Statement::any_reward(body) => (CostModel::rewards(), 1, query.post.clone()),
            QueryKind::Wp => (CostModel::default(), 1, query.post.clone()),
            QueryKind::Wlp => (CostModel::default(), 1, complement(&query.post)),
            QueryKind::Ert => (cost.clone(), 1, query.post.clone()),
            QueryKind::Terminates => (CostModel::default(), 1, Expectation::identity()),
            QueryKind::Moment(order) => (cost.clone(), order as usize, Expectation::zero()),
        };
        let complemented = query.kind == QueryKind::Wlp;
        Goal {
            body,
            label: query.label.clone(),
            cost,
            order,
            post,
            signed: query.signed && !complemented,
            complemented,
        }
    }

    /// The closed form, or true bounds and the reason.
    pub fn derive(&self, query: &Query, cost: &CostModel) -> Outcome {
        self.solve(self.goal(query, cost))
    }

    /// `ert`, `terminates` or a moment of one statement by itself, which need not have a label.
    pub fn derive_part(&self, statement: &'p Statement, query: &Query, cost: &CostModel) -> Outcome {
        self.solve(Goal { body: std::slice::from_ref(statement), ..self.goal(query, cost) })
    }

    fn solve(&self, goal: Goal) -> Outcome {
        let outcome = match self.exact(&goal) {
            Ok(exact) => Outcome::Exact(exact.canonical()),
            Err(stuck) => {
                let [lower, upper] =
                    [Precision::Lower, Precision::Upper].map(|side| self.bound(&goal, side).canonical());
                let meet = lower.infinite.equals(&upper.infinite) && lower.finite.equals(&upper.finite);
                if meet { Outcome::Exact(upper) } else { Outcome::Bounds { lower, upper, reason: stuck.reason } }
            }
        };
        match outcome {
            Outcome::Exact(exact) if goal.complemented => Outcome::Exact(complement(&exact)),
            Outcome::Bounds { lower, upper, reason } if goal.complemented => {
                let lower_bound = if upper.is_finite() { complement(&upper) } else { Expectation::zero() };
                Outcome::Bounds { lower: lower_bound, upper: complement(&lower), reason }
            }
            other => other,
        }
    }

    /// The derivation of the closed form, or else of the upper bound. For `wlp(B)` it is that of wp(I − B), and for a
    /// signed B that of the linear part.
    pub fn explain(&self, query: &Query, cost: &CostModel) -> Trace {
        let goal = self.goal(query, cost);
        let attempt = |cost: &CostModel, precision, post: &Expectation| {
            let recorder = Recorder::default();
            let mode = Mode { cost, precision, recorder: Some(&recorder) };
            self.pre(&goal, mode, post).ok()?;
            let by_tables = || self.engine.by_tables(&goal, Mode::new(cost, precision), post, true).ok();
            let found = (goal.order == 1 && precision != Precision::Upper).then(by_tables).flatten();
            Some(Trace { rules: found.map(|found| found.steps).unwrap_or_default(), ..recorder.finish() })
        };
        match goal.signed {
            true => attempt(&self.engine.free, Precision::Signed, &goal.post),
            false => attempt(&goal.cost, Precision::Exact, &goal.post)
                .or_else(|| attempt(&goal.cost, Precision::Upper, &goal.post)),
        }
        .unwrap_or_default()
    }

    fn pre(&self, goal: &Goal, mode: Mode, post: &Expectation) -> Result<Expectation, Stuck> {
        if goal.order == 0 {
            return Ok(Expectation::identity());
        }
        let is_short = Statement::walk(goal.body).nth(LONGEST_BY_TABLES).is_none();
        if is_short
            && goal.order == 1
            && mode.recorder.is_none()
            && matches!(mode.precision, Precision::Exact | Precision::Signed)
        {
            return Ok(self.engine.by_tables(goal, mode, post, false)?.expectation);
        }
        let run = |mode: Mode, post| self.engine.sequence(goal.body, mode, post);
        let post = vec![post.clone(); goal.order];
        let mut moments = match goal.label {
            None => self.engine.with_lemmas(None, mode, post, run)?,
            Some(_) => run(mode, post)?,
        };
        Ok(moments.swap_remove(goal.order - 1))
    }

    fn exact(&self, goal: &Goal) -> Result<Expectation, Stuck> {
        if !goal.signed {
            return self.pre(goal, Mode::new(&goal.cost, Precision::Exact), &goal.post);
        }
        let paid = self.pre(goal, Mode::new(&goal.cost, Precision::Exact), &Expectation::zero())?;
        Ok(&paid + &self.pre(goal, Mode::new(&self.engine.free, Precision::Signed), &goal.post)?)
    }

    fn bound(&self, goal: &Goal, side: Precision) -> Expectation {
        let side_of = |cost: &CostModel, side, post: &Expectation| {
            let trivial = || {
                if side == Precision::Upper { Expectation::infinity(Operator::identity()) } else { Expectation::zero() }
            };
            self.pre(goal, Mode::new(cost, side), post).unwrap_or_else(|_| trivial())
        };
        if !goal.signed {
            return side_of(&goal.cost, side, &goal.post);
        }
        // Unrolling says nothing about a signed post-expectation, so it is raised by b·I, and b·terminates taken off.
        let lift = lift(&goal.post.finite);
        let opposite = if side == Precision::Upper { Precision::Lower } else { Precision::Upper };
        let ends = side_of(&self.engine.free, opposite, &Expectation::identity());
        let ends = if ends.is_finite() { ends.finite } else { Operator::identity() };
        let raised = side_of(&goal.cost, side, &(&goal.post + &Operator::scalar(lift.clone()).into()));
        &raised + &ends.scale(&-lift).into()
    }
}

/// A number b with B + b·I ⊒ 0.
fn lift(post: &Operator) -> Scalar {
    let sizes = std::iter::successors(Some(Scalar::one()), |size| Some(size * &Scalar::from(2)));
    let lifts = |size: &Scalar| {
        conditions::tentatively(|| order::positive(&(post + &Operator::scalar(size.clone()))).is_proved())
    };
    sizes.take(128).find(lifts).unwrap_or_else(|| limit::exceed("no lower bound of the post-expectation was found"))
}
