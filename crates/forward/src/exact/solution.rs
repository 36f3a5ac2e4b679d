//! Expected costs and the final state, from the sum of the states at all junctions over all time.
//!
//! Let ρ = N + F − ΦF with N = ΦN, which is checked exactly. Then ∑_{k<n} Φᵏρ = n·N + F − ΦⁿF, and N is the mean of
//! the Φᵏρ: the runs that never leave. A positive functional c that is not 0 on N therefore sums to ∞. Otherwise c
//! vanishes on N's support. Since every subspace is one that the runs reach, that support holds whatever does not
//! decay under Φ, so c(ΦⁿF) → 0 and the sum is c(F).

use super::chain::{Chain, Flow};
use super::elimination::{Elimination, Expansion};
use super::reach::{Angles, Reach};
use super::subspace::Vector;
use crate::budget::Budget;
use crate::graph::{END, Graph, Operation, Prices, Step, amount};
use crate::query::Observable;
use crate::space::{Space, State, collect};
use qsym_algebra::{Rational, Scalar, conditions, limit};
use qsym_lattice::{Point, Reg};
use std::collections::BTreeMap;

pub struct Solution {
    reach: Reach,
    chain: Chain,
    elimination: Elimination,
    /// F.
    sum: Vec<Scalar>,
    /// What F and N count.
    passing: Counts,
    trapped: Counts,
}

/// Linear functionals of the cells, each positive.
#[derive(Default)]
struct Counts {
    visits: Vec<Scalar>,
    reward: Scalar,
    infinite_rewards: Scalar,
    aborted: Scalar,
}

impl Solution {
    /// Solves for the start ∑ weight·|vector⟩⟨vector|, of trace 1 and with no weight 0.
    pub fn new(graph: &Graph, space: &mut Space, weights: &[Scalar], start: &[Vector], budget: &mut Budget) -> Self {
        let mut solve = |budget: &mut Budget| {
            let reach = Reach::explore(graph, space, start, Angles::Exact, budget);
            let chain = Chain::new(graph, &reach, weights, budget);
            let elimination = Elimination::new(chain.traces.len(), chain.system(), budget);
            let expansion = expand(&chain, &elimination, &chain.start(), budget);
            (reach, chain, elimination, expansion)
        };
        let (reach, chain, elimination, expansion) = conditions::quietly(|| solve(budget));
        // Where I − Φ is regular the values are continuous in the parameters, whichever pivots were chosen.
        // If it never is, every division is a condition, so they are made again on the record.
        match elimination.inverse_determinant(budget) {
            Some(inverse) => require_nonzero(&conditions::quietly(|| inverse.inv()).unwrap_or_default()),
            None if graph
                .operations
                .iter()
                .flat_map(Operation::symbolic)
                .chain(start.iter().flatten().map(|(_, x)| x))
                .any(Scalar::has_symbols) =>
            {
                drop(solve(budget))
            }
            None => {}
        }
        let Expansion { pole, finite: sum } = expansion;
        let mut solution = Self { reach, chain, elimination, sum, passing: <_>::default(), trapped: <_>::default() };
        solution.passing = solution.count(graph, space, &solution.sum, &Scalar::one(), budget);
        solution.trapped = solution.count(graph, space, &pole, &Scalar::zero(), budget);
        solution
    }

