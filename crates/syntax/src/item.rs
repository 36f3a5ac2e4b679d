//! Declarations, statements and claims, as they are written. Nothing here has been checked beyond its syntax.

use crate::{Comparison, Expr, Index, Name, Source, Span};

#[derive(Clone, Debug)]
pub struct File {
    pub source: Source,
    pub items: Vec<Item>,
}

#[derive(Clone, Debug)]
pub struct Item {
    pub kind: ItemKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ItemKind {
    Declaration(Box<Declaration>),
    Claim(Box<Claim>),
    Skip,
    Abort,
    /// An initialisation, a gate or an update: the types on the right tell which. Commas separate the `values`.
    Assign {
        targets: Vec<Name>,
        values: Vec<Expr>,
    },
    Reward(Box<Expr>),
    /// `if`, each `else if`, and `else`.
    If {
        arms: Vec<Arm>,
        otherwise: Vec<Item>,
    },
    Measure(Box<Measure>),
    While(Box<Arm>),
    Block(Vec<Item>),
    Labelled(Name, Box<Item>),
}

/// A guard, which is a predicate or `M[q] = 1`, and what it guards.
#[derive(Clone, Debug)]
pub struct Arm {
    pub guard: Expr,
    pub body: Vec<Item>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Measure {
    /// A register, or a measurement on its registers.
    pub subject: Expr,
    pub outcome: Option<Name>,
    pub body: MeasureBody,
}

#[derive(Clone, Debug)]
pub enum MeasureBody {
    Cases(Vec<Case>),
    /// The same statements for every outcome.
    Shared(Vec<Item>),
}

#[derive(Clone, Debug)]
pub struct Case {
    /// `None` for `else`.
    pub outcome: Option<Expr>,
    pub body: Vec<Item>,
    /// Of the outcome or the `else`.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Declaration {
    Registers { kind: Type, names: Vec<Name> },
    Let { name: Name, value: Expr },
    Parameters { names: Vec<Name>, lower: Expr, upper: Expr },
    Gate { name: Name, unitary: bool, signature: Option<Vec<Type>>, definition: Definition },
    Measurement { name: Name, signature: Option<Vec<Type>>, operators: Vec<Expr> },
}

#[derive(Clone, Debug)]
pub enum Type {
    Qubit,
    Qudit(Expr),
    Int,
    Nat,
}

#[derive(Clone, Debug)]
pub enum Definition {
    Operator(Expr),
    Rules(Vec<Rule>),
}

/// `|pattern> -> image if condition;`
#[derive(Clone, Debug)]
pub struct Rule {
    pub pattern: Vec<Index>,
    pub image: Expr,
    pub condition: Option<Expr>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Claim {
    pub left: Side,
    pub relation: Comparison,
    pub right: Side,
    pub by: Option<Method>,
}

#[derive(Clone, Debug)]
pub enum Side {
    Query(Query),
    Operator(Expr),
}

/// `by induction`, or `by chain(k: family)`.
#[derive(Clone, Debug)]
pub struct Method {
    pub name: Name,
    pub family: Option<(Name, Expr)>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Query {
    pub transformer: Transformer,
    pub label: Option<Name>,
    pub argument: Option<Expr>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transformer {
    Wp,
    Wlp,
    Ert,
    Terminates,
    Moment,
}

/// An input state.
#[derive(Clone, Debug)]
pub enum State {
    /// `q=3, c=1`.
    Values(Vec<(Name, Expr)>),
    /// A ket or a mixture.
    Expression(Expr),
}

impl Side {
    pub fn span(&self) -> Span {
        match self {
            Self::Query(query) => query.span,
            Self::Operator(operator) => operator.span,
        }
    }
}
