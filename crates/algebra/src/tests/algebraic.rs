//! Algebraic numbers: identities between differently built numbers, laws, and agreement with floats.

use super::*;
use crate::{Complex64, limit};

fn families() -> Vec<Vec<Scalar>> {
    vec![
        vec![sqrt(n(2)), sqrt(n(-3)), sqrt(q(5, 6)), Scalar::i()],
        // Products of these leave the machine words.
        vec![sqrt(n(2)) * n(1 << 30), sqrt(q(-7, 1 << 41)), sqrt(n(4_000_000_007)) * q(1, 50_000)],
        vec![zeta(1, 16), sqrt(n(2) + sqrt(n(2))), sqrt(n(3))],
        vec![real_root(&[-1, 1, 1, 1]), sqrt(n(2)), Scalar::i()],
        vec![zeta(1, 7), sqrt(n(7))],
        vec![zeta(1, 5), sqrt(n(5))],
        poly(&[-1, -1, 0, 1]).roots().unwrap(),
    ]
}

#[test]
fn field_laws_hold() {
    for (atoms, seed) in families().iter().zip(0..) {
        check_field_laws(seed, 6, atoms);
    }
}

#[test]
fn values_and_signs_agree_with_floats() {
    let mut random = Random(2);
    let float = |x: &Scalar| x.to_complex().unwrap();
    for atoms in families() {
        for _ in 0..6 {
            let (a, b) = (random.number(&atoms), random.number(&atoms));
            let expected = float(&a) * float(&b).conj() + float(&b);
            let exact = &a * b.conj() + &b;
            assert!((float(&exact) - expected).norm() < 1e-9 * (1.0 + expected.norm()));
            if expected.re.abs() > 1e-9 * (1.0 + expected.norm()) {
                assert_eq!(exact.re().sign(), expected.re.partial_cmp(&0.0));
            }
            let root = sqrt(a.clone());
            assert!((float(&root) - float(&a).sqrt()).norm() < 1e-9 * (1.0 + float(&root).norm()), "root of {a}");
            assert_same(&root * &root, a);
        }
    }
}

#[test]
fn differently_built_numbers_are_equal() {
    let cube_root = |x: Scalar| x.pow(&Rational::new(1, 3)).unwrap();
    assert_same(sqrt(n(2)) * sqrt(n(3)), sqrt(n(6)));
    assert_same(sqrt(n(-2)) * sqrt(n(-3)), -sqrt(n(6)));
    assert_same(sqrt(n(5) + sqrt(n(24))), sqrt(n(2)) + sqrt(n(3)));
    assert_same(pi(1, 8).cos() * n(2), sqrt(n(2) + sqrt(n(2))));
    assert_same(pi(1, 32).cos() * n(2), sqrt(n(2) + sqrt(n(2) + sqrt(n(2) + sqrt(n(2))))));
    assert_same(pi(2, 5).cos() * n(4), sqrt(n(5)) - n(1));
    assert_same(pi(1, 7).cos() - pi(2, 7).cos() + pi(3, 7).cos(), q(1, 2));
    assert_same(pi(1, 9).cos() * pi(2, 9).cos() * pi(4, 9).cos(), q(1, 8));
    assert_same((0..11).map(|k| zeta(k * k, 11)).sum(), sqrt(n(-11)));
    assert_same(cube_root(n(2) + sqrt(n(5))), (n(1) + sqrt(n(5))) * q(1, 2));
    assert_same(cube_root(cube_root(n(2)) - n(1)), cube_root(q(1, 9)) - cube_root(q(2, 9)) + cube_root(q(4, 9)));
    assert_same(cube_root(n(-8)), n(1) + sqrt(n(-3)));
    assert_same(poly(&[-1, 0, -10, 0, 1]).roots().unwrap().iter().product(), n(-1));
}

#[test]
fn roots_of_numbers_with_large_factors_are_exact() {
    let (p, r) = (n((1 << 61) - 1), n(1_000_003));
    assert_same(sqrt(&p * &p * &r), &p * sqrt(r.clone()));
    assert_same(sqrt(&p * n(2)) * sqrt(p.clone()), &p * sqrt(n(2)));
    assert_same(sqrt(&p * &r), sqrt(p) * sqrt(r));
}

#[test]
fn roots_of_unity_have_their_order_and_place() {
    for order in (1..=16).chain([20, 21, 27, 40, 56, 128]) {
        let root = zeta(1, order);
        assert!(root.pow(&order.into()).unwrap().is_one() && root.norm_sqr().is_one());
        assert!((root.to_complex().unwrap() - Complex64::cis(std::f64::consts::TAU / order as f64)).norm() < 1e-14);
    }
    assert_same(zeta(1, 5).pow(&(Rational::from(10).pow(30) + Rational::from(2))).unwrap(), zeta(2, 5));
    assert!(limit::catch(|| zeta(1, 1009)).is_err());
}

#[test]
fn cancellation_does_not_hide_a_sign() {
    let tiny = (sqrt(n(2)) - n(1)).pow(&200.into()).unwrap();
    assert_eq!(tiny.sign(), Some(std::cmp::Ordering::Greater));
    assert!((tiny.to_complex().unwrap().re / (2f64.sqrt() - 1.0).powi(200) - 1.0).abs() < 1e-12);
    let (around, _) = sqrt(n(2)).enclose(100).unwrap();
    assert!(around.lower.pow(2) < 2.into() && around.upper.pow(2) > 2.into());
    assert!(around.upper - around.lower <= Rational::from(2).pow(-100));
    assert_eq!(Scalar::i().sign(), None);
}

#[test]
fn angles_compare_by_value() {
    let arc = Angle::arccos(&q(3, 5)).unwrap();
    assert_same(half(&(Angle::pi() - &arc)).exp_i(), over(n(1) + n(2) * Scalar::i(), sqrt(n(5))));
    assert!((arc.to_f64().unwrap() - 0.6f64.acos()).abs() < 1e-15);
    assert_eq!(Angle::arccos(&q(-1, 2)), Some(pi(2, 3)));
    assert_eq!(Angle::arccos(&q(3, 2)), None);
    let machin = Angle::arctan(&q(1, 5)).unwrap().scale(&4.into()) + Angle::arctan(&q(-1, 239)).unwrap();
    assert!(machin.compare(&pi(1, 4)).unwrap().is_eq());
    assert!(radians(355, 113).compare(&Angle::pi()).unwrap().is_gt());
}
