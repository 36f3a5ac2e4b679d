//! The report of `derive` on an OpenQASM circuit, as text, LaTeX or JSON.

use super::json::{by_case, joined, plain, sparse};
use super::report::Reporter;
use super::{Extras, Notation, Page, Style, Tone, decimal, json};
use crate::clock::Clock;
use crate::derive::{Report, Request};
use crate::input::Input;
use crate::openqasm::{Row, Table};
use crate::parameters::Branch;
use qsym_algebra::value::Value;
use qsym_qasm::Circuit;
use serde_json::{Map, Value as Json, json};
use std::collections::BTreeSet;

/// Without `--full`, the text lists this many outcomes.
const LISTED_OUTCOMES: usize = 16;
/// Without `--full`, a number is shown as a decimal if it is larger than this, or its formula longer.
const LONGEST_WORDS: usize = 600;
const LONGEST_TEXT: usize = 160;

#[derive(Clone, Copy)]
struct Layout {
    full: bool,
    /// Whether each value states the inputs that it holds for.
    has_remarks: bool,
}

type Line<'a> = (String, &'a [Branch<'a, Value>]);

pub(crate) struct CircuitReport<'a> {
    pub circuit: &'a Circuit,
    pub report: &'a Report<'a>,
    pub table: &'a Table<'a>,
    pub notation: &'a Notation<'a>,
}

