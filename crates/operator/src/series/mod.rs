//! What lies beyond states of finite support: values on infinite superpositions and mixtures, boundedness over all
//! states, and limits of families.

mod bounded;
mod limit;
mod listed;
mod state;
#[cfg(test)]
mod tests;
mod value;

pub use bounded::{Boundedness, boundedness};
pub use limit::limit;
pub use state::{State, StateError, Summand};
