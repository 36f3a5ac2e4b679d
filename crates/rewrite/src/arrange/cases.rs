//! Operators that are diagonal in the integer registers, as sums of cases.

use super::combination::{combination, grouped, linear, primitive};
use super::{Arranger, function, has_denominator, residue, states, union};
use crate::op::Op;
use crate::term::{Term, shortest};
use qsym_algebra::Rational;
use qsym_lattice::{Affine, Constraint, ExpPoly, Region, Substitution};
use qsym_operator::{Coefficient, Operator, Piece, dimension};

/// The most parts that are tried as the one common to all cases.
const BASES: usize = 4;
/// The most values of a finite register that is split into cases.
const CONTROL_VALUES: usize = 16;

/// The functions on the diagonals of the operator's blocks, simplest first.
pub(super) fn diagonal_functions(operator: &Operator) -> Vec<ExpPoly> {
    let mut found: Vec<ExpPoly> = Vec::new();
    for piece in operator.pieces().iter().filter(|p| p.shift.is_empty() && p.coefficient.denominator().is_one()) {
        let registers = piece.coefficient.finite_registers();
        if dimension(&registers) <= 64 {
            let entries = piece.coefficient.entries(&registers).into_iter();
            found.extend(entries.filter(|((row, column), _)| row == column).map(|(_, entry)| entry));
        }
    }
    let mut found: Vec<ExpPoly> =
        grouped(found.into_iter().map(|entry| (entry, ()))).into_iter().map(|g| g.0).collect();
    found.sort_by_key(|entry| (entry.terms().len(), entry.degree()));
    found.truncate(BASES);
    found
}

impl Arranger<'_> {
    /// A small operator must be simplified already.
    pub(super) fn diagonal(&self, operator: &Operator) -> Vec<Term> {
        if !self.may_search(operator) {
            return vec![self.cases(operator)];
        }
        let mut others = Vec::new();
        if operator.pieces().iter().any(|piece| !piece.region.is_all()) {
            for base in bases(operator) {
                let rest = (operator - &Operator::on(Region::all(), base.clone())).simplified();
                others.push(Term::sum([self.coefficient(&base, &Region::all()), self.cases(&rest)]));
            }
            others.extend(clamped(operator));
            others.extend(self.separated(operator));
        }
        others.extend(self.controlled(operator));
        others.retain(|term| self.is_allowed(term));
        others.insert(0, self.cases(operator));
        others
    }

    /// ∑ [region]·coefficient, where disjoint regions with one coefficient share an indicator.
    fn cases(&self, operator: &Operator) -> Term {
        let written = |pieces: &[Piece]| {
            let mut terms = Vec::new();
            for (coefficient, regions) in grouped(pieces.iter().map(|piece| (&piece.coefficient, piece.region.clone())))
            {
                let overlap = |at: usize| regions[..at].iter().any(|other| other.intersect(&regions[at]).is_some());
                let together = regions.len() <= super::PIECES && !(0..regions.len()).any(overlap);
                for regions in regions.chunks(if together { regions.len() } else { 1 }) {
                    let value = match regions[0].is_all() {
                        true => self.coefficient(coefficient, &regions[0]),
                        false => self.case(coefficient, &regions[0]),
                    };
                    terms.push(Term::commuting(&Term::indicator(union(regions)), &value));
                }
            }
            terms
        };
        let plain = combination(written(operator.pieces()));
        let folded =
            residue::folded(operator.pieces()).map(|(terms, rest)| combination([terms, written(&rest)].concat()));
        self.best(plain, folded)
    }

    /// The value in one case, which is an operator with its own arrangements.
    fn case(&self, coefficient: &Coefficient, on: &Region) -> Term {
        if coefficient.finite_registers().is_empty() || !coefficient.denominator().is_one() {
            return self.coefficient(coefficient, on);
        }
        self.operator(&Operator::on(Region::all(), coefficient.clone()))
    }

    fn coefficient(&self, coefficient: &Coefficient, on: &Region) -> Term {
        if let Some(block) = coefficient.as_block() {
            return self.block(&block);
        }
        let numerator = match coefficient.as_function() {
            Some(numerator) => function(&numerator, on),
            None => {
                let products = coefficient.terms().iter().flat_map(|(monomial, block)| {
                    let weight = |scale| ExpPoly::term(monomial.clone(), scale);
                    block.products().iter().map(move |product| (&product.factors, weight(product.scale.clone())))
                });
                let tensors = grouped(products).into_iter().map(|(factors, weights)| {
                    let (number, tensor) = self.tensor(factors).split_number();
                    (weights.into_iter().sum::<ExpPoly>().scale(&number), tensor)
                });
                let whole: Vec<(ExpPoly, Term)> = tensors.collect();
                let parts = whole.iter().flat_map(|(weight, tensor)| {
                    let parts = tensor.parts(&Op::Add).iter().map(Term::split_number);
                    parts.map(|(number, part)| (weight.scale(&number), part))
                });
                shortest(linear(parts.collect(), on), [linear(whole, on)])
            }
        };
        divided(numerator, coefficient.denominator(), on)
    }

    /// As a sum of two operators on fewer registers, as after one loop on each.
    fn separated(&self, operator: &Operator) -> Option<Term> {
        let variables = operator.variables();
        if variables.len() < 2 || has_denominator(operator) {
            return None;
        }
        variables.iter().rev().find_map(|&reg| {
            let first = operator.substitute(&Substitution::from([(reg, Affine::default())])).simplified();
            let second = (operator - &first).simplified();
            (second.variables().len() < variables.len())
                .then(|| Term::sum([self.operator(&first), self.operator(&second)]))
        })
    }

    /// By the values of a finite register on which it is diagonal, with or without a part common to all of them.
    fn controlled(&self, operator: &Operator) -> Vec<Term> {
        if operator.registers().len() < 2 {
            return Vec::new();
        }
        let is_control = |reg: &_| dimension(&[*reg]) <= CONTROL_VALUES && operator.dephased(*reg).equals(operator);
        let Some(reg) = operator.finite_registers().into_iter().find(is_control) else { return Vec::new() };
        let slice = |value: usize| {
            let at = Rational::from(value as i64);
            (operator.slice(reg, &at, &at).simplified(), value)
        };
        let slices = grouped((0..dimension(&[reg])).map(slice));
        let over = |base: &Operator| {
            let cases = slices.iter().filter(|(slice, _)| slice != base).map(|(slice, values)| {
                Term::commuting(&Term::indicator(states::predicate(&[reg], values)), &self.operator(&(slice - base)))
            });
            Term::sum([self.operator(base), combination(cases)])
        };
        let bases = slices.iter().map(|(slice, _)| slice).filter(|slice| !slice.is_empty() && !has_denominator(slice));
        [&Operator::zero()].into_iter().chain(bases.take(2)).map(over).collect()
    }
}

