//! Precedence, the paper's symbols, encodings and limits.

use crate::file;
use qsym_syntax::*;

fn expr(text: &str) -> Expr {
    parse_expression(&Source::new("test", text)).unwrap_or_else(|errors| panic!("{text}: {}", errors[0]))
}

/// The tree without its spans, and with every product explicit.
fn shape(tree: &impl std::fmt::Debug) -> String {
    let text = format!("{tree:?}").replace("Juxtapose", "Times");
    let mut parts = text.split("Span {");
    let first = parts.next().unwrap().to_owned();
    first + &parts.map(|part| part.split_once('}').unwrap().1).collect::<String>()
}

fn assert_same(pairs: &[(&str, &str)]) {
    for (short, full) in pairs {
        assert_eq!(shape(&expr(short)), shape(&expr(full)), "{short}");
    }
}

#[test]
fn operators_bind_as_documented() {
    assert_same(&[
        ("a or b and not c < d", "a or (b and (not (c < d)))"),
        ("a + b * -c ^ d ^ e", "a + (b * (-(c ^ (d ^ e))))"),
        ("2 ^ -n * x", "(2 ^ (-n)) * x"),
        ("X[c]^2", "(X[c])^2"),
        ("2 * sum(n: n > 0) n * x + 1", "(2 * (sum(n: n > 0) (n * x))) + 1"),
        ("|0><1|[c]", "(|0><1|)[c]"),
        ("q == |0> || c != |1>", "(q == |0>) or (c != |1>)"),
        ("|-><+||-1><-|", "(|-><+|) * (|-1><-|)"),
        ("|0>==|1>", "|0> == |1>"),
    ]);
    assert_ne!(expr("a - b - c"), expr("a - (b - c)"));
}

#[test]
fn products_need_no_sign() {
    assert_same(&[
        ("2n", "2*n"),
        ("3/5|0>", "3/5*|0>"),
        ("3√2", "3*sqrt(2)"),
        ("√2/2", "sqrt(2)/2"),
        ("n(n + 1)^2", "n*(n + 1)^2"),
        ("2[q > 0]X[c]", "2*[q > 0]*X[c]"),
        ("2πi/3", "2*pi*i/3"),
        ("x²y", "x^2*y"),
    ]);
}

#[test]
fn the_papers_symbols_are_read() {
    assert_same(&[
        ("(2q + 1)·[q ≥ 0] + ∞·[q < 0]", "(2*q + 1)*[q >= 0] + inf*[q < 0]"),
        ("∑(n: n ≠ 0) n⁻¹² |n − 1, −⟩⟨n, +|", "sum(n: n != 0) n^-12 * |n - 1, -><n, +|"),
        ("U₂† q₁", "adj(U2) * q1"),
        ("2ⁿ⁺¹ 𝑞", "2^(n + 1) * q"),
        ("¬(a ⊑ b) ∧ !(a ⊒ b) && true", "not a <= b and not a >= b and true"),
    ]);
}

#[test]
fn brackets_are_told_apart() {
    assert_eq!(expr("c[ 10 ]").as_name(), Some("c[10]"));
    assert!(matches!(expr("X[q[1]]").kind, ExprKind::Place(_, names) if names[0].text == "q[1]"));
    assert!(matches!(expr("[c[0] == 1]").kind, ExprKind::Indicator(_)));
    assert!(matches!(expr("[[0, 1], [1, 0]]").kind, ExprKind::Matrix(rows) if rows.len() == 2));
}

#[test]
fn states_and_queries_have_entry_points() {
    let state = |text| parse_state(&Source::new("--at", text));
    assert!(matches!(state("q=-3, c=1"), Ok(State::Values(values)) if values.len() == 2));
    assert!(matches!(state("|3, 0> + i*|4, 1>"), Ok(State::Expression(_))));
    assert!(state("q < 3").is_err());
    let query = parse_query(&Source::new("--of", "moment[Walk](2)")).unwrap();
    assert_eq!((query.transformer, query.label.unwrap().text), (Transformer::Moment, "Walk".to_owned()));
}

const CLEAN: &str = "int q; // café\nqubit c;\nwhile (q != 0) {\n  c := H c;\n  q := q - 1;\n}\n";

#[test]
fn files_read_the_same_however_they_were_saved() {
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<u8>>();
    let latin1 = |text: &str| text.chars().map(|c| c as u8).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{CLEAN}");
    let variants = [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        latin1(CLEAN),
        latin1(&CLEAN.replace(' ', "\u{a0}")),
        CLEAN.replace('\n', "\r\n").into_bytes(),
        CLEAN.replace('\n', "\r").into_bytes(),
        CLEAN.replace(' ', "\t").into_bytes(),
        CLEAN.replace(' ', "\u{a0}").into_bytes(),
        CLEAN.replace("1;", "1").replace("!=", "≠").replace('-', "−").replace("//", "#").into_bytes(),
    ];
    let clean = shape(&file(CLEAN).unwrap().items);
    for bytes in variants {
        let read = parse_file(&Source::decode("test.qr", &bytes).unwrap()).unwrap();
        assert_eq!(shape(&read.items), clean);
        assert_eq!(read.source.line(read.items[2].span.start()), 3);
    }
}

#[test]
fn a_legacy_byte_outside_a_comment_is_refused() {
    let errors = parse_file(&Source::decode("test.qr", b"nat n;\nreward(2\xb73);").unwrap()).unwrap_err();
    assert_eq!((errors.len(), errors[0].code, errors[0].line(), errors[0].column()), (1, "qsym::encoding", 2, 9));
}

#[test]
fn long_chains_are_flat() {
    assert_eq!(expr(&["2*x"; 20_000].join(" + ")).depth(), 3);
    assert_eq!(expr(&format!("{}x{}", "(".repeat(20_000), ")".repeat(20_000))).depth(), 1);
    let chain = file(&["if (x == 0) { skip; }"; 5_000].join(" else ")).unwrap();
    assert!(matches!(&chain.items[0].kind, ItemKind::If { arms, .. } if arms.len() == 5_000));
}

#[test]
fn deep_nesting_is_refused() {
    let deep = |before: &str, after: &str| format!("let a = {}x{};", before.repeat(20_000), after.repeat(20_000));
    let nests = [("-", ""), ("not ", ""), ("x^", ""), ("", "†"), ("", "[c]"), ("√", ""), ("sum(n) ", ""), ("(1+", ")")];
    for text in nests.map(|(before, after)| deep(before, after)).into_iter().chain(["{".repeat(20_000)]) {
        let codes: Vec<_> = file(&text).unwrap_err().iter().map(|error| error.code).collect();
        assert_eq!(codes, ["qsym::limit"], "{}", &text[..12]);
    }
    assert_eq!(Source::decode("big.qr", &vec![b' '; limits::FILE_BYTES + 1]).unwrap_err().code, "qsym::limit");
}
