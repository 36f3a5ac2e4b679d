//! Bits and counters, against Rust's own integers.

use crate::*;

const COUNTERS: [(&str, &str, i64, i64); 3] =
    [("a", "uint[3]", 0, 8), ("b", "int[4]", -8, 16), ("w", "int[32]", -900, 1800)];

/// An expression and its value. Casts to a wide type keep arithmetic from wrapping on the way.
fn expression(random: &mut Random, values: &[i64], depth: usize) -> (String, i64) {
    if depth == 0 {
        let (choice, literal) = (random.below(5), random.below(9) as i64);
        return match COUNTERS.get(choice) {
            Some((name, ..)) => (format!("int({name})"), values[choice]),
            None if choice == 3 => ("int(c)".into(), values[3]),
            None => (literal.to_string(), literal),
        };
    }
    let ((left, x), (right, y)) = (expression(random, values, depth - 1), expression(random, values, depth / 2));
    let k = 1 + random.below(5) as i64;
    let (text, value) = match random.below(18) {
        0 => (format!("{left} + {right}"), x + y),
        1 => (format!("{left} - {right}"), x - y),
        2 => (format!("int(int[4]({left})) * int[8]({right})"), ((x << 60) >> 60) * i64::from(y as i8)),
        3 => (format!("{left} / {k}"), x / k),
        4 => (format!("{left} / -{k}"), x / -k),
        5 => (format!("{left} % {k}"), x % k),
        6 => (format!("uint[8]({left}) & uint[8]({right})"), (x & y) & 255),
        7 => (format!("int[8]({left}) | int[8]({right})"), i64::from((x | y) as i8)),
        8 => (format!("bit[5]({left}) ^ bit[5]({right})"), (x ^ y) & 31),
        9 => (format!("{left} >> {k}"), x >> k),
        10 => (format!("uint[8]({left}) << {k}"), (x << k) & 255),
        11 => (format!("~{left}"), !x),
        12 => (format!("{left} < {right} || {left} == {k}"), i64::from(x < y || x == k)),
        13 => (format!("!{left} && {right} >= {k} != false"), i64::from(x == 0 && y >= k)),
        14 => (format!("popcount(uint[8]({left}))"), (x as u8).count_ones().into()),
        15 => (format!("rotl(bit[8]({left}), {k})"), (x as u8).rotate_left(k as u32).into()),
        16 => (format!("int[8]({left})[{k}:7]"), i64::from(x as u8 >> k)),
        _ => (format!("uint[3]({left}) + uint[2]({right})"), ((x & 7) + (y & 3)) & 7),
    };
    (format!("int({text})"), value)
}

#[test]
fn random_expressions_have_their_values() {
    let mut random = Random(1);
    for round in 0..150 {
        let mut values = COUNTERS.map(|(_, _, least, count)| least + random.below(count as usize) as i64).to_vec();
        values.push(random.below(8) as i64);
        let (text, value) = expression(&mut random, &values, 1 + round % 2);
        // A constant folds, and a variable is computed by the run.
        for form in ["const {type} {name} = {value};", "{type} {name}; {name} = {value};"] {
            let typed = COUNTERS.iter().map(|(name, ty, ..)| (*name, *ty)).chain([("c", "bit[3]")]).zip(&values);
            let declare = |((name, ty), value): ((&str, &str), &i64)| {
                form.replace("{type}", ty).replace("{name}", name).replace("{value}", &value.to_string())
            };
            let program = format!("{} int result = {text};", typed.map(declare).collect::<String>());
            assert_eq!(mean(&lower(&program), "result"), value.into(), "{program}");
        }
    }
}

#[test]
fn assignments_wrap_and_read_before_they_write() {
    for (program, value) in [
        ("uint[2] n = 3; n += 1;", 0),
        ("uint[32] n; n -= 1;", (1 << 32) - 1),
        ("int[32] n = 2147483647; n = n + 1;", -(1 << 31)),
        ("int[4] n = -8; n = -n;", -8),
        ("uint[4] n = 7; n *= 7;", 1),
        ("uint[8] n = 200; n = 3 * n - 1000;", 112),
        ("uint[3] n = 5; n *= n;", 1),
        ("int n = 100; uint[2] d; d = 3; n /= d; n %= 10; n <<= d;", 24),
        ("int[4] n = 1; n[3] = 1; n[0:1] = \"10\";", -6),
        ("bit[4] c = \"0011\"; c <<= 1; int n = c;", 6),
        ("bit[3] c = \"011\"; c = c[2:-1:0]; int n = c;", 6),
        ("bit[2] c = \"10\"; int n = int[2](c);", -2),
        ("bit[2] c = \"10\"; int n = uint[2](c) + 2 * int(c[1]);", 4),
        ("bit[2] c; bit[2] d; let both = d ++ c; both[2] = 1; int n = c;", 1),
        ("int n = 1 + 2 * 3 ** 2 - 0x10 + 0b1_1 + 0o10;", 14),
        ("int n = int(-2.7);", -2),
        ("bit[2] c = 2; int n = c & 1 == 0;", 0),
        ("int n; for int k in [1:3] { int local; local += k; n += local; }", 6),
        ("bit[3] c = \"110\"; int n; int k; while (k < 3 && (k == 0 || c[k])) { n += 1; k += 1; }", 3),
    ] {
        assert_eq!(mean(&lower(program), "n"), value.into(), "{program}");
    }
}

