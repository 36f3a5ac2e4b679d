//! What statements become.

use crate::{module, point};
use qsym_algebra::{Rational, Scalar};
use qsym_lattice::Point;
use qsym_operator::{Justification, Operator, Relation, Side};
use qsym_program::{Gate, Reward, Statement, StatementKind, Test};
use std::sync::Arc;

fn gate(statement: &Statement) -> &Arc<Gate> {
    let StatementKind::Apply(gate) = &statement.kind else { panic!("not a gate: {statement:?}") };
    gate
}

#[test]
fn updates_and_rules_move_basis_states() {
    type Image = fn(i64, i64) -> Option<[i64; 2]>;
    let cases: &[(&str, Image)] = &[
        ("k := k - 1;", |k, p| (k > 0).then_some([k - 1, p])),
        ("k := 2k + p;", |k, p| Some([2 * k + p, p])),
        ("k := k/2;", |k, p| (k % 2 == 0).then_some([k / 2, p])),
        ("k := k + [p == 1];", |k, p| Some([k + i64::from(p == 1), p])),
        ("p := 2p - k;", |k, p| Some([k, (2 * p - k).rem_euclid(3)])),
        ("p := (p + 1) % 3;", |k, p| Some([k, (p + 1) % 3])),
        ("k, p := k + p, p + 1;", |k, p| Some([k + p, (p + 1) % 3])),
        ("isometry V(nat, qudit[3]) { |2n>|b> -> |n>|b + n>; } k p := V k p;", |k, p| {
            (k % 2 == 0).then_some([k / 2, (p + k / 2) % 3])
        }),
        (
            "unitary U(qudit[3], nat) { |1, n> -> |2, n> if n < 3; |2, n> -> |1, n> if n < 3; |b, n> -> |b, n>; } p, k := U[p, k];",
            |k, p| Some([k, if k < 3 { (3 - p) % 3 } else { p }]),
        ),
        ("isometry V(nat) { |n> -> |2*n>; } k := adj(V) k;", |k, p| (k % 2 == 0).then_some([k / 2, p])),
        (
            "unitary U(nat, qudit[3]) { |n, b> -> |n> ⊗ [[0, 1, 0], [0, 0, 1], [1, 0, 0]] * |b + n>; } k p := U k p;",
            |k, p| Some([k, (p + k + 2) % 3]),
        ),
        ("unitary U = sum(n) |n + 1><n|; p := U U p;", |k, p| Some([k, (p + 2) % 3])),
    ];
    for (text, image) in cases {
        let module = module(&format!("nat k; qudit[3] p; {text}"));
        let gate = gate(&module.program.body[0]);
        let adjoint = Operator::adjoint_of(&gate.map);
        let states = |end: i64| (0..end).flat_map(|k| (0..3).map(move |p| [k, p]));
        assert_eq!(gate.partial, states(6).any(|[k, p]| image(k, p).is_none()), "{text}");
        for (input, output) in states(6).flat_map(|input| states(14).map(move |output| (input, output))) {
            let expected = Scalar::from(i64::from(image(input[0], input[1]) == Some(output)));
            assert_eq!(
                adjoint.entry(&point(&module, &input), &point(&module, &output)),
                expected,
                "{text} {input:?} {output:?}"
            );
        }
    }
}

#[test]
fn one_gate_on_the_same_registers_is_one_value() {
    let body = module("qubit a, b; a b := CX a b; a, b := CX[a, b]; a,b := CX a,b; a b := ctrl(X) a b; a b := CX(a, b); b a := CX b a;").program.body;
    let shared: Vec<bool> = body.iter().map(|statement| Arc::ptr_eq(gate(statement), gate(&body[0]))).collect();
    assert_eq!(shared, [true, true, true, true, true, false]);
}

#[test]
fn a_declaration_shadows_from_where_it_stands() {
    let body = module("qubit c; c := S c; unitary S = X; c := S c;").program.body;
    let diagonal = |statement| gate(statement).map.transitions[0].matrix.is_diagonal();
    assert_eq!((diagonal(&body[0]), diagonal(&body[1])), (true, false));
}

#[test]
fn controls_stay_sparse() {
    let names: Vec<String> = (0..12).map(|k| format!("a{k}")).collect();
    let text = format!("qubit {0}; {0} := {1}H{2} {0};", names.join(", "), "ctrl(".repeat(11), ")".repeat(11));
    assert_eq!(gate(&module(&text).program.body[0]).map.transitions[0].matrix.entries().len(), 4096 + 2);
}

#[test]
fn states_are_prepared_in_the_order_of_the_targets() {
    for text in ["c, q := |1, -3>", "c, q := 1, -3", "c q := |1> ⊗ |-3>", "c, q := |-3, 1>[q, c]", "c, q := X|0>, |-3>"]
    {
        let module = module(&format!("int q; qubit c; {text};"));
        let StatementKind::Init(ket) = &module.program.body[0].kind else { panic!("{text}") };
        let values: Point = ket.registers.iter().copied().zip(ket.amplitudes[0].0.clone()).collect();
        assert_eq!((values, ket.amplitudes.len()), (point(&module, &[-3, 1]), 1), "{text}");
    }
}

