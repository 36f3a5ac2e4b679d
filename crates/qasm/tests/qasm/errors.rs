//! Bad input gets an error with a place, and never a crash.

use crate::*;
use qsym_syntax::Diagnostic;

fn first_error(text: &str) -> (Diagnostic, String) {
    let source = Source::new("test.qasm", text);
    let Err(mut errors) = qsym_qasm::lower(&source, &Options::default()) else { panic!("accepted: {text}") };
    let marked = source.slice(errors[0].span).to_owned();
    (errors.remove(0), marked)
}

/// Each case is a program and the text that the error marks.
fn assert_errors(code: &str, cases: &[(&str, &str)]) {
    for (text, place) in cases {
        let (error, marked) = first_error(&format!("include \"stdgates.inc\"; qubit[2] q; bit[2] c;\n{text}"));
        assert_eq!((error.code, marked.as_str()), (code, *place), "{text}: {error}");
    }
}

#[test]
fn what_is_not_covered_is_refused_by_name() {
    for word in ["delay", "box", "duration", "stretch", "defcal", "cal", "extern", "array", "complex", "end", "opaque"]
    {
        let (error, marked) = first_error(&format!("qubit q;\n{word} ? x;"));
        assert_eq!((error.code, error.line(), marked.as_str()), ("qsym::unsupported", 2, word));
        assert!(error.message.contains(word));
    }
    let cases = [
        ("#pragma noise bit_flip(0.1) q[0]", "#pragma"),
        ("@reversible\nh q;", "@"),
        ("include \"mine.inc\";", "\"mine.inc\""),
        ("pow(0.5) @ x q[0];", "(0.5)"),
        ("rz(100ns) q;", "100ns"),
        ("def f(qubit a) { f(a); } f(q[0]);", "f"),
        ("float a = 1; if (c[0]) a = 2;", "a"),
        ("float a = 1; while (c[0]) { rz(a) q; a = 2; }", "a"),
        ("int n; n = 2; rz(n) q;", "n"),
        ("input float a; if (a > 0) x q;", "a > 0"),
        ("h q[0, 1];", "q[0, 1]"),
    ];
    assert_errors("qsym::unsupported", &cases);
}

#[test]
fn syntax_errors_point_at_the_mistake() {
    let cases = [
        ("h q[0]\ncx q[0], q[1];", "]"),
        ("h q[0]\nif (c[0]) x q;", "]"),
        ("h q", "q"),
        ("cx q[0] q[1];", "q"),
        ("while (c[0] { x q; }", "("),
        ("x q; }", "}"),
        ("if (c[0]) { x q;", "{"),
        ("def f(5) {}", "5"),
        ("h q[{0 1}];", "1"),
        ("rz(2pi) q;", "2pi"),
        ("c = \"12\";", "\"12\""),
        ("/* x q;", "/*"),
        ("x q; ?", "?"),
        ("else x q;", "else"),
        ("switch (1) { }", "}"),
    ];
    assert_errors("qsym::syntax", &cases);
}

#[test]
fn mistakes_of_meaning_point_at_the_mistake() {
    let unknown =
        [("foo q;", "foo"), ("h r;", "r"), ("gate g a { h q; } g q[0];", "q"), ("def f() { c = 1; } f();", "c")];
    assert_errors("qsym::unknown_name", &unknown);
    assert_errors(
        "qsym::out_of_range",
        &[("h q[2];", "2"), ("h q[0:2];", "2"), ("c[-3] = 1;", "-3"), ("cx q[c[0]], q[7];", "7")],
    );
    let ranges = [("h q[1:0];", "1:0"), ("h q[0:-1:1];", "0:-1:1"), ("c = c[1:0];", "1:0"), ("h q[0:2:2];", "2")];
    assert_errors("qsym::out_of_range", &ranges);
    assert_errors("qsym::register_twice", &[("int n; n[{0, 0}] = c;", "n[{0, 0}]")]);
    assert_errors("qsym::wrong_type", &[("angle a = c;", "c"), ("angle a = 1; a /= a;", "a")]);
    assert_errors("qsym::division_by_zero", &[("angle[2] a; int n = a / a;", "a / a"), ("angle a; a /= 0;", "a /= 0")]);
    assert_errors("qsym::register_twice", &[("cx q[0], q;", "cx q[0], q;"), ("let a = q ++ q;", "q ++ q")]);
    let sizes = [("rz q;", "rz q;"), ("ctrl @ x q[0];", "ctrl @ x q[0];"), ("c[0] = measure q;", "measure q")];
    assert_errors("qsym::wrong_size", &sizes);
    assert_errors("qsym::wrong_type", &[("h c;", "c"), ("if (q[0]) x q;", "q[0]"), ("const int n = 1; n = 2;", "n")]);
    let misplaced = [("break;", "break;"), ("gate g a { reset a; }", "reset a;"), ("{ qubit r; }", "r")];
    assert_errors("qsym::misplaced", &misplaced);
    assert_errors("qsym::division_by_zero", &[("rz(pi / 0) q;", "pi / 0"), ("int n = 1 % 0;", "1 % 0")]);
    assert_errors("qsym::not_exact", &[("rz(pi * pi) q;", "pi * pi"), ("rz(arccos(2)) q;", "arccos(2)")]);
    assert_errors("qsym::duplicate", &[("bit c;", "c")]);
    assert_errors("qsym::bad_setting", &[("input int n;", "n")]);
}

