//! Loops. Each entry into a body costs one `iteration`, whether the loop is unrolled or not.

use super::Lowering;
use super::control::{Flow, Jump};
use super::value::{Ty, Value};
use crate::LoopSite;
use crate::ast::{Expr, ForLoop, Selector, Stmt};
use crate::classical::{Bit, Integer};
use crate::error::{Result, syntax, too_large, wrong_type};
use qsym_algebra::Rational;
use qsym_lattice::{Affine, Reg};
use qsym_program::Statement;
use qsym_syntax::Span;

/// A range is unrolled while that makes at most this many copies of its body, those for the loops around it included.
const MAX_COPIES: usize = 4096;

/// The flags of one loop, each made when a jump first needs it.
#[derive(Default)]
pub struct Round {
    pub broke: Option<Reg>,
    pub continued: Option<Reg>,
}

impl<'a> Lowering<'a> {
    /// Lowers a whole loop, which is where its `break` leads.
    fn looping(&mut self, keyword: &'static str, lower: impl FnOnce(&mut Self) -> Result<Flow>) -> Result<Flow> {
        let location = self.code.location.clone();
        if !self.circuit.loops.iter().any(|site| site.location == location) {
            self.circuit.loops.push(LoopSite { keyword, location });
        }
        let outer = self.control.round.replace(Round::default());
        let flow = lower(self);
        let broke = std::mem::replace(&mut self.control.round, outer).and_then(|round| round.broke);
        Ok(self.land(flow?, Jump::Break, broke))
    }

    /// Lowers one round, which is where a `continue` leads.
    fn round(&mut self, body: &'a [Stmt]) -> Result<Flow> {
        let flow = self.block(body)?;
        let continued = self.control.round.as_ref().and_then(|round| round.continued);
        Ok(self.land(flow, Jump::Continue, continued))
    }

    /// Ends the jumps that raise `flag`.
    pub(super) fn land(&mut self, mut flow: Flow, jump: Jump, flag: Option<Reg>) -> Flow {
        if let Some(flag) = flag.filter(|flag| flow.flags.remove(flag)) {
            self.code.set(flag, 0);
        }
        Flow { certain: flow.certain.filter(|certain| *certain != jump), ..flow }
    }

    /// `while (condition) { round; next }`, where a jump out of the round skips `next` and ends the loop.
    fn repeat(
        &mut self,
        condition: Bit,
        round: impl FnOnce(&mut Self) -> Result<Flow>,
        next: Vec<Statement>,
    ) -> Result<Flow> {
        let (flow, body) = self.doubtful(|this| {
            let flow = round(this)?;
            this.code.branch(&flow.goes_on(), next, Vec::new());
            Ok(flow)
        })?;
        self.code.repeat(&Bit::all([flow.goes_on(), condition]), body);
        Ok(Flow { certain: None, ..flow })
    }

    pub(super) fn while_loop(&mut self, condition: &'a Expr, body: &'a [Stmt]) -> Result<Flow> {
        let (test, preparation) = self.apart(|this| this.condition(condition))?;
        self.grow(Statement::walk(&preparation).count(), condition.span)?;
        self.code.statements.extend_from_slice(&preparation);
        self.looping("while", |this| match test.as_constant() {
            Some(false) => Ok(Flow::default()),
            _ => this.repeat(test, |this| this.round(body), preparation),
        })
    }

    pub(super) fn for_loop(&mut self, header: &'a ForLoop, span: Span) -> Result<Flow> {
        let ty = self.ty(&header.ty)?;
        if matches!(ty, Ty::Qubits(_)) {
            return Err(wrong_type("the variable of a loop cannot be a qubit", header.variable.span));
        }
        let values: Vec<(Value, &Expr)> = match &header.values {
            Selector::Set(elements) => elements.iter().map(|x| Ok((self.evaluate(x)?, x))).collect::<Result<_>>()?,
            Selector::One(register) => match self.evaluate(register)? {
                Value::Bits(bits) => bits.into_iter().map(|bit| (Value::Bit(bit), register)).collect(),
                value => return Err(value.mismatch("a range, a set or a register of bits", register.span)),
            },
            Selector::Range { first: Some(first), step, last: Some(last) } => {
                let (from, step, to) = (self.end(first)?, self.step(step.as_ref())?, self.end(last)?);
                let Some(length) = self.unrolled_length(&from, &step, &to) else {
                    if self.gates.is_inside() {
                        return Err(too_large(format!("a loop in a gate may have at most {MAX_COPIES} rounds"), span));
                    }
                    return self.looping("for", |this| this.count(header, ty, (&from, &step, &to), first));
                };
                let value = |round| Integer::constant(&from.least + &step * Rational::from(round));
                (0..length).map(|round| (Value::Integer(value(round), None), first)).collect()
            }
            Selector::Range { .. } => return Err(syntax("the range of a loop needs both its ends", span)),
        };
        let mut held = Vec::new();
        for (value, expr) in values {
            let value = self.convert(value, ty, expr)?;
            held.push(self.snapshot(value, ty));
        }
        let outer = self.control.copies;
        self.control.copies = outer.max(1).saturating_mul(held.len());
        let flow = self.looping("for", |this| this.unroll(header, ty, held));
        self.control.copies = outer;
        flow
    }

    fn end(&mut self, expr: &'a Expr) -> Result<Integer> {
        let value = self.evaluate(expr)?;
        self.integer(&value, expr.span)
    }

    fn unrolled_length(&self, from: &Integer, step: &Rational, to: &Integer) -> Option<i64> {
        let length = ((to.as_constant()? - from.as_constant()?) / step).floor() + Rational::one();
        let around = if self.gates.is_inside() { 1 } else { self.control.copies.max(1) };
        length.max(Rational::zero()).to_i64().filter(|length| *length <= (MAX_COPIES / around) as i64)
    }

    fn round_with(&mut self, header: &'a ForLoop, ty: Ty, value: Value) -> Result<Flow> {
        self.scoped(|this| {
            let binding = this.parameter(&header.variable, ty, value);
            this.names.bind(&header.variable, binding)?;
            this.round(&header.body)
        })
    }

    fn unroll(&mut self, header: &'a ForLoop, ty: Ty, values: Vec<Value>) -> Result<Flow> {
        let mut flow = Flow::default();
        for value in values {
            self.grow(1, header.variable.span)?;
            let round = |this: &mut Self| {
                this.code.push(Statement::round(this.code.location.clone()));
                this.round_with(header, ty, value)
            };
            if self.after(&mut flow, round)? {
                break;
            }
        }
        Ok(flow)
    }

    /// A range as a loop on a counter of its own.
    fn count(
        &mut self,
        header: &'a ForLoop,
        ty: Ty,
        (from, step, to): (&Integer, &Rational, &Integer),
        origin: &'a Expr,
    ) -> Result<Flow> {
        let (counter, to) = (self.code.hold(&from.form), self.code.frozen(to));
        let (low, high) = if step.is_positive() { (from, &to) } else { (&to, from) };
        let (least, greatest) = (low.least.clone(), high.greatest.clone());
        if least > greatest {
            return Ok(Flow::default());
        }
        let remaining = (&to.form - Affine::var(counter)).scale(&i64::from(step.signum()).into());
        let condition = Bit::nonnegative(remaining);
        let next = self.code.apart(|code| code.add(counter, &Affine::constant(step.clone())));
        let round = |this: &mut Self| {
            let value = Value::Integer(Integer::new(Affine::var(counter), least, greatest), None);
            let value = this.convert(value, ty, origin)?;
            this.round_with(header, ty, value)
        };
        self.repeat(condition, round, next)
    }
}
