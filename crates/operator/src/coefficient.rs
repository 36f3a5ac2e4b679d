//! A block-valued function of the integer registers: ∑ monomial · block, over a scalar denominator.

use crate::Block;
use crate::factor::dimension;
use crate::like::collect_like;
use crate::product::registers_of;
use litemap::LiteMap;
use qsym_algebra::{Matrix, Scalar, limit};
use qsym_lattice::{ExpPoly, Monomial, Point, Reg, Substitution};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, LazyLock};

/// No block is empty. Pieces are copied far more often than they change, so the parts are shared.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Coefficient {
    terms: Arc<LiteMap<Monomial, Block>>,
    /// `None` is 1. Any other has several terms or a power.
    denominator: Option<Arc<ExpPoly>>,
}

impl From<Block> for Coefficient {
    fn from(block: Block) -> Self {
        Self::from_terms([(Monomial::one(), block)])
    }
}

impl From<&ExpPoly> for Coefficient {
    fn from(function: &ExpPoly) -> Self {
        Self::from_terms(function.terms().map(|(monomial, scale)| (monomial.clone(), Block::scalar(scale.clone()))))
    }
}

impl Coefficient {
    pub fn from_terms(terms: impl IntoIterator<Item = (Monomial, Block)>) -> Self {
        Self::from_sorted(collect_like(terms.into_iter().collect(), Block::sum))
    }

    fn from_sorted(mut terms: Vec<(Monomial, Block)>) -> Self {
        terms.retain(|(_, block)| !block.is_empty());
        Self { terms: Arc::new(LiteMap::from_sorted_store_unchecked(terms)), denominator: None }
    }

    /// From the entries of a matrix on `registers`.
    pub fn from_entries(registers: &[Reg], entries: impl IntoIterator<Item = ((usize, usize), ExpPoly)>) -> Self {
        let mut matrices: BTreeMap<Monomial, Vec<(usize, usize, Scalar)>> = BTreeMap::new();
        for ((row, column), function) in entries {
            for (monomial, value) in function.terms() {
                matrices.entry(monomial.clone()).or_default().push((row, column, value.clone()));
            }
        }
        Self::from_terms(matrices.into_iter().map(|(monomial, entries)| {
            (monomial, Block::from_matrix(registers, Matrix::from_entries(dimension(registers), entries)))
        }))
    }

    /// The numerator.
    pub fn terms(&self) -> &LiteMap<Monomial, Block> {
        &self.terms
    }

    pub fn denominator(&self) -> &ExpPoly {
        static ONE: LazyLock<ExpPoly> = LazyLock::new(ExpPoly::one);
        self.denominator.as_deref().unwrap_or_else(|| &ONE)
    }

    /// The nonzero entries of the numerator, as a matrix on `registers`, which must include the blocks' own.
    pub fn entries(&self, registers: &[Reg]) -> BTreeMap<(usize, usize), ExpPoly> {
        let mut entries: BTreeMap<(usize, usize), ExpPoly> = BTreeMap::new();
        for (monomial, block) in self.terms() {
            for (row, column, value) in block.matrix(registers).entries() {
                let entry = entries.entry((*row, *column)).or_default();
                *entry = &*entry + &ExpPoly::term(monomial.clone(), value.clone());
            }
        }
        entries
    }

    pub fn is_empty(&self) -> bool {
        self.terms.is_empty()
    }

    fn is_one(&self) -> bool {
        let is_unit =
            |(monomial, block): (&Monomial, &Block)| monomial.is_one() && block.as_scalar().is_some_and(|x| x.is_one());
        self.denominator.is_none() && self.terms.len() == 1 && self.terms.iter().all(is_unit)
    }

    /// Its one value, if it depends on no integer register.
    pub fn as_block(&self) -> Option<Block> {
        let constant = self.denominator.is_none() && self.terms.keys().all(Monomial::is_one);
        constant.then(|| self.terms.values().next().cloned().unwrap_or_default())
    }

    /// The numerator, if every block is a multiple of the identity.
    pub fn as_function(&self) -> Option<ExpPoly> {
        self.terms.iter().try_fold(ExpPoly::zero(), |sum, (monomial, block)| {
            Some(&sum + &ExpPoly::term(monomial.clone(), block.as_scalar()?))
        })
    }

    pub fn finite_registers(&self) -> Vec<Reg> {
        registers_of(self.terms.values().flat_map(Block::products))
    }

    pub fn variables(&self) -> BTreeSet<Reg> {
        self.occurrences().collect()
    }

    /// The integer registers, with repeats.
    pub(crate) fn occurrences(&self) -> impl Iterator<Item = Reg> {
        let below = self.denominator.iter().flat_map(|denominator| denominator.terms()).map(|(monomial, _)| monomial);
        self.terms.keys().chain(below).flat_map(Monomial::occurrences)
    }

    /// Applies a linear map to every block.
    pub fn map(&self, change: impl Fn(&Block) -> Block) -> Self {
        let terms = self.terms.iter().map(|(monomial, block)| (monomial.clone(), change(block)));
        Self { denominator: self.denominator.clone(), ..Self::from_sorted(terms.collect()) }
    }

    pub fn scale(&self, by: &Scalar) -> Self {
        self.map(|block| block.scale(by))
    }

