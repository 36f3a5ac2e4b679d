//! Operators in normal form, and their algebra.

use crate::like::collect_like;
use crate::piece::defined;
use crate::product::registers_of;
use crate::{Block, Coefficient, Piece};
use qsym_algebra::{Rational, Scalar, limit};
use qsym_lattice::{Affine, Constraint, Point, Reg, Region, Substitution};
use qsym_program::Ket;
use std::collections::BTreeSet;
use std::ops::{Add, Mul, Neg, Sub};

const MAX_PIECES: usize = 100_000;

/// A sum of pieces, no two with the same shift and region. Regions may overlap, so `==` compares how operators are
/// written: use [`Operator::equals`] for what they are.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Operator {
    pieces: Vec<Piece>,
}

impl Operator {
    pub fn from_pieces(pieces: impl IntoIterator<Item = Piece>) -> Self {
        let pieces: Vec<Piece> = pieces.into_iter().filter(|piece| !piece.coefficient.is_empty()).collect();
        if pieces.len() <= 1 {
            return Self { pieces };
        }
        limit::poll();
        let keyed = pieces.into_iter().map(|piece| ((piece.shift, piece.region), piece.coefficient));
        let like = collect_like(keyed.collect(), Coefficient::sum);
        if like.len() > MAX_PIECES {
            limit::exceed(format!("an operator has more than {MAX_PIECES} cases"));
        }
        let nonzero = like.into_iter().filter(|(_, coefficient)| !coefficient.is_empty());
        Self { pieces: nonzero.map(|((shift, region), coefficient)| Piece { shift, region, coefficient }).collect() }
    }

    pub fn sum(operators: impl IntoIterator<Item = Self>) -> Self {
        Self::from_pieces(operators.into_iter().flat_map(|operator| operator.pieces))
    }

    pub fn pieces(&self) -> &[Piece] {
        &self.pieces
    }

    /// Whether the sum has no terms. Terms may remain that cancel: see [`Operator::is_zero`].
    pub fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    /// Its block, if it is written without integer registers.
    pub fn as_block(&self) -> Option<Block> {
        match &self.pieces[..] {
            [] => Some(Block::default()),
            [only] if only.shift.is_empty() && only.region.is_all() => only.coefficient.as_block(),
            _ => None,
        }
    }

    /// Its number, if it is written as a multiple of the identity.
    pub fn as_scalar(&self) -> Option<Scalar> {
        self.as_block()?.as_scalar()
    }

    /// The integer registers that it mentions.
    pub fn variables(&self) -> BTreeSet<Reg> {
        self.pieces.iter().flat_map(Piece::occurrences).collect()
    }

    /// Sorted.
    pub fn finite_registers(&self) -> Vec<Reg> {
        registers_of(self.blocks().flat_map(Block::products))
    }

