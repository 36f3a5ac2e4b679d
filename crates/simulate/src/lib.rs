//! Internal to qsym, with no stable API: the forward semantics in floating point.
