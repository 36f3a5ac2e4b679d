//! Expressions in the `.qr` language. Unicode leaves out a product's sign only where the result has one reading.

use super::{Level, base, factor_level, level};
use qsym_syntax::{Comparison, Expr, ExprKind, FUNCTIONS, Index, Name, Operation, Sign};

pub(super) fn print(expr: &Expr, unicode: bool) -> String {
    let mut printer = Printer { text: String::new(), unicode };
    printer.expr(expr, Level::Or);
    printer.text
}

struct Printer {
    text: String,
    unicode: bool,
}

fn integer(expr: &Expr) -> Option<&str> {
    match &expr.kind {
        ExprKind::Number(digits) if digits.bytes().all(|digit| digit.is_ascii_digit()) => Some(digits),
        _ => None,
    }
}

/// Whether it is a letter, perhaps with digits, that cannot be taken for a function or a numeral's exponent.
fn is_letter(expr: &Expr) -> bool {
    expr.as_name().is_some_and(|name| {
        let mut rest = name.chars();
        let first = rest.next().is_some_and(|first| first.is_alphabetic() && !matches!(first, 'e' | 'E'));
        name == "pi" || (first && rest.all(|next| next.is_ascii_digit()) && !FUNCTIONS.contains(&name))
    })
}

/// Whether `right` may follow `left` with no sign: `2q`, `3√2`, `2|0⟩`, `x(m − x)`, `(n + 1)(n + 2)`.
fn adjoins(left: &Expr, right: &Expr) -> bool {
    // An exponent that is no superscript would run into its neighbour.
    let is_plain = |expr: &Expr| !matches!(&expr.kind, ExprKind::Power(_, exponent) if integer(exponent).is_none());
    let is_sum = |expr: &Expr| matches!(base(expr).kind, ExprKind::Add(_));
    let follows_numeral = match &right.kind {
        ExprKind::Call(function, _) => function.text == "sqrt",
        ExprKind::Ket(_) | ExprKind::KetBra(..) => true,
        _ => is_letter(base(right)),
    };
    is_plain(left)
        && is_plain(right)
        && match integer(left) {
            Some(_) => follows_numeral || is_sum(right),
            None => (is_letter(base(left)) || is_sum(left)) && is_sum(right),
        }
}

impl Printer {
    fn push(&mut self, text: &str) {
        self.text.push_str(text);
    }

    fn symbol(&mut self, unicode: &str, ascii: &str) {
        self.push(if self.unicode { unicode } else { ascii });
    }

    fn list<T>(&mut self, items: &[T], separator: &str, mut each: impl FnMut(&mut Self, &T)) {
        for (at, item) in items.iter().enumerate() {
            self.push(if at == 0 { "" } else { separator });
            each(self, item);
        }
    }

    fn enclosed(&mut self, open: &str, parts: &[Expr], close: &str) {
        self.push(open);
        self.list(parts, ", ", |printer, part| printer.expr(part, Level::Or));
        self.push(close);
    }

    fn names(&mut self, names: &[Name]) {
        self.list(names, ", ", |printer, name| printer.push(&name.text));
    }

    fn expr(&mut self, expr: &Expr, needed: Level) {
        if level(expr) < needed {
            return self.enclosed("(", std::slice::from_ref(expr), ")");
        }
        match &expr.kind {
            ExprKind::Name(name) if name == "pi" => self.symbol("π", "pi"),
            ExprKind::Number(text) | ExprKind::Name(text) => self.push(text),
            ExprKind::Infinity => self.symbol("∞", "inf"),
            ExprKind::Bool(holds) => self.push(if *holds { "true" } else { "false" }),
            ExprKind::Add(terms) => self.sum(terms),
            ExprKind::Product(factors) => self.product(factors),
            ExprKind::Negate(inner) => {
                self.symbol("−", "-");
                self.expr(inner, Level::Product);
            }
            ExprKind::Power(base, exponent) => self.power(base, exponent),
            ExprKind::Call(function, arguments) => self.call(&function.text, arguments),
            ExprKind::Ket(labels) => self.ket(labels),
            ExprKind::KetBra(row, column) => {
                self.ket(row);
                self.symbol("⟨", "<");
                self.labels(column);
                self.push("|");
            }
            ExprKind::Matrix(rows) => {
                self.push("[");
                self.list(rows, ", ", |printer, row| printer.enclosed("[", row, "]"));
                self.push("]");
            }
            ExprKind::Indicator(predicate) => self.enclosed("[", std::slice::from_ref(predicate), "]"),
            ExprKind::Place(operator, sites) => {
                self.expr(operator, Level::Atom);
                self.push("[");
                self.names(sites);
                self.push("]");
            }
            ExprKind::Sum { indices, condition, body } => {
                self.symbol("∑(", "sum(");
                self.names(indices);
                if let Some(condition) = condition {
                    self.push(": ");
                    self.expr(condition, Level::Or);
                }
                self.push(") ");
                self.expr(body, Level::Signed);
            }
            ExprKind::Compare(first, rest) => {
                self.expr(first, Level::Add);
                for (comparison, side) in rest {
                    self.comparison(*comparison);
                    self.expr(side, Level::Add);
                }
            }
            ExprKind::Not(inner) => {
                self.push("not ");
                self.expr(inner, Level::Atom);
            }
            ExprKind::And(parts) => self.list(parts, " and ", |printer, part| printer.expr(part, Level::Not)),
            ExprKind::Or(parts) => self.list(parts, " or ", |printer, part| printer.expr(part, Level::Not)),
        }
    }

