//! Expressions in LaTeX's math mode. A name of several characters stays text, so `q_1` is no subscript.

use super::{Level, base, factor_level, level};
use qsym_syntax::{Comparison, Expr, ExprKind, Index, Name, Operation, Sign};

/// The most columns that amsmath's `pmatrix` takes.
const MATRIX_COLUMNS: usize = 10;

#[rustfmt::skip]
const GREEK: [(char, &str); 34] = [
    ('α', "alpha"), ('β', "beta"), ('γ', "gamma"), ('δ', "delta"), ('ε', "epsilon"), ('ζ', "zeta"), ('η', "eta"),
    ('θ', "theta"), ('ι', "iota"), ('κ', "kappa"), ('λ', "lambda"), ('μ', "mu"), ('ν', "nu"), ('ξ', "xi"),
    ('ρ', "rho"), ('σ', "sigma"), ('τ', "tau"), ('υ', "upsilon"), ('φ', "varphi"), ('ϕ', "phi"), ('χ', "chi"),
    ('ψ', "psi"), ('ω', "omega"), ('Γ', "Gamma"), ('Δ', "Delta"), ('Θ', "Theta"), ('Λ', "Lambda"), ('Ξ', "Xi"),
    ('Π', "Pi"), ('Υ', "Upsilon"), ('Φ', "Phi"), ('Ψ', "Psi"), ('Ω', "Omega"), ('π', "pi"),
];

pub(super) fn print(expr: &Expr) -> String {
    at_level(expr, Level::Or)
}

fn greek(letter: char) -> Option<&'static str> {
    GREEK.iter().find(|(known, _)| *known == letter).map(|(_, command)| *command)
}

fn name(text: &str) -> String {
    let mut letters = text.chars();
    match (letters.next(), letters.next()) {
        _ if text == "pi" => r"\pi".to_owned(),
        (Some(only), None) if only.is_ascii_alphabetic() => text.to_owned(),
        (Some(only), None) if let Some(command) = greek(only) => format!(r"\{command}"),
        _ => {
            let escaped = text.chars().map(|letter| match (letter, greek(letter)) {
                (_, Some(command)) => format!(r"\ensuremath{{\{command}}}"),
                ('_' | '$', _) => format!(r"\{letter}"),
                _ => letter.to_string(),
            });
            format!(r"\text{{{}}}", escaped.collect::<String>())
        }
    }
}

fn list<T>(items: &[T], separator: &str, each: impl Fn(&T) -> String) -> String {
    items.iter().map(each).collect::<Vec<_>>().join(separator)
}

fn names(names: &[Name]) -> String {
    list(names, ", ", |each| name(&each.text))
}

/// Only tall and short contents get `\left` and `\right`, since TeX breaks no line between those.
fn parenthesised(inside: &str) -> String {
    let is_tall = [r"\frac", r"\sum", r"\begin"].iter().any(|command| inside.contains(command));
    match (is_tall, is_long(inside)) {
        (false, _) => format!("({inside})"),
        (true, false) => format!(r"\left({inside}\right)"),
        (true, true) => format!(r"\Bigl({inside}\Bigr)"),
    }
}

/// Whether a line may have to end inside it.
fn is_long(formula: &str) -> bool {
    formula.len() > 64 && (formula.contains(" + ") || formula.contains(" - "))
}

