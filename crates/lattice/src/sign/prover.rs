//! The order in which the methods are tried, within a budget of subgoals.
//!
//! A goal is first moved to its region's chart, so each method sees a polyhedron of full dimension in ℤᵏ.

use super::line::Line;
use super::{Sign, factors, handelman, oscillation, search};
use crate::{Affine, Constraint, ExpPoly, Point, Region};
use qsym_algebra::{Rational, limit};
use std::cmp::Ordering;
use std::collections::BTreeMap;

/// How many goals of several variables one question may lead to.
const BUDGET: usize = 400;
/// A direction with so few values is sliced before anything else is tried.
const THIN: usize = 3;
/// A direction with so few values is sliced when all else has failed.
const NARROW: usize = 1100;

/// f ≥ 0, or f > 0 if `strict`, on the region.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Goal {
    pub f: ExpPoly,
    pub region: Region,
    pub strict: bool,
}

impl Goal {
    pub fn accepts(&self, sign: Ordering) -> bool {
        sign.is_gt() || (sign.is_eq() && !self.strict)
    }

    pub fn on(&self, region: Region) -> Self {
        Self { region, ..self.clone() }
    }

    pub fn of(&self, f: ExpPoly) -> Self {
        Self { f, region: self.region.clone(), strict: self.strict }
    }

    pub fn fails_at(&self, point: &Point) -> bool {
        self.region.contains(point) && self.f.sign_at(point).is_some_and(|sign| !self.accepts(sign))
    }

    /// The inequalities of a polyhedron.
    pub fn facets(&self) -> impl Iterator<Item = &Affine> + Clone {
        self.region.constraints().iter().map(Constraint::affine)
    }
}

#[derive(Default)]
pub(super) struct Prover {
    spent: usize,
    depth: usize,
    known: BTreeMap<Goal, Sign>,
}

impl Prover {
    pub fn decide(&mut self, goal: &Goal) -> Sign {
        limit::poll();
        if let Some(value) = goal.f.as_constant() {
            return self.constant(&value, goal);
        }
        if let Some(sign) = self.known.get(goal) {
            return sign.clone();
        }
        let depth = self.depth;
        self.depth += 1;
        let sign = limit::attempt(|| self.charted(goal)).unwrap_or_else(|| self.too_large(goal));
        self.depth = depth;
        self.known.insert(goal.clone(), sign.clone());
        sign
    }

    pub fn proves(&mut self, goal: &Goal) -> bool {
        self.decide(goal).is_proved()
    }

    fn constant(&self, value: &qsym_algebra::Scalar, goal: &Goal) -> Sign {
        let holds = if goal.strict { value.sign().map(Ordering::is_gt) } else { value.is_nonnegative() };
        match holds {
            Some(true) => Sign::Proved("as a constant".into()),
            Some(false) => goal.region.sample().map_or_else(|| unknown(goal), Sign::Refuted),
            None => unknown(goal),
        }
    }

    /// A register is fixed at an exponent too large to expand, as in 2ⁿ at n = 10¹².
    fn too_large(&mut self, goal: &Goal) -> Sign {
        let registers: Vec<_> = goal.f.registers().into_iter().collect();
        if let Some([point]) = goal.region.points(&registers, 1).as_deref()
            && let Some(sign) = goal.f.sign_at(point)
        {
            return self.constant(&(sign as i64).into(), goal).or_at(point);
        }
        Sign::Unknown("its numbers are too large".into())
    }

    fn charted(&mut self, goal: &Goal) -> Sign {
        let chart = goal.region.chart(goal.f.registers());
        let f = goal.f.substitute(&chart.registers);
        let Some(region) = Region::new(chart.inequalities.iter().cloned().map(Constraint::NonNegative)) else {
            return Sign::Proved("as the region is empty".into());
        };
        let f = if f.is_identically_zero() { ExpPoly::zero() } else { f };
        let inner = Goal { f, region, strict: goal.strict };
        let is_flat = !inner.region.solved().is_empty();
        match if is_flat || inner.f.as_constant().is_some() { self.decide(&inner) } else { self.polyhedral(&inner) } {
            Sign::Refuted(coordinates) => Sign::Refuted(chart.point(&coordinates)),
            other => other,
        }
    }

