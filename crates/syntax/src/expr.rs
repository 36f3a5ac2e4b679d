//! Expressions, as they are written.
//!
//! Chains of one precedence are flat lists, so a long sum is not a deep tree. Parentheses leave no node.
//! Equality and hashing ignore spans.

use crate::Span;
use std::hash::{Hash, Hasher};

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    /// Includes any parentheses around the expression.
    pub span: Span,
    depth: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ExprKind {
    /// An unsigned numeral: `12`, `0.25` or `1e-3`.
    Number(String),
    /// Also `i`, `pi`, `I`, a gate, and an indexed register such as `c[0]`.
    Name(String),
    Infinity,
    Bool(bool),
    /// `a + b - c`. The parser gives the first term `Sign::Plus`.
    Add(Vec<(Sign, Expr)>),
    /// `a * b / c`, from left to right. The first factor has `Operation::Times`.
    Product(Vec<(Operation, Expr)>),
    Negate(Box<Expr>),
    Power(Box<Expr>, Box<Expr>),
    /// `√x` is a call of `sqrt`, and `A†` one of `adj`.
    Call(Name, Vec<Expr>),
    Ket(Vec<Index>),
    KetBra(Vec<Index>, Vec<Index>),
    Matrix(Vec<Vec<Expr>>),
    /// `[predicate]`.
    Indicator(Box<Expr>),
    /// `A[q, c]`.
    Place(Box<Expr>, Vec<Name>),
    /// `sum(n, m: condition) body`.
    Sum {
        indices: Vec<Name>,
        condition: Option<Box<Expr>>,
        body: Box<Expr>,
    },
    /// `a < b <= c`.
    Compare(Box<Expr>, Vec<(Comparison, Expr)>),
    Not(Box<Expr>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
}

/// What a ket or a bra says about one register.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Index {
    Value(Expr),
    Plus,
    Minus,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sign {
    Plus,
    Minus,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Times,
    /// A product with no sign, as in `2n`.
    Juxtapose,
    Tensor,
    Divide,
    Modulo,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

/// An identifier, with subscripts and styled letters made plain: `q₁` is `q1`.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

impl Expr {
    pub fn new(kind: ExprKind, span: Span) -> Self {
        let mut below = 0;
        kind.for_each_child(&mut |child| below = below.max(child.depth));
        Self { kind, span, depth: below + 1 }
    }

    /// The height of the tree when it was built.
    pub fn depth(&self) -> usize {
        self.depth as usize
    }

    pub fn as_name(&self) -> Option<&str> {
        match &self.kind {
            ExprKind::Name(name) => Some(name),
            _ => None,
        }
    }
}

impl ExprKind {
    /// Visits the direct subexpressions, from left to right.
    pub fn for_each_child<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        match self {
            Self::Number(_) | Self::Name(_) | Self::Infinity | Self::Bool(_) => {}
            Self::Add(terms) => terms.iter().for_each(|(_, term)| visit(term)),
            Self::Product(factors) => factors.iter().for_each(|(_, factor)| visit(factor)),
            Self::Negate(inner) | Self::Indicator(inner) | Self::Place(inner, _) | Self::Not(inner) => visit(inner),
            Self::Power(base, exponent) => [&**base, &**exponent].into_iter().for_each(visit),
            Self::Call(_, parts) | Self::And(parts) | Self::Or(parts) => parts.iter().for_each(visit),
            Self::Ket(indices) => indices.iter().filter_map(Index::value).for_each(visit),
            Self::KetBra(ket, bra) => ket.iter().chain(bra).filter_map(Index::value).for_each(visit),
            Self::Matrix(rows) => rows.iter().flatten().for_each(visit),
            Self::Sum { condition, body, .. } => condition.iter().chain([body]).for_each(|part| visit(part)),
            Self::Compare(first, rest) => {
                visit(first);
                rest.iter().for_each(|(_, side)| visit(side));
            }
        }
    }
}

impl Index {
    pub fn value(&self) -> Option<&Expr> {
        match self {
            Self::Value(value) => Some(value),
            Self::Plus | Self::Minus => None,
        }
    }
}

/// An expression that has no source.
impl From<ExprKind> for Expr {
    fn from(kind: ExprKind) -> Self {
        Self::new(kind, Span::default())
    }
}

/// A name that has no source.
impl From<&str> for Name {
    fn from(text: &str) -> Self {
        Self { text: text.to_owned(), span: Span::default() }
    }
}

impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind
    }
}

impl Eq for Expr {}

impl Hash for Expr {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.kind.hash(state);
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl Eq for Name {}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.text.hash(state);
    }
}
