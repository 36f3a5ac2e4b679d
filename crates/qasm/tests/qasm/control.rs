//! Loops, jumps and subroutines.

use crate::*;

const COIN: &str = "qubit q; def flip(qubit a) -> bit { h a; return measure a; }";

#[test]
fn each_real_round_is_paid_for_once() {
    for (program, expected_rounds, flips) in [
        ("while (flip(q)) {}", ratio(1, 1), ratio(2, 1)),
        ("while (true) { if (flip(q)) break; }", ratio(2, 1), ratio(2, 1)),
        ("while (true) { if (flip(q)) continue; break; }", ratio(2, 1), ratio(2, 1)),
        ("while (flip(q)) { if (flip(q)) break; }", ratio(2, 3), ratio(2, 1)),
        ("for int k in [1:3] { if (flip(q)) break; }", ratio(7, 4), ratio(7, 4)),
        ("for int k in [1:3] { if (flip(q)) continue; flip(q); }", ratio(3, 1), ratio(9, 2)),
        ("for int k in [1:3] { if (flip(q)) continue; break; }", ratio(7, 4), ratio(7, 4)),
        ("for int k in [9:-3:1] flip(q);", ratio(3, 1), ratio(3, 1)),
        ("for int k in [1:0] flip(q);", ratio(0, 1), ratio(0, 1)),
        ("for k in {5, 1} flip(q);", ratio(2, 1), ratio(2, 1)),
        ("for int k in [1:1000000] { if (k == 3) break; flip(q); }", ratio(3, 1), ratio(2, 1)),
        ("int n = 1 + flip(q); for int k in [0:n] { n = 0; }", ratio(5, 2), ratio(1, 1)),
        ("int n; n = 5; for int k in [n:-2:0] { if (k == 3) continue; flip(q); }", ratio(3, 1), ratio(2, 1)),
        ("for int k in [1:2] { while (true) { if (flip(q)) break; } }", ratio(6, 1), ratio(4, 1)),
        ("for int k in [1:2] { for int j in [1:2] { break; } flip(q); }", ratio(4, 1), ratio(2, 1)),
        ("bit b = flip(q) && flip(q) || flip(q);", ratio(0, 1), ratio(9, 4)),
    ] {
        let circuit = lower(&format!("{COIN} {program}"));
        assert_eq!((rounds(&circuit), uses(&circuit, &["H"])), (expected_rounds, flips.clone()), "{program}");
        assert_eq!(steps(&circuit), flips.scale(&2.into()), "{program}");
    }
}

#[test]
fn all_copies_of_a_loop_count_as_that_loop() {
    let circuit =
        lower(&format!("{COIN} def wait(qubit a) {{ while (flip(a)) {{}} }} for int k in [1:3] wait(q); wait(q);"));
    let mut analysis = analyse(&circuit, &[]);
    let counted: Vec<_> =
        circuit.loops.iter().map(|site| (site.keyword, exact(analysis.rounds_at(&site.location)))).collect();
    assert_eq!(counted, [("while", 4.into()), ("for", 3.into())]);
}

#[test]
fn a_return_leaves_every_loop_of_its_subroutine() {
    let first =
        "def first(qubit a) -> int { for int k in [1:2] { while (true) { if (flip(a)) return k; break; } } return 7; }";
    let circuit = lower(&format!("{COIN} {first} int n; int k; while (k < 2) {{ n += first(q); k += 1; }}"));
    assert_eq!(mean(&circuit, "n"), ratio(11, 2));
    assert_eq!(uses(&circuit, &["H"]), 3.into());
}

#[test]
fn arguments_are_passed_by_value() {
    let circuit = lower("def twice(int k) -> int { k *= 2; return k; } int m; m = 3; int n = twice(m) + m;");
    assert_eq!(mean(&circuit, "n"), 9.into());
}

#[test]
fn calls_run_once_and_from_left_to_right() {
    // `next` gives 1, 0, 1, …
    let start = "qubit q; qubit[2] r; bit[2] c; int n; def next(qubit a) -> bit { x a; return measure a; } \
                 def zero(qubit a) -> int { x a; return 0; }";
    for (program, calls, value) in [
        ("c[zero(q)] ^= 1; n = c;", 1, 1),
        ("c[next(q)] ^= 1; n = c;", 1, 2),
        ("let a = r[zero(q)];", 1, 0),
        ("let a = c[zero(q)];", 1, 0),
        ("n = 10 * next(q) + (1 << next(q));", 2, 11),
        ("n = (4 << next(q)) + 100 * next(q) + (1 << next(q));", 3, 10),
        ("n = int(next(q) && next(q)) + (2 << next(q));", 3, 4),
        ("for int k in [1:3] n += next(q);", 3, 2),
    ] {
        let circuit = lower(&format!("{start} {program}"));
        assert_eq!((uses(&circuit, &["X"]), mean(&circuit, "n")), (calls.into(), value.into()), "{program}");
    }
}

#[test]
fn what_a_known_condition_skips_is_not_lowered() {
    let circuit = lower("qubit[3] q; for int k in [0:5] { if (k == 2) break; if (k > 0) cx q[k - 1], q[k + 1]; }");
    assert_eq!(steps(&circuit), 1.into());
}

#[test]
fn an_else_belongs_to_the_nearest_if() {
    let circuit =
        lower(&format!("{COIN} int n; if (flip(q)) if (flip(q)) n = 4; else if (flip(q)) n = 8; else n = 16;"));
    assert_eq!(mean(&circuit, "n"), 4.into());
}

#[test]
fn a_switch_runs_one_case() {
    let switch = "switch (n) { case 0, 1 { n = 2; } case 2 { n = 20; } default { n = 100; } }";
    assert_eq!(mean(&lower(&format!("{COIN} int n = flip(q) + 2 * flip(q); {switch}")), "n"), 31.into());
    assert_eq!(mean(&lower("int n; switch (n) { default { n = 7; } }"), "n"), 7.into());
}

#[test]
fn a_path_without_a_return_is_warned_of() {
    let call = |body: &str| warnings(&format!("{COIN} def f(qubit a) -> int {{ {body} }} int n = f(q);"));
    assert_eq!(call("if (flip(a)) return 1;"), ["qsym::missing_return"]);
    assert_eq!(call("if (flip(a)) return 1; else return 2;"), [""; 0]);
    assert_eq!(call("while (true) { if (flip(a)) return 1; }"), [""; 0]);
}

#[test]
fn a_float_is_followed_through_an_unrolled_loop() {
    let circuit = lower("qubit q; float a = pi; for int k in [1:2] { a /= 2; ry(a) q; } ry(-a) q; bit c = measure q;");
    assert_eq!(mean(&circuit, "c"), ratio(1, 2));
}

#[test]
fn a_loop_over_bits_sees_their_first_values() {
    assert_eq!(mean(&lower("bit[3] c = \"101\"; int n; for bit b in c { c = 0; n += b; }"), "n"), 2.into());
}
