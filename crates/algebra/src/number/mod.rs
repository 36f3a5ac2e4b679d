//! Numbers without symbols: rationals, sums of square roots, and towers of algebraic extensions.

pub(crate) mod ball;
mod basis;
mod elementary;
pub(crate) mod field;
pub(crate) mod power;
pub(crate) mod rational;
pub(crate) mod surd;
pub(crate) mod tower;
mod word;

pub use ball::Interval;
pub use basis::Basis;
pub use rational::Rational;

/// The greatest degree over ℚ of a number field.
pub(crate) const MAX_DEGREE: usize = 256;

pub(crate) fn check_degree(degree: usize) {
    if degree > MAX_DEGREE {
        crate::limit::exceed(format!("the numbers need a field of degree above {MAX_DEGREE}"));
    }
}
