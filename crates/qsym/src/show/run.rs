//! The report of `run`.

use super::{Notation, Page, Style, decimal};
use crate::simulation::Simulation;
use qsym_lattice::Point;
use qsym_simulate::{Run, Stop};

const DIGITS: usize = 10;
const BARS: usize = 12;
const BAR_WIDTH: f64 = 40.0;
const LIKELIEST: usize = 8;

pub(super) fn likeliest(simulation: &Simulation) -> Vec<(Point, f64)> {
    let registers: Vec<_> = simulation.loaded.module.program.registers.iter().map(|register| register.reg).collect();
    simulation.run.state.likeliest(&registers, LIKELIEST)
}

/// The standard deviation of the cost, once every run has ended.
pub(super) fn deviation(run: &Run) -> Option<f64> {
    let known = run.stop == Stop::Settled && run.runtime.is_finite();
    known.then(|| (run.moment(2) - run.moment(1).powi(2)).max(0.0).sqrt())
}

pub(crate) fn write_run(page: &mut Page, style: Style, simulation: &Simulation, cost: Option<&str>) {
    let Simulation { loaded, run } = simulation;
    let steps = format!("{} {}", run.steps, if run.steps == 1 { "step" } else { "steps" });
    page.line(
        0,
        &match &run.stop {
            Stop::Settled => format!("Stopped after {steps}: the mass that is still running is below 1e-12."),
            Stop::Steps => format!("Stopped after {steps}, the limit that `--steps` sets."),
            Stop::Limit(limit) => format!("Stopped after {steps}: {limit}."),
        },
    );
    page.gap();
    let noun = if cost.is_some() { "cost" } else { "runtime" };
    let so_far = if run.stop == Stop::Settled { "" } else { " so far" };
    let rows = [
        ("terminated", Some(run.terminated), ""),
        ("running", Some(run.running), ""),
        ("aborted", Some(run.aborted).filter(|mass| *mass > 0.0), ""),
        (noun, Some(run.runtime), so_far),
        ("deviation", deviation(run), ""),
        ("reward", qsym_program::Statement::any_reward(&loaded.module.program.body).then_some(run.reward), so_far),
    ];
    for (name, value, remark) in rows {
        let digits = if name == "running" || name == "deviation" { 6 } else { DIGITS };
        value
            .into_iter()
            .for_each(|value| page.line(0, &format!("{name:<12}{}{remark}", decimal::short(value, digits))));
    }
    let bars = histogram(run);
    if bars.is_empty() {
        return;
    }
    page.gap();
    page.line(0, &format!("The {noun} of the runs that have ended:"));
    let tallest = bars.iter().map(|(_, mass)| *mass).fold(0.0, f64::max);
    let width = bars.iter().map(|(name, _)| name.len()).max().unwrap_or_default();
    for (name, mass) in bars {
        let bar = "█".repeat((BAR_WIDTH * mass / tallest).round() as usize);
        page.line(1, format!("{name:>width$}  {mass:.6}  {bar}").trim_end());
    }
    if !loaded.module.program.registers.is_empty() {
        page.gap();
        page.line(0, "The likeliest final basis states:");
        let notation = Notation::new(&loaded.module, style);
        for (point, mass) in likeliest(simulation) {
            page.line(1, &format!("{mass:.6}  {}", notation.basis_state(&point)));
        }
    }
}

/// The outcomes that hold nearly all the mass, and then the rest.
pub(super) fn bulk(run: &Run) -> (Vec<(f64, f64)>, f64) {
    let (total, mut seen) = (run.distribution.mass(), 0.0);
    let is_needed = |(_, mass): &(f64, f64)| {
        seen += mass;
        seen - mass < 0.995 * total
    };
    let bulk: Vec<(f64, f64)> = run.distribution.outcomes().take_while(is_needed).collect();
    let rest = run.distribution.outcomes().skip(bulk.len()).fold(0.0, |sum, (_, mass)| sum + mass);
    (bulk, rest)
}

/// At most [`BARS`] ranges of equally many outcomes, and the tail.
fn histogram(run: &Run) -> Vec<(String, f64)> {
    let (bulk, rest) = bulk(run);
    let name = |cost: f64| decimal::short(cost, 6);
    let bar = |outcomes: &[(f64, f64)]| {
        let range = match outcomes {
            [(first, _), .., (last, _)] => format!("{} to {}", name(*first), name(*last)),
            _ => name(outcomes[0].0),
        };
        (range, outcomes.iter().map(|(_, mass)| mass).sum())
    };
    let tail = (rest > 0.0).then(|| ("more".to_owned(), rest));
    bulk.chunks(bulk.len().div_ceil(BARS).max(1)).map(bar).chain(tail).collect()
}
