//! A number times a tensor product of small factors. Factors are disjoint and sorted. A single register is split off
//! wherever that needs no division by a symbol.

use crate::factor::{Factor, multiply_out};
use qsym_algebra::{Scalar, limit};
use qsym_lattice::Reg;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Product {
    pub scale: Scalar,
    pub factors: Vec<Factor>,
}

impl Product {
    /// `kept` are split already; `fresh` are not. `None` is zero.
    pub(crate) fn new(mut scale: Scalar, kept: Vec<Factor>, fresh: Vec<Factor>) -> Option<Self> {
        let mut factors = kept;
        for mut factor in fresh {
            if factor.registers().len() == 1 {
                let (pivot, own) = factor.normalised()?;
                scale *= pivot;
                factors.extend(own);
                continue;
            }
            for reg in factor.registers().to_vec() {
                if let Some((own, rest)) = factor.split_off(reg) {
                    factors.extend(own);
                    factor = rest;
                }
            }
            let pivot = factor.matrix().entries().first()?.2.clone();
            if factor.registers().is_empty() {
                scale *= pivot;
            } else if let Some(inverse) = is_worth_extracting(&pivot, &factor).then(|| pivot.inv()).flatten() {
                factors.push(factor.with_matrix(factor.matrix().scale(&inverse)));
                scale *= pivot;
            } else {
                factors.push(factor);
            }
        }
        factors.sort_by_key(|factor| factor.registers()[0]);
        (!scale.is_zero()).then_some(Self { scale, factors })
    }

    pub fn registers(&self) -> Vec<Reg> {
        registers_of([self])
    }

    pub(crate) fn touches(&self, registers: &[Reg]) -> bool {
        self.factors.iter().any(|factor| factor.touches(registers))
    }

    pub(crate) fn adjoint(&self) -> Option<Self> {
        let factors = self.factors.iter().map(|factor| factor.with_matrix(factor.matrix().adjoint()));
        Self::new(self.scale.conj(), Vec::new(), factors.collect())
    }

    /// Replaces the factor that holds `reg`. The caller handles a product without one.
    pub(crate) fn replace(&self, reg: Reg, change: impl Fn(&Factor) -> Factor) -> Option<Self> {
        let (held, kept): (Vec<Factor>, Vec<Factor>) = self.factors.iter().cloned().partition(|f| f.touches(&[reg]));
        Self::new(self.scale.clone(), kept, held.iter().map(change).collect())
    }

    /// The product of `operands` in order. Only factors that overlap are multiplied out.
    pub(crate) fn multiply(operands: &[&Self]) -> Option<Self> {
        limit::poll();
        let scale = operands.iter().fold(Scalar::one(), |scale, operand| scale * &operand.scale);
        if let [first, rest @ ..] = operands
            && let [factor] = &first.factors[..]
            && rest.iter().all(|other| matches!(&other.factors[..], [only] if only.registers() == factor.registers()))
        {
            let matrix = rest.iter().fold(factor.matrix().clone(), |left, right| left * right.factors[0].matrix());
            return Self::new(scale, Vec::new(), vec![factor.with_matrix(matrix)]);
        }
        let mut groups: Vec<Group> = Vec::new();
        for (position, operand) in operands.iter().enumerate() {
            let earlier = std::mem::take(&mut groups);
            let (mut apart, mut joined): (Vec<Group>, Vec<Group>) =
                earlier.into_iter().partition(|group| !operand.touches(&group.registers));
            for factor in &operand.factors {
                let mut group = Group { registers: factor.registers().to_vec(), members: vec![(position, factor)] };
                let mut overlaps = false;
                for other in joined.extract_if(.., |other| factor.touches(&other.registers)) {
                    group.registers.extend(other.registers);
                    group.members.extend(other.members);
                    overlaps = true;
                }
                if overlaps { &mut joined } else { &mut apart }.push(group);
            }
            groups = apart;
            groups.append(&mut joined);
        }
        let (mut kept, mut fresh) = (Vec::new(), Vec::new());
        for group in groups {
            match group.members[..] {
                [(_, only)] => kept.push(only.clone()),
                _ => fresh.push(group.multiply(operands.len())?),
            }
        }
        Self::new(scale, kept, fresh)
    }

    /// The trace divided by the dimension, so that the identity on further registers does not change it.
    pub(crate) fn mean(&self) -> Scalar {
        self.factors.iter().fold(self.scale.clone(), |mean, factor| {
            mean * factor.matrix().trace() * Scalar::ratio(1, factor.matrix().dim() as i64)
        })
    }
}

/// Sorted.
pub(crate) fn registers_of<'a>(products: impl IntoIterator<Item = &'a Product>) -> Vec<Reg> {
    let factors = products.into_iter().flat_map(|product| &product.factors);
    let mut registers: Vec<Reg> = factors.flat_map(Factor::registers).copied().collect();
    registers.sort_unstable();
    registers.dedup();
    registers
}

/// Factors that start with 1 are recognised as multiples of each other. For a large one with long numbers, that is not
/// worth a gcd for every entry.
fn is_worth_extracting(pivot: &Scalar, factor: &Factor) -> bool {
    let is_cheap = || pivot.size() <= 64 || factor.matrix().entries().len() <= 16;
    pivot.as_rational().is_some() && !pivot.is_one() && is_cheap()
}

/// Factors of several operands that overlap, each with its operand's position.
struct Group<'a> {
    registers: Vec<Reg>,
    members: Vec<(usize, &'a Factor)>,
}

impl Group<'_> {
    fn multiply(mut self, operands: usize) -> Option<Factor> {
        self.registers.sort();
        self.registers.dedup();
        let matrices = (0..operands).filter_map(|position| {
            let own = self.members.iter().filter(|(at, _)| *at == position).map(|(_, factor)| (*factor).clone());
            let own: Vec<Factor> = own.collect();
            (!own.is_empty()).then(|| multiply_out(&own, &self.registers))
        });
        let matrix = matrices.reduce(|left, right| Arc::new(&*left * &*right))?;
        Some(Factor::new(&self.registers, matrix))
    }
}
