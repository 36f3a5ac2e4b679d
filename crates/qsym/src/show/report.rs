//! The report of `derive`, as text or LaTeX.

use super::{Math, Notation, Page, Style, Tone, decimal, derivation, describe, summary};
use crate::derive::spread::{Inequality, Tail};
use crate::derive::{Finding, Form, Invariant, Report, Request, Spread};
use crate::input::Input;
use crate::parameters::Branch;
use qsym_algebra::value::{Value, enclose};
use qsym_algebra::{limit, progress};
use qsym_calculus::Outcome;
use qsym_operator::{Expectation, QueryKind};
use qsym_rewrite::print;
use qsym_syntax::{Expr, ExprKind};

/// What a report shows beyond the results.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extras {
    /// Operators of any size.
    pub full: bool,
    /// The e-graph's steps, in a derivation.
    pub rules: bool,
}

pub(super) struct Reporter<'a> {
    pub page: &'a mut Page,
    pub notation: &'a Notation<'a>,
    pub input: &'a Input,
    pub extras: Extras,
}

pub(crate) fn write_report(
    page: &mut Page,
    notation: &Notation,
    (input, request): (&Input, &Request),
    report: &Report,
    extras: Extras,
) {
    let _stage = progress::stage(|| "writing the report".into());
    let mut reporter = Reporter { page, notation, input, extras };
    reporter.cost_model();
    for result in &report.results {
        reporter.result(result, request);
    }
    reporter.remarks(report, request);
    if request.queries.is_empty() {
        reporter.loops(report);
        reporter.classes(report);
    }
}

