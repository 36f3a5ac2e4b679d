//! Errors of elaboration, and the phrases that they share.

use qsym_algebra::limit::{self, Limit};
use qsym_algebra::{Rational, Scalar};
use qsym_lattice::Kind;
use qsym_syntax::{Diagnostic, Span};
use std::fmt::Display;

/// `None` follows from an error that has been reported, such as the use of a name whose declaration failed.
#[derive(Clone, Debug)]
pub struct Error(pub Option<Box<Diagnostic>>);

pub type Result<T> = std::result::Result<T, Error>;

pub fn error(code: &'static str, message: impl Into<String>, span: Span) -> Error {
    Error(Some(Box::new(Diagnostic::error(code, message, span))))
}

impl Error {
    pub fn help(self, help: impl Into<String>) -> Self {
        Self(self.0.map(|diagnostic| Box::new(diagnostic.with_help(help))))
    }

    pub fn is(&self, code: &str) -> bool {
        self.0.as_ref().is_some_and(|diagnostic| diagnostic.code == code)
    }

    pub fn or_help(self, help: Option<String>) -> Self {
        match help {
            Some(help) => self.help(help),
            None => self,
        }
    }
}

/// Reports at `span` any limit that `work` meets.
pub fn guarded<T>(span: Span, work: impl FnOnce() -> Result<T>) -> Result<T> {
    limit::catch(work).unwrap_or_else(|limit| {
        let code = if limit == Limit::Timeout { "qsym::timeout" } else { "qsym::limit" };
        Err(error(code, limit.to_string(), span))
    })
}

pub fn division_by_zero(span: Span) -> Error {
    error("qsym::division_by_zero", "division by zero", span)
}

/// "Did you mean", if a candidate is close enough to be a slip. Of equally close ones, the first in the alphabet.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let (lower, length) = (name.to_lowercase(), name.chars().count());
    let similar =
        |candidate: &&str| length <= 64 && *candidate != name && candidate.chars().count().abs_diff(length) <= 3;
    let scored = candidates.into_iter().filter(similar).map(|candidate| {
        let distance = strsim::osa_distance(&lower, &candidate.to_lowercase());
        (distance, strsim::osa_distance(name, candidate), candidate)
    });
    let (_, _, best) = scored.min().filter(|&(distance, ..)| distance <= (length + 1) / 3)?;
    Some(format!("did you mean `{best}`?"))
}

pub fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub fn basis_state(values: &[Rational]) -> String {
    format!("|{}>", list(values))
}

/// Exact where that is short.
pub fn number(value: &Scalar) -> String {
    let exact = value.to_string();
    match value.to_complex() {
        Some(near) if exact.len() > 40 && near.im == 0.0 => format!("about {}", near.re),
        Some(near) if exact.len() > 40 => format!("about {near}"),
        _ => exact,
    }
}

pub fn type_name(kind: Kind) -> String {
    match kind {
        Kind::Int => "int".to_owned(),
        Kind::Nat => "nat".to_owned(),
        Kind::Finite(2) => "qubit".to_owned(),
        Kind::Finite(dim) => format!("qudit[{dim}]"),
    }
}
