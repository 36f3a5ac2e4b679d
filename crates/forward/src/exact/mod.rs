//! Exact values, where the runs from the start stay in a space of finite dimension.
//!
//! `reach` finds the subspace that each junction of the graph can hold. `chain` turns the entries of density matrices
//! over those subspaces into a linear system, `elimination` solves it, and `solution` reads the values off.

mod chain;
mod elimination;
mod reach;
mod solution;
mod subspace;

pub use reach::{Angles, Reach};
pub use solution::Solution;
pub use subspace::Vector;
