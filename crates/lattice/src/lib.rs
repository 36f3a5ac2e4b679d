//! Internal to qsym, with no stable API: regions of integer points, and exponential polynomials on them.
