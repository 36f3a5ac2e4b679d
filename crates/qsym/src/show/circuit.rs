//! The report of `derive` on an OpenQASM circuit, as text, LaTeX or JSON.

use super::json::{by_case, joined, plain, sparse};
use super::report::Reporter;
use super::{Extras, Notation, Page, Style, Tone, decimal, json};
use crate::derive::{Report, Request};
use crate::input::Input;
use crate::openqasm::{Row, Table};
use crate::parameters::Branch;
use crate::value::Value;
use qsym_algebra::Scalar;
use qsym_qasm::Circuit;
use serde_json::{Map, Value as Json, json};
use std::collections::BTreeSet;

/// Without `--full`, the text lists this many outcomes.
const LISTED_OUTCOMES: usize = 16;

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
        if let Some(cost) = input.cost_name() {
            page.line(0, &format!("Cost model: `{cost}`"));
            page.gap();
        }
        for result in &self.report.results {
            let name = self.notation.query(result.of);
            for Branch { when, content } in result.values.iter().flatten() {
                let (value, remark) = (self.value(content, extras), self.notation.remark(when));
                // A number that is too long to print comes as `≈ 0.5`.
                let is_rounded = matches!(content, Value::Exact(number) if !extras.full && self.is_too_long(number));
                let sign = if !content.is_exact() {
                    " is"
                } else if is_rounded {
                    ""
                } else {
                    " ="
                };
                page.line(0, format!("{name}{sign} {value}    {remark}").trim_end());
            }
        }
        self.section(page, "Expected counts:", self.lines(|row| self.count_label(row)), extras);
        let rounds = self.lines(|row| {
            let site = if let Row::Loop(index) = row { &self.circuit.loops[*index] } else { return None };
            Some(format!("{} on line {}", self.code(site.keyword), site.location.line))
        });
        self.section(page, "Expected rounds:", rounds, extras);
        self.outcomes(page, extras);
        for branch in &self.report.undefined {
            page.gap();
            page.line(0, &format!("Not defined {}: {}.", self.notation.remark(&branch.when), branch.content.message()));
        }
        let mut reporter = Reporter { page, notation: self.notation, input, extras };
        for (state, spreads) in request.states.iter().zip(&self.report.spreads) {
            reporter.spread(state, spreads, request.tail.as_deref());
        }
        self.doubts(page);
    }

    fn value(&self, value: &Value, extras: Extras) -> String {
        match value {
            Value::Exact(number) if extras.full => self.notation.scalar(number).to_string(),
            _ => self.notation.value(value),
        }
    }

    fn is_too_long(&self, number: &Scalar) -> bool {
        self.notation.scalar(number).text().len() > decimal::LONGEST_NUMBER && !number.has_symbols()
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

    fn section(&self, page: &mut Page, title: &str, lines: Vec<Line>, extras: Extras) {
        let length = |label: &str| label.chars().count();
        let Some(width) = lines.iter().map(|(label, _)| length(label)).max() else { return };
        page.gap();
        page.titled(0, Tone::Strong, title, "");
        for (label, values) in lines {
            for Branch { when, content } in values {
                let (value, remark) = (self.value(content, extras), self.notation.remark(when));
                page.line(1, format!("{label:width$}  {value}    {remark}").trim_end());
            }
        }
    }

    fn outcomes(&self, page: &mut Page, extras: Extras) {
        let mut lines = self.lines(|row| {
            let Row::Outcome(digits) = row else { return None };
            let each =
                self.circuit.outputs.iter().zip(digits).map(|(output, digits)| format!("{}={digits}", output.name));
            Some(self.code(&each.collect::<Vec<_>>().join(" ")))
        });
        let omitted = if extras.full { 0 } else { lines.len().saturating_sub(LISTED_OUTCOMES) };
        if omitted > 0 {
            let mass = |(_, values): &Line| values[0].content.ends().0;
            lines.sort_by(|a, b| mass(b).total_cmp(&mass(a)));
            lines.truncate(LISTED_OUTCOMES);
        }
        let is_empty = lines.is_empty();
        self.section(page, "Probabilities of the outputs:", lines, extras);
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
        let results = self.report.results.iter().flat_map(|result| result.values.iter().flatten());
        let values = results.chain(self.table.rows.iter().flat_map(|(_, values)| values));
        let reasons = values.filter_map(|value| match value.content {
            Value::Between { why, .. } => Some(why.as_str()),
            _ => None,
        });
        let reasons: BTreeSet<&str> = reasons.chain(self.table.unlisted.map(|(_, why)| why)).collect();
        if !reasons.is_empty() {
            page.gap();
        }
        reasons.iter().for_each(|why| page.titled(0, Tone::Doubtful, "Only bounds", &format!(": {why}.")));
    }

    pub fn json(&self, request: &Request) -> Json {
        let results = json::results(self.report, request, self.notation);
        if !request.queries.is_empty() {
            return results;
        }
        let (mut counts, mut loops, mut outcomes) = (Map::new(), Vec::new(), Vec::new());
        let (mut gates, mut defined) = (Map::new(), Map::new());
        for (row, values) in &self.table.rows {
            let value = by_case(values, self.notation, |value| json::value(value, self.notation));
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
