//! `derive --explain`: the program with the expectation between its statements, then the proof of each loop.

use super::report::{Reporter, loop_name};
use super::{Math, Tone, recurrence, summary};
use crate::derive::{Form, forward};
use crate::parameters::Branch;
use qsym_algebra::Poly;
use qsym_calculus::{LoopTrace, Outcome, Trace};

use qsym_operator::{Expectation, Operator, Query, QueryKind};
use qsym_program::{Statement, StatementKind};
use qsym_syntax::{Expr, ExprKind, Operation, Sign};

pub(super) fn write(reporter: &mut Reporter, name: &Math, query: &Query, form: &Branch<Form>) {
    let remark = reporter.notation.remark(&form.when);
    let is_exact = matches!(form.content.outcome, Outcome::Exact(_));
    let subject = if is_exact { name.to_string() } else { format!("the upper bound on {name}") };
    reporter.page.gap();
    reporter.page.titled(0, Tone::Strong, format!("Derivation of {subject} {remark}").trim_end(), "");
    let Some(trace) = form.content.trace.as_ref().filter(|trace| !trace.annotations.is_empty()) else {
        let forwards =
            "The answer is the same from every state, and comes from solving the runs from one state exactly.";
        let is_empty = forward::body(reporter.notation.program, query).is_empty();
        let why = if is_empty {
            "The program is empty."
        } else if is_exact {
            forwards
        } else {
            "There is none to show."
        };
        return reporter.page.line(1, why);
    };
    let post = match query.kind {
        QueryKind::Terminates => Expectation::identity(),
        QueryKind::Wlp => (&Operator::identity() - &query.post.finite).into(),
        _ => query.post.clone(),
    };
    match query.kind {
        QueryKind::Wlp => reporter.page.line(1, "Since `wlp(B)` is `I - wp(I - B)`, this derives `wp(I - B)`."),
        _ if query.signed => reporter.page.line(1, "This derives the part that is linear in the post-expectation."),
        _ => {}
    }
    let body = forward::body(reporter.notation.program, query);
    reporter.page.gap();
    body.iter().for_each(|statement| annotate(reporter, statement, trace));
    note(reporter, 1, &post.canonical());
    // The last loop is the first to be solved.
    for inner in trace.loops.iter().rev() {
        let statement = Statement::walk(body).find(|s| s.location == inner.location && is_loop(s));
        prove(reporter, inner, statement);
    }
    if reporter.extras.rules {
        rules(reporter, trace);
    }
}

fn is_loop(statement: &Statement) -> bool {
    matches!(statement.kind, StatementKind::While(_))
}

fn described(reporter: &Reporter, x: &Expectation) -> String {
    match reporter.readable(x) {
        Some(expr) => reporter.notation.expr(&expr).to_string(),
        None => summary::summary(x, reporter.notation),
    }
}

fn note(reporter: &mut Reporter, depth: usize, x: &Expectation) {
    let text = described(reporter, x);
    reporter.page.line(depth, &format!("// {text}"));
}

/// The statement's own text, cut at each statement inside it.
fn annotate(reporter: &mut Reporter, statement: &Statement, trace: &Trace) {
    let (bytes, text) = (&statement.location.bytes, reporter.input.source().text());
    let first = trace.annotations.partition_point(|(place, _)| place.bytes.start < bytes.start);
    let inside = trace.annotations[first..].iter().take_while(|(place, _)| place.bytes.start < bytes.end);
    let mut notes: Vec<(usize, &Expectation)> = inside.map(|(place, x)| (place.bytes.start, x)).collect();
    notes.dedup_by_key(|(start, _)| *start);
    let mut depth = 1;
    for (index, &(start, x)) in notes.iter().enumerate() {
        note(reporter, depth, x);
        let end = notes.get(index + 1).map_or(bytes.end, |(next, _)| *next);
        let labelled =
            Statement::walk(std::slice::from_ref(statement)).filter(|inner| inner.location.bytes.start == start);
        let labels: String = labelled.filter_map(|inner| Some(format!("{}: ", inner.label.as_ref()?))).collect();
        let own = text.get(start..end).unwrap_or_default();
        // The text runs up to the next statement, and so may end in that one's label.
        let own = own.rsplit_once([';', '{', '}']).map_or(own, |(_, after)| match after.trim().strip_suffix(':') {
            Some(_) => &own[..own.len() - after.len()],
            None => own,
        });
        for line in lines(&(labels + own)) {
            depth -= usize::from(line.starts_with('}') && depth > 1);
            reporter.page.code(depth, &line);
            depth += usize::from(line.ends_with('{'));
        }
    }
}

