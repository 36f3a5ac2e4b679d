//! Values at one state against values worked out from the semantics.

use qsym_algebra::{Rational, Scalar, conditions};
use qsym_elaborate::{Module, Options};
use qsym_forward::{Analysis, Effort, Observable, Query, Value};
use qsym_lattice::Point;
use qsym_program::{CostModel, Ket, Program};
use qsym_syntax::{Source, parse_file};

const COIN: &str = "qubit c; while (c == 1) { c := H c; }";
const DRIFT: &str = "nat q; qubit c;
    while (q > 0) { c := 4/5 * |0> + 3/5 * |1>; if (c == 0) { q := q - 1; } else { q := q + 1; } }";
/// Four decimal angles that add up to 1.
const TURNS: &str = "c := Ry(0.11) c; c := Ry(0.23) c; c := Ry(0.29) c; c := Ry(0.37) c;";

fn program(text: &str) -> Program {
    Module::new(&parse_file(&Source::new("test", text)).unwrap(), &Options::default()).unwrap().program
}

/// The equal superposition of the basis states.
fn start(program: &Program, states: &[&[i64]]) -> Vec<(Scalar, Ket)> {
    let amplitudes = states.iter().map(|state| (state.iter().map(|x| Rational::from(*x)).collect(), Scalar::one()));
    let registers = program.registers.iter().map(|register| register.reg).collect();
    vec![(Scalar::one(), Ket { registers, amplitudes: amplitudes.collect() })]
}

fn ask(text: &str, states: &[&[i64]], query: Query) -> Value {
    let program = program(text);
    let kept: Vec<_> = program.registers.iter().map(|register| register.reg).filter(|_| query.post.is_some()).collect();
    Analysis::with_effort(&program.body, &start(&program, states), &kept, Effort::LOW).value(&query)
}

/// With the full effort.
fn value(program: &Program, states: &[&[i64]], query: &Query) -> Value {
    Analysis::new(&program.body, &start(program, states), &[]).value(query)
}

fn ert() -> Query<'static> {
    Query::cost(CostModel::steps())
}

fn reward() -> Query<'static> {
    Query::cost(CostModel::rewards())
}

fn exactly(numerator: i64, denominator: i64) -> Value {
    Value::Exact(Scalar::ratio(numerator, denominator))
}

fn only(point: &Point) -> Scalar {
    point.values().next().unwrap().clone().into()
}

/// `truth` is itself rounded, hence the slack.
#[track_caller]
fn assert_encloses(value: Value, truth: f64, below: f64, above: f64) {
    let Value::Between { lower, upper, .. } = value else { panic!("{value:?} are no bounds") };
    let slack = 4.0 * f64::EPSILON * truth.abs();
    assert!(lower <= truth + slack && truth - slack <= upper, "{truth} is outside [{lower}, {upper}]");
    assert!(truth - lower <= below && upper - truth <= above, "[{lower}, {upper}] is too wide for {truth}");
}

#[test]
fn a_coin_has_the_moments_of_a_geometric_variable() {
    for (moment, wanted) in [(1, 5), (2, 33), (3, 293)] {
        assert_eq!(ask(COIN, &[&[1]], Query { moment, ..ert() }), exactly(wanted, 1));
    }
}

#[test]
fn a_trap_costs_infinity_only_if_it_keeps_paying() {
    let text = "qubit c; while (true) { if (c == 1) { reward(3/2); c := H c; } }";
    assert_eq!(ask(text, &[&[1]], ert()), Value::Infinite);
    assert_eq!(ask(text, &[&[1]], reward()), exactly(3, 1));
    assert_eq!(ask(text, &[&[1]], Query { moment: 2, ..reward() }), exactly(27, 2));
    assert_eq!(ask(text, &[&[1]], Query::terminates()), exactly(0, 1));
}

#[test]
fn a_dark_state_keeps_part_of_the_mass() {
    // (|1> + |2>)/√2 leaves in one round, and (|1> − |2>)/√2 changes its sign for ever.
    let text = "qudit[3] t; let u = (|1> + |2>)/sqrt(2); let v = (|1> - |2>)/sqrt(2);
                unitary U = [[0, 1/sqrt(2), 1/sqrt(2)], [1/sqrt(2), -1/2, 1/2], [1/sqrt(2), 1/2, -1/2]];
                while (t != 0) { t := U t; }";
    assert_eq!(ask(text, &[&[1]], Query::terminates()), exactly(1, 2));
    assert_eq!(ask(text, &[&[1]], ert()), Value::Infinite);
    assert_eq!(ask(text, &[&[1], &[2]], ert()), exactly(3, 1));
}

#[test]
fn aborts_and_infinite_rewards_count_only_where_they_are_met() {
    assert_eq!(ask("nat n; n := n - 2;", &[&[1], &[2]], Query::terminates()), exactly(1, 2));
    assert_eq!(ask("nat n; n := n - 2;", &[&[1], &[2]], ert()), Value::Infinite);
    assert_eq!(ask("nat n; n := n - 2;", &[&[3], &[2]], ert()), exactly(1, 1));
    let text = "qubit c; c := H c; if (c == 1) { reward(inf); }";
    assert_eq!(ask(text, &[&[0], &[1]], reward()), exactly(0, 1));
    assert_eq!(ask(text, &[&[0]], reward()), Value::Infinite);
}

