//! The command's contract: exit statuses, JSON, cases of parameters, limits and streams.
//!
//! Expected values are derived in the comments.

use crate::{Output, command, qsym};
use libtest_mimic::Trial;
use serde_json::{Value as Json, json};

const COIN: &str = "qubit c; while (c == 1) { c := H c; }";
const BIASED_WALK: &str = "param p in (0, 1); nat q; qubit c;
    while (q > 0) { c := sqrt(p)*|0> + sqrt(1 - p)*|1>; if (c == 0) { q := q - 1; } else { q := q + 1; } }";
const ROTATION: &str = "param t in (-1, 1); qubit c; while (c == 1) { c := Ry(t) c; }";

macro_rules! trials {
    ($($test:ident),* $(,)?) => {
        vec![$(Trial::test(concat!("command::", stringify!($test)), || { $test(); Ok(()) })),*]
    };
}

pub fn trials() -> Vec<Trial> {
    trials![
        bad_flags_are_json_errors,
        a_closed_pipe_is_no_failure,
        ascii_output_is_ascii,
        a_witness_pastes_into_at,
        a_drift_splits_the_range,
        cancelling_hides_no_exceptional_value,
        a_failing_parameter_value_is_given,
        several_parameters_state_their_condition,
        a_formula_is_not_claimed_where_it_is_undefined,
        moments_give_deviation_and_tail,
        every_kind_of_query_has_a_value_without_a_closed_form,
        a_timeout_leaves_true_bounds,
        an_initialised_large_loop_is_exact,
        a_large_operator_is_summarised,
        a_simulation_agrees_with_the_closed_form,
        examples_and_completions_print,
        the_ruin_is_classified_for_every_bias,
        a_step_beyond_machine_words_is_no_crash,
        no_invariant_names_an_outcome,
        a_derivation_shows_the_recurrence_of_a_counter,
        a_finite_runtime_settles_the_probability_of_ending,
        nested_outcomes_have_names_of_their_own,
        latex_keeps_a_divisor_on_its_side_of_an_operator,
    ]
}

/// The words are split as a shell would.
fn run(line: &str, program: &str) -> Output {
    qsym(&shlex::split(line).unwrap(), program)
}

fn reply(line: &str, program: &str, status: i32) -> Json {
    let output = run(&format!("{line} --json"), program);
    assert_eq!(output.status, status, "{}", output.text());
    output.json()
}

fn encloses(value: &Json, expected: f64, width: f64) -> bool {
    let [lower, upper] = ["lower", "upper"].map(|end| value[end].as_f64().unwrap_or(f64::INFINITY));
    lower <= expected + 1e-12 && expected <= upper + 1e-12 && upper - lower <= width
}

/// Each case's condition, with one of its fields.
fn cases<'a>(object: &'a Json, field: &str) -> Vec<(&'a str, &'a str)> {
    let cases = object["cases"].as_array().unwrap_or_else(|| panic!("no cases in {object}"));
    cases.iter().map(|case| (case["when"].as_str().unwrap(), case[field].as_str().unwrap())).collect()
}

fn bad_flags_are_json_errors() {
    let lines = [
        "derive - --of 'ert[Nowhere]'",
        "derive - --at '|2>'",
        "derive - --at '0*|1>'",
        "derive - --cost Q=1",
        "derive - --set p=1",
        "derive - --set p",
        "derive - --timeout soon",
        "derive - --tail 3",
        "derive - --at c=1 --tail -3",
        "derive - --no-such-flag",
        "derive - --plot plot.svg --along x",
        "run - --steps many",
        "derive no/such/file.qr",
        "examples no_such_example",
    ];
    for line in lines {
        assert!(reply(line, COIN, 2)["error"]["code"].as_str().unwrap().starts_with("qsym::"), "{line}");
    }
    reply("derive - --set p=2", BIASED_WALK, 2);
    reply("run -", BIASED_WALK, 2);
}

