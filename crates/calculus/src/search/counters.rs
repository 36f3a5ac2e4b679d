//! Loops with counters: ever richer ansätze, and for each the witnesses that the proof rules need.

use super::ansatz::{Ansatz, Level};
use super::fit::System;
use crate::engine::Stuck;
use crate::loops::{Found, Functional, Problem, rules};
use crate::trace::Step;
use qsym_algebra::{Scalar, conditions, limit, progress};
use qsym_lattice::Affine;
use qsym_operator::Operator;

const fn level(roots: bool, degree: u32, margin: i64, bands: i64) -> Level {
    Level { roots, degree, margin, bands }
}

/// The same as the level before it, unless that was cut off at the diagonal.
const BANDED: Level = level(false, 1, 0, 1);

pub(super) const LEVELS: [Level; 8] = [
    level(false, 1, 0, 0),
    BANDED,
    level(false, 2, 0, 1),
    level(true, 1, 1, 1),
    level(true, 3, 1, 1),
    level(true, 3, 3, 2),
    level(true, 5, 4, 3),
    level(true, 8, 10, 3),
];

pub(super) struct Counters<'a> {
    functional: &'a Functional<'a>,
    source: &'a Operator,
    problem: Problem,
    /// A fixed point that no rule has accepted yet.
    candidate: Option<Operator>,
    truncated: bool,
    /// The widest margin that is worth trying.
    richest: i64,
    /// Why no richer ansatz can be built.
    exhausted: Option<String>,
}

impl<'a> Counters<'a> {
    pub fn new(functional: &'a Functional<'a>, source: &'a Operator, problem: Problem) -> Self {
        Self { functional, source, problem, candidate: None, truncated: false, richest: i64::MAX, exhausted: None }
    }

    pub fn obstacle(&self) -> String {
        match &self.exhausted {
            _ if self.candidate.is_some() => "a fixed point was found, but no rule proves that it is the least".into(),
            _ if self.truncated => {
                "it spreads coherences ever further from the diagonal, and no banded operator fits".into()
            }
            Some(reason) => reason.clone(),
            None => "no polynomial times exponential in its counters solves its recurrence".into(),
        }
    }

    pub fn search(&mut self, levels: &[Level]) -> Result<Option<Found>, Stuck> {
        for &level in levels {
            if self.exhausted.is_some() || level.margin > self.richest || conditions::awaited_cut().is_some() {
                break;
            }
            if level == BANDED && !self.truncated && levels[0] != BANDED {
                continue;
            }
            let _stage = progress::stage(|| format!("an ansatz of degree {}", level.degree));
            match limit::catch(|| self.attempt(level)) {
                Ok(Ok(None)) => {}
                Ok(outcome) => return outcome,
                Err(limit) => self.exhausted = Some(limit.to_string()),
            }
            limit::poll();
        }
        Ok(None)
    }

    /// Proves the fixed point that was found with a bound on the number of rounds, where that has no closed form.
    pub fn by_tail_bound(&self) -> Option<Found> {
        let functional = self.functional;
        let x = self.candidate.as_ref().filter(|x| functional.motion().growth(x).is_some_and(|order| order <= 1))?;
        let whole = Functional::new(functional.engine, functional.state);
        let bound = super::invariant(&whole, &whole.survival().ok()?.into())?;
        whole.remember(rules::tail_bound(&whole, &bound.value)?);
        rules::vanishing(functional, self.source, x)
    }

    fn attempt(&mut self, level: Level) -> Result<Option<Found>, Stuck> {
        let Some(ansatz) = Ansatz::new(self.functional, self.source, level)? else {
            self.exhausted =
                Some("its terms do not span a finite space, and no condition reads a moving register".into());
            return Ok(None);
        };
        self.truncated = ansatz.truncated;
        self.richest = ansatz.richest;
        let plain = self.fit(&ansatz, self.source, System::Plain, false).and_then(|mut unknowns| unknowns.pop());
        let found = plain.as_ref().and_then(|x| self.by_vanishing(x, level));
        let may_stay = self.functional.decay(0).is_none();
        let found = found
            .or_else(|| (may_stay || plain.is_some()).then(|| self.by_mean(&ansatz))?)
            .or_else(|| self.without_drift(&ansatz, plain.as_ref()?, level));
        self.candidate = plain.or(self.candidate.take());
        Ok(found.map(|found| match found {
            Found::Sum(mut solution) => {
                solution.steps.insert(0, remark(&ansatz));
                Found::Sum(solution)
            }
            infinite => infinite,
        }))
    }

