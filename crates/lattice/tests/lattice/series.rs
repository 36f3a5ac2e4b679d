//! Sums whose values are classical.

use crate::functions::lucas;
use crate::*;
use qsym_lattice::{Total, total};
use std::f64::consts::{LN_2, PI};

fn sum(numerator: ExpPoly, denominator: ExpPoly, on: &Region) -> Total {
    let variables = [numerator.registers(), denominator.registers(), on.registers()].into_iter().flatten().collect();
    total(&numerator, &denominator, on, &variables)
}

fn exactly(numerator: i64, denominator: i64) -> Total {
    Total::Exact(Scalar::ratio(numerator, denominator))
}

#[track_caller]
fn assert_near(total: Total, value: f64) {
    let Total::Within(interval) = total else { panic!("{total:?}") };
    assert!([interval.lower, interval.upper].iter().all(|end| (end.to_f64() - value).abs() < 1e-12));
}

fn from_one() -> Region {
    region([at_least(&[(X, 1)], 1)])
}

#[test]
fn geometric_sums_are_exact() {
    assert_eq!(sum(var(X).pow(2) * power(1, 2, X), int(1), &from_one()), exactly(6, 1));
    assert_eq!(sum(power(3, 1, X), int(1), &region([at_least(&[(X, -1)], 0)])), exactly(3, 2));
    assert_eq!(sum(lucas(&Affine::var(N)), power(2, 1, N), &Region::all()), exactly(6, 1));
    assert_eq!(
        sum(var(X), int(1), &from_one().with(at_least(&[(X, -1)], -1_000_000)).unwrap()),
        exactly(500_000_500_000, 1)
    );
    // Σ ⌊y/2⌋ / 2ʸ = Σ k·(4⁻ᵏ + 4⁻ᵏ/2) = 2/3.
    assert_eq!(sum(power(1, 2, Y), int(1), &from_one().with(at_least(&[(Y, 1), (X, -2)], 0)).unwrap()), exactly(2, 3));
    assert_eq!(sum(int(1), var(X) * (var(X) + int(1)), &from_one()), exactly(1, 1));
}

#[test]
fn divergence_is_proved() {
    assert_eq!(sum(int(6) * var(X) + int(2), var(X).pow(2), &from_one()), Total::Infinite);
    assert_eq!(sum(power(101, 100, X), var(X).pow(9), &from_one()), Total::Infinite);
    assert_eq!(sum(power(1, 2, X), int(1), &Region::all()), Total::Infinite);
    assert_eq!(
        sum(power(1, 2, X), int(1), &from_one().with(at_least(&[(Y, 1), (X, -1)], 0)).unwrap()),
        Total::Infinite
    );
}

#[test]
fn other_sums_are_enclosed() {
    let square = var(X).pow(2);
    assert_near(sum(int(1), square.clone(), &from_one()), PI * PI / 6.0);
    assert_near(sum(power(-1, 1, X), square.clone(), &from_one()), -PI * PI / 12.0);
    assert_near(sum(power(1, 2, X), var(X), &from_one()), LN_2);
    assert_near(sum(int(1), &square + int(1), &Region::all()), PI / PI.tanh());
    assert_near(
        sum(int(1), square * var(Y).pow(2), &from_one().with(at_least(&[(Y, 1)], 1)).unwrap()),
        PI.powi(4) / 36.0,
    );
    assert_near(sum(power(1, 2, X), int(1), &from_one().with(at_least(&[(X, -1)], -TRILLION)).unwrap()), 1.0);
}
