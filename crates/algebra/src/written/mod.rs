//! How a number is written: a small expression tree, which `Display` prints in `.qr` syntax.

mod algebraic;
mod function;

use std::fmt;

use crate::scalar::Repr;
use crate::{Angle, Memo, Rational, Scalar, conditions, limit};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Written {
    /// Never negative.
    Integer(Rational),
    /// Digits with a point, never negative; it stands for the fraction that it spells.
    Decimal(String),
    I,
    Pi,
    /// A parameter, or the `x` of a [`Written::Root`].
    Symbol(String),
    Negation(Box<Written>),
    /// Two or more terms; a [`Written::Negation`] among them is subtracted.
    Sum(Vec<Written>),
    /// Two or more factors.
    Product(Vec<Written>),
    Quotient(Box<Written>, Box<Written>),
    /// The exponent is positive; a fraction means the principal root.
    Power(Box<Written>, Rational),
    Call(Function, Box<Written>),
    /// The root of a polynomial in `x` that is nearest to a number.
    Root {
        polynomial: Box<Written>,
        near: Box<Written>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    Sqrt,
    Exp,
    Cos,
    Sin,
    Arccos,
}

impl Function {
    pub fn name(self) -> &'static str {
        match self {
            Function::Sqrt => "sqrt",
            Function::Exp => "exp",
            Function::Cos => "cos",
            Function::Sin => "sin",
            Function::Arccos => "arccos",
        }
    }
}

impl Written {
    pub fn rational(q: &Rational) -> Written {
        Written::scaled(q, Vec::new(), Vec::new())
    }

    pub fn call(function: Function, argument: Written) -> Written {
        Written::Call(function, argument.into())
    }

    pub fn power(self, exponent: usize) -> Written {
        match exponent {
            0 => Written::Integer(Rational::one()),
            1 => self,
            _ => Written::Power(self.into(), (exponent as i64).into()),
        }
    }

    pub fn negated(self) -> Written {
        match self {
            Written::Negation(inner) => *inner,
            Written::Sum(terms) => Written::sum(terms.into_iter().map(Written::negated).collect()),
            zero if zero.is_zero() => zero,
            other => Written::Negation(other.into()),
        }
    }

    fn is_zero(&self) -> bool {
        matches!(self, Written::Integer(n) if n.is_zero())
    }

    /// Flattens sums and drops zeros. A positive term, if there is one, comes first.
    pub fn sum(terms: Vec<Written>) -> Written {
        let flatten = |term| if let Written::Sum(inner) = term { inner } else { vec![term] };
        let mut terms: Vec<Written> = terms.into_iter().flat_map(flatten).filter(|term| !term.is_zero()).collect();
        if let Some(positive) = terms.iter().position(|term| !matches!(term, Written::Negation(_))) {
            terms[..=positive].rotate_right(1);
        }
        if terms.len() > 1 { Written::Sum(terms) } else { terms.pop().unwrap_or(Written::Integer(Rational::zero())) }
    }

    /// `q·Π above / Π below` as one quotient, with the sign outside and the integers gathered in front.
    pub fn scaled(q: &Rational, above: Vec<Written>, below: Vec<Written>) -> Written {
        let mut coefficient = q.clone();
        let mut sides = [Vec::new(), Vec::new()];
        let mut stack: Vec<(Written, usize)> = below.into_iter().rev().map(|factor| (factor, 1)).collect();
        stack.extend(above.into_iter().rev().map(|factor| (factor, 0)));
        while let Some((factor, side)) = stack.pop() {
            match factor {
                Written::Integer(n) if side == 0 => coefficient *= n,
                Written::Integer(n) => coefficient /= n,
                Written::Negation(inner) => {
                    coefficient = -coefficient;
                    stack.push((*inner, side));
                }
                Written::Product(factors) => stack.extend(factors.into_iter().rev().map(|factor| (factor, side))),
                Written::Quotient(top, bottom) => stack.extend([(*bottom, 1 - side), (*top, side)]),
                other => sides[side].push(other),
            }
        }
        if coefficient.is_zero() {
            return Written::Integer(coefficient);
        }
        let product = |n: Rational, mut factors: Vec<Written>| {
            if !n.is_one() || factors.is_empty() {
                factors.insert(0, Written::Integer(n));
            }
            if factors.len() == 1 { factors.remove(0) } else { Written::Product(factors) }
        };
        let [above, below] = sides;
        let mut magnitude = product(coefficient.numer().abs(), above);
        if !coefficient.is_integer() || !below.is_empty() {
            magnitude = Written::Quotient(magnitude.into(), product(coefficient.denom(), below).into());
        }
        if coefficient.is_negative() { magnitude.negated() } else { magnitude }
    }

    /// How tightly the outermost operator binds: 0 for a sum, up to 4 for an atom.
    pub fn precedence(&self) -> u8 {
        match self {
            Written::Sum(_) => 0,
            Written::Negation(_) => 1,
            Written::Product(_) | Written::Quotient(..) => 2,
            Written::Power(..) => 3,
            _ => 4,
        }
    }

    fn write(&self, f: &mut fmt::Formatter<'_>, precedence: u8) -> fmt::Result {
        if self.precedence() < precedence { write!(f, "({self})") } else { write!(f, "{self}") }
    }
}

