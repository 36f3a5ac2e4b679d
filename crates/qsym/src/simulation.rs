//! `run`: the program in floating point, from one state.

use crate::Error;
use crate::clock::Clock;
use crate::input::{Input, Loaded};
use qsym_algebra::Scalar;
use qsym_program::Ket;
use qsym_simulate::{Run, Settings};

pub(crate) struct Simulation {
    pub loaded: Loaded,
    pub run: Run,
}

/// Without a `state`, every register starts at 0.
pub(crate) fn simulate(input: &Input, state: Option<&str>, steps: u64, clock: Clock) -> Result<Simulation, Error> {
    let loaded = clock.read(|| input.load())?;
    let program = &loaded.module.program;
    loaded.require_values("a simulation")?;
    let start = match state {
        None => vec![(Scalar::one(), Ket::zero(Vec::new()))],
        Some(text) => clock.read(|| loaded.state(text))?.as_mixture().ok_or_else(|| {
            Error::new("qsym::usage", "a simulation cannot start from a state of infinite support")
                .with_help("give the sum an upper end, or use `qsym derive --at`")
        })?,
    };
    let settings = Settings { cost: loaded.cost.clone(), steps, ..Settings::default() };
    let run = clock.run(|| qsym_simulate::run(&program.body, &start, &settings)).map_err(Error::at_limit)?;
    Ok(Simulation { loaded, run })
}
