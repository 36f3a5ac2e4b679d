//! Piecewise functions of registers and indices: the diagonal operators.
//!
//! A function is a sum of pieces, which may overlap; each is a quotient on a region and zero elsewhere. A denominator
//! may still vanish on its region, since a later factor can cut that part away. [`Function::defined`] checks it.

use crate::error::{Result, error};
use crate::limits;
use qsym_algebra::{Rational, Scalar};
use qsym_lattice::{Affine, ExpPoly, Point, Reg, Region, Sign, Substitution, nonnegative, partition, positive, zeros};
use qsym_syntax::Span;
use std::collections::{BTreeMap, BTreeSet};

/// A denominator of zero means that there is no value.
#[derive(Clone, Debug)]
pub struct Quotient {
    pub numerator: ExpPoly,
    pub denominator: ExpPoly,
}

#[derive(Clone, Debug, Default)]
pub struct Function {
    /// The numerator for each region and denominator. None is zero.
    pieces: BTreeMap<(Region, ExpPoly), ExpPoly>,
}

impl Quotient {
    pub fn new(numerator: ExpPoly, denominator: ExpPoly) -> Self {
        let is_unit = !denominator.is_one() && denominator.terms().len() == 1 && denominator.degree() == 0;
        match is_unit.then(|| numerator.divide(&denominator)).flatten() {
            Some(quotient) => quotient.into(),
            None => Self { numerator, denominator },
        }
    }

    pub fn undefined() -> Self {
        Self { numerator: ExpPoly::one(), denominator: ExpPoly::zero() }
    }

    pub fn whole(&self) -> Option<&ExpPoly> {
        self.denominator.is_one().then_some(&self.numerator)
    }

    pub fn constant(&self) -> Option<Scalar> {
        self.whole()?.as_constant()
    }

    pub fn affine(&self) -> Option<Affine> {
        self.whole()?.as_affine()
    }

    pub fn registers(&self) -> BTreeSet<Reg> {
        &self.numerator.registers() | &self.denominator.registers()
    }

    pub fn substitute(&self, substitution: &Substitution) -> Self {
        Self::new(self.numerator.substitute(substitution), self.denominator.substitute(substitution))
    }

    pub fn conj(&self) -> Self {
        Self { numerator: self.numerator.conj(), denominator: self.denominator.conj() }
    }

    pub fn times(&self, other: &Self) -> Self {
        Self::new(multiply(&self.numerator, &other.numerator), multiply(&self.denominator, &other.denominator))
    }

    fn plus(self, other: &Self) -> Self {
        if self.denominator == other.denominator {
            return Self { numerator: self.numerator + &other.numerator, ..self };
        }
        let denominator = multiply(&self.denominator, &other.denominator);
        if denominator.is_zero() {
            return Self::undefined();
        }
        let cross = multiply(&other.numerator, &self.denominator);
        Self::new(multiply(&self.numerator, &other.denominator) + cross, denominator)
    }

    /// Has the sign of the quotient, wherever that has a value.
    pub fn signed_part(&self) -> ExpPoly {
        multiply(&self.numerator, &self.denominator.conj())
    }

    /// In lowest terms where one part divides the other. Fails unless the denominator is nonzero on all of `region`.
    pub fn defined(&self, region: &Region) -> std::result::Result<Self, Option<Point>> {
        let denominator = &self.denominator;
        if denominator.is_one() {
            return Ok(self.clone());
        } else if denominator.is_zero() {
            return Err(Some(region.sample().unwrap_or_default()));
        }
        let real =
            if denominator.conj() == *denominator { denominator.clone() } else { denominator * denominator.conj() };
        if ![real.clone(), -&real].iter().any(|side| matches!(positive(side, region), Sign::Proved(_))) {
            let roots = zeros(&real, region).ok_or(None)?;
            if let Some(root) = roots.first() {
                let mut point: Point = denominator.registers().into_iter().map(|reg| (reg, Rational::zero())).collect();
                point.extend(root.sample().unwrap_or_default());
                return Err(Some(point));
            }
        }
        Ok(self.numerator.divide(denominator).map_or_else(|| self.clone(), Self::from))
    }
}

impl From<ExpPoly> for Quotient {
    fn from(numerator: ExpPoly) -> Self {
        Self { numerator, denominator: ExpPoly::one() }
    }
}

impl From<Scalar> for Quotient {
    fn from(value: Scalar) -> Self {
        ExpPoly::constant(value).into()
    }
}

