//! Oscillations: powers of conjugate bases r·exp(±iθ), with θ a fraction of a turn, as rⁿ·cos(θn) and rⁿ·sin(θn).

use super::combination::{combination, grouped};
use super::function;
use super::predicate::loosened;
use crate::op::Op;
use crate::term::Term;
use qsym_algebra::{Rational, Scalar, limit};
use qsym_lattice::{Constraint, ExpPoly, Monomial, Reg, Region};
use qsym_operator::{Operator, Piece};

/// The first base of the monomial that is not real, unless it has a parameter.
fn complex_base(monomial: &Monomial) -> Option<&(Reg, Scalar)> {
    monomial.bases().iter().find(|(_, base)| !base.is_real()).filter(|(_, base)| !base.has_symbols())
}

/// The modulus, and the turns between −1/2 and 1/2.
fn polar(base: &Scalar) -> Option<(Scalar, Rational)> {
    let modulus = limit::attempt(|| base.norm_sqr().sqrt())??;
    let turns = (base * modulus.inv()?).as_root_of_unity()?.modulo(&Rational::one());
    Some((modulus, if turns > Rational::new(1, 2) { turns - Rational::one() } else { turns }))
}

/// With cosines and sines, if the function is real and has such bases.
pub(super) fn waves(f: &ExpPoly, on: &Region) -> Option<Term> {
    if !f.terms().any(|(monomial, _)| complex_base(monomial).is_some()) || *f != f.conj() {
        return None;
    }
    let mut parts: Vec<(Term, ExpPoly)> = Vec::new();
    for (monomial, number) in f.terms() {
        let Some((reg, base)) = complex_base(monomial) else {
            parts.push((Term::number(1), ExpPoly::term(monomial.clone(), number.clone())));
            continue;
        };
        let (modulus, turns) = polar(base)?;
        let rest = monomial.divide(&Monomial::exponential(*reg, base.clone()))?;
        let rest = ExpPoly::term(rest.times(&Monomial::exponential(*reg, modulus)), number.clone());
        let wave = |op: fn(Rational) -> Op| Term::new(op(turns.abs()), vec![Term::variable(*reg)]);
        parts.push((wave(Op::Sin), rest.scale(&Scalar::i().scale(&i64::from(turns.signum()).into()))));
        parts.push((wave(Op::Cos), rest));
    }
    let terms = grouped(parts).into_iter();
    Some(combination(terms.map(|(wave, weights)| Term::product([function(&weights.into_iter().sum(), on), wave]))))
}

/// A Hermitian operator with its conjugate bases paired up, as they need not be on a residue class.
pub(super) fn symmetrised(operator: &Operator) -> Option<Operator> {
    let mut monomials = operator.pieces().iter().flat_map(|piece| piece.coefficient.terms().keys());
    if !monomials.any(|monomial| complex_base(monomial).is_some()) || !operator.is_hermitian() {
        return None;
    }
    let paired = (operator + &operator.adjoint()).scale(&Scalar::ratio(1, 2));
    Some(Operator::from_pieces(paired.pieces().iter().map(across_classes)))
}

/// On all residue classes, if it vanishes on the others.
fn across_classes(piece: &Piece) -> Piece {
    let is_congruence = |constraint: &Constraint| matches!(constraint, Constraint::Divisible(..));
    if !piece.region.constraints().iter().any(is_congruence) || !piece.coefficient.denominator().is_one() {
        return piece.clone();
    }
    let entries = piece.coefficient.entries(&piece.coefficient.finite_registers());
    let vanishes = |part: &Region| entries.values().all(|entry| entry.vanishes_on(part));
    let constraints = loosened(&piece.region, |wider| wider.subtract(&piece.region).iter().all(vanishes));
    Piece { region: Region::new(constraints).unwrap_or_default(), ..piece.clone() }
}
