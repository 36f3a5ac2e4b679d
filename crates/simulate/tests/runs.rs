//! Simulations against values worked out from the semantics.

use qsym_algebra::limit::Limit;
use qsym_algebra::{Complex64, Rational, Scalar};
use qsym_elaborate::{Module, Options};
use qsym_program::{CostModel, Ket, Program};
use qsym_simulate::{Run, Settings, Stop, run};
use qsym_syntax::{Source, parse_file};

const COIN: &str = "qubit c; while (c == 1) { c := H c; }";

fn program(text: &str) -> Program {
    Module::new(&parse_file(&Source::new("test", text)).unwrap(), &Options::default()).unwrap().program
}

/// The equal superposition of the basis states.
fn ket(program: &Program, states: &[&[i64]]) -> Ket {
    let amplitudes = states.iter().map(|state| (state.iter().map(|x| Rational::from(*x)).collect(), Scalar::one()));
    Ket { registers: program.registers.iter().map(|register| register.reg).collect(), amplitudes: amplitudes.collect() }
}

fn simulate(text: &str, states: &[&[i64]], settings: &Settings) -> Run {
    let program = program(text);
    run(&program.body, &[(Scalar::one(), ket(&program, states))], settings)
}

fn steps(steps: u64) -> Settings {
    Settings { steps, ..Settings::default() }
}

#[track_caller]
fn assert_close(got: f64, wanted: f64) {
    assert!((got - wanted).abs() <= 1e-7 * wanted.abs().max(1.0), "{got} is not {wanted}");
}

#[test]
fn a_coin_has_a_geometric_runtime() {
    let run = simulate(COIN, &[&[1]], &Settings::default());
    assert_eq!(run.stop, Stop::Settled);
    for (rounds, (cost, mass)) in (1..10).zip(run.distribution.outcomes()) {
        assert_close(cost, f64::from(2 * rounds + 1));
        assert_close(mass, 0.5_f64.powi(rounds));
    }
    assert_close(run.runtime, 5.0);
    assert_close(run.moment(2), 33.0);
}

#[test]
fn the_step_limit_leaves_mass_running() {
    let run = simulate(COIN, &[&[1]], &steps(5));
    assert_eq!((run.stop, run.steps), (Stop::Steps, 5));
    assert_close(run.terminated, 0.75);
    assert_close(run.running, 0.25);
    assert_close(run.runtime, 4.0);
}

#[test]
fn a_mixture_is_normalised_by_its_trace() {
    let program = program(COIN);
    let start = [(Scalar::from(3), ket(&program, &[&[0]])), (Scalar::one(), ket(&program, &[&[1]]))];
    assert_close(run(&program.body, &start, &Settings::default()).runtime, 2.0);
}

#[test]
fn a_start_beyond_the_range_of_floats_is_normalised_too() {
    let program = program(COIN);
    for exponent in [-400, -200, 200, 400] {
        let size = Rational::from(10).pow(exponent);
        let mut one = ket(&program, &[&[1]]);
        one.amplitudes[0].1 = Scalar::i().scale(&size);
        // Three parts take 1 step, and one part takes 5.
        let start = [(Scalar::from(3).scale(&size.pow(2)), ket(&program, &[&[0]])), (Scalar::one(), one)];
        assert_close(run(&program.body, &start, &Settings::default()).runtime, 2.0);
    }
}

#[test]
fn the_hadamard_walk_is_absorbed_with_probability_two_over_pi() {
    let walk = "int q; qubit c; unitary Shift(int, qubit) { |n, 0> -> |n - 1, 0>; |n, 1> -> |n + 1, 1>; }
                while (q != 0) { c := H c; q c := Shift q c; }";
    let run = simulate(walk, &[&[1, 0]], &steps(600));
    assert!((run.terminated - std::f64::consts::FRAC_2_PI).abs() < 1e-4);
    assert_close(run.terminated + run.running, 1.0);
}

#[test]
fn paths_that_meet_again_are_merged() {
    let ruin = "nat x; qubit c; while (0 < x < 10) { c := |+>; if (c == 0) { x := x - 1; } else { x := x + 1; } }";
    let run = simulate(ruin, &[&[3, 0]], &Settings::default());
    assert_close(run.runtime, 1.0 + 4.0 * 3.0 * 7.0);
}

#[test]
fn integers_outgrow_machine_words() {
    let program = program("int q; nat k; while (k > 0) { k := k - 1; q := 2*q; }");
    let run = run(&program.body, &[(Scalar::one(), ket(&program, &[&[1_000_000_000_000, 100]]))], &steps(1000));
    let q = program.registers[0].reg;
    let (point, mass) = &run.state.likeliest(&[q], 5)[0];
    assert_eq!(point[&q], Rational::from(1_000_000_000_000) * Rational::from(2).pow(100));
    assert_close(*mass, 1.0);
}

#[test]
fn a_test_keeps_coherence_within_a_side_and_a_measurement_does_not() {
    let coherence = |text| {
        let run = simulate(text, &[&[1], &[2]], &Settings::default());
        run.state.expectation(|row, column| Complex64::from(f64::from(row != column)))
    };
    assert_close(coherence("int q; if (q > 0) { skip; }"), 1.0);
    assert_close(coherence("int q; measure q;"), 0.0);
}

#[test]
fn phases_are_not_conjugated() {
    let run = simulate("qubit c; c := H c; c := S c;", &[&[0]], &Settings::default());
    let y = |row: f64, column: f64| Complex64::new(0.0, row - column);
    let value = |point: &qsym_lattice::Point| point.values().next().unwrap().to_f64();
    assert_close(run.state.expectation(|row, column| y(value(row), value(column))), 1.0);
}

#[test]
fn a_reward_reads_its_outcome() {
    let settings = Settings { cost: CostModel::rewards(), ..Settings::default() };
    let run = simulate("int q; measure q as n { reward(n^2); }", &[&[1], &[-3]], &settings);
    assert_close(run.reward, 5.0);
    assert_close(run.moment(2), 41.0);
}

#[test]
fn leaving_a_domain_aborts() {
    let run = simulate("nat n; n := n - 2;", &[&[1], &[2]], &Settings::default());
    assert_close(run.aborted, 0.5);
    assert_eq!(run.runtime, f64::INFINITY);
}

#[test]
fn rounding_noise_earns_no_infinite_reward() {
    let text = "qubit c; let U = [[3/5, -4/5], [4/5, 3/5]]; unitary V = U; unitary W = adj(U);
                c := V c; c := H c; c := H c; c := W c; if (c == 1) { reward(inf); }";
    assert_eq!(simulate(text, &[&[0]], &Settings::default()).reward, 0.0);
}

#[test]
fn a_parameter_without_a_value_stops_the_run() {
    let run = simulate("param p in (0, 1); reward(p);", &[&[]], &Settings::default());
    assert!(matches!(run.stop, Stop::Limit(Limit::Exceeded(why)) if why.contains("no numerical value")));
}
