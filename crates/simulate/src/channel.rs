//! What a gate, an initialisation or a measurement does to a vector.
//!
//! A channel works out its action on a basis state from the exact program once, for the registers that it touches,
//! and remembers it.

use crate::basis::{Key, Layout};
use crate::state::{Vector, is_significant};
use num_complex::Complex64;
use qsym_algebra::{Matrix, Rational, Scalar, limit};
use qsym_lattice::Reg;
use qsym_program::{Ket, LinearMap, Predicate};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

const MAX_AMPLITUDES: usize = 1 << 22;
/// Remembered terms, over all channels, beyond which a channel forgets its own.
const MAX_REMEMBERED: usize = 1 << 21;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Action<'p> {
    /// One Kraus operator for each branch.
    Maps(&'p [LinearMap]),
    Test(&'p Predicate),
    Prepare(&'p Ket),
    /// The branch is the value's position in `cases`, or one past them.
    Measure {
        register: Reg,
        outcome: Option<Reg>,
        cases: Vec<&'p Rational>,
    },
    /// Clears an outcome variable, so that runs which differ only there can merge.
    Forget(Reg),
}

impl Action<'_> {
    pub fn forgets(&self) -> Option<Reg> {
        if let Self::Forget(outcome) = self { Some(*outcome) } else { None }
    }

    pub fn registers(&self) -> Vec<Reg> {
        match self {
            Self::Maps(maps) => maps.iter().flat_map(LinearMap::registers).collect(),
            Self::Test(predicate) => predicate.registers().into_iter().collect(),
            Self::Prepare(ket) => ket.registers.clone(),
            Self::Measure { register, outcome, .. } => outcome.iter().copied().chain([*register]).collect(),
            Self::Forget(outcome) => vec![*outcome],
        }
    }
}

/// The state that channels share: where registers lie, and the floating-point values of exact numbers.
pub struct Context {
    pub layout: Layout,
    numbers: FxHashMap<Scalar, Complex64>,
    /// By address. A row of the adjoint is the conjugate of the column that a basis state selects.
    adjoints: FxHashMap<*const Matrix, Matrix>,
    remembered: usize,
}

impl Context {
    pub fn new(layout: Layout) -> Self {
        Self { layout, numbers: FxHashMap::default(), adjoints: FxHashMap::default(), remembered: 0 }
    }

    pub fn number(&mut self, exact: &Scalar) -> Complex64 {
        if let Some(rational) = exact.as_rational() {
            return rational.to_f64().into();
        }
        if let Some(known) = self.numbers.get(exact) {
            return *known;
        }
        let value = exact.to_complex().unwrap_or_else(|| limit::exceed(format!("{exact} has no numerical value")));
        self.numbers.insert(exact.clone(), value);
        value
    }

    fn vector(&mut self, ket: &Ket) -> Vector {
        let entry = |(values, exact): &(Vec<_>, _)| (self.layout.key(&ket.registers, values), self.number(exact));
        ket.amplitudes.iter().map(entry).collect()
    }

    fn column(&mut self, map: &LinearMap, key: &Key, registers: &[Reg]) -> Vector {
        let point = self.layout.point(key, registers);
        let dim = |reg: &Reg| reg.dim().unwrap_or(1);
        let index = map.finite.iter().fold(0, |index, reg| index * dim(reg) + point[reg].to_f64() as usize);
        let mut column = Vec::new();
        for transition in map.transitions.iter().filter(|transition| transition.region.contains(&point)) {
            let factor = self.number(&transition.amplitude.evaluate(&point));
            let mut image = key.clone();
            for (reg, value) in &transition.image {
                self.layout.set(&mut image, *reg, &value.evaluate(&point));
            }
            let adjoint = self.adjoints.entry(&raw const *transition.matrix);
            for (_, mut row, entry) in adjoint.or_insert_with(|| transition.matrix.adjoint()).row(index).to_vec() {
                for reg in map.finite.iter().rev() {
                    self.layout.set(&mut image, *reg, &Rational::from((row % dim(reg)) as i64));
                    row /= dim(reg);
                }
                column.push((image.clone(), factor * self.number(&entry).conj()));
            }
        }
        column
    }
}

struct Term {
    branch: usize,
    /// The bits that change.
    flip: Key,
    amplitude: Complex64,
}

pub struct Channel<'p> {
    action: Action<'p>,
    registers: Vec<Reg>,
    mask: Key,
    columns: FxHashMap<Key, Vec<Term>>,
}

