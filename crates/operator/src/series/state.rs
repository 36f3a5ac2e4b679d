//! Input states: superpositions and mixtures, of finite or infinite support. A state is never zero, and its norm is
//! finite.
//!
//! A mixture is kept as its density operator. A superposition ψ is kept as ∑ ψ(n, a)·|n, a⟩⟨n, 0|, for integer
//! values n and finite ones a, so that terms on the same basis state are added by the algebra of operators.

use super::value::{sum_of_entries, trace};
use crate::Operator;
use crate::order::{self, Verdict};
use qsym_algebra::{Rational, Scalar};
use qsym_lattice::{Affine, ExpPoly, Point, Reg, Region, Total, zeros};
use qsym_program::Ket;
use std::collections::BTreeMap;
use std::fmt;

/// The most basis states of a state that is listed.
const LARGEST_LISTING: usize = 1 << 12;

/// ∑ numerator/denominator · |ket⟩, or · |ket⟩⟨bra|, over the values of the indices in the region.
#[derive(Clone, Debug)]
pub struct Summand {
    /// Integer variables that are no registers. A plain term has none.
    pub indices: Vec<Reg>,
    pub region: Region,
    pub numerator: ExpPoly,
    pub denominator: ExpPoly,
    /// One value for each register.
    pub ket: Vec<Affine>,
    pub bra: Option<Vec<Affine>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum StateError {
    Zero,
    NotNormalisable,
    NotPositive,
    OutOfRange,
    DividesByZero,
    KetsAndKetBras,
    RepeatsBasisStates,
    Undecided(String),
}

impl fmt::Display for StateError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Zero => "the state is zero",
            Self::NotNormalisable => "the state cannot be normalised: its weights have an infinite sum",
            Self::NotPositive => "a mixture must be a positive operator, and this one is not",
            Self::OutOfRange => "the state gives a register a value outside its range",
            Self::DividesByZero => "a weight of the state divides by zero",
            Self::KetsAndKetBras => "the state adds kets to ket-bras",
            Self::RepeatsBasisStates => "the sum meets one basis state too many times; give each its weight once",
            Self::Undecided(why) => return write!(f, "the state could not be checked: {why}"),
        })
    }
}

impl std::error::Error for StateError {}

#[derive(Clone, Debug)]
pub struct State {
    pub(super) registers: Vec<Reg>,
    pub(super) form: Form,
}

#[derive(Clone, Debug)]
pub(super) enum Form {
    /// ∑ weight·|ket⟩⟨ket|, with positive weights.
    Listed(Vec<(Scalar, Ket)>),
    Pure(Operator),
    Mixed(Operator),
}

impl State {
    /// The ket must not be zero.
    pub fn from_ket(ket: &Ket) -> Self {
        Self { registers: ket.registers.clone(), form: Form::Listed(vec![(Scalar::one(), ket.clone())]) }
    }

    pub fn new(registers: Vec<Reg>, summands: Vec<Summand>) -> Result<Self, StateError> {
        let is_mixed = summands.iter().any(|summand| summand.bra.is_some());
        if is_mixed && summands.iter().any(|summand| summand.bra.is_none()) {
            return Err(StateError::KetsAndKetBras);
        }
        summands.iter().try_for_each(|summand| summand.check(&registers))?;
        if let Some(entries) = summands.iter().map(Summand::entries).collect::<Option<Vec<_>>>() {
            let form = Form::Listed(list(&registers, entries.concat(), is_mixed)?);
            return Ok(Self { registers, form });
        }
        let terms = summands.iter().map(|summand| summand.operator(&registers)).collect::<Option<Vec<_>>>();
        let operator = Operator::sum(terms.ok_or(StateError::RepeatsBasisStates)?).disjoint();
        if is_mixed {
            match operator.is_hermitian().then(|| order::positive(&operator)) {
                Some(Verdict::Proved(_)) => {}
                Some(Verdict::Unknown(why)) => return Err(StateError::Undecided(why)),
                _ => return Err(StateError::NotPositive),
            }
        }
        let state = Self { registers, form: if is_mixed { Form::Mixed(operator) } else { Form::Pure(operator) } };
        match state.mass(&Operator::identity()) {
            Total::Infinite => Err(StateError::NotNormalisable),
            Total::Unknown(why) => Err(StateError::Undecided(why)),
            Total::Exact(norm) if norm.is_zero() => Err(StateError::Zero),
            _ => Ok(state),
        }
    }

    pub fn registers(&self) -> &[Reg] {
        &self.registers
    }

    /// ∑ weight·|ket⟩⟨ket|, not normalised, if the support is finite and not too large to list.
    pub fn as_mixture(&self) -> Option<Vec<(Scalar, Ket)>> {
        match &self.form {
            Form::Listed(mixture) => Some(mixture.clone()),
            Form::Pure(_) | Form::Mixed(_) => None,
        }
    }

