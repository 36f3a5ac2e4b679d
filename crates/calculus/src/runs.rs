//! A long run of gates on a small space, as one operator.
//!
//! Gate by gate, every step would handle numbers as long as the answer's. Multiplied in a balanced tree, few do.

use crate::engine::Engine;
use qsym_algebra::{Matrix, limit};
use qsym_lattice::Reg;
use qsym_operator::{Kraus, dimension};
use qsym_program::{Gate, LinearMap, Statement, StatementKind};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

const SHORTEST: usize = 64;
const MAX_DIMENSION: usize = 8;

/// By the addresses of the gates, which the engine keeps alive.
pub(crate) type Runs = RefCell<FxHashMap<Vec<*const Gate>, Option<Rc<Kraus>>>>;

/// The gate of a statement that nothing else needs to see.
fn plain(statement: &Statement) -> Option<&Arc<Gate>> {
    match &statement.kind {
        StatementKind::Apply(gate) if !gate.partial && statement.label.is_none() => Some(gate),
        _ => None,
    }
}

impl Engine {
    /// How many statements at the end of `body` form a run, and their product if the run is long.
    pub fn last_run(&self, body: &[Statement]) -> (usize, Option<Rc<Kraus>>) {
        let mut registers: Vec<Reg> = Vec::new();
        let fits = |gate: &&Arc<Gate>| {
            let known = registers.len();
            gate.map.registers().for_each(|reg| registers.extend((!registers.contains(&reg)).then_some(reg)));
            let fits = registers.iter().all(|reg| reg.is_finite()) && dimension(&registers) <= MAX_DIMENSION;
            registers.truncate(if fits { usize::MAX } else { known });
            fits
        };
        let gates: Vec<&Arc<Gate>> = body.iter().rev().map_while(plain).take_while(fits).collect();
        if gates.len() < SHORTEST {
            return (gates.len(), None);
        }
        let key: Vec<*const Gate> = gates.iter().map(|gate| Arc::as_ptr(gate)).collect();
        let known = self.runs.borrow().get(&key).cloned();
        let product = known.unwrap_or_else(|| self.product(&gates, registers).map(Rc::new));
        self.runs.borrow_mut().insert(key, product.clone());
        (gates.len(), product)
    }

    /// The last gate comes first. Pairs that repeat are multiplied once.
    fn product(&self, gates: &[&Arc<Gate>], registers: Vec<Reg>) -> Option<Kraus> {
        let (mut order, mut distinct) = numbered(gates.iter().copied(), |gate| Arc::as_ptr(gate));
        let blocks = distinct.drain(..).map(|gate| self.gate(gate).operator().as_block()).collect::<Vec<_>>();
        let mut matrices: Vec<Matrix> =
            blocks.into_iter().map(|b| Some(b?.matrix(&registers))).collect::<Option<_>>()?;
        while order.len() > 1 {
            limit::poll();
            let (next, pairs) = numbered(order.chunks(2), |pair| *pair);
            let product = |pair: &[usize]| pair[1..].iter().fold(matrices[pair[0]].clone(), |a, &b| a * &matrices[b]);
            matrices = pairs.into_iter().map(product).collect();
            order = next;
        }
        Some(Kraus::new(&LinearMap::from_matrix(registers, Arc::new(matrices.pop()?)), true))
    }
}

/// The number of each item among the distinct ones, and those.
fn numbered<T, K: Eq + std::hash::Hash>(items: impl Iterator<Item = T>, key: impl Fn(&T) -> K) -> (Vec<usize>, Vec<T>) {
    let (mut numbers, mut distinct) = (FxHashMap::default(), Vec::new());
    let number = |item: T| {
        *numbers.entry(key(&item)).or_insert_with(|| {
            distinct.push(item);
            distinct.len() - 1
        })
    };
    (items.map(number).collect(), distinct)
}

#[cfg(test)]
mod tests {
    use crate::engine::Engine;
    use crate::transformer::{Mode, Precision};
    use qsym_elaborate::{Module, Options};
    use qsym_program::CostModel;
    use qsym_syntax::{Source, parse_file};

    #[test]
    fn a_run_acts_as_its_gates_do_one_after_another() {
        let gates = ["a := H a;", "b := T b;", "a b := CX a b;", "b := H b;", "b a := CX b a;", "a := S a;"];
        let run: String = (0..131).map(|at| gates[(at * at + at / 7) % 6]).collect();
        let text = format!("qubit a, b; int n; {run} n := n + 1; {run}");
        let module = Module::new(&parse_file(&Source::new("test", &text)).unwrap(), &Options::default()).unwrap();
        let post = module.scope.expectation(&Source::new("test", "n^2 * [a == 1]")).unwrap();
        let (engine, cost, body) = (Engine::default(), CostModel::steps(), &module.program.body);
        let transform = |body, post| engine.transform(body, Mode::new(&cost, Precision::Exact), post).unwrap();
        let stepwise = body.chunks(1).rev().fold(post.clone(), |post, gate| transform(gate, post));
        assert!(engine.runs.borrow().is_empty());
        assert!(transform(body, post).finite.equals(&stepwise.finite));
        assert!(!engine.runs.borrow().is_empty());
    }
}