    fn fit(&self, ansatz: &Ansatz, source: &Operator, system: System, tame: bool) -> Option<Vec<Operator>> {
        let unknowns = ansatz.fit(self.functional, source, system, tame)?;
        // Elimination may pick a solution that is not Hermitian; its Hermitian part is one too.
        let hermitian = |x: Operator| match self.problem.signed || x.is_hermitian() {
            true => x,
            false => (&x + &x.adjoint()).scale(&Scalar::ratio(1, 2)).merged(),
        };
        Some(unknowns.into_iter().map(hermitian).collect())
    }

    /// A solution of X = source + Φ(X), from an ansatz of its own.
    fn solve(&self, source: &Operator, level: Level, tame: bool) -> Option<Operator> {
        let source = source.merged();
        if source.is_empty() {
            return Some(source);
        }
        self.fit(&Ansatz::new(self.functional, &source, level).ok()??, &source, System::Plain, tame)?.pop()
    }

    fn by_vanishing(&self, x: &Operator, level: Level) -> Option<Found> {
        const MAX_ORDER: u32 = 12;
        let functional = self.functional;
        let order = functional.motion().growth(x).filter(|&order| order <= MAX_ORDER)?;
        if functional.decay(order).is_none() && self.problem.coercive {
            functional.remember(rules::paid_rounds(functional, self.source, x, self.problem)?);
        }
        if functional.decay(order).is_none() {
            let mut chain = vec![functional.survival().ok()?];
            for _ in 0..order.max(1) {
                chain.push(self.solve(chain.last()?, level, false)?);
            }
            functional.remember(rules::tail(functional, &chain[1..])?);
        }
        rules::vanishing(functional, self.source, x)
    }

    fn by_mean(&self, ansatz: &Ansatz) -> Option<Found> {
        let shortest = if self.problem.coercive { System::WithMean } else { System::WithSecondSum };
        let growing = !self.problem.signed && !self.functional.motion().confined && ansatz.degree > 1;
        [(shortest, true)].into_iter().chain(growing.then_some((System::WithSecondSum, false))).find_map(
            |(system, tame)| {
                let unknowns = self.fit(ansatz, self.source, system, tame)?;
                rules::ergodic(
                    self.functional,
                    self.source,
                    (&unknowns[0], &unknowns[1], unknowns.get(2)),
                    self.problem,
                )
            },
        )
    }

    /// A counter with no drift is itself a fixed point of Φ, up to a bounded correction.
    fn without_drift(&self, ansatz: &Ansatz, x: &Operator, level: Level) -> Option<Found> {
        let functional = self.functional;
        let forms = ansatz.chart.counters.iter().map(|&counter| ansatz.chart.form(counter));
        let moves =
            |form: &Affine, up: bool| {
                functional.motion().paths.iter().any(|path| {
                    path.change(form).as_constant().is_none_or(|by| !by.is_zero() && by.is_positive() == up)
                })
            };
        forms.filter(|form| !functional.motion().confined && moves(form, true) && moves(form, false)).find_map(|form| {
            let (height, weight) = rules::height_and_weight(functional, &form)?;
            let drift = &functional.apply(&height).ok()? - &height;
            let harmonic = (&height + &self.solve(&drift, level, true)?).merged();
            if functional.decay(0).is_none() {
                functional.remember(rules::no_escape(
                    functional,
                    &form,
                    &harmonic,
                    &self.solve(&weight, level, true)?,
                )?);
            }
            let infinite = || (!self.problem.signed).then(|| rules::family(functional, self.source, x, &harmonic))?;
            rules::vanishing(functional, self.source, x).or_else(infinite)
        })
    }
}

fn remark(ansatz: &Ansatz) -> Step {
    let count = |number: usize, noun: &str| format!("{number} {noun}{}", if number == 1 { "" } else { "s" });
    let roots = if ansatz.characteristic.is_some() { ", with the roots of m(z) as bases" } else { "" };
    let text = format!(
        "a closed form with {} was fitted to the recurrence on {}{roots}",
        count(ansatz.columns.len(), "unknown"),
        count(ansatz.cells.len(), "region")
    );
    Step { polynomial: ansatz.characteristic.clone(), ..Step::new("ansatz", text, &[]) }
}