fn a_closed_pipe_is_no_failure() {
    let mut child = command(&["run", "corpus/walks/no_drift.qr", "--at", "q=1", "--steps", "900"]).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(0), 0));
}

fn ascii_output_is_ascii() {
    let lines = [
        "derive corpus/walks/one_sided_walk.qr --explain=rules",
        "derive corpus/paper/figure_1.qr --explain",
        "check corpus/proofs/paper_figure_1.qr --explain",
        "run corpus/finite/nested_finite.qr --at a=1",
        "derive corpus/errors/not_onto.qr",
    ];
    for line in lines {
        for style in ["--ascii", "--latex"].into_iter().filter(|style| *style == "--ascii" || !line.contains("errors"))
        {
            let text = run(&format!("{line} {style}"), "").text();
            assert!(text.is_ascii() && !text.contains('\x1b') && text.len() > 100, "{text}");
        }
    }
}

fn a_witness_pastes_into_at() {
    // The runtime is 1 from |0⟩ and 5 from |1⟩, so only a superposition or |1⟩ refutes this.
    let witness = &reply("check -", &format!("{COIN} claim ert <= 5 + X[c];"), 1)["claims"][0]["witness"];
    let values = reply(&format!("derive - --of ert --at '{}'", witness["at"].as_str().unwrap()), COIN, 0);
    assert_eq!(values["results"][0]["values"][0]["exact"], witness["left_exact"]);
    assert!(witness["left"].as_f64() > witness["right"].as_f64());
}

fn a_drift_splits_the_range() {
    let results = &reply("derive - --at q=1", BIASED_WALK, 0)["results"];
    assert!(results[0].get("expectation").is_none() && results[1].get("expectation").is_none());
    let runtime = cases(&results[0]["values"][0], "exact");
    assert_eq!((runtime.len(), runtime[0], runtime[1].0), (2, ("p <= 1/2", "inf"), "p > 1/2"));
    let ends = cases(&results[1], "expectation");
    assert_eq!((ends.len(), ends[0].0, ends[1]), (2, "p < 1/2", ("p >= 1/2", "1")));
    // The gambler's ruin: (p/(1 − p))^q below one half, and 1 + 4q/(2p − 1) steps above.
    for (range, claim) in [
        ("(0, 1/2)", format!("terminates == (p/(1 - p))^q; claim terminates == {}", ends[0].1)),
        ("(1/2, 1)", format!("ert == 1 + 4*q/(2*p - 1); claim ert == {}", cases(&results[0], "expectation")[1].1)),
    ] {
        reply("check -", &format!("{} claim {claim};", BIASED_WALK.replace("(0, 1)", range)), 0);
    }
}

fn cancelling_hides_no_exceptional_value() {
    let report = reply("derive - --at c=1", ROTATION, 0);
    assert_eq!(cases(&report["results"][1]["values"][0], "exact"), [("t != 0", "1"), ("t == 0", "0")]);
    assert_eq!((&report["ast"], &report["past"]), (&json!(false), &json!(false)));
}

fn a_failing_parameter_value_is_given() {
    let witness = &reply("check -", &format!("{ROTATION} claim terminates == 1;"), 1)["claims"][0]["witness"];
    assert_eq!((&witness["set"], &witness["at"]), (&json!({"t": "0"}), &json!("|1>")));
    let claims = "claim terminates <= 1; claim terminates >= (1/2)^q;";
    let claims = &reply("check -", &format!("{BIASED_WALK} {claims}"), 1)["claims"];
    assert_eq!((&claims[0]["verdict"], &claims[1]["verdict"]), (&json!("proved"), &json!("refuted")));
    // p/(1 − p) < 1/2 exactly below one third.
    let (above, below) = claims[1]["witness"]["set"]["p"].as_str().unwrap().split_once('/').unwrap();
    assert!(3 * above.parse::<u32>().unwrap() < below.parse().unwrap());
}