    /// The numerator with each monomial replaced, or kept for `None`.
    fn rewrite(&self, change: impl Fn(&Monomial) -> Option<ExpPoly>) -> Self {
        let mut terms = Vec::with_capacity(self.terms.len());
        for (monomial, block) in self.terms() {
            match change(monomial) {
                Some(image) => terms.extend(image.into_iter().map(|(monomial, scale)| (monomial, block.scale(&scale)))),
                None => terms.push((monomial.clone(), block.clone())),
            }
        }
        Self::from_terms(terms)
    }

    /// The numerator times `function`.
    pub(crate) fn numerator_times(&self, function: &ExpPoly) -> Self {
        self.rewrite(|monomial| Some(function * &ExpPoly::term(monomial.clone(), Scalar::one())))
    }

    /// Divided by a function. `None` if that is identically zero.
    pub fn over(mut self, function: &ExpPoly) -> Option<Self> {
        if function.is_one() {
            return Some(self);
        }
        let denominator = self.denominator() * function;
        self.denominator = None;
        let leading = denominator.terms().last()?.1.clone();
        if let Some(inverse) = ExpPoly::one().divide(&denominator) {
            return Some(self.numerator_times(&inverse));
        }
        let registers = self.finite_registers();
        let divided = |(at, entry): ((usize, usize), ExpPoly)| Some((at, entry.divide(&denominator)?));
        let quotients = limit::attempt(|| self.entries(&registers))
            .and_then(|entries| entries.into_iter().map(divided).collect::<Option<Vec<_>>>());
        if let Some(quotients) = quotients {
            return Some(Self::from_entries(&registers, quotients));
        }
        let unit = if leading.has_symbols() { Scalar::one() } else { leading.inv()? };
        Some(Self { denominator: Some(Arc::new(denominator.scale(&unit))), ..self.scale(&unit) })
    }

    /// Over `denominator`, a product of denominators, which are not zero.
    fn over_nonzero(self, denominator: &ExpPoly) -> Self {
        self.over(denominator).unwrap_or_default()
    }

    /// `None` if the denominator becomes zero.
    pub fn substitute(&self, substitution: &Substitution) -> Option<Self> {
        let is_replaced = |reg: Reg| substitution.contains_key(&reg);
        if !self.occurrences().any(is_replaced) {
            return Some(self.clone());
        }
        let numerator =
            self.rewrite(|monomial| monomial.occurrences().any(is_replaced).then(|| monomial.substitute(substitution)));
        match &self.denominator {
            Some(denominator) => numerator.over(&denominator.substitute(substitution)),
            None => Some(numerator),
        }
    }

    /// `None` if the denominator is zero there.
    pub fn evaluate(&self, point: &Point) -> Option<Block> {
        let inverse = self.denominator().evaluate(point).inv()?;
        Some(Block::sum(self.terms.iter().map(|(monomial, block)| block.scale(&(monomial.evaluate(point) * &inverse)))))
    }

    pub fn adjoint(&self) -> Self {
        let terms = self.terms.iter().map(|(monomial, block)| (monomial.conj(), block.adjoint()));
        Self::from_terms(terms).over_nonzero(&self.denominator().conj())
    }

    pub fn times(&self, other: &Self) -> Self {
        if let Some(kept) = [(self, other), (other, self)].into_iter().find_map(|(a, b)| a.is_one().then_some(b)) {
            return kept.clone();
        }
        let pairs = self.terms.iter().flat_map(|a| other.terms.iter().map(move |b| (a, b)));
        let numerator = Self::from_terms(pairs.map(|((m, a), (n, b))| (m.times(n), a.times(b))));
        match self.denominator.is_none() && other.denominator.is_none() {
            true => numerator,
            false => numerator.over_nonzero(&(self.denominator() * other.denominator())),
        }
    }

    /// A multiple of every denominator, and each numerator over it.
    pub fn common_denominator(parts: Vec<Self>) -> (ExpPoly, Vec<Self>) {
        let mut common = ExpPoly::one();
        let mut cofactors: Vec<ExpPoly> = Vec::new();
        if parts.iter().all(|part| part.denominator.is_none()) {
            return (common, parts);
        }
        for part in &parts {
            let own = part.denominator();
            let (growth, cofactor) = match (common.divide(own), own.divide(&common)) {
                (Some(cofactor), _) => (ExpPoly::one(), cofactor),
                (_, Some(growth)) => (growth, ExpPoly::one()),
                _ => (own.clone(), common.clone()),
            };
            cofactors.iter_mut().for_each(|earlier| *earlier = &*earlier * &growth);
            cofactors.push(cofactor);
            common = &common * &growth;
        }
        (common, parts.iter().zip(&cofactors).map(|(part, cofactor)| part.numerator_times(cofactor)).collect())
    }

    pub fn sum(mut parts: Vec<Self>) -> Self {
        if parts.len() == 1 {
            return parts.swap_remove(0);
        }
        let (denominator, numerators) = Self::common_denominator(parts);
        Self::from_terms(numerators.into_iter().flat_map(|part| Arc::unwrap_or_clone(part.terms)))
            .over_nonzero(&denominator)
    }
}
