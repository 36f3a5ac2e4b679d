//! Linear maps on basis states, with finite registers as plain variables: the form in which rules, updates and
//! ket-bras are written. Also the elimination of a sum's indices.

use super::function::Quotient;
use super::piecewise::residues;
use crate::{limits, variable};
use qsym_algebra::{Matrix, Rational, Scalar};
use qsym_lattice::{Affine, Constraint, ExpPoly, Point, Reg, Region, Substitution};
use qsym_operator::{digits, dimension};
use qsym_program::{LinearMap, Transition};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// Sends |x⟩ to amplitude(x) · |image(x)⟩ for x in `region`. The image is within each register's range.
#[derive(Clone, Debug)]
pub struct Arrow {
    pub region: Region,
    pub amplitude: Quotient,
    pub image: Substitution,
}

/// Two basis states that one arrow sends to the same state, where infinitely many pairs do. A missing value is 0.
pub struct Collision(pub Point, pub Point);

impl Arrow {
    pub fn diagonal(region: Region, amplitude: Quotient) -> Self {
        Self { region, amplitude, image: Substitution::new() }
    }

    /// Also writes `value` to `reg`. It wraps on a finite register; on an integer, what is out of range is dropped.
    pub fn writing(self, reg: Reg, value: &Affine) -> Vec<Self> {
        let with = |region: Region, value: Affine| {
            let mut image = self.image.clone();
            image.extend((value != Affine::var(reg)).then_some((reg, value)));
            Self { region, amplitude: self.amplitude.clone(), image }
        };
        let inside = |value: Affine| Some(with(self.region.with_all(reg.admits(&value))?, value));
        let Some(dim) = reg.dim().map(|dim| Rational::from(dim as i64)) else {
            return inside(value.clone()).into_iter().collect();
        };
        let turn = |bound: Option<Rational>| Some((bound? / &dim).floor());
        let (least, greatest) = self.region.bounds(value);
        if let (Some(first), Some(last)) = (turn(least), turn(greatest))
            && let Some(turns) = (last - &first).to_i64().filter(|&turns| Rational::from(turns) < dim)
        {
            let unwound = |k: i64| value.shifted(&-((&first + Rational::from(k)) * &dim));
            return (0..=turns).filter_map(|k| inside(unwound(k))).collect();
        }
        let classes = residues(value, &dim, &self.region, limits::DIMENSION);
        let whole = classes.into_iter().filter(|(residue, _)| residue.is_integer());
        whole.map(|(residue, class)| with(class, Affine::constant(residue))).collect()
    }

    fn registers(&self) -> BTreeSet<Reg> {
        let written = self.image.iter().flat_map(|(reg, value)| value.registers().chain([*reg]));
        self.region.registers().into_iter().chain(self.amplitude.registers()).chain(written).collect()
    }

    pub fn finite_registers(&self) -> Vec<Reg> {
        self.registers().into_iter().filter(|reg| reg.is_finite()).collect()
    }
}

/// The points of `region`, as values of `indices` in terms of the other variables, each with where it applies.
pub fn solutions(region: &Region, indices: &[Reg]) -> Option<Vec<(Region, Substitution)>> {
    let mut pending = vec![(region.clone(), Substitution::new())];
    let mut solved = Vec::new();
    while let Some((region, mut values)) = pending.pop() {
        limits::check_terms(pending.len() + solved.len());
        let open: Vec<Reg> = indices.iter().copied().filter(|index| !values.contains_key(index)).collect();
        let defining = |constraint: &Constraint| match constraint {
            Constraint::Zero(form) => open.iter().find(|index| form.mentions(**index)).map(|&n| (n, form.solve_for(n))),
            _ => None,
        };
        if open.is_empty() {
            solved.push((region, values));
        } else if let Some((index, value)) = region.constraints().iter().find_map(defining) {
            values.values_mut().for_each(|earlier| *earlier = earlier.replace(index, &value));
            values.insert(index, value.clone());
            pending.extend(region.preimage(&Substitution::from([(index, value)])).map(|rest| (rest, values)));
        } else {
            let across = region.directions().into_iter().filter(|form| open.iter().any(|index| form.mentions(*index)));
            let levels = across.filter_map(|form| region.levels(&form, limits::DIMENSION)).min_by_key(Vec::len)?;
            if levels.iter().any(|(_, slice)| *slice == region) {
                return None;
            }
            pending.extend(levels.into_iter().rev().map(|(_, slice)| (slice, values.clone())));
        }
    }
    Some(solved)
}

