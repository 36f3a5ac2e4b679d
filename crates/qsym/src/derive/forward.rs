//! The value of a query at one state, by running the program forwards: exact where the reach is finite.

use qsym_algebra::value::{Value, enclose};
use qsym_algebra::{Scalar, conditions, progress};
use qsym_calculus::Trace;
use qsym_forward::{Analysis, Effort, Observable, Remaining};
use qsym_lattice::Reg;
use qsym_operator::{Expectation, Operator, Query, QueryKind, order};
use qsym_program::{CostModel, Ket, Program, Statement};
use std::cell::RefCell;

/// The label, the start, and the registers that the post-expectation reads.
type Key = (Option<String>, Vec<(Scalar, Ket)>, Vec<Reg>);

/// Keeps each solution, since queries often differ only in what they count.
pub(crate) struct Forward<'p> {
    program: &'p Program,
    effort: Effort,
    solved: RefCell<Vec<(Key, Analysis<'p>)>>,
}

/// The statements that a query is about.
pub(crate) fn body<'p>(program: &'p Program, query: &Query) -> &'p [Statement] {
    labelled(program, query.label.as_deref())
}

fn labelled<'p>(program: &'p Program, label: Option<&str>) -> &'p [Statement] {
    label.and_then(|label| program.labelled(label)).map_or(&program.body, std::slice::from_ref)
}

impl<'p> Forward<'p> {
    pub fn new(program: &'p Program, effort: Effort) -> Self {
        Self { program, effort, solved: RefCell::default() }
    }

    /// `upper` is the derivation of an upper bound on the query, which tightens the value's own.
    pub fn value(&self, query: &Query, cost: &CostModel, start: &[(Scalar, Ket)], upper: Option<&Trace>) -> Value {
        let (cost, moment, post) = match query.kind {
            QueryKind::Wp => (CostModel::rewards(), 1, query.post.clone()),
            QueryKind::Wlp => (CostModel::default(), 1, (&Operator::identity() - &query.post.finite).into()),
            QueryKind::Ert => (cost.clone(), 1, query.post.clone()),
            QueryKind::Terminates => (CostModel::default(), 1, Expectation::identity()),
            QueryKind::Moment(order) => (cost.clone(), order, Expectation::zero()),
        };
        let signed = query.signed && query.kind != QueryKind::Wlp;
        let bound = post.is_finite().then(|| size(&post.finite)).flatten().as_ref().and_then(enclose);
        let greatest = bound.map_or(f64::INFINITY, |(_, upper)| upper);
        let observed = observable(&post).within(if signed { -greatest } else { 0.0 }, greatest);
        let question = qsym_forward::Query {
            cost,
            moment,
            post: (post != Expectation::zero()).then_some(observed),
            remaining: upper.filter(|_| !signed).map(|trace| self.remaining(trace)),
        };

        let kept = post.registers().into_iter().collect();
        let value = self.analysed(query.label.clone(), start, kept, |analysis| analysis.value(&question));
        if query.kind == QueryKind::Wlp { value.complement() } else { value }
    }

    /// Asks the solution for the statement with this label, in which the final values of `kept` can be read.
    pub fn analysed<T>(
        &self,
        label: Option<String>,
        start: &[(Scalar, Ket)],
        kept: Vec<Reg>,
        ask: impl FnOnce(&mut Analysis) -> T,
    ) -> T {
        let _stage = progress::stage(|| "the runs from one state".into());
        let key: Key = (label, start.to_vec(), kept);
        // Taken out while in use, so that a limit cannot leave a half-updated solution behind.
        let known = self.solved.borrow().iter().position(|(other, _)| *other == key);
        let mut analysis = match known {
            Some(index) => self.solved.borrow_mut().swap_remove(index).1,
            None => Analysis::with_effort(labelled(self.program, key.0.as_deref()), start, &key.2, self.effort),
        };
        let answer = ask(&mut analysis);
        self.solved.borrow_mut().push((key, analysis));
        answer
    }

    fn remaining<'a>(&'a self, trace: &'a Trace) -> Remaining<'a> {
        Box::new(move |statement| {
            let mut here = trace.loops.iter().filter(|inner| inner.location == statement.location);
            let bound = &here.next().filter(|_| here.next().is_none())?.value;
            // A bound may also depend on the outcome of an enclosing measurement.
            bound.registers().iter().all(|reg| self.program.name(*reg).is_some()).then(|| observable(bound))
        })
    }
}

fn observable(x: &Expectation) -> Observable<'_> {
    let registers: Vec<Reg> = x.registers().into_iter().collect();
    let finite = match registers.iter().all(|&reg| x.finite.dephased(reg) == x.finite) {
        true => Observable::diagonal(registers, |state| x.finite.entry(state, state)),
        false => Observable::new(registers, |row, column| x.finite.entry(row, column)),
    };
    if x.infinite.is_empty() { finite } else { finite.with_infinite(|row, column| x.infinite.entry(row, column)) }
}

/// A number b with −b·I ⊑ x ⊑ b·I, if one is found.
pub(crate) fn size(x: &Operator) -> Option<Scalar> {
    let holds = |size: &Scalar| {
        let lifts = |x: &Operator| order::positive(&(x + &Operator::scalar(size.clone()))).is_proved();
        conditions::quietly(|| lifts(x) && lifts(&-x))
    };
    let generous = Scalar::from(1 << 62);
    if holds(&Scalar::one()) {
        return Some(Scalar::one());
    }
    holds(&generous).then(|| (1..62).map(|power| Scalar::from(1 << power)).find(holds).unwrap_or(generous))
}
