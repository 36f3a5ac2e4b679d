//! What expressions denote.

use crate::{expectation, module, point, source};
use qsym_algebra::Scalar;

/// A fraction, from the values of x, m and p.
type Formula = fn(i64, i64, i64) -> (i64, i64);

fn power(base: i64, exponent: i64) -> (i64, i64) {
    let magnitude = base.pow(exponent.unsigned_abs() as u32);
    if exponent < 0 { (1, magnitude) } else { (magnitude, 1) }
}

#[test]
fn functions_of_registers_take_their_values() {
    let formulas: &[(&str, Formula)] = &[
        ("2x(m - x)^2 - p", |x, m, p| (2 * x * (m - x).pow(2) - p, 1)),
        ("max(x, m, 1) - min(x, p)", |x, m, p| (x.max(m).max(1) - x.min(p), 1)),
        ("abs(x - 2m) * abs(x)", |x, m, _| ((x - 2 * m).abs() * x.abs(), 1)),
        ("floor(x/3) + ceil((m + p)/2)", |x, m, p| (x.div_euclid(3) + (m + p + 1) / 2, 1)),
        ("(2x + m) % 4 + x % -3", |x, m, _| ((2 * x + m).rem_euclid(4) + x.rem_euclid(3), 1)),
        ("(1/2)^max(x, 0)", |x, _, _| power(2, -x.max(0))),
        ("(-3)^floor(x/2)", |x, _, _| power(-3, x.div_euclid(2))),
        ("4^(x/2)", |x, _, _| power(2, x)),
        ("0^m + x^p", |x, m, p| (i64::from(m == 0) + x.pow(p as u32), 1)),
        ("2^(p*p) / (p + 1)", |_, _, p| (1 << (p * p), p + 1)),
        ("cos(pi*x/2) + sin(pi*m/2)", |x, m, _| {
            ([1, 0, -1, 0][x.rem_euclid(4) as usize] + [0, 1, 0, -1][m as usize % 4], 1)
        }),
        ("[abs(x) < m or not p != 1]", |x, m, p| (i64::from(x.abs() < m || p == 1), 1)),
        ("[x % 2 == m % 3] + [x % 5 != 3]", |x, m, _| {
            (i64::from(x.rem_euclid(2) == m % 3) + i64::from(x.rem_euclid(5) != 3), 1)
        }),
        ("[x/2 > 1/3 and p*p == p]", |x, _, p| (i64::from(x >= 1 && p < 2), 1)),
        ("[0 < x < m] * (1 - x/m)", |x, m, _| if 0 < x && x < m { (m - x, m) } else { (0, 1) }),
        ("(2^m - 2^x)/(2^m - 1) * [0 < x < m]", |x, m, _| {
            if 0 < x && x < m { ((1 << m) - (1 << x), (1 << m) - 1) } else { (0, 1) }
        }),
        ("x/m * |1><1|[p] * [m != 0]", |x, m, p| if m != 0 && p == 1 { (x, m) } else { (0, 1) }),
        ("1/(x^2 + 1) + 1/max(m, 1)", |x, m, _| (m.max(1) + x * x + 1, (x * x + 1) * m.max(1))),
        ("powersum(x^2 - x - 1, m)", |_, m, _| ([2, 1, 3, 4, 7][m as usize], 1)),
        ("powersum((x - 2)^2, m)", |_, m, _| (2 << m, 1)),
        ("sum(k: 1 <= k <= 4) k^2 * [x >= k]", |x, _, _| ((1..=4).filter(|k| x >= *k).map(|k| k * k).sum(), 1)),
        ("sum(k: x - 1 <= k <= x + 1) k^2", |x, _, _| (3 * x * x + 2, 1)),
        ("sum(n: n >= 1) 1/n^2 * |n><n|[x]", |x, _, _| if x >= 1 { (1, x * x) } else { (0, 1) }),
        ("sum(a, b: a < b) (b - a) * |a, b><a, b|[x, m]", |x, m, _| ((m - x).max(0), 1)),
        ("sum(n) n * |2n + 1><2n + 1|[x]", |x, _, _| (if x % 2 == 0 { 0 } else { (x - 1) / 2 }, 1)),
    ];
    let module = module("int x; nat m; qudit[3] p;");
    for (text, formula) in formulas {
        let operator = expectation(&module, text).finite;
        for (x, m, p) in (-4..=4).flat_map(|x| (0..=4).flat_map(move |m| (0..3).map(move |p| (x, m, p)))) {
            let (at, (numerator, denominator)) = (point(&module, &[x, m, p]), formula(x, m, p));
            assert_eq!(operator.entry(&at, &at), Scalar::ratio(numerator, denominator), "{text} at {x}, {m}, {p}");
        }
    }
}

