//! Named rules: the files built into the binary, each parsed when it is first needed, and a user's own.

mod condition;
mod parse;
mod trial;

use crate::graph::Node;
use crate::term::Term;
use crate::value::Value;
use condition::Condition;
use egg::{Pattern, PatternAst};
use qsym_syntax::{Diagnostic, Source, Span};
use std::sync::{Arc, OnceLock};

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub name: String,
    /// All that follows the name.
    pub law: String,
    span: Span,
    left: Term,
    right: Term,
    conditions: Vec<Condition>,
    pub left_pattern: Pattern<Node>,
    pub right_pattern: PatternAst<Node>,
    /// Whether its right side is written in place of its left even when that is longer.
    pub is_preferred: bool,
}

impl Rule {
    /// Whether its conditions are proved.
    pub fn holds(&self, variable: &impl Fn(&str) -> Option<Value>) -> bool {
        self.conditions.iter().all(|condition| condition.holds(variable))
    }
}

/// Where a file's rules are applied.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Use {
    /// In a derivation.
    Table,
    /// In simplifying an expression. The normal form has done their work on a result.
    Law,
    /// In writing a result, and in simplifying.
    Output,
}

struct File {
    name: &'static str,
    text: &'static str,
    purpose: Use,
    rules: OnceLock<Vec<Rule>>,
}

macro_rules! file {
    ($name:literal, $purpose:ident) => {
        File {
            name: $name,
            text: include_str!(concat!("../../rules/", $name)),
            purpose: Use::$purpose,
            rules: OnceLock::new(),
        }
    };
}

static FILES: [File; 9] = [
    file!("wp.rules", Table),
    file!("wlp.rules", Table),
    file!("ert.rules", Table),
    file!("adjoints.rules", Law),
    file!("gates.rules", Law),
    file!("projectors.rules", Law),
    file!("infinity.rules", Law),
    file!("products.rules", Law),
    file!("output.rules", Output),
];

impl File {
    fn rules(&self) -> &[Rule] {
        self.rules.get_or_init(|| {
            let parsed = parse::rules(&Source::new(self.name, self.text), self.purpose == Use::Table);
            parsed.unwrap_or_else(|errors| panic!("{}:{}: {}", self.name, errors[0].line(), errors[0]))
        })
    }
}

/// The rules of one built-in file.
pub(crate) fn of_file(name: &str) -> &'static [Rule] {
    FILES.iter().find(|file| file.name == name).map_or(&[], File::rules)
}

/// The built-in rules, and any of a user's.
#[derive(Clone, Debug, Default)]
pub struct Rules {
    own: Arc<[Rule]>,
}

impl Rules {
    /// Reads a user's rules, and tests each against the normal form.
    pub fn load(source: &Source) -> Result<Self, Vec<Diagnostic>> {
        let mut own = parse::rules(source, false)?;
        let mut errors = Vec::new();
        for (at, rule) in own.iter().enumerate() {
            let earlier = FILES.iter().flat_map(File::rules).chain(&own[..at]);
            if earlier.into_iter().any(|other| other.name == rule.name) {
                let message = format!("there is already a rule called `{}`", rule.name);
                errors.push(Diagnostic::error("qsym::rule", message, rule.span).with_help("choose another name"));
            }
            errors.extend(trial::test(rule).err().map(|error| *error));
        }
        own.iter_mut().for_each(|rule| rule.is_preferred = true);
        match errors.is_empty() {
            true => Ok(Self { own: own.into() }),
            false => Err(errors.into_iter().map(|error| error.locate(source)).collect()),
        }
    }

    pub(crate) fn has_own(&self) -> bool {
        !self.own.is_empty()
    }

    /// A user's rules come first.
    pub(crate) fn used(&self, purposes: &[Use]) -> Vec<&Rule> {
        let files = FILES.iter().filter(|file| purposes.contains(&file.purpose));
        self.own.iter().chain(files.flat_map(File::rules)).collect()
    }
}

#[cfg(test)]
mod tests;
