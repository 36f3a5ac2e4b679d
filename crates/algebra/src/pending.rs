//! The part of the interface that is not built yet.
use crate::number::{ball::refine, surd};
use crate::*;
use std::cmp::Ordering;
fn pending() -> ! {
    limit::exceed("this kind of number is not supported yet")
}
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(String);
impl Symbol {
    pub fn formal(index: u32) -> Self {
        Symbol(format!("_{index}"))
    }
    pub fn parameter(name: &str, _lower: Option<Angle>, _upper: Option<Angle>) -> Option<Self> {
        Some(Symbol(name.into()))
    }
    pub fn name(&self) -> &str {
        &self.0
    }
    pub fn lower(&self) -> Option<&Angle> {
        pending()
    }
    pub fn upper(&self) -> Option<&Angle> {
        pending()
    }
    pub fn contains(&self, _: &Angle) -> bool {
        pending()
    }
}
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Angle(Rational, Scalar);
impl Angle {
    pub fn from(x: Scalar) -> Option<Self> {
        x.is_real().then(|| Angle(Rational::zero(), x))
    }
    pub fn zero() -> Self {
        Self::default()
    }
    pub fn pi() -> Self {
        Angle(Rational::one(), Scalar::zero())
    }
    pub fn scale(&self, q: &Rational) -> Self {
        Angle(&self.0 * q, self.1.scale(q))
    }
    pub fn arccos(_: &Scalar) -> Option<Self> {
        pending()
    }
    pub fn arcsin(_: &Scalar) -> Option<Self> {
        pending()
    }
    pub fn arctan(_: &Scalar) -> Option<Self> {
        pending()
    }
    pub fn exp_i(&self) -> Scalar {
        if self.1.is_zero() { Scalar::root_of_unity(&(&self.0 * Rational::new(1, 2))) } else { pending() }
    }
    pub fn cos(&self) -> Scalar {
        self.exp_i().re()
    }
    pub fn sin(&self) -> Scalar {
        self.exp_i().im()
    }
    pub fn to_f64(&self) -> Option<f64> {
        Some(self.0.to_f64() * std::f64::consts::PI + self.1.to_complex()?.re)
    }
    pub fn as_scalar(&self) -> Option<Scalar> {
        self.0.is_zero().then(|| self.1.clone())
    }
    pub fn as_pi_multiple(&self) -> Option<Rational> {
        self.1.is_zero().then(|| self.0.clone())
    }
    pub fn written(&self) -> Written {
        pending()
    }
}
impl std::ops::Add for &Angle {
    type Output = Angle;
    fn add(self, o: &Angle) -> Angle {
        Angle(&self.0 + &o.0, &self.1 + &o.1)
    }
}
impl std::ops::Sub for &Angle {
    type Output = Angle;
    fn sub(self, o: &Angle) -> Angle {
        self + &-o
    }
}
impl std::ops::Neg for &Angle {
    type Output = Angle;
    fn neg(self) -> Angle {
        self.scale(&(-1).into())
    }
}
forward_additive!(Angle);
impl Scalar {
    pub fn pow(&self, e: &Rational) -> Option<Scalar> {
        if e.denom() == 2.into() {
            return self.sqrt()?.pow(&e.numer());
        }
        if e.is_negative() {
            return self.inv()?.pow(&-e);
        }
        let Some(n) = e.to_i64() else { pending() };
        if let Some(q) = self.as_rational() {
            return Some(q.pow(n).into());
        }
        if n == 0 {
            return Some(Scalar::one());
        }
        let half = self.pow(&(n / 2).into())?;
        Some(if n % 2 == 0 { &half * &half } else { &half * &half * self })
    }
    pub fn sqrt(&self) -> Option<Scalar> {
        self.as_rational().and_then(surd::square_root).or_else(|| pending())
    }
    pub fn root_of_unity(turns: &Rational) -> Scalar {
        let k = turns.modulo(&Rational::one()) * Rational::from(24);
        let t = |d, n| surd::Surd::term(d, &Rational::new(n, 4));
        (t(6, 1) + t(2, 1) + t(-6, 1) + t(-2, -1)).pow(&k).unwrap_or_else(|| pending())
    }
    pub fn sign(&self) -> Option<Ordering> {
        if let Some(q) = self.as_rational() {
            return Some(q.signum().cmp(&0));
        }
        self.is_real().then(|| refine(|bits| self.surd().ball(bits).sign()))
    }
    pub fn is_nonnegative(&self) -> Option<bool> {
        self.sign().map(Ordering::is_ge)
    }
    pub fn to_complex(&self) -> Option<Complex64> {
        if let Some(q) = self.as_rational() {
            return Some(q.to_f64().into());
        }
        Some(refine(|bits| Some(self.surd().ball(bits)).filter(|b| b.is_accurate(56))).to_complex())
    }
    pub fn enclose(&self, bits: u32) -> Option<(Interval, Interval)> {
        Some(self.surd().ball(bits as usize + 8).intervals())
    }
    pub fn has_symbols(&self) -> bool {
        false
    }
    pub fn symbols(&self) -> Vec<Symbol> {
        Vec::new()
    }
    pub fn substitute(&self, _: &Symbol, _: &Scalar) -> Option<Scalar> {
        Some(self.clone())
    }
    pub fn symbol(_: &Symbol) -> Scalar {
        pending()
    }
    pub fn fraction_in(&self, _: &[Symbol]) -> Option<(Terms, Terms)> {
        pending()
    }
    pub fn written(&self) -> Written {
        Written::sum(
            self.surd()
                .coefficients()
                .map(|(d, q)| {
                    let root = (d.abs() != 1)
                        .then(|| Written::call(Function::Sqrt, Written::Integer(Rational::from_i128(d.abs()))));
                    Written::scaled(&q, root.into_iter().chain((d < 0).then_some(Written::I)).collect(), vec![])
                })
                .collect(),
        )
    }
}
impl std::fmt::Display for Scalar {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.written().fmt(f)
    }
}
impl Poly {
    pub fn gcd(&self, o: &Poly) -> Poly {
        if o.is_zero() { self.monic() } else { o.gcd(&self.div_rem(o).1.monic()) }
    }
    pub fn factor(&self) -> Vec<(Poly, usize)> {
        pending()
    }
    pub fn roots(&self) -> Option<Vec<Scalar>> {
        pending()
    }
    pub fn roots_where(&self, _: impl Fn(Complex64) -> bool) -> Option<Vec<Scalar>> {
        pending()
    }
    pub fn approximate_roots(&self) -> Option<Vec<Complex64>> {
        pending()
    }
    pub fn is_schur_stable(&self) -> Option<bool> {
        pending()
    }
    pub fn root_modulus_bound(&self, _bits: u32) -> Option<Rational> {
        pending()
    }
    pub fn real_root_intervals(&self) -> Option<Vec<Interval>> {
        pending()
    }
}
impl Scalar {
    pub fn size(&self) -> usize {
        self.surd().terms.iter().map(|t| t.1.bits()).sum()
    }
}
