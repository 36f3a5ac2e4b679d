//! Small semidefinite programs in floating point, by Newton's method on the log-determinant barrier.

use qsym_algebra::{Complex64, limit};

/// Unknowns stay inside this, so that a direction that costs nothing does not run away.
const RADIUS: f64 = 1e6;
/// The price of violating the constraints by 1.
const PENALTY: f64 = 1e7;
const FEASIBLE: f64 = 1e-7;

/// A dense square matrix, row by row.
pub(super) type Dense = Vec<Complex64>;

/// `constant` + ∑ uⱼ · `terms`ⱼ ⊒ 0, for Hermitian matrices of this size.
pub(super) struct Inequality {
    pub size: usize,
    pub constant: Dense,
    pub terms: Vec<(usize, Dense)>,
}

/// The lower Cholesky factor, if the matrix is positive definite.
fn cholesky(mut a: Dense, n: usize) -> Option<Dense> {
    for j in 0..n {
        let pivot = a[j * n + j].re - (0..j).map(|k| a[j * n + k].norm_sqr()).sum::<f64>();
        let root = (pivot > 0.0).then(|| pivot.sqrt())?;
        a[j * n + j] = root.into();
        for i in j + 1..n {
            a[i * n + j] =
                (a[i * n + j] - (0..j).map(|k| a[i * n + k] * a[j * n + k].conj()).sum::<Complex64>()) / root;
        }
    }
    Some(a)
}

/// (L⁻¹ B)†.
fn solve_and_flip(l: &Dense, b: &Dense, n: usize) -> Dense {
    let mut x = vec![Complex64::default(); n * n];
    for column in 0..n {
        for row in 0..n {
            let known: Complex64 = (0..row).map(|k| l[row * n + k].conj() * x[column * n + k]).sum();
            x[column * n + row] = (b[row * n + column].conj() - known) / l[row * n + row].re;
        }
    }
    x
}

impl Inequality {
    /// Scaled to entries of at most 1, and eased by the last unknown times I.
    fn eased(&self, slack: usize) -> Self {
        let entries = self.terms.iter().flat_map(|(_, term)| term).chain(&self.constant);
        let scale = 1.0 / entries.map(|entry| entry.norm()).fold(f64::MIN_POSITIVE, f64::max);
        let scaled = |matrix: &Dense| matrix.iter().map(|entry| entry * scale).collect::<Dense>();
        let identity = (0..self.size * self.size).map(|at| f64::from(at % (self.size + 1) == 0).into()).collect();
        let terms = self.terms.iter().map(|(unknown, term)| (*unknown, scaled(term))).chain([(slack, identity)]);
        Self { size: self.size, constant: scaled(&self.constant), terms: terms.collect() }
    }

    fn factor(&self, u: &[f64]) -> Option<Dense> {
        let mut value = self.constant.clone();
        for (unknown, term) in &self.terms {
            value.iter_mut().zip(term).for_each(|(sum, entry)| *sum += entry * u[*unknown]);
        }
        cholesky(value, self.size)
    }
}

struct Barrier {
    inequalities: Vec<Inequality>,
    cost: Vec<f64>,
}

impl Barrier {
    fn value(&self, u: &[f64], weight: f64) -> Option<f64> {
        let mut value: f64 =
            u.iter().zip(&self.cost).map(|(u, cost)| weight * cost * u + (u / RADIUS).powi(2) * weight).sum();
        for inequality in &self.inequalities {
            let factor = inequality.factor(u)?;
            value -= factor.iter().step_by(inequality.size + 1).map(|pivot| 2.0 * pivot.re.ln()).sum::<f64>();
        }
        Some(value)
    }