    fn sum(&mut self, terms: &[(Sign, Expr)]) {
        for (at, (sign, term)) in terms.iter().enumerate() {
            match (at, sign) {
                (0, Sign::Plus) => {}
                (0, Sign::Minus) => self.symbol("−", "-"),
                (_, Sign::Plus) => self.push(" + "),
                (_, Sign::Minus) => self.symbol(" − ", " - "),
            }
            self.expr(term, if (at, sign) == (0, &Sign::Plus) { Level::Signed } else { Level::Product });
        }
    }

    fn product(&mut self, factors: &[(Operation, Expr)]) {
        for (at, (operation, factor)) in factors.iter().enumerate() {
            if let Some((before, previous)) = at.checked_sub(1).map(|at| &factors[at]) {
                let is_bare = !matches!(before, Operation::Divide | Operation::Modulo) && adjoins(previous, factor);
                match operation {
                    Operation::Times | Operation::Juxtapose => self.symbol(if is_bare { "" } else { "·" }, "*"),
                    Operation::Tensor => self.push(" ⊗ "),
                    Operation::Divide => self.push("/"),
                    Operation::Modulo => self.push(" % "),
                }
            }
            let leads_with_sign =
                at == 0 && matches!(&factor.kind, ExprKind::Negate(inner) if level(inner) > Level::Product);
            self.expr(factor, if leads_with_sign { Level::Signed } else { factor_level(factors, at) });
        }
    }

    fn power(&mut self, base: &Expr, exponent: &Expr) {
        match &base.kind {
            ExprKind::Call(function, _) if self.unicode && function.text == "sqrt" => {
                self.enclosed("(", std::slice::from_ref(base), ")");
            }
            _ => self.expr(base, Level::Atom),
        }
        match integer(exponent).filter(|_| self.unicode) {
            Some(digits) => {
                const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
                self.text.extend(digits.bytes().map(|digit| RAISED[usize::from(digit - b'0')]));
            }
            None => {
                self.push("^");
                self.expr(exponent, Level::Atom);
            }
        }
    }

    fn call(&mut self, function: &str, arguments: &[Expr]) {
        match (function, arguments) {
            ("sqrt", [only]) if self.unicode => {
                self.push("√");
                match integer(only).is_some() || is_letter(only) {
                    true => self.expr(only, Level::Atom),
                    false => self.enclosed("(", arguments, ")"),
                }
            }
            ("adj", [only]) if self.unicode => {
                self.expr(only, Level::Atom);
                self.push("†");
            }
            _ => {
                self.push(function);
                self.enclosed("(", arguments, ")");
            }
        }
    }

    fn ket(&mut self, labels: &[Index]) {
        self.push("|");
        self.labels(labels);
        self.symbol("⟩", ">");
    }

    fn labels(&mut self, labels: &[Index]) {
        self.list(labels, ", ", |printer, label| match label {
            Index::Value(value) => printer.expr(value, Level::Add),
            Index::Plus => printer.push("+"),
            Index::Minus => printer.symbol("−", "-"),
        });
    }

    fn comparison(&mut self, comparison: Comparison) {
        match comparison {
            Comparison::Equal => self.symbol(" = ", " == "),
            Comparison::NotEqual => self.symbol(" ≠ ", " != "),
            Comparison::Less => self.push(" < "),
            Comparison::AtMost => self.symbol(" ≤ ", " <= "),
            Comparison::Greater => self.push(" > "),
            Comparison::AtLeast => self.symbol(" ≥ ", " >= "),
        }
    }
}
