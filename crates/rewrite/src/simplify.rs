//! Simplifying an expression that a user wrote, with the steps by rule name.

use crate::arrange::{Arranger, is_small};
use crate::graph::{Limits, Saturation};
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
        let (expr, sites, value) = match evaluate(expr) {
            Some(value) => (expr.clone(), Vec::new(), value),
            None => {
                let sites: Vec<Reg> = self.names.registers().take(unplaced_registers(expr)?).collect();
                let names = sites.iter().map(|&reg| Name::from(&*self.names.of(reg))).collect();
                let placed = ExprKind::Place(expr.clone().into(), names).into();
                let value = evaluate(&placed)?;
                (placed, sites, value)
            }
        };
        let by_rules = limit::attempt(|| quietly(|| self.by_rules(&expr, &sites, &value, evaluate))).flatten();
        let (result, steps) = by_rules.unwrap_or_else(|| (self.term(&value), Vec::new()));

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
        let result = written(&result);
        let mut steps: Vec<Step> =
            steps.iter().map(|(rule, term)| Step { rule: rule.clone(), term: written(term) }).collect();
        if steps.last().is_none_or(|last| last.term != result) {
            steps.push(Step { rule: "normal-form".to_owned(), term: result.clone() });
        }
        Some(Simplified { result, steps })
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
        let mut steps = graph.steps(&penalty);
        // Moving a parenthesis shows no change.
        steps.insert(0, (String::new(), start.replace(&|_| None)));
        steps.dedup_by(|next, last| next.1 == last.1);
        steps.remove(0);
        Value::of_term(&result, &|_| None)?.equals(&truth).then_some((result, steps))
    }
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
