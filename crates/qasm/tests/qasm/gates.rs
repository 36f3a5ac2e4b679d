//! Matrices, bit order, and what gates cost.

use crate::*;
use qsym_algebra::{Angle, Complex64, Rational};
use qsym_program::{Statement, StatementKind};
use qsym_qasm::Setting;

/// What a program of gates makes of a basis state. Its first register is the lowest bit, as in Qiskit.
fn image(circuit: &Circuit, input: usize) -> Vec<Complex64> {
    let registers = &circuit.program.registers;
    let mut state = vec![Complex64::default(); 1 << registers.len()];
    state[input] = 1.0.into();
    for statement in Statement::walk(&circuit.program.body) {
        let StatementKind::Apply(gate) = &statement.kind else { continue };
        let position = |reg: &Reg| registers.iter().position(|register| register.reg == *reg).unwrap();
        let bits: Vec<usize> = gate.map.finite.iter().rev().map(position).collect();
        let spread = |local: usize| bits.iter().enumerate().map(|(k, bit)| (local >> k & 1) << bit).sum::<usize>();
        let mut next = vec![Complex64::default(); state.len()];
        for (row, column, entry) in gate.map.transitions[0].matrix.entries() {
            for rest in (0..state.len()).filter(|rest| rest & spread(usize::MAX) == 0) {
                next[rest | spread(*row)] += entry.to_complex().unwrap() * state[rest | spread(*column)];
            }
        }
        state = next;
    }
    state
}

#[test]
fn matrices_are_those_of_qiskit() {
    let table = include_str!("../../../../tests/qiskit/gates.txt");
    for (program, entries) in table.lines().skip(1).map(|line| line.split_once(" | ").unwrap()) {
        let circuit = lower_with(program, &Options::default());
        let mut columns: Vec<_> = (0..1 << circuit.program.registers.len()).map(|k| image(&circuit, k)).collect();
        for entry in entries.split(", ") {
            let numbers: Vec<f64> = entry.split(' ').map(|number| number.parse().unwrap()).collect();
            columns[numbers[1] as usize][numbers[0] as usize] -= Complex64::new(numbers[2], numbers[3]);
        }
        assert!(columns.iter().flatten().all(|difference| difference.norm() < 1e-9), "{program}");
    }
    for name in qsym_qasm::standard_names().map(str::to_lowercase) {
        assert!(
            table.contains(&format!("; {name} ")) || table.contains(&format!("; {name}(")),
            "{name} is not compared"
        );
    }
}

#[test]
fn broadcasts_slices_and_aliases_pick_their_qubits() {
    for (gates, flipped) in [
        ("x q;", 0b11111),
        ("x q[1:3];", 0b01110),
        ("x q[0:2:4];", 0b10101),
        ("x q[0:3:5];", 0b01001),
        ("pow(pow(3, 1)) @ x q[{pow(2, 1)}];", 0b00100),
        ("// A lone carriage return ends a comment.\rx q[0];", 0b00001),
        ("x q[3:];", 0b11000),
        ("x q[:1];", 0b00011),
        ("x q[-1]; x q[-3:-2];", 0b11100),
        ("x q[4:-1:0][1];", 0b01000),
        ("x q[{3, 0}][0];", 0b01000),
        ("let a = q[3:4] ++ q[0]; x a[1:2];", 0b10001),
        ("x q[0]; cx q[0], q[2:3];", 0b01101),
        ("x q[1]; cx q[0:1], q[{4, 2}];", 0b00110),
        ("const int n = 2; gate flip a { x a; } flip q[n * 2 - 1:];", 0b11000),
        ("gate thrice a { for int k in [1:3] x a; } inv @ thrice q[2];", 0b00100),
    ] {
        assert!((image(&lower(&format!("qubit[5] q; {gates}")), 0)[flipped].re - 1.0).abs() < 1e-12, "{gates}");
    }
}

