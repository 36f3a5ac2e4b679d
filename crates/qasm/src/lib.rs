//! Internal to qsym, with no stable API: from OpenQASM to the typed program.
