//! Operators on registers, diagonal in the bound variables that they mention.
//!
//! The normal form admits no denominator that vanishes, but in `x/m * X[c] * [m > 0]` only the last factor rules that
//! out. So denominators are kept apart here, until [`Placed::settled`] checks them.

use super::arrow::{self, Arrow, constants, solutions};
use super::function::{Function, Quotient, no_value};
use super::{endless_sum, infinite};
use crate::error::{Result, error};
use crate::limits;
use qsym_algebra::Scalar;
use qsym_lattice::{ExpPoly, Point, Reg, Region};
use qsym_operator::order::{self, Verdict};
use qsym_operator::{Operator, Piece, dimension};
use qsym_program::LinearMap;
use qsym_syntax::Span;
use std::collections::{BTreeMap, BTreeSet};

/// Up to so many basis states, a function of finite registers is tabulated whole.
const SMALL: usize = 256;

/// Σ (1/d)·N, where each d is a function of integer variables and no N has a denominator.
#[derive(Clone, Debug)]
pub struct Placed {
    parts: BTreeMap<ExpPoly, Operator>,
}

impl FromIterator<(ExpPoly, Operator)> for Placed {
    fn from_iter<I: IntoIterator<Item = (ExpPoly, Operator)>>(terms: I) -> Self {
        let mut like: BTreeMap<ExpPoly, Vec<Operator>> = BTreeMap::new();
        for (denominator, operator) in terms {
            // Terms that have no value must not cancel, so only where they stand is kept.
            let operator = if denominator.is_zero() { rows_of(&operator) } else { operator };
            like.entry(denominator).or_default().push(operator);
        }
        let sums = like.into_iter().map(|(denominator, operators)| (denominator, Operator::sum(operators)));
        Self { parts: sums.filter(|(_, sum)| !sum.is_empty()).collect() }
    }
}

/// Positive, and nonzero on the same rows.
fn rows_of(operator: &Operator) -> Operator {
    Operator::sum(
        operator
            .pieces()
            .iter()
            .map(|piece| Operator::on(piece.region.clone(), piece.coefficient.times(&piece.coefficient.adjoint()))),
    )
}

impl From<Operator> for Placed {
    fn from(operator: Operator) -> Self {
        [(ExpPoly::one(), operator)].into_iter().collect()
    }
}

impl Placed {
    pub fn map(map: &LinearMap) -> Self {
        Operator::adjoint_of(map).adjoint().into()
    }

    pub fn function(function: &Function) -> Self {
        let mut terms = Vec::new();
        for (region, value) in function.pieces() {
            for (region, value) in without_finite_divisors(region, &value) {
                terms.push((value.denominator, diagonal(&region, &value.numerator)));
            }
        }
        terms.into_iter().collect()
    }

    /// For arrows whose amplitudes mention no register.
    pub fn from_arrows(arrows: Vec<Arrow>, span: Span) -> Result<Self> {
        let mut alike: BTreeMap<(ExpPoly, Vec<Reg>), Vec<Arrow>> = BTreeMap::new();
        for arrow in arrows {
            alike.entry((arrow.amplitude.denominator.clone(), arrow.finite_registers())).or_default().push(arrow);
        }
        let mut sum = Vec::new();
        for ((denominator, finite), arrows) in alike {
            let map = arrow::to_map(&arrows, &finite).map_err(|_| endless_sum(span))?;
            let divisor = [(Region::all(), Quotient::new(ExpPoly::one(), denominator))].into_iter().collect();
            sum.extend(Self::function(&divisor).times(&Self::map(&map)).parts);
        }
        Ok(sum.into_iter().collect())
    }

    pub fn plus(self, other: &Self) -> Self {
        self.parts.into_iter().chain(other.parts.clone()).collect()
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut terms = Vec::new();
        for (d, left) in &self.parts {
            for (e, right) in &other.parts {
                limits::check_terms(left.pieces().len().saturating_mul(right.pieces().len()) + terms.len());
                limits::check_bits(bits(left) + bits(right));
                if e.is_one() {
                    terms.push((d.clone(), left * right));
                    continue;
                }
                // The right denominator is read where the left factor leads.
                let moved = |piece: &Piece| {
                    (d * e.substitute(&piece.column()), &Operator::from_pieces([piece.clone()]) * right)
                };
                terms.extend(left.pieces().iter().map(moved));
            }
        }
        let product: Self = terms.into_iter().collect();
        for piece in product.parts.values().flat_map(Operator::pieces) {
            limits::check_terms(piece.coefficient.terms().len().saturating_pow(2) / 4);
            limits::check_degree(piece.coefficient.terms().keys().map(|m| m.degree() as usize).max().unwrap_or(0));
        }
        product
    }

    pub fn adjoint(&self) -> Self {
        let flip = |(denominator, operator): (&ExpPoly, &Operator)| {
            Self::from(operator.adjoint()).times(&[(denominator.conj(), Operator::identity())].into_iter().collect())
        };
        self.parts.iter().flat_map(|part| flip(part).parts).collect()
    }

    pub fn registers(&self) -> Vec<Reg> {
        let mentioned =
            self.parts.iter().flat_map(|(d, operator)| d.registers().into_iter().chain(operator.registers()));
        mentioned.collect::<BTreeSet<Reg>>().into_iter().collect()
    }

