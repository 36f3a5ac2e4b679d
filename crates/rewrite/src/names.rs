//! The names that printed text may use: the program's registers, the built-ins that it leaves alone, and fresh indices.

use crate::op::{Atom, Op};
use crate::term::index_number;
use qsym_lattice::Reg;
use qsym_program::{Program, Statement, StatementKind};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    registers: BTreeMap<Reg, String>,
    /// The variables that hold the outcomes of measurements, sorted.
    outcomes: Vec<Reg>,
    /// Everything that is declared, and so is no built-in and no fresh name.
    declared: BTreeSet<String>,
}

impl Names {
    pub fn new(program: &Program, mut declared: BTreeSet<String>) -> Self {
        declared.extend(program.registers.iter().map(|register| register.name.clone()));
        declared.extend(program.parameters.iter().map(|parameter| parameter.name().to_owned()));
        let registers = program.registers.iter().map(|register| (register.reg, register.name.clone())).collect();
        let outcome = |statement: &Statement| match statement.kind {
            StatementKind::Measure { outcome, .. } => outcome,
            _ => None,
        };
        let outcomes: BTreeSet<Reg> = Statement::walk(&program.body).filter_map(outcome).collect();
        Self { registers, outcomes: outcomes.into_iter().collect(), declared }
    }

    /// A variable that is none of the others is the index of a chain.
    pub fn of(&self, reg: Reg) -> String {
        match (self.registers.get(&reg), index_number(reg)) {
            (Some(name), _) => name.clone(),
            (None, Some(number)) => self.fresh(&["n", "m", "k", "j"], number),
            (None, None) => match self.outcomes.binary_search(&reg) {
                Ok(number) => self.fresh(&["outcome"], number + usize::from(self.outcomes.len() > 1)),
                Err(_) => self.fresh(&["k"], 0),
            },
        }
    }

    /// The undeclared name with this number, among the `stems` and then the stems with a suffix.
    pub fn fresh(&self, stems: &[&str], number: usize) -> String {
        let suffixes = [String::new()].into_iter().chain((1..).map(|suffix: usize| suffix.to_string()));
        let names = suffixes.flat_map(|suffix| stems.iter().map(move |stem| format!("{stem}{suffix}")));
        names.filter(|name| !self.declared.contains(name)).nth(number).unwrap_or_default()
    }

    pub fn registers(&self) -> impl Iterator<Item = Reg> {
        self.registers.keys().copied()
    }

    pub fn register(&self, name: &str) -> Option<Reg> {
        self.registers.iter().find(|(_, own)| *own == name).map(|(reg, _)| *reg)
    }

    pub fn is_built_in(&self, name: &str) -> bool {
        !self.declared.contains(name)
    }

    /// Whether the built-in that writes `op`, if there is one, still has its meaning.
    pub fn allows(&self, op: &Op) -> bool {
        match op {
            Op::Max => self.is_built_in("max"),
            Op::Min => self.is_built_in("min"),
            Op::Abs => self.is_built_in("abs"),
            Op::Adjoint => self.is_built_in("adj"),
            Op::Cos(_) => self.is_built_in("cos"),
            Op::Sin(_) => self.is_built_in("sin"),
            Op::Floor => self.is_built_in("floor"),
            Op::Atom(atom) => match **atom {
                Atom::Gate(name) => self.is_built_in(name),
                Atom::Projector(_) | Atom::Plus | Atom::Minus => self.is_built_in("proj"),
                Atom::Matrix(_) | Atom::KetBra(..) => true,
            },
            _ => true,
        }
    }
}
