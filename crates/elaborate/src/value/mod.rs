//! What an expression can denote, and the arithmetic between the kinds.

mod action;
pub mod angular;
pub mod arrow;
pub mod function;
mod infinite;
pub mod ket;
pub mod piecewise;
pub mod placed;
pub mod unplaced;

use crate::error::{Error, Result, division_by_zero, error};
use crate::{limits, variable};
use angular::Angular;
use function::Function;
use ket::Vector;
use placed::Placed;
use qsym_algebra::{Angle, Scalar};
use qsym_lattice::{Reg, Region};
use qsym_program::Predicate;
use qsym_syntax::Span;
use unplaced::{Form, Unplaced};

#[derive(Clone, Debug)]
pub enum Value {
    /// Also that multiple of the identity.
    Number(Scalar),
    /// Not constant.
    Function(Function),
    Angle(Box<Angular>),
    Predicate(Predicate),
    Ket(Vector),
    Unplaced(Unplaced),
    Placed(Placed),
    /// F + ∞·N for a positive N. Both parts are finite operators.
    Infinite(Box<[Value; 2]>),
}

impl From<Function> for Value {
    fn from(function: Function) -> Self {
        function.as_constant().map_or(Self::Function(function), Self::Number)
    }
}

impl From<Angular> for Value {
    fn from(sum: Angular) -> Self {
        sum.into_plain().map_or_else(|sum| Self::Angle(Box::new(sum)), Self::from)
    }
}

impl From<Angle> for Value {
    fn from(angle: Angle) -> Self {
        Angular::new(angle).into()
    }
}

impl From<Form> for Value {
    fn from(form: Form) -> Self {
        Self::Unplaced(Unplaced::new(form))
    }
}

