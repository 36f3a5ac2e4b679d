//! Results as expressions that read back to them in the program's scope.

use crate::arrange::{self, Arranger, is_small};
use crate::express::Express;
use crate::graph::{Limits, Saturation};
use crate::names::Names;
use crate::rules::{Rules, Use};
use crate::term::Term;
use crate::value::Value;
use qsym_algebra::conditions::quietly;
use qsym_algebra::{Scalar, Written, limit};
use qsym_lattice::{ExpPoly, Region};
use qsym_operator::{Expectation, Operator};
use qsym_program::{Ket, Program};
use qsym_syntax::Expr;
use std::collections::BTreeSet;

const LIMITS: Limits = Limits { nodes: 120, rounds: 6 };
/// The most arrangements that the e-graph starts from, and the most nodes of one.
const SEEDS: usize = 3;
const NODES: usize = 80;

#[derive(Clone, Debug)]
pub struct Writer {
    pub(crate) names: Names,
    pub(crate) rules: Rules,
}

impl Writer {
    /// `shadowed` holds the declared names that output must avoid, other than the registers and parameters.
    pub fn new(program: &Program, shadowed: BTreeSet<String>) -> Self {
        Self { names: Names::new(program, shadowed), rules: Rules::default() }
    }

    pub fn with_rules(self, rules: Rules) -> Self {
        Self { rules, ..self }
    }

    pub(crate) fn express(&self) -> Express<'_> {
        Express::new(&self.names)
    }

    /// What is inverted on the way to a shorter term says nothing about where a result holds.
    pub(crate) fn term(&self, expectation: &Expectation) -> Term {
        quietly(|| {
            let mut terms = Arranger::new(&self.names).expectation(expectation);
            let is_cheap = is_small(&expectation.finite) && is_small(&expectation.infinite);
            let extracted = is_cheap.then(|| limit::attempt(|| self.extracted(&terms, expectation)));
            extracted.flatten().flatten().unwrap_or_else(|| terms.swap_remove(0)).in_reading_order()
        })
    }

    /// The shortest term of the e-graph that the best arrangements start, if it is found to have the right value.
    fn extracted(&self, arrangements: &[Term], expectation: &Expectation) -> Option<Term> {
        let first = &arrangements[0];
        if first.args().is_empty() && !self.rules.has_own() {
            return None;
        }
        let is_promising = |term: &&Term| term.walk().count() <= NODES && term.length() <= 2 * first.length();
        let mut seeds = arrangements.iter().take_while(is_promising).take(SEEDS);
        let mut graph = Saturation::new(seeds.next()?, &self.names, self.rules.used(&[Use::Output]), LIMITS, false);
        seeds.for_each(|seed| graph.offer(seed));
        graph.saturate();
        let shortest = graph.shortest(&|_| 0);
        let is_gain = self.rules.has_own() || shortest.length() < first.length();
        (is_gain && Value::of_term(&shortest, &|_| None)?.equals(&expectation.clone().into())).then_some(shortest)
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
