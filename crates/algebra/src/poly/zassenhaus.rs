//! Factors a squarefree polynomial over ℚ: modulo a prime, then Hensel lifting, then recombination.
//!
//! For a true factor g of f, the value of f·g′/g at an integer is a small integer, and it is a sum over the modular
//! factors of g. So recombination is a subset-sum problem on machine words, solved by meeting in the middle. It
//! misses no factor, and trial division confirms each one.

use dashu_int::ops::{BitTest, RemEuclid};
use dashu_int::{IBig, UBig};

use crate::modular::{DistinctDegrees, Prime};
use crate::{Poly, Rational, Scalar, limit};

/// Meeting in the middle takes tables of 2^(this/2) entries.
const MAX_MODULAR_FACTORS: usize = 40;
const PRIMES_TRIED: usize = 8;
/// Where f·g′/g is evaluated.
const POINT: u8 = 3;

/// Polynomials with coefficients modulo an integer, the constant first.
struct Modulo(IBig);

impl Modulo {
    fn reduce(&self, value: IBig) -> IBig {
        value.rem_euclid(&self.0).into()
    }

    fn symmetric(&self, value: IBig) -> IBig {
        let half = &self.0 / 2;
        self.reduce(value + &half) - half
    }

    fn multiply(&self, a: &[IBig], b: &[IBig]) -> Vec<IBig> {
        let mut product = vec![IBig::ZERO; a.len() + b.len() - 1];
        for (j, x) in a.iter().enumerate() {
            product[j..].iter_mut().zip(b).for_each(|(slot, y)| *slot += x * y);
        }
        product.into_iter().map(|c| self.reduce(c)).collect()
    }

    /// By a monic divisor; the remainder has as many coefficients as the divisor's degree.
    fn div_rem(&self, mut poly: Vec<IBig>, divisor: &[IBig]) -> (Vec<IBig>, Vec<IBig>) {
        let degree = divisor.len() - 1;
        poly.resize(poly.len().max(degree), IBig::ZERO);
        for top in (degree..poly.len()).rev() {
            limit::poll();
            let digit = self.reduce(std::mem::take(&mut poly[top]));
            poly[top - degree..top].iter_mut().zip(divisor).for_each(|(slot, c)| *slot -= &digit * c);
            poly[top] = digit;
        }
        (poly.split_off(degree), poly.into_iter().map(|c| self.reduce(c)).collect())
    }

    fn evaluate(&self, poly: &[IBig]) -> IBig {
        self.reduce(poly.iter().rev().fold(IBig::ZERO, |sum, c| sum * POINT + c))
    }
}

/// Newton's iteration on one monic factor and on the inverse of its cofactor, through the given moduli.
fn lift(f: &[IBig], prime: Prime, factor: &[u64], moduli: &[Modulo]) -> Vec<IBig> {
    let widen = |poly: &[u64]| poly.iter().map(|&c| IBig::from(c)).collect::<Vec<_>>();
    let cofactor = prime.div_rem(image(f, prime), factor).0;
    let (mut g, mut inverse) = (widen(factor), widen(&prime.inverse_modulo(&cofactor, factor)));
    for ring in moduli {
        let (quotient, remainder) = ring.div_rem(f.to_vec(), &g);
        let times = |a: &[IBig], b: &[IBig]| ring.div_rem(ring.multiply(a, b), &g).1;
        let mut correction: Vec<IBig> =
            times(&inverse, &ring.div_rem(quotient, &g).1).into_iter().map(|c| -c).collect();
        correction[0] += 2;
        inverse = times(&inverse, &correction);
        let step = times(&remainder, &inverse);
        g.iter_mut().zip(step).for_each(|(c, step)| *c = ring.reduce(&*c + step));
    }
    g
}

fn image(f: &[IBig], prime: Prime) -> Vec<u64> {
    f.iter().map(|c| prime.reduce(&Rational::integer(c.clone())).unwrap_or(0)).collect()
}

/// The image with the fewest factors among the first few. `None` if their degrees show that f is irreducible.
fn best_image(f: &[IBig]) -> Option<DistinctDegrees> {
    let mut possible = (UBig::ONE << (f.len() - 1)) - 2u8;
    let mut best: Option<DistinctDegrees> = None;
    for split in Prime::small().filter_map(|prime| DistinctDegrees::new(prime, &image(f, prime))).take(PRIMES_TRIED) {
        possible &= split.degrees().fold(UBig::ONE, |sums, degree| &sums << degree | sums);
        if possible.is_zero() {
            return None;
        }
        best = best.into_iter().chain([split]).min_by_key(|split| split.degrees().count());
        if f.len() > 24 && best.as_ref().is_some_and(|best| best.degrees().count() <= 16) {
            break;
        }
    }
    best
}

