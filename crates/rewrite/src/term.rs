//! Terms: the ways to write an operator, and how long each is in print.
//!
//! Every gate, matrix and ket-bra carries its own registers, so each subterm is an operator by itself. The constructors
//! only flatten and gather numbers; they never reorder factors that might not commute.

use crate::op::{Atom, Op};
use crate::size::Size;
use qsym_algebra::Scalar;
use qsym_lattice::{Affine, Reg};
use qsym_syntax::Comparison;
use std::cmp::Ordering;
use std::sync::Arc;

/// Bound indices have ids from here on, clear of the scratch registers of the other crates.
const FIRST_INDEX: u32 = Reg::SCRATCH + (1 << 20);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Term(Arc<Parts>);

#[derive(Debug, PartialEq, Eq, Hash)]
struct Parts {
    size: Size,
    op: Op,
    args: Vec<Term>,
}

/// The bound index with this number.
pub(crate) fn index(number: usize) -> Reg {
    Reg { id: FIRST_INDEX + number as u32, kind: qsym_lattice::Kind::Int }
}

pub(crate) fn index_number(reg: Reg) -> Option<usize> {
    reg.id.checked_sub(FIRST_INDEX).map(|number| number as usize)
}

/// The shortest of the terms; the first of them in a tie.
pub(crate) fn shortest(first: Term, others: impl IntoIterator<Item = Term>) -> Term {
    others.into_iter().fold(first, |best, next| if next.length() < best.length() { next } else { best })
}

impl Term {
    pub fn new(op: Op, args: Vec<Term>) -> Self {
        let sizes: Vec<Size> = args.iter().map(|arg| arg.0.size).collect();
        Self(Arc::new(Parts { size: Size::of(&op, &sizes), op, args }))
    }

    /// Like [`Term::new`], through the constructor that tidies this kind of term.
    pub fn tidy(op: Op, mut args: Vec<Term>) -> Self {
        match op {
            Op::Add => Self::sum(args),
            Op::Mul => Self::product(args),
            Op::And => Self::all(args),
            Op::Or => Self::any(args),
            Op::Indicator => Self::indicator(args.swap_remove(0)),
            _ => Self::new(op, args),
        }
    }

    pub fn leaf(op: Op) -> Self {
        Self::new(op, Vec::new())
    }

    pub fn op(&self) -> &Op {
        &self.0.op
    }

    pub fn args(&self) -> &[Term] {
        &self.0.args
    }

    pub fn length(&self) -> u64 {
        self.0.size.length
    }

    pub fn number(value: impl Into<Scalar>) -> Self {
        Self::leaf(Op::Number(value.into()))
    }

    pub fn as_number(&self) -> Option<&Scalar> {
        if let Op::Number(value) = self.op() { Some(value) } else { None }
    }

    pub fn variable(reg: Reg) -> Self {
        match index_number(reg) {
            Some(_) => Self::leaf(Op::Index(reg)),
            None => Self::new(Op::Read, vec![Self::leaf(Op::Site(reg))]),
        }
    }

    pub fn affine(form: &Affine) -> Self {
        let terms = form.terms().iter().map(|(reg, c)| Self::variable(*reg).scaled(&c.clone().into()));
        Self::sum(terms.chain([Self::number(form.offset().clone())]))
    }

    pub fn atom(atom: Atom, sites: &[Reg]) -> Self {
        Self::new(Op::Atom(Arc::new(atom)), sites.iter().map(|&reg| Self::leaf(Op::Site(reg))).collect())
    }

    pub fn compare(left: Term, comparison: Comparison, right: Term) -> Self {
        Self::new(Op::Compare(vec![comparison]), vec![left, right])
    }

    pub fn power(self, exponent: u32) -> Self {
        if exponent == 1 { self } else { Self::new(Op::Pow, vec![self, Self::number(i64::from(exponent))]) }
    }

    /// The arguments if the term is an `op`, and otherwise the term alone.
    pub fn parts(&self, op: &Op) -> &[Term] {
        if self.op() == op { self.args() } else { std::slice::from_ref(self) }
    }

    fn chain(op: Op, mut parts: Vec<Term>, empty: Op) -> Self {
        if parts.len() > 1 { Self::new(op, parts) } else { parts.pop().unwrap_or_else(|| Self::leaf(empty)) }
    }

    /// The numbers among the terms are added up, in the place of the first.
    pub fn sum(terms: impl IntoIterator<Item = Term>) -> Self {
        let mut flat: Vec<Term> = Vec::new();
        let (mut constant, mut place) = (Scalar::zero(), None);
        for term in terms {
            for part in term.parts(&Op::Add) {
                match part.as_number() {
                    Some(value) if value.is_zero() => {}
                    Some(value) => {
                        constant += value;
                        place.get_or_insert(flat.len());
                    }
                    None => flat.push(part.clone()),
                }
            }
        }
        if let Some(place) = place.filter(|_| !constant.is_zero()) {
            flat.insert(place, Self::number(constant));
        }
        Self::chain(Op::Add, flat, Op::Number(Scalar::zero()))
    }

