//! An operator on finite registers, as a sum of tensor products.
//!
//! On a small space the sum is multiplied out into one product. On a large one, products on different registers stay
//! apart, so equal blocks may be written differently: compare with [`Block::is_zero`].

use crate::factor::{Factor, MAX_DIMENSION, digits, dimension, expand, expanded_size, index};
use crate::like::collect_like;
use crate::product::{Product, registers_of};
use qsym_algebra::{Matrix, Scalar};
use qsym_lattice::Reg;
use smallvec::{SmallVec, smallvec};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Sums on a space up to this dimension are always multiplied out.
pub(crate) const SMALL: usize = 64;
/// Sums with up to this many entries are cheap to multiply out.
pub(crate) const CHEAP: usize = 4096;

/// On a small space there is one.
type Products = SmallVec<[Product; 1]>;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Block {
    products: Products,
}

impl Block {
    pub fn scalar(scale: Scalar) -> Self {
        Self { products: Product::new(scale, Vec::new(), Vec::new()).into_iter().collect() }
    }

    pub fn identity() -> Self {
        Self::scalar(Scalar::one())
    }

    /// `matrix` is indexed by `registers` in the order given.
    pub fn from_matrix(registers: &[Reg], matrix: impl Into<Arc<Matrix>>) -> Self {
        let factor = Factor::new(registers, matrix.into());
        Self { products: Product::new(Scalar::one(), Vec::new(), vec![factor]).into_iter().collect() }
    }

    pub fn from_products(products: impl IntoIterator<Item = Product>) -> Self {
        let products: Products = products.into_iter().collect();
        if products.len() <= 1 {
            return Self { products };
        }
        let keyed = products.into_iter().map(|product| (product.factors, product.scale));
        let like = collect_like(keyed.collect(), |scales| scales.into_iter().sum());
        let products = like.into_iter().filter(|(_, scale)| !scale.is_zero());
        let sum = Self { products: products.map(|(factors, scale)| Product { scale, factors }).collect() };
        let registers = sum.registers();
        match sum.products.len() {
            0 | 1 => sum,
            _ if dimension(&registers) <= SMALL => Self::from_matrix(&registers, sum.matrix(&registers)),
            _ => sum.absorbed(),
        }
    }

    /// Adds each product into one whose registers include its own, where that takes little more room.
    fn absorbed(self) -> Self {
        let mut sized: Vec<(Vec<Reg>, Product)> = self.products.into_iter().map(|p| (p.registers(), p)).collect();
        sized.sort_by_cached_key(|(registers, product)| std::cmp::Reverse((registers.len(), stored(product))));
        let mut clusters: Vec<(Vec<Reg>, usize, Products)> = Vec::new();
        let mut holding: BTreeMap<Reg, Vec<usize>> = BTreeMap::new();
        for (registers, product) in sized {
            let hosts = registers.first().and_then(|first| holding.get(first)).into_iter().flatten();
            let host = hosts.copied().find(|&at| {
                let (wider, room, _) = &clusters[at];
                registers.iter().all(|reg| wider.contains(reg)) && expanded_size(&product.factors, wider) <= *room
            });
            if let Some(at) = host {
                clusters[at].2.push(product);
                continue;
            }
            let room = CHEAP.max(4 * stored(&product));
            let fits = expanded_size(&product.factors, &registers) <= room && dimension(&registers) <= room;
            if fits && !(product.is_string() && dimension(&registers) > SMALL) {
                registers.iter().for_each(|&reg| holding.entry(reg).or_default().push(clusters.len()));
            }
            clusters.push((registers, room, smallvec![product]));
        }
        let merged = clusters.into_iter().flat_map(|(registers, _, products)| match products.len() {
            1 => products,
            _ => Self::from_matrix(&registers, Self { products }.matrix(&registers)).products,
        });
        Self { products: merged.collect() }
    }

    pub fn sum(blocks: impl IntoIterator<Item = Self>) -> Self {
        Self::from_products(blocks.into_iter().flat_map(|block| block.products))
    }

    pub fn products(&self) -> &[Product] {
        &self.products
    }

    /// Sorted.
    pub fn registers(&self) -> Vec<Reg> {
        registers_of(&self.products)
    }

    /// Multiplied out on `registers`, in the order given. They must include the block's own.
    pub fn matrix(&self, registers: &[Reg]) -> Matrix {
        let entries = self.products.iter().flat_map(|product| expand(&product.scale, &product.factors, registers));
        let entries: Vec<_> = entries.collect();
        Matrix::from_entries(dimension(registers), entries)
    }

    pub fn as_scalar(&self) -> Option<Scalar> {
        match &self.products[..] {
            [] => Some(Scalar::zero()),
            [only] if only.factors.is_empty() => Some(only.scale.clone()),
            _ => None,
        }
    }

    /// Whether the sum has no terms. On a large space, terms may remain that cancel.
    pub fn is_empty(&self) -> bool {
        self.products.is_empty()
    }

