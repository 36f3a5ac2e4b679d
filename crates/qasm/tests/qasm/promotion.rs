//! The types of integer results, against the specification and the conversions of C99.

use crate::*;

/// Each case is declarations, an expression and its value. It is tried on constants and on variables.
fn assert_values(cases: &[(&[&str], &str, i64)]) {
    for (declarations, expression, value) in cases {
        for is_constant in [true, false] {
            let declare = |declaration: &&str| {
                let (typed, value) = declaration.split_once(" = ").unwrap();
                let name = typed.rsplit(' ').next().unwrap();
                if is_constant { format!("const {declaration};") } else { format!("{typed}; {name} = {value};") }
            };
            let program = format!("{} int n; n = {expression};", declarations.iter().map(declare).collect::<String>());
            assert_eq!(mean(&lower(&program), "n"), (*value).into(), "{program}");
        }
    }
}

#[test]
fn a_single_bit_stays_a_bit() {
    assert_values(&[
        (&["bit b = 0"], "~(b ^ 1)", 0),
        (&["bit b = 1"], "~(1 ^ b)", 1),
        (&["bit b = 1"], "~(b & 1)", 0),
        (&["bit b = 0"], "~(b | 0)", 1),
        (&["bit b = 1"], "~(b >> 0)", 0),
        (&["bit b = 1"], "b << 1", 0),
        (&["bit b = 1"], "b | 2", 3),
        (&["bit b = 1"], "uint(b) << 1", 2),
        (&["bool b = true"], "b << 2", 4),
        (&["bit b = 1"], "(b == 1) << 1", 2),
    ]);
}

#[test]
fn narrow_operands_are_promoted_unless_both_are_unsigned() {
    assert_values(&[
        (&["int[8] a = 100"], "a + a", 200),
        (&["int[4] a = -8"], "a * a", 64),
        (&["int[4] a = -6", "uint[4] b = 2"], "a / b", -3),
        (&["int[4] a = -7", "uint[4] b = 2"], "a % b", -1),
        (&["int[4] a = -2", "uint[4] b = 1"], "a | b", -1),
        (&["uint[2] a = 1"], "a | -4", -3),
        (&["uint[2] a = 3", "uint[2] b = 2"], "pow(a, b)", 9),
        (&["uint[2] a = 3"], "a + 1", 4),
        (&["uint[2] a = 3"], "a + a", 2),
        (&["uint[2] a = 3"], "(a + a) / a", 0),
        (&["uint[2] a = 3", "uint[4] b = 1"], "(a + a) + b", 3),
        (&["uint[2] a = 3"], "a << 1", 2),
    ]);
}

#[test]
fn a_uint_makes_the_other_operand_unsigned() {
    assert_values(&[
        (&["uint a = 0"], "a - 1 > 0", 1),
        (&["uint a = 1"], "-a > 0", 1),
        (&["uint a = 0"], "a - 1", -1),
        (&["uint a = 0"], "(a - 1) % 10", (u64::MAX % 10) as i64),
        (&["uint a = 3", "int b = -1"], "a > b", 0),
        (&["uint a = 3"], "a / -1", 0),
        (&["bit[2] c = 1"], "popcount(c) - 2 < 0", 0),
    ]);
}

#[test]
fn a_result_that_may_wrap_can_still_be_an_index_or_a_shift() {
    for gate in ["cx q[k], q[k + 1];", "swap q[k + 1], q[k];"] {
        let ladder =
            lower(&format!("qubit[4] q; x q[0]; uint k; while (k < 3) {{ {gate} k += 1; }} bit c = measure q[3];"));
        assert_eq!(mean(&ladder, "c"), 1.into());
    }
    let shift = "qubit[2] q; h q; bit[2] c = measure q; int n; if (c != 0) n = 4 << (popcount(c) - 1);";
    assert_eq!(mean(&lower(shift), "n"), ((4 + 4 + 8) / 4).into());
}

#[test]
fn a_wrap_is_warned_of_unless_it_is_stored_or_asked_for() {
    let start = "uint[2] a; a = 3; uint k; k = 1; const uint zero = 0;";
    for program in ["int n = a + a;", "bool b = zero - 1 > 0;", "int[4] s = 7; int n = s << 1;"] {
        assert_eq!(warnings(&format!("{start} {program}")), ["qsym::wrapped_integer"], "{program}");
    }
    assert_eq!(
        warnings(&format!("{start} a += a; a = a * a - a; int n = uint[2](a + a); bool b = k - 1 > 0;")),
        [""; 0]
    );
    assert_eq!(warnings("bit b; int n = b << 1;"), ["qsym::shifted_bit"]);
    assert_eq!(warnings("bit b = 2; bit[2] c = 3; bit[2] d = -1;"), ["qsym::wrapped_integer"]);
}
