//! A loop's linear part Φ, and the recurrence that it gives between the blocks of X at values of the integer registers.

use super::report::Reporter;
use super::{Math, summary};
use crate::derive::round::{self, Move};
use qsym_algebra::limit;
use qsym_calculus::LoopTrace;
use qsym_lattice::{Affine, ExpPoly, Reg, Substitution};
use qsym_operator::{Expectation, Operator};
use qsym_program::Statement;
use qsym_syntax::{Expr, ExprKind, Operation, Sign};
use std::collections::BTreeSet;

/// No more operators than these have names are listed.
const SUBSCRIPTS: [char; 8] = ['₁', '₂', '₃', '₄', '₅', '₆', '₇', '₈'];

fn names(letter: char, count: usize) -> Option<Vec<String>> {
    Some(match count {
        1 => vec![letter.to_string()],
        _ => SUBSCRIPTS.get(..count)?.iter().map(|index| format!("{letter}{index}")).collect(),
    })
}

fn is_readable(operator: &Operator) -> bool {
    summary::is_readable(&operator.clone().into())
}

pub(super) fn write(reporter: &mut Reporter, inner: &LoopTrace, statement: Option<&Statement>) {
    let operators = statement.and_then(|statement| limit::catch(|| round::operators(statement, &is_readable)).ok()?);
    match operators.as_ref().and_then(|operators| Some((operators, names('K', operators.len())?))) {
        Some((operators, names)) => {
            let terms: Vec<String> = names.iter().map(|name| format!("{name}†·X·{name}")).collect();
            let sum = if terms.is_empty() { "0".into() } else { terms.join(" + ") };
            reporter.page.display(3, &reporter.notation.symbols(&format!("Φ(X) = {sum}")), "");
            names.iter().zip(operators).for_each(|(name, operator)| reporter.define(3, name, &operator.clone().into()));
        }
        None => {
            reporter.page.line(3, "Φ(X) is the expected value of X after one round, on the runs that enter the loop.")
        }
    }
    let Some(operators) = operators else {
        return reporter.page.line(2, "Its value is the least solution of the recurrence X = C + Φ(X).");
    };
    reporter.page.line(2, "Its value is the least solution of the recurrence X = C + Φ(X), the limit of Ψᵏ(0):");
    let mut iterate = inner.source.clone();
    for name in ["Ψ²(0)", "Ψ³(0)"] {
        let image = |k: &Operator| iterate.map(|part| &(&k.adjoint() * part) * k);
        let next = || Expectation::sum(operators.iter().map(image).chain([inner.source.clone()])).canonical();
        let Ok(next) = limit::catch(next) else { break };
        reporter.define(3, name, &next);
        iterate = next;
    }
    if let Ok(moves) = limit::catch(|| operators.iter().map(round::moves).collect::<Vec<_>>()) {
        by_blocks(reporter, inner, &moves);
    }
}

