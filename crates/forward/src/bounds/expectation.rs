//! Bounds on an observable at a state that is known up to a small error in its purification.

use super::enclosure::{Enclosure, ROUNDING, approximate};
use super::mixture::{Vector, mass};
use crate::query::Observable;
use crate::space::{Space, State};
use qsym_algebra::{Scalar, limit};
use qsym_lattice::{Point, Reg};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

const MAX_ENTRIES: usize = 1 << 21;

pub struct Approximation<'a> {
    pub vectors: &'a [Vector],
    pub error: f64,
    /// Holds the support of the true state and of the computed one.
    pub support: &'a BTreeSet<State>,
}

impl Approximation<'_> {
    /// The true mass of each value of `registers` in the support.
    pub fn distribution(&self, space: &mut Space, registers: &[Reg]) -> BTreeMap<Point, Enclosure> {
        let mut parts: BTreeMap<State, Vector> =
            self.support.iter().map(|state| (space.split(*state, registers).0, Vec::new())).collect();
        for entry in self.vectors.iter().flatten() {
            parts.entry(space.split(entry.0, registers).0).or_default().push(*entry);
        }
        let bound = |part: Vector| mass(&[part]).perturbed(self.error).intersect(Enclosure::up_to(1.0));
        parts.into_iter().map(|(value, part)| (space.values(value, registers), bound(part))).collect()
    }

    /// The upper end of [`Self::expectation`], without the work of proving the value infinite.
    pub fn at_most(&self, space: &mut Space, post: &Observable) -> f64 {
        if self.may_be_infinite(space, post) { f64::INFINITY } else { self.expectation(space, post).upper }
    }

    /// A positive operator annihilates the basis states at which its diagonal is 0.
    fn may_be_infinite(&self, space: &Space, post: &Observable) -> bool {
        let mut points = self.support.iter().map(|state| space.values(*state, &post.registers));
        post.infinite.as_ref().is_some_and(|infinite| points.any(|point| !infinite(&point, &point).is_zero()))
    }

    pub fn expectation(&self, space: &mut Space, post: &Observable) -> Enclosure {
        let masses = self.distribution(space, &post.registers);
        let total = mass(self.vectors).perturbed(self.error);
        let trace = |entry: &dyn Fn(&Point, &Point) -> Scalar, shift: f64| {
            let diagonal = masses.keys().map(|point| Enclosure::of(&entry(point, point)) + Enclosure::exactly(shift));
            diagonal.fold(Enclosure::ZERO, |sum, entry| sum + entry).upper
        };
        let floor = Enclosure::exactly(post.least) * total;
        if let Some(infinite) = &post.infinite
            && self.may_be_infinite(space, post)
        {
            let met = self
                .quadratic_form(space, &post.registers, infinite)
                .perturbed(self.scaled_error(trace(infinite, 0.0)));
            return if met.lower > 0.0 { Enclosure::INFINITE } else { Enclosure { upper: f64::INFINITY, ..floor } };
        }
        if post.diagonal {
            let terms = masses.iter().map(|(point, mass)| Enclosure::of(&(post.finite)(point, point)) * *mass);
            return terms.fold(Enclosure::ZERO, |sum, term| sum + term);
        }
        if post.least.is_infinite() {
            return Enclosure { lower: f64::NEG_INFINITY, upper: f64::INFINITY };
        }
        // B − least·I is positive, so the root of its value is a seminorm of the purification.
        let shift = Enclosure::exactly(-post.least);
        let norm = trace(&post.finite, -post.least).min((Enclosure::up_to(post.greatest) + shift).upper);
        let shifted = self.quadratic_form(space, &post.registers, &post.finite) + shift * mass(self.vectors);
        shifted.perturbed(self.scaled_error(norm)) + floor
    }

    /// The error under the root of a positive operator of at most this norm.
    fn scaled_error(&self, norm: f64) -> f64 {
        (norm.max(0.0).sqrt().next_up() * self.error).next_up()
    }

    /// The value of a Hermitian operator on the computed state.
    fn quadratic_form(
        &self,
        space: &mut Space,
        registers: &[Reg],
        entry: &dyn Fn(&Point, &Point) -> Scalar,
    ) -> Enclosure {
        // Only amplitudes of one vector that agree on the other registers meet.
        let mut groups: BTreeMap<(usize, State), Vector> = BTreeMap::new();
        let mut points: FxHashMap<State, Point> = FxHashMap::default();
        for (index, vector) in self.vectors.iter().enumerate() {
            for (state, amplitude) in vector {
                let (inside, outside) = space.split(*state, registers);
                groups.entry((index, outside)).or_default().push((inside, *amplitude));
                points.entry(inside).or_insert_with(|| space.values(inside, registers));
            }
        }
        if groups.values().map(|group| group.len() * group.len()).sum::<usize>() > MAX_ENTRIES {
            limit::exceed("the final state has too many entries");
        }
        let mut entries = FxHashMap::default();
        let mut sum = Enclosure::ZERO;
        for group in groups.values() {
            for ((row, x), (column, y)) in group.iter().flat_map(|left| group.iter().map(move |right| (left, right))) {
                limit::poll();
                let (near, distance) = *entries.entry((*row, *column)).or_insert_with(|| {
                    let exact = entry(&points[row], &points[column]);
                    if exact.is_zero() { Default::default() } else { approximate(&exact) }
                });
                let radius = x.l1_norm() * y.l1_norm() * (2.0 * distance + 8.0 * ROUNDING * near.l1_norm());
                if near.l1_norm() + distance > 0.0 {
                    sum += Enclosure::around((x.conj() * near * y).re, radius + f64::MIN_POSITIVE);
                }
            }
        }
        sum
    }
}
