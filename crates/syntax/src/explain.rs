//! The wording of syntax errors: what was expected, and the likely cause where the tokens around suggest one.

use crate::build::ParseError;
use crate::token::Token;
use crate::{Diagnostic, Span};

pub fn character(character: &str, span: Span) -> Diagnostic {
    let code = character.chars().next().map_or(0, u32::from);
    let help = match character {
        "\u{fffd}" | "\0" => {
            let error = Diagnostic::error("qsym::encoding", "this is not UTF-8 text, and not in a comment", span);
            return error.with_help("save the file as UTF-8, or spell the symbol in ASCII");
        }
        "&" => "write `and` or `&&`",
        "." => "a decimal point needs a digit after it",
        "\\" => "LaTeX commands are not read: write `|0>`, `sqrt(2)`, `<=`",
        "\"" => "there are no strings; an OpenQASM file needs a name that ends in `.qasm`",
        "?" => "if a symbol stood here, saving in a legacy code page lost it: save the file as UTF-8",
        _ => "remove it, or move it into a comment",
    };
    let shown = character.escape_debug().to_string();
    let shown = if character.starts_with(|c: char| c.is_ascii_graphic()) { character } else { &shown };
    syntax(format!("unexpected character `{shown}` (U+{code:04X})"), span).with_help(help)
}

pub fn missing_semicolon(previous: Span) -> Diagnostic {
    syntax("a `;` is missing after this", previous).with_help("end each statement and declaration with `;`")
}

fn syntax(message: impl Into<String>, span: Span) -> Diagnostic {
    Diagnostic::error("qsym::syntax", message, span)
}

/// Leaves out the errors that only follow from others.
pub fn parse_errors(text: &str, tokens: &[(Token, Span)], errors: Vec<ParseError>) -> Vec<Diagnostic> {
    let mut sites: Vec<Site> = errors.into_iter().map(|error| Site::new(text, tokens, error)).collect();
    sites.sort_by_key(|site| site.index);
    let mut quiet_until = 0;
    let mut diagnostics = Vec::new();
    for site in sites {
        if site.index >= quiet_until {
            quiet_until = site.end_of_damage();
            diagnostics.extend((site.found() != Some(Token::Invalid)).then(|| site.diagnostic()));
        }
    }
    diagnostics
}

/// A token that the parser could not take.
struct Site<'a> {
    text: &'a str,
    tokens: &'a [(Token, Span)],
    /// Past the last token at the end of the input.
    index: usize,
    /// The grammar's names for the tokens that would do.
    expected: Vec<String>,
}

impl<'a> Site<'a> {
    fn new(text: &'a str, tokens: &'a [(Token, Span)], error: ParseError) -> Self {
        let (index, expected) = match error {
            ParseError::UnrecognizedToken { token: (start, token, end), expected } => {
                (tokens.iter().position(|found| *found == (token, Span::new(start, end))), expected)
            }
            ParseError::UnrecognizedEof { expected, .. } => (None, expected),
            _ => (None, Vec::new()),
        };
        let expected = expected.iter().map(|name| name.trim_matches('"').to_owned()).collect();
        Self { text, tokens, index: index.unwrap_or(tokens.len()).max(1), expected }
    }

    fn found(&self) -> Option<Token> {
        self.tokens.get(self.index).map(|&(token, _)| token)
    }

    fn span(&self) -> Span {
        let end = self.previous().1.end();
        self.tokens.get(self.index).map_or(Span::new(end, end), |&(_, span)| span)
    }

    fn previous(&self) -> (Token, Span) {
        self.tokens[self.index - 1]
    }

    fn expects(&self, name: &str) -> bool {
        self.expected.iter().any(|expected| expected == name)
    }

    /// The tokens of this statement before the error.
    fn statement(&self) -> &[(Token, Span)] {
        let before = &self.tokens[1..self.index];
        let boundary = before.iter().rposition(|&(token, _)| is_boundary(token));
        &before[boundary.map_or(0, |index| index + 1)..]
    }

