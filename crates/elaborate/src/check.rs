//! The checks on gates and measurements. Each failure names basis states that show it.

use crate::error::{Error, Result, basis_state, error, number};
use crate::value::arrow::point_of;
use qsym_algebra::{Rational, Scalar};
use qsym_lattice::{Point, Reg, Region};
use qsym_operator::Operator;
use qsym_program::LinearMap;
use qsym_syntax::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Demand {
    Unitary,
    /// A partial isometry.
    Isometry,
}

pub struct Verified {
    /// Together they hold every basis state that is not wholly in the domain.
    pub outside: Vec<Region>,
    pub is_unitary: bool,
}

/// What is being checked, for messages.
pub struct Subject<'a> {
    pub title: &'a str,
    pub registers: &'a [Reg],
    pub span: Span,
    /// Whether it is written with decimals, which may be roundings.
    pub has_decimals: bool,
}

const DECIMALS: &str = "a decimal is the exact fraction that it spells: write `1/sqrt(2)`, not `0.707`";

impl Subject<'_> {
    pub fn state(&self, point: &Point) -> String {
        basis_state(
            &self.registers.iter().map(|reg| point.get(reg).cloned().unwrap_or_default()).collect::<Vec<Rational>>(),
        )
    }

    fn error(&self, code: &'static str, message: String, help: &str) -> Error {
        error(code, message, self.span).help(if self.has_decimals { DECIMALS } else { help })
    }

    pub fn collision(&self, first: &Point, second: &Point) -> Error {
        let message =
            format!("{} sends {} and {} to the same state", self.title, self.state(first), self.state(second));
        error("qsym::not_injective", message, self.span).help(REVERSIBLE)
    }

    pub fn gate(&self, map: &LinearMap, demand: Demand) -> Result<Verified> {
        let adjoint = Operator::adjoint_of(map);
        let gate = adjoint.adjoint();
        let gram = (&adjoint * &gate).simplified();
        let missing = (&Operator::identity() - &gram).simplified();
        if missing.is_zero() {
            // On finite registers an isometry is onto.
            let unreached = match self.registers.iter().all(|reg| reg.is_finite()) {
                true => Operator::zero(),
                false => &Operator::identity() - &(&gate * &adjoint),
            };
            let is_unitary = unreached.is_zero();
            if demand == Demand::Unitary && !is_unitary {
                let missed = witness(&unreached, true).map_or("some states".to_owned(), |(row, _)| self.state(&row));
                let message = format!("{} is not onto: no input is sent to {missed}", self.title);
                return Err(error("qsym::not_onto", message, self.span)
                    .help("declare it with `isometry`, which need not be onto"));
            }
            return Ok(Verified { outside: Vec::new(), is_unitary });
        }
        let defect = &gram * &missing;
        let is_partial_isometry = defect.is_zero();
        if is_partial_isometry && demand == Demand::Isometry {
            return Ok(Verified { outside: support(&missing), is_unitary: false });
        }
        Err(self.not_isometric(
            &gram,
            if is_partial_isometry { &missing } else { &defect },
            is_partial_isometry,
            demand,
        ))
    }

    fn not_isometric(&self, gram: &Operator, defect: &Operator, is_partial: bool, demand: Demand) -> Error {
        let (code, what) = match demand {
            Demand::Unitary => ("qsym::not_unitary", "unitary"),
            Demand::Isometry => ("qsym::not_isometry", "an isometry"),
        };
        let fails = format!("{} is not {what}", self.title);
        let Some((row, column)) = witness(defect, false) else {
            return self.error(code, format!("cannot show that {} is {what}", self.title), "U†U must be the identity");
        };
        let norm = gram.entry(&row, &row);
        let partner = [column]
            .into_iter()
            .chain(neighbours(gram, &row))
            .find(|other| *other != row && !gram.entry(&row, other).is_zero());
        match partner.filter(|_| norm.is_one() || is_partial) {
            Some(other)
                if demand == Demand::Isometry
                    && gram.entry(&row, &other).norm_sqr().is_one()
                    && gram.entry(&other, &other).is_one() =>
            {
                self.collision(&row, &other)
            }
            Some(other) => {
                let message = format!(
                    "{fails}: the images of {} and {} are not orthogonal",
                    self.state(&row),
                    self.state(&other)
                );
                self.error(code, message, "the images of the basis states must be orthonormal: check the signs")
            }
            None if norm.is_zero() => {
                let help = "say what it does there, or declare it with `isometry`, which aborts outside its domain";
                self.error(code, format!("{fails}: it is not defined on {}", self.state(&row)), help)
            }
            None => {
                let message = format!("{fails}: the image of {} has squared norm {}", self.state(&row), number(&norm));
                self.error(
                    code,
                    message,
                    "each basis state must go to a unit vector: is a factor such as `1/sqrt(2)` missing?",
                )
            }
        }
    }

    pub fn measurement(&self, maps: &[LinearMap]) -> Result<()> {
        let effects = maps.iter().map(Operator::adjoint_of).map(|adjoint| &adjoint * &adjoint.adjoint());
        let total = Operator::sum(effects);
        let missing = &Operator::identity() - &total;
        if missing.is_zero() {
            return Ok(());
        }
        let message = match (witness(&missing, true), witness(&missing, false)) {
            (Some((state, _)), _) => {
                let sum = number(&total.entry(&state, &state));
                format!("{} is not complete: on {} its probabilities add up to {sum}", self.title, self.state(&state))
            }
            (_, Some((row, column))) => {
                let states = format!("{} and {}", self.state(&row), self.state(&column));
                format!(
                    "{} is not complete: on a superposition of {states} its probabilities do not add up to 1",
                    self.title
                )
            }
            _ => format!("cannot show that {} is complete", self.title),
        };
        Err(self.error(
            "qsym::incomplete_measurement",
            message,
            "the sum of `adj(M) * M` over its operators must be `I`",
        ))
    }

    pub fn unit_vector(&self, amplitudes: &[(Vec<Rational>, Scalar)]) -> Result<()> {
        let norm: Scalar = amplitudes.iter().map(|(_, amplitude)| amplitude.norm_sqr()).sum();
        if norm.is_one() {
            return Ok(());
        }
        let help = match norm.to_string() {
            _ if norm.is_zero() => "its amplitudes cancel".to_owned(),
            exact if exact.len() <= 40 => format!("divide it by `sqrt({exact})`"),
            _ => "divide it by its norm".to_owned(),
        };
        Err(self.error(
            "qsym::not_normalised",
            format!("{} has squared norm {}, not 1", self.title, number(&norm)),
            &help,
        ))
    }
}

