//! What has to hold for every program of the corpus, whatever its snapshot says.

use qsym_algebra::{Angle, Rational, Scalar, Symbol, conditions};
use qsym_calculus::{Analysis, Outcome};
use qsym_elaborate::{Module, Options, Setting};
use qsym_lattice::Reg;
use qsym_operator::{Expectation, Extended, order};
use qsym_program::{CostModel, Ket, Program};
use qsym_rewrite::{Style, Writer, print};
use qsym_simulate::Settings;
use qsym_syntax::{Source, parse_file};

fn equal(a: &Expectation, b: &Expectation) -> bool {
    (a.finite.equals(&b.finite) && a.infinite.equals(&b.infinite))
        || (order::compare(a, b).is_proved() && order::compare(b, a).is_proved())
}

/// The simulator shares nothing with the calculus. What it has seen so far is below the closed forms, and equal to
/// them once no run is left.
fn agrees_with_simulation(program: &Program, runtime: &Expectation, terminates: &Expectation) {
    let registers: Vec<Reg> = program.registers.iter().map(|register| register.reg).collect();
    let basis = |integer: i64, digit: i64| -> Vec<Rational> {
        let value = |(at, reg): (i64, &Reg)| if reg.is_finite() { digit } else { integer + 2 * at }.into();
        (0..).zip(&registers).map(value).collect()
    };
    let amplitudes = vec![(basis(2, 0), Scalar::from(2)), (basis(3, 1), Scalar::one() + Scalar::i())];
    let ket = Ket { registers: registers.clone(), amplitudes };
    let run = qsym_simulate::run(
        &program.body,
        &[(Scalar::one(), ket.clone())],
        &Settings { steps: 600, ..Settings::default() },
    );
    let number = |form: &Expectation| match form.value(&ket) {
        Extended::Finite(value) => value.to_complex().unwrap().re,
        Extended::Infinite => f64::INFINITY,
    };
    let (time, chance) = (number(runtime), number(terminates));
    assert!(
        run.terminated - 1e-9 <= chance && chance <= run.terminated + run.running + 1e-9,
        "{chance} against {run:?}"
    );
    assert!(run.runtime <= time * (1.0 + 1e-9), "{time} against {run:?}");
    // A finite runtime has a light tail in every program of the corpus.
    assert!(
        run.running > 1e-10 || time.is_infinite() || time - run.runtime < 1e-5 * time.max(1.0),
        "{time} against {run:?}"
    );
}

/// Printed forms read back as equal operators, they agree with the simulator, and ert is wp of the paper's
/// transformed program T(S).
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
    let [runtime, terminates] =
        if module.program.parameters.is_empty() { [runtime, terminates] } else { derive(&fixed) };
    if let (Outcome::Exact(runtime), Outcome::Exact(terminates)) = (&runtime, &terminates) {
        agrees_with_simulation(&fixed.program, runtime, terminates);
        // The e-graph made the closed form, and the direct transformer makes the derivation.
        let trace = Analysis::new(&fixed.program).explain(&query(&fixed, "ert"), &steps);
        assert!(trace.annotations.first().is_none_or(|(_, pre)| equal(pre, runtime)));
    }
    // T(S) does not charge for leaving a partial gate's domain, which draws a warning.
    if let (Outcome::Exact(runtime), true) = (&runtime, fixed.warnings.is_empty()) {
        let transformed = steps.transform(&fixed.program);
        let reward = Analysis::new(&transformed).derive(&query(&fixed, "wp(0)"), &steps);
        assert!(matches!(&reward, Outcome::Exact(reward) if equal(runtime, reward)), "wp of T(S) is {reward:?}");
    }
}
