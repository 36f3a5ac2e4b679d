//! Truth values at run time.

use super::{Code, TWO_VALUED};
use qsym_algebra::Rational;
use qsym_lattice::{Affine, Constraint, Reg};
use qsym_program::Predicate;
use std::collections::BTreeSet;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Bit {
    /// The exclusive or of some registers and a constant.
    Parity(BTreeSet<Reg>, bool),
    Test(Predicate),
}

impl Bit {
    pub fn constant(value: bool) -> Self {
        Self::Parity(BTreeSet::new(), value)
    }

    pub fn of(reg: Reg) -> Self {
        Self::Parity([reg].into(), false)
    }

    pub fn nonnegative(form: Affine) -> Self {
        Self::Test(Predicate::Atom(Constraint::NonNegative(form)))
    }

    pub fn as_constant(&self) -> Option<bool> {
        if let Self::Parity(regs, value) = self { regs.is_empty().then_some(*value) } else { None }
    }

    /// The value 0 or 1, where that is affine.
    pub fn as_affine(&self) -> Option<Affine> {
        let Self::Parity(regs, flipped) = self else { return None };
        let terms = regs.iter().map(|reg| (*reg, Rational::from(if *flipped { -1 } else { 1 })));
        (regs.len() <= 1).then(|| Affine::new(terms, Rational::from(i64::from(*flipped))))
    }

    pub fn predicate(&self) -> Predicate {
        match self {
            Self::Test(predicate) => predicate.clone(),
            Self::Parity(regs, true) if regs.is_empty() => Predicate::And(Vec::new()),
            Self::Parity(regs, false) if regs.is_empty() => Predicate::Or(Vec::new()),
            Self::Parity(regs, flipped) => {
                let terms = regs.iter().map(|reg| (*reg, Rational::one()));
                let sum = Affine::new(terms, Rational::from(i64::from(*flipped) - 1));
                Predicate::Atom(if regs.len() == 1 {
                    Constraint::Zero(sum)
                } else {
                    Constraint::Divisible(sum, 2.into())
                })
            }
        }
    }

    pub fn not(&self) -> Self {
        match self {
            Self::Parity(regs, flipped) => Self::Parity(regs.clone(), !flipped),
            Self::Test(Predicate::Not(inner)) => Self::Test((**inner).clone()),
            Self::Test(predicate) => Self::Test(Predicate::Not(Box::new(predicate.clone()))),
        }
    }

    pub fn all(bits: impl IntoIterator<Item = Bit>) -> Self {
        let mut open: Vec<Bit> = bits.into_iter().filter(|bit| bit.as_constant() != Some(true)).collect();
        if open.iter().any(|bit| bit.as_constant().is_some()) {
            Self::constant(false)
        } else if open.len() > 1 {
            Self::Test(Predicate::And(open.iter().map(Self::predicate).collect()))
        } else {
            open.pop().unwrap_or(Self::constant(true))
        }
    }

    pub fn any(bits: impl IntoIterator<Item = Bit>) -> Self {
        Self::all(bits.into_iter().map(|bit| bit.not())).not()
    }
}

impl Code {
    pub fn store_bit(&mut self, target: Reg, value: &Bit) {
        if let Some(value) = value.as_constant() {
            self.set(target, i64::from(value));
        } else if *value != Bit::of(target) {
            let (one, zero) = (self.apart(|code| code.set(target, 1)), self.apart(|code| code.set(target, 0)));
            self.branch(value, one, zero);
        }
    }

    /// A fresh register with the value that `value` has now.
    pub fn hold_bit(&mut self, value: &Bit) -> Reg {
        let reg = self.fresh(TWO_VALUED);
        self.store_bit(reg, value);
        reg
    }

    /// All at once: a value may read any of the targets.
    pub fn store_bits(&mut self, targets: &[Reg], values: &[Bit]) {
        let mut written = BTreeSet::new();
        let mut safe = Vec::new();
        for (target, value) in targets.iter().zip(values) {
            let is_safe = value.predicate().registers().is_disjoint(&written);
            safe.push(if is_safe { value.clone() } else { Bit::of(self.hold_bit(value)) });
            written.insert(*target);
        }
        targets.iter().zip(&safe).for_each(|(target, value)| self.store_bit(*target, value));
    }

    pub fn xor(&mut self, left: &Bit, right: &Bit) -> Bit {
        match (left, right) {
            (Bit::Parity(these, x), Bit::Parity(those, y)) => Bit::Parity(these ^ those, x != y),
            (Bit::Test(_), _) => {
                let held = Bit::of(self.hold_bit(left));
                self.xor(&held, right)
            }
            (_, Bit::Test(_)) => self.xor(right, left),
        }
    }
}
