//! The first phase of the simplex method, exactly: a rational matrix, an algebraic right-hand side, Bland's rule.

use qsym_algebra::{Rational, Scalar, limit};

const MOST_PIVOTS: usize = 400;

/// The basic entries of some x ≥ 0 with row · x = value for each row, if one is found.
pub(super) fn feasible(mut rows: Vec<(Vec<Rational>, Scalar)>) -> Option<Vec<(usize, Scalar)>> {
    let width = rows.first()?.0.len();
    for (row, value) in &mut rows {
        if value.sign()?.is_lt() {
            row.iter_mut().for_each(|entry| *entry = -&*entry);
            *value = -&*value;
        }
    }
    // A column from `width` on is the artificial variable of a row.
    let mut basis: Vec<usize> = (width..width + rows.len()).collect();
    for _ in 0..MOST_PIVOTS {
        limit::poll();
        let artificial = || rows.iter().zip(&basis).filter(|(_, column)| **column >= width).map(|(row, _)| row);
        if artificial().all(|row| row.1.is_zero()) {
            return Some(
                basis
                    .into_iter()
                    .zip(rows)
                    .filter(|(column, _)| *column < width)
                    .map(|(column, row)| (column, row.1))
                    .collect(),
            );
        }
        let entering =
            (0..width).find(|column| artificial().map(|row| row.0[*column].clone()).sum::<Rational>().is_positive())?;
        let mut best: Option<(usize, Scalar)> = None;
        for (index, (row, value)) in rows.iter().enumerate().filter(|(_, row)| row.0[entering].is_positive()) {
            let ratio = value.scale(&row[entering].recip());
            let is_better = match &best {
                Some((other, least)) => (&ratio - least).sign()?.then(basis[index].cmp(&basis[*other])).is_lt(),
                None => true,
            };
            if is_better {
                best = Some((index, ratio));
            }
        }
        let (leaving, ratio) = best?;
        let scale = rows[leaving].0[entering].recip();
        let pivot: Vec<Rational> = rows[leaving].0.iter().map(|entry| entry * &scale).collect();
        for (row, value) in rows.iter_mut().filter(|row| !row.0[entering].is_zero()) {
            let factor = row[entering].clone();
            row.iter_mut().zip(&pivot).filter(|pair| !pair.1.is_zero()).for_each(|(entry, p)| *entry -= p * &factor);
            *value -= ratio.scale(&factor);
        }
        rows[leaving] = (pivot, ratio);
        basis[leaving] = entering;
    }
    None
}
