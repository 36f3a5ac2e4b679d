//! The cells on which an ansatz has one formula each: linear forms, cut at thresholds and into residue classes.

use qsym_algebra::{Rational, limit};
use qsym_lattice::{Affine, Constraint, Reg, Region};
use std::collections::{BTreeMap, BTreeSet};

const MAX_CELLS: usize = 4096;

#[derive(Clone)]
struct Cuts {
    /// A cut c separates the values below c from the others.
    at: BTreeSet<Rational>,
    modulus: Rational,
}

impl Default for Cuts {
    fn default() -> Self {
        Self { at: BTreeSet::new(), modulus: Rational::one() }
    }
}

#[derive(Clone, Default)]
pub(super) struct Arrangement {
    forms: BTreeMap<Affine, Cuts>,
}

impl Arrangement {
    pub fn add(&mut self, constraint: &Constraint) {
        let affine = constraint.affine();
        if affine.as_constant().is_some() {
            return;
        }
        let (form, factor) = affine.primitive();
        let root = -(affine.offset() / &factor);
        let cuts = self.forms.entry(form).or_default();
        match constraint {
            Constraint::Divisible(_, modulus) => cuts.modulus = cuts.modulus.lcm(&(modulus / &factor).abs().numer()),
            Constraint::NonNegative(_) if factor.is_positive() => cuts.at.extend([root.ceil()]),
            Constraint::NonNegative(_) => cuts.at.extend([root.floor() + Rational::one()]),
            Constraint::Zero(_) => cuts.at.extend([root.ceil(), root.floor() + Rational::one()]),
        }
    }

    /// The forms that use a counter, and the others.
    pub fn split(self, counters: &[Reg]) -> (Self, Self) {
        let moves = |form: &Affine| form.registers().any(|reg| counters.contains(&reg));
        let (moving, fixed) = self.forms.into_iter().partition(|(form, _)| moves(form));
        (Self { forms: moving }, Self { forms: fixed })
    }

    /// The least common multiple of the moduli.
    pub fn modulus(&self) -> Rational {
        self.forms.values().fold(Rational::one(), |modulus, cuts| modulus.lcm(&cuts.modulus))
    }

    /// Sets each value within `margin` of a cut apart.
    pub fn widen(&mut self, margin: i64) {
        for cuts in self.forms.values_mut() {
            cuts.at =
                cuts.at.iter().flat_map(|cut| (-margin..=margin).map(move |by| cut + &Rational::from(by))).collect();
        }
    }

    /// Cuts each form by the residue of the counter's contribution to it.
    pub fn refine(&mut self, counter: Reg, period: &Rational) {
        for (form, cuts) in &mut self.forms {
            let weight = form.coefficient(counter).abs();
            if !weight.is_zero() {
                cuts.modulus = cuts.modulus.lcm(&(period * &weight));
            }
        }
    }

    /// Adds to `spectators` the cuts at which two of these forms' thresholds come within `window` of each other
    /// along the counter, so that the order of all thresholds is fixed on each cell.
    pub fn add_crossings(&self, counter: Reg, window: i64, spectators: &mut Self) {
        for (at, (first, own)) in self.forms.iter().enumerate() {
            for (second, other) in self.forms.iter().take(at) {
                let (a, b) = (first.coefficient(counter), second.coefficient(counter));
                let gap = &first.scale(&b) - &second.scale(&a);
                let reach = window.saturating_mul((&a * &b).abs().to_i64().unwrap_or(1)).min(64);
                for centre in own.at.iter().flat_map(|c| other.at.iter().map(|d| c * &b - d * &a).collect::<Vec<_>>()) {
                    for by in -reach..=reach {
                        spectators.add(&Constraint::NonNegative(gap.shifted(&(Rational::from(by) - &centre))));
                    }
                }
                let modulus = (&own.modulus * &b).abs().lcm(&(&other.modulus * &a).abs());
                spectators.add(&Constraint::Divisible(gap, modulus));
            }
        }
    }

    /// The cells that meet `region`. They are not cut down to it.
    pub fn cells(&self, meeting: &[Region]) -> Vec<Region> {
        let meets = |cell: &Region| meeting.iter().any(|region| region.intersect(cell).is_some());
        let mut cells = vec![Region::all()];
        for (form, cuts) in &self.forms {
            let ends: Vec<Option<&Rational>> =
                [None].into_iter().chain(cuts.at.iter().map(Some)).chain([None]).collect();
            let intervals = ends.windows(2).map(|ends| {
                let from = ends[0].map(|cut| Constraint::NonNegative(form.shifted(&-cut)));
                let below = ends[1].map(|cut| Constraint::NonNegative((-form).shifted(&(cut - &Rational::one()))));
                from.into_iter().chain(below).collect()
            });
            cells = refined(&cells, intervals.collect(), &meets);
        }
        for (form, cuts) in self.forms.iter().filter(|(_, cuts)| !cuts.modulus.is_one()) {
            let count = cuts.modulus.to_i64().filter(|&count| count <= MAX_CELLS as i64).unwrap_or_else(|| too_many());
            let class =
                |residue: i64| Constraint::Divisible(form.shifted(&Rational::from(-residue)), cuts.modulus.clone());
            cells = refined(&cells, (0..count).map(|residue| vec![class(residue)]).collect(), &meets);
        }
        cells
    }
}

fn too_many() -> ! {
    limit::exceed(format!("its conditions cut the integer registers into more than {MAX_CELLS} cases"))
}

fn refined(cells: &[Region], cases: Vec<Vec<Constraint>>, keep: &impl Fn(&Region) -> bool) -> Vec<Region> {
    let mut finer = Vec::new();
    for cell in cells {
        limit::poll();
        let parts = cases.iter().filter_map(|case| Region::new(cell.constraints().iter().chain(case).cloned()));
        finer.extend(parts.filter(keep));
        if finer.len() > MAX_CELLS {
            too_many();
        }
    }
    finer
}