#[test]
fn sums_of_ket_bras_have_their_entries() {
    type Entry = fn(i64, i64) -> i64;
    let cases: &[(&str, std::ops::Range<i64>, &str, Entry)] = &[
        ("int", -4..5, "sum(n) n * |n + 1><n|", |row, column| column * i64::from(row == column + 1)),
        ("nat", 0..7, "sum(n) |n - 2><n|", |row, column| i64::from(row == column - 2)),
        ("nat", 0..7, "adj(sum(n) (n + 1) * |2n><n|)", |row, column| (row + 1) * i64::from(column == 2 * row)),
        ("qudit[5]", 0..5, "sum(n) |n + 2><n|", |row, column| i64::from(row == (column + 2) % 5)),
        ("qudit[5]", 0..5, "sum(n: 0 <= n < 5) |n><n - 1|", |row, column| i64::from(row == (column + 1) % 5)),
        ("int", -4..5, "sum(n: 0 <= n < 3) |0><n|", |row, column| i64::from(row == 0 && (0..3).contains(&column))),
        ("int", -4..5, "sum(n: 0 <= n < 3) |n><4|", |row, column| i64::from(column == 4 && (0..3).contains(&row))),
        ("int", -4..5, "sum(n: n > 0) |-n><n|", |row, column| i64::from(column > 0 && row == -column)),
        ("int", -4..5, "sum(j) proj(|2j> - |2j + 1>)", |row, column| {
            i64::from(row >> 1 == column >> 1) * if row == column { 1 } else { -1 }
        }),
        ("int", -4..5, "I - 2|3><1|", |row, column| i64::from(row == column) - 2 * i64::from((row, column) == (3, 1))),
        ("qudit[3]", 0..3, "[[0, 1, 2], [3, 4, 5], [6, 7, 8]]", |row, column| 3 * row + column),
    ];
    for (kind, values, text, entry) in cases {
        let module = module(&format!("{kind} q;"));
        let operator = expectation(&module, &format!("({text})[q]")).finite;
        for (row, column) in values.clone().flat_map(|row| values.clone().map(move |column| (row, column))) {
            let found = operator.entry(&point(&module, &[row]), &point(&module, &[column]));
            assert_eq!(found, Scalar::from(entry(row, column)), "{text} on {kind} at {row}, {column}");
        }
    }
}