#[test]
fn bitwise_operators_keep_every_digit_of_a_literal() {
    for (program, value) in [
        ("int n = ((1 << 70) | 1) >> 69;", 2),
        ("uint[8] a; a = 1; int n = a | 256;", 257),
        ("int[8] a; a = -1; int n = a & 255;", 255),
        ("int[4] a; a = 1; int n = a ^ -32;", -31),
        ("uint[2] a = 1; uint[8] b; b = 7; int n = a | (b + 1);", 9),
        ("bit[2] c = \"01\"; int n = c ^ 4;", 5),
        ("bit[2] c = \"01\"; int n = ~(c ^ 3);", 1),
        ("uint[4] a; a = 7; int n = ~(a & ~1);", 9),
    ] {
        assert_eq!(mean(&lower(program), "n"), value.into(), "{program}");
    }
}

#[test]
fn a_case_aborts_only_where_the_run_reaches_its_error() {
    let start = "qubit[2] q; qubit[2] r; qubit s; h s; uint[1] k = measure s;";
    for (program, ends, flips) in [
        ("def f(qubit a, uint[1] j) { if (j < 1) x r[j + 1]; } f(q[k], k);", ratio(1, 1), ratio(1, 2)),
        ("def f(qubit a, uint[1] j) { if (j > 0) return; x r[j + 1]; } f(q[k], k);", ratio(1, 1), ratio(1, 2)),
        ("def f(qubit a, uint[1] j) { x a; x r[j + 1]; } f(q[k], k);", ratio(1, 2), ratio(3, 2)),
        ("int n; n = 6 / (k + 1) + int(k != 0 && 6 / k > 1);", ratio(1, 1), ratio(0, 1)),
        ("int n; n = 6 / (k + 1) + int(k == 0 && 6 / k > 1);", ratio(1, 2), ratio(0, 1)),
    ] {
        let circuit = lower(&format!("{start} {program}"));
        assert_eq!((terminates(&circuit), uses(&circuit, &["X"])), (ends, flips), "{program}");
    }
}

#[test]
fn a_narrow_counter_ends_a_loop_by_wrapping() {
    assert_eq!(rounds(&lower("uint[3] n = 1; while (n != 0) n += 1;")), 7.into());
    assert_eq!(rounds(&lower("int[32] n = 2147483645; while (n > 0) n += 1;")), 3.into());
}

#[test]
fn a_counter_that_nothing_reads_leaves_the_costs_exact() {
    let circuit = lower("qubit q; bit c; int[32] n; while (!c) { h q; c = measure q; n += 1; }");
    assert_eq!(steps(&circuit), 4.into());
}

#[test]
fn operands_and_angles_may_depend_on_the_run() {
    let ladder = lower("qubit[4] q; x q[0]; int k; while (k < 3) { cx q[k], q[k + 1]; k += 1; } bit c = measure q[3];");
    assert_eq!((mean(&ladder, "c"), steps(&ladder)), (1.into(), 5.into()));
    // The mean of sin²(kπ/6) over k = 0, 1, 2, 3.
    let turn = lower("qubit[2] q; qubit r; h q; bit[2] k = measure q; ry(pi / 3 * uint(k)) r; bit c = measure r;");
    assert_eq!(mean(&turn, "c"), ratio(1, 2));
    let outside = lower("qubit[2] q; qubit[3] r; h q; bit[2] k = measure q; x r[uint(k)];");
    assert_eq!(terminates(&outside), ratio(3, 4));
}

#[test]
fn the_outputs_are_the_declared_ones_or_all_bits() {
    let names = |text| lower(text).outputs.into_iter().map(|output| output.name).collect::<Vec<_>>();
    assert_eq!(names("bit[2] a; bit b; bool f; int n; { bit local; }"), ["a", "b"]);
    assert_eq!(names("bit[2] a; output bit b;"), ["b"]);
}
