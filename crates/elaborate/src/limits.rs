//! Limits on what a program may denote. Each is refused before the work is done.

use qsym_algebra::{Scalar, limit};

/// Of one number, over all its parts.
pub const NUMBER_BITS: usize = 1 << 18;
/// Of a polynomial in the registers, and of one whose roots are taken.
pub const DEGREE: u32 = 1000;
/// Of one finite register.
pub const DIMENSION: usize = 1 << 16;
/// The rows of a gate's matrix.
pub const GATE_ROWS: usize = 1 << 20;
/// The nonzero entries of a matrix, and the multiplications in one product of two.
pub const MATRIX_ENTRIES: usize = 1 << 22;
/// The pieces of a function, the terms of a ket, and the regions of a predicate.
pub const PIECES: usize = 1 << 16;
/// The terms of an expanded sum or product, the parts of a predicate or an operator, and all that a file keeps.
pub const TERMS: usize = 1 << 18;
/// The values that `%` or `floor` may tell apart.
pub const RESIDUES: usize = 1 << 12;
/// Of values built from others by `let`.
pub const VALUE_DEPTH: usize = 128;
/// Of statements, where each `else if` is one level.
pub const STATEMENT_DEPTH: usize = 300;
/// Statements that a measurement repeats for its several outcomes.
pub const REPEATED_STATEMENTS: usize = 1_000_000;
/// The order of a moment.
pub const MOMENT: u32 = 64;

pub(crate) fn check_bits(bits: usize) {
    if bits > NUMBER_BITS {
        limit::exceed(format!("a number would have more than {NUMBER_BITS} bits"));
    }
}

/// Symbols are left to the arithmetic's own limits.
pub(crate) fn bits(number: &Scalar) -> usize {
    if number.is_algebraic() { number.size() } else { 0 }
}

pub(crate) fn checked(number: Scalar) -> Scalar {
    check_bits(bits(&number));
    number
}

pub(crate) fn check_terms(count: usize) {
    limit::poll();
    if count > TERMS {
        too_many_terms();
    }
}

pub(crate) fn check_pieces(count: usize) {
    limit::poll();
    if count > PIECES {
        limit::exceed(format!("a ket, a function or a predicate would have more than {PIECES} parts"));
    }
}

pub(crate) fn too_many_terms() -> ! {
    limit::exceed(format!("an expression would expand to more than {TERMS} terms"))
}

pub(crate) fn check_degree(degree: usize) {
    if degree > DEGREE as usize {
        limit::exceed(format!("a polynomial would have a degree above {DEGREE}"));
    }
}

pub(crate) fn check_rows(rows: usize) {
    if rows > GATE_ROWS {
        limit::exceed(format!("a matrix would have more than {GATE_ROWS} rows"));
    }
}

pub(crate) fn check_entries(entries: usize) {
    if entries > MATRIX_ENTRIES {
        limit::exceed(format!("a matrix would take more than {MATRIX_ENTRIES} multiplications to compute"));
    }
}

pub(crate) fn check_depth(depth: usize) {
    if depth > VALUE_DEPTH {
        limit::exceed(format!("definitions are nested more than {VALUE_DEPTH} deep"));
    }
}
