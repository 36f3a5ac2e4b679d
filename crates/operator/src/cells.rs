//! Disjoint cells: comparing operators, and merging their regions again.

use crate::block::CHEAP;
use crate::factor::dimension;
use crate::{Coefficient, Operator, Piece};
use qsym_algebra::{Scalar, conditions, limit};
use qsym_lattice::{Affine, Constraint, Kind, Reg, Region, Substitution, partition};

use std::collections::{BTreeMap, BTreeSet};

/// A set of matrix positions, and the pieces that hold all of it. No position lies in two cells.
pub(crate) struct Cell {
    shift: Substitution,
    pub region: Region,
    pub members: Vec<usize>,
}

pub(crate) fn cells(pieces: &[&Piece]) -> Vec<Cell> {
    if pieces.iter().flat_map(|piece| piece.shift.values()).any(|amount| amount.as_constant().is_none()) {
        return crossing_cells(pieces);
    }
    let mut bands: BTreeMap<&Substitution, BTreeMap<&Region, Vec<usize>>> = BTreeMap::new();
    for (at, piece) in pieces.iter().enumerate() {
        bands.entry(&piece.shift).or_default().entry(&piece.region).or_default().push(at);
    }
    let mut cells = Vec::new();
    for (shift, band) in bands {
        let (regions, holders): (Vec<Region>, Vec<Vec<usize>>) = band.into_iter().map(|(r, h)| (r.clone(), h)).unzip();
        cells.extend(partition(&regions).into_iter().map(|(region, inside)| Cell {
            shift: shift.clone(),
            region,
            members: inside.iter().flat_map(|&at| &holders[at]).copied().collect(),
        }));
    }
    cells
}

/// Shifts that depend on the row can meet, as 2n and n do at 0, so each becomes a variable of the partition.
fn crossing_cells(pieces: &[&Piece]) -> Vec<Cell> {
    let shifted: BTreeSet<Reg> = pieces.iter().flat_map(|piece| piece.shift.keys()).copied().collect();
    let highest = pieces.iter().filter_map(|piece| piece.variables().last().map(|reg| reg.id + 1)).max();
    let ids = highest.unwrap_or(0).max(Reg::SCRATCH)..;
    let variables: Vec<(Reg, Reg)> = shifted.into_iter().zip(ids.map(|id| Reg { id, kind: Kind::Int })).collect();
    let amounts = |piece: &Piece| -> Substitution {
        variables.iter().map(|(reg, variable)| (*variable, piece.shift.get(reg).cloned().unwrap_or_default())).collect()
    };
    let lifted = pieces.iter().enumerate().filter_map(|(at, piece)| {
        let ties =
            amounts(piece).into_iter().map(|(variable, amount)| Constraint::Zero(&Affine::var(variable) - &amount));
        Some((at, Region::new(piece.region.constraints().iter().cloned().chain(ties))?))
    });
    let (origins, regions): (Vec<usize>, Vec<Region>) = lifted.unzip();
    let lowered = partition(&regions).into_iter().filter_map(|(region, inside)| {
        let members: Vec<usize> = inside.iter().map(|&at| origins[at]).collect();
        let first = pieces[*members.first()?];
        // That a shift such as n/2 is whole was implicit in its variable, and must be stated again.
        Some(Cell { shift: first.shift.clone(), region: region.preimage(&amounts(first))?, members })
    });
    lowered.collect()
}

impl Operator {
    /// The same operator with no matrix position in two pieces.
    pub fn disjoint(&self) -> Self {
        if self.pieces().len() <= 1 {
            return self.clone();
        }
        let pieces: Vec<&Piece> = self.pieces().iter().collect();
        Self::from_pieces(cells(&pieces).into_iter().filter_map(|cell| {
            let sum = Coefficient::sum(cell.members.iter().map(|&at| pieces[at].coefficient.clone()).collect());
            Piece::new(cell.shift, cell.region, sum)
        }))
    }

