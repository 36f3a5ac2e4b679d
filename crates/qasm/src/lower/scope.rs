//! What names stand for. Gates and subroutines have names of their own, apart from those of variables.

use super::Lowering;
use super::value::{Place, Ty, Value};
use crate::ast::{GateDefinition, Name, Subroutine, Version};
use crate::classical::TWO_VALUED;
use crate::error::{Help, Result, error, unsupported};
use crate::library::{self, Header, Standard};
use crate::real::Real;
use qsym_algebra::Angle;
use qsym_lattice::Reg;
use qsym_program::Register;
use qsym_syntax::{Diagnostic, Span};
use std::collections::BTreeMap;

const CONSTANTS: [&str; 6] = ["pi", "π", "tau", "τ", "euler", "ℇ"];

#[derive(Clone, Debug)]
pub enum Binding {
    /// Qubits, and whatever nothing assigns to.
    Fixed(Value),
    Variable(Place),
    /// A `float` or `angle` has no register: its value is followed here. `doubt` is that of its declaration.
    Real {
        value: Value,
        ty: Ty,
        doubt: usize,
    },
}

#[derive(Clone, Copy)]
pub enum Callable<'a> {
    Standard(Standard),
    Gate(&'a GateDefinition),
    Subroutine(&'a Subroutine),
}

pub struct Names<'a> {
    /// The global scope first.
    scopes: Vec<BTreeMap<&'a str, Binding>>,
    /// The calls being inlined, each with the position of its outermost scope.
    calls: Vec<(&'a str, usize)>,
    /// Each with the place of its name.
    defined: BTreeMap<&'a str, (Callable<'a>, Span)>,
    /// The built-in constants that the file declares again globally, each with the place where it does.
    hidden: BTreeMap<&'a str, Span>,
    /// Each header holds the gates of those before it.
    header: Header,
    physical: BTreeMap<u32, Reg>,
}

impl<'a> Names<'a> {
    pub fn new() -> Self {
        let (scopes, header) = (vec![BTreeMap::new()], Header::BuiltIn);
        Self {
            scopes,
            calls: Vec::new(),
            defined: BTreeMap::new(),
            hidden: BTreeMap::new(),
            header,
            physical: BTreeMap::new(),
        }
    }

    pub fn is_global(&self) -> bool {
        self.scopes.len() == 1
    }

    pub fn is_defined_before(&self, name: &Name) -> bool {
        self.defined.get(name.text.as_str()).is_some_and(|(_, place)| *place < name.span)
    }

    pub fn bind(&mut self, name: &'a Name, binding: Binding) -> Result<()> {
        let innermost = self.scopes.len() - 1;
        match self.scopes[innermost].insert(&name.text, binding) {
            Some(_) => Err(error("qsym::duplicate", format!("`{}` is already declared", name.text), name.span)),
            None => Ok(()),
        }
    }

    /// A call sees its own scopes, and the global one.
    fn scope_of(&self, name: &str) -> Option<usize> {
        let first = self.calls.last().map_or(0, |(_, first)| *first);
        (first..self.scopes.len()).rev().chain([0]).find(|scope| self.scopes[*scope].contains_key(name))
    }

    pub fn rebind(&mut self, name: &'a str, binding: Binding) {
        if let Some(scope) = self.scope_of(name) {
            self.scopes[scope].insert(name, binding);
        }
    }

    /// Physical qubits come first, by number.
    pub fn list_physical_qubits(&self, registers: &mut Vec<Register>) {
        registers
            .splice(..0, self.physical.iter().map(|(number, reg)| Register { name: format!("${number}"), reg: *reg }));
    }
}

impl<'a> Lowering<'a> {
    /// Binds the name of a declaration or an alias.
    pub(super) fn introduce(&mut self, name: &'a Name, binding: Binding) -> Result<()> {
        if self.names.is_global() && CONSTANTS.contains(&name.text.as_str()) {
            self.names.hidden.insert(&name.text, name.span);
            if self.version == Version::Three {
                let message =
                    format!("`{}` is a built-in constant, which OpenQASM does not let a file declare", name.text);
                let help = "qsym uses the built-in one above this line and yours below it; choose another name";
                self.warn(Diagnostic::warning("qsym::hidden_constant", message, name.span).with_help(help));
            }
        }
        self.names.bind(name, binding)
    }

