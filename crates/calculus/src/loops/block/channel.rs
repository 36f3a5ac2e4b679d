//! Φ of a loop on finite registers, as a network of Kraus operators on all of the loop's registers.
//!
//! Each node holds an operator, the sum of K†XK over the terms that lead to it. Terms are listed so that a node is
//! complete before it is read. The rules trust this translation, so it follows the table of wp line by line.

use crate::engine::Engine;
use crate::loops::Functional;
use qsym_algebra::{Matrix, Scalar, limit};
use qsym_lattice::Reg;
use qsym_operator::{Block, Kraus, Operator, dimension, index};
use qsym_program::{Ket, Statement, StatementKind};

/// The most entries that all Kraus operators may have together.
const MAX_ENTRIES: usize = 1 << 21;

pub(crate) struct Term {
    pub from: usize,
    pub to: usize,
    pub kraus: Matrix,
}

/// The expectation at a loop's test is read from `input`, and one round later it is in `output`.
#[derive(Clone, Copy)]
pub(crate) struct Head {
    pub input: usize,
    pub output: usize,
}

pub(crate) struct Channel {
    pub registers: Vec<Reg>,
    pub nodes: usize,
    pub terms: Vec<Term>,
    /// The loop itself, then those inside it. Without inner loops, the first output is Φ of the first input.
    pub heads: Vec<Head>,
    entries: usize,
}

/// ∑ K†XK over these nodes X and operators K, not yet given a node of its own.
type Sum = Vec<(usize, Matrix)>;

impl Channel {
    /// `None` if the loop touches an integer register, or is too long to write out.
    pub fn of(functional: &Functional) -> Option<Self> {
        let Functional { engine, state, .. } = functional;
        let registers: Vec<Reg> = state.registers.iter().copied().collect();
        let mut channel = Self { registers, nodes: 1, terms: Vec::new(), heads: Vec::new(), entries: 0 };
        let body = channel.sequence(engine, state.body(), channel.whole(0))?;
        let entered = channel.conjugate(body, &channel.kraus(state.enter())?)?;
        let subspace = channel.embed(&functional.compress(&Operator::identity()).as_block()?)?;
        let compressed = channel.conjugate(entered, &subspace)?;
        let output = channel.store(compressed)?;
        channel.heads.insert(0, Head { input: 0, output });
        Some(channel)
    }

    pub fn dim(&self) -> usize {
        dimension(&self.registers)
    }

    /// K₁, …, Kₙ with Φ(X) = K†XK for K = K₁⋯Kₙ, if Φ has that form.
    pub fn factors(&self) -> Option<Vec<&Matrix>> {
        let [head] = self.heads[..] else { return None };
        let (mut factors, mut node) = (Vec::new(), head.output);
        for term in self.terms.iter().rev() {
            if factors.last().is_some_and(|last: &&Term| last.to == term.to) {
                return None;
            }
            if term.to == node {
                factors.push(term);
                node = term.from;
            }
        }
        (node == head.input).then(|| factors.into_iter().rev().map(|term| &term.kraus).collect())
    }

    fn embed(&self, block: &Block) -> Option<Matrix> {
        block.registers().iter().all(|reg| self.registers.contains(reg)).then(|| block.matrix(&self.registers))
    }

    fn kraus(&self, kraus: &Kraus) -> Option<Matrix> {
        self.embed(&kraus.operator().as_block()?)
    }

    /// |row⟩⟨column| on some of the registers.
    fn unit(&self, registers: &[Reg], row: usize, column: usize) -> Option<Matrix> {
        let unit = Matrix::from_entries(dimension(registers), [(row, column, Scalar::one())]);
        self.embed(&Block::from_matrix(registers, unit))
    }

    fn whole(&self, node: usize) -> Sum {
        vec![(node, Matrix::identity(self.dim()))]
    }

    fn store(&mut self, sum: Sum) -> Option<usize> {
        let to = self.nodes;
        self.nodes += 1;
        self.entries += sum.iter().map(|(_, kraus)| kraus.entries().len()).sum::<usize>();
        self.terms.extend(sum.into_iter().map(|(from, kraus)| Term { from, to, kraus }));
        (self.entries <= MAX_ENTRIES).then_some(to)
    }