    fn polyhedral(&mut self, goal: &Goal) -> Sign {
        if let Some(classes) = oscillation::residue_classes(&goal.f, &goal.region) {
            return self.by_cases(goal, classes, "on each residue class").unwrap_or_else(|| unknown(goal));
        }
        let line = Line::of(&goal.f, &goal.region);
        if let Some(sign) = line.as_ref().and_then(|line| line.decide(goal)) {
            return sign;
        }
        if let Some(point) = search::near(goal) {
            return Sign::Refuted(point);
        }
        self.spent += 1;
        if self.spent > BUDGET {
            return unknown(goal);
        }
        let is_first = self.spent == 1;
        let sign =
            if oscillation::is_steady(&goal.f) { self.steady(goal, is_first) } else { self.oscillating(goal, line) };
        sign.or_else(|| self.by_slices(goal, if is_first { NARROW } else { 4 * THIN })).unwrap_or_else(|| unknown(goal))
    }

    fn steady(&mut self, goal: &Goal, is_first: bool) -> Option<Sign> {
        self.by_slices(goal, THIN)
            .or_else(|| handelman::by_corner(goal))
            .or_else(|| self.by_factor(goal))
            .or_else(|| is_first.then(|| search::far(goal)).flatten().map(Sign::Refuted))
            .or_else(|| self.by_separation(goal))
            .or_else(|| self.by_discriminant(goal))
            .or_else(|| (self.depth <= 2).then(|| handelman::by_products(goal)).flatten())
            .or_else(|| self.by_square(goal))
            .or_else(|| self.by_induction(goal))
            .or_else(|| self.by_halves(goal))
    }

    fn oscillating(&mut self, goal: &Goal, line: Option<Line>) -> Option<Sign> {
        let bounded = match line {
            Some(line) => oscillation::decide(&line, goal),
            None => self.by_minorant(goal),
        };
        bounded
            .or_else(|| Some(self.decide(&goal.of(oscillation::expose_roots(&goal.f)?))).filter(Sign::is_decided))
            .or_else(|| self.by_factor(goal))
            .or_else(|| search::far(goal).map(Sign::Refuted))
    }

    fn by_minorant(&mut self, goal: &Goal) -> Option<Sign> {
        let in_orthant =
            goal.f.registers().into_iter().all(|reg| goal.region.implies(&Constraint::NonNegative(Affine::var(reg))));
        (in_orthant && self.proves(&goal.of(oscillation::minorant(&goal.f)?)))
            .then(|| Sign::Proved("by a dominant term".into()))
    }

    fn by_slices(&mut self, goal: &Goal, width: usize) -> Option<Sign> {
        self.by_cases(goal, goal.region.slice_once(width)?, "on each slice of a thin region")
    }

    /// Cuts the region where a variable changes sign, or else where two are equal.
    fn by_halves(&mut self, goal: &Goal) -> Option<Sign> {
        let registers = goal.f.registers();
        let axes = registers.iter().map(|reg| Affine::var(*reg));
        let halves = axes.chain(factors::directions(&goal.f, &Region::all())).find_map(|form| {
            let below = (-&form).shifted(&-Rational::one());
            goal.region.with(Constraint::NonNegative(form.shifted(&-Rational::one())))?;
            [form, below].into_iter().map(|side| goal.region.with(Constraint::NonNegative(side))).collect::<Option<_>>()
        })?;
        self.by_cases(goal, halves, "on each side of a hyperplane")
    }

    /// Decides the goal on regions that cover its own.
    pub fn by_cases(&mut self, goal: &Goal, cases: Vec<Region>, how: &str) -> Option<Sign> {
        self.all(cases.into_iter().map(|case| goal.on(case)), how)
    }

    /// Decides goals that hold together exactly when the caller's does, and fail only where it does.
    pub fn all(&mut self, goals: impl IntoIterator<Item = Goal>, how: &str) -> Option<Sign> {
        let mut proved = true;
        for goal in goals {
            match self.decide(&goal) {
                Sign::Proved(_) => {}
                Sign::Unknown(_) if self.spent > BUDGET => return None,
                Sign::Unknown(_) => proved = false,
                refuted => return Some(refuted),
            }
        }
        proved.then(|| Sign::Proved(how.into()))
    }
}

impl Sign {
    pub(super) fn is_decided(&self) -> bool {
        !matches!(self, Self::Unknown(_))
    }

    /// Adds the point's values to a refutation.
    fn or_at(self, point: &Point) -> Self {
        match self {
            Self::Refuted(sample) => Self::Refuted(sample.into_iter().chain(point.clone()).collect()),
            other => other,
        }
    }
}

fn unknown(goal: &Goal) -> Sign {
    let why = if !goal.f.symbols().is_empty() {
        "its sign may depend on the parameters"
    } else if !oscillation::is_steady(&goal.f) {
        "it oscillates, and no term dominates"
    } else if goal.f.registers().len() > 1 {
        "it has several variables, and neither a certificate nor a counterexample was found"
    } else {
        "its degree or its numbers are too large"
    };
    Sign::Unknown(why.into())
}
