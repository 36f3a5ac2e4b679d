//! A limit on exact arithmetic that does not depend on the machine.

use qsym_algebra::{Scalar, limit};

/// A unit is about one operation on small fractions.
pub struct Budget {
    left: usize,
}

impl Budget {
    pub fn new(units: usize) -> Self {
        Self { left: units }
    }

    pub fn spend(&mut self, units: usize) {
        limit::poll();
        self.left = self.left.checked_sub(units).unwrap_or_else(|| limit::exceed("the exact system is too large"));
    }

    pub fn multiply(&mut self, left: &Scalar, right: &Scalar) -> Scalar {
        let size = left.size() + right.size();
        // Reducing a long fraction takes quadratic time.
        self.spend(size / 2 + size * size / 64);
        left * right
    }
}
