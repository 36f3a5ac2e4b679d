//! The errors of this crate. Each has a code and a place; the first one ends the work.

use qsym_syntax::{Diagnostic, Span};

pub type Result<T> = std::result::Result<T, Box<Diagnostic>>;

pub fn error(code: &'static str, message: impl Into<String>, span: Span) -> Box<Diagnostic> {
    Box::new(Diagnostic::error(code, message, span))
}

/// Valid OpenQASM that qsym does not cover.
pub fn unsupported(what: &str, span: Span) -> Box<Diagnostic> {
    error("qsym::unsupported", format!("qsym does not support {what}"), span)
}

pub fn syntax(message: impl Into<String>, span: Span) -> Box<Diagnostic> {
    error("qsym::syntax", message, span)
}

pub fn too_large(message: impl Into<String>, span: Span) -> Box<Diagnostic> {
    error("qsym::too_large", message, span)
}

pub fn wrong_type(message: impl Into<String>, span: Span) -> Box<Diagnostic> {
    error("qsym::wrong_type", message, span)
}

pub fn wrong_size(message: impl Into<String>, span: Span) -> Box<Diagnostic> {
    error("qsym::wrong_size", message, span)
}

pub trait Help {
    fn help(self, help: impl Into<String>) -> Self;
}

impl Help for Box<Diagnostic> {
    fn help(self, help: impl Into<String>) -> Self {
        Box::new(self.with_help(help))
    }
}

/// `1 qubit`, `2 qubits`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
