//! Gates given by rules `|n, b> -> ket if predicate`, of which the first that fits applies.

use crate::check::Subject;
use crate::error::{Result, count, error};
use crate::evaluate::Evaluator;
use crate::scope::{Binding, Scope};
use crate::value::Value;
use crate::value::arrow::{self, Arrow, Collision};
use crate::value::function::{cases, no_value};
use crate::value::ket::{Term, bits, check_value, infinite_ket};
use crate::value::placed::divided_amplitude;
use crate::{limits, variable};
use qsym_algebra::Rational;
use qsym_lattice::{Affine, Constraint, Kind, Reg, Region};
use qsym_program::LinearMap;
use qsym_syntax::{Diagnostic, Expr, ExprKind, Index, Rule, Source};

/// The map on the subject's registers, which are slots.
pub fn compile(
    scope: &Scope,
    source: &Source,
    rules: &[Rule],
    subject: &Subject,
    warnings: &mut Vec<Diagnostic>,
) -> Result<LinearMap> {
    let slots = subject.registers;
    let (mut taken, mut arrows): (Vec<Region>, Vec<Arrow>) = (Vec::new(), Vec::new());
    for rule in rules {
        let mut evaluator = Evaluator::new(scope, source);
        let mut domain = Vec::from_iter(pattern(&mut evaluator, rule, slots)?);
        if let (Some(condition), Some(matched)) = (&rule.condition, domain.first().cloned()) {
            evaluator.context = matched.clone();
            domain = evaluator.regions_within(condition, matched)?;
        }
        if domain.iter().flat_map(Region::registers).any(variable::is_register) {
            let error = error("qsym::wrong_type", "a rule can test only the variables of its pattern", rule.span);
            return Err(error.help("add the register to the gate's types and to the pattern"));
        }
        let fresh = taken.iter().fold(domain.clone(), |rest, earlier| {
            limits::check_terms(rest.len());
            rest.iter().flat_map(|part| part.subtract(earlier)).collect()
        });
        if fresh.is_empty() {
            let warning = Diagnostic::warning("qsym::unreachable_rule", "this rule never applies", rule.span);
            warnings.push(warning.with_help("the first rule that fits is the one that applies"));
        }
        for region in fresh {
            evaluator.context = region;
            arrows.extend(image(&mut evaluator, &rule.image, slots)?);
            limits::check_terms(arrows.len());
        }
        taken.extend(domain);
    }
    let finite: Vec<Reg> = slots.iter().copied().filter(|slot| slot.is_finite()).collect();
    arrow::to_map(&arrows, &finite).map_err(|Collision(first, second)| subject.collision(&first, &second))
}

/// Binds the pattern's variables to their values in terms of the slots, and gives the inputs that it fits.
fn pattern<'a>(evaluator: &mut Evaluator<'a>, rule: &'a Rule, slots: &[Reg]) -> Result<Option<Region>> {
    let is_at = |slot: &Reg, value: &Affine| Constraint::Zero(Affine::var(*slot) - value);
    if let [Index::Value(Expr { kind: ExprKind::Number(numeral), .. })] = &rule.pattern[..]
        && let Some(bits) = bits(numeral).filter(|bits| bits.len() == slots.len())
        && slots.iter().all(|slot| slot.kind == Kind::Finite(2))
    {
        return Ok(Region::new(slots.iter().zip(bits).map(|(slot, bit)| is_at(slot, &bit.value))));
    }
    if rule.pattern.len() != slots.len() {
        let sizes =
            format!("{}, but the gate acts on {}", count(rule.pattern.len(), "value"), count(slots.len(), "register"));
        return Err(error("qsym::wrong_size", format!("this pattern has {sizes}"), rule.span));
    }
    let mut constraints = Vec::new();
    for (index, slot) in rule.pattern.iter().zip(slots) {
        let Index::Value(expr) = index else {
            let error = error("qsym::wrong_type", "a pattern is a basis state, and cannot be `+` or `-`", rule.span);
            return Err(error.help("write the gate as a sum of ket-bras, such as `|0><+| + |1><-|`"));
        };
        let fresh = new_variable(evaluator, expr).map(|name| (name, evaluator.bind_index(name)));
        let form = evaluator.function(expr)?.formula().and_then(|formula| formula.as_affine());
        let form = form.filter(|form| fresh.is_none_or(|(_, variable)| form.mentions(variable)));
        let form = form.ok_or_else(|| {
            error("qsym::not_affine", "an entry of a pattern must be affine in its variable", expr.span)
        })?;
        if let Some((name, variable)) = fresh {
            let value = (form - Affine::var(*slot)).solve_for(variable);
            constraints.push(Constraint::Divisible(value.clone(), Rational::one()));
            evaluator.bind_form(name, &value);
        } else {
            form.as_constant().map_or(Ok(()), |value| check_value(*slot, value, expr.span))?;
            constraints.push(match slot.dim().filter(|_| form.as_constant().is_none()) {
                Some(dim) => Constraint::Divisible(Affine::var(*slot) - form, Rational::from(dim as i64)),
                None => is_at(slot, &form),
            });
        }
    }
    Ok(Region::new(constraints))
}

/// The first name in `expr` that is not a variable yet, and not a constant of the file.
fn new_variable<'a>(evaluator: &Evaluator, expr: &'a Expr) -> Option<&'a str> {
    let is_constant =
        |name: &str| matches!(evaluator.scope.get(name), Some(Binding::Value(Value::Number(_)) | Binding::Failed));
    let mut found = expr.as_name().filter(|name| !evaluator.is_bound(name) && !is_constant(name));
    expr.kind.for_each_child(&mut |child| found = found.or_else(|| new_variable(evaluator, child)));
    found
}

/// What the rule does on the evaluator's context.
fn image<'a>(evaluator: &mut Evaluator<'a>, expr: &'a Expr, slots: &[Reg]) -> Result<Vec<Arrow>> {
    let ket = match evaluator.value(expr)? {
        Value::Ket(ket) if ket.is_infinite() => return Err(infinite_ket(expr.span)),
        Value::Ket(ket) if ket.registers.is_none() => ket,
        zero if zero.is_zero() => return Ok(Vec::new()),
        other => return Err(other.mismatch("a ket that names no registers", expr.span)),
    };
    let kinds: Vec<Kind> = slots.iter().map(|slot| slot.kind).collect();
    let mut arrows = Vec::new();
    for term in &ket.terms {
        let term: Term = term.shaped(&kinds, expr.span)?;
        let Some(region) = term.region.intersect(&evaluator.context) else { continue };
        let weight =
            cases(&[&[(region.clone(), term.weight.clone())].into_iter().collect()], &region, |part, values| {
                let value = values[0].defined(part);
                (value.is_err() || value.as_ref().is_ok_and(|value| value.whole().is_some()))
                    .then(|| (part.clone(), value))
            });
        for (part, value) in weight.ok_or_else(|| divided_amplitude(expr.span))? {
            let value = value.map_err(|root| no_value(root.map(|_| String::new()), expr.span))?;
            arrows.extend(term.written(Arrow::diagonal(part, value), slots));
        }
        limits::check_terms(arrows.len());
    }
    Ok(arrows)
}
