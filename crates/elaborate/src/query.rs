//! Expectations and queries, with the checks on what may stand in them.

use crate::check::witness;
use crate::error::{Error, Result, error};
use crate::evaluate::Evaluator;
use crate::limits;
use crate::scope::{Part, Scope};
use crate::value::Value;
use crate::value::function::{Function, Quotient, cells};
use crate::value::placed::Placed;
use qsym_algebra::limit;
use qsym_lattice::{Point, Region};
use qsym_operator::order::{self, Verdict};
use qsym_operator::series::{Boundedness, boundedness};
use qsym_operator::{Expectation, Query, QueryKind};
use qsym_syntax::{self as syntax, Expr, Span, Transformer};

impl<'a> Evaluator<'a> {
    /// An operator that names no registers stands on all of them, in their declared order.
    pub fn placed(&self, value: Value, span: Span) -> Result<Placed> {
        let refusal = || value.mismatch("an operator on registers", span);
        match &value {
            Value::Unplaced(operator) => operator
                .place(&self.scope.all_registers(), span)
                .map_err(|error| if error.is("qsym::wrong_size") { refusal() } else { error }),
            _ => value.placed().ok_or_else(refusal),
        }
    }

    pub fn expectation(&mut self, expr: &'a Expr) -> Result<Expectation> {
        let [mut finite, infinite] = self.value(expr)?.into_parts();
        if let (Value::Function(function), Some(hidden)) = (&finite, infinite.function())
            && function.has_denominators()
        {
            finite = function.times(&visible(&hidden)).into();
        }
        let settle = |part: Value| self.placed(part, expr.span)?.settled(expr.span, |point| self.scope.describe(point));
        Ok(Expectation { finite: settle(finite)?, infinite: settle(infinite)? })
    }

    pub fn hermitian(&mut self, expr: &'a Expr) -> Result<Expectation> {
        let expectation = self.expectation(expr)?;
        if expectation.finite.is_hermitian() {
            return Ok(expectation);
        }
        let shown = expectation.canonical();
        if shown.finite.is_hermitian() {
            return Ok(shown);
        }
        let states = witness(&(&shown.finite - &shown.finite.adjoint()), false);
        let name = |point: &Point| format!("({})", self.scope.describe(point));
        let message = match states {
            Some((row, column)) if row == column && row.is_empty() => "this number is not real".to_owned(),
            Some((row, column)) if row == column => {
                format!("this operator is not Hermitian: its value at {} is not real", name(&row))
            }
            Some((row, column)) => {
                format!(
                    "this operator is not Hermitian: its two entries between {} and {} are not conjugate",
                    name(&row),
                    name(&column)
                )
            }
            None => "cannot show that this operator is Hermitian".to_owned(),
        };
        Err(error("qsym::not_hermitian", message, expr.span).help("add its adjoint: `A + adj(A)` is Hermitian"))
    }

    /// Its label is checked by [`Scope::subject_of`].
    pub fn query(&mut self, query: &'a syntax::Query) -> Result<Query> {
        let label = query.label.as_ref().map(|label| label.text.clone());
        let plain = |kind| Query { kind, label: label.clone(), post: Expectation::zero(), signed: false };
        let misuse = |message: &str, help: &str| Err(error("qsym::bad_query", message, query.span).help(help));
        let (kind, post) = match (query.transformer, &query.argument) {
            (Transformer::Ert, None) => return Ok(plain(QueryKind::Ert)),
            (Transformer::Terminates, None) => return Ok(plain(QueryKind::Terminates)),
            (Transformer::Terminates, Some(_)) => {
                return misuse(
                    "`terminates` takes no argument",
                    "`wp([predicate])` is the probability of ending where it holds",
                );
            }
            (Transformer::Moment, None) => return misuse("`moment` needs an order", "write `moment(2)`"),
            (Transformer::Moment, Some(order)) => {
                return match self.integer(order)?.to_i64().and_then(|order| u32::try_from(order).ok()) {
                    Some(order @ 1..=limits::MOMENT) => Ok(plain(QueryKind::Moment(order))),
                    _ => Err(error(
                        "qsym::out_of_range",
                        format!("the order of a moment is from 1 to {}", limits::MOMENT),
                        order.span,
                    )),
                };
            }
            (Transformer::Wp | Transformer::Wlp, None) => {
                return misuse(
                    "this query needs a post-expectation",
                    "`wp(0)` is the expected reward, and `wp(I)` adds the probability of ending",
                );
            }
            (Transformer::Wp, Some(post)) => (QueryKind::Wp, post),
            (Transformer::Wlp, Some(post)) => (QueryKind::Wlp, post),
            (Transformer::Ert, Some(post)) => (QueryKind::Ert, post),
        };
        let (span, post) = (post.span, self.hermitian(post)?);
        let positive = at_most(&Expectation::zero(), &post);
        if kind == QueryKind::Wlp {
            let help = "`wlp` takes an operator between 0 and `I`, such as `[q > 0]`";
            self.require(&positive, "positive", span).map_err(|error| error.help(help))?;
            self.require(&at_most(&post, &Expectation::identity()), "at most `I`", span)
                .map_err(|error| error.help(help))?;
        } else if !(positive.is_proved() || matches!(boundedness(&post), Boundedness::Bounded)) {
            let help = "a post-expectation is positive or bounded: split it, as in `max(q, 0)` and `max(-q, 0)`, or add a constant";
            self.require(&positive, "positive", span).map_err(|error| error.help(help))?;
        }
        Ok(Query { post, signed: !positive.is_proved(), ..plain(kind) })
    }

    fn require(&self, verdict: &Verdict, property: &str, span: Span) -> Result<()> {
        let message = match verdict {
            Verdict::Proved(_) => return Ok(()),
            Verdict::Refuted(ket)
                if let [(values, _)] = &ket.amplitudes[..]
                    && !values.is_empty() =>
            {
                let point = ket.registers.iter().copied().zip(values.iter().cloned()).collect();
                format!("this operator is not {property} at {}", self.scope.describe(&point))
            }
            Verdict::Refuted(_) => format!("this operator is not {property}"),
            Verdict::Unknown(why) => format!("cannot show that this operator is {property}: {why}"),
        };
        Err(error("qsym::not_positive", message, span))
    }
}

impl Scope {
    pub(crate) fn subject_of(&self, query: &syntax::Query) -> Result<Part> {
        let part = self.part(query.label.as_ref())?;
        let refusal = |message: &str| -> Error { error("qsym::bad_query", message, query.span) };
        match query.transformer {
            Transformer::Wlp if part.has_rewards => Err(refusal("`wlp` is not defined for a program with rewards")
                .help("label a part that has none, or ask `terminates`")),
            Transformer::Terminates => Ok(part),
            _ if part.is_open => {
                Err(refusal("the rewards of this statement use the outcome of a measurement around it")
                    .help("label the measurement"))
            }
            _ => Ok(part),
        }
    }
}

/// The indicator of where an infinite part is zero, as far as its formulas show.
fn visible(infinite: &Function) -> Function {
    let is_positive =
        |values: &[Quotient]| values[0].constant().is_some_and(|value| value.sign().is_some_and(|sign| sign.is_gt()));
    Function::indicator(
        cells(&[infinite], &Region::all()).into_iter().filter(|(_, values)| !is_positive(values)).map(|cell| cell.0),
    )
}

fn at_most(lower: &Expectation, upper: &Expectation) -> Verdict {
    limit::attempt(|| order::compare(lower, upper)).unwrap_or_else(|| Verdict::Unknown("it is too large".to_owned()))
}