/// The number of basis states of finite registers.
pub fn rows(finite: &[Reg]) -> usize {
    let rows = dimension(finite);
    limits::check_rows(rows);
    rows
}

/// The row of the basis state with these values, which are in range.
pub fn row_of(finite: &[Reg], value: impl Fn(usize, Reg) -> Rational) -> usize {
    let digit = |position, reg| value(position, reg).to_i64().unwrap_or(0) as usize;
    finite.iter().enumerate().fold(0, |row, (position, &reg)| row * reg.dim().unwrap_or(1) + digit(position, reg))
}

pub fn point_of(finite: &[Reg], row: usize) -> Point {
    finite.iter().copied().zip(digits(finite, row).into_iter().map(|value| Rational::from(value as i64))).collect()
}

pub fn constants(point: &Point) -> Substitution {
    point.iter().map(|(reg, value)| (*reg, Affine::constant(value.clone()))).collect()
}

pub fn from_map(map: &LinearMap) -> Vec<Arrow> {
    limits::check_terms(map.transitions.iter().map(|transition| transition.matrix.entries().len()).sum());
    let entry = |transition: &Transition, (row, column, value): &(usize, usize, Scalar)| {
        let region = transition.region.intersect(&Region::at(&point_of(&map.finite, *column))?)?;
        let mut image = transition.image.clone();
        image.extend(constants(&point_of(&map.finite, *row)));
        Some(Arrow { region, amplitude: transition.amplitude.scale(value).into(), image })
    };
    map.transitions.iter().flat_map(|t| t.matrix.entries().iter().filter_map(move |e| entry(t, e))).collect()
}

/// The sum of the arrows' numerators. `finite` holds every finite register that they mention.
pub fn to_map(arrows: &[Arrow], finite: &[Reg]) -> Result<LinearMap, Collision> {
    let dim = rows(finite);
    let mut groups: BTreeMap<(Region, Substitution, ExpPoly), Vec<_>> = BTreeMap::new();
    let mut count = 0;
    for arrow in arrows {
        let inputs = arrow.region.points(finite, limits::TERMS).unwrap_or_else(|| limits::too_many_terms());
        count += inputs.len();
        limits::check_terms(count);
        for input in inputs {
            let fixed = constants(&input);
            let Some(region) = arrow.region.substitute(&fixed) else { continue };
            let moved = arrow.image.iter().filter(|(reg, _)| !reg.is_finite());
            let image: Substitution = moved.map(|(reg, value)| (*reg, value.substitute(&fixed))).collect();
            let amplitude = arrow.amplitude.numerator.substitute(&fixed);
            let (shape, factor) = amplitude.as_constant().map_or((amplitude, Scalar::one()), |c| (ExpPoly::one(), c));
            for part in by_finite_output(&region, arrow, &fixed) {
                let output = |_, reg: Reg| match arrow.image.get(&reg) {
                    Some(value) => part.bounds(&value.substitute(&fixed)).0.unwrap_or_default(),
                    None => input[&reg].clone(),
                };
                let entry = (row_of(finite, output), row_of(finite, |_, reg| input[&reg].clone()), factor.clone());
                let moves = |(reg, value): &(Reg, Affine)| *value != Affine::var(*reg);
                let image: Substitution = image.clone().into_iter().filter(moves).collect();
                let at_input = |point: Point| point.into_iter().chain(input.clone()).collect();
                let parts =
                    injective_parts(part, &image).map_err(|Collision(a, b)| Collision(at_input(a), at_input(b)))?;
                for part in parts {
                    groups.entry((part, image.clone(), shape.clone())).or_default().push(entry.clone());
                }
            }
        }
    }
    let transitions = groups.into_iter().map(|((region, image, amplitude), entries)| Transition {
        region,
        amplitude,
        image,
        matrix: Arc::new(Matrix::from_entries(dim, entries)),
    });
    Ok(LinearMap { finite: finite.to_vec(), transitions: transitions.filter(|t| !t.matrix.is_zero()).collect() })
}