fn several_parameters_state_their_condition() {
    // The loop never ends where the two rotations cancel.
    let program = "param s in (0, 1); param t in (0, 1); qubit c; while (c == 1) { c := Ry(s) c; c := Ry(-t) c; }";
    let result = &reply("derive - --of terminates", program, 0)["results"][0];
    assert!(result.get("expectation").is_none() && cases(result, "expectation")[0].0.ends_with("!= 0"), "{result}");
    assert_ne!(run("check -", &format!("{program} claim terminates == 1;")).status, 0);
}

fn a_formula_is_not_claimed_where_it_is_undefined() {
    let claims = "claim 0 <= 1/(2*p - 1)^2; claim p <= 1;";
    let output = run("check - --json", &format!("param p in (0, 1); qubit c; {claims}"));
    assert!(output.status == 2 || output.json()["claims"][0]["verdict"] == "unknown", "{}", output.text());
}

fn moments_give_deviation_and_tail() {
    // From |1⟩ the runtime is 1 + 2N for a geometric N of mean 2 and variance 2. Cantelli gives 8/(8 + 4²) at 9.
    let spread = &reply("derive - --of 'moment(2)' --at c=1 --tail 9", COIN, 0)["spread"][0];
    assert_eq!((&spread["variance"]["exact"], &spread["tail"]["bound"]), (&json!("8"), &json!("1/3")));
    assert!(encloses(&spread["deviation"], 8f64.sqrt(), 1e-12));
}

fn every_kind_of_query_has_a_value_without_a_closed_form() {
    // From n = 1 the counter passes m = 5 in three rounds. Each aborts on 1, so the run ends with c = 0.
    let program = "nat n, m; qubit c; while (0 < n < m) { c := |+>; if (c == 1) { abort; } n := 2*n; }";
    let queries = "--of terminates --of 'wlp(0)' --of 'wp(-Z[c])'";
    let results = &reply(&format!("derive - {queries} --at 'n=1, m=5' --timeout 0"), program, 3)["results"];
    for (index, expected) in ["1/8", "7/8", "-1/8"].into_iter().enumerate() {
        assert_eq!(
            (&results[index]["status"], &results[index]["values"][0]["exact"]),
            (&json!("bounds"), &json!(expected))
        );
    }
}

fn a_timeout_leaves_true_bounds() {
    let result = &reply("derive corpus/walks/one_sided_walk.qr --of ert --at q=3 --timeout 1e-9", "", 3)["results"][0];
    assert_eq!(result["status"], "bounds");
    assert!(encloses(&result["values"][0], 20.0, f64::INFINITY), "{result}");
}

fn an_initialised_large_loop_is_exact() {
    // 20 initialisations, then rounds of a test and 20 gates until a fair coin shows 0, and the last test.
    let each = |statement: &dyn Fn(usize) -> String| (0..20).map(statement).collect::<String>();
    let copies = each(&|k| if k == 0 { "q0 := H q0;".into() } else { format!("q0 q{k} := CX q0 q{k};") });
    let program = format!("{} while (q0 == 1) {{ {copies} }}", each(&|k| format!("qubit q{k}; q{k} := 1;")));
    let report = reply("derive -", &program, 0);
    assert_eq!((&report["results"][0]["expectation"], &report["past"]), (&json!("63"), &json!(true)));
}

fn a_large_operator_is_summarised() {
    let program = "qudit[9] p; qubit c;
        unitary Shift(qudit[9], qubit) { |x, 0> -> |x - 1, 0>; |x, 1> -> |x + 1, 1>; }
        while (p != 0) { c := H c; p c := Shift p c; }";
    // The least runtime is the one test at p = 0.
    assert!(run("derive - --of ert", program).stdout.contains("an operator on p, c, with values from about 1 to"));
    assert!(!run("derive - --of ert --full", program).stdout.contains("an operator on"));
}

