//! What stands at each value of the counters: a finite space of bands, carried functions and blocks, closed under Φ.

use super::chart::Chart;
use qsym_algebra::{Matrix, Rational, Scalar, SparseVector, conditions, limit};
use qsym_lattice::{Affine, Monomial, Point, Reg, Region, Substitution};
use qsym_operator::{Block, Coefficient, Operator, Piece, dimension};
use std::collections::{BTreeMap, BTreeSet};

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
    /// For each band and carried monomial, its elements. Their matrices are in reduced echelon form, which keeps
    /// numbers short and the sectors of a conserved register apart.
    spans: BTreeMap<(Substitution, Monomial), Vec<Pivot>>,
}

/// An element that is 1 at a position where the others of its span are 0.
struct Pivot {
    element: usize,
    position: (usize, usize),
    matrix: Matrix,
}

impl Pivot {
    fn weight_in(&self, matrix: &Matrix) -> Scalar {
        matrix.get(self.position.0, self.position.1)
    }

    fn removed_from(&self, matrix: Matrix) -> Matrix {
        let weight = self.weight_in(&matrix);
        if weight.is_zero() { matrix } else { &matrix - &self.matrix.scale(&weight) }
    }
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

    fn insert(&mut self, shift: &Substitution, carried: Monomial, block: &Block) -> Option<()> {
        let span = self.spans.entry((shift.clone(), carried.clone())).or_default();
        let rest = span.iter().fold(block.matrix(&self.finite), |rest, pivot| pivot.removed_from(rest));
        let (row, column, value) = rest.entries().first()?;
        let matrix = rest.scale(&conditions::quietly(|| value.inv())?);
        let new = Pivot { element: self.elements.len(), position: (*row, *column), matrix };
        for old in span.iter_mut().filter(|old| !new.weight_in(&old.matrix).is_zero()) {
            old.matrix = new.removed_from(old.matrix.clone());
            self.elements[old.element].block = Block::from_matrix(&self.finite, old.matrix.clone());
        }
        let block = Block::from_matrix(&self.finite, new.matrix.clone());
        self.elements.push(Element { shift: shift.clone(), carried, block });
        span.push(new);
        Some(())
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
                self.insert(&piece.shift, carried, block);
            }
        }
        let exponentials = self.spans.keys().filter(|(_, carried)| !carried.bases().is_empty()).map(|(_, m)| m.bases());
        if self.elements.len() > MAX_ELEMENTS || exponentials.collect::<BTreeSet<_>>().len() > 8 {
            limit::exceed("what it carries along its counter does not stay in a small space");
        }
    }

    /// What `x` has at a point of the counters and spectators, over the elements. The rest is dropped.
    pub fn express(&self, x: &Operator, point: &Point) -> SparseVector {
        let values: Substitution = self
            .read
            .iter()
            .map(|&reg| (reg, Affine::constant(point.get(&reg).cloned().unwrap_or_default())))
            .collect();
        let mut weights = BTreeMap::new();
        for piece in x.pieces().iter().filter(|piece| piece.region.substitute(&values).is_some()) {
            for (carried, block) in piece.coefficient.substitute(&values).iter().flat_map(Coefficient::terms) {
                let matrix = block.matrix(&self.finite);
                for pivot in self.spans.get(&(piece.shift.clone(), carried.clone())).into_iter().flatten() {
                    *weights.entry(pivot.element).or_insert_with(Scalar::zero) += pivot.weight_in(&matrix);
                }
            }
        }
        weights.into_iter().filter(|(_, weight)| !weight.is_zero()).collect()
    }
}
