//! How large an operator can be on the reach of a state. Every bound here may depend on the state.

use super::Motion;
use qsym_algebra::{Poly, Rational, Scalar, conditions};
use qsym_lattice::{Affine, Constraint, Kind, Monomial, Reg, Substitution};
use qsym_operator::{Coefficient, Kraus, Operator, Piece, order};
use std::cmp::Ordering;
use std::collections::BTreeMap;

/// A piece in coordinates of which only the `free` ones are unbounded on a reach.
struct Escape {
    change: Substitution,
    coefficient: Coefficient,
    /// Whether each may grow upwards, and downwards.
    free: BTreeMap<Reg, (bool, bool)>,
}

/// A variable that none of the operators mentions and no loop moves.
pub(crate) fn fresh(operators: &[&Operator], kind: Kind) -> Reg {
    let highest = operators.iter().filter_map(|operator| operator.variables().last().map(|reg| reg.id + 1)).max();
    Reg { id: highest.unwrap_or(0).max(Reg::SCRATCH + (1 << 26)), kind }
}

impl Escape {
    /// The free variables in which the monomial has a power that no exponential damps. `None` if it may grow faster.
    fn undamped(&self, monomial: &Monomial) -> Option<Vec<(Reg, u32)>> {
        let mut damped = Vec::new();
        for (reg, base) in monomial.bases() {
            let Some(&(up, down)) = self.free.get(reg) else { continue };
            match (base.norm_sqr() - Scalar::one()).sign()? {
                Ordering::Equal => {}
                Ordering::Less if !down => damped.push(*reg),
                Ordering::Greater if !up => damped.push(*reg),
                _ => return None,
            }
        }
        for sum in monomial.sums() {
            for (reg, weight) in sum.index.terms() {
                let Some(&(up, down)) = self.free.get(reg) else { continue };
                let reversed = Poly::new(sum.poly.coefficients().iter().rev().cloned().collect());
                let stable = if up == weight.is_positive() { &sum.poly } else { &reversed };
                (up != down && stable.is_schur_stable()?).then(|| damped.push(*reg))?;
            }
        }
        let powers = monomial.powers().iter().filter(|(reg, _)| self.free.contains_key(reg) && !damped.contains(reg));
        Some(powers.copied().collect())
    }

    fn is_bounded(&self, monomial: &Monomial) -> bool {
        self.undamped(monomial).is_some_and(|powers| powers.is_empty())
    }
}

impl Motion {
    fn escape(&self, piece: &Piece) -> Option<Escape> {
        let variables = piece.coefficient.variables();
        let mut change = Substitution::new();
        if !self.confined && !variables.is_empty() {
            // An equality of the cone says that a difference of variables is bounded.
            let ties = self.cone(&piece.region, variables.iter().copied()).solved();
            let ties = ties.into_iter().filter(|(reg, value)| variables.contains(reg) && value.as_constant().is_none());
            let ids = fresh(&[&Operator::from_pieces([piece.clone()])], Kind::Int).id..;
            change.extend(
                ties.zip(ids).map(|((reg, value), id)| (reg, &value + &Affine::var(Reg { id, kind: Kind::Int }))),
            );
        }
        let coefficient = piece.coefficient.substitute(&change)?;
        let directions =
            coefficient.variables().into_iter().map(|reg| (reg, self.escapes(&piece.region, &Affine::var(reg))));
        let free: BTreeMap<Reg, (bool, bool)> = directions.filter(|(_, (up, down))| *up || *down).collect();
        let steady = coefficient.denominator().registers().into_iter().all(|reg| !free.contains_key(&reg));
        steady.then_some(Escape { change, coefficient, free })
    }

    fn piece_growth(&self, piece: &Piece) -> Option<u32> {
        let escape = self.escape(piece)?;
        escape.coefficient.terms().keys().try_fold(0, |most, monomial| {
            let powers = escape.undamped(monomial)?.into_iter();
            let degree = powers.map(|(reg, power)| Some(power * self.speed(reg)?.max(1))).sum::<Option<u32>>()?;
            Some(most.max(degree))
        })
    }

    /// A degree d such that the operator's norm is O(kᵈ) on the states that k rounds can reach.
    pub fn growth(&self, x: &Operator) -> Option<u32> {
        if self.confined {
            return Some(0);
        }
        x.disjoint().pieces().iter().try_fold(0, |most, piece| Some(most.max(self.piece_growth(piece)?)))
    }

