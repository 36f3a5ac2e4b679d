//! The projector on the orthogonal complement of a positive operator's kernel.
//!
//! The kernel is that among all states, infinite superpositions included. With parameters the result holds where the
//! numbers that were inverted are not zero.

use super::banded::usual_block;
use super::blocks::{Family, Listing, families};
use super::graph::{Edge, Fraction, Graph, Site};
use super::hermitian::Hermitian;
use super::{decide, tensor};
use crate::{Block, Operator, Piece};
use qsym_algebra::{Matrix, Scalar, conditions};
use qsym_lattice::{ExpPoly, Region, zeros};
use std::collections::BTreeMap;

/// The support of a positive operator, if it can be written down.
pub fn support(operator: &Operator) -> Option<Operator> {
    if !tensor::is_small(operator)
        && let Some(found) = of_independent_parts(operator)
    {
        return Some(found);
    }
    let disjoint = operator.disjoint();
    if disjoint.pieces().iter().all(|piece| piece.shift.is_empty()) {
        return Some(Operator::sum(disjoint.pieces().iter().map(of_piece).collect::<Option<Vec<_>>>()?));
    }
    Some(Operator::sum(Graph::new(&disjoint).components().iter().map(of_bands).collect::<Option<Vec<_>>>()?))
}

/// Positive operators on disjoint registers commute, so the kernel of their sum is the product of their kernels.
fn of_independent_parts(operator: &Operator) -> Option<Operator> {
    let (constant, parts) = tensor::independent_parts(&operator.simplified());
    if parts.len() < 2 || constant.is_nonnegative() != Some(true) || parts.iter().any(|part| decide(part).is_err()) {
        return None;
    }
    if constant.inv().is_some() {
        return Some(Operator::identity());
    }
    let complement = |projector: &Operator| (&Operator::identity() - projector).simplified();
    let kernel =
        parts.iter().try_fold(Operator::identity(), |kernel, part| Some(&kernel * &complement(&support(part)?)))?;
    Some(complement(&kernel))
}

fn of_block(block: &Block) -> Block {
    let of_matrix = |registers: &[_], matrix: &Matrix| Block::from_matrix(registers, matrix.support_projector());
    match block.products() {
        [only] if only.scale.inv().is_some() => only
            .factors
            .iter()
            .fold(Block::identity(), |product, factor| product.times(&of_matrix(factor.registers(), factor.matrix()))),
        _ => of_matrix(&block.registers(), &block.matrix(&block.registers())),
    }
}

fn of_piece(piece: &Piece) -> Option<Operator> {
    if let Some(block) = piece.coefficient.as_block() {
        return Some(Operator::on(piece.region.clone(), of_block(&block).into()));
    }
    let graph = Graph { finite: piece.coefficient.finite_registers(), edges: Vec::new() };
    Some(graph.assemble(rows(&Family::of_piece(piece, &graph.finite), |_| true)?))
}

fn of_bands(graph: &Graph) -> Option<Operator> {
    if let Some(families) = families(graph, usual_block(graph), Listing::EachRow) {
        return Some(graph.assemble(
            families.iter().map(|family| rows(family, |row| row == 0)).collect::<Option<Vec<_>>>()?.concat(),
        ));
    }
    // The support lies in that of the block diagonal, and is all of it if the operator is above a multiple of that.
    let operator = graph.assemble(graph.edges.iter().cloned());
    let diagonal = operator.block_diagonal();
    let is_above = |share: i64| decide(&(&operator - &diagonal.scale(&Scalar::ratio(1, share)))).is_ok();
    conditions::quietly(|| [64, 1 << 16].into_iter().any(is_above)).then(|| support(&diagonal))?
}

/// The chosen rows of the supports of the family's blocks. They must be those of sites with no displacement.
fn rows(family: &Family, is_chosen: impl Fn(usize) -> bool) -> Option<Vec<Edge>> {
    let mut edges = Vec::new();
    for component in family.matrix().reduced(&family.region).components() {
        for (region, basis) in ranges(&component, &family.region, &ExpPoly::one())? {
            for ((row, column), value) in
                projector(&component, basis, &region).into_iter().filter(|(at, _)| is_chosen(at.0))
            {
                let (from, to): (&Site, &Site) = (&family.sites[row], &family.sites[column]);
                edges.push(Edge {
                    row: from.state,
                    column: to.state,
                    shift: to.displacement(from),
                    region: region.clone(),
                    value,
                });
            }
        }
    }
    Some(edges)
}

type Column = BTreeMap<usize, ExpPoly>;

/// The region cut by the rank of a positive matrix, each part with a basis of the range at every point of it.
fn ranges(matrix: &Hermitian, region: &Region, previous: &ExpPoly) -> Option<Vec<(Region, Vec<Column>)>> {
    let matrix = matrix.reduced(region);
    let Some(index) = matrix.pivot() else { return Some(vec![(region.clone(), Vec::new())]) };
    let pivot = matrix.get(index, index);
    // A factor that holds only parameters is not zero in general, and inverting it says so.
    let generic = || zeros(&pivot.scale(&pivot.terms().next()?.1.inv()?), region);
    let singular = zeros(&pivot, region).or_else(generic)?;
    let mut cases = Vec::new();
    for part in &singular {
        cases.extend(ranges(&matrix.without(index), part, previous)?);
    }
    let column: Column = matrix.row(index).map(|(row, entry)| (row, entry.conj())).collect();
    let divided: Option<Column> = column.iter().map(|(row, entry)| Some((*row, entry.divide(&pivot)?))).collect();
    let column = divided.unwrap_or(column);
    for part in region.subtract_all(&singular) {
        for (region, mut basis) in ranges(&matrix.complement(index, previous), &part, &pivot)? {
            basis.push(column.clone());
            cases.push((region, basis));
        }
    }
    Some(cases)
}

/// The projector on the span of columns that are independent throughout the region, and span the matrix's range.
fn projector(matrix: &Hermitian, basis: Vec<Column>, region: &Region) -> Vec<((usize, usize), Fraction)> {
    // The range lies in the span of all coefficients' ranges, and usually fills it.
    let squares = matrix.reduced(region).coefficients().into_values().map(|block| &block * &block.adjoint());
    let widest = squares.reduce(|sum, square| &sum + &square).map(|sum| sum.support_projector());
    if let Some(widest) = widest.filter(|widest| widest.trace() == Scalar::from(basis.len() as i64)) {
        return widest
            .entries()
            .iter()
            .map(|(r, c, value)| ((*r, *c), ExpPoly::constant(value.clone()).into()))
            .collect();
    }
    let inner = |a: &Column, b: &Column| a.iter().filter_map(|(row, x)| Some(x.conj() * b.get(row)?)).sum::<ExpPoly>();
    let mut orthogonal: Vec<(Column, ExpPoly)> = Vec::new();
    let mut entries = Vec::new();
    for mut column in basis {
        for (earlier, norm) in &orthogonal {
            let overlap = inner(earlier, &column);
            if !overlap.is_zero() {
                column.values_mut().for_each(|entry| *entry *= norm);
                earlier.iter().for_each(|(row, entry)| *column.entry(*row).or_default() -= entry * &overlap);
            }
        }
        let norm = inner(&column, &column);
        for (r, x) in &column {
            entries.extend(
                column.iter().map(|(c, y)| ((*r, *c), Fraction { numerator: x * y.conj(), denominator: norm.clone() })),
            );
        }
        orthogonal.push((column, norm));
    }
    entries
}
