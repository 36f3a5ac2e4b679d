//! Tests of the public interface. Random ones are seeded.

mod algebraic;
mod linear;
mod polynomials;
mod rationals;
mod symbols;
mod writing;

use crate::{Angle, Poly, Rational, Scalar, Symbol};

/// SplitMix64.
struct Random(u64);

impl Random {
    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    fn within(&mut self, bound: i64) -> i64 {
        (self.next() % (2 * bound + 1) as u64) as i64 - bound
    }

    fn rational(&mut self) -> Scalar {
        Scalar::ratio(self.within(6), self.within(3).abs() + 1)
    }

    fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.next() as usize % items.len()]
    }

    /// A short polynomial in the atoms.
    fn number(&mut self, atoms: &[Scalar]) -> Scalar {
        self.rational() + self.rational() * self.pick(atoms) + self.rational() * self.pick(atoms) * self.pick(atoms)
    }

    /// Monic.
    fn poly(&mut self, degree: usize, atoms: &[Scalar]) -> Poly {
        Poly::new((0..degree).map(|_| self.number(atoms)).chain([n(1)]).collect())
    }
}

fn n(value: i64) -> Scalar {
    value.into()
}

fn q(numerator: i64, denominator: i64) -> Scalar {
    Scalar::ratio(numerator, denominator)
}

fn sqrt(number: Scalar) -> Scalar {
    number.sqrt().unwrap()
}

fn over(above: Scalar, below: Scalar) -> Scalar {
    above * below.inv().unwrap()
}

fn zeta(k: i64, order: i64) -> Scalar {
    Scalar::root_of_unity(&Rational::new(k, order))
}

fn pi(numerator: i64, denominator: i64) -> Angle {
    Angle::pi().scale(&Rational::new(numerator, denominator))
}

fn radians(numerator: i64, denominator: i64) -> Angle {
    Angle::rational(Rational::new(numerator, denominator))
}

fn poly(coefficients: &[i64]) -> Poly {
    Poly::new(coefficients.iter().map(|&c| n(c)).collect())
}

fn real_root(coefficients: &[i64]) -> Scalar {
    poly(coefficients).roots_where(|z| z.im == 0.0).unwrap().pop().unwrap()
}

fn probability(name: &str) -> (Symbol, Scalar) {
    let symbol = Symbol::parameter(name, Some(radians(0, 1)), Some(radians(1, 1))).unwrap();
    (symbol.clone(), Scalar::symbol(&symbol))
}

fn angle(name: &str, lower: Angle, upper: Angle) -> (Symbol, Angle) {
    let symbol = Symbol::parameter(name, Some(lower), Some(upper)).unwrap();
    (symbol.clone(), Angle::parameter(&symbol))
}

fn half(angle: &Angle) -> Angle {
    angle.scale(&Rational::new(1, 2))
}

/// Equal as `==`, `Ord` and `Hash` see it.
#[track_caller]
fn assert_same(a: Scalar, b: Scalar) {
    use std::hash::{BuildHasher, RandomState};
    assert_eq!(a, b);
    assert!(a.cmp(&b).is_eq() && (&a - &b).is_zero());
    let state = RandomState::new();
    assert_eq!(state.hash_one(&a), state.hash_one(&b), "hash of {a}");
}

fn check_field_laws(seed: u64, rounds: usize, atoms: &[Scalar]) {
    let mut random = Random(seed);
    for _ in 0..rounds {
        let [a, b, c] = [(); 3].map(|()| random.number(atoms));
        assert_same((&a + &b) * &c, &c * &b + &a * &c);
        assert_same((&a * &b) * &c, &a * (&c * &b));
        assert_same((&a * &b).conj(), b.conj() * a.conj());
        assert_same(a.re() + a.im() * Scalar::i(), a.clone());
        if let Some(inverse) = a.inv() {
            assert!((&a * &inverse).is_one());
            assert_same(&b * &inverse + &c, (&b + &a * &c) * inverse);
        }
    }
}
