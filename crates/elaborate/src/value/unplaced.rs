//! Operators that are not on registers yet.
//!
//! `I - |0><0|` means one thing on a qubit and another on an integer, so such an operator stays a tree until it is
//! placed. Arithmetic on matrices alone is done at once.

use super::arrow::{self, row_of};
use super::function::Function;
use super::ket::Term;
use super::placed::Placed;
use crate::error::{Result, count, error, list, type_name};
use crate::{limits, variable};
use qsym_algebra::{Matrix, Rational, Scalar};
use qsym_lattice::{Kind, Reg};
use qsym_program::LinearMap;
use qsym_syntax::Span;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct Unplaced {
    form: Arc<Form>,
    depth: usize,
    size: usize,
    /// Known to be unitary wherever it fits.
    pub is_unitary: bool,
    /// Made from a declared isometry, and so as a gate it need not be onto.
    pub has_isometry: bool,
    /// What a cost model calls it.
    pub name: Option<Arc<str>>,
}

#[derive(Debug)]
pub enum Form {
    Matrix(Arc<Matrix>),
    /// A multiple of the identity, by a function of bound variables.
    Multiple(Function),
    /// |ket⟩⟨bra|, both finite.
    Outer(Vec<Term>, Vec<Term>),
    /// A map on the slots of these kinds.
    Typed(Vec<Kind>, LinearMap),
    Add(Unplaced, Unplaced),
    Product(Unplaced, Unplaced),
    Tensor(Unplaced, Unplaced),
    Adjoint(Unplaced),
    Controlled(Unplaced),
    Sum(Vec<Reg>, Unplaced),
    /// The factor of an ∞, which must turn out positive.
    Positive(Unplaced),
}

/// What an operator tells of one of the registers that it is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    /// A register with at least so many values.
    AtLeast(u32),
    Any,
    Exactly(Kind),
}

impl Unplaced {
    pub fn new(form: Form) -> Self {
        let (parts, own): (Vec<&Unplaced>, usize) = match &form {
            Form::Matrix(_) | Form::Multiple(_) | Form::Typed(..) => (Vec::new(), 1),
            Form::Outer(ket, bra) => (Vec::new(), ket.len().saturating_mul(bra.len())),
            Form::Add(a, b) | Form::Product(a, b) | Form::Tensor(a, b) => (vec![a, b], 0),
            Form::Adjoint(a) | Form::Controlled(a) | Form::Sum(_, a) | Form::Positive(a) => (vec![a], 1),
        };
        let depth = 1 + parts.iter().map(|part| part.depth).max().unwrap_or(0);
        let size = own + parts.iter().map(|part| part.size).sum::<usize>();
        limits::check_depth(depth);
        limits::check_terms(size);
        let is_unitary = match &form {
            Form::Multiple(factor) => factor.as_constant().is_some_and(|c| c.norm_sqr().is_one()),
            Form::Product(..) | Form::Tensor(..) | Form::Adjoint(_) | Form::Controlled(_) => {
                parts.iter().all(|part| part.is_unitary)
            }
            _ => false,
        };
        let has_isometry = parts.iter().any(|part| part.has_isometry);
        let form = match evaluated(&form) {
            Some(matrix) => return Self { is_unitary, has_isometry, ..Self::matrix(matrix) },
            None => Arc::new(form),
        };
        Self { form, depth, size, is_unitary, has_isometry, name: None }
    }

    pub fn matrix(matrix: Matrix) -> Self {
        matrix.entries().iter().for_each(|entry| limits::check_bits(limits::bits(&entry.2)));
        Self::new(Form::Matrix(Arc::new(matrix)))
    }

    pub fn gate(name: &str, matrix: Matrix) -> Self {
        Self { is_unitary: true, name: Some(name.into()), ..Self::matrix(matrix) }
    }

    pub fn as_matrix(&self) -> Option<&Arc<Matrix>> {
        if let Form::Matrix(matrix) = &*self.form { Some(matrix) } else { None }
    }

