//! Declared gates and measurements. Each is checked once for each list of register types that it acts on.

use super::Elaborator;
use crate::check::{Demand, Subject};
use crate::error::{Error, Result, error, list, type_name};
use crate::scope::Binding;
use crate::value::unplaced::{Form, Unplaced};
use crate::value::{Value, arrow};
use crate::{rules, variable};
use qsym_algebra::limit;
use qsym_lattice::{Affine, Kind, Reg, Region};
use qsym_program::{Gate, LinearMap, Test};
use qsym_syntax::{Definition, Expr, ExprKind, Name, Span, Type};
use std::collections::HashMap;
use std::sync::Arc;

/// Maps on slots that have passed their check.
struct Compiled {
    maps: Vec<LinearMap>,
    /// Where a gate is not defined.
    outside: Vec<Region>,
    is_unitary: bool,
    /// Keeps their identities from being reused.
    _operators: Vec<Unplaced>,
}

/// What a declaration promises. `demand` is `None` for a measurement.
#[derive(Clone)]
struct Promise {
    operators: Vec<Unplaced>,
    demand: Option<Demand>,
    title: String,
    span: Span,
    has_decimals: bool,
}

/// The identities of the operators, what is asked of them, and the kinds of their registers.
type Use = (Vec<usize>, Option<Demand>, Vec<Kind>);

#[derive(Default)]
pub struct Checked<'a> {
    compiled: HashMap<Use, Arc<Compiled>>,
    /// Declarations whose sizes only a use can tell, and that have not been used.
    unused: Vec<Promise>,
    /// The gates before the operands of assignments, by their text.
    pub heads: HashMap<&'a str, Unplaced>,
}

pub fn has_decimals(expr: &Expr) -> bool {
    let mut found = matches!(&expr.kind, ExprKind::Number(numeral) if numeral.split_once('.').is_some_and(|(_, digits)| digits.len() > 1));
    expr.kind.for_each_child(&mut |child| found = found || has_decimals(child));
    found
}

