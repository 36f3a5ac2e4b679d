//! The tokens of a file, after its version line. Brackets match, and no token starts something that qsym does not cover.

use crate::ast::Version;
use crate::error::{Help, Result, syntax, too_large, unsupported};
use logos::Logos;
use qsym_syntax::{Source, Span};

/// Of brackets, and of statements.
pub const MAX_NESTING: usize = 64;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\s\u{a0}]+")]
#[logos(skip(r"//[^\r\n]*", allow_greedy = true))]
pub enum Kind {
    #[regex(r"[\p{L}\p{Nl}_][\p{L}\p{Nl}0-9_]*")]
    #[regex(r"\$[0-9]+")]
    Name,
    Keyword,
    /// With any letters that follow, so that `100ns` and `0x1f` are one token.
    #[regex(r"([0-9][0-9_]*(\.[0-9_]*)?|\.[0-9][0-9_]*)([eE][+-][0-9])?[\p{L}0-9_]*")]
    Number,
    #[regex(r#""[^"\n]*"|'[^'\n]*'"#)]
    Text,
    #[regex(r"[;,:@()\[\]{}]|->|\+\+|&&|\|\||([-+*/%&|^~<>=!]|\*\*|<<|>>)=?")]
    Symbol,
    #[token("/*")]
    Comment,
    #[token("#pragma")]
    Pragma,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'s> {
    pub kind: Kind,
    pub text: &'s str,
    pub span: Span,
}

const KEYWORDS_OF_TWO: [&str; 8] = ["include", "qreg", "creg", "gate", "measure", "reset", "barrier", "if"];
pub const TYPES: [&str; 7] = ["qubit", "bit", "bool", "int", "uint", "float", "angle"];
const KEYWORDS_OF_THREE: [&str; 21] = [
    "const", "input", "output", "let", "def", "return", "else", "for", "in", "while", "break", "continue", "switch",
    "case", "default", "ctrl", "negctrl", "inv", "pow", "true", "false",
];

/// What a word of OpenQASM 3 that qsym refuses is for.
fn refused(word: &str) -> Option<&'static str> {
    Some(match word {
        "delay" | "duration" | "durationof" | "stretch" | "box" => "it has no model of time",
        "cal" | "defcal" | "defcalgrammar" => "it has no model of pulses",
        "extern" => "it must see the code of every function; write it as a `def`",
        "array" | "readonly" | "mutable" | "sizeof" => "use a variable for each element",
        "complex" => "use a `float` for each part",
        "end" => "put the rest of the program under an `if`",
        "pragma" | "#pragma" => "a pragma can change what the program means; remove it if this one does not",
        _ => return None,
    })
}

pub fn scan(source: &Source) -> Result<(Version, Vec<Token<'_>>)> {
    let (mut tokens, unreadable) = read(source.text());
    let version = version(&mut tokens)?;
    for index in 0..tokens.len() {
        let Token { kind, text, span } = tokens[index];
        let starts_statement = index == 0 || matches!(tokens[index - 1].text, ";" | "{" | "}");
        let is_three = version == Version::Three;
        if let Some(help) = refused(text).filter(|_| is_three || kind == Kind::Pragma) {
            return Err(unsupported(&format!("`{text}`"), span).help(help));
        } else if text == "opaque" && starts_statement {
            return Err(unsupported("`opaque`", span).help("qsym needs the matrix: define it with `gate`"));
        } else if text == "@" && starts_statement {
            return Err(
                unsupported("annotations", span).help("remove it, if it does not change what the program means")
            );
        } else if text == "OPENQASM" {
            return Err(syntax("the version must be the first statement", span));
        }
        let of_three = KEYWORDS_OF_THREE.contains(&text) || TYPES.contains(&text);
        if KEYWORDS_OF_TWO.contains(&text) || (is_three && of_three) {
            tokens[index].kind = Kind::Keyword;
        }
    }
    unreadable?;
    match_brackets(&tokens)?;
    Ok((version, tokens))
}

pub fn first_word(text: &str) -> Option<&str> {
    read(text).0.first().map(|token| token.text)
}

/// The tokens up to the first thing that is none.
fn read(text: &str) -> (Vec<Token<'_>>, Result<()>) {
    let mut lexer = Kind::lexer(text);
    let mut tokens = Vec::new();
    while let Some(kind) = lexer.next() {
        let span = Span::from(lexer.span());
        match kind {
            Ok(Kind::Comment) => match lexer.remainder().find("*/") {
                Some(length) => lexer.bump(length + 2),
                None => return (tokens, Err(syntax("this comment never ends", span).help("close it with `*/`"))),
            },
            Ok(kind) => tokens.push(Token { kind, text: lexer.slice(), span }),
            Err(()) => {
                let found = text[span.start()..].chars().next().unwrap_or_default();
                let message = match found {
                    '"' | '\'' => "this string never ends".to_owned(),
                    _ => format!("`{}` is no part of OpenQASM", found.escape_debug()),
                };
                return (tokens, Err(syntax(message, Span::new(span.start(), span.start() + found.len_utf8()))));
            }
        }
    }
    (tokens, Ok(()))
}

/// Takes the version line off. Without one, `qelib1.inc` marks OpenQASM 2.
fn version(tokens: &mut Vec<Token>) -> Result<Version> {
    let version = match tokens[..] {
        [Token { text: "OPENQASM", .. }, number, Token { text: ";", .. }, ..] => match number.text.split('.').next() {
            Some("2") => Version::Two,
            Some("3") => Version::Three,
            _ => return Err(unsupported(&format!("OpenQASM {}", number.text), number.span)),
        },
        [Token { text: "OPENQASM", span, .. }, ..] => {
            return Err(syntax("expected a line such as `OPENQASM 3;`", span));
        }
        [_, Token { text: "\"qelib1.inc\"", .. }, ..] => return Ok(Version::Two),
        _ => return Ok(Version::Three),
    };
    tokens.drain(..3);
    Ok(version)
}

fn match_brackets(tokens: &[Token]) -> Result<()> {
    let mut open: Vec<&Token> = Vec::new();
    let unclosed = |token: &Token| syntax(format!("this `{}` is never closed", token.text), token.span);
    for token in tokens {
        match (token.text, open.last()) {
            ("(" | "[" | "{", _) if open.len() == MAX_NESTING => {
                return Err(too_large(format!("brackets nest more than {MAX_NESTING} deep"), token.span));
            }
            ("(" | "[" | "{", _) => open.push(token),
            (")", Some(Token { text: "(", .. }))
            | ("]", Some(Token { text: "[", .. }))
            | ("}", Some(Token { text: "{", .. })) => drop(open.pop()),
            (";" | ")" | "]" | "}", Some(inner)) if inner.text != "{" => return Err(unclosed(inner)),
            (")" | "]" | "}", _) => return Err(syntax(format!("this `{}` closes nothing", token.text), token.span)),
            _ => {}
        }
    }
    open.pop().map_or(Ok(()), |token| Err(unclosed(token)))
}
