//! Internal to qsym, with no stable API: the e-graph, and the shortest way to write a result.
//!
//! [`transform`] applies the tables of the calculus. A [`Writer`] turns the normal form into a syntax tree, and
//! [`print()`] turns that into text. The rules are in the files under `rules/`.

mod arrange;
mod channel;
mod express;
mod graph;
mod names;
mod op;
mod pointwise;
mod print;
mod read;
mod rules;
mod simplify;
mod size;
mod tables;
mod term;
mod value;
mod writer;

pub use print::{Style, print};
pub use read::{Evaluate, unplaced_registers};
pub use rules::Rules;
pub use simplify::{Simplified, Step};
pub use tables::{SolveLoop, Table, TableStep, Transformed, transform};
pub use writer::Writer;
