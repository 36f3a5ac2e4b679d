//! What has to hold for every program of the corpus, whatever its snapshot says.

use qsym_calculus::{Analysis, Outcome};
use qsym_elaborate::{Module, Options};
use qsym_operator::{Expectation, order};
use qsym_program::CostModel;
use qsym_rewrite::{Style, Writer, print};
use qsym_syntax::{Source, parse_file};

fn equal(a: &Expectation, b: &Expectation) -> bool {
    (a.finite.equals(&b.finite) && a.infinite.equals(&b.infinite))
        || (order::compare(a, b).is_proved() && order::compare(b, a).is_proved())
}

/// Printed forms read back as equal operators, and ert is wp of the paper's transformed program T(S).
pub fn hold(text: &str) {
    let file = parse_file(&Source::new("", text)).unwrap();
    let Module { program, scope, warnings, .. } =
        Module::new(&file, &Options { settings: Vec::new(), skip_claims: true }).unwrap();
    let (analysis, steps) = (Analysis::new(&program), CostModel::steps());
    let query = |text: &str| scope.query(&Source::new("", text)).unwrap();
    let writer = Writer::new(&program, scope.shadowed());

    let [runtime, terminates] = ["ert", "terminates"].map(|text| analysis.derive(&query(text), &steps));
    for form in [runtime.lower(), runtime.upper(), terminates.lower(), terminates.upper()] {
        let expr = writer.expectation(form);
        for printed in [Style::Unicode, Style::Ascii].map(|style| print(&expr, style)) {
            let again = scope.expectation(&Source::new("", &printed));
            assert!(again.as_ref().is_ok_and(|again| equal(form, again)), "{printed} reads back as {again:?}");
        }
    }

    // T(S) does not charge for leaving a partial gate's domain, which draws a warning.
    if let (Outcome::Exact(runtime), true) = (&runtime, warnings.is_empty()) {
        let transformed = steps.transform(&program);
        let reward = Analysis::new(&transformed).derive(&query("wp(0)"), &steps);
        assert!(matches!(&reward, Outcome::Exact(reward) if equal(runtime, reward)), "wp of T(S) is {reward:?}");
    }
}
