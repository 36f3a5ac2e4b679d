//! The characteristic polynomial of a recurrence Xₙ = ∑ Φⱼ(Xₙ₊ⱼ), and the sequences that its roots give.

use qsym_algebra::{Matrix, Poly, Rational, Scalar, Span, SparseVector, conditions, limit};
use qsym_lattice::{Affine, ExpPoly};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::f64::consts::TAU;

/// Floats only choose among roots; a wrong choice costs the answer and no more.
const TOLERANCE: f64 = 1e-9;
/// The largest extension that the roots of one factor may need.
const MAX_FIELD: usize = 12;

/// One solution of a recurrence, or all those of one irreducible factor.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Wave {
    Base(Scalar),
    /// Its splitting field is soon out of reach, so its roots stay together, in power sums.
    Factor(Poly),
}

impl Wave {
    pub fn sequences(&self, index: &Affine) -> Vec<ExpPoly> {
        match self {
            Self::Base(base) => vec![ExpPoly::exponential(base, index)],
            Self::Factor(factor) => {
                let offsets = 0..factor.degree().unwrap_or(0) as i64;
                offsets.map(|offset| ExpPoly::power_sum(factor, &index.shifted(&offset.into()))).collect()
            }
        }
    }
}

/// On each residue class modulo `period`, the solutions are these waves times polynomials of degree below the
/// multiplicity.
#[derive(Clone, Debug)]
pub(super) struct Spectrum {
    pub polynomial: Poly,
    pub period: usize,
    pub waves: Vec<(Wave, usize)>,
}

/// The matrices Φⱼ, and whether a run can escape upwards and downwards.
type Recurrence = (BTreeMap<i64, Matrix>, (bool, bool));

#[derive(Default)]
pub(crate) struct Roots(RefCell<FxHashMap<Recurrence, Option<Spectrum>>>);

impl Roots {
    /// Roots that grow in a direction in which the run can escape are left out: the least solution has none.
    pub(super) fn spectrum(&self, recurrence: Recurrence) -> Option<Spectrum> {
        if let Some(known) = self.0.borrow().get(&recurrence) {
            return known.clone();
        }
        let spectrum = limit::catch(|| spectrum(&recurrence.0, recurrence.1)).ok().flatten();
        limit::poll();
        self.0.borrow_mut().insert(recurrence, spectrum.clone());
        spectrum
    }
}

fn common_divisor(values: impl Iterator<Item = i64>) -> i64 {
    values.fold(Rational::zero(), |divisor, value| divisor.gcd(&value.into())).to_i64().unwrap_or(1).max(1)
}

fn spectrum(symbol: &BTreeMap<i64, Matrix>, escapes: (bool, bool)) -> Option<Spectrum> {
    let stride = common_divisor(symbol.keys().copied());
    let polynomial =
        conditions::quietly(|| determinant(&symbol.iter().map(|(shift, matrix)| (shift / stride, matrix)).collect()))?;
    let present = polynomial.coefficients().iter().enumerate().filter(|(_, weight)| !weight.is_zero());
    let exponents: Vec<usize> = present.map(|(exponent, _)| exponent).collect();
    let lowest = *exponents.first()?;
    let gap = common_divisor(exponents.iter().map(|exponent| (exponent - lowest) as i64)) as usize;
    let polynomial = Poly::new(polynomial.coefficients()[lowest..].iter().step_by(gap).cloned().collect()).monic();
    let period = gap * stride as usize;
    let mut waves = Vec::new();
    for (factor, multiplicity) in polynomial.factor() {
        let found = limit::catch(|| factor_waves(&factor, period, escapes)).ok().flatten();
        waves.extend(found.into_iter().flatten().map(|wave| (wave, multiplicity)));
    }
    Some(Spectrum { polynomial: inflated(&polynomial, period), period, waves })
}

/// p(z^period).
fn inflated(polynomial: &Poly, period: usize) -> Poly {
    let mut coefficients = vec![Scalar::zero(); polynomial.degree().unwrap_or(0) * period + 1];
    coefficients.iter_mut().step_by(period).zip(polynomial.coefficients()).for_each(|(slot, c)| *slot = c.clone());
    Poly::new(coefficients)
}