/// For each branch, whether it aborts.
fn aborting(statement: &Statement) -> Vec<bool> {
    statement
        .children()
        .iter()
        .map(|branch| branch.iter().any(|inner| matches!(inner.kind, StatementKind::Abort)))
        .collect()
}

#[test]
fn branches_follow_outcomes() {
    let declarations =
        "qudit[3] p; measurement M = { |0><0|, |1><1|, |2><2| }; measurement N = { |0><0|, I - |0><0| };";
    for (text, expected) in [
        ("if (p == 1) { abort }", &[false, true][..]),
        ("if N[p] { skip } else { abort }", &[true, false]),
        ("if (N[p] = 0) { abort }", &[true, false]),
        ("if M[p] != 1 { abort }", &[true, false, true]),
        ("measure M[p] { 2: { abort } }", &[false, false, true]),
        ("measure M[p] { 1: skip; else: { abort } }", &[true, false, true]),
    ] {
        assert_eq!(aborting(&module(&format!("{declarations} {text}")).program.body[0]), expected, "{text}");
    }
    let module = module(&format!("{declarations} while N[p] = 0 do {{ skip }}"));
    let StatementKind::While(inner) = &module.program.body[0].kind else { panic!() };
    let Test::Operators(maps) = &*inner.test else { panic!() };
    assert_eq!(maps[1].transitions[0].matrix.entries(), [(0, 0, Scalar::one())]);
}

#[test]
fn rewards_are_functions_of_outcomes() {
    let module = module("qudit[4] p; measure p as n { 0: { skip } else: { reward(6/n - 2) } }");
    let StatementKind::Measure { outcome: Some(outcome), otherwise, .. } = &module.program.body[0].kind else {
        panic!()
    };
    let StatementKind::Reward(Reward::Finite(pieces)) = &otherwise[0].kind else { panic!() };
    for (value, amount) in [(1, 4), (2, 1), (3, 0)] {
        let at = Point::from([(*outcome, Rational::from(value))]);
        let total: Scalar =
            pieces.iter().filter(|(region, _)| region.contains(&at)).map(|(_, f)| f.evaluate(&at)).sum();
        assert_eq!(total, Scalar::from(amount));
    }
}

#[test]
fn warnings_come_only_where_an_abort_is_possible() {
    for (text, warnings) in [
        ("k := k - 1;", 1),
        ("while (k > 0) { k := k - 1; }", 0),
        ("while (k != 0) { k := k - 2; }", 1),
        ("while (k > 1) { k := k - 1; c := H c; k := k - 1; }", 0),
        ("while (k > 0) { k := k - 1; k := k - 1; }", 1),
        ("if (k == 0) { skip; } else { k := k - 1; }", 0),
        ("if (k == 0) { k := 5; } k := k - 1;", 0),
        ("k := 1; while (c == 1) { k := k + 1; c := H c; } k := k - 1;", 0),
        ("k := 3; while (c == 1) { k := k - 1; c := H c; }", 1),
        ("k := 0; k := k + m; while (m > 0) { m := m - 1; k := k - 1; }", 0),
        ("while (k > 0) { while (c == 1) { c := H c; } k := k - 1; }", 0),
        ("while (k > 0) { while (c == 1) { k := 0; } k := k - 1; }", 1),
        ("measure k { 0: { skip; } else: { k := k - 1; } }", 0),
        ("measurement M = { |0><0|, I - |0><0| }; while M[k] { k := k - 1; }", 0),
        ("if (k % 2 == 0) { k := k/2; } k := k/2;", 1),
        ("isometry V = |0><1|; c := 1; c := V c; c := V c;", 1),
    ] {
        assert_eq!(module(&format!("nat k, m; qubit c; {text}")).warnings.len(), warnings, "{text}");
    }
}

#[test]
fn claims_keep_their_parts() {
    let module = module("nat q;\nclaim q <= ert[L] by chain(k: min(q, k));\nL: while (q > 0) { q := q - 1; }");
    let claim = &module.claims[0];
    assert_eq!((claim.location.line, claim.relation), (2, Relation::AtMost));
    assert!(matches!(&claim.right, Side::Query(query) if query.label.as_deref() == Some("L")));
    let Some(Justification::Chain { index, family }) = &claim.by else { panic!() };
    let mut at = point(&module, &[5]);
    at.insert(*index, Rational::from(3));
    assert_eq!(family.finite.entry(&at, &at), Scalar::from(3));
}

#[test]
fn the_deepest_input_fits_a_small_stack() {
    let nested =
        |before: &str, inner: &str, after: &str, n: usize| format!("{}{inner}{}", before.repeat(n), after.repeat(n));
    for amount in [
        nested("abs(", "1", ")", 120),
        nested("1 + 2*(", "1", ")", 60),
        nested("sum(n: n == 1) ", "1", "", 120),
        nested("[1 == ", "1", "]", 60),
    ] {
        let chain = ["if (c == 0) { skip }"; 230].join(" else ");
        let text = format!(
            "qubit c; nat k; {}",
            nested("while (c == 1) {", &format!("{chain} else {{ reward({amount}); k := k - 1 }}"), "}", 62)
        );
        assert_eq!(module(&text).warnings.len(), 1);
    }
}
