//! Saturating one operator's e-graph, and extracting its shortest term.
//!
//! A rule is applied only where both sides are found to have the same normal form, so no rule can change a value.
//! Classes with equal normal forms merge once the rules have nothing more to say, so that explanations name rules
//! wherever they can.

use super::{Graph, Node, add, rebuild, term};
use crate::arrange::Arranger;
use crate::names::Names;
use crate::op::Op;
use crate::rules::Rule;
use crate::size::{Size, UNWRITABLE};
use crate::term::Term;
use crate::value::Value;
use egg::{CostFunction, Extractor, FlatTerm, Id, Language, Searcher, Subst};
use qsym_algebra::limit;
use qsym_operator::Expectation;
use rustc_hash::{FxHashMap, FxHashSet};

/// The name of the steps that no rule makes.
pub(crate) const NORMAL_FORM: &str = "normal-form";
/// For a term that a user's rule rewrites: more than any gain in length.
const DISFAVOURED: u64 = 1 << 20;

#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub nodes: usize,
    pub rounds: usize,
}

pub(crate) struct Saturation<'a> {
    graph: Graph,
    root: Id,
    names: &'a Names,
    rules: Vec<&'a Rule>,
    limits: Limits,
    /// The matches that were seen, by the rule's position.
    tried: FxHashSet<(usize, Subst)>,
    /// The first class with each normal form, and whether it is a predicate's.
    by_value: FxHashMap<(bool, Expectation), Id>,
    /// How many of the graph's nodes are entered in `by_value`.
    entered: usize,
    disfavoured: Vec<Node>,
}

impl<'a> Saturation<'a> {
    pub fn new(start: &Term, names: &'a Names, rules: Vec<&'a Rule>, limits: Limits, explain: bool) -> Self {
        let mut graph = if explain { Graph::default().with_explanations_enabled() } else { Graph::default() };
        let root = add(&mut graph, start);
        let (tried, by_value, disfavoured) = Default::default();
        Self { graph, root, names, rules, limits, tried, by_value, entered: 0, disfavoured }
    }

    pub fn value(&self) -> Option<&Value> {
        self.graph[self.root].data.as_ref()
    }

    /// Adds another way to write the root, which the normal form has given.
    pub fn offer(&mut self, other: &Term) {
        let id = add(&mut self.graph, other);
        self.unite(self.root, id);
    }

    fn unite(&mut self, a: Id, b: Id) -> bool {
        self.graph.find(a) != self.graph.find(b) && self.graph.union_trusted(a, b, NORMAL_FORM)
    }

    pub fn saturate(&mut self) {
        let room = self.graph.nodes().len() + self.limits.nodes;
        for _ in 0..self.limits.rounds {
            rebuild(&mut self.graph);
            if self.graph.nodes().len() > room || !(self.apply_rules(room) || self.merge_equal()) {
                break;
            }
        }
        self.merge_equal();
        rebuild(&mut self.graph);
    }

    fn apply_rules(&mut self, room: usize) -> bool {
        let mut matches = Vec::new();
        for (position, rule) in self.rules.iter().enumerate() {
            let found = rule.left_pattern.search_with_limit(&self.graph, self.limits.nodes).into_iter();
            let found = found.flat_map(|class| class.substs.into_iter().map(move |subst| (class.eclass, subst)));
            let fresh = found.filter(|(_, subst)| self.tried.insert((position, subst.clone())));
            matches.extend(fresh.map(|(class, subst)| (*rule, class, subst)));
        }
        let mut changed = false;
        for (rule, class, subst) in matches {
            limit::poll();
            if self.graph.nodes().len() <= room {
                changed |= self.apply(rule, class, &subst);
            }
        }
        changed
    }

    fn apply(&mut self, rule: &Rule, class: Id, subst: &Subst) -> bool {
        let Some(before) = self.graph[class].data.clone() else { return false };
        if !rule.holds(&|name| self.graph[subst[super::variable(name)]].data.clone()) {
            return false;
        }
        let known = self.graph.nodes().len();
        let right = self.graph.add_instantiation(&rule.right_pattern, subst);
        if !self.graph[right].data.as_ref().is_some_and(|after| after.equals(&before)) {
            return false;
        }
        if rule.is_preferred {
            let matched = self.matched(rule, subst);
            self.disfavoured.extend(matched);
        }
        let (_, united) =
            self.graph.union_instantiations(&rule.left_pattern.ast, &rule.right_pattern, subst, &*rule.name);
        for id in (known..self.graph.nodes().len()).map(Id::from) {
            if self.graph.id_to_node(id).op == Op::Normal
                && let Some(value) = self.graph[id].data.as_ref().and_then(Value::expectation)
            {
                let normal = Arranger::new(self.names).expectation(value).swap_remove(0);
                let normal = add(&mut self.graph, &normal);
                self.unite(id, normal);
            }
        }
        united
    }