#[test]
fn operators_obey_their_identities() {
    let module =
        module("qubit a, b; int q; let bell = CX * (H ⊗ I) * |00>; let up = q > 0; let Step = sum(n) |n + 1><n|;");
    for (left, right) in [
        ("(H * Z * H)[a]", "X[a]"),
        ("(T^4)[a] * T[a]^2", "Sdg[a]"),
        ("(SX^-2)[a]", "(|0><1| + |1><0|)[a]"),
        ("Ry(pi/2)[a]", "(H * Z)[a]"),
        ("Rx(pi)[a] * Rz(pi)[a]", "i * Y[a]"),
        ("CX[b, a]", "[b == 0] + [b == 1] * X[a]"),
        ("(X ⊗ Z)[a, b]", "X[a] ⊗ Z[b]"),
        ("(I ⊗ |0><1| ⊗ Y)[b, q, a]", "|0><1|[q] * Y[a]"),
        ("ctrl(Step)[a, q]", "|0><0|[a] + sum(n) |1, n + 1><1, n|[a, q]"),
        ("proj(bell)[a, b]", "(1 + X[a]X[b] - Y[a]Y[b] + Z[a]Z[b]) / 4"),
        ("|bell><bell|[a, b]", "proj(|0>[b]|0>[a] + |11>[a, b]) / 2"),
        ("|+, -><10|[a, b]", "H[a] * |0><1|[a] * H[b] * |1><0|[b]"),
        ("q * Step[q]", "Step[q] * (q + 1)"),
        ("adj([up] / q * Step[q])", "[q >= 0] / (q + 1) * Step†[q]"),
        ("Step[q] * ([up] / q)", "[q > 1] / (q - 1) * Step[q]"),
        ("sum(n: n < 0 and n > 0) |n><n|[q]", "0"),
    ] {
        assert!(expectation(&module, left).finite.equals(&expectation(&module, right).finite), "{left}");
    }
}

#[test]
fn numbers_are_exact() {
    let scope = module("").scope;
    let number = |text: &str| scope.number(&source(text)).unwrap_or_else(|errors| panic!("{text}: {}", errors[0]));
    for (text, numerator, denominator) in [
        ("0.25 + 1e-2 + .5", 19, 25),
        ("√2·√3 / sqrt(6)", 1, 1),
        ("2^-2^2", 1, 16),
        ("8^(2/3)", 4, 1),
        ("exp(2*pi*i/3) + e^(-2πi/3)", -1, 1),
        ("cos(pi/8)^2 - sin(pi/8)^2 - 1/sqrt(2)", 0, 1),
        ("sin(2*arccos(3/5))", 24, 25),
        ("tan(arctan(2) + pi/4)", -3, 1),
        ("abs(3 + 4i) + floor(-sqrt(2)) + -7 % 3", 5, 1),
        ("(2*root(x^2 - x - 1, -1) - 1) / sqrt(5)", -1, 1),
        ("root(x^3 - 2, 1)^3", 2, 1),
        ("(-1)^(10^12 + 1)", -1, 1),
    ] {
        assert_eq!(number(text), Scalar::ratio(numerator, denominator), "{text}");
    }
}

#[test]
fn infinity_keeps_its_two_parts() {
    let module = module("int q; qubit c;");
    for (text, finite, infinite) in [
        ("0 * inf", "0", "0"),
        ("(∞·|2><2| ⊗ |1><1| + I ⊗ Z)[q, c]", "Z[c]", "[q == 2 and c == 1]"),
        ("[c == 1] * (8 + inf * [q > 0]) / 2", "4[c == 1]", "[c == 1 and q > 0] / 2"),
        ("inf * (q - 1) * [q > 0]", "0", "(q - 1) * [q > 0]"),
        ("(X + inf * |-><-|)[c]", "X[c]", "(1 - X[c]) / 2"),
        ("sum(n: n < 0) inf * (-n) * |n><n|[q]", "0", "max(-q, 0)"),
        ("1/q + inf * [q == 0]", "[q != 0] / q", "[q == 0]"),
    ] {
        let found = expectation(&module, text);
        assert!(found.finite.equals(&expectation(&module, finite).finite), "{text}");
        assert!(found.infinite.equals(&expectation(&module, infinite).finite), "{text}");
    }
}

#[test]
fn many_qubits_are_not_multiplied_out() {
    let names: Vec<String> = (0..60).map(|k| format!("a{k}")).collect();
    let module = module(&format!("qubit {};", names.join(", ")));
    let ones = point(&module, &[1; 60]);
    let value = |text: String| expectation(&module, &text).finite.entry(&ones, &ones);
    assert_eq!(value(names.join(" + ")), Scalar::from(60));
    assert_eq!(value(format!("[{} == 1]", names.join(" == 1 and "))), Scalar::one());
    assert_eq!(value(format!("Z[{}]", names.join("] * Z["))), Scalar::one());
}
