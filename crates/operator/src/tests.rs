//! The algebra of normal forms against entry-by-entry arithmetic, on seeded random operators.

use crate::{Block, Coefficient, Operator, Piece, coordinates};
use qsym_algebra::{Matrix, Rational, Scalar, Span};
use qsym_lattice::{Affine, Constraint, ExpPoly, Kind, Point, Reg, Region, Substitution};
use qsym_program::{Ket, gates};

const Q: Reg = Reg { id: 0, kind: Kind::Int };
const C: Reg = Reg { id: 1, kind: Kind::Finite(2) };
const N: Reg = Reg { id: 2, kind: Kind::Nat };

struct Random(u64);

impl Random {
    fn between(&mut self, least: i64, greatest: i64) -> i64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        least + ((self.0 >> 33) % (greatest - least + 1) as u64) as i64
    }

    fn piece(&mut self, reg: Reg) -> Option<Piece> {
        let x = Affine::var(reg);
        let column = x.scale(&[1, 1, 1, 2][self.between(0, 3) as usize].into()).shifted(&self.between(-1, 1).into());
        let condition = match self.between(0, 3) {
            0 => Constraint::NonNegative(x.shifted(&self.between(-2, 2).into())),
            1 => Constraint::NonNegative((-&x).shifted(&self.between(0, 3).into())),
            2 => Constraint::Zero(x.shifted(&self.between(-2, 0).into())),
            _ => Constraint::Divisible(x.shifted(&self.between(0, 1).into()), 2.into()),
        };
        let region = Region::new(reg.admits(&column).into_iter().chain([condition]))?;
        let function = ExpPoly::from(&x).pow(self.between(0, 2) as u32);
        let entries: Vec<_> = (0..4)
            .map(|at| {
                (at / 2, at % 2, Scalar::from(self.between(-1, 1)) + Scalar::i() * Scalar::from(self.between(0, 1)))
            })
            .collect();
        let block = Block::from_matrix(&[C], Matrix::from_entries(2, entries));
        Piece::new(Substitution::from([(reg, &column - &x)]), region, Coefficient::from(&function).times(&block.into()))
    }

    fn operator(&mut self, reg: Reg) -> Operator {
        Operator::from_pieces((0..3).filter_map(|_| self.piece(reg)).collect::<Vec<_>>())
    }
}

fn window(reg: Reg, radius: i64) -> Vec<Point> {
    let least = if reg == N { 0 } else { -radius };
    (least..=radius).flat_map(|n| (0..2).map(move |c| Point::from([(reg, n.into()), (C, c.into())]))).collect()
}

/// Runs `holds` on two random operators and each pair of basis states near the origin.
fn for_all(holds: impl Fn(Reg, &Operator, &Operator) -> Box<dyn Fn(&Point, &Point) -> bool>) {
    for seed in 0..24 {
        let (mut random, reg) = (Random(seed), if seed % 2 == 0 { Q } else { N });
        let check = holds(reg, &random.operator(reg), &random.operator(reg));
        let states = window(reg, 3);
        assert!(states.iter().all(|row| states.iter().all(|column| check(row, column))), "seed {seed}");
    }
}

#[test]
fn products_multiply_entries() {
    for_all(|reg, a, b| {
        let (product, a, b, middle) = (a * b, a.clone(), b.clone(), window(reg, 7));
        Box::new(move |r, c| product.entry(r, c) == middle.iter().map(|m| a.entry(r, m) * b.entry(m, c)).sum())
    });
}

#[test]
fn adjoints_conjugate_and_transpose() {
    for_all(|_, a, _| {
        let (adjoint, a) = (a.adjoint(), a.clone());
        Box::new(move |r, c| adjoint.entry(r, c) == a.entry(c, r).conj())
    });
}

