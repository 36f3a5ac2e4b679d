//! From the normal form to terms. Each way to arrange an operator is a candidate, and the shortest wins.
//!
//! The search has a fixed allowance of work. A large operator gets the first arrangement only, in linear time. Nothing
//! here divides by a parameter, so a term is defined wherever its operator is.

mod band;
mod block;
mod cases;
mod combination;
mod function;
mod hidden;
mod predicate;
mod residue;
mod states;
mod wave;

pub(crate) use block::{ket_bras, literal};
pub(crate) use function::function;
pub(crate) use predicate::{support, union};

use crate::names::Names;
use crate::term::{Term, shortest};
use qsym_algebra::{Matrix, Memo};
use qsym_lattice::Reg;
use qsym_operator::{Operator, Piece};
use std::cell::Cell;

/// The operators for which alternatives are tried, in one result.
const ALLOWANCE: usize = 96;
/// The most pieces, and the most matrix entries, of an operator that is searched.
const PIECES: usize = 32;
const ENTRIES: usize = 512;

pub(crate) struct Arranger<'a> {
    names: &'a Names,
    known: Memo<Operator, Term>,
    matrices: Memo<(Vec<Reg>, Matrix), Term>,
    allowance: Cell<usize>,
}

/// Whether it is cheap to compute with.
pub(crate) fn is_small(operator: &Operator) -> bool {
    let products = operator.blocks().flat_map(|block| block.products());
    let entries = products.map(|product| 1 + product.factors.iter().map(|f| f.matrix().entries().len()).sum::<usize>());
    operator.pieces().len() <= PIECES && entries.sum::<usize>() <= ENTRIES && operator.registers().len() <= 12
}

fn has_denominator(operator: &Operator) -> bool {
    operator.pieces().iter().any(|piece| !piece.coefficient.denominator().is_one())
}

impl<'a> Arranger<'a> {
    pub fn new(names: &'a Names) -> Self {
        Self { names, known: Memo::unbounded(), matrices: Memo::unbounded(), allowance: Cell::new(ALLOWANCE) }
    }

    /// Whether the operator is worth a search, which is then paid for.
    fn may_search(&self, operator: &Operator) -> bool {
        let allowed = self.allowance.get() > 0 && is_small(operator);
        self.allowance.set(self.allowance.get() - usize::from(allowed));
        allowed
    }

    fn is_allowed(&self, term: &Term) -> bool {
        term.walk().all(|part| self.names.allows(part.op()))
    }

    /// Of the `others`, only those that use no shadowed name count.
    fn best(&self, first: Term, others: impl IntoIterator<Item = Term>) -> Term {
        shortest(first, others.into_iter().filter(|term| self.is_allowed(term)))
    }

    pub fn operator(&self, operator: &Operator) -> Term {
        self.known.get(operator, || {
            let mut terms = self.arrangements(operator);
            shortest(terms.remove(0), terms)
        })
    }

    /// At least one.
    fn arrangements(&self, operator: &Operator) -> Vec<Term> {
        if let Some(value) = operator.as_scalar() {
            return vec![Term::number(value)];
        }
        let tidy = if is_small(operator) { operator.simplified() } else { operator.clone() };
        let (diagonal, bands): (Vec<Piece>, Vec<Piece>) =
            tidy.pieces().iter().cloned().partition(|piece| piece.shift.is_empty());
        if bands.is_empty() {
            let paired = is_small(&tidy).then(|| wave::symmetrised(&tidy)).flatten().filter(|paired| *paired != tidy);
            return [self.diagonal(&tidy), paired.map(|paired| self.diagonal(&paired)).unwrap_or_default()].concat();
        }
        vec![Term::sum([self.operator(&Operator::from_pieces(diagonal)), self.bands(bands)])]
    }
}
