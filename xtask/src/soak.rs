//! Runs the differential tests of `xtask/soak` at length. That is a crate of its own so that it can be optimised.

pub fn run(arguments: &[String]) -> crate::Result {
    crate::execute(crate::cargo().args(["run", "--release", "--package", "soak", "--"]).args(arguments))
}
