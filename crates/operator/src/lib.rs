//! Internal to qsym, with no stable API: the normal form of expectations, and their order.
//!
//! An [`Expectation`] is F + ∞·N. Each part is an [`Operator`]: a sum of [`Piece`]s ∑ f(n) |n⟩⟨n + d(n)| over a
//! region, where f is a [`Coefficient`] with values in the [`Block`]s on the finite registers. A register that a term
//! does not mention carries the identity. Operators are quadratic forms on the states of finite support.

mod block;
mod build;
mod cells;
mod claim;
mod coefficient;
mod coordinates;
mod expectation;
mod factor;
mod kraus;
mod like;
mod operator;
pub mod order;
mod pauli;
mod piece;
mod product;
pub mod series;

pub use block::Block;
pub use claim::{Claim, Justification, Query, QueryKind, Relation, Side};
pub use coefficient::Coefficient;
pub use coordinates::{THIN, coordinates, coordinates_with};
pub use expectation::{Expectation, Extended};
pub use factor::{Factor, digits, dimension, index};
pub use kraus::Kraus;
pub use operator::Operator;
pub use piece::Piece;
pub use product::Product;
pub use series::{State, StateError, Summand};

#[cfg(test)]
mod tests;
