//! Prose that is written in Unicode, respelt in ASCII or set in LaTeX.

use super::Style;

/// Each symbol of the prose with its ASCII and its LaTeX.
const SYMBOLS: &[(char, &str, &str)] = &[
    ('Ψ', "Psi", "\\Psi "),
    ('Φ', "Phi", "\\Phi "),
    ('φ', "phi", "\\varphi "),
    ('λ', "lambda", "\\lambda "),
    ('ε', "epsilon", "\\varepsilon "),
    ('π', "pi", "\\pi "),
    ('⊑', "<=", "\\sqsubseteq "),
    ('⊒', ">=", "\\sqsupseteq "),
    ('≤', "<=", "\\le "),
    ('≥', ">=", "\\ge "),
    ('≠', "!=", "\\ne "),
    ('≈', "~", "\\approx "),
    ('∞', "inf", "\\infty "),
    ('∑', "sum", "\\sum "),
    ('→', "->", "\\to "),
    ('−', "-", "-"),
    ('–', "-", "-"),
    ('·', "*", "\\cdot "),
    ('×', "x", "\\times "),
    ('…', "...", "\\dots "),
    ('†', "^+", "^\\dagger "),
    ('√', "sqrt", "\\surd "),
    ('⟨', "<", "\\langle "),
    ('⟩', ">", "\\rangle "),
    ('⊗', "(x)", "\\otimes "),
    ('∈', "in", "\\in "),
    ('█', "#", "\\rule{4pt}{6pt}"),
];

/// Raised and lowered characters: the mark, the characters, and what they stand for.
const SCRIPTS: [(char, &str, &str); 2] =
    [('^', "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ᵏⁿᵈʲ", "0123456789+-kndj"), ('_', "₀₁₂₃₄₅₆₇₈₉₊₋ₖₙᵢⱼ", "0123456789+-knij")];

fn script(character: char) -> Option<(char, char)> {
    let meaning = |&(mark, small, plain): &(char, &str, &str)| {
        small.chars().zip(plain.chars()).find(|(small, _)| *small == character).map(|(_, plain)| (mark, plain))
    };
    SCRIPTS.iter().find_map(meaning)
}

/// A formula that is written in Unicode with the symbols above, in another style.
pub(super) fn spell(text: &str, style: Style) -> String {
    if style == Style::Unicode || text.is_ascii() {
        return text.to_owned();
    }
    let (characters, mut spelt) = (Vec::from_iter(text.chars()), String::new());
    for run in characters.chunk_by(|a, b| script(*a).zip(script(*b)).is_some_and(|(a, b)| a.0 == b.0)) {
        let small: String = run.iter().filter_map(|character| Some(script(*character)?.1)).collect();
        spelt += &match (script(run[0]), SYMBOLS.iter().find(|(symbol, ..)| *symbol == run[0]), style) {
            (Some((mark, _)), _, Style::Latex) => format!("{mark}{{{small}}}"),
            (Some((mark, _)), ..) if small.len() == 1 => format!("{mark}{small}"),
            (Some((mark, _)), ..) => format!("{mark}({small})"),
            (_, Some((.., latex)), Style::Latex) => (*latex).to_owned(),
            (_, Some((_, ascii, _)), _) => (*ascii).to_owned(),
            _ => run[0].to_string(),
        };
    }
    spelt
}

/// Text that LaTeX sets as it stands.
pub(super) fn escape(text: &str) -> String {
    let escaped = text.chars().map(|character| match character {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{character}"),
        '\\' => "\\textbackslash{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '<' => "\\textless{}".into(),
        '>' => "\\textgreater{}".into(),
        '|' => "\\textbar{}".into(),
        '-' => "{-}".into(),
        _ if character.is_ascii() => character.into(),
        _ => match spell(&character.to_string(), Style::Latex) {
            symbol if symbol.is_ascii() => format!("${{}}{}$", symbol.trim()),
            _ => "?".into(),
        },
    });
    escaped.collect()
}

/// Sets each run of words that are symbols, numbers or single letters as a formula.
pub(super) fn latex_prose(text: &str) -> String {
    let is_math = |word: &str| match word.as_bytes() {
        [] | b"a" => false,
        [_] => true,
        _ => {
            let letters = word.as_bytes().windows(2).any(|pair| pair.iter().all(u8::is_ascii_alphabetic));
            !letters
                && spell(word, Style::Latex).is_ascii()
                && !word.contains(['#', '$', '%', '&', '_', '\\', '{', '}'])
        }
    };
    let is_balanced = |word: &str| word.contains(|c: char| c.is_alphanumeric() || !"()[]".contains(c));
    let (mut set, mut inside) = (String::new(), false);
    for (index, word) in text.split(' ').enumerate() {
        let core = word.trim_end_matches([',', '.', ';', ':']);
        let math = is_math(core) && is_balanced(core);
        set += if inside && !math { "$" } else { "" };
        set += if index > 0 { " " } else { "" };
        set += if math && !inside { "$" } else { "" };
        set += &if math { spell(core, Style::Latex) } else { escape(core).replace("{-}", "-") };
        inside = math && core == word;
        set += if math && !inside { "$" } else { "" };
        set += &word[core.len()..];
    }
    set + if inside { "$" } else { "" }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn symbols_in_prose_become_formulas() {
        let prose = "A ⊒ 0 and Ψ(A) ⊑ A, so A is a bound (50% of my_reg)";
        let latex = "$A \\sqsupseteq  0$ and $\\Psi (A) \\sqsubseteq  A$, so $A$ is a bound (50\\% of my\\_reg)";
        assert_eq!(latex_prose(prose), latex);
        assert_eq!(spell("Φᵏ(Xₙ₊ⱼ) → 0", Style::Ascii), "Phi^k(X_(n+j)) -> 0");
    }
}
