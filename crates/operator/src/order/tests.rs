//! Operators whose spectra are known, and random sums of squares.

use super::*;
use crate::{Block, Coefficient, Piece};
use fastrand::Rng;
use qsym_algebra::{Matrix, Rational};
use qsym_lattice::{Affine, Constraint, ExpPoly, Kind, Reg, Region};

pub const N: Reg = Reg { id: 0, kind: Kind::Nat };
pub const Z: Reg = Reg { id: 1, kind: Kind::Int };
pub const C: Reg = Reg { id: 2, kind: Kind::Finite(2) };

pub fn int(value: i64) -> ExpPoly {
    ExpPoly::constant(value.into())
}

pub fn var(reg: Reg) -> ExpPoly {
    ExpPoly::var(reg)
}

pub fn function(f: ExpPoly) -> Operator {
    Operator::diagonal(&Region::all(), &f)
}

pub fn number(numerator: i64, denominator: i64) -> Operator {
    Operator::scalar(Scalar::ratio(numerator, denominator))
}

pub fn from(reg: Reg, least: i64) -> Region {
    Region::new([Constraint::NonNegative(Affine::var(reg).shifted(&(-least).into()))]).unwrap()
}

pub fn at(reg: Reg, value: i64) -> Operator {
    Operator::diagonal(&Region::at(&[(reg, value.into())].into()).unwrap(), &int(1))
}

pub fn on(reg: Reg, rows: [[i64; 2]; 2]) -> Operator {
    Block::from_matrix(&[reg], Matrix::from_rows(rows.map(|row| row.map(Scalar::from).to_vec()).to_vec())).into()
}

/// ∑ |n⟩⟨n + by|, for `by` ≥ 0.
pub fn lower(reg: Reg, by: i64) -> Operator {
    let shift = [(reg, Affine::constant(by.into()))].into();
    Operator::from_pieces(Piece::new(shift, Region::all(), Coefficient::from(Block::identity())))
}

pub fn hermitian(operator: Operator) -> Operator {
    &operator.adjoint() + &operator
}

pub fn square(operator: &Operator) -> Operator {
    &operator.adjoint() * operator
}

/// The runtime of the one-sided Hadamard walk, on n ≥ 0.
pub fn walk() -> Operator {
    let inside = |f: ExpPoly, rows| &Operator::diagonal(&from(N, 1), &f) * &on(C, rows);
    let band = &inside(int(3) * var(N), [[0, -1], [0, 1]]) * &lower(N, 1);
    let diagonal = [inside(var(N), [[6, -3], [-3, 12]]), inside(int(-6), [[0, 0], [0, 1]]), Operator::identity()];
    &Operator::sum(diagonal) + &hermitian(band)
}

#[track_caller]
fn proved(operator: Operator) {
    let verdict = positive(&operator);
    assert!(verdict.is_proved(), "{verdict:?}");
}

#[track_caller]
fn refuted(operator: Operator) -> Ket {
    match positive(&operator) {
        Verdict::Refuted(ket) if operator.form(&ket).sign() == Some(std::cmp::Ordering::Less) => ket,
        other => panic!("{other:?}"),
    }
}

#[test]
fn infinite_parts_hide_all_but_their_kernel() {
    let minus = on(C, [[1, -1], [-1, 1]]);
    let infinite = Expectation::infinity(minus.clone());
    assert!(compare(&minus.scale(&5.into()).into(), &infinite).is_proved());
    let Verdict::Refuted(ket) = compare(&on(C, [[0, 0], [0, 5]]).into(), &infinite) else { panic!() };
    assert_eq!(ket.amplitudes, [0, 1].map(|c| (vec![Rational::from(c)], Scalar::one())));
    let both = Expectation::infinity(&on(C, [[1, 0], [0, 0]]) + &on(C, [[1, 1], [1, 1]]));
    assert!(compare(&Expectation::infinity(Operator::identity()), &both).is_proved());
    assert!(matches!(compare(&both, &infinite), Verdict::Refuted(_)));
}