fn multiply(a: &ExpPoly, b: &ExpPoly) -> ExpPoly {
    if a.is_one() || b.is_one() {
        return if a.is_one() { b.clone() } else { a.clone() };
    }
    let bits = |f: &ExpPoly| {
        let numbers = f.terms().flat_map(|(monomial, c)| monomial.bases().iter().map(|base| &base.1).chain([c]));
        numbers.map(limits::bits).max().unwrap_or(0)
    };
    limits::check_terms(a.terms().len().saturating_mul(b.terms().len()));
    limits::check_degree((a.degree() + b.degree()) as usize);
    limits::check_bits(bits(a) + bits(b));
    a * b
}

impl Function {
    pub fn constant(value: Scalar) -> Self {
        ExpPoly::constant(value).into()
    }

    pub fn one() -> Self {
        ExpPoly::one().into()
    }

    /// Of the union of disjoint regions.
    pub fn indicator(regions: impl IntoIterator<Item = Region>) -> Self {
        regions.into_iter().map(|region| (region, ExpPoly::one().into())).collect()
    }

    pub fn len(&self) -> usize {
        self.pieces.len()
    }

    pub fn weight(&self) -> usize {
        self.pieces.values().map(|numerator| 1 + numerator.terms().len() / 8).sum()
    }

    pub fn is_zero(&self) -> bool {
        self.pieces.is_empty()
    }

    pub fn pieces(&self) -> impl Iterator<Item = (&Region, Quotient)> {
        self.pieces.iter().map(|((region, denominator), numerator)| {
            (region, Quotient { numerator: numerator.clone(), denominator: denominator.clone() })
        })
    }

    /// The function as one formula that holds everywhere.
    pub fn formula(&self) -> Option<ExpPoly> {
        let everywhere = self.pieces.keys().all(|(region, denominator)| region.is_all() && denominator.is_one());
        everywhere.then(|| self.pieces.values().next().cloned().unwrap_or_default())
    }

    pub fn as_constant(&self) -> Option<Scalar> {
        self.formula()?.as_constant()
    }

    pub fn registers(&self) -> BTreeSet<Reg> {
        self.pieces().flat_map(|(region, value)| &region.registers() | &value.registers()).collect()
    }

    pub fn has_denominators(&self) -> bool {
        self.pieces.keys().any(|(_, denominator)| !denominator.is_one())
    }

    pub fn add_piece(&mut self, region: Region, value: Quotient) {
        let key = (region, value.denominator);
        let sum = match self.pieces.remove(&key) {
            // What has no value cannot cancel.
            Some(numerator) if key.1.is_zero() => numerator,
            Some(numerator) => numerator + value.numerator,
            None => value.numerator,
        };
        if !sum.is_zero() {
            self.pieces.insert(key, sum);
            limits::check_pieces(self.pieces.len());
        }
    }

    pub fn plus(mut self, other: &Self) -> Self {
        other.pieces().for_each(|(region, value)| self.add_piece(region.clone(), value));
        self
    }

    pub fn minus(self, other: &Self) -> Self {
        self.plus(&other.scale(&Scalar::from(-1)))
    }

    pub fn times(&self, other: &Self) -> Self {
        limits::check_terms(self.len().saturating_mul(other.len()));
        let mut product = Self::default();
        for (left, a) in self.pieces() {
            for (right, b) in other.pieces() {
                if let Some(region) = left.intersect(right) {
                    product.add_piece(region, a.times(&b));
                }
            }
        }
        product
    }

    pub fn scale(&self, factor: &Scalar) -> Self {
        self.times(&Self::constant(factor.clone()))
    }

    pub fn restrict(&self, region: &Region) -> Self {
        self.pieces().filter_map(|(own, value)| Some((own.intersect(region)?, value))).collect()
    }

    pub fn conj(&self) -> Self {
        self.pieces().map(|(region, value)| (region.clone(), value.conj())).collect()
    }

    /// The same function, once each denominator is proved nonzero on its region.
    pub fn defined(&self, span: Span, describe: impl Fn(&Point) -> String) -> Result<Self> {
        let check = |(region, value): (&Region, Quotient)| {
            Ok((region.clone(), value.defined(region).map_err(|root| no_value(root.as_ref().map(&describe), span))?))
        };
        self.pieces().map(check).collect()
    }

