//! A matrix on a few finite registers. Registers are sorted, and the first is the most significant.

use qsym_algebra::{Matrix, Scalar, limit};
use qsym_lattice::Reg;
use std::sync::Arc;

/// The largest space that is ever multiplied out.
pub(crate) const MAX_DIMENSION: usize = 1 << 20;
const MAX_ENTRIES: usize = 1 << 22;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Factor {
    registers: Arc<[Reg]>,
    matrix: Arc<Matrix>,
}

fn size(reg: Reg) -> usize {
    reg.dim().unwrap_or(1)
}

/// The dimension of the registers' joint space, saturating.
pub fn dimension(registers: &[Reg]) -> usize {
    registers.iter().fold(1, |product, &reg| product.saturating_mul(size(reg)))
}

/// The registers' values in the basis state with this index.
pub fn digits(registers: &[Reg], mut index: usize) -> Vec<usize> {
    let mut values = vec![0; registers.len()];
    for (value, &reg) in values.iter_mut().zip(registers).rev() {
        *value = index % size(reg);
        index /= size(reg);
    }
    values
}

/// The index of the basis state in which each register has the given value.
pub fn index(registers: &[Reg], mut value: impl FnMut(Reg) -> usize) -> usize {
    registers.iter().fold(0, |index, &reg| index * size(reg) + value(reg))
}

/// For each basis state of `part`, its index in `whole` with the other registers at 0.
pub(crate) fn offsets(part: &[Reg], whole: &[Reg]) -> Vec<usize> {
    part.iter().fold(vec![0], |offsets, &reg| {
        let stride = stride(whole, reg);
        offsets.iter().flat_map(|offset| (0..size(reg)).map(move |value| offset + value * stride)).collect()
    })
}

fn stride(registers: &[Reg], reg: Reg) -> usize {
    registers.iter().rev().take_while(|&&other| other != reg).map(|&other| size(other)).product()
}

pub(crate) fn require_room(registers: &[Reg], entries: usize) {
    if dimension(registers) > MAX_DIMENSION || entries > MAX_ENTRIES {
        limit::exceed(format!(
            "an operator entangles {} finite registers; a block has at most {MAX_DIMENSION} rows and {MAX_ENTRIES} entries",
            registers.len()
        ));
    }
}

impl Factor {
    /// `matrix` is indexed by `registers` in the order given.
    pub fn new(registers: &[Reg], matrix: Arc<Matrix>) -> Self {
        if registers.is_sorted() {
            return Self { registers: registers.into(), matrix };
        }
        let mut sorted = registers.to_vec();
        sorted.sort();
        let place = offsets(registers, &sorted);
        let entries = matrix.entries().iter().map(|(row, column, value)| (place[*row], place[*column], value.clone()));
        Self { matrix: Arc::new(Matrix::from_entries(matrix.dim(), entries)), registers: sorted.into() }
    }

    pub fn registers(&self) -> &[Reg] {
        &self.registers
    }

    pub fn matrix(&self) -> &Matrix {
        &self.matrix
    }

    pub(crate) fn with_matrix(&self, matrix: Matrix) -> Self {
        Self { registers: self.registers.clone(), matrix: Arc::new(matrix) }
    }

    pub(crate) fn touches(&self, registers: &[Reg]) -> bool {
        self.registers.iter().any(|reg| registers.contains(reg))
    }

    fn without(&self, reg: Reg, entries: impl IntoIterator<Item = (usize, usize, Scalar)>) -> Self {
        let registers = self.registers.iter().copied().filter(|&other| other != reg).collect();
        Self { registers, matrix: Arc::new(Matrix::from_entries(self.matrix.dim() / size(reg), entries)) }
    }

    /// Takes an index apart into the value of `reg` and the index over the other registers.
    fn separator(&self, reg: Reg) -> impl Fn(usize) -> (usize, usize) + use<> {
        let (stride, size) = (stride(&self.registers, reg), size(reg));
        move |index| (index / stride % size, index / (stride * size) * stride + index % stride)
    }

    /// ⟨row|M|column⟩ on `reg`, a factor on the other registers.
    pub(crate) fn slice(&self, reg: Reg, row: usize, column: usize) -> Self {
        let separate = self.separator(reg);
        let entries = self.matrix.entries().iter().filter_map(|(r, c, value)| {
            let ((a, r), (b, c)) = (separate(*r), separate(*c));
            (a == row && b == column).then(|| (r, c, value.clone()))
        });
        self.without(reg, entries)
    }

    /// Drops the coherences between values of `reg`.
    pub(crate) fn dephased(&self, reg: Reg) -> Self {
        let separate = self.separator(reg);
        let entries = self.matrix.entries().iter().filter(|(r, c, _)| separate(*r).0 == separate(*c).0);
        self.with_matrix(Matrix::from_entries(self.matrix.dim(), entries.cloned()))
    }

