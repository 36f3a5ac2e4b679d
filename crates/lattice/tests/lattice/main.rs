//! Regions against enumeration, and signs against inequalities whose truth is known.

mod functions;
mod regions;
mod series;
mod signs;

use qsym_algebra::{Rational, Scalar};
use qsym_lattice::{Affine, Constraint, ExpPoly, Kind, Point, Reg, Region};

const X: Reg = Reg { id: 0, kind: Kind::Int };
const Y: Reg = Reg { id: 1, kind: Kind::Int };
const N: Reg = Reg { id: 2, kind: Kind::Nat };
const TRILLION: i64 = 1_000_000_000_000;

fn form(terms: &[(Reg, i64)], offset: i64) -> Affine {
    Affine::new(terms.iter().map(|(reg, c)| (*reg, Rational::from(*c))), offset.into())
}

fn at_least(terms: &[(Reg, i64)], bound: i64) -> Constraint {
    Constraint::NonNegative(form(terms, -bound))
}

fn equals(terms: &[(Reg, i64)], value: i64) -> Constraint {
    Constraint::Zero(form(terms, -value))
}

fn congruent(terms: &[(Reg, i64)], residue: i64, modulus: i64) -> Constraint {
    Constraint::Divisible(form(terms, -residue), modulus.into())
}

fn region<const K: usize>(constraints: [Constraint; K]) -> Region {
    Region::new(constraints).expect("the region is not empty")
}

fn point(values: &[(Reg, i64)]) -> Point {
    values.iter().map(|(reg, value)| (*reg, Rational::from(*value))).collect()
}

fn var(reg: Reg) -> ExpPoly {
    ExpPoly::var(reg)
}

fn int(value: i64) -> ExpPoly {
    ExpPoly::constant(value.into())
}

fn ratio(numerator: i64, denominator: i64) -> ExpPoly {
    ExpPoly::constant(Scalar::ratio(numerator, denominator))
}

/// (numerator/denominator)^reg.
fn power(numerator: i64, denominator: i64, reg: Reg) -> ExpPoly {
    ExpPoly::exponential(&Scalar::ratio(numerator, denominator), &Affine::var(reg))
}
