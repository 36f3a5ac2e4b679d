//! Turns bytes into input that parses and is mostly well typed. Each byte chooses a production.

const PRELUDE: &str = "int x, y; nat k; qubit a, b; qudit[3] p; param r in (0, 1); param t in (0, pi);\n";

/// `$` and a letter stand for that symbol. The first production of each soon ends.
fn productions(symbol: char) -> &'static [&'static str] {
    match symbol {
        // Items, statements and guards.
        'T' => &[
            "$S",
            "$S $T",
            "L: while ($G) { $S } claim $Q <= $E by induction;",
            "claim $Q == $E;",
            "claim $E <= $E;",
            "L: while ($G) { $S } claim $E <= $Q by chain(n: $E);",
            "isometry V(int, qubit) { $R } x a := V x a; $T",
            "unitary V(nat, qudit[3]) { $R } k p := V k p;",
            "isometry V(qudit[3], int) { $R } p x := adj(V) p x;",
            "isometry V = $U; $v := V $v;",
            "unitary V = $U;",
            "measurement M = { $U, $U }; while M[$v] { $S }",
            "measurement M = { $U, $U, $U }; measure M[$v] as n { $S }",
        ],
        'S' => &[
            "skip;",
            "$S $S",
            "$v := $F;",
            "$v, $v := $F, $F;",
            "$v := $K;",
            "a := ($U) a;",
            "a b := ($U) a b;",
            "p := ($U) p;",
            "x := ($U) x;",
            "k := k - 1;",
            "reward($F);",
            "if ($G) { $S } else { $S }",
            "abort;",
            "while ($G) { $S }",
            "measure $v as n { $c: { $S } else: { reward($F); } }",
            "a, k := $E;",
        ],
        'G' => {
            &["$v > 0", "$F == $F", "$F < $F <= $F", "$F != $F", "$G and $G", "($G or $G)", "not $G", "$F % $N == $c"]
        }
        'R' => &["|n, m> -> $K;", "|n, m> -> |$I, $I>;", "|$I, $I> -> $K if $I > $I; $R", "|n, 0> -> |$I, 0>; $R"],
        'Q' => &["ert", "ert[L]", "wp[L]($E)", "wp($E)", "wlp($E)", "terminates", "moment($N)"],
        // Operators on registers, operators without, and kets.
        'E' => &[
            "$F",
            "($U)[$v]",
            "($U)[$v, $v]",
            "$E + $E",
            "$E - $E",
            "($E) * ($E)",
            "($E) / ($F)",
            "adj($E)",
            "($E)^$c",
            "inf * ($E)",
            "(sum(n: $G) $E)",
            "(sum(n) $E)",
            "proj(($K)[$v])",
            "($E) ⊗ ($E)",
            "$E + adj($E)",
        ],
        'U' => &[
            "H",
            "X",
            "T",
            "CX",
            "I",
            "|$I><$I|",
            "|$I, $I><$I, $I|",
            "proj($K)",
            "$U + $U",
            "I - $U",
            "($U) * ($U)",
            "($F) * ($U)",
            "($U) ⊗ ($U)",
            "ctrl($U)",
            "adj($U)",
            "($U)^$N",
            "Ry($A)",
            "P($A)",
            "[[$N, $N], [$N, $N]]",
            "(sum(n) $U)",
            "(sum(n, m: $I < $I) $U)",
            "(sum(n: 0 <= n < $c) $U)",
            "inf * ($U)",
        ],
        'K' => &[
            "|$I>",
            "|$I, $I>",
            "|+>",
            "|$I, ->",
            "$K + $K",
            "($F) * ($K)",
            "($K) / $N",
            "($K) ⊗ ($K)",
            "($U) * ($K)",
            "(sum(n: $I < $I) $K)",
            "(sum(n: 0 <= n < $c) $K)",
            "|$I, $I, $I, $c, 0, $I>",
        ],
        // Indices, functions, numbers and angles.
        'I' => &["$c", "n", "m", "$I + $I", "$I - $c", "$c*($I)", "($I)/2", "($I) % $c", "max($I, $I)", "-n"],
        'F' => &[
            "$N",
            "$v",
            "n",
            "$F + $F",
            "$F - $F",
            "($F) * ($F)",
            "($F) / ($F)",
            "($F)^($F)",
            "[$G]",
            "($F) % $N",
            "max($F, $F)",
            "abs($F)",
            "floor($F)",
            "cos(pi*($F))",
            "powersum(x^2 - $N*x - $N, $F)",
            "(sum(n: $G) $F)",
        ],
        'N' => &[
            "$c",
            "(-$N)",
            "($N/$N)",
            "($N + $N)",
            "sqrt($N)",
            "i",
            "r",
            "($N^$N)",
            "cos($A)",
            "exp(i*($A))",
            "0.707",
            "root(x^3 + $N*x + $N, $N)",
        ],
        'A' => &["pi/4", "$N*pi", "t", "$N", "arccos($N)", "arctan($N)", "$A + $A", "($A)/$c"],
        'v' => &["x", "k", "a", "p", "y", "b"],
        _ => &["1", "0", "2", "3", "5", "12", "100", "1000000000000"],
    }
}

pub fn input(mut choices: &[u8]) -> String {
    let mut text = PRELUDE.to_owned();
    let template = match choices.split_off_first() {
        Some(0..=15) => "\u{1}$K",
        Some(16..=31) => "\u{1}$E",
        Some(32..=47) => {
            "\u{1}sum(n: n >= $c) ($F) * |n, 0, $I, 0, $I, $c>\u{1}sum(n: n >= $c) ($F) * proj(|n, 0, $I, 0, +, $c>)"
        }
        _ => "$T",
    };
    expand(template, &mut choices, 0, &mut text);
    text
}

fn expand(template: &str, choices: &mut &[u8], depth: usize, text: &mut String) {
    let mut letters = template.chars();
    while let Some(letter) = letters.next() {
        if letter != '$' {
            text.push(letter);
        } else if let Some(options) = letters.next().map(productions) {
            let choice = choices.split_off_first().filter(|_| depth < 12).map_or(0, |&byte| usize::from(byte));
            expand(options[choice % options.len()], choices, depth + 1, text);
        }
    }
}