    /// The numbers among the factors are multiplied out, in front, and neighbouring indicators become one.
    pub fn product(factors: impl IntoIterator<Item = Term>) -> Self {
        let mut flat: Vec<Term> = Vec::new();
        let mut scale = Scalar::one();
        for factor in factors {
            for part in factor.parts(&Op::Mul) {
                match (part.op(), flat.last_mut()) {
                    (Op::Number(value), _) => scale *= value,
                    (Op::Indicator, Some(last)) if *last.op() == Op::Indicator => {
                        *last = Self::indicator(Self::all([last.args()[0].clone(), part.args()[0].clone()]));
                    }
                    _ => flat.push(part.clone()),
                }
            }
        }
        if scale.is_zero() {
            flat.clear();
        }
        if !scale.is_one() {
            flat.insert(0, Self::number(scale));
        }
        Self::chain(Op::Mul, flat, Op::Number(Scalar::one()))
    }

    /// The product of two terms that commute factor by factor: functions first, then indicators, then the rest.
    pub fn commuting(left: &Term, right: &Term) -> Self {
        let mut factors = [left.parts(&Op::Mul), right.parts(&Op::Mul)].concat();
        factors.sort_by_key(|factor| (!factor.is_function(), *factor.op() != Op::Indicator));
        Self::product(factors)
    }

    pub fn scaled(self, by: &Scalar) -> Self {
        if by.is_one() { self } else { Self::product([Self::number(by.clone()), self]) }
    }

    /// The number in front, and what it multiplies.
    pub fn split_number(&self) -> (Scalar, Term) {
        let factors = self.parts(&Op::Mul);
        match factors[0].as_number() {
            Some(value) => (value.clone(), Self::chain(Op::Mul, factors[1..].to_vec(), Op::Number(Scalar::one()))),
            None => (Scalar::one(), self.clone()),
        }
    }

    pub fn indicator(predicate: Term) -> Self {
        match predicate.op() {
            Op::Bool(holds) => Self::number(i64::from(*holds)),
            _ => Self::new(Op::Indicator, vec![predicate]),
        }
    }

    pub fn all(predicates: impl IntoIterator<Item = Term>) -> Self {
        Self::connective(Op::And, true, predicates)
    }

    pub fn any(predicates: impl IntoIterator<Item = Term>) -> Self {
        Self::connective(Op::Or, false, predicates)
    }

    fn connective(op: Op, neutral: bool, predicates: impl IntoIterator<Item = Term>) -> Self {
        let mut flat = Vec::new();
        for predicate in predicates {
            match predicate.op() {
                Op::Bool(holds) if *holds == neutral => {}
                Op::Bool(_) => return predicate,
                _ => flat.extend_from_slice(predicate.parts(&op)),
            }
        }
        Self::chain(op, flat, Op::Bool(neutral))
    }

    /// Whether it is a formula in the registers' values, with no cases.
    pub fn is_function(&self) -> bool {
        !matches!(self.op(), Op::Indicator | Op::Atom(_) | Op::Sum(_) | Op::Infinity | Op::Given(_))
            && self.args().iter().all(Self::is_function)
    }

    /// With each sum's polynomials first, then its number, its constant cases by register, and the rest; and
    /// `max(x, y)` and `abs(x − y)` rather than their mirror images.
    pub fn in_reading_order(&self) -> Self {
        if self.args().is_empty() || matches!(self.op(), Op::Atom(_)) {
            return self.clone();
        }
        let mut args: Vec<Term> = self.args().iter().map(Self::in_reading_order).collect();
        match self.op() {
            Op::Add => args.sort_by_cached_key(|term| {
                let indicator = term.parts(&Op::Mul).last().filter(|last| *last.op() == Op::Indicator);
                let is_case = indicator.is_some() && term.split_number().1.parts(&Op::Mul).len() == 1;
                let site = |part: &Term| if let Op::Site(reg) = part.op() { Some(*reg) } else { None };
                (
                    !term.is_polynomial(),
                    term.as_number().is_some(),
                    !is_case,
                    is_case.then(|| term.walk().find_map(site)),
                )
            }),
            Op::Abs if args[0].parts(&Op::Add)[0].split_number().0.sign() == Some(Ordering::Less) => {
                args[0] = Self::sum(args[0].parts(&Op::Add).iter().map(|part| part.clone().scaled(&(-1).into())));
            }
            Op::Max | Op::Min if args.iter().all(|arg| *arg.op() == Op::Read) => {
                args.sort_by_key(|arg| arg.args()[0].op().clone());
            }
            _ => {}
        }
        Self::new(self.op().clone(), args)
    }

    fn is_polynomial(&self) -> bool {
        match self.op() {
            Op::Number(_) | Op::Read | Op::Index(_) => true,
            Op::Add | Op::Mul => self.args().iter().all(Self::is_polynomial),
            Op::Pow => self.args()[0].is_polynomial() && self.args()[1].as_number().is_some(),
            _ => false,
        }
    }

    /// Every subterm, the term itself first.
    pub fn walk(&self) -> impl Iterator<Item = &Term> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.args().iter().rev());
            Some(next)
        })
    }

    /// With each outermost subterm for which `image` gives one replaced.
    pub fn replace(&self, image: &impl Fn(&Term) -> Option<Term>) -> Self {
        image(self).unwrap_or_else(|| match self.args() {
            [] => self.clone(),
            args => Self::tidy(self.op().clone(), args.iter().map(|arg| arg.replace(image)).collect()),
        })
    }
}
