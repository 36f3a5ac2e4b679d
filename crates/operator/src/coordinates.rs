//! Operators as sparse vectors, for finding linear relations between them.

use crate::block::SMALL;
use crate::cells::cells;
use crate::factor::{Factor, dimension, expand};
use crate::{Coefficient, Operator, Piece};
use qsym_algebra::{Scalar, SparseVector, limit};
use qsym_lattice::{Monomial, Reg, Region};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

/// A region is cut into its layers if it has no more than this, since monomials are dependent on it.
pub const THIN: usize = 4;

/// The coordinate of each row and column.
type Positions = FxHashMap<(usize, usize), usize>;

/// The operators as vectors over one basis: a linear relation between the vectors holds between the operators.
///
/// On a large space, tensor factors that are never entangled with the `own` registers are treated as labels.
pub fn coordinates(operators: &[&Operator], own: &[Reg]) -> Vec<SparseVector> {
    coordinates_with(operators, own, &|coefficient, _| coefficient)
}

/// Like [`coordinates`], with each coefficient rewritten once it is reduced to its cell.
pub fn coordinates_with(
    operators: &[&Operator],
    own: &[Reg],
    rewrite: &dyn Fn(Coefficient, &Region) -> Coefficient,
) -> Vec<SparseVector> {
    let owned = operators.iter().enumerate().flat_map(|(at, operator)| operator.pieces().iter().map(move |p| (at, p)));
    let (owners, pieces): (Vec<usize>, Vec<&Piece>) = owned.unzip();
    let active = active_registers(&pieces, own);
    let mut vectors: Vec<BTreeMap<usize, Scalar>> = vec![BTreeMap::new(); operators.len()];
    let mut count = 0;
    for cell in cells(&pieces) {
        let varying = cell.members.iter().any(|&at| pieces[at].coefficient.as_block().is_none());
        for layer in if varying { cell.region.slices(THIN) } else { vec![cell.region] } {
            limit::poll();
            let reduced =
                cell.members.iter().filter_map(|&at| Some((owners[at], pieces[at].restricted(layer.clone())?)));
            let (holders, parts): (Vec<usize>, Vec<Coefficient>) =
                reduced.map(|(at, p)| (at, rewrite(p.coefficient, &layer))).unzip();
            let mut labels: FxHashMap<(&Monomial, Vec<Factor>), Positions> = FxHashMap::default();
            let (_, numerators) = Coefficient::common_denominator(parts);
            for (&holder, numerator) in holders.iter().zip(&numerators) {
                for (monomial, block) in numerator.terms() {
                    for product in block.products() {
                        let (near, far): (Vec<_>, Vec<_>) =
                            product.factors.iter().cloned().partition(|f| f.touches(&active));
                        let positions = labels.entry((monomial, far)).or_default();
                        for (row, column, value) in expand(&product.scale, &near, &active) {
                            let position = *positions.entry((row, column)).or_insert_with(|| {
                                count += 1;
                                count - 1
                            });
                            *vectors[holder].entry(position).or_default() += value;
                        }
                    }
                }
            }
        }
    }
    vectors.into_iter().map(|vector| vector.into_iter().filter(|(_, value)| !value.is_zero()).collect()).collect()
}

fn active_registers(pieces: &[&Piece], own: &[Reg]) -> Vec<Reg> {
    let blocks = pieces.iter().flat_map(|piece| piece.coefficient.terms().values());
    let factors = blocks.flat_map(|block| block.products()).flat_map(|product| &product.factors);
    let groups: BTreeSet<&[Reg]> = factors.map(Factor::registers).collect();
    let all: Vec<Reg> =
        groups.iter().flat_map(|group| *group).copied().collect::<BTreeSet<Reg>>().into_iter().collect();
    if dimension(&all) <= SMALL {
        return all;
    }
    let mut active: BTreeSet<Reg> = all.iter().copied().filter(|reg| own.contains(reg)).collect();
    loop {
        let before = active.len();
        for group in &groups {
            if group.iter().any(|reg| active.contains(reg)) {
                active.extend(*group);
            }
        }
        if active.len() == before {
            return active.into_iter().collect();
        }
    }
}
