//! What a user asks about a program, with every operator in normal form.

use crate::Expectation;
use qsym_lattice::Reg;
use qsym_program::Location;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum QueryKind {
    Wp,
    Wlp,
    Ert,
    Terminates,
    Moment(u32),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Query {
    pub kind: QueryKind,
    /// The statement that it is about; the whole program if there is none.
    pub label: Option<String>,
    /// Zero where the query has none.
    pub post: Expectation,
    /// Whether `post` is a bounded Hermitian operator that is not known to be positive.
    pub signed: bool,
}

#[derive(Clone, Debug)]
pub enum Side {
    Query(Query),
    /// Hermitian.
    Operator(Expectation),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

#[derive(Clone, Debug)]
pub enum Justification {
    Induction,
    /// G(k), diagonal in `index`, a `nat` variable that is no register of the program.
    Chain {
        index: Reg,
        family: Expectation,
    },
}

#[derive(Clone, Debug)]
pub struct Claim {
    pub location: Location,
    pub left: Side,
    pub relation: Relation,
    pub right: Side,
    pub by: Option<Justification>,
}