    /// What it holds beyond the values that it was made from.
    pub fn weight(&self) -> usize {
        match &*self.form {
            Form::Matrix(matrix) => matrix.entries().len() / 64,
            Form::Outer(ket, bra) => (ket.len() + bra.len()) / 4,
            _ => 0,
        }
    }

    /// The same for all copies of one value.
    pub fn identity(&self) -> usize {
        Arc::as_ptr(&self.form) as usize
    }

    /// `None` if any number of registers would do. A matrix of 2ⁿ rows is taken to be on qubits.
    fn needs(&self) -> Option<Vec<Need>> {
        match &*self.form {
            Form::Multiple(_) => None,
            Form::Matrix(matrix) if matrix.dim().is_power_of_two() => {
                Some(vec![Need::Exactly(Kind::Finite(2)); matrix.dim().ilog2() as usize])
            }
            Form::Matrix(matrix) => Some(vec![Need::Exactly(Kind::Finite(matrix.dim() as u32))]),
            Form::Typed(kinds, _) => Some(kinds.iter().copied().map(Need::Exactly).collect()),
            Form::Outer(ket, bra) => {
                let need = |value: Option<&Rational>| match value.and_then(Rational::to_i64) {
                    Some(value @ 0..1024) => Need::AtLeast(value as u32 + 1),
                    _ => Need::Any,
                };
                let terms = ket.iter().chain(bra);
                terms
                    .map(|term| term.slots.iter().map(|slot| need(slot.value.as_constant())).collect())
                    .reduce(stricter)
            }
            Form::Add(a, b) | Form::Product(a, b) => a.needs().into_iter().chain(b.needs()).reduce(stricter),
            Form::Tensor(a, b) => {
                Some([a, b].iter().flat_map(|part| part.needs().unwrap_or(vec![Need::AtLeast(2)])).collect())
            }
            Form::Controlled(a) => {
                Some([vec![Need::Exactly(Kind::Finite(2))], a.needs().unwrap_or(vec![Need::AtLeast(2)])].concat())
            }
            Form::Adjoint(a) | Form::Sum(_, a) | Form::Positive(a) => a.needs(),
        }
    }

    /// Whether a check on its smallest registers is one that it must pass wherever it is used. A sum may wrap.
    pub fn is_sized(&self) -> bool {
        match &*self.form {
            Form::Matrix(_) | Form::Typed(..) | Form::Multiple(_) | Form::Outer(..) => true,
            Form::Add(a, b) | Form::Product(a, b) => a.is_sized() && b.is_sized(),
            Form::Adjoint(a) => a.is_sized(),
            Form::Tensor(..) | Form::Controlled(_) | Form::Sum(..) | Form::Positive(_) => false,
        }
    }

    /// The smallest registers that all the operators fit. Where the indices give no size, the kind is `open`.
    pub fn natural_kinds(operators: &[Self], open: Kind) -> Vec<Kind> {
        let needs = operators.iter().filter_map(Self::needs).reduce(stricter).unwrap_or(vec![Need::AtLeast(2)]);
        let kind = |need| match need {
            Need::AtLeast(values) => Kind::Finite(u32::max(values, 2)),
            Need::Any => open,
            Need::Exactly(kind) => kind,
        };
        needs.into_iter().map(kind).collect()
    }

    /// How many registers it takes from the start of `kinds`, or `None` if any number would do.
    fn width(&self, kinds: &[Kind]) -> Option<usize> {
        match &*self.form {
            Form::Matrix(matrix) => {
                let mut rows = 1;
                let reaches = |kind: &Kind| {
                    rows = if let Kind::Finite(dim) = kind {
                        usize::saturating_mul(rows, *dim as usize)
                    } else {
                        usize::MAX
                    };
                    rows >= matrix.dim()
                };
                Some(kinds.iter().position(reaches).map_or(kinds.len() + 1, |last| last + 1))
            }
            Form::Add(a, b) | Form::Product(a, b) => a.width(kinds).or_else(|| b.width(kinds)),
            Form::Tensor(a, b) => {
                let first = a.width(kinds).unwrap_or(1);
                Some(first + b.width(kinds.get(first..).unwrap_or(&[])).unwrap_or(1))
            }
            Form::Controlled(a) => Some(1 + a.width(kinds.get(1..).unwrap_or(&[])).unwrap_or(1)),
            Form::Adjoint(a) | Form::Sum(_, a) | Form::Positive(a) => a.width(kinds),
            Form::Multiple(_) | Form::Typed(..) | Form::Outer(..) => self.needs().map(|needs| needs.len()),
        }
    }

