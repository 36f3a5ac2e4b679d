//! Internal to qsym, with no stable API: the forward semantics in floating point.
//!
//! [`run`] moves a mixed state through a program one step at a time. It is the second opinion on every derived answer,
//! so it shares only the typed program with the code that derives them. Nothing here is certified.

mod basis;
mod channel;
mod code;
mod machine;
mod report;
mod start;
mod state;

pub use machine::{Settings, run};
pub use report::{Distribution, FinalState, Run, Stop};
