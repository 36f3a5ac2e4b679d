//! Expressions, from the tree of `oq3_syntax`. Operators are regrouped by the precedences of the specification.

use super::Tree;
use super::literal::literal;
use crate::ast::{Base, Binary, Expr, ExprKind, Name, Selector, Type, Unary, Version};
use crate::error::{Result, syntax, unsupported};
use oq3_syntax::SyntaxKind::*;
use oq3_syntax::SyntaxNode;
use qsym_syntax::Span;
use std::collections::VecDeque;

/// From the loosest to the tightest. The prefix operators come just before `**`.
const LEVELS: [&[(&str, Binary)]; 12] = [
    &[("++", Binary::Concatenate)],
    &[("||", Binary::Or)],
    &[("&&", Binary::And)],
    &[("|", Binary::BitOr)],
    &[("^", Binary::BitXor)],
    &[("&", Binary::BitAnd)],
    &[("==", Binary::Equal), ("!=", Binary::NotEqual)],
    &[("<", Binary::Less), ("<=", Binary::AtMost), (">", Binary::Greater), (">=", Binary::AtLeast)],
    &[("<<", Binary::ShiftLeft), (">>", Binary::ShiftRight)],
    &[("+", Binary::Add), ("-", Binary::Subtract)],
    &[("*", Binary::Multiply), ("/", Binary::Divide), ("%", Binary::Remainder)],
    &[("**", Binary::Power)],
];
const TIGHTEST: usize = LEVELS.len() - 1;

enum Item {
    Operand(Expr),
    Prefix(Span),
    Infix(Span),
}

