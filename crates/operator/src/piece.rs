//! One term of the normal form: ∑ over n in a region of coefficient(n) · |n⟩⟨n + shift(n)|.

use crate::Coefficient;
use qsym_algebra::{Rational, limit};
use qsym_lattice::{Affine, Constraint, Reg, Region, Substitution};
use std::collections::BTreeSet;

/// Shift and coefficient are reduced by the region's equalities. On the region, n ↦ n + shift(n) stays within
/// the registers' ranges, and the coefficient's denominator is not zero.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Piece {
    /// Column minus row, for the integer registers on which the piece is not diagonal.
    pub shift: Substitution,
    pub region: Region,
    pub coefficient: Coefficient,
}

pub(crate) fn defined<T>(quotient: Option<T>) -> T {
    quotient.unwrap_or_else(|| limit::exceed("a denominator is zero on part of its region"))
}

impl Piece {
    /// `None` is zero.
    pub fn new(mut shift: Substitution, region: Region, mut coefficient: Coefficient) -> Option<Self> {
        let solved = region.solved();
        if !solved.is_empty() {
            shift.values_mut().for_each(|amount| *amount = amount.substitute(&solved));
            coefficient = defined(coefficient.substitute(&solved));
        }
        shift.retain(|_, amount| !amount.as_constant().is_some_and(Rational::is_zero));
        (!coefficient.is_empty()).then_some(Self { shift, region, coefficient })
    }

    /// The same term on a part of its region.
    pub fn restricted(&self, region: Region) -> Option<Self> {
        if region == self.region {
            return Some(self.clone());
        }
        Self::new(self.shift.clone(), region, self.coefficient.clone())
    }

    /// The column as a function of the row.
    pub fn column(&self) -> Substitution {
        self.shift.iter().map(|(&reg, amount)| (reg, &Affine::var(reg) + amount)).collect()
    }

    /// The integer registers that it mentions.
    pub fn variables(&self) -> BTreeSet<Reg> {
        self.occurrences().collect()
    }

    /// The same, with repeats.
    pub(crate) fn occurrences(&self) -> impl Iterator<Item = Reg> {
        let read = self.region.constraints().iter().flat_map(|constraint| constraint.affine().registers());
        let moved = self.shift.iter().flat_map(|(&reg, amount)| amount.registers().chain([reg]));
        read.chain(self.coefficient.occurrences()).chain(moved)
    }

    pub(crate) fn times(&self, right: &Self) -> Option<Self> {
        if self.shift.is_empty() {
            let region = self.region.intersect(&right.region)?;
            return Self::new(right.shift.clone(), region, self.coefficient.times(&right.coefficient));
        }
        let middle = self.column();
        let reached = right.region.constraints().iter().map(|constraint| constraint.substitute(&middle));
        let region = self.region.with_all(reached)?;
        let mut shift = self.shift.clone();
        for (&reg, amount) in &right.shift {
            let total = shift.entry(reg).or_default();
            *total = &*total + &amount.substitute(&middle);
        }
        Self::new(shift, region, self.coefficient.times(&defined(right.coefficient.substitute(&middle))))
    }

    /// Substitutes for variables on which the piece is diagonal, keeping only the rows that satisfy `conditions`.
    pub(crate) fn substitute(&self, values: &Substitution, conditions: &[Constraint]) -> Option<Self> {
        let constraints = self.region.constraints().iter().map(|constraint| constraint.substitute(values));
        let region = Region::new(constraints.chain(conditions.iter().cloned()))?;
        let shift = self.shift.iter().map(|(&reg, amount)| (reg, amount.substitute(values))).collect();
        Self::new(shift, region, defined(self.coefficient.substitute(values)))
    }

    /// The sum over all values of `index`, a variable on which the piece is diagonal. `None` if a row would meet
    /// unboundedly many of them.
    pub(crate) fn sum_over(&self, index: Reg) -> Option<Vec<Self>> {
        const MAX_TERMS: i64 = 1 << 16;
        let at = |piece: &Self, value: Affine| {
            let conditions = index.admits(&value);
            piece.substitute(&Substitution::from([(index, value)]), &conditions)
        };
        if let Some(value) = determined(&self.region, index) {
            return Some(at(self, value).into_iter().collect());
        }
        if let (Some(least), Some(greatest)) = self.region.bounds(&Affine::var(index)) {
            let (least, count) = (least.ceil(), (greatest.floor() - least.ceil()).to_i64()?);
            let values = (0..=count).map(|step| Affine::constant(&least + &Rational::from(step)));
            return (count < MAX_TERMS).then(|| values.filter_map(|value| at(self, value)).collect());
        }
        let mut pieces = Vec::new();
        for slice in self.region.slices(64) {
            let value = determined(&slice, index)?;
            pieces.extend(self.restricted(slice).and_then(|piece| at(&piece, value)));
        }
        Some(pieces)
    }

    /// `None` if a column meets infinitely many rows.
    pub(crate) fn adjoint(&self) -> Option<Vec<Self>> {
        let coefficient = self.coefficient.adjoint();
        if self.shift.is_empty() {
            return Some(vec![Self { coefficient, ..self.clone() }]);
        }
        // The old rows become summation indices, above every variable in use.
        let first = self.variables().last().map_or(0, |reg| reg.id + 1).max(Reg::SCRATCH);
        let indices: Vec<Reg> = (first..).zip(self.shift.keys()).map(|(id, reg)| Reg { id, kind: reg.kind }).collect();
        let renamed: Substitution = self.shift.keys().zip(&indices).map(|(&reg, &k)| (reg, Affine::var(k))).collect();
        let mut constraints: Vec<Constraint> =
            self.region.constraints().iter().map(|c| c.substitute(&renamed)).collect();
        let mut shift = Substitution::new();
        for (reg, column) in self.column() {
            constraints.push(Constraint::Zero(&Affine::var(reg) - &column.substitute(&renamed)));
            shift.insert(reg, &renamed[&reg] - &Affine::var(reg));
        }
        let summand = Region::new(constraints)
            .and_then(|region| Self::new(shift, region, defined(coefficient.substitute(&renamed))));
        indices.iter().try_fold(summand.into_iter().collect::<Vec<Self>>(), |pieces, &index| {
            Some(pieces.iter().map(|piece| piece.sum_over(index)).collect::<Option<Vec<_>>>()?.concat())
        })
    }
}

/// `index` in terms of the other variables, if an equality of the region gives it.
fn determined(region: &Region, index: Reg) -> Option<Affine> {
    region.solved().into_iter().find_map(|(reg, value)| {
        let zero = &value - &Affine::var(reg);
        zero.mentions(index).then(|| zero.solve_for(index))
    })
}