impl Reporter<'_> {
    pub fn cost_model(&mut self) {
        if let Some(cost) = self.input.cost_name() {
            self.page.line(0, &format!("Cost model: `{cost}`"));
            self.page.gap();
        }
    }

    /// What follows the results: the parameter values that have none, and the spread at each state.
    pub fn remarks(&mut self, report: &Report, request: &Request) {
        for branch in &report.undefined {
            self.page.gap();
            self.page
                .line(0, &format!("No result {}: {}.", self.notation.remark(&branch.when), branch.content.message()));
        }
        for (state, spreads) in request.states.iter().zip(&report.spreads) {
            self.spread(state, spreads, request.tail.as_deref());
        }
    }

    fn result(&mut self, result: &Finding, request: &Request) {
        let (name, notation) = (self.notation.query(result.of), self.notation);
        let is_long = request.explain || !crate::derive::is_exact(&result.forms);
        if is_long {
            self.page.gap();
        }
        for form in &result.forms {
            self.form(0, &name, form);
        }
        for (state, values) in request.states.iter().zip(&result.values) {
            for Branch { when, content } in values {
                let why = match content {
                    Value::Between { why, .. } if crate::derive::is_exact(&result.forms) => format!("({why})"),
                    _ => String::new(),
                };
                let line = format!("at {}: {}", notation.state(state), notation.value(content));
                self.page.line(
                    1,
                    &[line, why, notation.remark(when)]
                        .into_iter()
                        .filter(|part| !part.is_empty())
                        .collect::<Vec<_>>()
                        .join("    "),
                );
            }
        }
        for form in result.derivations.iter().filter(|_| request.explain) {
            derivation::write(self, &name, result.query, form);
        }
        if is_long {
            self.page.gap();
        }
    }

    fn form(&mut self, depth: usize, name: &Math, Branch { when, content }: &Branch<Form>) {
        let remark = self.notation.remark(when);
        match &content.outcome {
            Outcome::Exact(exact) => self.equation(depth, name, "=", exact, &remark),
            Outcome::Bounds { lower, upper, reason } => {
                self.equation(depth, name, "⊒", lower, &remark);
                self.equation(depth, name, "⊑", upper, &remark);
                self.page.titled(depth + 1, Tone::Doubtful, "No closed form", &format!(": {reason}."));
                content.invariants.iter().for_each(|invariant| self.invariant(depth + 1, invariant));
            }
        }
    }

    /// The operator, or `None` if it is too large to read.
    pub fn readable(&self, x: &Expectation) -> Option<Expr> {
        let expr = (self.extras.full || summary::is_readable(x)).then(|| self.notation.writer.expectation(x))?;
        (self.extras.full || print(&expr, Style::Ascii).len() <= summary::READABLE_CHARACTERS).then_some(expr)
    }

    /// `name sign x`, or a summary of `x`. Returns what it has written out.
    fn written(&mut self, depth: usize, name: &Math, sign: &str, x: &Expectation, remark: &str) -> Option<Expr> {
        let (notation, expr) = (self.notation, self.readable(x));
        match &expr {
            Some(expr) => self.page.display(depth, &notation.relation(name, sign, &notation.expr(expr)), remark),
            None => {
                self.page.line(depth, format!("{name} {sign} {} {remark}", summary::summary(x, notation)).trim_end())
            }
        }
        expr
    }

    pub fn formula(&mut self, depth: usize, name: &Math, sign: &str, x: &Expectation, remark: &str) {
        self.written(depth, name, sign, x, remark);
    }

    /// `name = x`, for a name that is given in Unicode.
    pub fn define(&mut self, depth: usize, name: &str, x: &Expectation) {
        self.written(depth, &self.notation.symbols(name), "=", x, "");
    }

    /// A formula with decimals for its irrational numbers.
    fn equation(&mut self, depth: usize, name: &Math, sign: &str, x: &Expectation, remark: &str) {
        let notation = self.notation;
        if let Some(number) = x.finite.as_scalar().filter(|_| x.infinite.is_empty()) {
            let (sign, number) = match notation.abridged(&number) {
                Some(digits) if sign == "=" && !self.extras.full => ("≈", digits),
                Some(_) => (sign, notation.scalar(&number)),
                None => (sign, notation.number(&number)),
            };
            return self.page.display(depth, &notation.relation(name, sign, &number), remark);
        }
        let expr = self.written(depth, name, sign, x, remark).filter(|_| sign == "=");
        if let Some(decimals) = expr.and_then(|expr| decimal::approximate(&expr, &|name| notation.constant(name))) {
            let width = if notation.style == Style::Latex { 0 } else { name.text().chars().count() };
            let blank = notation.symbols(&" ".repeat(width));
            self.page.display(depth, &notation.relation(&blank, "≈", &notation.expr(&decimals)), "");
        }
    }

    fn invariant(&mut self, depth: usize, invariant: &Invariant) {
        if !self.extras.full && ![&invariant.post, &invariant.bound].into_iter().all(summary::is_readable) {
            return self.page.line(depth, "The upper bound rests on an invariant, which `--full` prints.");
        }
        let claim = invariant_claim(invariant, self.notation);
        let proviso =
            invariant.unlabelled.map(|line| format!(" once the loop on line {line} is labelled `Loop{line}:`"));
        self.page.line(depth, &format!("`qsym check` accepts this invariant{}:", proviso.unwrap_or_default()));
        self.page.code(depth + 1, &claim);
    }

    fn spread(&mut self, state: &str, spreads: &[Branch<Spread>], threshold: Option<&str>) {
        let notation = self.notation;
        for Branch { when, content } in spreads {
            let part = content.label.as_ref().map_or(String::new(), |label| format!(" of {label}"));
            let noun = if self.input.cost_name().is_some() { "cost" } else { "runtime" };
            self.page.gap();
            let heading = format!("The {noun}{part} at {} {}", notation.state(state), notation.remark(when));
            self.page.line(0, &format!("{}:", heading.trim_end()));
            match &content.variance {
                Some(variance) => {
                    self.page.line(1, &format!("variance: {}", notation.value(variance)));
                    self.page.line(1, &format!("standard deviation: {}", deviation_words(variance, notation)));
                }
                None => self.page.line(1, "no variance, since the mean is not known to be finite"),
            }
            if let (Some(tail), Some(threshold)) = (&content.tail, threshold) {
                let (threshold, (bound, how)) = (notation.state(threshold), tail_words(tail, notation));
                self.page.line(1, &format!("probability of {threshold} or more: at most {bound} ({how})"));
            }
        }
    }

    fn loops(&mut self, report: &Report) {
        for own in &report.loops {
            self.page.gap();
            self.page.titled(0, Tone::Strong, &loop_name(own.place.label.as_deref(), own.place.line), " by itself:");
            for (query, forms) in [("ert", &own.runtime), ("terminates", &own.terminates)] {
                let name = self.notation.transformer(query, own.place.label.as_deref(), None);
                forms.iter().for_each(|form| self.form(1, &name, form));
            }
        }
        if report.unlisted_loops > 0 {
            let loops = if report.unlisted_loops == 1 { "loop" } else { "loops" };
            self.page.gap();
            self.page.line(0, &format!("`--full` adds the closed forms of {} more {loops}.", report.unlisted_loops));
        }
    }

    fn classes(&mut self, report: &Report) {
        for Branch { when, content } in &report.classes {
            self.page.gap();
            let mut remark = self.notation.remark(when);
            if !remark.is_empty() {
                remark[..1].make_ascii_uppercase();
                self.page.line(0, &format!("{remark}:"));
            }
            for sentence in describe(content, self.notation) {
                let depth = usize::from(!remark.is_empty()) + usize::from(sentence.starts_with(' '));
                self.page.line(depth, sentence.trim_start());
            }
        }
    }
}

