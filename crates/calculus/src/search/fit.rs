//! Undetermined coefficients: solving a loop's equations within an ansatz.

use super::ansatz::{Ansatz, Column};
use super::spectators::Spectators;
use crate::loops::Functional;
use qsym_algebra::{Scalar, Span, SparseVector, conditions, limit};
use qsym_lattice::{Affine, Constraint, ExpPoly, Region};
use qsym_operator::{Coefficient, Operator, Piece, THIN, coordinates_with};
use std::collections::{BTreeMap, VecDeque};

/// The equations to solve, with L = 1 − Φ.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum System {
    /// LF = C.
    Plain,
    /// LN = 0 and N + LF = C.
    WithMean,
    /// Those, and LV = F.
    WithSecondSum,
}

impl System {
    fn unknowns(self) -> usize {
        self as usize + 1
    }

    /// Which equation has the source on its right side.
    fn source_row(self) -> usize {
        usize::from(self != Self::Plain)
    }

    /// Equation i is L of unknown i, plus this multiple of the unknown before it.
    fn coupling(row: usize) -> Scalar {
        Scalar::from(if row == 1 { 1 } else { -1 })
    }
}

impl Ansatz {
    /// The unknowns of the system in order, on the registers. With `tame`, they are bounded in the counters.
    pub fn fit(&self, functional: &Functional, source: &Operator, system: System, tame: bool) -> Option<Vec<Operator>> {
        let source = self.chart.enter(source);
        let mut sectors = self.sectors.clone();
        sectors.sort_by_cached_key(|sector| sector.solved().len());
        let mut sectors = VecDeque::from(sectors);
        // The formula of a wide sector usually holds in the thin ones beside it.
        let mut formulas: Vec<(Vec<Operator>, Vec<Region>)> = Vec::new();
        while let Some(sector) = sectors.pop_front() {
            let holds =
                |formula: &[Operator]| limit::catch(|| self.holds(functional, &source, system, formula, &sector));
            if let Some((_, on)) = formulas.iter_mut().find(|(formula, _)| holds(formula).unwrap_or(false)) {
                on.push(sector);
            } else if let Some(formula) = conditions::quietly(|| self.fit_sector(&source, system, tame, &sector)) {
                formulas.push((formula, vec![sector]));
            } else {
                self.layers(&sector)?.into_iter().for_each(|layer| sectors.push_front(layer));
            }
        }
        let assemble = |unknown: usize| {
            let parts = formulas.iter().flat_map(|(formula, on)| {
                let on = Operator::sum(on.iter().map(|sector| Operator::diagonal(sector, &ExpPoly::one()))).merged();
                on.pieces().iter().map(|piece| formula[unknown].restricted(&piece.region)).collect::<Vec<_>>()
            });
            self.chart.leave(&Operator::sum(parts)).merged()
        };
        Some((0..system.unknowns()).map(assemble).collect())
    }

    /// The sector cut at each value of a spectator that has only a few there. The equations have that spectator's
    /// values in its place, so their solution is no function of it.
    fn layers(&self, sector: &Region) -> Option<Vec<Region>> {
        let in_range = self.chart.enter(&Operator::identity()).pieces().first()?.region.intersect(sector)?;
        self.chart.spectators.iter().map(|&spectator| Affine::var(spectator)).find_map(|form| {
            let levels = in_range.levels(&form, THIN).filter(|levels| levels.len() > 1)?;
            levels.into_iter().map(|(value, _)| sector.with(Constraint::Zero(form.shifted(&-value)))).collect()
        })
    }

    fn holds(
        &self,
        functional: &Functional,
        source: &Operator,
        system: System,
        formula: &[Operator],
        on: &Region,
    ) -> bool {
        let restricted = |x: &Operator| self.chart.leave(&x.restricted(on));
        let unknowns: Vec<Operator> = formula.iter().map(restricted).collect();
        unknowns.iter().enumerate().all(|(row, x)| {
            let coupled = row.checked_sub(1).map(|before| unknowns[before].scale(&System::coupling(row)));
            let right = if row == system.source_row() { restricted(source) } else { Operator::zero() };
            functional.apply(x).is_ok_and(|image| (x + &coupled.unwrap_or_default()).equals(&(&right + &image)))
        })
    }

    fn fit_sector(&self, source: &Operator, system: System, tame: bool, sector: &Region) -> Option<Vec<Operator>> {
        let present: Vec<bool> = self.cells.iter().map(|cell| cell.intersect(sector).is_some()).collect();
        let columns: Vec<&Column> = self.columns.iter().filter(|c| present[c.cell] && (c.tame || !tame)).collect();
        let elements = columns.iter().map(|column| &column.element).filter(|_| system != System::Plain);
        let operators = [source].into_iter().chain(columns.iter().map(|column| &column.defect)).chain(elements);
        let operators: Vec<Operator> =
            operators.map(|x| if sector.is_all() { x.clone() } else { x.restricted(sector) }).collect();
        let spectators = Spectators::new(&self.chart.spectators, &self.chart.counters);
        let finite: Vec<_> = operators.iter().flat_map(Operator::finite_registers).collect();
        let absorb = |coefficient, region: &Region| spectators.absorb(coefficient, region);
        let vectors = coordinates_with(&operators.iter().collect::<Vec<_>>(), &finite, &absorb);
        let (defects, elements) = vectors[1..].split_at(columns.len());

        let count = system.unknowns();
        let in_row = |vector: &SparseVector, row: usize, weight: &Scalar| -> SparseVector {
            vector.iter().map(|(at, value)| (at * count + row, value * weight)).collect()
        };
        // Growth is the last resort, and then rather in V than in F or N.
        let mut order: Vec<(usize, usize)> =
            (0..count).rev().flat_map(|u| (0..columns.len()).map(move |at| (u, at))).collect();
        order.sort_by_key(|&(_, at)| !columns[at].tame);
        let mut span = Span::new();
        for &(unknown, at) in &order {
            limit::poll();
            let mut vector = in_row(&defects[at], unknown, &Scalar::one());
            if unknown + 1 < count {
                vector.extend(in_row(&elements[at], unknown + 1, &System::coupling(unknown + 1)));
                vector.sort_by_key(|(position, _)| *position);
            }
            span.insert(vector);
        }
        let mut weights: BTreeMap<(usize, usize), Vec<(&Column, Scalar)>> = BTreeMap::new();
        for (position, weight) in span.express(&in_row(&vectors[0], system.source_row(), &Scalar::one()))? {
            let (unknown, at) = order[position];
            weights.entry((unknown, columns[at].cell)).or_default().push((columns[at], weight));
        }
        let mut parts = vec![Vec::new(); count];
        for ((unknown, _), terms) in weights {
            let (numerators, denominator) =
                spectators.restore(&terms.iter().map(|(_, weight)| weight).collect::<Vec<_>>())?;
            let scaled = terms
                .iter()
                .zip(&numerators)
                .map(|((column, _), f)| &Operator::diagonal(&Region::all(), f) * &column.element);
            for piece in Operator::sum(scaled).pieces() {
                let coefficient: Coefficient = piece.coefficient.clone().over(&denominator)?;
                parts[unknown].push(Piece { coefficient, ..piece.clone() });
            }
        }
        Some(parts.into_iter().map(Operator::from_pieces).collect())
    }
}