impl Value {
    pub fn describe(&self) -> &'static str {
        match self {
            Self::Number(_) => "a number",
            Self::Function(_) => "a function of registers",
            Self::Angle(_) => "an angle",
            Self::Predicate(_) => "a predicate",
            Self::Ket(_) => "a ket",
            Self::Unplaced(_) => "an operator that is not placed on registers",
            Self::Placed(_) => "an operator on registers",
            Self::Infinite(_) => "infinite",
        }
    }

    /// The error for finding this value where `wanted` is needed.
    pub fn mismatch(&self, wanted: &str, span: Span) -> Error {
        error("qsym::wrong_type", format!("expected {wanted}, but this is {}", self.describe()), span)
            .or_help(self.advice())
    }

    fn advice(&self) -> Option<String> {
        let advice = match self {
            Self::Angle(_) => {
                "`pi` and the arc functions are exact only inside `exp`, `cos`, `sin`, `tan` and rotations"
            }
            Self::Predicate(_) => "brackets make an operator of a predicate: `[q > 0]`",
            Self::Unplaced(_) => "name its registers, as in `X[c]` or `(|0><1| + |1><0|)[c]`",
            Self::Ket(_) => "`proj(…)` makes an operator of a ket",
            _ => return None,
        };
        Some(advice.to_owned())
    }

    fn clash(&self, verb: &str, other: &Self, span: Span) -> Error {
        let message = format!("cannot {verb} {} and {}", self.describe(), other.describe());
        error("qsym::wrong_type", message, span).or_help(self.advice().or(other.advice()))
    }

    /// Roughly its memory, in terms of a ket.
    pub fn weight(&self) -> usize {
        match self {
            Self::Number(number) => limits::bits(number) >> 14,
            Self::Function(function) => function.weight(),
            Self::Angle(sum) => sum.parts().into_iter().map(Function::weight).sum(),
            Self::Predicate(predicate) => piecewise::size(predicate, 0) / 16,
            Self::Ket(ket) => ket.terms.iter().map(|term| 1 + term.slots.len() / 32).sum(),
            Self::Unplaced(operator) => operator.weight(),
            Self::Placed(operator) => operator.pieces().count(),
            Self::Infinite(parts) => parts.iter().map(Self::weight).sum(),
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Self::Number(number) if number.is_zero())
    }

    pub fn function(&self) -> Option<Function> {
        match self {
            Self::Number(number) => Some(Function::constant(number.clone())),
            Self::Function(function) => Some(function.clone()),
            _ => None,
        }
    }

    /// A function of bound variables alone, which commutes with everything.
    fn coefficient(&self) -> Option<Function> {
        self.function().filter(|function| !function.registers().into_iter().any(variable::is_register))
    }

    pub fn angular(&self) -> Option<Angular> {
        if let Self::Angle(sum) = self { Some(Angular::clone(sum)) } else { self.function().map(Angular::from) }
    }

    pub fn unplaced(&self) -> Option<Unplaced> {
        match self {
            Self::Unplaced(operator) => Some(operator.clone()),
            _ => self.coefficient().map(|factor| Unplaced::new(Form::Multiple(factor))),
        }
    }

    pub fn placed(&self) -> Option<Placed> {
        if let Self::Placed(operator) = self {
            Some(operator.clone())
        } else {
            self.function().map(|f| Placed::function(&f))
        }
    }

    fn both<T>(&self, other: &Self, view: impl Fn(&Self) -> Option<T>) -> Option<(T, T)> {
        view(self).and_then(|first| Some((first, view(other)?)))
    }

    pub fn plus(self, other: Self, span: Span) -> Result<Self> {
        let (a, b) = match (self, other) {
            (Self::Number(a), Self::Number(b)) => return Ok(Self::Number(limits::checked(a + b))),
            (Self::Ket(a), Self::Ket(b)) => return Ok(Self::Ket(a.plus(b, span)?)),
            (zero, ket @ Self::Ket(_)) | (ket @ Self::Ket(_), zero) if zero.is_zero() => return Ok(ket),
            (a @ Self::Infinite(_), b) | (a, b @ Self::Infinite(_)) => return infinite::plus(a, b, span),
            pair => pair,
        };
        if let Some((a, b)) = a.both(&b, Self::angular) {
            Ok(a.plus(&b).into())
        } else if let Some((a, b)) = a.both(&b, Self::unplaced) {
            check_sizes(&a, &b, span)?;
            Ok(Form::Add(a, b).into())
        } else if let Some((a, b)) = a.both(&b, Self::placed) {
            Ok(Self::Placed(a.plus(&b)))
        } else {
            Err(a.clash("add", &b, span))
        }
    }

    pub fn negated(self, span: Span) -> Result<Self> {
        match self {
            Self::Infinite(_) => Err(infinite::misuse("∞ cannot be subtracted", span)),
            Self::Predicate(_) => Err(self.mismatch("a number, a ket or an operator", span)),
            _ => Self::Number(Scalar::from(-1)).times(self, span),
        }
    }

    /// For finite values. A product with ∞ is judged whole, by [`infinite::product`].
    pub fn times(self, other: Self, span: Span) -> Result<Self> {
        let product = match (&self, &other) {
            (Self::Number(a), Self::Number(b)) => Some(Self::Number(limits::checked(a * b))),
            (Self::Angle(sum), factor) | (factor, Self::Angle(sum)) => factor.function().map(|f| sum.times(&f).into()),
            (Self::Ket(a), Self::Ket(b)) => Some(Self::Ket(a.tensor(b, span)?)),
            (Self::Unplaced(operator), Self::Ket(ket)) => Some(Self::Ket(operator.apply(ket, span)?)),
            (Self::Ket(ket), factor) | (factor, Self::Ket(ket)) => {
                factor.coefficient().map(|f| Self::Ket(ket.scale(&f)))
            }
            _ => {
                if let Some((a, b)) = self.both(&other, Self::function) {
                    Some(a.times(&b).into())
                } else if let Some((a, b)) = self.both(&other, Self::unplaced) {
                    check_sizes(&a, &b, span)?;
                    Some(Form::Product(a, b).into())
                } else {
                    self.both(&other, Self::placed).map(|(a, b)| Self::Placed(a.times(&b)))
                }
            }
        };
        product.ok_or_else(|| self.clash("multiply", &other, span))
    }

    /// The product of any factors, from left to right.
    pub fn product(factors: Vec<(Self, Span)>, context: &Region) -> Result<Self> {
        if factors.len() > 1 && factors.iter().any(|(factor, _)| matches!(factor, Self::Infinite(_))) {
            return infinite::product(factors, context);
        }
        Ok(reduce(factors.into_iter().map(Ok), Self::times)?.unwrap_or(Self::Number(Scalar::one())))
    }

    pub fn tensor(self, other: Self, context: &Region, span: Span) -> Result<Self> {
        if let Some((a, b)) = self.both(&other, Self::unplaced) {
            return Ok(Form::Tensor(a, b).into());
        }
        if let Some(product) = infinite::tensor(&self, &other) {
            return Ok(product);
        }
        if let Some((a, b)) = self.both(&other, Self::registers) {
            if a.iter().any(|reg| variable::is_register(*reg) && b.contains(reg)) {
                return Err(error("qsym::register_twice", "both factors of `⊗` act on one register", span)
                    .help("`*` is the product"));
            }
        } else if !matches!((&self, &other), (Self::Ket(_), Self::Ket(_))) {
            return Err(self
                .clash("take the tensor product of", &other, span)
                .help("place each factor, as in `X[a] ⊗ Z[b]`"));
        }
        Self::product(vec![(self, span), (other, span)], context)
    }

    /// Those of an operator that needs no placing.
    fn registers(&self) -> Option<Vec<Reg>> {
        match self {
            Self::Infinite(parts) => Some([parts[0].registers()?, parts[1].registers()?].concat()),
            _ => Some(self.placed()?.registers()),
        }
    }

    pub fn reciprocal(&self, context: &Region, span: Span) -> Result<Self> {
        match self {
            Self::Number(number) => number.inv().map(Self::Number).ok_or_else(|| division_by_zero(span)),
            Self::Function(function) => Ok(piecewise::reciprocal(function, context).into()),
            Self::Infinite(_) => Err(infinite::misuse("nothing can be divided by ∞", span)),
            _ => Err(self.mismatch("a number or a function of registers to divide by", span)),
        }
    }

    pub fn adjoint(self, span: Span) -> Result<Self> {
        match self {
            Self::Number(number) => Ok(Self::Number(number.conj())),
            Self::Function(function) => Ok(function.conj().into()),
            Self::Unplaced(operator) => Ok(Form::Adjoint(operator).into()),
            Self::Placed(operator) => Ok(Self::Placed(operator.adjoint())),
            Self::Infinite(parts) => infinite::map(*parts, |part| part.adjoint(span)),
            _ => Err(self.mismatch("a number or an operator", span)),
        }
    }

    pub fn place(self, registers: &[Reg], span: Span) -> Result<Self> {
        match self {
            Self::Unplaced(operator) => Ok(Self::Placed(operator.place(registers, span)?)),
            Self::Ket(ket) if ket.registers.is_none() => Ok(Self::Ket(ket.on(registers, span)?)),
            Self::Infinite(parts) => infinite::map(*parts, |part| part.place(registers, span)),
            _ if self.is_zero() => Ok(self),
            _ if let Some(factor) = self.coefficient() => Ok(Self::Placed(Placed::function(&factor))),
            Self::Function(_) | Self::Placed(_) | Self::Ket(_) => {
                let error = error("qsym::wrong_type", "this is on registers already, and cannot be placed again", span);
                Err(error.help("a placement binds tighter than `^` and `*`, and applies to what stands just before it"))
            }
            _ => Err(self.mismatch("an operator or a ket", span)),
        }
    }

    /// The sum over all values of `indices`.
    pub fn summed(self, indices: &[Reg], span: Span) -> Result<Self> {
        match self {
            Self::Ket(ket) => Ok(Self::Ket(ket.summed(indices, span)?)),
            Self::Unplaced(operator) => Ok(Form::Sum(indices.to_vec(), operator).into()),
            Self::Placed(operator) => Ok(Self::Placed(operator.summed(indices, span)?)),
            Self::Infinite(parts) => infinite::map(*parts, |part| part.summed(indices, span)),
            _ => {
                let function = self.function().ok_or_else(|| self.mismatch("a number, a ket or an operator", span))?;
                let mut total = Function::default();
                for (region, value) in function.pieces() {
                    for (part, values) in arrow::solutions(region, indices).ok_or_else(|| endless_sum(span))? {
                        total.add_piece(part, value.substitute(&values));
                    }
                }
                Ok(total.into())
            }
        }
    }

    /// Zero outside `region`.
    pub fn restricted(self, region: &Region, span: Span) -> Result<Self> {
        match self {
            _ if region.is_all() => Ok(self),
            Self::Infinite(parts) => infinite::map(*parts, |part| part.restricted(region, span)),
            _ => Self::from(Function::indicator([region.clone()])).times(self, span),
        }
    }
}

