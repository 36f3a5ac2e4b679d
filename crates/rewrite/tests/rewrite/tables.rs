//! The tables of wp, wlp and ert, against values worked out from the semantics.

use crate::{Setting, are_equal};
use qsym_operator::Expectation;
use qsym_program::CostModel;
use qsym_rewrite::{Table, transform};

fn assert_pre(program: &str, table: Table, post: &str, pre: &str) {
    let setting = Setting::new(program);
    for explain in [false, true] {
        let found = transform(&setting.module.program.body, table, &setting.read(post), &mut |_, _, _| None, explain);
        let found = found.unwrap().expectation;
        assert!(are_equal(&found, &setting.read(pre)), "{program}: {found:?} is not {pre}");
    }
}

#[test]
fn gates_and_preparations() {
    let (free, steps) = (CostModel::default(), CostModel::steps());
    assert_pre("qubit c;", Table::Ert(&steps), "Z[c]", "Z[c]");
    assert_pre("qubit c; c := S c; c := H c;", Table::Wp(&free), "Z[c]", "-Y[c]");
    assert_pre("qubit c; int q; c := |+>; q := q + 1;", Table::Ert(&steps), "q^2 * [c == 1]", "2 + (q + 1)^2/2");
    let long = format!("int q; qubit c; {}", "q := q + 1; c := |0>;".repeat(40));
    assert_pre(&long, Table::Ert(&steps), "q^2", "80 + (q + 40)^2");
}

#[test]
fn a_partial_gate_aborts_outside_its_domain() {
    let (free, steps) = (CostModel::default(), CostModel::steps());
    let program = "nat k; k := k - 1;";
    assert_pre(program, Table::Wp(&free), "k + 1", "k");
    assert_pre(program, Table::Wlp, "0", "[k == 0]");
    assert_pre(program, Table::Ert(&steps), "0", "1 + inf * [k == 0]");
    assert_pre(program, Table::Wp(&steps), "0", "1 + inf * [k == 0]");
    assert_pre(program, Table::Ert(&CostModel { gate: 1.into(), ..free }), "0", "1");
}

#[test]
fn measurements_bind_their_outcome() {
    let rewards = CostModel::rewards();
    assert_pre("int q; measure q as n { reward(n^2); }", Table::Wp(&rewards), "|1><2|[q] + |2><1|[q]", "q^2");
    assert_pre(
        "qudit[3] t; measure t as n { 1: { abort; } else: { reward(n + 1); } }",
        Table::Wp(&rewards),
        "1",
        "(t + 2) * [t != 1]",
    );
    assert_pre(
        "int q; if (q > 0) { skip; }",
        Table::Wp(&rewards),
        "proj(|0> + |1> + |2>)[q]",
        "[q == 0] + proj(|1> + |2>)[q]",
    );
}

#[test]
fn long_and_deep_branches() {
    let steps = CostModel::steps();
    let long = format!("int q; qubit c; if (c == 1) {{ {} }}", "q := q + 1; measure q;".repeat(30));
    assert_pre(&long, Table::Ert(&steps), "q^2", "1 + [c == 0] * q^2 + [c == 1] * (60 + (q + 30)^2)");
    let chain: String = (0..40).map(|value| format!("if (k == {value}) {{ skip; }} else ")).collect();
    assert_pre(&format!("nat k; {chain} {{ skip; }}"), Table::Ert(&steps), "0", "min(k + 1, 40)");
}

#[test]
fn loops_are_asked_for_from_the_last_to_the_first() {
    let setting = Setting::new(
        "nat k; qubit c;\nwhile (k > 0) { while (c == 1) { skip; } }\nc := H c;\nwhile (c == 1) { skip; }",
    );
    let (body, steps) = (&setting.module.program.body, CostModel::steps());
    let mut asked = Vec::new();
    let mut solve = |statement: &qsym_program::Statement, _: &CostModel, post: &Expectation| {
        asked.push((statement.location.line, post.finite.as_scalar()));
        Some(post + &setting.read("10"))
    };
    let found = transform(body, Table::Ert(&steps), &Expectation::zero(), &mut solve, true).unwrap();
    assert_eq!(asked, [(4, Some(0.into())), (2, Some(11.into()))]);
    assert_eq!(found.expectation.finite.as_scalar(), Some(21.into()));
    let steps: Vec<_> = found.steps.iter().map(|step| (step.rule, step.location.line)).collect();
    assert_eq!(steps, [("ert-while", 4), ("ert-apply", 3), ("ert-seq", 3), ("ert-while", 2), ("ert-seq", 2)]);
    assert!(transform(body, Table::Wlp, &Expectation::zero(), &mut |_, _, _| None, false).is_none());
}
