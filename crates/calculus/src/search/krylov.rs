//! Loops whose terms C, Φ(C), … span a finite space: finite registers, multiplying updates, unread counters.

use super::finite;
use crate::engine::Stuck;
use crate::loops::{Found, Functional, Problem, rules};
use qsym_algebra::{Poly, Scalar, Span, conditions, limit, progress};
use qsym_lattice::{Affine, Reg, Region, Substitution};
use qsym_operator::{Operator, coordinates};
use std::collections::BTreeSet;

const MAX_TERMS: usize = 1024;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Budget {
    /// Until new regions or bands keep appearing, which is the mark of a counter.
    WhileSettled,
    Long,
}

pub(super) struct Krylov<'a> {
    functional: &'a Functional<'a>,
    problem: Problem,
    terms: Vec<Operator>,
    shapes: BTreeSet<(Substitution, Region)>,
    /// How many terms have brought a new region or function.
    novelties: usize,
    /// How many have brought a new band.
    widenings: usize,
    obstacle: Option<String>,
    /// Whether the search for large blocks has had its turn.
    handed_over: bool,
}

impl<'a> Krylov<'a> {
    pub fn new(functional: &'a Functional<'a>, source: &Operator, problem: Problem) -> Self {
        Self {
            functional,
            problem,
            terms: vec![source.clone()],
            shapes: BTreeSet::new(),
            novelties: 0,
            widenings: 0,
            obstacle: None,
            handed_over: false,
        }
    }

    pub fn terms(&self) -> &[Operator] {
        &self.terms
    }

    /// Whether a term after the first is off the diagonal of an integer register.
    pub fn has_bands(&self) -> bool {
        self.widenings > 0
    }

    /// Why it failed, if the terms do span a finite space.
    pub fn obstacle(&self) -> Option<String> {
        self.obstacle.clone()
    }

    pub fn search(&mut self, budget: Budget) -> Result<Option<Found>, Stuck> {
        let mut checkpoint = self.terms.len() + 1;
        while self.obstacle.is_none() {
            let Some(last) = self.terms.last() else { break };
            if let Some(channel) = self.functional.channel(last).filter(|_| !self.handed_over) {
                self.handed_over = true;
                if let Some(found) = finite::search(self.functional, channel, &self.terms[0], self.problem) {
                    return Ok(Some(found));
                }
            }
            let _stage = progress::stage(|| format!("term {} of its series", self.terms.len() + 1));
            let term = match self.functional.next(last, self.problem)? {
                Ok(term) => term,
                Err(infinite) => return Ok(Some(infinite)),
            };
            let ends = term.is_empty();
            let known = self.shapes.len();
            let is_known = |shift: &Substitution| shift.is_empty() || self.shapes.iter().any(|shape| shape.0 == *shift);
            self.widenings += usize::from(!term.pieces().iter().all(|piece| is_known(&piece.shift)));
            self.shapes.extend(term.pieces().iter().map(|piece| (piece.shift.clone(), piece.region.clone())));
            self.novelties += usize::from(self.shapes.len() > known);
            self.terms.push(term);
            let exhausted = self.is_exhausted(budget);
            if ends || exhausted || self.terms.len() >= checkpoint {
                checkpoint = self.terms.len() * 3 / 2;
                if let Some(m) = self.minimal_polynomial() {
                    return Ok(self.conclude(&m));
                }
            }
            if exhausted {
                break;
            }
        }
        Ok(None)
    }

    fn is_exhausted(&mut self, budget: Budget) -> bool {
        if self.functional.motion().moving.is_empty() {
            if self.terms.len() > MAX_TERMS {
                self.obstacle = Some(format!("its terms span more than {MAX_TERMS} dimensions"));
            }
            return self.obstacle.is_some();
        }
        let pieces = || self.terms.iter().flat_map(Operator::pieces);
        let monomials: BTreeSet<_> = pieces().flat_map(|piece| piece.coefficient.terms().keys()).collect();
        // As under n := 2*n, where bⁿ becomes b²ⁿ and so on.
        let exploding = monomials.iter().map(|monomial| monomial.bases()).collect::<BTreeSet<_>>().len() > 8;
        // Outside a finite window the terms only end by dying out, which they do while staying small.
        let hopeless = || match self.has_finite_window() {
            true => pieces().count() > 40_000,
            false => {
                let patience = if pieces().all(|piece| piece.region.is_box()) { 160 } else { 6 };
                self.novelties > patience || (self.novelties > 6 && pieces().count() > 4 * self.terms.len())
            }
        };
        exploding
            || self.terms.len() > MAX_TERMS
            || match budget {
                Budget::WhileSettled => self.novelties > 2 || self.widenings > 1,
                Budget::Long => hopeless(),
            }
    }

    /// Whether the guard holds the moving registers between constants that are close.
    fn has_finite_window(&self) -> bool {
        let motion = self.functional.motion();
        motion.paths.iter().all(|path| {
            motion.moving.iter().all(|&reg| match path.region.bounds(&Affine::var(reg)) {
                (Some(least), Some(greatest)) => (greatest - least).to_i64().is_some_and(|width| width <= 256),
                _ => false,
            })
        })
    }

    fn minimal_polynomial(&self) -> Option<Poly> {
        let own: Vec<Reg> = self.functional.state.registers.iter().copied().collect();
        let mut span = Span::new();
        let vectors = coordinates(&self.terms.iter().collect::<Vec<_>>(), &own).into_iter();
        let (degree, relation) =
            vectors.enumerate().find_map(|(at, vector)| Some((at, conditions::quietly(|| span.insert(vector))?)))?;
        let mut coefficients = vec![Scalar::zero(); degree];
        relation.into_iter().for_each(|(at, weight)| coefficients[at] = -weight);
        coefficients.push(Scalar::one());
        Some(Poly::new(coefficients))
    }

    fn conclude(&mut self, m: &Poly) -> Option<Found> {
        let found = rules::recurrence(self.functional, &self.terms, m, self.problem).or_else(|| self.growing_mode(m));
        if found.is_none() {
            self.obstacle = Some("its series has a mode that is neither proved to die out nor to diverge".into());
        }
        found
    }

    /// A positive series that diverges has a real root of at least 1, whose eigenvector is positive.
    fn growing_mode(&self, m: &Poly) -> Option<Found> {
        let factors = m.factor().into_iter().filter(|_| !self.problem.signed);
        let real_roots = |factor: &Poly| match factor.coefficients().iter().any(Scalar::has_symbols) {
            true => factor.roots(),
            false => factor.roots_where(|root| root.im.abs() < 1e-9 && root.re > 1.0 - 1e-9),
        };
        let roots = factors.filter_map(|(factor, _)| limit::catch(|| real_roots(&factor)).ok().flatten()).flatten();
        roots.filter(|root| root.is_real() && (root - &Scalar::one()).is_nonnegative() == Some(true)).find_map(|root| {
            let others = m.div_rem(&Poly::new(vec![-root, Scalar::one()])).0;
            rules::persistent(self.functional, &self.terms, Ok(&others))
        })
    }
}
