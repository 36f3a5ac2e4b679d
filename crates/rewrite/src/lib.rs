//! Internal to qsym, with no stable API: the e-graph, and the shortest way to write a result.
//!
//! A [`Writer`] turns the normal form into a syntax tree, and [`print`] turns that into text.

mod arrange;
mod express;
mod names;
mod print;
mod size;
mod term;
mod writer;

pub use print::{Style, print};
pub use writer::Writer;