pub(super) fn loop_name(label: Option<&str>, line: usize) -> String {
    label.map_or(format!("The loop on line {line}"), |label| format!("Loop {label} (line {line})"))
}

/// The claim that states an invariant, in ASCII.
pub(super) fn invariant_claim(invariant: &Invariant, notation: &Notation) -> String {
    let [post, bound] =
        [&invariant.post, &invariant.bound].map(|x| print(&notation.writer.expectation(x), Style::Ascii));
    let label = invariant.label.clone().or(invariant.unlabelled.map(|line| format!("Loop{line}")));
    let label = label.map_or(String::new(), |label| format!("[{label}]"));
    let query = match invariant.kind {
        QueryKind::Ert if post == "0" => format!("ert{label}"),
        QueryKind::Ert => format!("ert{label}({post})"),
        _ => format!("wp{label}({post})"),
    };
    format!("claim {query} <= {bound} by induction;")
}

/// The square root of a variance; bounds, if it is no number of the field's reach.
pub(super) fn deviation(variance: &Value) -> Option<Value> {
    if let Value::Exact(number) = variance
        && let Ok(Some(root)) =
            limit::catch(|| number.as_rational().filter(|q| q.bits() < 256).and_then(|_| number.sqrt()))
    {
        return Some(Value::Exact(root));
    }
    let (lower, upper) = variance.enclosure()?;
    let between =
        Value::Between { lower: lower.sqrt().next_down().max(0.0), upper: upper.sqrt().next_up(), why: String::new() };
    Some(if *variance == Value::Infinite { Value::Infinite } else { between })
}

fn deviation_words(variance: &Value, notation: &Notation) -> String {
    match (variance, deviation(variance)) {
        (Value::Exact(_), Some(Value::Between { upper, .. })) => format!("≈ {}", decimal::short(upper, 10)),
        (_, Some(deviation)) => notation.value(&deviation),
        (Value::Exact(formula), None) => notation.expr(&root(notation.writer.scalar(formula))).to_string(),
        (_, None) => "unknown".into(),
    }
}

pub(super) fn root(of: Expr) -> Expr {
    ExprKind::Call("sqrt".into(), vec![of]).into()
}

/// The bound, and where it comes from.
pub(super) fn tail_words(tail: &Tail, notation: &Notation) -> (Math, String) {
    let bound = match enclose(&tail.bound).filter(|_| tail.rounded) {
        Some((_, upper)) => notation.symbols(&decimal::around(0.0, upper).1),
        None => notation.number(&tail.bound),
    };
    let how = match tail.inequality {
        Inequality::Trivial => "the moments give no better bound".into(),
        Inequality::Markov(1) => "Markov's inequality".into(),
        Inequality::Markov(order) => format!("Markov's inequality on moment {order}"),
        Inequality::Cantelli => "Cantelli's inequality".into(),
    };
    (bound, how)
}
