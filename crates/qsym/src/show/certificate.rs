//! `check --explain`: each region of a proved comparison, its block, and the functions shown not to be negative.

use super::report::Reporter;
use super::{Math, Tone};
use qsym_calculus::Comparison;
use qsym_lattice::{ExpPoly, Region, Substitution};
use qsym_operator::order::{Step, Summand};
use qsym_syntax::ExprKind;

/// Of the regions of one comparison, and of the inequalities of one region, unless all are asked for.
const LISTED: usize = 12;
const LARGEST_BLOCK: usize = 8;

pub(super) fn write(reporter: &mut Reporter, Comparison { statement, lower, upper, certificate }: &Comparison) {
    let notation = reporter.notation;
    reporter.page.titled(1, Tone::Strong, statement, ", where");
    let (small, large) = statement.split_once(" ⊑ ").unwrap_or(("left", "right"));
    for (name, side) in [(small, lower), (large, upper)] {
        let name = match name {
            "0" | "I" => continue,
            "left" | "right" => notation.transformer(name, None, None),
            _ => notation.symbols(name),
        };
        reporter.formula(2, &name, "=", side, "");
    }
    if let Some(kernel) = &certificate.kernel {
        reporter.page.line(2, "The greater side is finite only on the range of P, so they are compared there:");
        reporter.formula(3, &notation.symbols("P"), "=", &kernel.clone().into(), "");
    }
    match certificate.steps.is_empty() {
        true => reporter.page.line(2, "The two sides are equal."),
        false => reporter.page.line(2, "Their difference is a sum of positive parts D:"),
    }
    each(reporter, 3, &certificate.steps, step);
}

fn each<T>(reporter: &mut Reporter, depth: usize, items: &[T], write: impl Fn(&mut Reporter, &T)) {
    let listed = if reporter.extras.full { items.len() } else { items.len().min(LISTED) };
    items[..listed].iter().for_each(|item| write(reporter, item));
    if listed < items.len() {
        reporter.page.line(depth, &format!("and {} more, which `--full` lists", items.len() - listed));
    }
}

fn step(reporter: &mut Reporter, Step { region, summand, reason, inequalities }: &Step) {
    let notation = reporter.notation;
    let predicate = |region: &Region| notation.expr(&notation.writer.regions(std::slice::from_ref(region)));
    let place = if region.is_all() { "Everywhere".into() } else { format!("On {}", predicate(region)) };
    reporter.page.line(3, &format!("{place}, D ⊒ 0: {reason}."));
    let name = notation.symbols("D");
    match summand {
        Summand::Operator(operator) => reporter.formula(4, &name, "=", &operator.clone().into(), ""),
        Summand::Block { states, .. } if states.len() > LARGEST_BLOCK && !reporter.extras.full => {
            reporter.page.line(4, &format!("D is a block on {} states, which `--full` prints", states.len()));
        }
        Summand::Block { states, entries } => {
            let entry = |at| notation.writer.function(entries.get(&at).unwrap_or(&ExpPoly::zero()));
            let rows = (0..states.len()).map(|row| (0..states.len()).map(|column| entry((row, column))).collect());
            let block = if states.len() == 1 { entry((0, 0)) } else { ExprKind::Matrix(rows.collect()).into() };
            reporter.page.display(4, &notation.relation(&name, "=", &notation.expr(&block)), "");
            let moved = states.iter().filter(|state| !state.is_empty()).count();
            if moved > 0 {
                let states: Vec<String> =
                    states.iter().map(|state| basis_state(reporter, state, states).to_string()).collect();
                reporter.page.line(4, &format!("up to a positive factor, on the states ({})", states.join("), (")));
            }
        }
    }
    each(reporter, 4, inequalities, |reporter, inequality| {
        let function = notation.expr(&notation.writer.function(&inequality.function));
        let place =
            if inequality.region == *region { String::new() } else { format!(" on {}", predicate(&inequality.region)) };
        let claim = notation.relation(&function, "≥", &notation.symbols("0"));
        reporter.page.line(4, &format!("{claim}{place}, {}", inequality.how));
    });
}

/// The value of each register that some state of the block sets, as `q = q + 1, c = 0`.
fn basis_state(reporter: &Reporter, state: &Substitution, all: &[Substitution]) -> Math {
    let notation = reporter.notation;
    let set = notation.program.registers.iter().filter(|it| all.iter().any(|state| state.contains_key(&it.reg)));
    let value = |reg| state.get(&reg).map_or_else(|| ExpPoly::var(reg), ExpPoly::from);
    notation.settings(set.map(|it| (it.name.as_str(), notation.expr(&notation.writer.function(&value(it.reg))))))
}
