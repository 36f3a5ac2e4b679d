//! Findings as text, LaTeX, JSON and pictures. Nothing here prints or decides.

mod certificate;
mod circuit;
mod claims;
mod classes;
mod condition;
mod decimal;
mod derivation;
mod extremes;
pub(crate) mod json;
mod lines;
mod notation;
mod page;
mod picture;
mod recurrence;
mod report;
mod run;
mod spelling;
mod summary;

pub(crate) use circuit::CircuitReport;
pub(crate) use claims::{doubt, write_claims};
pub(crate) use classes::describe;
pub(crate) use notation::{Math, Notation};
pub(crate) use page::{Page, Tone};
pub(crate) use picture::{draw_distribution, draw_plot};
pub(crate) use qsym_rewrite::Style;
pub(crate) use report::{Extras, write_report};
pub(crate) use run::write_run;
