//! Internal to qsym, with no stable API: the text of the .qr language.
//!
//! Bytes become a [`Source`], and a source becomes a syntax tree or a list of [`Diagnostic`]s. This crate knows
//! nothing of what names and numbers mean.

mod build;
mod diagnostic;
mod explain;
mod expr;
mod item;
pub mod limits;
mod parse;
mod scanner;
mod source;
mod token;

lalrpop_util::lalrpop_mod!(grammar);

pub use diagnostic::Diagnostic;
pub use expr::{Comparison, Expr, ExprKind, Index, Name, Operation, Sign};
pub use item::{
    Arm, Case, Claim, Declaration, Definition, File, Item, ItemKind, Measure, MeasureBody, Method, Query, Rule, Side,
    State, Transformer, Type,
};
pub use parse::{parse_expression, parse_file, parse_query, parse_state};
pub use source::{Source, Span};
pub use token::{FUNCTIONS, plain};