    /// Whether the function, which is [`Self::defined`], is real and not negative on `context`.
    pub fn sign(&self, context: &Region) -> Sign {
        let sign = |region: &Region, value: &Quotient| match value.signed_part() {
            part if (&part - part.conj()).vanishes_on(region) => nonnegative(&part.re(), region),
            _ => Sign::Unknown("it is not real".to_owned()),
        };
        let inside = self.restrict(context);
        // Pieces that are each nonnegative need no common refinement, which may be large.
        if inside.pieces().all(|(region, value)| matches!(sign(region, &value), Sign::Proved(_))) {
            return Sign::Proved("piece by piece".to_owned());
        }
        let mut verdict = Sign::Proved("cell by cell".to_owned());
        for (region, values) in cells(&[self], context) {
            match sign(&region, &values[0]) {
                Sign::Proved(_) => {}
                Sign::Refuted(point) => return Sign::Refuted(point),
                unknown => verdict = unknown,
            }
        }
        verdict
    }
}

/// The error for a denominator that vanishes at the point described, or that could not be shown not to.
pub fn no_value(place: Option<String>, span: Span) -> crate::error::Error {
    let message = match place {
        Some(place) if place.is_empty() => "division by zero".to_owned(),
        Some(place) => format!("this has no value at {place}: it divides by zero there"),
        None => "cannot show that this never divides by zero".to_owned(),
    };
    error("qsym::division_by_zero", message, span)
        .help("multiply by a condition that excludes it, as in `[m > 0] * x/m`")
}

impl From<ExpPoly> for Function {
    fn from(formula: ExpPoly) -> Self {
        [(Region::all(), formula.into())].into_iter().collect()
    }
}

impl FromIterator<(Region, Quotient)> for Function {
    fn from_iter<I: IntoIterator<Item = (Region, Quotient)>>(pieces: I) -> Self {
        let mut function = Self::default();
        pieces.into_iter().for_each(|(region, value)| function.add_piece(region, value));
        function
    }
}

/// Disjoint regions that cover `context`, each with one formula for each function.
pub fn cells(functions: &[&Function], context: &Region) -> Vec<(Region, Vec<Quotient>)> {
    let mut regions = Vec::new();
    let mut values = Vec::new();
    for (position, function) in functions.iter().enumerate() {
        for (region, value) in function.restrict(context).pieces() {
            regions.push(region.clone());
            values.push((position, value));
        }
    }
    check_refinement(&regions);
    regions.push(context.clone());
    let combine = |(region, members): (Region, Vec<usize>)| {
        let mut sums = vec![Quotient::from(ExpPoly::zero()); functions.len()];
        for (position, value) in members.into_iter().filter_map(|member| values.get(member)) {
            sums[*position] = sums[*position].clone().plus(value);
        }
        (region, sums)
    };
    partition(&regions).into_iter().map(combine).collect()
}

/// Regions that share no register cut each other independently, so their cells multiply.
fn check_refinement(regions: &[Region]) {
    let mut seen = BTreeSet::new();
    let mut cells: usize = 1;
    for registers in regions.iter().map(Region::registers).filter(|registers| !registers.is_empty()) {
        if seen.is_disjoint(&registers) {
            cells = cells.saturating_mul(2);
            seen.extend(registers);
        }
    }
    limits::check_pieces(cells);
}

/// Applies `rule` on each cell. Where it declines, tries again for each value of a register that has few there.
pub fn cases<T>(
    functions: &[&Function],
    context: &Region,
    mut rule: impl FnMut(&Region, &[Quotient]) -> Option<T>,
) -> Option<Vec<T>> {
    // What is computed from numbers is a number, and not a function that holds only on the context.
    let constant = functions.iter().all(|function| function.as_constant().is_some());
    let mut pending = cells(functions, &if constant { Region::all() } else { context.clone() });
    pending.reverse();
    let mut results = Vec::new();
    while let Some((region, values)) = pending.pop() {
        if let Some(result) = rule(&region, &values) {
            results.push(result);
            continue;
        }
        let registers: BTreeSet<Reg> = values.iter().flat_map(Quotient::registers).collect();
        let few = |reg: Reg| Some((reg, region.levels(&Affine::var(reg), limits::DIMENSION)?));
        let (reg, levels) = registers.into_iter().find_map(few)?;
        let fix = |(value, slice): (Rational, Region)| {
            let substitution = Substitution::from([(reg, Affine::constant(value))]);
            (slice, values.iter().map(|value| value.substitute(&substitution)).collect())
        };
        pending.extend(levels.into_iter().rev().map(fix));
        limits::check_pieces((pending.len() + results.len()) / 2);
    }
    Some(results)
}

/// The function that `rule` gives, in pieces, from the arguments' formulas on each cell.
pub fn pointwise(
    functions: &[&Function],
    context: &Region,
    rule: impl FnMut(&Region, &[Quotient]) -> Option<Vec<(Region, Quotient)>>,
) -> Option<Function> {
    Some(cases(functions, context, rule)?.into_iter().flatten().collect())
}
