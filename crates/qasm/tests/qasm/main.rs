//! Lowered programs, held against values from mathematics and from Qiskit.

mod angles;
mod classical;
mod control;
mod corpus;
mod errors;
mod gates;
mod promotion;

use qsym_algebra::Scalar;
use qsym_forward::{Analysis, Observable, Query, Value};
use qsym_lattice::Reg;
use qsym_program::{CostModel, Ket};
use qsym_qasm::{Circuit, Options};
use qsym_syntax::Source;

fn lower_with(text: &str, options: &Options) -> Circuit {
    qsym_qasm::lower(&Source::new("test.qasm", text), options)
        .unwrap_or_else(|errors| panic!("line {}: {}\n{text}", errors[0].line(), errors[0]))
}

/// With the standard gates.
fn lower(text: &str) -> Circuit {
    lower_with(&format!("include \"stdgates.inc\"; {text}"), &Options::default())
}

fn warnings(text: &str) -> Vec<&'static str> {
    lower(text).warnings.iter().map(|warning| warning.code).collect()
}

fn analyse<'a>(circuit: &'a Circuit, kept: &[Reg]) -> Analysis<'a> {
    Analysis::new(&circuit.program.body, &[(Scalar::one(), Ket::zero(Vec::new()))], kept)
}

fn exact(value: Value) -> Scalar {
    let Value::Exact(value) = value else { panic!("not exact: {value:?}") };
    value
}

fn cost(circuit: &Circuit, cost: CostModel) -> Scalar {
    exact(analyse(circuit, &[]).value(&Query::cost(cost)))
}

fn steps(circuit: &Circuit) -> Scalar {
    cost(circuit, CostModel::steps())
}

fn rounds(circuit: &Circuit) -> Scalar {
    cost(circuit, CostModel { iteration: Scalar::one(), ..CostModel::default() })
}

fn uses(circuit: &Circuit, gates: &[&str]) -> Scalar {
    let named = gates.iter().map(|gate| ((*gate).into(), Scalar::one())).collect();
    cost(circuit, CostModel { named, ..CostModel::default() })
}

fn terminates(circuit: &Circuit) -> Scalar {
    exact(analyse(circuit, &[]).value(&Query::terminates()))
}

/// The expected final value of a register.
fn mean(circuit: &Circuit, name: &str) -> Scalar {
    let reg = circuit.program.registers.iter().find(|register| register.name == name).expect(name).reg;
    let post = Observable::diagonal(vec![reg], |point| point[&reg].clone().into()).within(f64::MIN, f64::MAX);
    exact(analyse(circuit, &[reg]).value(&Query::post(post)))
}

fn ratio(numerator: i64, denominator: i64) -> Scalar {
    Scalar::ratio(numerator, denominator)
}

/// A seeded generator, so that every run tests the same cases.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound
    }
}