    /// The operator on distinct `registers`. Errors point at `span`.
    pub fn place(&self, registers: &[Reg], span: Span) -> Result<Placed> {
        Ok(match &*self.form {
            Form::Matrix(_) | Form::Typed(..) => Placed::map(&self.to_map(registers, span)?),
            Form::Multiple(factor) => Placed::function(factor),
            Form::Outer(ket, bra) => outer(ket, bra, registers, span)?,
            Form::Add(a, b) => a.place(registers, span)?.plus(&b.place(registers, span)?),
            Form::Product(a, b) => a.place(registers, span)?.times(&b.place(registers, span)?),
            Form::Tensor(a, b) => {
                let (left, right) = registers.split_at(split(a, b, registers, span)?);
                a.place(left, span)?.times(&b.place(right, span)?)
            }
            Form::Adjoint(a) => a.place(registers, span)?.adjoint(),
            Form::Controlled(a) => controlled(a, registers, span)?,
            Form::Sum(indices, body) => body.place(registers, span)?.summed(indices, span)?,
            Form::Positive(a) => {
                let placed = a.place(registers, span)?;
                placed.check_factor_of_infinity(span)?;
                placed
            }
        })
    }

    /// As [`Self::place`], for an operator with no free variable.
    pub fn to_map(&self, registers: &[Reg], span: Span) -> Result<LinearMap> {
        let kinds: Vec<Kind> = registers.iter().map(|reg| reg.kind).collect();
        let given = || list(kinds.iter().copied().map(type_name));
        match &*self.form {
            Form::Matrix(matrix) => {
                let rows = registers.iter().try_fold(1, |rows: usize, reg| rows.checked_mul(reg.dim()?));
                if rows == Some(matrix.dim()) {
                    return Ok(LinearMap::from_matrix(registers.to_vec(), matrix.clone()));
                }
                let message = format!(
                    "{} is a {dim}×{dim} matrix, which does not fit ({})",
                    self.title(),
                    given(),
                    dim = matrix.dim()
                );
                let help = match rows {
                    Some(rows) => format!("that needs a {rows}×{rows} matrix"),
                    None => {
                        "on an integer, write ket-bras such as `|0><1|`, or rules such as `|n> -> |n + 1>`".to_owned()
                    }
                };
                Err(error("qsym::wrong_size", message, span).help(help))
            }
            Form::Typed(own, map) if *own == kinds => Ok(arrow::renamed(map, &variable::slots(own), registers)),
            Form::Typed(own, _) => {
                let message = format!(
                    "{} acts on ({}), not on ({})",
                    self.title(),
                    list(own.iter().copied().map(type_name)),
                    given()
                );
                Err(error("qsym::wrong_size", message, span).help("name registers of those types, in that order"))
            }
            _ => self.place(registers, span)?.to_map(span),
        }
    }

    pub fn title(&self) -> String {
        self.name.as_ref().map_or("this operator".to_owned(), |name| format!("`{name}`"))
    }
}