    /// Newton's direction, and the decrease that it promises.
    fn direction(&self, u: &[f64], weight: f64) -> Option<(Vec<f64>, f64)> {
        let m = u.len();
        let curvature = 2.0 * weight / (RADIUS * RADIUS);
        let mut gradient: Vec<f64> = u.iter().zip(&self.cost).map(|(u, cost)| weight * cost + curvature * u).collect();
        let mut hessian = vec![Complex64::default(); m * m];
        for inequality in &self.inequalities {
            let (n, l) = (inequality.size, inequality.factor(u)?);
            let whitened =
                inequality.terms.iter().map(|(j, term)| (*j, solve_and_flip(&l, &solve_and_flip(&l, term, n), n)));
            let whitened: Vec<(usize, Dense)> = whitened.collect();
            for (j, a) in &whitened {
                gradient[*j] -= a.iter().step_by(n + 1).map(|entry| entry.re).sum::<f64>();
                for (k, b) in whitened.iter().filter(|(k, _)| k <= j) {
                    hessian[j * m + k] += a.iter().zip(b).map(|(a, b)| a.re * b.re + a.im * b.im).sum::<f64>();
                }
            }
        }
        hessian.iter_mut().step_by(m + 1).for_each(|entry| *entry = *entry * (1.0 + 1e-12) + curvature);
        let l = cholesky(hessian, m)?;
        let mut step = vec![0.0; m];
        for i in 0..m {
            step[i] = (-gradient[i] - (0..i).map(|k| l[i * m + k].re * step[k]).sum::<f64>()) / l[i * m + i].re;
        }
        let decrease = step.iter().map(|x| x * x).sum();
        for i in (0..m).rev() {
            step[i] = (step[i] - (i + 1..m).map(|k| l[k * m + i].re * step[k]).sum::<f64>()) / l[i * m + i].re;
        }
        Some((step, decrease))
    }

    fn centre(&self, u: &mut Vec<f64>, weight: f64) -> Option<()> {
        for _ in 0..40 {
            limit::poll();
            let (step, decrease) = self.direction(u, weight)?;
            if decrease < 1e-3 {
                break;
            }
            let before = self.value(u, weight)?;
            let mut trials =
                (0..40).map(|halvings| u.iter().zip(&step).map(|(u, s)| u + s / 2f64.powi(halvings)).collect());
            *u = trials.find(|trial: &Vec<f64>| self.value(trial, weight).is_some_and(|after| after < before))?;
        }
        Some(())
    }
}

/// Points that satisfy the inequalities, from the one of least `cost` to those with the most room to spare.
pub(super) fn central_path(inequalities: &[Inequality], cost: &[f64]) -> Vec<Vec<f64>> {
    let slack = cost.len();
    let sign = Inequality { size: 1, constant: vec![Complex64::default()], terms: Vec::new() };
    let barrier = Barrier {
        inequalities: inequalities.iter().chain([&sign]).map(|inequality| inequality.eased(slack)).collect(),
        cost: cost.iter().copied().chain([PENALTY]).collect(),
    };
    let mut u = vec![0.0; slack];
    u.push(inequalities.iter().map(|inequality| inequality.size).max().unwrap_or(1) as f64 + 1.0);
    let rows = barrier.inequalities.iter().map(|inequality| inequality.size).sum::<usize>() as f64;
    let mut path = Vec::new();
    for power in -6..=8 {
        if barrier.centre(&mut u, 10f64.powi(power)).is_none() {
            break;
        }
        if u[slack] < FEASIBLE {
            path.insert(0, u[..slack].to_vec());
        } else if power >= 3 || u[slack] * PENALTY * 10f64.powi(power) > 20.0 * rows {
            // On the central path of a feasible program, the slack falls with the duality gap.
            break;
        }
    }
    path
}

#[cfg(test)]
mod tests {
    use super::*;

    fn dense(entries: [f64; 4]) -> Dense {
        entries.map(Complex64::from).to_vec()
    }

    #[test]
    fn finds_the_largest_eigenvalue() {
        let above = Inequality {
            size: 2,
            constant: dense([-2.0, -1.0, -1.0, -2.0]),
            terms: vec![(0, dense([1.0, 0.0, 0.0, 1.0]))],
        };
        assert!((central_path(&[above], &[1.0])[0][0] - 3.0).abs() < 1e-4);
    }

    #[test]
    fn returns_nothing_if_no_point_is_feasible() {
        let both = Inequality {
            size: 2,
            constant: dense([-1.0, 0.0, 0.0, -1.0]),
            terms: vec![(0, dense([1.0, 0.0, 0.0, -1.0]))],
        };
        assert!(central_path(&[both], &[1.0]).is_empty());
    }
}