#[test]
fn blocks_of_functions() {
    let diagonal = &(&function(var(N).pow(2)) * &on(C, [[1, 0], [0, 0]])) + &on(C, [[0, 0], [0, 1]]);
    let flip = on(C, [[0, 1], [1, 0]]);
    proved(&diagonal - &(&function(var(N)) * &flip));
    refuted(&diagonal - &(&(&function(var(N)) + &number(1, 1000)) * &flip));
    let wedge = from(N, 1).with(Constraint::NonNegative(Affine::var(Z) - Affine::var(N))).unwrap();
    let share = Operator::quotient(&wedge, &var(N), &var(Z));
    proved(&Operator::identity() - &(&share * &flip));
    refuted(&number(999, 1000) - &(&share * &flip));
}

#[test]
fn bands_with_constant_entries() {
    for reg in [N, Z] {
        let hop = hermitian(lower(reg, 1));
        proved(&number(2, 1) - &hop);
        assert!(refuted(&number(199, 100) - &hop).amplitudes.len() <= 32);
        proved(square(&(&number(2, 1) - &hop)));
        proved(square(&(&Operator::identity() - &lower(reg, 1).scale(&2.into()))));
    }
    // 2·cos t + 2·cos 2t is least at cos t = −1/4, where it is −9/4.
    let two_bands = hermitian(&lower(Z, 1) + &lower(Z, 2));
    proved(&number(226, 100) + &two_bands);
    refuted(&number(224, 100) + &two_bands);
    // A well of depth 1 binds a state at −√5.
    let well = &hermitian(lower(Z, 1)) - &at(Z, 1_000_000_000_000);
    proved(&number(2237, 1000) + &well);
    refuted(&number(2236, 1000) + &well);
    proved(&number(4, 1) - &hermitian(&lower(N, 1) + &lower(Z, 1)));
}

#[test]
fn bands_with_growing_entries() {
    proved(walk());
    proved(&walk() - &function(var(N)));
    refuted(&walk() - &function(int(6) * var(N)));
    let difference = &Operator::identity() - &lower(N, 1);
    proved(&(&difference.adjoint() * &function(var(N).pow(2) + int(3))) * &difference);
    refuted(&number(1_000_000_000, 1) - &hermitian(&function(var(N)) * &lower(N, 1)));
}

#[test]
fn tight_bands_with_irrational_entries() {
    let root = |n: i64| Operator::scalar(Scalar::from(n).sqrt().unwrap());
    // X and Z anticommute, so the square of Hop·X + Z is Hop² + 1.
    proved(&root(5) - &(&(&hermitian(lower(Z, 1)) * &on(C, [[0, 1], [1, 0]])) + &on(C, [[1, 0], [0, -1]])));
    // The paper's invariant, which lies above the runtime it bounds.
    let shape = &Operator::diagonal(&from(N, 1), &int(1)) * &(&function(int(2) * var(N)) - &on(C, [[0, 0], [0, 1]]));
    let invariant = |factor: Operator| &Operator::identity() + &(&factor * &shape);
    proved(&invariant(&number(6, 1) + &root(18)) - &walk());
    refuted(&invariant(number(102, 10)) - &walk());
}

#[test]
fn kernels_that_change_with_the_index() {
    let vanishing = function((var(N) - int(1000)).pow(2));
    assert!(support(&vanishing).unwrap().equals(&(&Operator::identity() - &at(N, 1000))));
    let turning = square(&(&on(C, [[1, 0], [0, 0]]) + &(&function(var(N)) * &on(C, [[0, 1], [0, 0]]))));
    let normalised = &Operator::quotient(&Region::all(), &int(1), &(var(N).pow(2) + int(1))) * &turning;
    assert!(support(&turning).unwrap().equals(&normalised));
    let odd = Region::new([Constraint::Divisible(Affine::var(N).shifted(&1.into()), 2.into())]).unwrap();
    let pairs = square(&(&Operator::identity() + &lower(N, 1)).restricted(&odd));
    assert!(support(&pairs).unwrap().equals(&pairs.scale(&Scalar::ratio(1, 2))));
    assert!(support(&walk()).unwrap().equals(&Operator::identity()));
}

