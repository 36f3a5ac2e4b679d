//! Results as expressions that read back to them in the program's scope.

use crate::arrange::{self, Arranger};
use crate::express::Express;
use crate::names::Names;
use crate::term::{Term, shortest};
use qsym_algebra::conditions::quietly;
use qsym_algebra::{Scalar, Written};
use qsym_lattice::{ExpPoly, Region};
use qsym_operator::{Expectation, Operator};
use qsym_program::{Ket, Program};
use qsym_syntax::Expr;
use std::collections::BTreeSet;

#[derive(Clone, Debug)]
pub struct Writer {
    names: Names,
}

impl Writer {
    /// `shadowed` holds the declared names that output must avoid, other than the registers and parameters.
    pub fn new(program: &Program, shadowed: BTreeSet<String>) -> Self {
        Self { names: Names::new(program, shadowed) }
    }

    fn express(&self) -> Express<'_> {
        Express::new(&self.names)
    }

    fn term(&self, expectation: &Expectation) -> Term {
        let mut terms = quietly(|| Arranger::new(&self.names).expectation(expectation));
        shortest(terms.remove(0), terms)
    }

    pub fn expectation(&self, expectation: &Expectation) -> Expr {
        self.express().term(&self.term(expectation))
    }

    pub fn operator(&self, operator: &Operator) -> Expr {
        self.expectation(&operator.clone().into())
    }

    /// The condition that a projector tests, if it is found to be diagonal in the computational basis.
    pub fn predicate(&self, projector: &Operator) -> Option<Expr> {
        quietly(|| arrange::support(projector)).map(|term| self.express().term(&term))
    }

    /// The predicate that holds on the union.
    pub fn regions(&self, regions: &[Region]) -> Expr {
        self.express().term(&arrange::union(regions))
    }

    pub fn function(&self, function: &ExpPoly) -> Expr {
        self.express().term(&quietly(|| arrange::function(function, &Region::all())))
    }

    pub fn scalar(&self, value: &Scalar) -> Expr {
        self.express().scalar(value)
    }

    pub fn written(&self, number: &Written) -> Expr {
        self.express().written(number)
    }

    /// With the registers in the ket's order.
    pub fn ket(&self, ket: &Ket) -> Expr {
        self.express().ket(&ket.amplitudes)
    }
}