fn at_level(expr: &Expr, needed: Level) -> String {
    if level(expr) < needed {
        return parenthesised(&print(expr));
    }
    match &expr.kind {
        ExprKind::Number(digits) => match digits.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => format!(r"{mantissa} \cdot 10^{{{exponent}}}"),
            None => digits.clone(),
        },
        ExprKind::Name(text) => name(text),
        ExprKind::Infinity => r"\infty".to_owned(),
        ExprKind::Bool(holds) => format!(r"\text{{{holds}}}"),
        ExprKind::Add(terms) => {
            let terms = terms.iter().enumerate().map(|(at, (sign, term))| match (at, sign) {
                (0, Sign::Plus) => at_level(term, Level::Signed),
                (0, Sign::Minus) => format!("-{}", at_level(term, Level::Product)),
                (_, Sign::Plus) => format!(" + {}", at_level(term, Level::Product)),
                (_, Sign::Minus) => format!(" - {}", at_level(term, Level::Product)),
            });
            terms.collect()
        }
        ExprKind::Product(factors) => match factors.iter().rposition(|factor| factor.0 == Operation::Divide) {
            Some(bar) if level(expr) == Level::Product && !may_not_commute(&factors[..bar], &factors[bar].1) => {
                fraction(factors, bar)
            }
            _ => product(factors, 0),
        },
        ExprKind::Negate(inner) => format!("-{}", at_level(inner, Level::Product)),
        ExprKind::Power(base, exponent) => match &base.kind {
            ExprKind::Call(function, _) if matches!(&*function.text, "exp" | "adj") => {
                format!("{}^{{{}}}", parenthesised(&print(base)), print(exponent))
            }
            _ => format!("{}^{{{}}}", at_level(base, Level::Atom), print(exponent)),
        },
        ExprKind::Call(function, arguments) => call(&function.text, arguments),
        ExprKind::Ket(row) => format!(r"\ket{{{}}}", labels(row)),
        ExprKind::KetBra(row, column) => format!(r"\ket{{{}}}\!\bra{{{}}}", labels(row), labels(column)),
        ExprKind::Matrix(rows) => {
            let body = list(rows, r" \\ ", |row| list(row, " & ", print));
            match rows.first().map_or(0, Vec::len) {
                ..=MATRIX_COLUMNS => format!(r"\begin{{pmatrix}} {body} \end{{pmatrix}}"),
                columns => format!(r"\left(\begin{{array}}{{*{{{columns}}}{{c}}}} {body} \end{{array}}\right)"),
            }
        }
        ExprKind::Indicator(predicate) => format!("{{[}}{}{{]}}", print(predicate)),
        ExprKind::Place(operator, sites) => match &operator.kind {
            ExprKind::Place(..) => format!("{}_{{{}}}", parenthesised(&print(operator)), names(sites)),
            _ => format!("{}_{{{}}}", at_level(operator, Level::Atom), names(sites)),
        },
        ExprKind::Sum { indices, condition, body } => {
            let range = match (&indices[..], condition) {
                (_, None) => names(indices),
                ([_], Some(only)) if matches!(only.kind, ExprKind::Compare(..)) => print(only),
                (_, Some(condition)) => format!(r"{} \,:\, {}", names(indices), print(condition)),
            };
            format!(r"\sum_{{{range}}} {}", at_level(body, Level::Product))
        }
        ExprKind::Compare(first, rest) => {
            let rest = list(rest, "", |(sign, side)| format!(" {} {}", comparison(*sign), at_level(side, Level::Add)));
            at_level(first, Level::Add) + &rest
        }
        ExprKind::Not(inner) => format!(r"\lnot {}", at_level(inner, Level::Atom)),
        ExprKind::And(parts) => list(parts, r" \land ", |part| at_level(part, Level::Not)),
        ExprKind::Or(parts) => list(parts, r" \lor ", |part| at_level(part, Level::Not)),
    }
}

/// The factors from `first` on, each after its sign.
fn product(factors: &[(Operation, Expr)], first: usize) -> String {
    let signed = factors.iter().enumerate().skip(first).map(|(at, (operation, factor))| {
        let sign = match (operation, &base(factor).kind) {
            _ if at == 0 => "",
            (Operation::Tensor, _) => r" \otimes ",
            (Operation::Divide, _) => " / ",
            (Operation::Modulo, _) => r" \bmod ",
            (_, ExprKind::Number(_) | ExprKind::Indicator(_)) => r" \cdot ",
            _ if factors[at - 1].1.kind == ExprKind::Infinity => r" \cdot ",
            _ if matches!(factors[at - 1].1.kind, ExprKind::Number(_)) => " ",
            _ => r" \, ",
        };
        sign.to_owned() + &at_level(factor, factor_level(factors, at))
    });
    signed.collect()
}

