//! Input states: a ket, a mixture, an infinite sum of either, or the values of some registers.

use crate::entry::{Reported, reported};
use crate::error::{Result, error};
use crate::evaluate::Evaluator;
use crate::value::Value;
use crate::value::arrow::{point_of, solutions};
use crate::value::ket::{Slot, Term, Vector, prepared};
use crate::value::placed::Placed;
use crate::{Scope, limits, variable};
use qsym_algebra::Rational;
use qsym_lattice::{Affine, Reg, Region, Substitution};
use qsym_operator::{State, Summand};
use qsym_syntax::{self as syntax, Expr, Name, Source, Span};

impl Scope {
    /// Registers that a ket is not placed on, or that a list leaves out, are 0.
    pub fn state(&self, source: &Source) -> Reported<State> {
        let written = syntax::parse_state(source)?;
        let span = Span::new(0, source.text().len());
        reported(source, || {
            let mut evaluator = Evaluator::new(self, source);
            let summands = match &written {
                syntax::State::Values(values) => self.superposition(self.listed(&mut evaluator, values)?, span)?,
                syntax::State::Expression(expr) => match evaluator.value(expr)? {
                    Value::Ket(ket) => self.superposition(ket, span)?,
                    other @ (Value::Number(_) | Value::Infinite(_)) if expr.as_name() != Some("I") => {
                        return Err(other.mismatch("a state", span).help("write a state as `|3, 1>` or `q=3, c=1`"));
                    }
                    operator => self.mixture(&evaluator.placed(operator, span)?),
                },
            };
            State::new(self.all_registers(), summands).map_err(|why| error("qsym::bad_state", why.to_string(), span))
        })
    }

    fn listed<'a>(&self, evaluator: &mut Evaluator<'a>, values: &'a [(Name, Expr)]) -> Result<Vector> {
        let registers = self.distinct_registers(values.iter().map(|(name, _)| name))?;
        values.iter().zip(registers).try_fold(zeros(Vec::new()), |product, ((_, expr), reg)| {
            product.tensor(&prepared(evaluator.value(expr)?, expr.span)?.on(&[reg], expr.span)?, expr.span)
        })
    }

    fn superposition(&self, ket: Vector, span: Span) -> Result<Vec<Summand>> {
        let registers = self.all_registers();
        let whole = match &ket.registers {
            Some(own) => {
                ket.tensor(&zeros(registers.iter().copied().filter(|reg| !own.contains(reg)).collect()), span)?
            }
            None => ket,
        };
        let names = crate::error::list(self.registers.iter().take(12).map(|register| &register.name));
        let order = format!(
            "the registers are {names}{}; or give some by name, as in `q=3`",
            if registers.len() > 12 { ", …" } else { "" }
        );
        let whole = whole
            .on(&registers, span)
            .map_err(|error| if error.is("qsym::wrong_size") { error.help(order) } else { error })?;
        let summands = whole.terms.into_iter().map(|term| Summand {
            indices: term.summed,
            region: term.region,
            numerator: term.weight.numerator,
            denominator: term.weight.denominator,
            ket: term.slots.into_iter().map(|slot| slot.value).collect(),
            bra: None,
        });
        Ok(summands.collect())
    }

    /// The values of the integer registers in a row become the indices of a sum.
    fn mixture(&self, operator: &Placed) -> Vec<Summand> {
        let registers = self.all_registers();
        let (finite, integers): (Vec<Reg>, Vec<Reg>) = registers.iter().partition(|reg| reg.is_finite());
        let indices: Vec<Reg> = (0..integers.len()).map(variable::index).collect();
        let renaming: Substitution =
            integers.iter().zip(&indices).map(|(reg, index)| (*reg, Affine::var(*index))).collect();
        let mut summands = Vec::new();
        for (denominator, piece) in operator.pieces() {
            let Some(region) = piece.region.preimage(&renaming) else { continue };
            let points = solutions(&region, &indices);
            let summed = if points.is_some() { Vec::new() } else { indices.clone() };
            let (entries, column) = (piece.coefficient.entries(&finite), piece.column());
            for (region, values) in points.unwrap_or_else(|| vec![(region, Substitution::new())]) {
                let basis = |row: usize, moved: &Substitution| -> Vec<Affine> {
                    let digits = point_of(&finite, row);
                    let value = |reg: &Reg| match digits.get(reg) {
                        Some(digit) => Affine::constant(digit.clone()),
                        None => Affine::var(*reg).substitute(moved).substitute(&renaming).substitute(&values),
                    };
                    registers.iter().map(value).collect()
                };
                summands.extend(entries.iter().map(|((row, other), entry)| Summand {
                    indices: summed.clone(),
                    region: region.clone(),
                    numerator: entry.substitute(&renaming).substitute(&values),
                    denominator: denominator.substitute(&renaming).substitute(&values),
                    ket: basis(*row, &Substitution::new()),
                    bra: Some(basis(*other, &column)),
                }));
                limits::check_terms(summands.len());
            }
        }
        summands
    }
}

fn zeros(registers: Vec<Reg>) -> Vector {
    let term = Term::basis(Region::all(), vec![Slot::number(Rational::zero()); registers.len()]);
    Vector { registers: Some(registers), terms: vec![term] }
}
