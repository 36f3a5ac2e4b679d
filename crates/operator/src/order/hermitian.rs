//! Hermitian matrices of exponential polynomials, and their positivity at every point of a region.
//!
//! With a pivot p, its column c and the rest R, the matrix is positive exactly when p ≥ 0, p·R − c·c† is positive, and
//! R is positive where p = 0. So the decision is complete wherever that of signs is.

use super::certificate::Inequality;
use super::graph::{Fraction, connected};
use qsym_algebra::{Definiteness, Matrix, Scalar, limit};
use qsym_lattice::{Affine, ExpPoly, Monomial, Point, Region, Sign, Substitution, nonnegative, positive, zeros};
use std::collections::{BTreeMap, BTreeSet};

/// The most terms, over all entries, that elimination may reach.
const MOST_TERMS: usize = 60_000;
/// How many pivots one matrix may take, over all cases.
const MOST_PIVOTS: usize = 2000;

/// No entry is zero.
#[derive(Clone, Debug, Default)]
pub(super) struct Hermitian {
    pub entries: BTreeMap<(usize, usize), ExpPoly>,
}

impl FromIterator<((usize, usize), ExpPoly)> for Hermitian {
    fn from_iter<I: IntoIterator<Item = ((usize, usize), ExpPoly)>>(entries: I) -> Self {
        Self { entries: entries.into_iter().filter(|entry| !entry.1.is_zero()).collect() }
    }
}

impl Hermitian {
    /// The matrix times a function that is positive on the region.
    pub fn cleared(entries: &BTreeMap<(usize, usize), Fraction>, region: &Region) -> Self {
        let denominators: BTreeSet<&ExpPoly> =
            entries.values().map(|entry| &entry.denominator).filter(|d| !d.is_one()).collect();
        // For each denominator d, a cofactor that makes it positive.
        let cofactor = |d: &ExpPoly| {
            let signs = [ExpPoly::one(), -ExpPoly::one()].into_iter().filter(|_| *d == d.conj());
            signs.into_iter().find(|sign| positive(&(sign * d), region).is_proved()).unwrap_or_else(|| d.conj())
        };
        let cofactors: Vec<_> = denominators.into_iter().map(|d| (d, cofactor(d))).collect();
        let clear = |entry: &Fraction| {
            let factors = cofactors
                .iter()
                .map(|(d, cofactor)| if **d == entry.denominator { cofactor.clone() } else { *d * cofactor });
            factors.fold(entry.numerator.clone(), |product, factor| product * factor)
        };
        entries.iter().map(|(at, entry)| (*at, clear(entry))).collect()
    }

    pub fn map(&self, change: impl Fn(&ExpPoly) -> ExpPoly) -> Self {
        self.entries.iter().map(|(at, entry)| (*at, change(entry))).collect()
    }

    /// With the region's equalities put in.
    pub fn reduced(&self, region: &Region) -> Self {
        let solved = region.solved();
        self.map(|entry| Some(entry.substitute(&solved)).filter(|entry| !entry.vanishes_on(region)).unwrap_or_default())
    }

    pub fn get(&self, row: usize, column: usize) -> ExpPoly {
        self.entries.get(&(row, column)).cloned().unwrap_or_default()
    }

    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, &ExpPoly)> {
        self.entries.range((row, 0)..(row + 1, 0)).map(|(at, entry)| (at.1, entry))
    }

    pub fn indices(&self) -> BTreeSet<usize> {
        self.entries.keys().map(|at| at.0).collect()
    }

    fn dim(&self) -> usize {
        self.entries.keys().map(|at| at.0.max(at.1) + 1).max().unwrap_or(0)
    }

    pub fn at(&self, point: &Point) -> Matrix {
        Matrix::from_entries(self.dim(), self.entries.iter().map(|(at, entry)| (at.0, at.1, entry.evaluate(point))))
    }

    /// The matrix that multiplies each monomial.
    pub fn coefficients(&self) -> BTreeMap<Monomial, Matrix> {
        let mut terms: BTreeMap<&Monomial, Vec<_>> = BTreeMap::new();
        for (at, entry) in &self.entries {
            entry.terms().for_each(|(monomial, c)| terms.entry(monomial).or_default().push((at.0, at.1, c.clone())));
        }
        let dim = self.dim();
        terms.into_iter().map(|(monomial, entries)| (monomial.clone(), Matrix::from_entries(dim, entries))).collect()
    }

    pub fn components(&self) -> Vec<Self> {
        let rows = |rows: Vec<usize>| {
            rows.into_iter().flat_map(|r| self.row(r).map(move |(c, entry)| ((r, c), entry.clone()))).collect()
        };
        connected(self.entries.keys().copied()).into_iter().map(rows).collect()
    }

    pub fn without(&self, index: usize) -> Self {
        self.entries
            .iter()
            .filter(|(at, _)| at.0 != index && at.1 != index)
            .map(|(at, entry)| (*at, entry.clone()))
            .collect()
    }

    /// The row with the simplest diagonal entry, and of those the shortest.
    pub fn pivot(&self) -> Option<usize> {
        self.indices().into_iter().min_by_key(|&index| {
            let entry = self.get(index, index);
            (entry.registers().len(), entry.degree(), entry.terms().len(), self.row(index).count())
        })
    }

    /// A multiple of the Schur complement: by the pivot unless that is a number, and divided by the `previous` pivot
    /// if that leaves no remainder, as in Bareiss's method.
    pub fn complement(&self, index: usize, previous: &ExpPoly) -> Self {
        let pivot = self.get(index, index);
        let inverse = pivot.as_constant().filter(|value| !value.has_symbols()).and_then(|value| value.inv());
        let mut rest =
            if inverse.is_some() { self.without(index) } else { self.without(index).map(|entry| entry * &pivot) };
        let others = || self.row(index).filter(|entry| entry.0 != index);
        for (r, left) in others() {
            let left = left.conj().scale(inverse.as_ref().unwrap_or(&Scalar::one()));
            others().for_each(|(c, right)| *rest.entries.entry((r, c)).or_default() -= &left * right);
        }
        rest.entries.retain(|_, entry| !entry.is_zero());
        if rest.entries.values().map(|entry| entry.terms().len()).sum::<usize>() > MOST_TERMS {
            limit::exceed("a block that depends on the integer registers is too large to eliminate");
        }
        if previous.as_constant().is_some() {
            return rest;
        }
        rest.entries
            .iter()
            .map(|(at, entry)| Some((*at, entry.divide(previous)?)))
            .collect::<Option<_>>()
            .unwrap_or(rest)
    }

    /// Whether it is positive throughout the region, with the inequalities that show it.
    pub fn decide(&self, region: &Region) -> (Sign, Vec<Inequality>) {
        let mut elimination = Elimination { shown: Vec::new(), pivots: 0 };
        let sign = elimination.shortcut(self, region).unwrap_or_else(|| {
            let failure = elimination.run(self, region, &ExpPoly::one()).err();
            failure.unwrap_or_else(|| Sign::Proved("by elimination".into()))
        });
        (sign, elimination.shown)
    }
}

