//! Internal to qsym, with no stable API: regions of integer points, and exponential polynomials on them.
//!
//! Only ranges below a fixed length are enumerated, so a constant of 10¹² costs no more than one of 10⁴.

mod affine;
mod constraint;
mod division;
mod exp_poly;
mod far;
mod growth;
mod monomial;
mod point;
mod region;
mod register;
mod series;
mod sign;
mod vanishing;

pub use affine::{Affine, Substitution};
pub use constraint::Constraint;
pub use exp_poly::ExpPoly;
pub use far::enclose_sum;
pub use growth::is_bounded;
pub use monomial::{Monomial, PowerSum};
pub use point::{Point, translation};
pub use region::{Chart, Region, partition};
pub use register::{Kind, Reg};
pub use series::{Total, total};
pub use sign::{Sign, nonnegative, positive, signs, zeros};

/// Implements a binary operator and its assigning form for every mix of owned and borrowed operands.
macro_rules! operator {
    ($type:ty, $trait:ident, $method:ident, $assign_trait:ident, $assign:ident, $body:expr) => {
        impl std::ops::$trait<&$type> for &$type {
            type Output = $type;
            fn $method(self, other: &$type) -> $type {
                $body(self, other)
            }
        }
        impl std::ops::$trait<$type> for &$type {
            type Output = $type;
            fn $method(self, other: $type) -> $type {
                $body(self, &other)
            }
        }
        impl std::ops::$trait<&$type> for $type {
            type Output = $type;
            fn $method(mut self, other: &$type) -> $type {
                std::ops::$assign_trait::$assign(&mut self, other);
                self
            }
        }
        impl std::ops::$trait<$type> for $type {
            type Output = $type;
            fn $method(self, other: $type) -> $type {
                std::ops::$trait::$method(self, &other)
            }
        }
        impl std::ops::$assign_trait<$type> for $type {
            fn $assign(&mut self, other: $type) {
                std::ops::$assign_trait::$assign(self, &other);
            }
        }
    };
}
use operator;
