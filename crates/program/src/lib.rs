//! Internal to qsym, with no stable API: the typed program and its costs.
//!
//! A [`Program`] has passed every static check: gates are isometries on their domains, measurements are complete,
//! prepared states have norm 1 and rewards are not negative. It is all that the symbolic engine and the simulator share.

mod cost;
pub mod gates;
mod map;
mod predicate;
mod statement;

pub use cost::CostModel;
pub use map::{Ket, LinearMap, Transition};
pub use predicate::Predicate;
pub use statement::{Gate, Location, Loop, Program, Register, Reward, Statement, StatementKind, Test};