#[test]
fn a_long_classical_counter_is_solved_exactly() {
    let ruin = "nat x; qubit c; while (0 < x < 1000) { c := |+>; if (c == 0) { x := x - 1; } else { x := x + 1; } }";
    let program = program(ruin);
    assert_eq!(value(&program, &[&[300, 0]], &ert()), exactly(1 + 4 * 300 * 700, 1));
}

#[test]
fn a_counter_that_only_counts_is_sliced_away() {
    assert_eq!(ask("qubit c; nat k; while (c == 1) { c := H c; k := k + 1; }", &[&[1, 0]], ert()), exactly(7, 1));
}

#[test]
fn a_counter_that_records_a_register_still_dephases_it() {
    let text = "qubit c; int k; k := k + c; c := H c; if (c == 1) { reward(1); }";
    assert_eq!(ask(text, &[&[0, 0], &[1, 0]], reward()), exactly(1, 2));
}

#[test]
fn independent_loops_do_not_multiply() {
    let gadget = |k| {
        format!(
            "qubit c{k}, d{k}; c{k} := 1; while (c{k} == 1) {{ d{k} c{k} := CZ d{k} c{k}; d{k} := H d{k}; c{k} := H c{k}; }}"
        )
    };
    assert_eq!(ask(&(0..40).map(gadget).collect::<String>(), &[&[0; 80]], ert()), exactly(40 * 10, 1));
}

#[test]
fn one_analysis_gives_rounds_and_the_final_distribution() {
    let program = program("qubit c, d; while (c == 1) { c := H c; d := X d; }");
    let d = [program.registers[1].reg];
    let mut analysis = Analysis::new(&program.body, &start(&program, &[&[1, 0]]), &d);
    assert_eq!(analysis.rounds_at(&program.body[0].location), exactly(2, 1));
    let masses: Vec<_> = analysis.distribution(&d).into_iter().map(|(point, mass)| (only(&point), mass)).collect();
    assert_eq!(masses, [(Scalar::zero(), exactly(1, 3)), (Scalar::one(), exactly(2, 3))]);
}

#[test]
fn a_post_expectation_sees_phases_and_infinite_directions() {
    let text = "qubit c; c := H c; c := S c;";
    let c = vec![program(text).registers[0].reg];
    let y = |row: &Point, column: &Point| (only(row) - only(column)) * Scalar::i();
    assert_eq!(ask(text, &[&[0]], Query::post(Observable::new(c.clone(), y).within(-1.0, 1.0))), exactly(1, 1));
    let against_y = move |row: &Point, column: &Point| Scalar::from(i64::from(row == column)) - y(row, column);
    let post = || Query::post(Observable::diagonal(c.clone(), only).with_infinite(against_y));
    assert_eq!(ask(text, &[&[0]], post()), exactly(1, 2));
    assert_eq!(ask(text, &[&[1]], post()), Value::Infinite);
}

#[test]
fn a_parameter_stays_a_symbol_and_its_exceptions_are_recorded() {
    let program = program("param p in (0, 1); qubit c; while (c == 1) { c := sqrt(p) * |0> + sqrt(1 - p) * |1>; }");
    let p = Scalar::symbol(&program.parameters[0]);
    let runtime = Scalar::one() + Scalar::from(2) * p.inv().unwrap();
    assert_eq!(value(&program, &[&[1]], &ert()), Value::Exact(runtime));

    let program = self::program("param t in (-1, 1); qubit c; while (c == 1) { c := Ry(t) c; }");
    let (ends, assumed) = conditions::record(|| value(&program, &[&[1]], &Query::terminates()));
    assert_eq!(ends, exactly(1, 1));
    assert!(!assumed.is_empty(), "the loop never ends at t = 0");
}

#[test]
fn an_unbounded_walk_gets_true_bounds() {
    // The walk drifts down by 7/25 a round, and a round takes four steps.
    let truth = 1.0 + 4.0 * 2.0 * 25.0 / 7.0;
    let program = program(DRIFT);
    let mut analysis = Analysis::with_effort(
        &program.body,
        &start(&program, &[&[2, 0]]),
        &[],
        Effort { unrolling: 30_000_000, ..Effort::LOW },
    );
    assert_encloses(analysis.value(&ert()), truth, 1e-6, f64::INFINITY);
    assert_encloses(analysis.value(&Query::terminates()), 1.0, 1e-6, 0.0);
    let bound = |point: &Point| Scalar::one() + only(point) * Scalar::from(100);
    let remaining = |_: &_| Some(Observable::diagonal(vec![program.registers[0].reg], bound));
    assert_encloses(analysis.value(&Query { remaining: Some(Box::new(remaining)), ..ert() }), truth, 1e-6, 1e-6);
}