    /// The counts for the values `cells`, where `start` is the weight of the start state itself.
    fn count(&self, graph: &Graph, space: &Space, cells: &[Scalar], start: &Scalar, budget: &mut Budget) -> Counts {
        let mut counts = Counts { visits: vec![Scalar::zero(); graph.nodes.len()], ..Counts::default() };
        let mut routes: BTreeMap<usize, Scalar> = BTreeMap::new();
        for flow in &self.chain.flows {
            let (source, trace) =
                (flow.from.map_or(start, |from| &cells[from as usize]), &self.chain.traces[flow.to as usize]);
            if source.is_zero() || trace.is_zero() {
                continue;
            }
            let share = budget.multiply(&flow.weight, trace);
            let mass = budget.multiply(source, &share);
            match self.reward(graph, space, flow) {
                Some(amount) => counts.reward += amount * &mass,
                None => counts.infinite_rewards += &mass,
            }
            let partial = |from| graph.operation(self.chain.cells[from].node).is_some_and(|gate| gate.is_partial());
            if flow.from.is_some_and(partial) {
                counts.aborted -= &mass;
            }
            *routes.entry(flow.route).or_default() += mass;
        }
        for (route, mass) in routes {
            let route = &self.reach.routes[&route];
            route.passes.iter().chain([&route.target]).for_each(|node| counts.visits[*node] += &mass);
        }
        for (index, node) in graph.nodes.iter().enumerate() {
            if matches!(node.step, Step::Abort) || graph.operation(index).is_some_and(|gate| gate.is_partial()) {
                counts.aborted += &counts.visits[index];
            }
        }
        counts
    }

    /// The reward where a flow arrives; `None` for ∞. Outcomes are classical, so any entry of the row tells them.
    fn reward(&self, graph: &Graph, space: &Space, flow: &Flow) -> Option<Scalar> {
        let cell = self.chain.cells[flow.to];
        let Step::Reward(reward) = graph.nodes[cell.node].step else { return Some(Scalar::zero()) };
        amount(reward, &space.point(self.reach.junctions[&cell.node].subspace.rows[cell.ket as usize][0].0))
    }

    /// The expected `order`-th power of the cost, for `order` ≥ 1; `None` for ∞.
    pub fn moment(
        &self,
        graph: &Graph,
        space: &Space,
        prices: &Prices,
        order: u32,
        budget: &mut Budget,
    ) -> Option<Scalar> {
        let paid = |counts: &Counts| -> Scalar {
            let priced = prices.nodes.iter().zip(&counts.visits).filter(|(price, _)| !price.is_zero());
            priced.map(|(price, visits)| price * visits).chain(prices.rewards.then(|| counts.reward.clone())).sum()
        };
        let when = |counts: bool, mass: &Scalar| if counts { mass.clone() } else { Scalar::zero() };
        // F tells how often an infinite reward is met only if N does not meet it.
        let causes = [
            when(prices.abort_is_infinite, &self.passing.aborted),
            paid(&self.trapped) + when(prices.rewards, &self.trapped.infinite_rewards),
            when(prices.rewards, &self.passing.infinite_rewards),
        ];
        if let Some(cause) = causes.iter().find(|cause| !cause.is_zero()) {
            require_nonzero(cause);
            return None;
        }
        Some(if order == 1 { paid(&self.passing) } else { self.higher_moment(graph, space, prices, order, budget) })
    }

    /// Let Xₖ be the sum over time of (cost so far)ᵏ times the state. A flow that costs w adds the binomial terms of
    /// (cost + w)ᵏ − costᵏ to Xₖ, and their traces add up to the moment. No flow that costs anything meets a trap.
    fn higher_moment(&self, graph: &Graph, space: &Space, prices: &Prices, order: u32, budget: &mut Budget) -> Scalar {
        let routes: BTreeMap<usize, Scalar> = (self.reach.routes.iter())
            .map(|(first, route)| {
                (*first, route.passes.iter().chain([&route.target]).map(|node| prices.nodes[*node].clone()).sum())
            })
            .collect();
        let reward = |flow| self.reward(graph, space, flow).filter(|_| prices.rewards).unwrap_or_default();
        let costs: Vec<Scalar> = self.chain.flows.iter().map(|flow| &routes[&flow.route] + reward(flow)).collect();
        let mut sums = vec![self.sum.clone()];
        loop {
            let power = sums.len() as i64;
            let mut source = self.chain.zero();
            for (flow, cost) in self.chain.flows.iter().zip(&costs).filter(|(_, cost)| !cost.is_zero()) {
                let (mut gain, mut binomial) = (Scalar::zero(), Rational::one());
                for (lower, sum) in (0..).zip(&sums) {
                    gain += flow
                        .from
                        .map_or(Scalar::from(i64::from(lower == 0)), |from| sum[from as usize].scale(&binomial));
                    gain = budget.multiply(&gain, cost);
                    binomial *= Rational::new(power - lower, lower + 1);
                }
                source[flow.to as usize] += budget.multiply(&gain, &flow.weight);
            }
            if power == i64::from(order) {
                return source.iter().zip(&self.chain.traces).map(|(cell, trace)| budget.multiply(cell, trace)).sum();
            }
            sums.push(conditions::quietly(|| expand(&self.chain, &self.elimination, &source, budget)).finite);
        }
    }

