//! `derive`, `check` and `run`: from arguments to a reply.

use super::args::{Check, Derive, Detail, Global, Program, Run};
use super::{Reply, Status, terminal};
use crate::Error;
use crate::clock::Clock;
use crate::curve::{self, Wish};
use crate::derive::{Report, Request};
use crate::input::Input;
use crate::openqasm::{self, Table};
use crate::show::{self, CircuitReport, Extras, Notation, json};
use qsym_calculus::Verdict;
use qsym_simulate::Stop;
use qsym_syntax::Source;

fn input(source: &Source, program: &Program) -> Result<Input, Error> {
    let mut input = Input::parse(source)?;
    program.set.iter().for_each(|(name, value)| input.set_value(name, value));
    program.cost.iter().for_each(|model| input.set_cost(model));
    input.snaps_angles = program.snap_angles;
    if input.snaps_angles && !input.is_circuit {
        let error = Error::new("qsym::usage", "--snap-angles is for OpenQASM files");
        return Err(error.with_help("in a .qr file, write the angle with `pi`"));
    }
    Ok(input)
}

pub(super) fn derive(source: &Source, args: &Derive, global: &Global, clock: Clock) -> Result<Reply, Error> {
    let input = input(source, &args.program)?;
    let request = Request {
        queries: args.of.clone(),
        states: args.at.clone(),
        tail: args.tail.clone(),
        explain: args.explain.is_some(),
        all_loops: global.full,
    };
    let request = if input.is_circuit { openqasm::at_start(request)? } else { request };
    let cases = crate::derive::derive(&input, &request, clock)?;
    if let Some(path) = &args.plot {
        let wish =
            Wish { along: args.along.as_deref(), state: args.at.first().map(String::as_str), beside: &args.beside };
        terminal::write(path, &show::draw_plot(&curve::plot(&cases, &wish, clock)?)?)?;
    }
    let (report, module) = (Report::new(&cases), &cases.any().0.module);
    let notation = Notation::new(module, global.style());
    let table = Table::new(&cases);
    let circuit = cases.any().0.circuit.as_ref();
    let circuit = circuit.map(|circuit| CircuitReport { circuit, report: &report, table: &table, notation: &notation });
    let status = if report.is_exact() && table.is_exact() { Status::Success } else { Status::Inexact };
    if global.json {
        let object = circuit.map_or_else(|| json::report(&report, &request, &notation), |it| it.json(&request, clock));
        return Ok(Reply::json(object, &module.warnings, status));
    }
    let (mut page, extras) = (global.page(), Extras { full: global.full, rules: args.explain == Some(Detail::Rules) });
    match circuit {
        Some(circuit) => circuit.write(&mut page, (&input, &request), extras),
        None => show::write_report(&mut page, &notation, (&input, &request), &report, extras),
    }
    Ok(Reply::page(page, &module.warnings, status))
}

pub(super) fn check(source: &Source, args: &Check, global: &Global, clock: Clock) -> Result<Reply, Error> {
    let input = input(source, &args.program)?;
    let claims = crate::check::check(&input, clock)?;
    let any = |verdict| claims.checked.iter().any(|checked| checked.judgement.verdict == verdict);
    let status = match (any(Verdict::Refuted) || any(Verdict::NotInductive), any(Verdict::Unknown)) {
        (true, _) => Status::ClaimFails,
        (_, true) => Status::Inexact,
        _ => Status::Success,
    };
    let warnings = &claims.loaded.module.warnings;
    if global.json {
        return Ok(Reply::json(json::claims(&claims, &input), warnings, status));
    }
    let (mut page, extras) = (global.page(), Extras { full: global.full, rules: false });
    show::write_claims(&mut page, global.style(), &input, &claims, args.explain, extras);
    Ok(Reply::page(page, warnings, status))
}

pub(super) fn run(source: &Source, args: &Run, global: &Global, clock: Clock) -> Result<Reply, Error> {
    let input = input(source, &args.program)?;
    let simulation = crate::simulation::simulate(&input, args.at.as_deref(), args.steps, clock)?;
    if let Some(path) = &args.plot {
        let noun = if input.cost_name().is_some() { "cost" } else { "runtime" };
        terminal::write(path, &show::draw_distribution(&simulation.run, noun)?)?;
    }
    let status = if matches!(simulation.run.stop, Stop::Limit(_)) { Status::Inexact } else { Status::Success };
    let warnings = &simulation.loaded.module.warnings;
    if global.json {
        return Ok(Reply::json(json::run(&simulation), warnings, status));
    }
    let mut page = global.page();
    show::write_run(&mut page, global.style(), &simulation, input.cost_name());
    Ok(Reply::page(page, warnings, status))
}
