//! Isolates the complex roots of a squarefree polynomial whose coefficients have values.
//!
//! Aberth's iteration proposes points. A disc of radius n·|f(z)/f′(z)| around any z holds a root, so n such discs that
//! are disjoint hold one each. That test alone decides.

use std::f64::consts::TAU;
use std::ops::{Add, Mul, Sub};

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use crate::number::ball::{Ball, refine, tighten};
use crate::{Complex64, Poly, Rational, limit};

/// Roots are separated with at most this many bits beyond the size of the coefficients.
const MAX_SEPARATION_BITS: usize = 1 << 14;

#[derive(Clone)]
pub(crate) struct Root {
    /// Holds this root close to its centre, and no other root.
    pub disc: Ball,
    /// The small disc around the same centre that is known to hold it.
    pub core: Ball,
}

/// What Aberth's iteration needs, so that it runs on floats first and on balls after.
trait Point:
    Clone
    + for<'a> Add<&'a Self, Output = Self>
    + for<'a> Sub<&'a Self, Output = Self>
    + for<'a> Mul<&'a Self, Output = Self>
{
    fn constant(&self, value: i64) -> Self;
    fn over(&self, divisor: &Self) -> Option<Self>;
    /// Whether a step from `point` is too small to matter.
    fn is_negligible(&self, point: &Self) -> bool;
    fn sharpened(self) -> Self;
}

impl Point for Complex64 {
    fn constant(&self, value: i64) -> Self {
        (value as f64).into()
    }
    fn over(&self, divisor: &Self) -> Option<Self> {
        Some(self.fdiv(*divisor)).filter(|z| z.is_finite())
    }
    fn is_negligible(&self, point: &Self) -> bool {
        self.norm() <= 1e-14 * point.norm()
    }
    fn sharpened(self) -> Self {
        self
    }
}

impl Point for Ball {
    fn constant(&self, value: i64) -> Self {
        Ball::rational(&value.into(), self.bits)
    }
    fn over(&self, divisor: &Self) -> Option<Self> {
        self.divide(divisor)
    }
    fn is_negligible(&self, _: &Self) -> bool {
        !self.is_accurate(2)
    }
    fn sharpened(self) -> Self {
        self.centre()
    }
}

fn value_and_slope<P: Point>(coefficients: &[P], z: &P) -> (P, P) {
    let start = (z.constant(0), z.constant(0));
    coefficients.iter().rev().fold(start, |(value, slope), c| (value.clone() * z + c, slope * z + &value))
}

fn aberth<P: Point>(coefficients: &[P], points: &mut [P], rounds: usize) {
    let mut settled = vec![false; points.len()];
    for _ in 0..rounds {
        for (k, settled) in settled.iter_mut().enumerate().filter(|(_, settled)| !**settled) {
            limit::poll();
            let z = points[k].clone();
            let (value, slope) = value_and_slope(coefficients, &z);
            let pulls = points.iter().filter_map(|other| z.constant(1).over(&(z.clone() - other)));
            let pull = pulls.fold(z.constant(0), |sum, pull| sum + &pull);
            let step = value.over(&(slope - &(pull * &value)));
            *settled = step.as_ref().is_none_or(|step| step.is_negligible(&z));
            points[k] = step.map_or(z.clone(), |step| (z - &step).sharpened());
        }
    }
}

/// A radius around `z` within which there is a root.
fn inclusion_radius(coefficients: &[Ball], z: &Ball) -> Option<IBig> {
    let (value, slope) = value_and_slope(coefficients, z);
    Some(value.divide(&slope)?.magnitude() * (coefficients.len() - 1))
}

fn certify(coefficients: &[Ball], points: &[Ball]) -> Option<Vec<Root>> {
    let root = |(k, z): (usize, &Ball)| {
        limit::poll();
        let radius = inclusion_radius(coefficients, z)?;
        let others = points.iter().enumerate().filter(|(j, _)| *j != k);
        // `magnitude` is less than twice the distance.
        let gap = others.map(|(_, other)| (z - other).magnitude() / 2).min().unwrap_or(&radius << 8usize);
        // Far more room than disjointness needs, so that Newton's iteration converges from the centre.
        (&radius * 16 * points.len() < gap)
            .then(|| Root { disc: Ball { radius: gap / 4, ..z.clone() }, core: Ball { radius, ..z.clone() } })
    };
    points.iter().enumerate().map(root).collect()
}

impl Poly {
    fn balls(&self, bits: usize) -> Vec<Ball> {
        self.0.iter().map(|c| c.ball(bits)).collect()
    }

    pub(crate) fn ball_at(&self, z: &Ball) -> Ball {
        self.balls(z.bits).iter().rev().fold(Ball::zero(z.bits), |sum, c| sum * z + c)
    }