    pub fn summed(&self, indices: &[Reg], span: Span) -> Result<Self> {
        let mut terms = Vec::new();
        for (denominator, piece) in self.pieces() {
            for (region, values) in solutions(&piece.region, indices).ok_or_else(|| endless_sum(span))? {
                let shift = piece.shift.iter().map(|(reg, amount)| (*reg, amount.substitute(&values))).collect();
                let term = piece.coefficient.substitute(&values).and_then(|value| Piece::new(shift, region, value));
                terms.push((denominator.substitute(&values), injective(term).ok_or_else(|| endless_sum(span))?));
            }
            limits::check_terms(terms.len());
        }
        Ok(terms.into_iter().collect())
    }

    /// Each with the denominator of its rows.
    pub fn pieces(&self) -> impl Iterator<Item = (&ExpPoly, &Piece)> {
        self.parts.iter().flat_map(|(denominator, operator)| operator.pieces().iter().map(move |p| (denominator, p)))
    }

    /// In normal form, once each denominator is proved nonzero where its numerator stands.
    pub fn settled(&self, span: Span, describe: impl Fn(&Point) -> String) -> Result<Operator> {
        let mut terms = Vec::new();
        for (denominator, operator) in &self.parts {
            if denominator.is_one() {
                terms.push(operator.clone());
                continue;
            }
            for piece in operator.merged().pieces() {
                let reciprocal = Quotient::new(ExpPoly::one(), denominator.clone()).defined(&piece.region);
                let reciprocal = reciprocal.map_err(|root| no_value(root.as_ref().map(&describe), span))?;
                let left = Operator::quotient(&piece.region, &reciprocal.numerator, &reciprocal.denominator);
                terms.push(&left * &Operator::from_pieces([piece.clone()]));
            }
        }
        Ok(Operator::sum(terms))
    }

    fn operator(&self, span: Span) -> Result<Operator> {
        self.settled(span, |_| String::new())
    }

    pub fn to_map(&self, span: Span) -> Result<LinearMap> {
        let adjoint = self.operator(span)?.adjoint().simplified();
        if adjoint.pieces().iter().any(|piece| !piece.coefficient.denominator().is_one()) {
            return Err(divided_amplitude(span));
        }
        Ok(adjoint.adjoint_map())
    }

    pub fn commutes_with(&self, other: &Self, span: Span) -> Result<bool> {
        Ok(self.times(other).operator(span)?.equals(&other.times(self).operator(span)?))
    }

    pub fn check_factor_of_infinity(&self, span: Span) -> Result<()> {
        let operator = self.operator(span)?;
        if !operator.is_hermitian() {
            return Err(infinite::not_positive(true, span));
        }
        match order::positive(&operator) {
            Verdict::Proved(_) => Ok(()),
            // A projector is positive, however intricate its terms.
            Verdict::Unknown(_) if (&operator * &operator).equals(&operator) => Ok(()),
            verdict => Err(infinite::not_positive(matches!(verdict, Verdict::Refuted(_)), span)),
        }
    }
}

pub fn divided_amplitude(span: Span) -> crate::error::Error {
    error("qsym::unsupported", "an amplitude of a gate or a measurement cannot divide by an index", span)
}

/// The size of the largest number in it.
fn bits(operator: &Operator) -> usize {
    let blocks = operator.blocks();
    let sizes = blocks.flat_map(|block| block.products()).map(|product| {
        let entries = product.factors.iter().flat_map(|factor| factor.matrix().entries());
        limits::bits(&product.scale) + entries.map(|entry| limits::bits(&entry.2)).max().unwrap_or(0)
    });
    sizes.max().unwrap_or(0)
}

/// The piece in terms that each meet a column once, or `None` if it meets one infinitely often.
fn injective(piece: Option<Piece>) -> Option<Operator> {
    let translates = piece.iter().flat_map(|piece| piece.shift.values()).all(|amount| amount.as_constant().is_some());
    let operator = Operator::from_pieces(piece);
    if translates { Some(operator) } else { operator.try_adjoint()?.try_adjoint() }
}

fn without_finite_divisors(region: &Region, value: &Quotient) -> Vec<(Region, Quotient)> {
    let finite: Vec<Reg> = value.denominator.registers().into_iter().filter(|reg| reg.is_finite()).collect();
    let fix = |point: Point| Some((region.intersect(&Region::at(&point)?)?, value.substitute(&constants(&point))));
    region
        .points(&finite, limits::TERMS)
        .unwrap_or_else(|| limits::too_many_terms())
        .into_iter()
        .filter_map(fix)
        .collect()
}

/// On many finite registers, constraints and monomials stay separate factors and terms.
fn diagonal(region: &Region, function: &ExpPoly) -> Operator {
    let finite: Vec<Reg> =
        (&region.registers() | &function.registers()).into_iter().filter(|reg| reg.is_finite()).collect();
    if finite.len() <= 1 || dimension(&finite) <= SMALL {
        return Operator::diagonal(region, function);
    }
    let term = |(monomial, c): (&qsym_lattice::Monomial, &Scalar)| {
        let (mut rest, mut product) = (monomial.clone(), Operator::scalar(c.clone()));
        for reg in monomial.registers().into_iter().filter(|reg| reg.is_finite()) {
            if let Some((own, others)) = rest.split(|other| other == reg) {
                product = &product * &Operator::diagonal(&Region::all(), &ExpPoly::term(own, Scalar::one()));
                rest = others;
            }
        }
        &product * &Operator::diagonal(&Region::all(), &ExpPoly::term(rest, Scalar::one()))
    };
    let conditions = region.constraints().iter().filter_map(|constraint| Region::new([constraint.clone()]));
    conditions.fold(Operator::sum(function.terms().map(term)), |product, condition| {
        &product * &Operator::diagonal(&condition, &ExpPoly::one())
    })
}
