//! Rewards: functions of the outcomes in sight, which are proved never to be negative.

use super::Elaborator;
use crate::error::{Result, error, list};
use crate::evaluate::Evaluator;
use crate::value::Value;
use crate::value::function::cases;
use crate::variable;
use qsym_lattice::{ExpPoly, Point, Region, Sign};
use qsym_program::Reward;
use qsym_syntax::Expr;

impl Elaborator<'_> {
    pub(super) fn reward(&self, amount: &Expr) -> Result<Reward> {
        let describe = |point: &Point| {
            let named = self.outcomes.iter().filter(|(_, value)| value.as_constant().is_none());
            list(named.map(|(name, value)| format!("{name}={}", value.evaluate(point))))
        };
        let mut pieces = Vec::new();
        for context in &self.known {
            let mut evaluator = Evaluator::new(&self.scope, self.source);
            self.outcomes.iter().for_each(|(name, value)| evaluator.bind_form(name, value));
            evaluator.context = context.clone();
            let function = match evaluator.value(amount)? {
                Value::Number(number) if self.known.len() == 1 && number.is_nonnegative() == Some(true) => {
                    return Ok(Reward::Finite(vec![(Region::all(), ExpPoly::constant(number))]));
                }
                Value::Infinite(parts) if matches!(&*parts, [Value::Number(_), Value::Number(n)] if n.sign().is_some()) =>
                {
                    return Ok(Reward::Infinite);
                }
                Value::Infinite(_) => {
                    let error = error("qsym::unsupported", "an infinite reward cannot depend on anything", amount.span);
                    return Err(error.help("branch first, and write `reward(inf);` in the branch"));
                }
                value => value.function().ok_or_else(|| value.mismatch("a number", amount.span))?,
            };
            if let Some(name) = function
                .registers()
                .into_iter()
                .filter(|reg| variable::is_register(*reg))
                .find_map(|reg| self.scope.name_of(reg))
            {
                let error =
                    error("qsym::outcome", format!("a reward cannot depend on the register `{name}`"), amount.span);
                return Err(error.help(format!("measure it first: `measure {name} as value {{ reward(value); }}`")));
            }
            let function = function.restrict(context).defined(amount.span, describe)?;
            match function.sign(context) {
                Sign::Proved(_) => {}
                Sign::Refuted(point) => {
                    let place =
                        Some(describe(&point)).filter(|place| !place.is_empty()).map(|place| format!(" at {place}"));
                    let message = format!("this reward is negative{}", place.unwrap_or_default());
                    return Err(error("qsym::negative_reward", message, amount.span)
                        .help("a reward is a real number, at least 0"));
                }
                Sign::Unknown(_) => {
                    let error = error(
                        "qsym::negative_reward",
                        "cannot show that this reward is real and never negative",
                        amount.span,
                    );
                    return Err(error.help("it must be so for every outcome and every value of the parameters"));
                }
            }
            let whole =
                cases(&[&function], context, |region, values| Some((region.clone(), values[0].whole()?.clone())));
            let divides = || {
                error(
                    "qsym::unsupported",
                    "a reward cannot divide by an outcome that has infinitely many values",
                    amount.span,
                )
            };
            pieces.extend(whole.ok_or_else(divides)?.into_iter().filter(|(_, formula)| !formula.is_zero()));
        }
        Ok(Reward::Finite(pieces))
    }
}
