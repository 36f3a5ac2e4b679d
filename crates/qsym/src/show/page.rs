//! A page of prose and formulas, in any style.
//!
//! Prose is written once, in Unicode, with `code` in backticks and formulas interpolated as [`Math`]. The page spells
//! its symbols in ASCII, or sets them as LaTeX.

use super::{Math, Style};

/// Private-use characters around a formula that is already in the page's style.
pub(super) const OPEN: char = '\u{e000}';
pub(super) const CLOSE: char = '\u{e001}';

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
    ('ᵏ', "^k", "^k "),
    ('ⁿ', "^n", "^n "),
    ('²', "^2", "^2 "),
    ('³', "^3", "^3 "),
    ('₀', "0", "_0 "),
    ('₁', "1", "_1 "),
    ('₂', "2", "_2 "),
    ('₃', "3", "_3 "),
    ('₄', "4", "_4 "),
    ('₅', "5", "_5 "),
    ('₆', "6", "_6 "),
    ('₇', "7", "_7 "),
    ('₈', "8", "_8 "),
    ('ⱼ', "_j", "_j "),
    ('█', "#", "\\#"),
];

/// A formula that is written in Unicode with the symbols above, in another style.
pub(super) fn spell(text: &str, style: Style) -> String {
    let mut spelt = String::new();
    for character in text.chars() {
        match (SYMBOLS.iter().find(|(symbol, ..)| *symbol == character), style) {
            (Some((_, ascii, _)), Style::Ascii) => spelt.push_str(ascii),
            (Some((.., latex)), Style::Latex) => spelt.push_str(latex),
            _ => spelt.push(character),
        }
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
fn latex_prose(text: &str) -> String {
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

#[derive(Clone, Copy)]
pub(crate) enum Tone {
    Strong,
    Good,
    Bad,
    Doubtful,
}

pub(crate) struct Page {
    style: Style,
    colour: bool,
    text: String,
}

impl Page {
    pub fn new(style: Style, colour: bool) -> Self {
        Self { style, colour: colour && style != Style::Latex, text: String::new() }
    }

    fn set(&self, prose: &str) -> String {
        let mut set = String::new();
        for (index, part) in prose.split([OPEN, CLOSE]).enumerate() {
            match (index % 2 == 1, self.style) {
                (true, Style::Latex) => set += &format!("${part}$"),
                (true, _) => set += part,
                (false, Style::Latex) => part.split('`').enumerate().for_each(|(index, words)| match index % 2 {
                    0 => set += &latex_prose(words),
                    _ => set += &format!("\\texttt{{{}}}", escape(words)),
                }),
                (false, style) => set += &spell(part, style),
            }
        }
        set
    }

    fn push(&mut self, depth: usize, line: &str) {
        self.text += &match self.style {
            Style::Latex if depth == 0 => format!("\\par\\noindent {line}\n"),
            Style::Latex => format!("\\par\\noindent\\hangindent={}em\\hspace*{{{depth}em}}{line}\n", depth + 1),
            _ => format!("{:indent$}{line}\n", "", indent = 2 * depth),
        };
    }

    pub fn line(&mut self, depth: usize, prose: &str) {
        self.push(depth, &self.set(prose));
    }

    /// A line that starts with highlighted words.
    pub fn titled(&mut self, depth: usize, tone: Tone, title: &str, rest: &str) {
        let (title, rest) = (self.set(title), self.set(rest));
        let code = match tone {
            Tone::Strong => "1",
            Tone::Good => "1;32",
            Tone::Bad => "1;31",
            Tone::Doubtful => "1;33",
        };
        match self.style {
            Style::Latex => self.push(depth, &format!("\\textbf{{{title}}}{rest}")),
            _ if self.colour => self.push(depth, &format!("\x1b[{code}m{title}\x1b[0m{rest}")),
            _ => self.push(depth, &format!("{title}{rest}")),
        }
    }

    /// A formula on its own, followed by a remark such as the case that it holds in.
    pub fn display(&mut self, depth: usize, formula: &Math, remark: &str) {
        let remark = self.set(remark);
        match (self.style, remark.is_empty()) {
            (Style::Latex, true) => self.text += &format!("\\[ {} \\]\n", formula.displayed()),
            (Style::Latex, false) => {
                self.text += &format!("\\[ {} \\qquad \\text{{{remark}}} \\]\n", formula.displayed())
            }
            (_, true) => self.push(depth, formula.text()),
            (_, false) => self.push(depth, &format!("{}    {remark}", formula.text())),
        }
    }

    /// Program text, or something to paste.
    pub fn code(&mut self, depth: usize, code: &str) {
        match self.style {
            Style::Latex => self.push(depth, &format!("\\texttt{{{}}}", escape(code))),
            _ => self.push(depth, code),
        }
    }

    /// Sets what follows apart, unless it is the start of the page.
    pub fn gap(&mut self) {
        let gap = if self.style == Style::Latex { "\\par\\medskip\n" } else { "\n" };
        if !self.text.is_empty() && !self.text.ends_with(&format!("\n{gap}")) {
            self.text += gap;
        }
    }

    pub fn finish(self) -> String {
        self.text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn symbols_in_prose_become_formulas() {
        let prose = "A ⊒ 0 and Ψ(A) ⊑ A, so A is a bound (50% of my_reg)";
        let latex = "$A \\sqsupseteq  0$ and $\\Psi (A) \\sqsubseteq  A$, so $A$ is a bound (50\\% of my\\_reg)";
        assert_eq!(latex_prose(prose), latex);
        assert_eq!(spell("Φᵏ(I) → 0", Style::Ascii), "Phi^k(I) -> 0");
    }
}
