//! The circuits that Qiskit exported, against their values from mathematics.

use crate::*;
use qsym_algebra::{Angle, Rational};

fn read(name: &str) -> String {
    std::fs::read_to_string(format!("{}/../../corpus/qasm/{name}.qasm", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn load(name: &str) -> Circuit {
    lower_with(&read(name), &Options::default())
}

#[test]
fn repeat_until_success_takes_eight_fifths_rounds_in_any_gate_set() {
    // The ancillas read 00 with amplitude operator (3S + XSX)/4 up to a Z, whose square norm is 10/16.
    let (plain, transpiled) = (load("rus"), load("rus_transpiled"));
    assert_eq!((rounds(&plain), rounds(&transpiled)), (ratio(8, 5), ratio(8, 5)));
    assert_eq!(uses(&plain, &["T", "Tdg"]), ratio(2 * 7 * 8, 5));
    let each_round = read("rus_transpiled").matches("\n  cx ").count() as i64;
    assert_eq!(uses(&transpiled, &["CX"]), ratio(each_round * 8, 5));
}

#[test]
fn teleportation_keeps_the_probability_and_corrects_half_the_time() {
    let circuit = load("teleport");
    assert_eq!(mean(&circuit, "out[0]"), ratio(1, 4));
    assert_eq!(steps(&circuit), (5 + 3 + 1).into());
}

#[test]
fn four_attempts_are_a_cut_geometric_series() {
    let circuit = load("four_attempts");
    assert_eq!((rounds(&circuit), mean(&circuit, "c[0]")), (ratio(15, 8), ratio(15, 16)));
}

#[test]
fn a_rotation_is_repeated_for_the_inverse_of_its_probability() {
    let (symbolic, decimal) = (load("input_angle"), load("decimal_angle"));
    let angles = [Angle::parameter(&symbolic.program.parameters[0]), Angle::rational(Rational::new(3, 10))];
    for (circuit, angle) in [symbolic, decimal].iter().zip(angles) {
        assert_eq!(rounds(circuit) * (Scalar::one() - angle.cos()), 2.into());
    }
}

#[test]
fn three_heads_in_a_row_take_fourteen_flips() {
    assert_eq!(rounds(&load("three_heads")), (2 + 4 + 8).into());
}

#[test]
fn the_bit_flip_code_fails_on_two_flips_or_three() {
    assert_eq!(mean(&load("bit_flip_code"), "out[0]"), ratio(3 * 3 + 1, 64));
}

#[test]
fn feedback_resets_a_qubit() {
    let circuit = load("active_reset");
    assert_eq!((mean(&circuit, "out[0]"), uses(&circuit, &["X"])), (0.into(), ratio(3, 4)));
}
