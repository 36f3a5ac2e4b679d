//! Kets whose registers may be unknown still, and whose indices may be affine in bound variables.

use super::Value;
use super::arrow::{Arrow, solutions};
use super::function::{Function, Quotient};
use crate::error::{Result, count, division_by_zero, error, type_name};
use crate::{builtin, limits};
use qsym_algebra::{Rational, Scalar};
use qsym_lattice::{Affine, Constraint, Kind, Reg, Region, Substitution};
use qsym_program::Ket;
use qsym_syntax::Span;
use std::collections::BTreeMap;

#[derive(Clone, Debug, Default)]
pub struct Vector {
    /// Once it is placed. Each term then has one slot for each register.
    pub registers: Option<Vec<Reg>>,
    pub terms: Vec<Term>,
}

/// Σ over `summed` in `region` of weight · |slots⟩. Only an infinite sum is left unexpanded.
#[derive(Clone, Debug)]
pub struct Term {
    pub summed: Vec<Reg>,
    pub region: Region,
    pub weight: Quotient,
    pub slots: Vec<Slot>,
}

#[derive(Clone, Debug)]
pub struct Slot {
    pub value: Affine,
    /// It comes from `+` or `-`, which only a qubit has.
    pub is_qubit: bool,
}

impl Slot {
    pub fn number(value: Rational) -> Self {
        Self { value: Affine::constant(value), is_qubit: false }
    }

    /// A lone variable ranges over its register's values, where any other index wraps.
    fn is_bare(&self) -> bool {
        matches!(self.value.terms(), [(_, one)] if one.is_one()) && self.value.offset().is_zero()
    }
}

impl Term {
    pub fn basis(region: Region, slots: Vec<Slot>) -> Self {
        Self { summed: Vec::new(), region, weight: Scalar::one().into(), slots }
    }

    /// The values and the amplitude, if no variable is left.
    pub fn constant(&self) -> Option<(Vec<Rational>, Scalar)> {
        let values = self.slots.iter().map(|slot| slot.value.as_constant().cloned()).collect::<Option<_>>()?;
        (self.summed.is_empty() && self.region.is_all()).then_some((values, self.weight.constant()?))
    }

    /// With one slot for each kind. On qubits alone, `|101>` spells their bits.
    pub fn shaped(&self, kinds: &[Kind], span: Span) -> Result<Self> {
        let mut term = self.clone();
        if let [only] = &self.slots[..]
            && kinds.iter().all(|kind| *kind == Kind::Finite(2))
            && let Some(bits) = only.value.as_constant().and_then(|value| bits(&value.to_string()))
            && bits.len() == kinds.len()
        {
            term.slots = bits;
        }
        if term.slots.len() != kinds.len() {
            let (has, needs) = (count(term.slots.len(), "value"), count(kinds.len(), "register"));
            let error = error("qsym::wrong_size", format!("a ket here has {has}, but stands for {needs}"), span);
            return Err(error.help("a ket lists one value for each register, with commas: `|3, 0>`"));
        }
        match term.slots.iter().zip(kinds).find(|(slot, kind)| slot.is_qubit && **kind != Kind::Finite(2)) {
            Some((_, kind)) => {
                let message = format!("`|+>` and `|->` are states of a qubit, not of `{}`", type_name(*kind));
                Err(error("qsym::wrong_size", message, span).help("write it out, as in `(|0> + |1>)/sqrt(2)`"))
            }
            None => Ok(term),
        }
    }

    /// As [`Self::shaped`], and each index that is a number is a value of its register.
    pub fn fitted(&self, registers: &[Reg], span: Span) -> Result<Self> {
        let term = self.shaped(&registers.iter().map(|reg| reg.kind).collect::<Vec<_>>(), span)?;
        for (slot, reg) in term.slots.iter().zip(registers) {
            slot.value.as_constant().map_or(Ok(()), |value| check_value(*reg, value, span))?;
        }
        Ok(term)
    }

    /// That each lone variable is a value of its register.
    fn ranges(&self, registers: &[Reg]) -> Vec<Constraint> {
        let bare = self.slots.iter().zip(registers).filter(|(slot, _)| slot.is_bare());
        bare.flat_map(|(slot, reg)| reg.admits(&slot.value)).collect()
    }