/// A vector under construction.
#[derive(Default)]
struct Sum {
    positions: FxHashMap<Key, usize>,
    entries: Vec<(Key, Complex64, f64)>,
}

impl Sum {
    fn add(&mut self, key: Key, amplitude: Complex64, may_collide: bool) {
        let fresh = self.entries.len();
        let position = if may_collide { *self.positions.entry(key.clone()).or_insert(fresh) } else { fresh };
        if position == fresh {
            self.entries.push((key, amplitude, amplitude.norm_sqr()));
        } else {
            self.entries[position].1 += amplitude;
            self.entries[position].2 += amplitude.norm_sqr();
        }
    }

    fn finish(self) -> Vector {
        let kept = self.entries.into_iter().filter(|(_, sum, terms)| is_significant(*sum, *terms));
        kept.map(|(key, sum, _)| (key, sum)).collect()
    }
}

impl<'p> Channel<'p> {
    pub fn new(action: Action<'p>, layout: &Layout) -> Self {
        let registers = action.registers();
        Self { mask: layout.mask(&registers), action, registers, columns: FxHashMap::default() }
    }

    /// Whether the images of different vectors may share a branch and be parallel, so that merging them pays.
    pub fn mixes(&self) -> bool {
        matches!(self.action, Action::Prepare(_) | Action::Measure { .. } | Action::Forget(_))
    }

    /// The image under each Kraus operator that does not annihilate the vector, with the branch that it takes.
    pub fn apply(&mut self, vector: &Vector, context: &mut Context) -> Vec<(usize, Vector)> {
        let (mixes, may_collide) = (self.mixes(), matches!(self.action, Action::Maps(_)));
        let mut images: BTreeMap<(usize, Option<Key>), Sum> = BTreeMap::new();
        let mut size = 0;
        for (key, amplitude) in vector {
            let local = key.within(&self.mask);
            let column = match self.columns.get(&local) {
                Some(column) => column,
                None => self.remember(&local, context),
            };
            for term in column {
                let image = images.entry((term.branch, mixes.then(|| local.clone()))).or_insert_with(|| {
                    let mut sum = Sum::default();
                    sum.positions.reserve(if may_collide { vector.len() } else { 0 });
                    sum
                });
                size -= image.entries.len();
                image.add(key.xor(&term.flip), amplitude * term.amplitude, may_collide);
                size += image.entries.len();
            }
            check_size(size, key);
        }
        let images = images.into_iter().map(|((branch, _), sum)| (branch, sum.finish()));
        images.filter(|(_, image)| !image.is_empty()).collect()
    }

    fn remember(&mut self, local: &Key, context: &mut Context) -> &[Term] {
        limit::poll();
        if context.remembered > MAX_REMEMBERED {
            context.remembered -= self.columns.drain().map(|(_, column)| column.len() * local.words()).sum::<usize>();
        }
        let term = |branch, (image, amplitude): (Key, _)| Term { branch, flip: image.xor(local), amplitude };
        let column: Vec<Term> = match &self.action {
            Action::Maps(maps) => {
                let columns = maps.iter().map(|map| context.column(map, local, &self.registers)).enumerate();
                columns.flat_map(|(branch, column)| column.into_iter().map(move |entry| term(branch, entry))).collect()
            }
            Action::Test(predicate) => {
                let holds = predicate.holds(&context.layout.point(local, &self.registers));
                vec![term(usize::from(holds), (local.clone(), Complex64::ONE))]
            }
            Action::Prepare(ket) => context.vector(ket).into_iter().map(|entry| term(0, entry)).collect(),
            Action::Measure { register, outcome, cases } => {
                let value = context.layout.get(local, *register);
                let mut image = local.clone();
                outcome.iter().for_each(|outcome| context.layout.set(&mut image, *outcome, &value));
                vec![term(
                    cases.iter().position(|case| **case == value).unwrap_or(cases.len()),
                    (image, Complex64::ONE),
                )]
            }
            Action::Forget(_) => vec![term(0, (context.layout.zero(), Complex64::ONE))],
        };
        context.remembered += column.len() * local.words();
        self.columns.entry(local.clone()).or_insert(column)
    }
}

/// Refuses a state of `size` amplitudes, with keys like `key`, if it is too large. Long keys count for more.
pub fn check_size(size: usize, key: &Key) {
    let most = MAX_AMPLITUDES / key.words().div_ceil(4);
    if size > most {
        limit::exceed(format!("the state has more than {most} amplitudes"));
    }
}
