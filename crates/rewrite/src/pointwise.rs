//! Comparisons, `max`, `%` and their like, applied case by case to operators that are diagonal.

use crate::op::Op;
use qsym_algebra::{Rational, Scalar};
use qsym_lattice::{Affine, Constraint, ExpPoly, Reg, Region, partition};
use qsym_operator::{Coefficient, Operator, dimension};
use qsym_syntax::Comparison;
use std::collections::{BTreeMap, BTreeSet};

/// The most basis states of the finite registers, and the most remainders, that are gone through.
const CASES: usize = 64;

/// A function by cases; zero elsewhere.
type Cases = Vec<(Region, ExpPoly)>;

pub(crate) fn apply(op: &Op, args: &[&Operator]) -> Option<Operator> {
    let finite: Vec<Reg> =
        args.iter().flat_map(|arg| arg.finite_registers()).collect::<BTreeSet<_>>().into_iter().collect();
    let size = Some(dimension(&finite)).filter(|&size| size <= CASES)?;
    let (mut regions, mut formulas) = (Vec::new(), Vec::new());
    for (position, arg) in args.iter().enumerate() {
        for piece in arg.pieces() {
            let entries = piece.coefficient.entries(&finite);
            let is_diagonal = piece.shift.is_empty() && entries.keys().all(|(row, column)| row == column);
            if !is_diagonal || !piece.coefficient.denominator().is_one() {
                return None;
            }
            regions.push(piece.region.clone());
            formulas.push((position, entries));
        }
    }
    let cells = match regions.iter().all(Region::is_all) {
        true => vec![(Region::all(), (0..regions.len()).collect())],
        false => partition(&[regions, vec![Region::all()]].concat()),
    };
    let mut results: BTreeMap<Region, Vec<_>> = BTreeMap::new();
    for (cell, members) in cells {
        for state in 0..size {
            let mut values = vec![ExpPoly::zero(); args.len()];
            for (position, entries) in members.iter().filter_map(|&member| formulas.get(member)) {
                values[*position] += entries.get(&(state, state)).cloned().unwrap_or_default();
            }
            for (region, value) in cases(op, &values, &cell)? {
                results.entry(region).or_default().push(((state, state), value));
            }
        }
    }
    let parts =
        results.into_iter().map(|(region, entries)| Operator::on(region, Coefficient::from_entries(&finite, entries)));
    Some(Operator::sum(parts))
}

fn cases(op: &Op, values: &[ExpPoly], on: &Region) -> Option<Cases> {
    let whole = |f: &ExpPoly| {
        let form = f.as_affine()?;
        on.implies(&Constraint::Divisible(form.clone(), Rational::one())).then_some(form)
    };
    Some(match (op, values) {
        (Op::Max, [a, b]) => choice(&(a - b), a, b, on)?,
        (Op::Min, [a, b]) => choice(&(b - a), a, b, on)?,
        (Op::Abs, [a]) => choice(a, a, &-a, on)?,
        (Op::Mod, [a, modulus]) => remainders(&a.as_affine()?, modulus.as_constant()?.as_rational()?, on)?,
        (Op::Floor, [a]) => remainders(&a.as_affine()?, &Rational::one(), on)?
            .into_iter()
            .map(|(region, rest)| (region, a - rest))
            .collect(),
        (Op::Pow, [base, exponent]) => {
            let base = base.as_constant().filter(|base| !base.is_zero())?;
            vec![(on.clone(), ExpPoly::exponential(&base, &whole(exponent)?))]
        }
        (Op::PowerSum(poly), [index]) => vec![(on.clone(), ExpPoly::power_sum(poly, &whole(index)?))],
        (Op::Cos(turns) | Op::Sin(turns), [count]) => {
            let phase = ExpPoly::exponential(&Scalar::root_of_unity(turns), &whole(count)?);
            vec![(on.clone(), if matches!(op, Op::Cos(_)) { phase.re() } else { phase.scale(&-Scalar::i()).re() })]
        }
        (Op::Compare(comparisons), _) => {
            let mut regions = vec![on.clone()];
            for (comparison, sides) in comparisons.iter().zip(values.windows(2)) {
                let ways = constraints(*comparison, &signed(&(&sides[0] - &sides[1]))?);
                regions =
                    regions.iter().flat_map(|region| ways.iter().filter_map(|way| region.with(way.clone()))).collect();
            }
            regions.into_iter().map(|region| (region, ExpPoly::one())).collect()
        }
        _ => return None,
    })
}

/// An affine form with the sign of `f`.
fn signed(f: &ExpPoly) -> Option<Affine> {
    f.as_affine().or_else(|| Some(Affine::constant(Rational::from(f.as_constant()?.sign()? as i64))))
}

/// The disjoint ways in which `form` can compare so with zero.
fn constraints(comparison: Comparison, form: &Affine) -> Vec<Constraint> {
    match comparison {
        Comparison::Equal => vec![Constraint::Zero(form.clone())],
        Comparison::NotEqual => Constraint::Zero(form.clone()).negated(),
        Comparison::AtLeast => vec![Constraint::NonNegative(form.clone())],
        Comparison::AtMost => vec![Constraint::NonNegative(-form)],
        Comparison::Less => Constraint::NonNegative(form.clone()).negated(),
        Comparison::Greater => Constraint::NonNegative(-form).negated(),
    }
}

/// `first` where `test` is not negative, and `second` elsewhere.
fn choice(test: &ExpPoly, first: &ExpPoly, second: &ExpPoly, on: &Region) -> Option<Cases> {
    let form = signed(test)?;
    let sides = [(Comparison::AtLeast, first), (Comparison::Less, second)].into_iter();
    let ways =
        sides.flat_map(|(comparison, value)| constraints(comparison, &form).into_iter().map(move |way| (way, value)));
    Some(ways.filter_map(|(way, value)| Some((on.with(way)?, value.clone()))).collect())
}

fn remainders(form: &Affine, modulus: &Rational, on: &Region) -> Option<Cases> {
    let modulus = Some(modulus.abs()).filter(|modulus| !modulus.is_zero())?;
    let (start, stride) = on.stride(form);
    let step = if stride.is_zero() { modulus.clone() } else { stride.gcd(&modulus) };
    let count = (&modulus / &step).to_i64().filter(|&count| count <= CASES as i64)?;
    let classes = (0..count).filter_map(|at| {
        let rest = start.modulo(&step) + &step * Rational::from(at);
        let class = on.with(Constraint::Divisible(form.shifted(&-&rest), modulus.clone()))?;
        Some((class, ExpPoly::constant(Scalar::from(rest))))
    });
    Some(classes.collect())
}
