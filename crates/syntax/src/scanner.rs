//! From text to tokens, with the context that an LR(1) grammar lacks.
//!
//! The scanner tells the `>` of a ket from a comparison, and a placement from an indicator or a matrix. In a file it
//! supplies the semicolon that may be left out before `}`. Its braces always balance: it reports and mends those
//! that do not, so that the parser can go on to other errors.

use crate::token::{Token, plain};
use crate::{Diagnostic, Span, limits};
use logos::Logos;

pub struct Scanned {
    pub tokens: Vec<(Token, Span)>,
    pub errors: Vec<Diagnostic>,
}

/// Fails, with all errors so far, only where a limit or an endless comment leaves nothing worth parsing.
pub fn scan(text: &str, start: Token) -> Result<Scanned, Vec<Diagnostic>> {
    let tokens = vec![(start, Span::default())];
    let mut scanner = Scanner { text, offset: 0, tokens, open: Vec::new(), braces: Vec::new(), errors: Vec::new() };
    while scanner.offset < text.len() {
        if let Err(fatal) = scanner.step() {
            scanner.errors.push(fatal);
            return Err(scanner.errors);
        }
        if scanner.errors.len() > limits::ERRORS {
            return Err(scanner.errors);
        }
    }
    scanner.finish(start);
    Ok(Scanned { tokens: scanner.tokens, errors: scanner.errors })
}

struct Scanner<'a> {
    text: &'a str,
    offset: usize,
    tokens: Vec<(Token, Span)>,
    /// The brackets and kets that are open in this statement, as indices into `tokens`.
    open: Vec<usize>,
    braces: Vec<Span>,
    errors: Vec<Diagnostic>,
}