fn any_part(expr: &Expr, holds: &dyn Fn(&ExprKind) -> bool) -> bool {
    let mut found = holds(&expr.kind);
    expr.kind.for_each_child(&mut |child| found = found || any_part(child, holds));
    found
}

fn mentions(expr: &Expr, chosen: &dyn Fn(&str) -> bool) -> bool {
    any_part(expr, &|part| matches!(part, ExprKind::Name(name) if chosen(name)))
}

/// Whether a factor is placed on a register that the divisor reads. A fraction bar would not say which comes first.
fn may_not_commute(factors: &[(Operation, Expr)], divisor: &Expr) -> bool {
    let is_read = |site: &Name| mentions(divisor, &|name| name == site.text);
    let is_placed = |part: &ExprKind| matches!(part, ExprKind::Place(_, sites) if sites.iter().any(is_read));
    factors.iter().any(|(_, factor)| any_part(factor, &is_placed))
}

/// Numbers and short functions go above the bar, and all else after the fraction.
fn fraction(factors: &[(Operation, Expr)], bar: usize) -> String {
    use ExprKind::{Indicator, Ket, KetBra, Matrix, Place};
    let has_operator =
        |expr| any_part(expr, &|part| matches!(part, Place(..) | Indicator(_) | Matrix(_) | Ket(_) | KetBra(..)));
    let is_plain = factors[..bar].iter().all(|factor| factor.0 != Operation::Divide);
    let split = factors[..bar].iter().position(|(_, factor)| is_plain && has_operator(factor)).unwrap_or(bar);
    let (split, above) = match &factors[..split] {
        [] => (0, "1".to_owned()),
        several if is_plain && !mentions(&factors[bar].1, &|_| true) && is_long(&product(several, 0)) => {
            (0, "1".to_owned())
        }
        [(_, only)] => (split, print(only)),
        several => (split, product(several, 0)),
    };
    let one = (Operation::Times, Expr::from(ExprKind::Number("1".to_owned())));
    let rest = [&[one], &factors[split..bar], &factors[bar + 1..]].concat();
    format!(r"\frac{{{above}}}{{{}}}{}", print(&factors[bar].1), product(&rest, 1))
}

fn call(function: &str, arguments: &[Expr]) -> String {
    let applied = |head: String| head + &parenthesised(&list(arguments, ", ", print));
    match (function, arguments) {
        ("sqrt", [only]) => format!(r"\sqrt{{{}}}", print(only)),
        ("exp", [only]) => format!(r"\mathrm{{e}}^{{{}}}", print(only)),
        ("adj", [only]) => format!(r"{{{}}}^\dagger", at_level(only, Level::Atom)),
        ("abs", [only]) => format!(r"\left|{}\right|", print(only)),
        ("floor", [only]) => format!(r"\left\lfloor {} \right\rfloor", print(only)),
        ("ceil", [only]) => format!(r"\left\lceil {} \right\rceil", print(only)),
        ("proj", [Expr { kind: ExprKind::Ket(state), .. }]) => {
            print(&ExprKind::KetBra(state.clone(), state.clone()).into())
        }
        ("max" | "min" | "sin" | "cos" | "tan" | "arccos" | "arcsin" | "arctan", _) => applied(format!(r"\{function}")),
        _ if function.len() > 1 && function.bytes().all(|letter| letter.is_ascii_alphanumeric()) => {
            applied(format!(r"\operatorname{{{function}}}"))
        }
        _ => applied(name(function)),
    }
}

fn labels(labels: &[Index]) -> String {
    list(labels, ", ", |label| match label {
        Index::Value(value) => print(value),
        Index::Plus => "+".to_owned(),
        Index::Minus => "-".to_owned(),
    })
}

fn comparison(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Equal => "=",
        Comparison::NotEqual => r"\neq",
        Comparison::Less => "<",
        Comparison::AtMost => r"\leq",
        Comparison::Greater => ">",
        Comparison::AtLeast => r"\geq",
    }
}
