//! Registers, constants and parameters.

use super::{Elaborator, Setting};
use crate::error::{Error, Result, error};
use crate::evaluate::{Evaluator, is_builtin_name};
use crate::limits;
use crate::scope::Binding;
use crate::value::Value;
use qsym_algebra::{Angle, Scalar, Symbol};
use qsym_lattice::{Kind, Reg};
use qsym_syntax::{Declaration, Expr, ExprKind, Name, Source, Span, Type};

impl<'a> Elaborator<'a> {
    pub(super) fn declaration(&mut self, declaration: &'a Declaration, span: Span, top: bool) {
        if !top {
            self.attempt(span, |_| -> Result<()> {
                Err(error("qsym::nested_declaration", "a declaration cannot stand inside a block", span)
                    .help("move it above the block"))
            });
        }
        match declaration {
            Declaration::Registers { kind, names } => {
                let kind = self.attempt(span, |this| this.kind(kind));
                for name in names {
                    let id = self.scope.registers.len() as u32;
                    self.declare(name, span, |_| {
                        kind.map(|kind| Binding::Register(Reg { id, kind })).ok_or(Error(None))
                    });
                }
            }
            Declaration::Let { name, value } => self.declare(name, value.span, |this| this.constant(name, value)),
            Declaration::Parameters { names, lower, upper } => {
                for name in names {
                    self.parameter_names.push(&name.text);
                    self.declare(name, span, |this| this.parameter(name, lower, upper));
                }
            }
            Declaration::Gate { name, unitary, signature, definition } => {
                self.declare(name, span, |this| this.gate(name, *unitary, signature.as_deref(), definition, span));
            }
            Declaration::Measurement { name, signature, operators } => {
                self.declare(name, span, |this| this.measurement(name, signature.as_deref(), operators, span));
            }
        }
    }

    fn declare(&mut self, name: &Name, span: Span, define: impl FnOnce(&mut Self) -> Result<Binding>) {
        if self.attempt(span, |this| this.scope.check_fresh(name)).is_none() {
            return;
        }
        let binding = self.attempt(span, |this| {
            if let Some((stem, _)) = name.text.split_once('[') {
                let error = error("qsym::unsupported", "there are no arrays", name.span);
                return Err(error.help(format!("declare each by its own name: `{stem}0, {stem}1, {stem}2`")));
            }
            define(this)
        });
        self.scope.bind(&name.text, binding.unwrap_or(Binding::Failed));
        if is_builtin_name(&name.text) {
            self.assignments.clear();
            self.checked.heads.clear();
        }
    }

    pub(super) fn kind(&self, written: &Type) -> Result<Kind> {
        let size = match written {
            Type::Qubit => return Ok(Kind::Finite(2)),
            Type::Int => return Ok(Kind::Int),
            Type::Nat => return Ok(Kind::Nat),
            Type::Qudit(size) => size,
        };
        match self.evaluator().integer(size)? {
            dim if dim < 2.into() => Err(error("qsym::out_of_range", "a qudit has at least 2 values", size.span)),
            dim => match dim.to_i64().filter(|dim| *dim as usize <= limits::DIMENSION) {
                Some(dim) => Ok(Kind::Finite(dim as u32)),
                None => {
                    let error =
                        error("qsym::limit", format!("a qudit has at most {} values", limits::DIMENSION), size.span);
                    Err(error.help("a `nat` or an `int` has no such limit"))
                }
            },
        }
    }

    fn constant(&mut self, name: &Name, expr: &Expr) -> Result<Binding> {
        let mut value = self.evaluator().value(expr)?;
        self.retain(value.weight());
        if let Value::Unplaced(operator) = &mut value {
            operator.name = Some(name.text.as_str().into());
        }
        Ok(Binding::Value(value))
    }

    /// `None` for an infinite end on the side that `sign` gives.
    fn end(&self, expr: &Expr, sign: i32) -> Result<Option<Angle>> {
        match &expr.kind {
            ExprKind::Infinity if sign > 0 => Ok(None),
            ExprKind::Negate(inner) if sign < 0 && inner.kind == ExprKind::Infinity => Ok(None),
            _ => self.evaluator().angle(expr).and_then(|end| fixed(end, expr.span)).map(Some),
        }
    }

    fn parameter(&mut self, name: &Name, lower: &Expr, upper: &Expr) -> Result<Binding> {
        let range = lower.span.to(upper.span);
        let empty = || error("qsym::out_of_range", "this range is empty", range).help("the lower end comes first");
        let mut symbol = Symbol::parameter(&name.text, self.end(lower, -1)?, self.end(upper, 1)?).ok_or_else(empty)?;
        let setting = self.options.settings.iter().find(|(key, _)| qsym_syntax::plain(key.trim()) == name.text);
        let value = match setting.map(|(_, setting)| setting) {
            Some(Setting::Value(text)) => Some(self.set_value(text)?),
            Some(Setting::Exact(value)) => Some(value.clone()),
            Some(Setting::Range(lower, upper)) => {
                let [lower, upper] =
                    [(lower, symbol.lower()), (upper, symbol.upper())].map(|(new, old)| new.as_ref().or(old).cloned());
                symbol = Symbol::parameter(&name.text, lower, upper).ok_or_else(empty)?;
                None
            }
            None => None,
        };
        match value {
            Some(value) if symbol.contains(&value) => Ok(Binding::Value(value.into())),
            Some(value) => {
                let message = format!("`{}` is set to {}, which is outside its range", name.text, value.written());
                Err(error("qsym::out_of_range", message, range).help("the range is open: its ends are not part of it"))
            }
            None => {
                self.parameters.push(symbol.clone());
                Ok(Binding::Value(Value::Number(Scalar::symbol(&symbol))))
            }
        }
    }

    fn set_value(&self, text: &Source) -> Result<Angle> {
        let expr =
            qsym_syntax::parse_expression(text).map_err(|errors| Error(errors.into_iter().next().map(Box::new)))?;
        let read =
            crate::error::guarded(expr.span, || fixed(Evaluator::new(&self.scope, text).angle(&expr)?, expr.span));
        read.map_err(|error| Error(error.0.map(|diagnostic| Box::new(diagnostic.locate(text)))))
    }
}

fn fixed(value: Angle, span: Span) -> Result<Angle> {
    match value.to_f64() {
        Some(_) => Ok(value),
        None => Err(error("qsym::unsupported", "this must be a number, and cannot depend on a parameter", span)),
    }
}
