//! `rewrite`: an operator expression, simplified.

use super::args::{Global, Rewrite};
use super::{Reply, Status};
use crate::Error;
use crate::clock::Clock;
use crate::input::Input;
use crate::show::Notation;
use qsym_program::gates::GATES;
use qsym_rewrite::{Rules, Style, print, unplaced_registers};
use qsym_syntax::{Expr, ExprKind, FUNCTIONS, Index, Source, parse_expression};
use serde_json::json;

/// The most qubits of an operator that names no registers.
const QUBITS: usize = 26;

pub(super) struct Files {
    pub program: Option<Source>,
    pub rules: Option<Source>,
}

pub(super) fn rewrite(files: &Files, args: &Rewrite, global: &Global, clock: Clock) -> Result<Reply, Error> {
    let source = Source::new("EXPRESSION", &args.expression);
    let expr = parse_expression(&source).map_err(Error::of)?;
    let program = files.program.clone().unwrap_or_else(|| Source::new("", &declarations(&expr)));
    let module = clock.read(|| Input::parse(&program)?.load())?.module;
    let rules = clock.read(|| files.rules.as_ref().map(Rules::load).transpose().map_err(Error::of))?;
    let mut notation = Notation::new(&module, global.style());
    notation.writer = notation.writer.with_rules(rules.unwrap_or_default());

    let evaluate = |part: &Expr| module.scope.expectation(&Source::new("", &print(part, Style::Ascii))).ok();
    let simplified = clock.read(|| {
        let simplified = notation.writer.simplify(&expr, &evaluate);
        simplified.ok_or_else(|| Error::of(module.scope.expectation(&source).err().unwrap_or_default()))
    })?;
    let steps = if args.explain { &simplified.steps[..] } else { &[] };
    if global.json {
        let mut object = json!({ "result": notation.expr(&simplified.result).text() });
        if args.explain {
            let steps = steps.iter().map(|step| json!({ "rule": step.rule, "term": notation.expr(&step.term).text() }));
            object["steps"] = steps.collect();
        }
        return Ok(Reply::json(object, &[], Status::Success));
    }
    let mut page = global.page();
    page.display(0, &notation.expr(if args.explain { &expr } else { &simplified.result }), "");
    for step in steps {
        let line = notation.relation(&notation.symbols(""), "=", &notation.expr(&step.term));
        page.display(0, &line, &format!("by {}", step.rule));
    }
    Ok(Reply::page(page, &[], Status::Success))
}

/// The names that an expression leaves free, in order of appearance.
#[derive(Default)]
struct Free {
    /// Each with whether it is taken for a qubit.
    registers: Vec<(String, bool)>,
    bound: Vec<String>,
}

impl Free {
    fn note(&mut self, name: &str, is_qubit: bool) {
        match self.registers.iter_mut().find(|(other, _)| other == name) {
            Some((_, known)) => *known |= is_qubit,
            None => self.registers.push((name.to_owned(), is_qubit)),
        }
    }

    fn visit(&mut self, expr: &Expr) {
        let outer = self.bound.len();
        match &expr.kind {
            ExprKind::Name(name) => {
                let is_built_in = [&GATES[..], FUNCTIONS, &["I", "i", "pi", "e"]].concat().contains(&name.as_str());
                // A capital is likelier a misspelt gate than a counter.
                if !is_built_in && !self.bound.contains(name) && !name.starts_with(char::is_uppercase) {
                    self.note(name, false);
                }
            }
            ExprKind::Place(operator, sites) => {
                sites.iter().enumerate().for_each(|(at, site)| self.note(&site.text, fits_a_qubit(operator, at)));
            }
            ExprKind::Sum { indices, .. } => self.bound.extend(indices.iter().map(|index| index.text.clone())),
            ExprKind::Call(function, arguments) if matches!(&*function.text, "root" | "powersum") => {
                return arguments.get(1).into_iter().for_each(|argument| self.visit(argument));
            }
            _ => {}
        }
        expr.kind.for_each_child(&mut |child| self.visit(child));
        self.bound.truncate(outer);
    }
}

/// Whether the operator's kets all have 0, 1, + or − at this place.
fn fits_a_qubit(operator: &Expr, at: usize) -> bool {
    let fits = |labels: &[Index]| {
        let label = labels.get(at).and_then(Index::value);
        label.is_none_or(|value| matches!(&value.kind, ExprKind::Number(digits) if digits == "0" || digits == "1"))
    };
    let mut all = match &operator.kind {
        ExprKind::Ket(labels) => fits(labels),
        ExprKind::KetBra(row, column) => fits(row) && fits(column),
        _ => true,
    };
    operator.kind.for_each_child(&mut |child| all = all && fits_a_qubit(child, at));
    all
}

/// A program that declares the expression's registers, or qubits for it if it names none.
fn declarations(expr: &Expr) -> String {
    let mut free = Free::default();
    free.visit(expr);
    if free.registers.is_empty() {
        let count = unplaced_registers(expr).unwrap_or(0).min(QUBITS);
        free.registers = (1..=count).map(|number| (format!("q{number}"), true)).collect();
    }
    let declared = |(name, is_qubit): &(String, bool)| format!("{} {name};", if *is_qubit { "qubit" } else { "int" });
    free.registers.iter().map(declared).collect()
}
