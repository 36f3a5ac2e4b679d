//! The ansatz for loops with counters: on each cell, polynomials times exponentials times elements of the fibre.

use super::arrangement::Arrangement;
use super::chart::Chart;
use super::fibre::Fibre;
use super::roots::{Spectrum, Wave};
use crate::engine::Stuck;
use crate::loops::{Functional, Path};
use qsym_algebra::{Matrix, Poly, Rational, Scalar, limit};
use qsym_lattice::{Affine, Constraint, ExpPoly, Monomial, Point, Reg, Region};
use qsym_operator::{Block, Coefficient, Operator};
use std::collections::{BTreeMap, BTreeSet};

const MAX_COLUMNS: usize = 6000;
/// Bands couple every unknown to many others, so elimination costs more.
const MAX_BANDED_COLUMNS: usize = 1500;

/// How rich an ansatz is.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Level {
    /// Whether it has the characteristic roots as bases.
    pub roots: bool,
    /// By how much its degree may exceed the source's.
    pub degree: u32,
    /// How many steps from each threshold get values of their own.
    pub margin: i64,
    /// How many steps off the diagonal it reaches.
    pub bands: i64,
}

/// One function of the ansatz, in coordinates.
pub(super) struct Column {
    pub cell: usize,
    pub element: Operator,
    /// The element minus its image under Φ.
    pub defect: Operator,
    /// Whether its dependence on the counters is bounded on every reach.
    pub tame: bool,
    degree: u32,
}

pub(super) struct Ansatz {
    pub chart: Chart,
    pub cells: Vec<Region>,
    /// Regions of the spectators, on each of which the thresholds of the counter lie in one order.
    pub sectors: Vec<Region>,
    /// The simplest first, so that elimination prefers them.
    pub columns: Vec<Column>,
    pub truncated: bool,
    pub degree: u32,
    /// The widest margin that is worth its cost for this kind of loop.
    pub richest: i64,
    pub characteristic: Option<Poly>,
}

/// An exponential part, as a family of functions, and the highest degree of its polynomial.
type Waves = BTreeMap<Vec<ExpPoly>, u32>;

struct Builder<'a> {
    functional: &'a Functional<'a>,
    chart: Chart,
    fibre: Fibre,
    /// The waves that the source and the inner loops bring.
    waves: Waves,
    /// The longest step of a counter.
    step: i64,
}

