//! Algebraic numbers as integer vectors over one denominator, for linear algebra that takes no gcd until the end.

use dashu_int::ops::Gcd;
use dashu_int::{IBig, UBig};

use super::field::Field;
use super::surd::{Radicand, Surd};
use crate::{Poly, Rational, Scalar, limit};

/// A basis over ℚ of a field that is closed under conjugation. Its first element is 1.
pub struct Basis {
    field: Field,
    /// Those of the field's base, in the order of their coordinates.
    radicands: Vec<Radicand>,
    elements: Vec<Scalar>,
}

impl Basis {
    /// `None` if a number has a symbol, or the degree would exceed `max_degree`.
    pub fn containing<'a>(numbers: impl Iterator<Item = &'a Scalar> + Clone, max_degree: usize) -> Option<Basis> {
        numbers.clone().all(Scalar::is_algebraic).then_some(())?;
        let field = Some(Field::of(numbers)).filter(|field| field.degree() <= max_degree)?;
        let conjugates: Vec<Scalar> = field.levels().map(|level| level.generator().conj()).collect();
        let field = Some(field.join(&Field::of(&conjugates))).filter(|field| field.degree() <= max_degree)?;
        let mut radicands = field.radicands().to_vec();
        radicands.sort_by_key(|&radicand| radicand != 1);
        let mut basis = Basis { field, radicands, elements: Vec::new() };
        let degree = basis.field.degree();
        let unit = |at: usize| (0..degree).map(|place| IBig::from(place == at)).collect::<Vec<_>>();
        basis.elements = (0..degree).map(|at| basis.number(&unit(at), &UBig::ONE)).collect();
        Some(basis)
    }

    pub fn degree(&self) -> usize {
        self.elements.len()
    }

    pub fn elements(&self) -> &[Scalar] {
        &self.elements
    }

    /// The coordinates of one number of the field after another, and the denominator of them all.
    pub fn integers(&self, numbers: &[Scalar]) -> Option<(Vec<IBig>, UBig)> {
        let mut surds = Vec::with_capacity(numbers.len());
        numbers.iter().for_each(|number| split(&self.field, self.field.convert(number), &mut surds));
        let mut common = UBig::ONE;
        for surd in surds.iter().filter(|surd| !surd.is_zero()) {
            limit::poll();
            let own = UBig::try_from(surd.as_surd()?.denominator.parts().0.clone()).ok()?;
            if !(&common % &own).is_zero() {
                common *= &own / (&own).gcd(&common);
            }
        }
        let mut coordinates = vec![IBig::ZERO; numbers.len() * self.degree()];
        for (surd, places) in surds.iter().zip(coordinates.chunks_mut(self.radicands.len())) {
            if !surd.is_zero() {
                let surd = surd.as_surd()?;
                let factor = &common / &surd.denominator.parts().0;
                for (radicand, numerator) in &surd.terms {
                    places[self.radicands.iter().position(|own| own == radicand)?] = &numerator.parts().0 * &factor;
                }
            }
        }
        Some((coordinates, common))
    }

    /// The number with these coordinates over this denominator.
    pub fn number(&self, coordinates: &[IBig], denominator: &UBig) -> Scalar {
        self.member(&self.field, coordinates, denominator)
    }

    fn member(&self, field: &Field, coordinates: &[IBig], denominator: &UBig) -> Scalar {
        if let Field::Extension(level) = field {
            let parts = coordinates.chunks(level.below.degree());
            return level.element(Poly::new(parts.map(|part| self.member(&level.below, part, denominator)).collect()));
        }
        let used = self.radicands.iter().zip(coordinates).filter(|(_, numerator)| !numerator.is_zero());
        let mut terms: Vec<_> = used.map(|(&radicand, n)| (radicand, Rational::integer(n.clone()))).collect();
        if terms.is_empty() {
            return Scalar::zero();
        }
        terms.sort_by_key(|term| term.0);
        Surd::reduced(terms, Rational::integer(denominator.clone().into()))
    }
}

/// Appends the coefficients of a member over the field's base.
fn split(field: &Field, member: Scalar, surds: &mut Vec<Scalar>) {
    match field {
        Field::Base(_) => surds.push(member),
        Field::Extension(level) => {
            let poly = level.expand(&member);
            (0..level.degree()).for_each(|power| split(&level.below, poly.coefficient(power), surds));
        }
    }
}
