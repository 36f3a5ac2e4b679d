//! The least and greatest value of an operator, in floats. They are only for the eye.

use qsym_algebra::{Complex64, Matrix};
use qsym_operator::{Operator, dimension};

const LARGEST_SPECTRUM: usize = 1 << 12;
const LANCZOS_STEPS: usize = 200;

/// The extreme eigenvalues of an operator on finite registers, or else its extremes on the basis states of one counter
/// outside which it is constant.
pub(super) fn extremes(x: &Operator) -> Option<(f64, f64)> {
    let Some(block) = x.as_block() else { return along_counter(x) };
    let registers = block.registers();
    let fits = registers.len() <= 12 && dimension(&registers) <= LARGEST_SPECTRUM;
    spectrum(&fits.then(|| block.matrix(&registers))?)
}

fn along_counter(x: &Operator) -> Option<(f64, f64)> {
    const LONGEST: usize = 1 << 20;
    let counter = Vec::from_iter(x.variables());
    let [counter] = counter[..] else { return None };
    let (mut least, mut greatest) = (f64::INFINITY, f64::NEG_INFINITY);
    for piece in x.disjoint().pieces() {
        let function = piece.coefficient.as_function().filter(|_| piece.shift.is_empty())?;
        let points = match function.as_constant() {
            Some(_) => vec![piece.region.sample()?],
            None => piece.region.points(&[counter], LONGEST)?,
        };
        // Each term is sign·exp(size + n·rate)·nᵈ, which stays in range when its factors do not.
        let terms = function.terms().map(|(monomial, weight)| {
            let weight = weight.as_rational().filter(|_| monomial.sums().is_empty())?;
            let base = monomial.bases().first().map_or(Some(1.0), |(_, base)| Some(base.as_rational()?.to_f64()))?;
            let shift = weight.numer().bits() as i64 - weight.denom().bits() as i64;
            let mantissa = (weight * &qsym_algebra::Rational::from(2).pow(-shift)).to_f64();
            Some((mantissa, shift as f64, base, monomial.degree() as i32))
        });
        let terms: Vec<(f64, f64, f64, i32)> = terms.collect::<Option<_>>()?;
        for point in points {
            let n = point.get(&counter).map_or(0.0, |value| value.to_f64());
            let term = |&(mantissa, shift, base, degree): &(f64, f64, f64, i32)| {
                mantissa * (shift + n * base.abs().log2()).exp2() * base.signum().powf(n) * n.powi(degree)
            };
            let value: f64 = terms.iter().map(term).sum();
            (least, greatest) = (least.min(value), greatest.max(value));
        }
    }
    let covered =
        Operator::sum(x.disjoint().pieces().iter().map(|piece| Operator::identity().restricted(&piece.region)));
    if !covered.equals(&Operator::identity()) {
        (least, greatest) = (least.min(0.0), greatest.max(0.0));
    }
    (least.is_finite() && greatest.is_finite()).then_some((least, greatest))
}

/// The least and greatest eigenvalue of a Hermitian matrix, by Lanczos's method.
fn spectrum(matrix: &Matrix) -> Option<(f64, f64)> {
    let entries = matrix.entries().iter().map(|(row, column, entry)| Some((*row, *column, entry.to_complex()?)));
    let entries: Vec<(usize, usize, Complex64)> = entries.collect::<Option<_>>()?;
    let dot = |a: &[Complex64], b: &[Complex64]| a.iter().zip(b).map(|(a, b)| a.conj() * b).sum::<Complex64>();
    let mut next: Vec<Complex64> = (1..=matrix.dim()).map(|k| Complex64::cis((k * k) as f64)).collect();
    let (mut basis, mut tridiagonal) = (Vec::<Vec<Complex64>>::new(), Vec::new());
    let radius = entries.iter().map(|(.., entry)| entry.norm()).sum::<f64>();
    while basis.len() < LANCZOS_STEPS.min(matrix.dim()) {
        let length = dot(&next, &next).re.sqrt();
        if !basis.is_empty() && length <= 1e-13 * radius {
            break;
        }
        let vector: Vec<Complex64> = next.iter().map(|entry| entry / length).collect();
        next.fill(Complex64::ZERO);
        entries.iter().for_each(|&(row, column, entry)| next[row] += entry * vector[column]);
        tridiagonal.push((dot(&vector, &next).re, if basis.is_empty() { 0.0 } else { length }));
        basis.push(vector);
        for earlier in basis.iter().rev().chain(&basis) {
            let overlap = dot(earlier, &next);
            next.iter_mut().zip(earlier).for_each(|(entry, earlier)| *entry -= overlap * earlier);
        }
    }
    let below = |x: f64| {
        let pivots = tridiagonal.iter().scan(1.0, |pivot: &mut f64, (diagonal, beside): &(f64, f64)| {
            *pivot = diagonal - x - beside * beside / if *pivot == 0.0 { f64::MIN_POSITIVE } else { *pivot };
            Some(*pivot)
        });
        pivots.filter(|pivot| *pivot < 0.0).count()
    };
    let eigenvalue = |index: usize| {
        let halve = |(low, high): (f64, f64), _| match f64::midpoint(low, high) {
            middle if below(middle) > index => (low, middle),
            middle => (middle, high),
        };
        let value = (0..100).fold((-radius, radius), halve).1;
        if value.abs() < 1e-13 * radius { 0.0 } else { value }
    };
    Some((eigenvalue(0), eigenvalue(tridiagonal.len() - 1)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use qsym_algebra::Scalar;

    #[test]
    fn a_path_has_its_known_spectrum() {
        let edges = (0..29).flat_map(|k| [(k, k + 1, Scalar::one()), (k + 1, k, Scalar::one())]);
        let (least, greatest) = spectrum(&Matrix::from_entries(30, edges)).unwrap();
        let expected = 2.0 * (std::f64::consts::PI / 31.0).cos();
        assert!((greatest - expected).abs() < 1e-9 && (least + expected).abs() < 1e-9);
    }
}
