//! Loops on finite registers whose block is large: the equation X = C + Φ(X), checked in integers.

mod channel;
mod circuit;

pub(crate) use channel::Channel;
pub(crate) use circuit::{Circuit, Position};

use super::Functional;
use qsym_algebra::{Basis, Matrix, Scalar, limit};
use qsym_lattice::{ExpPoly, Monomial, Reg, Region, Substitution};
use qsym_operator::{Block, Coefficient, Operator, Piece, dimension};
use std::collections::BTreeMap;

/// The dimensions for which a loop is written out as a [`Channel`]. Below them, plain arithmetic is as quick.
const DIMENSIONS: std::ops::RangeInclusive<usize> = 9..=1 << 14;
/// On more registers than this, a tensor product is far smaller than its matrix, and is not multiplied out lightly.
const MANY_REGISTERS: usize = 7;
const MAX_DEGREE: usize = 32;
/// The largest space of other finite registers that an operator is multiplied out on.
const MAX_BESIDE: usize = 64;

/// An operator on other registers, with which Φ commutes: one term of a piece, and one entry on the finite ones.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Carrier {
    shift: Substitution,
    region: Region,
    monomial: Monomial,
    denominator: ExpPoly,
    entry: (usize, usize),
}

/// Operators side by side, each as a sum of carriers times matrices on a loop's registers.
pub(crate) struct Parts<const N: usize> {
    own: Vec<Reg>,
    beside: Vec<Reg>,
    parts: BTreeMap<Carrier, [Matrix; N]>,
}

impl<const N: usize> Parts<N> {
    pub fn new(own: &[Reg], operators: [&Operator; N]) -> Option<Self> {
        let mut beside: Vec<Reg> = operators.iter().flat_map(|operator| operator.finite_registers()).collect();
        beside.retain(|reg| !own.contains(reg));
        beside.sort();
        beside.dedup();
        (dimension(&beside) <= MAX_BESIDE).then_some(())?;
        let (all, dim) = ([&beside, own].concat(), dimension(own));
        let mut entries: BTreeMap<Carrier, [Vec<_>; N]> = BTreeMap::new();
        for (at, operator) in operators.iter().enumerate() {
            for Piece { shift, region, coefficient } in operator.pieces() {
                for (monomial, block) in coefficient.terms() {
                    let mut slices: BTreeMap<(usize, usize), Vec<_>> = BTreeMap::new();
                    for (r, c, value) in block.matrix(&all).entries() {
                        slices.entry((r / dim, c / dim)).or_default().push((r % dim, c % dim, value.clone()));
                    }
                    for (entry, slice) in slices {
                        let (shift, region, monomial) = (shift.clone(), region.clone(), monomial.clone());
                        let denominator = coefficient.denominator().clone();
                        let carrier = Carrier { shift, region, monomial, denominator, entry };
                        entries.entry(carrier).or_insert_with(|| std::array::from_fn(|_| Vec::new()))[at].extend(slice);
                    }
                }
            }
        }
        let parts = entries.into_iter().map(|(carrier, lists)| (carrier, lists.map(|l| Matrix::from_entries(dim, l))));
        Some(Self { own: own.to_vec(), beside, parts: parts.collect() })
    }

    pub fn matrices(&self) -> impl Iterator<Item = &[Matrix; N]> + Clone {
        self.parts.values()
    }

    /// The sum of the carriers times other matrices, one for each.
    pub fn rebuilt<'a>(&self, matrices: impl Iterator<Item = &'a Matrix>) -> Option<Operator> {
        let (all, dim) = ([&self.beside[..], &self.own].concat(), dimension(&self.own));
        let mut terms: BTreeMap<Carrier, Vec<_>> = BTreeMap::new();
        for (carrier, matrix) in self.parts.keys().zip(matrices) {
            let (row, column) = carrier.entry;
            let placed = matrix.entries().iter().map(|(r, c, value)| (row * dim + r, column * dim + c, value.clone()));
            terms.entry(Carrier { entry: (0, 0), ..carrier.clone() }).or_default().extend(placed);
        }
        let pieces = terms.into_iter().map(|(Carrier { shift, region, monomial, denominator, .. }, entries)| {
            let block = Block::from_matrix(&all, Matrix::from_entries(dimension(&all), entries));
            Some(Piece { shift, region, coefficient: Coefficient::from_terms([(monomial, block)]).over(&denominator)? })
        });
        Some(Operator::from_pieces(pieces.collect::<Option<Vec<_>>>()?))
    }

    /// A basis for every number here and in the channel. `None` if one of them has a symbol.
    pub fn basis(&self, channel: &Channel) -> Option<Basis> {
        let matrices = channel.terms.iter().map(|term| &term.kraus).chain(self.matrices().flatten());
        Basis::containing(matrices.flat_map(Matrix::entries).map(|(_, _, value)| value), MAX_DEGREE)
    }

    /// The positions at which any matrix is nonzero, and their mirror images.
    pub fn seeds(&self) -> impl Iterator<Item = Position> {
        let entries = self.matrices().flatten().flat_map(Matrix::entries);
        entries.flat_map(|&(row, column, _)| [(row as u32, column as u32), (column as u32, row as u32)])
    }
}

/// The entries of a matrix at the loop's own unknowns.
pub(crate) fn at_unknowns(circuit: &Circuit, matrix: &Matrix) -> Option<Vec<Scalar>> {
    let mut values = vec![Scalar::zero(); circuit.positions(0).len()];
    for (row, column, value) in matrix.entries() {
        values[circuit.number(0, (*row as u32, *column as u32))?] = value.clone();
    }
    Some(values)
}

impl Functional<'_> {
    /// Φ written out, if the loop's registers are finite and their block is large, and it is worth that for `x`.
    pub fn channel(&self, x: &Operator) -> Option<&Channel> {
        let mut factors = x.blocks().flat_map(Block::products).flat_map(|product| &product.factors);
        if self.state.registers.len() > MANY_REGISTERS && factors.all(|f| f.registers().len() <= MANY_REGISTERS) {
            return None;
        }
        let make = || {
            let registers: Vec<Reg> = self.state.registers.iter().copied().collect();
            let suits = registers.iter().all(|reg| reg.is_finite()) && DIMENSIONS.contains(&dimension(&registers));
            suits.then(|| limit::attempt(|| Channel::of(self)))??
        };
        self.written.get_or_init(make).as_ref()
    }
}

/// Whether x = source + Φ(x), if that can be told part by part.
pub(crate) fn solves(channel: &Channel, source: &Operator, x: &Operator) -> Option<bool> {
    let [head] = channel.heads[..] else { return None };
    let parts = Parts::new(&channel.registers, [source, x])?;
    let plain = source.variables().is_empty() && x.variables().is_empty();
    let basis = parts.basis(channel)?;
    let circuit = Circuit::new(channel, &basis, parts.seeds())?;
    for [source, x] in parts.matrices() {
        let (source, below_source) = basis.integers(&at_unknowns(&circuit, source)?)?;
        let (x, below_x) = basis.integers(&at_unknowns(&circuit, x)?)?;
        let below_defect = below_x * circuit.denominator(head.output);
        if circuit.defect(&x).iter().zip(&source).any(|(defect, c)| defect * &below_source != c * &below_defect) {
            // Carriers with integer registers need not be independent.
            return plain.then_some(false);
        }
    }
    Some(true)
}
