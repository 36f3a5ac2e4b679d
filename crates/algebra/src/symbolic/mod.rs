//! Numbers with symbols: rational functions over the algebraic numbers, and square roots of those.

mod angle;
mod critical;
mod fraction;
mod lifted;
mod orthant;
mod radical;
mod signs;
mod substitute;
mod symbol;
mod variable;

pub use angle::Angle;
pub(crate) use fraction::Fraction;
pub(crate) use lifted::Lifted;
pub(crate) use radical::Radical;
pub(crate) use signs::Signs;
pub use symbol::Symbol;
pub(crate) use variable::{Base, Variable};

/// A polynomial in several symbols: the exponents and the coefficient of each term.
pub type Terms = Vec<(Vec<u32>, crate::Scalar)>;
