//! True bounds for a loop with no closed form: unrolling below, and a Park invariant above.

use super::{Functional, Solution};
use crate::engine::Stuck;
use crate::search;
use crate::trace::Step;
use crate::transformer::Precision;
use qsym_algebra::{conditions, limit, progress};
use qsym_operator::{Expectation, Operator};
use std::rc::Rc;

/// The lower bound is there to be read; values at a state come from unrolling forwards.
const ROUNDS: usize = 3;
const READABLE_PIECES: usize = 24;

impl Functional<'_> {
    /// `infinite` is what the failed search has proved infinite.
    pub(super) fn bound(
        &self,
        source: &Expectation,
        infinite: &Operator,
        side: Precision,
    ) -> Result<Rc<Solution>, Stuck> {
        let key = (source.clone(), side);
        // A new lemma can improve the bounds of inner loops.
        let reusable = self.engine.lemmas.known.borrow().is_empty();
        if let Some(known) = self.state.bounds.borrow().get(&key).filter(|_| reusable) {
            return Ok(known.clone());
        }
        let _stage =
            progress::stage(|| format!("{} bound", if side == Precision::Upper { "an upper" } else { "a lower" }));
        let source = source + &Expectation::infinity(infinite.clone());
        let careful = match (self.engine.hurried.get() || conditions::awaited_cut().is_some(), side) {
            (true, _) => Ok(None),
            (_, Precision::Upper) => limit::catch(|| search::invariant(self, &source)),
            _ => limit::catch(|| self.unrolled(&source)),
        };
        limit::poll();
        let bound = Rc::new(careful.ok().flatten().unwrap_or_else(|| self.one_round(source, side)));
        self.state.bounds.borrow_mut().insert(key, bound.clone());
        Ok(bound)
    }

    fn one_round(&self, source: Expectation, side: Precision) -> Solution {
        if side == Precision::Lower {
            return Solution { value: source, steps: vec![Step::new("unrolling", "C is a lower bound", &[])] };
        }
        let entered = Expectation::infinity(self.state.enter().conjugate(&Operator::identity()));
        let step = Step::new("one round", "no finite bound was found for the states that enter the loop", &[]);
        Solution { value: (&source + &entered).canonical(), steps: vec![step] }
    }

    fn unrolled(&self, source: &Expectation) -> Option<Solution> {
        let (mut value, mut rounds) = (source.clone(), 1);
        while rounds <= ROUNDS {
            let longer = (source + &self.apply_positive(value.clone(), Precision::Lower).ok()?).canonical();
            if longer.finite.pieces().len() > READABLE_PIECES {
                break;
            }
            (value, rounds) = (longer, rounds + 1);
        }
        Some(Solution { value, steps: vec![Step::new("unrolling", format!("Ψ^{rounds}(0) is a lower bound"), &[])] })
    }
}