    /// |self⟩⟨bra|, for terms that fit `registers`.
    pub fn outer(&self, bra: &Self, registers: &[Reg]) -> Vec<Arrow> {
        let reads = bra.slots.iter().zip(registers).map(|(slot, reg)| {
            let gap = &slot.value - Affine::var(*reg);
            match reg.dim().filter(|_| !slot.is_bare() && slot.value.as_constant().is_none()) {
                Some(dim) => Constraint::Divisible(gap, Rational::from(dim as i64)),
                None => Constraint::Zero(gap),
            }
        });
        let conditions = reads.chain(self.ranges(registers));
        let region = self.region.intersect(&bra.region).and_then(|region| region.with_all(conditions));
        let start = region.map(|region| Arrow::diagonal(region, self.weight.times(&bra.weight.conj())));
        start.map_or(Vec::new(), |start| self.written(start, registers))
    }

    /// `start`, followed by writing the slots to `registers`.
    pub fn written(&self, start: Arrow, registers: &[Reg]) -> Vec<Arrow> {
        self.slots.iter().zip(registers).fold(vec![start], |arrows, (slot, reg)| {
            limits::check_pieces(arrows.len());
            arrows.into_iter().flat_map(|arrow| arrow.writing(*reg, &slot.value)).collect()
        })
    }
}

/// The slots that a numeral of zeros and ones spells.
pub fn bits(numeral: &str) -> Option<Vec<Slot>> {
    numeral.chars().map(|digit| Some(Slot::number(i64::from(digit.to_digit(2)?).into()))).collect()
}

pub fn check_value(reg: Reg, value: &Rational, span: Span) -> Result<()> {
    if Region::new(reg.admits(&Affine::constant(value.clone()))).is_some() {
        return Ok(());
    }
    let help = match reg.kind {
        Kind::Int => "its values are the integers".to_owned(),
        Kind::Nat => "its values are 0, 1, 2, …; an `int` has negative ones too".to_owned(),
        Kind::Finite(dim) => format!("its values are the integers from 0 to {}", dim - 1),
    };
    Err(error("qsym::out_of_range", format!("{value} is not a value of `{}`", type_name(reg.kind)), span).help(help))
}

impl Vector {
    pub fn new(terms: Vec<Term>) -> Self {
        limits::check_pieces(terms.iter().map(|term| term.slots.len() / 16 + 1).sum());
        Self { registers: None, terms }
    }

    /// |+⟩ for 1 and |−⟩ for −1.
    pub fn diagonal_basis(sign: i64) -> Self {
        let term = |value: i64, sign: i64| Term {
            weight: builtin::inverse_root_two().scale(&sign.into()).into(),
            ..Term::basis(Region::all(), vec![Slot { is_qubit: true, ..Slot::number(value.into()) }])
        };
        Self::new(vec![term(0, 1), term(1, sign)])
    }

    pub fn is_infinite(&self) -> bool {
        self.terms.iter().any(|term| !term.summed.is_empty())
    }

    pub fn scale(&self, factor: &Function) -> Self {
        limits::check_pieces(self.terms.len().saturating_mul(factor.len()));
        let scaled = self.terms.iter().flat_map(|term| {
            factor.pieces().filter_map(|(region, value)| {
                Some(Term { region: term.region.intersect(region)?, weight: term.weight.times(&value), ..term.clone() })
            })
        });
        Self { registers: self.registers.clone(), terms: scaled.collect() }
    }

    pub fn plus(self, other: Self, span: Span) -> Result<Self> {
        let other = match &self.registers {
            Some(registers) if other.registers.is_some() => other.on(registers, span)?,
            None if other.registers.is_none() => other,
            _ => return Err(half_placed(span)),
        };
        Ok(Self { registers: self.registers, ..Self::new([self.terms, other.terms].concat()) })
    }

    pub fn tensor(&self, other: &Self, span: Span) -> Result<Self> {
        let registers = match (&self.registers, &other.registers) {
            (None, None) => None,
            (Some(left), Some(right)) if left.iter().any(|reg| right.contains(reg)) => {
                return Err(error("qsym::register_twice", "both kets of this product are on one register", span));
            }
            (Some(left), Some(right)) => Some([&left[..], right].concat()),
            _ => return Err(half_placed(span)),
        };
        if self.is_infinite() && other.is_infinite() {
            return Err(infinite_ket(span).help("write one sum over several indices: `sum(n, m: …)`"));
        }
        let width = |vector: &Self| vector.terms.first().map_or(0, |term| term.slots.len());
        let pairs = self.terms.len().saturating_mul(other.terms.len());
        limits::check_pieces(pairs.saturating_mul((width(self) + width(other)) / 16 + 1));
        let pair = |a: &Term, b: &Term| {
            let (summed, slots) = ([&a.summed[..], &b.summed].concat(), [&a.slots[..], &b.slots].concat());
            Some(Term { summed, region: a.region.intersect(&b.region)?, weight: a.weight.times(&b.weight), slots })
        };
        let terms = self.terms.iter().flat_map(|a| other.terms.iter().filter_map(move |b| pair(a, b))).collect();
        Ok(Self { registers, terms })
    }

