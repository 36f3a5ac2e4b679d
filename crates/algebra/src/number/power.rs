//! Powers, principal roots and roots of unity.

use std::cmp::Ordering;
use std::f64::consts::{PI, TAU};

use super::ball::{Ball, refine};
use super::check_degree;
use super::field::Field;
use super::rational::MAX_BITS;
use super::surd::Surd;
use crate::{Poly, Rational, Scalar, limit};

/// The greatest order of a root of unity that is built or recognised.
const MAX_ORDER: i64 = 1 << 11;
/// The greatest power of a number with symbols.
const MAX_SYMBOLIC_POWER: i64 = 1 << 12;

impl Scalar {
    /// The principal power. `None` for a negative power of 0, and for a root of symbols that has no form here.
    pub fn pow(&self, exponent: &Rational) -> Option<Scalar> {
        if exponent.is_zero() || self.is_one() {
            return Some(Scalar::one());
        }
        if self.is_zero() {
            return exponent.is_positive().then(Scalar::zero);
        }
        if !exponent.is_integer() {
            return self.root(&exponent.denom())?.pow(&exponent.numer());
        }
        if exponent.is_negative() {
            return self.inv()?.pow(&-exponent);
        }
        if !self.is_algebraic()
            && exponent.bits() > 5
            && let Some((factor, angle)) = self.as_phase()
        {
            return Some(factor.pow(exponent)? * angle.scale(exponent).exp_i());
        }
        let order = (exponent.bits() > 5).then(|| self.as_root_of_unity()).flatten().map(|turns| turns.denom());
        let most = if self.is_algebraic() {
            (MAX_BITS / self.size().saturating_sub(1).max(1)) as i64
        } else {
            MAX_SYMBOLIC_POWER
        };
        let reduced = order.map_or(exponent.clone(), |order| exponent.modulo(&order));
        let Some(count) = reduced.to_i64().filter(|&count| count <= most.max(2)) else {
            limit::exceed("a power is too large to write out")
        };
        Some(self.power(count as usize))
    }

    pub(crate) fn power(&self, count: usize) -> Scalar {
        match (self.as_rational(), count) {
            (_, 0) => Scalar::one(),
            (_, 1) => self.clone(),
            (Some(q), _) => q.pow(count as i64).into(),
            _ => {
                let half = self.power(count / 2);
                if count.is_multiple_of(2) { &half * &half } else { &half * &half * self }
            }
        }
    }

    /// The principal square root. With symbols it is `None` unless one formula holds on their whole range.
    pub fn sqrt(&self) -> Option<Scalar> {
        let root = self.either_sqrt()?;
        if !root.is_algebraic() {
            return root.principal_branch();
        }
        if root.is_zero() {
            return Some(root);
        }
        let on_axis = root.ball(64).sign().is_none() && self.sign() == Some(Ordering::Less);
        let side = |ball: Ball| if on_axis { Ball { re: ball.im.clone(), ..ball }.sign() } else { ball.sign() };
        Some(if refine(|bits| side(root.ball(bits))).is_lt() { -root } else { root })
    }

    /// One of the two square roots.
    pub(crate) fn either_sqrt(&self) -> Option<Scalar> {
        if !self.is_algebraic() {
            return self.symbolic_sqrt();
        }
        let field = Field::of([self]);
        Some(field.square_root(self, true).unwrap_or_else(|| field.extend_by_root(self).generator()))
    }

    /// The principal root of a nonzero number.
    fn root(&self, degree: &Rational) -> Option<Scalar> {
        let Some(n) = degree.to_i64().filter(|&n| n <= MAX_ORDER) else {
            limit::exceed("a root is of too high a degree")
        };
        if let Some(root) = self.as_rational().and_then(|q| q.exact_root(n as usize)) {
            return Some(root.into());
        }
        if let Some(turns) = self.as_root_of_unity() {
            return Some(Scalar::root_of_unity(&(turns / degree)));
        }
        let prime = (2..=n).find(|p| n % p == 0)?;
        let root = if prime == 2 { self.sqrt()? } else { self.odd_root(prime)? };
        if prime == n { Some(root) } else { root.root(&(n / prime).into()) }
    }

