//! One round of a loop, written out for a derivation to show. No result rests on it.

use qsym_lattice::{Affine, Reg, Substitution};
use qsym_operator::{Kraus, Operator, Piece};
use qsym_program::{Statement, StatementKind};
use std::collections::BTreeMap;

/// The most ways through a round, and the most values of a register that is measured or initialised.
const MAX_PATHS: usize = 256;
const MAX_VALUES: usize = 16;

/// The part of a Kraus operator that moves the integer registers by `shift`.
pub(crate) struct Move {
    pub shift: Substitution,
    /// What it does to the finite registers, as a function of the integers before the move.
    pub block: Operator,
}

/// The Kraus operators of a round, if it has no inner loop and each of them is `small`.
pub(crate) fn operators(statement: &Statement, small: &dyn Fn(&Operator) -> bool) -> Option<Vec<Operator>> {
    let StatementKind::While(inner) = &statement.kind else { return None };
    follow(&inner.body, vec![Kraus::outcomes(&inner.test).get(1)?.operator().clone()], small)
}

fn follow(body: &[Statement], before: Vec<Operator>, small: &dyn Fn(&Operator) -> bool) -> Option<Vec<Operator>> {
    let ket_bra = |reg: Reg, row: i64, column: i64| {
        Operator::ket_bra(reg, &Affine::constant(row.into()), &Affine::constant(column.into()))
    };
    let values = |reg: &Reg| reg.dim().filter(|dim| *dim <= MAX_VALUES).map(|dim| 0..dim as i64);
    body.iter().try_fold(before, |before, statement| {
        let then = |k: &Operator| {
            let longer = before.iter().map(|earlier| (k * earlier).simplified());
            longer.filter(|operator| !operator.is_zero()).collect::<Vec<_>>()
        };
        let after = match &statement.kind {
            StatementKind::Reward(_) => before,
            StatementKind::Abort => Vec::new(),
            StatementKind::Block { body, .. } => follow(body, before, small)?,
            StatementKind::Apply(gate) => then(Kraus::new(&gate.map, false).operator()),
            StatementKind::Init(ket) => {
                let [reg] = ket.registers[..] else { return None };
                let from = |old: i64| {
                    let terms =
                        ket.amplitudes.iter().map(|(new, a)| Some(ket_bra(reg, new[0].to_i64()?, old).scale(a)));
                    Some(then(&Operator::sum(terms.collect::<Option<Vec<_>>>()?)))
                };
                values(&reg)?.map(from).collect::<Option<Vec<_>>>()?.concat()
            }
            StatementKind::Branch { test, branches } => {
                let paths = Kraus::outcomes(test).into_iter().zip(branches);
                paths.map(|(k, branch)| follow(branch, then(k.operator()), small)).collect::<Option<Vec<_>>>()?.concat()
            }
            StatementKind::Measure { register, cases, otherwise, .. } => {
                let path = |value: i64| {
                    let case = cases.iter().find(|(outcome, _)| outcome.to_i64() == Some(value));
                    follow(case.map_or(otherwise, |(_, body)| body), then(&ket_bra(*register, value, value)), small)
                };
                values(register)?.map(path).collect::<Option<Vec<_>>>()?.concat()
            }
            StatementKind::While(_) => return None,
        };
        (after.len() <= MAX_PATHS && after.iter().all(small)).then_some(after)
    })
}

/// The Kraus operator as a sum of moves with different shifts.
pub(crate) fn moves(kraus: &Operator) -> Vec<Move> {
    // The rows of the adjoint are the states before the round.
    let mut by_shift: BTreeMap<Substitution, Vec<Piece>> = BTreeMap::new();
    for piece in kraus.adjoint().merged().pieces() {
        by_shift.entry(piece.shift.clone()).or_default().push(Piece { shift: Substitution::new(), ..piece.clone() });
    }
    by_shift.into_iter().map(|(shift, rows)| Move { shift, block: Operator::from_pieces(rows).adjoint() }).collect()
}

/// Whether some values of the integer registers are sent to a superposition of others.
pub(crate) fn is_coherent(moves: &[Move]) -> bool {
    let meet = |a: &Move, b: &Move| {
        a.block.pieces().iter().any(|a| b.block.pieces().iter().any(|b| a.region.intersect(&b.region).is_some()))
    };
    moves.iter().enumerate().any(|(at, own)| moves[..at].iter().any(|other| meet(own, other)))
}

/// For each shift, the probability of making it. No Kraus operator may be coherent.
pub(crate) fn probabilities(moves: &[&Move]) -> Vec<(Substitution, Operator)> {
    let mut by_shift: BTreeMap<&Substitution, Vec<Operator>> = BTreeMap::new();
    for Move { shift, block } in moves {
        by_shift.entry(shift).or_default().push(&block.adjoint() * block);
    }
    by_shift.into_iter().map(|(shift, parts)| (shift.clone(), Operator::sum(parts).simplified())).collect()
}
