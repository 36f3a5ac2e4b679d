//! Classical computation as free statements.
//!
//! A value at run time is a formula in registers: a [`Bit`] or an [`Integer`]. What no formula expresses is computed
//! into a fresh register by statements appended to the [`Code`]. Constants fold, and emit nothing.

mod bit;
mod integer;

pub use bit::Bit;
pub use integer::{Integer, Width, power_of_two};

use qsym_algebra::{Rational, Scalar};
use qsym_lattice::{Kind, Reg};
use qsym_program::{Ket, Location, Loop, Statement, StatementKind, Test};
use std::sync::Arc;

pub const TWO_VALUED: Kind = Kind::Finite(2);

#[derive(Default)]
pub struct Code {
    /// The sequence being written.
    pub statements: Vec<Statement>,
    /// Where new statements stand.
    pub location: Location,
    /// How many statements and registers there are so far, at any depth.
    pub size: usize,
    registers: u32,
}

impl Code {
    pub fn fresh(&mut self, kind: Kind) -> Reg {
        self.size += 1;
        self.registers += 1;
        Reg { id: self.registers - 1, kind }
    }

    pub fn push(&mut self, statement: Statement) {
        self.size += 1;
        self.statements.push(statement);
    }

    pub fn paid(&mut self, kind: StatementKind) {
        self.push(Statement::new(kind, self.location.clone()));
    }

    pub fn free(&mut self, kind: StatementKind) {
        self.push(Statement { free: true, ..Statement::new(kind, self.location.clone()) });
    }

    /// The statements that `write` emits, kept apart.
    pub fn apart(&mut self, write: impl FnOnce(&mut Self)) -> Vec<Statement> {
        let outer = std::mem::take(&mut self.statements);
        write(self);
        std::mem::replace(&mut self.statements, outer)
    }

    pub fn set(&mut self, reg: Reg, value: impl Into<Rational>) {
        let amplitudes = vec![(vec![value.into()], Scalar::one())];
        self.free(StatementKind::Init(Ket { registers: vec![reg], amplitudes }));
    }

    pub fn branch(&mut self, condition: &Bit, then: Vec<Statement>, otherwise: Vec<Statement>) {
        match condition.as_constant() {
            Some(holds) => self.statements.extend(if holds { then } else { otherwise }),
            None if then.is_empty() && otherwise.is_empty() => {}
            None => self.free(StatementKind::Branch { test: test(condition), branches: vec![otherwise, then] }),
        }
    }

    pub fn when(&mut self, condition: &Bit, write: impl FnOnce(&mut Self)) {
        let then = self.apart(write);
        self.branch(condition, then, Vec::new());
    }

    pub fn repeat(&mut self, condition: &Bit, body: Vec<Statement>) {
        self.free(StatementKind::While(Arc::new(Loop { test: test(condition), body })));
    }

    /// One measurement, which is paid for. Recording the outcome is not.
    pub fn measure(&mut self, qubit: Reg, bit: Reg) {
        let cases = [0, 1].map(|outcome| (Rational::from(outcome), self.apart(|code| code.set(bit, outcome))));
        self.paid(StatementKind::Measure {
            register: qubit,
            outcome: None,
            cases: cases.into(),
            otherwise: Vec::new(),
        });
    }
}

fn test(condition: &Bit) -> Arc<Test> {
    Arc::new(Test::Predicate(condition.predicate()))
}
