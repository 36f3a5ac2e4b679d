//! Chooses between the exact solution and bounds, and answers queries from whichever it has.

use crate::bounds::{Enclosure, Support, Unrolling};
use crate::budget::{Budget, Effort};
use crate::exact::{Solution, Vector};
use crate::graph::{Graph, Prices};
use crate::query::{Observable, Query, Remaining};
use crate::space::{Space, collect};
use qsym_algebra::Scalar;
use qsym_algebra::limit::{self, Limit};
use qsym_algebra::value::Value;
use qsym_lattice::{Point, Reg};
use qsym_program::{Ket, Location, Statement};
use std::collections::BTreeSet;
use std::time::Instant;

/// Where only interference can keep the runs in a finite space, the exact solution gets less work by this factor.
const DOUBTFUL: usize = 20;
/// Exact values in more decimal angles than this are too long to compute or to read.
const MAX_ANGLES: usize = 3;
/// A finite register with more values than this is treated like an integer.
const WIDE: usize = 1 << 16;

/// The runs from one state, solved once for any number of queries.
///
/// An exact value with parameters holds where the numbers that `qsym_algebra::conditions` reports are not zero.
pub struct Analysis<'p> {
    graph: Graph<'p>,
    space: Space,
    effort: Effort,
    kept: Vec<Reg>,
    weights: Vec<Scalar>,
    start: Vec<Vector>,
    /// Or why there is none.
    solution: Result<Solution, String>,
    unrolling: Option<Unrolling>,
}

impl<'p> Analysis<'p> {
    /// Starts from the mixture ∑ weight·|ket⟩⟨ket|, normalised; registers that a ket omits are 0.
    /// Queries may read the final values of `kept` only.
    pub fn new(body: &'p [Statement], start: &[(Scalar, Ket)], kept: &[Reg]) -> Self {
        Self::with_effort(body, start, kept, Effort::default())
    }

    pub fn with_effort(body: &'p [Statement], start: &[(Scalar, Ket)], kept: &[Reg], effort: Effort) -> Self {
        let given: Vec<Reg> = start.iter().flat_map(|(_, ket)| ket.registers.clone()).collect();
        let graph = Graph::new(body, &given, kept);
        let mut space = Space::default();
        let parts = start.iter().map(|(weight, ket)| (weight.clone(), collect(space.vector(ket, Point::new()))));
        let (weights, start): (Vec<Scalar>, Vec<Vector>) = parts.filter(|(w, v)| !w.is_zero() && !v.is_empty()).unzip();
        let norms = start.iter().map(|vector| vector.iter().map(|(_, entry)| entry.norm_sqr()).sum::<Scalar>());
        let trace: Scalar = norms.zip(&weights).map(|(norm, weight)| norm * weight).sum();
        let scale = trace.inv().unwrap_or_else(|| limit::exceed("the start state is zero"));
        let weights: Vec<Scalar> = weights.iter().map(|weight| weight * &scale).collect();
        let solution = solve(&graph, &mut space, &weights, &start, effort);
        Self { graph, space, effort, kept: kept.to_vec(), weights, start, solution, unrolling: None }
    }

    pub fn value(&mut self, query: &Query) -> Value {
        let prices = self.graph.prices(&query.cost);
        self.evaluate(&prices, query.moment, query.post.as_ref(), query.remaining.as_ref())
    }

    /// The rounds of all copies of the loop that stands at `location`, unrolled ones included.
    pub fn rounds_at(&mut self, location: &Location) -> Value {
        self.evaluate(&self.graph.rounds_at(location), 1, None, None)
    }

    /// The probability of ending with each value of `registers`, by increasing value. Values that are certain not to
    /// occur are left out, and so are those that unrolling did not get to.
    pub fn distribution(&mut self, registers: &[Reg]) -> Vec<(Point, Value)> {
        self.require_kept(registers);
        let why = match self.exactly(|solution, _, space, budget| solution.distribution(space, registers, budget)) {
            Ok(masses) => return masses.into_iter().map(|(point, mass)| (point, Value::Exact(mass))).collect(),
            Err(why) => why,
        };
        let Self { graph, space, weights, start, unrolling, effort, .. } = self;
        let unrolling = unrolling.get_or_insert_with(|| Unrolling::new(graph, space, weights, start, None, *effort));
        unrolling.distribution(space, registers).into_iter().map(|(point, mass)| (point, between(mass, &why))).collect()
    }

    /// Why there is no exact solution, if there is none.
    pub fn obstacle(&self) -> Option<&str> {
        self.solution.as_ref().err().map(String::as_str)
    }

    fn require_kept(&self, registers: &[Reg]) {
        assert!(registers.iter().all(|reg| self.kept.contains(reg)), "a query reads a register that was not kept");
    }

    fn exactly<T>(&mut self, read: impl FnOnce(&Solution, &Graph, &mut Space, &mut Budget) -> T) -> Result<T, String> {
        let solution = self.solution.as_ref()?;
        limit::catch(|| read(solution, &self.graph, &mut self.space, &mut Budget::new(self.effort.exact)))
            .map_err(|limit| limit.to_string())
    }

