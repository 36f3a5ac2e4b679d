//! Proved claims as bounds for statements that have no closed form.

use crate::engine::{Engine, Stuck};
use crate::transformer::{Mode, Moments, Precision};
use qsym_operator::{Expectation, order};
use qsym_program::CostModel;
use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

/// The pre-expectation of `post` under `cost` has the positive `bound` on the given side.
#[derive(Clone)]
pub(crate) struct Lemma {
    pub line: usize,
    pub label: Option<String>,
    pub cost: CostModel,
    pub post: Expectation,
    /// `Lower` or `Upper`.
    pub side: Precision,
    pub bound: Expectation,
}

#[derive(Default)]
pub(crate) struct Lemmas {
    pub known: RefCell<Vec<Lemma>>,
    /// The line of the claim that wins where bounds cannot be compared; otherwise the latest does.
    pub preferred: Cell<Option<usize>>,
    /// The lines of the claims that bounds have come from.
    pub used: RefCell<BTreeSet<usize>>,
}

/// Whether `bound` is proved at least as good as `other`.
fn tighter(side: Precision, bound: &Expectation, other: &Expectation) -> bool {
    let (lower, upper) = if side == Precision::Upper { (bound, other) } else { (other, bound) };
    lower == upper || order::compare(lower, upper).is_proved()
}

impl Engine {
    /// `transform` of the statement with this label, or a better bound from a lemma about it.
    pub fn with_lemmas(
        &self,
        label: Option<&str>,
        mode: Mode,
        post: Moments,
        transform: impl Fn(Mode, Moments) -> Result<Moments, Stuck>,
    ) -> Result<Moments, Stuck> {
        let side = mode.precision;
        let about = |lemma: &&Lemma| lemma.side == side && lemma.label.as_deref() == label && lemma.cost == *mode.cost;
        let mut lemmas: Vec<Lemma> = self.lemmas.known.borrow().iter().filter(about).cloned().collect();
        let ([wanted], false) = (&post[..], lemmas.is_empty()) else { return transform(mode, post) };
        if let Ok(exact) = transform(Mode { precision: Precision::Exact, ..mode }, post.clone()) {
            return Ok(exact);
        }
        lemmas.sort_by_key(|lemma| Some(lemma.line) == self.lemmas.preferred.get());
        let mut best = (None, transform(mode, post.clone())?.swap_remove(0));
        for lemma in lemmas {
            let bound = if tighter(side, wanted, &lemma.post) {
                lemma.bound
            } else if side == Precision::Upper && !mode.cost.is_free() {
                // The cost alone is at most the lemma's bound, and the post-expectation adds its own wp.
                &lemma.bound + &transform(Mode::new(&self.free, side), post.clone())?[0]
            } else {
                continue;
            };
            if !tighter(side, &best.1, &bound) {
                best = (Some(lemma.line), bound);
            }
        }
        self.lemmas.used.borrow_mut().extend(best.0);
        Ok(vec![best.1])
    }
}
