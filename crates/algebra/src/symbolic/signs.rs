//! Which signs a real function may take over the whole range of its parameters.
//!
//! With one parameter the answer is exact: the sign is constant between critical values. With several it is a
//! superset, from the signs of the factors.

use std::cmp::Ordering;
use std::ops::{BitOr, Mul};

use super::{Base, Fraction, Radical};
use crate::multivariate::Multi;
use crate::number::ball::refine;
use crate::scalar::Repr;
use crate::{Angle, Rational, Scalar, Symbol, conditions, limit};

/// A set of signs. A pole counts as a zero, so that no strict sign is claimed across it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Signs {
    pub negative: bool,
    pub zero: bool,
    pub positive: bool,
}

impl Signs {
    pub const ANY: Signs = Signs { negative: true, zero: true, positive: true };

    pub fn of(sign: Ordering) -> Signs {
        Signs { negative: sign.is_lt(), zero: sign.is_eq(), positive: sign.is_gt() }
    }

    pub fn unique(self) -> Option<Ordering> {
        [Ordering::Less, Ordering::Equal, Ordering::Greater].into_iter().find(|&sign| self == Signs::of(sign))
    }

    pub fn nonnegative(self) -> Option<bool> {
        (!self.negative || self.unique().is_some()).then_some(!self.negative)
    }

    pub fn negated(self) -> Signs {
        Signs { negative: self.positive, positive: self.negative, ..self }
    }

    pub fn is_mixed(self) -> bool {
        self.negative && self.positive
    }
}

impl BitOr for Signs {
    type Output = Signs;
    fn bitor(self, other: Signs) -> Signs {
        Signs {
            negative: self.negative | other.negative,
            zero: self.zero | other.zero,
            positive: self.positive | other.positive,
        }
    }
}

impl Mul for Signs {
    type Output = Signs;
    fn mul(self, other: Signs) -> Signs {
        Signs {
            negative: self.negative && other.positive || self.positive && other.negative,
            zero: self.zero || other.zero,
            positive: self.positive && other.positive || self.negative && other.negative,
        }
    }
}

impl Scalar {
    /// The signs that a real number may take.
    pub(crate) fn signs(&self) -> Signs {
        if !self.has_symbols() {
            return Signs::of(self.constant_sign());
        }
        if self.symbols().iter().any(Symbol::is_formal) {
            return Signs::ANY;
        }
        let signs = || match &self.0 {
            Repr::Fraction(fraction) => self.signs_of_one_parameter().or_else(|| fraction.signs_of_factors()),
            Repr::Radical(r) => {
                r.signs_of_terms().or_else(|| self.signs_of_one_parameter()).or_else(|| r.signs_by_norm())
            }
            _ => None,
        };
        conditions::quietly(|| limit::attempt(signs)).flatten().unwrap_or(Signs::ANY)
    }

    /// False only if it is proved to be nonzero for all values of its symbols.
    pub fn may_vanish(&self) -> bool {
        match &self.0 {
            _ if !self.has_symbols() => self.is_zero(),
            Repr::Fraction(fraction) => {
                let vanishes = |(factor, _): &(Multi, usize)| {
                    let number = fraction.real_form(factor).unwrap_or_else(|| fraction.centred(factor));
                    number.has_symbols() && number.parts_may_vanish()
                };
                limit::attempt(|| fraction.numerator.squarefree_factors().iter().any(vanishes)).unwrap_or(true)
            }
            _ => self.parts_may_vanish(),
        }
    }

    fn parts_may_vanish(&self) -> bool {
        if self.is_real() {
            return self.signs().zero;
        }
        [self.re(), self.im(), self.norm_sqr()].iter().all(|part| part.signs().zero)
    }

    /// A range on which a function of one parameter takes all its values: at most two periods.
    pub(super) fn representative_range(&self, symbol: &Symbol) -> Option<Symbol> {
        let variables = self.variables();
        let mut own = variables.iter().filter(|variable| variable.symbol() == Some(symbol));
        let Some(unit) = own.next().filter(|first| matches!(first.base, Base::Phase(_))).map(|phase| &phase.unit)
        else {
            return Some(symbol.clone());
        };
        let length = Angle::pi().scale(&(Rational::from(4) / unit));
        let lower = match (symbol.lower(), symbol.upper()) {
            (Some(lower), Some(upper)) if (upper - lower).compare(&length)?.is_le() => return Some(symbol.clone()),
            (Some(lower), _) => lower.clone(),
            (None, Some(upper)) => upper - &length,
            (None, None) => length.scale(&Rational::new(-1, 2)),
        };
        symbol.narrowed(Some(&lower), Some(&(&lower + length)))
    }

    /// The sign at a rational value of the only parameter, where it is defined and not zero.
    pub(super) fn sign_at(&self, symbol: &Symbol, value: Rational) -> Ordering {
        let point = [(symbol.clone(), value)];
        refine(|bits| self.ball_at(&point, bits)?.sign())
    }

    fn signs_of_one_parameter(&self) -> Option<Signs> {
        let [symbol] = &self.symbols()[..] else { return None };
        let range = self.representative_range(symbol)?;
        let cuts = self.candidate_cuts(&range)?;
        let between = range.pieces(&cuts).into_iter().map(|piece| Signs::of(self.sign_at(symbol, piece.sample())));
        let signs = between.fold(Signs::default(), Signs::bitor);
        Some(Signs { zero: signs.is_mixed() || cuts.iter().any(|cut| self.is_critical_at(symbol, cut)), ..signs })
    }
}

impl Fraction {
    fn signs_of_factors(&self) -> Option<Signs> {
        let mut signs = Signs::of(Ordering::Greater);
        let mut powers = Vec::new();
        for (factor, exponent) in self.factors(Multi::squarefree_factors) {
            let real = self.real_form(&factor)?;
            let own = match &real.0 {
                Repr::Fraction(fraction) if real.has_symbols() => {
                    real.signs_of_one_parameter().or_else(|| fraction.signs_by_coefficients()).unwrap_or(Signs::ANY)
                }
                _ => real.signs(),
            };
            signs = signs * if exponent % 2 == 0 { Signs { negative: false, positive: true, ..own } } else { own };
            powers.push((real, exponent));
        }
        self.cofactor(&powers).filter(Scalar::is_algebraic).map(|constant| signs * constant.signs())
    }
}

impl Radical {
    fn signs_of_terms(&self) -> Option<Signs> {
        let root = self.factor.signs() * self.radicand.signs();
        if self.plain.is_zero() {
            return Some(root);
        }
        Some(self.plain.signs() | root).filter(|signs| signs.unique().is_some())
    }

    /// Terms of one sign add up; otherwise the norm says which of them is the larger.
    fn signs_by_norm(&self) -> Option<Signs> {
        let (plain, root) = (self.plain.signs(), self.factor.signs() * self.radicand.signs());
        if !(plain | root).is_mixed() {
            return Some(plain | root);
        }
        let norm = Some(self.norm().signs()).filter(|norm| !norm.is_mixed())?;
        let larger = if norm.positive { plain } else { root };
        Some(Signs { zero: larger.zero || norm.zero, ..larger })
    }
}
