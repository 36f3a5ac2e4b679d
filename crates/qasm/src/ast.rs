//! The syntax tree of the OpenQASM that qsym covers. Both versions and all spellings of a form give the same tree.

use qsym_algebra::Rational;
use qsym_syntax::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Version {
    Two,
    Three,
}

pub struct File {
    pub version: Version,
    pub body: Vec<Stmt>,
}

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum StmtKind {
    Include(Name),
    Declare {
        role: Role,
        ty: Type,
        name: Name,
        value: Option<Expr>,
    },
    Let {
        name: Name,
        value: Expr,
    },
    Gate(GateDefinition),
    Def(Subroutine),
    Call(GateCall),
    Reset(Expr),
    Barrier(Vec<Expr>),
    /// `operator` is that of a compound assignment.
    Assign {
        target: Expr,
        operator: Option<Binary>,
        value: Expr,
    },
    Evaluate(Expr),
    Block(Vec<Stmt>),
    If {
        condition: Expr,
        then: Vec<Stmt>,
        otherwise: Vec<Stmt>,
    },
    Switch {
        subject: Expr,
        cases: Vec<(Vec<Expr>, Vec<Stmt>)>,
        default: Vec<Stmt>,
    },
    While {
        condition: Expr,
        body: Vec<Stmt>,
    },
    For(Box<ForLoop>),
    Break,
    Continue,
    Return(Option<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Variable,
    Const,
    Input,
    Output,
}

#[derive(Debug)]
pub struct GateDefinition {
    pub name: Name,
    pub angles: Vec<Name>,
    pub qubits: Vec<Name>,
    pub body: Vec<Stmt>,
}

#[derive(Debug)]
pub struct Subroutine {
    pub name: Name,
    pub parameters: Vec<(Type, Name)>,
    pub returns: Option<Type>,
    pub body: Vec<Stmt>,
}

#[derive(Debug)]
pub struct GateCall {
    pub modifiers: Vec<Modifier>,
    pub name: Name,
    pub angles: Vec<Expr>,
    pub operands: Vec<Expr>,
}

#[derive(Debug)]
pub enum Modifier {
    Inverse,
    Power(Expr),
    /// `on` is false for `negctrl`.
    Control {
        on: bool,
        count: Option<Expr>,
    },
}

#[derive(Debug)]
pub struct ForLoop {
    pub ty: Type,
    pub variable: Name,
    /// [`Selector::One`] is a register of bits.
    pub values: Selector,
    pub body: Vec<Stmt>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Base {
    Qubit,
    Bit,
    Bool,
    Int,
    Uint,
    Float,
    Angle,
}

#[derive(Debug)]
pub struct Type {
    pub base: Base,
    pub size: Option<Box<Expr>>,
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Integer(Rational),
    /// The fraction that it spells.
    Decimal(Rational),
    Bool(bool),
    /// Index 0 first, which is the rightmost digit.
    Bits(Vec<bool>),
    /// A physical qubit's name keeps its `$`.
    Name(String),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<Expr>, Box<Expr>),
    Cast(Type, Box<Expr>),
    Call(Name, Vec<Expr>),
    Index(Box<Expr>, Box<Selector>),
    Measure(Box<Expr>),
}

#[derive(Debug)]
pub enum Selector {
    One(Expr),
    /// Both ends are included.
    Range {
        first: Option<Expr>,
        step: Option<Expr>,
        last: Option<Expr>,
    },
    Set(Vec<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Negate,
    Not,
    Complement,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Concatenate,
    Or,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
    ShiftLeft,
    ShiftRight,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
}

impl Stmt {
    /// Every statement of `body`, at any depth.
    pub fn walk(body: &[Stmt]) -> impl Iterator<Item = &Stmt> {
        let mut pending: Vec<&Stmt> = body.iter().collect();
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            match &next.kind {
                StmtKind::Gate(GateDefinition { body, .. })
                | StmtKind::Def(Subroutine { body, .. })
                | StmtKind::Block(body)
                | StmtKind::While { body, .. } => pending.extend(body),
                StmtKind::For(header) => pending.extend(&header.body),
                StmtKind::If { then, otherwise, .. } => pending.extend(then.iter().chain(otherwise)),
                StmtKind::Switch { cases, default, .. } => {
                    pending.extend(cases.iter().flat_map(|(_, body)| body).chain(default));
                }
                _ => {}
            }
            Some(next)
        })
    }
}
