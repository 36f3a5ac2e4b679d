//! OpenQASM files. A circuit starts in |0…0⟩, so each of its results is one number, found by running it forwards.

mod profile;

pub(crate) use profile::{Profile, Row, Table, profile};

use crate::Error;
use crate::derive::Request;
use qsym_algebra::Scalar;
use qsym_elaborate::{Module, Scope, Setting};
use qsym_operator::State;
use qsym_program::Ket;
use qsym_qasm::{Circuit, Options};
use qsym_syntax::Source;

/// How the start state is written.
const START: &str = "|0...0>";

pub(crate) fn start() -> [(Scalar, Ket); 1] {
    [(Scalar::one(), Ket::zero(Vec::new()))]
}

/// The program and the warnings move from the circuit into the module.
pub(crate) fn load(
    source: &Source,
    settings: &[(String, Setting)],
    snap_angles: bool,
) -> Result<(Module, Circuit), Error> {
    let mut options = Options { snap_angles, ..Options::default() };
    for (name, setting) in settings {
        let setting = match setting {
            Setting::Value(text) => qsym_qasm::Setting::Value(Scope::default().angle(text).map_err(Error::of)?),
            Setting::Exact(value) => qsym_qasm::Setting::Value(value.clone()),
            Setting::Range(lower, upper) => qsym_qasm::Setting::Range(lower.clone(), upper.clone()),
        };
        options.settings.insert(name.clone(), setting);
    }
    let mut circuit = qsym_qasm::lower(source, &options).map_err(Error::of)?;
    if let Some(name) = options.settings.keys().find(|name| !circuit.inputs.contains(name)) {
        let help = match circuit.inputs.is_empty() {
            true => format!("declare it with `input float {name};`"),
            false => format!("its inputs are `{}`", circuit.inputs.join("`, `")),
        };
        return Err(Error::new("qsym::bad_setting", format!("the circuit has no input `{name}`")).with_help(help));
    }
    let (program, warnings) = (std::mem::take(&mut circuit.program), std::mem::take(&mut circuit.warnings));
    let mut scope = Scope::of_program(&program);
    scope.add_gate_names(qsym_qasm::standard_names().map(str::to_owned).chain(circuit.definitions.iter().cloned()));
    Ok((Module { program, claims: Vec::new(), warnings, scope }, circuit))
}

/// A circuit has no other state than its start.
pub(crate) fn state(text: &str) -> Result<State, Error> {
    if text.trim() == START {
        return Ok(State::from_ket(&Ket::zero(Vec::new())));
    }
    let error =
        Error::new("qsym::usage", "an OpenQASM circuit starts with every qubit and bit 0, and in no other state");
    Err(error.with_help("leave out --at, and prepare the state with gates at the top of the file"))
}

/// The request, with the start as its state if it names none.
pub(crate) fn at_start(mut request: Request) -> Result<Request, Error> {
    if request.explain {
        let why = "a circuit's results come from one exact linear system, so there is no derivation to show";
        return Err(Error::new("qsym::usage", why).with_help("leave out --explain"));
    }
    if request.states.is_empty() {
        request.states.push(START.to_owned());
    }
    Ok(request)
}