pub(super) fn divided(numerator: Term, denominator: &ExpPoly, on: &Region) -> Term {
    if denominator.is_one() {
        return numerator;
    }
    let (scale, denominator) = primitive(denominator);
    let ((above, numerator), (below, denominator)) =
        (numerator.split_number(), function(&denominator, on).split_number());
    match Some(&scale * &below).filter(|number| !number.has_symbols()).and_then(|number| number.inv()) {
        Some(inverse) => Term::new(Op::Div, vec![numerator, denominator]).scaled(&(above * inverse)),
        None => Term::new(Op::Div, vec![numerator, denominator.scaled(&(scale * below))]).scaled(&above),
    }
}

/// What might be common to all cases: one case's whole value, or a function from its diagonal.
fn bases(operator: &Operator) -> Vec<Coefficient> {
    let mut bases: Vec<Coefficient> = diagonal_functions(operator).iter().map(Coefficient::from).collect();
    let whole = operator.pieces().iter().map(|piece| &piece.coefficient);
    bases.extend(whole.filter(|own| own.denominator().is_one() && own.as_function().is_none()).take(2).cloned());
    bases
}

/// As f(max(x, t)) or f(min(x, t)), if the operator is f on one side of x = t and keeps its value there on the other.
fn clamped(operator: &Operator) -> Vec<Term> {
    let mut terms = Vec::new();
    if operator.pieces().len() != 2 || has_denominator(operator) {
        return terms;
    }
    for piece in operator.pieces() {
        let ([Constraint::NonNegative(side)], Some(f)) = (piece.region.constraints(), piece.coefficient.as_function())
        else {
            continue;
        };
        let units = side.terms().iter().filter(|(reg, c)| c.abs().is_one() && f.mentions(*reg));
        for ((reg, c), slack) in units.flat_map(|unit| [(unit, 0), (unit, 1)]) {
            let edge = side.shifted(&slack.into()).solve_for(*reg);
            let beyond = Region::all().subtract(&piece.region);
            let kept = beyond.iter().map(|region| Operator::diagonal(region, &f.replace(*reg, edge.clone())));
            if Operator::sum(kept.chain([Operator::from_pieces([piece.clone()])])).equals(operator) {
                let variable = Term::variable(*reg);
                let bound = Term::new(
                    if c.is_positive() { Op::Max } else { Op::Min },
                    vec![variable.clone(), Term::affine(&edge)],
                );
                let formula = function(&f, &piece.region);
                // A bound that is written twice, or whose own registers stand beside it, reads worse than cases.
                let uses = |reg| formula.walk().filter(|part| *part.op() == Op::Site(reg)).count();
                if uses(*reg) == 1 && edge.registers().all(|other| uses(other) == 0) {
                    terms.push(formula.replace(&|part| (*part == variable).then(|| bound.clone())));
                }
            }
        }
    }
    terms
}
