//! Internal to qsym, with no stable API: the normal form of expectations, and their order.