    pub fn is_zero(&self) -> bool {
        if self.products.len() <= 1 {
            return self.is_empty();
        }
        let registers = self.registers();
        let is_sparse = |product: &Product| expanded_size(&product.factors, &registers) <= 16 * CHEAP;
        if dimension(&registers) <= MAX_DIMENSION && self.products.iter().all(is_sparse) {
            return self.matrix(&registers).is_zero();
        }
        // The Hilbert–Schmidt norm needs only pairs of products.
        let adjoints: Vec<Product> = self.products.iter().filter_map(Product::adjoint).collect();
        let pairs = adjoints.iter().flat_map(|a| self.products.iter().filter_map(move |b| Product::multiply(&[a, b])));
        self.mean().is_zero() && pairs.map(|product| product.mean()).sum::<Scalar>().is_zero()
    }

    /// A quick test of one entry: true only if the blocks differ.
    pub(crate) fn visibly_differs(&self, other: &Self) -> bool {
        let Some(first) = self.products.first() else { return false };
        let mut position: BTreeMap<Reg, (usize, usize)> = BTreeMap::new();
        for factor in &first.factors {
            let (registers, (row, column, _)) = (factor.registers(), &factor.matrix().entries()[0]);
            let values = digits(registers, *row).into_iter().zip(digits(registers, *column));
            position.extend(registers.iter().copied().zip(values));
        }
        let differing: Vec<Reg> =
            position.iter().filter(|(_, (row, column))| row != column).map(|(&reg, _)| reg).collect();
        let at = |reg: Reg| position.get(&reg).copied().unwrap_or_default();
        let entry = |block: &Self| block.entry(|reg| at(reg).0, |reg| at(reg).1, &differing);
        entry(self) != entry(other)
    }

    /// The trace divided by the dimension.
    pub fn mean(&self) -> Scalar {
        self.products.iter().map(Product::mean).sum()
    }

    pub fn scale(&self, by: &Scalar) -> Self {
        if by.is_zero() {
            return Self::default();
        }
        let scaled = self.products.iter().map(|p| Product { scale: &p.scale * by, factors: p.factors.clone() });
        Self { products: scaled.collect() }
    }

    pub fn adjoint(&self) -> Self {
        Self { products: self.products.iter().filter_map(Product::adjoint).collect() }
    }

    pub fn times(&self, other: &Self) -> Self {
        if let Some(scale) = self.as_scalar() {
            return other.scale(&scale);
        }
        if let Some(scale) = other.as_scalar() {
            return self.scale(&scale);
        }
        let pairs = self.products.iter().flat_map(|a| other.products.iter().map(move |b| [a, b]));
        Self::from_products(pairs.filter_map(|pair| Product::multiply(&pair)))
    }

    /// `left · self · right`. If `left · right` is known to be I, products that they do not touch are kept.
    pub(crate) fn between(&self, left: &Self, right: &Self, inverses: bool) -> Self {
        let touched = right.registers();
        let mut products = Products::new();
        for middle in &self.products {
            if inverses && !middle.touches(&touched) {
                products.push(middle.clone());
                continue;
            }
            for a in &left.products {
                for product in right.products.iter().filter_map(|b| Product::multiply(&[a, middle, b])) {
                    // Once, as a factor outgrows the small spaces.
                    let outgrows = middle.width() <= SMALL && (SMALL + 1..=CHEAP).contains(&product.width());
                    products.extend(outgrows.then(|| product.strings()).flatten().unwrap_or_else(|| vec![product]));
                }
            }
        }
        Self::from_products(products)
    }

    /// ⟨row|M|column⟩ on `reg`, a block on the other registers.
    pub fn slice(&self, reg: Reg, row: usize, column: usize) -> Self {
        Self::from_products(self.products.iter().filter_map(|product| match product.touches(&[reg]) {
            true => product.replace(reg, |factor| factor.slice(reg, row, column)),
            false => (row == column).then(|| product.clone()),
        }))
    }

    /// Drops the coherences between values of `reg`.
    pub fn dephased(&self, reg: Reg) -> Self {
        Self::from_products(self.products.iter().filter_map(|p| p.replace(reg, |factor| factor.dephased(reg))))
    }

    /// The entry between two basis states, which differ only on the registers in `differing`.
    pub(crate) fn entry(&self, row: impl Fn(Reg) -> usize, column: impl Fn(Reg) -> usize, differing: &[Reg]) -> Scalar {
        let reaching = self.products.iter().filter(|product| differing.iter().all(|&reg| product.touches(&[reg])));
        let entries = reaching.map(|product| {
            product.factors.iter().fold(product.scale.clone(), |value, factor| {
                value * factor.matrix().get(index(factor.registers(), &row), index(factor.registers(), &column))
            })
        });
        entries.sum()
    }
}

fn stored(product: &Product) -> usize {
    product.factors.iter().map(|factor| factor.matrix().entries().len()).sum()
}
