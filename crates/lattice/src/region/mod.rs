//! Regions: conjunctions of affine constraints on integer points, in a normal form, and their set operations.
//!
//! `None` in place of a region means proved empty. The converse holds too, unless the Omega test gives up on steep
//! constraints in several variables. Equal sets normally get equal regions.

mod chart;
mod extent;
mod normal;
mod omega;
mod partition;
mod progression;
mod union;

pub use chart::Chart;
pub use partition::partition;

use crate::{Affine, Constraint, Point, Reg, Substitution};
use qsym_algebra::Rational;
use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

/// Each register's range is implicit. The default is everything.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Region {
    constraints: Arc<[Constraint]>,
}

impl Region {
    pub fn all() -> Self {
        Self::default()
    }

    pub fn is_all(&self) -> bool {
        self.constraints.is_empty()
    }

    pub fn new(constraints: impl IntoIterator<Item = Constraint>) -> Option<Self> {
        Self::of(&constraints.into_iter().collect::<Vec<_>>())
    }

    fn of<'a>(constraints: impl IntoIterator<Item = &'a Constraint>) -> Option<Self> {
        Some(Self { constraints: normal::normalise(constraints)?.into() })
    }

    /// The region in which the point's registers have its values.
    pub fn at(point: &Point) -> Option<Self> {
        Self::new(point.iter().map(|(reg, value)| Constraint::Zero(Affine::var(*reg).shifted(&-value))))
    }

    /// Without the implicit ranges.
    pub fn constraints(&self) -> &[Constraint] {
        &self.constraints
    }

    pub fn registers(&self) -> BTreeSet<Reg> {
        self.constraints.iter().flat_map(|constraint| constraint.affine().registers()).collect()
    }

    pub fn mentions(&self, reg: Reg) -> bool {
        self.constraints.iter().any(|constraint| constraint.affine().mentions(reg))
    }

    /// Whether every constraint is on one register.
    pub fn is_box(&self) -> bool {
        self.constraints.iter().all(|constraint| constraint.affine().terms().len() == 1)
    }

    /// Whether the constraints hold, and each value of the point is an integer in its register's range.
    pub fn contains(&self, point: &Point) -> bool {
        let admitted = |(reg, value): (&Reg, &Rational)| {
            let (least, greatest) = reg.range();
            value.is_integer() && least.is_none_or(|end| end <= *value) && greatest.is_none_or(|end| *value <= end)
        };
        point.iter().all(admitted) && self.constraints.iter().all(|constraint| constraint.holds(point))
    }

    pub fn intersect(&self, other: &Self) -> Option<Self> {
        if other.is_all() || self == other {
            Some(self.clone())
        } else if self.is_all() {
            Some(other.clone())
        } else {
            Self::of(self.constraints.iter().chain(other.constraints()))
        }
    }

    pub fn with(&self, constraint: Constraint) -> Option<Self> {
        Self::of(self.constraints.iter().chain([&constraint]))
    }

    pub fn with_all(&self, constraints: impl IntoIterator<Item = Constraint>) -> Option<Self> {
        let constraints: Vec<_> = constraints.into_iter().collect();
        if constraints.is_empty() { Some(self.clone()) } else { Self::of(self.constraints.iter().chain(&constraints)) }
    }

    /// Adds nothing about the range of what is substituted, and so is meaningful only where that is in range.
    pub fn substitute(&self, substitution: &Substitution) -> Option<Self> {
        if !substitution.keys().any(|reg| self.mentions(*reg)) {
            return Some(self.clone());
        }
        Self::new(self.constraints.iter().map(|constraint| constraint.substitute(substitution)))
    }

    /// The points whose image is in this region, ranges and integrality included.
    pub fn preimage(&self, map: &Substitution) -> Option<Self> {
        let admitted = map.iter().flat_map(|(reg, value)| reg.admits(value));
        Self::new(self.constraints.iter().map(|constraint| constraint.substitute(map)).chain(admitted))
    }

    /// The equalities, each solved for its highest register with a unit coefficient, or else its highest.
    pub fn solved(&self) -> Substitution {
        let mut solved = Substitution::new();
        for form in chart::equations(&self.constraints) {
            let [(reg, _)] = form.terms() else {
                return chart::solve(chart::equations(&self.constraints)).unwrap_or_default();
            };
            solved.insert(*reg, form.solve_for(*reg));
        }
        solved
    }

    /// Coordinates for the region's registers and the `extra` ones.
    pub fn chart(&self, extra: impl IntoIterator<Item = Reg>) -> Chart {
        let mut registers = self.registers();
        registers.extend(extra);
        Chart::new(&self.constraints, &registers).expect("normalising has found the same chart")
    }

    /// The difference, as disjoint regions.
    pub fn subtract(&self, other: &Self) -> Vec<Self> {
        match self.intersect(other) {
            None => vec![self.clone()],
            Some(common) => self.outside(&common),
        }
    }

    /// What lies outside all the others, as disjoint regions.
    pub fn subtract_all(&self, others: &[Self]) -> Vec<Self> {
        others
            .iter()
            .fold(vec![self.clone()], |rest, other| rest.iter().flat_map(|part| part.subtract(other)).collect())
    }

    /// The difference from a subset.
    fn outside(&self, subset: &Self) -> Vec<Self> {
        let mut pieces = Vec::new();
        let mut rest = self.clone();
        // Congruences go last, so that they fragment as little as they can.
        let mut cuts: Vec<_> = subset.constraints.iter().filter(|cut| !self.constraints.contains(cut)).collect();
        cuts.sort_by_key(|cut| matches!(cut, Constraint::Divisible(..)));
        for (index, cut) in cuts.iter().enumerate() {
            pieces.extend(cut.negated().into_iter().filter_map(|negation| rest.with(negation)));
            if index + 1 < cuts.len() {
                let Some(inside) = rest.with((*cut).clone()) else { break };
                rest = inside;
            }
        }
        pieces
    }

    /// Whether it is proved that the constraint holds throughout.
    pub fn implies(&self, constraint: &Constraint) -> bool {
        if self.constraints.contains(constraint) {
            return true;
        }
        match constraint {
            Constraint::Divisible(form, modulus) if !modulus.is_zero() => {
                let (value, stride) = self.stride(form);
                (value / modulus).is_integer() && (stride / modulus).is_integer()
            }
            _ => constraint.negated().into_iter().all(|negation| self.with(negation).is_none()),
        }
    }

    /// Whether inclusion is proved.
    pub fn is_subset(&self, other: &Self) -> bool {
        other.constraints.iter().all(|constraint| self.implies(constraint))
    }

    /// A superset of the projection along `reg`; the projection itself if `reg` is in an equality, or has unit
    /// coefficients and is in no congruence.
    pub fn eliminate(&self, reg: Reg) -> Self {
        if !self.mentions(reg) {
            return self.clone();
        }
        let defining = chart::equations(&self.constraints).find(|form| form.mentions(reg));
        let projection = match defining {
            Some(form) => self.preimage(&Substitution::from([(reg, form.solve_for(reg))])),
            None => {
                let mut rows: Vec<Affine> = reg.margins(&Affine::var(reg)).collect();
                let mut kept = Vec::new();
                for constraint in self.constraints.iter() {
                    match constraint {
                        Constraint::NonNegative(form) => rows.push(form.clone()),
                        Constraint::Divisible(form, modulus) if form.mentions(reg) => {
                            kept.push(Constraint::Divisible(form.without(reg), modulus.gcd(&form.coefficient(reg))));
                        }
                        _ => kept.push(constraint.clone()),
                    }
                }
                Self::new(omega::shadow(&rows, reg, false).into_iter().map(Constraint::NonNegative).chain(kept))
            }
        };
        projection.unwrap_or_default()
    }

    /// The directions in which the region goes on for ever: the homogeneous parts of its equalities and inequalities,
    /// and of its registers' ranges.
    pub fn recession(&self) -> Vec<Constraint> {
        let stated = self.constraints.iter().filter(|constraint| !matches!(constraint, Constraint::Divisible(..)));
        let ranges = self.registers().into_iter().flat_map(|reg| reg.admits(&Affine::var(reg)));
        let all = stated.cloned().chain(ranges).map(|constraint| constraint.with_form(constraint.affine().linear()));
        all.collect::<BTreeSet<_>>().into_iter().collect()
    }
}

impl fmt::Debug for Region {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.constraints.iter()).finish()
    }
}
