//! Sums that hold π or an arc function. They are not exact numbers, but `exp`, `cos` and `sin` of them are.

use super::function::{Function, Quotient, cases};
use qsym_algebra::{Angle, Scalar};
use qsym_lattice::{Affine, ExpPoly, Monomial, Region};
use std::collections::{BTreeMap, BTreeSet};

/// plain + Σ angle · multiple.
#[derive(Clone, Debug, Default)]
pub struct Angular {
    plain: Function,
    /// No multiple is zero.
    multiples: BTreeMap<Angle, Function>,
}

impl Angular {
    pub fn new(angle: Angle) -> Self {
        if let Some(number) = angle.as_scalar() {
            return Function::constant(number).into();
        }
        let (unit, multiple) = match angle.as_pi_multiple() {
            Some(multiple) => (Angle::pi(), Function::constant(multiple.into())),
            None => (angle, Function::one()),
        };
        Self { plain: Function::default(), multiples: BTreeMap::from([(unit, multiple)]) }
    }

    /// The sum itself, if no angle is left in it.
    pub fn into_plain(self) -> Result<Function, Self> {
        if self.multiples.is_empty() { Ok(self.plain) } else { Err(self) }
    }

    pub fn plus(mut self, other: &Self) -> Self {
        for (angle, multiple) in &other.multiples {
            let sum = self.multiples.remove(angle).unwrap_or_default().plus(multiple);
            self.multiples.extend((!sum.is_zero()).then(|| (angle.clone(), sum)));
        }
        Self { plain: self.plain.plus(&other.plain), ..self }
    }

    pub fn times(&self, factor: &Function) -> Self {
        let scaled = self.multiples.iter().map(|(angle, multiple)| (angle.clone(), multiple.times(factor)));
        Self {
            plain: self.plain.times(factor),
            multiples: scaled.filter(|(_, multiple)| !multiple.is_zero()).collect(),
        }
    }

    pub fn parts(&self) -> Vec<&Function> {
        [&self.plain].into_iter().chain(self.multiples.values()).collect()
    }

    /// The angle that the numbers give in place of [`Self::parts`].
    fn combine(&self, numbers: &[Scalar]) -> Option<Angle> {
        let mut scaled = self.multiples.keys().zip(&numbers[1..]);
        scaled.try_fold(Angle::from(numbers[0].clone())?, |sum, (unit, c)| Some(sum + unit.scale(c.as_rational()?)))
    }

    /// `None` unless it is constant and real.
    pub fn angle(&self) -> Option<Angle> {
        self.combine(&self.parts().into_iter().map(Function::as_constant).collect::<Option<Vec<_>>>()?)
    }

    /// exp(i · self), for a real sum that is piecewise affine in the registers.
    pub fn exp_i(&self, context: &Region) -> Option<Function> {
        let phase = |region: &Region, values: &[Quotient]| {
            let formulas: Vec<&ExpPoly> = values.iter().map(Quotient::whole).collect::<Option<_>>()?;
            let monomials: BTreeSet<&Monomial> = formulas.iter().flat_map(|f| f.terms().map(|term| term.0)).collect();
            let mut product = ExpPoly::one();
            for monomial in monomials {
                let exponent: Affine = ExpPoly::term(monomial.clone(), Scalar::one()).as_affine()?;
                let angle = self.combine(&formulas.iter().map(|f| f.coefficient(monomial)).collect::<Vec<_>>())?;
                product *= ExpPoly::exponential(&angle.exp_i(), &exponent);
            }
            Some((region.clone(), Quotient::from(product)))
        };
        Some(cases(&self.parts(), context, phase)?.into_iter().collect())
    }
}

impl From<Function> for Angular {
    fn from(plain: Function) -> Self {
        Self { plain, multiples: BTreeMap::new() }
    }
}
