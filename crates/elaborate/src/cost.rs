//! Cost models, from their text: a name, or a list such as `T=1,CCX=7,measure=1/2`.

use crate::Scope;
use crate::error::{Result, error, list, nearest};
use qsym_algebra::Scalar;
use qsym_program::CostModel;
use qsym_syntax::{Diagnostic, Source, Span};
use std::collections::BTreeSet;

const MODELS: [&str; 5] = ["steps", "iterations", "measurements", "gates", "rewards"];
const KINDS: [&str; 4] = ["init", "gate", "measure", "iteration"];

impl Scope {
    /// With `ignore_case`, a key stands for every name that differs from it only in the case of its letters.
    pub fn cost_model(&self, source: &Source, ignore_case: bool) -> std::result::Result<CostModel, Vec<Diagnostic>> {
        crate::entry::reported(source, || self.read_costs(source, ignore_case))
    }

    fn read_costs(&self, source: &Source, ignore_case: bool) -> Result<CostModel> {
        let free = CostModel::default();
        let one = Scalar::one();
        match source.text().trim().to_lowercase().as_str() {
            "steps" => return Ok(CostModel::steps()),
            "rewards" => return Ok(CostModel::rewards()),
            "iterations" => return Ok(CostModel { iteration: one, ..free }),
            "measurements" => return Ok(CostModel { measure: one, ..free }),
            "gates" => return Ok(CostModel { gate: one, ..free }),
            _ => {}
        }
        let known: BTreeSet<&str> = self.gate_names().chain(KINDS).collect();
        let (mut model, mut listed) = (free, BTreeSet::new());
        for span in entries(source.text()) {
            let Some((key, weight)) = source.slice(span).split_once('=') else {
                return Err(not_a_model(source.slice(span), &known, span));
            };
            let at = Span::new(span.start(), span.start() + key.len());
            let weight = self.weight(weight, Span::new(at.end() + 1, span.end()))?;
            let key: String = qsym_syntax::plain(key).split_whitespace().collect();
            let matches = |name: &&&str| **name == key || (ignore_case && name.to_lowercase() == key.to_lowercase());
            let names: Vec<&str> = known.iter().filter(matches).copied().collect();
            if names.is_empty() {
                let keys = || format!("the keys are the names of gates, and {}", list(KINDS.map(|k| format!("`{k}`"))));
                let help = nearest(&key, known.iter().copied()).unwrap_or_else(keys);
                return Err(
                    error("qsym::unknown_cost", format!("`{key}` is no gate and no kind of step"), at).help(help)
                );
            }
            for name in names {
                if !listed.insert(name) {
                    return Err(error("qsym::duplicate", format!("`{key}` is listed twice"), at));
                }
                match name {
                    "init" => model.init = weight.clone(),
                    "gate" => model.gate = weight.clone(),
                    "measure" => model.measure = weight.clone(),
                    "iteration" => model.iteration = weight.clone(),
                    _ => drop(model.named.insert(name.into(), weight.clone())),
                }
            }
        }
        Ok(model)
    }

    fn weight(&self, text: &str, span: Span) -> Result<Scalar> {
        let weight = self.number(&Source::new("", text)).map_err(|errors| {
            let cause = errors.first().map_or(String::new(), |cause| format!(": {cause}"));
            error("qsym::bad_cost", format!("a cost must be a finite number{cause}"), span)
        })?;
        if weight.is_nonnegative() != Some(true) {
            return Err(error("qsym::bad_cost", "a cost must be real and not negative", span));
        }
        Ok(weight)
    }
}

fn not_a_model(text: &str, known: &BTreeSet<&str>, span: Span) -> crate::error::Error {
    let text = text.trim();
    let help = match nearest(text, MODELS) {
        _ if known.contains(text) => format!("give it a weight: `{text}=1`"),
        Some(suggestion) => suggestion,
        None => {
            format!("the models are {}, and lists such as `T=1,measure=1/2`", list(MODELS.map(|m| format!("`{m}`"))))
        }
    };
    error("qsym::unknown_cost", format!("`{text}` is no cost model, and not of the form `key=weight`"), span).help(help)
}

/// The parts between the commas that no parenthesis encloses. A last comma is ignored.
fn entries(text: &str) -> Vec<Span> {
    let (mut parts, mut start, mut depth) = (Vec::new(), 0, 0);
    for (offset, c) in text.char_indices() {
        depth += i32::from(c == '(') - i32::from(c == ')');
        if c == ',' && depth == 0 {
            parts.push(Span::new(start, offset));
            start = offset + 1;
        }
    }
    if parts.is_empty() || !text[start..].trim().is_empty() {
        parts.push(Span::new(start, text.len()));
    }
    parts
}
