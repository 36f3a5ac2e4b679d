//! Functions of parameters and angles: laws, signs, conditions and critical values.

use std::cmp::Ordering::{Greater, Less};

use super::*;
use crate::conditions;

#[test]
fn field_laws_hold() {
    let (p, t) = (probability("p").1, angle("t", pi(0, 1), pi(1, 1)).1);
    let formal = |index| Scalar::symbol(&Symbol::formal(index));
    check_field_laws(1, 8, &[formal(0), formal(1), formal(2), formal(3), sqrt(n(2))]);
    check_field_laws(2, 5, &[sqrt(p.clone()), sqrt(n(1) - &p), Scalar::i()]);
    check_field_laws(3, 5, &[t.cos(), half(&t).sin(), p]);
    check_field_laws(4, 3, &[radians(1, 10).exp_i(), radians(1, 5).exp_i(), radians(3, 10).exp_i()]);
}

#[test]
fn common_factors_in_several_symbols_cancel() {
    let mut random = Random(9);
    let symbols = [0, 1, 2].map(Symbol::formal);
    let atoms = symbols.each_ref().map(Scalar::symbol);
    for _ in 0..12 {
        let [f, g] =
            [(); 2].map(|()| random.number(&atoms) * random.number(&atoms) + &atoms[0] * &atoms[1] * &atoms[2]);
        assert_same(over(&f * &g, (&f + n(1)) * &g), n(1) - over(n(1), f + n(1)));
    }
    let root = sqrt(probability("p").1);
    let (above, below) = over(root.clone(), &atoms[0] - n(2)).fraction_in(&symbols[..1]).unwrap();
    assert_eq!((above, below), (vec![(vec![0], root)], vec![(vec![0], n(-2)), (vec![1], n(1))]));
}

#[test]
fn roots_and_angles_obey_their_relations() {
    let ((symbol, p), (_, t)) = (probability("p"), angle("t", pi(0, 1), pi(1, 1)));
    assert_same(sqrt(p.clone()) * sqrt(n(1) - &p), sqrt(&p - &p * &p));
    assert_same(sqrt((&p - n(1)) * (&p - n(1)) * n(4)), n(2) - &p * n(2));
    assert_same(sqrt(&p - n(1)), sqrt(n(1) - &p) * Scalar::i());
    assert_same(sqrt(n(1) + &p - n(2) * sqrt(p.clone())), n(1) - sqrt(p.clone()));
    assert_eq!((&p - q(1, 2)).norm_sqr().sqrt(), None);
    assert_eq!((&p - q(1, 2)).sqrt(), None);
    assert_same(sqrt(n(1) - t.cos() * t.cos()), t.sin());
    assert_same(sqrt((n(1) + t.cos()) * q(1, 2)), half(&t).cos());
    assert_same((&t - pi(1, 2)).cos(), n(2) * half(&t).sin() * half(&t).cos());
    assert_same(Angle::arccos(&sqrt(p.clone())).unwrap().sin(), sqrt(n(1) - &p));
    assert_eq!(sqrt(n(1) - &p).substitute(&symbol, &q(1, 4)), Some(sqrt(q(3, 4))));
    assert_eq!(over(n(1), &p - q(1, 2)).substitute(&symbol, &q(1, 2)), None);
}

#[test]
fn roots_with_a_shared_factor_are_never_called_different() {
    let t = angle("t", pi(0, 1), pi(1, 2)).1;
    let compared = crate::limit::catch(|| sqrt(t.sin() * t.cos()) == sqrt(t.sin()) * sqrt(t.cos()));
    assert_ne!(compared, Ok(false));
    assert_ne!(sqrt(t.sin() * t.cos()), sqrt(t.sin()));
}

#[test]
fn related_decimal_angles_cancel_exactly() {
    let [a, b, c] = [3, 4, 7].map(|tenths| radians(tenths, 10));
    assert_same(a.cos() * b.cos() - a.sin() * b.sin(), c.cos());
    assert!((a.exp_i() * b.exp_i() * (-&c).exp_i()).is_one());
    let close = radians(700_000_000_000_000_001, 1_000_000_000_000_000_000);
    assert_eq!((c.cos() - close.cos()).sign(), Some(Greater));
    assert!((radians(190_332_413, 1_000_000_000).sin().to_complex().unwrap().re - 0.190332413f64.sin()).abs() < 1e-16);
    assert_same(a.exp_i().pow(&1_000_000_000_000.into()).unwrap(), radians(300_000_000_000, 1).exp_i());
    assert!(!c.cos().has_symbols() && radians(1000, 1).cos().enclose(200).is_some());
}

