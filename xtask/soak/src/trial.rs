//! Puts one case to the calculus, the certified forward semantics and the simulator, and tries the paper's laws on it.

use super::case::{Case, Question};
use super::opinion::{Goal, Opinion, derived};
use qsym_algebra::{Scalar, limit};
use qsym_calculus::{Analysis, Outcome};
use qsym_elaborate::{Module, Options};
use qsym_forward::Effort;
use qsym_program::{CostModel, Ket};
use qsym_syntax::{Diagnostic, Source, parse_file};
use std::panic::{AssertUnwindSafe, catch_unwind};

const EFFORT: Effort = Effort { exact: 200_000, states: 1_000, unrolling: 300_000 };

/// Two things that cannot both be true, or a case that could not be tried.
#[derive(Clone, Debug)]
pub struct Fault {
    /// The same for faults that a shrunk case may stand for.
    pub kind: &'static str,
    pub detail: String,
}

/// What became of one question.
#[derive(Clone, Debug)]
pub struct Answer {
    /// Why the calculus gave no closed form.
    pub inexact: Option<String>,
    /// Whether another engine pinned the value down, so that a wrong closed form would have shown.
    pub confirmed: bool,
}

/// One answer for each question. A limit that ends the case leaves the rest inexact.
pub fn trial(case: &Case, with_laws: bool) -> Result<Vec<Answer>, Fault> {
    let mut answers = Vec::new();
    match catch_unwind(AssertUnwindSafe(|| limit::catch(|| examine(case, with_laws, &mut answers)))) {
        Ok(Ok(result)) => result?,
        Ok(Err(limit)) => {
            answers.resize(case.questions.len(), Answer { inexact: Some(limit.to_string()), confirmed: false })
        }
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            return Err(Fault { kind: "panic", detail: text.unwrap_or_default().into() });
        }
    }
    Ok(answers)
}

fn examine(case: &Case, with_laws: bool, answers: &mut Vec<Answer>) -> Result<(), Fault> {
    let file = parse_file(&Source::new("case", &case.to_string())).map_err(refused)?;
    let module = Module::new(&file, &Options::default()).map_err(refused)?;
    let read = |text: &str| Source::new("argument", text);
    let mixture = module.scope.state(&read(&case.ket())).map_err(refused)?.as_mixture().unwrap_or_default();
    let [(_, ket)] = &mixture[..] else { return Err(Fault { kind: "refused", detail: "the state is no ket".into() }) };
    let analysis = Analysis::new(&module.program);
    // Derived first, so that a slow second opinion does not count against the calculus.
    let mut outcomes = Vec::new();
    for Question { query: text, cost: model } in &case.questions {
        let query = module.scope.query(&read(text)).map_err(refused)?;
        let cost = module.scope.cost_model(&read(model), false).map_err(refused)?;
        let outcome = analysis.derive(&query, &cost);
        let inexact = if let Outcome::Bounds { reason, .. } = &outcome { Some(reason.clone()) } else { None };
        answers.push(Answer { inexact, confirmed: false });
        outcomes.push((format!("{text} under {model}"), query, cost, outcome));
    }
    for (index, (question, query, cost, outcome)) in outcomes.into_iter().enumerate() {
        let goal = Goal::new(&module.program, ket, &query, &cost);
        let mut opinions =
            vec![("derive", derived(&outcome, ket)), ("run", goal.simulated()), ("forward", goal.certified(EFFORT))];
        // Where the value is exact, the bounds that would replace it are tried too.
        if index >= 2 && opinions[2].1.lower == opinions[2].1.upper {
            opinions.push(("unrolling", goal.certified(Effort { exact: 0, ..EFFORT })));
        }
        answers[index].confirmed = opinions[1..].iter().any(|(_, opinion)| opinion.is_tight());
        let agree = |others: &[(&str, Opinion)]| others.iter().all(|x| others.iter().all(|y| x.1.agrees_with(&y.1)));
        if !agree(&opinions) {
            let said: Vec<String> = opinions.iter().map(|(engine, opinion)| format!("{engine} {opinion}")).collect();
            let kind = if agree(&opinions[1..]) { "derive disagrees" } else { "forward engines disagree" };
            return Err(Fault { kind, detail: format!("{question}: {}", said.join("; ")) });
        }
    }
    if with_laws { check_laws(case, &module, &analysis, ket) } else { Ok(()) }
}

fn check_laws(case: &Case, module: &Module, analysis: &Analysis, ket: &Ket) -> Result<(), Fault> {
    let value = |text: String| {
        let query = module.scope.query(&Source::new("law", &text)).map_err(refused)?;
        Ok(derived(&analysis.derive(&query, &CostModel::steps()), ket))
    };
    let require = |kind, holds: fn(&Opinion, &Opinion) -> bool, left: &Opinion, right: &Opinion| {
        let detail = format!("{left} against {right}, for A = {} and B = {}", case.posts[0], case.posts[1]);
        if holds(left, right) { Ok(()) } else { Err(Fault { kind, detail }) }
    };
    let [a, b] = &case.posts;
    let (ert, terminates) = (value("ert".into())?, value("terminates".into())?);
    if ert.upper.is_finite() {
        require("PAST without AST", Opinion::agrees_with, &terminates, &Opinion::exactly(Scalar::one()))?;
    }
    let (wp_a, wp_sum) = (value(format!("wp({a})"))?, value(format!("wp({a} + 2*({b}))"))?);
    require("wp is not monotone", Opinion::may_be_below, &wp_a, &wp_sum)?;
    let ert_b = value(format!("ert({b})"))?;
    require("ert is not monotone", Opinion::may_be_below, &ert, &ert_b)?;
    if !qsym_program::Statement::any_reward(&module.program.body) {
        let wp_b = value(format!("wp({b})"))?;
        require("wp is not linear", Opinion::agrees_with, &wp_sum, &wp_a.plus(&wp_b).plus(&wp_b))?;
        require("ert(B) is not wp(B) + ert(0)", Opinion::agrees_with, &ert_b, &wp_b.plus(&ert))?;
    }
    Ok(())
}

fn refused(diagnostics: Vec<Diagnostic>) -> Fault {
    limit::poll();
    Fault { kind: "refused", detail: diagnostics.iter().map(ToString::to_string).collect::<Vec<_>>().join("; ") }
}
