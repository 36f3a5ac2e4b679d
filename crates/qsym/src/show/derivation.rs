//! `derive --explain`: the program with the expectation between its statements, then the proof of each loop.

use super::report::{Reporter, loop_name};
use super::{Math, Tone, summary};
use crate::derive::{Form, forward};
use crate::parameters::Branch;
use qsym_algebra::{Poly, limit};
use qsym_calculus::{LoopTrace, Outcome, Trace};
use qsym_lattice::{Affine, Reg};
use qsym_operator::{Expectation, Kraus, Operator, Query, QueryKind};
use qsym_program::{Statement, StatementKind};
use qsym_syntax::{Expr, ExprKind, Operation, Sign};

/// A loop with more Kraus operators than this has its Φ described, and not written out.
const MAX_OPERATORS: usize = 8;
const SUBSCRIPTS: [char; MAX_OPERATORS] = ['₁', '₂', '₃', '₄', '₅', '₆', '₇', '₈'];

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
    let show =
        |reporter: &mut Reporter, name: &str, x: &Expectation| reporter.formula(3, &notation.symbols(name), "=", x, "");
    reporter.page.line(2, "Its functional is Ψ(X) = C + Φ(X), for the post-expectation B:");
    show(reporter, "B", &inner.post);
    show(reporter, "C", &inner.source);
    match statement.and_then(|statement| limit::catch(|| operators(statement)).ok()?) {
        Some(operators) => {
            let names: Vec<String> = match operators.len() {
                1 => vec!["K".into()],
                count => SUBSCRIPTS[..count].iter().map(|index| format!("K{index}")).collect(),
            };
            let terms: Vec<String> = names.iter().map(|name| format!("{name}†·X·{name}")).collect();
            let sum = if terms.is_empty() { "0".into() } else { terms.join(" + ") };
            reporter.page.display(3, &notation.symbols(&format!("Φ(X) = {sum}")), "");
            names.iter().zip(&operators).for_each(|(name, operator)| show(reporter, name, &operator.clone().into()));
            reporter
                .page
                .line(2, "Its value is the least solution of the recurrence X = C + Φ(X), the limit of Ψᵏ(0):");
            let mut iterate = inner.source.clone();
            for name in ["Ψ²(0)", "Ψ³(0)"] {
                let image = |k: &Operator| iterate.map(|part| &(&k.adjoint() * part) * k);
                let next = || Expectation::sum(operators.iter().map(image).chain([inner.source.clone()])).canonical();
                let Ok(next) = limit::catch(next) else { break };
                show(reporter, name, &next);
                iterate = next;
            }
        }
        None => {
            reporter.page.line(3, "Φ(X) is the expected value of X after one round, on the runs that enter the loop.");
            reporter.page.line(2, "Its value is the least solution of the recurrence X = C + Φ(X).");
        }
    }
    let is_bound = inner.steps.iter().any(|step| ["Park", "one round"].contains(&step.rule));
    reporter.page.line(2, if is_bound { "Upper bound:" } else { "Solution:" });
    show(reporter, if is_bound { "A" } else { "X" }, &inner.value.canonical());
    for step in &inner.steps {
        reporter.page.titled(2, Tone::Strong, &format!("Rule `{}`", step.rule), &format!(": {}.", step.text));
        if let Some(polynomial) = &step.polynomial {
            let written = notation.expr(&in_z(polynomial, reporter));
            reporter.page.display(3, &notation.relation(&notation.symbols("m(z)"), "=", &written), "");
        }
        step.witnesses.iter().for_each(|(name, witness)| show(reporter, name, &witness.simplified().into()));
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

/// The Kraus operators of one round of a loop, if there are few and small ones.
fn operators(statement: &Statement) -> Option<Vec<Operator>> {
    let StatementKind::While(inner) = &statement.kind else { return None };
    follow(&inner.body, vec![Kraus::outcomes(&inner.test).get(1)?.operator().clone()])
}

fn follow(body: &[Statement], before: Vec<Operator>) -> Option<Vec<Operator>> {
    let ket_bra = |reg: Reg, row: i64, column: i64| {
        Operator::ket_bra(reg, &Affine::constant(row.into()), &Affine::constant(column.into()))
    };
    let small = |reg: &Reg| reg.dim().filter(|dim| *dim <= MAX_OPERATORS).map(|dim| 0..dim as i64);
    body.iter().try_fold(before, |before, statement| {
        let then = |k: &Operator| before.iter().map(|earlier| (k * earlier).simplified()).collect::<Vec<_>>();
        let mut after = match &statement.kind {
            StatementKind::Reward(_) => before,
            StatementKind::Abort => Vec::new(),
            StatementKind::Block { body, .. } => follow(body, before)?,
            StatementKind::Apply(gate) => then(Kraus::new(&gate.map, false).operator()),
            StatementKind::Init(ket) => {
                let [reg] = ket.registers[..] else { return None };
                let from = |old: i64| {
                    let terms =
                        ket.amplitudes.iter().map(|(new, a)| Some(ket_bra(reg, new[0].to_i64()?, old).scale(a)));
                    Some(then(&Operator::sum(terms.collect::<Option<Vec<_>>>()?)))
                };
                small(&reg)?.map(from).collect::<Option<Vec<_>>>()?.concat()
            }
            StatementKind::Branch { test, branches } => {
                let paths = Kraus::outcomes(test).into_iter().zip(branches);
                paths.map(|(k, branch)| follow(branch, then(k.operator()))).collect::<Option<Vec<_>>>()?.concat()
            }
            StatementKind::Measure { register, cases, otherwise, .. } => {
                let path = |value: i64| {
                    let case = cases.iter().find(|(outcome, _)| outcome.to_i64() == Some(value));
                    follow(case.map_or(otherwise, |(_, body)| body), then(&ket_bra(*register, value, value)))
                };
                small(register)?.map(path).collect::<Option<Vec<_>>>()?.concat()
            }
            StatementKind::While(_) => return None,
        };
        after.retain(|operator| !operator.is_zero());
        let fits = after.len() <= MAX_OPERATORS && after.iter().all(|k| summary::is_readable(&k.clone().into()));
        fits.then_some(after)
    })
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
