//! The premises of `by induction` and `by chain`.

use crate::analysis::{Analysis, Goal, Outcome, complement};
use crate::check::{Judgement, Verdict, at_most, oriented};
use crate::transformer::{Mode, Precision};
use qsym_algebra::Rational;
use qsym_lattice::{Affine, Reg, Substitution};
use qsym_operator::{Claim, Expectation, Justification, Operator, Relation, Side, order, series};
use qsym_program::{CostModel, Statement, StatementKind};

fn only_loop(body: &[Statement]) -> Option<&Statement> {
    match body {
        [only] => match &only.kind {
            StatementKind::While(_) => Some(only),
            StatementKind::Block { gate: None, body } => only_loop(body),
            _ => None,
        },
        _ => None,
    }
}

fn exact(x: &Expectation) -> Outcome {
    Outcome::Exact(x.clone())
}

fn premise(statement: &'static str, lower: &Outcome, upper: &Outcome) -> Judgement {
    let judgement = at_most(statement, lower, upper);
    match judgement.verdict {
        Verdict::Refuted => Judgement { verdict: Verdict::NotInductive, reason: Some(statement.into()), ..judgement },
        Verdict::Unknown => {
            Judgement::unknown(format!("{statement} is undecided: {}", judgement.reason.unwrap_or_default()))
        }
        _ => judgement,
    }
}

impl Analysis<'_> {
    pub(crate) fn premises(&self, claim: &Claim, by: &Justification, cost: &CostModel) -> Judgement {
        let Some((query, relation, bound)) = oriented(claim) else {
            return Judgement::unknown("a `by` compares one query with one operator");
        };
        let goal = self.goal(query, cost);
        let Some(statement) = only_loop(goal.body).filter(|_| !goal.signed && goal.order == 1) else {
            return Judgement::unknown("a `by` is about wp, wlp or ert of one loop, with a positive post-expectation");
        };
        match (by, relation, goal.complemented) {
            (Justification::Induction, Relation::AtMost, false) => self.park(&goal, statement, bound),
            (Justification::Induction, Relation::AtLeast, true) => self.dual_park(&goal, statement, bound),
            (Justification::Chain { index, family }, Relation::AtLeast, false) => {
                self.chain(&goal, statement, bound, *index, family)
            }
            _ => Judgement::unknown("induction bounds wp and ert above and wlp below; a chain bounds wp and ert below"),
        }
    }

    /// Ψ(x), for a positive x or a body without loops.
    fn psi(&self, goal: &Goal, statement: &Statement, x: &Expectation) -> Outcome {
        let round = |precision| {
            let mode = Mode::new(&goal.cost, precision);
            let moments = self.engine.round(statement, mode, std::slice::from_ref(&goal.post), vec![x.clone()]);
            moments.map(|mut moments| moments.swap_remove(0).simplified())
        };
        round(Precision::Exact).map(Outcome::Exact).unwrap_or_else(|stuck| Outcome::Bounds {
            lower: round(Precision::Lower).unwrap_or_default(),
            upper: round(Precision::Upper).unwrap_or_else(|_| Expectation::infinity(Operator::identity())),
            reason: stuck.reason,
        })
    }

    /// Runs `rest` if `first` is proved, or if the body has no loop that would need it.
    fn given(first: Judgement, statement: &Statement, rest: impl FnOnce() -> Judgement) -> Judgement {
        if first.verdict == Verdict::Proved || !is_nested(statement) { first.and(rest) } else { first }
    }

    fn park(&self, goal: &Goal, statement: &Statement, bound: &Expectation) -> Judgement {
        Self::given(premise("0 ⊑ A", &exact(&Expectation::zero()), &exact(bound)), statement, || {
            premise("Ψ(A) ⊑ A", &self.psi(goal, statement, bound), &exact(bound))
        })
    }

    fn dual_park(&self, goal: &Goal, statement: &Statement, bound: &Expectation) -> Judgement {
        let below_one = premise("A ⊑ I", &exact(bound), &exact(&Expectation::identity()));
        if below_one.verdict != Verdict::Proved {
            return below_one;
        }
        // φ(A) = I − Ψ(I − A), which is below I since Ψ is positive.
        let image = self.psi(goal, statement, &complement(bound));
        if !image.upper().is_finite() {
            return Judgement::unknown("A ⊑ φ(A) is undecided: an inner loop has no finite bound");
        }
        let liberal = match image {
            Outcome::Exact(image) => Outcome::Exact(complement(&image)),
            Outcome::Bounds { lower, upper, reason } => {
                Outcome::Bounds { lower: complement(&upper), upper: complement(&lower), reason }
            }
        };
        below_one.and(|| premise("A ⊑ φ(A)", &exact(bound), &liberal))
    }

    fn chain(
        &self,
        goal: &Goal,
        statement: &Statement,
        bound: &Expectation,
        index: Reg,
        family: &Expectation,
    ) -> Judgement {
        let at = |value: Affine| {
            family.map(|part| part.substitute(&Substitution::from([(index, value.clone())])).simplified())
        };
        let zero = exact(&Expectation::zero());
        if is_nested(statement) && !order::compare(&Expectation::zero(), family).is_proved() {
            return Judgement::unknown("around an inner loop, a chain has to be positive for every k");
        }
        let step = || {
            let next = exact(&at(Affine::var(index).shifted(&Rational::one())));
            let image = self.psi(goal, statement, family);
            let mut judgement = premise("G(k + 1) ⊑ Ψ(G(k))", &next, &image);
            // Both sides are diagonal in k, so the step fails for one of the values of k in the witness.
            let values = judgement.witness.iter().flat_map(|witness| {
                let at = witness.state.registers.iter().position(|&reg| reg == index);
                witness
                    .state
                    .amplitudes
                    .iter()
                    .map(move |(values, _)| at.map(|at| values[at].clone()).unwrap_or_default())
            });
            let fix = |side: &Expectation, k: &Rational| exact(&side.map(|part| part.slice(index, k, k)));
            let single = values.collect::<Vec<Rational>>().into_iter().find_map(|k| {
                let witness = at_most("", &fix(next.lower(), &k), &fix(image.upper(), &k)).witness?;
                Some(crate::Witness { index: Some(k), ..witness })
            });
            judgement.witness = single.or(judgement.witness);
            judgement
        };
        let limit = || match series::limit(family, index) {
            Ok(limit) => premise("A ⊑ lim G(k)", &exact(bound), &exact(&limit)),
            Err(why) => Judgement::unknown(format!("the limit of G(k) was not found: {why}")),
        };
        premise("G(0) ⊑ 0", &exact(&at(Affine::default())), &zero).and(step).and(limit)
    }

    /// The closed form is a fixed point, so it is inductive.
    pub(crate) fn working_invariant(&self, claim: &Claim, cost: &CostModel) -> Option<Expectation> {
        let (query, relation, _) = oriented(claim).filter(|_| matches!(claim.by, Some(Justification::Induction)))?;
        let outcome = self.derive(query, cost);
        let invariant = if relation == Relation::AtMost { outcome.upper() } else { outcome.lower() };
        let (left, right) = (Side::Query(query.clone()), Side::Operator(invariant.clone()));
        let stronger = Claim { left, relation, right, ..claim.clone() };
        (self.premises(&stronger, &Justification::Induction, cost).verdict == Verdict::Proved)
            .then(|| invariant.clone())
    }
}

fn is_nested(statement: &Statement) -> bool {
    Statement::walk(std::slice::from_ref(statement)).skip(1).any(|inner| matches!(inner.kind, StatementKind::While(_)))
}
