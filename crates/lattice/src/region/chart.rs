//! Coordinates on the lattice that equalities and congruences cut out, in which only inequalities remain.

use super::omega;
use crate::{Affine, Constraint, Kind, Point, Reg, Substitution};
use qsym_algebra::Rational;
use std::collections::BTreeSet;

/// A bijection between a region and the integer points at which all `inequalities` are nonnegative.
#[derive(Clone, Debug)]
pub struct Chart {
    /// Each register, in terms of the coordinates.
    pub registers: Substitution,
    /// Each coordinate, in terms of the registers. A coordinate has the id of a register and the kind `Int`.
    pub coordinates: Substitution,
    /// In the coordinates, with the registers' ranges among them.
    pub inequalities: Vec<Affine>,
}

impl Chart {
    /// `registers` holds at least those of the constraints. `None` if the constraints plainly have no point.
    pub(super) fn new(constraints: &[Constraint], registers: &BTreeSet<Reg>) -> Option<Self> {
        let solved = solve(equations(constraints))?;
        let free: Vec<Reg> = registers.iter().copied().filter(|reg| !solved.contains_key(reg)).collect();
        let congruences = constraints.iter().filter_map(|constraint| match constraint {
            Constraint::Divisible(form, modulus) if !modulus.is_zero() => {
                Some(form.substitute(&solved).scale(&(Rational::one() / modulus)))
            }
            _ => None,
        });
        let basis = hermite_basis(&free, congruences.chain(solved.values().cloned()))?;
        let (mut forward, mut coordinates) = (Substitution::new(), Substitution::new());
        for (reg, row) in free.iter().zip(basis) {
            let coordinate = Reg { kind: Kind::Int, ..*reg };
            let value = Affine::var(coordinate) - row.without(*reg).substitute(&forward);
            forward.insert(*reg, value.scale(&(Rational::one() / row.coefficient(*reg))));
            coordinates.insert(coordinate, row);
        }
        let dependent: Vec<_> = solved.iter().map(|(reg, value)| (*reg, value.substitute(&forward))).collect();
        forward.extend(dependent);
        let stated = constraints.iter().filter_map(|constraint| match constraint {
            Constraint::NonNegative(form) => Some(form.substitute(&forward)),
            _ => None,
        });
        let inequalities = omega::simplify(stated.chain(margins(&forward)).collect())?;
        Some(Self { registers: forward, coordinates, inequalities })
    }

    /// The registers' values at the given coordinates.
    pub fn point(&self, coordinates: &Point) -> Point {
        self.registers.iter().map(|(reg, value)| (*reg, value.evaluate(coordinates))).collect()
    }
}

/// The inequalities that keep each register's value in its range.
pub(super) fn margins(values: &Substitution) -> impl Iterator<Item = Affine> {
    values.iter().flat_map(|(reg, value)| reg.margins(value))
}

pub(super) fn equations(constraints: &[Constraint]) -> impl Iterator<Item = &Affine> {
    constraints.iter().filter_map(|constraint| match constraint {
        Constraint::Zero(form) => Some(form),
        Constraint::Divisible(form, modulus) if modulus.is_zero() => Some(form),
        _ => None,
    })
}

/// Solves the equations over the rationals, for the highest register with a unit coefficient where there is one.
/// The result depends only on the set of solutions.
pub(super) fn solve<'a>(equations: impl Iterator<Item = &'a Affine>) -> Option<Substitution> {
    let highest = |form: &Affine| form.registers().last();
    let echelon = eliminate(equations.cloned(), highest)?;
    if echelon.values().all(|value| value.terms().iter().all(|term| term.1.is_integer())) {
        return Some(echelon);
    }
    eliminate(echelon.iter().rev().map(|(reg, value)| Affine::var(*reg) - value), |form| {
        let content = form.content();
        form.terms().iter().rev().find(|term| term.1.abs() == content).map(|term| term.0).or(highest(form))
    })
}

fn eliminate(equations: impl Iterator<Item = Affine>, pivot: impl Fn(&Affine) -> Option<Reg>) -> Option<Substitution> {
    let mut solved = Substitution::new();
    for equation in equations {
        let equation = equation.substitute(&solved);
        match pivot(&equation) {
            None if equation.offset().is_zero() => {}
            None => return None,
            Some(reg) => {
                let value = equation.solve_for(reg);
                for earlier in solved.values_mut().filter(|earlier| earlier.mentions(reg)) {
                    *earlier = earlier.replace(reg, &value);
                }
                solved.insert(reg, value);
            }
        }
    }
    Some(solved)
}

/// The Hermite basis of the forms that are integers wherever the variables and the given forms are: one for each
/// variable, in that variable and lower ones. `None` if a fraction is among them.
pub(super) fn hermite_basis(variables: &[Reg], forms: impl Iterator<Item = Affine>) -> Option<Vec<Affine>> {
    let mut basis: Vec<Affine> = variables.iter().map(|reg| Affine::var(*reg)).collect();
    for mut form in forms.filter(|form| !form.is_integral()) {
        for (reg, row) in variables.iter().zip(&mut basis).rev() {
            while form.mentions(*reg) {
                form = remainder(&form, row, *reg);
                if form.mentions(*reg) {
                    std::mem::swap(&mut form, row);
                }
            }
        }
        if !form.offset().is_integer() {
            return None;
        }
    }
    for index in 0..basis.len() {
        let row = (0..index).rev().fold(basis[index].clone(), |row, at| remainder(&row, &basis[at], variables[at]));
        basis[index] = row.shifted(&-row.offset().ceil());
    }
    Some(basis)
}

fn remainder(form: &Affine, row: &Affine, reg: Reg) -> Affine {
    form.plus_multiple(&-(form.coefficient(reg) / row.coefficient(reg)).floor(), row)
}
