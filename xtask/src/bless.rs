//! Renews the expected outputs. Verdicts and read-back checks still have to pass.

use crate::{Result, cargo, execute};

pub fn run(filters: &[String]) -> Result {
    execute(cargo().args(["test", "--workspace", "--test", "suite", "--"]).args(filters).env("QSYM_BLESS", "1"))
}
