//! Internal to qsym, with no stable API: certified values at one input state.
