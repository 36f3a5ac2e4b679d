//! Square roots of functions: a + b·√r.
//!
//! A radicand is a squarefree polynomial, in parameters or in cosines and sines, that is nowhere negative in range.
//! The parts a and b hold only radicands that sort below r and are coprime to it. Such roots are independent, so the
//! number is zero only if a and b are. Radicands that do share a factor are refused.

use super::Fraction;
use crate::multivariate::Multi;
use crate::scalar::Repr;
use crate::{Rational, Scalar, conditions, limit};

#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Radical {
    pub radicand: Scalar,
    pub plain: Scalar,
    /// Never zero.
    pub factor: Scalar,
}

fn related() -> ! {
    limit::exceed("square roots of functions that share a factor cannot be combined")
}

fn are_coprime(r: &Scalar, s: &Scalar) -> bool {
    let (Repr::Fraction(r), Repr::Fraction(s)) = (&r.0, &s.0) else { return false };
    let is_linear = |f: &Fraction| f.denominator.is_constant() && f.numerator.total_degree() == 1;
    is_linear(r) && is_linear(s) || {
        let (r, s) = r.aligned(s);
        r.numerator.gcd(&s.numerator).is_constant()
    }
}

impl Radical {
    fn build(radicand: &Scalar, plain: Scalar, factor: Scalar) -> Scalar {
        if factor.is_zero() {
            return plain;
        }
        let mut inner: Vec<&Scalar> = [&plain, &factor].into_iter().flat_map(Scalar::radicands).collect();
        inner.dedup();
        if !inner.into_iter().all(|other| are_coprime(radicand, other)) {
            related();
        }
        let number = Scalar(Repr::Radical(Radical { radicand: radicand.clone(), plain, factor }.into()));
        // Related decimal angles may hide that a radicand is a square, so there only a ball proves a number nonzero.
        if radicand.has_decimals() && number.decimal_count() > 1 && !number.visibly_differs(&Scalar::zero()) {
            related();
        }
        number
    }

    /// √r.
    pub fn root(&self) -> Scalar {
        Radical::build(&self.radicand, Scalar::zero(), Scalar::one())
    }

    /// Applies a linear map to both parts.
    pub fn map(&self, f: impl Fn(&Scalar) -> Scalar) -> Scalar {
        let (radicand, plain, factor) = (self.radicand.clone(), f(&self.plain), f(&self.factor));
        Scalar(Repr::Radical(Radical { radicand, plain, factor }.into()))
    }

    /// The greatest radicand of two numbers, and the parts of each for it.
    fn split(x: &Scalar, y: &Scalar) -> (Scalar, [(Scalar, Scalar); 2]) {
        let top = [x, y].into_iter().filter_map(|z| Some(&z.as_radical()?.radicand)).max().cloned().unwrap_or_default();
        let parts = [x, y].map(|z| match z.as_radical() {
            Some(radical) if radical.radicand == top => (radical.plain.clone(), radical.factor.clone()),
            _ => (z.clone(), Scalar::zero()),
        });
        (top, parts)
    }

    pub fn add(x: &Scalar, y: &Scalar) -> Scalar {
        let (radicand, [(a, b), (c, d)]) = Radical::split(x, y);
        Radical::build(&radicand, a + c, b + d)
    }

    pub fn multiply(x: &Scalar, y: &Scalar) -> Scalar {
        let (radicand, [(a, b), (c, d)]) = Radical::split(x, y);
        Radical::build(&radicand, &a * &c + &b * &d * &radicand, a * d + b * c)
    }

    /// a² − b²r, which vanishes wherever the number does.
    pub fn norm(&self) -> Scalar {
        &self.plain * &self.plain - &self.factor * &self.factor * &self.radicand
    }

    /// The formula fails where the norm vanishes, and inverting the norm notes that.
    pub fn inverse(&self) -> Option<Scalar> {
        let scale = self.norm().inv().unwrap_or_else(|| related());
        Some(Radical::build(&self.radicand, self.plain.clone(), -&self.factor) * scale)
    }

