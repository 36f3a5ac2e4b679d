//! Operators on finite registers: tensor factors kept apart, each as indicators, a projector, Pauli strings, ket-bras
//! or a matrix.

use super::combination::{combination, common_factors, gathered};
use super::{Arranger, states};
use crate::op::{Atom, Op};
use crate::term::{Term, shortest};
use qsym_algebra::{Matrix, Rational, Scalar};
use qsym_lattice::{Affine, Reg};
use qsym_operator::{Block, Factor, digits};

/// The most rows of a matrix for which every form is tried.
const ROWS: usize = 16;
const PAULI_QUBITS: usize = 4;

/// The registers' values in a basis state.
fn state(registers: &[Reg], index: usize) -> Vec<Rational> {
    digits(registers, index).into_iter().map(|digit| Rational::from(digit as i64)).collect()
}

pub(super) fn labels(registers: &[Reg], index: usize) -> Vec<Affine> {
    state(registers, index).into_iter().map(Affine::constant).collect()
}

impl Arranger<'_> {
    pub(super) fn block(&self, block: &Block) -> Term {
        let products = block.products().iter().map(|product| match &product.factors[..] {
            [only] => self.matrix(only.registers(), &only.matrix().scale(&product.scale)),
            factors => self.tensor(factors).scaled(&product.scale),
        });
        combination(products)
    }

    pub(super) fn tensor(&self, factors: &[Factor]) -> Term {
        let mut terms: Vec<Term> = factors.iter().map(|f| self.matrix(f.registers(), f.matrix())).collect();
        // Indicators first, where they join into one.
        terms.sort_by_key(|term| *term.split_number().1.op() != Op::Indicator);
        Term::product(terms)
    }

    /// The arrangements of one operator meet the same few small matrices over and over.
    fn matrix(&self, registers: &[Reg], matrix: &Matrix) -> Term {
        if matrix.dim() > ROWS {
            return self.shortest_matrix(registers, matrix);
        }
        self.matrices.get(&(registers.to_vec(), matrix.clone()), || self.shortest_matrix(registers, matrix))
    }

    fn shortest_matrix(&self, registers: &[Reg], matrix: &Matrix) -> Term {
        let size = matrix.dim();
        let diagonal = || states::diagonal(registers, &(0..size).map(|at| matrix.get(at, at)).collect::<Vec<_>>());
        if size > ROWS && !matrix.is_diagonal() && 4 * matrix.entries().len() > size * size {
            return projector(registers, matrix).unwrap_or_else(|| literal(registers, matrix));
        }
        let across = matrix.entries().iter().filter(|(row, column, _)| row != column);
        let across = Matrix::from_entries(size, across.cloned());
        let plain = Term::sum([diagonal(), ket_bras(registers, &across)]);
        if size > ROWS {
            return self.best(plain, projector(registers, matrix));
        }
        let mut others: Vec<Term> = projector(registers, matrix).into_iter().chain(paulis(registers, matrix)).collect();
        if !across.is_zero() {
            others.push(literal(registers, matrix));
            others.extend(paulis(registers, &across).map(|rest| Term::sum([diagonal(), rest])));
            others.extend(shifted_projector(registers, matrix));
        } else if size == 2 {
            // `[c = 1]` says more than `(1 − Z[c])/2`, unless Z is all there is.
            others.retain(|_| matrix.trace().is_zero());
        }
        self.best(plain, others)
    }
}

pub(crate) fn ket_bras(registers: &[Reg], matrix: &Matrix) -> Term {
    gathered(matrix.entries().iter().map(|(row, column, value)| {
        Term::atom(Atom::KetBra(labels(registers, *row), labels(registers, *column)), registers).scaled(value)
    }))
}

pub(crate) fn literal(registers: &[Reg], matrix: &Matrix) -> Term {
    let numbers: Vec<Scalar> = matrix.entries().iter().map(|entry| entry.2.clone()).collect();
    let factored = common_factors(&numbers).into_iter().map(|(factor, numbers)| {
        let entries = matrix.entries().iter().zip(numbers).map(|((row, column, _), value)| (*row, *column, value));
        Term::atom(Atom::Matrix(Matrix::from_entries(matrix.dim(), entries)), registers).scaled(&factor)
    });
    shortest(Term::atom(Atom::Matrix(matrix.clone()), registers), factored)
}

