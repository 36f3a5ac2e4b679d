//! Coordinates for a loop's integer registers, related to them by a unimodular map.
//!
//! *Counters* are read by some condition and move. *Spectators* are read and never move. The rest are *carried*:
//! they appear only in functions.

use qsym_algebra::Rational;
use qsym_lattice::{Affine, Constraint, Kind, Reg, Region, Substitution};
use qsym_operator::{Operator, Piece};
use std::collections::BTreeSet;

pub(super) struct Chart {
    pub spectators: Vec<Reg>,
    pub counters: Vec<Reg>,
    /// Each register in terms of the coordinates.
    registers: Substitution,
    /// Each coordinate in terms of the registers.
    coordinates: Substitution,
}

/// A linear form and its dual vector, which is also written as a form.
type Axis = [Affine; 2];
const FORM: usize = 0;
const DIRECTION: usize = 1;

fn dot(a: &Affine, b: &Affine) -> Rational {
    a.terms().iter().map(|(reg, weight)| weight * &b.coefficient(*reg)).sum()
}

/// Euclid's algorithm on one side of the axes, until only one meets each probe. Removes and returns those.
fn separate<'a>(axes: &mut Vec<Axis>, side: usize, probes: impl IntoIterator<Item = &'a Affine>) -> Vec<Axis> {
    let mut pivots = Vec::new();
    for probe in probes {
        loop {
            let sizes = axes.iter().map(|axis| dot(&axis[side], probe)).enumerate();
            let mut meeting: Vec<(usize, Rational)> = sizes.filter(|(_, size)| !size.is_zero()).collect();
            meeting.sort_by_key(|(_, size)| size.abs());
            match &meeting[..] {
                [] => break,
                [(only, _)] => pivots.push(axes.remove(*only)),
                [(small, unit), (large, size), ..] => {
                    let times = (size / unit).floor();
                    axes[*large][side] = &axes[*large][side] - &axes[*small][side].scale(&times);
                    axes[*small][1 - side] = &axes[*small][1 - side] + &axes[*large][1 - side].scale(&times);
                }
            }
        }
    }
    pivots
}

impl Chart {
    pub fn new(variables: &BTreeSet<Reg>, conditions: &[Constraint], displacements: &BTreeSet<Affine>) -> Self {
        let mut carried: Vec<Axis> = variables.iter().map(|&reg| [Affine::var(reg), Affine::var(reg)]).collect();
        let mut spectators = separate(&mut carried, DIRECTION, conditions.iter().map(Constraint::affine));
        let counters = separate(&mut spectators, FORM, displacements);
        let mut chart = Self {
            spectators: Vec::new(),
            counters: Vec::new(),
            registers: variables.iter().map(|&reg| (reg, Affine::default())).collect(),
            coordinates: Substitution::new(),
        };
        // Equalities are solved for the highest variable, so counters come after spectators.
        chart.spectators = spectators.into_iter().map(|axis| chart.add(axis)).collect();
        chart.counters = counters.into_iter().map(|axis| chart.add(axis)).collect();
        for axis in carried {
            chart.add(axis);
        }
        chart
    }

    fn add(&mut self, axis: Axis) -> Reg {
        let backwards = axis[FORM].terms().first().is_some_and(|(_, weight)| weight.is_negative());
        let [form, direction] = if backwards { axis.map(|side| -&side) } else { axis };
        let coordinate = Reg { id: Reg::SCRATCH + self.coordinates.len() as u32, kind: Kind::Int };
        for (reg, value) in &mut self.registers {
            *value = &*value + &Affine::var(coordinate).scale(&direction.coefficient(*reg));
        }
        self.coordinates.insert(coordinate, form);
        coordinate
    }

    /// A coordinate in terms of the registers.
    pub fn form(&self, coordinate: Reg) -> Affine {
        Affine::var(coordinate).substitute(&self.coordinates)
    }

    pub fn enter_constraint(&self, constraint: &Constraint) -> Constraint {
        constraint.substitute(&self.registers)
    }

    pub fn leave_region(&self, region: &Region) -> Option<Region> {
        region.substitute(&self.coordinates)
    }

    /// An operator on the registers, in coordinates.
    pub fn enter(&self, x: &Operator) -> Operator {
        transport(x, &self.registers, &self.coordinates)
    }

    /// An operator in coordinates, on the registers. What lies outside their ranges is dropped.
    pub fn leave(&self, x: &Operator) -> Operator {
        transport(x, &self.coordinates, &self.registers)
    }
}

/// `old` gives each old variable in terms of the new ones, and `new` the reverse.
fn transport(x: &Operator, old: &Substitution, new: &Substitution) -> Operator {
    let natural = |(reg, value): (Reg, Affine)| (reg.kind == Kind::Nat).then_some(Constraint::NonNegative(value));
    Operator::from_pieces(x.pieces().iter().filter_map(|piece| {
        let moved: Substitution = old
            .keys()
            .map(|reg| (*reg, piece.shift.get(reg).map(|by| by.substitute(old)).unwrap_or_default()))
            .collect();
        let shift: Substitution = new.iter().map(|(&reg, form)| (reg, form.substitute(&moved))).collect();
        let rows = old.iter().map(|(&reg, value)| (reg, value.clone()));
        let columns = shift.iter().map(|(&reg, by)| (reg, &Affine::var(reg) + by));
        let constraints = piece.region.constraints().iter().map(|constraint| constraint.substitute(old));
        let region = Region::new(constraints.chain(rows.chain(columns).filter_map(natural)))?;
        Piece::new(shift, region, piece.coefficient.substitute(old)?)
    }))
}
