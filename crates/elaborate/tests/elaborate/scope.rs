//! Settings, and the text that is read after a file.

use crate::{expectation, module, point, read, source};
use qsym_algebra::Scalar;
use qsym_elaborate::{Options, Scope, Setting};
use qsym_lattice::{Kind, Point, Reg};
use qsym_operator::QueryKind;
use qsym_program::{CostModel, Ket, Program, Register};

#[test]
fn queries_know_their_posts() {
    let scope = module("nat k; qubit c; L: c := H c;").scope;
    let query =
        |text| scope.query(&source(text)).map(|query| (query.kind, query.signed)).map_err(|errors| errors[0].code);
    assert_eq!(query("wp[L](k^2 + inf * [c == 1])"), Ok((QueryKind::Wp, false)));
    assert_eq!(query("ert(X[c] * (1/2)^k)"), Ok((QueryKind::Ert, true)));
    assert_eq!(query("wlp((1/2)^k)"), Ok((QueryKind::Wlp, false)));
    assert_eq!(query("moment(3)"), Ok((QueryKind::Moment(3), false)));
    assert_eq!(query("wp(k * X[c])"), Err("qsym::not_positive"));
    assert_eq!(query("wlp(k)"), Err("qsym::not_positive"));
    assert_eq!(query("ert[M]"), Err("qsym::unknown_name"));
}

#[test]
fn states_have_their_density_matrices() {
    let module = module("int q; qubit c;");
    // ⟨row|ρ|column⟩.
    let entry = |text: &str, row: [i64; 2], column: [i64; 2]| -> Scalar {
        let mixture = module
            .scope
            .state(&source(text))
            .unwrap_or_else(|errors| panic!("{text}: {}", errors[0]))
            .as_mixture()
            .unwrap();
        let terms = mixture.iter().map(|(weight, ket)| {
            let is_at = |values: &[_], at: [i64; 2]| {
                ket.registers.iter().copied().zip(values.to_vec()).collect::<Point>() == point(&module, &at)
            };
            let amplitude = |at| {
                ket.amplitudes.iter().filter(|(values, _)| is_at(values, at)).map(|(_, a)| a.clone()).sum::<Scalar>()
            };
            weight * amplitude(row) * amplitude(column).conj()
        });
        let norm = |ket: &Ket| ket.amplitudes.iter().map(|(_, amplitude)| amplitude.norm_sqr()).sum::<Scalar>();
        let trace: Scalar = mixture.iter().map(|(weight, ket)| weight * norm(ket)).sum();
        terms.sum::<Scalar>() * trace.inv().unwrap()
    };
    assert_eq!(entry("c=1", [0, 1], [0, 1]), Scalar::one());
    assert_eq!(entry("c=|->, q=-2", [-2, 0], [-2, 1]), Scalar::ratio(-1, 2));
    assert_eq!(entry("|3, 0> + 2i|4, 1>", [4, 1], [3, 0]), Scalar::i() * Scalar::ratio(2, 5));
    assert_eq!(entry("|0, 0><0, 0| + 3*proj(|1, +>)", [1, 0], [1, 1]), Scalar::ratio(3, 8));
    assert_eq!(entry("sum(n: 1 <= n <= 3) n * |n, 0><n, 0|", [2, 0], [2, 0]), Scalar::ratio(1, 3));
    for infinite in ["sum(n: n >= 1) 2^(-n) * |n, 0>", "sum(n: n >= 1) 1/n^2 * |n, 0><n, 0|"] {
        assert!(module.scope.state(&source(infinite)).unwrap().as_mixture().is_none());
    }
}

#[test]
fn cost_models_name_gates_and_kinds() {
    let scope = module("qubit c; unitary Coin = H; c := adj(T) c;").scope;
    let model = |text, ignore_case| scope.cost_model(&source(text), ignore_case);
    assert_eq!(model("steps", false).unwrap(), CostModel::steps());
    let named = [("Coin".into(), Scalar::from(2)), ("Tdg".into(), Scalar::one())].into();
    let expected = CostModel { measure: Scalar::ratio(1, 2), named, ..CostModel::default() };
    assert_eq!(model("Tdg=1, Coin=max(1, 2), measure=1/2", false).unwrap(), expected);
    assert_eq!(model("tdg=1,COIN=2,Measure=0.5", true).unwrap(), expected);
    assert!(model("tdg=1", false).is_err());
}

#[test]
fn settings_replace_parameters() {
    let text = "param p in (0, 1); param t in (0, pi); let r = p + cos(t); claim nonsense == 1;";
    let set = |pairs: &[(&str, &str)]| {
        let settings = pairs.iter().map(|(name, value)| (name.to_string(), Setting::Value(source(value)))).collect();
        read(text, &Options { settings, skip_claims: true }).map_err(|errors| errors[0].code)
    };
    let fixed = set(&[("p", "1/3"), ("t", "pi/3")]).unwrap();
    assert_eq!((fixed.scope.number(&source("r")).unwrap(), fixed.program.parameters.len()), (Scalar::ratio(5, 6), 0));
    assert_eq!(set(&[("p", "0.5")]).unwrap().program.parameters[0].name(), "t");
    assert_eq!(set(&[("p", "1")]).unwrap_err(), "qsym::out_of_range");
    assert_eq!(set(&[("t", "3.2")]).unwrap_err(), "qsym::out_of_range");
    assert_eq!(set(&[("q", "1/2")]).unwrap_err(), "qsym::unknown_parameter");
}

#[test]
fn a_narrower_range_settles_signs() {
    let text = "param p in (0, 1); reward(2p - 1);";
    let half = module("").scope.angle(&source("1/2")).unwrap();
    assert!(read(text, &Options::default()).is_err());
    assert!(
        read(text, &Options { settings: vec![("p".into(), Setting::Range(Some(half), None))], ..Options::default() })
            .is_ok()
    );
}

#[test]
fn a_bare_program_has_a_scope() {
    let bit = |id: u32| Register { name: format!("c[{id}]"), reg: Reg { id, kind: Kind::Finite(2) } };
    let mut module = module("");
    module.program = Program { registers: vec![bit(0), bit(1)], ..Program::default() };
    module.scope = Scope::of_program(&module.program);
    assert!(
        expectation(&module, "[c == 2]").finite.equals(&expectation(&module, "[c[0] == 0] * (1 - Z[c[1]])/2").finite)
    );
}

#[test]
fn shadowed_names_are_listed() {
    assert_eq!(Vec::from_iter(module("nat i, j; unitary S = X;").scope.shadowed()), ["S", "i"]);
}