/// As a multiple of |v⟩⟨v|, for a v that is no basis state.
fn projector(registers: &[Reg], matrix: &Matrix) -> Option<Term> {
    let (first, _, pivot) =
        matrix.entries().first().filter(|(row, column, pivot)| row == column && !pivot.has_symbols())?;
    let row = matrix.row(*first);
    if row.len() < 2 || row.len() * row.len() != matrix.entries().len() {
        return None;
    }
    let inverse = pivot.inv()?;
    let vector: Vec<Scalar> = row.iter().map(|entry| (&entry.2 * &inverse).conj()).collect();
    let expected = (0..row.len()).flat_map(|a| (0..row.len()).map(move |b| (a, b)));
    let agrees = |((a, b), entry): ((usize, usize), &(usize, usize, Scalar))| {
        (entry.0, entry.1) == (row[a].1, row[b].1) && entry.2 == &vector[a] * &row[b].2
    };
    if !expected.zip(matrix.entries()).all(agrees) {
        return None;
    }
    if matrix.dim() == 2 && (&vector[1] * &vector[1]).is_one() {
        let atom = if vector[1].is_one() { Atom::Plus } else { Atom::Minus };
        return Some(Term::atom(atom, registers).scaled(&pivot.scale(&2.into())));
    }
    let (factor, vector) = common_factors(&vector).into_iter().next().unwrap_or((Scalar::one(), vector));
    let amplitudes = row.iter().map(|entry| state(registers, entry.1)).zip(vector).collect();
    Some(Term::atom(Atom::Projector(amplitudes), registers).scaled(&(factor.norm_sqr() * pivot)))
}

/// As c + λ·|v⟩⟨v|. The shift c shows on the diagonal outside v's support, or else in a triangle of entries.
fn shifted_projector(registers: &[Reg], matrix: &Matrix) -> Option<Term> {
    let size = matrix.dim();
    let is_alone = |at: &usize| matrix.row(*at).iter().all(|entry| entry.1 == *at);
    let shift = match (0..size).find(is_alone) {
        Some(at) => matrix.get(at, at),
        None if size > 2 && !matrix.get(2, 1).has_symbols() => {
            matrix.get(0, 0) - matrix.get(0, 1) * matrix.get(2, 0) * matrix.get(2, 1).inv()?
        }
        None => return None,
    };
    let rest = projector(registers, &(matrix - &Matrix::identity(size).scale(&shift)))?;
    Some(Term::sum([Term::number(shift), rest]))
}

/// As a sum of Pauli strings. The string with flips x and signs z has the entries i^|x∧z|·(−1)^|z∧c| at (c ⊕ x, c).
fn paulis(registers: &[Reg], matrix: &Matrix) -> Option<Term> {
    if registers.len() > PAULI_QUBITS || registers.iter().any(|reg| reg.dim() != Some(2)) {
        return None;
    }
    let size = matrix.dim();
    let mut weights = vec![Scalar::zero(); size * size];
    for (row, column, value) in matrix.entries() {
        for signs in 0..size {
            let weight = &mut weights[(row ^ column) * size + signs];
            if (signs & column).count_ones() % 2 == 0 { *weight += value } else { *weight -= value }
        }
    }
    let mut strings: Vec<(Vec<(usize, &'static str)>, Scalar)> = Vec::new();
    for (at, weight) in weights.into_iter().enumerate().filter(|(_, weight)| !weight.is_zero()) {
        let (flips, signs) = (at / size, at % size);
        let letters = (0..registers.len()).filter_map(|place| {
            let bit = |mask: usize| mask >> (registers.len() - 1 - place) & 1;
            [None, Some("X"), Some("Z"), Some("Y")][bit(flips) + 2 * bit(signs)].map(|letter| (place, letter))
        });
        let weight = (0..(flips & signs).count_ones()).fold(weight, |weight, _| -weight * Scalar::i());
        strings.push((letters.collect(), weight.scale(&Rational::new(1, size as i64))));
    }
    strings.sort_by(|a, b| (a.0.len(), &a.0).cmp(&(b.0.len(), &b.0)));
    let terms: Vec<Term> = strings
        .iter()
        .map(|(letters, weight)| {
            let factors =
                letters.iter().map(|&(place, letter)| Term::atom(Atom::Gate(letter), &registers[place..=place]));
            Term::product(factors).scaled(weight)
        })
        .collect();
    let constant_apart =
        terms.split_first().map(|(first, rest)| Term::sum([first.clone(), combination(rest.to_vec())]));
    Some(shortest(combination(terms), constant_apart))
}
