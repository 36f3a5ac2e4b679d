//! The output of `--json`. Expressions are in ASCII, and `lower` and `upper` at a state enclose the value.

use super::claims::{claim_text, doubt, verdict_name};
use super::page::{CLOSE, OPEN};
use super::report::{deviation, invariant_claim, root, tail_words};
use super::spelling::spell;
use super::{Notation, Style, describe, run};
use crate::Error;
use crate::check::{Checked, Claims};
use crate::derive::{Form, Report, Request, Spread, is_exact};
use crate::input::Input;
use crate::parameters::Branch;
use crate::simulation::Simulation;
use qsym_algebra::value::{Value, enclose};
use qsym_calculus::{Judgement, Outcome, Verdict};
use qsym_simulate::Stop;
use qsym_syntax::Diagnostic;
use serde_json::{Value as Json, json};

/// The fields of both objects.
pub(super) fn joined(mut object: Json, more: Json) -> Json {
    if let (Some(fields), Json::Object(more)) = (object.as_object_mut(), more) {
        fields.extend(more);
    }
    object
}

/// Without the fields that are null or empty lists.
pub(super) fn sparse(mut object: Json) -> Json {
    if let Some(fields) = object.as_object_mut() {
        fields.retain(|_, value| !value.is_null() && value.as_array().is_none_or(|list| !list.is_empty()));
    }
    object
}

pub(crate) fn plain(prose: &str) -> String {
    spell(&prose.replace([OPEN, CLOSE], ""), Style::Ascii)
}

pub(crate) fn number(value: f64) -> Json {
    match value {
        f64::INFINITY => json!("inf"),
        f64::NEG_INFINITY => json!("-inf"),
        _ => json!(value),
    }
}

/// The fields of the one branch that always holds, or else a list of `cases`.
pub(super) fn by_case<V>(branches: &[Branch<V>], notation: &Notation, fields: impl Fn(&V) -> Json) -> Json {
    let case = |branch: &Branch<V>| joined(json!({"when": notation.predicate(&branch.when)}), fields(branch.content));
    match branches {
        [only] if only.when.is_always() => fields(only.content),
        _ => json!({"cases": branches.iter().map(case).collect::<Json>()}),
    }
}

pub(crate) fn exact(value: &Value, notation: &Notation) -> Option<String> {
    match value {
        Value::Exact(number) => Some(notation.scalar(number).text().to_owned()),
        Value::Infinite => Some("inf".into()),
        Value::Between { .. } => None,
    }
}

pub(crate) fn value(value: &Value, notation: &Notation) -> Json {
    let reason = match value {
        Value::Between { why, .. } if !why.is_empty() => Some(plain(why)),
        _ => None,
    };
    let (lower, upper) = value.enclosure().map(|(lower, upper)| (number(lower), number(upper))).unzip();
    sparse(json!({"exact": exact(value, notation), "lower": lower, "upper": upper, "reason": reason}))
}

fn forms(branches: &[Branch<Form>], notation: &Notation) -> Json {
    let fields = |form: &Form| match &form.outcome {
        Outcome::Exact(exact) => json!({"status": "exact", "expectation": notation.expectation(exact).text()}),
        Outcome::Bounds { lower, upper, reason } => json!({
            "status": "bounds",
            "lower": notation.expectation(lower).text(),
            "upper": notation.expectation(upper).text(),
            "reason": plain(reason),
        }),
    };
    let invariants =
        branches.iter().filter(|branch| branch.when.is_always()).flat_map(|branch| &branch.content.invariants);
    let claims: Json = invariants.map(|it| invariant_claim(it, notation)).collect();
    let status = json!({"status": if is_exact(branches) { "exact" } else { "bounds" }});
    joined(joined(status, by_case(branches, notation, fields)), sparse(json!({"invariants": claims})))
}

fn spread(spread: &Spread, notation: &Notation) -> Json {
    let deviation = spread.variance.as_ref().map(|variance| match (variance, deviation(variance)) {
        (_, Some(exact @ Value::Exact(_))) => value(&exact, notation),
        (Value::Exact(square), bounds) => joined(
            json!({"exact": notation.expr(&root(notation.writer.scalar(square))).text()}),
            bounds.map_or(Json::Null, |bounds| value(&bounds, notation)),
        ),
        (_, bounds) => bounds.map_or(Json::Null, |bounds| value(&bounds, notation)),
    });
    let tail = spread.tail.as_ref().map(|tail| {
        sparse(json!({
            "bound": (!tail.rounded).then(|| notation.scalar(&tail.bound).text().to_owned()),
            "upper": enclose(&tail.bound).map(|(_, upper)| upper),
            "by": tail_words(tail, notation).1,
        }))
    });
    let variance = spread.variance.as_ref().map(|variance| value(variance, notation));
    sparse(json!({"label": spread.label, "variance": variance, "deviation": deviation, "tail": tail}))
}

pub(crate) fn report(report: &Report, request: &Request, notation: &Notation) -> Json {
    let mut object = results(report, request, notation);
    if request.queries.is_empty() {
        let loops = report.loops.iter().map(|own| {
            let (runtime, terminates) = (forms(&own.runtime, notation), forms(&own.terminates, notation));
            sparse(json!({"line": own.place.line, "label": own.place.label, "ert": runtime, "terminates": terminates}))
        });
        let classes = report.classes.iter().map(|Branch { when, content }| {
            let facts: Json = describe(content, notation).iter().map(|sentence| plain(sentence.trim())).collect();
            json!({"when": notation.predicate(when), "ast": content.ast, "past": content.past, "facts": facts})
        });
        let general = json!({
            "ast": report.class(|classes| classes.ast),
            "past": report.class(|classes| classes.past),
            "termination": classes.collect::<Json>(),
            "loops": loops.collect::<Json>(),
        });
        object = joined(object, general);
    }
    object
}

