//! Candidates for the P that makes [[P(n), B(n)], [B(n)†, D(n + 1) − P(n + 1)]] positive. None is trusted.

use super::hermitian::Hermitian;
use super::riccati::{self, Dense};
use qsym_algebra::{Complex64, Matrix, Rational, Scalar};
use qsym_lattice::{ExpPoly, Monomial, Point};
use std::collections::{BTreeMap, BTreeSet};

/// The greatest denominators with which a proposal is rounded.
const DENOMINATORS: [u64; 3] = [16, 1000, 1 << 24];

/// The matrix that multiplies each monomial.
type Terms = BTreeMap<Monomial, Matrix>;

/// D(n) and B(n), monomial by monomial.
pub(super) struct Cells {
    size: usize,
    terms: BTreeMap<Monomial, (Matrix, Matrix)>,
    /// One entry of B(n).
    growth: ExpPoly,
    /// From a cell to the next.
    stride: Point,
}

impl Cells {
    /// From the matrix on two neighbouring cells. `None` if nothing joins them.
    pub fn new(entries: &Hermitian, size: usize, stride: Point) -> Option<Self> {
        let part = |cell: usize| entries.entries.iter().filter(move |(at, _)| at.0 < size && at.1 / size == cell);
        let matrix = |cell: usize, monomial: &Monomial| {
            Matrix::from_entries(size, part(cell).map(|(at, entry)| (at.0, at.1 % size, entry.coefficient(monomial))))
        };
        let monomials: BTreeSet<&Monomial> =
            part(0).chain(part(1)).flat_map(|entry| entry.1.terms()).map(|term| term.0).collect();
        let terms =
            monomials.into_iter().map(|monomial| (monomial.clone(), (matrix(0, monomial), matrix(1, monomial))));
        Some(Self {
            size,
            terms: terms.collect(),
            growth: part(1).max_by_key(|entry| entry.1.degree())?.1.clone(),
            stride,
        })
    }

    /// The solution for the band's leading monomial, growing as the band does; and the sum of those for each
    /// monomial. A solution is taken at `mixture` between the least and the greatest.
    pub fn proposals(&self, mixture: f64) -> Vec<Hermitian> {
        let Some((top, lead)) = self.growth.terms().max_by_key(|term| term.0.degree()) else { return Vec::new() };
        let weight = self.growth.scale(&lead.inv().unwrap_or_default()).re();
        let splits: BTreeMap<&Monomial, Split> =
            self.terms.keys().filter_map(|m| Some((m, self.split(m, mixture)?))).collect();
        let tight = self.tight_modes(top);
        let mut proposals: Vec<Terms> = Vec::new();
        for denominator in DENOMINATORS {
            let solution = |monomial: &Monomial| splits.get(monomial).map(|split| split.rounded(denominator));
            let proportional = solution(top).map(|p| weight.terms().map(|(m, c)| (m.clone(), p.scale(c))).collect());
            let half = Scalar::ratio(1, 2);
            let termwise = self
                .terms
                .iter()
                .map(|(m, (diagonal, _))| (m.clone(), solution(m).unwrap_or_else(|| diagonal.scale(&half))));
            for proposal in proportional.into_iter().chain([termwise.collect()]) {
                let corrected = tight.as_ref().map(|(kernel, turn)| self.corrected(&proposal, kernel, turn));
                for proposal in corrected.into_iter().chain([proposal]) {
                    if !proposals.contains(&proposal) {
                        proposals.push(proposal);
                    }
                }
            }
        }
        proposals.iter().map(functions).collect()
    }

    fn split(&self, monomial: &Monomial, mixture: f64) -> Option<Split> {
        let (diagonal, band) = &self.terms[monomial];
        let floats = |matrix: &Matrix, unit: f64| {
            let row = |r| (0..self.size).map(|c| Some(matrix.get(r, c).to_complex()? / unit)).collect();
            (0..self.size).map(row).collect::<Option<Dense>>()
        };
        let sized =
            (0..self.size).map(|k| diagonal.get(k, k)).filter_map(|value| Some((value.to_complex()?.re, value)));
        let (size, unit) = sized.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|largest| largest.0 > 0.0)?;
        let rate = monomial.exponential_part().evaluate(&self.stride).to_complex()?.norm();
        let [least, greatest] = riccati::extremes(&floats(diagonal, size)?, &floats(band, size * rate.sqrt())?)?;
        let mixed = |(low, high): (Vec<Complex64>, Vec<Complex64>)| {
            low.iter().zip(high).map(|(a, b)| a * (1.0 - mixture) + b * mixture).collect()
        };
        Some(Split { unit: unit.re(), shares: least.into_iter().zip(greatest).map(mixed).collect() })
    }

    /// The vectors v that the monomial's symbol D + z·B + z̄·B† annihilates at some z in {±1, ±i}: the projector on
    /// their span, and a matrix that sends each v to z·v and is zero on the rest.
    fn tight_modes(&self, monomial: &Monomial) -> Option<(Matrix, Matrix)> {
        let (diagonal, band) = &self.terms[monomial];
        let (mut span, mut turn) = (Matrix::zero(self.size), Matrix::zero(self.size));
        for phase in [Scalar::one(), -Scalar::one(), Scalar::i(), -Scalar::i()] {
            let turned = band.scale(&phase);
            let kernel = &Matrix::identity(self.size) - &(diagonal + &turned + turned.adjoint()).support_projector();
            for row in kernel.rows() {
                let mode = Matrix::from_entries(self.size, row.iter().cloned()).adjoint();
                let fresh = &mode - &span * &mode;
                let dual = fresh.adjoint().scale(&(fresh.adjoint() * &fresh).trace().inv().unwrap_or_default());
                turn = &turn + (mode.scale(&phase) - &turn * &mode) * &dual;
                span = &span + fresh * dual;
            }
        }
        (!span.is_zero()).then_some((span, turn))
    }

    /// The blocks must annihilate each such (v, z·v), which fixes P·v = −z·B·v exactly, rational or not.
    fn corrected(&self, proposal: &Terms, kernel: &Matrix, turn: &Matrix) -> Terms {
        let rest = &Matrix::identity(self.size) - kernel;
        let mut corrected: Terms = proposal.iter().map(|(monomial, p)| (monomial.clone(), &rest * p * &rest)).collect();
        for (monomial, (_, band)) in &self.terms {
            let forced = -(band * turn);
            let p = corrected.entry(monomial.clone()).or_insert_with(|| Matrix::zero(self.size));
            *p = &*p + &forced + forced.adjoint() - kernel * &forced;
        }
        corrected
    }
}

fn functions(terms: &Terms) -> Hermitian {
    let mut sum = Hermitian::default();
    for (monomial, matrix) in terms {
        for (r, c, value) in matrix.entries() {
            sum.entries.entry((*r, *c)).or_default().add_term(monomial.clone(), value.clone());
        }
    }
    sum
}

/// One monomial's part of P, as shares of an exact number.
struct Split {
    unit: Scalar,
    shares: Dense,
}

impl Split {
    fn rounded(&self, denominator: u64) -> Matrix {
        let round = |value: f64| Scalar::from(Rational::approximate(value, denominator));
        let entry = |r: usize, c: usize| {
            let mean = (self.shares[r][c] + self.shares[c][r].conj()) / 2.0;
            (round(mean.re) + Scalar::i() * round(mean.im.abs()) * Scalar::from(mean.im.signum() as i64)) * &self.unit
        };
        let size = self.shares.len();
        Matrix::from_rows((0..size).map(|r| (0..size).map(|c| entry(r, c)).collect()).collect())
    }
}
