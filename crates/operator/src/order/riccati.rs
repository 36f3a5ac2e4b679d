//! In floats: the extreme P for which [[P, B], [B†, D − P]] is positive, by cyclic reduction.
//!
//! They exist when the block Toeplitz operator with diagonal D and band B is positive. The results are only proposals.

use qsym_algebra::Complex64;

pub(super) type Dense = Vec<Vec<Complex64>>;

/// Where the operator is only just positive, each round halves the error.
const ROUNDS: usize = 40;
/// Added to the diagonal, whose entries are at most 1, so that a singular one can be inverted.
const SLACK: f64 = 1e-13;

fn build(size: usize, entry: impl Fn(usize, usize) -> Complex64) -> Dense {
    (0..size).map(|r| (0..size).map(|c| entry(r, c)).collect()).collect()
}

fn product(a: &Dense, b: &Dense) -> Dense {
    build(a.len(), |r, c| a[r].iter().zip(b).map(|(x, row)| x * row[c]).sum())
}

/// `None` unless the matrix is positive definite.
fn inverse(matrix: &Dense) -> Option<Dense> {
    let mut result = matrix.clone();
    for k in 0..result.len() {
        let pivot = std::mem::replace(&mut result[k][k], 1.0.into()).re;
        if pivot.is_nan() || pivot <= 0.0 {
            return None;
        }
        result[k].iter_mut().for_each(|entry| *entry /= pivot);
        let pivot_row = result[k].clone();
        for (_, row) in result.iter_mut().enumerate().filter(|(r, _)| *r != k) {
            let factor = std::mem::take(&mut row[k]);
            row.iter_mut().zip(&pivot_row).for_each(|(entry, p)| *entry -= factor * p);
        }
    }
    Some(result)
}

/// The least and the greatest solution.
pub(super) fn extremes(diagonal: &Dense, band: &Dense) -> Option<[Dense; 2]> {
    let size = diagonal.len();
    let mut centre = build(size, |r, c| diagonal[r][c] + if r == c { SLACK } else { 0.0 });
    let (mut least, mut greatest, mut band) = (build(size, |_, _| 0.0.into()), diagonal.clone(), band.clone());
    for _ in 0..ROUNDS {
        if band.iter().flatten().all(|entry| entry.norm() < 1e-15) {
            break;
        }
        let (inverse, adjoint) = (inverse(&centre)?, build(size, |r, c| band[c][r].conj()));
        let damped = product(&band, &inverse);
        let (right, left) = (product(&damped, &adjoint), product(&product(&adjoint, &inverse), &band));
        least = build(size, |r, c| least[r][c] + right[r][c]);
        greatest = build(size, |r, c| greatest[r][c] - left[r][c]);
        centre = build(size, |r, c| centre[r][c] - right[r][c] - left[r][c]);
        band = product(&damped, &band);
    }
    Some([least, greatest])
}
