//! Exact numbers, polynomials and linear algebra.
//!
//! [`Scalar`] is the one number type: rational, algebraic, or a function of [`Symbol`]s. Zero is always decided
//! exactly. Floats and modular images only propose; balls with proved radii and exact arithmetic decide.
//! What is too large to compute leaves through [`limit`].

#[macro_use]
mod operators;

pub mod conditions;
pub mod limit;
mod linear;
mod memo;
pub mod modular;
mod multivariate;
mod number;
mod poly;
pub mod progress;
mod scalar;
mod symbolic;
#[cfg(test)]
mod tests;
pub mod value;
mod written;

pub use linear::{Definiteness, Matrix, Span, SparseVector};
pub use memo::Memo;
pub use num_complex::Complex64;
pub use number::{Basis, Interval, Rational};
pub use poly::Poly;
pub use scalar::Scalar;
pub use symbolic::{Angle, Symbol, Terms};
pub use written::{Function, Written};
