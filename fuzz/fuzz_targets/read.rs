//! Reads arbitrary input with the parser and the elaborator.
//!
//! Nothing may panic, overflow the stack or ignore its deadline, and every refusal must point into its source.
//! An input is a file, then after each byte 0x01 a text that is read as a query, a state and a cost model.
//! One that starts with 0x02 is instead a list of choices in a grammar, which gets past the parser far more often.

#![no_main]

#[path = "../grammar.rs"]
mod grammar;

use libfuzzer_sys::fuzz_target;
use qsym_algebra::limit;
use qsym_elaborate::{Module, Options};
use qsym_syntax::{Diagnostic, Source, parse_file};
use std::time::{Duration, Instant};

fuzz_target!(|data: &[u8]| {
    let deadline = Some(Instant::now() + Duration::from_millis(250));
    match data {
        [2, choices @ ..] => {
            let text = grammar::input(choices);
            if std::env::var_os("QSYM_FUZZ_PRINT").is_some() {
                println!("{text}");
            }
            limit::with_deadline(deadline, || read(text.as_bytes()));
        }
        _ => limit::with_deadline(deadline, || read(data)),
    }
});

fn read(data: &[u8]) {
    let mut parts = data.split(|&byte| byte == 1).filter_map(|bytes| Source::decode("input", bytes).ok());
    let Some(source) = parts.next() else { return };
    let Some(module) = checked(parse_file(&source).and_then(|file| Module::new(&file, &Options::default()))) else {
        return;
    };
    module.warnings.iter().for_each(check);
    for text in parts {
        checked(module.scope.query(&text));
        checked(module.scope.state(&text));
        checked(module.scope.cost_model(&text, true));
    }
}

fn checked<T>(result: Result<T, Vec<Diagnostic>>) -> Option<T> {
    let report = |errors: &Vec<Diagnostic>| {
        assert!(!errors.is_empty(), "refused without a reason");
        errors.iter().for_each(check);
    };
    result.inspect_err(report).ok()
}

fn check(diagnostic: &Diagnostic) {
    let source = diagnostic.source.as_ref().expect("a diagnostic has its source");
    assert!(source.text().get(diagnostic.span.range()).is_some(), "{diagnostic}: the span is not in the text");
    assert!(diagnostic.line() >= 1 && diagnostic.column() >= 1);
}
