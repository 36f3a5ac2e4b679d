//! From a parsed file to its program and claims. Each item is checked in turn, and an error spoils only that item.

mod assignment;
mod claim;
mod control;
mod declaration;
mod gate;
mod reward;

use crate::aborts::{self, Domains};
use crate::error::{Error, Result, error, guarded, nearest};
use crate::evaluate::Evaluator;
use crate::limits;
use crate::scope::Scope;
use qsym_algebra::{Angle, Symbol, limit};
use qsym_lattice::{Affine, Region};
use qsym_operator::Claim;
use qsym_program::{Gate, Location, Program, Statement, StatementKind};
use qsym_syntax::{Diagnostic, File, Item, ItemKind, Name, Source, Span};
use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::Arc;

/// A file that has passed every static check.
#[derive(Clone, Debug)]
pub struct Module {
    pub program: Program,
    pub claims: Vec<Claim>,
    pub warnings: Vec<Diagnostic>,
    pub scope: Scope,
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// By the name of a parameter. Each must name one, and only once.
    pub settings: Vec<(String, Setting)>,
    pub skip_claims: bool,
}

/// What takes the place of a parameter's declared range.
#[derive(Clone, Debug)]
pub enum Setting {
    /// The text of a value, which must lie in the range.
    Value(Source),
    /// A value, which must lie in the range.
    Exact(Angle),
    /// A part of the range. An end that is `None` stays as declared.
    Range(Option<Angle>, Option<Angle>),
}

impl Module {
    /// Fails with the errors in source order.
    pub fn new(file: &File, options: &Options) -> std::result::Result<Self, Vec<Diagnostic>> {
        let mut elaborator = Elaborator::new(&file.source, options);
        let body = elaborator.sequence(&file.items, true);
        if file.items.is_empty() {
            let warning = Diagnostic::warning("qsym::empty", "the program is empty", Span::default());
            elaborator.warnings.push(warning.with_help("it is read as `skip;`"));
        }
        elaborator.finish(body)
    }
}

