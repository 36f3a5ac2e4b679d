//! A parsed file with the options that give it a meaning. It is elaborated once for each case of its parameters.

use crate::{Error, openqasm};
use qsym_elaborate::{Module, Options, Setting};
use qsym_operator::{Query, State};
use qsym_program::CostModel;
use qsym_qasm::Circuit;
use qsym_syntax::{Declaration, File, Item, ItemKind, Source};
use std::sync::Arc;

#[derive(Clone)]
pub(crate) struct Input {
    /// It has no items if the text is OpenQASM.
    file: Arc<File>,
    pub is_circuit: bool,
    pub snaps_angles: bool,
    settings: Vec<(String, Setting)>,
    cost: Option<Source>,
    reads_claims: bool,
    /// Whether this is one case of the parameters. A claim that means nothing there is left out, not an error.
    is_narrowed: bool,
}

impl Input {
    pub fn parse(source: &Source) -> Result<Self, Error> {
        let is_circuit = qsym_qasm::is_openqasm(source);
        let file = Arc::new(match is_circuit {
            true => File { source: source.clone(), items: Vec::new() },
            false => qsym_syntax::parse_file(source).map_err(Error::of)?,
        });
        Ok(Self {
            file,
            is_circuit,
            snaps_angles: false,
            settings: Vec::new(),
            cost: None,
            reads_claims: false,
            is_narrowed: false,
        })
    }

    pub fn source(&self) -> &Source {
        &self.file.source
    }

    fn set(&mut self, name: &str, setting: Setting) {
        self.settings.retain(|(other, _)| other != name);
        self.settings.push((name.to_owned(), setting));
    }

    /// Fixes a parameter, in place of any earlier value.
    pub fn set_value(&mut self, name: &str, value: &str) {
        self.set(name, Setting::Value(Source::new(format!("--set {name}"), value)));
    }

    pub fn set_cost(&mut self, model: &str) {
        self.cost = Some(Source::new("--cost", model));
    }

    /// The cost model as it was written, unless it is the default.
    pub fn cost_name(&self) -> Option<&str> {
        self.cost.as_ref().map(|source| source.text().trim()).filter(|name| *name != "steps")
    }

    pub fn narrowed(&self, name: &str, setting: Setting) -> Self {
        let mut narrowed = Self { is_narrowed: true, ..self.clone() };
        narrowed.set(name, setting);
        narrowed
    }

    pub fn has_parameters(&self) -> bool {
        let declares = |item: &Item| matches!(&item.kind, ItemKind::Declaration(it) if matches!(**it, Declaration::Parameters { .. }));
        self.file.items.iter().any(declares)
    }

    pub fn with_claims(&self) -> Self {
        Self { reads_claims: true, ..self.clone() }
    }

    /// With only the claims that `keeps` selects by their place in the source.
    pub fn with_claims_where(&self, keeps: impl Fn(std::ops::Range<usize>) -> bool) -> Self {
        let stays = |item: &&Item| !matches!(item.kind, ItemKind::Claim(_)) || keeps(item.span.range());
        let file =
            File { source: self.source().clone(), items: self.file.items.iter().filter(stays).cloned().collect() };
        Self { file: file.into(), ..self.with_claims() }
    }

    pub fn load(&self) -> Result<Loaded, Error> {
        if self.is_circuit && self.reads_claims {
            let error = Error::new("qsym::usage", "an OpenQASM file has no claims to check");
            return Err(error.with_help("use `qsym derive` or `qsym run`"));
        } else if self.is_circuit {
            let (module, circuit) = openqasm::load(self.source(), &self.settings, self.snaps_angles)?;
            return self.priced(module, Some(circuit));
        }
        let options = Options { settings: self.settings.clone(), skip_claims: !self.reads_claims };
        let module = match Module::new(&self.file, &options) {
            Ok(module) => module,
            Err(errors) if self.is_narrowed && self.reads_claims => {
                let faults: Vec<usize> = errors.iter().filter(|e| !e.is_warning).map(|e| e.span.start()).collect();
                let rest = self.with_claims_where(|claim| !faults.iter().any(|fault| claim.contains(fault)));
                return if rest.file.items.len() < self.file.items.len() {
                    rest.load()
                } else {
                    Err(Error::of(errors))
                };
            }
            Err(errors) => return Err(Error::of(errors)),
        };
        self.priced(module, None)
    }

    fn priced(&self, module: Module, circuit: Option<Circuit>) -> Result<Loaded, Error> {
        let cost = match &self.cost {
            Some(model) => module.scope.cost_model(model, self.is_circuit).map_err(Error::of)?,
            None => CostModel::steps(),
        };
        Ok(Loaded { module, cost, circuit })
    }
}

/// A typed program, and what its `ert` counts.
pub(crate) struct Loaded {
    pub module: Module,
    pub cost: CostModel,
    /// For an OpenQASM file.
    pub circuit: Option<Circuit>,
}

impl Loaded {
    /// Refuses parameters that are still symbols.
    pub fn require_values(&self, purpose: &str) -> Result<(), Error> {
        let Some(name) = self.module.program.parameters.first().map(|parameter| parameter.name()) else {
            return Ok(());
        };
        let error = Error::new("qsym::usage", format!("{purpose} needs a value for the parameter `{name}`"));
        Err(error.with_help(format!("add --set {name}=VALUE")))
    }

    pub fn query(&self, text: &str) -> Result<Query, Error> {
        self.module.scope.query(&Source::new("--of", text)).map_err(Error::of)
    }

    pub fn state(&self, text: &str) -> Result<State, Error> {
        if self.circuit.is_some() {
            return openqasm::state(text);
        }
        self.module.scope.state(&Source::new("--at", text)).map_err(Error::of)
    }
}
