//! The paper's tables for wp and ert, directly on the normal form, for any cost model and any moment.
//!
//! A loop's search applies its body thousands of times, which is why this does not go through the e-graph.

use crate::engine::{Engine, Stuck};
use crate::trace::Recorder;
use qsym_algebra::{Rational, Scalar, limit};
use qsym_lattice::{Affine, Reg, Substitution};
use qsym_operator::{Expectation, Kraus, Operator};
use qsym_program::{CostModel, Reward, Statement, StatementKind};

/// Pieces are merged after a branch once there are more than this.
const CROWDED: usize = 12;

/// Entry j is the expected (j + 1)-th power of all that is still to be paid. For wp and ert there is one entry.
pub(crate) type Moments = Vec<Expectation>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Precision {
    /// The post-expectation is positive.
    Exact,
    /// The post-expectation is any finite operator, and nothing is paid. A loop yields the limit of its unrollings.
    Signed,
    /// As `Exact`, but a loop with no closed form yields a bound.
    Lower,
    Upper,
}

#[derive(Clone, Copy)]
pub(crate) struct Mode<'a> {
    pub cost: &'a CostModel,
    pub precision: Precision,
    pub recorder: Option<&'a Recorder>,
}

impl<'a> Mode<'a> {
    pub fn new(cost: &'a CostModel, precision: Precision) -> Self {
        Self { cost, precision, recorder: None }
    }
}

impl Engine {
    /// The pre-expectation of one post-expectation.
    pub fn transform(&self, body: &[Statement], mode: Mode, post: Expectation) -> Result<Expectation, Stuck> {
        Ok(self.sequence(body, mode, vec![post])?.swap_remove(0))
    }

    pub fn sequence(&self, mut body: &[Statement], mode: Mode, mut post: Moments) -> Result<Moments, Stuck> {
        while !body.is_empty() {
            let varies = post.iter().any(|x| !is_constant(&x.finite) || !is_constant(&x.infinite));
            let (length, product) = if varies && mode.recorder.is_none() { self.last_run(body) } else { (0, None) };
            let (earlier, last) = body.split_at(body.len() - length.max(1));
            post = match product {
                Some(kraus) => charge(&last.iter().map(|gate| mode.cost.of(gate)).sum(), conjugate(&kraus, &post)),
                None => self.one_by_one(last, mode, post)?,
            };
            body = earlier;
        }
        Ok(post)
    }

    fn one_by_one(&self, body: &[Statement], mode: Mode, post: Moments) -> Result<Moments, Stuck> {
        body.iter().rev().try_fold(post, |post, statement| {
            limit::poll();
            let pre = match &statement.label {
                Some(label) => self.with_lemmas(Some(label), mode, post, |m, p| self.statement(statement, m, p))?,
                None => self.statement(statement, mode, post)?,
            };
            if let Some(recorder) = mode.recorder {
                recorder.note(statement, &pre);
            }
            Ok(pre)
        })
    }

    fn statement(&self, statement: &Statement, mode: Mode, post: Moments) -> Result<Moments, Stuck> {
        let on_abort = |on: &Operator| match mode.cost.abort_is_infinite() {
            true => Expectation::infinity(on.clone()),
            false => Expectation::zero(),
        };
        let pre = match &statement.kind {
            StatementKind::While(_) => return self.looped(statement, mode, post),
            StatementKind::Block { body, .. } if mode.cost.charges_whole(statement) => {
                self.sequence(body, Mode { cost: &self.free, ..mode }, post)?
            }
            StatementKind::Block { body, .. } => self.sequence(body, mode, post)?,
            StatementKind::Abort => vec![on_abort(&Operator::identity()); post.len()],
            StatementKind::Init(ket) => each(&post, |x| if is_constant(x) { x.clone() } else { x.contracted(ket) }),
            StatementKind::Apply(gate) if gate.partial => {
                let kraus = self.gate(gate);
                let outside = (&Operator::identity() - &kraus.conjugate(&Operator::identity())).simplified();
                conjugate(&kraus, &post).iter().map(|inside| inside + &on_abort(&outside)).collect()
            }
            StatementKind::Apply(gate) => {
                each(&post, |x| if is_constant(x) { x.clone() } else { self.gate(gate).conjugate(x) })
            }
            StatementKind::Reward(_) if !mode.cost.rewards => post,
            StatementKind::Reward(Reward::Infinite) => vec![Expectation::infinity(Operator::identity()); post.len()],
            StatementKind::Reward(Reward::Finite(parts)) => {
                pay(&Operator::sum(parts.iter().map(|(region, amount)| Operator::diagonal(region, amount))), post)
            }
            StatementKind::Branch { test, branches } => {
                let outcomes = self.test(test);
                let mut parts = Vec::new();
                for (kraus, branch) in outcomes.iter().zip(branches) {
                    parts.push(conjugate(kraus, &self.sequence(branch, mode, post.clone())?));
                }
                join(parts)
            }
            StatementKind::Measure { register, outcome, cases, otherwise } => {
                self.measure(*register, *outcome, cases, otherwise, mode, post)?
            }
        };
        Ok(charge(&mode.cost.of(statement), pre))
    }

