//! Simplifying an expression keeps its meaning, with the built-in rules and with those of a user.

use crate::{DECLARATIONS, Setting, are_equal};
use qsym_rewrite::{Rules, Style, print};
use qsym_syntax::{Expr, Source, parse_expression};

impl Setting {
    /// The result, and the rules on the way to it.
    fn simplify(&self, text: &str) -> (String, Vec<String>) {
        let evaluate = |expr: &Expr| self.module.scope.expectation(&Source::new("", &print(expr, Style::Ascii))).ok();
        let expr = parse_expression(&Source::new("", text)).unwrap();
        let simplified = self.writer.simplify(&expr, &evaluate).unwrap();
        if let Some(value) = evaluate(&expr) {
            for step in &simplified.steps {
                assert!(are_equal(&self.read(&print(&step.term, Style::Unicode)), &value), "{text}: {}", step.rule);
            }
        }
        (print(&simplified.result, Style::Unicode), simplified.steps.into_iter().map(|step| step.rule).collect())
    }

    fn with_rules(self, text: &str) -> Self {
        Self { writer: self.writer.with_rules(Rules::load(&Source::new("own.rules", text)).unwrap()), ..self }
    }
}

#[test]
fn steps_name_their_rules() {
    let setting = Setting::new(&format!("{DECLARATIONS} let U = sum(n) |2*n><n|[q];"));
    for (text, result, rules) in [
        ("adj(H[c]) * Z[c] * H[c]", "X[c]", &["adjoint-hermitian", "hadamard-z"][..]),
        ("adj(U) * U", "1", &["isometry-cancel"]),
        ("U * adj(U)", "U·U†", &[]),
        ("(T * T * T * T)[a]", "Z[a]", &["square-t", "square-t", "square-s"]),
        ("q * [q > 0]", "max(q, 0)", &["above"]),
        ("[q > 0] * q + [q <= 0] * q", "q", &["factor-right", "projector-complete"]),
        ("q * [q >= 0] + inf * [q < 0]", "q + ∞·[q < 0]", &["infinity-hides"]),
        ("(Rx(pi/3) * Rx(2*pi/3))[a]", "−i·X[a]", &["normal-form"]),
    ] {
        assert_eq!(
            setting.simplify(text),
            (result.to_owned(), rules.iter().map(|rule| rule.to_string()).collect()),
            "{text}"
        );
    }
}

#[test]
fn an_operator_that_names_no_registers_gets_none() {
    let setting = Setting::new("qubit a, b;");
    for (text, result) in [("H * X * H", "Z"), ("X * |0><0| * X", "|1⟩⟨1|"), ("(I ⊗ H) * CZ * (I ⊗ H)", "CX")] {
        assert_eq!(setting.simplify(text).0, result);
    }
}

#[test]
fn a_users_rule_changes_how_a_result_is_written() {
    let setting = Setting::new(DECLARATIONS).with_rules("as-ket: [?c == 1] => |1><1|[?c]");
    let written = print(&setting.writer.expectation(&setting.read("1 + 6*[c == 1]")), Style::Unicode);
    assert_eq!(written, "1 + 6·|1⟩⟨1|[c]");
}

#[test]
fn a_false_rule_that_passes_its_test_changes_no_value() {
    // No sample reaches 1000, so the test meets only ?A = 0.
    let rule = "large: ?c * ?A => 0 if number(?c) and equal([?c > 999] * ?A, ?A)";
    let setting = Setting::new(DECLARATIONS).with_rules(rule);
    assert_eq!(setting.simplify("1000 * q").0, "1000q");
    assert_eq!(print(&setting.writer.expectation(&setting.read("1000 * q")), Style::Unicode), "1000q");
}

#[test]
fn a_divisor_does_not_pass_an_operator_that_moves_its_register() {
    let setting = Setting::new("nat k; let U = sum(n: n >= 0) |n + 1><n|[k];");
    for text in
        ["(1/(k + 1)) * U", "U * (1/(k + 1)) * U", "(U + 2*U*U) * adj(U + 2*U*U) / (k + 1)", "(1/(k + 1)) * |1><0|[k]"]
    {
        assert!(are_equal(&setting.read(&setting.simplify(text).0), &setting.read(text)), "{text}");
    }
}

#[test]
fn a_factor_of_infinity_that_may_be_zero_is_kept() {
    let setting = Setting::new("qubit c; param p in (-1, 1);");
    assert!(setting.simplify("inf * p^2 * [c == 1]").0.contains("p²"));
}
