//! `targets := values`, which prepares a state, applies a gate or updates integers, as the types on the right say.

use super::Elaborator;
use super::gate::has_decimals;
use crate::check::{Demand, REVERSIBLE, Subject};
use crate::error::{Error, Result, count, error, list};
use crate::scope::Binding;
use crate::value::Value;
use crate::value::arrow::{self, Arrow, Collision};
use crate::value::function::{Function, Quotient, cases};
use crate::value::ket::{Slot, Term, Vector, prepared};
use crate::value::unplaced::Unplaced;
use qsym_algebra::{Matrix, Scalar};
use qsym_lattice::{Affine, Constraint, ExpPoly, Point, Reg, Region, Substitution};
use qsym_program::{Gate, LinearMap, StatementKind, Transition};
use qsym_syntax::{Expr, ExprKind, Name, Operation, Span};
use std::collections::BTreeSet;
use std::sync::Arc;

impl<'a> Elaborator<'a> {
    pub(super) fn assignment(&mut self, targets: &[Name], values: &'a [Expr], span: Span) -> Result<StatementKind> {
        let text = self.source.slice(span);
        let kind = match self.assignments.get(text).filter(|_| self.outcomes.is_empty()) {
            Some(known) => known.clone(),
            None => self.new_assignment(targets, values, text)?,
        };
        if let StatementKind::Init(ket) = &kind {
            self.retain(ket.amplitudes.len() * ket.registers.len() / 64);
        }
        Ok(kind)
    }

    fn new_assignment(&mut self, targets: &[Name], values: &'a [Expr], text: &'a str) -> Result<StatementKind> {
        let registers = self.scope.distinct_registers(targets)?;
        let right = values[0].span.to(values[values.len() - 1].span);
        let kind = match self.application(values, registers.len())? {
            Some((gate, operands)) => {
                if self.scope.distinct_registers(&operands)? != registers {
                    return Err(other_operands(&gate, &operands, right));
                }
                StatementKind::Apply(self.apply(&gate, &registers, right)?)
            }
            None => self.by_value(targets, &registers, values, right)?,
        };
        self.assignments.insert(text, kind.clone());
        Ok(kind)
    }

    /// The gate and its operands, if the right side is `U a b`, `U a, b`, `U[a, b]` or `U(a, b)`.
    fn application(&mut self, values: &'a [Expr], targets: usize) -> Result<Option<(Unplaced, Vec<Name>)>> {
        let as_name = |expr: &Expr| expr.as_name().map(|text| Name { text: text.to_owned(), span: expr.span });
        let names = |exprs: &[Expr]| exprs.iter().map(as_name).collect::<Option<Vec<Name>>>();
        let Some(later) = names(&values[1..]) else { return Ok(None) };
        let (head, mut operands) = match &values[0].kind {
            ExprKind::Place(head, operands) => (self.evaluator().value(head)?, operands.clone()),
            ExprKind::Call(name, arguments)
                if let Some(operands) = names(arguments)
                    && !qsym_syntax::FUNCTIONS.contains(&&*name.text) =>
            {
                (self.evaluator().value(&Expr::new(ExprKind::Name(name.text.clone()), name.span))?, operands)
            }
            ExprKind::Product(factors) => {
                let is_operand = |(operation, factor): &&(Operation, Expr)| {
                    let is_register = |name| matches!(self.scope.get(name), Some(Binding::Register(_)));
                    matches!(operation, Operation::Juxtapose | Operation::Times)
                        && factor.as_name().is_some_and(is_register)
                };
                let (head, operands) =
                    factors.split_at(factors.len() - factors[1..].iter().rev().take_while(is_operand).count());
                if operands.is_empty() {
                    return Ok(None);
                }
                (self.head(head)?, operands.iter().filter_map(|(_, operand)| as_name(operand)).collect())
            }
            _ => return Ok(None),
        };
        operands.extend(later);
        // A number before one register is a coefficient. Before several it is a phase, unless each has its own value.
        let is_phase = matches!(values[0].kind, ExprKind::Place(..)) || (targets > 1 && values.len() != targets);
        Ok(match head {
            Value::Unplaced(gate) => Some((gate, operands)),
            Value::Number(ref number) if is_phase || number.as_rational().is_none() => {
                head.unplaced().map(|gate| (gate, operands))
            }
            _ => None,
        })
    }

    fn head(&mut self, factors: &'a [(Operation, Expr)]) -> Result<Value> {
        let text = self.source.slice(factors[0].1.span.to(factors[factors.len() - 1].1.span));
        if let Some(gate) = self.checked.heads.get(text) {
            return Ok(Value::Unplaced(gate.clone()));
        }
        let value = self.evaluator().product(factors)?;
        if let Value::Unplaced(gate) = &value {
            self.checked.heads.insert(text, gate.clone());
        }
        Ok(value)
    }

