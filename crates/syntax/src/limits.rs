//! Limits on source text. They bound memory, and the depth of every recursion over a syntax tree.

use crate::{Diagnostic, Span};

pub const FILE_BYTES: usize = 16 << 20;
/// Names, numbers and symbols.
pub const TOKENS: usize = 5_000_000;
/// The height of an expression's tree. A sum or product of any length is one level.
pub const EXPRESSION_DEPTH: usize = 128;
/// Braces within braces.
pub const BLOCK_DEPTH: usize = 64;
/// The errors that one run reports.
pub const ERRORS: usize = 50;

pub(crate) fn file_too_large() -> Diagnostic {
    Diagnostic::error("qsym::limit", format!("the input is larger than {} MiB", FILE_BYTES >> 20), Span::default())
}
