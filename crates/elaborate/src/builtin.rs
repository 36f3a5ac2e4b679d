//! The built-in names.

pub use qsym_program::gates::{GATES, ROTATIONS, derived_name, gate, inverse_root_two, rotation};

/// `e` is read only as the base of a power.
pub const CONSTANTS: [&str; 4] = ["I", "i", "pi", "e"];

/// Names that other tools use, and ours for the same thing.
pub const SYNONYMS: [(&str, &str); 12] = [
    ("CNOT", "CX"),
    ("cnot", "CX"),
    ("Toffoli", "CCX"),
    ("CCNOT", "CCX"),
    ("Hadamard", "H"),
    ("NOT", "X"),
    ("Id", "I"),
    ("acos", "arccos"),
    ("asin", "arcsin"),
    ("atan", "arctan"),
    ("infinity", "inf"),
    ("dagger", "adj"),
];

pub fn names() -> impl Iterator<Item = &'static str> {
    GATES.into_iter().chain(CONSTANTS).chain(qsym_syntax::FUNCTIONS.iter().copied())
}