impl Scanner<'_> {
    fn step(&mut self) -> Result<(), Diagnostic> {
        let rest = &self.text[self.offset..];
        let (token, length) = self.next_token(rest);
        let span = Span::new(self.offset, self.offset + length);
        self.offset += length;
        match token {
            Token::Space => {}
            Token::LineComment => self.offset = span.start() + rest.find('\n').unwrap_or(rest.len()),
            Token::BlockComment => {
                let endless = || syntax("this comment never ends", span).with_help("close it with `*/`");
                self.offset += rest[length..].find("*/").ok_or_else(endless)? + 2;
            }
            Token::Name => self.word(span),
            Token::Superscript => self.superscript(span),
            Token::Invalid => self.invalid(span),
            Token::OpenBrace | Token::CloseBrace | Token::Semicolon => self.boundary(token, span)?,
            _ => self.punctuation(token, span),
        }
        if self.tokens.len() > limits::TOKENS {
            let message = format!("the input has more than {} names, numbers and symbols", limits::TOKENS);
            return Err(Diagnostic::error("qsym::limit", message, span));
        }
        Ok(())
    }

    fn next_token(&self, rest: &str) -> (Token, usize) {
        let first = rest.chars().next().unwrap_or_default();
        let mut lexer = Token::lexer(rest);
        let Some(Ok(token)) = lexer.next() else { return (Token::Invalid, first.len_utf8()) };
        match (self.innermost(), token) {
            (Some(Token::OpenKet), _) if first == '>' => (Token::CloseKet, 1),
            (Some(Token::OpenKet), Token::Arrow) if rest[..lexer.span().end].ends_with('>') => {
                (Token::Minus, first.len_utf8())
            }
            (Some(Token::OpenBra), _) if matches!(first, '|' | '∣') => (Token::CloseBra, first.len_utf8()),
            (_, Token::Less) if self.last() == Token::CloseKet => (Token::OpenBra, 1),
            _ => (token, lexer.span().end),
        }
    }

    fn last(&self) -> Token {
        self.tokens[self.tokens.len() - 1].0
    }

    fn innermost(&self) -> Option<Token> {
        self.open.last().map(|&index| self.tokens[index].0)
    }

    fn word(&mut self, mut span: Span) {
        let rest = &self.text[self.offset..];
        let token = Token::of_word(&plain(&self.text[span.range()]), rest.trim_start().chars().next());
        if let (Token::Name, Some(length)) = (token, subscript_length(rest)) {
            self.offset += length;
            span = Span::new(span.start(), self.offset);
        }
        self.tokens.push((token, span));
    }

    /// Spells `ⁿ⁺¹` as `Superscript n + 1 )`.
    fn superscript(&mut self, span: Span) {
        self.tokens.push((Token::Superscript, span));
        for (offset, c) in self.text[span.range()].char_indices() {
            let at = Span::new(span.start() + offset, span.start() + offset + c.len_utf8());
            let token = match c {
                '⁺' => Token::Plus,
                '⁻' => Token::Minus,
                '⁽' => Token::OpenParen,
                '⁾' => Token::CloseParen,
                '⁰' | '¹' | '²' | '³' | '⁴'..='⁹' => Token::Number,
                _ => Token::Name,
            };
            match self.tokens.last_mut() {
                Some((Token::Number, digits)) if token == Token::Number => *digits = digits.to(at),
                _ => self.tokens.push((token, at)),
            }
        }
        self.tokens.push((Token::CloseParen, span));
    }

    fn invalid(&mut self, span: Span) {
        if self.last() != Token::Invalid {
            self.errors.push(crate::explain::character(&self.text[span.range()], span));
        }
        self.tokens.push((Token::Invalid, span));
    }

    fn punctuation(&mut self, token: Token, span: Span) {
        let index = self.tokens.len();
        match token {
            Token::OpenParen | Token::OpenKet | Token::OpenBra => self.open.push(index),
            Token::OpenBracket => {
                if self.last() == Token::OpenBracket {
                    self.tokens[index - 1].0 = Token::OpenMatrix;
                }
                self.open.push(index);
            }
            Token::CloseParen | Token::CloseKet | Token::CloseBra => drop(self.open.pop()),
            Token::CloseBracket => {
                if let Some(opener) = self.open.pop().filter(|&opener| self.is_placement(opener)) {
                    self.tokens[opener].0 = Token::OpenPlacement;
                }
            }
            // Several arguments make a call of any name, so that a misspelt function is reported as one.
            Token::Comma => {
                if let (Some(Token::OpenParen), Some(&opener)) = (self.innermost(), self.open.last())
                    && self.tokens[opener - 1].0 == Token::Name
                {
                    self.tokens[opener - 1].0 = Token::Function;
                }
            }
            Token::Assign => self.separate_assignment(),
            _ => {}
        }
        self.tokens.push((token, span));
    }

    fn is_placement(&self, opener: usize) -> bool {
        self.tokens[opener].0 == Token::OpenBracket
            && self.tokens[opener - 1].0.ends_operand()
            && self.tokens[opener + 1..].iter().all(|(token, _)| matches!(token, Token::Name | Token::Comma))
    }

    /// Without a semicolon, the targets on a new line would be read as more factors of the line before.
    fn separate_assignment(&mut self) {
        let names = self.tokens.iter().rev().take_while(|(token, _)| matches!(token, Token::Name | Token::Comma));
        let first = self.tokens.len() - names.count();
        let starts_line = |&index: &usize| {
            let gap = Span::new(self.tokens[index - 1].1.end(), self.tokens[index].1.start());
            self.tokens[index - 1].0.ends_operand() && self.text[gap.range()].contains('\n')
        };
        let begins_statement = matches!(
            self.tokens[first - 1].0,
            Token::StartFile | Token::Semicolon | Token::OpenBrace | Token::CloseBrace
        );
        if let Some(index) = (first..self.tokens.len()).rfind(starts_line).filter(|_| !begins_statement) {
            let previous = self.tokens[index - 1].1;
            self.errors.push(crate::explain::missing_semicolon(previous));
            self.tokens.insert(index, (Token::Semicolon, previous));
            self.open.clear();
        }
    }

    fn boundary(&mut self, token: Token, span: Span) -> Result<(), Diagnostic> {
        self.open.clear();
        if token == Token::OpenBrace {
            self.braces.push(span);
            if self.braces.len() > limits::BLOCK_DEPTH {
                let message = format!("blocks are nested more than {} deep", limits::BLOCK_DEPTH);
                return Err(Diagnostic::error("qsym::limit", message, span));
            }
        } else if token == Token::CloseBrace {
            self.end_statement(span);
            if self.braces.pop().is_none() {
                self.errors.push(syntax("this `}` closes nothing", span).with_help("remove it, or add its `{`"));
                return Ok(());
            }
        }
        self.tokens.push((token, span));
        Ok(())
    }

    fn end_statement(&mut self, span: Span) {
        let ended = matches!(self.last(), Token::Semicolon | Token::OpenBrace | Token::CloseBrace | Token::StartFile);
        if !ended {
            self.tokens.push((Token::Semicolon, span));
        }
    }

    fn finish(&mut self, start: Token) {
        let end = self.tokens[self.tokens.len() - 1].1.end();
        let end = Span::new(end, end);
        if start == Token::StartFile {
            self.end_statement(end);
        }
        while let Some(brace) = self.braces.pop() {
            self.errors.push(syntax("this `{` is never closed", brace).with_help("add a `}` where the block ends"));
            self.tokens.push((Token::CloseBrace, end));
        }
    }
}

fn syntax(message: &str, span: Span) -> Diagnostic {
    Diagnostic::error("qsym::syntax", message, span)
}

/// The length of a leading `[12]`, which is part of the name before it.
fn subscript_length(text: &str) -> Option<usize> {
    let digits = text.strip_prefix('[')?.trim_start_matches(' ');
    let after = digits.trim_start_matches(|c: char| c.is_ascii_digit());
    let rest = after.trim_start_matches(' ').strip_prefix(']')?;
    (after.len() < digits.len()).then_some(text.len() - rest.len())
}
