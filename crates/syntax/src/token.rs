//! Tokens. Their text is read from the source by span.
//!
//! The patterns here need no context. Variants without a pattern are told apart by the scanner.

use logos::Logos;
use std::borrow::Cow;
use unicode_normalization::UnicodeNormalization;

/// Names that a parenthesis turns into a call. After any other name it starts a factor, as in `n(n + 1)`.
pub const FUNCTIONS: &[&str] = &[
    "P", "Rx", "Ry", "Rz", "abs", "adj", "arccos", "arcsin", "arctan", "ceil", "conj", "cos", "ctrl", "exp", "floor",
    "max", "min", "powersum", "proj", "root", "sin", "sqrt", "tan",
];

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
// Latin, Greek (less π and Σ, which are symbols), Cyrillic, and the styled letters that a PDF yields.
#[logos(subpattern letter = r"[A-Za-z_µÀ-ÖØ-öø-ɏΑ-ΡΤ-ορ-ϵЀ-ӿℎℓ\u{1d400}-\u{1d70a}\u{1d70c}-\u{1d71b}]")]
pub enum Token {
    #[regex(r"[ \t\n\x0b\x0c\x1a\u{a0}\u{ad}\u{1680}\u{2000}-\u{200f}\u{202f}\u{205f}-\u{2064}\u{3000}\u{feff}]+")]
    Space,
    #[regex("//|#")]
    LineComment,
    #[token("/*")]
    BlockComment,
    #[regex(r"((?&letter)|\$)((?&letter)|[0-9₀-₉'′])*")]
    #[regex("[π𝜋]")]
    Name,
    #[regex(r"([0-9]+(\.[0-9]+)?|\.[0-9]+)([eE][+-]?[0-9]+)?")]
    Number,
    #[regex("[⁰¹²³⁴-⁹⁺⁻⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻ]+")]
    Superscript,

    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[regex("[|∣]")]
    OpenKet,
    #[regex("[\u{27e9}\u{232a}\u{3009}]")]
    CloseKet,
    #[regex("[\u{27e8}\u{2329}\u{3008}]")]
    OpenBra,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token(":")]
    Colon,
    #[regex(":=|≔|∶=")]
    Assign,
    #[regex("[-−]>|[→↦]")]
    Arrow,
    #[token("+")]
    Plus,
    #[regex("[-−–‐‑]")]
    Minus,
    #[regex("[*·⋅×∗∙]")]
    Times,
    #[token("⊗")]
    Tensor,
    #[regex("[/÷∕⁄]")]
    Slash,
    #[token("%")]
    Percent,
    #[regex(r"\^|\*\*")]
    Caret,
    #[token("†")]
    Dagger,
    #[token("√")]
    Radical,
    #[token("=")]
    Is,
    #[token("==")]
    Equal,
    #[regex("!=|≠|=\u{338}|\u{338} ?=")]
    NotEqual,
    #[token("<")]
    Less,
    #[regex("<=|[≤⩽⊑]")]
    AtMost,
    #[token(">")]
    Greater,
    #[regex(">=|[≥⩾⊒]")]
    AtLeast,
    #[regex("&&|∧")]
    And,
    #[regex(r"\|\||∨")]
    Or,
    #[regex("[!¬]")]
    Not,
    #[token("∞")]
    Infinity,
    #[regex("[∑Σ]")]
    Sum,
    #[token("∈")]
    In,

    Abort,
    As,
    By,
    Claim,
    Do,
    Else,
    Ert,
    False,
    If,
    Int,
    Isometry,
    Let,
    Measure,
    Measurement,
    Moment,
    Nat,
    Param,
    Qubit,
    Qudit,
    Reward,
    Skip,
    Terminates,
    True,
    Unitary,
    While,
    Wlp,
    Wp,

    Function,
    CloseBra,
    OpenMatrix,
    OpenPlacement,
    /// A character that the scanner has already reported.
    Invalid,
    StartFile,
    StartExpression,
    StartQuery,
    StartState,
}

impl Token {
    /// What a word is, given the character after it. Words that make good names are keywords only before a bracket.
    pub fn of_word(word: &str, next: Option<char>) -> Self {
        match (word, next) {
            ("abort", _) => Self::Abort,
            ("and", _) => Self::And,
            ("as", _) => Self::As,
            ("by", _) => Self::By,
            ("claim", _) => Self::Claim,
            ("do", _) | ("then", Some('{')) => Self::Do,
            ("else", _) => Self::Else,
            ("ert", _) => Self::Ert,
            ("false", _) => Self::False,
            ("if", _) => Self::If,
            ("in", _) => Self::In,
            ("inf", _) => Self::Infinity,
            ("int", _) => Self::Int,
            ("isometry", _) => Self::Isometry,
            ("let", _) => Self::Let,
            ("measure", _) => Self::Measure,
            ("measurement", _) => Self::Measurement,
            ("moment", Some('(' | '[')) => Self::Moment,
            ("nat", _) => Self::Nat,
            ("not", _) => Self::Not,
            ("or", _) => Self::Or,
            ("param", _) => Self::Param,
            ("qubit", _) => Self::Qubit,
            ("qudit", _) => Self::Qudit,
            ("reward", Some('(')) => Self::Reward,
            ("skip", _) => Self::Skip,
            ("sum", Some('(')) => Self::Sum,
            ("terminates", _) => Self::Terminates,
            ("true", _) => Self::True,
            ("unitary", _) => Self::Unitary,
            ("while", _) => Self::While,
            ("wlp", _) => Self::Wlp,
            ("wp", _) => Self::Wp,
            (_, Some('(')) if FUNCTIONS.contains(&word) => Self::Function,
            _ => Self::Name,
        }
    }

    pub fn ends_operand(self) -> bool {
        use Token::*;
        matches!(
            self,
            Name | Number | CloseParen | CloseBracket | CloseKet | CloseBra | Dagger | Infinity | True | False
        )
    }
}

/// A name or a numeral without its styling: `q₁` is `q1`, `𝑛` is `n`, `²` is `2`, and `π` is `pi`.
pub fn plain(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return text.into();
    }
    let plain: String = text.nfkc().map(|c| if c == '′' { '\'' } else { c }).collect();
    if plain == "π" { "pi".into() } else { plain.into() }
}