    /// After a broken header the parser takes rules, cases or operators for statements, and fails on each.
    fn end_of_damage(&self) -> usize {
        let first = self.statement().first().map(|&(token, _)| token);
        let special = matches!(first, Some(Token::Unitary | Token::Isometry | Token::Measure | Token::Measurement));
        // A broken first case spoils the other cases too, and a subscript of a sum is no block.
        let is_case = first == Some(Token::Number);
        let is_subscript = self.previous().0 == Token::Sum;
        let mut depth = i32::from(is_case);
        let end = self.tokens[self.index..].iter().position(|&(token, _)| {
            depth += i32::from(token == Token::OpenBrace) - i32::from(token == Token::CloseBrace);
            if is_subscript {
                token == Token::Semicolon && depth <= 0
            } else {
                is_boundary(token) && (depth <= 0 || !(special || is_case))
            }
        });
        end.map_or(usize::MAX, |offset| self.index + offset + 1)
    }

    fn diagnostic(&self) -> Diagnostic {
        let (previous, span) = (self.previous().1, self.span());
        let new_line = self.text[Span::new(previous.end(), span.start()).range()].contains('\n');
        if self.expects(";") && !self.statement().is_empty() && (new_line || self.found().is_some_and(starts_item)) {
            let declares = self.found() != Some(Token::OpenBrace);
            if declares && !self.expects("->") {
                return missing_semicolon(previous);
            }
        }
        let found = match &self.text[span.range()] {
            "" => "the end of the input".to_owned(),
            text => format!("`{}`", text.chars().take(40).collect::<String>()),
        };
        let error = syntax(format!("expected {}, found {found}", self.wanted()), span);
        match self.cause() {
            Some(help) => error.with_help(help),
            None => error,
        }
    }

    fn wanted(&self) -> String {
        if self.expects("while") {
            return "a statement".to_owned();
        }
        if self.expects("<=") && !self.expects("and") {
            return "`==`, `<=` or `>=`".to_owned();
        }
        let after_operand = self.previous().0.ends_operand() && self.expects("*");
        let kinds = [("√", "an expression"), ("ert", "a query"), ("nat", "a type"), ("name", "a name")];
        if let Some((_, kind)) = kinds.iter().find(|(name, _)| !after_operand && self.expects(name)) {
            return if self.expects(":=") { "`:=`" } else { kind }.to_owned();
        }
        let closers = [")", "]", "⟩", "bra|", ";", "{", ":", "=", "->", "in", "(", "[", "|", "number", "if", "}", ","];
        let spell = |name: &&str| match *name {
            "⟩" => "`>`".to_owned(),
            "bra|" => "`|`".to_owned(),
            "|" => "a ket".to_owned(),
            "number" => "a number".to_owned(),
            name => format!("`{name}`"),
        };
        let continues = |name: &&str| after_operand && matches!(*name, "(" | "[" | "|" | "number" | "=" | "if");
        let wanted = closers.iter().filter(|name| self.expects(name) && !continues(name));
        match wanted.map(spell).take(3).collect::<Vec<_>>() {
            names if !names.is_empty() => names.join(" or "),
            _ => "nothing more".to_owned(),
        }
    }