/// The matrix that the form denotes, if its parts are matrices that fit each other.
fn evaluated(form: &Form) -> Option<Matrix> {
    let number = |part: &Unplaced| if let Form::Multiple(factor) = &*part.form { factor.as_constant() } else { None };
    let sized = |part: &Unplaced, dim: usize| match part.as_matrix() {
        Some(matrix) => (matrix.dim() == dim).then(|| Matrix::clone(matrix)),
        None => Some(Matrix::identity(dim).scale(&number(part)?)),
    };
    match form {
        Form::Add(a, b) | Form::Product(a, b) => {
            let dim = a.as_matrix().or(b.as_matrix())?.dim();
            let (a, b) = (sized(a, dim)?, sized(b, dim)?);
            if matches!(form, Form::Add(..)) {
                return Some(a + b);
            }
            limits::check_entries(a.entries().iter().map(|entry| b.row(entry.1).len()).sum());
            Some(a * b)
        }
        Form::Tensor(a, b) => {
            let (a, b) = (a.as_matrix()?, b.as_matrix()?);
            limits::check_rows(a.dim().saturating_mul(b.dim()));
            limits::check_entries(a.entries().len().saturating_mul(b.entries().len()));
            Some(a.kron(b))
        }
        Form::Adjoint(a) => Some(a.as_matrix()?.adjoint()),
        Form::Controlled(a) => {
            limits::check_rows(2 * a.as_matrix()?.dim());
            Some(a.as_matrix()?.controlled())
        }
        _ => None,
    }
}

fn stricter(a: Vec<Need>, b: Vec<Need>) -> Vec<Need> {
    if a.len() == b.len() {
        return a.into_iter().zip(b).map(|(a, b)| a.max(b)).collect();
    }
    // A matrix on one qudit looks like one on several qubits, and `|10>` like one index: nothing is known then.
    vec![Need::Any; a.len().max(b.len())]
}

/// How many of the registers go to the left factor of a tensor product.
fn split(left: &Unplaced, right: &Unplaced, registers: &[Reg], span: Span) -> Result<usize> {
    let kinds: Vec<Kind> = registers.iter().map(|reg| reg.kind).collect();
    let leaves_room = |&first: &usize| right.width(&kinds[first..]).unwrap_or(1) == kinds.len() - first;
    let first = left.width(&kinds).or_else(|| (1..kinds.len()).find(leaves_room));
    first.filter(|first| (1..kinds.len()).contains(first)).ok_or_else(|| {
        let message = format!("this tensor product does not fit {}", count(registers.len(), "register"));
        error("qsym::wrong_size", message, span).help("place each factor, as in `X[a] * Z[b]`")
    })
}

fn controlled(target: &Unplaced, registers: &[Reg], span: Span) -> Result<Placed> {
    let Some((control, rest)) = registers.split_first().filter(|(control, _)| control.kind == Kind::Finite(2)) else {
        return Err(error("qsym::wrong_size", "the first register of `ctrl(…)` must be a qubit", span));
    };
    let when = |bit: usize| {
        let projector = Matrix::from_entries(2, [(bit, bit, Scalar::one())]);
        Placed::map(&LinearMap::from_matrix(vec![*control], Arc::new(projector)))
    };
    Ok(when(0).plus(&when(1).times(&target.place(rest, span)?)))
}

pub fn outer(ket: &[Term], bra: &[Term], registers: &[Reg], span: Span) -> Result<Placed> {
    limits::check_terms(ket.len().saturating_mul(bra.len()));
    let fit = |terms: &[Term]| terms.iter().map(|term| term.fitted(registers, span)).collect::<Result<Vec<_>>>();
    let (ket, bra) = (fit(ket)?, fit(bra)?);
    let numbered = |terms: &[Term]| -> Option<Vec<(usize, Scalar)>> {
        let entry =
            |(values, amplitude): (Vec<Rational>, Scalar)| (row_of(registers, |k, _| values[k].clone()), amplitude);
        terms.iter().map(|term| term.constant().map(entry)).collect()
    };
    if registers.iter().all(|reg| reg.is_finite()) {
        let dim = arrow::rows(registers);
        if let (Some(ket), Some(bra)) = (numbered(&ket), numbered(&bra)) {
            let entries =
                ket.iter().flat_map(|(row, a)| bra.iter().map(move |(column, b)| (*row, *column, a * b.conj())));
            return Ok(Placed::map(&LinearMap::from_matrix(
                registers.to_vec(),
                Arc::new(Matrix::from_entries(dim, entries)),
            )));
        }
    }
    let arrows: Vec<_> = ket.iter().flat_map(|a| bra.iter().flat_map(|b| a.outer(b, registers))).collect();
    Placed::from_arrows(arrows, span)
}