pub fn endless_sum(span: Span) -> Error {
    let help = format!(
        "each index must be fixed by a ket and by a bra, as in `|n + 1><n|`, or have at most {} values",
        limits::DIMENSION
    );
    error("qsym::infinite_sum", "this sum has too many terms on one basis state", span).help(help)
}

/// Combines neighbours: a few from left to right, and many as a balanced tree, which keeps the work near linear, the
/// result shallow and few values in memory.
pub fn reduce(
    parts: impl IntoIterator<Item = Result<(Value, Span)>>,
    combine: fn(Value, Value, Span) -> Result<Value>,
) -> Result<Option<Value>> {
    const RUN: usize = 8;
    let join = |(a, left, m): (Value, Span, usize), (b, right, n): (Value, Span, usize)| {
        Ok((combine(a, b, left.to(right))?, left.to(right), m + n))
    };
    // Each with the number of parts in it.
    let mut stack: Vec<(Value, Span, usize)> = Vec::new();
    for part in parts {
        let mut top = part.map(|(value, span)| (value, span, 1))?;
        while let Some(below) = stack.pop_if(|below| below.2 < RUN || below.2 == top.2) {
            top = join(below, top)?;
        }
        stack.push(top);
    }
    let mut runs = stack.into_iter();
    runs.next().map(|first| Ok(runs.try_fold(first, join)?.0)).transpose()
}

fn check_sizes(a: &Unplaced, b: &Unplaced, span: Span) -> Result<()> {
    match (a.as_matrix().map(|matrix| matrix.dim()), b.as_matrix().map(|matrix| matrix.dim())) {
        (Some(m), Some(n)) if m != n => {
            let error = error("qsym::wrong_size", format!("a {m}×{m} matrix meets a {n}×{n} matrix"), span);
            Err(error.help("use `⊗`, or place each on its registers: `H[a] * CX[a, b]`"))
        }
        _ => Ok(()),
    }
}
