//! Rewrites each statement into the part of OpenQASM that `oq3_syntax` reads, and remembers where each token came from.
//!
//! Only the shape matters, since spellings are read back from the source: every name becomes `n` and every literal `0`.
//! The mistakes on which that parser would panic, spin or overflow the stack are reported here.

mod statement;

use super::token::{Kind, TYPES, Token};
use crate::error::{Help, Result, syntax, too_large};
use qsym_syntax::Span;
use std::ops::Range;

/// Bounds the depth of the tree.
const MAX_OPERATORS: usize = 256;

#[derive(Default)]
pub struct Respelled {
    pub text: String,
    /// Each token's offset in `text`, and its place in the source. An added token has an empty place.
    tokens: Vec<(usize, Span)>,
}

impl Respelled {
    /// The source of the tokens that meet a range of the text.
    pub fn origin(&self, range: Range<usize>) -> Span {
        let first = self.tokens.partition_point(|(offset, _)| *offset < range.start);
        let end = self.tokens.partition_point(|(offset, _)| *offset < range.end);
        let first = first.min(end.saturating_sub(1));
        self.tokens[first..end].iter().map(|(_, span)| *span).reduce(Span::to).unwrap_or_default()
    }

    /// The places of the source's tokens before an offset, and from it on.
    pub fn around(&self, offset: usize) -> (Span, Span) {
        let (before, after) = self.tokens.split_at(self.tokens.partition_point(|(start, _)| *start < offset));
        let written = |(_, span): &(usize, Span)| (!span.range().is_empty()).then_some(*span);
        let (before, after) = (before.iter().rev().find_map(written), after.iter().find_map(written));
        (before.or(after).unwrap_or_default(), after.or(before).unwrap_or_default())
    }
}

pub struct Respeller<'t, 's> {
    rest: &'t [Token<'s>],
    /// Of the last token taken.
    last: Span,
    output: Respelled,
}

impl<'t, 's> Respeller<'t, 's> {
    pub fn new(tokens: &'t [Token<'s>]) -> Self {
        Self { rest: tokens, last: Span::default(), output: Respelled::default() }
    }

    pub fn next_statement(&mut self) -> Result<Option<Respelled>> {
        if self.rest.is_empty() {
            return Ok(None);
        }
        self.statement(0)?;
        Ok(Some(std::mem::take(&mut self.output)))
    }

    /// The next token, if it is a keyword or a symbol.
    fn peek(&self) -> &'s str {
        self.rest.first().map_or("", fixed_text)
    }

    fn take(&mut self, count: usize) -> &'t [Token<'s>] {
        let (taken, rest) = self.rest.split_at(count.min(self.rest.len()));
        self.rest = rest;
        self.last = taken.last().map_or(self.last, |token| token.span);
        taken
    }

    fn write(&mut self, text: &str, span: Span) {
        self.output.tokens.push((self.output.text.len(), span));
        self.output.text.extend([text, " "]);
    }

    fn add(&mut self, text: &str) {
        let end = self.output.tokens.last().map_or(self.last.end(), |(_, span)| span.end());
        self.write(text, Span::new(end, end));
    }

    fn expected(&self, what: &str) -> Box<qsym_syntax::Diagnostic> {
        match self.rest.first() {
            Some(token) => syntax(format!("expected {what}, found `{}`", token.text), token.span),
            None => syntax(format!("expected {what} after this"), self.last),
        }
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.peek() != text {
            return Err(self.expected(&format!("`{text}`")));
        }
        let span = self.take(1)[0].span;
        self.write(text, span);
        Ok(())
    }

    fn name(&mut self) -> Result<()> {
        if self.rest.first().is_none_or(|token| token.kind != Kind::Name) {
            return Err(self.expected("a name"));
        }
        let name = self.take(1);
        self.copy(name)
    }

    /// Takes the bracket that `open` starts, if that is next.
    fn take_group(&mut self, open: &str) -> &'t [Token<'s>] {
        let length = if self.peek() == open { top_level(self.rest).nth(1).unwrap_or(self.rest.len()) } else { 0 };
        self.take(length)
    }

    fn group(&mut self, open: &str) -> Result<()> {
        match self.take_group(open) {
            [] => Err(self.expected(&format!("`{open}`"))),
            group => self.copy(group),
        }
    }

    /// Copies a part of a statement that holds no other statement.
    fn copy(&mut self, tokens: &[Token]) -> Result<()> {
        let mut operators = 0;
        for (index, token) in tokens.iter().enumerate() {
            let before = index.checked_sub(1).map_or("", |before| tokens[before].text);
            let after = tokens.get(index + 1).map_or("", |token| token.text);
            // An index or a call deepens the tree only where it follows another.
            operators += usize::from(match token.text {
                "(" | "[" => matches!(before, ")" | "]"),
                "-" => before != ",",
                text => token.kind == Kind::Symbol && !",:)]{}".contains(text),
            });
            if operators > MAX_OPERATORS {
                return Err(too_large(format!("this statement has more than {MAX_OPERATORS} operators"), token.span));
            }
            if token.text == "{" {
                check_set(&tokens[index..], index == 0 || before == "[")?;
            }
            if token.text == ":" && before == "[" {
                self.add("0");
            }
            let text = match (token.kind, token.text) {
                (Kind::Name, _) => "n",
                (Kind::Number | Kind::Text, _) | (_, "true" | "false") => "0",
                (_, "pow") if !is_modifier(&tokens[index + 1..]) => "n",
                (_, "**") => "*",
                (_, "~") => "-",
                (Kind::Symbol, text) if is_assignment(text) => "+=",
                (Kind::Keyword, text) if !is_inline(text) => {
                    return Err(syntax(format!("`{text}` is not expected here"), token.span));
                }
                (_, text) => text,
            };
            self.write(text, token.span);
            if token.text == ":" && after == "]" {
                self.add("0");
            }
        }
        Ok(())
    }

    /// Takes tokens until `stop` or something that ends a statement, outside brackets.
    fn take_until(&mut self, stop: impl Fn(&Token) -> bool) -> &'t [Token<'s>] {
        let ends = |token: &Token| match token.kind {
            Kind::Keyword => !is_inline(token.text),
            _ => matches!(token.text, ";" | "}"),
        };
        let end = top_level(self.rest).find(|index| ends(&self.rest[*index]) || stop(&self.rest[*index]));
        self.take(end.unwrap_or(self.rest.len()))
    }

    fn copy_until(&mut self, stop: impl Fn(&Token) -> bool) -> Result<()> {
        match self.take_until(stop) {
            [] => Err(self.expected("an expression")),
            tokens => self.copy(tokens),
        }
    }
}