struct Elimination {
    shown: Vec<Inequality>,
    pivots: usize,
}

impl Elimination {
    fn require(&mut self, function: ExpPoly, region: &Region) -> Result<(), Sign> {
        match nonnegative(&function, region) {
            Sign::Proved(how) => {
                self.shown.push(Inequality { function, region: region.clone(), how });
                Ok(())
            }
            failure => Err(failure),
        }
    }

    /// Elimination raises degrees, so a larger matrix is first tried at one point, and as a sum of nonnegative
    /// functions times positive matrices.
    fn shortcut(&mut self, matrix: &Hermitian, region: &Region) -> Option<Sign> {
        if matrix.indices().len() <= 3 {
            return None;
        }
        let sample = region.sample().filter(|point| matrix.entries.values().all(|entry| entry.is_cheap_at(point)))?;
        if let Definiteness::Negative(_) = matrix.at(&sample).definiteness() {
            return Some(Sign::Refuted(sample));
        }
        let moved = |sign: i64| -> Substitution {
            sample
                .iter()
                .map(|(reg, value)| (*reg, Affine::var(*reg).shifted(&(value * qsym_algebra::Rational::from(sign)))))
                .collect()
        };
        let terms = matrix.map(|entry| entry.substitute(&moved(1))).coefficients();
        let is_positive =
            |block: &Matrix| *block == block.adjoint() && matches!(block.definiteness(), Definiteness::Positive);
        let mut weights = terms.keys().map(|monomial| monomial.substitute(&moved(-1)));
        if terms.values().all(is_positive)
            && weights.all(|weight| weight == weight.conj() && self.require(weight, region).is_ok())
        {
            return Some(Sign::Proved("term by term".into()));
        }
        self.shown.clear();
        None
    }

    fn run(&mut self, matrix: &Hermitian, region: &Region, previous: &ExpPoly) -> Result<(), Sign> {
        let mut undecided = Ok(());
        for component in matrix.reduced(region).components() {
            match self.eliminate(&component, region, previous) {
                Err(Sign::Refuted(point)) => return Err(Sign::Refuted(point)),
                outcome => undecided = undecided.and(outcome),
            }
        }
        undecided
    }

    /// `previous` is positive on the region.
    fn eliminate(&mut self, matrix: &Hermitian, region: &Region, previous: &ExpPoly) -> Result<(), Sign> {
        let Some(index) = matrix.pivot() else { return Ok(()) };
        let is_single = matrix.entries.len() == 1;
        if !is_single && matrix.entries.values().all(|entry| entry.as_constant().is_some()) {
            return match (matrix.at(&Point::new()).definiteness(), region.sample()) {
                (Definiteness::Positive, _) => Ok(()),
                (Definiteness::Negative(_), Some(point)) => Err(Sign::Refuted(point)),
                _ => Err(Sign::Unknown("its sign may depend on the parameters".into())),
            };
        }
        self.pivots += 1;
        if self.pivots > MOST_PIVOTS {
            return Err(Sign::Unknown("it has too many cases".into()));
        }
        let pivot = matrix.get(index, index);
        self.require(pivot.clone(), region)?;
        if is_single {
            return Ok(());
        }
        let Some(singular) = zeros(&pivot, region) else {
            self.run(&matrix.without(index), region, &ExpPoly::one())?;
            return self.run(&matrix.complement(index, &ExpPoly::one()), region, &ExpPoly::one());
        };
        for part in &singular {
            let row: ExpPoly = matrix.row(index).map(|(_, entry)| entry * entry.conj()).sum();
            if !row.vanishes_on(part) {
                self.require(-row, part)?;
            }
            self.run(&matrix.without(index), part, previous)?;
        }
        let regular = region.subtract_all(&singular);
        let complement = if regular.is_empty() { Hermitian::default() } else { matrix.complement(index, previous) };
        regular.iter().try_for_each(|part| self.run(&complement, part, &pivot))
    }
}