    pub fn summed(&self, indices: &[Reg], span: Span) -> Result<Self> {
        let mut terms = Vec::new();
        for term in &self.terms {
            if term.summed.iter().any(|index| indices.contains(index)) {
                return Err(infinite_ket(span).help("write one sum over several indices: `sum(n, m: …)`"));
            }
            let summed = [indices, &term.summed].concat();
            let fix = |(region, values): (Region, Substitution)| {
                let slot = |slot: &Slot| Slot { value: slot.value.substitute(&values), ..*slot };
                Term {
                    weight: term.weight.substitute(&values),
                    ..Term::basis(region, term.slots.iter().map(slot).collect())
                }
            };
            match solutions(&term.region, &summed) {
                Some(points) => terms.extend(points.into_iter().map(fix)),
                None => terms.push(Term { summed, ..term.clone() }),
            }
            limits::check_pieces(terms.len());
        }
        Ok(Self { registers: self.registers.clone(), terms })
    }

    /// Placed on `registers`; if it is placed already, on the same ones in this order.
    pub fn on(&self, registers: &[Reg], span: Span) -> Result<Self> {
        let terms = match &self.registers {
            None => {
                let fitted = self.terms.iter().map(|term| term.fitted(registers, span)).collect::<Result<Vec<_>>>()?;
                let in_range =
                    |term: Term| Some(Term { region: term.region.with_all(term.ranges(registers))?, ..term });
                // The registers' ranges may make a sum finite.
                Self::new(fitted.into_iter().filter_map(in_range).collect()).summed(&[], span)?.terms
            }
            Some(own) => {
                let places: BTreeMap<&Reg, usize> = own.iter().zip(0..).collect();
                let order: Option<Vec<usize>> = registers.iter().map(|reg| places.get(reg).copied()).collect();
                let Some(order) = order.filter(|order| order.len() == own.len()) else {
                    return Err(error("qsym::wrong_size", "this ket is placed on other registers", span));
                };
                let reorder = |term: &Term| Term {
                    slots: order.iter().map(|&k| term.slots[k].clone()).collect(),
                    ..term.clone()
                };
                self.terms.iter().map(reorder).collect()
            }
        };
        Ok(Self { registers: Some(registers.to_vec()), terms })
    }

    /// As a vector of finite support on `registers`.
    pub fn to_ket(&self, registers: &[Reg], span: Span) -> Result<Ket> {
        let placed = self.on(registers, span)?;
        if placed.is_infinite() {
            return Err(infinite_ket(span));
        }
        let mut amplitudes: BTreeMap<Vec<Rational>, Scalar> = BTreeMap::new();
        for term in placed.terms {
            let (values, amplitude) = term.constant().ok_or_else(|| division_by_zero(span))?;
            *amplitudes.entry(values).or_default() += amplitude;
        }
        let amplitudes = amplitudes.into_iter().filter(|(_, amplitude)| !amplitude.is_zero()).collect();
        Ok(Ket { registers: registers.to_vec(), amplitudes })
    }
}

fn half_placed(span: Span) -> crate::error::Error {
    error("qsym::unplaced", "one of these kets is placed on registers and the other is not", span)
}

pub fn infinite_ket(span: Span) -> crate::error::Error {
    let message = format!("a ket here cannot be a sum of more than {} basis states", limits::DIMENSION);
    error("qsym::infinite_sum", message, span).help("only the input state may be an infinite superposition")
}

/// A ket, or the basis state that a number stands for.
pub fn prepared(value: Value, span: Span) -> Result<Vector> {
    match &value {
        Value::Ket(ket) => Ok(ket.clone()),
        Value::Number(number) if let Some(number) = number.as_rational() => {
            Ok(Vector::new(vec![Term::basis(Region::all(), vec![Slot::number(number.clone())])]))
        }
        Value::Predicate(_) => Err(value
            .mismatch("a ket, an integer or an update", span)
            .help("flip a qubit where a predicate holds with `c := c + [q > 0];`")),
        _ => Err(value.mismatch("a ket, an integer or an update", span)),
    }
}
