//! Branches, loops and measurements.

use super::Elaborator;
use super::gate::test;
use crate::error::{Result, error};
use crate::scope::Binding;
use crate::value::ket::check_value;
use crate::{limits, variable};
use qsym_algebra::{Rational, limit};
use qsym_lattice::{Affine, Constraint, Reg, Region};
use qsym_program::{LinearMap, Loop, Statement, StatementKind, Test};
use qsym_syntax::{Arm, Case, Comparison, Expr, ExprKind, Item, ItemKind, Measure, MeasureBody, Name, Span};
use std::collections::BTreeSet;
use std::sync::Arc;

/// A test, and for each of its outcomes whether the guard holds.
type Guard = (Arc<Test>, Vec<bool>);

impl<'a> Elaborator<'a> {
    fn guard(&mut self, expr: &Expr) -> Result<Guard> {
        if let Some((maps, holds)) = self.outcome_test(expr).transpose()? {
            return Ok((test(maps), holds));
        }
        Ok((Arc::new(Test::Predicate(self.evaluator().predicate(expr)?)), vec![false, true]))
    }

    /// `M[q]`, `M[q] = k`, `M[q] != k`, or the negation of one.
    fn outcome_test(&mut self, expr: &Expr) -> Option<Result<(Vec<LinearMap>, Vec<bool>)>> {
        let (subject, wanted, equal) = match &expr.kind {
            ExprKind::Not(inner) => {
                return Some(
                    self.outcome_test(inner)?.map(|(maps, holds)| (maps, holds.iter().map(|holds| !holds).collect())),
                );
            }
            ExprKind::Compare(subject, rest) => match &rest[..] {
                [(Comparison::Equal, outcome)] => (&**subject, Some(outcome), true),
                [(Comparison::NotEqual, outcome)] => (&**subject, Some(outcome), false),
                _ => return None,
            },
            _ => (expr, None, true),
        };
        Some(self.operators(subject)?.and_then(|maps| {
            let wanted = match wanted {
                Some(outcome) => self.outcome_number(outcome, maps.len())?,
                None if maps.len() == 2 => 1,
                None => return Err(not_binary(maps.len(), subject.span)),
            };
            let holds = (0..maps.len()).map(|outcome| (outcome == wanted) == equal).collect();
            Ok((maps, holds))
        }))
    }

    /// An integer, or the basis ket of one.
    fn outcome_value(&self, expr: &Expr) -> Result<Rational> {
        match &expr.kind {
            ExprKind::Ket(indices) if let [qsym_syntax::Index::Value(value)] = &indices[..] => {
                self.evaluator().integer(value)
            }
            _ => self.evaluator().integer(expr),
        }
    }

    fn outcome_number(&self, expr: &Expr, outcomes: usize) -> Result<usize> {
        let number = self.outcome_value(expr)?.to_i64().and_then(|number| usize::try_from(number).ok());
        number.filter(|number| *number < outcomes).ok_or_else(|| {
            error(
                "qsym::out_of_range",
                format!("the outcomes of this measurement are 0 to {}", outcomes - 1),
                expr.span,
            )
        })
    }

    pub(super) fn repetition(&mut self, arm: &'a Arm) -> Option<StatementKind> {
        let test = self.attempt(arm.guard.span, |this| match this.guard(&arm.guard)? {
            (test, holds) if holds == [false, true] => Ok(test),
            (test, holds) => match &*test {
                Test::Operators(maps) if holds.len() == 2 => {
                    Ok(Arc::new(Test::Operators(maps.iter().rev().cloned().collect())))
                }
                _ => Err(not_binary(holds.len(), arm.guard.span)),
            },
        });
        let body = self.block(&arm.body, 1);
        Some(StatementKind::While(Arc::new(Loop { test: test?, body })))
    }

