//! Exact expected runtimes of quantum while-programs.
//!
//! A [`Program`] is parsed from the `.qr` language. It [derives](Program::derive) closed forms,
//! [evaluates](Program::evaluate) them at states, and [checks](Program::check) claims. A result is called exact, and a
//! claim proved, only after a proof in exact arithmetic.
//!
//! ```
//! let walk = qsym::Program::parse(
//!     "int q;
//!      qubit c;
//!      unitary Shift(int, qubit) { |n, 0> -> |n - 1, 0>; |n, 1> -> |n, 1>; }
//!      c := |0>;
//!      while (q != 0) { c := H c; q c := Shift q c; }",
//! )?;
//! assert_eq!(walk.evaluate("ert", "q=1000")?.exact.as_deref(), Some("6002"));
//! assert_eq!(walk.evaluate("ert", "q=-1")?.lower, f64::INFINITY);
//! # Ok::<(), qsym::Error>(())
//! ```
//!
//! Limits on time and size leave a computation by unwinding, so this crate needs `panic = "unwind"`, the default.

#![warn(missing_docs)]

mod check;
mod clock;
#[doc(hidden)]
pub mod command;
mod curve;
mod derive;
mod error;
mod input;
mod library;
mod openqasm;
mod parameters;
mod show;
mod simulation;

pub use error::Error;
pub use library::{Answer, Claim, Formula, Program, Value, Verdict, Witness};
