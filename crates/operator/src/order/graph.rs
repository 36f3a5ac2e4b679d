//! An operator entry by entry: each edge leads from a basis state (a row) to another (a column), with a function.

use crate::piece::defined;
use crate::{Coefficient, Operator, Piece, digits};
use qsym_algebra::Rational;
use qsym_lattice::{Affine, ExpPoly, Point, Reg, Region, Substitution};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Debug)]
pub(crate) struct Fraction {
    pub numerator: ExpPoly,
    pub denominator: ExpPoly,
}

impl From<ExpPoly> for Fraction {
    fn from(numerator: ExpPoly) -> Self {
        Self { numerator, denominator: ExpPoly::one() }
    }
}

impl Fraction {
    pub fn substitute(&self, values: &Substitution) -> Self {
        Self { numerator: self.numerator.substitute(values), denominator: self.denominator.substitute(values) }
    }
}

/// ∑ over n in the region of value(n) · |n, row⟩⟨n + shift(n), column|.
#[derive(Clone, Debug)]
pub(crate) struct Edge {
    pub row: usize,
    pub column: usize,
    pub shift: Substitution,
    pub region: Region,
    pub value: Fraction,
}

pub(crate) struct Graph {
    /// The registers whose basis states the rows and columns number.
    pub finite: Vec<Reg>,
    /// Sorted by row.
    pub edges: Vec<Edge>,
}

impl Graph {
    pub fn new(operator: &Operator) -> Self {
        Self::on(operator, operator.finite_registers())
    }

    /// `finite` holds at least the operator's finite registers.
    pub fn on(operator: &Operator, finite: Vec<Reg>) -> Self {
        let mut edges = Vec::new();
        for Piece { shift, region, coefficient } in operator.pieces() {
            for ((row, column), numerator) in coefficient.entries(&finite) {
                let value = Fraction { numerator, denominator: coefficient.denominator().clone() };
                edges.push(Edge { row, column, shift: shift.clone(), region: region.clone(), value });
            }
        }
        edges.retain(|edge| !edge.value.numerator.vanishes_on(&edge.region));
        edges.sort_by_key(|edge| edge.row);
        Self { finite, edges }
    }

    pub fn leaving(&self, row: usize) -> &[Edge] {
        &self.edges
            [self.edges.partition_point(|edge| edge.row < row)..self.edges.partition_point(|edge| edge.row <= row)]
    }

    /// The rows that have an edge.
    pub fn states(&self) -> Vec<usize> {
        self.edges.iter().map(|edge| edge.row).collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// The parts of a direct sum over the finite registers' basis states.
    pub fn components(&self) -> Vec<Self> {
        let parts = connected(self.edges.iter().map(|edge| (edge.row, edge.column)));
        let edges = |rows: Vec<usize>| rows.into_iter().flat_map(|row| self.leaving(row)).cloned().collect();
        parts.into_iter().map(|rows| Self { finite: self.finite.clone(), edges: edges(rows) }).collect()
    }

    /// The sum of any edges on these finite registers.
    pub fn assemble(&self, edges: impl IntoIterator<Item = Edge>) -> Operator {
        let mut like: BTreeMap<(Substitution, Region, ExpPoly), Vec<_>> = BTreeMap::new();
        for Edge { row, column, shift, region, value } in edges {
            like.entry((shift, region, value.denominator)).or_default().push(((row, column), value.numerator));
        }
        Operator::from_pieces(like.into_iter().filter_map(|((shift, region, denominator), entries)| {
            Piece::new(shift, region, defined(Coefficient::from_entries(&self.finite, entries).over(&denominator)))
        }))
    }
}

/// The connected components of the linked vertices, each sorted.
pub(super) fn connected<T: Ord + Copy>(links: impl IntoIterator<Item = (T, T)>) -> Vec<Vec<T>> {
    let mut neighbours: BTreeMap<T, Vec<T>> = BTreeMap::new();
    for (a, b) in links {
        neighbours.entry(a).or_default().push(b);
        neighbours.entry(b).or_default().push(a);
    }
    let mut components = Vec::new();
    while let Some((first, mut pending)) = neighbours.pop_first() {
        let mut component = vec![first];
        while let Some(vertex) = pending.pop() {
            if let Some(more) = neighbours.remove(&vertex) {
                component.push(vertex);
                pending.extend(more);
            }
        }
        component.sort();
        components.push(component);
    }
    components
}

/// A basis state, relative to a point of the integer registers.
#[derive(Clone, Debug)]
pub(super) struct Site {
    pub state: usize,
    /// The value of each integer register that differs from the point's.
    pub position: Substitution,
}

impl Site {
    pub fn at(state: usize) -> Self {
        Self { state, position: Substitution::new() }
    }

    pub fn coordinate(&self, reg: Reg) -> Affine {
        self.position.get(&reg).cloned().unwrap_or_else(|| Affine::var(reg))
    }

    /// This site's position minus the other's, where that is not zero.
    pub fn displacement(&self, from: &Self) -> Substitution {
        let moved = self.position.keys().chain(from.position.keys());
        let differences = moved.map(|reg| (*reg, self.coordinate(*reg) - from.coordinate(*reg)));
        differences.filter(|(_, amount)| *amount != Affine::default()).collect()
    }

    /// False if the two are plainly different basis states at every point.
    pub fn may_be(&self, other: &Self) -> bool {
        let is_apart = |(reg, own): (&Reg, &Affine)| {
            other.position.get(reg).is_some_and(|value| own.offset() != value.offset() && own.terms() == value.terms())
        };
        self.state == other.state && !self.position.iter().any(is_apart)
    }

    pub fn follow(&self, edge: &Edge) -> Self {
        let mut position = self.position.clone();
        position.extend(
            edge.shift.iter().map(|(reg, amount)| (*reg, self.coordinate(*reg) + amount.substitute(&self.position))),
        );
        Self { state: edge.column, position }
    }

    /// The values of the finite registers, with the position.
    pub fn values(&self, finite: &[Reg]) -> Substitution {
        let digits = digits(finite, self.state).into_iter().map(|digit| Affine::constant(Rational::from(digit as i64)));
        finite.iter().copied().zip(digits).chain(self.position.clone()).collect()
    }

    /// The basis state, without the registers that are 0.
    pub fn point(&self, finite: &[Reg], base: &Point) -> Point {
        let mut point = base.clone();
        point.extend(self.values(finite).into_iter().map(|(reg, value)| (reg, value.evaluate(base))));
        point.retain(|_, value| !value.is_zero());
        point
    }
}
