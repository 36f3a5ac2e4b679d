//! Recognises programs whose answers do not depend on the start state.

use qsym_lattice::Reg;
use qsym_program::{LinearMap, Statement, StatementKind, Test};
use std::collections::BTreeSet;

/// From this dimension on, one forward run is much cheaper than an operator on the loop's registers.
const LARGE: usize = 64;

/// The registers that are initialised by the end of every run, if no register is used before it is initialised.
pub(super) fn initialised(body: &[Statement]) -> Option<BTreeSet<Reg>> {
    let mut fresh = BTreeSet::new();
    follow(body, &mut fresh).then_some(fresh)
}

fn follow(body: &[Statement], fresh: &mut BTreeSet<Reg>) -> bool {
    body.iter().all(|statement| match &statement.kind {
        StatementKind::Init(ket) => {
            fresh.extend(&ket.registers);
            true
        }
        StatementKind::Block { body, .. } => follow(body, fresh),
        _ if !used(statement).is_subset(fresh) => false,
        StatementKind::While(inner) => follow(&inner.body, &mut fresh.clone()),
        _ => {
            let mut ends = Vec::new();
            let all = statement.children().into_iter().all(|branch| {
                let mut end = fresh.clone();
                let sound = follow(branch, &mut end);
                ends.push(end);
                sound
            });
            fresh.extend(ends.into_iter().reduce(|a, b| &a & &b).unwrap_or_default());
            all
        }
    })
}

/// Whether the statement is a loop on finite registers of a large dimension together.
pub(super) fn is_large(statement: &Statement) -> bool {
    let dimension = || {
        let registers: BTreeSet<Reg> = Statement::walk(std::slice::from_ref(statement)).flat_map(used).collect();
        registers.iter().filter_map(|reg| reg.dim()).fold(1, usize::saturating_mul)
    };
    matches!(statement.kind, StatementKind::While(_)) && dimension() >= LARGE
}

/// The registers that the statement itself acts on or measures.
fn used(statement: &Statement) -> BTreeSet<Reg> {
    let tested = |test: &Test| match test {
        Test::Predicate(predicate) => predicate.registers(),
        Test::Operators(operators) => operators.iter().flat_map(LinearMap::registers).collect(),
    };
    match &statement.kind {
        StatementKind::Apply(gate) => gate.map.registers().collect(),
        StatementKind::Branch { test, .. } => tested(test),
        StatementKind::While(inner) => tested(&inner.test),
        StatementKind::Measure { register, .. } => BTreeSet::from([*register]),
        _ => BTreeSet::new(),
    }
}