    fn by_value(&mut self, targets: &[Name], registers: &[Reg], written: &[Expr], span: Span) -> Result<StatementKind> {
        let values = written.iter().map(|expr| self.evaluator().value(expr)).collect::<Result<Vec<_>>>()?;
        let names = || targets.iter().map(|name| name.text.as_str()).collect::<Vec<_>>().join(" ");
        let subject = Subject { title: "this state", registers, span, has_decimals: written.iter().any(has_decimals) };
        match &values[..] {
            [Value::Unplaced(gate)] => {
                let help =
                    format!("name its registers on both sides: `{0} := {1} {0};`", names(), self.source.slice(span));
                return Err(
                    error("qsym::wrong_type", format!("{} is applied to nothing", gate.title()), span).help(help)
                );
            }
            [Value::Placed(gate)] => {
                if let Some(other) = gate.registers().into_iter().find(|reg| !registers.contains(reg)) {
                    let message = format!(
                        "this acts on `{}`, which is not on the left",
                        self.scope.name_of(other).unwrap_or("?")
                    );
                    return Err(error("qsym::wrong_operands", message, span));
                }
                let map = gate.to_map(span)?;
                Subject { title: "this operator", ..subject }.gate(&map, Demand::Unitary)?;
                return Ok(StatementKind::Apply(self.intern(None, map, Vec::new())));
            }
            [Value::Ket(_)] => {}
            _ if values.len() != registers.len() => {
                let message = format!("{} for {}", count(values.len(), "value"), count(registers.len(), "register"));
                return Err(error("qsym::wrong_size", message, span)
                    .help("prepare several registers with one ket: `a, b := |0, 0>;`"));
            }
            _ if values.iter().any(|value| matches!(value, Value::Function(_))) => {
                let function = |(value, expr): (&Value, &Expr)| {
                    value.function().ok_or_else(|| value.mismatch("an affine term", expr.span))
                };
                let functions = values.iter().zip(written).map(function).collect::<Result<Vec<_>>>()?;
                return self.update(registers, &functions, span).map(StatementKind::Apply);
            }
            _ => {}
        }
        let mut factors = values.into_iter().zip(written).map(|(value, expr)| prepared(value, expr.span));
        let first = factors.next().unwrap_or(Ok(Vector::default()))?;
        let ket = factors.try_fold(first, |product, factor| product.tensor(&factor?, span))?.to_ket(registers, span)?;
        subject.unit_vector(&ket.amplitudes)?;
        Ok(StatementKind::Init(ket))
    }

    /// The gate that writes `values` to `targets`, all at once.
    fn update(&mut self, targets: &[Reg], values: &[Function], span: Span) -> Result<Arc<Gate>> {
        let involved: BTreeSet<Reg> =
            values.iter().flat_map(Function::registers).chain(targets.iter().copied()).collect();
        if let ([target], [value]) = (targets, values)
            && !value.registers().contains(target)
        {
            let (name, value) = (self.scope.name_of(*target).unwrap_or("x"), self.source.slice(span));
            let message = format!("this overwrites `{name}`, which no gate can do");
            let help = format!("discard the old value first: `{name} := 0; {name} := {name} + {value};`");
            return Err(error("qsym::not_injective", message, span).help(help));
        }
        if let ([target], [value]) = (targets, values)
            && let Some(form) = value.formula().and_then(|formula| formula.as_affine())
            && !involved.iter().any(|reg| reg.is_finite())
        {
            return Ok(self.integer_update(*target, form));
        }
        let affine = |region: &Region, values: &[Quotient]| {
            Some((region.clone(), values.iter().map(|value| value.affine()).collect::<Option<Vec<Affine>>>()?))
        };
        let pieces = cases(&values.iter().collect::<Vec<_>>(), &Region::all(), affine).ok_or_else(|| {
            let error = error("qsym::not_affine", "an update must be affine, with rational coefficients", span);
            error.help("`x := 2*x + y - 1` is one; a product of registers needs a loop that adds")
        })?;
        let mut arrows = Vec::new();
        for (region, forms) in &pieces {
            let slots = forms.iter().map(|form| Slot { value: form.clone(), is_qubit: false }).collect();
            arrows.extend(
                Term::basis(Region::all(), slots)
                    .written(Arrow::diagonal(region.clone(), Scalar::one().into()), targets),
            );
        }
        let involved: Vec<Reg> = involved.into_iter().collect();
        let finite: Vec<Reg> = involved.iter().copied().filter(|reg| reg.is_finite()).collect();
        let map = arrow::to_map(&arrows, &finite).map_err(|Collision(a, b)| self.merges(&involved, &a, &b, span))?;
        let title = format!("this update of ({})", list(involved.iter().filter_map(|reg| self.scope.name_of(*reg))));
        let verified =
            Subject { title: &title, registers: &involved, span, has_decimals: false }.gate(&map, Demand::Isometry)?;
        Ok(self.intern(None, map, verified.outside))
    }

    /// `target := form` on integers alone, which is injective since the form mentions its target.
    fn integer_update(&mut self, target: Reg, form: Affine) -> Arc<Gate> {
        let conditions = target.admits(&form);
        let outside =
            conditions.iter().flat_map(Constraint::negated).filter_map(|failure| Region::new([failure])).collect();
        let image = Substitution::from_iter((form != Affine::var(target)).then_some((target, form)));
        let matrix = Arc::new(Matrix::identity(1));
        let transition =
            Region::new(conditions).map(|region| Transition { region, amplitude: ExpPoly::one(), image, matrix });
        self.intern(None, LinearMap { finite: Vec::new(), transitions: transition.into_iter().collect() }, outside)
    }

    fn merges(&self, involved: &[Reg], first: &Point, second: &Point, span: Span) -> Error {
        let full = |point: &Point| {
            self.scope
                .describe(&involved.iter().map(|reg| (*reg, point.get(reg).cloned().unwrap_or_default())).collect())
        };
        let message = format!("this update gives the same result from {} as from {}", full(first), full(second));
        error("qsym::not_injective", message, span).help(REVERSIBLE)
    }
}

fn other_operands(gate: &Unplaced, operands: &[Name], span: Span) -> Error {
    let operands = operands.iter().map(|name| name.text.as_str()).collect::<Vec<_>>().join(" ");
    let help = format!("write `{operands} := {} {operands};`", gate.name.as_deref().unwrap_or("U"));
    error("qsym::wrong_operands", "a gate's registers must be the same on both sides, and in the same order", span)
        .help(help)
}