#[test]
fn merging_regions_keeps_every_entry() {
    for_all(|_, a, b| {
        let sum = a + &b.adjoint();
        let merged = sum.merged();
        assert!(merged.equals(&sum));
        Box::new(move |r, c| merged.entry(r, c) == sum.entry(r, c))
    });
}

#[test]
fn dephasing_keeps_the_entries_with_equal_values() {
    for_all(|reg, a, _| {
        let (dephased, a) = (a.dephased(reg), a.clone());
        Box::new(move |r, c| dephased.entry(r, c) == if r[&reg] == c[&reg] { a.entry(r, c) } else { Scalar::zero() })
    });
}

#[test]
fn contracting_every_register_gives_the_quadratic_form() {
    let basis = |q: i64, c: i64| vec![Rational::from(q), c.into()];
    let amplitudes = vec![(basis(1, 0), Scalar::one()), (basis(2, 1), Scalar::i()), (basis(1, 1), Scalar::from(3))];
    let ket = Ket { registers: vec![Q, C], amplitudes };
    for seed in 0..24 {
        let a = Random(seed).operator(Q);
        assert_eq!(a.contracted(&ket).as_scalar(), Some(a.form(&ket)));
    }
}

#[test]
fn coordinates_find_a_relation_across_different_cells() {
    for seed in 0..24 {
        let mut random = Random(seed);
        let (a, b) = (random.operator(Q), random.operator(Q));
        let sum = (&a.scale(&Scalar::from(3)) - &b).merged();
        let mut span = Span::new();
        let relations: Vec<_> = coordinates(&[&a, &b, &sum], &[C]).into_iter().map(|v| span.insert(v)).collect();
        assert_eq!(relations, [None, None, Some(vec![(0, Scalar::from(3)), (1, Scalar::from(-1))])]);
    }
}

#[test]
fn a_pauli_string_on_many_qubits_stays_one_product() {
    let qubits: Vec<Reg> = (0..200).map(|id| Reg { id, kind: Kind::Finite(2) }).collect();
    let gate = |name: &str, on: &[Reg]| Block::from_matrix(on, gates::gate(name).unwrap());
    let mut spread = gate("X", &qubits[..1]);
    for pair in qubits.windows(2) {
        spread = spread.between(&gate("CX", pair), &gate("CX", pair), true);
    }
    let everywhere = qubits.iter().fold(Block::identity(), |string, &qubit| string.times(&gate("X", &[qubit])));
    assert_eq!(spread.products().len(), 1);
    assert!(Block::sum([spread.clone(), everywhere.scale(&Scalar::from(-1))]).is_zero());
    assert!(!Block::sum([spread, everywhere.times(&gate("Z", &qubits[7..8]))]).is_zero());
}

#[test]
fn a_projector_stays_two_strings_under_clifford_gates() {
    let qubits: Vec<Reg> = (0..40).map(|id| Reg { id, kind: Kind::Finite(2) }).collect();
    let gate = |name: &str, on: &[Reg]| {
        crate::Kraus::new(&qsym_program::LinearMap::from_matrix(on.to_vec(), gates::gate(name).unwrap().into()), true)
    };
    let layer = |pair: &[Reg]| [gate("H", &pair[..1]), gate("CX", pair), gate("H", &pair[1..]), gate("S", &pair[..1])];
    let circuit: Vec<crate::Kraus> = qubits.windows(2).flat_map(layer).collect();
    let start = Operator::ket_bra(qubits[0], &Affine::default(), &Affine::default());
    let spread = circuit.iter().fold(start.clone(), |x, kraus| kraus.conjugate(&x));
    assert_eq!(spread.as_block().unwrap().products().len(), 2);
    assert!(spread.finite_registers().len() > 20);
    let inverse = |kraus: &crate::Kraus| crate::Kraus::new(&kraus.operator().adjoint_map(), true);
    let undone = circuit.iter().rev().fold(spread, |x, kraus| inverse(kraus).conjugate(&x));
    assert!(undone.equals(&start));
}