impl Ansatz {
    /// `None` if the loop has no counter.
    pub fn new(functional: &Functional, source: &Operator, level: Level) -> Result<Option<Self>, Stuck> {
        let motion = functional.motion();
        let survival = functional.survival()?.merged();
        let regions = || source.pieces().iter().chain(survival.pieces()).map(|piece| &piece.region);
        let conditions: Vec<Constraint> =
            motion.conditions().chain(regions().flat_map(Region::constraints)).cloned().collect();
        let mut registers = source.registers();
        registers.extend(survival.registers().iter().chain(&functional.state.registers));
        let (finite, variables): (BTreeSet<Reg>, BTreeSet<Reg>) =
            registers.into_iter().partition(|reg| reg.is_finite());
        let chart = Chart::new(&variables, &conditions, &motion.displacements());
        if chart.counters.is_empty() {
            return Ok(None);
        }
        let changes = motion.paths.iter().flat_map(|path| chart.counters.iter().map(|&t| path.change(&chart.form(t))));
        let step = changes.filter_map(|change| change.as_constant()?.abs().ceil().to_i64()).max().unwrap_or(1).max(1);
        let source = chart.enter(source);
        let offsets = source.pieces().iter().flat_map(|piece| chart.counters.iter().filter_map(|t| piece.shift.get(t)));
        let width = offsets.filter_map(|by| by.as_constant()?.abs().to_i64()).max().unwrap_or(0);
        let bands = width.saturating_add(level.bands.saturating_mul(step)).min(64);

        let mut arrangement = Arrangement::default();
        conditions.iter().for_each(|condition| arrangement.add(&chart.enter_constraint(condition)));
        let (mut moving, mut fixed) = arrangement.split(&chart.counters);
        let inside: Vec<Region> = chart.enter(&survival).pieces().iter().map(|piece| piece.region.clone()).collect();
        let fibre = Fibre::new(&chart, finite.into_iter().collect(), bands);
        let mut builder = Builder { functional, chart, fibre, waves: Waves::from([(vec![ExpPoly::one()], 0)]), step };
        let coarse = moving.cells(&inside);
        builder.close(&source, &coarse, bands)?;

        // The roots are those of each cell of the coarse arrangement.
        let mut own_periods = Arrangement::default();
        motion.conditions().for_each(|condition| own_periods.add(&builder.chart.enter_constraint(condition)));
        let period = own_periods.split(&builder.chart.counters).0.modulus().to_i64().unwrap_or(1);
        let mut spectra: Vec<(Region, Reg, Spectrum)> = Vec::new();
        for &counter in &builder.chart.counters {
            let steps =
                motion.paths.iter().filter_map(|path| path.change(&builder.chart.form(counter)).as_constant().cloned());
            let stride = steps.fold(Rational::zero(), |stride, step| stride.gcd(&step)).numer().max(Rational::one());
            moving.refine(counter, &stride);
            // Cutting the bands off changes the recurrence, and its roots would be those of the cut.
            for cell in coarse.iter().filter(|_| level.roots && !builder.fibre.truncated) {
                if let Some(spectrum) = builder.spectrum(cell, counter, period, bands)? {
                    moving.refine(counter, &Rational::from(spectrum.period as i64));
                    spectra.push((cell.clone(), counter, spectrum));
                }
            }
        }
        let off_diagonal = builder.fibre.truncated || width > 0;
        let margin = (level.margin.saturating_mul(step)).max(if off_diagonal { bands } else { 0 }).min(64);
        if let [counter] = builder.chart.counters[..] {
            moving.add_crossings(counter, 2 * margin + 2 * step.min(16) + 4, &mut fixed);
        }
        moving.widen(margin);
        let mut cells = moving.cells(&inside);
        if level.roots && !builder.fibre.truncated {
            // A short stretch has no room to find roots in, so each of its points gets a value.
            let short = 2 * (builder.clearance(period, bands) as usize).min(32) + 1;
            cells = cells.iter().flat_map(|cell| cell.slices(short)).collect();
        }
        let columns = builder.columns(&cells, &spectra, level.degree)?;
        Ok(Some(Self {
            richest: builder.richest(),
            degree: level.degree,
            sectors: fixed.cells(&inside),
            cells,
            columns,
            truncated: builder.fibre.truncated,
            characteristic: spectra.into_iter().map(|(_, _, spectrum)| spectrum.polynomial).max_by_key(Poly::degree),
            chart: builder.chart,
        }))
    }
}

fn unit() -> Coefficient {
    Block::identity().into()
}