    /// The same operator as one node, so that it can be read many times.
    fn stored(&mut self, sum: Sum) -> Option<Sum> {
        match &sum[..] {
            [] => Some(sum),
            [(_, kraus)] if kraus.is_identity() => Some(sum),
            _ => self.store(sum).map(|node| self.whole(node)),
        }
    }

    /// Permutations, phases and projectors are multiplied into their neighbours, which leaves fewer nodes.
    fn conjugate(&mut self, sum: Sum, kraus: &Matrix) -> Option<Sum> {
        limit::poll();
        let thin = |matrix: &Matrix| matrix.rows().all(|row| row.len() == 1);
        let joins = thin(kraus) || matches!(&sum[..], [(_, only)] if thin(only));
        let sum = if joins { sum } else { self.stored(sum)? };
        let products = sum.into_iter().map(|(node, own)| (node, &own * kraus));
        Some(products.filter(|(_, product)| !product.is_zero()).collect())
    }

    fn sequence(&mut self, engine: &Engine, body: &[Statement], post: Sum) -> Option<Sum> {
        body.iter().rev().try_fold(post, |post, statement| self.statement(engine, statement, post))
    }

    fn statement(&mut self, engine: &Engine, statement: &Statement, post: Sum) -> Option<Sum> {
        let mut sum = Sum::new();
        match &statement.kind {
            StatementKind::Block { body, .. } => return self.sequence(engine, body, post),
            StatementKind::Reward(_) => return Some(post),
            StatementKind::Apply(gate) => return self.conjugate(post, &self.kraus(&engine.gate(gate))?),
            StatementKind::Abort => {}
            // |ψ⟩⟨b| = |ψ⟩⟨0| · |0⟩⟨b|, and the first factor is the same for every b.
            StatementKind::Init(ket) => {
                let prepared = self.conjugate(post, &self.embed(&preparation(ket)?)?)?;
                let prepared = self.stored(prepared)?;
                for before in 0..dimension(&ket.registers) {
                    sum.extend(self.conjugate(prepared.clone(), &self.unit(&ket.registers, 0, before)?)?);
                }
            }
            StatementKind::Branch { test, branches } => {
                let post = self.stored(post)?;
                for (outcome, branch) in engine.test(test).iter().zip(branches) {
                    let after = self.sequence(engine, branch, post.clone())?;
                    sum.extend(self.conjugate(after, &self.kraus(outcome)?)?);
                }
            }
            StatementKind::Measure { register, cases, otherwise, .. } => {
                let post = self.stored(post)?;
                let unlisted = self.sequence(engine, otherwise, post.clone())?;
                let unlisted = self.stored(unlisted)?;
                for value in 0..register.dim()? {
                    let after = match cases.iter().find(|(listed, _)| listed.to_i64() == Some(value as i64)) {
                        Some((_, body)) => self.sequence(engine, body, post.clone())?,
                        None => unlisted.clone(),
                    };
                    sum.extend(self.conjugate(after, &self.unit(&[*register], value, value)?)?);
                }
            }
            StatementKind::While(inner) => {
                let (state, input) = (engine.state(inner), self.store(Sum::new())?);
                let again = self.sequence(engine, state.body(), self.whole(input))?;
                let mut round = self.conjugate(again, &self.kraus(state.enter())?)?;
                round.extend(self.conjugate(post, &self.kraus(state.exit())?)?);
                let output = self.store(round)?;
                self.heads.push(Head { input, output });
                sum = self.whole(input);
            }
        }
        Some(sum)
    }
}

/// |ψ⟩⟨0|.
fn preparation(ket: &Ket) -> Option<Block> {
    let mut entries = Vec::new();
    for (values, amplitude) in &ket.amplitudes {
        let digits = values.iter().map(|value| usize::try_from(value.to_i64()?).ok()).collect::<Option<Vec<_>>>()?;
        let mut digits = digits.into_iter();
        entries.push((index(&ket.registers, |_| digits.next().unwrap_or_default()), 0, amplitude.clone()));
    }
    Some(Block::from_matrix(&ket.registers, Matrix::from_entries(dimension(&ket.registers), entries)))
}