/// The waves of one factor of the polynomial in z^period.
fn factor_waves(factor: &Poly, period: usize, (up, down): (bool, bool)) -> Option<Vec<Wave>> {
    let degree = factor.degree()?;
    let roots = if let Some(approximate) = factor.approximate_roots() {
        let admitted = |modulus: f64| !(up && modulus > 1.0 + TOLERANCE || down && modulus < 1.0 - TOLERANCE);
        let turns = |angle: f64| {
            Some(Rational::approximate(angle / TAU, 240)).filter(|t| (t.to_f64() - angle / TAU).abs() < TOLERANCE)
        };
        let of_unity =
            approximate.iter().map(|root| turns(root.arg()).filter(|_| (root.norm() - 1.0).abs() < TOLERANCE));
        match of_unity.collect::<Option<Vec<Rational>>>() {
            Some(turns) => turns.iter().map(Scalar::root_of_unity).collect(),
            None if degree > 2 && approximate.iter().all(|root| admitted(root.norm())) => {
                return Some(vec![Wave::Factor(inflated(factor, period))]);
            }
            None => {
                let wanted = approximate.iter().filter(|root| admitted(root.norm())).count();
                let field = (0..wanted).fold(1usize, |field, taken| field.saturating_mul(degree - taken));
                (field <= MAX_FIELD).then(|| factor.roots_where(|root| admitted(root.norm())))??
            }
        }
    } else if degree > 2 && !up && !down {
        return Some(vec![Wave::Factor(inflated(factor, period))]);
    } else {
        let admitted = |root: &Scalar| {
            let size = || (root.norm_sqr() - Scalar::one()).sign();
            !(up && size() == Some(Ordering::Greater) || down && size() == Some(Ordering::Less))
        };
        factor.roots()?.into_iter().filter(admitted).collect::<Vec<Scalar>>()
    };
    roots.iter().map(|root| root.pow(&Rational::new(1, period as i64)).map(Wave::Base)).collect()
}

/// det(1 − ∑ zʲΦⱼ) up to a power of z, leaving out the eigenvalues that are 1 for every z: those are traps.
fn determinant(symbol: &BTreeMap<i64, &Matrix>) -> Option<Poly> {
    const MAX_SAMPLES: i64 = 400;
    let size = symbol.values().next()?.dim();
    let (least, greatest) = (*symbol.keys().next()?.min(&0), *symbol.keys().next_back()?.max(&0));
    let count = (greatest - least).checked_mul(size as i64).filter(|&count| count < MAX_SAMPLES)? + 1;
    let one = Poly::new(vec![Scalar::from(-1), Scalar::one()]);
    let mut samples = Vec::new();
    for at in 0..count {
        limit::poll();
        let z = Rational::from(if at % 2 == 0 { at / 2 + 2 } else { -(at / 2 + 1) });
        let terms = symbol.iter().map(|(&shift, matrix)| matrix.scale(&z.pow(shift).into()));
        let polynomial = characteristic(&terms.fold(Matrix::zero(size), |sum, term| &sum + &term));
        samples.push((z.clone(), polynomial.scale(&z.pow(-least * size as i64).into())));
    }
    while samples.iter().all(|(_, polynomial)| polynomial.evaluate(&Scalar::one()).is_zero()) {
        samples.iter_mut().for_each(|(_, polynomial)| *polynomial = polynomial.div_rem(&one).0);
    }
    let values: Vec<(Scalar, Scalar)> =
        samples.into_iter().map(|(z, p)| (z.into(), p.evaluate(&Scalar::one()))).collect();
    Some(Poly::interpolate(&values))
}

/// The characteristic polynomial, as the product of the relations that end each Krylov chain.
fn characteristic(matrix: &Matrix) -> Poly {
    let mut span = Span::new();
    let mut product = Poly::new(vec![Scalar::one()]);
    let mut inserted = 0;
    for start in 0..matrix.dim() {
        let first = inserted;
        let mut vector: SparseVector = vec![(start, Scalar::one())];
        let relation = loop {
            inserted += 1;
            if let Some(relation) = span.insert(vector.clone()) {
                break relation;
            }
            let mut image: BTreeMap<usize, Scalar> = BTreeMap::new();
            for (row, weight) in &vector {
                matrix
                    .row(*row)
                    .iter()
                    .for_each(|(_, column, value)| *image.entry(*column).or_default() += weight * value);
            }
            vector = image.into_iter().filter(|(_, value)| !value.is_zero()).collect();
        };
        let mut coefficients = vec![Scalar::zero(); inserted - 1 - first];
        relation.into_iter().filter(|(at, _)| *at >= first).for_each(|(at, weight)| coefficients[at - first] = -weight);
        coefficients.push(Scalar::one());
        product = &product * &Poly::new(coefficients);
    }
    product
}