    pub fn is_bounded(&self, x: &Operator) -> bool {
        self.growth(x) == Some(0)
    }

    /// Whether the operator is bounded, or else Hermitian and bounded below.
    pub fn is_bounded_below(&self, x: &Operator) -> bool {
        // The diagonal of a positive operator is positive, and is much quicker to refute.
        let diagonal = || Some(x.block_diagonal()).filter(|diagonal| diagonal != x);
        let is_refuted = |diagonal: Operator| {
            matches!(conditions::quietly(|| order::positive(&diagonal)), order::Verdict::Refuted(_))
        };
        let is_positive = || !diagonal().is_some_and(is_refuted) && order::positive(x).is_proved();
        self.is_bounded(x) || (x.is_hermitian() && (self.leads_upwards(x, 0) || is_positive()))
    }

    fn leads_upwards(&self, x: &Operator, depth: usize) -> bool {
        const MAX_DEPTH: usize = 8;
        x.disjoint().pieces().iter().all(|piece| {
            self.piece_growth(piece) == Some(0)
                || (depth < MAX_DEPTH
                    && self.beside_lead(piece).is_some_and(|rest| self.leads_upwards(&rest, depth + 1)))
        })
    }

    /// For a diagonal piece that grows in one variable, with a positive coefficient on its fastest term: that term
    /// outgrows the others wherever the coefficient is definite. Returns what lies outside that subspace.
    fn beside_lead(&self, piece: &Piece) -> Option<Operator> {
        let escape = self.escape(piece).filter(|escape| escape.change.values().all(Affine::is_integral))?;
        let growing: Vec<_> = escape.coefficient.terms().iter().filter(|(m, _)| !escape.is_bounded(m)).collect();
        let [(&variable, &(up, down))] = escape.free.iter().collect::<Vec<_>>()[..] else { return None };
        if !piece.shift.is_empty() {
            return None;
        }
        let region = piece.region.substitute(&escape.change)?;
        let whole = Operator::on(region.clone(), escape.coefficient.clone());
        let mut rest = Vec::new();
        for (direction, from) in
            [(1, 0), (-1, -1)].into_iter().filter(|&(direction, _)| if direction > 0 { up } else { down })
        {
            let own = |monomial: &Monomial| monomial.split(|reg| reg == variable);
            let parts =
                growing.iter().map(|(monomial, block)| Some((own(monomial)?, *block))).collect::<Option<Vec<_>>>()?;
            let top = fastest(parts.iter().map(|((own, _), _)| own), direction)?;
            let sign = Scalar::from(if top.degree() % 2 == 1 { direction } else { 1 });
            let leading =
                parts.iter().filter(|((own, _), _)| own == top).map(|((_, other), b)| (other.clone(), b.scale(&sign)));
            let lead = Coefficient::from_terms(leading).over(escape.coefficient.denominator())?;
            let side = Affine::var(variable).scale(&Rational::from(direction)).shifted(&Rational::from(from));
            let half = if up && down { region.with(Constraint::NonNegative(side)) } else { Some(region.clone()) };
            let Some(half) = half else { continue };
            let lead = Operator::on(half.clone(), lead);
            let definite = order::positive(&lead).is_proved().then(|| order::support(&lead))??;
            let part = whole.restricted(&half);
            rest.push(&part - &Kraus::projector(definite).conjugate(&part));
        }
        Some(Operator::sum(rest))
    }
}

/// The one monomial in a single variable that outgrows the others in that direction, if its base is positive.
fn fastest<'a>(monomials: impl Iterator<Item = &'a Monomial>, direction: i64) -> Option<&'a Monomial> {
    let base = |monomial: &Monomial| monomial.bases().first().map_or_else(Scalar::one, |(_, base)| base.clone());
    let monomials: Vec<&Monomial> = monomials.collect();
    let beats = |a: &Monomial, b: &Monomial| {
        let gap = (base(a).norm_sqr() - base(b).norm_sqr()) * Scalar::from(direction);
        a == b || gap.sign().is_some_and(|by_base| by_base.then(a.degree().cmp(&b.degree())) == Ordering::Greater)
    };
    let top = monomials.iter().copied().find(|a| monomials.iter().all(|b| b.sums().is_empty() && beats(a, b)))?;
    (base(top).sign() == Some(Ordering::Greater)).then_some(top)
}
