//! Every built-in rule is tested. A table's rules are held against the forward semantics: the runs of a statement,
//! each with the product of the Kraus operators along it.

use super::trial::{Random, test};
use super::{FILES, Rule, Rules, Use, parse};
use crate::op::{Form, Op};
use crate::term::Term;
use crate::value::Value;
use qsym_algebra::Scalar;
use qsym_lattice::{Affine, ExpPoly, Kind, Reg, Region};
use qsym_operator::{Block, Expectation, Operator};
use qsym_program::gates;
use qsym_syntax::Source;
use std::collections::{BTreeMap, BTreeSet};

const A: Reg = Reg { id: 0, kind: Kind::Finite(2) };
const B: Reg = Reg { id: 1, kind: Kind::Finite(2) };
const K: Reg = Reg { id: 2, kind: Kind::Nat };

/// The Kraus operators of the runs that end, what all runs pay, and the probability of aborting.
#[derive(Clone, Default)]
struct Runs {
    ends: Vec<Operator>,
    paid: Expectation,
    aborted: Operator,
}

fn pulled_back(operators: &[Operator], x: &Expectation) -> Expectation {
    Expectation::sum(operators.iter().map(|k| x.map(|part| &(&k.adjoint() * part) * k)))
}

impl Runs {
    fn of(ends: Vec<Operator>) -> Self {
        Self { ends, ..Self::default() }
    }

    fn paying(amount: Expectation) -> Self {
        Self { paid: amount, ..Self::of(vec![Operator::identity()]) }
    }

    fn then(&self, next: &Self) -> Self {
        Self {
            ends: self.ends.iter().flat_map(|first| next.ends.iter().map(move |second| second * first)).collect(),
            paid: &self.paid + &pulled_back(&self.ends, &next.paid),
            aborted: &self.aborted + &pulled_back(&self.ends, &next.aborted.clone().into()).finite,
        }
    }

    fn or(&self, other: &Self) -> Self {
        let ends = [&self.ends[..], &other.ends].concat();
        Self { ends, paid: &self.paid + &other.paid, aborted: &self.aborted + &other.aborted }
    }

    fn value(&self, table: Form, post: &Expectation) -> Expectation {
        let extra = if table == Form::Wlp { self.aborted.clone().into() } else { self.paid.clone() };
        &pulled_back(&self.ends, post) + &extra
    }
}

#[derive(Clone)]
enum Meaning {
    Operator(Expectation),
    Runs(Runs),
}

fn gate(name: &str, sites: &[Reg]) -> Operator {
    Block::from_matrix(sites, gates::gate(name).unwrap()).into()
}

fn ket_bra(reg: Reg, row: i64, column: i64) -> Operator {
    Operator::ket_bra(reg, &Affine::constant(row.into()), &Affine::constant(column.into()))
}

fn channel(random: &mut Random) -> Runs {
    let choices = [
        vec![gate("H", &[A])],
        vec![gate("S", &[A])],
        vec![gate("CX", &[A, B])],
        vec![ket_bra(A, 0, 0), ket_bra(A, 0, 1)],
        vec![ket_bra(B, 1, 1)],
        vec![&ket_bra(K, 0, 1) + &ket_bra(K, 1, 2)],
    ];
    Runs::of(random.pick(&choices).clone())
}

fn statement(random: &mut Random) -> Runs {
    let aborting = Runs { aborted: ket_bra(A, 1, 1), ..Runs::of(vec![ket_bra(A, 0, 0)]) };
    let paying = Runs::paying(Operator::scalar(3.into()).into());
    let middle = random.pick(&[aborting, paying, Runs::paying(Expectation::zero())]).clone();
    channel(random).then(&middle).then(&channel(random))
}

/// By the first letter of the variable's name.
fn instance(name: &str, random: &mut Random) -> Meaning {
    let counter = Operator::diagonal(&Region::all(), &ExpPoly::var(K));
    let posts = [
        (&gate("X", &[A]) + &Operator::identity()).into(),
        (&(&gate("Y", &[A]) * &gate("Z", &[B])) + &counter).into(),
        Expectation { finite: counter, infinite: ket_bra(B, 1, 1) },
    ];
    match name {
        "?B" => Meaning::Operator(random.pick(&posts).clone()),
        "?c" | "?r" => Meaning::Operator(Operator::scalar(Scalar::ratio(*random.pick(&[0, 2, 3]), 2)).into()),
        "?K" => Meaning::Runs(channel(random)),
        _ => Meaning::Runs(statement(random)),
    }
}

/// A loop's runs are those of a statement like any other, and its fixed point is their value.
fn meaning(term: &Term, table: Form, variables: &BTreeMap<&str, Meaning>) -> Meaning {
    use Meaning::{Operator as Post, Runs as Of};
    let args: Vec<Meaning> = term.args().iter().map(|arg| meaning(arg, table, variables)).collect();
    let form = match term.op() {
        Op::Variable(name) => return variables[&**name].clone(),
        Op::Form(form) => *form,
        op => {
            let value =
                |arg: &Meaning| if let Post(own) = arg { Value::from(own.clone()) } else { panic!("no operator") };
            let values: Vec<Value> = args.iter().map(value).collect();
            return Post(Value::of(op, &values.iter().collect::<Vec<_>>()).unwrap().expectation().unwrap().clone());
        }
    };
    match (form, &args[..]) {
        (Form::Wp | Form::Wlp | Form::Ert, [Of(runs), Post(post)]) => Post(runs.value(form, post)),
        (Form::Fixpoint, [Of(runs), Post(post)]) => Post(runs.value(table, post)),
        (Form::Dual, [Of(runs), Post(post)]) => Post(pulled_back(&runs.ends, post)),
        (Form::Skip, []) => Of(Runs::paying(Expectation::zero())),
        (Form::Abort, []) => Of(Runs { aborted: Operator::identity(), ..Runs::default() }),
        (Form::Reward, [Post(amount)]) => Of(Runs::paying(amount.clone())),
        (Form::Init | Form::Apply | Form::Measure | Form::While, [Of(runs)]) => Of(runs.clone()),
        (Form::Seq | Form::Case, [Of(first), Of(second)]) => Of(first.then(second)),
        (Form::Either, [Of(first), Of(second)]) => Of(first.or(second)),
        (Form::Step, [Post(price), Of(runs)]) if *term.args()[1].op() == Op::Form(Form::Abort) => {
            Of(Runs { paid: Expectation::infinity(price.finite.clone()), ..runs.clone() })
        }
        (Form::Step, [Post(price), Of(runs)]) => Of(Runs::paying(price.clone()).then(runs)),
        _ => panic!("{form:?} has the wrong arguments"),
    }
}

