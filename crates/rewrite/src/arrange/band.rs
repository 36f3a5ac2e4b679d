//! The part of an operator that is off the diagonal of an integer register, as sums of ket-bras.
//!
//! A term and its adjoint run over the same index, so that they share a sum and often a coefficient.

use super::block::labels;
use super::cases::divided;
use super::combination::{combination, grouped, linear};
use super::predicate::conjunction;
use super::{Arranger, is_small};
use crate::op::{Atom, Op};
use crate::term::{Term, index};
use qsym_algebra::Rational;
use qsym_lattice::{Affine, Constraint, ExpPoly, Reg, Region, Substitution};
use qsym_operator::{Operator, Piece, dimension};

/// Up to this dimension, the finite registers are written in the kets.
const IN_KETS: usize = 16;

/// What the terms under one ∑ share.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Range {
    indices: Vec<Reg>,
    bounds: Vec<Constraint>,
    denominator: ExpPoly,
}

impl Arranger<'_> {
    pub(super) fn bands(&self, pieces: Vec<Piece>) -> Term {
        let whole = Operator::from_pieces(pieces);
        let finite = Some(whole.finite_registers()).filter(|registers| dimension(registers) <= IN_KETS);
        // Of two pieces that are each other's adjoints, one moves its first register up, or else multiplies it.
        let is_upper = |piece: &&Piece| {
            let Some(amount) = piece.shift.values().next() else { return false };
            amount.terms().first().map_or(amount.offset(), |term| &term.1).is_positive()
        };
        let upper = Operator::from_pieces(whole.pieces().iter().filter(is_upper).cloned());
        let is_mirrored = is_small(&whole)
            && upper
                .pieces()
                .iter()
                .all(|piece| *piece.coefficient.denominator() == piece.coefficient.denominator().conj())
            && upper.try_adjoint().is_some_and(|lower| (&upper + &lower).equals(&whole));
        let pieces = if is_mirrored { upper.pieces() } else { whole.pieces() };
        let summands = pieces.iter().map(|piece| self.summands(piece, finite.as_deref(), is_mirrored));
        combination(grouped(summands).into_iter().map(|(range, summands)| {
            let on = Region::new(range.bounds.clone()).unwrap_or_default();
            let body = divided(linear(summands.concat(), &on), &range.denominator, &on);
            match range.indices.is_empty() {
                true => body,
                false => {
                    // A sign goes in front of the sum.
                    let is_negative = body.split_number().0.as_rational().is_some_and(Rational::is_negative);
                    let sign = if is_negative { -1 } else { 1 }.into();
                    Term::new(Op::Sum(range.indices), vec![conjunction(&range.bounds), body.scaled(&sign)])
                        .scaled(&sign)
                }
            }
        }))
    }

    /// The piece, and if `mirrored` its adjoint, as weighted terms over the lattice points of its region.
    fn summands(&self, piece: &Piece, finite: Option<&[Reg]>, mirrored: bool) -> (Range, Vec<(ExpPoly, Term)>) {
        let integers: Vec<Reg> = piece.variables().into_iter().collect();
        let chart = piece.region.chart(integers.iter().copied());
        let indices: Vec<Reg> = (0..chart.coordinates.len()).map(index).collect();
        let renamed: Substitution =
            chart.coordinates.keys().zip(&indices).map(|(&k, &n)| (k, Affine::var(n))).collect();
        let at: Substitution = chart.registers.iter().map(|(&reg, value)| (reg, value.substitute(&renamed))).collect();
        let column = piece.column();
        let row: Vec<Affine> = integers.iter().map(|reg| at[reg].clone()).collect();
        let column: Vec<Affine> =
            integers.iter().map(|reg| column.get(reg).map_or(at[reg].clone(), |to| to.substitute(&at))).collect();

        // Registers stand in their declared order.
        let sites = [&integers[..], finite.unwrap_or_default()].concat();
        let mut order: Vec<usize> = (0..sites.len()).collect();
        order.sort_by_key(|&place| sites[place]);
        let ket_bra = |row: Vec<Affine>, column: Vec<Affine>| {
            let sorted = |labels: Vec<Affine>| order.iter().map(|&place| labels[place].clone()).collect();
            Term::atom(
                Atom::KetBra(sorted(row), sorted(column)),
                &order.iter().map(|&place| sites[place]).collect::<Vec<_>>(),
            )
        };
        let mut summands = Vec::new();
        let mut add = |weight: ExpPoly, term: &dyn Fn(bool) -> Term| {
            let conjugate = mirrored.then(|| (weight.conj(), term(true)));
            summands.extend([(weight, term(false))].into_iter().chain(conjugate));
        };
        let turned = |turn: bool, a: Vec<Affine>, b: Vec<Affine>| if turn { ket_bra(b, a) } else { ket_bra(a, b) };
        match finite {
            Some(finite) => {
                for ((r, c), entry) in piece.coefficient.entries(finite) {
                    let with = |integers: &[Affine], state| [integers, &labels(finite, state)].concat();
                    add(entry.substitute(&at), &|turn| turned(turn, with(&row, r), with(&column, c)));
                }
            }
            None => {
                for (monomial, block) in piece.coefficient.terms() {
                    add(monomial.substitute(&at), &|turn| {
                        let block = self.block(&if turn { block.adjoint() } else { block.clone() });
                        Term::product([turned(turn, row.clone(), column.clone()), block])
                    });
                }
            }
        }
        let bounds = chart.inequalities.iter().map(|form| Constraint::NonNegative(form.substitute(&renamed))).collect();
        (Range { indices, bounds, denominator: piece.coefficient.denominator().substitute(&at) }, summands)
    }
}
