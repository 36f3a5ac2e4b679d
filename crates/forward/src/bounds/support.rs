//! The basis states that the true state can have met in the rounds so far, if no amplitudes cancel.
//!
//! Rounding errors can hide small amplitudes, but not outside this set. So it bounds what they can cost.

use super::enclosure::Enclosure;
use crate::graph::{Graph, Step, amount};
use crate::space::{Space, State};
use qsym_algebra::{Scalar, limit};
use std::collections::{BTreeMap, BTreeSet};

pub struct Support {
    /// At the end, and at the tests of loops.
    pub seen: BTreeMap<usize, BTreeSet<State>>,
    pub reached: Vec<bool>,
    /// The greatest reward at each node that has one.
    rewards: BTreeMap<usize, f64>,
    pub may_abort: bool,
    pub work: usize,
    /// The states that are new at a node.
    fresh: BTreeMap<usize, Vec<State>>,
}

impl Support {
    pub fn new(graph: &Graph, start: impl Iterator<Item = State>) -> Self {
        let (seen, rewards, reached) = (BTreeMap::new(), BTreeMap::new(), vec![false; graph.nodes.len()]);
        let mut support = Self { seen, reached, rewards, may_abort: false, work: 0, fresh: BTreeMap::new() };
        let mut fresh = BTreeMap::new();
        start.for_each(|state| support.send(graph, graph.entry, state, &mut fresh));
        support.fresh.append(&mut fresh);
        support
    }

    /// The support over all time, if it is finite and not too large.
    pub fn closure(
        graph: &Graph,
        space: &mut Space,
        start: impl Iterator<Item = State>,
        most_work: usize,
    ) -> Option<Self> {
        let mut support = Self::new(graph, start);
        while !support.is_closed() {
            limit::catch(|| support.round(graph, space, most_work)).ok()?;
        }
        Some(support)
    }

    /// Whether further rounds add nothing.
    pub fn is_closed(&self) -> bool {
        self.fresh.is_empty()
    }

    /// Bounds the reward of one round.
    pub fn reward(&self) -> Enclosure {
        self.rewards.values().fold(Enclosure::ZERO, |sum, most| sum + Enclosure::up_to(*most))
    }

    pub fn round(&mut self, graph: &Graph, space: &mut Space, most_work: usize) {
        let mut moving = std::mem::take(&mut self.fresh);
        // Until the round is complete, the set must not pass for closed.
        self.fresh.insert(graph.entry, Vec::new());
        while let Some((node, mut states)) = moving.pop_last() {
            limit::poll();
            states.sort_unstable();
            states.dedup();
            self.work += states.len();
            if self.work > most_work {
                limit::exceed("the runs reach too many basis states");
            }
            self.reached[node] = true;
            states.into_iter().for_each(|state| self.step(graph, space, node, state, &mut moving));
        }
        self.fresh.retain(|_, states| !states.is_empty());
    }

    fn step(
        &mut self,
        graph: &Graph,
        space: &mut Space,
        node: usize,
        state: State,
        moving: &mut BTreeMap<usize, Vec<State>>,
    ) {
        let next = &graph.nodes[node].next;
        match graph.nodes[node].step {
            Step::End => drop(self.seen.entry(node).or_default().insert(state)),
            Step::Abort => self.may_abort = true,
            Step::Pass => self.send(graph, next[0], state, moving),
            Step::Reward(reward) => {
                let amount = amount(reward, &space.point(state)).filter(|amount| !amount.has_symbols());
                let most = self.rewards.entry(node).or_default();
                *most = most.max(amount.map_or(f64::INFINITY, |amount| Enclosure::of(&amount).upper));
                self.send(graph, next[0], state, moving);
            }
            Step::Apply(index) => {
                let terms = space.column(&graph.operations, index, state);
                let terms = &space.terms[terms];
                if graph.operations[index].is_partial() && !self.may_abort {
                    let kept: Scalar = terms.iter().map(|term| space.amplitudes[term.amplitude].norm_sqr()).sum();
                    self.may_abort = !kept.is_one();
                }
                terms.iter().for_each(|term| self.send(graph, next[term.branch as usize], term.target, moving));
            }
        }
    }

    fn send(&mut self, graph: &Graph, node: usize, state: State, moving: &mut BTreeMap<usize, Vec<State>>) {
        if graph.nodes[node].heads().is_none() {
            moving.entry(node).or_default().push(state);
        } else if self.seen.entry(node).or_default().insert(state) {
            self.fresh.entry(node).or_default().push(state);
        }
    }
}
