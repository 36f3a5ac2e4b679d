//! The parser, from outside: how text is read, and what is said about text that cannot be.

mod errors;
mod reading;

use qsym_syntax::{Diagnostic, File, Source, parse_file};

fn file(text: &str) -> Result<File, Vec<Diagnostic>> {
    parse_file(&Source::new("test.qr", text))
}