fn fixed_text<'s>(token: &Token<'s>) -> &'s str {
    if matches!(token.kind, Kind::Keyword | Kind::Symbol) { token.text } else { "" }
}

fn is_assignment(symbol: &str) -> bool {
    symbol.ends_with('=') && !matches!(symbol, "==" | "!=" | "<=" | ">=")
}

/// Whether the tokens after a `pow` make it a modifier, and not the function.
fn is_modifier(after: &[Token]) -> bool {
    top_level(after).nth(1).is_some_and(|next| after[next].text == "@")
}

/// Whether a keyword can stand inside a statement.
fn is_inline(keyword: &str) -> bool {
    let is_cast = TYPES.contains(&keyword) && keyword != "qubit";
    is_cast || matches!(keyword, "measure" | "ctrl" | "negctrl" | "inv" | "pow" | "true" | "false")
}

/// The positions of the tokens that no bracket encloses, without the brackets that close.
fn top_level(tokens: &[Token]) -> impl Iterator<Item = usize> {
    let mut depth = 0_usize;
    (0..tokens.len()).filter(move |index| {
        let is_outside = depth == 0;
        match tokens[*index].text {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth = depth.saturating_sub(1),
            _ => {}
        }
        is_outside
    })
}

/// `oq3_syntax` panics unless it reads a set to its end. So operands and operators must alternate in it.
fn check_set(tokens: &[Token], is_allowed: bool) -> Result<()> {
    if !is_allowed {
        return Err(syntax("`{` is not expected here", tokens[0].span).help("is a `;` missing before it?"));
    }
    let set = &tokens[..top_level(tokens).nth(1).unwrap_or(tokens.len())];
    let mut wants_operand = true;
    for pair in set.windows(2) {
        let (before, token) = (&pair[0], &pair[1]);
        let fits = match (token.kind, token.text) {
            (Kind::Name | Kind::Number | Kind::Text, _) | (_, "true" | "false") => std::mem::take(&mut wants_operand),
            (Kind::Keyword, text) => (TYPES.contains(&text) || text == "pow") && std::mem::take(&mut wants_operand),
            (_, "(") => std::mem::replace(&mut wants_operand, true) || before.kind != Kind::Number,
            (_, ")" | "]") => !wants_operand,
            (_, "}") => !wants_operand || before.text == ",",
            (_, "!" | "~") => wants_operand,
            (_, "-") => {
                wants_operand = true;
                true
            }
            (_, ";" | ":" | "@" | "->" | "{") => false,
            _ => !std::mem::replace(&mut wants_operand, true),
        };
        if !fits {
            return Err(syntax(format!("`{}` is not expected here", token.text), token.span));
        }
    }
    Ok(())
}
