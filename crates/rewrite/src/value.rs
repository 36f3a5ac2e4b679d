//! What a term means: its normal form, from those of its arguments. `None` is "undefined, or not known".

use crate::channel::Channel;
use crate::op::{Atom, Form, Op};
use crate::pointwise;
use crate::term::Term;
use qsym_algebra::{Matrix, Rational, Scalar};
use qsym_lattice::{Affine, ExpPoly, Reg, Region};
use qsym_operator::{Block, Expectation, Operator, Piece, dimension, order};
use qsym_program::gates;
use std::sync::Arc;

/// The greatest power of an operator that is multiplied out.
const POWER: i64 = 64;
/// The most values of a finite register that is read as a number.
const VALUES: usize = 256;

#[derive(Clone, Debug)]
pub(crate) enum Value {
    Operator(Arc<Expectation>),
    /// With the projector on the states that satisfy it.
    Predicate(Arc<Operator>),
    Site(Reg),
    Channel(Arc<Channel>),
}

impl From<Expectation> for Value {
    fn from(expectation: Expectation) -> Self {
        Self::Operator(Arc::new(expectation))
    }
}

impl From<Operator> for Value {
    fn from(operator: Operator) -> Self {
        Expectation::from(operator).into()
    }
}

impl Value {
    pub fn expectation(&self) -> Option<&Expectation> {
        if let Self::Operator(expectation) = self { Some(expectation) } else { None }
    }

    pub fn finite(&self) -> Option<&Operator> {
        self.expectation().filter(|own| own.infinite.is_empty()).map(|own| &own.finite)
    }

    fn predicate(&self) -> Option<&Operator> {
        if let Self::Predicate(projector) = self { Some(projector) } else { None }
    }

    fn site(&self) -> Option<Reg> {
        if let Self::Site(reg) = self { Some(*reg) } else { None }
    }

    /// True only if they are equal.
    pub fn equals(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Operator(a), Self::Operator(b)) => {
                let alike =
                    |a: &Expectation, b: &Expectation| a.infinite.equals(&b.infinite) && a.finite.equals(&b.finite);
                let is_infinite = !a.infinite.is_empty() || !b.infinite.is_empty();
                alike(a, b) || (is_infinite && alike(&a.canonical(), &b.canonical()))
            }
            (Self::Predicate(a), Self::Predicate(b)) => a.equals(b),
            (Self::Site(a), Self::Site(b)) => a == b,
            _ => false,
        }
    }

    /// Of a term whose variables have the values that `variable` gives.
    pub fn of_term(term: &Term, variable: &impl Fn(&str) -> Option<Value>) -> Option<Self> {
        if let Op::Variable(name) = term.op() {
            return variable(name);
        }
        let args = term.args().iter().map(|arg| Self::of_term(arg, variable)).collect::<Option<Vec<_>>>()?;
        Self::of(term.op(), &args.iter().collect::<Vec<_>>())
    }

    pub fn of(op: &Op, args: &[&Self]) -> Option<Self> {
        let operators = || args.iter().map(|arg| arg.finite()).collect::<Option<Vec<_>>>();
        let predicates = || args.iter().map(|arg| arg.predicate().cloned()).collect::<Option<Vec<_>>>();
        let holds = |projector: Operator| Self::Predicate(Arc::new(projector.simplified()));
        let variable = |reg: Reg| Operator::diagonal(&Region::all(), &ExpPoly::var(reg));
        Some(match op {
            Op::Number(value) => Operator::scalar(value.clone()).into(),
            Op::Infinity => Expectation::infinity(Operator::identity()).into(),
            Op::Site(reg) => Self::Site(*reg),
            Op::Read => variable(args[0].site().filter(|reg| dimension(&[*reg]) <= VALUES)?).into(),
            Op::Index(reg) => variable(*reg).into(),
            Op::Add => {
                Expectation::sum(args.iter().map(|arg| arg.expectation().cloned()).collect::<Option<Vec<_>>>()?).into()
            }
            Op::Mul => {
                let mut factors = args.iter().map(|arg| arg.expectation());
                let first = factors.next()??.clone();
                factors.try_fold(first, |left, right| product(&left, right?))?.into()
            }
            Op::Div => quotient(args[0].finite()?, args[1].finite()?)?.into(),
            Op::Pow => power(args[0].finite()?, args[1].finite()?)?.into(),
            Op::Mod | Op::Max | Op::Min | Op::Abs | Op::Floor | Op::PowerSum(_) | Op::Cos(_) | Op::Sin(_) => {
                pointwise::apply(op, &operators()?)?.into()
            }
            Op::Adjoint => {
                let own = args[0].expectation()?;
                Expectation { finite: own.finite.try_adjoint()?, infinite: own.infinite.clone() }.into()
            }
            Op::Indicator => args[0].predicate()?.clone().into(),
            Op::Compare(_) => holds(pointwise::apply(op, &operators()?)?),
            Op::And => holds(meet(predicates()?)),
            Op::Or => holds(complement(meet(predicates()?.into_iter().map(complement).collect()))),
            Op::Not => holds(complement(args[0].predicate()?.clone())),
            Op::Bool(value) => holds(Operator::scalar(i64::from(*value).into())),
            Op::Atom(atom) => placed(atom, &args.iter().map(|arg| arg.site()).collect::<Option<Vec<_>>>()?)?.into(),
            Op::Sum(indices) => {
                let summand = args[0].predicate()? * args[1].finite()?;
                indices.iter().try_fold(summand, |summand, &index| summand.sum_over(index))?.into()
            }
            Op::Given(given) => given.value.clone()?,
            Op::Normal => args[0].clone(),
            Op::Form(Form::Dual) => {
                let Self::Channel(channel) = args[0] else { return None };
                args[1].expectation()?.map(|part| channel.dual(part)).into()
            }
            Op::Variable(_) | Op::Form(_) => return None,
        })
    }
}

