//! The elaborator, from outside. Expected values are computed here in plain integers, or are known identities.

mod diagnostics;
mod expressions;
mod programs;
mod scope;

use qsym_algebra::Rational;
use qsym_elaborate::{Module, Options};
use qsym_lattice::Point;
use qsym_operator::Expectation;
use qsym_syntax::{Diagnostic, Source, parse_file};

fn source(text: &str) -> Source {
    Source::new("test", text)
}

fn read(text: &str, options: &Options) -> Result<Module, Vec<Diagnostic>> {
    Module::new(&parse_file(&source(text))?, options)
}

fn module(text: &str) -> Module {
    read(text, &Options::default()).unwrap_or_else(|errors| panic!("{text}: {}", errors[0]))
}

fn expectation(module: &Module, text: &str) -> Expectation {
    module.scope.expectation(&source(text)).unwrap_or_else(|errors| panic!("{text}: {}", errors[0]))
}

/// The basis state with these values, in the registers' declared order.
fn point(module: &Module, values: &[i64]) -> Point {
    module
        .program
        .registers
        .iter()
        .zip(values)
        .map(|(register, &value)| (register.reg, Rational::from(value)))
        .collect()
}