impl<'a> CircuitReport<'a> {
    fn lines(&self, label: impl Fn(&Row) -> Option<String>) -> Vec<Line<'a>> {
        self.table.rows.iter().filter_map(|(row, values)| Some((label(row)?, values.as_slice()))).collect()
    }

    pub fn write(&self, page: &mut Page, (input, request): (&Input, &Request), extras: Extras) {
        let mut reporter = Reporter { page, notation: self.notation, input, extras };
        reporter.cost_model();
        let page = &mut *reporter.page;
        let shared = self.shared_remark();
        if let Some(remark) = &shared {
            page.line(0, &format!("Everything holds {remark}."));
            page.gap();
        }
        let layout = Layout { full: extras.full, has_remarks: shared.is_none() };
        for result in &self.report.results {
            let name = self.notation.query(result.of);
            for branch in result.values.iter().flatten() {
                let (sign, value) = self.value(branch, layout);
                page.line(0, &format!("{name} {sign} {value}"));
            }
        }
        self.section(page, "Expected counts:", self.lines(|row| self.count_label(row)), layout);
        let rounds = self.lines(|row| {
            let site = if let Row::Loop(index) = row { &self.circuit.loops[*index] } else { return None };
            Some(format!("{} on line {}", self.code(site.keyword), site.location.line))
        });
        self.section(page, "Expected rounds:", rounds, layout);
        self.outcomes(page, layout);
        reporter.remarks(self.report, request);
        self.doubts(reporter.page);
    }

    fn branches(&self) -> impl Iterator<Item = &'a Branch<'a, Value>> {
        let results = self.report.results.iter().flat_map(|result| result.values.iter().flatten());
        results.chain(self.table.rows.iter().flat_map(|(_, values)| values))
    }

    /// The condition on the inputs, if several values have one and it is the same for all.
    fn shared_remark(&self) -> Option<String> {
        let (first, second) = self.branches().next().zip(self.branches().nth(1))?;
        let is_same = |branch: &Branch<Value>| {
            branch.when.within == first.when.within && branch.when.provisos == first.when.provisos
        };
        (!first.when.is_always() && self.branches().all(is_same)).then(|| self.notation.remark(&second.when))
    }

    /// The sign that goes before a value, and the value with its remark. A long number gives way to its decimal.
    fn value(&self, Branch { when, content }: &Branch<Value>, layout: Layout) -> (&'static str, String) {
        let rounded = match content {
            Value::Exact(number) if !layout.full && number.words() > LONGEST_WORDS => decimal::beside(number),
            _ => None,
        };
        let (sign, value) = match (content, rounded) {
            (_, Some(digits)) => ("≈", self.notation.symbols(&digits).to_string()),
            (Value::Exact(number), None) => {
                let exact = self.notation.scalar(number);
                match decimal::beside(number).map(|digits| self.notation.symbols(&digits)) {
                    Some(digits) if !layout.full && exact.text().len() > LONGEST_TEXT => ("≈", digits.to_string()),
                    Some(digits) => ("=", self.notation.relation(&exact, "≈", &digits).to_string()),
                    None => ("=", exact.to_string()),
                }
            }
            _ => (if content.is_exact() { "=" } else { "is" }, self.notation.value(content)),
        };
        let remark = if layout.has_remarks { self.notation.remark(when) } else { String::new() };
        (sign, format!("{value}    {remark}").trim_end().to_owned())
    }

    /// A word of the circuit's text.
    fn code(&self, text: &str) -> String {
        if self.notation.style == Style::Latex { format!("`{text}`") } else { text.to_owned() }
    }

    fn count_label(&self, row: &Row) -> Option<String> {
        Some(match row {
            Row::Steps => "steps".into(),
            Row::Gate(name) => format!("{} gates", self.code(name)),
            Row::DefinedGate(name) => format!("{} calls", self.code(name)),
            Row::Measurements => "measurements".into(),
            Row::Resets => "resets".into(),
            Row::Loop(_) | Row::Outcome(_) => return None,
        })
    }

    fn section(&self, page: &mut Page, title: &str, lines: Vec<Line>, layout: Layout) {
        let length = |label: &str| label.chars().count();
        let Some(width) = lines.iter().map(|(label, _)| length(label)).max() else { return };
        page.gap();
        page.titled(0, Tone::Strong, title, "");
        for (label, values) in lines {
            for (sign, value) in values.iter().map(|branch| self.value(branch, layout)) {
                page.line(1, &format!("{label:width$}  {}{value}", if sign == "≈" { "≈ " } else { "" }));
            }
        }
    }

    fn outcomes(&self, page: &mut Page, layout: Layout) {
        let mut lines = self.lines(|row| {
            let Row::Outcome(digits) = row else { return None };
            let each =
                self.circuit.outputs.iter().zip(digits).map(|(output, digits)| format!("{}={digits}", output.name));
            Some(self.code(&each.collect::<Vec<_>>().join(" ")))
        });
        let omitted = if layout.full { 0 } else { lines.len().saturating_sub(LISTED_OUTCOMES) };
        if omitted > 0 {
            let mass = |(_, values): &Line| values[0].content.ends().0;
            lines.sort_by(|a, b| mass(b).total_cmp(&mass(a)));
            lines.truncate(LISTED_OUTCOMES);
        }
        let is_empty = lines.is_empty();
        self.section(page, "Probabilities of the outputs:", lines, layout);
        if omitted > 0 {
            page.line(1, &format!("`--full` lists {omitted} more."));
        }
        match self.table.unlisted {
            Some(_) if is_empty => {
                page.gap();
                page.line(0, "No probability of an output is known.");
            }
            Some((most, _)) => page.line(1, &format!("all others: at most {}", decimal::around(0.0, most).1)),
            None => {}
        }
    }

    fn doubts(&self, page: &mut Page) {
        let reasons = self.branches().filter_map(|value| match value.content {
            Value::Between { why, .. } => Some(why.as_str()),
            _ => None,
        });
        let reasons: BTreeSet<&str> = reasons.chain(self.table.unlisted.map(|(_, why)| why)).collect();
        if !reasons.is_empty() {
            page.gap();
        }
        reasons.iter().for_each(|why| page.titled(0, Tone::Doubtful, "Only bounds", &format!(": {why}.")));
    }

    pub fn json(&self, request: &Request, clock: Clock) -> Json {
        let results = json::results(self.report, request, self.notation);
        if !request.queries.is_empty() {
            return results;
        }
        let (mut counts, mut loops, mut outcomes) = (Map::new(), Vec::new(), Vec::new());
        let (mut gates, mut defined) = (Map::new(), Map::new());
        for (row, values) in &self.table.rows {
            let value = by_case(values, self.notation, |value| self.entry(value, clock));
            match row {
                Row::Steps => drop(counts.insert("steps".into(), value)),
                Row::Measurements => drop(counts.insert("measurements".into(), value)),
                Row::Resets => drop(counts.insert("resets".into(), value)),
                Row::Gate(name) => drop(gates.insert(name.to_string(), value)),
                Row::DefinedGate(name) => drop(defined.insert(name.to_string(), value)),
                Row::Loop(index) => {
                    let site = &self.circuit.loops[*index];
                    loops.push(json!({"line": site.location.line, "kind": site.keyword, "rounds": value}));
                }
                Row::Outcome(digits) => {
                    let bits =
                        self.circuit.outputs.iter().zip(digits).map(|(output, x)| (output.name.clone(), json!(x)));
                    outcomes.push(json!({"bits": Json::Object(bits.collect()), "probability": value}));
                }
            }
        }
        let counts = joined(Json::Object(counts), json!({"gates": gates, "defined_gates": defined}));
        let (ast, past) = self.classes();
        let general = json!({"ast": ast, "past": past, "counts": counts, "loops": loops, "distribution": outcomes});
        let unlisted = self.table.unlisted.map(|(most, why)| json!({"upper": most, "reason": plain(why)}));
        joined(joined(results, general), sparse(json!({"other_outcomes": unlisted})))
    }

    /// Writing out a long formula can take the rest of the time. Then its bounds stand in for it.
    fn entry(&self, value: &Value, clock: Clock) -> Json {
        clock.finish(|| json::value(value, self.notation)).unwrap_or_else(|limit| {
            let ((lower, upper), why) = (value.ends(), format!("the formula was not written out: {limit}"));
            json::value(&Value::Between { lower, upper, why }, self.notation)
        })
    }

    /// Whether the circuit ends with probability 1, and whether it also does so in finite expected steps.
    fn classes(&self) -> (Option<bool>, Option<bool>) {
        let always = |values: &[Branch<Value>], holds: fn(&Value) -> Option<bool>| {
            let surely = |it: &Branch<Value>| holds(it.content) == Some(true) && it.when.provisos.is_empty();
            let fails = values.iter().any(|it| holds(it.content) == Some(false));
            if fails { Some(false) } else { values.iter().all(surely).then_some(true) }
        };
        let ends = self.report.results.iter().find(|result| result.of == "terminates");
        let ast = ends.and_then(|ends| {
            always(&ends.values[0], |value| match value {
                Value::Exact(probability) => Some(probability.is_one()),
                _ => (value.ends().1 < 1.0).then_some(false),
            })
        });
        let steps = self.table.rows.iter().find(|(row, _)| **row == Row::Steps);
        let finite = steps.and_then(|(_, values)| {
            always(values, |value| match value {
                Value::Between { upper, .. } => upper.is_finite().then_some(true),
                _ => Some(*value != Value::Infinite),
            })
        });
        (ast, if ast == Some(false) || finite == Some(false) { Some(false) } else { ast.and(finite) })
    }
}
