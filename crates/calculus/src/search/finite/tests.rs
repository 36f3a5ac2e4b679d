//! Each answer must come from this search, and agree with a known formula or with the forward simulation.

use crate::engine::Engine;
use crate::loops::{Functional, block};
use crate::{Analysis, Outcome};
use qsym_algebra::{Rational, Scalar};
use qsym_elaborate::{Module, Options};
use qsym_operator::{Expectation, Extended, Operator};
use qsym_program::{CostModel, Ket, StatementKind};
use qsym_simulate::{Run, Settings};
use qsym_syntax::{Source, parse_file};

const MIX: &str = "a := H a; a := T a; b := H b; c := H c; c := T c; d := H d; a b := CX a b; b := T b; \
                   b c := CX b c; c d := CX c d; d := T d; d a := CX d a;";

struct Case(Module);

impl Case {
    fn new(text: &str) -> Self {
        let file = parse_file(&Source::new("test", text)).unwrap();
        Self(Module::new(&file, &Options::default()).unwrap())
    }

    fn operator(&self, text: &str) -> Operator {
        self.0.scope.expectation(&Source::new("test", text)).unwrap().finite
    }

    /// `rule` ends the proof of the first loop.
    fn derive(&self, query: &str, rule: &str) -> Expectation {
        let (analysis, query) =
            (Analysis::new(&self.0.program), self.0.scope.query(&Source::new("test", query)).unwrap());
        let Outcome::Exact(exact) = analysis.derive(&query, &CostModel::steps()) else { panic!("only bounds") };
        assert_eq!(analysis.explain(&query, &CostModel::steps()).loops[0].steps.last().unwrap().rule, rule);
        exact
    }

    fn ket(&self, amplitudes: &[(&[i64], Scalar)]) -> Ket {
        let state = |values: &[i64]| values.iter().map(|&value| Rational::from(value)).collect();
        Ket {
            registers: self.0.program.registers.iter().map(|register| register.reg).collect(),
            amplitudes: amplitudes.iter().map(|(values, amplitude)| (state(values), amplitude.clone())).collect(),
        }
    }

    /// A complex superposition, so that the entries off the diagonal count.
    fn between(&self, first: &[i64], second: &[i64]) -> Ket {
        self.ket(&[(first, Scalar::from(2)), (second, Scalar::one() + Scalar::i())])
    }

    fn run(&self, ket: &Ket, steps: u64) -> Run {
        let settings = Settings { steps, ..Settings::default() };
        qsym_simulate::run(&self.0.program.body, &[(Scalar::one(), ket.clone())], &settings)
    }

    fn assert_runtime(&self, ket: &Ket, rule: &str) {
        assert_near(&self.derive("ert", rule), ket, self.run(ket, 100_000).runtime);
    }

    fn assert_wp(&self, post: &str, ket: &Ket, rule: &str) {
        let (operator, run) = (self.operator(post), self.run(ket, 3000));
        let expected = run.state.expectation(|row, column| operator.entry(row, column).to_complex().unwrap());
        assert_near(&self.derive(&format!("wp({post})"), rule), ket, expected + run.reward);
    }
}

#[track_caller]
fn assert_near(derived: &Expectation, ket: &Ket, expected: f64) {
    let Extended::Finite(value) = derived.value(ket) else { panic!("infinite, not {expected}") };
    let value = value.to_complex().unwrap();
    assert!((value - expected).norm() < 1e-7, "{value} is not {expected}");
}

#[test]
fn the_walk_on_a_circle_of_n_sites_takes_3n_less_2_steps() {
    for sites in [5, 12] {
        let case = Case::new(&format!(
            "qudit[{sites}] p; qubit c;
             unitary Shift(qudit[{sites}], qubit) {{ |x, 0> -> |x - 1, 0>; |x, 1> -> |x + 1, 1>; }}
             while (p != 0) {{ c := H c; p c := Shift p c; }}"
        ));
        let start = case.ket(&[(&[1, 0], Scalar::one())]);
        assert_eq!(case.derive("ert", "vanishing").value(&start), Extended::Finite(Scalar::from(3 * sites - 2)));
        assert!(case.derive("terminates", "vanishing").finite.equals(&Operator::identity()));
    }
}

#[test]
fn one_kraus_operator_with_long_complex_numbers() {
    let case = Case::new(&format!("qubit a, b, c, d; while (a == 1) {{ {MIX} }}"));
    let start = case.between(&[1, 0, 0, 1], &[1, 1, 0, 0]);
    case.assert_runtime(&start, "vanishing");
    case.assert_wp("Y[b] * X[c]", &start, "vanishing");
}

#[test]
fn measurements_and_resets_in_the_body() {
    let case = Case::new(&format!(
        "qubit a, b, c, d;
         while (a == 1) {{ {MIX} measure b {{ 1: {{ c := 3/5 * |0> + 4/5 * i * |1>; }} }} if (c == d) {{ d := S d; }} }}"
    ));
    case.assert_runtime(&case.between(&[1, 0, 0, 1], &[1, 0, 1, 0]), "vanishing");
}