#[test]
fn what_is_too_large_or_too_deep_is_an_error() {
    let doubling: String = (1..40).map(|k| format!("gate g{k} a {{ pow(9) @ g{0} a; g{0} a; }}", k - 1)).collect();
    let chain: String = (1..400).map(|k| format!("def f{k}() {{ f{}(); }}", k - 1)).collect();
    for text in [
        format!("int n = {}1{};", "(".repeat(9000), ")".repeat(9000)),
        format!("int n = {}1;", "1 + ".repeat(9000)),
        format!("int n = {}1;", "-".repeat(9000)),
        format!("qubit[1] q; reset q{};", "[0:0]".repeat(9000)),
        format!("{} bit b;", "if (true) ".repeat(9000)),
        format!("gate g0 a {{ U(0, 0, 0) a; }} {doubling} g39 $0;"),
        format!("def f0() {{}} {chain} f399();"),
        "qubit[1000000000] q;".into(),
        "int n = 9 ** 9 ** 9;".into(),
        "float a = 1e999999999;".into(),
        "pow(1000000000000) @ U(0, 0, 0) $0;".into(),
    ] {
        assert_eq!(first_error(&text).0.code, "qsym::too_large", "{:.40}", text);
    }
}

#[test]
fn mangled_programs_do_not_panic() {
    let program = "include \"stdgates.inc\" ; input float a ; qreg q [ 3 ] ; bit [ 2 ] c = \"01\" ; uint [ 2 ] n ; \
        gate g ( t ) u , v { ctrl @ pow ( 2 ) @ rz ( - t / 2 ) u , v ; gphase ( pi ) ; } \
        def f ( qubit u , int k ) -> bit { if ( k > 1 ) return 0 ; else h u ; return measure u ; } \
        let r = q [ { 0 , 1 + 1 } ] ++ q [ 1 : ] [ 0 ] ; \
        for int k in { 1 , 2 } { g ( a * k ) r [ 0 ] , q [ n ] ; continue ; } \
        while ( ! c [ 0 ] && int [ 2 ] ( c ) != ~ n ) { c [ 0 ] ^= f ( q [ 0 ] , n ) ; n = n + 1 ; break ; } \
        switch ( n ) { case 1 , 2 { reset q ; } default { barrier q ; measure q [ 0 : 1 ] -> c ; } }";
    lower_with(program, &Options::default());
    let words: Vec<&str> = program.split(' ').collect();
    let mut random = Random(2);
    for _ in 0..2000 {
        let mut mangled = words.clone();
        for _ in 0..=random.below(2) {
            let (at, other) = (random.below(mangled.len()), words[random.below(words.len())]);
            match random.below(3) {
                0 => drop(mangled.remove(at)),
                1 => mangled.insert(at, other),
                _ => mangled[at] = other,
            }
        }
        let source = Source::new("test.qasm", &mangled.join(" "));
        for error in qsym_qasm::lower(&source, &Options::default()).err().unwrap_or_default() {
            assert!(!source.slice(error.span).is_empty(), "{error}: {}", source.text());
            assert!(!error.message.contains("cannot be read"), "the parser panicked: {}", source.text());
        }
    }
}