    /// √(a + b√r) = x + b√r/2x, where x² = (a ± √norm)/2.
    fn denest(&self) -> Option<Scalar> {
        let known = [self.plain.radicands(), self.factor.radicands()].concat();
        let norm = self.norm().either_sqrt().filter(|root| root.radicands().iter().all(|r| known.contains(r)))?;
        let half = Rational::new(1, 2);
        let x = [&self.plain + &norm, &self.plain - norm].iter().find_map(|sum| sum.scale(&half).either_sqrt())?;
        Some(self.root() * self.factor.scale(&half) * x.inv()? + x)
    }
}

impl Fraction {
    /// Takes out the squares, and gives each remaining factor the sign that makes it nonnegative.
    fn either_sqrt(&self) -> Option<Scalar> {
        // The factors of a polynomial in angles depend on their units, so it is only made squarefree.
        let split = |poly: &Multi| {
            let finer = |(part, count): (Multi, usize)| {
                let is_plain = part.variables().iter().all(|&v| self.variables[v].is_plain());
                let factors = if is_plain { part.factor() } else { vec![(part, 1)] };
                factors.into_iter().map(move |(factor, _)| (factor, count))
            };
            poly.squarefree_factors().into_iter().flat_map(finer).collect()
        };
        let mut powers = Vec::new();
        let mut root = Scalar::one();
        for (factor, exponent) in self.factors(split) {
            let real = self.real_form(&factor);
            let mut base = real.clone().unwrap_or_else(|| self.centred(&factor));
            if exponent % 2 != 0 {
                let signs = real?.signs();
                if signs.negated().nonnegative() == Some(true) {
                    base = -base;
                } else if signs.nonnegative() != Some(true) {
                    conditions::note_undecided(&base);
                    return None;
                }
                root *= Radical::build(&base, Scalar::zero(), Scalar::one());
            }
            root *= base.pow(&exponent.div_euclid(2).into())?;
            powers.push((base, exponent));
        }
        let (constant, phase) = self.cofactor(&powers)?.as_phase()?;
        Some(root * constant.sqrt()? * phase.scale(&Rational::new(1, 2)).exp_i())
    }
}

impl Scalar {
    pub(crate) fn as_radical(&self) -> Option<&Radical> {
        if let Repr::Radical(radical) = &self.0 { Some(radical) } else { None }
    }

    /// Whether each radicand of one is equal or coprime to each of the other, so that their forms can be compared.
    pub(crate) fn has_roots_like(&self, other: &Scalar) -> bool {
        let others = other.radicands();
        self.radicands().into_iter().all(|r| others.iter().all(|&s| r == s || are_coprime(r, s)))
    }

    /// Whether a ball at a sample point shows that two numbers differ.
    pub(crate) fn visibly_differs(&self, other: &Scalar) -> bool {
        let symbols = [self.symbols(), other.symbols()].concat();
        let point: Vec<_> = symbols.into_iter().map(|symbol| (symbol.clone(), symbol.sample())).collect();
        let gap = |bits| Some(self.ball_at(&point, bits)? - other.ball_at(&point, bits)?);
        [128, 1024].into_iter().any(|bits| gap(bits).is_some_and(|gap| gap.excludes_zero()))
    }

    fn radicands(&self) -> Vec<&Scalar> {
        self.as_radical()
            .map_or(Vec::new(), |r| [vec![&r.radicand], r.plain.radicands(), r.factor.radicands()].concat())
    }

    pub(crate) fn symbolic_sqrt(&self) -> Option<Scalar> {
        match &self.0 {
            Repr::Fraction(fraction) => fraction.either_sqrt(),
            _ => self.as_radical()?.denest(),
        }
    }

    /// Of this number and its negative, the one that is a principal square root for all values of the symbols.
    pub(crate) fn principal_branch(&self) -> Option<Scalar> {
        let (re, im) = (self.re(), self.im());
        let decisive = if re.is_zero() { &im } else { &re };
        let signs = decisive.signs();
        // Where only the real part vanishes, the branch would hang on the imaginary one.
        let settled = re.is_zero() || im.is_zero() || signs.unique().is_some();
        match (signs.nonnegative(), signs.negated().nonnegative()) {
            (Some(true), _) if settled => Some(self.clone()),
            (_, Some(true)) if settled => Some(-self),
            _ => {
                conditions::note_undecided(decisive);
                None
            }
        }
    }
}
