//! What stands at each value of the counters: a finite space of bands, carried functions and blocks, closed under Φ.

use super::chart::Chart;
use qsym_algebra::{Rational, Span, SparseVector, limit};
use qsym_lattice::{Monomial, Point, Reg, Region, Substitution};
use qsym_operator::{Block, Coefficient, Operator, Piece, dimension};
use std::collections::BTreeMap;

const MAX_ELEMENTS: usize = 300;
const MAX_DIMENSION: usize = 1 << 12;

#[derive(Clone)]
pub(super) struct Element {
    shift: Substitution,
    carried: Monomial,
    block: Block,
}

impl Element {
    /// The element at each point of `region`, times `function`.
    pub fn spread(&self, region: &Region, function: &Coefficient) -> Operator {
        let own = Coefficient::from_terms([(self.carried.clone(), self.block.clone())]);
        Operator::from_pieces(Piece::new(self.shift.clone(), region.clone(), function.times(&own)))
    }
}

pub(super) struct Fibre {
    pub elements: Vec<Element>,
    /// Whether Φ leads outside it, to wider bands.
    pub truncated: bool,
    bands: Rational,
    read: Vec<Reg>,
    counters: Vec<Reg>,
    finite: Vec<Reg>,
    /// For each band and carried monomial, the span of the blocks and the element that each insertion made.
    spans: BTreeMap<(Substitution, Monomial), (Span, Vec<usize>)>,
}

impl Fibre {
    /// Shifts of a counter go up to `bands`.
    pub fn new(chart: &Chart, finite: Vec<Reg>, bands: i64) -> Self {
        if dimension(&finite) > MAX_DIMENSION {
            limit::exceed(format!("it carries finite registers of dimension over {MAX_DIMENSION} along a counter"));
        }
        Self {
            elements: Vec::new(),
            truncated: false,
            bands: bands.into(),
            read: chart.spectators.iter().chain(&chart.counters).copied().collect(),
            counters: chart.counters.clone(),
            finite,
            spans: BTreeMap::new(),
        }
    }

    fn vector(&self, block: &Block) -> SparseVector {
        let matrix = block.matrix(&self.finite);
        matrix.entries().iter().map(|(row, column, value)| (row * matrix.dim() + column, value.clone())).collect()
    }

    /// Grows to hold every term of `x`, which is in coordinates.
    pub fn include(&mut self, x: &Operator) {
        for piece in x.pieces() {
            let narrow = piece.shift.iter().all(|(reg, by)| {
                let limit =
                    if self.counters.contains(reg) { self.bands.clone() } else { &self.bands + &Rational::from(4) };
                by.as_constant().is_some_and(|by| by.abs() <= limit)
            });
            self.truncated |= !narrow;
            for (monomial, block) in piece.coefficient.terms().iter().filter(|_| narrow) {
                let Some((_, carried)) = monomial.split(|reg| self.read.contains(&reg)) else { continue };
                let vector = self.vector(block);
                let key = (piece.shift.clone(), carried.clone());
                let (span, made) = self.spans.entry(key).or_insert_with(|| (Span::new(), Vec::new()));
                if span.express(&vector).is_none() {
                    span.insert(vector);
                    made.push(self.elements.len());
                    self.elements.push(Element { shift: piece.shift.clone(), carried, block: block.clone() });
                }
            }
        }
        let exponentials = self.spans.keys().filter(|(_, carried)| !carried.bases().is_empty()).map(|(_, m)| m.bases());
        if self.elements.len() > MAX_ELEMENTS || exponentials.collect::<std::collections::BTreeSet<_>>().len() > 8 {
            limit::exceed("what it carries along its counter does not stay in a small space");
        }
    }

    /// What `x` has at a point of the counters and spectators, over the elements. The rest is dropped.
    pub fn express(&self, x: &Operator, point: &Point) -> SparseVector {
        let values: Substitution = self
            .read
            .iter()
            .map(|&reg| (reg, qsym_lattice::Affine::constant(point.get(&reg).cloned().unwrap_or_default())))
            .collect();
        let mut weights = BTreeMap::new();
        for piece in x.pieces().iter().filter(|piece| piece.region.substitute(&values).is_some()) {
            for (carried, block) in piece.coefficient.substitute(&values).iter().flat_map(Coefficient::terms) {
                let Some((span, made)) = self.spans.get(&(piece.shift.clone(), carried.clone())) else { continue };
                for (at, weight) in span.express(&self.vector(block)).unwrap_or_default() {
                    *weights.entry(made[at]).or_insert_with(qsym_algebra::Scalar::zero) += weight;
                }
            }
        }
        weights.into_iter().filter(|(_, weight)| !weight.is_zero()).collect()
    }
}
