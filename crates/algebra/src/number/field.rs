//! Number fields: a multiquadratic base under a tower of [`Level`]s, and how two of them are joined.
//!
//! A *member* of a field is a number already in that field's own form. Levels are interned by their structure and
//! images of generators are remembered. Both tables only cache pure functions, so no result depends on their state.

use std::collections::{BTreeSet, HashMap};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};

use super::ball::{Ball, the_zero};
use super::check_degree;
use super::rational::gcd_u64;
use super::surd::{self, Radicand, Surd};
use super::tower::Level;
use crate::scalar::Repr;
use crate::{Poly, Rational, Scalar, limit};

#[derive(Clone)]
pub(crate) enum Field {
    /// Spanned by the roots of these radicands, which are sorted and closed under multiplication.
    Base(Arc<[Radicand]>),
    Extension(Arc<Level>),
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Base(Arc<[Radicand]>),
    Level(usize),
}

#[derive(Default)]
struct Tables {
    /// By the field below, the coordinates of the modulus, and the number of the root.
    levels: HashMap<(Key, Vec<Rational>, usize), Arc<Level>>,
    /// What a field becomes when a level's generator is adjoined, and the generator as its member.
    absorbed: HashMap<(Key, usize), (Field, Scalar)>,
}

fn tables() -> MutexGuard<'static, Tables> {
    static TABLES: LazyLock<Mutex<Tables>> = LazyLock::new(Mutex::default);
    TABLES.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Field {
    pub fn rationals() -> Field {
        Field::Base([1].into())
    }

    /// A field that contains the given algebraic numbers.
    pub fn of<'a>(numbers: impl IntoIterator<Item = &'a Scalar>) -> Field {
        numbers.into_iter().fold(Field::rationals(), |field, number| match &number.0 {
            _ if field.holds(number) => field,
            Repr::Surd(surd) => field.widen(&surd.radicands().collect::<Vec<_>>()),
            Repr::Tower(element) => field.join(&Field::Extension(element.level.clone())),
            _ => field,
        })
    }

    fn key(&self) -> Key {
        match self {
            Field::Base(radicands) => Key::Base(radicands.clone()),
            Field::Extension(level) => Key::Level(level.id),
        }
    }

    /// From the top down.
    pub fn levels(&self) -> impl Iterator<Item = &Arc<Level>> {
        std::iter::successors(self.top(), |level| level.below.top())
    }

    fn top(&self) -> Option<&Arc<Level>> {
        if let Field::Extension(level) = self { Some(level) } else { None }
    }

    pub fn radicands(&self) -> &[Radicand] {
        match self {
            Field::Base(radicands) => radicands,
            Field::Extension(level) => level.below.radicands(),
        }
    }

    pub fn degree(&self) -> usize {
        self.levels().map(|level| level.degree()).product::<usize>() * self.radicands().len()
    }

    /// Whether the number is a member.
    pub fn holds(&self, number: &Scalar) -> bool {
        match &number.0 {
            Repr::Rational(_) => true,
            Repr::Surd(surd) => surd.radicands().all(|d| self.radicands().binary_search(&d).is_ok()),
            Repr::Tower(element) => self.levels().any(|level| level.id == element.level.id),
            _ => false,
        }
    }

    /// Adjoins square roots to the base, and rebuilds the tower over it.
    pub fn widen(&self, radicands: &[Radicand]) -> Field {
        if radicands.iter().all(|d| self.radicands().binary_search(d).is_ok()) {
            return self.clone();
        }
        if let Field::Extension(level) = self {
            return level.below.widen(radicands).absorb(level).0;
        }
        let mut group: BTreeSet<Radicand> = self.radicands().iter().copied().collect();
        for &d in radicands {
            if !group.contains(&d) {
                group = group.iter().flat_map(|&e| [e, surd::multiply_roots(d, e).1]).collect();
                check_degree(group.len());
            }
        }
        Field::Base(group.into_iter().collect())
    }

    /// The compositum.
    pub fn join(&self, other: &Field) -> Field {
        let (large, small) = if self.degree() < other.degree() { (other, self) } else { (self, other) };
        let levels: Vec<_> = small.levels().collect();
        levels.into_iter().rev().fold(large.widen(small.radicands()), |field, level| field.absorb(level).0)
    }

    /// The member that equals a number of this field.
    pub fn convert(&self, number: &Scalar) -> Scalar {
        match &number.0 {
            Repr::Tower(element) if !self.holds(number) => {
                element.poly.map(|c| self.convert(c)).evaluate(&self.absorb(&element.level).1)
            }
            _ => number.clone(),
        }
    }

    /// Adjoins the generator of a level whose lower field this one contains.
    fn absorb(&self, level: &Arc<Level>) -> (Field, Scalar) {
        if self.levels().any(|own| own.id == level.id) {
            return (self.clone(), level.generator());
        }
        for field in std::iter::once(self).chain(self.levels().map(|own| &own.below)) {
            match tables().absorbed.get(&(field.key(), level.id)) {
                Some((grown, image)) if grown.key() == field.key() => return (self.clone(), image.clone()),
                Some(known) if field.key() == self.key() => return known.clone(),
                _ => {}
            }
        }
        let modulus = level.modulus.map(|c| self.convert(c));
        // An irreducible polynomial stays so over an extension of coprime degree.
        let coprime = gcd_u64((self.degree() / level.below.degree()) as u64, level.degree() as u64) == 1;
        let factors = if coprime { vec![modulus] } else { self.factor(&modulus) };
        let result = self.adjoin(&factors, |bits| level.ball(bits));
        tables().absorbed.extend([self, &result.0].map(|field| ((field.key(), level.id), result.clone())));
        result
    }

    /// Adjoins the number that `target` encloses, a root of one of these distinct monic irreducible polynomials.
    pub fn adjoin(&self, factors: &[Poly], target: impl Fn(usize) -> Ball) -> (Field, Scalar) {
        let factor = &factors[the_zero(factors.len(), |k, bits| factors[k].ball_at(&target(bits)))];
        match factor.coefficients() {
            [constant, _] => (self.clone(), -constant),
            [c, b, _] => {
                let centre = b.scale(&Rational::new(-1, 2));
                let level = self.extend_by_root(&(&centre * &centre - c));
                let roots = [&centre + level.generator(), &centre - level.generator()];
                (Field::Extension(level), roots[the_zero(2, |k, bits| roots[k].ball(bits) - target(bits))].clone())
            }
            _ => {
                let roots = factor.isolate();
                let level =
                    self.extend(factor, the_zero(roots.len(), |k, bits| roots[k].ball(factor, bits) - target(bits)));
                (Field::Extension(level.clone()), level.generator())
            }
        }
    }

    /// Adjoins a square root of a member that has none.
    pub fn extend_by_root(&self, square: &Scalar) -> Arc<Level> {
        self.extend(&Poly::new(vec![-square, Scalar::zero(), Scalar::one()]), 1)
    }

    /// Adjoins the root with the given number in [`Poly::isolate`].
    fn extend(&self, irreducible: &Poly, number: usize) -> Arc<Level> {
        static NEXT_ID: AtomicUsize = AtomicUsize::new(0);
        check_degree(self.degree() * (irreducible.coefficients().len() - 1));
        let key = (self.key(), irreducible.coefficients().iter().flat_map(|c| self.coordinates(c)).collect(), number);
        if let Some(level) = tables().levels.get(&key) {
            return level.clone();
        }
        let root = irreducible.isolate().swap_remove(number);
        let level = Level::new(NEXT_ID.fetch_add(1, Ordering::Relaxed), self.clone(), irreducible.clone(), root);
        tables().levels.entry(key).or_insert(level.into()).clone()
    }

    /// The rational coordinates of a member.
    pub fn coordinates(&self, member: &Scalar) -> Vec<Rational> {
        match self {
            Field::Extension(level) => {
                let poly = level.expand(member);
                (0..level.degree()).flat_map(|k| level.below.coordinates(&poly.coefficient(k))).collect()
            }
            Field::Base(radicands) => {
                let mut coordinates = vec![Rational::zero(); radicands.len()];
                for (d, q) in member.as_surd().iter().flat_map(|surd| surd.coefficients()) {
                    coordinates[radicands.partition_point(|&e| e < d)] = q;
                }
                coordinates
            }
        }
    }

    /// Numbers that generate the field.
    pub fn generators(&self) -> Vec<Scalar> {
        let roots = surd::independent(self.radicands()).into_iter().map(|d| Surd::term(d, &Rational::one()));
        roots.chain(self.levels().map(Level::generator)).collect()
    }

    /// A square root of a member within the field; if `with_surds`, also one that needs the root of a rational.
    pub fn square_root(&self, member: &Scalar, with_surds: bool) -> Option<Scalar> {
        limit::poll();
        if let Some(q) = member.as_rational()
            && let Some(root) = if with_surds { surd::square_root(q) } else { q.exact_root(2).map(Scalar::from) }
        {
            return Some(root);
        }
        // The member is u + w, where an automorphism over `below` fixes u and negates w and δ.
        let (below, delta, u) = match self {
            Field::Base(radicands) => {
                let flipped = surd::automorphism(radicands.iter().copied())?;
                let delta = Surd::term(*radicands.iter().find(|&&d| flipped(d))?, &Rational::one());
                let below = Field::Base(radicands.iter().copied().filter(|&d| !flipped(d)).collect());
                (below, delta, member.as_surd()?.select(|d| !flipped(d)))
            }
            Field::Extension(level) if level.degree() == 2 => {
                (level.below.clone(), level.generator(), level.expand(member).coefficient(0))
            }
            Field::Extension(level) if level.degree() % 2 == 1 && level.below.holds(member) => {
                return level.below.square_root(member, with_surds);
            }
            Field::Extension(_) => {
                let factors = self.factor_by_norm(&Poly::new(vec![-member, Scalar::zero(), Scalar::one()]));
                return (factors.len() == 2).then(|| factors[0].coefficient(0));
            }
        };
        let w = member - &u;
        if w.is_zero() {
            let times_delta = || Some(below.square_root(&(&u * (&delta * &delta).inv()?), with_surds)? * &delta);
            return below.square_root(&u, with_surds).or_else(times_delta);
        }
        let norm = below.square_root(&(&u * &u - &w * &w), false)?;
        let half = Rational::new(1, 2);
        let x = [&u + &norm, &u - &norm].iter().find_map(|sum| below.square_root(&sum.scale(&half), with_surds))?;
        Some(w.scale(&half) * x.inv()? + x)
    }
}
