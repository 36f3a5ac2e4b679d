//! Sequences, branches and jumps.
//!
//! `break`, `continue` and `return` raise a flag, and all that they skip is guarded by it. A flag is 0 again once the
//! run is where the jump leads.

use super::Lowering;
use super::looping::Round;
use super::subroutine::Frame;
use crate::ast::{Expr, Stmt};
use crate::classical::{Bit, TWO_VALUED};
use crate::error::{Result, error};
use qsym_lattice::Reg;
use qsym_program::Statement;
use qsym_syntax::Span;
use std::collections::BTreeSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Jump {
    Break,
    Continue,
    Return,
}

/// How a statement can end, besides by going on to the next.
#[derive(Default)]
pub struct Flow {
    /// The flags that it may leave raised.
    pub flags: BTreeSet<Reg>,
    /// The jump that every run through it takes.
    pub certain: Option<Jump>,
}

impl Flow {
    pub fn goes_on(&self) -> Bit {
        Bit::all(self.flags.iter().map(|flag| Bit::of(*flag).not()))
    }
}

#[derive(Default)]
pub struct Control {
    /// How many tests of the run decide whether the current statement is reached.
    pub doubt: usize,
    /// The innermost loop of the current subroutine, and that subroutine.
    pub round: Option<Round>,
    pub frame: Option<Frame>,
    /// The product of the lengths of the loops that are being unrolled; 0 outside them.
    pub copies: usize,
}

impl<'a> Lowering<'a> {
    /// Like [`Self::apart`], for statements that a run may skip or repeat. The result is the default if they abort.
    pub(super) fn doubtful<T: Default>(
        &mut self,
        lower: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(T, Vec<Statement>)> {
        self.control.doubt += 1;
        let result = self.apart(|this| lower(this).or_else(|error| this.abort_on(error).map(|()| T::default())));
        self.control.doubt -= 1;
        result
    }

    /// Lowers what only the runs that have not jumped in `before` reach, and adds its jumps to those.
    pub(super) fn after(&mut self, before: &mut Flow, lower: impl FnOnce(&mut Self) -> Result<Flow>) -> Result<bool> {
        if before.flags.is_empty() {
            *before = lower(self)?;
            return Ok(before.certain.is_some());
        }
        let (flow, statements) = self.doubtful(lower)?;
        self.code.branch(&before.goes_on(), statements, Vec::new());
        before.flags.extend(flow.flags);
        Ok(flow.certain.is_some())
    }

    pub(super) fn sequence(&mut self, body: &'a [Stmt]) -> Result<Flow> {
        let mut rest = body.iter();
        let mut flow = Flow::default();
        while rest.len() > 0 {
            // One guard serves up to the next statement that may jump.
            let stretch = |this: &mut Self| {
                let flows = rest.by_ref().map(|statement| this.statement(statement));
                let mut jumps =
                    flows.filter(|flow| !matches!(flow, Ok(Flow { flags, certain: None }) if flags.is_empty()));
                jumps.next().unwrap_or(Ok(Flow::default()))
            };
            if self.after(&mut flow, stretch)? {
                break;
            }
        }
        Ok(flow)
    }

    pub(super) fn block(&mut self, body: &'a [Stmt]) -> Result<Flow> {
        self.scoped(|this| this.sequence(body))
    }

    pub(super) fn conditional(&mut self, condition: &'a Expr, then: &'a [Stmt], otherwise: &'a [Stmt]) -> Result<Flow> {
        let condition = self.condition(condition)?;
        self.first_of(vec![(condition, then)], otherwise)
    }

    pub(super) fn switch(
        &mut self,
        subject: &'a Expr,
        cases: &'a [(Vec<Expr>, Vec<Stmt>)],
        default: &'a [Stmt],
    ) -> Result<Flow> {
        let value = self.evaluate(subject)?;
        let subject = self.integer(&value, subject.span)?;
        // A case may change what the subject reads, and later cases test it again.
        let subject = self.code.frozen(&subject);
        let (mut seen, mut arms) = (BTreeSet::new(), Vec::new());
        for (labels, body) in cases {
            let mut tests = Vec::new();
            for label in labels {
                let value = self.known_integer(label)?;
                tests.push(subject.is(value.clone()));
                if !seen.insert(value) {
                    return Err(error("qsym::duplicate", "this case is listed twice", label.span));
                }
            }
            arms.push((Bit::any(tests), body.as_slice()));
        }
        self.first_of(arms, default)
    }

    /// Runs the arm whose condition holds. There is at most one, and no arm changes the condition of another.
    fn first_of(&mut self, mut arms: Vec<(Bit, &'a [Stmt])>, otherwise: &'a [Stmt]) -> Result<Flow> {
        arms.retain(|(condition, _)| condition.as_constant() != Some(false));
        let Some(((last, body), others)) = arms.split_last() else { return self.block(otherwise) };
        if last.as_constant().is_some() {
            return self.block(body);
        }
        let mut flow = Flow::default();
        let mut lower = |this: &mut Self, body| {
            this.doubtful(|this| this.block(body)).map(|(inner, statements)| {
                flow.flags.extend(inner.flags);
                statements
            })
        };
        for (condition, body) in others {
            let then = lower(self, body)?;
            self.code.branch(condition, then, Vec::new());
        }
        let (then, otherwise) = (lower(self, body)?, lower(self, otherwise)?);
        let is_untaken = Bit::all(others.iter().map(|(condition, _)| condition.not()));
        let otherwise = self.code.apart(|code| code.branch(&is_untaken, otherwise, Vec::new()));
        self.code.branch(last, then, otherwise);
        Ok(flow)
    }

    pub(super) fn leave_round(&mut self, jump: Jump, span: Span) -> Result<Flow> {
        let round =
            self.control.round.as_mut().ok_or_else(|| error("qsym::misplaced", "this is not in a loop", span))?;
        let flag = if jump == Jump::Break { &mut round.broke } else { &mut round.continued };
        let flag = *flag.get_or_insert_with(|| self.code.fresh(TWO_VALUED));
        self.code.set(flag, 1);
        Ok(Flow { flags: [flag].into(), certain: Some(jump) })
    }
}
