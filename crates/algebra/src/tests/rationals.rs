//! Rationals across the boundary between machine words and big numbers, and limits.

use std::time::Instant;

use num_bigint::BigInt;

use super::{Random, n};
use crate::Rational;
use crate::limit::{self, Limit};

fn parts(q: &Rational) -> (BigInt, BigInt) {
    (q.numer().to_bigint().unwrap(), q.denom().to_bigint().unwrap())
}

#[test]
fn arithmetic_agrees_with_big_integers() {
    let mut random = Random(1);
    let edges = [0, 1, -1, 2, 6, i64::MAX, i64::MIN, i64::MIN + 1, 1 << 32, 3 << 61];
    let mut integer = || BigInt::from(*random.pick(&edges)) * *random.pick(&[1, 1, -1, 3, i64::MAX]) + random.within(1);
    for _ in 0..3000 {
        let [a, b, c, d] = [(); 4].map(|()| integer());
        if b == 0.into() || d == 0.into() {
            continue;
        }
        let fraction = |above: &BigInt, below: &BigInt| Rational::from(above.clone()) / Rational::from(below.clone());
        let (x, y) = (fraction(&a, &b), fraction(&c, &d));
        for (result, above) in [(&x + &y, &a * &d + &c * &b), (&x - &y, &a * &d - &c * &b), (&x * &y, &a * &c)] {
            let (top, bottom) = parts(&result);
            assert_eq!(&top * &b * &d, &above * &bottom);
            assert!(result.numer().gcd(&result.denom()).is_one() && bottom > 0.into());
            assert_eq!(result, fraction(&above, &(&b * &d)));
        }
        assert_eq!(x.cmp(&y), (&x - &y).signum().cmp(&0));
        assert!(x.floor() <= x && x < x.floor() + Rational::one() && x.floor().is_integer());
        if !y.is_zero() {
            let rest = x.modulo(&y);
            assert!(!rest.is_negative() && rest < y.abs() && ((&x - rest) / &y).is_integer());
            assert_eq!(x.gcd(&y) * x.lcm(&y), (&x * &y).abs());
        }
    }
}

#[test]
fn floats_convert_both_ways() {
    for value in [0.0, -0.75, 1e300, 5e-324, std::f64::consts::PI] {
        assert_eq!(Rational::from_f64(value).unwrap().to_f64(), value);
    }
    assert_eq!(Rational::from_f64(f64::NAN), None);
    assert_eq!(Rational::approximate(std::f64::consts::PI, 1000), Rational::new(355, 113));
    assert_eq!(Rational::approximate(-1.0 / 3.0, 1000), Rational::new(-1, 3));
}

#[test]
fn limits_unwind_and_restore_the_deadline() {
    let huge = Rational::from(10).pow(30);
    assert!(matches!(limit::catch(|| n(10).pow(&huge)), Err(Limit::Exceeded(_))));
    assert_eq!(n(-1).pow(&huge), Some(n(1)));
    let late =
        || limit::with_deadline(Some(Instant::now()), || limit::attempt(|| limit::with_deadline(None, limit::poll)));
    assert_eq!(limit::catch(late), Err(Limit::Timeout));
    assert_eq!(limit::deadline(), None);
}
