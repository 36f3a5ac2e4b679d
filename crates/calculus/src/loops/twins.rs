//! Small finite loops that differ only in their registers' names are solved once.

use qsym_algebra::Rational;
use qsym_lattice::{Affine, Reg, Substitution};
use qsym_operator::{Block, Expectation, dimension};
use qsym_program::{CostModel, Gate, Ket, LinearMap, Predicate, Reward, Statement, StatementKind, Test};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::sync::Arc;

const MAX_DIMENSION: usize = 64;
const MAX_TOKENS: usize = 1024;

/// Everything about a statement that its meaning or its cost depends on, apart from the statements inside.
#[derive(PartialEq, Eq, Hash)]
enum Token {
    Block(Option<Arc<str>>),
    Abort,
    Init(Ket),
    Apply(Gate),
    Reward(Reward),
    Branch(Test),
    Measure(Reg, Option<Reg>, Vec<Rational>),
    While(Test),
}

/// Each statement in source order, with whether it is free and the lengths of the sequences inside it.
type Shape = Vec<(Token, bool, Vec<usize>)>;

/// The registers met so far. In a shape, each is known by its place here.
#[derive(Default)]
struct Names(Vec<Reg>);

impl Names {
    fn register(&mut self, reg: Reg) -> Option<Reg> {
        if !self.0.contains(&reg) {
            self.0.push(reg);
            (reg.is_finite() && dimension(&self.0) <= MAX_DIMENSION).then_some(())?;
        }
        Some(Reg { id: self.0.iter().position(|&known| known == reg)? as u32, kind: reg.kind })
    }

    fn registers(&mut self, registers: &[Reg]) -> Option<Vec<Reg>> {
        registers.iter().map(|&reg| self.register(reg)).collect()
    }

    fn map(&mut self, map: &LinearMap) -> Option<LinearMap> {
        (map.registers().count() == map.finite.len()).then_some(())?;
        Some(LinearMap { finite: self.registers(&map.finite)?, transitions: map.transitions.clone() })
    }

    fn predicate(&mut self, predicate: &Predicate) -> Option<Predicate> {
        let mut each = |parts: &[Predicate]| parts.iter().map(|part| self.predicate(part)).collect::<Option<Vec<_>>>();
        Some(match predicate {
            Predicate::And(parts) => Predicate::And(each(parts)?),
            Predicate::Or(parts) => Predicate::Or(each(parts)?),
            Predicate::Not(inner) => Predicate::Not(self.predicate(inner)?.into()),
            Predicate::Atom(atom) => {
                let renamed = atom.affine().registers().map(|reg| Some((reg, Affine::var(self.register(reg)?))));
                Predicate::Atom(atom.substitute(&renamed.collect::<Option<Substitution>>()?))
            }
        })
    }

    fn test(&mut self, test: &Test) -> Option<Test> {
        Some(match test {
            Test::Predicate(predicate) => Test::Predicate(self.predicate(predicate)?),
            Test::Operators(maps) => Test::Operators(maps.iter().map(|map| self.map(map)).collect::<Option<_>>()?),
        })
    }

    fn token(&mut self, statement: &Statement) -> Option<Token> {
        Some(match &statement.kind {
            StatementKind::Block { gate, body: _ } => Token::Block(gate.clone()),
            StatementKind::Abort => Token::Abort,
            StatementKind::Init(Ket { registers, amplitudes }) => {
                Token::Init(Ket { registers: self.registers(registers)?, amplitudes: amplitudes.clone() })
            }
            StatementKind::Apply(gate) => {
                Token::Apply(Gate { name: gate.name.clone(), map: self.map(&gate.map)?, partial: gate.partial })
            }
            StatementKind::Reward(reward) => Token::Reward(reward.clone()),
            StatementKind::Branch { test, branches: _ } => Token::Branch(self.test(test)?),
            StatementKind::Measure { register, outcome, cases, otherwise: _ } => {
                Token::Measure(self.register(*register)?, *outcome, cases.iter().map(|case| case.0.clone()).collect())
            }
            StatementKind::While(inner) => Token::While(self.test(&inner.test)?),
        })
    }

    fn shape(&mut self, statement: &Statement) -> Option<Shape> {
        let tokens = Statement::walk(std::slice::from_ref(statement)).enumerate().map(|(count, inner)| {
            let lengths = inner.children().iter().map(|sequence| sequence.len()).collect();
            Some((self.token(inner).filter(|_| count < MAX_TOKENS)?, inner.free, lengths))
        });
        tokens.collect()
    }
}

/// A shape, a cost model, and a post-expectation on no register.
type Question = (Shape, CostModel, Expectation);

/// The exact answer to each question, with the registers that it was first asked on.
#[derive(Default)]
pub(crate) struct Twins(RefCell<FxHashMap<Question, (Vec<Reg>, Expectation)>>);

impl Twins {
    /// What `solve` gives, or gave for a twin of this loop. `post` mentions no register.
    pub fn value<E>(
        &self,
        (statement, cost, post): (&Statement, &CostModel, &Expectation),
        solve: impl FnOnce() -> Result<Expectation, E>,
    ) -> Result<Expectation, E> {
        let mut names = Names::default();
        let Some(shape) = names.shape(statement) else { return solve() };
        let question = (shape, cost.clone(), post.clone());
        if let Some((first, value)) = self.0.borrow().get(&question) {
            let own = |reg: &Reg| first.iter().position(|other| other == reg).map_or(*reg, |at| names.0[at]);
            let renamed = |block: &Block| {
                let registers = block.registers();
                Block::from_matrix(&registers.iter().map(own).collect::<Vec<_>>(), block.matrix(&registers))
            };
            return Ok(value.map(|part| part.map_blocks(renamed)));
        }
        let value = solve()?;
        self.0.borrow_mut().insert(question, (names.0, value.clone()));
        Ok(value)
    }
}

#[cfg(test)]
mod tests {
    use crate::engine::Engine;
    use crate::transformer::{Mode, Precision};
    use qsym_elaborate::{Module, Options};
    use qsym_operator::Expectation;
    use qsym_program::CostModel;
    use qsym_syntax::{Source, parse_file};

    #[test]
    fn only_a_renamed_loop_shares_an_answer() {
        let text = "qubit a, b, c;
            while (a == 1) { b a := CX b a; b := H b; }
            while (c == 1) { a c := CX a c; a := H a; }
            while (c == 1) { c a := CX c a; a := H a; }
            while (c == 0) { a c := CX a c; a := H a; }
            while (a == 1) { if (b == 1) { a := H a; } b := H b; }
            while (a == 1) { if (b == 1) { a := H a; b := H b; } }";
        let module = Module::new(&parse_file(&Source::new("test", text)).unwrap(), &Options::default()).unwrap();
        let (shared, cost) = (Engine::default(), CostModel::steps());
        for body in module.program.body.chunks(1) {
            let [together, alone] = [&shared, &Engine::default()]
                .map(|engine| engine.transform(body, Mode::new(&cost, Precision::Exact), Expectation::zero()).unwrap());
            assert!(together.finite.equals(&alone.finite) && together.infinite.equals(&alone.infinite));
        }
        assert_eq!(shared.twins.0.borrow().len(), 5);
    }
}
