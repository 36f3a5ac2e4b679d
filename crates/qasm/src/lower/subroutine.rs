//! Calls of subroutines. Each is inlined, with registers of its own.

use super::Lowering;
use super::control::{Flow, Jump};
use super::value::{Place, Ty, Value};
use crate::ast::{Expr, ExprKind, Name, Stmt, StmtKind, Subroutine};
use crate::classical::TWO_VALUED;
use crate::error::{Result, count, error, unsupported, wrong_size, wrong_type};
use qsym_lattice::Reg;
use qsym_syntax::{Diagnostic, Span};

pub struct Frame {
    returns: Option<Ty>,
    /// That of the call. A `return` with no more doubt is the only one that runs, so it needs neither flag nor place.
    doubt: usize,
    flag: Option<Reg>,
    place: Option<Place>,
    value: Option<Value>,
}

/// Whether the text alone shows that no run gets to the end of `body`.
fn always_returns(body: &[Stmt]) -> bool {
    body.iter().any(|statement| match &statement.kind {
        StmtKind::Return(_) => true,
        StmtKind::Block(body) => always_returns(body),
        StmtKind::If { then, otherwise, .. } => always_returns(then) && always_returns(otherwise),
        StmtKind::Switch { cases, default, .. } => {
            cases.iter().all(|(_, body)| always_returns(body)) && always_returns(default)
        }
        StmtKind::While { condition, body } => {
            matches!(condition.kind, ExprKind::Bool(true))
                && !Stmt::walk(body).any(|inner| matches!(inner.kind, StmtKind::Break))
        }
        _ => false,
    })
}

impl<'a> Lowering<'a> {
    pub(super) fn call(
        &mut self,
        definition: &'a Subroutine,
        name: &'a Name,
        arguments: &'a [Expr],
        span: Span,
    ) -> Result<Option<Value>> {
        if self.gates.is_inside() {
            return Err(error("qsym::misplaced", "a gate cannot call a subroutine", span));
        } else if arguments.len() != definition.parameters.len() {
            let wanted = count(definition.parameters.len(), "argument");
            return Err(wrong_size(format!("`{}` takes {wanted}, not {}", name.text, arguments.len()), span));
        }
        let mut passed = Vec::new();
        for ((ty, _), argument) in definition.parameters.iter().zip(arguments) {
            let ty = self.at_global_scope(|this| this.ty(ty))?;
            passed.push((ty, self.evaluate_as(argument, ty)?));
        }
        let returns = self.at_global_scope(|this| definition.returns.as_ref().map(|ty| this.ty(ty)).transpose())?;
        if matches!(returns, Some(Ty::Qubits(_))) {
            return Err(wrong_type("a subroutine cannot return qubits", definition.name.span));
        }
        let frame = Frame { returns, doubt: self.control.doubt, flag: None, place: None, value: None };
        let outer = (self.control.frame.replace(frame), self.control.round.take());
        let lowered = self.apart(|this| {
            this.called(name, |this| {
                for ((_, parameter), (ty, value)) in definition.parameters.iter().zip(passed) {
                    let binding = this.parameter(parameter, ty, value);
                    this.names.bind(parameter, binding)?;
                }
                this.block(&definition.body)
            })
        });
        self.control.round = outer.1;
        let frame = std::mem::replace(&mut self.control.frame, outer.0).expect("the frame was set above");
        let (flow, statements) = lowered?;
        if frame.place.is_some() && !always_returns(&definition.body) {
            let message =
                format!("`{}` may end without a `return`; OpenQASM defines no value then, and qsym takes 0", name.text);
            let warning = Diagnostic::warning("qsym::missing_return", message, definition.name.span);
            self.warn(warning.with_help("end its body with a `return`"));
        }
        // A run that falls off the end must not see the result of an earlier call.
        frame.place.iter().flat_map(Place::registers).for_each(|reg| self.code.set(*reg, 0));
        self.code.statements.extend(statements);
        self.land(flow, Jump::Return, frame.flag);
        match frame.place.map(|place| place.read()).or(frame.value) {
            None if returns.is_some() => Err(wrong_type(format!("`{}` ends without a `return`", name.text), span)),
            value => Ok(value),
        }
    }

    pub(super) fn return_from(&mut self, expr: Option<&'a Expr>, span: Span) -> Result<Flow> {
        let misplaced = || error("qsym::misplaced", "this is not in a subroutine", span);
        let value = match (self.control.frame.as_ref().ok_or_else(misplaced)?.returns, expr) {
            (Some(ty), Some(expr)) => Some((ty, self.evaluate_as(expr, ty)?)),
            (None, None) => None,
            (Some(_), None) => return Err(wrong_type("this subroutine must return a value", span)),
            (None, Some(expr)) => return Err(wrong_type("this subroutine states no type to return", expr.span)),
        };
        let mut frame = self.control.frame.take().ok_or_else(misplaced)?;
        let flow = self.leave(&mut frame, value, span);
        self.control.frame = Some(frame);
        flow
    }

    fn leave(&mut self, frame: &mut Frame, value: Option<(Ty, Value)>, span: Span) -> Result<Flow> {
        if self.control.doubt == frame.doubt && frame.flag.is_none() {
            frame.value = value.map(|(_, value)| value);
            return Ok(Flow { certain: Some(Jump::Return), ..Flow::default() });
        }
        match value {
            Some((_, Value::Real(_) | Value::Angle(_))) => {
                return Err(unsupported("returning a real number that depends on the run", span));
            }
            Some((ty, value)) => {
                let place = frame.place.get_or_insert_with(|| self.allocate(ty));
                self.write(place, &value);
            }
            None => {}
        }
        let flag = *frame.flag.get_or_insert_with(|| self.code.fresh(TWO_VALUED));
        self.code.set(flag, 1);
        Ok(Flow { flags: [flag].into(), certain: Some(Jump::Return) })
    }
}
