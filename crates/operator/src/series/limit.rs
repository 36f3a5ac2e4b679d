//! The limit of a family of expectations as its index grows, on each state of finite support.
//!
//! For large k the family is ∑ gⱼ(k)·Nⱼ + F + o(1) with growths g₁ ≫ g₂ ≫ … → ∞. If each Nⱼ is positive on the
//! kernel of those before it, the limit is F + ∞·∑ Nⱼ. Where the family is periodic in k, the limit is taken along the
//! multiples of the period; for an increasing family that makes no difference.

use crate::order::{self, Edge, Fraction, Graph};
use crate::{Expectation, Operator, Piece};
use qsym_algebra::{Rational, Scalar};
use qsym_lattice::{Affine, Constraint, ExpPoly, Monomial, Reg, Region, zeros};
use std::collections::BTreeMap;

/// The most terms of an expansion that do not tend to 0.
const MOST_TERMS: usize = 64;

/// The limit as `index`, a variable on which the family is diagonal, tends to ∞; or why it is not known.
pub fn limit(family: &Expectation, index: Reg) -> Result<Expectation, String> {
    let unknown = || "the family's growth in its index is not decided".to_owned();
    let mut levels = expand(&eventually(&family.finite, index), index).ok_or_else(unknown)?;
    let finite = levels.remove(&Monomial::one()).unwrap_or_default();
    let mut infinite = eventual_support(&eventually(&family.infinite, index), index).ok_or_else(unknown)?;
    while !levels.is_empty() {
        let growths: ExpPoly = levels.keys().map(|growth| (growth.clone(), Scalar::one())).collect();
        let mut level = growths.dominant(index).and_then(|(top, _)| levels.remove(&top)).ok_or_else(unknown)?;
        if !order::positive(&level).is_proved() {
            let kernel = &Operator::identity() - &order::support(&infinite).ok_or_else(unknown)?;
            level = &(&kernel * &level) * &kernel;
            if !order::positive(&level).is_proved() {
                return Err("the family may tend to −∞ on some state".into());
            }
        }
        infinite = &infinite + &level;
    }
    Ok(Expectation { finite, infinite }.simplified())
}

/// An operator whose regions and shifts do not mention the index, and whose entries are those of this one at all
/// large multiples of some period.
fn eventually(operator: &Operator, index: Reg) -> Operator {
    let mut period = Rational::one();
    for piece in operator.pieces() {
        for constraint in piece.region.constraints() {
            if let Constraint::Divisible(form, modulus) = constraint {
                period = period.lcm(&(form.coefficient(index) / modulus).denom());
            }
        }
        if piece.coefficient.terms().keys().any(|monomial| monomial.base_of(index).is_nonnegative() == Some(false)) {
            period = period.lcm(&Rational::from(2));
        }
    }
    let spaced = operator.substitute(&[(index, Affine::var(index).scale(&period))].into());
    Operator::from_pieces(spaced.pieces().iter().filter_map(|piece| {
        let (moving, fixed): (Vec<_>, Vec<_>) = piece.region.constraints().iter().cloned().partition(|c| c.affine().mentions(index));
        let is_reached = |constraint: &Constraint| matches!(constraint, Constraint::NonNegative(form) if form.coefficient(index).is_positive());
        let stays = moving.iter().all(is_reached) && piece.shift.values().all(|amount| !amount.mentions(index));
        Piece::new(piece.shift.clone(), Region::new(fixed).filter(|_| stays)?, piece.coefficient.clone())
    }))
}

/// The operator that multiplies each growth in the index, 1 among them, without those that tend to 0.
fn expand(operator: &Operator, index: Reg) -> Option<BTreeMap<Monomial, Operator>> {
    let graph = Graph::new(&operator.disjoint());
    let mut levels: BTreeMap<Monomial, Vec<Edge>> = BTreeMap::new();
    for edge in &graph.edges {
        for (growth, value) in asymptote(&edge.value, &edge.region, index)? {
            levels.entry(growth).or_default().push(Edge { value, ..edge.clone() });
        }
    }
    Some(levels.into_iter().map(|(growth, edges)| (growth, graph.assemble(edges))).collect())
}

/// Long division by the denominator's dominant term, until the rest tends to 0.
fn asymptote(value: &Fraction, region: &Region, index: Reg) -> Option<Vec<(Monomial, Fraction)>> {
    let (top, weight) = value.denominator.dominant(index)?;
    zeros(&weight, region).filter(Vec::is_empty)?;
    let is_negligible = |monomial: &Monomial| {
        let faster = (monomial.base_of(index).norm_sqr() - top.base_of(index).norm_sqr()).sign();
        let is_damped = |sum: &qsym_lattice::PowerSum| {
            let slope = sum.index.coefficient(index);
            slope.is_zero() || (slope.is_positive() && sum.poly.is_schur_stable() == Some(true))
        };
        let sums = monomial.sums();
        let is_slower = sums.iter().any(|sum| sum.index.mentions(index)) || monomial.degree_in(index) < top.degree();
        sums.iter().all(is_damped) && faster.is_some_and(|faster| faster.is_lt() || (faster.is_eq() && is_slower))
    };
    let (mut rest, mut scale) = (value.numerator.clone(), ExpPoly::one());
    let mut terms = Vec::new();
    for _ in 0..MOST_TERMS {
        rest = rest
            .terms()
            .filter(|term| !is_negligible(term.0))
            .map(|(monomial, c)| (monomial.clone(), c.clone()))
            .collect();
        if rest.is_zero() {
            return Some(terms);
        }
        let (leading, numerator) = rest.dominant(index)?;
        let growth = leading.divide(&top)?;
        growth.compare_growth(&Monomial::one(), index).filter(|order| order.is_ge())?;
        rest = &rest * &weight - &numerator * ExpPoly::term(growth.clone(), Scalar::one()) * &value.denominator;
        scale *= &weight;
        terms.push((growth, Fraction { numerator, denominator: scale.clone() }));
    }
    None
}

/// A positive operator that annihilates just the states that the given one annihilates at all large indices.
fn eventual_support(operator: &Operator, index: Reg) -> Option<Operator> {
    if !operator.variables().contains(&index) {
        return Some(operator.clone());
    }
    let graph = Graph::new(&operator.disjoint());
    let mut levels: BTreeMap<Monomial, Vec<Edge>> = BTreeMap::new();
    for edge in &graph.edges {
        for (monomial, c) in edge.value.numerator.terms() {
            let (growth, rest) = monomial.split(|reg| reg == index).filter(|split| split.0.sums().is_empty())?;
            let denominator =
                Some(edge.value.denominator.clone()).filter(|denominator| !denominator.mentions(index))?;
            let value = Fraction { numerator: ExpPoly::term(rest, c.clone()), denominator };
            levels.entry(growth).or_default().push(Edge { value, ..edge.clone() });
        }
    }
    let squares = levels.into_values().map(|edges| graph.assemble(edges)).map(|level| &level.adjoint() * &level);
    Some(Operator::sum(squares))
}
