//! The forward semantics as a sparse linear map Φ.
//!
//! A cell is the coefficient of |row i⟩⟨row j| in the density operator at a junction. Only the cells that the start can
//! feed are made, so classical registers give blocks and not a square. Φ is completely positive and does not increase
//! the trace, and the cells span a space that it maps into itself.

use super::reach::Reach;
use super::subspace::{Vector, inner_product};
use crate::budget::Budget;
use crate::graph::Graph;
use crate::space::{Table, collect};
use qsym_algebra::Scalar;

/// The overhead of keeping one more flow, in units of the budget.
const FLOW: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Cell {
    pub node: usize,
    pub ket: u32,
    pub bra: u32,
}

/// One entry of Φ, or its share on one route.
pub struct Flow {
    /// `None` is the start.
    pub from: Option<u32>,
    pub route: usize,
    pub to: u32,
    pub weight: Scalar,
}

pub struct Chain {
    pub cells: Table<Cell>,
    pub traces: Vec<Scalar>,
    pub flows: Vec<Flow>,
}

impl Chain {
    /// `weights` are those of the start vectors.
    pub fn new(graph: &Graph, reach: &Reach, weights: &[Scalar], budget: &mut Budget) -> Self {
        let mut chain = Self { cells: Table::default(), traces: Vec::new(), flows: Vec::new() };
        for (weight, vector) in weights.iter().zip(&reach.start) {
            for ((route, to), entry) in chain.outer_product(reach, graph.entry, vector, vector, budget) {
                chain.flows.push(Flow { from: None, route, to, weight: budget.multiply(weight, &entry) });
            }
        }
        while let Some(&cell) = chain.cells.values().get(chain.traces.len()) {
            let from = Some(chain.traces.len() as u32);
            let junction = &reach.junctions[&cell.node];
            let [ket, bra] = [cell.ket as usize, cell.bra as usize];
            chain.traces.push(inner_product(&junction.subspace.rows[bra], &junction.subspace.rows[ket], budget));
            let [kets, bras] = [ket, bra].map(|row| junction.images[row].as_deref().unwrap_or_default());
            let mut entries = Vec::new();
            for ket in kets {
                budget.spend(1);
                if let Ok(bra) = bras.binary_search_by_key(&ket.label, |image| image.label) {
                    entries.extend(chain.outer_product(reach, ket.route, &ket.vector, &bras[bra].vector, budget));
                }
            }
            chain.flows.extend(collect(entries).into_iter().map(|((route, to), weight)| Flow {
                from,
                route,
                to,
                weight,
            }));
        }
        chain
    }

    /// |ket⟩⟨bra| in the cells at the end of a route.
    fn outer_product(
        &mut self,
        reach: &Reach,
        route: usize,
        ket: &Vector,
        bra: &Vector,
        budget: &mut Budget,
    ) -> Vec<((usize, u32), Scalar)> {
        let node = reach.routes[&route].target;
        let [kets, bras] = [ket, bra].map(|vector| reach.junctions[&node].subspace.coordinates(vector));
        budget.spend(FLOW * kets.len() * bras.len());
        let mut entries = Vec::new();
        for (bra, y) in bras {
            let y = y.conj();
            for (ket, x) in &kets {
                entries.push(((route, self.cells.number(Cell { node, ket: *ket, bra })), budget.multiply(x, &y)));
            }
        }
        entries
    }

    pub fn zero(&self) -> Vec<Scalar> {
        vec![Scalar::zero(); self.traces.len()]
    }

    /// The start state.
    pub fn start(&self) -> Vec<Scalar> {
        let mut start = self.zero();
        self.flows.iter().filter(|flow| flow.from.is_none()).for_each(|flow| start[flow.to as usize] += &flow.weight);
        start
    }

    /// The entries (row, column, value) of I − Φ, with repeats.
    pub fn system(&self) -> impl Iterator<Item = (u32, u32, Scalar)> {
        let flows = self.flows.iter().filter_map(|flow| Some((flow.to, flow.from?, -&flow.weight)));
        flows.chain((0..self.traces.len() as u32).map(|cell| (cell, cell, Scalar::one())))
    }
}