struct Elaborator<'a> {
    source: &'a Source,
    options: &'a Options,
    scope: Scope,
    parameters: Vec<Symbol>,
    /// Including those that a setting has fixed.
    parameter_names: Vec<&'a str>,
    labels: HashSet<&'a str>,
    claims: Vec<(&'a qsym_syntax::Claim, Claim)>,
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    failed: bool,
    stopped: bool,

    /// The outcomes in sight with their values, and what is known of them.
    outcomes: Vec<(&'a str, Affine)>,
    known: Vec<Region>,
    outcome_count: usize,
    depth: usize,
    repeated: usize,
    /// The weight of the values that are kept.
    retained: usize,

    checked: gate::Checked<'a>,
    /// By their text, which large programs repeat.
    assignments: HashMap<&'a str, StatementKind>,
    gates: HashSet<Arc<Gate>>,
    domains: Domains,
}

impl<'a> Elaborator<'a> {
    fn new(source: &'a Source, options: &'a Options) -> Self {
        Self {
            source,
            options,
            scope: Scope::default(),
            parameters: Vec::new(),
            parameter_names: Vec::new(),
            labels: HashSet::new(),
            claims: Vec::new(),
            errors: Vec::new(),
            warnings: Vec::new(),
            failed: false,
            stopped: false,
            outcomes: Vec::new(),
            known: vec![Region::all()],
            outcome_count: 0,
            depth: 0,
            repeated: 0,
            retained: 0,
            checked: gate::Checked::default(),
            assignments: HashMap::new(),
            gates: HashSet::new(),
            domains: Domains::default(),
        }
    }

    /// For everything but a reward.
    fn evaluator(&self) -> Evaluator<'_> {
        let mut evaluator = Evaluator::new(&self.scope, self.source);
        self.outcomes.iter().for_each(|(name, _)| evaluator.bind(name, None));
        evaluator
    }

    fn location(&self, span: Span) -> Location {
        Location { bytes: span.range(), line: self.source.line(span.start()) }
    }

    fn report(&mut self, error: Error) {
        self.failed = true;
        if let Some(diagnostic) = error.0 {
            self.stopped |= diagnostic.code == "qsym::timeout" || self.errors.len() + 1 >= qsym_syntax::limits::ERRORS;
            self.errors.push(diagnostic.locate(self.source));
        }
    }

    /// Accounts for a value that is kept to the end, so that many large ones cannot take all memory.
    fn retain(&mut self, weight: usize) {
        self.retained += weight;
        if self.retained > limits::TERMS {
            self.stopped = true;
            limit::exceed(format!(
                "the definitions, gates and states of this file hold more than {} terms",
                limits::TERMS
            ));
        }
    }

    /// Runs one check, and reports its error or its limit.
    fn attempt<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Result<T>) -> Option<T> {
        if self.stopped {
            return None;
        }
        guarded(span, || work(self)).map_err(|error| self.report(error)).ok()
    }

    fn sequence(&mut self, items: &'a [Item], top: bool) -> Vec<Statement> {
        let mut body = Vec::new();
        for item in items {
            match &item.kind {
                ItemKind::Declaration(declaration) => self.declaration(declaration, item.span, top),
                ItemKind::Claim(_) if self.options.skip_claims => {}
                ItemKind::Claim(claim) => {
                    let read = self.attempt(item.span, |this| this.claim(claim, item.span));
                    self.claims.extend(read.map(|read| (&**claim, read)));
                }
                _ => body.extend(self.statement(item)),
            }
        }
        body
    }

    fn statement(&mut self, item: &'a Item) -> Option<Statement> {
        let kind = match &item.kind {
            ItemKind::Labelled(label, inner) => {
                self.attempt(label.span, |this| this.claim_label(label));
                return Some(Statement { label: Some(label.text.clone()), ..self.statement(inner)? });
            }
            ItemKind::Abort => StatementKind::Abort,
            ItemKind::Assign { targets, values } => {
                self.attempt(item.span, |this| this.assignment(targets, values, item.span))?
            }
            ItemKind::Reward(amount) => StatementKind::Reward(self.attempt(amount.span, |this| this.reward(amount))?),
            ItemKind::If { arms, otherwise } => self.conditional(arms, otherwise)?,
            ItemKind::Measure(measure) => self.measure(measure)?,
            ItemKind::While(arm) => self.repetition(arm)?,
            ItemKind::Block(items) => StatementKind::Block { gate: None, body: self.block(items, 1) },
            ItemKind::Skip | ItemKind::Declaration(_) | ItemKind::Claim(_) => {
                StatementKind::Block { gate: None, body: Vec::new() }
            }
        };
        Some(Statement::new(kind, self.location(item.span)))
    }

    /// A sequence that stands `levels` deeper in the program.
    fn block(&mut self, items: &'a [Item], levels: usize) -> Vec<Statement> {
        self.depth += levels;
        let body = self.sequence(items, false);
        self.depth -= levels;
        body
    }

    fn claim_label(&mut self, label: &'a Name) -> Result<()> {
        if self.labels.insert(&label.text) {
            return Ok(());
        }
        Err(error("qsym::duplicate", format!("another statement is labelled `{}`", label.text), label.span))
    }

    fn check_settings(&mut self) {
        let mut seen = BTreeSet::new();
        for (name, _) in &self.options.settings {
            let plain = qsym_syntax::plain(name.trim());
            let (message, help) = if !self.parameter_names.contains(&&*plain) {
                let help = nearest(&plain, self.parameter_names.iter().copied());
                (
                    format!("no parameter is named `{name}`"),
                    help.unwrap_or(format!("declare it: `param {name} in (0, 1);`")),
                )
            } else if !seen.insert(plain) {
                (format!("`{name}` is set twice"), "keep one of the values".to_owned())
            } else {
                continue;
            };
            let diagnostic = Diagnostic::error("qsym::unknown_parameter", message, Span::new(0, name.len()));
            self.report(Error(Some(Box::new(diagnostic.with_help(help).locate(&Source::new("--set", name))))));
        }
    }

    fn finish(mut self, body: Vec<Statement>) -> std::result::Result<Module, Vec<Diagnostic>> {
        self.check_unused();
        if !self.failed {
            self.check_settings();
            self.scope.survey(&body);
        }
        let mut claims = Vec::new();
        for (written, claim) in if self.failed { Vec::new() } else { std::mem::take(&mut self.claims) } {
            self.attempt(Span::from(claim.location.bytes.clone()), |this| this.check_parts(written));
            claims.push(claim);
        }
        if self.failed {
            self.errors.sort_by_key(|error| error.span);
            self.errors.dedup_by(|a, b| a.span == b.span && a.message == b.message);
            return Err(self.errors);
        }
        self.warnings.extend(aborts::warnings(&body, &self.domains, &self.scope));
        let mut warnings: Vec<Diagnostic> =
            self.warnings.into_iter().map(|warning| warning.locate(self.source)).collect();
        warnings.sort_by_key(|warning| warning.span);
        warnings.dedup_by_key(|warning| warning.span);
        warnings.truncate(qsym_syntax::limits::ERRORS);
        let program = Program { registers: self.scope.registers.clone(), parameters: self.parameters, body };
        Ok(Module { program, claims, warnings, scope: self.scope })
    }
}
