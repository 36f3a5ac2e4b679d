//! Values, bounds and limits that are known in closed form.

use super::*;
use crate::order::{compare, tests::*};
use crate::{Expectation, Operator};
use qsym_algebra::Scalar;
use qsym_algebra::value::Value;
use qsym_lattice::{Affine, Constraint, ExpPoly, Kind, Reg, Region};

const K: Reg = Reg { id: Reg::SCRATCH, kind: Kind::Nat };

fn halves(reg: Reg) -> ExpPoly {
    ExpPoly::exponential(&Scalar::ratio(1, 2), &Affine::var(reg))
}

/// ∑ over k ≥ 1 of the weight times |k, c⟩, or times |k, c⟩⟨k, c|.
fn summand(numerator: ExpPoly, denominator: ExpPoly, c: i64, is_mixed: bool) -> Summand {
    let ket = vec![Affine::var(K), Affine::constant(c.into())];
    Summand { indices: vec![K], region: from(K, 1), numerator, denominator, bra: is_mixed.then(|| ket.clone()), ket }
}

fn state<const COUNT: usize>(summands: [Summand; COUNT]) -> Result<State, StateError> {
    State::new(vec![N, C], summands.to_vec())
}

fn exactly(numerator: i64, denominator: i64) -> Value {
    Value::Exact(Scalar::ratio(numerator, denominator))
}

#[test]
fn geometric_superpositions_have_exact_values() {
    let geometric = state([summand(halves(K), int(1), 0, false)]).unwrap();
    // The probabilities are 3·4⁻ⁿ, with mean 4/3; each neighbour has half the amplitude.
    assert_eq!(geometric.value(&function(int(6) * var(N) + int(2)).into()), exactly(10, 1));
    assert_eq!(geometric.value(&hermitian(lower(N, 1)).into()), exactly(1, 1));
    assert_eq!(geometric.value(&Expectation::infinity(at(N, 0))), exactly(0, 1));
    assert_eq!(geometric.value(&Expectation::infinity(at(N, 90))), Value::Infinite);
}

#[test]
fn heavy_tails_diverge_or_are_enclosed() {
    let heavy = state([summand(int(1), var(K).pow(2), 0, true)]).unwrap();
    assert_eq!(heavy.value(&walk().into()), Value::Infinite);
    assert_eq!(heavy.value(&Operator::diagonal(&from(N, 1), &int(3)).into()), exactly(3, 1));
    let Value::Between { lower, upper, .. } = heavy.value(&at(N, 1).into()) else { panic!() };
    let expected = 6.0 / std::f64::consts::PI.powi(2);
    assert!(lower <= upper && (lower - expected).abs() < 1e-13 && (upper - expected).abs() < 1e-13);
}

#[test]
fn interference_is_taken_before_divergence() {
    let plus = state([0, 1].map(|c| summand(int(1), var(K), c, false))).unwrap();
    assert_eq!(plus.value(&(&function(var(N)) * &on(C, [[1, -1], [-1, 1]])).into()), exactly(0, 1));
    assert_eq!(plus.value(&walk().into()), Value::Infinite);
    // The diagonal diverges, yet ∑ n·(1/n − 1/(n + 1))² is finite.
    let difference = &Operator::identity() - &lower(N, 1);
    let energy = &(&difference.adjoint() * &function(var(N))) * &difference;
    assert!(matches!(plus.value(&energy.into()), Value::Between { .. }));
}

#[test]
fn bad_states_are_errors() {
    let error = |summand| state([summand]).unwrap_err();
    assert_eq!(error(summand(int(1), var(K), 0, true)), StateError::NotNormalisable);
    assert_eq!(error(summand(int(1), (var(K) - int(500)).pow(2), 0, true)), StateError::DividesByZero);
    assert_eq!(error(summand(halves(K) * (int(90) - var(K)), int(1), 0, true)), StateError::NotPositive);
    assert_eq!(error(summand(halves(K), int(1), 2, false)), StateError::OutOfRange);
    assert_eq!(state([1, -1].map(|sign| summand(int(sign), var(K), 0, false))).unwrap_err(), StateError::Zero);
}

