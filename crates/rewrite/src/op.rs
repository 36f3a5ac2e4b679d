//! The operators of terms, of rules and of the e-graph's nodes.

use crate::value::Value;
use qsym_algebra::{Matrix, Poly, Rational, Scalar};
use qsym_lattice::{Affine, Reg};
use qsym_syntax::{Comparison, Expr};
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Op {
    Number(Scalar),
    Infinity,
    /// A register as a place.
    Site(Reg),
    /// The value of the register at a site.
    Read,
    /// An index that a sum binds.
    Index(Reg),
    Add,
    Mul,
    Div,
    Mod,
    Pow,
    Max,
    Min,
    Abs,
    Floor,
    Adjoint,
    PowerSum(Poly),
    /// Of so many turns times its argument.
    Cos(Rational),
    Sin(Rational),
    Indicator,
    /// One argument more than comparisons.
    Compare(Vec<Comparison>),
    And,
    Or,
    Not,
    Bool(bool),
    /// Its arguments are its sites.
    Atom(Arc<Atom>),
    /// Its arguments are the condition and the summand.
    Sum(Vec<Reg>),
    /// A leaf that comes with its value.
    Given(Given),
    /// In a rule: matches any term.
    Variable(Arc<str>),
    /// In a rule: its argument, as the normal form writes it.
    Normal,
    Form(Form),
}

/// What the tables of the calculus are written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Form {
    Wp,
    Wlp,
    Ert,
    Skip,
    Abort,
    Seq,
    Init,
    Apply,
    Reward,
    Measure,
    /// The branches of a measurement: two sets of them, or one with its operator.
    Either,
    Case,
    While,
    /// A statement with its cost.
    Step,
    /// ∑ K†·B·K over the Kraus operators of a channel.
    Dual,
    /// The fixed point that a loop denotes.
    Fixpoint,
}

/// Known by its key: a number in a derivation, and otherwise its text.
#[derive(Clone, Debug)]
pub(crate) struct Given {
    pub key: Key,
    pub value: Option<Value>,
    pub expr: Option<Arc<Expr>>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Key {
    Number(usize),
    Text(Arc<str>),
}

impl PartialEq for Given {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

impl Eq for Given {}

impl PartialOrd for Given {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Given {
    fn cmp(&self, other: &Self) -> Ordering {
        self.key.cmp(&other.key)
    }
}

impl Hash for Given {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key.hash(state);
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Atom {
    Gate(&'static str),
    Matrix(Matrix),
    KetBra(Vec<Affine>, Vec<Affine>),
    /// |v⟩⟨v|, from the basis states of v and their amplitudes.
    Projector(Vec<(Vec<Rational>, Scalar)>),
    /// |+⟩⟨+|.
    Plus,
    /// |−⟩⟨−|.
    Minus,
}
