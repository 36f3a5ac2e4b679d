//! What has to hold for every program of the corpus, whatever its snapshot says.

use qsym_algebra::{Angle, Symbol, conditions};
use qsym_calculus::{Analysis, Outcome};
use qsym_elaborate::{Module, Options, Setting};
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
    let load = |settings| Module::new(&file, &Options { settings, skip_claims: true }).unwrap();
    let (module, steps) = (load(Vec::new()), CostModel::steps());
    let query = |module: &Module, text: &str| module.scope.query(&Source::new("", text)).unwrap();
    let derive = |module: &Module| {
        let analysis = Analysis::new(&module.program);
        // The general formula is read back whatever values it excludes.
        conditions::record(|| ["ert", "terminates"].map(|text| analysis.derive(&query(module, text), &steps))).0
    };

    let [runtime, terminates] = derive(&module);
    let writer = Writer::new(&module.program, module.scope.shadowed());
    for form in [runtime.lower(), runtime.upper(), terminates.lower(), terminates.upper()] {
        let expr = writer.expectation(form);
        for printed in [Style::Unicode, Style::Ascii].map(|style| print(&expr, style)) {
            let again = module.scope.expectation(&Source::new("", &printed));
            assert!(again.as_ref().is_ok_and(|again| equal(form, again)), "{printed} reads back as {again:?}");
        }
    }

    let sample =
        |parameter: &Symbol| (parameter.name().to_owned(), Setting::Exact(Angle::rational(parameter.sample())));
    let fixed = load(module.program.parameters.iter().map(sample).collect());
    let [runtime, _] = if module.program.parameters.is_empty() { [runtime, terminates] } else { derive(&fixed) };
    // T(S) does not charge for leaving a partial gate's domain, which draws a warning.
    if let (Outcome::Exact(runtime), true) = (&runtime, fixed.warnings.is_empty()) {
        let transformed = steps.transform(&fixed.program);
        let reward = Analysis::new(&transformed).derive(&query(&fixed, "wp(0)"), &steps);
        assert!(matches!(&reward, Outcome::Exact(reward) if equal(runtime, reward)), "wp of T(S) is {reward:?}");
    }
}