/// The candidate with the shortest text; the first among equals.
fn shortest(first: Written, others: impl IntoIterator<Item = Written>) -> Written {
    std::iter::once(first.clone()).chain(others).min_by_key(|candidate| candidate.to_string().len()).unwrap_or(first)
}

/// An optional candidate: given up at a size limit.
fn optional(candidate: impl FnOnce() -> Option<Written>) -> Option<Written> {
    limit::attempt(candidate).flatten()
}

fn product(factors: Vec<Written>) -> Written {
    Written::scaled(&Rational::one(), factors, Vec::new())
}

/// A terminating decimal, unless the fraction is shorter.
fn decimal_or_fraction(q: &Rational) -> Written {
    let places = (1..40).find(|&places| (q * Rational::from(10).pow(places)).is_integer());
    places.map_or(Written::rational(q), |places| shortest(decimal(q, places as usize), [Written::rational(q)]))
}

/// Rounded to the given number of places.
fn decimal(q: &Rational, places: usize) -> Written {
    let scaled = (q.abs() * Rational::from(10).pow(places as i64) + Rational::new(1, 2)).floor();
    let digits = format!("{:0>width$}", scaled.to_string(), width = places + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places);
    let magnitude = match fraction.trim_end_matches('0') {
        "" => Written::Integer(scaled / Rational::from(10).pow(places as i64)),
        fraction => Written::Decimal(format!("{whole}.{fraction}")),
    };
    if q.is_negative() { magnitude.negated() } else { magnitude }
}

/// Writing a number factors polynomials, and the search for a short result weighs the same few many times.
fn remembered(number: &Scalar, write: impl FnOnce() -> Written) -> Written {
    thread_local! {
        static KNOWN: Memo<(Option<usize>, Scalar), Written> = Memo::new(1 << 12);
    }
    // Numbers with decimal angles, or from different towers, are slow to compare.
    let key = match &number.0 {
        Repr::Tower(element) => (Some(element.level.id), number.clone()),
        _ if number.has_decimals() => return write(),
        _ => (None, number.clone()),
    };
    KNOWN.with(|known| known.get(&key, write))
}

impl Scalar {
    /// A short expression that reads back as an equal number.
    pub fn written(&self) -> Written {
        match &self.0 {
            Repr::Rational(q) => Written::rational(q),
            Repr::Surd(surd) => algebraic::surd(self, surd),
            Repr::Tower(element) => remembered(self, || algebraic::tower(self, element)),
            Repr::Fraction(fraction) => conditions::quietly(|| remembered(self, || function::fraction(self, fraction))),
            Repr::Radical(_) => conditions::quietly(|| remembered(self, || function::radical(self))),
        }
    }
}

impl Angle {
    pub fn written(&self) -> Written {
        let multiple = |q: &Rational, of: Written| Written::scaled(q, vec![of], Vec::new());
        let parameters = self.parameters.iter().map(|(symbol, q)| multiple(q, Written::Symbol(symbol.name().into())));
        let arcs = self.arcs.iter().map(|(unit, q)| {
            let arccos = |cosine: Scalar| Written::call(Function::Arccos, cosine.written());
            // An arc with symbols has a sine or a cosine that is never negative.
            if unit.has_symbols() && unit.im().signs().negative {
                return multiple(
                    q,
                    Written::sum(vec![multiple(&Rational::new(1, 2), Written::Pi), arccos(unit.im()).negated()]),
                );
            }
            multiple(q, arccos(unit.re()))
        });
        let constant = self.constant.as_rational().map_or_else(|| self.constant.written(), decimal_or_fraction);
        Written::sum(parameters.chain([multiple(&self.pi, Written::Pi)]).chain(arcs).chain([constant]).collect())
    }

    /// exp(i·angle), or 1.
    fn written_exponential(&self) -> Written {
        if *self == Angle::zero() {
            product(Vec::new())
        } else {
            Written::call(Function::Exp, product(vec![Written::I, self.written()]))
        }
    }
}

impl fmt::Display for Scalar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.written().fmt(f)
    }
}

impl fmt::Display for Angle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.written().fmt(f)
    }
}

impl fmt::Display for Written {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Written::Integer(n) => write!(f, "{n}"),
            Written::Decimal(text) | Written::Symbol(text) => f.write_str(text),
            Written::I => f.write_str("i"),
            Written::Pi => f.write_str("pi"),
            Written::Negation(inner) => f.write_str("-").and_then(|()| inner.write(f, 2)),
            Written::Sum(terms) => terms.iter().enumerate().try_for_each(|(k, term)| match term {
                _ if k == 0 => term.write(f, 1),
                Written::Negation(inner) => f.write_str(" - ").and_then(|()| inner.write(f, 2)),
                _ => f.write_str(" + ").and_then(|()| term.write(f, 1)),
            }),
            Written::Product(factors) => factors.iter().enumerate().try_for_each(|(k, factor)| {
                f.write_str(if k == 0 { "" } else { "*" })?;
                factor.write(f, 3)
            }),
            Written::Quotient(top, bottom) => {
                top.write(f, 2)?;
                f.write_str("/")?;
                bottom.write(f, 3)
            }
            Written::Power(base, exponent) => {
                base.write(f, 4)?;
                if exponent.is_integer() { write!(f, "^{exponent}") } else { write!(f, "^({exponent})") }
            }
            Written::Call(function, argument) => write!(f, "{}({argument})", function.name()),
            Written::Root { polynomial, near } => write!(f, "root({polynomial}, {near})"),
        }
    }
}
