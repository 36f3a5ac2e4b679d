//! The type `angle`, against the examples of the specification and arithmetic modulo 2^n.

use crate::*;
use qsym_algebra::{Angle, Rational};
use qsym_qasm::Setting;

/// Turns the phase that `crz(θ)` gives its control into a probability: sin²(θ/4).
fn kickback(gate: &str) -> String {
    format!("qubit[2] q; h q[0]; {gate} q[0], q[1]; h q[0]; bit c = measure q[0];")
}

#[test]
fn the_examples_of_the_specification_hold() {
    let start = "angle[4] a = 7 * (pi / 8); angle[4] b = pi / 8; angle[4] c = 5 * (pi / 4); uint[4] two = 2;";
    for test in ["a + b == pi", "b - a == 5 * pi / 4", "a / two == 3 * pi / 8", "two * c == pi / 2", "c / b == 10"] {
        assert_eq!(mean(&lower(&format!("{start} bool holds = {test};")), "holds"), 1.into(), "{test}");
    }
}

#[test]
fn a_sized_angle_computes_as_its_bits() {
    for (x, y) in [(7_i64, 3), (5, 6), (0, 1), (4, 4)] {
        let start = format!("angle[3] a = {x} * pi / 4; angle[3] b = {y} * pi / 4; angle[1] w = pi;");
        for (program, steps) in [
            ("a = (a + b) / 2;", (x + y) % 8 / 2),
            ("a = (a - b) / 2;", (8 + x - y) % 8 / 2),
            ("a = -a / 3;", (8 - x) % 8 / 3),
            ("a = 3 * a / 2;", 3 * x % 8 / 2),
            ("a = a / 2 * 2;", x / 2 * 2),
            ("a = (a + w) / 2;", (x + 4) % 8 / 2),
            ("a = b * (a / b);", x / y * y),
            ("a /= 2;", x / 2),
            ("a /= b;", x / y),
            ("if (a + b < a) a = b; else a = 0;", if x + y >= 8 { y } else { 0 }),
            ("if (a + a) a = b; else a = 0;", if 2 * x % 8 != 0 { y } else { 0 }),
        ] {
            let program = format!("{start} {program} int n = 4 * (a / pi);");
            assert_eq!(mean(&lower(&program), "n"), steps.into(), "{program}");
        }
    }
}

#[test]
fn a_controlled_rotation_sees_the_wrap() {
    let start = "angle a = 4 * pi / 3; gate g(t) u, v { crz(t) u, v; }";
    for gate in ["crz(a + a)", "crz(-a)", "ctrl @ rz(2 * a)", "g(2 * a)", "crz(a + 4 * pi / 3)"] {
        assert_eq!(mean(&lower(&format!("{start} {}", kickback(gate))), "c"), ratio(1, 4), "{gate}");
    }
    assert_eq!(mean(&lower(&format!("float a = 4 * pi / 3; {}", kickback("crz(a + a)"))), "c"), ratio(3, 4));
}

#[test]
fn an_input_wraps_where_that_is_known_and_is_refused_where_it_would_show() {
    let half = Rational::new(1, 2);
    for (program, factor, sign) in [
        (kickback("crz(-a)"), half.clone(), 1),
        (kickback("crz(2 * (a / 2))"), half, -1),
        ("qubit q; ry(2 * a + pi) q; bit c = measure q;".into(), 2.into(), 1),
        ("gate g(t) u { ry(-t) u; } qubit q; g(a + a) q; bit c = measure q;".into(), 2.into(), -1),
        (kickback("x q[1]; cp(3 * a)"), 3.into(), -1),
    ] {
        let circuit = lower(&format!("input angle a; {program}"));
        let cosine = Angle::parameter(&circuit.program.parameters[0]).scale(&factor).cos();
        assert_eq!(mean(&circuit, "c"), (Scalar::one() + cosine.scale(&sign.into())) * ratio(1, 2), "{program}");
    }
    for gate in ["crz(2 * a)", "ctrl @ ry(a + a)", "cp((a + a) / 2)", "gate g(t) u, v { cp(t / 2) u, v; } g(3 * a)"] {
        let text = format!("include \"stdgates.inc\"; input angle a; {}", kickback(gate));
        let errors = qsym_qasm::lower(&Source::new("test.qasm", &text), &Options::default()).unwrap_err();
        assert!(errors[0].message.contains("wraps"), "{gate}: {}", errors[0]);
    }
}

#[test]
fn a_setting_is_rounded_to_the_width_of_its_input() {
    let settings = [("a".to_owned(), Setting::Value(Angle::pi().scale(&Rational::new(1, 3))))].into();
    let options = Options { settings, ..Options::default() };
    for (size, probability, code) in
        [(2, ratio(1, 2), "qsym::rounded_angle"), (32, ratio(1, 4), "qsym::unrounded_angle")]
    {
        let circuit = lower_with(&format!("input angle[{size}] a; U(a, 0, 0) $0; bit c = measure $0;"), &options);
        assert_eq!((mean(&circuit, "c"), circuit.warnings[0].code), (probability, code));
    }
}

#[test]
fn a_rotation_on_too_fine_a_grid_names_the_rounding() {
    let source = Source::new("test.qasm", "angle[32] a = pi; U(a / 3, 0, 0) $0;");
    let errors = qsym_qasm::lower(&source, &Options::default()).unwrap_err();
    assert!(errors[0].help.as_ref().is_some_and(|help| help.contains("`a / 3`")), "{}", errors[0]);
}

#[test]
fn a_single_bit_is_half_a_turn() {
    let circuit = lower("qubit q; qubit r; h q; bit b = measure q; ry(angle[1](b)) r; bit c = measure r;");
    assert_eq!(mean(&circuit, "c"), ratio(1, 2));
}

#[test]
fn what_the_specification_leaves_open_is_warned_of() {
    for program in ["crz(a + pi) $0, $1;", "crz(a * 2.0) $0, $1;", "bool b = a == -pi / 2;", "int k = 1; angle b = k;"]
    {
        assert_eq!(warnings(&format!("angle a = 3 * pi / 2; {program}")), ["qsym::mixed_angle"], "{program}");
    }
    assert_eq!(warnings("angle[4] a = pi; a += 3 * pi / 2; rz(a - pi) $0; bool b = a == pi;"), [""; 0]);
    assert_eq!(warnings("input angle[8] a; rz(a / 2) $0;"), ["qsym::unrounded_angle"]);
    assert_eq!(warnings("input angle a; angle[8] b = a;"), ["qsym::unrounded_angle"]);
}