    fn measure(
        &self,
        register: Reg,
        outcome: Option<Reg>,
        cases: &[(Rational, Vec<Statement>)],
        otherwise: &[Statement],
        mode: Mode,
        post: Moments,
    ) -> Result<Moments, Stuck> {
        let bind = |x: &Operator, value: Affine| match outcome {
            Some(outcome) => x.substitute(&Substitution::from([(outcome, value)])),
            None => x.clone(),
        };
        let projector = |value: &Rational| {
            let index = Affine::constant(value.clone());
            Operator::ket_bra(register, &index, &index)
        };
        let at = |x: &Operator, value: &Rational| {
            &projector(value) * &bind(&x.slice(register, value, value), Affine::constant(value.clone()))
        };
        let mut parts = Vec::new();
        for (value, body) in cases {
            parts.push(each(&self.sequence(body, mode, post.clone())?, |x| at(x, value)));
        }
        let unlisted =
            (&Operator::identity() - &Operator::sum(cases.iter().map(|(value, _)| projector(value)))).merged();
        if !unlisted.is_empty() {
            let every_outcome = |x: &Operator| match register.dim() {
                Some(size) if outcome.is_some() => Operator::sum((0..size as i64).map(|value| at(x, &value.into()))),
                Some(_) => x.dephased(register),
                None => bind(&x.dephased(register), Affine::var(register)),
            };
            parts.push(each(&self.sequence(otherwise, mode, post)?, |x| &unlisted * &every_outcome(x)));
        }
        Ok(join(parts))
    }
}

fn is_constant(x: &Operator) -> bool {
    x.as_scalar().is_some()
}

fn each(moments: &[Expectation], change: impl Fn(&Operator) -> Operator) -> Moments {
    moments.iter().map(|moment| moment.map(&change)).collect()
}

pub(crate) fn conjugate(kraus: &Kraus, moments: &[Expectation]) -> Moments {
    each(moments, |x| kraus.conjugate(x))
}

/// The sum over the outcomes of a measurement.
pub(crate) fn join(parts: Vec<Moments>) -> Moments {
    let mut columns: Vec<Vec<Expectation>> = Vec::new();
    for part in parts {
        columns.resize_with(part.len(), Vec::new);
        columns.iter_mut().zip(part).for_each(|(column, moment)| column.push(moment));
    }
    let tidy = |sum: Expectation| match sum.finite.pieces().len() + sum.infinite.pieces().len() > CROWDED {
        true => sum.simplified(),
        false => sum,
    };
    columns.into_iter().map(Expectation::sum).map(tidy).collect()
}

pub(crate) fn charge(amount: &Scalar, mut rest: Moments) -> Moments {
    if amount.is_zero() {
        return rest;
    }
    if let [only] = &mut rest[..]
        && let Some(constant) = only.finite.as_scalar()
    {
        only.finite = Operator::scalar(constant + amount);
        return rest;
    }
    pay(&Operator::scalar(amount.clone()), rest)
}

/// The moments of `amount` + R from those of R, by the binomial theorem. `amount` commutes with everything.
fn pay(amount: &Operator, rest: Moments) -> Moments {
    let mut powers = vec![amount.clone()];
    let mut moments = Vec::with_capacity(rest.len());
    for (order, own) in (1usize..).zip(&rest) {
        let mut terms = vec![own.clone(), powers[order - 1].clone().into()];
        let mut binomial = Scalar::one();
        for lower in 1..order {
            binomial *= Scalar::ratio((order - lower + 1) as i64, lower as i64);
            let weight = powers[order - lower - 1].scale(&binomial);
            terms.push(rest[lower - 1].map(|x| &weight * x));
        }
        moments.push(Expectation::sum(terms));
        if order < rest.len() {
            powers.push(&powers[order - 1] * amount);
        }
    }
    moments
}
