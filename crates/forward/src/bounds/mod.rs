//! True bounds, by unrolling the program in floating point.
//!
//! The state of all runs together is kept as a purification: a list of vectors at each node. Every step, and every
//! rotation that merges vectors, is an isometry of the purification, so rounding errors add up in norm and never grow.
//! With a total error ε, an event of computed mass m has a true mass between (√m − ε)² and (√m + ε)².
//!
//! `machine` takes the steps, `support` tracks where the true state can be, `unrolling` turns both into bounds, and
//! `tail` bounds how long the runs that are left can go on.

mod enclosure;
mod expectation;
mod machine;
mod mixture;
mod support;
mod tail;
mod unrolling;

pub use enclosure::Enclosure;
pub use support::Support;
pub use unrolling::Unrolling;
