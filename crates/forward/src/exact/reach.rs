//! The subspace that the runs from the start can occupy at each junction of the graph.
//!
//! A junction is a node that branches, mixes, loses mass, rewards or ends. A route leads from one junction to the next
//! through isometries only, so vectors travel along it as vectors.

use super::subspace::{Subspace, Vector};
use crate::budget::Budget;
use crate::graph::{Graph, Step};
use crate::space::{Space, collect};
use qsym_algebra::Scalar;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, VecDeque};

/// The overhead of keeping one more row, in units of the budget.
const ROW: usize = 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Angles {
    Exact,
    /// Splits an operator ∑ xₖ·Mₖ, with symbols in the xₖ only, into the Mₖ. The subspaces found then contain the true
    /// ones, and no symbol enters the arithmetic.
    Split,
}

pub struct Route {
    /// The nodes on the way.
    pub passes: Vec<usize>,
    pub target: usize,
}

/// What one Kraus operator makes of a vector, at the end of its route.
pub struct Image {
    /// The route's first node. With `label` it names the operator.
    pub route: usize,
    pub label: (u32, u32, u32),
    pub vector: Vector,
}

#[derive(Default)]
pub struct Junction {
    pub subspace: Subspace,
    /// For each row, by label; `None` until they are computed for the row as it stands.
    pub images: Vec<Option<Vec<Image>>>,
}

pub struct Reach {
    pub junctions: BTreeMap<usize, Junction>,
    /// By first node.
    pub routes: BTreeMap<usize, Route>,
    /// The start vectors, at the end of the route from the graph's entry.
    pub start: Vec<Vector>,
}

impl Reach {
    pub fn explore(graph: &Graph, space: &mut Space, start: &[Vector], angles: Angles, budget: &mut Budget) -> Self {
        let reach = Self { junctions: BTreeMap::new(), routes: BTreeMap::new(), start: Vec::new() };
        let (pending, factors) = (BTreeMap::new(), FxHashMap::default());
        let mut explorer = Explorer { graph, space, budget, angles, reach, pending, factors, symbolic: Vec::new() };
        for vector in start {
            let arrived = explorer.travel(graph.entry, vector.clone());
            explorer.arrive(graph.entry, &arrived);
            explorer.reach.start.push(arrived);
        }
        // A row changes only by multiples of newer rows, so visiting each row once visits a spanning set.
        while let Some(mut waiting) = explorer.pending.last_entry() {
            let node = *waiting.key();
            match waiting.get_mut().pop_front() {
                Some(row) => explorer.visit(node, row),
                None => drop(waiting.remove()),
            }
        }
        if angles == Angles::Exact {
            let stale = |(node, junction): (&usize, &Junction)| -> Vec<(usize, usize)> {
                (0..junction.images.len())
                    .filter(|row| junction.images[*row].is_none())
                    .map(|row| (*node, row))
                    .collect()
            };
            for (node, row) in explorer.reach.junctions.iter().flat_map(stale).collect::<Vec<_>>() {
                let images = explorer.images(node, row);
                explorer.junction(node).images[row] = Some(images);
            }
        }
        explorer.reach
    }
}

struct Explorer<'a, 'p> {
    graph: &'a Graph<'p>,
    space: &'a mut Space,
    budget: &'a mut Budget,
    angles: Angles,
    reach: Reach,
    /// The rows not yet visited. The junction that is earliest in the program goes first.
    pending: BTreeMap<usize, VecDeque<usize>>,
    /// For [`Angles::Split`]: each amplitude as a multiple of 1 (part 0) or of `symbolic[part − 1]`.
    factors: FxHashMap<(usize, u32), (u32, Scalar)>,
    symbolic: Vec<(usize, Scalar)>,
}

impl Explorer<'_, '_> {
    fn junction(&mut self, node: usize) -> &mut Junction {
        self.reach.junctions.entry(node).or_default()
    }

    fn visit(&mut self, node: usize, row: usize) {
        let images = self.images(node, row);
        // Stored first, since an arrival may change this very row.
        let arrivals: Vec<_> = images.iter().map(|image| (image.route, image.vector.clone())).collect();
        self.junction(node).images[row] = Some(images);
        arrivals.iter().for_each(|(route, vector)| self.arrive(*route, vector));
    }

