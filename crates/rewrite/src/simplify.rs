//! Simplifying an expression that a user wrote, with the steps by rule name.

use crate::arrange::{Arranger, is_small};
use crate::graph::{Limits, NORMAL_FORM, Saturation};
use crate::op::{Atom, Op};
use crate::read::{Evaluate, Reader, unplaced_registers};
use crate::rules::Use;
use crate::term::Term;
use crate::value::Value;
use crate::writer::Writer;
use qsym_algebra::conditions::quietly;
use qsym_algebra::limit;
use qsym_lattice::Reg;
use qsym_operator::{Expectation, Operator, dimension};
use qsym_program::gates;
use qsym_syntax::{Expr, ExprKind, Name};

const LIMITS: Limits = Limits { nodes: 600, rounds: 24 };
/// The most nodes of an expression that rules are applied to.
const NODES: usize = 200;
/// For naming a register in the result of an expression that names none.
const NAMES_A_REGISTER: u64 = 1 << 10;

#[derive(Clone, Debug)]
pub struct Step {
    pub rule: String,
    /// The whole expression after the step.
    pub term: Expr,
}

#[derive(Clone, Debug)]
pub struct Simplified {
    pub result: Expr,
    pub steps: Vec<Step>,
}

impl Writer {
    /// The shortest equal expression that is found; `None` if `evaluate` refuses the expression.
    ///
    /// An operator that names no registers is taken to stand on the program's first [`unplaced_registers`].
    pub fn simplify(&self, expr: &Expr, evaluate: Evaluate) -> Option<Simplified> {
        let placed = unplaced_registers(expr).and_then(|count| {
            let sites: Vec<Reg> = self.names.registers().take(count).collect();
            let names = sites.iter().map(|&reg| Name::from(&*self.names.of(reg))).collect();
            let placed = Expr::from(ExprKind::Place(expr.clone().into(), names));
            Some((evaluate(&placed)?, placed, sites))
        });
        let (value, expr, sites) = placed.or_else(|| Some((evaluate(expr)?, expr.clone(), Vec::new())))?;
        let by_rules = limit::attempt(|| quietly(|| self.by_rules(&expr, &sites, &value, evaluate))).flatten();
        let (result, steps) = by_rules.unwrap_or_else(|| {
            let normal = self.term(&value);
            (normal.clone(), vec![(NORMAL_FORM.to_owned(), normal)])
        });

        let is_bare = |part: &Term| match part.op() {
            Op::Atom(_) => {
                part.args().iter().map(Term::op).eq(&sites.iter().map(|&reg| Op::Site(reg)).collect::<Vec<_>>())
            }
            op => !matches!(op, Op::Read | Op::Given(_)),
        };
        let written = |term: &Term| match !sites.is_empty() && term.walk().all(is_bare) {
            true => self.express().unplaced().term(term),
            false => self.express().term(term),
        };
        let steps = steps.into_iter().map(|(rule, term)| Step { rule, term: written(&term) }).collect();
        Some(Simplified { result: written(&result), steps })
    }

    fn by_rules(
        &self,
        expr: &Expr,
        sites: &[Reg],
        value: &Expectation,
        evaluate: Evaluate,
    ) -> Option<(Term, Vec<(String, Term)>)> {
        let reader =
            Reader { names: &self.names, evaluate: Some(evaluate), site_variables: Vec::new(), is_table: false };
        let is_cheap = is_small(&value.finite) && is_small(&value.infinite);
        let start = reader.term(expr, &[]).ok().filter(|start| is_cheap && start.walk().count() <= NODES)?;
        let truth = Value::from(value.clone());
        let mut graph = Saturation::new(&start, &self.names, self.rules.used(&[Use::Law, Use::Output]), LIMITS, true);
        if !graph.value()?.equals(&truth) {
            return None;
        }
        graph.saturate();
        Arranger::new(&self.names).expectation(value).iter().take(3).for_each(|term| graph.offer(term));
        if value.infinite.is_empty() {
            as_gates(&value.finite, sites).iter().for_each(|term| graph.offer(term));
        }
        graph.saturate();
        let penalty = |op: &Op| if *op == Op::Read && !sites.is_empty() { NAMES_A_REGISTER } else { 0 };
        let result = graph.shortest(&penalty);
        let steps = direct(&start.replace(&|_| None), graph.steps(&penalty));
        Value::of_term(&result, &|_| None)?.equals(&truth).then_some((result, steps))
    }
}

/// The steps without their detours. Moving a parenthesis is one, since it shows no change.
fn direct(start: &Term, steps: Vec<(String, Term)>) -> Vec<(String, Term)> {
    let mut kept: Vec<(String, Term)> = Vec::new();
    let mut unfinished = None;
    for (rule, term) in steps {
        // A rule's step is shown once its `normal(…)` parts are written out.
        if term.walk().any(|part| *part.op() == Op::Normal) {
            unfinished = unfinished.or((rule != NORMAL_FORM).then_some(rule));
            continue;
        }
        let rule = unfinished.take().unwrap_or(rule);
        let seen = [start].into_iter().chain(kept.iter().map(|step| &step.1)).position(|earlier| *earlier == term);
        match (seen, kept.last_mut()) {
            (Some(count), _) => kept.truncate(count),
            (None, Some(last)) if last.0 == NORMAL_FORM && rule == NORMAL_FORM => last.1 = term,
            (None, _) => kept.push((rule, term)),
        }
    }
    kept
}

/// As a multiple of a built-in gate, and on `sites` as a matrix or a ket-bra.
fn as_gates(operator: &Operator, sites: &[Reg]) -> Vec<Term> {
    const ROWS: usize = 8;
    let Some(block) = operator.as_block().filter(|block| block.as_scalar().is_none()) else { return Vec::new() };
    let own = block.registers();
    let mut terms = Vec::new();
    if own.len() <= 3 && own.iter().all(|reg| reg.dim() == Some(2)) {
        for turn in 0..own.len() {
            let registers = [&own[turn..], &own[..turn]].concat();
            let matrix = block.matrix(&registers);
            terms.extend(gates::GATES.iter().filter_map(|name| {
                let gate = gates::gate(name).filter(|gate| gate.dim() == matrix.dim())?;
                let ratio = &matrix.entries().first()?.2 * gate.entries().first()?.2.inv()?;
                (gate.scale(&ratio) == matrix).then(|| Term::atom(Atom::Gate(name), &registers).scaled(&ratio))
            }));
        }
    }
    if !sites.is_empty() && sites.iter().all(|reg| reg.is_finite()) && dimension(sites) <= ROWS {
        let matrix = block.matrix(sites);
        terms.extend([crate::arrange::ket_bras(sites, &matrix), crate::arrange::literal(sites, &matrix)]);
    }
    terms
}