impl Elaborator<'_> {
    fn kinds(&self, signature: Option<&[Type]>) -> Result<Option<Vec<Kind>>> {
        signature.map(|types| types.iter().map(|written| self.kind(written)).collect()).transpose()
    }

    pub(super) fn gate(
        &mut self,
        name: &Name,
        unitary: bool,
        signature: Option<&[Type]>,
        definition: &Definition,
        span: Span,
    ) -> Result<Binding> {
        let (kinds, title) = (self.kinds(signature)?, format!("`{}`", name.text));
        let (operator, decimals) = match (definition, &kinds) {
            (Definition::Operator(expr), _) => (self.evaluator().operator(expr)?, has_decimals(expr)),
            (Definition::Rules(rules), Some(kinds)) => {
                let subject =
                    Subject { title: &title, registers: &variable::slots(kinds), span: name.span, has_decimals: false };
                let map = rules::compile(&self.scope, self.source, rules, &subject, &mut self.warnings)?;
                (Unplaced::new(Form::Typed(kinds.clone(), map)), rules.iter().any(|rule| has_decimals(&rule.image)))
            }
            (Definition::Rules(_), None) => {
                let error = error("qsym::wrong_type", "rules need the types of the registers", name.span);
                return Err(error.help(format!("list them after the name: `{}(int, qubit)`", name.text)));
            }
        };
        let demand = Some(if unitary { Demand::Unitary } else { Demand::Isometry });
        let span = if matches!(definition, Definition::Rules(_)) { name.span } else { span };
        let promise = Promise { operators: vec![operator], demand, title, span, has_decimals: decimals };
        let (mut operators, is_unitary) = self.keep(promise, kinds)?;
        let mut gate = operators.remove(0);
        (gate.name, gate.is_unitary, gate.has_isometry) = (Some(name.text.as_str().into()), is_unitary, !unitary);
        Ok(Binding::Value(Value::Unplaced(gate)))
    }

    pub(super) fn measurement(
        &mut self,
        name: &Name,
        signature: Option<&[Type]>,
        written: &[Expr],
        span: Span,
    ) -> Result<Binding> {
        let kinds = self.kinds(signature)?;
        let operators = written.iter().map(|expr| self.evaluator().operator(expr)).collect::<Result<_>>()?;
        let title = format!("`{}`", name.text);
        let promise = Promise { operators, demand: None, title, span, has_decimals: written.iter().any(has_decimals) };
        Ok(Binding::Measurement(self.keep(promise, kinds)?.0.into()))
    }

    /// Checks a declaration as far as its sizes are known. Gives its operators, and whether the first is unitary
    /// wherever it fits.
    fn keep(&mut self, promise: Promise, kinds: Option<Vec<Kind>>) -> Result<(Vec<Unplaced>, bool)> {
        if let Some(kinds) = kinds {
            let compiled = self.compile(&promise, &kinds)?;
            let typed = compiled.maps.iter().map(|map| Unplaced::new(Form::Typed(kinds.clone(), map.clone())));
            let typed: Vec<Unplaced> = typed.collect();
            let alias = Compiled {
                maps: compiled.maps.clone(),
                outside: compiled.outside.clone(),
                is_unitary: compiled.is_unitary,
                _operators: typed.clone(),
            };
            self.checked.compiled.insert((identities(&typed), promise.demand, kinds), Arc::new(alias));
            return Ok((typed, compiled.is_unitary));
        }
        let least = Unplaced::natural_kinds(&promise.operators, Kind::Int);
        if promise.operators.iter().all(Unplaced::is_sized) && !least.contains(&Kind::Int) {
            let is_unitary = self.compile(&promise, &least)?.is_unitary && promise.operators[0].as_matrix().is_some();
            return Ok((promise.operators, is_unitary));
        }
        self.checked.unused.push(promise.clone());
        Ok((promise.operators, false))
    }

    fn compile(&mut self, promise: &Promise, kinds: &[Kind]) -> Result<Arc<Compiled>> {
        let key = (identities(&promise.operators), promise.demand, kinds.to_vec());
        if let Some(compiled) = self.checked.compiled.get(&key) {
            return Ok(compiled.clone());
        }
        let slots = variable::slots(kinds);
        let maps = promise
            .operators
            .iter()
            .map(|operator| operator.to_map(&slots, promise.span))
            .collect::<Result<Vec<_>>>()?;
        let subject = Subject {
            title: &promise.title,
            registers: &slots,
            span: promise.span,
            has_decimals: promise.has_decimals,
        };
        let (outside, is_unitary) = match promise.demand {
            Some(_) if promise.operators[0].is_unitary => (Vec::new(), true),
            Some(demand) => subject.gate(&maps[0], demand).map(|verified| (verified.outside, verified.is_unitary))?,
            None => subject.measurement(&maps).map(|()| (Vec::new(), false))?,
        };
        let matrices = maps.iter().flat_map(|map| &map.transitions).map(|transition| transition.matrix.entries().len());
        self.retain(matrices.sum::<usize>() / 64);
        let compiled = Arc::new(Compiled { maps, outside, is_unitary, _operators: promise.operators.clone() });
        self.checked.compiled.insert(key, compiled.clone());
        Ok(compiled)
    }

    /// The checked maps on `registers`, and where they are not defined.
    fn placed(&mut self, mut promise: Promise, registers: &[Reg]) -> Result<(Vec<LinearMap>, Vec<Region>)> {
        let kinds: Vec<Kind> = registers.iter().map(|reg| reg.kind).collect();
        let own = identities(&promise.operators);
        if let Some(position) = self.checked.unused.iter().position(|unused| identities(&unused.operators) == own) {
            promise.has_decimals = self.checked.unused.remove(position).has_decimals;
        }
        if promise.operators.iter().any(|operator| !operator.is_unitary && operator.as_matrix().is_none()) {
            promise.title = format!("{} on ({})", promise.title, list(kinds.iter().copied().map(type_name)));
        }
        let compiled = self.compile(&promise, &kinds)?;
        let slots = variable::slots(&kinds);
        let renaming = slots.iter().zip(registers).map(|(slot, reg)| (*slot, Affine::var(*reg))).collect();
        let maps = compiled.maps.iter().map(|map| arrow::renamed(map, &slots, registers)).collect();
        Ok((maps, compiled.outside.iter().filter_map(|region| region.substitute(&renaming)).collect()))
    }

    pub(super) fn apply(&mut self, operator: &Unplaced, registers: &[Reg], span: Span) -> Result<Arc<Gate>> {
        let demand = Some(if operator.has_isometry { Demand::Isometry } else { Demand::Unitary });
        let promise =
            Promise { operators: vec![operator.clone()], demand, title: operator.title(), span, has_decimals: false };
        let (mut maps, outside) = self.placed(promise, registers)?;
        Ok(self.intern(operator.name.clone(), maps.remove(0), outside))
    }

    pub(super) fn intern(&mut self, name: Option<Arc<str>>, map: LinearMap, outside: Vec<Region>) -> Arc<Gate> {
        let gate = Gate { name, map, partial: !outside.is_empty() };
        if let Some(known) = self.gates.get(&gate) {
            return known.clone();
        }
        let gate = Arc::new(gate);
        self.gates.insert(gate.clone());
        self.domains.insert(&gate, outside);
        gate
    }

    /// `M[q]`, if `expr` is a measurement on its registers.
    pub(super) fn operators(&mut self, expr: &Expr) -> Option<Result<Vec<LinearMap>>> {
        let ExprKind::Place(subject, names) = &expr.kind else { return None };
        let name = subject.as_name()?;
        let operators = match self.scope.get(name)? {
            Binding::Measurement(operators) => operators.to_vec(),
            Binding::Failed => return Some(Err(Error(None))),
            _ => return None,
        };
        let promise =
            Promise { operators, demand: None, title: format!("`{name}`"), span: expr.span, has_decimals: false };
        Some(self.scope.distinct_registers(names).and_then(|registers| Ok(self.placed(promise, &registers)?.0)))
    }

    /// A declaration that was never applied must hold on some registers.
    pub(super) fn check_unused(&mut self) {
        for promise in std::mem::take(&mut self.checked.unused) {
            self.attempt(promise.span, |this| {
                let mut holds = |open| this.compile(&promise, &Unplaced::natural_kinds(&promise.operators, open));
                let Err(first) = holds(Kind::Int) else { return Ok(()) };
                let others = [Kind::Nat].into_iter().chain((2..=8).map(Kind::Finite));
                if others.into_iter().any(|open| limit::attempt(|| holds(open).is_ok()) == Some(true)) {
                    Ok(())
                } else {
                    Err(first)
                }
            });
        }
    }
}

pub fn test(maps: Vec<LinearMap>) -> Arc<Test> {
    Arc::new(Test::Operators(maps))
}

fn identities(operators: &[Unplaced]) -> Vec<usize> {
    operators.iter().map(Unplaced::identity).collect()
}
