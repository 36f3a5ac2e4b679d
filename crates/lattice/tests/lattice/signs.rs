//! Inequalities that are true, and their near misses.

use crate::functions::lucas;
use crate::*;
use fastrand::Rng;
use qsym_lattice::{Sign, nonnegative, positive, zeros};

#[track_caller]
fn proved(f: ExpPoly, on: &Region) {
    let sign = nonnegative(&f, on);
    assert!(sign.is_proved(), "{f:?} on {on:?}: {sign:?}");
}

#[track_caller]
fn refuted(f: ExpPoly, on: &Region) -> Point {
    match nonnegative(&f, on) {
        Sign::Refuted(point) if on.contains(&point) && f.sign_at(&point).is_some_and(|sign| sign.is_lt()) => point,
        other => panic!("{f:?} on {on:?}: {other:?}"),
    }
}

/// 0 < x < y.
fn wedge() -> Region {
    region([at_least(&[(X, 1)], 1), at_least(&[(Y, 1), (X, -1)], 1)])
}

#[test]
fn polynomials_are_decided_over_the_integers() {
    let all = Region::all();
    let gap = (var(X) - int(TRILLION)) * (var(X) - int(TRILLION + 1));
    proved(gap.clone(), &all);
    assert_eq!(positive(&gap, &all), Sign::Refuted(point(&[(X, TRILLION)])));
    assert_eq!(refuted(gap - ratio(1, 1000), &all), point(&[(X, TRILLION)]));
    let root = ExpPoly::constant(Scalar::from(2).sqrt().unwrap() * Scalar::from(1000));
    // 1000·√2 = 1414.2135…, whose distance from the integers has the square 0.0456…
    proved((var(X) - &root).pow(2) - ratio(45, 1000), &all);
    assert_eq!(refuted((var(X) - &root).pow(2) - ratio(46, 1000), &all), point(&[(X, 1414)]));
    proved((var(X) - int(1)).pow(2) - int(1), &region([congruent(&[(X, 1)], 0, 2)]));
}

#[test]
fn exponentials_overtake_however_late() {
    let all = Region::all();
    proved(power(2, 1, N) + int(10i64.pow(18)) - var(N).pow(10), &all);
    refuted(power(2, 1, N) + int(10i64.pow(16)) - var(N).pow(10), &all);
    // 1.000001ⁿ passes 2 at n = ln 2 / ln 1.000001 = 693147.53.
    assert_eq!(refuted(int(2) - power(1_000_001, 1_000_000, N), &all), point(&[(N, 693_148)]));
    proved(int(1) - power(1, 2, N), &region([equals(&[(N, 1)], TRILLION)]));
    proved(int(1) + power(-1, 1, X), &all);
    refuted(var(N) * power(-1, 1, N) + int(1000), &all);
}

#[test]
fn oscillating_terms_are_bounded() {
    let all = Region::all();
    let turn = Scalar::ratio(3, 5) + Scalar::ratio(4, 5) * Scalar::i();
    let cosine = ExpPoly::exponential(&turn, &Affine::var(N)).re();
    proved(int(1) + &cosine, &all);
    proved(var(N) * ratio(1, 3) + &cosine, &all);
    refuted(ratio(99, 100) + &cosine, &all);
    proved(lucas(&Affine::var(N)) - int(1), &all);
    proved(power(2, 1, N) * int(2) - lucas(&Affine::var(N)), &all);
    refuted(lucas(&Affine::var(X)), &all);
}

#[test]
fn several_variables() {
    let (all, wedge) = (Region::all(), wedge());
    let (x, y) = (var(X), var(Y));
    proved(&x * (&y - &x) - &y + int(1), &wedge);
    refuted(&x * (&y - &x) - &y, &wedge);
    proved((&x - &y).pow(2), &all);
    proved((&x - &y).pow(4) + (&x * &y - int(1)).pow(2), &all);
    proved((int(3) * &x - int(5) * &y).pow(2) - int(3) * &x + int(5) * &y, &all);
    proved(y.pow(2) - int(4) * &x * (&y - &x), &wedge);
    proved(y.pow(3) - x.pow(3) - int(7), &wedge);
    let triangle = wedge.with(at_least(&[(Y, -1)], -TRILLION)).unwrap();
    proved(int(TRILLION) * &y - &x * &x - int(TRILLION), &triangle);
    proved(power(2, 1, Y) - power(2, 1, X) - int(2), &wedge);
    proved(power(1, 2, X) - power(1, 2, Y), &wedge);
    proved(&x * power(2, 1, Y) - &x - &y * power(2, 1, X) + &y, &wedge);
    let quadrant = region([at_least(&[(X, 1)], 0), at_least(&[(Y, 1)], 0)]);
    let excess = |reg| power(2, 1, reg) - var(reg).pow(2);
    proved(excess(X) + excess(Y) + int(2), &quadrant);
    refuted(excess(X) + excess(Y) + int(1), &quadrant);
    assert!(positive(&(int(1) - power(1, 2, Y)), &wedge).is_proved());
}