impl Tree<'_> {
    /// A binary operator and its level.
    pub(super) fn operator(&self, text: &str) -> Option<(usize, Binary)> {
        let text = if self.version == Version::Two && text == "^" { "**" } else { text };
        let mut all = LEVELS.iter().enumerate().flat_map(|(level, row)| row.iter().map(move |entry| (level, entry)));
        all.find(|(_, entry)| entry.0 == text).map(|(level, entry)| (level, entry.1))
    }

    pub(super) fn name(&self, node: &SyntaxNode) -> Result<Name> {
        match node.kind() {
            IDENTIFIER | NAME | PARAM => Ok(Name { text: self.text(node).to_owned(), span: self.span(node) }),
            _ => Err(syntax("expected a name", self.span(node))),
        }
    }

    pub(super) fn ty(&self, node: &SyntaxNode) -> Result<Type> {
        let base = match self.source.slice(self.own_token(node)) {
            "qubit" | "qreg" => Base::Qubit,
            "bit" | "creg" => Base::Bit,
            "bool" => Base::Bool,
            "uint" => Base::Uint,
            "float" => Base::Float,
            "angle" => Base::Angle,
            _ => Base::Int,
        };
        let size = node.first_child().map(|designator| self.only_expression(&designator)).transpose()?;
        Ok(Type { base, size: size.map(Box::new) })
    }

    /// The one expression inside a node.
    pub(super) fn only_expression(&self, node: &SyntaxNode) -> Result<Expr> {
        let [inner] = self.parts(node)?;
        self.expression(&inner)
    }

    pub(super) fn expressions(&self, list: &SyntaxNode) -> Result<Vec<Expr>> {
        match list.kind() {
            ARG_LIST | SET_EXPRESSION => self.parts(list).and_then(|[inner]| self.expressions(&inner)),
            _ => list.children().map(|child| self.expression(&child)).collect(),
        }
    }

    pub(super) fn expression(&self, node: &SyntaxNode) -> Result<Expr> {
        let span = self.span(node);
        let kind = match node.kind() {
            BIN_EXPR | PREFIX_EXPR => return self.regroup(&mut self.flatten(node)?, 0),
            PAREN_EXPR => self.only_expression(node)?.kind,
            LITERAL => literal(self.text(node), span)?,
            IDENTIFIER => ExprKind::Name(self.text(node).to_owned()),
            MEASURE_EXPRESSION => ExprKind::Measure(Box::new(self.only_expression(node)?)),
            CAST_EXPRESSION => {
                let [ty, inner] = self.parts(node)?;
                ExprKind::Cast(self.ty(&ty)?, Box::new(self.expression(&inner)?))
            }
            CALL_EXPR => {
                let [name, arguments] = self.parts(node)?;
                ExprKind::Call(self.name(&name)?, self.expressions(&arguments)?)
            }
            INDEXED_IDENTIFIER | INDEX_EXPR => return self.indexed(node),
            _ => return Err(syntax("expected an expression", span)),
        };
        Ok(Expr { kind, span })
    }

    fn indexed(&self, node: &SyntaxNode) -> Result<Expr> {
        let mut children = node.children();
        let first = children.next().ok_or_else(|| self.unexpected(self.span(node)))?;
        children.try_fold(self.expression(&first)?, |inner, operator| {
            let span = inner.span.to(self.span(&operator));
            let [mut index] = self.parts(&operator)?;
            if index.kind() == EXPRESSION_LIST {
                [index] = self.parts(&index).map_err(|_| unsupported("indices in several dimensions", span))?;
            }
            Ok(Expr { kind: ExprKind::Index(Box::new(inner), Box::new(self.selector(&index)?)), span })
        })
    }

    pub(super) fn selector(&self, node: &SyntaxNode) -> Result<Selector> {
        // An end that the source leaves open was added, so it has no text.
        let end = |node: &SyntaxNode| (!self.text(node).is_empty()).then(|| self.expression(node)).transpose();
        Ok(match (node.kind(), &node.children().collect::<Vec<_>>()[..]) {
            (SET_EXPRESSION, _) => Selector::Set(self.expressions(node)?),
            (RANGE_EXPR, [first, last]) => Selector::Range { first: end(first)?, step: None, last: end(last)? },
            (RANGE_EXPR, [first, step, last]) => {
                Selector::Range { first: end(first)?, step: end(step)?, last: end(last)? }
            }
            _ => Selector::One(self.expression(node)?),
        })
    }

    /// The operands and operators of an expression, from left to right.
    fn flatten(&self, node: &SyntaxNode) -> Result<VecDeque<Item>> {
        let (mut items, mut pending) = (VecDeque::new(), vec![(None, node.clone())]);
        while let Some((infix, node)) = pending.pop() {
            items.extend(infix.map(Item::Infix));
            match node.kind() {
                BIN_EXPR => {
                    let [left, right] = self.parts(&node)?;
                    pending.extend([(Some(self.own_token(&node)), right), (None, left)]);
                }
                PREFIX_EXPR => {
                    items.push_back(Item::Prefix(self.own_token(&node)));
                    pending.extend(self.parts::<1>(&node)?.map(|inner| (None, inner)));
                }
                _ => items.push_back(Item::Operand(self.expression(&node)?)),
            }
        }
        Ok(items)
    }

    /// Takes the longest expression whose operators have at least the level `least`.
    fn regroup(&self, items: &mut VecDeque<Item>, least: usize) -> Result<Expr> {
        let mut left = match items.pop_front() {
            Some(Item::Operand(operand)) => operand,
            Some(Item::Prefix(span)) => {
                let operator = match self.source.slice(span) {
                    "-" => Unary::Negate,
                    "!" => Unary::Not,
                    "~" => Unary::Complement,
                    _ => return Err(self.unexpected(span)),
                };
                let inner = self.regroup(items, TIGHTEST)?;
                Expr { span: span.to(inner.span), kind: ExprKind::Unary(operator, Box::new(inner)) }
            }
            Some(Item::Infix(_)) | None => unreachable!("an operand follows each operator"),
        };
        while let Some(&Item::Infix(span)) = items.front() {
            let (level, operator) = self.operator(self.source.slice(span)).ok_or_else(|| self.unexpected(span))?;
            if level < least {
                break;
            }
            items.pop_front();
            let right = self.regroup(items, (level + 1).min(TIGHTEST))?;
            let span = left.span.to(right.span);
            left = Expr { kind: ExprKind::Binary(operator, Box::new(left), Box::new(right)), span };
        }
        Ok(left)
    }
}
