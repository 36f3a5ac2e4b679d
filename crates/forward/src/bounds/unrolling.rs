//! Bounds on costs and on the final state, from a number of rounds and what is known of the runs that are left.
//!
//! An upper bound has three parts: what the computed state has paid, what a true mass of ε² that it missed can have
//! paid, and what the runs that are left will pay.

use super::enclosure::Enclosure;
use super::expectation::Approximation;
use super::machine::{Machine, Tally};
use super::mixture::Vector;
use super::support::Support;
use super::tail::Tail;
use crate::budget::Effort;
use crate::exact;
use crate::graph::{END, Graph, Prices};
use crate::query::{Observable, Remaining};
use crate::space::{Space, State};
use qsym_algebra::Scalar;
use qsym_algebra::limit::{self, Limit};
use qsym_lattice::{Point, Reg};
use std::collections::{BTreeMap, BTreeSet};

/// Where the runs may leave every finite space the bounds need not meet, so they get less work by this factor.
const OPEN: usize = 8;
/// What one basis state at one node costs the support.
const SUPPORT_WORK: usize = 40;
/// Runs of less mass than this are not followed.
const SETTLED: f64 = 1e-22;

pub struct Unrolling {
    tally: Tally,
    error: f64,
    rounds: f64,
    ended: Vec<Vector>,
    waiting: BTreeMap<usize, Vec<Vector>>,
    running: Enclosure,
    support: Support,
    tail: Option<Tail>,
    /// What stopped a round midway. Only the lower bounds of the tally hold then.
    pub interrupted: Option<Limit>,
}

impl Unrolling {
    /// With `moment`, runs are told apart by their cost so far, and [`Self::cost`] is for those prices and that order.
    pub fn new(
        graph: &Graph,
        space: &mut Space,
        weights: &[Scalar],
        start: &[exact::Vector],
        moment: Option<(&Prices, u32)>,
        effort: Effort,
    ) -> Self {
        // No round starts once the effort is spent, but one that is under way may go beyond it.
        let mut machine = Machine::new(graph, moment, 2 * effort.unrolling);
        let mut support = Support::new(graph, start.iter().flatten().map(|(state, _)| *state));
        let (mut rounds, mut tail) = (0.0, None);
        let interrupted = limit::catch(|| {
            weights.iter().zip(start).for_each(|(weight, vector)| machine.place(graph.entry, weight, vector));
            loop {
                support.round(graph, space, 2 * effort.unrolling / SUPPORT_WORK);
                machine.round(space);
                rounds += 1.0;
                let spent = machine.ledger.work + SUPPORT_WORK * support.work;
                if machine.is_below(SETTLED)
                    || spent > if support.is_closed() { effort.unrolling } else { effort.unrolling / OPEN }
                {
                    break;
                }
            }
        })
        .err();
        if interrupted.is_none() && !support.is_closed() {
            // The runs may have settled before a finite support is exhausted.
            let start = start.iter().flatten().map(|(state, _)| *state);
            support = Support::closure(graph, space, start, effort.states).unwrap_or(support);
        }
        // With most of the mass still running, the search would spend as much again for no useful bound.
        if interrupted.is_none() && support.is_closed() && machine.is_below(0.5) {
            tail = Tail::find(graph, space, start, &support, effort);
        }
        let has_loops = support.seen.keys().any(|node| *node != END) || interrupted.is_some();
        let running = if has_loops { machine.running() } else { Enclosure::ZERO };
        let waiting = machine.take_waiting();
        let Machine { tally, ledger, ended, .. } = machine;
        Self {
            tally,
            error: ledger.error,
            rounds,
            ended: ended.into_vectors(),
            waiting,
            running,
            support,
            tail,
            interrupted,
        }
    }

    /// Bounds the mass of the runs that end later than the cut.
    fn unfinished(&self) -> Enclosure {
        let gone = self.tally.visits[END] + Enclosure::exactly(self.tally.aborted);
        let rest = Enclosure::up_to((Enclosure::ONE + -gone).upper);
        if self.interrupted.is_some() {
            Enclosure::up_to(1.0)
        } else {
            rest.intersect(Enclosure::up_to(self.running.upper))
        }
    }

