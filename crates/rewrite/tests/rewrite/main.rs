//! Writing, simplifying and the tables, held against the elaborator's reading of the same text.

mod simplifying;
mod tables;
mod writing;

use qsym_elaborate::{Module, Options};
use qsym_operator::Expectation;
use qsym_rewrite::Writer;
use qsym_syntax::{Source, parse_file};

const DECLARATIONS: &str = "int q, x, y, m; nat k; qubit a, b, c, d; qudit[3] t; qudit[12] w; param p in (0, 1);";

struct Setting {
    module: Module,
    writer: Writer,
}

impl Setting {
    fn new(text: &str) -> Self {
        let file = parse_file(&Source::new("test.qr", text)).unwrap_or_else(|errors| panic!("{text}: {}", errors[0]));
        let module = Module::new(&file, &Options::default()).unwrap_or_else(|errors| panic!("{text}: {}", errors[0]));
        Self { writer: Writer::new(&module.program, module.scope.shadowed()), module }
    }

    fn read(&self, text: &str) -> Expectation {
        let read = self.module.scope.expectation(&Source::new("", text));
        read.unwrap_or_else(|errors| panic!("{text}: {}", errors[0]))
    }
}

fn are_equal(a: &Expectation, b: &Expectation) -> bool {
    let (a, b) = (a.canonical(), b.canonical());
    a.finite.equals(&b.finite) && a.infinite.equals(&b.infinite)
}
