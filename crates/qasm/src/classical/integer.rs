//! Integers at run time. A counter is an integer register that is brought back into its range after each update.

use super::{Bit, Code};
use qsym_algebra::{Matrix, Rational};
use qsym_lattice::{Affine, Constraint, Kind, Reg};
use qsym_program::{Gate, LinearMap, Predicate, Statement, StatementKind};
use std::sync::Arc;

/// The type `int[bits]` or `uint[bits]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Width {
    pub bits: usize,
    pub signed: bool,
}

pub fn power_of_two(exponent: usize) -> Rational {
    Rational::from(2).pow(exponent as i64)
}

impl Width {
    pub fn unsigned(bits: usize) -> Self {
        Self { bits, signed: false }
    }

    pub fn modulus(self) -> Rational {
        power_of_two(self.bits)
    }

    pub fn least(self) -> Rational {
        if self.signed { -power_of_two(self.bits - 1) } else { Rational::zero() }
    }

    pub fn greatest(self) -> Rational {
        self.least() + self.modulus() - Rational::one()
    }

    pub fn holds(self, value: &Integer) -> bool {
        self.least() <= value.least && value.greatest <= self.greatest()
    }

    /// The value of this width that is congruent to `value`.
    pub fn wrap(self, value: &Rational) -> Rational {
        (value - self.least()).modulo(&self.modulus()) + self.least()
    }
}

/// An affine form with integer coefficients, and bounds on its value.
#[derive(Clone, Debug)]
pub struct Integer {
    pub form: Affine,
    pub least: Rational,
    pub greatest: Rational,
}

impl Integer {
    pub fn constant(value: impl Into<Rational>) -> Self {
        let value = value.into();
        Self { form: Affine::constant(value.clone()), least: value.clone(), greatest: value }
    }

    pub fn new(form: Affine, least: Rational, greatest: Rational) -> Self {
        form.as_constant().cloned().map_or(Self { form, least, greatest }, Self::constant)
    }

    pub fn counter(reg: Reg, width: Width) -> Self {
        Self::new(Affine::var(reg), width.least(), width.greatest())
    }

    pub fn as_constant(&self) -> Option<&Rational> {
        self.form.as_constant()
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self::new(&self.form + &other.form, &self.least + &other.least, &self.greatest + &other.greatest)
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.plus(&other.scale(&-Rational::one()))
    }

    pub fn scale(&self, factor: &Rational) -> Self {
        let (one, other) = (&self.least * factor, &self.greatest * factor);
        Self::new(self.form.scale(factor), one.clone().min(other.clone()), one.max(other))
    }

    pub fn at_least(&self, other: &Self) -> Bit {
        let difference = self.minus(other);
        if !difference.least.is_negative() || difference.greatest.is_negative() {
            return Bit::constant(!difference.least.is_negative());
        }
        Bit::nonnegative(difference.form)
    }

    pub fn equals(&self, other: &Self) -> Bit {
        let difference = self.minus(other);
        if difference.least.is_positive() || difference.greatest.is_negative() {
            Bit::constant(false)
        } else if difference.least == difference.greatest {
            Bit::constant(true)
        } else {
            Bit::Test(Predicate::Atom(Constraint::Zero(difference.form)))
        }
    }

    pub fn is(&self, value: impl Into<Rational>) -> Bit {
        self.equals(&Self::constant(value))
    }
}

/// The powers of two up to `bound`, from the greatest down.
fn descending_powers(bound: &Rational) -> Vec<Rational> {
    let mut powers: Vec<Rational> = (0..).map(power_of_two).take_while(|power| power <= bound).collect();
    powers.reverse();
    powers
}

