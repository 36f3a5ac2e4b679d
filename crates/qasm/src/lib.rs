//! Internal to qsym, with no stable API: from OpenQASM to the typed program.
//!
//! The program starts with every register 0. Gates, measurements and resets are its only statements that cost a step.
//! Bits and counters are registers that only ever hold basis states, and all work on them is `free`.

mod ast;
mod classical;
mod error;
mod library;
mod lower;
mod parse;
mod real;

use qsym_algebra::Angle;
use qsym_lattice::Reg;
use qsym_program::{Location, Program};
use qsym_syntax::{Diagnostic, Source};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

pub use library::standard_names;
pub use parse::is_openqasm;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// For `input` variables, by name. Other names are ignored.
    pub settings: BTreeMap<String, Setting>,
    /// Whether an angle within 10⁻¹² of a small fraction of π becomes that fraction.
    pub snap_angles: bool,
}

#[derive(Clone, Debug)]
pub enum Setting {
    Value(Angle),
    /// The input stays a symbol, in this open interval. `None` is an infinite end.
    Range(Option<Angle>, Option<Angle>),
}

#[derive(Clone, Debug, Default)]
pub struct Circuit {
    /// Its `registers` are the file's global ones, such as `q[0]`. Its body uses more, for locals and bookkeeping.
    pub program: Program,
    /// The names of the `input` variables, whether set or not.
    pub inputs: Vec<String>,
    /// The bits that are declared `output`; if nothing is, all global bits.
    pub outputs: Vec<Output>,
    /// The built-in gates that the program applies, by the names that a cost model knows.
    pub gates: BTreeSet<Arc<str>>,
    /// Likewise, the gates that the file defines and applies.
    pub defined_gates: BTreeSet<Arc<str>>,
    /// The names of all that the file defines with `gate`, applied or not.
    pub definitions: Vec<String>,
    /// In the order of the source.
    pub loops: Vec<LoopSite>,
    pub warnings: Vec<Diagnostic>,
}

#[derive(Clone, Debug)]
pub struct Output {
    pub name: String,
    /// Index 0 first.
    pub bits: Vec<Reg>,
}

/// A loop of the source. Inlining and unrolling may copy it; each copy, and each mark of a round, has its `location`.
#[derive(Clone, Debug)]
pub struct LoopSite {
    /// `while` or `for`.
    pub keyword: &'static str,
    pub location: Location,
}

/// Reads an OpenQASM 2 or 3 file.
pub fn lower(source: &Source, options: &Options) -> Result<Circuit, Vec<Diagnostic>> {
    let circuit = parse::parse(source).and_then(|file| lower::lower(&file, source, options));
    circuit.map_err(|error| vec![error.locate(source)])
}
