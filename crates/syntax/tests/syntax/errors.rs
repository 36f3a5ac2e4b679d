//! The wording and the place of syntax errors.

use crate::file;
use std::fmt::Write;

const MISTAKES: &[&str] = &[
    "c := H c\nc := X c;",
    "qubit c\nwhile (c == 1) { c := H c }",
    "while (c == 1) { c := H c }  }",
    "while (c == 1) { c := H c;",
    "while (c == 1 { c := H c; } skip;",
    "while (c == 1) c := H c;",
    "x = x + 1;",
    "x += 1;",
    "H c;",
    "int q = 3;",
    "qubit[3] q;",
    "bit b;",
    "nat in;",
    "b := measure c;",
    "for k in (0, 3) { skip; }",
    "if (c == 0) { skip; }; else { skip; }",
    "param p in [0, 1];",
    "c := |0;",
    "reward(|q|);",
    "let a = <0|;",
    "let a = 1 000;",
    "let a = √3i + 2^2n;",
    "let a = (1 + ;",
    "let a = \\sqrt 2;",
    "if (a & b) { skip; }",
    "claim ert + 1 == 2;",
    "claim ert;",
    "unitary U(inx) { |n> -> |n + 1>; |n> -> |n>; } skip;",
    "unitary U(int) { |n> |n + 1>; n -> n; }",
    "measurement M = { |0><0|, * }; skip;",
    "measure c { 0: { skip; } 1 { skip; } }",
    "measure p { 0, 1: { skip; } 2: { skip; } } skip;",
    "measure a, b;",
    "claim ert == ∑_{n ≥ 0} (2n + 1)|n⟩⟨n|; skip;",
    "while (|q| < 10) { skip; }",
    "let |psi> = |0>;",
    "skip; /* the end",
];

#[test]
fn each_mistake_is_explained() {
    let mut report = String::new();
    for text in MISTAKES {
        writeln!(report, "{text}").unwrap();
        for error in file(text).unwrap_err() {
            writeln!(report, "    {}:{} {}: {error}", error.line(), error.column(), error.code).unwrap();
            error.help.iter().for_each(|help| writeln!(report, "        help: {help}").unwrap());
        }
    }
    insta::assert_snapshot!(report);
}

#[test]
fn one_run_reports_every_error() {
    let text = "qubit c\nint q;\nwhile (q != ) {\n  c := H c\n  q := q - ;\n  c := @;\n}\n}\nclaim ert == ;\n";
    let lines: Vec<usize> = file(text).unwrap_err().iter().map(|error| error.line()).collect();
    assert_eq!(lines, [1, 3, 4, 5, 6, 8, 9]);
}

#[test]
fn a_flood_of_errors_is_cut_short() {
    for flood in ["x = 1;\n", "@ x\n", "}"] {
        assert_eq!(file(&flood.repeat(10_000)).unwrap_err().len(), qsym_syntax::limits::ERRORS);
    }
}
