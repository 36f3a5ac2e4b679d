//! Results are written briefly, and read back as the same operator.

use crate::{DECLARATIONS, Setting, are_equal};
use qsym_algebra::{Matrix, Scalar};
use qsym_lattice::{Affine, Constraint, ExpPoly, Reg, Region};
use qsym_operator::{Block, Expectation, Operator};
use qsym_rewrite::{Style, print};
use qsym_syntax::{Source, parse_expression};

impl Setting {
    /// In Unicode, once both kinds of text have read back.
    fn write(&self, value: &Expectation) -> String {
        let expr = self.writer.expectation(value);
        let [ascii, unicode] = [Style::Ascii, Style::Unicode].map(|style| print(&expr, style));
        assert!(ascii.is_ascii(), "{ascii}");
        for text in [&ascii, &unicode] {
            assert!(are_equal(&self.read(text), value), "{text} is not {value:?}");
        }
        unicode
    }

    fn assert_written(&self, cases: &[(&str, &str)]) {
        let written = cases.iter().map(|(text, expected)| (*text, self.write(&self.read(text)), *expected));
        let wrong: Vec<_> = written.filter(|(_, text, expected)| text != expected).collect();
        assert!(wrong.is_empty(), "{wrong:#?}");
    }

    /// Each text is the way to write its own value.
    fn assert_kept(&self, texts: &[&str]) {
        self.assert_written(&texts.iter().map(|text| (*text, *text)).collect::<Vec<_>>());
    }
}

#[test]
fn functions_are_factored_where_that_is_shorter() {
    Setting::new(DECLARATIONS).assert_kept(&[
        "0",
        "∞",
        "2k + 1",
        "x² + 6x + 1",
        "(2k + 1)²",
        "k(k + 1)/2",
        "1 + 4x(m − x)·[0 < x < m]",
        "(m − x)/m·[0 < x < m]",
        "(2 + (−1/2)^q)/3·[q ≥ 0]",
        "((√5 − 1)/2)^k",
        "(1/2)^(x − y)",
        "(2p − 1)²",
        "(1/2)^k·cos(2π·k/5)",
        "powersum(x³ + x² + x − 1, k)",
    ]);
}

#[test]
fn cases_share_what_they_have_in_common() {
    Setting::new(DECLARATIONS).assert_kept(&[
        "1 + 6·[c = 1]",
        "1 + 9·max(y − x, 0)",
        "1 + 12·max(q, 0)",
        "1 + 3·abs(q)",
        "max(x, y)²",
        "(1/2)^max(q, 0)",
        "2 + 2·max(x, 0) + 3·max(y, 0)",
        "[q ≠ 0]",
        "[q % 3 ≠ 0]",
        "[q < 0 or q % 2 = 1]",
        "[a = b]",
        "[a = 1 or b = 1]",
        "3·[a = 1] + 5·[b = 1]",
        "4w(11 − w)",
        "q % 7",
        "abs(x − y)",
        "1 − 2·floor((x − y)/3)·[x < y]",
        "1 + q(q + 7)·[q > 0]",
        "1 + 2·floor((k + 4)/5)",
    ]);
}

#[test]
fn infinity_hides_what_is_under_it() {
    Setting::new(DECLARATIONS).assert_written(&[
        ("(2*q + 1)*[q >= 0] + inf*[q < 0]", "2q + 1 + ∞·[q < 0]"),
        ("[q <= 0] + inf*q*[q > 0]", "1 + ∞·[q > 0]"),
        ("[c == 0]*(2*k + 2) + [c == 1]*(8 + inf*[k > 0])", "2k + 2 + 6·[c = 1] + ∞·[k > 0 and c = 1]"),
        ("3*proj(|+>)[d] + inf*proj(|->)[d]", "3·proj(|+⟩)[d] + ∞·proj(|−⟩)[d]"),
        ("k + inf", "∞"),
    ]);
}

#[test]
fn blocks_take_their_shortest_form() {
    Setting::new(DECLARATIONS).assert_kept(&[
        "(4·Y[d] − 3·X[d])/5",
        "X[a]·Z[b]·X[c]·Y[d]",
        "1 + [a = 1]·(36 + 18√2 − 3·X[b])",
        "1 − [q > 0]·proj(|1⟩ − |2⟩)[t]/2",
        "[[1, 2, 3], [2, 5, 7], [3, 7, 4]][t]/9",
        "|0⟩⟨1|[a]",
        "cos(2π·k/5)·X[a] − sin(2π·k/5)·Z[a]",
    ]);
}

#[test]
fn phases_on_residue_classes_are_paired_up() {
    let phases = "i^k * ([k % 2 == 0] * X[a] + [k % 2 == 1] * i * Y[a])";
    Setting::new(DECLARATIONS).assert_written(&[(phases, "(−i)^k·|1⟩⟨0|[a] + i^k·|0⟩⟨1|[a]")]);
}

#[test]
fn bands_are_sums_of_ket_bras() {
    Setting::new(DECLARATIONS).assert_kept(&[
        "∑(n: n > 0) 3n·(|n, 0⟩⟨n + 1, 1| + |n + 1, 1⟩⟨n, 0|)[q, c]",
        "∑(n) |2n⟩⟨n|[q]",
        "∑(n) |n⟩⟨n + 1|[q] + ∑(n: n ≥ 0) |2n⟩⟨n|[k]",
        "(|1⟩⟨2| + |2⟩⟨1|)[q]",
    ]);
}

