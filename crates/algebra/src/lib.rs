//! Internal to qsym, with no stable API: exact numbers, polynomials and linear algebra.