impl Builder<'_> {
    /// An operator in coordinates, cut down to the registers' ranges, and its image under Φ.
    fn apply(&self, x: &Operator) -> Result<(Operator, Operator), Stuck> {
        let x = self.chart.leave(x);
        Ok((self.chart.enter(&x), self.chart.enter(&self.functional.apply(&x)?)))
    }

    /// Grows the fibre until Φ keeps it.
    fn close(&mut self, source: &Operator, cells: &[Region], bands: i64) -> Result<(), Stuck> {
        // On a whole cell the images under the several Φⱼ add up; on one layer of it they lie apart.
        let layer = |cell: &Region, counter: Reg| {
            let at = self.centre(cell, counter, 1, bands)?.remove(&counter).unwrap_or_default();
            cell.with(Constraint::Zero(Affine::var(counter).shifted(&-at)))
        };
        let layers =
            cells.iter().flat_map(|cell| self.chart.counters.iter().filter_map(|&counter| layer(cell, counter)));
        let probes: Vec<Region> = cells.iter().cloned().chain(layers).collect();
        self.include(source);
        let mut done = 0;
        while let Some(element) = self.fibre.elements.get(done).cloned() {
            for cell in &probes {
                let (_, image) = self.apply(&element.spread(cell, &unit()))?;
                self.include(&image);
            }
            done += 1;
        }
        Ok(())
    }

    fn include(&mut self, x: &Operator) {
        self.fibre.include(x);
        for monomial in x.pieces().iter().flat_map(|piece| piece.coefficient.terms().keys()) {
            let Some((own, _)) = monomial.split(|reg| self.chart.counters.contains(&reg)) else { continue };
            let bases = own.bases().iter().map(|(reg, base)| ExpPoly::exponential(base, &Affine::var(*reg)));
            let mut family = vec![bases.fold(ExpPoly::one(), |product, base| &product * &base)];
            for sum in own.sums() {
                let sequences = Wave::Factor(sum.poly.clone()).sequences(&sum.index.linear());
                family = family.iter().flat_map(|f| sequences.iter().map(move |g| f * g)).collect();
            }
            let degree = self.waves.entry(family).or_default();
            *degree = own.degree().max(*degree);
        }
    }

    fn richest(&self) -> i64 {
        let motion = self.functional.motion();
        // A step by a register's value, or a product; not a reset, and not the doing of an inner loop.
        let irregular = |path: &Path, form: &Affine| {
            let (change, solved) = (path.change(form), path.region.solved());
            let varies =
                |value: &Affine| value.as_constant().is_none() && value.registers().all(|reg| reg.id < Reg::SCRATCH);
            varies(&change) && varies(&(&change + &form.substitute(&solved)))
        };
        let forms: Vec<Affine> = self.chart.counters.iter().map(|&counter| self.chart.form(counter)).collect();
        if forms.len() > 1 || motion.paths.iter().any(|path| forms.iter().any(|form| irregular(path, form))) {
            1
        } else if self.fibre.truncated || !self.chart.spectators.is_empty() {
            3
        } else {
            i64::MAX
        }
    }

    /// How far from its thresholds a cell behaves alike at every point.
    fn clearance(&self, period: i64, bands: i64) -> i64 {
        self.step.saturating_add(period).saturating_add(2 * bands)
    }

    /// A point of the cell that is clear of its thresholds along `counter`.
    fn centre(&self, cell: &Region, counter: Reg, period: i64, bands: i64) -> Option<Point> {
        let clearance = Rational::from(self.clearance(period, bands));
        let inner = cell.constraints().iter().filter_map(|constraint| match constraint {
            Constraint::NonNegative(a) => {
                Some(Constraint::NonNegative(a.shifted(&-(&clearance * &a.coefficient(counter).abs()))))
            }
            Constraint::Divisible(a, _) if !a.coefficient(counter).is_zero() => None,
            other => Some(other.clone()),
        });
        Region::new(inner).and_then(|inner| {
            self.chart.enter(&Operator::identity()).restricted(&inner).pieces().first()?.region.sample()
        })
    }

    /// Reads the recurrence along `counter` off the images of single points deep inside the cell.
    fn spectrum(&self, cell: &Region, counter: Reg, period: i64, bands: i64) -> Result<Option<Spectrum>, Stuck> {
        const MAX_SIZE: usize = 96;
        const LONGEST_STEP: i64 = 4096;
        let form = self.chart.form(counter);
        let is_long = |path: &Path| path.change(&form).as_constant().is_some_and(|by| by.abs() > LONGEST_STEP.into());
        if self.functional.motion().paths.iter().any(is_long) {
            return Ok(None);
        }
        let size = self.fibre.elements.len();
        let centre = self.centre(cell, counter, period, bands);
        let Some(centre) = centre.filter(|_| size.saturating_mul(period as usize) <= MAX_SIZE) else { return Ok(None) };
        let start = centre.get(&counter).cloned().unwrap_or_default();
        let mut entries: BTreeMap<i64, Vec<(usize, usize, Scalar)>> = BTreeMap::new();
        for residue in 0..period {
            let at = &start + &Rational::from(residue);
            let Some(slab) = Region::new([Constraint::Zero(Affine::var(counter).shifted(&-&at))]) else { continue };
            for (column, element) in self.fibre.elements.iter().enumerate() {
                let (_, image) = self.apply(&element.spread(&slab, &unit()))?;
                let rows = image
                    .pieces()
                    .iter()
                    .filter_map(|piece| piece.region.solved().get(&counter)?.as_constant().cloned());
                for row in rows.collect::<BTreeSet<Rational>>() {
                    let Some(shift) = (&at - &row).to_i64().filter(|shift| shift.abs() <= self.step) else { continue };
                    let mut point = centre.clone();
                    point.insert(counter, row);
                    let (from, to) = ((residue - shift).rem_euclid(period) as usize * size, residue as usize * size);
                    let weights = self.fibre.express(&image, &point).into_iter();
                    entries
                        .entry(shift)
                        .or_default()
                        .extend(weights.map(|(at, weight)| (from + at, to + column, weight)));
                }
            }
        }
        let symbol =
            entries.into_iter().map(|(shift, entries)| (shift, Matrix::from_entries(size * period as usize, entries)));
        let escapes = self.chart.leave_region(cell).map(|cell| self.functional.motion().escapes(&cell, &form));
        Ok(self
            .functional
            .state
            .roots
            .spectrum((symbol.filter(|(_, m)| !m.is_zero()).collect(), escapes.unwrap_or_default())))
    }

    fn columns(&self, cells: &[Region], spectra: &[(Region, Reg, Spectrum)], extra: u32) -> Result<Vec<Column>, Stuck> {
        let mut functions = Vec::new();
        for (at, cell) in cells.iter().enumerate() {
            let solved = cell.solved();
            let free: Vec<Reg> = self.chart.counters.iter().copied().filter(|t| !solved.contains_key(t)).collect();
            let mut waves: Waves = self.waves.iter().map(|(family, degree)| (family.clone(), degree + extra)).collect();
            for (_, counter, spectrum) in spectra.iter().filter(|(coarse, _, _)| coarse.intersect(cell).is_some()) {
                for (wave, _) in &spectrum.waves {
                    waves.entry(wave.sequences(&Affine::var(*counter))).or_insert(extra - 1);
                }
            }
            let mut distinct = BTreeSet::new();
            for (family, degree) in waves {
                for wave in family.iter().filter(|wave| wave.registers().into_iter().all(|reg| free.contains(&reg))) {
                    distinct.extend(
                        monomials(&free, degree)
                            .into_iter()
                            .map(|m| (m.degree(), wave * &ExpPoly::term(m, Scalar::one()))),
                    );
                }
            }
            functions.extend(distinct.into_iter().map(|(degree, function)| (at, degree, function)));
        }
        let room = if self.fibre.truncated { MAX_BANDED_COLUMNS } else { MAX_COLUMNS };
        if functions.len().saturating_mul(self.fibre.elements.len()) > room {
            limit::exceed(format!("an ansatz for it would have more than {room} unknowns"));
        }
        let mut columns = Vec::new();
        for (cell, degree, function) in functions {
            let motion = self.functional.motion();
            let tame =
                motion.confined || motion.is_bounded(&self.chart.leave(&Operator::diagonal(&cells[cell], &function)));
            for element in &self.fibre.elements {
                let (element, image) = self.apply(&element.spread(&cells[cell], &Coefficient::from(&function)))?;
                columns.extend((!element.is_empty()).then(|| Column {
                    cell,
                    defect: &element - &image,
                    element,
                    tame,
                    degree,
                }));
            }
        }
        columns.sort_by_key(|column| (!column.tame, column.degree));
        Ok(columns)
    }
}

/// All monomials in the variables up to a total degree.
pub(super) fn monomials(variables: &[Reg], degree: u32) -> Vec<Monomial> {
    variables.iter().fold(vec![Monomial::one()], |lower, &reg| {
        let raised =
            |m: &Monomial, power: u32| if power == 0 { m.clone() } else { m.times(&Monomial::power(reg, power)) };
        lower.iter().flat_map(|m| (0..=degree - m.degree()).map(move |power| raised(m, power))).collect()
    })
}