/// Cuts `region` until each finite register is written one number, and not an expression in integer registers.
fn by_finite_output(region: &Region, arrow: &Arrow, fixed: &Substitution) -> Vec<Region> {
    let values = arrow.image.iter().filter(|(reg, _)| reg.is_finite()).map(|(_, value)| value.substitute(fixed));
    values.filter(|value| value.as_constant().is_none()).fold(vec![region.clone()], |parts, value| {
        let cut = |part: &Region| part.levels(&value, limits::DIMENSION).unwrap_or_else(|| limits::too_many_terms());
        parts.iter().flat_map(cut).map(|(_, slice)| slice).collect()
    })
}

/// `region`, cut into parts on each of which `image` is injective.
fn injective_parts(region: Region, image: &Substitution) -> Result<Vec<Region>, Collision> {
    let Some(found) = collision(&region, image) else { return Ok(vec![region]) };
    let slices = region.slice_once(limits::RESIDUES).ok_or(found)?;
    let mut parts = Vec::new();
    for slice in slices {
        parts.extend(injective_parts(slice, image)?);
        limits::check_terms(parts.len());
    }
    Ok(parts)
}

fn collision(region: &Region, image: &Substitution) -> Option<Collision> {
    let separate = |(reg, value): (&Reg, &Affine)| value.registers().filter(|r| image.contains_key(r)).eq([*reg]);
    if image.iter().all(separate) {
        return None;
    }
    let twins: BTreeMap<Reg, Reg> = image.keys().enumerate().map(|(k, &reg)| (reg, variable::twin(k, reg))).collect();
    let renaming: Substitution = twins.iter().map(|(reg, twin)| (*reg, Affine::var(*twin))).collect();
    let same_image = image.values().map(|value| Constraint::Zero(value - value.substitute(&renaming)));
    let pairs = region.intersect(&region.substitute(&renaming)?)?.with_all(same_image)?;
    let apart = |(reg, twin): (&Reg, &Reg)| {
        pairs.with(Constraint::NonNegative((Affine::var(*twin) - Affine::var(*reg)).shifted(&Rational::from(-1))))
    };
    let first = twins.iter().find_map(apart)?.sample().unwrap_or_default();
    let mut second = first.clone();
    second.extend(twins.iter().map(|(reg, twin)| (*reg, first.get(twin).cloned().unwrap_or_default())));
    Some(Collision(first, second))
}

/// The same map on other registers of the same kinds.
pub fn renamed(map: &LinearMap, from: &[Reg], to: &[Reg]) -> LinearMap {
    let new = |reg: &Reg| from.iter().position(|old| old == reg).map_or(*reg, |position| to[position]);
    let renaming: Substitution = from.iter().zip(to).map(|(old, new)| (*old, Affine::var(*new))).collect();
    let rename = |transition: &Transition| {
        Some(Transition {
            region: transition.region.substitute(&renaming)?,
            amplitude: transition.amplitude.substitute(&renaming),
            image: transition.image.iter().map(|(reg, value)| (new(reg), value.substitute(&renaming))).collect(),
            matrix: transition.matrix.clone(),
        })
    };
    LinearMap {
        finite: map.finite.iter().map(new).collect(),
        transitions: map.transitions.iter().filter_map(rename).collect(),
    }
}
