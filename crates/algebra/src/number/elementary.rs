//! π, exp(ix) and the argument, as balls.

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use super::ball::{Ball, tighten};
use crate::{Complex64, Rational, limit};

/// arctan(1/n)·2^bits, wrong by less than `bits` units.
fn arctan_of_reciprocal(n: i32, bits: usize) -> IBig {
    let (mut power, mut sum, mut odd) = ((IBig::ONE << bits) / n, IBig::ZERO, 1u64);
    while !power.is_zero() {
        limit::poll();
        sum += &power / odd;
        power /= -n * n;
        odd += 2;
    }
    sum
}

impl Ball {
    /// By Machin's formula.
    pub fn pi(bits: usize) -> Ball {
        let fine = bits + 32;
        let re = arctan_of_reciprocal(5, fine) * 16 - arctan_of_reciprocal(239, fine) * 4;
        Ball { re, radius: (20 * fine).into(), ..Ball::zero(fine) }.with_bits(bits)
    }

    /// exp(i·self), by the series at a small fraction of the argument and repeated squaring.
    pub fn exp_i(&self) -> Ball {
        let halvings = self.magnitude().bit_len().saturating_sub(self.bits) + 8;
        let turned =
            Ball { re: -&self.im, im: self.re.clone(), radius: self.radius.clone(), bits: self.bits + halvings };
        let small = turned.with_bits(self.bits + 2 * halvings + 32);
        let mut term = small.pow(0);
        let mut sum = term.clone();
        for k in 1u64.. {
            limit::poll();
            let next = term * &small;
            term = Ball { re: next.re / k, im: next.im / k, radius: next.radius / k + 3, bits: next.bits };
            sum += &term;
            if term.magnitude() < 16.into() {
                break;
            }
        }
        // The terms shrink faster than by halves, so the last one bounds the tail.
        sum.radius += term.magnitude();
        (0..halvings).fold(sum, |power, _| &power * &power).with_bits(self.bits)
    }

    /// The argument in (0, π) of a number of modulus 1 in the upper half plane.
    pub fn argument(bits: usize, number: impl Fn(usize) -> Ball) -> Ball {
        let rough = number(64).to_complex();
        tighten(bits, |fine| {
            let target = number(fine);
            let mut angle = Ball::near(Complex64::from(rough.im.abs().atan2(rough.re)), fine);
            let mut sine = Ball::rational(&Rational::one(), fine);
            for _ in 0..fine.ilog2() {
                let rest = &target * (-&angle).exp_i();
                sine = Ball { re: rest.im, im: IBig::ZERO, ..rest };
                angle.re += &sine.re;
            }
            // The error was at most twice its sine before the last step.
            Some(Ball { radius: sine.magnitude() * 3, ..angle })
        })
    }
}
