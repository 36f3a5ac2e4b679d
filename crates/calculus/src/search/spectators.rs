//! Functions of the spectators as numbers. Φ commutes with them, so a linear system can be solved over their field.

use qsym_algebra::{Rational, Scalar, Symbol, limit};
use qsym_lattice::{Affine, ExpPoly, Monomial, Reg, Region, Substitution};
use qsym_operator::Coefficient;
use std::cell::RefCell;

pub(super) struct Spectators<'a> {
    spectators: &'a [Reg],
    counters: &'a [Reg],
    /// Formal symbol i stands for monomial i.
    generators: RefCell<Vec<Monomial>>,
}

impl<'a> Spectators<'a> {
    pub fn new(spectators: &'a [Reg], counters: &'a [Reg]) -> Self {
        Self { spectators, counters, generators: RefCell::default() }
    }

    fn symbol(&self, generator: Monomial) -> Scalar {
        let mut generators = self.generators.borrow_mut();
        let at = generators.iter().position(|known| *known == generator).unwrap_or_else(|| {
            generators.push(generator);
            generators.len() - 1
        });
        Scalar::symbol(&Symbol::formal(at as u32))
    }

    /// base^reg, as a product of small powers of the exponentials met before if it is one.
    fn exponential(&self, reg: Reg, base: &Scalar) -> Scalar {
        let generators = self.generators.borrow().clone();
        let known = generators.iter().flat_map(Monomial::bases).filter(|(own, _)| *own == reg).take(3);
        let mut products = vec![(Scalar::one(), Scalar::one())];
        for (_, generator) in known {
            let symbol = self.symbol(Monomial::exponential(reg, generator.clone()));
            let powers = (-3..=3).map(Rational::from).filter_map(|k| generator.pow(&k).zip(symbol.pow(&k)));
            products = powers
                .flat_map(|(b, s)| products.iter().map(move |(x, y)| (x * &b, y * &s)).collect::<Vec<_>>())
                .collect();
        }
        let found = products.into_iter().find(|(product, _)| product == base);
        found.map_or_else(|| self.symbol(Monomial::exponential(reg, base.clone())), |(_, symbol)| symbol)
    }

    fn number(&self, monomial: &Monomial) -> Scalar {
        let mut number = Scalar::one();
        for &(reg, power) in monomial.powers() {
            (0..power).for_each(|_| number *= self.symbol(Monomial::power(reg, 1)));
        }
        monomial.bases().iter().for_each(|(reg, base)| number *= self.exponential(*reg, base));
        for sum in monomial.sums() {
            ExpPoly::power_sum(&sum.poly, &sum.index).terms().for_each(|(own, _)| number *= self.symbol(own.clone()));
        }
        number
    }

    /// Moves the spectators of a coefficient on `region` into its numbers.
    pub fn absorb(&self, coefficient: Coefficient, region: &Region) -> Coefficient {
        if self.spectators.is_empty() {
            return coefficient;
        }
        // An equality such as s = 2t was solved for the spectator; here the counter has to go.
        let turned =
            region.solved().into_iter().filter(|(reg, _)| self.spectators.contains(reg)).filter_map(|(reg, value)| {
                let counter = value.registers().find(|other| self.counters.contains(other))?;
                let zero = (&value - &Affine::var(reg)).scale(&(Rational::one() / value.coefficient(counter)));
                Some((counter, &Affine::var(counter) - &zero))
            });
        let absorbed = coefficient.substitute(&turned.collect::<Substitution>()).and_then(|coefficient| {
            let split = |monomial: &Monomial| monomial.split(|reg| self.spectators.contains(&reg));
            let denominator = coefficient.denominator().terms().map(|(monomial, scale)| {
                split(monomial).filter(|(_, rest)| rest.is_one()).map(|(own, _)| self.number(&own) * scale)
            });
            let inverse = denominator.sum::<Option<Scalar>>()?.inv()?;
            let terms = coefficient.terms().iter().map(|(monomial, block)| {
                split(monomial).map(|(own, rest)| (rest, block.scale(&(self.number(&own) * &inverse))))
            });
            Some(Coefficient::from_terms(terms.collect::<Option<Vec<_>>>()?))
        });
        absorbed.unwrap_or_else(|| limit::exceed("a function ties its counter to a register that it leaves unchanged"))
    }

    /// The numbers as functions over one denominator.
    pub fn restore(&self, numbers: &[&Scalar]) -> Option<(Vec<ExpPoly>, ExpPoly)> {
        let generators = self.generators.borrow().clone();
        if generators.is_empty() {
            return Some((numbers.iter().map(|&number| ExpPoly::constant(number.clone())).collect(), ExpPoly::one()));
        }
        let symbols: Vec<Symbol> = (0..generators.len() as u32).map(Symbol::formal).collect();
        let monomial = |exponents: &[u32]| {
            let factors = generators.iter().zip(exponents).flat_map(|(own, &power)| (0..power).map(move |_| own));
            factors.fold(Monomial::one(), |product, factor| product.times(factor))
        };
        let function = |terms: &[(Vec<u32>, Scalar)]| {
            terms.iter().fold(ExpPoly::zero(), |sum, (exponents, scale)| {
                &sum + &ExpPoly::term(monomial(exponents), scale.clone())
            })
        };
        let mut common = Scalar::one();
        for &number in numbers {
            let (_, denominator) = (number * &common).fraction_in(&symbols)?;
            let power = |(symbol, &power): (&Symbol, &u32)| Scalar::symbol(symbol).pow(&i64::from(power).into());
            let term = |(exponents, scale): &(Vec<u32>, Scalar)| {
                symbols.iter().zip(exponents).try_fold(scale.clone(), |product, factor| Some(product * power(factor)?))
            };
            common *= denominator.iter().map(term).sum::<Option<Scalar>>()?;
        }
        let polynomial = |number: Scalar| {
            let (numerator, denominator) = number.fraction_in(&symbols)?;
            function(&numerator).divide(&function(&denominator))
        };
        let numerators = numbers.iter().map(|&number| polynomial(number * &common)).collect::<Option<_>>()?;
        Some((numerators, polynomial(common)?))
    }
}
