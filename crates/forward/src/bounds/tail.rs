//! How long runs can go on, where they stay in a space of finite dimension.
//!
//! Take vectors at the tests of the loops whose mixture σ dominates every state that a run can be in there. If σ has
//! mass m < 1 left after K rounds, then so has any such state, again and again: the number of rounds is at most K times
//! a geometric variable with ratio m.

use super::enclosure::Enclosure;
use super::machine::Machine;
use super::support::Support;
use crate::budget::{Budget, Effort};
use crate::exact::{Angles, Reach, Vector};
use crate::graph::Graph;
use crate::space::Space;
use qsym_algebra::{Scalar, limit};

#[derive(Clone, Copy)]
pub struct Tail {
    rounds: f64,
    /// Bounds 1/(1 − m).
    repeats: f64,
}

impl Tail {
    pub fn find(graph: &Graph, space: &mut Space, start: &[Vector], support: &Support, effort: Effort) -> Option<Self> {
        let is_head = |node: &usize| graph.nodes[*node].heads().is_some();
        // Basis states alone can span traps that interference keeps the runs out of, so subspaces are tried first.
        // Rows in reduced echelon form dominate their span, since a vector's coordinates are among its entries.
        let reach =
            limit::catch(|| Reach::explore(graph, space, start, Angles::Split, &mut Budget::new(effort.exact / 10)));
        let spanning: Vec<(usize, Vector)> = match reach {
            Ok(reach) => (reach.junctions.into_iter().filter(|(node, _)| is_head(node)))
                .flat_map(|(node, junction)| junction.subspace.rows.into_iter().map(move |row| (node, row)))
                .collect(),
            Err(_) => (support.seen.iter().filter(|(node, _)| is_head(node)))
                .flat_map(|(node, states)| states.iter().map(|state| (*node, vec![(*state, Scalar::one())])))
                .collect(),
        };
        let mut machine = Machine::new(graph, None, effort.unrolling);
        let (mut rounds, mut left) = (0.0, f64::INFINITY);
        // If the work runs out, the last complete round serves.
        let _ = limit::catch(|| {
            spanning.iter().for_each(|(node, vector)| machine.place(*node, &Scalar::one(), vector));
            while left > 0.5 {
                machine.ledger.spend(10);
                machine.round(space);
                (rounds, left) = (rounds + 1.0, machine.running().upper);
            }
        });
        (left < 1.0).then(|| Self { rounds, repeats: (1.0 / (1.0 - left).next_down()).next_up() })
    }

    /// Bounds the expectation of (`done` + the rounds still to come)^`order`, by E[Gᵏ] ≤ k!/(1 − m)ᵏ.
    pub fn moment(self, done: f64, order: u32) -> Enclosure {
        let scale = (Enclosure::up_to(done) + Enclosure::up_to(self.rounds)) * Enclosure::up_to(self.repeats);
        (1..=order).fold(Enclosure::ONE, |product, factor| product * scale * Enclosure::up_to(factor.into()))
    }
}
