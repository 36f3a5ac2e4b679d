//! Removes from a graph all that cannot affect a cost or the registers that are kept.
//!
//! A register is live while a later test, reward or kept register can depend on it. An operation on dead registers
//! alone preserves the trace, so it becomes a `Pass` that keeps its price. A register is discarded where it dies.
//! Afterwards every dead register is 0, so a counter that only counts does not enlarge the state.

use crate::graph::{Charge, Graph, Node, Operation, Step};
use fixedbitset::FixedBitSet;
use qsym_algebra::limit;
use qsym_lattice::Reg;
use qsym_program::Reward;
use std::collections::BTreeSet;

/// Registers are numbered by their position in a sorted list.
struct Access {
    reads: Vec<usize>,
    overwrites: Vec<usize>,
}

pub fn slice(graph: &mut Graph, given: &[Reg], kept: &[Reg]) {
    let touched: Vec<_> = (0..graph.nodes.len()).map(|node| touched(graph, node, kept)).collect();
    let registers = touched.iter().flat_map(|(reads, overwrites)| reads.iter().chain(overwrites)).chain(given);
    let registers = Vec::from_iter(registers.copied().collect::<BTreeSet<Reg>>());
    let number = |regs: &[Reg]| -> Vec<usize> { regs.iter().flat_map(|reg| registers.binary_search(reg)).collect() };
    let accesses: Vec<Access> =
        touched.iter().map(|(reads, writes)| Access { reads: number(reads), overwrites: number(writes) }).collect();
    let (live, needed) = liveness(graph, &accesses, registers.len());

    // Discards join the graph just before the node that they follow. Until the end, `next` holds old numbers.
    let old = std::mem::take(&mut graph.nodes);
    let mut renumbered = vec![0; old.len()];
    let mut edge = |graph: &mut Graph, mut held: FixedBitSet, target: usize| {
        held.difference_with(&live[target]);
        if held.is_clear() {
            return target;
        }
        let discard = graph.apply(Operation::Discard(held.ones().map(|index| registers[index]).collect()));
        renumbered.push(graph.nodes.len());
        graph.nodes.push(Node::free(discard, vec![target]));
        renumbered.len() - 1
    };
    let mut moved = Vec::new();
    for (index, mut node) in old.into_iter().enumerate() {
        let mut held = live[index].clone();
        if needed[index] {
            held.extend(accesses[index].overwrites.iter().copied());
        } else {
            node.step = Step::Pass;
            node.next.truncate(1);
        }
        node.next = node.next.iter().map(|target| edge(graph, held.clone(), *target)).collect();
        moved.push(graph.nodes.len());
        graph.nodes.push(node);
    }
    let entry = edge(graph, number(given).into_iter().collect(), graph.entry);
    renumbered[..moved.len()].copy_from_slice(&moved);
    graph.entry = renumbered[entry];
    graph.nodes.iter_mut().flat_map(|node| &mut node.next).for_each(|target| *target = renumbered[*target]);
}

/// The registers that a node reads, and those that it overwrites.
fn touched(graph: &Graph, node: usize, kept: &[Reg]) -> (Vec<Reg>, Vec<Reg>) {
    match graph.nodes[node].step {
        Step::End => (kept.to_vec(), Vec::new()),
        Step::Reward(Reward::Finite(pieces)) => {
            let reads =
                pieces.iter().flat_map(|(region, amount)| region.registers().into_iter().chain(amount.registers()));
            (reads.collect(), Vec::new())
        }
        Step::Apply(index) => {
            let operation = &graph.operations[index];
            (Vec::from_iter(operation.reads()), operation.overwrites().to_vec())
        }
        Step::Abort | Step::Pass | Step::Reward(Reward::Infinite) => (Vec::new(), Vec::new()),
    }
}

/// The least solution for the registers that are live before each node, and for the nodes that must be executed.
fn liveness(graph: &Graph, accesses: &[Access], registers: usize) -> (Vec<FixedBitSet>, Vec<bool>) {
    let count = graph.nodes.len();
    let mut live = vec![FixedBitSet::with_capacity(registers); count];
    let mut needed = vec![false; count];
    // The first node from here on that does or costs anything. A test matters only if its branches land apart.
    let mut landing = Vec::from_iter(0..count);
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (index, (node, access)) in graph.nodes.iter().zip(accesses).enumerate() {
            limit::poll();
            let mut before = FixedBitSet::with_capacity(registers);
            node.next.iter().for_each(|next| before.union_with(&live[*next]));
            let matters = match node.step {
                Step::Pass => false,
                Step::Apply(operation) => {
                    node.heads().is_some()
                        || graph.operations[operation].is_partial()
                        || node.next.iter().any(|next| landing[*next] != landing[node.next[0]])
                        || access.reads.iter().chain(&access.overwrites).any(|reg| before.contains(*reg))
                }
                Step::End | Step::Abort | Step::Reward(_) => true,
            };
            changed |= matters && !needed[index];
            needed[index] |= matters;
            if needed[index] {
                access.overwrites.iter().for_each(|reg| before.remove(*reg));
                before.extend(access.reads.iter().copied());
            }
            let silent = !needed[index] && matches!(node.charge, Charge::Nothing);
            landing[index] = if silent { landing[node.next[0]] } else { index };
            changed |= before != live[index];
            live[index] = before;
        }
    }
    (live, needed)
}