#[test]
fn shadowed_names_are_avoided() {
    let setting = Setting::new("qubit c; int i, n, max; let X = 2; let proj = 3; let e1 = 1;");
    for text in ["(|0><1| + |1><0|)[c]", "sqrt(-1)*n", "n*[n > 0]", "|+><+|[c]", "sum(j) |j><j + 1|[n]"] {
        let written = setting.write(&setting.read(text));
        assert!(!["X", "proj", "max", "∑(n"].iter().any(|name| written.contains(name)), "{written}");
    }
    let setting = Setting::new("int e1, P;");
    setting.assert_kept(&["2·e1", "P·(P + 1000)"]);
}

#[test]
fn random_operators_read_back() {
    #[rustfmt::skip]
    const FACTORS: [&str; 44] = [
        "2", "-3", "1/2", "-2/3", "sqrt(2)", "(1 + sqrt(5))", "i", "exp(2*pi*i/3)", "p", "(1 - p)/p",
        "q", "(q - 2)", "k", "(x - q)", "(1/2)^k", "(-2)^q", "(q % 3)", "floor(k/2)", "abs(q)", "t",
        "[q > 0]", "[q == 3]", "[k < 4]", "[q < x]", "[q % 2 == 1]", "[q + 2*x >= 3]", "[q == 2*k]", "[t != 1]",
        "[a == 1]", "[b == 0]", "[0 < q < x]/x", "X[a]", "Y[b]", "H[a]", "CX[a, b]", "proj(|+>)[b]", "|0><2|[t]",
        "proj(|0> + 2*i*|1>)[t]", "|1><0|[q]", "(sum(n) |n><n + 1|[q])", "(sum(n: n >= 0) |2*n><n|[k])",
        "(sum(n: n > 2) n*|n, 0><n - 2, 1|[q, a])", "(sum(n, j) |n, j><j, n|[q, x])", "I",
    ];
    const INFINITE: [&str; 6] = ["0", "0", "0", "[q < 0]", "[a == 1 and k > 1]", "proj(|->)[a]"];
    let setting = Setting::new(DECLARATIONS);
    let mut state = 2026u64;
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % bound
    };
    for _ in 0..24 {
        let mut product = || (0..=below(3)).map(|_| FACTORS[below(FACTORS.len())]).collect::<Vec<_>>().join(" * ");
        let text = [product(), product(), product()][..=below(3)].join(" + ");
        let finite = setting.read(&text).finite;
        setting.write(&finite.clone().into());
        let hermitian = &finite + &finite.adjoint();
        setting
            .write(&Expectation { finite: hermitian, infinite: setting.read(INFINITE[below(INFINITE.len())]).finite });
    }
}

#[test]
fn large_operators_are_written_whole() {
    let setting = Setting::new("int q; qubit a, b, c, d, e, f;");
    let registers: Vec<Reg> = setting.module.program.registers.iter().map(|register| register.reg).collect();
    let entry = |at: usize| (at / 64, at % 64, Scalar::ratio((at * at % 97) as i64 - 40, 7));
    let block = Block::from_matrix(&registers[1..], Matrix::from_entries(64, (0..64 * 64).map(entry)));
    assert!(setting.write(&Operator::from(block).into()).starts_with("[["));

    let point = |at: i64| Region::new([Constraint::Zero(Affine::var(registers[0]).shifted(&(-at).into()))]).unwrap();
    let points = (1..=100).map(|at| Operator::diagonal(&point(at), &ExpPoly::constant((at * at).into())));
    assert_eq!(setting.write(&Operator::sum(points).into()).matches("[q = ").count(), 100);
}

#[test]
fn projectors_become_predicates() {
    let setting = Setting::new(DECLARATIONS);
    let predicate =
        |text: &str| setting.writer.predicate(&setting.read(text).finite).map(|own| print(&own, Style::Unicode));
    for text in ["true", "false", "q < 0", "q ≥ 0 and q % 2 = 0", "q > 0 and c = 1", "t ≠ 0"] {
        assert_eq!(predicate(&format!("[{text}]")).as_deref(), Some(text));
    }
    assert_eq!(predicate("proj(|+>)[c]"), None);
    assert_eq!(predicate("2*[q > 0]"), None);
}

#[test]
fn latex_keeps_names_as_text() {
    for (text, latex) in [
        ("2*my_reg + inf*[q_1 < 0]", r"2 \text{my\_reg} + \infty \cdot {[}\text{q\_1} < 0{]}"),
        ("(4*Y[d] - 3*X[d])/5", r"\frac{1}{5} (4 Y_{d} - 3 X_{d})"),
        ("sum(n: n >= 1) n/2*|n><n + 1|[q]", r"\sum_{n \geq 1} \frac{n}{2} \ket{n}\!\bra{n + 1}_{q}"),
        ("(1/2)^k*sqrt(2)", r"\left(\frac{1}{2}\right)^{k} \, \sqrt{2}"),
    ] {
        assert_eq!(print(&parse_expression(&Source::new("", text)).unwrap(), Style::Latex), latex);
    }
}

#[test]
fn a_power_sum_captures_no_parameter() {
    let setting = Setting::new("param x in (0, 1); nat k;");
    let sum = setting.read("powersum(z^3 - x*z - 1, k, z)");
    let written = print(&setting.writer.expectation(&sum), Style::Ascii);
    // By Newton's identities, the squares of the roots add up to 2x.
    assert!(are_equal(&setting.read(&format!("[k == 2] * ({written})")), &setting.read("[k == 2] * 2*x")), "{written}");
}
