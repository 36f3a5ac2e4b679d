//! The least fixed point: peel off what is proved infinite, then solve on the subspace that remains.

use super::{Functional, Solution};
use crate::engine::Stuck;
use crate::search::{self, Traps};
use crate::trace::Step;
use crate::transformer::Precision;
use qsym_algebra::limit;
use qsym_operator::{Expectation, Operator, order};
use std::rc::Rc;

/// How often a further infinite part is looked for.
const PEELS: usize = 32;
/// With integer registers, the support of the infinite part may grow for ever; after these rounds it is summed.
const SPREADING_ROUNDS: usize = 3;

/// What is known about the source C.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Problem {
    /// C need not be positive. The answer is then the limit of the partial sums, wherever they have one.
    pub signed: bool,
    /// C ⊒ ε·Φᵏ(I) for some ε > 0 and k, because every round is paid for.
    pub coercive: bool,
}

/// What a proof rule has shown about ∑ Φᵏ(C).
pub(crate) enum Found {
    Sum(Solution),
    /// It is at least ∞ times this positive operator.
    Infinite(Operator, Vec<Step>),
}

impl Functional<'_> {
    /// ∑ Φᵏ(source), for an uncompressed functional.
    pub fn least(&self, source: &Expectation, problem: Problem) -> Result<Rc<Solution>, Stuck> {
        let key = Self::key(source, problem);
        if let Some(known) = self.state.solutions.borrow().get(&key) {
            return known.clone();
        }
        if self.engine.hurried.get() {
            return Err("time ran out".to_string().into());
        }
        let mut traps = Traps::Wanted;
        let result = self.attempt(source, problem, &mut traps).or_else(|stuck| match traps {
            // The states that reach a trap can be harder to write down than the whole answer.
            Traps::Taken => self.attempt(source, problem, &mut Traps::Ignored).map_err(|_| stuck),
            _ => Err(stuck),
        });
        if let Some(paid) = result.as_ref().ok().filter(|_| problem.coercive && !problem.signed) {
            self.state.unending.get_or_init(|| paid.value.infinite.clone());
        }
        self.state.solutions.borrow_mut().insert(key, result.clone());
        result
    }

    fn attempt(&self, source: &Expectation, problem: Problem, traps: &mut Traps) -> Result<Rc<Solution>, Stuck> {
        let mut infinite = source.infinite.clone();
        let solved = limit::catch(|| self.peel(&source.finite, &mut infinite, problem, traps));
        // A timeout is not this loop's failure, and goes on unwinding.
        limit::poll();
        let solved = solved.unwrap_or_else(|limit| Err(limit.to_string().into()));
        solved.map(Rc::new).map_err(|stuck| Stuck { infinite, ..stuck })
    }

    fn peel(
        &self,
        source: &Operator,
        infinite: &mut Operator,
        problem: Problem,
        traps: &mut Traps,
    ) -> Result<Solution, Stuck> {
        let mut steps = Vec::new();
        for _ in 0..PEELS {
            let (within, problem) = if infinite.is_empty() {
                (self.clone(), problem)
            } else if let Some(support) = self.spread(infinite, &mut steps)? {
                (self.within_kernel_of(&support), problem)
            } else {
                // The source is positive only on a kernel that cannot be written down.
                (self.clone(), Problem { signed: true, coercive: false })
            };
            let source = within.compress(source).simplified();
            match within.tail(&source, problem, traps)? {
                Found::Sum(tail) => {
                    steps.extend(tail.steps);
                    let head = Expectation { finite: source, infinite: infinite.clone() };
                    return Ok(Solution { value: (&head + &tail.value).canonical(), steps });
                }
                Found::Infinite(more, proof) => {
                    steps.extend(proof);
                    *infinite = (&*infinite + &more).simplified();
                }
            }
        }
        Err(format!("its infinite part was still growing after {PEELS} steps").into())
    }

    /// The sum from k = 1, which lies inside the guard and so has none of the post-expectation's other cases.
    fn tail(&self, source: &Operator, problem: Problem, traps: &mut Traps) -> Result<Found, Stuck> {
        match self.next(source, problem)? {
            Ok(first) if first.is_zero() => {
                let step = Step::new("recurrence", "Φ(C) = 0, so the sum is C", &[]);
                Ok(Found::Sum(Solution { value: Expectation::zero(), steps: vec![step] }))
            }
            Ok(first) => search::sum(self, &first, problem, traps),
            Err(infinite) => Ok(infinite),
        }
    }

    /// The term after `term` in the series, or the infinite part that an inner loop gives it.
    pub fn next(&self, term: &Operator, problem: Problem) -> Result<Result<Operator, Found>, Stuck> {
        let precision = if problem.signed { Precision::Signed } else { Precision::Exact };
        let image = self.apply_positive(term.clone().into(), precision)?;
        if image.is_finite() {
            return Ok(Ok(image.finite.simplified()));
        }
        let step = Step::new("term", "a term of the series has the infinite part ∞·G", &[("G", &image.infinite)]);
        Ok(Err(Found::Infinite(image.infinite, vec![step])))
    }

    /// Widens `infinite` to every state from which a run can reach it. Returns its support, if that is known.
    fn spread(&self, infinite: &mut Operator, steps: &mut Vec<Step>) -> Result<Option<Operator>, Stuck> {
        let text = "every state outside the kernel of N can reach an infinite part, and no run leaves that kernel";
        let moves = self.state.registers.iter().any(|reg| !reg.is_finite());
        let mut rounds = 0;
        while let Some(support) = order::support(infinite) {
            *infinite = support.simplified();
            let image = self.apply_positive(infinite.clone().into(), Precision::Exact)?.finite;
            if self.within_kernel_of(infinite).compress(&image).is_zero() {
                steps.push(Step::new("spread", text, &[("N", infinite)]));
                return Ok(Some(infinite.clone()));
            }
            rounds += 1;
            if moves && rounds > SPREADING_ROUNDS {
                break;
            }
            *infinite = &*infinite + &image;
        }
        let reaching = self.least(&infinite.clone().into(), Problem::default())?;
        let Expectation { finite, infinite: often } = &reaching.value;
        // The value is canonical, so its finite part is positive if its kernel is known.
        if !often.is_empty() && order::support(often).is_none() {
            return Err("the states from which it can reach an infinite cost could not be written down"
                .to_string()
                .into());
        }
        let reaching = (finite + often).simplified();
        let support = order::support(&reaching).map(|support| support.simplified());
        *infinite = support.clone().unwrap_or(reaching);
        steps.push(Step::new("spread", text, &[("N", infinite)]));
        Ok(support)
    }
}