    fn cause(&self) -> Option<String> {
        let first = self.statement().first().or(self.tokens.get(self.index));
        let (opening, word) = first.map_or((Token::Invalid, ""), |&(token, span)| (token, &self.text[span.range()]));
        let is_query = |token| matches!(token, Token::Wp | Token::Wlp | Token::Ert | Token::Terminates | Token::Moment);
        let in_query = self.statement().iter().any(|&(token, _)| is_query(token));
        let found = self.found().unwrap_or(Token::Semicolon);
        let text = &self.text[self.span().range()];
        let count = |kind| self.statement().iter().filter(|(token, _)| *token == kind).count();
        let in_ket = count(Token::OpenKet) > count(Token::CloseKet);
        let in_file = self.tokens[0].0 == Token::StartFile;
        let help = match found {
            _ if self.tokens[0].0 == Token::StartQuery && self.index == 1 => {
                "the queries are `ert`, `ert(B)`, `wp(B)`, `wlp(B)`, `terminates` and `moment(k)`"
            }
            _ if word == "OPENQASM" => "an OpenQASM file needs a name that ends in `.qasm`",
            _ if in_file && matches!(word, "for" | "repeat" | "do" | "break" | "continue" | "until") => {
                "the only loop is `while (predicate) { … }`, and it ends when its guard fails"
            }
            _ if in_file && matches!(word, "elif" | "elseif") => "write `else if`",
            _ if in_file && matches!(word, "bit" | "bool" | "qbit" | "qreg" | "creg" | "qutrit" | "var" | "const") => {
                "declare registers with `qubit`, `qudit[d]`, `int` or `nat`, and constants with `let`"
            }
            _ if opening == Token::Name && word == "reward" => "write `reward(amount);`",
            _ if in_file && word == "reset" => "write `q := |0>;`",
            _ if opening == Token::Param => "write `param p in (0, 1);`: the interval is open",
            Token::OpenBracket if opening == Token::Qubit => "declare each qubit by name: `qubit q0, q1, q2;`",
            Token::Is | Token::Assign if matches!(opening, Token::Qubit | Token::Qudit | Token::Int | Token::Nat) => {
                "declare the register, then prepare it: `int q; q := 3;`"
            }
            Token::Measure if self.previous().0 == Token::Assign => {
                "a measurement is a statement: `measure c { 0: { … } 1: { … } }`"
            }
            Token::Is if self.expects(":=") => "assignment is written `:=`",
            Token::Plus | Token::Minus | Token::Times if self.expects(":=") => "write an update in full: `x := x + 1;`",
            Token::Semicolon | Token::OpenParen | Token::OpenPlacement if self.expects(":=") => {
                "apply a gate by assigning to its registers: `c := H c;`"
            }
            _ if self.previous().0 == Token::Sum => "write the index and its range in parentheses: `∑(n: n ≥ 0) …`",
            Token::Comma if opening == Token::Measure => {
                "measure one register at a time, or declare a `measurement` on several"
            }
            Token::OpenKet if opening == Token::Let && self.expects("name") => {
                "name a ket without its bars, `let psi = …`; `|psi>` then reads it"
            }
            _ if opening == Token::Number && self.expects(":") => "each case is one outcome and a colon: `0: { … }`",
            _ if in_ket => "a ket is `|3, 0>` or `|+, ->`; an absolute value is `abs(x)`; a disjunction is `or`",
            Token::OpenBra | Token::Less if self.expects("√") => "a bra needs a ket before it, as in `|0><1|`",
            Token::Else if self.expects("while") => "`else` must come directly after the `}` of an `if`",
            _ if self.expects("do") || self.previous().0 == Token::Do => {
                "the body needs braces, even for one statement"
            }
            _ if is_query(found)
                || (in_query && matches!(found, Token::Plus | Token::Minus | Token::Times | Token::Slash)) =>
            {
                "a query must be a whole side of a claim, or the whole of `--of`"
            }
            _ if self.expects("name") && text.starts_with(char::is_alphabetic) && !starts_item(found) => {
                return Some(format!("`{text}` is a keyword, and cannot be a name"));
            }
            _ => return None,
        };
        Some(help.to_owned())
    }
}

fn is_boundary(token: Token) -> bool {
    matches!(token, Token::Semicolon | Token::OpenBrace | Token::CloseBrace)
}

fn starts_item(token: Token) -> bool {
    use Token::*;
    let declares = matches!(token, Qubit | Qudit | Int | Nat | Let | Param | Unitary | Isometry | Measurement);
    declares || matches!(token, Claim | Skip | Abort | Reward | If | While | Measure)
}
