//! From syntax trees to text. Unicode and ASCII read back to the same value; LaTeX needs `amsmath` and `braket`.

mod latex;
mod text;

use qsym_syntax::{Expr, ExprKind, Operation};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Unicode,
    /// With every `*` written.
    Ascii,
    /// For math mode.
    Latex,
}

pub fn print(expr: &Expr, style: Style) -> String {
    match style {
        Style::Unicode => text::print(expr, true),
        Style::Ascii => text::print(expr, false),
        Style::Latex => latex::print(expr),
    }
}

/// How tightly an expression holds together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Or,
    And,
    Not,
    Compare,
    Add,
    /// A sign or a `%`: fine in a sum, but not after another sign or among factors.
    Signed,
    Product,
    Power,
    Atom,
}

fn level(expr: &Expr) -> Level {
    match &expr.kind {
        ExprKind::Or(_) => Level::Or,
        ExprKind::And(_) => Level::And,
        ExprKind::Not(_) => Level::Not,
        ExprKind::Compare(..) => Level::Compare,
        ExprKind::Add(_) => Level::Add,
        ExprKind::Negate(_) => Level::Signed,
        ExprKind::Product(factors) if factors.iter().any(|factor| factor.0 == Operation::Modulo) => Level::Signed,
        ExprKind::Product(_) | ExprKind::Sum { .. } => Level::Product,
        ExprKind::Power(..) => Level::Power,
        _ => Level::Atom,
    }
}

/// The level that the factor at `at` needs. A `sum` takes the rest of its product, so only the last may be bare.
fn factor_level(factors: &[(Operation, Expr)], at: usize) -> Level {
    let (operation, factor) = &factors[at];
    let is_bare_sum = matches!(factor.kind, ExprKind::Sum { .. })
        && at + 1 == factors.len()
        && !matches!(operation, Operation::Divide | Operation::Modulo);
    if is_bare_sum { Level::Product } else { Level::Power }
}

/// What a power raises, or else the expression itself.
fn base(expr: &Expr) -> &Expr {
    if let ExprKind::Power(base, _) = &expr.kind { base } else { expr }
}