fn a_simulation_agrees_with_the_closed_form() {
    let run = reply("run corpus/walks/one_sided_walk.qr --at q=3", "", 0);
    assert_eq!(run["stopped"], "settled");
    assert!((run["runtime"].as_f64().unwrap() - 20.0).abs() < 1e-8);
    // A test, a gate and a second test: half of the runs have ended.
    let cut = reply("run - --at c=1 --steps 3", COIN, 0);
    assert!(cut["stopped"] == "steps" && (cut["terminated"].as_f64().unwrap() - 0.5).abs() < 1e-12);
}

fn examples_and_completions_print() {
    let text = run("examples figure_1", "").stdout;
    assert_eq!(text, std::fs::read_to_string(crate::root().join("corpus/paper/figure_1.qr")).unwrap());
    let examples = reply("examples", "", 0);
    let undescribed = examples["examples"].as_array().unwrap().iter().find(|example| example["description"] == "");
    assert_eq!(undescribed, None, "a program of the corpus opens with a comment");
    assert!(run("completions bash", "").stdout.contains("--timeout"));
}

fn a_derivation_shows_the_recurrence_of_a_counter() {
    // Down by one with probability 1/3, and otherwise by two.
    let program = "nat k; qubit c;
        while (k > 1) { c := (|0> + sqrt(2)*|1>)/sqrt(3); if (c == 0) { k := k - 1; } else { k := k - 2; } }";
    let text = run("derive - --of ert --explain", program).stdout;
    assert!(text.contains("X(k) = C(k) + 2/3·[k ≥ 2]·X(k − 2) + 1/3·[k ≥ 2]·X(k − 1)"), "{text}");
    // On 0 the walker steps left and on 1 it stays, within one Kraus operator.
    let text = run("derive corpus/tutorial/walk.qr --of ert --explain", "").stdout;
    assert!(["X(u, v) = C(u, v)", ": q → q − 1\n", ": q → q\n"].iter().all(|part| text.contains(part)), "{text}");
}

fn a_finite_runtime_settles_the_probability_of_ending() {
    let text = run("derive corpus/tutorial/walk.qr --of ert --of terminates --explain", "").stdout;
    assert!(text.contains("terminates = [q ≥ 0]\n") && text.contains("Rule `settled`"), "{text}");
}

fn nested_outcomes_have_names_of_their_own() {
    let program = "nat a, b; measure a as n { measure b as m { reward(n + 2*m); } }";
    let text = run("derive - --of 'wp(0)' --explain", program).stdout;
    assert!(text.contains("// outcome1 + 2·outcome2\n"), "{text}");
}

fn latex_keeps_a_divisor_on_its_side_of_an_operator() {
    let text = run("rewrite '(|0><1| + |1><2| + |2><5|)[k] / (k^2 + 1)' --explain --latex", "").stdout;
    assert!(text.lines().next().is_some_and(|first| first.contains(")_{k} / (k^{2} + 1)")), "{text}");
}

fn the_ruin_is_classified_for_every_bias() {
    // Between two barriers it ends surely, but the time grows without bound with their distance.
    let object = reply("derive corpus/parameters/ruin.qr --timeout 0", "", 0);
    assert_eq!((&object["ast"], &object["past"]), (&json!(true), &json!(false)));
}

fn a_step_beyond_machine_words_is_no_crash() {
    for (down, up) in [("2^63 - 1", "1"), ("2^63", "2^63 - 1"), ("10^30 + 1", "10^12")] {
        let program = format!(
            "int q; qubit c; while (q > 0) {{ c := |+>; if (c == 0) {{ q := q - ({down}); }} else {{ q := q + ({up}); }} }}"
        );
        assert_eq!(run("derive - --of ert --timeout 1", &program).status, 3);
    }
}

fn no_invariant_names_an_outcome() {
    let program = "nat n, m; qubit c; measure c as j { while (0 < n < m) { n := 2*n; reward(j + 1); } }";
    let object = reply("derive - --of 'wp(0)'", program, 3);
    assert!(!object.to_string().contains("outcome"), "{object}");
}