    fn odd_root(&self, degree: i64) -> Option<Scalar> {
        if !self.is_algebraic() {
            return None;
        }
        check_degree(degree as usize);
        if self.sign() == Some(Ordering::Less) {
            return Some((-self).odd_root(degree)? * Scalar::root_of_unity(&Rational::new(1, 2 * degree)));
        }
        let mut argument = self.to_complex()?.arg();
        if argument.abs() > 3.0 && self.im().sign()?.is_lt() {
            argument = -argument.abs();
        }
        let poly = Poly::monomial(Scalar::one(), degree as usize) - Poly::constant(self.clone());
        let mut roots = poly.roots_where(|z| (z.arg() * degree as f64 - argument).abs() < PI)?;
        roots.pop().filter(|_| roots.is_empty())
    }

    /// exp(2πi·`turns`).
    pub fn root_of_unity(turns: &Rational) -> Scalar {
        let turns = turns.modulo(&Rational::one());
        let (Some(k), Some(order @ ..=MAX_ORDER)) = (turns.numer().to_i64(), turns.denom().to_i64()) else {
            limit::exceed(format!("a root of unity has an order above {MAX_ORDER}"))
        };
        // By the Chinese remainder theorem, a product of roots of prime-power order.
        let (mut product, mut rest) = (Scalar::one(), order);
        while let Some(prime) = (2..=rest).find(|p| rest % p == 0) {
            let mut power = 1;
            while rest % prime == 0 {
                (power, rest) = (power * prime, rest / prime);
            }
            let exponent = (0..power).find(|e| (e * (order / power) - k) % power == 0).unwrap_or(0);
            product *= first_root_of_unity(prime, power).power(exponent as usize);
        }
        product
    }

    /// The turns in (−1/2, 1/2] of a root of unity.
    pub fn as_root_of_unity(&self) -> Option<Rational> {
        let z = self.is_algebraic().then(|| self.to_complex())?.filter(|z| (z.norm() - 1.0).abs() < 1e-9)?;
        let turns = nearby_turns(z.arg())?;
        self.power(turns.denom().to_i64()? as usize).is_one().then_some(turns)
    }
}

/// The simple fraction of a turn that a float angle seems to be.
pub(crate) fn nearby_turns(angle: f64) -> Option<Rational> {
    let turns = Rational::approximate(angle / TAU, MAX_ORDER as u64);
    let is_near = (turns.to_f64() - angle / TAU).abs() < 1e-13;
    is_near.then(|| if turns == Rational::new(-1, 2) { -turns } else { turns })
}

/// exp(2πi/`order`), for a power of `prime`.
fn first_root_of_unity(prime: i64, order: i64) -> Scalar {
    let half = |radicand| Surd::term(radicand, &Rational::new(1, 2));
    match order {
        2 => return (-1).into(),
        3 => return half(-3) - half(1),
        4 => return Scalar::i(),
        8 => return half(2) + half(-2),
        _ => check_degree((order / prime * (prime - 1)) as usize),
    }
    let target = |bits| (Ball::pi(bits) * Ball::rational(&Rational::new(2, order), bits)).exp_i();
    if order == prime {
        // The field holds the Gauss sum √(±p); in the base, that root keeps its plain form.
        let field = Field::rationals().widen(&[(if prime % 4 == 1 { prime } else { -prime }).into()]);
        return field.adjoin(&field.factor(&Poly::new(vec![Scalar::one(); prime as usize])), target).1;
    }
    let lower = first_root_of_unity(prime, order / prime);
    Field::of([&lower])
        .adjoin(&[Poly::monomial(Scalar::one(), prime as usize) - Poly::constant(lower.clone())], target)
        .1
}