impl Code {
    /// `target := sign·target + addend`, where the addend does not read the target.
    fn update(&mut self, target: Reg, sign: &Rational, addend: &Affine) {
        let (bits, counters): (Vec<_>, Vec<_>) = addend.terms().iter().cloned().partition(|(reg, _)| reg.is_finite());
        let image = Affine::new(counters.into_iter().chain([(target, sign.clone())]), addend.offset().clone());
        if image != Affine::var(target) {
            let mut map = LinearMap::from_matrix(Vec::new(), Arc::new(Matrix::identity(1)));
            map.transitions[0].image.insert(target, image);
            self.free(StatementKind::Apply(Arc::new(Gate { name: None, map, partial: false })));
        }
        for (bit, weight) in bits {
            self.when(&Bit::of(bit), |code| code.add(target, &Affine::constant(weight)));
        }
    }

    pub fn add(&mut self, target: Reg, addend: &Affine) {
        self.update(target, &Rational::one(), addend);
    }

    fn store(&mut self, target: Reg, form: &Affine) {
        let own = form.coefficient(target);
        if own.is_zero() {
            self.set(target, form.offset().clone());
            self.add(target, &form.linear());
        } else if own.abs().is_one() {
            self.update(target, &own, &form.without(target));
        } else {
            let held = self.hold(form);
            self.store(target, &Affine::var(held));
        }
    }

    /// A fresh register with the value that `form` has now.
    pub fn hold(&mut self, form: &Affine) -> Reg {
        let reg = self.fresh(Kind::Int);
        self.store(reg, form);
        reg
    }

    /// The value that `value` has now, whatever is assigned later.
    pub fn frozen(&mut self, value: &Integer) -> Integer {
        let form = if value.as_constant().is_some() { value.form.clone() } else { Affine::var(self.hold(&value.form)) };
        Integer { form, ..value.clone() }
    }

    /// Moves `reg`, which holds `value`, into `least..least + modulus` by multiples of the modulus, in as many tests
    /// as their count has binary digits. `moved` hears of each multiple that is taken off.
    fn reduce(
        &mut self,
        (reg, value): (Reg, &Integer),
        (least, modulus): (&Rational, &Rational),
        mut moved: impl FnMut(&mut Self, &Rational),
    ) {
        let periods = |end: &Rational| ((end - least) / modulus).floor();
        let down = descending_powers(&periods(&value.greatest));
        let up = descending_powers(&-periods(&value.least)).into_iter().map(|power| -power);
        for multiple in down.into_iter().chain(up) {
            let excess = Affine::var(reg).shifted(&-(least + &multiple * modulus));
            let test = if multiple.is_positive() { excess } else { (-excess).shifted(&(modulus - Rational::one())) };
            self.when(&Bit::nonnegative(test), |code| {
                code.add(reg, &Affine::constant(-(&multiple * modulus)));
                moved(code, &multiple);
            });
        }
    }

    pub fn store_integer(&mut self, target: Reg, width: Width, value: &Integer) {
        let value = if value.as_constant().is_some() { self.wrap(value, width) } else { value.clone() };
        self.store(target, &value.form);
        self.reduce((target, &value), (&width.least(), &width.modulus()), |_, _| {});
    }

    /// The value of this width that is congruent to `value`.
    pub fn wrap(&mut self, value: &Integer, width: Width) -> Integer {
        if let Some(value) = value.as_constant() {
            return Integer::constant(width.wrap(value));
        } else if width.holds(value) {
            return value.clone();
        }
        let reg = self.fresh(Kind::Int);
        self.store_integer(reg, width, value);
        Integer::counter(reg, width)
    }

    /// The quotient rounded down, for a positive divisor.
    pub fn floor_divide(&mut self, value: &Integer, divisor: &Rational) -> Integer {
        let (least, greatest) = ((&value.least / divisor).floor(), (&value.greatest / divisor).floor());
        if least == greatest {
            return Integer::constant(least);
        }
        let (rest, quotient) = (self.hold(&value.form), self.hold(&Affine::default()));
        let count = |code: &mut Self, multiple: &Rational| code.add(quotient, &Affine::constant(multiple.clone()));
        self.reduce((rest, value), (&Rational::zero(), divisor), count);
        Integer::new(Affine::var(quotient), least, greatest)
    }