#[test]
fn gates_measurements_and_resets_cost_a_step_and_nothing_else_does() {
    let circuit = lower(
        "qubit[3] q; bit[3] c; int n = 2; reset q; h q; barrier q; gphase(1); c = measure q; measure q[0];
         n += 1; if (c[0]) x q[0]; c = \"101\";",
    );
    assert_eq!(steps(&circuit), ratio(21, 2));
}

#[test]
fn a_defined_gate_is_charged_whole_or_by_its_body() {
    let circuit = lower("gate inner a { t a; h a; } gate outer a { inner a; t a; } qubit q; outer q; inner q; t q;");
    assert_eq!(steps(&circuit), 6.into());
    assert_eq!(uses(&circuit, &["T"]), 4.into());
    assert_eq!(uses(&circuit, &["inner", "T"]), 4.into());
    assert_eq!(uses(&circuit, &["outer", "T"]), 3.into());
}

#[test]
fn a_loop_in_a_gate_is_inverted_whatever_its_variable_is_called() {
    let gate = "gate g a { for uint[2] k in [1:2] ry(pi * k / 3) a; }";
    assert_eq!(mean(&lower(&format!("{gate} int k; k = 1; qubit q; inv @ g q; bit c = measure q;")), "c"), 1.into());
}

#[test]
fn a_definition_takes_the_name_of_a_built_in_gate_and_not_its_uses() {
    let circuit = lower("gate T a { t a; t a; } qubit q; T q; t q;");
    assert_eq!((uses(&circuit, &["T"]), uses(&circuit, &["t"])), (1.into(), 3.into()));
    let circuit = lower("gate g a { x a; } gate x a {} qubit q; g q; x q; bit c = measure q;");
    assert_eq!(mean(&circuit, "c"), 1.into());
}

#[test]
fn a_body_keeps_the_meaning_that_its_names_had() {
    for program in [
        "gate g a { ry(pi / 3) a; } const float pi = 0; g q;",
        "def f(qubit a) { ry(tau / 6) a; } float tau = 0; tau = 1; f(q);",
        "def f(qubit a, uint[int(π)] k) { ry(pi * k / 12) a; } const int π = 1; f(q, 4);",
        "const float tau = pi / 3; gate g a { ry(tau) a; } g q;",
        "const float t = pi / 3; gate g a { ry(t) a; } { float t = 0; float pi = 0; g q; }",
        "gate g a { ry(pi / 3) a; } gate outer(pi) a { g a; } outer(0) q;",
        "gate g a { ry(pi / sqrt(9)) a; } def sqrt(float x) -> float { return 1; } g q;",
    ] {
        assert_eq!(mean(&lower(&format!("qubit q; {program} bit c = measure q;")), "c"), ratio(1, 4), "{program}");
    }
    assert_eq!(warnings("const float tau = 1; { float pi = 1; }"), ["qsym::hidden_constant"]);
}

#[test]
fn a_controlled_u_is_warned_of_where_its_two_definitions_differ() {
    assert_eq!(warnings("gate g a { U(pi, 0, pi) a; } ctrl @ g $0, $1;"), ["qsym::phase_of_u"]);
    assert_eq!(warnings("U(pi, 0, pi) $0; ctrl @ U(0, 0, pi) $0, $1;"), [""; 0]);
}

#[test]
fn modifiers_rename_gates() {
    let circuit = lower(
        "gate g a { t a; } qubit[3] q; inv @ t q[0]; inv @ g q[0]; pow(3) @ t q[0]; ctrl @ t q[0], q[1];
         ctrl(2) @ x q[0], q[1], q[2]; ctrl @ cx q[0], q[1], q[2]; ctrl @ gphase(pi) q[0];",
    );
    for (name, count) in [("Tdg", 2), ("T", 3), ("CT", 1), ("CCX", 2), ("P", 1)] {
        assert_eq!(uses(&circuit, &[name]), count.into(), "{name}");
    }
}