#[test]
fn a_kernel_of_infinite_support_is_not_missed() {
    // It annihilates ∑ 2⁻ⁿ|n⟩, and no state of finite support.
    let operator = square(&(&Operator::identity() - &lower(N, 1).scale(&2.into())));
    assert!(support(&operator).is_none());
    assert!(!compare(&Expectation::identity(), &Expectation::infinity(operator)).is_proved());
}

#[test]
fn many_registers_are_not_multiplied_out() {
    let qubits = || (0..200).map(|id| Reg { id, kind: Kind::Finite(2) });
    let count = Operator::sum(qubits().map(|reg| on(reg, [[0, 0], [0, 1]])));
    proved(&number(200, 1) - &count);
    refuted(&number(199, 1) - &count);
    let string = qubits().fold(Operator::identity(), |product, reg| &product * &on(reg, [[0, 1], [1, 0]]));
    proved(&Operator::identity() - &string);
    refuted(&number(1, 2) - &string);
    let zeros = qubits().fold(Operator::identity(), |product, reg| &product * &on(reg, [[1, 0], [0, 0]]));
    assert!(support(&count).unwrap().equals(&(&Operator::identity() - &zeros)));
}

fn random_operator(rng: &mut Rng, is_banded: bool) -> Operator {
    let term = |rng: &mut Rng| {
        let weight =
            [int(1), var(N) - int(rng.i64(0..5)), var(N).pow(2)][rng.usize(..if is_banded { 2 } else { 3 })].clone();
        let block = on(C, [[rng.i64(-2..=2), rng.i64(-2..=2)], [rng.i64(-2..=2), rng.i64(-1..=1)]]);
        let shift = lower(N, if is_banded { rng.i64(0..=1) } else { 0 });
        &(&Operator::diagonal(&from(N, rng.i64(0..3)), &weight) * &block) * &shift
    };
    &term(rng) + &term(rng)
}

#[test]
fn sums_of_squares_are_never_refuted_and_a_far_dent_is_never_proved() {
    let mut rng = Rng::with_seed(7);
    for round in 0..30 {
        let is_banded = round % 5 == 1;
        let sum = Operator::sum((0..rng.usize(1..=2)).map(|_| square(&random_operator(&mut rng, is_banded))));
        match positive(&sum) {
            Verdict::Proved(_) => {}
            verdict => assert!(is_banded && matches!(verdict, Verdict::Unknown(_)), "{verdict:?} for {sum:?}"),
        }
        let far = rng.i64(1000..1_000_000_000);
        let state = [(N, far.into())].into();
        refuted(&sum - &at(N, far).scale(&(sum.entry(&state, &state) + Scalar::ratio(1, 1000))));
    }
}

#[test]
fn verdicts_agree_with_a_window() {
    let mut rng = Rng::with_seed(8);
    let states: Vec<_> = (0..20).map(|index| [(N, (index / 2).into()), (C, (index % 2).into())].into()).collect();
    let mut proofs = 0;
    for _ in 0..40 {
        let operator = &hermitian(random_operator(&mut rng, true)) + &function(int(rng.i64(2..12)) * (var(N) + int(2)));
        let rows = states.iter().map(|row| states.iter().map(|column| operator.entry(row, column)).collect());
        let is_positive =
            matches!(Matrix::from_rows(rows.collect()).definiteness(), qsym_algebra::Definiteness::Positive);
        match positive(&operator) {
            Verdict::Proved(_) => {
                assert!(is_positive, "{operator:?}");
                proofs += 1;
            }
            Verdict::Refuted(ket) => assert!(is_negative(&operator.form(&ket))),
            Verdict::Unknown(why) => panic!("{why}: {operator:?}"),
        }
    }
    assert!((10..40).contains(&proofs), "{proofs} proofs");
}