    /// As a number times a factor that starts with 1, where `None` is the identity. `None` altogether is zero.
    pub(crate) fn normalised(self) -> Option<(Scalar, Option<Self>)> {
        let entries = self.matrix.entries();
        let pivot = entries.first()?.2.clone();
        if entries.len() == self.matrix.dim() && entries.iter().all(|(r, c, value)| r == c && *value == pivot) {
            return Some((pivot, None));
        }
        // Dividing by a symbol would make the result depend on a condition.
        if pivot.is_one() || pivot.has_symbols() {
            return Some((Scalar::one(), Some(self)));
        }
        let own = self.with_matrix(self.matrix.scale(&pivot.inv()?));
        Some((pivot, Some(own)))
    }

    /// Writes the factor as A ⊗ B with A on `reg`, if it is such a product. `None` for A is the identity.
    pub(crate) fn split_off(&self, reg: Reg) -> Option<(Option<Self>, Self)> {
        let separate = self.separator(reg);
        let entries = self.matrix.entries();
        let (first_row, first_column, pivot) = entries.first()?;
        let ((a0, r0), (b0, c0)) = (separate(*first_row), separate(*first_column));
        let (mut own, mut rest) = (Vec::new(), Vec::new());
        for (r, c, value) in entries {
            let ((a, r), (b, c)) = (separate(*r), separate(*c));
            if (r, c) == (r0, c0) {
                own.push((a, b, value));
            }
            if (a, b) == (a0, b0) {
                rest.push((r, c, value));
            }
        }
        if own.len() * rest.len() != entries.len() {
            return None;
        }
        let identity = own.len() == size(reg) && own.iter().all(|&(a, b, value)| a == b && value == pivot);
        // Dividing by a symbol would make the result depend on a condition.
        if !identity && pivot.has_symbols() {
            return None;
        }
        let find = |list: &[(usize, usize, &Scalar)], key| list.binary_search_by_key(&key, |&(r, c, _)| (r, c)).ok();
        for (r, c, value) in entries {
            let ((a, r), (b, c)) = (separate(*r), separate(*c));
            let (x, y) = (own[find(&own, (a, b))?].2, rest[find(&rest, (r, c))?].2);
            if !(if x == pivot { y == value } else { x * y == pivot * value }) {
                return None;
            }
        }
        let rest = self.without(reg, rest.into_iter().map(|(r, c, value)| (r, c, value.clone())));
        if identity {
            return Some((None, rest));
        }
        let inverse = pivot.inv()?;
        let own = Matrix::from_entries(size(reg), own.into_iter().map(|(a, b, value)| (a, b, value * &inverse)));
        Some((Some(Self::new(&[reg], Arc::new(own))), rest))
    }
}

/// How many entries the tensor product of `factors` has on `registers`, saturating.
pub(crate) fn expanded_size<'a>(factors: impl IntoIterator<Item = &'a Factor>, registers: &[Reg]) -> usize {
    let whole = dimension(registers);
    if whole == usize::MAX {
        return whole;
    }
    let (free, entries) = factors.into_iter().fold((whole, 1usize), |(free, entries), factor| {
        (free / factor.matrix.dim(), entries.saturating_mul(factor.matrix.entries().len()))
    });
    free.saturating_mul(entries)
}

/// The entries of `scale` times the tensor product of disjoint `factors`, on `registers`, which include theirs.
pub(crate) fn expand(scale: &Scalar, factors: &[Factor], registers: &[Reg]) -> Vec<(usize, usize, Scalar)> {
    require_room(registers, expanded_size(factors, registers));
    let times = |a: &Scalar, b: &Scalar| match (a.is_one(), b.is_one()) {
        (true, _) => b.clone(),
        (_, true) => a.clone(),
        _ => a * b,
    };
    if let [only] = factors
        && only.registers() == registers
    {
        return only.matrix.entries().iter().map(|(r, c, x)| (*r, *c, times(scale, x))).collect();
    }
    let mut entries = vec![(0, 0, scale.clone())];
    for factor in factors {
        let place = offsets(&factor.registers, registers);
        let mut next = Vec::with_capacity(entries.len() * factor.matrix.entries().len());
        for (row, column, value) in &entries {
            let placed = factor.matrix.entries().iter();
            next.extend(placed.map(|(r, c, x)| (row + place[*r], column + place[*c], times(value, x))));
        }
        entries = next;
    }
    let free: Vec<Reg> =
        registers.iter().copied().filter(|reg| !factors.iter().any(|factor| factor.registers.contains(reg))).collect();
    if free.is_empty() {
        return entries;
    }
    let copies = offsets(&free, registers).into_iter();
    copies.flat_map(|at| entries.iter().map(move |(r, c, value)| (r + at, c + at, value.clone()))).collect()
}

/// The tensor product of disjoint `factors` as a matrix on `registers`.
pub(crate) fn multiply_out(factors: &[Factor], registers: &[Reg]) -> Arc<Matrix> {
    match factors {
        [only] if only.registers() == registers => only.matrix.clone(),
        _ => Arc::new(Matrix::from_entries(dimension(registers), expand(&Scalar::one(), factors, registers))),
    }
}