    /// An operator whose entries, with the finite registers traced out, add up to the value of X before normalising.
    pub(super) fn terms(&self, operator: &Operator) -> Operator {
        match &self.form {
            Form::Pure(amplitudes) => trace(&(&(&amplitudes.adjoint() * operator) * amplitudes), &self.registers),
            Form::Mixed(density) => trace(&(operator * density).block_diagonal(), &self.registers),
            Form::Listed(_) => Operator::zero(),
        }
    }

    pub(super) fn mass(&self, operator: &Operator) -> Total {
        sum_of_entries(&self.terms(operator), &self.registers)
    }
}

/// A row, a column (empty in a superposition) and a value.
type Entry = (Vec<Rational>, Vec<Rational>, Scalar);

impl Summand {
    fn check(&self, registers: &[Reg]) -> Result<(), StateError> {
        let values = registers.iter().zip(&self.ket).chain(registers.iter().zip(self.bra.iter().flatten()));
        // An index into a finite register wraps, as it does in a gate.
        let mut conditions = values.flat_map(|(reg, value)| {
            let wraps = reg.is_finite() && value.as_constant().is_none();
            (if wraps { Reg { kind: qsym_lattice::Kind::Int, ..*reg } } else { *reg }).admits(value)
        });
        if !conditions.all(|condition| self.region.implies(&condition)) {
            return Err(StateError::OutOfRange);
        }
        if self.denominator.as_constant().is_some_and(|value| value.inv().is_some()) {
            return Ok(());
        }
        match zeros(&self.denominator, &self.region) {
            Some(parts) if parts.is_empty() => Ok(()),
            Some(_) => Err(StateError::DividesByZero),
            None => Err(StateError::Undecided("a denominator may be zero".into())),
        }
    }

    fn entries(&self) -> Option<Vec<Entry>> {
        let entry = |point: &Point| {
            let values = |forms: &[Affine]| forms.iter().map(|form| form.evaluate(point)).collect();
            let weight = self.numerator.evaluate(point) * self.denominator.evaluate(point).inv()?;
            Some((values(&self.ket), values(self.bra.as_deref().unwrap_or_default()), weight))
        };
        self.region.points(&self.indices, LARGEST_LISTING)?.iter().map(entry).collect()
    }

    fn operator(&self, registers: &[Reg]) -> Option<Operator> {
        let mut term = Operator::quotient(&self.region, &self.numerator, &self.denominator);
        for (at, (reg, row)) in registers.iter().zip(&self.ket).enumerate() {
            let column = match &self.bra {
                Some(bra) => bra[at].clone(),
                None if reg.is_finite() => Affine::default(),
                None => row.clone(),
            };
            term = &term * &Operator::ket_bra(*reg, row, &column);
        }
        self.indices.iter().try_fold(term, |term, index| term.sum_over(*index))
    }
}

/// The entries as a mixture of kets; a density matrix is taken apart by LDL†.
fn list(registers: &[Reg], entries: Vec<Entry>, is_mixed: bool) -> Result<Vec<(Scalar, Ket)>, StateError> {
    let wrap = |values: Vec<Rational>| -> Vec<Rational> {
        let wrapped = |(value, reg): (Rational, &Reg)| {
            reg.dim().map_or(value.clone(), |dim| value.modulo(&Rational::from(dim as i64)))
        };
        values.into_iter().zip(registers).map(wrapped).collect()
    };
    let mut columns: BTreeMap<Vec<Rational>, BTreeMap<Vec<Rational>, Scalar>> = BTreeMap::new();
    for (row, column, value) in entries {
        *columns.entry(wrap(column)).or_default().entry(wrap(row)).or_default() += value;
    }
    let mirrored = |row: &Vec<Rational>, column: &Vec<Rational>| {
        columns.get(row).and_then(|other| other.get(column)).map(Scalar::conj).unwrap_or_default()
    };
    if is_mixed && columns.iter().any(|(at, column)| column.iter().any(|(row, value)| *value != mirrored(row, at))) {
        return Err(StateError::NotPositive);
    }
    let mut mixture = Vec::new();
    while let Some((at, mut column)) = columns.pop_first() {
        column.retain(|_, value| !value.is_zero());
        if column.is_empty() {
            continue;
        }
        let pivot = if is_mixed { column.get(&at).cloned().unwrap_or_default() } else { Scalar::one() };
        let inverse = match pivot.is_nonnegative() {
            None => return Err(StateError::Undecided("a weight's sign depends on the parameters".into())),
            Some(is_nonnegative) => pivot.inv().filter(|_| is_nonnegative).ok_or(StateError::NotPositive)?,
        };
        for (other, coupling) in column.iter().filter(|(other, _)| is_mixed && **other != at) {
            let target = columns.entry(other.clone()).or_default();
            column
                .iter()
                .for_each(|(row, value)| *target.entry(row.clone()).or_default() -= value * coupling.conj() * &inverse);
        }
        let amplitudes = column.into_iter().map(|(values, value)| (values, value * &inverse)).collect();
        mixture.push((pivot, Ket { registers: registers.to_vec(), amplitudes }));
    }
    if mixture.is_empty() { Err(StateError::Zero) } else { Ok(mixture) }
}