    /// The blocks of every piece.
    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        self.pieces.iter().flat_map(|piece| piece.coefficient.terms().values())
    }

    /// All registers that it mentions; it is the identity on the others.
    pub fn registers(&self) -> BTreeSet<Reg> {
        let mut registers = self.variables();
        registers.extend(self.finite_registers());
        registers
    }

    /// Applies a linear map to every block.
    pub fn map_blocks(&self, change: impl Fn(&Block) -> Block) -> Self {
        let pieces = self.pieces.iter().map(|piece| Piece {
            shift: piece.shift.clone(),
            region: piece.region.clone(),
            coefficient: piece.coefficient.map(&change),
        });
        Self { pieces: pieces.filter(|piece| !piece.coefficient.is_empty()).collect() }
    }

    pub fn scale(&self, by: &Scalar) -> Self {
        self.map_blocks(|block| block.scale(by))
    }

    /// `None` if a column meets infinitely many rows, as in ∑ |n⟩⟨0|.
    pub fn try_adjoint(&self) -> Option<Self> {
        Some(Self::from_pieces(self.pieces.iter().map(Piece::adjoint).collect::<Option<Vec<_>>>()?.concat()))
    }

    pub fn adjoint(&self) -> Self {
        self.try_adjoint().unwrap_or_else(|| limit::exceed("an operator sends a basis state to infinitely many"))
    }

    /// The sum over all values of `index`, a variable on which the operator is diagonal. `None` if a row would meet
    /// unboundedly many of them.
    pub fn sum_over(&self, index: Reg) -> Option<Self> {
        let sums = self.pieces.iter().map(|piece| piece.sum_over(index)).collect::<Option<Vec<_>>>()?;
        Some(Self::from_pieces(sums.concat()))
    }

    /// Substitutes for integer variables on which the operator is diagonal. Zero where a value is out of range.
    pub fn substitute(&self, values: &Substitution) -> Self {
        let conditions: Vec<Constraint> = values.iter().flat_map(|(&reg, value)| reg.admits(value)).collect();
        Self::from_pieces(self.pieces.iter().filter_map(|piece| piece.substitute(values, &conditions)))
    }

    /// Only the rows in `region`.
    pub fn restricted(&self, region: &Region) -> Self {
        Self::from_pieces(self.pieces.iter().filter_map(|piece| piece.restricted(piece.region.intersect(region)?)))
    }

    /// ∑ₙ |n⟩⟨n| X |n⟩⟨n| on `reg`.
    pub fn dephased(&self, reg: Reg) -> Self {
        if reg.is_finite() {
            return self.map_blocks(|block| block.dephased(reg));
        }
        Self::from_pieces(self.pieces.iter().filter_map(|piece| {
            let mut shift = piece.shift.clone();
            let Some(amount) = shift.remove(&reg) else { return Some(piece.clone()) };
            Piece::new(shift, piece.region.with(Constraint::Zero(amount))?, piece.coefficient.clone())
        }))
    }

    /// ⟨row|X|column⟩ on `reg`, an operator on the other registers.
    pub fn slice(&self, reg: Reg, row: &Rational, column: &Rational) -> Self {
        if reg.is_finite() {
            return self.map_blocks(|block| block.slice(reg, digit(row), digit(column)));
        }
        let value = Substitution::from([(reg, Affine::constant(row.clone()))]);
        Self::from_pieces(self.pieces.iter().filter_map(|piece| {
            let mut piece = piece.clone();
            let amount = piece.shift.remove(&reg).unwrap_or_default().substitute(&value);
            piece.substitute(&value, &[Constraint::Zero(amount.shifted(&(row - column)))])
        }))
    }

    /// ⟨ψ|X|ψ⟩ on the ket's registers, an operator on the others.
    pub fn contracted(&self, ket: &Ket) -> Self {
        let mut terms = Vec::new();
        for (row, a) in &ket.amplitudes {
            for (column, b) in &ket.amplitudes {
                let places = ket.registers.iter().zip(row.iter().zip(column));
                let entry = places.fold(self.clone(), |rest, (&reg, (row, column))| rest.slice(reg, row, column));
                terms.push(entry.scale(&(a.conj() * b)));
            }
        }
        Self::sum(terms)
    }

    /// ⟨row|X|column⟩. Registers that a point does not list are 0.
    pub fn entry(&self, row: &Point, column: &Point) -> Scalar {
        let at = |point: &Point, reg: Reg| point.get(&reg).cloned().unwrap_or_default();
        let listed: BTreeSet<Reg> = row.keys().chain(column.keys()).copied().collect();
        let differing = listed.into_iter().filter(|&reg| at(row, reg) != at(column, reg));
        let (finite, integer): (Vec<Reg>, Vec<Reg>) = differing.partition(|reg| reg.is_finite());
        let joining = self.pieces.iter().filter(|piece| {
            integer.iter().all(|reg| piece.shift.contains_key(reg))
                && piece.shift.iter().all(|(&reg, amount)| at(row, reg) + amount.evaluate(row) == at(column, reg))
                && piece.region.contains(row)
        });
        let mut total = Scalar::zero();
        for piece in joining {
            let mut numerator = Scalar::zero();
            for (monomial, block) in piece.coefficient.terms() {
                let value = block.entry(|reg| digit(&at(row, reg)), |reg| digit(&at(column, reg)), &finite);
                if !value.is_zero() {
                    numerator += value * monomial.evaluate(row);
                }
            }
            total += numerator * defined(piece.coefficient.denominator().evaluate(row).inv());
        }
        total
    }

    /// ⟨ψ|X|ψ⟩, not normalised. Registers that the ket does not list are 0.
    pub fn form(&self, ket: &Ket) -> Scalar {
        let point = |values: &[Rational]| ket.registers.iter().copied().zip(values.iter().cloned()).collect::<Point>();
        let states: Vec<(Point, &Scalar)> = ket.amplitudes.iter().map(|(values, a)| (point(values), a)).collect();
        let mut total = Scalar::zero();
        for (row, a) in &states {
            limit::poll();
            let image: Scalar = states.iter().map(|(column, b)| self.entry(row, column) * *b).sum();
            total += a.conj() * image;
        }
        total
    }
}

fn digit(value: &Rational) -> usize {
    value.to_i64().and_then(|value| usize::try_from(value).ok()).unwrap_or_default()
}

impl Add for &Operator {
    type Output = Operator;
    fn add(self, other: Self) -> Operator {
        Operator::from_pieces(self.pieces.iter().chain(&other.pieces).cloned())
    }
}

impl Neg for &Operator {
    type Output = Operator;
    fn neg(self) -> Operator {
        self.scale(&Scalar::from(-1))
    }
}

impl Sub for &Operator {
    type Output = Operator;
    fn sub(self, other: Self) -> Operator {
        Operator::sum([self.clone(), -other])
    }
}

impl Mul for &Operator {
    type Output = Operator;
    fn mul(self, other: Self) -> Operator {
        Operator::from_pieces(self.pieces.iter().flat_map(|a| other.pieces.iter().filter_map(|b| a.times(b))))
    }
}
