//! Operators from numbers, functions, predicates and ket-bras.

use crate::factor::{digits, dimension, require_room};
use crate::piece::defined;
use crate::{Block, Coefficient, Operator, Piece};
use qsym_algebra::{Matrix, Rational, Scalar, limit};
use qsym_lattice::{Affine, Constraint, ExpPoly, Reg, Region, Substitution};
use qsym_program::Predicate;
use std::collections::BTreeMap;

impl From<Block> for Operator {
    fn from(block: Block) -> Self {
        Self::on(Region::all(), block.into())
    }
}

impl Operator {
    pub fn zero() -> Self {
        Self::default()
    }

    pub fn identity() -> Self {
        Block::identity().into()
    }

    pub fn scalar(value: Scalar) -> Self {
        Block::scalar(value).into()
    }

    /// Diagonal in the integer registers. Neither argument may use a finite register as a variable.
    pub fn on(region: Region, coefficient: Coefficient) -> Self {
        Self::from_pieces(Piece::new(Substitution::new(), region, coefficient))
    }

    /// ∑ f(n) |n⟩⟨n| over the region. Finite registers may serve as variables.
    pub fn diagonal(region: &Region, function: &ExpPoly) -> Self {
        Self::quotient(region, function, &ExpPoly::one())
    }

    /// Like [`Operator::diagonal`], for a quotient. The denominator must not vanish on the region.
    pub fn quotient(region: &Region, numerator: &ExpPoly, denominator: &ExpPoly) -> Self {
        let mut variables = region.registers();
        variables.extend(numerator.registers());
        variables.extend(denominator.registers());
        let finite: Vec<Reg> = variables.into_iter().filter(|reg| reg.is_finite()).collect();
        let mut cases: BTreeMap<(Region, ExpPoly), Vec<_>> = BTreeMap::new();
        for (state, values) in assignments(&finite) {
            if let Some(region) = region.substitute(&values) {
                let entry = ((state, state), numerator.substitute(&values));
                cases.entry((region, denominator.substitute(&values))).or_default().push(entry);
            }
        }
        Self::sum(cases.into_iter().map(|((region, denominator), entries)| {
            Self::on(region, defined(Coefficient::from_entries(&finite, entries).over(&denominator)))
        }))
    }

    /// The projector on the basis states that satisfy the predicate.
    pub fn from_predicate(predicate: &Predicate) -> Self {
        let complement = |projector: Self| (&Self::identity() - &projector).simplified();
        let meet = |a: Self, b: Self| (&a * &b).simplified();
        match predicate {
            Predicate::Atom(constraint) => {
                Region::new([constraint.clone()]).map_or_else(Self::zero, |on| Self::diagonal(&on, &ExpPoly::one()))
            }
            Predicate::Not(inner) => complement(Self::from_predicate(inner)),
            Predicate::And(parts) => parts.iter().map(Self::from_predicate).fold(Self::identity(), meet),
            Predicate::Or(parts) => {
                complement(parts.iter().map(Self::from_predicate).map(complement).fold(Self::identity(), meet))
            }
        }
    }

    /// |row⟩⟨column| on `reg`. The indices may use integer variables other than `reg`, on which the result is
    /// diagonal: see [`Operator::sum_over`]. They wrap on a finite register, and give zero below 0 on a `nat`.
    pub fn ket_bra(reg: Reg, row: &Affine, column: &Affine) -> Self {
        let Some(size) = reg.dim() else {
            let constraints = [Constraint::Zero(&Affine::var(reg) - row)].into_iter().chain(reg.admits(column));
            let shift = Substitution::from([(reg, column - row)]);
            return Self::from_pieces(
                Region::new(constraints).and_then(|region| Piece::new(shift, region, Block::identity().into())),
            );
        };
        let mut pieces = Vec::new();
        for (r, region) in residues(&Region::all(), row, size) {
            for (c, region) in residues(&region, column, size) {
                let unit = Block::from_matrix(&[reg], Matrix::from_entries(size, [(r, c, Scalar::one())]));
                pieces.extend(Piece::new(Substitution::new(), region, unit.into()));
            }
        }
        Self::from_pieces(pieces)
    }
}

/// The parts of `region` on which `value` has each residue.
fn residues(region: &Region, value: &Affine, size: usize) -> Vec<(usize, Region)> {
    let modulus = Rational::from(size as i64);
    let with = |region: &Region, residue: usize| {
        region.with(Constraint::Divisible(value.shifted(&Rational::from(-(residue as i64))), modulus.clone()))
    };
    // One point usually shows the only residue, which saves trying them all.
    let seen = region.sample().and_then(|point| value.evaluate(&point).modulo(&modulus).to_i64());
    match seen.map(|residue| residue as usize) {
        Some(residue) if with(region, residue).as_ref() == Some(region) => vec![(residue, region.clone())],
        _ => (0..size).filter_map(|residue| Some((residue, with(region, residue)?))).collect(),
    }
}

/// Each basis state of the finite registers, with their values in it.
fn assignments(registers: &[Reg]) -> impl Iterator<Item = (usize, Substitution)> {
    require_room(registers, 0);
    (0..dimension(registers)).map(|state| {
        limit::poll();
        let values = digits(registers, state).into_iter().map(|value| Affine::constant(Rational::from(value as i64)));
        (state, registers.iter().copied().zip(values).collect())
    })
}
