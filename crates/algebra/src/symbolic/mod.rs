//! Numbers with symbols.
pub use crate::pending::{Angle, Symbol};
/// A polynomial in several symbols: exponents and coefficient of each term.
pub type Terms = Vec<(Vec<u32>, crate::Scalar)>;