fn agrees_with_the_runs(rule: &Rule) -> bool {
    let Op::Form(table) = *rule.left.op() else { panic!("{} is no rule of a table", rule.name) };
    let mut random = Random(7);
    (0..12).all(|_| {
        let names =
            rule.left.walk().filter_map(|part| if let Op::Variable(name) = part.op() { Some(&**name) } else { None });
        let variables = names.map(|name| (name, instance(name, &mut random))).collect();
        match [&rule.left, &rule.right].map(|side| meaning(side, table, &variables)) {
            [Meaning::Operator(left), Meaning::Operator(right)] => Value::from(left).equals(&right.into()),
            _ => false,
        }
    })
}

#[test]
fn every_rule_of_the_tables_agrees_with_the_runs() {
    for rule in FILES.iter().filter(|file| file.purpose == Use::Table).flat_map(|file| file.rules()) {
        assert!(agrees_with_the_runs(rule), "{}", rule.name);
    }
}

#[test]
fn an_unsound_table_is_caught() {
    let text = "a: wp(seq(?S, ?T), ?B) => wp(?T, wp(?S, ?B))\n\
                b: wlp(abort, ?B) => 0\n\
                c: ert(step(?c, apply(?K)), ?B) => dual(?K, ?B)\n\
                d: wp(case(?K, ?S), ?B) => wp(?S, dual(?K, ?B))";
    for rule in parse::rules(&Source::new("", text), true).unwrap() {
        assert!(!agrees_with_the_runs(&rule), "{}", rule.law);
    }
}

#[test]
fn every_law_agrees_with_the_normal_form() {
    let laws = FILES.iter().filter(|file| file.purpose != Use::Table).flat_map(|file| file.rules());
    let failures: Vec<String> =
        laws.filter_map(|rule| test(rule).err()).map(|e| format!("{e}: {:?}", e.help)).collect();
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn every_file_is_built_in_and_names_are_unique() {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/rules")).unwrap();
    let files: BTreeSet<String> = files.map(|file| file.unwrap().file_name().into_string().unwrap()).collect();
    assert_eq!(files, FILES.iter().map(|file| file.name.to_owned()).collect());
    let names: Vec<&str> = FILES.iter().flat_map(|file| file.rules()).map(|rule| rule.name.as_str()).collect();
    assert_eq!(names.len(), names.iter().collect::<BTreeSet<_>>().len());
}

fn refusal(text: &str) -> (&'static str, String) {
    let source = Source::new("own.rules", text);
    let error = Rules::load(&source).expect_err(text).swap_remove(0);
    (error.code, source.slice(error.span).to_owned())
}

#[test]
fn unsound_rules_are_caught() {
    for text in [
        "swap: ?A * ?B => ?B * ?A",
        "onto: ?U * adj(?U) => I if isometry(?U)",
        "order: adj(?A * ?B) => adj(?A) * adj(?B)",
        "sign: H * Y * H => Y",
        "cancel: ?A + ?B + inf * ?A => ?B",
        "overlap: [?p] + [?q] => [?p or ?q]",
        "qubit-only: |0><0|[?c] + |1><1|[?c] => I",
        "step: [?a >= ?b] => [?a + 1 > ?b]",
        "slope: ?f * [?a > ?b] => normal(?f / (?a - ?b)) * max(?a - ?b + 1, 0) if number(?f / (?a - ?b))",
    ] {
        assert_eq!(refusal(text), ("qsym::unsound_rule", text.to_owned()));
    }
}

#[test]
fn a_rule_that_never_applies_is_refused() {
    assert_eq!(refusal("never: ?A + 1 => ?A if equal(?A, ?A + 1) and number(?A)").0, "qsym::untested_rule");
    assert_eq!(refusal("misfit: CX[?a] => I").0, "qsym::untested_rule");
}

#[test]
fn errors_point_at_their_cause() {
    for (text, cause) in [
        ("# a comment\n\n?A + ?A => 2*?A", "?A + ?A => 2*?A"),
        ("a b: ?A + ?A => 2*?A", "a b"),
        ("x: ?A + ?A => 2*?B", "2*?B"),
        ("x: ?A => ?A + 0", "?A"),
        ("x: ?A + ?A => 2*?A if small(?A)", "small(?A)"),
        ("x: ?A + q => q + ?A", "q"),
        ("x: ?A + * ?A => ?A", "*"),
        ("x: ?A[?c] * I => ?A[?c]", "?A[?c]"),
        ("adjoint-twice: ?A + ?A => 2*?A", "adjoint-twice: ?A + ?A => 2*?A"),
    ] {
        assert_eq!(refusal(text).1, cause, "{text}");
    }
}