    fn arrive(&mut self, route: usize, vector: &Vector) {
        let node = self.reach.routes[&route].target;
        let junction = self.reach.junctions.entry(node).or_default();
        let changed = junction.subspace.insert(vector, self.budget);
        if let Some(new) = changed.last() {
            self.budget.spend(ROW);
            junction.images.push(None);
            changed.iter().for_each(|row| junction.images[*row as usize] = None);
            self.pending.entry(node).or_default().push_back(*new as usize);
        }
    }

    fn images(&mut self, node: usize, row: usize) -> Vec<Image> {
        let vector = self.junction(node).subspace.rows[row].clone();
        let parts = match self.graph.nodes[node].step {
            Step::Apply(operation) => self.apply(operation, &vector),
            Step::Reward(_) => vec![((0, 0, 0), vector)],
            Step::End | Step::Abort | Step::Pass => Vec::new(),
        };
        let image = |(label, vector): ((u32, u32, u32), Vector)| {
            let route = self.graph.nodes[node].next[label.0 as usize];
            Image { route, label, vector: self.travel(route, vector) }
        };
        parts.into_iter().map(image).collect()
    }

    fn travel(&mut self, first: usize, mut vector: Vector) -> Vector {
        if !self.reach.routes.contains_key(&first) {
            let mut route = Route { passes: Vec::new(), target: first };
            while !self.is_junction(route.target) {
                route.passes.push(route.target);
                route.target = self.graph.nodes[route.target].next[0];
            }
            self.budget.spend(route.passes.len());
            self.reach.routes.insert(first, route);
        }
        for position in 0..self.reach.routes[&first].passes.len() {
            if let Step::Apply(operation) = self.graph.nodes[self.reach.routes[&first].passes[position]].step {
                vector = self.apply(operation, &vector).pop().map(|(_, image)| image).unwrap_or_default();
            }
        }
        vector
    }

    fn is_junction(&self, node: usize) -> bool {
        match self.graph.operation(node) {
            Some(operation) => {
                !operation.is_isometry() || self.angles == Angles::Split && !operation.symbolic().is_empty()
            }
            None => !matches!(self.graph.nodes[node].step, Step::Pass),
        }
    }

    /// The images that are not zero, by branch, label and part.
    fn apply(&mut self, operation: usize, vector: &Vector) -> Vec<((u32, u32, u32), Vector)> {
        let mut images: BTreeMap<_, Vector> = BTreeMap::new();
        for (state, entry) in vector {
            for position in self.space.column(&self.graph.operations, operation, *state) {
                let term = self.space.terms[position];
                let (part, amplitude) = match self.angles {
                    Angles::Exact => (0, self.space.amplitudes[term.amplitude].clone()),
                    Angles::Split => self.factor(operation, term.amplitude),
                };
                self.budget.spend(1);
                let product = if amplitude.is_one() { entry.clone() } else { self.budget.multiply(entry, &amplitude) };
                images.entry((term.branch, term.label, part)).or_default().push((term.target, product));
            }
        }
        images.into_iter().map(|(label, image)| (label, collect(image))).filter(|(_, x)| !x.is_empty()).collect()
    }

    fn factor(&mut self, operation: usize, number: u32) -> (u32, Scalar) {
        let amplitude = &self.space.amplitudes[number];
        let split = || {
            if amplitude.is_algebraic() {
                return (0, amplitude.clone());
            }
            let own = (1..).zip(&self.symbolic).filter(|(_, (owner, _))| *owner == operation);
            let mut ratios = own.filter_map(|(part, (_, known))| Some((part, amplitude * known.inv()?)));
            ratios.find(|(_, ratio)| ratio.is_algebraic()).unwrap_or_else(|| {
                self.symbolic.push((operation, amplitude.clone()));
                (self.symbolic.len() as u32, Scalar::one())
            })
        };
        self.factors.entry((operation, number)).or_insert_with(split).clone()
    }
}