    /// The `order`-th moment of the cost: what is paid up to the cut, and what is paid after it.
    pub fn cost(&self, prices: &Prices, order: u32) -> (Enclosure, Enclosure) {
        let (mut paid, mut round) = (Enclosure::ZERO, Enclosure::ZERO);
        let priced =
            prices.nodes.iter().enumerate().filter(|(node, price)| self.support.reached[*node] && !price.is_zero());
        for (node, price) in priced {
            let price = Enclosure::of(price).nonnegative();
            paid += price * self.tally.visits[node];
            round += price;
        }
        if prices.rewards {
            paid += self.tally.reward;
            round += self.support.reward();
        }
        if paid.lower.is_infinite() || prices.abort_is_infinite && self.tally.aborted > 0.0 {
            return (Enclosure::INFINITE, Enclosure::ZERO);
        }
        let paid = if order == 1 { paid } else { self.tally.moment };
        let free = prices.are_free();
        if !free && self.interrupted.is_some() || prices.abort_is_infinite && self.support.may_abort {
            return (Enclosure { upper: f64::INFINITY, ..paid }, Enclosure::ZERO);
        }
        let round = Enclosure::up_to(round.upper).power(order);
        let most = round * Enclosure::up_to(self.rounds).power(order) * Enclosure::up_to(order.into());
        let missed = Enclosure::up_to(self.error).power(2) * most;
        let later = match self.tail {
            _ if free => Enclosure::ZERO,
            Some(tail) => round * tail.moment(if order == 1 { 0.0 } else { self.rounds }, order),
            None if self.support.is_closed() => round * Enclosure::up_to(f64::INFINITY),
            None => Enclosure::up_to(f64::INFINITY),
        };
        (paid + missed, later * self.unfinished())
    }

    /// The observable on the runs that end: those that have ended at the cut, and the others.
    pub fn expectation(&self, space: &mut Space, post: &Observable) -> (Enclosure, Enclosure) {
        let ended = self.at(END, &self.ended, |state| state.expectation(space, post));
        let mut range = Enclosure { lower: post.least, upper: post.greatest };
        if self.support.is_closed() {
            // An unknown state of mass at most 1 is within 1 of no state at all.
            let unknown = self.at(END, &[], |state| Approximation { error: 1.0, ..state }.expectation(space, post));
            range.upper = range.upper.min(unknown.upper.max(0.0));
        }
        (ended, range * self.unfinished())
    }

    /// Bounds all that is still to come by the caller's bounds at the tests of the loops.
    pub fn remaining(&self, graph: &Graph, space: &mut Space, remaining: &Remaining) -> f64 {
        if self.interrupted.is_some() {
            return f64::INFINITY;
        }
        let mut sum = Enclosure::ZERO;
        for (node, statement) in self.support.seen.keys().filter_map(|node| Some((*node, graph.nodes[*node].heads()?)))
        {
            let Some(bound) = remaining(statement) else { return f64::INFINITY };
            let vectors = self.waiting.get(&node).map_or(&[][..], Vec::as_slice);
            sum += Enclosure::up_to(self.at(node, vectors, |state| state.at_most(space, &bound)));
            if sum.upper == f64::INFINITY {
                break;
            }
        }
        sum.upper
    }

    /// The values of `registers` that the runs up to the cut can end with.
    pub fn distribution(&self, space: &mut Space, registers: &[Reg]) -> BTreeMap<Point, Enclosure> {
        let mut masses = self.at(END, &self.ended, |state| state.distribution(space, registers));
        masses.values_mut().for_each(|mass| *mass = (*mass + self.unfinished()).intersect(Enclosure::up_to(1.0)));
        masses
    }

    fn at<T>(&self, node: usize, vectors: &[Vector], evaluate: impl FnOnce(Approximation) -> T) -> T {
        const NOWHERE: &BTreeSet<State> = &BTreeSet::new();
        evaluate(Approximation { vectors, error: self.error, support: self.support.seen.get(&node).unwrap_or(NOWHERE) })
    }
}