/// What a report has with `--of` too.
pub(super) fn results(report: &Report, request: &Request, notation: &Notation) -> Json {
    let results = report.results.iter().map(|result| {
        let values = request.states.iter().zip(&result.values);
        let values =
            values.map(|(at, values)| joined(json!({"at": at}), by_case(values, notation, |x| value(x, notation))));
        joined(
            joined(json!({"of": result.of}), forms(&result.forms, notation)),
            json!({"values": values.collect::<Json>()}),
        )
    });
    let object = json!({"results": results.collect::<Json>()});
    let spreads = request.states.iter().zip(&report.spreads);
    let spreads =
        spreads.map(|(at, cases)| joined(json!({"at": at}), by_case(cases, notation, |x| spread(x, notation))));
    let undefined = report
        .undefined
        .iter()
        .map(|branch| json!({"when": notation.predicate(&branch.when), "message": branch.content.message()}));
    joined(object, sparse(json!({"spread": spreads.collect::<Json>(), "undefined": undefined.collect::<Json>()})))
}

fn witness(checked: &Checked, judgement: &Judgement, notation: &Notation) -> Option<Json> {
    let witness = judgement.witness.as_ref()?;
    let [(left, left_exact), (right, right_exact)] = [&witness.left, &witness.right].map(|side| match side {
        qsym_operator::Extended::Infinite => (Some(number(f64::INFINITY)), "inf".to_owned()),
        qsym_operator::Extended::Finite(side) => {
            (side.to_complex().map(|near| number(near.re)), notation.scalar(side).text().to_owned())
        }
    });
    let settings = checked.settings.iter().map(|(name, value)| (name.clone(), json!(notation.angle(value).text())));
    Some(sparse(json!({
        "at": notation.ket(&witness.state).text(),
        "left": left,
        "right": right,
        "left_exact": left_exact,
        "right_exact": right_exact,
        "set": (!checked.settings.is_empty()).then(|| Json::Object(settings.collect())),
        "when": (!checked.when.is_always()).then(|| notation.predicate(&checked.when)),
        "k": witness.index.as_ref().map(ToString::to_string),
        "from_bounds": judgement.from_bounds.then_some(true),
    })))
}

pub(crate) fn claims(claims: &Claims, input: &Input) -> Json {
    let notation = Notation::ascii(&claims.loaded.module);
    let each = claims.checked.iter().map(|checked| {
        let judgement = &checked.judgement;
        let bound = judgement.bound.as_ref().map(|bound| {
            sparse(json!({"verdict": verdict_name(bound.verdict), "witness": witness(checked, bound, &notation)}))
        });
        sparse(json!({
            "line": checked.claim.location.line,
            "claim": claim_text(&checked.claim, input),
            "verdict": verdict_name(judgement.verdict),
            "premise": judgement.reason.as_deref().filter(|_| judgement.verdict == Verdict::NotInductive).map(plain),
            "reason": doubt(checked, &notation).as_deref().map(plain),
            "witness": witness(checked, judgement, &notation),
            "lemmas": judgement.lemmas,
            "bound": bound,
            "invariant": judgement.invariant.as_ref().map(|invariant| notation.expectation(invariant).text().to_owned()),
        }))
    });
    json!({"claims": each.collect::<Json>()})
}

pub(crate) fn run(simulation: &Simulation) -> Json {
    let (notation, run) = (Notation::ascii(&simulation.loaded.module), &simulation.run);
    let distribution =
        run.distribution.outcomes().map(|(cost, mass)| json!({"runtime": number(cost), "probability": mass}));
    let states = run::likeliest(simulation).into_iter();
    let states = states.map(|(point, mass)| json!({"state": notation.basis_state(&point).text(), "probability": mass}));
    json!({
        "terminated": run.terminated,
        "running": run.running,
        "aborted": run.aborted,
        "runtime": number(run.runtime),
        "reward": number(run.reward),
        "deviation": run::deviation(run),
        "steps": run.steps,
        "stopped": match &run.stop {
            Stop::Settled => "settled".into(),
            Stop::Steps => "steps".into(),
            Stop::Limit(limit) => limit.to_string(),
        },
        "distribution": distribution.collect::<Json>(),
        "states": states.collect::<Json>(),
    })
}

fn diagnostic(diagnostic: &Diagnostic) -> Json {
    let (line, column) = crate::error::position(diagnostic).unzip();
    let place = json!({"code": diagnostic.code, "message": diagnostic.message, "line": line, "column": column});
    joined(
        place,
        sparse(json!({"source": diagnostic.source.as_ref().map(|source| source.name()), "help": diagnostic.help})),
    )
}

pub(crate) fn with_warnings(object: Json, warnings: &[Diagnostic]) -> Json {
    joined(object, sparse(json!({"warnings": warnings.iter().map(diagnostic).collect::<Json>()})))
}

pub(crate) fn error(error: &Error) -> Json {
    let others: Json = error.diagnostics[1..].iter().filter(|other| !other.is_warning).map(diagnostic).collect();
    sparse(json!({"error": diagnostic(&error.diagnostics[0]), "further_errors": others}))
}
