//! The names that a program declares. A name is declared once, before its use, and may shadow a built-in.

use crate::builtin;
use crate::error::{Error, Result, error, list, nearest};
use crate::value::Value;
use crate::value::unplaced::Unplaced;
use qsym_algebra::Scalar;
use qsym_lattice::{Point, Reg};
use qsym_program::{Program, Register, Reward, Statement, StatementKind};
use qsym_syntax::{Name, Span};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::{Arc, OnceLock};

/// Everything in sight at the end of a file, in which later text (a query, a state, a cost model) is read.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    names: HashMap<String, Binding>,
    pub(crate) registers: Vec<Register>,
    labels: BTreeMap<String, Part>,
    whole: Part,
    gates: BTreeSet<Arc<str>>,
    builtin_gates: [OnceLock<Option<Unplaced>>; builtin::GATES.len()],
}

#[derive(Clone, Debug)]
pub(crate) enum Binding {
    Register(Reg),
    Value(Value),
    Measurement(Arc<[Unplaced]>),
    /// Its declaration had an error.
    Failed,
}

/// What a query must know of the statement that it is about.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Part {
    pub is_loop: bool,
    pub has_rewards: bool,
    /// Its rewards use the outcome of a measurement around it.
    pub is_open: bool,
}

impl Scope {
    /// The scope of a program that has no `.qr` source: its registers, parameters, labels and gate names.
    pub fn of_program(program: &Program) -> Self {
        let registers =
            program.registers.iter().map(|register| (register.name.clone(), Binding::Register(register.reg)));
        let parameters = program
            .parameters
            .iter()
            .map(|symbol| (symbol.name().to_owned(), Binding::Value(Value::Number(Scalar::symbol(symbol)))));
        let names = registers.chain(parameters).collect();
        let mut scope = Self { names, registers: program.registers.clone(), ..Self::default() };
        scope.survey(&program.body);
        scope
    }

    /// Makes more names valid as keys of a cost model, such as those of gates that are defined but not used.
    pub fn add_gate_names<S: Into<Arc<str>>>(&mut self, names: impl IntoIterator<Item = S>) {
        self.gates.extend(names.into_iter().map(Into::into));
    }

    /// The built-in names that mean something else here.
    pub fn shadowed(&self) -> BTreeSet<String> {
        builtin::names().filter(|name| self.names.contains_key(*name)).map(str::to_owned).collect()
    }

    /// Whether a bound variable of this name would hide something.
    pub fn declares(&self, name: &str) -> bool {
        self.names.contains_key(name)
    }

    /// Records the labels and the gates of the finished program.
    pub(crate) fn survey(&mut self, body: &[Statement]) {
        self.whole = self.survey_sequence(body).0;
        // Outcomes that share a branch each have a copy of it, with its labels and with their own value in its rewards.
        let mut first: BTreeMap<&str, Vec<&Reward>> = BTreeMap::new();
        for statement in Statement::walk(body) {
            let Some(label) = statement.label.as_deref() else { continue };
            let rewards = Statement::walk(std::slice::from_ref(statement)).filter_map(|inner| match &inner.kind {
                StatementKind::Reward(reward) => Some(reward),
                _ => None,
            });
            let rewards: Vec<&Reward> = rewards.collect();
            let differs = *first.entry(label).or_insert_with(|| rewards.clone()) != rewards;
            if differs && let Some(part) = self.labels.get_mut(label) {
                part.is_open = true;
            }
        }
    }

    /// Also gives the outcomes that its rewards take from outside.
    fn survey_sequence(&mut self, body: &[Statement]) -> (Part, BTreeSet<Reg>) {
        let (mut sequence, mut free) = (Part::default(), BTreeSet::new());
        for statement in body {
            let (mut part, mut outcomes) = (Part::default(), BTreeSet::new());
            for child in statement.children() {
                let (inner, used) = self.survey_sequence(child);
                part = Part { has_rewards: part.has_rewards || inner.has_rewards, ..inner };
                outcomes.extend(used);
            }
            let mut gate = None;
            match &statement.kind {
                StatementKind::Reward(reward) => {
                    part.has_rewards = true;
                    if let Reward::Finite(pieces) = reward {
                        outcomes.extend(pieces.iter().flat_map(|(region, f)| &region.registers() | &f.registers()));
                    }
                }
                StatementKind::Measure { outcome: Some(outcome), .. } => drop(outcomes.remove(outcome)),
                StatementKind::Apply(applied) => gate = applied.name.as_ref(),
                StatementKind::Block { gate: name, .. } => gate = name.as_ref(),
                _ => {}
            }
            self.gates.extend(gate.filter(|name| !name.is_empty()).cloned());
            part.is_loop = match statement.kind {
                StatementKind::Block { .. } => part.is_loop,
                _ => matches!(statement.kind, StatementKind::While(_)),
            };
            part.is_open = !outcomes.is_empty();
            self.labels.extend(statement.label.clone().map(|label| (label, part)));
            sequence = Part {
                is_loop: part.is_loop && body.len() == 1,
                has_rewards: sequence.has_rewards || part.has_rewards,
                is_open: false,
            };
            free.extend(outcomes);
        }
        (sequence, free)
    }

