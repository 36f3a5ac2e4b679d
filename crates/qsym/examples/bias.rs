//! A walk with a biased coin: its termination probability as a formula, then as numbers.

use qsym::{Error, Formula, Program};

const WALK: &str = "
    param p in (0, 1);
    nat q;
    qubit c;
    while (q > 0) {
      c := sqrt(p)*|0> + sqrt(1 - p)*|1>;
      if (c == 0) { q := q - 1; } else { q := q + 1; }
    }";

fn main() -> Result<(), Error> {
    let walk = Program::parse(WALK)?;
    for answer in walk.derive("terminates")? {
        let when = answer.when.unwrap_or("all p".into());
        match answer.formula {
            Formula::Exact(formula) => println!("for {when}: {formula}"),
            Formula::Bounds { lower, upper, .. } => println!("for {when}: between {lower} and {upper}"),
        }
    }
    for p in ["1/4", "1/2", "3/4"] {
        let value = walk.clone().set("p", p)?.evaluate("terminates", "q=3")?;
        println!("from q = 3 with p = {p}: {:.6}", value.lower);
    }
    Ok(())
}