pub const REVERSIBLE: &str = "a gate is reversible: keep what tells the inputs apart in another register";

/// A row and a column, on the diagonal if that is asked, at which the operator is not zero.
pub fn witness(operator: &Operator, diagonal: bool) -> Option<(Point, Point)> {
    positions(operator).find(|(row, column)| (!diagonal || row == column) && !operator.entry(row, column).is_zero())
}

/// A few positions from each piece, with every register of the operator listed.
fn positions(operator: &Operator) -> impl Iterator<Item = (Point, Point)> {
    let (finite, variables) = (operator.finite_registers(), operator.variables());
    let mut found = Vec::new();
    for piece in operator.merged().pieces().iter().take(64) {
        let entries = piece.coefficient.entries(&finite);
        let mut sample: Point = variables.iter().map(|reg| (*reg, Rational::zero())).collect();
        sample.extend(piece.region.sample().unwrap_or_default());
        // A coefficient may vanish at the sample itself.
        let nearby = variables.iter().flat_map(|reg| [1, -1, 2, -2, 3].map(|step| (*reg, Rational::from(step))));
        let moved = nearby.map(|(reg, step)| sample.clone().into_iter().chain([(reg, &sample[&reg] + step)]).collect());
        for point in [sample.clone()].into_iter().chain(moved).filter(|point| piece.region.contains(point)) {
            let mut image = point.clone();
            image.extend(piece.column().iter().map(|(reg, value)| (*reg, value.evaluate(&point))));
            let with = |point: &Point, row: usize| point.clone().into_iter().chain(point_of(&finite, row)).collect();
            found.extend(entries.keys().take(64).map(|(row, column)| (with(&point, *row), with(&image, *column))));
        }
    }
    found.into_iter()
}

/// The columns that may hold an entry in `row`.
fn neighbours(operator: &Operator, row: &Point) -> Vec<Point> {
    let finite = operator.finite_registers();
    let mut columns = Vec::new();
    for piece in operator.pieces().iter().filter(|piece| piece.region.contains(row)) {
        let mut image = row.clone();
        image.extend(piece.column().iter().map(|(reg, value)| (*reg, value.evaluate(row))));
        let in_row = |entry: &&(usize, usize)| {
            point_of(&finite, entry.0).iter().all(|(reg, v)| row.get(reg).is_none_or(|own| own == v))
        };
        let entries = piece.coefficient.entries(&finite);
        columns.extend(
            entries
                .keys()
                .filter(in_row)
                .map(|entry| image.clone().into_iter().chain(point_of(&finite, entry.1)).collect()),
        );
    }
    columns
}

/// Regions, with finite registers as variables, that hold every nonzero row.
fn support(operator: &Operator) -> Vec<Region> {
    let mut regions = Vec::new();
    for piece in operator.merged().pieces() {
        let finite = piece.coefficient.finite_registers();
        let mut rows: Vec<usize> = piece.coefficient.entries(&finite).into_keys().map(|(row, _)| row).collect();
        rows.dedup();
        regions
            .extend(rows.into_iter().filter_map(|row| piece.region.intersect(&Region::at(&point_of(&finite, row))?)));
    }
    regions
}
