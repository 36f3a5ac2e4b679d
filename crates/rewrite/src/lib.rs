//! Internal to qsym, with no stable API: the e-graph, and the shortest way to write a result.
