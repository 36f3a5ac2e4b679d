//! Limits on work that do not depend on the machine.

use qsym_algebra::{Scalar, limit};

/// How much work an analysis may do before it settles for less.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// Operations on small fractions, for the exact solution where the runs are known to stay in a finite space.
    pub exact: usize,
    /// Basis states, counted at each statement, to find out whether they do.
    pub states: usize,
    /// Floating-point multiplications, for unrolling in a finite space.
    pub unrolling: usize,
}

impl Default for Effort {
    /// A few seconds.
    fn default() -> Self {
        Self { exact: 10_000_000, states: 300_000, unrolling: 200_000_000 }
    }
}

impl Effort {
    /// For small programs.
    pub const LOW: Self = Self { exact: 400_000, states: 3_000, unrolling: 2_000_000 };
}

/// What is left for exact arithmetic. A unit is about one operation on small fractions.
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
        let size = left.words() + right.words();
        // Reducing a long fraction takes quadratic time.
        self.spend(size / 2 + size * size / 64);
        left * right
    }
}
