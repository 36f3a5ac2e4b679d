//! The top-level pass of a derivation, which the e-graph makes by the rules of the tables. Loops come back here.

use crate::analysis::{Goal, complement};
use crate::engine::{Engine, Stuck};
use crate::transformer::Mode;
use qsym_operator::Expectation;
use qsym_program::{CostModel, Statement};
use qsym_rewrite::{Table, Transformed, transform};

impl Engine {
    /// For the first moment, and without lemmas. The expectation is that of the goal, so for `wlp` its complement.
    pub fn by_tables(&self, goal: &Goal, mode: Mode, post: &Expectation, explain: bool) -> Result<Transformed, Stuck> {
        let turned = |x: &Expectation| if goal.complemented { complement(x) } else { x.clone() };
        let table = match mode.cost {
            _ if goal.complemented => Table::Wlp,
            cost if cost.is_free() || *cost == CostModel::rewards() => Table::Wp(cost),
            cost => Table::Ert(cost),
        };
        let mut failure = None;
        let mut solve_loop = |statement: &Statement, cost: &CostModel, post: &Expectation| {
            let solved = self.looped(statement, Mode { cost, ..mode }, vec![turned(post)]);
            let pre = solved.map_err(|stuck| failure = Some(stuck)).ok()?.pop()?;
            Some(if goal.complemented { complement(&pre) } else { pre })
        };
        match transform(goal.body, table, &turned(post), &mut solve_loop, explain) {
            Some(found) if goal.complemented => {
                Ok(Transformed { expectation: complement(&found.expectation), ..found })
            }
            Some(found) => Ok(found),
            None => Err(failure.unwrap_or_else(|| String::from("no rule of the tables applies").into())),
        }
    }
}