#[test]
fn a_finite_density_matrix_is_a_mixture_of_kets() {
    let entry = |row: i64, column: i64, value: i64| {
        let values = |n: i64| vec![Affine::constant(n.into()), Affine::default()];
        let (ket, bra) = (values(row), Some(values(column)));
        Summand { indices: vec![], region: Region::all(), numerator: int(value), denominator: int(1), ket, bra }
    };
    let density = |coupling| state([entry(3, 3, 2), entry(4, 4, 1), entry(3, 4, coupling), entry(4, 3, coupling)]);
    let observable = &function(var(N)) + &hermitian(lower(N, 1));
    assert_eq!(density(1).unwrap().value(&observable.into()), exactly(2 * 3 + 4 + 2, 3));
    assert_eq!(density(2).unwrap_err(), StateError::NotPositive);
}

#[test]
fn boundedness_is_that_of_the_entries() {
    let wedge = from(N, 1).with(Constraint::NonNegative(Affine::var(Z) - Affine::var(N))).unwrap();
    let verdict = |operator: Operator| boundedness(&operator.into());
    assert_eq!(verdict(walk()), Boundedness::Unbounded);
    assert_eq!(verdict(function(var(N).pow(5) * halves(N))), Boundedness::Bounded);
    assert_eq!(verdict(function(halves(Z))), Boundedness::Unbounded);
    assert_eq!(verdict(&function(var(N)) - &Operator::diagonal(&from(N, 1_000_000), &var(N))), Boundedness::Bounded);
    assert_eq!(verdict(Operator::quotient(&wedge, &var(N), &var(Z))), Boundedness::Bounded);
    assert_eq!(verdict(Operator::quotient(&wedge, &var(Z), &var(N))), Boundedness::Unbounded);
    assert_eq!(verdict(Operator::diagonal(&wedge, &(var(N) * (var(Z) - var(N))))), Boundedness::Unbounded);
    assert_eq!(boundedness(&Expectation::infinity(at(N, 7))), Boundedness::Unbounded);
}

#[test]
fn limits_may_be_infinite() {
    let is_limit = |family: Operator, expected: Expectation| {
        let found = limit(&family.into(), K).unwrap();
        compare(&found, &expected).is_proved() && compare(&expected, &found).is_proved()
    };
    let reached = Region::new([Constraint::NonNegative(Affine::var(K) - Affine::var(N))]).unwrap();
    let least = &Operator::diagonal(&reached, &(var(N) - var(K))) + &function(var(K));
    assert!(is_limit(least, function(var(N)).into()));
    assert!(is_limit(function(int(1) - halves(K) * var(N)), Expectation::identity()));
    assert!(is_limit(Operator::quotient(&reached, &(var(K) - var(N)), &(var(K) + int(1))), Expectation::identity()));
    let parabola = Operator::diagonal(&reached, &(var(N) * (var(K) - var(N)) + int(1)));
    assert!(is_limit(parabola, Expectation { finite: at(N, 0), infinite: Operator::diagonal(&from(N, 1), &int(1)) }));
    assert!(limit(&function(-var(K)).into(), K).is_err());
}

#[test]
fn far_values_are_enclosed() {
    let far = 1_000_000_000_000;
    let ket =
        qsym_program::Ket { registers: vec![N, Z], amplitudes: vec![(vec![far.into(), (far + 2).into()], 3.into())] };
    let bounds = |operator: Operator| match State::from_ket(&ket).value(&operator.into()) {
        Value::Between { lower, upper, .. } => (lower, upper),
        other => panic!("{other:?}"),
    };
    let (lower, upper) = bounds(function(var(N) + halves(N)));
    assert!(lower <= 1e12 && 1e12 < upper && upper - lower < 1e-3);
    let (lower, upper) = bounds(Operator::quotient(&Region::all(), &halves(Z), &(halves(N) + halves(Z))));
    assert!(lower <= 0.2 && 0.2 <= upper && upper - lower < 1e-15);
    assert_eq!(bounds(Operator::quotient(&Region::all(), &int(1), &halves(N))), (f64::MAX, f64::INFINITY));
}
