//! Internal to qsym, with no stable API: the text of the .qr language.
//!
//! Bytes become a [`Source`], and a source becomes a syntax tree or a list of [`Diagnostic`]s. This crate knows
//! nothing of what names and numbers mean.

mod diagnostic;
mod expr;
mod item;
pub mod limits;
mod source;

pub use diagnostic::Diagnostic;
pub use expr::{Comparison, Expr, ExprKind, Index, Name, Operation, Sign};
pub use item::{
    Arm, Case, Claim, Declaration, Definition, File, Item, ItemKind, Measure, MeasureBody, Method, Query, Rule, Side,
    State, Transformer, Type,
};
pub use source::{Source, Span};
