//! Internal to qsym, with no stable API: transformers, loop search and proof rules.
