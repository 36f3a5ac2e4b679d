//! From text to the syntax tree, through `oq3_syntax`.
//!
//! That parser lacks some of the language (`qreg`, `measure q -> c`, `x = a + b`, `**`, bodies without braces), gives
//! `&` and `==` each other's precedence, and does not survive every mistake. So `token` refuses what qsym does not
//! cover, `respell` rewrites each statement into a form that the parser reads, and `statement` and `expression` build
//! our tree from its tree, with the spellings, places and precedences of the original.

mod expression;
mod literal;
mod respell;
mod statement;
mod token;

use crate::ast::File;
use crate::error::{Result, syntax};
use oq3_syntax::{SyntaxError, SyntaxNode};
use qsym_syntax::{Source, Span};
use respell::{Respelled, Respeller};

/// By the extension of its name, or failing that by its first word.
pub fn is_openqasm(source: &Source) -> bool {
    match source.name().rsplit_once('.').map(|(_, extension)| extension.to_lowercase()).as_deref() {
        Some("qasm" | "qasm2" | "qasm3") => true,
        Some("qr") => false,
        _ => matches!(token::first_word(source.text()), Some("OPENQASM" | "include" | "qreg" | "creg")),
    }
}

pub fn parse(source: &Source) -> Result<File> {
    let (version, tokens) = token::scan(source)?;
    let mut respeller = Respeller::new(&tokens);
    let mut body = Vec::new();
    while let Some(respelled) = respeller.next_statement()? {
        let tree = Tree { source, respelled, version };
        body.extend(tree.sequence(&tree.root()?)?);
    }
    Ok(File { version, body })
}

/// One statement of the top level, as `oq3_syntax` sees it.
struct Tree<'a> {
    source: &'a Source,
    respelled: Respelled,
    version: crate::ast::Version,
}

impl Tree<'_> {
    fn root(&self) -> Result<SyntaxNode> {
        let text = &self.respelled.text;
        let (green, errors) = std::panic::catch_unwind(|| oq3_syntax::parse_text(text))
            .map_err(|_| syntax("this statement cannot be read", self.respelled.origin(0..text.len())))?;
        match errors.iter().min_by_key(|error| error.range().start()) {
            Some(error) => Err(self.explain(error)),
            None => Ok(SyntaxNode::new_root(green)),
        }
    }

    fn explain(&self, error: &SyntaxError) -> Box<qsym_syntax::Diagnostic> {
        let (before, found) = self.respelled.around(error.range().start().into());
        let ends_a_line = self.source.line(before.end()) < self.source.line(found.start());
        let is_complete = self.source.slice(before).ends_with(|c: char| c.is_alphanumeric() || "_)]\"".contains(c));
        if ends_a_line && is_complete {
            syntax(format!("expected `;` after `{}`", self.source.slice(before)), before)
        } else if error.to_string().contains("`,`") {
            syntax(format!("expected `,` before `{}`", self.source.slice(found)), found)
        } else {
            self.unexpected(found)
        }
    }

    fn unexpected(&self, span: Span) -> Box<qsym_syntax::Diagnostic> {
        syntax(format!("`{}` is not expected here", self.source.slice(span).lines().next().unwrap_or("")), span)
    }

    fn span(&self, node: &SyntaxNode) -> Span {
        self.respelled.origin(node.text_range().into())
    }

    fn text(&self, node: &SyntaxNode) -> &str {
        self.source.slice(self.span(node))
    }

    /// The place of the first token that belongs to the node itself.
    fn own_token(&self, node: &SyntaxNode) -> Span {
        let token = node.children_with_tokens().filter_map(|child| child.into_token()).find(|t| !t.kind().is_trivia());
        token.map_or(self.span(node), |token| self.respelled.origin(token.text_range().into()))
    }

    /// The children of a node that must have exactly `N`.
    fn parts<const N: usize>(&self, node: &SyntaxNode) -> Result<[SyntaxNode; N]> {
        node.children().collect::<Vec<_>>().try_into().map_err(|_| self.unexpected(self.span(node)))
    }
}
