//! `derive`: answers to queries, their values at states, and what they say about termination.

mod classes;
mod constant;
pub(crate) mod forward;
mod report;
pub(crate) mod round;
mod solver;
pub(crate) mod spread;

pub(crate) use classes::{Classes, Fact};
pub(crate) use report::{Finding, Report, is_exact, same_value};
pub(crate) use solver::{Form, Invariant, Solver};
pub(crate) use spread::Spread;

use crate::Error;
use crate::clock::Clock;
use crate::input::{Input, Loaded};
use crate::openqasm::{self, Profile};
use crate::parameters::Cases;
use qsym_algebra::progress;
use qsym_algebra::value::Value;
use qsym_operator::{Query, QueryKind, State};
use qsym_program::{Statement, StatementKind};

/// The loops that get a closed form of their own, unless all are asked for.
const LISTED_LOOPS: usize = 8;

#[derive(Clone, Debug, Default)]
pub(crate) struct Request {
    /// With none, the report is the general one.
    pub queries: Vec<String>,
    pub states: Vec<String>,
    /// The threshold of a tail bound.
    pub tail: Option<String>,
    pub explain: bool,
    pub all_loops: bool,
}

pub(crate) struct Answer {
    pub of: String,
    pub query: Query,
    pub form: Form,
    /// One for each state.
    pub values: Vec<Value>,
}

/// The runtime and the probability of ending of one loop by itself.
pub(crate) struct OwnLoop {
    pub label: Option<String>,
    pub line: usize,
    pub runtime: Form,
    pub terminates: Form,
}

/// All that is found for one case of the parameters. The lists have the same lengths in every case.
#[derive(Default)]
pub(crate) struct Findings {
    pub answers: Vec<Answer>,
    pub loops: Vec<OwnLoop>,
    pub unlisted_loops: usize,
    pub classes: Classes,
    /// One for each state, if a higher moment or a tail was asked for.
    pub spreads: Vec<Spread>,
    /// What the general report on a circuit has in place of `loops` and `classes`.
    pub profile: Option<Profile>,
}

pub(crate) fn derive(input: &Input, request: &Request, clock: Clock) -> Result<Cases<Findings>, Error> {
    if request.tail.is_some() && request.states.is_empty() {
        return Err(Error::new("qsym::usage", "a tail bound needs a start state").with_help("add --at STATE"));
    }
    let mut cases = Cases::new(input, clock, |loaded| find(loaded, request, clock))?;
    if cases.parameter.is_some() {
        // A claim speaks of the whole range, and these invariants of one case.
        let found = cases.cases.iter_mut().filter_map(|case| case.result.as_mut().ok());
        found.flat_map(|(_, found)| &mut found.answers).for_each(|answer| answer.form.invariants.clear());
    }
    Ok(cases)
}

fn find(loaded: &Loaded, request: &Request, clock: Clock) -> Result<Findings, Error> {
    let program = &loaded.module.program;
    let general = ["ert", "terminates"].into_iter().chain(Statement::any_reward(&program.body).then_some("wp(0)"));
    let texts: Vec<&str> = match request.queries.is_empty() {
        true => general.collect(),
        false => request.queries.iter().map(|text| text.trim()).collect(),
    };
    let queries: Vec<Query> = clock.read(|| texts.iter().map(|text| loaded.query(text)).collect())?;
    let states: Vec<State> = clock.read(|| request.states.iter().map(|text| loaded.state(text)).collect())?;
    let threshold = clock.read(|| request.tail.as_deref().map(|text| spread::threshold(loaded, text)).transpose())?;

    let solver = Solver::new(program, clock).of_circuit(loaded.circuit.is_some());
    let mut findings = Findings::default();
    for (text, query) in texts.into_iter().zip(queries) {
        let _stage = progress::stage(|| text.to_owned());
        let form = solver.form(&query, &loaded.cost, request.explain);
        let values = states.iter().map(|state| solver.value(&query, &loaded.cost, &form, state)).collect();
        findings.answers.push(Answer { of: text.to_owned(), query, form, values });
    }
    findings.spreads = spread::spreads(&solver, &loaded.cost, &findings.answers, &states, threshold.as_ref());
    if let Some(circuit) = &loaded.circuit {
        findings.profile =
            request.queries.is_empty().then(|| openqasm::profile(&solver.forward, program, circuit, clock));
    } else if request.queries.is_empty() {
        findings.classes =
            classes::classify(&solver, &loaded.cost, &findings.answers[0].form, &findings.answers[1].form);
        (findings.loops, findings.unlisted_loops) = own_loops(&solver, loaded, request.all_loops);
    }
    Ok(findings)
}

/// The loops that are listed, and the number of the others.
fn own_loops<'p>(solver: &Solver<'p>, loaded: &'p Loaded, all: bool) -> (Vec<OwnLoop>, usize) {
    let body = &loaded.module.program.body;
    let is_program = |statement: &Statement| body.len() == 1 && std::ptr::eq(statement, &body[0]);
    let is_loop = |statement: &&Statement| matches!(statement.kind, StatementKind::While(_)) && !is_program(statement);
    let loops: Vec<&Statement> = Statement::walk(body).filter(is_loop).collect();
    let avoided = solver.avoids_large_loops(body);
    let listed = loops.iter().filter(|statement| all || !(avoided && constant::is_large(statement)));
    let own = listed.take(if all { usize::MAX } else { LISTED_LOOPS }).map(|statement| OwnLoop {
        label: statement.label.clone(),
        line: statement.location.line,
        runtime: solver.form_of_part(statement, QueryKind::Ert, &loaded.cost),
        terminates: solver.form_of_part(statement, QueryKind::Terminates, &loaded.cost),
    });
    let own: Vec<OwnLoop> = own.collect();
    let unlisted = loops.len() - own.len();
    (own, unlisted)
}