fn meet(projectors: Vec<Operator>) -> Operator {
    projectors.iter().fold(Operator::identity(), |both, next| &both * next)
}

fn complement(projector: Operator) -> Operator {
    (&Operator::identity() - &projector).simplified()
}

/// True only if it is ⊒ 0.
pub(crate) fn is_positive(operator: &Operator) -> bool {
    match operator.as_scalar() {
        Some(number) => number.is_nonnegative() == Some(true),
        None => operator.is_hermitian() && order::positive(operator).is_proved(),
    }
}

pub(crate) fn commute(a: &Operator, b: &Operator) -> bool {
    a.registers().is_disjoint(&b.registers()) || (a * b).equals(&(b * a))
}

/// ∞ takes only a positive factor that commutes with both of its parts.
fn product(left: &Expectation, right: &Expectation) -> Option<Expectation> {
    let (factor, infinite) = match (left.infinite.is_empty(), right.infinite.is_empty()) {
        (true, true) => return Some((&left.finite * &right.finite).into()),
        (true, false) => (&left.finite, right),
        (false, true) => (&right.finite, left),
        (false, false) => return None,
    };
    let fits = commute(factor, &infinite.finite) && commute(factor, &infinite.infinite) && is_positive(factor);
    fits.then(|| infinite.map(|part| factor * part))
}

/// As a formula: where the divisor vanishes, it is left to an indicator around it.
fn quotient(dividend: &Operator, divisor: &Operator) -> Option<Operator> {
    let [only] = divisor.pieces() else { return None };
    let is_formula = only.shift.is_empty() && only.region.is_all() && only.coefficient.denominator().is_one();
    let divisor = only.coefficient.as_function().filter(|_| is_formula)?;
    let pieces = dividend.pieces().iter().map(|piece| {
        let divisor = divisor.substitute(&piece.region.solved());
        let is_diagonal = !piece.shift.keys().any(|&reg| divisor.mentions(reg));
        Some(Piece { coefficient: piece.coefficient.clone().over(&divisor).filter(|_| is_diagonal)?, ..piece.clone() })
    });
    Some(Operator::from_pieces(pieces.collect::<Option<Vec<_>>>()?))
}

fn power(base: &Operator, exponent: &Operator) -> Option<Operator> {
    let Some(exponent) = exponent.as_scalar() else { return pointwise::apply(&Op::Pow, &[base, exponent]) };
    let exponent = exponent.as_rational()?;
    if let Some(base) = base.as_scalar() {
        return base.pow(exponent).map(Operator::scalar);
    }
    let count = exponent.to_i64().filter(|count| exponent.is_integer() && (0..=POWER).contains(count))?;
    Some((0..count).fold(Operator::identity(), |power, _| &power * base))
}

fn placed(atom: &Atom, sites: &[Reg]) -> Option<Operator> {
    if (1..sites.len()).any(|at| sites[..at].contains(&sites[at])) {
        return None;
    }
    let matrix = |matrix: Matrix| {
        let fits = sites.iter().all(|reg| reg.is_finite()) && dimension(sites) == matrix.dim();
        fits.then(|| Block::from_matrix(sites, matrix).into())
    };
    let ket_bra = |row: &[Affine], column: &[Affine]| {
        let in_range =
            |(reg, label): (&Reg, &Affine)| label.as_constant().is_none() || Region::new(reg.admits(label)).is_some();
        let fits = |labels: &[Affine]| labels.len() == sites.len() && sites.iter().zip(labels).all(in_range);
        let factors = sites.iter().zip(row.iter().zip(column)).map(|(&reg, (r, c))| Operator::ket_bra(reg, r, c));
        (fits(row) && fits(column)).then(|| meet(factors.collect()))
    };
    let half = |sign: i64| {
        matrix(Matrix::from_rows([[1, sign], [sign, 1]].map(|row| row.map(|n| Scalar::ratio(n, 2)).to_vec()).to_vec()))
    };
    match atom {
        Atom::Gate(name) => matrix(gates::gate(name)?),
        Atom::Matrix(own) => matrix(own.clone()),
        Atom::KetBra(row, column) => ket_bra(row, column),
        Atom::Projector(amplitudes) => {
            let labels = |state: &[Rational]| state.iter().cloned().map(Affine::constant).collect::<Vec<_>>();
            let pairs = amplitudes.iter().flat_map(|row| amplitudes.iter().map(move |column| (row, column)));
            let terms = pairs
                .map(|((row, a), (column, b))| Some(ket_bra(&labels(row), &labels(column))?.scale(&(a * b.conj()))));
            Some(Operator::sum(terms.collect::<Option<Vec<_>>>()?))
        }
        Atom::Plus => half(1),
        Atom::Minus => half(-1),
    }
}
