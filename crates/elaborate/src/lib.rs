//! Internal to qsym, with no stable API: from syntax to the typed program.
//!
//! [`Module::new`] checks a parsed file and gives its program, claims and warnings. Its [`Scope`] then reads queries,
//! operators, states and cost models. Every check is exact, and what cannot be shown is refused.

mod aborts;
mod builtin;
mod check;
mod cost;
mod entry;
mod error;
mod evaluate;
mod file;
pub mod limits;
mod query;
mod rules;
mod scope;
mod state;
mod value;
mod variable;

pub use file::{Module, Options, Setting};
pub use scope::Scope;
