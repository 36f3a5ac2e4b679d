//! The wording and the place of every error and warning.

use crate::{module, read, source};
use qsym_elaborate::Options;
use qsym_syntax::Diagnostic;
use std::fmt::Write;

const DECLARATIONS: &str = "qubit a, b; qudit[3] p; int x, y; nat k; measurement N = { |0><0|, I - |0><0| };";

fn describe(report: &mut String, text: &str, diagnostics: &[Diagnostic]) {
    assert!(!diagnostics.is_empty(), "accepted: {text}");
    writeln!(report, "{text}").unwrap();
    for diagnostic in diagnostics {
        let underlined = diagnostic.source.as_ref().unwrap().slice(diagnostic.span);
        writeln!(report, "    {} at «{underlined}»: {diagnostic}", diagnostic.code).unwrap();
        diagnostic.help.iter().for_each(|help| writeln!(report, "        help: {help}").unwrap());
    }
}

#[test]
fn mistakes_in_files() {
    let mut report = String::new();
    for text in include_str!("mistakes.txt").lines().filter(|line| !line.is_empty()) {
        let diagnostics = read(&format!("{DECLARATIONS}\n{text}"), &Options::default())
            .map_or_else(|errors| errors, |module| module.warnings);
        describe(&mut report, text, &diagnostics);
    }
    insta::assert_snapshot!(report);
}

#[test]
fn mistakes_in_options() {
    let scope = module("nat q; qubit c; Walk: c := H c; reward(1);").scope;
    let mut report = String::new();
    for text in ["runtime", "ert[walk]", "wlp(0)", "wp", "moment(0)", "wp(X)", "wp(q > 0)"] {
        describe(&mut report, text, &scope.query(&source(text)).unwrap_err());
    }
    for text in ["|3>", "|-1, 0>", "q=1, q=2", "z=1", "3", "|0, 0> - |0, 0>", "sum(n) |n, 0>", "|0, 0><0, 1|"] {
        describe(&mut report, text, &scope.state(&source(text)).unwrap_err());
    }
    for text in ["step", "T", "time", "Tdag=1", "rewards=1", "T=-1", "T=", "T=1,T=2"] {
        describe(&mut report, text, &scope.cost_model(&source(text), false).unwrap_err());
    }
    insta::assert_snapshot!(report);
}

#[test]
fn definitions_that_keep_doubling_meet_a_limit() {
    let growths = [
        ("3", "@ * @"),
        ("|0><1|", "@ * @ + I"),
        ("|+> + |->", "@ ⊗ @"),
        ("x > 0", "not not @"),
        ("H", "@ ⊗ @"),
        ("x", "@^2"),
    ];
    for (start, step) in growths {
        let steps = (0..100).map(|k| format!("let a{} = {};", k + 1, step.replace('@', &format!("a{k}"))));
        let text = format!("int x; let a0 = {start}; {}", steps.collect::<String>());
        let codes: Vec<_> = read(&text, &Options::default()).unwrap_err().iter().map(|error| error.code).collect();
        assert_eq!(codes, ["qsym::limit"], "{step}");
    }
}

#[test]
fn an_empty_file_is_remarked_on() {
    assert_eq!(module("// nothing\n").warnings[0].code, "qsym::empty");
}

#[test]
fn an_error_spoils_only_its_own_item() {
    let text = "qubit c;\nunitary U = 2*H;\nc := U c;\nwhile (d == 1) {\n  reward(-1);\n}\nclaim wp(U[c]) <= 1;";
    let lines: Vec<usize> = read(text, &Options::default()).unwrap_err().iter().map(Diagnostic::line).collect();
    assert_eq!(lines, [2, 4, 5]);
}