/// The subsets, smallest first, whose weights sum to within `slack` of a multiple of 2⁶⁴.
fn vanishing_subsets(weights: &[u64], slack: u64) -> Vec<Vec<usize>> {
    if weights.len() > MAX_MODULAR_FACTORS {
        limit::exceed("a polynomial has too many modular factors to recombine");
    }
    let sums = |part: &[u64]| {
        part.iter()
            .fold(vec![0u64], |sums, w| [sums.clone(), sums.iter().map(|s| s.wrapping_add(*w)).collect()].concat())
    };
    let (low, high) = weights.split_at(weights.len() / 2);
    let mut table: Vec<(u64, u64)> = sums(low).into_iter().zip(0..).collect();
    table.sort_unstable();
    let mut masks = Vec::new();
    for (sum, mask) in sums(high).into_iter().zip(0u64..) {
        limit::poll();
        let least = sum.wrapping_add(slack).wrapping_neg();
        let (before, after) = table.split_at(table.partition_point(|entry| entry.0 < least));
        let matches = after.iter().chain(before).take_while(|entry| entry.0.wrapping_sub(least) <= 2 * slack);
        masks.extend(matches.map(|entry| entry.1 | mask << low.len()).filter(|&mask| mask != 0));
        if masks.len() > 1 << 16 {
            limit::exceed("a polynomial has too many modular factors to recombine");
        }
    }
    masks.sort_by_key(|mask| (mask.count_ones(), *mask));
    masks.into_iter().map(|mask| (0..weights.len()).filter(|k| mask >> k & 1 == 1).collect()).collect()
}

/// The monic irreducible factors of a squarefree polynomial, given by its rational coefficients.
pub(super) fn factor(coefficients: &[Rational]) -> Vec<Poly> {
    let content = coefficients.iter().fold(Rational::zero(), |all, c| all.gcd(c));
    let f: Vec<IBig> = coefficients.iter().map(|c| (c / &content).parts().0.clone()).collect();
    let to_poly = |poly: Vec<IBig>| Poly::new(poly.into_iter().map(|c| Scalar::from(Rational::integer(c))).collect());
    let mut rest = to_poly(f.clone()).monic();
    let Some(split) = best_image(&f) else { return vec![rest] };

    // By Mignotte's bound the values of f·g′/g, and the coefficients of a factor, are 2⁶⁴ times below the modulus.
    let bits = f.iter().map(IBig::bit_len).max().unwrap_or(0) + 3 * f.len() + 2 * f.len().ilog2() as usize + 72;
    let last = bits.div_ceil(split.prime.get().ilog2() as usize);
    let exponents = std::iter::successors(Some(last), |&e| (e > 2).then(|| e.div_ceil(2)));
    let mut moduli: Vec<Modulo> = exponents.map(|e| Modulo(IBig::from(split.prime.get()).pow(e))).collect();
    moduli.reverse();
    let ring = &moduli[moduli.len() - 1];
    let lifted: Vec<Vec<IBig>> = split.factors().iter().map(|g| lift(&f, split.prime, g, &moduli)).collect();
    let weight = |g: &Vec<IBig>| {
        let slope: Vec<IBig> = g.iter().zip(0u32..).skip(1).map(|(c, k)| c * k).collect();
        let value = ring.reduce(ring.evaluate(&ring.div_rem(f.clone(), g).0) * ring.evaluate(&slope));
        u64::try_from((value << 64usize) / &ring.0).unwrap_or(0)
    };
    let weights: Vec<u64> = lifted.iter().map(weight).collect();
    let slack = weights.len() as u64 + 2;

    let mut factors = Vec::new();
    let mut try_subset = |subset: &[usize], unused: &mut Vec<usize>| {
        let sum = subset.iter().fold(slack, |sum, &k| sum.wrapping_add(weights[k]));
        if sum <= 2 * slack && subset.iter().all(|k| unused.contains(k)) {
            let product = subset.iter().fold(vec![f[f.len() - 1].clone()], |all, &k| ring.multiply(&all, &lifted[k]));
            let candidate = to_poly(product.into_iter().map(|c| ring.symmetric(c)).collect()).monic();
            let (quotient, remainder) = rest.div_rem(&candidate);
            if remainder.is_zero() {
                rest = quotient;
                unused.retain(|k| !subset.contains(k));
                factors.push(candidate);
            }
        }
    };
    // Small factors first, or their unions would flood the tables.
    let mut unused: Vec<usize> = (0..lifted.len()).collect();
    (0..lifted.len()).for_each(|k| try_subset(&[k], &mut unused));
    (0..lifted.len()).for_each(|k| (0..k).for_each(|j| try_subset(&[j, k], &mut unused)));
    let pool = unused.clone();
    for subset in vanishing_subsets(&pool.iter().map(|&k| weights[k]).collect::<Vec<_>>(), slack) {
        try_subset(&subset.into_iter().map(|k| pool[k]).collect::<Vec<_>>(), &mut unused);
    }
    assert!(unused.is_empty(), "the factors that are left form a factor together");
    factors
}
