//! The e-graph. Its analysis is the normal form: each class knows its value as soon as one of its terms has one.
//!
//! Work is limited by nodes and rounds, never by time, so the result is the same on every machine.

mod saturation;

pub(crate) use saturation::{Limits, NORMAL_FORM, Saturation};

use crate::op::{Atom, Form, Op};
use crate::term::Term;
use crate::value::Value;
use egg::{Analysis, DidMerge, EGraph, ENodeOrVar, Id, Language, PatternAst, RecExpr, Var};
use std::fmt;
use std::mem::{Discriminant, discriminant};
use std::sync::LazyLock;

/// Sums, products and connectives have two children here, nested to the left.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Node {
    pub op: Op,
    pub children: Vec<Id>,
}

impl Language for Node {
    type Discriminant = (Discriminant<Op>, Option<Form>);

    fn discriminant(&self) -> Self::Discriminant {
        (discriminant(&self.op), if let Op::Form(form) = self.op { Some(form) } else { None })
    }

    fn matches(&self, other: &Self) -> bool {
        self.children.len() == other.children.len() && self.op == other.op
    }

    fn children(&self) -> &[Id] {
        &self.children
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.children
    }
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.op {
            Op::Atom(atom) if let Atom::Gate(name) = **atom => f.write_str(name),
            other => write!(f, "{other:?}"),
        }
    }
}

#[derive(Default)]
pub(crate) struct NormalForm;

pub(crate) type Graph = EGraph<Node, NormalForm>;

impl Analysis<Node> for NormalForm {
    type Data = Option<Value>;

    fn make(graph: &mut Graph, node: &Node, _: Id) -> Self::Data {
        let args = node.children.iter().map(|&child| graph[child].data.as_ref()).collect::<Option<Vec<_>>>()?;
        Value::of(&node.op, &args)
    }

    fn remake(graph: &mut Graph, node: &Node, id: Id) -> Self::Data {
        graph[id].data.clone().or_else(|| Self::make(graph, node, id))
    }

    fn merge(&mut self, own: &mut Self::Data, other: Self::Data) -> DidMerge {
        egg::merge_option(own, other, |_, _| DidMerge(false, false))
    }
}

/// egg times this for its log, and its clock first spins for 10 ms or more to calibrate itself. So it gets one that stands still.
pub(crate) fn rebuild(graph: &mut Graph) {
    static STOPPED: LazyLock<quanta::Clock> = LazyLock::new(|| quanta::Clock::mock().0);
    quanta::with_clock(&STOPPED, || graph.rebuild());
}

/// Hands the term's nodes to `add`, children first, and returns the root.
fn build(term: &Term, add: &mut impl FnMut(Op, Vec<Id>) -> Id) -> Id {
    let children: Vec<Id> = term.args().iter().map(|arg| build(arg, add)).collect();
    match term.op() {
        Op::Add | Op::Mul | Op::And | Op::Or | Op::Max | Op::Min => {
            children[1..].iter().fold(children[0], |left, &right| add(term.op().clone(), vec![left, right]))
        }
        op => add(op.clone(), children),
    }
}

/// The id stands for this very term in explanations.
pub(crate) fn add(graph: &mut Graph, term: &Term) -> Id {
    build(term, &mut |op, children| graph.add_uncanonical(Node { op, children }))
}

pub(crate) fn variable(name: &str) -> Var {
    name.parse().expect("a variable's name starts with `?`")
}

pub(crate) fn pattern(term: &Term) -> PatternAst<Node> {
    let mut pattern = PatternAst::default();
    build(term, &mut |op, children| match op {
        Op::Variable(name) => pattern.add(ENodeOrVar::Var(variable(&name))),
        _ => pattern.add(ENodeOrVar::ENode(Node { op, children })),
    });
    pattern
}

fn term(nodes: &RecExpr<Node>) -> Term {
    let mut terms: Vec<Term> = Vec::new();
    for node in nodes.iter() {
        let args = node.children.iter().map(|&child| terms[usize::from(child)].clone()).collect();
        terms.push(Term::tidy(node.op.clone(), args));
    }
    terms.swap_remove(terms.len() - 1)
}