    pub(crate) fn part(&self, label: Option<&Name>) -> Result<Part> {
        let Some(label) = label else { return Ok(self.whole) };
        self.labels.get(&label.text).copied().ok_or_else(|| {
            let help = nearest(&label.text, self.labels.keys().map(String::as_str));
            let help = help.unwrap_or_else(|| format!("label a statement: `{}: while (…) {{ … }}`", label.text));
            error("qsym::unknown_name", format!("no statement is labelled `{}`", label.text), label.span).help(help)
        })
    }

    pub(crate) fn gate_names(&self) -> impl Iterator<Item = &str> {
        let declared = self.names.iter().filter(|(_, binding)| matches!(binding, Binding::Value(Value::Unplaced(_))));
        let builtin = builtin::GATES.into_iter().chain(builtin::ROTATIONS);
        self.gates.iter().map(|name| &**name).chain(declared.map(|(name, _)| name.as_str())).chain(builtin)
    }

    pub(crate) fn get(&self, name: &str) -> Option<&Binding> {
        self.names.get(name)
    }

    pub(crate) fn check_fresh(&self, name: &Name) -> Result<()> {
        if self.declares(&name.text) {
            let error = error("qsym::duplicate", format!("`{}` is declared already", name.text), name.span);
            return Err(error.help("choose another name"));
        }
        Ok(())
    }

    pub(crate) fn bind(&mut self, name: &str, binding: Binding) {
        if let Binding::Register(reg) = binding {
            self.registers.push(Register { name: name.to_owned(), reg });
        }
        self.names.insert(name.to_owned(), binding);
    }

    pub(crate) fn builtin_gate(&self, name: &str) -> Option<Unplaced> {
        let position = builtin::GATES.iter().position(|gate| *gate == name)?;
        self.builtin_gates[position].get_or_init(|| Some(Unplaced::gate(name, builtin::gate(name)?))).clone()
    }

    pub(crate) fn all_registers(&self) -> Vec<Reg> {
        self.registers.iter().map(|register| register.reg).collect()
    }

    pub(crate) fn register(&self, name: &Name) -> Result<Reg> {
        match self.get(&name.text) {
            Some(Binding::Register(reg)) => Ok(*reg),
            Some(Binding::Failed) => Err(Error(None)),
            Some(_) => Err(error("qsym::wrong_type", format!("`{}` is not a register", name.text), name.span)),
            None => {
                let help = nearest(&name.text, self.registers.iter().map(|register| register.name.as_str()));
                let help = help.unwrap_or_else(|| format!("declare it first: `qubit {0};` or `int {0};`", name.text));
                Err(error("qsym::unknown_name", format!("no register is named `{}`", name.text), name.span).help(help))
            }
        }
    }

    pub(crate) fn distinct_registers<'a>(&self, names: impl IntoIterator<Item = &'a Name>) -> Result<Vec<Reg>> {
        let mut seen = BTreeSet::new();
        let resolve = |name: &Name| match self.register(name)? {
            reg if seen.insert(reg) => Ok(reg),
            _ => Err(error("qsym::register_twice", format!("`{}` is named twice", name.text), name.span)
                .help("the registers of one operation must all differ")),
        };
        names.into_iter().map(resolve).collect()
    }

    pub(crate) fn unknown<'a>(&'a self, name: &str, span: Span, bound: impl Iterator<Item = &'a str>) -> Error {
        let bound: Vec<&str> = bound.collect();
        let is_known =
            |part: &str| self.declares(part) || bound.contains(&part) || builtin::names().any(|known| known == part);
        let product = || {
            let mut halves = name.char_indices().take(2).map(|(offset, _)| name.split_at(offset));
            halves.find(|(a, b)| is_known(a) && is_known(b)).map(|(a, b)| format!("did you mean `{a}*{b}`?"))
        };
        let synonym = builtin::SYNONYMS.iter().find(|(foreign, _)| *foreign == name);
        let help = match synonym {
            Some((_, ours)) => Some(format!("did you mean `{ours}`?")),
            None if name == "U2" => Some("declare it first: `isometry U2(nat) { |n> -> |2*n>; }`".to_owned()),
            None => nearest(
                name,
                self.names
                    .keys()
                    .map(String::as_str)
                    .chain(bound.iter().copied())
                    .filter(|near| near.len() > 1 || name.len() == 1),
            )
            .or_else(product)
            .or_else(|| nearest(name, builtin::names().chain(["inf", "sum", "true", "false"]).collect::<Vec<_>>())),
        };
        let help = help.unwrap_or_else(|| "a name must be declared before its use".to_owned());
        error("qsym::unknown_name", format!("unknown name `{name}`"), span).help(help)
    }

    pub(crate) fn name_of(&self, reg: Reg) -> Option<&str> {
        // In a file, the id is the position.
        let likely = self.registers.get(reg.id as usize).into_iter();
        likely.chain(&self.registers).find(|register| register.reg == reg).map(|register| register.name.as_str())
    }

    /// As `q=3, c=1`.
    pub(crate) fn describe(&self, point: &Point) -> String {
        list(point.iter().filter_map(|(reg, value)| Some(format!("{}={value}", self.name_of(*reg)?))))
    }
}