    pub(super) fn conditional(&mut self, arms: &'a [Arm], otherwise: &'a [Item]) -> Option<StatementKind> {
        self.attempt(arms.last()?.guard.span, |this| {
            let message =
                format!("statements are nested more than {} deep, counting each `else if`", limits::STATEMENT_DEPTH);
            let error = error("qsym::limit", message, arms[arms.len() - 1].guard.span)
                .help("`measure q { … }` takes any number of cases");
            if this.depth + arms.len() > limits::STATEMENT_DEPTH { Err(error) } else { Ok(()) }
        })?;
        let mut read = Vec::new();
        for (position, arm) in arms.iter().enumerate() {
            let guard = self.attempt(arm.guard.span, |this| this.guard(&arm.guard));
            read.push((guard, self.block(&arm.body, position + 1), arm.span));
        }
        let mut rest = self.block(otherwise, arms.len());
        for (guard, body, span) in read.into_iter().rev() {
            let (test, holds) = guard?;
            let branches = self.attempt(span, |this| {
                let mut copies = [rest, body].map(Some);
                let uses = |truth: bool, from: usize| holds[from..].contains(&truth);
                let mut branch = |(outcome, &truth): (usize, &bool)| match uses(truth, outcome + 1) {
                    true => this.copy(copies[usize::from(truth)].as_deref().unwrap_or_default()),
                    false => copies[usize::from(truth)].take().unwrap_or_default(),
                };
                Ok(holds.iter().enumerate().map(&mut branch).collect())
            })?;
            rest = vec![Statement::new(StatementKind::Branch { test, branches }, self.location(span))];
        }
        rest.pop().map(|statement| statement.kind)
    }

    /// Nested measurements could multiply a program's size, so copies are counted.
    fn copy(&mut self, body: &[Statement]) -> Vec<Statement> {
        self.count_repeated(Statement::walk(body).count());
        body.to_vec()
    }

    fn count_repeated(&mut self, statements: usize) {
        self.repeated += statements;
        if self.repeated > limits::REPEATED_STATEMENTS {
            self.stopped = true;
            limit::exceed(format!(
                "outcomes that share a branch repeat more than {} statements",
                limits::REPEATED_STATEMENTS
            ));
        }
    }

    pub(super) fn measure(&mut self, measure: &'a Measure) -> Option<StatementKind> {
        let (cases, otherwise) = self.attempt(measure.subject.span, |this| {
            measure.outcome.as_ref().map_or(Ok(()), |name| this.scope.check_fresh(name))?;
            split_cases(&measure.body)
        })?;
        let subject = &measure.subject;
        match self.attempt(subject.span, |this| this.operators(subject).transpose())? {
            Some(maps) => self.general_measurement(maps, measure.outcome.as_ref(), &cases, otherwise, subject.span),
            None => {
                let register = self.attempt(subject.span, |this| this.measured_register(subject))?;
                self.basis_measurement(register, measure.outcome.as_ref(), &cases, otherwise)
            }
        }
    }

    fn measured_register(&self, subject: &Expr) -> Result<Reg> {
        match &subject.kind {
            ExprKind::Name(name) if matches!(self.scope.get(name), Some(Binding::Measurement(_))) => {
                let error = error("qsym::wrong_type", format!("`{name}` is applied to nothing"), subject.span);
                Err(error.help(format!("name its registers: `measure {name}[q] {{ … }}`")))
            }
            ExprKind::Name(name) => self.scope.register(&Name { text: name.clone(), span: subject.span }),
            ExprKind::Place(inner, _) => {
                let error = self.evaluator().value(inner)?.mismatch("a measurement", inner.span);
                Err(error.help("declare one: `measurement M = { proj(|+>), proj(|->) };`"))
            }
            _ => Err(error("qsym::wrong_type", "expected a register or a measurement", subject.span)),
        }
    }

    /// The branch `items`, in which `name` is `value` and the outcomes lie in `known`.
    fn branch(
        &mut self,
        items: &'a [Item],
        name: Option<&'a Name>,
        value: Affine,
        known: Option<Vec<Region>>,
    ) -> Vec<Statement> {
        let Some(name) = name else { return self.block(items, 1) };
        let outside = known.map(|known| std::mem::replace(&mut self.known, known));
        self.outcomes.push((&name.text, value));
        let body = self.block(items, 1);
        self.outcomes.pop();
        self.known = outside.unwrap_or_else(|| std::mem::take(&mut self.known));
        body
    }

    fn basis_measurement(
        &mut self,
        register: Reg,
        name: Option<&'a Name>,
        written: &[(&'a Expr, &'a [Item])],
        otherwise: &'a [Item],
    ) -> Option<StatementKind> {
        let (mut cases, mut seen) = (Vec::new(), BTreeSet::new());
        for (outcome, items) in written {
            let value = self.attempt(outcome.span, |this| {
                let value = this.outcome_value(outcome)?;
                check_value(register, &value, outcome.span)?;
                if seen.insert(value.clone()) { Ok(value) } else { Err(listed_twice(outcome.span)) }
            });
            cases.extend(value.map(|value| (value.clone(), self.branch(items, name, Affine::constant(value), None))));
        }
        let outcome = name.map(|_| variable::outcome(self.outcome_count, register));
        self.outcome_count += 1;
        let value = outcome.map(Affine::var).unwrap_or_default();
        let known = match name {
            Some(name) => Some(self.attempt(name.span, |this| Ok(other_values(&this.known, register, &value, &seen)))?),
            None => None,
        };
        Some(StatementKind::Measure { register, outcome, cases, otherwise: self.branch(otherwise, name, value, known) })
    }

