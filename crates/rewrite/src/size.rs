//! What "shortest" means: roughly the characters that a term takes in print, in quarters, so that ties can be broken.
//!
//! A term's size follows from its operator and the sizes of its arguments, which lets the e-graph extract by it.

use crate::op::{Atom, Given, Key, Op};
use qsym_algebra::{Rational, Scalar, Written};
use qsym_lattice::Affine;

const CHARACTER: u64 = 4;
/// More than any term that can be printed.
pub(crate) const UNWRITABLE: u64 = 1 << 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Size {
    pub length: u64,
    shape: Shape,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Shape {
    Tight,
    /// ±1/d, whose numerator a product leaves out.
    Reciprocal,
    /// A number that is not real.
    Complex,
    /// Needs parentheses as a factor.
    Loose,
}

impl Size {
    pub fn penalised(self, by: u64) -> Self {
        Self { length: self.length.saturating_add(by), ..self }
    }

    /// For the e-graph, where a term must be longer than each of its parts, or a cycle could be the shortest.
    pub fn of_pair(op: &Op, args: &[Size]) -> Self {
        let size = Self::of(op, args);
        let least = args.iter().map(|arg| arg.length.saturating_add(u64::from(*op != Op::Read))).max().unwrap_or(0);
        Self { length: size.length.max(least), ..size }
    }

    pub fn of(op: &Op, args: &[Size]) -> Self {
        let own = |characters: u64, shape| Self {
            length: args.iter().fold(characters * CHARACTER, |total, arg| total.saturating_add(arg.length)),
            shape,
        };
        let count = |shape| args.iter().filter(|arg| arg.shape == shape).count() as u64;
        let gaps = args.len().saturating_sub(1) as u64;
        let parentheses = 2 * count(Shape::Loose);
        match op {
            Op::Number(value) => number(value),
            Op::Infinity | Op::Site(_) | Op::Index(_) => own(1, Shape::Tight),
            Op::Read => own(0, Shape::Tight),
            Op::Add => own(3 * gaps, Shape::Loose),
            Op::Mul => {
                let whole = own(gaps + parentheses, Shape::Tight);
                Self { length: whole.length - 2 * CHARACTER * count(Shape::Reciprocal).min(gaps), ..whole }
            }
            // A cosine says more than a power of a complex number.
            Op::Pow if args[0].shape == Shape::Complex => own(12, Shape::Tight),
            Op::Div | Op::Pow => own(1 + parentheses, Shape::Tight),
            Op::Mod => own(3 + parentheses, Shape::Loose),
            // Names are read at a glance, so they count for less than their letters.
            Op::Max | Op::Min => own(5, Shape::Tight),
            Op::Abs | Op::Floor => own(4, Shape::Tight),
            Op::Adjoint => own(2 + parentheses, Shape::Tight),
            Op::PowerSum(poly) => own(10 + 4 * poly.coefficients().len() as u64, Shape::Tight),
            Op::Cos(_) | Op::Sin(_) => own(6, Shape::Tight),
            Op::Indicator => own(2, Shape::Tight),
            Op::Compare(_) => own(3 * gaps, Shape::Tight),
            Op::And => own(4 * gaps + parentheses, Shape::Tight),
            Op::Or => own(4 * gaps, Shape::Loose),
            Op::Not => own(6, Shape::Tight),
            Op::Bool(_) => own(1, Shape::Tight),
            Op::Atom(atom) => {
                let placed = own(2 + 2 * gaps, Shape::Tight);
                Self { length: placed.length + atom_length(atom), ..placed }
            }
            Op::Given(Given { key: Key::Text(text), .. }) => own(text.chars().count() as u64, Shape::Tight),
            Op::Given(_) | Op::Variable(_) | Op::Normal | Op::Form(_) => own(0, Shape::Tight).penalised(UNWRITABLE),
            Op::Sum(indices) => own(4 + 2 * indices.len() as u64 + parentheses, Shape::Tight),
        }
    }
}

fn digits(value: &Rational) -> u64 {
    value.to_i64().map_or(value.bits() as u64 * 3 / 10, |small| u64::from(small.unsigned_abs().max(1).ilog10()) + 1)
}

fn number(value: &Scalar) -> Size {
    let Some(value) = value.as_rational() else {
        let written = value.written();
        let shape = match written {
            Written::Sum(_) => Shape::Loose,
            _ if value.is_real() => Shape::Tight,
            _ => Shape::Complex,
        };
        return Size { length: characters(&written) * CHARACTER, shape };
    };
    let below = if value.is_integer() { 0 } else { 1 + digits(&value.denom()) };
    let shape = if value.numer().abs().is_one() { Shape::Reciprocal } else { Shape::Tight };
    // In a tie, fewer signs and fewer fractions win.
    let marks = u64::from(value.is_negative()) + 2 * u64::from(below > 0);
    Size { length: (digits(&value.numer()) + below) * CHARACTER + marks, shape }
}

fn characters(written: &Written) -> u64 {
    let enclosed = |part: &Written| characters(part) + if matches!(part, Written::Sum(_)) { 2 } else { 0 };
    match written {
        Written::Integer(value) => digits(value),
        Written::Decimal(text) => text.len() as u64,
        Written::I | Written::Pi | Written::Symbol(_) => 1,
        Written::Negation(inner) => enclosed(inner),
        Written::Sum(terms) => terms.iter().map(|term| characters(term) + 3).sum::<u64>() - 3,
        Written::Product(factors) => factors.iter().map(|factor| enclosed(factor) + 1).sum::<u64>() - 1,
        Written::Quotient(above, below) => enclosed(above) + 1 + enclosed(below),
        Written::Power(base, _) => enclosed(base) + 2,
        Written::Call(_, argument) => enclosed(argument) + 2,
        Written::Root { polynomial, near } => 8 + characters(polynomial) + characters(near),
    }
}

fn atom_length(atom: &Atom) -> u64 {
    let label = |form: &Affine| match form.terms().len() as u64 {
        0 => digits(form.offset()) + 1,
        count => 4 * (count + u64::from(!form.offset().is_zero())) - 2,
    };
    match atom {
        Atom::Gate(name) => name.len() as u64 * CHARACTER,
        Atom::Matrix(matrix) => {
            let size = matrix.dim() as u64;
            let entries = matrix.entries().iter().map(|(_, _, value)| number(value).length - CHARACTER);
            entries.sum::<u64>() + (3 * size * size + 2 * size) * CHARACTER
        }
        Atom::KetBra(row, column) => (2 + row.iter().chain(column).map(label).sum::<u64>()) * CHARACTER,
        Atom::Projector(amplitudes) => {
            let kets = amplitudes
                .iter()
                .map(|(state, amplitude)| number(amplitude).length + (2 + 3 * state.len() as u64) * CHARACTER);
            kets.sum()
        }
        Atom::Plus | Atom::Minus => 5 * CHARACTER,
    }
}