    /// Starting points as (log₂ of the modulus, argument), on the circles of the Newton polygon.
    fn starting_points(&self) -> Vec<(f64, f64)> {
        let mut hull: Vec<(usize, f64)> = Vec::new();
        let slope = |a: (usize, f64), b: (usize, f64)| (b.1 - a.1) / (b.0 - a.0) as f64;
        for (k, c) in self.0.iter().enumerate().filter(|(_, c)| !c.is_zero()) {
            let ball = refine(|bits| Some(c.ball(bits)).filter(|ball| ball.is_accurate(1)));
            let next = (k, ball.magnitude().bit_len() as f64 - ball.bits as f64);
            while matches!(hull[..], [.., a, b] if slope(a, b) <= slope(b, next)) {
                hull.pop();
            }
            hull.push(next);
        }
        let mut points = vec![(f64::NEG_INFINITY, 0.0); hull[0].0];
        for edge in hull.windows(2) {
            let count = (edge[1].0 - edge[0].0) as f64;
            let angle = |k| TAU * k as f64 / count + 0.7 + edge[0].0 as f64;
            points.extend((edge[0].0..edge[1].0).map(|k| (-slope(edge[0], edge[1]), angle(k))));
        }
        points
    }

    fn first_guesses(&self, bits: usize) -> Vec<Ball> {
        let starts = self.starting_points();
        let floats: Vec<Complex64> = self.0.iter().map(|c| c.to_complex().unwrap_or_default()).collect();
        let in_range = |z: &Complex64| (1e-200..1e200).contains(&z.norm());
        if floats.iter().zip(&self.0).all(|(z, c)| in_range(z) || c.is_zero()) {
            let mut points: Vec<_> =
                starts.iter().map(|(size, angle)| Complex64::from_polar(size.exp2(), *angle)).collect();
            aberth(&floats, &mut points, 100);
            return points.into_iter().map(|z| Ball::near(z, bits)).collect();
        }
        let point = |(size, angle): (f64, f64)| {
            let scale = Ball::rational(&Rational::from(2).pow(size.max(-(bits as f64)) as i64), bits);
            (Ball::near(Complex64::cis(angle), bits) * scale).centre()
        };
        starts.into_iter().map(point).collect()
    }

    /// The roots of a squarefree polynomial, in an order that depends only on its coefficients.
    pub(crate) fn isolate(&self) -> Vec<Root> {
        if self.is_constant() {
            return Vec::new();
        }
        let size = self.0.iter().filter(|c| c.is_algebraic()).map(|c| c.size()).max().unwrap_or(0);
        let mut bits = 128;
        let mut points = self.first_guesses(bits);
        while bits <= MAX_SEPARATION_BITS + 4 * size {
            let coefficients = self.balls(bits);
            let found = certify(&coefficients, &points).or_else(|| {
                // Points that coincide, or mirror each other, could never part.
                for (k, z) in points.iter_mut().enumerate() {
                    z.re += IBig::from(k * k + 1) << (bits / 2);
                    z.im += IBig::from(2 * k + 1) << (bits / 2);
                }
                aberth(&coefficients, &mut points, bits / 2);
                certify(&coefficients, &points)
            });
            if let Some(mut roots) = found {
                roots.sort_by_cached_key(|root| (&root.core.re + &root.core.im / 1024, root.core.im.clone()));
                return roots;
            }
            bits *= 2;
            points.iter_mut().for_each(|z| *z = z.with_bits(bits));
        }
        limit::exceed("the roots of a polynomial lie too close together")
    }
}

impl Root {
    /// A ball of a few units around this root of `poly`, by Newton's iteration.
    pub fn ball(&self, poly: &Poly, bits: usize) -> Ball {
        tighten(bits, |fine| {
            let coefficients = poly.balls(fine.max(self.disc.bits));
            let mut z = self.disc.centre().with_bits(coefficients[0].bits);
            for _ in 0..z.bits.ilog2() + 2 {
                let (value, slope) = value_and_slope(&coefficients, &z);
                let step = value.divide(&slope)?;
                z = (z - &step).centre();
                if !step.is_accurate(2) {
                    break;
                }
            }
            Some(Ball { radius: inclusion_radius(&coefficients, &z)?, ..z }).filter(|ball| self.disc.contains(ball))
        })
    }

    pub fn to_complex(&self, poly: &Poly) -> Complex64 {
        if poly.coefficient(0).is_zero() && self.disc.contains(&Ball::zero(self.disc.bits)) {
            return Complex64::ZERO;
        }
        refine(|bits| Some(self.ball(poly, bits)).filter(|ball| ball.is_accurate(56))).to_complex()
    }
}