#[test]
fn openqasm_two_divides_exactly_and_has_fewer_keywords() {
    let text = "OPENQASM 2.0; include \"qelib1.inc\"; qreg in[1]; creg output[1];
                gate turn() a { ry(pi * (2/3) / 2^2 * 2) a; } turn() in; measure in -> output;";
    let circuit = lower_with(text, &Options::default());
    assert_eq!(mean(&circuit, "output[0]"), ratio(1, 4));
    assert!(circuit.warnings.is_empty());
}

#[test]
fn real_expressions_are_exact() {
    for (angle, probability) in [
        ("2 * arccos(3.0 / 5)", ratio(16, 25)),
        ("2 * arcsin(sqrt(1 / 3.))", ratio(1, 3)),
        ("-2 ** 2 * pi / -12", ratio(1, 4)),
        ("tau * .25e0", ratio(1, 2)),
        ("pi * cos(π / 3)", ratio(1, 2)),
        ("pi * floor(pi) / ceiling(8.5)", ratio(1, 4)),
        ("angle(7 * pi / 3) * 2", ratio(3, 4)),
        ("angle[2](\"01\")", ratio(1, 2)),
        ("pi * (3 / 5)", ratio(0, 1)),
    ] {
        assert_eq!(mean(&lower(&format!("qubit q; ry({angle}) q; bit c = measure q;")), "c"), probability, "{angle}");
    }
}

#[test]
fn a_decimal_is_snapped_only_on_request() {
    let text = "qubit q; U(1.0471975511965976, 0, 0) q; bit c = measure q;";
    let written = lower_with(text, &Options::default());
    let half = Angle::rational(Rational::new(10471975511965976, 20000000000000000));
    assert_eq!(mean(&written, "c"), half.sin() * half.sin());
    assert_eq!(written.warnings[0].code, "qsym::near_angle");
    let snapped = lower_with(text, &Options { snap_angles: true, ..Options::default() });
    assert_eq!(mean(&snapped, "c"), ratio(1, 4));
    assert!(snapped.warnings.is_empty());
    assert!(lower("qubit q; ry(1.04719755) q;").warnings.is_empty());
}

#[test]
fn inputs_take_their_settings() {
    let text = "input angle a; input uint[3] n; qubit q; for uint k in [1:n] U(a, 0, 0) q; bit c = measure q;";
    let value = |multiple: Angle| Setting::Value(multiple);
    let settings = [("a", Angle::pi().scale(&Rational::new(1, 3))), ("n", Angle::rational(2.into()))];
    let settings = settings.into_iter().map(|(name, angle)| (name.to_owned(), value(angle))).collect();
    let circuit = lower_with(text, &Options { settings, ..Options::default() });
    assert_eq!(mean(&circuit, "c"), ratio(3, 4));
    assert!(circuit.program.parameters.is_empty());
}

#[test]
fn likely_slips_are_warned_of() {
    assert_eq!(warnings("qubit q; rz(arccos(3 / 5)) q;"), ["qsym::integer_division"]);
    assert_eq!(warnings("qubit q; for int k in [1:3] rz(k / 4 * pi) q;"), ["qsym::integer_division"]);
    assert_eq!(warnings("const int n = 3; qubit[n] q; h q[n / 2]; rz(pi / 4) q[4 / 2];"), [""; 0]);
    assert_eq!(warnings("angle[2] a = 1.5; angle[2] b = pi;"), ["qsym::rounded_angle"]);
    assert_eq!(warnings("qubit q; const int k = 1; rz(k / 4 + sin(0)) q;"), ["qsym::integer_division"]);
    assert_eq!(warnings("bit[2] c; bool b = int[2](c) == 3;"), ["qsym::signed_cast"]);
    assert_eq!(warnings("bit[2] c; bool b = int[2](c) == 1 || uint[2](c) == 3;"), [""; 0]);
}