#[test]
fn far_counterexamples_are_found() {
    let (all, x, y) = (Region::all(), var(X), var(Y));
    let bowl = (&x - int(700_000)).pow(2) + (&y - &x - int(200)).pow(2) - ratio(1, 2);
    assert_eq!(refuted(bowl, &wedge()), point(&[(X, 700_000), (Y, 700_200)]));
    refuted(int(TRILLION) * &y - &x * &x, &wedge());
    refuted((&x - int(1000) * &y).pow(2) + int(TRILLION) - &y, &all);
    refuted((&x - int(5000)).pow(4) + (&y + int(77)).pow(4) - ratio(1, 2), &all);
}

fn random_function(rng: &mut Rng, registers: &[Reg]) -> ExpPoly {
    let term = |rng: &mut Rng| {
        let factor = |rng: &mut Rng| {
            let reg = registers[rng.usize(..registers.len())];
            [var(reg), var(reg), var(reg), int(1), power(2, 1, reg), power(-1, 2, reg)][rng.usize(..6)].clone()
        };
        int(rng.i64(-4..=6)) * factor(rng) * factor(rng)
    };
    (0..3).map(|_| term(rng)).sum::<ExpPoly>() + int(rng.i64(0..9))
}

#[test]
fn verdicts_agree_with_values() {
    let mut rng = Rng::with_seed(3);
    let strip = region([at_least(&[(X, 1)], -2), at_least(&[(X, -1), (Y, 2)], -3), at_least(&[(Y, -1)], -7)]);
    let mut undecided = 0;
    for round in 0..150 {
        let f = random_function(&mut rng, if round % 3 == 0 { &[X] } else { &[X, Y] });
        let on = [Region::all(), wedge(), strip.clone()][rng.usize(..3)].clone();
        let grid = (-3..10).flat_map(|x| (-3..10).map(move |y| point(&[(X, x), (Y, y)])));
        let signs: Vec<_> = grid.filter(|p| on.contains(p)).map(|p| (f.evaluate(&p).sign().unwrap(), p)).collect();
        match nonnegative(&f, &on) {
            Sign::Proved(how) => assert!(signs.iter().all(|sign| sign.0.is_ge()), "{f:?} on {on:?} {how}"),
            Sign::Refuted(p) => assert!(on.contains(&p) && f.evaluate(&p).sign().unwrap().is_lt(), "{f:?} at {p:?}"),
            Sign::Unknown(_) => undecided += 1,
        }
        if let Some(parts) = (round % 3 < 2).then(|| zeros(&f, &on)).flatten() {
            for (sign, p) in &signs {
                assert_eq!(
                    parts.iter().filter(|part| part.contains(p)).count(),
                    usize::from(sign.is_eq()),
                    "{f:?} at {p:?}"
                );
            }
        }
    }
    assert!(undecided <= 5, "{undecided} undecided");
}

#[test]
fn zeros_are_regions() {
    let (all, x, y) = (Region::all(), var(X), var(Y));
    assert_eq!(zeros(&(power(2, 1, N) - int(1024)), &all), Some(vec![region([equals(&[(N, 1)], 10)])]));
    assert_eq!(zeros(&(power(-1, 1, X) + int(1)), &all), Some(vec![region([congruent(&[(X, 1)], 1, 2)])]));
    assert_eq!(zeros(&(power(2, 1, X) - power(2, 1, Y)), &all), Some(vec![region([equals(&[(X, 1), (Y, -1)], 0)])]));
    assert_eq!(zeros(&(&x * (&y - &x)), &wedge()), Some(vec![]));
    assert_eq!(
        zeros(&(x.pow(2) + (&y - int(9)).pow(2)), &all),
        Some(vec![Region::at(&point(&[(X, 0), (Y, 9)])).unwrap()])
    );
    assert_eq!(zeros(&(x.pow(2) - &y), &all), None);
}

#[test]
fn parameters_range_over_all_their_values() {
    use qsym_algebra::{Angle, Symbol, conditions};
    let symbol = Symbol::parameter("p", Some(Angle::zero()), Some(Angle::rational(Rational::one()))).unwrap();
    let (all, p) = (Region::all(), ExpPoly::constant(Scalar::symbol(&symbol)));
    let decay = ExpPoly::exponential(&Scalar::symbol(&symbol), &Affine::var(N));
    proved(int(1) - &decay, &all);
    proved(&decay - int(1) + var(N) * (int(1) - &p), &all);
    proved(var(N).pow(2) - &p * var(N), &all);
    let (sign, assumed) = conditions::record(|| nonnegative(&(var(N) - &p).pow(2), &all));
    assert!(sign.is_proved() && assumed.is_empty());
    refuted(&p * var(N) - int(1), &all);
    assert!(matches!(nonnegative(&((int(2) * &p - int(1)) * var(N)), &all), Sign::Unknown(_)));
    assert!(matches!(nonnegative(&(int(1000) - &p * var(N)), &all), Sign::Unknown(_)));
}