#[test]
fn an_infinite_bound_on_the_rest_is_read_on_its_diagonal_only() {
    let program = program("int q; qubit c; while (q != 0) { c := H c; q := q + 2*c - 1; }");
    let everywhere = |row: &Point, column: &Point| {
        assert_eq!(row, column);
        Scalar::one()
    };
    let registers = vec![program.registers[0].reg];
    let remaining = |_: &_| Some(Observable::new(registers.clone(), everywhere).with_infinite(everywhere));
    let query = Query { remaining: Some(Box::new(remaining)), ..ert() };
    let value = Analysis::with_effort(&program.body, &start(&program, &[&[1, 0]]), &[], Effort::LOW).value(&query);
    assert!(matches!(value, Value::Between { upper: f64::INFINITY, .. }), "{value:?}");
}

#[test]
fn a_basis_with_entries_whose_squares_overflow_bounds_no_tail() {
    // The angles add up to 0.05, so slow a loop that unrolling stops with much of the mass still running.
    let program = program(
        "qubit c, d; d := (2*10^160*|0> + (10^320 - 1)*|1>)/(10^320 + 1);
         while (c == 1) { c := Ry(0.011) c; c := Ry(0.012) c; c := Ry(0.013) c; c := Ry(0.014) c; }",
    );
    let effort = Effort { unrolling: 1_000_000, ..Effort::LOW };
    let kept = [program.registers[1].reg];
    let value = Analysis::with_effort(&program.body, &start(&program, &[&[1, 0]]), &kept, effort).value(&ert());
    assert_encloses(value, 2.0 + 5.0 / 0.025_f64.sin().powi(2), f64::INFINITY, f64::INFINITY);
}

#[test]
fn an_abort_behind_an_unbounded_counter_is_proved_infinite() {
    let text = "qubit c; nat k; while (c == 1) { c := H c; k := k + 1; } if (k == 5) { abort; }";
    assert_eq!(ask(text, &[&[1, 0]], ert()), Value::Infinite);
    assert_encloses(ask(text, &[&[1, 0]], Query::terminates()), 31.0 / 32.0, 1e-9, 1e-9);
}

#[test]
fn an_abort_too_unlikely_for_floats_is_not_ruled_out() {
    let text = "qubit c; nat k; while (c == 1 and k < 300) { c := H c; k := k + 1; } if (k == 300) { abort; }";
    let value = ask(&format!("{text} {TURNS} if (c == 1) {{ skip; }} else {{ c := X c; }}"), &[&[1, 0]], ert());
    assert!(matches!(value, Value::Between { upper: f64::INFINITY, .. }), "{value:?}");
}

#[test]
fn many_decimal_angles_give_a_narrow_interval() {
    let text = format!("qubit c; while (c == 1) {{ {TURNS} }}");
    let p = 0.5_f64.sin().powi(2);
    let (mean, square) = (1.0 + 5.0 / p, 1.0 + 10.0 / p + 25.0 * (2.0 - p) / (p * p));
    assert_encloses(ask(&text, &[&[1]], ert()), mean, 1e-10, 1e-10);
    assert_encloses(ask(&text, &[&[1]], Query { moment: 2, ..ert() }), square, 1e-8, 1e-8);
}

#[test]
fn a_trap_that_interference_avoids_does_not_spoil_the_interval() {
    // The basis states suggest that d may be 1, where the loop would never end.
    let text = format!("qubit c, d; while (c == 1) {{ d := H d; d := H d; if (d == 0) {{ {TURNS} }} }}");
    assert_encloses(ask(&text, &[&[1, 0]], ert()), 1.0 + 8.0 / 0.5_f64.sin().powi(2), 1e-9, 1e-9);
}

#[test]
fn a_signed_observable_is_enclosed() {
    let text = format!("qubit c; {TURNS}");
    let x = |row: &Point, column: &Point| Scalar::from(-i64::from(row != column));
    let post = Observable::new(vec![program(&text).registers[0].reg], x).within(-1.0, 1.0);
    assert_encloses(ask(&text, &[&[0]], Query::post(post)), -1.0_f64.sin(), 1e-12, 1e-12);
}

#[test]
fn a_dense_system_has_the_value_that_unrolling_finds() {
    let layer = |[x, y]: [&str; 2]| format!("{x} := H {x}; {x} := T {x}; {x} {y} := CX {x} {y}; {y} := H {y};");
    let body: String =
        [["a", "b"], ["b", "c"], ["c", "a"], ["b", "a"], ["a", "c"], ["c", "b"], ["b", "a"]].map(layer).concat();
    let program = program(&format!("qubit a, b, c; while (a == 0) {{ {body} }}"));
    let start = start(&program, &[&[0, 0, 0]]);
    for moment in [1, 2] {
        let query = Query { moment, ..ert() };
        let Value::Exact(exact) = value(&program, &[&[0, 0, 0]], &query) else { panic!("no exact value") };
        let bounds =
            Analysis::with_effort(&program.body, &start, &[], Effort { exact: 0, ..Effort::LOW }).value(&query);
        assert_encloses(bounds, exact.to_complex().unwrap().re, 1e-6, 1e-6);
    }
}
