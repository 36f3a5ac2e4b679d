//! Internal to qsym, with no stable API: transformers, loop search and proof rules.
//!
//! Search proposes and a small checker decides: `search` may be wrong at the cost of an answer, while a result is
//! exact only once a rule of `loops::rules` has accepted it.

mod analysis;
mod check;
mod engine;
mod lemma;
mod loops;
mod premises;
mod runs;
mod search;
mod tables;
mod trace;
mod transformer;

pub use analysis::{Analysis, Outcome};
pub use check::{Comparison, Judgement, Verdict, Witness};
pub use trace::{LoopTrace, Step, Trace};
