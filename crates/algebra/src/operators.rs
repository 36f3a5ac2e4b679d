//! Derives the operators on owned values from those on references.

/// One binary operator for every mix of owned and borrowed operands, and its assigning form.
macro_rules! forward_operator {
    ($type:ty, $trait:ident, $method:ident, $assign_trait:ident, $assign:ident) => {
        impl std::ops::$trait<$type> for $type {
            type Output = $type;
            fn $method(self, other: $type) -> $type {
                std::ops::$trait::$method(&self, &other)
            }
        }
        impl std::ops::$trait<&$type> for $type {
            type Output = $type;
            fn $method(self, other: &$type) -> $type {
                std::ops::$trait::$method(&self, other)
            }
        }
        impl std::ops::$trait<$type> for &$type {
            type Output = $type;
            fn $method(self, other: $type) -> $type {
                std::ops::$trait::$method(self, &other)
            }
        }
        impl std::ops::$assign_trait<&$type> for $type {
            fn $assign(&mut self, other: &$type) {
                *self = std::ops::$trait::$method(&*self, other);
            }
        }
        impl std::ops::$assign_trait<$type> for $type {
            fn $assign(&mut self, other: $type) {
                *self = std::ops::$trait::$method(&*self, &other);
            }
        }
    };
}

/// `+`, `-` and unary `-`.
macro_rules! forward_additive {
    ($type:ty) => {
        forward_operator!($type, Add, add, AddAssign, add_assign);
        forward_operator!($type, Sub, sub, SubAssign, sub_assign);
        impl std::ops::Neg for $type {
            type Output = $type;
            fn neg(self) -> $type {
                -&self
            }
        }
    };
}

/// `+`, `-`, `*` and unary `-`.
macro_rules! forward_ring {
    ($type:ty) => {
        forward_additive!($type);
        forward_operator!($type, Mul, mul, MulAssign, mul_assign);
    };
}

/// `Sum` and `Product`, for a type with `zero()` and `one()`.
macro_rules! forward_folds {
    ($type:ty) => {
        impl<T: std::borrow::Borrow<$type>> std::iter::Sum<T> for $type {
            fn sum<I: Iterator<Item = T>>(terms: I) -> $type {
                terms.fold(<$type>::zero(), |sum, term| sum + term.borrow())
            }
        }
        impl<T: std::borrow::Borrow<$type>> std::iter::Product<T> for $type {
            fn product<I: Iterator<Item = T>>(factors: I) -> $type {
                factors.fold(<$type>::one(), |product, factor| product * factor.borrow())
            }
        }
    };
}

/// `PartialOrd` from `Ord`.
macro_rules! forward_order {
    ($type:ty) => {
        impl PartialOrd for $type {
            fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
                Some(self.cmp(other))
            }
        }
    };
}

/// `Debug` from `Display`.
macro_rules! debug_as_display {
    ($type:ty) => {
        impl std::fmt::Debug for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Display::fmt(self, f)
            }
        }
    };
}