/// Program text without comments, with a line break after each `{` and before each `}`.
fn lines(mut text: &str) -> Vec<String> {
    let mut code = String::new();
    while let Some(at) = ["//", "#", "/*"].iter().filter_map(|mark| text.find(mark)).min() {
        let end = if text[at..].starts_with("/*") { "*/" } else { "\n" };
        code = code + &text[..at] + " ";
        text = text[at + 1..].split_once(end).map_or("", |(_, rest)| rest);
    }
    let code = (code + text).split_whitespace().collect::<Vec<_>>().join(" ");
    let broken = code
        .replace('{', "{\n")
        .replace('}', "\n}\n")
        .replace("}\n else {", "} else {")
        .replace("}\n else if", "} else if");
    broken.lines().map(str::trim).filter(|line| !line.is_empty()).map(str::to_owned).collect()
}

fn prove(reporter: &mut Reporter, inner: &LoopTrace, statement: Option<&Statement>) {
    let notation = reporter.notation;
    reporter.page.gap();
    reporter.page.titled(1, Tone::Strong, &loop_name(inner.label.as_deref(), inner.location.line), "");
    reporter.page.line(2, "Its functional is Ψ(X) = C + Φ(X), for the post-expectation B:");
    reporter.define(3, "B", &inner.post);
    reporter.define(3, "C", &inner.source);
    recurrence::write(reporter, inner, statement);
    let is_bound = inner.steps.iter().any(|step| ["Park", "one round"].contains(&step.rule));
    reporter.page.line(2, if is_bound { "Upper bound:" } else { "Solution:" });
    reporter.define(3, if is_bound { "A" } else { "X" }, &inner.value.canonical());
    for step in &inner.steps {
        reporter.page.titled(2, Tone::Strong, &format!("Rule `{}`", step.rule), &format!(": {}.", step.text));
        if let Some(polynomial) = &step.polynomial {
            let written = notation.expr(&in_z(polynomial, reporter));
            reporter.page.display(3, &notation.relation(&notation.symbols("m(z)"), "=", &written), "");
        }
        step.witnesses.iter().for_each(|(name, witness)| reporter.define(3, name, &witness.simplified().into()));
    }
}

fn in_z(polynomial: &Poly, reporter: &Reporter) -> Expr {
    let terms = polynomial.coefficients().iter().enumerate().rev().filter(|(_, weight)| !weight.is_zero());
    let terms = terms.map(|(degree, weight)| {
        let negative = weight.sign() == Some(std::cmp::Ordering::Less);
        let weight = if negative { -weight } else { weight.clone() };
        let z = Expr::from(ExprKind::Name("z".into()));
        let power = if degree == 1 {
            z
        } else {
            ExprKind::Power(z.into(), Expr::from(ExprKind::Number(degree.to_string())).into()).into()
        };
        let number = reporter.notation.writer.scalar(&weight);
        let term = match degree {
            0 => number,
            _ if weight.is_one() => power,
            _ => ExprKind::Product(vec![(Operation::Times, number), (Operation::Times, power)]).into(),
        };
        (if negative { Sign::Minus } else { Sign::Plus }, term)
    });
    let mut terms: Vec<(Sign, Expr)> = terms.collect();
    match terms.len() {
        1 if terms[0].0 == Sign::Plus => terms.remove(0).1,
        _ => ExprKind::Add(terms).into(),
    }
}

/// The e-graph's steps: each rule of the tables with the value that it gives.
fn rules(reporter: &mut Reporter, trace: &Trace) {
    reporter.page.gap();
    if trace.rules.is_empty() {
        return reporter.page.line(1, "The e-graph has no steps here: its tables give exact first moments only.");
    }
    reporter.page.titled(1, Tone::Strong, "Rules", ", from the last statement to the first");
    for step in &trace.rules {
        let [post, pre] = [&step.post, &step.pre].map(|x| described(reporter, &x.canonical()));
        reporter.page.line(2, &format!("line {}, {}: `{}`", step.location.line, step.rule, step.law));
        reporter.page.line(3, &format!("takes {post} to {pre}"));
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn program_text_loses_its_comments_and_breaks_at_braces() {
        let lines = super::lines("x := x - 1; // down\n  } /* or */ else {\n # up\n");
        assert_eq!(lines, ["x := x - 1;", "} else {"]);
    }
}
