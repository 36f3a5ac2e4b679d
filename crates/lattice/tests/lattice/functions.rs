//! Exponential polynomials: substitution, power sums, division and vanishing.

use crate::*;
use qsym_algebra::Poly;

/// The Lucas numbers 2, 1, 3, 4, 7, …
pub fn lucas(index: &Affine) -> ExpPoly {
    ExpPoly::power_sum(&Poly::new([-1, -1, 1].map(Scalar::from).to_vec()), index)
}

#[test]
fn power_sums_follow_their_recurrence_both_ways() {
    let values: Vec<Scalar> = (-3..=6).map(|n| lucas(&form(&[(X, 1)], 4)).evaluate(&point(&[(X, n - 4)]))).collect();
    assert_eq!(values, [-4, 3, -1, 2, 1, 3, 4, 7, 11, 18].map(Scalar::from));
    let doubling = lucas(&form(&[(X, 2)], 0)) - lucas(&Affine::var(X)).pow(2) + int(2) * power(-1, 1, X);
    assert!(doubling.vanishes_on(&Region::all()));
    assert!(!(doubling + var(X) * (var(X) - int(1))).vanishes_on(&Region::all()));
}

#[test]
fn halved_exponents_are_right_where_they_are_whole() {
    let half = form(&[(X, 1)], 1).scale(&Rational::new(1, 2));
    let f = (power(-2, 1, X) + lucas(&Affine::var(X))).replace(X, half);
    assert_eq!(f.evaluate(&point(&[(X, 9)])), Scalar::from(-32 + 11));
}

#[test]
fn division_is_exact() {
    let (a, b) = (int(1) - power(2, 1, Y), var(X) * var(Y) + power(1, 2, X) - int(3));
    assert_eq!((&a * &b).divide(&a), Some(b.clone()));
    assert_eq!((&a * &b).divide(&b), Some(a.clone()));
    assert_eq!(b.divide(&a), None);
    assert_eq!(var(X).divide(&power(2, 1, X)), Some(var(X) * power(1, 2, X)));
}

#[test]
fn vanishing_sees_thin_regions_and_residues() {
    let between = |last: i64| region([at_least(&[(N, -1)], -last)]);
    let f = power(2, 1, N) - var(N) - int(1);
    assert!(f.vanishes_on(&between(1)) && !f.vanishes_on(&between(2)));
    assert!((power(-1, 1, X) + int(1)).vanishes_on(&region([congruent(&[(X, 1)], 1, 2)])));
}

#[test]
fn far_values_agree_with_exact_ones() {
    let turn = Scalar::ratio(3, 5) + Scalar::ratio(4, 5) * Scalar::i();
    let cosine = ExpPoly::exponential(&turn, &Affine::var(X)).re();
    let quotients = [
        (cosine, int(3)),
        (lucas(&form(&[(X, 1)], 1)), lucas(&Affine::var(X))),
        (power(-1, 2, X), power(1, 2, X) + int(1)),
    ];
    for (numerator, denominator) in quotients {
        for at in [301, -400].map(|x| point(&[(X, x)])) {
            let exact =
                (numerator.evaluate(&at) * denominator.evaluate(&at).inv().unwrap()).as_rational().unwrap().clone();
            assert_eq!(numerator.sign_at(&at), numerator.evaluate(&at).sign());
            let (lower, upper) = qsym_lattice::enclose_sum(&[(numerator.clone(), denominator.clone(), at)]).unwrap();
            assert!(Rational::from_f64(lower).unwrap() <= exact && exact <= Rational::from_f64(upper).unwrap());
            assert!(upper - lower <= 1e-15 * upper.abs());
        }
    }
}
