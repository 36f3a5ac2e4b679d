//! The parameter values for which a computation is valid.
use crate::Scalar;
pub fn record<T>(f: impl FnOnce() -> T) -> (T, Vec<Scalar>) {
    (f(), Vec::new())
}
