//! Internal to qsym, with no stable API: certified values at one input state.
//!
//! Where the runs from a state stay in a space of finite dimension, [`Analysis`] solves the forward semantics exactly.
//! Where they do not, or the numbers grow too long, it unrolls the program in floating point and accounts for every
//! rounding, so its bounds are true. Its own limits count work, so only the caller's deadline makes answers vary.

mod analysis;
mod bounds;
mod budget;
mod exact;
mod graph;
mod query;
mod slice;
mod space;

pub use analysis::Analysis;
pub use budget::Effort;
pub use qsym_algebra::value::Value;
pub use query::{Observable, Query, Remaining};