    fn general_measurement(
        &mut self,
        maps: Vec<LinearMap>,
        name: Option<&'a Name>,
        written: &[(&'a Expr, &'a [Item])],
        otherwise: &'a [Item],
        span: Span,
    ) -> Option<StatementKind> {
        let mut branches: Vec<Option<Vec<Statement>>> = vec![None; maps.len()];
        let constant = |outcome: usize| Affine::constant(Rational::from(outcome as i64));
        for (outcome, items) in written {
            let number = self.attempt(outcome.span, |this| match this.outcome_number(outcome, maps.len())? {
                number if branches[number].is_some() => Err(listed_twice(outcome.span)),
                number => Ok(number),
            });
            if let Some(number) = number {
                branches[number] = Some(self.branch(items, name, constant(number), None));
            }
        }
        // The outcome differs between the copies of a shared branch, so each is read anew, and may repeat its labels.
        let mut first: Option<Vec<Statement>> = None;
        for (number, branch) in branches.iter_mut().enumerate().filter(|(_, branch)| branch.is_none()) {
            *branch = Some(match (&first, name) {
                (None, _) => first.insert(self.branch(otherwise, name, constant(number), None)).clone(),
                (Some(first), None) => self.attempt(span, |this| Ok(this.copy(first)))?,
                (Some(_), Some(_)) if self.failed => Vec::new(),
                (Some(first), Some(_)) => {
                    self.attempt(span, |this| Ok(this.copy(first)))?;
                    let labels = std::mem::take(&mut self.labels);
                    let body = self.branch(otherwise, name, constant(number), None);
                    self.labels = labels;
                    body
                }
            });
        }
        if first.is_none() {
            self.branch(otherwise, name, constant(0), None);
        }
        Some(StatementKind::Branch { test: test(maps), branches: branches.into_iter().flatten().collect() })
    }
}

/// The parts of `known` where `outcome` is a value of `register` that is not `listed`.
fn other_values(known: &[Region], register: Reg, outcome: &Affine, listed: &BTreeSet<Rational>) -> Vec<Region> {
    limits::check_terms(known.len().saturating_mul(listed.len() + 1) * 64);
    let ends: Vec<Option<&Rational>> = [None].into_iter().chain(listed.iter().map(Some)).chain([None]).collect();
    let gap = |pair: &[Option<&Rational>]| {
        let above = pair[0].map(|end| outcome.shifted(&-(end + Rational::one())));
        let below = pair[1].map(|end| (-outcome).shifted(&(end - Rational::one())));
        Region::new(above.into_iter().chain(below).map(Constraint::NonNegative).chain(register.admits(outcome)))
    };
    ends.windows(2).filter_map(gap).flat_map(|gap| known.iter().filter_map(move |part| part.intersect(&gap))).collect()
}

type Cases<'a> = (Vec<(&'a Expr, &'a [Item])>, &'a [Item]);

/// The listed outcomes, and the branch for all others.
fn split_cases(body: &MeasureBody) -> Result<Cases<'_>> {
    let cases: &[Case] = match body {
        MeasureBody::Shared(items)
            if items.len() > 1 && items.iter().all(|item| matches!(item.kind, ItemKind::Labelled(..))) =>
        {
            let error = error(
                "qsym::ambiguous",
                "these look like cases, but are labels: every outcome would run them all",
                items[0].span,
            );
            return Err(error.help("a case is a numeral, as in `0: { … }`; to mean labels, add `skip;`"));
        }
        MeasureBody::Shared(items) => return Ok((Vec::new(), items)),
        MeasureBody::Cases(cases) => cases,
    };
    let mut defaults = cases.iter().filter(|case| case.outcome.is_none());
    let otherwise = defaults.next().map_or(&[][..], |case| &case.body);
    match defaults.next() {
        Some(second) => Err(listed_twice(second.span)),
        None => {
            Ok((cases.iter().filter_map(|case| Some((case.outcome.as_ref()?, &case.body[..]))).collect(), otherwise))
        }
    }
}

fn listed_twice(span: Span) -> crate::error::Error {
    error("qsym::duplicate", "this outcome has a branch already", span)
}

fn not_binary(outcomes: usize, span: Span) -> crate::error::Error {
    let error =
        error("qsym::wrong_size", format!("a guard needs 2 outcomes, and this measurement has {outcomes}"), span);
    error.help("branch on it with `measure M[q] { … }`")
}
