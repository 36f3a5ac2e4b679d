//! Claims: comparisons of queries and operators, decided from closed forms or from bounds.

use crate::analysis::{Analysis, Outcome, complement};
use crate::lemma::Lemma;
use crate::transformer::Precision;
use qsym_algebra::Rational;
use qsym_operator::order::{self, Certificate};
use qsym_operator::{Claim, Expectation, Extended, Query, Relation, Side};
use qsym_program::{CostModel, Ket};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Proved,
    Refuted,
    NotInductive,
    Unknown,
}

/// A state on which a comparison fails, with the values of its two sides as they are written.
#[derive(Clone, Debug)]
pub struct Witness {
    /// Registers that it does not list are 0.
    pub state: Ket,
    /// The index k, where the comparison is a step of a chain.
    pub index: Option<Rational>,
    pub left: Extended,
    pub right: Extended,
}

/// One inequality that was proved.
#[derive(Clone, Debug)]
pub struct Comparison {
    /// Such as "Ψ(A) ⊑ A".
    pub statement: &'static str,
    pub lower: Expectation,
    pub upper: Expectation,
    pub certificate: Certificate,
}

#[derive(Clone, Debug)]
pub struct Judgement {
    pub verdict: Verdict,
    pub witness: Option<Witness>,
    /// The premise that fails, or why the verdict is unknown.
    pub reason: Option<String>,
    /// Whether a query stood for a bound, since it has no closed form; a witness then shows the bound's value.
    pub from_bounds: bool,
    /// The lines of the earlier claims that gave bounds.
    pub lemmas: Vec<usize>,
    pub proof: Vec<Comparison>,
    /// Where a `by` does not go through: the verdict on the bound itself.
    pub bound: Option<Box<Judgement>>,
    /// Where the bound is true but not inductive: an invariant that is, and implies it.
    pub invariant: Option<Expectation>,
}

impl Judgement {
    pub(crate) fn new(verdict: Verdict) -> Self {
        Self {
            verdict,
            witness: None,
            reason: None,
            from_bounds: false,
            lemmas: Vec::new(),
            proof: Vec::new(),
            bound: None,
            invariant: None,
        }
    }

    pub fn unknown(reason: impl Into<String>) -> Self {
        Self { reason: Some(reason.into()), ..Self::new(Verdict::Unknown) }
    }

    /// Both together: a failure of either wins, then an unknown.
    pub(crate) fn and(mut self, other: impl FnOnce() -> Self) -> Self {
        if self.witness.is_some() {
            return self;
        }
        let other = other();
        match (self.verdict, other.verdict) {
            (Verdict::Proved, Verdict::Proved) => {
                self.proof.extend(other.proof);
                self.from_bounds |= other.from_bounds;
                self
            }
            (Verdict::Unknown, Verdict::Proved | Verdict::Unknown) => self,
            _ => other,
        }
    }

    /// With the witness's sides exchanged.
    pub(crate) fn mirrored(mut self) -> Self {
        if let Some(witness) = &mut self.witness {
            std::mem::swap(&mut witness.left, &mut witness.right);
        }
        self
    }
}

/// Decides `lower` ⊑ `upper`, where each is known only between bounds.
pub(crate) fn at_most(statement: &'static str, lower: &Outcome, upper: &Outcome) -> Judgement {
    let inexact = [lower, upper].into_iter().find_map(|side| match side {
        Outcome::Bounds { reason, .. } => Some(reason),
        Outcome::Exact(_) => None,
    });
    let mut verdict = order::compare(lower.upper(), upper.lower());
    if let order::Verdict::Proved(certificate) = verdict {
        let comparison =
            Comparison { statement, lower: lower.upper().clone(), upper: upper.lower().clone(), certificate };
        return Judgement {
            proof: vec![comparison],
            from_bounds: inexact.is_some(),
            ..Judgement::new(Verdict::Proved)
        };
    }
    if inexact.is_some() {
        verdict = order::compare(lower.lower(), upper.upper());
    }
    match (verdict, inexact) {
        (order::Verdict::Refuted(state), _) => {
            let (left, right) = (lower.lower().value(&state), upper.upper().value(&state));
            let witness = Some(Witness { state, index: None, left, right });
            Judgement { witness, from_bounds: inexact.is_some(), ..Judgement::new(Verdict::Refuted) }
        }
        (order::Verdict::Unknown(reason), None) => Judgement::unknown(reason),
        (_, reason) => Judgement::unknown(format!(
            "the bounds on a query do not decide it, and it has no closed form: {}",
            reason.map_or("", String::as_str)
        )),
    }
}

