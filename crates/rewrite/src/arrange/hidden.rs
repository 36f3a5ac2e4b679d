//! Expectations F + ∞·N. Where N is diagonal it hides F, so F is continued there in whatever way is shortest.

use super::cases::diagonal_functions;
use super::combination::grouped;
use super::predicate::loosened;
use super::{Arranger, is_small};
use crate::op::Op;
use crate::term::Term;
use qsym_algebra::{conditions, limit};
use qsym_lattice::{ExpPoly, Region};
use qsym_operator::{Block, Coefficient, Expectation, Operator, Piece, dimension};
use std::cmp::Ordering;

impl Arranger<'_> {
    /// Ways to write the expectation, at least one, and the shortest first.
    pub fn expectation(&self, expectation: &Expectation) -> Vec<Term> {
        if !is_small(&expectation.finite) || !is_small(&expectation.infinite) {
            return vec![Term::sum([self.operator(&expectation.finite), self.infinite(&expectation.infinite)])];
        }
        // The support of N is not the same for all values of a parameter if finding it needs a condition.
        let canonical =
            limit::attempt(|| conditions::record(|| expectation.canonical())).filter(|(_, needs)| needs.is_empty());
        let Expectation { finite, infinite } =
            canonical.map_or_else(|| expectation.clone(), |(canonical, _)| canonical);
        let others = limit::attempt(|| continuations(&finite, &infinite)).unwrap_or_default();
        let infinite = self.infinite(&infinite);
        let finite = grouped([finite].into_iter().chain(others).map(|finite| (finite, ())));
        let terms = finite.iter().flat_map(|(finite, _)| self.arrangements(finite));
        let mut terms: Vec<Term> = terms.map(|finite| Term::sum([finite, infinite.clone()])).collect();
        terms.sort_by_key(Term::length);
        terms.dedup();
        terms
    }

    fn infinite(&self, on: &Operator) -> Term {
        let (number, rest) = self.operator(on).split_number();
        let factor = match number.sign() {
            Some(Ordering::Greater) => rest,
            Some(Ordering::Less) => {
                Term::sum(rest.parts(&Op::Add).iter().map(|part| part.clone().scaled(&(-1).into())))
            }
            _ => rest.scaled(&number),
        };
        Term::product([Term::leaf(Op::Infinity), factor])
    }
}

/// Operators that agree with `finite` on the kernel of `hiding`, if that is a projector in the computational basis.
fn continuations(finite: &Operator, hiding: &Operator) -> Vec<Operator> {
    if finite.is_empty() || hiding.is_empty() {
        return Vec::new();
    }
    let dephased = hiding.registers().into_iter().fold(hiding.clone(), |rest, reg| rest.dephased(reg));
    if !dephased.equals(hiding) || !(hiding * hiding).equals(hiding) {
        return Vec::new();
    }
    let kernel = (&Operator::identity() - hiding).simplified();
    let visible = |operator: &Operator| &(&kernel * operator) * &kernel;
    let bases = [ExpPoly::zero()].into_iter().chain(diagonal_functions(finite));
    let continued = bases.map(|base| {
        let base = Operator::diagonal(&Region::all(), &base);
        let rest = visible(&(finite - &base)).simplified();
        let pieces = rest.pieces().iter().map(|piece| widened(piece, |change| visible(change).is_zero()));
        Operator::sum(pieces.chain([base]))
    });
    continued.collect()
}

/// The piece with as few conditions as `is_hidden` allows for the change.
fn widened(piece: &Piece, is_hidden: impl Fn(&Operator) -> bool) -> Operator {
    let own = Operator::from_pieces([piece.clone()]);
    if !piece.shift.is_empty() || !piece.coefficient.denominator().is_one() {
        return own;
    }
    let fits = |region: &Region, coefficient: &Coefficient| {
        is_hidden(&(&Operator::on(region.clone(), coefficient.clone()) - &own))
    };
    let region = Region::new(loosened(&piece.region, |wider| fits(wider, &piece.coefficient))).unwrap_or_default();
    let mut coefficient = piece.coefficient.clone();
    for reg in piece.coefficient.finite_registers() {
        let values = 0..dimension(&[reg]).min(8);
        let mut slices = values.map(|value| coefficient.map(|block: &Block| block.slice(reg, value, value)));
        coefficient = slices.find(|slice| fits(&region, slice)).unwrap_or(coefficient.clone());
    }
    Operator::on(region, coefficient)
}