    /// The quotient rounded towards zero, and the remainder with the sign of `value`. The divisor is not zero.
    pub fn divide(&mut self, value: &Integer, divisor: &Rational) -> (Integer, Integer) {
        let slack = divisor.abs() - Rational::one();
        let is_negative = self.number(&[value.at_least(&Integer::constant(0)).not()], false);
        let quotient = self.floor_divide(&value.plus(&is_negative.scale(&slack)), &divisor.abs());
        let least = if value.least.is_negative() { -&slack } else { Rational::zero() };
        let remainder = Integer::new(value.minus(&quotient.scale(&divisor.abs())).form, least, slack);
        (quotient.scale(&i64::from(divisor.signum()).into()), remainder)
    }

    pub fn multiply(&mut self, left: &Integer, right: &Integer) -> Integer {
        let spread = |value: &Integer| &value.greatest - &value.least;
        let (narrow, wide) = if spread(left) <= spread(right) { (left, right) } else { (right, left) };
        if spread(narrow).is_zero() {
            return wide.scale(&narrow.least);
        }
        let count = descending_powers(&spread(narrow)).len();
        let digits = self.digits(&narrow.minus(&Integer::constant(narrow.least.clone())), count);
        let product = self.hold(&wide.form.scale(&narrow.least));
        for (position, digit) in digits.iter().enumerate() {
            self.when(digit, |code| code.add(product, &wide.form.scale(&power_of_two(position))));
        }
        let (one, other) = (wide.scale(&narrow.least), wide.scale(&narrow.greatest));
        Integer::new(Affine::var(product), one.least.min(other.least), one.greatest.max(other.greatest))
    }

    /// The lowest `count` digits in two's complement, the lowest first.
    pub fn digits(&mut self, value: &Integer, count: usize) -> Vec<Bit> {
        let value = self.wrap(value, Width::unsigned(count));
        if let Some(value) = value.as_constant() {
            let digit = |position| (value / power_of_two(position)).floor().modulo(&2.into()).is_one();
            return (0..count).map(|position| Bit::constant(digit(position))).collect();
        }
        let rest = self.hold(&value.form);
        let mut digits = vec![Bit::constant(false); count];
        for (digit, power) in digits.iter_mut().zip(descending_powers(&value.greatest).iter().rev()).rev() {
            *digit = Bit::of(self.hold_bit(&Bit::nonnegative(Affine::var(rest).shifted(&-power))));
            self.when(digit, |code| code.add(rest, &Affine::constant(-power)));
        }
        digits
    }

    /// The number with these digits, the lowest first. With `signed`, the last one counts negatively.
    pub fn number(&mut self, digits: &[Bit], signed: bool) -> Integer {
        digits.iter().enumerate().fold(Integer::constant(0), |sum, (position, digit)| {
            let form = digit.as_affine().unwrap_or_else(|| Affine::var(self.hold_bit(digit)));
            let term = Integer::new(form, Rational::zero(), Rational::one()).scale(&power_of_two(position));
            if signed && position + 1 == digits.len() { sum.minus(&term) } else { sum.plus(&term) }
        })
    }

    /// Runs the case for the value of `subject`, found by bisection. The cases are sorted by their values.
    pub fn dispatch(&mut self, subject: &Integer, mut cases: Vec<(Rational, Vec<Statement>)>, otherwise: &[Statement]) {
        if cases.len() > 1 {
            let upper = cases.split_off(cases.len() / 2);
            let least = upper[0].0.clone();
            let below = Integer { greatest: &least - Rational::one(), ..subject.clone() };
            let above = Integer { least: least.clone(), ..subject.clone() };
            let then = self.apart(|code| code.dispatch(&above, upper, otherwise));
            let rest = self.apart(|code| code.dispatch(&below, cases, otherwise));
            self.branch(&subject.at_least(&Integer::constant(least)), then, rest);
        } else if let Some((value, body)) = cases.pop() {
            self.branch(&subject.is(value), body, otherwise.to_vec());
        } else {
            self.statements.extend_from_slice(otherwise);
        }
    }
}
