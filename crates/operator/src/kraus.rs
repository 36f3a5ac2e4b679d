//! Gates and measurement operators in normal form, acting on expectations by X ↦ K†XK.

use crate::{Block, Coefficient, Operator, Piece};
use qsym_algebra::limit;
use qsym_lattice::{Affine, ExpPoly, Reg};
use qsym_program::{LinearMap, Test, Transition};
use std::collections::BTreeSet;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct Kraus {
    operator: Operator,
    adjoint: Operator,
    /// K† and K, if they touch no integer register.
    blocks: Option<(Block, Block)>,
    registers: BTreeSet<Reg>,
    isometry: bool,
}

impl Kraus {
    /// `isometry` promises that K†K = I.
    pub fn new(map: &LinearMap, isometry: bool) -> Self {
        let adjoint = Operator::adjoint_of(map);
        Self::from_pair(adjoint.adjoint(), adjoint, isometry)
    }

    pub fn projector(projector: Operator) -> Self {
        Self::from_pair(projector.clone(), projector, false)
    }

    /// One operator for each outcome.
    pub fn outcomes(test: &Test) -> Vec<Self> {
        match test {
            Test::Operators(maps) => maps.iter().map(|map| Self::new(map, false)).collect(),
            Test::Predicate(predicate) => {
                let holds = Operator::from_predicate(predicate).simplified();
                vec![Self::projector((&Operator::identity() - &holds).simplified()), Self::projector(holds)]
            }
        }
    }

    fn from_pair(operator: Operator, adjoint: Operator, isometry: bool) -> Self {
        let blocks = adjoint.as_block().zip(operator.as_block());
        Self { registers: operator.registers(), operator, adjoint, blocks, isometry }
    }

    pub fn operator(&self) -> &Operator {
        &self.operator
    }

    pub fn adjoint(&self) -> &Operator {
        &self.adjoint
    }

    pub fn registers(&self) -> &BTreeSet<Reg> {
        &self.registers
    }

    /// K†XK.
    pub fn conjugate(&self, x: &Operator) -> Operator {
        if let Some((left, right)) = &self.blocks {
            return x.map_blocks(|block| block.between(left, right, self.isometry));
        }
        let untouched = |piece: &&Piece| {
            self.isometry
                && !piece.occurrences().any(|reg| self.registers.contains(&reg))
                && !piece.coefficient.finite_registers().iter().any(|reg| self.registers.contains(reg))
        };
        let (kept, touched): (Vec<&Piece>, Vec<&Piece>) = x.pieces().iter().partition(untouched);
        let image = &(&self.adjoint * &Operator::from_pieces(touched.into_iter().cloned())) * &self.operator;
        Operator::from_pieces(kept.into_iter().chain(image.pieces()).cloned())
    }
}

impl Operator {
    /// The adjoint of a map: its rows are the map's inputs, so no index needs inverting.
    pub fn adjoint_of(map: &LinearMap) -> Self {
        Self::from_pieces(map.transitions.iter().filter_map(|transition| {
            let shift = transition.image.iter().map(|(&reg, image)| (reg, image - &Affine::var(reg))).collect();
            let block = Coefficient::from(Block::from_matrix(&map.finite, transition.matrix.adjoint()));
            let coefficient = Coefficient::from(&transition.amplitude.conj()).times(&block);
            Piece::new(shift, transition.region.clone(), coefficient)
        }))
    }

    /// The map whose adjoint this is: the inverse of [`Operator::adjoint_of`].
    pub fn adjoint_map(&self) -> LinearMap {
        let finite = self.finite_registers();
        let mut transitions = Vec::new();
        for piece in self.pieces() {
            if !piece.coefficient.denominator().is_one() {
                limit::exceed("an amplitude of a gate or measurement divides by a register");
            }
            transitions.extend(piece.coefficient.terms().iter().map(|(monomial, block)| Transition {
                region: piece.region.clone(),
                amplitude: ExpPoly::term(monomial.conj(), 1.into()),
                image: piece.column(),
                matrix: Arc::new(block.matrix(&finite).adjoint()),
            }));
        }
        LinearMap { finite, transitions }
    }
}