/// `moves` has a list for each Kraus operator.
fn by_blocks(reporter: &mut Reporter, inner: &LoopTrace, moves: &[Vec<Move>]) {
    let all: Vec<&Move> = moves.iter().flatten().collect();
    let moved = all.iter().flat_map(|it| it.shift.iter().flat_map(|(&reg, by)| by.registers().chain([reg])));
    let read = all.iter().flat_map(|it| it.block.variables());
    let own: BTreeSet<Reg> = moved.chain(read).chain(inner.value.registers()).chain(inner.source.registers()).collect();
    let integers: Vec<Reg> = own.iter().copied().filter(|reg| !reg.is_finite()).collect();
    let notation = reporter.notation;
    if all.iter().all(|it| it.shift.is_empty()) || integers.iter().any(|reg| notation.program.name(*reg).is_none()) {
        return;
    }
    let after = |shift: &Substitution| -> Vec<Expr> {
        let value = |reg: &Reg| &Affine::var(*reg) + &shift.get(reg).cloned().unwrap_or_default();
        integers.iter().map(|reg| notation.writer.function(&ExpPoly::from(&value(reg)))).collect()
    };
    let at = |name: &str, shift: &Substitution| Expr::from(ExprKind::Call(name.into(), after(shift)));
    let here = Substitution::new();
    let [unknown, source] = ["X", "C"].map(|name| notation.expr(&at(name, &here)));

    if moves.iter().any(|moves| round::is_coherent(moves)) {
        let point = |shift: &Substitution| match &after(shift)[..] {
            [only] => notation.expr(only),
            several => notation.tuple(several),
        };
        return coherent(reporter, moves, &point);
    }
    if own.len() == integers.len() {
        let weights = limit::catch(|| round::probabilities(&all)).unwrap_or_default();
        if !weights.is_empty() && weights.iter().all(|(_, weight)| weight.finite_registers().is_empty()) {
            let term = |(shift, weight): &(Substitution, Operator)| match *weight == Operator::identity() {
                true => at("X", shift),
                false => times(notation.writer.operator(weight), at("X", shift)),
            };
            let terms = [at("C", &here)].into_iter().chain(weights.iter().map(term));
            let sum = ExprKind::Add(terms.map(|term| (Sign::Plus, term)).collect()).into();
            reporter.page.line(2, "Its values on the basis states obey:");
            return reporter.page.display(3, &notation.relation(&unknown, "=", &notation.expr(&sum)), "");
        }
    }
    let Some(names) = names('A', all.len()) else { return };
    let term = |(name, it): (&String, &&Move)| format!(" + {name}†·{}·{name}", notation.expr(&at("X", &it.shift)));
    let terms: String = names.iter().zip(&all).map(term).collect();
    reporter.page.line(2, "Its diagonal blocks, which are operators on the finite registers, obey:");
    reporter.page.display(3, &notation.symbols(&format!("{unknown} = {source}{terms}")), "");
    names.iter().zip(all).for_each(|(name, it)| reporter.define(3, name, &it.block.clone().into()));
}

/// A Kraus operator that moves in several ways at once ties the diagonal blocks to the others.
fn coherent(reporter: &mut Reporter, moves: &[Vec<Move>], point: &dyn Fn(&Substitution) -> Math) {
    let notation = reporter.notation;
    let count = moves.iter().map(Vec::len).sum();
    let Some((blocks, maps)) = names('A', count).zip(names('f', count)) else { return };
    let pairs = if moves.len() == 1 { "" } else { ", with i and j from the same Kraus operator" };
    reporter.page.line(2, &format!("Its blocks X(u, v) = ⟨u|X|v⟩, at values u and v of the integers, obey{pairs}:"));
    reporter.page.display(3, &notation.symbols("X(u, v) = C(u, v) + ∑ᵢⱼ Aᵢ(u)†·X(fᵢ(u), fⱼ(v))·Aⱼ(v)"), "");
    let owned = moves.iter().zip(1..).flat_map(|(moves, owner)| moves.iter().map(move |it| (it, owner)));
    for ((it, owner), (block, map)) in owned.zip(blocks.iter().zip(&maps)) {
        let map = notation.symbols(&format!("{map}: {} → {}", point(&Substitution::new()), point(&it.shift)));
        let remark = SUBSCRIPTS.get(owner - 1).filter(|_| moves.len() > 1).map(|index| format!("in K{index}"));
        reporter.page.display(3, &map, &remark.unwrap_or_default());
        reporter.define(3, block, &it.block.clone().into());
    }
}

fn times(left: Expr, right: Expr) -> Expr {
    let mut factors = match left.kind {
        ExprKind::Product(factors) if factors.iter().all(|(how, _)| *how != Operation::Modulo) => factors,
        _ => vec![(Operation::Times, left)],
    };
    // `[k > 0]/2·X(k)` would read as a division by X(k).
    if let [(_, above), .., (Operation::Divide, _)] = &factors[..]
        && matches!(above.kind, ExprKind::Indicator(_))
    {
        factors.rotate_right(1);
        factors.insert(0, (Operation::Times, ExprKind::Number("1".into()).into()));
    }
    factors.push((Operation::Times, right));
    ExprKind::Product(factors).into()
}