    pub(super) fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.names.scopes.push(BTreeMap::new());
        let result = lower(self);
        self.names.scopes.pop();
        result
    }

    /// Lowers the body of a gate or subroutine, which cannot see its caller's names.
    pub(super) fn called<T>(&mut self, name: &'a Name, lower: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.names.calls.iter().any(|(caller, _)| *caller == name.text) {
            return Err(unsupported(&format!("recursion, and `{}` calls itself", name.text), name.span));
        }
        self.names.calls.push((&name.text, self.names.scopes.len()));
        let result = self.scoped(lower);
        self.names.calls.pop();
        result
    }

    /// Evaluates a part of a definition's header.
    pub(super) fn at_global_scope<T>(&mut self, lower: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.names.calls.push(("", self.names.scopes.len()));
        let result = lower(self);
        self.names.calls.pop();
        self.splits.withdraw();
        result
    }

    pub(super) fn lookup(&mut self, name: &str, span: Span) -> Result<Binding> {
        // A body is lowered at its call, but a built-in constant means what it did where the body stands.
        let is_hidden_later = self.names.hidden.get(name).is_some_and(|place| span < *place);
        let scope = self.names.scope_of(name).filter(|scope| *scope != 0 || !is_hidden_later);
        let binding = match scope {
            Some(scope) => self.names.scopes[scope][name].clone(),
            None => Binding::Fixed(self.predefined(name, span)?),
        };
        let is_outside = scope.is_none_or(|scope| scope == 0) && !self.names.calls.is_empty();
        match binding {
            Binding::Variable(_) | Binding::Real { .. } if is_outside => {
                let message = format!("the global variable `{name}` cannot be used inside a gate or a subroutine");
                Err(error("qsym::unknown_name", message, span).help("pass it as an argument, or declare it `const`"))
            }
            Binding::Fixed(Value::Qubit(_) | Value::Qubits(_)) if is_outside && self.gates.is_inside() => {
                Err(error("qsym::unknown_name", format!("`{name}` is not a qubit of this gate"), span))
            }
            binding => Ok(binding),
        }
    }

    fn predefined(&mut self, name: &str, span: Span) -> Result<Value> {
        if let Some(Ok(number)) = name.strip_prefix('$').map(str::parse) {
            return Ok(Value::Qubit(*self.names.physical.entry(number).or_insert_with(|| self.code.fresh(TWO_VALUED))));
        }
        match name {
            "pi" | "π" => Ok(Value::Real(Real::Angle(Angle::pi()))),
            "tau" | "τ" => Ok(Value::Real(Real::Angle(Angle::pi().scale(&2.into())))),
            "euler" | "ℇ" => Err(unsupported(&format!("`{name}`"), span).help("write the angle as a decimal")),
            _ => Err(error("qsym::unknown_name", format!("`{name}` is not declared"), span)),
        }
    }

    pub(super) fn require_global(&self, what: &str, span: Span) -> Result<()> {
        let misplaced = || error("qsym::misplaced", format!("{what} must stand outside all braces"), span);
        if self.names.is_global() { Ok(()) } else { Err(misplaced()) }
    }

    pub(super) fn include(&mut self, file: &Name) -> Result<()> {
        self.require_global("an `include`", file.span)?;
        let header = match file.text.as_str() {
            "stdgates.inc" => Header::Standard,
            "qelib1.inc" => Header::Legacy,
            other => {
                let help = "only `stdgates.inc` and `qelib1.inc` are built in; paste its definitions here";
                return Err(unsupported(&format!("including `{other}`"), file.span).help(help));
            }
        };
        self.names.header = self.names.header.max(header);
        Ok(())
    }

    /// A definition hides a standard gate of its name, from there on.
    pub(super) fn define(&mut self, name: &'a Name, callable: Callable<'a>) -> Result<()> {
        self.require_global("a definition", name.span)?;
        match self.names.defined.insert(&name.text, (callable, name.span)) {
            Some(_) => Err(error("qsym::duplicate", format!("`{}` is already defined", name.text), name.span)),
            None => Ok(()),
        }
    }

    pub(super) fn callable(&self, name: &Name) -> Result<Callable<'a>> {
        let standard = library::find(&name.text);
        match (self.names.defined.get(name.text.as_str()), standard.filter(|gate| gate.header <= self.names.header)) {
            (Some((callable, place)), included) if included.is_none() || *place < name.span => return Ok(*callable),
            (_, Some(gate)) => return Ok(Callable::Standard(gate)),
            _ => {}
        }
        let help = match standard {
            Some(gate) if gate.header == Header::Legacy || self.version == Version::Two => {
                "it is in `qelib1.inc`: include that, or define it with `gate`".to_owned()
            }
            Some(_) => "add `include \"stdgates.inc\";` at the top".to_owned(),
            None if library::find(&name.text.to_lowercase()).is_some() => {
                format!("did you mean `{}`?", name.text.to_lowercase())
            }
            None => "define it with `gate` or `def`, before this line".to_owned(),
        };
        Err(error("qsym::unknown_name", format!("`{}` is not defined", name.text), name.span).help(help))
    }
}