#[test]
fn signs_hold_on_the_whole_range() {
    let (p, r) = (probability("p").1, probability("r").1);
    let (t, u) = (angle("t", pi(0, 1), pi(1, 1)).1, angle("u", radians(-1, 1), radians(1, 1)).1);
    let free = Angle::parameter(&Symbol::parameter("w", None, None).unwrap());
    let square = |x: Scalar| &x * &x;
    for (number, sign, nonnegative) in [
        (&p - &p * &p, Some(Greater), Some(true)),
        (square(&p - q(1, 3)), None, Some(true)),
        (square(&p - q(1, 3)) - q(1, 1 << 60), None, None),
        (&p - sqrt(p.clone()), Some(Less), Some(false)),
        (sqrt(p.clone()) + sqrt(n(1) - &p) - n(1), Some(Greater), Some(true)),
        (sqrt(n(2)) - sqrt(p.clone()) - sqrt(n(1) - &p), None, Some(true)),
        (t.sin(), Some(Greater), Some(true)),
        (t.cos(), None, None),
        (n(1) - t.sin(), None, Some(true)),
        (u.cos() - q(54, 100), Some(Greater), Some(true)),
        (u.cos() - q(541, 1000), None, None),
        (n(1) + free.cos(), None, Some(true)),
        (n(1) - &p * &r, Some(Greater), Some(true)),
        (square(&p - &r) + q(1, 10), Some(Greater), Some(true)),
        (square(&p - &r) * &p, None, Some(true)),
        (&p - &r, None, None),
        (n(1) - t.cos() * u.cos(), Some(Greater), Some(true)),
        (n(1) - &p * free.sin(), Some(Greater), Some(true)),
        (&p * radians(1, 2).cos() - n(1), Some(Less), Some(false)),
        (sqrt(&p * &r) - n(1), Some(Less), Some(false)),
    ] {
        assert_eq!((number.sign(), number.is_nonnegative()), (sign, nonnegative), "{number}");
    }
}

#[test]
fn no_sample_contradicts_a_claimed_sign() {
    let mut random = Random(10);
    let ((p_symbol, p), (t_symbol, t)) = (probability("p"), angle("t", pi(-1, 2), pi(3, 2)));
    let mut claims = 0;
    for atoms in [vec![sqrt(p.clone())], vec![t.cos(), half(&t).sin()], vec![t.sin(), t.cos(), p]] {
        for _ in 0..15 {
            let number = random.number(&atoms);
            let Some(sign) = number.sign() else { continue };
            claims += 1;
            for (value, twelfths) in
                [1, 4, 10, 16, 19].into_iter().flat_map(|k| [-5, -3, 0, 3, 6, 12, 17].map(|j| (k, j)))
            {
                let fixed = number.substitute(&p_symbol, &q(value, 20)).unwrap();
                let fixed = fixed.substitute_angle(&t_symbol, &radians(twelfths * 2618, 10000)).unwrap();
                assert_eq!(fixed.sign(), Some(sign), "{number}");
            }
        }
    }
    assert!(claims > 10);
}

#[test]
fn divisors_are_recorded_even_when_they_cancel() {
    let (symbol, t) = angle("t", radians(-1, 1), radians(1, 1));
    let (result, conditions) = conditions::record(|| {
        let leaving = n(1) - t.cos();
        over(leaving.clone(), leaving.clone())
            * over(&leaving * n(3), leaving * n(3))
            * over(t.cos(), t.cos())
            * conditions::quietly(|| over(t.sin(), t.sin()))
    });
    assert!(result.is_one());
    assert_eq!(conditions, [n(1) - t.cos()]);
    assert_eq!(conditions[0].critical_values(&symbol), Some(vec![Angle::zero()]));
    assert_eq!(conditions::record(|| Scalar::symbol(&Symbol::formal(0)).inv()).1, []);
}

#[test]
fn critical_values_cut_a_range_into_pieces_of_one_sign() {
    let ((p_symbol, p), (t_symbol, t)) = (probability("p"), angle("t", pi(0, 1), pi(3, 1)));
    let third = Angle::arccos(&q(1, 3)).unwrap();
    for (symbol, number, expected) in [
        (&p_symbol, over(&p * &p - q(1, 2), &p - q(1, 3)), vec![radians(1, 3), Angle::from(sqrt(q(1, 2))).unwrap()]),
        (&p_symbol, sqrt(p.clone()) - sqrt(n(1) - &p) * n(2), vec![radians(4, 5)]),
        (&t_symbol, t.sin(), vec![pi(1, 1), pi(2, 1)]),
        (&t_symbol, t.cos() - q(1, 3), vec![third.clone(), pi(2, 1) - &third, pi(2, 1) + &third]),
    ] {
        let cuts = number.critical_values(symbol).unwrap();
        assert_eq!(cuts, expected);
        assert!(cuts.iter().all(|cut| number.substitute_angle(symbol, cut).is_none_or(|value| value.is_zero())));
        for piece in symbol.pieces(&cuts) {
            assert!(piece.contains(&piece.sample_angle()) && piece.contains(&Angle::rational(piece.sample())));
            assert!(number.substitute(symbol, &Scalar::symbol(&piece)).unwrap().sign().is_some());
        }
    }
}