    /// Disjoint, with neighbouring pieces that continue each other joined.
    pub fn merged(&self) -> Self {
        let mut pending: Vec<Piece> = self.disjoint().pieces().iter().filter(|p| !vanishes(p)).cloned().collect();
        pending.reverse();
        let mut done: Vec<Piece> = Vec::new();
        while let Some(piece) = pending.pop() {
            limit::poll();
            let join = |other: &Piece| joined(other, &piece).or_else(|| joined(&piece, other));
            match done.iter().enumerate().find_map(|(at, other)| Some((at, join(other)?))) {
                Some((at, union)) => {
                    done.remove(at);
                    pending.push(union);
                }
                None => done.push(piece),
            }
        }
        Self::from_pieces(done)
    }

    /// Like [`Operator::merged`], but pieces whose regions speak of unrelated registers stay separate summands, so
    /// that their cases are not multiplied.
    pub fn simplified(&self) -> Self {
        let mut groups: Vec<(BTreeSet<Reg>, Vec<Piece>)> = Vec::new();
        let mut everywhere = Vec::new();
        for piece in self.pieces() {
            let own = piece.region.registers();
            if own.is_empty() {
                everywhere.push(piece.clone());
                continue;
            }
            let mut group = (own.clone(), vec![piece.clone()]);
            for (registers, pieces) in groups.extract_if(.., |(registers, _)| !registers.is_disjoint(&own)) {
                group.0.extend(registers);
                group.1.extend(pieces);
            }
            groups.push(group);
        }
        if groups.len() <= 1 {
            return self.merged();
        }
        let merged = groups.into_iter().map(|(_, pieces)| Self::from_pieces(pieces).merged());
        Self::sum(merged.chain([Self::from_pieces(everywhere)]))
    }

    /// True only if it is zero. For exotic exponentials on thin regions, a zero may go unnoticed.
    pub fn is_zero(&self) -> bool {
        let related = if self.variables().len() > 2 { self.simplified() } else { self.clone() };
        related.disjoint().pieces().iter().all(vanishes)
    }

    pub fn equals(&self, other: &Self) -> bool {
        self == other || (self - other).is_zero()
    }

    pub fn is_hermitian(&self) -> bool {
        self.try_adjoint().is_some_and(|adjoint| self.equals(&adjoint))
    }
}

fn vanishes(piece: &Piece) -> bool {
    let coefficient = &piece.coefficient;
    if coefficient.terms().values().all(|block| block.is_zero()) {
        return true;
    }
    let registers = coefficient.finite_registers();
    let dependent = coefficient.terms().len() > 1 && dimension(&registers) <= CHEAP;
    dependent && coefficient.entries(&registers).values().all(|entry| entry.vanishes_on(&piece.region))
}

/// `wide` on both regions, if `narrow` is its continuation and the union is one region.
fn joined(wide: &Piece, narrow: &Piece) -> Option<Piece> {
    let solved = narrow.region.solved();
    let amount = |piece: &Piece, reg: &Reg| piece.shift.get(reg).cloned().unwrap_or_default().substitute(&solved);
    if wide.shift.keys().chain(narrow.shift.keys()).any(|reg| amount(wide, reg) != amount(narrow, reg)) {
        return None;
    }
    let continued = wide.coefficient.substitute(&solved)?;
    // Cancelling could hide a zero of the denominator.
    let denominator = wide.coefficient.denominator().substitute(&solved);
    let ratio =
        || denominator.divide(narrow.coefficient.denominator())?.as_constant().filter(|ratio| !ratio.has_symbols());
    if denominator.as_constant().is_none() && conditions::quietly(ratio).is_none() {
        return None;
    }
    let mut blocks = continued.terms().values().zip(narrow.coefficient.terms().values());
    let same = continued == narrow.coefficient
        || (continued.terms().keys().eq(narrow.coefficient.terms().keys())
            && !blocks.any(|(a, b)| a.visibly_differs(b))
            && Coefficient::sum(vec![continued.clone(), narrow.coefficient.scale(&Scalar::from(-1))]).is_empty());
    same.then(|| wide.restricted(wide.region.union(&narrow.region)?))?
}
