//! Written forms are short and mean the number.

use super::*;
use crate::{Function, Written};

/// A number, or the angle times a number that stands under `exp`, `cos` or `sin`.
fn read_angle(written: &Written, symbols: &[Symbol]) -> Angle {
    let factor = |w: &Written| read(w, symbols).as_rational().cloned();
    match written {
        Written::Pi => Angle::pi(),
        Written::Negation(inner) => -read_angle(inner, symbols),
        Written::Sum(terms) => terms.iter().map(|term| read_angle(term, symbols)).sum(),
        Written::Quotient(top, bottom) => read_angle(top, symbols).scale(&factor(bottom).unwrap().recip()),
        Written::Product(factors) => {
            // The i of an exponential is dropped.
            let factors: Vec<_> = factors.iter().filter(|w| **w != Written::I).collect();
            let (last, front) = factors.split_last().unwrap();
            read_angle(last, symbols).scale(&front.iter().map(|w| factor(w).unwrap()).product())
        }
        Written::I => radians(1, 1),
        other => Angle::from(read(other, symbols)).unwrap(),
    }
}

fn read(written: &Written, symbols: &[Symbol]) -> Scalar {
    let sub = |inner: &Written| read(inner, symbols);
    match written {
        Written::Integer(value) => value.clone().into(),
        Written::Decimal(text) => {
            q(text.replace('.', "").parse().unwrap(), 10i64.pow(text.split_once('.').unwrap().1.len() as u32))
        }
        Written::I => Scalar::i(),
        Written::Symbol(name) => {
            Scalar::symbol(symbols.iter().find(|s| s.name() == name).unwrap_or(&Symbol::formal(0)))
        }
        Written::Negation(inner) => -sub(inner),
        Written::Sum(terms) => terms.iter().map(sub).sum(),
        Written::Product(factors) => factors.iter().map(sub).product(),
        Written::Quotient(top, bottom) => over(sub(top), sub(bottom)),
        Written::Power(base, exponent) => sub(base).pow(exponent).unwrap(),
        Written::Call(Function::Sqrt, inner) => sqrt(sub(inner)),
        Written::Call(Function::Exp, inner) => read_angle(inner, symbols).exp_i(),
        Written::Call(Function::Cos, inner) => read_angle(inner, symbols).cos(),
        Written::Call(Function::Sin, inner) => read_angle(inner, symbols).sin(),
        Written::Root { polynomial, near } => {
            let (terms, _) = sub(polynomial).fraction_in(&[Symbol::formal(0)]).unwrap();
            let f: Poly = terms.into_iter().map(|(e, c)| Poly::monomial(c, e[0] as usize)).sum();
            let distance = |z: crate::Complex64| (z - sub(near).to_complex().unwrap()).norm();
            let least = f.approximate_roots().unwrap().into_iter().map(distance).fold(f64::INFINITY, f64::min);
            f.roots_where(|z| distance(z) < least + 1e-12).unwrap().remove(0)
        }
        Written::Pi | Written::Call(Function::Arccos, _) => panic!("{written} is an angle"),
    }
}

#[test]
fn numbers_are_written_as_by_hand() {
    let (p, t) = (probability("p").1, angle("t", pi(0, 1), pi(1, 1)).1);
    let sine = half(&t).sin();
    let cases = [
        (n(36) + n(18) * sqrt(n(2)), "36 + 18*sqrt(2)"),
        (pi(2, 5).cos() * n(2), "(sqrt(5) - 1)/2"),
        (zeta(1, 8), "exp(i*pi/4)"),
        (zeta(-3, 32), "exp(-3*i*pi/16)"),
        (n(1) - Scalar::i(), "1 - i"),
        (-sqrt(q(1, 2)), "-sqrt(2)/2"),
        (pi(1, 8).cos(), "cos(pi/8)"),
        (sqrt(n(1) + sqrt(n(3))) * q(1, 2), "sqrt(1 + sqrt(3))/2"),
        (pi(2, 7).cos(), "cos(2*pi/7)"),
        (over(n(8), n(1) - pi(1, 16).cos()), "8/(1 - cos(pi/16))"),
        (real_root(&[-2, 0, 0, 1]), "2^(1/3)"),
        (real_root(&[-1, 1, 1, 1]), "root(x^3 + x^2 + x - 1, 0.5437)"),
        (over(n(3), p.clone()) + n(1), "1 + 3/p"),
        (over(p.clone(), n(1) - &p), "p/(1 - p)"),
        (over(n(4), &p * n(2) - n(1)), "4/(2*p - 1)"),
        ((&p * n(2) - n(1)).norm_sqr(), "(2*p - 1)^2"),
        (over(n(1) - sqrt(n(1) - &p), &p * n(2)), "(1 - sqrt(1 - p))/(2*p)"),
        (over(n(2), &sine * &sine), "2/sin(t/2)^2"),
        (over(n(2), &sine * &sine) + n(1), "2/sin(t/2)^2 + 1"),
        (over(n(1), n(5) - t.cos() * n(4)), "1/(5 - 4*cos(t))"),
        (half(&-&t).exp_i(), "exp(-i*t/2)"),
        (radians(190_332_413, 1_000_000_000).sin(), "sin(0.190332413)"),
    ];
    let (found, expected): (Vec<String>, Vec<&str>) =
        cases.iter().map(|(number, text)| (number.to_string(), *text)).unzip();
    assert_eq!(found, expected);
    assert_eq!((Angle::pi() - Angle::arccos(&q(3, 5)).unwrap()).to_string(), "pi - arccos(3/5)");
}

#[test]
fn written_forms_read_back() {
    let ((p_symbol, p), (r_symbol, r), (t_symbol, t)) =
        (probability("p"), probability("r"), angle("t", pi(0, 1), pi(1, 1)));
    let symbols = [p_symbol, r_symbol, t_symbol];
    let mut random = Random(11);
    for atoms in [
        vec![sqrt(n(2)), sqrt(n(-3)), Scalar::i()],
        vec![zeta(1, 16), pi(1, 8).cos()],
        vec![pi(1, 16).sin()],
        vec![zeta(1, 5), pi(1, 5).sin()],
        vec![pi(1, 7).cos(), zeta(1, 7)],
        vec![sqrt(n(1) - sqrt(n(3))), sqrt(n(2))],
        vec![real_root(&[-1, 1, 1, 1]), sqrt(n(2))],
        vec![poly(&[-1, -1, 0, 1]).roots().unwrap().remove(0)],
        vec![p.clone(), r, sqrt(n(2))],
        vec![sqrt(p.clone()), sqrt(n(2) - &p * n(2)), Scalar::i()],
        vec![t.cos(), half(&t).sin(), p],
        vec![t.exp_i(), t.sin(), sqrt(t.sin())],
        vec![radians(3, 10).cos(), radians(1, 2).sin()],
    ] {
        for round in 0..6 {
            let divisor = if round < 3 { n(1) } else { random.number(&atoms).inv().unwrap_or(n(1)) };
            let number = random.number(&atoms) * divisor;
            let written = number.written();
            println!("{written}");
            assert!(read(&written, &symbols) == number, "{written}");
        }
    }
}
