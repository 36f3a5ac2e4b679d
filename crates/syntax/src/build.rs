//! What the grammar's actions call. No tree built here is deeper than [`limits::EXPRESSION_DEPTH`].

use crate::token::{Token, plain};
use crate::{Diagnostic, Expr, ExprKind, Item, Name, Operation, Query, Sign, Span, limits};
use std::cell::RefCell;

pub type ParseError = lalrpop_util::ParseError<usize, Token, &'static str>;

pub enum Parsed {
    File(Vec<Item>),
    Expression(Expr),
    Query(Query),
    State(Vec<Expr>),
}

#[derive(Default)]
pub struct Builder<'a> {
    pub text: &'a str,
    /// Where the parser lost its way and found it again.
    pub recovered: RefCell<Vec<ParseError>>,
    pub errors: RefCell<Vec<Diagnostic>>,
}

pub fn push<T>(mut list: Vec<T>, last: T) -> Vec<T> {
    // Most lists are short, and a large program has very many.
    if list.len() < 4 {
        list.reserve_exact(1);
    }
    list.push(last);
    list
}

impl Builder<'_> {
    pub fn recover(&self, recovery: lalrpop_util::ErrorRecovery<usize, Token, &'static str>) {
        self.recovered.borrow_mut().push(recovery.error);
    }

    pub fn has_given_up(&self) -> bool {
        self.recovered.borrow().len() + self.errors.borrow().len() > limits::ERRORS
    }

    fn report(&self, error: Diagnostic) {
        if !self.has_given_up() {
            self.errors.borrow_mut().push(error);
        }
    }

    pub fn name(&self, start: usize, end: usize) -> Name {
        let mut text = plain(&self.text[start..end]).into_owned();
        text.retain(|c| c != ' ');
        Name { text, span: Span::new(start, end) }
    }

    pub fn expr(&self, start: usize, kind: ExprKind, end: usize) -> Expr {
        let expr = Expr::new(kind, Span::new(start, end));
        if expr.depth() <= limits::EXPRESSION_DEPTH {
            return expr;
        }
        let message = format!("this expression is nested more than {} deep", limits::EXPRESSION_DEPTH);
        let error = Diagnostic::error("qsym::limit", message, Span::new(start, start));
        self.report(error.with_help("name its parts with `let`"));
        Expr::new(ExprKind::Bool(false), expr.span)
    }

    pub fn parenthesised(&self, start: usize, mut inner: Expr, end: usize) -> Expr {
        inner.span = Span::new(start, end);
        inner
    }

    pub fn power(&self, start: usize, base: Expr, exponent: Expr, end: usize) -> Expr {
        self.expr(start, ExprKind::Power(Box::new(base), Box::new(exponent)), end)
    }

    pub fn apply(&self, start: usize, function: &str, argument: Expr, end: usize) -> Expr {
        let name = Name { text: function.to_owned(), span: Span::new(start, end) };
        self.expr(start, ExprKind::Call(name, vec![argument]), end)
    }

    pub fn connective(&self, parts: Vec<Expr>, kind: fn(Vec<Expr>) -> ExprKind) -> Expr {
        let span = parts[0].span.to(parts[parts.len() - 1].span);
        <[Expr; 1]>::try_from(parts)
            .map_or_else(|parts| self.expr(span.start(), kind(parts), span.end()), |[only]| only)
    }

    pub fn add(&self, terms: Vec<(Sign, Expr)>) -> Expr {
        self.chain(terms, ExprKind::Add)
    }

    pub fn product(&self, factors: Vec<(Operation, Expr)>) -> Expr {
        self.chain(factors, ExprKind::Product)
    }

    fn chain<T>(&self, parts: Vec<(T, Expr)>, kind: fn(Vec<(T, Expr)>) -> ExprKind) -> Expr {
        let span = parts[0].1.span.to(parts[parts.len() - 1].1.span);
        match <[(T, Expr); 1]>::try_from(parts) {
            Ok([(_, only)]) => only,
            Err(parts) => self.expr(span.start(), kind(parts), span.end()),
        }
    }

    /// Adds a factor that no sign precedes, and reports it if the spelling alone leaves two readings.
    pub fn juxtapose(&self, factors: Vec<(Operation, Expr)>, next: Expr) -> Vec<(Operation, Expr)> {
        let previous = &factors[factors.len() - 1].1;
        let after = &self.text[next.span.range()];
        let span = previous.span.to(next.span);
        let touches = previous.span.end() == next.span.start() && after.starts_with(char::is_alphabetic);
        if after.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            let error = Diagnostic::error("qsym::syntax", "an operator is missing before this number", next.span);
            self.report(
                error.with_help("write `*` for a product; the digits of one number have no space between them"),
            );
        } else if let Some((head, tail)) = self.open_ended(previous).filter(|_| touches) {
            let message = format!("`{}` has two readings", &self.text[span.range()]);
            let help = format!("write `{head}({tail}*{after})` or `{head}{tail} * {after}`");
            self.report(Diagnostic::error("qsym::ambiguous", message, span).with_help(help));
        }
        push(factors, (Operation::Juxtapose, next))
    }

    /// Splits `√2` or `x^2` before its last number, which a letter after it might be meant to multiply.
    fn open_ended(&self, expr: &Expr) -> Option<(&str, &str)> {
        let last = match &expr.kind {
            ExprKind::Negate(inner) => return self.open_ended(inner),
            ExprKind::Power(_, exponent) => exponent,
            ExprKind::Call(_, arguments) => arguments.last()?,
            _ => return None,
        };
        let tail = &self.text[last.span.range()];
        let bare = last.span.end() == expr.span.end() && tail.ends_with(|c: char| c.is_ascii_digit());
        bare.then(|| (&self.text[expr.span.start()..last.span.start()], tail))
    }
}
