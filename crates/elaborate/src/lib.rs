//! Internal to qsym, with no stable API: from syntax to the typed program.
