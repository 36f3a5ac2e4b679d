//! The conditions of rules. A condition holds only if the normal form proves it: unknown means no.

use crate::term::Term;
use crate::value::{Value, commute, is_positive};
use qsym_algebra::Rational;
use qsym_lattice::Constraint;
use qsym_operator::Operator;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Property {
    Number,
    Nonzero,
    Integer,
    Diagonal,
    Hermitian,
    Positive,
    Projector,
    Isometry,
    Unitary,
    Equal,
    Commute,
    Disjoint,
}

/// With the number of arguments.
pub(super) const PROPERTIES: [(&str, Property, usize); 12] = [
    ("number", Property::Number, 1),
    ("nonzero", Property::Nonzero, 1),
    ("integer", Property::Integer, 1),
    ("diagonal", Property::Diagonal, 1),
    ("hermitian", Property::Hermitian, 1),
    ("positive", Property::Positive, 1),
    ("projector", Property::Projector, 1),
    ("isometry", Property::Isometry, 1),
    ("unitary", Property::Unitary, 1),
    ("equal", Property::Equal, 2),
    ("commute", Property::Commute, 2),
    ("disjoint", Property::Disjoint, 2),
];

#[derive(Clone, Debug)]
pub(super) struct Condition {
    pub property: Property,
    pub args: Vec<Term>,
}

impl Condition {
    pub fn holds(&self, variable: &impl Fn(&str) -> Option<Value>) -> bool {
        let values = self.args.iter().map(|arg| Value::of_term(arg, variable)).collect::<Option<Vec<Value>>>();
        let Some(values) = values else { return false };
        let is_identity = |product: Operator| product.equals(&Operator::identity());
        match (self.property, &values.iter().filter_map(Value::finite).collect::<Vec<_>>()[..]) {
            (Property::Equal, _) => values[0].equals(&values[1]),
            (Property::Number, [a]) => a.as_scalar().is_some(),
            (Property::Nonzero, [a]) => a.as_scalar().is_some_and(|number| !number.is_zero() && !number.may_vanish()),
            (Property::Integer, [a]) => is_integer(a),
            (Property::Diagonal, [a]) => is_diagonal(a),
            (Property::Hermitian, [a]) => a.is_hermitian(),
            (Property::Positive, [a]) => is_positive(a),
            (Property::Projector, [a]) => a.is_hermitian() && (*a * *a).equals(a),
            (Property::Isometry, [a]) => a.try_adjoint().is_some_and(|adjoint| is_identity(&adjoint * *a)),
            (Property::Unitary, [a]) => {
                a.try_adjoint().is_some_and(|adjoint| is_identity(&adjoint * *a) && is_identity(*a * &adjoint))
            }
            (Property::Commute, [a, b]) => commute(a, b),
            (Property::Disjoint, [a, b]) => a.registers().is_disjoint(&b.registers()),
            _ => false,
        }
    }
}

/// In the computational basis.
fn is_diagonal(operator: &Operator) -> bool {
    operator.registers().into_iter().fold(operator.clone(), |rest, reg| rest.dephased(reg)).equals(operator)
}

/// Whether it is a sum of affine functions of the integer registers, each with integer values on its region.
fn is_integer(operator: &Operator) -> bool {
    operator.pieces().iter().all(|piece| {
        let is_plain = piece.shift.is_empty() && piece.coefficient.denominator().is_one();
        let form = piece.coefficient.as_function().and_then(|function| function.as_affine());
        is_plain && form.is_some_and(|form| piece.region.implies(&Constraint::Divisible(form, Rational::one())))
    })
}