    /// The entries (row, column) of the final density operator on `registers`, or only its diagonal.
    fn density(
        &self,
        space: &mut Space,
        registers: &[Reg],
        diagonal: bool,
        budget: &mut Budget,
    ) -> Vec<((State, State), Scalar)> {
        let Some(end) = self.reach.junctions.get(&END) else { return Vec::new() };
        let group = |row: &Vector| {
            let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
            for (state, entry) in row {
                let (inside, outside) = space.split(*state, registers);
                groups.entry((outside, diagonal.then_some(inside))).or_default().push((inside, entry.clone()));
            }
            groups
        };
        let rows: Vec<_> = end.subspace.rows.iter().map(group).collect();
        let mut entries = Vec::new();
        for (cell, weight) in self.chain.cells.values().iter().zip(&self.sum).filter(|(cell, _)| cell.node == END) {
            for (outside, kets) in &rows[cell.ket as usize] {
                for (column, y) in rows[cell.bra as usize].get(outside).into_iter().flatten() {
                    let factor = budget.multiply(weight, &y.conj());
                    entries.extend(kets.iter().map(|(row, x)| ((*row, *column), budget.multiply(x, &factor))));
                }
            }
        }
        collect(entries)
    }

    /// The observable's value on the runs that end; `None` for ∞.
    pub fn expectation(&self, space: &mut Space, post: &Observable, budget: &mut Budget) -> Option<Scalar> {
        let density = self.density(space, &post.registers, post.diagonal && post.infinite.is_none(), budget);
        let point = |state: &State| space.values(*state, &post.registers);
        let trace = |entry: &dyn Fn(&Point, &Point) -> Scalar| -> Scalar {
            density.iter().map(|((row, column), weight)| entry(&point(column), &point(row)) * weight).sum()
        };
        match post.infinite.as_ref().map(|infinite| trace(infinite)) {
            Some(mass) if !mass.is_zero() => {
                require_nonzero(&mass);
                None
            }
            _ => Some(trace(&post.finite)),
        }
    }

    pub fn distribution(&self, space: &mut Space, registers: &[Reg], budget: &mut Budget) -> BTreeMap<Point, Scalar> {
        let diagonal = self.density(space, registers, true, budget);
        diagonal.into_iter().map(|((state, _), mass)| (space.values(state, registers), mass)).collect()
    }
}

/// The expansion, once it has passed the check that the module's argument rests on.
fn expand(chain: &Chain, elimination: &Elimination, source: &[Scalar], budget: &mut Budget) -> Expansion {
    let expansion = elimination.expand(source, budget);
    let (mut total, mut leak) = (expansion.pole.clone(), chain.zero());
    for (row, column, entry) in chain.system() {
        for (sum, vector) in [(&mut total, &expansion.finite), (&mut leak, &expansion.pole)] {
            if !vector[column as usize].is_zero() {
                sum[row as usize] += budget.multiply(&entry, &vector[column as usize]);
            }
        }
    }
    if total != source || !leak.iter().all(Scalar::is_zero) {
        limit::exceed("the solution of the exact system failed its check");
    }
    expansion
}

/// Inverting a number records that the result holds only for parameters at which it is not zero.
fn require_nonzero(number: &Scalar) {
    if number.has_symbols() {
        number.inv();
    }
}
