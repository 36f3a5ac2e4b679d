//! Where the roots of a polynomial lie, without building a field for them.

use super::isolate::Root;
use crate::number::ball::{Ball, refine};
use crate::{Complex64, Poly, Rational, Scalar, limit};

impl Poly {
    /// Answers from the squarefree part and its isolated roots. `None` for zero, with free symbols, or at a limit.
    fn with_roots<T>(&self, answer: impl FnOnce(&Poly, Vec<Root>) -> T) -> Option<T> {
        if self.is_zero() || self.has_symbols() {
            return None;
        }
        limit::attempt(|| {
            let squarefree = self.squarefree_part();
            answer(&squarefree, squarefree.isolate())
        })
    }

    /// The distinct roots, each accurate relative to its modulus.
    pub fn approximate_roots(&self) -> Option<Vec<Complex64>> {
        self.with_roots(|poly, roots| roots.iter().map(|root| root.to_complex(poly)).collect())
    }

    /// An upper bound on the moduli of the roots, at most 2^−`bits` above the greatest.
    pub fn root_modulus_bound(&self, bits: u32) -> Option<Rational> {
        let bound = |ball: Ball| ball.value_of(ball.modulus() + &ball.radius + 1);
        self.with_roots(|poly, roots| {
            roots.iter().map(|root| bound(root.ball(poly, bits as usize + 5))).max().unwrap_or_default()
        })
    }

    /// Whether every root has modulus below 1; with symbols, `Some` only if the answer is the same for all values.
    pub fn is_schur_stable(&self) -> Option<bool> {
        if self.is_zero() {
            return Some(false);
        }
        if self.has_symbols() {
            let answer = |(f, _): &(Poly, usize)| if f.has_symbols() { f.schur_cohn() } else { f.is_schur_stable() };
            let answers: Vec<Option<bool>> = self.factor().iter().map(answer).collect();
            return if answers.contains(&Some(false)) { Some(false) } else { answers.into_iter().min()? };
        }
        self.with_roots(|poly, roots| {
            // Common roots with the reflection lie on the circle, or in pairs across it.
            let meets_reflection = || !poly.gcd(&poly.conj().reversed()).is_constant();
            let is_inside = |root: &Root| {
                let side = |ball: &Ball| (ball * ball.conj() - ball.pow(0)).sign();
                side(&root.core)
                    .or_else(|| (!meets_reflection()).then(|| refine(|bits| side(&root.ball(poly, bits)))))
                    .is_some_and(|side| side.is_lt())
            };
            roots.iter().all(is_inside)
        })
    }

    /// A monic f is stable exactly when |f(0)| < 1 and (f − f(0)·f*)/x is stable.
    fn schur_cohn(&self) -> Option<bool> {
        if self.is_constant() {
            return Some(true);
        }
        let excess = self.0[0].norm_sqr() - Scalar::one();
        if excess.is_nonnegative()? {
            return Some(false);
        }
        let reduced = self - self.conj().reversed().scale(&self.0[0]);
        Poly::new(reduced.0[1..].to_vec()).monic().schur_cohn()
    }
}