    fn evaluate(
        &mut self,
        prices: &Prices,
        order: u32,
        post: Option<&Observable>,
        remaining: Option<&Remaining>,
    ) -> Value {
        self.require_kept(post.map_or(&[], |post| &post.registers));
        let exact = self.exactly(|solution, graph, space, budget| {
            let cost = if order == 0 { Scalar::one() } else { solution.moment(graph, space, prices, order, budget)? };
            Some(cost + post.map_or(Some(Scalar::zero()), |post| solution.expectation(space, post, budget))?)
        });
        let why = match exact {
            Ok(value) => return value.map_or(Value::Infinite, Value::Exact),
            Err(why) => why,
        };
        let free = prices.are_free();
        let trivial = post.map_or(Enclosure::ZERO, |post| Enclosure { lower: post.least, upper: post.greatest })
            + Enclosure::up_to(if free && order > 0 { 0.0 } else { f64::INFINITY });
        match limit::catch(|| self.enclose(prices, order, post, remaining)) {
            Ok((enclosure, None)) => between(enclosure.intersect(trivial), &why),
            Ok((enclosure, Some(limit))) => between(enclosure.intersect(trivial), &format!("{why}, and {limit}")),
            Err(limit) => between(trivial, &format!("{why}, and {limit}")),
        }
    }

    /// Bounds, with what cut the unrolling short.
    fn enclose(
        &mut self,
        prices: &Prices,
        order: u32,
        post: Option<&Observable>,
        remaining: Option<&Remaining>,
    ) -> (Enclosure, Option<Limit>) {
        let Self { graph, space, weights, start, unrolling, effort, .. } = self;
        let mut by_cost = None;
        let (unrolling, moment) = if order > 1 { (&mut by_cost, Some((prices, order))) } else { (unrolling, None) };
        let unrolling = unrolling.get_or_insert_with(|| Unrolling::new(graph, space, weights, start, moment, *effort));
        let (paid, unpaid) = if order == 0 { (Enclosure::ONE, Enclosure::ZERO) } else { unrolling.cost(prices, order) };
        let (ended, unended) = post.map_or_else(Default::default, |post| unrolling.expectation(space, post));
        let mut later = unpaid + unended;
        // What is still to come matters only if what has been counted is bounded.
        if let Some(remaining) = remaining.filter(|_| order == 1 && paid.upper.max(ended.upper) < f64::INFINITY) {
            let bound = limit::catch(|| unrolling.remaining(graph, space, remaining));
            later.upper = later.upper.min(bound.unwrap_or(f64::INFINITY));
        }
        let total =
            if paid.lower.max(ended.lower) == f64::INFINITY { Enclosure::INFINITE } else { paid + ended + later };
        (total, unrolling.interrupted.clone())
    }
}

fn solve(
    graph: &Graph,
    space: &mut Space,
    weights: &[Scalar],
    start: &[Vector],
    effort: Effort,
) -> Result<Solution, String> {
    let used: BTreeSet<_> = graph.nodes.iter().filter_map(|node| node.step.operation()).collect();
    let operations = || used.iter().map(|index| &graph.operations[*index]);
    let symbolic = || operations().flat_map(|operation| operation.symbolic());
    let angles: BTreeSet<Scalar> = symbolic().flat_map(Scalar::decimal_angles).collect();
    let is_numeric = !symbolic().any(Scalar::has_symbols);
    if angles.len() > MAX_ANGLES && is_numeric {
        return Err(format!("the program has more than {MAX_ANGLES} decimal angles"));
    }
    let wide = operations().flat_map(|operation| operation.reads()).any(|reg| reg.dim().is_none_or(|dim| dim > WIDE));
    let states = start.iter().flatten().map(|(state, _)| *state);
    let finite = !wide
        || graph.nodes.iter().all(|node| node.heads().is_none())
        || Support::closure(graph, space, states, effort.states).is_some();
    let mut budget = Budget::new(if finite { effort.exact } else { effort.exact / DOUBTFUL });
    // Half of the time is kept for bounds, where they are possible.
    let halfway = |end: Instant| end - end.saturating_duration_since(Instant::now()) / 2;
    let deadline = limit::deadline().map(|end| if is_numeric { halfway(end) } else { end });
    match limit::catch(|| limit::with_deadline(deadline, || Solution::new(graph, space, weights, start, &mut budget))) {
        Ok(solution) => Ok(solution),
        Err(Limit::Exceeded(_)) if !finite => Err("the runs reach infinitely many basis states, or too many".into()),
        Err(limit) => Err(limit.to_string()),
    }
}

fn between(Enclosure { lower, upper }: Enclosure, why: &str) -> Value {
    match (lower, upper) {
        (f64::INFINITY, _) => Value::Infinite,
        (0.0, 0.0) => Value::Exact(Scalar::zero()),
        _ => Value::Between { lower, upper, why: why.into() },
    }
}