    /// The outermost node of the rule's left side.
    fn matched(&mut self, rule: &Rule, subst: &Subst) -> Option<Node> {
        let pattern = &rule.left_pattern.ast;
        let egg::ENodeOrVar::ENode(root) = pattern.last()? else { return None };
        Some(root.clone().map_children(|child| {
            let part = pattern[child].build_recexpr(|id| pattern[id].clone());
            self.graph.add_instantiation(&part, subst)
        }))
    }

    /// A qubit's value equals `[c = 1]`, which holds that value and so could not be extracted if the two merged.
    fn reads_a_qubit(&self, id: Id) -> bool {
        let is_qubit = |site: Id| matches!(self.graph[site].data, Some(Value::Site(reg)) if reg.dim() == Some(2));
        self.graph[id].iter().any(|node| node.op == Op::Read && is_qubit(node.children[0]))
    }

    fn merge_equal(&mut self) -> bool {
        let mut changed = false;
        let mut seen = FxHashSet::default();
        for id in (std::mem::replace(&mut self.entered, self.graph.nodes().len())..self.entered).map(Id::from) {
            let key = match &self.graph[id].data {
                _ if self.reads_a_qubit(id) || !seen.insert(self.graph.find(id)) => continue,
                Some(Value::Operator(expectation)) => (false, expectation.simplified()),
                Some(Value::Predicate(projector)) => (true, (**projector).clone().into()),
                _ => continue,
            };
            if let Some(number) = key.1.finite.as_scalar().filter(|_| !key.0 && key.1.infinite.is_empty()) {
                let folded = add(&mut self.graph, &Term::number(number));
                changed |= self.unite(id, folded);
            }
            let first = *self.by_value.entry(key).or_insert(id);
            changed |= self.unite(first, id);
        }
        changed
    }

    fn extract(&self, penalty: &dyn Fn(&Op) -> u64) -> egg::RecExpr<Node> {
        let canonical = |node: &Node| node.clone().map_children(|child| self.graph.find(child));
        let length =
            Length { names: self.names, penalty, disfavoured: self.disfavoured.iter().map(canonical).collect() };
        Extractor::new(&self.graph, length).find_best(self.root).1
    }

    /// `penalty` adds to the length of a node.
    pub fn shortest(&self, penalty: &dyn Fn(&Op) -> u64) -> Term {
        term(&self.extract(penalty))
    }

    /// The way from the start to the shortest term: each rule's name, and the term after it.
    pub fn steps(&mut self, penalty: &dyn Fn(&Op) -> u64) -> Vec<(String, Term)> {
        let end = self.extract(penalty);
        let end = self.graph.add_expr_uncanonical(&end);
        rebuild(&mut self.graph);
        let mut explanation = self.graph.explain_id_equivalence(self.root, end);
        let flat = explanation.make_flat_explanation();
        flat.iter().filter_map(|step| Some((rule_of(step)?, flattened(step)))).collect()
    }
}

fn rule_of(step: &FlatTerm<Node>) -> Option<String> {
    let backward = || {
        step.backward_rule.map(|rule| match rule.as_str() {
            NORMAL_FORM => rule.to_string(),
            _ => format!("{rule}, backwards"),
        })
    };
    step.forward_rule.map(|rule| rule.to_string()).or_else(backward).or_else(|| step.children.iter().find_map(rule_of))
}

fn flattened(step: &FlatTerm<Node>) -> Term {
    Term::tidy(step.node.op.clone(), step.children.iter().map(flattened).collect())
}

struct Length<'a> {
    names: &'a Names,
    penalty: &'a dyn Fn(&Op) -> u64,
    disfavoured: FxHashSet<Node>,
}

impl CostFunction<Node> for Length<'_> {
    type Cost = Size;

    fn cost<C: FnMut(Id) -> Size>(&mut self, node: &Node, size: C) -> Size {
        let args: Vec<Size> = node.children.iter().copied().map(size).collect();
        let forbidden = if self.names.allows(&node.op) { 0 } else { UNWRITABLE };
        let disfavoured = if self.disfavoured.contains(node) { DISFAVOURED } else { 0 };
        Size::of_pair(&node.op, &args).penalised(forbidden + disfavoured + (self.penalty)(&node.op))
    }
}