#[test]
fn a_field_beyond_square_roots() {
    let case = Case::new(
        "qudit[5] p; qubit c;
         while (p != 0) { c := Rx(2*pi/9) c; c := H c; if (c == 0) { p := p - 1; } else { p := p + 2; } }",
    );
    case.assert_runtime(&case.between(&[1, 0], &[3, 1]), "vanishing");
    let case = Case::new(
        "qubit a, b, c, d; while (a == 1) { a := Ry(pi/4) a; b := H b; b a := CX b a; a c d := CCX a c d; d b := SWAP d b; }",
    );
    case.assert_runtime(&case.between(&[1, 0, 1, 1], &[1, 1, 1, 0]), "vanishing");
}

#[test]
fn a_post_expectation_on_registers_beside_the_loop() {
    let case = Case::new(&format!("qubit e, a, b, c, d; int n; while (a == 1) {{ {MIX} }}"));
    let start = case.between(&[0, 1, 0, 0, 1, 3], &[1, 1, 1, 0, 0, 3]);
    case.assert_wp("n^2 * proj(|0, 0> + i * |1, 1>)[e, b] + [n > 0] * [c == 1]", &start, "vanishing");
}

/// With b and c at |+⟩|1⟩, the guard's qubit is never turned.
const TRAP: &str = "qubit a, b, c, d; unitary Turn = ctrl(Ry(pi/2));";
const LEAK: &str = "d := H d; d := T d; b := H b; b a := Turn b a; b := H b; c := X c; c a := Turn c a; c := X c;";

#[test]
fn a_trap_outside_the_computational_basis() {
    for noise in ["", "measure d;"] {
        let case = Case::new(&format!("{TRAP} while (a == 1) {{ {LEAK} {noise} }}"));
        let trap = case.operator("[a == 1] * |+><+|[b] * [c == 1]");
        assert!(case.derive("ert", "ergodic").infinite.equals(&trap));
        case.assert_runtime(&case.ket(&[(&[1, 0, 1, 0], 1.into()), (&[1, 1, 1, 0], (-1).into())]), "ergodic");
        case.assert_wp("I + X[b]", &case.between(&[1, 0, 1, 0], &[1, 1, 0, 1]), "ergodic");
    }
}

#[test]
fn a_reward_that_only_part_of_a_trap_collects() {
    let case = Case::new(&format!(
        "{TRAP} while (a == 1) {{ {} if (d == 1) {{ reward(2); }} }}",
        LEAK.replace("d := H d;", "")
    ));
    let reward = case.derive("wp(0)", "ergodic");
    assert!(reward.infinite.equals(&case.operator("[a == 1] * |+><+|[b] * [c == 1] * [d == 1]")));
    let start = case.between(&[1, 0, 1, 0], &[1, 1, 0, 1]);
    assert_near(&reward, &start, case.run(&start, 3000).reward);
}

#[test]
fn inner_loops_and_aborts() {
    let inner = "while (b == 1) { b := H b; b c := CX b c; }";
    let case = Case::new(&format!("qubit a, b, c, d; while (a == 1) {{ {MIX} {inner} }}"));
    case.assert_runtime(&case.between(&[1, 0, 0, 1], &[1, 1, 1, 0]), "vanishing");
    let case = Case::new(&format!("qubit a, b, c, d; while (a == 1) {{ {MIX} if (b + c == 2) {{ abort; }} }}"));
    case.assert_wp("I", &case.between(&[1, 0, 0, 1], &[1, 1, 1, 0]), "vanishing");
}

/// The check in integers is trusted, so it is held against the transformer, on operators that are not even Hermitian.
#[test]
fn the_check_agrees_with_the_transformer() {
    let case = Case::new(
        "qudit[3] p; qubit a, b;
         measurement Weak = { [[1, 0], [0, 3/5]], [[0, 4/5 * i], [0, 0]] };
         isometry Up(qudit[3]) { |x> -> |x + 1> if x < 2; }
         while Weak[a] {
           a := H a; b a := CX b a; b := T b;
           measure p { 0: { b, a := (|0, 1> + sqrt(3) * i * |1, 0>) / 2; } 2: { abort; } else: { a := SX a; } }
           measure Weak[b] { 0: { p := Up p; } 1: { reward(1); p := 2*p + 1; } }
         }",
    );
    let StatementKind::While(inner) = &case.0.program.body[0].kind else { panic!("no loop") };
    let engine = Engine::default();
    let state = engine.state(inner);
    let functional = Functional::new(&engine, &state);
    let ket_bra = |row: usize, column: usize| {
        let label = |state: usize| format!("{}, {}, {}", state / 4, state / 2 % 2, state % 2);
        case.operator(&format!("proj(|{}> + |{}>)[p, a, b]", label(row), label(column)))
    };
    for seed in 0..12 {
        let x = &ket_bra(seed, (5 * seed + 1) % 12) * &(&ket_bra(seed, 11 - seed) + &Operator::scalar(Scalar::i()));
        let x = x.scale(&Rational::new(3, 7).pow(10 * seed as i64).into());
        let (source, channel) = (&x - &functional.apply(&x).unwrap(), functional.channel(&x).unwrap());
        assert_eq!(block::solves(channel, &source, &x), Some(true));
        assert_eq!(block::solves(channel, &(&source + &ket_bra(seed, 3)), &x), Some(false));
    }
}