impl Analysis<'_> {
    /// Decides a claim. A proved one serves as a lemma for those after it.
    pub fn check(&self, claim: &Claim, cost: &CostModel) -> Judgement {
        let mut judgement = match &claim.by {
            None => self.with_each_lemma(|| self.compare(claim, cost)),
            Some(by) => self.with_each_lemma(|| self.premises(claim, by, cost)),
        };
        if judgement.verdict == Verdict::Proved {
            self.learn(claim, cost);
        } else if claim.by.is_some() {
            let bound = self.with_each_lemma(|| self.compare(claim, cost));
            if bound.verdict == Verdict::Proved {
                judgement.invariant = self.working_invariant(claim, cost);
            }
            judgement.bound = Some(Box::new(bound));
        }
        judgement
    }

    /// Lemmas about one statement may be incomparable, so each gets a turn while the verdict is unknown.
    fn with_each_lemma(&self, decide: impl Fn() -> Judgement) -> Judgement {
        let lemmas = &self.engine.lemmas;
        let turn = |preferred: Option<usize>| {
            lemmas.preferred.set(preferred);
            lemmas.used.take();
            let judgement = decide();
            Judgement { lemmas: lemmas.used.take().into_iter().collect(), ..judgement }
        };
        let first = turn(None);
        let lines: Vec<usize> = lemmas.known.borrow().iter().map(|lemma| lemma.line).collect();
        let retry = first.verdict == Verdict::Unknown && !first.lemmas.is_empty();
        let others =
            lines.into_iter().filter(|line| retry && !first.lemmas.contains(line)).map(|line| turn(Some(line)));
        others.into_iter().find(|judgement| judgement.verdict != Verdict::Unknown).unwrap_or(first)
    }

    pub(crate) fn side(&self, side: &Side, cost: &CostModel) -> Outcome {
        match side {
            Side::Query(query) => self.derive(query, cost),
            Side::Operator(operator) => Outcome::Exact(operator.clone()),
        }
    }

    fn compare(&self, claim: &Claim, cost: &CostModel) -> Judgement {
        if matches!((&claim.left, &claim.right), (Side::Query(left), Side::Query(right)) if left == right) {
            return Judgement::new(Verdict::Proved);
        }
        let (left, right) = (self.side(&claim.left, cost), self.side(&claim.right, cost));
        let below = || at_most("left ⊑ right", &left, &right);
        let above = || at_most("right ⊑ left", &right, &left).mirrored();
        match claim.relation {
            Relation::AtMost => below(),
            Relation::AtLeast => above(),
            Relation::Equal => below().and(above),
        }
    }

    fn learn(&self, claim: &Claim, cost: &CostModel) {
        let Some((query, relation, bound)) = oriented(claim) else { return };
        for (side, excluded) in [(Precision::Upper, Relation::AtLeast), (Precision::Lower, Relation::AtMost)] {
            if relation != excluded {
                self.add_lemma(claim.location.line, query, cost, side, bound);
            }
        }
    }

    fn add_lemma(&self, line: usize, query: &Query, cost: &CostModel, side: Precision, bound: &Expectation) {
        let goal = self.goal(query, cost);
        if goal.signed || goal.order != 1 || (goal.complemented && !bound.is_finite()) {
            return;
        }
        let (side, bound) = match (goal.complemented, side) {
            (false, _) => (side, bound.clone()),
            (true, Precision::Upper) => (Precision::Lower, complement(bound)),
            (true, _) => (Precision::Upper, complement(bound)),
        };
        // The loops before the statement need a positive post-expectation.
        if side == Precision::Upper || order::compare(&Expectation::zero(), &bound).is_proved() {
            let lemma = Lemma { line, label: goal.label, cost: goal.cost, post: goal.post, side, bound };
            self.engine.lemmas.known.borrow_mut().push(lemma);
        }
    }
}

/// The claim as query, relation, bound.
pub(crate) fn oriented(claim: &Claim) -> Option<(&Query, Relation, &Expectation)> {
    match (&claim.left, &claim.right) {
        (Side::Query(query), Side::Operator(bound)) => Some((query, claim.relation, bound)),
        (Side::Operator(bound), Side::Query(query)) => Some((query, mirror(claim.relation), bound)),
        _ => None,
    }
}

fn mirror(relation: Relation) -> Relation {
    match relation {
        Relation::AtMost => Relation::AtLeast,
        Relation::AtLeast => Relation::AtMost,
        Relation::Equal => Relation::Equal,
    }
}
