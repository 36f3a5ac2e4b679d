//! Folding the cases for the residue classes of one form into a single formula with `floor` or `%`.
//!
//! With form + shift = modulus·k + r, each case is a function of k. They fold if they are polynomial in r.

use super::combination::grouped;
use super::function;
use super::predicate::{conjunction, remainder};
use crate::op::Op;
use crate::term::{Term, index, shortest};
use qsym_algebra::{Rational, Scalar};
use qsym_lattice::{Affine, Constraint, ExpPoly, Reg, Region};
use qsym_operator::Piece;

/// The greatest degree in the remainder.
const DEGREE: usize = 3;
/// Up to this modulus every shift is tried.
const ALL_SHIFTS: usize = 12;

/// The cases of a function on the residue classes of `form`.
#[derive(Clone)]
struct Classes {
    form: Affine,
    /// Has the coefficient ±1 in the form.
    pivot: Reg,
    /// By residue; zero where a class has no case.
    values: Vec<ExpPoly>,
    region: Region,
}

/// The terms for the pieces that fold, and the other pieces.
pub(super) fn folded(pieces: &[Piece]) -> Option<(Vec<Term>, Vec<Piece>)> {
    let keyed = grouped(pieces.iter().map(|piece| (family(piece), piece)));
    let (mut terms, mut rest) = (Vec::new(), Vec::new());
    for (family, members) in keyed {
        match family.and_then(|(form, modulus, _)| Classes::new(form, &modulus, &members)?.term()) {
            Some(term) => terms.push(term),
            None => rest.extend(members.into_iter().cloned()),
        }
    }
    (!terms.is_empty()).then_some((terms, rest))
}

fn congruence(piece: &Piece) -> Option<(&Affine, &Rational)> {
    piece.region.constraints().iter().find_map(|constraint| match constraint {
        Constraint::Divisible(form, modulus) => Some((form, modulus)),
        _ => None,
    })
}

/// The form, the modulus and the directions of the bounds, which the classes of one region share.
fn family(piece: &Piece) -> Option<(Affine, Rational, Vec<Affine>)> {
    let (form, modulus) = congruence(piece).filter(|_| piece.coefficient.denominator().is_one())?;
    let bounds = piece.region.constraints().iter().map(|constraint| constraint.affine().linear());
    Some((form.linear(), modulus.clone(), bounds.collect()))
}

impl Classes {
    fn new(form: Affine, modulus: &Rational, members: &[&Piece]) -> Option<Self> {
        let count = usize::try_from(modulus.to_i64()?).ok().filter(|&count| count <= members.len() + 1)?;
        let pivot = form.terms().iter().find(|term| term.1.is_one()).filter(|_| members.len() > 1)?.0;
        let class =
            |residue: usize| Constraint::Divisible(form.shifted(&Rational::from(-(residue as i64))), modulus.clone());
        let regions: Vec<Region> = members.iter().map(|piece| piece.region.clone()).collect();
        let hull = Region::hull(&regions)?;
        let region =
            Region::new(hull.constraints().iter().filter(|c| !matches!(c, Constraint::Divisible(..))).cloned())?;
        let mut values = vec![ExpPoly::zero(); count];
        for piece in members {
            let residue = usize::try_from((-congruence(piece)?.0.offset()).modulo(modulus).to_i64()?).ok()?;
            let value = piece.coefficient.as_function()?;
            // A class may start late, where its formula is zero anyway.
            let extra = region.with(class(residue))?.subtract(&piece.region);
            if !values[residue].is_zero() || !extra.iter().all(|part| value.vanishes_on(part)) {
                return None;
            }
            values[residue] = value;
        }
        Some(Self { form, pivot, values, region })
    }

    fn term(&self) -> Option<Term> {
        let variants = self.variants();
        let mut terms = variants.iter().flat_map(Self::formulas);
        let formula = shortest(terms.next()?, terms);
        Some(Term::commuting(&formula, &Term::indicator(conjunction(self.region.constraints()))))
    }

    /// The same classes by other forms: modulo 3, x + 2y is x − y, and y − x has the opposite residues.
    fn variants(&self) -> Vec<Self> {
        let count = self.values.len();
        let lowered = self
            .form
            .terms()
            .iter()
            .map(|(reg, c)| (*reg, if *reg == self.pivot { c.clone() } else { c - Rational::from(count as i64) }));
        let mut variants = vec![self.clone()];
        if self.form.terms().len() > 1 {
            let form = Affine::new(lowered, Rational::zero());
            let opposite = (0..count).map(|residue| self.values[(count - residue) % count].clone()).collect();
            variants.push(Self { form: form.clone(), ..self.clone() });
            variants.push(Self { form: -form, values: opposite, ..self.clone() });
        }
        variants
    }

    fn formulas(&self) -> impl Iterator<Item = Term> {
        let count = self.values.len();
        let is_likely =
            move |&shift: &usize| count <= ALL_SHIFTS || shift <= 1 || shift + 1 == count || self.jumps_at(shift);
        (0..count).filter(is_likely).take(ALL_SHIFTS).filter_map(|shift| self.shifted(shift))
    }

    /// Whether the cases leave their progression at the residue that `shift` takes to 0.
    fn jumps_at(&self, shift: usize) -> bool {
        let count = self.values.len();
        let before = |steps: usize| &self.values[(2 * count - shift - steps) % count];
        before(0) - before(1) != before(1) - before(2)
    }

    fn shifted(&self, shift: usize) -> Option<Term> {
        let count = self.values.len();
        let modulus = Rational::from(count as i64);
        let whole = self.form.shifted(&Rational::from(shift as i64));
        let (k, r) = (index(0), index(1));
        let split = |rest: &Affine| whole.plus_multiple(&-&modulus, &Affine::var(k)) - rest;
        let at = |rest: usize| {
            let pivot = split(&Affine::constant(Rational::from(rest as i64))).solve_for(self.pivot);
            self.values[(rest + count - shift) % count].replace(self.pivot, pivot)
        };
        // Newton's forward differences.
        let mut differences: Vec<ExpPoly> = (0..count).map(at).collect();
        let (mut formula, mut binomial) = (ExpPoly::zero(), ExpPoly::one());
        for order in 0.. {
            if differences.iter().all(ExpPoly::is_zero) {
                break;
            }
            // A curve through all the classes is no pattern.
            if order > DEGREE as i64 || (order > 1 && differences.len() == 1) {
                return None;
            }
            formula += &differences[0] * &binomial;
            binomial =
                (binomial * (ExpPoly::var(r) - ExpPoly::constant(order.into()))).scale(&Scalar::ratio(1, order + 1));
            differences = differences.windows(2).map(|pair| &pair[1] - &pair[0]).collect();
        }
        let floor = Term::new(Op::Floor, vec![Term::affine(&whole).scaled(&(Rational::one() / &modulus).into())]);
        let written = |formula: &ExpPoly| {
            function(formula, &Region::all()).replace(&|part| match part.op() {
                Op::Index(index) => Some(if *index == k { floor.clone() } else { remainder(&whole, &modulus) }),
                _ => None,
            })
        };
        let without = |reg: Reg| written(&formula.replace(reg, split(&Affine::var(r)).solve_for(reg)));
        let eliminated = [r, k].into_iter().filter(|_| formula.is_polynomial());
        Some(shortest(written(&formula), eliminated.map(without)))
    }
}
