//! The wp, wlp and ert tables, applied by the e-graph to a program from its end to its start.
//!
//! Each block of a few statements gets a small e-graph of its own, whose post-expectation is the normal form that the
//! next block has left. A table's rules take statements apart, so saturation ends without a limit.

mod lowering;

use crate::graph::{Graph, Node, rebuild, variable};
use crate::op::{Form, Op};
use crate::rules::{self, Rule};
use crate::value::Value;
use egg::{Id, Searcher, Subst};
use lowering::{Deferred, Gates, Lowering, blocks};
use qsym_algebra::limit;
use qsym_operator::Expectation;
use qsym_program::{CostModel, Location, Statement};

/// Cases are merged after a block once there are more than this.
const CROWDED: usize = 12;

#[derive(Clone, Copy, Debug)]
pub enum Table<'a> {
    /// Of the paper's transformed program, in which each cost is a reward.
    Wp(&'a CostModel),
    Wlp,
    Ert(&'a CostModel),
}

/// One use of a table's rule.
#[derive(Clone, Debug)]
pub struct TableStep {
    pub rule: &'static str,
    /// The rule as its file states it.
    pub law: &'static str,
    /// Of the statement, or of the first of several.
    pub location: Location,
    pub post: Expectation,
    pub pre: Expectation,
}

#[derive(Clone, Debug)]
pub struct Transformed {
    pub expectation: Expectation,
    /// In the order in which their values become known; empty unless asked for.
    pub steps: Vec<TableStep>,
}

/// Gives the table's value of a `while` statement, for the costs in force there and a post-expectation.
pub type SolveLoop<'a> = &'a mut dyn FnMut(&Statement, &CostModel, &Expectation) -> Option<Expectation>;

/// The pre-expectation. `solve_loop` is asked for each loop that is not inside another, and `None` is its refusal.
pub fn transform(
    body: &[Statement],
    table: Table,
    post: &Expectation,
    solve_loop: SolveLoop,
    explain: bool,
) -> Option<Transformed> {
    let free = CostModel::default();
    let (form, file, cost) = match table {
        Table::Wp(cost) => (Form::Wp, "wp.rules", cost),
        Table::Wlp => (Form::Wlp, "wlp.rules", &free),
        Table::Ert(cost) => (Form::Ert, "ert.rules", cost),
    };
    let steps = explain.then(Vec::new);
    let mut pass = Pass { form, rules: rules::of_file(file), solve_loop, gates: Gates::default(), steps };
    let expectation = pass.sequence(body, cost, post.clone())?;
    Some(Transformed { expectation, steps: pass.steps.unwrap_or_default() })
}

struct Pass<'a> {
    form: Form,
    rules: &'static [Rule],
    solve_loop: SolveLoop<'a>,
    gates: Gates,
    steps: Option<Vec<TableStep>>,
}

/// A rule that has been applied to the class `pre`, which is the transformer of `statement` and `post`.
struct Applied {
    rule: &'static Rule,
    statement: Id,
    post: Id,
    pre: Id,
}

impl Pass<'_> {
    fn sequence(&mut self, body: &[Statement], cost: &CostModel, post: Expectation) -> Option<Expectation> {
        blocks(body, self.steps.is_none()).into_iter().rev().try_fold(post, |post, block| {
            limit::poll();
            let pre = self.block(block, cost, post)?;
            Some(if pre.finite.pieces().len() + pre.infinite.pieces().len() > CROWDED { pre.simplified() } else { pre })
        })
    }

    fn block(&mut self, block: &[Statement], cost: &CostModel, post: Expectation) -> Option<Expectation> {
        let free = CostModel::default();
        let mut lowering = Lowering::new(self.form, &mut self.gates, &free, self.steps.is_none());
        let (program, post) = (lowering.block(block, cost), lowering.given(Some(post.into())));
        let Lowering { mut graph, deferred, locations, .. } = lowering;
        let root = graph.add(Node { op: Op::Form(self.form), children: vec![program, post] });
        let mut applied = self.saturate(&mut graph);

        // What waits for a loop or a long body gets its value when its own post-expectation has one.
        let mut waiting: Vec<(Id, Id, &Deferred)> = Vec::new();
        for (id, node) in graph.nodes().iter().enumerate() {
            if let (Op::Form(form), &[part, post]) = (&node.op, &node.children[..])
                && let Some((_, part)) = deferred.iter().find(|(own, _)| *own == part)
                && (*form == Form::Fixpoint || *form == self.form)
            {
                waiting.push((graph.find(id.into()), post, part));
            }
        }
        loop {
            self.record(&graph, &mut applied, &locations);
            let Some(ready) = waiting.iter().rposition(|(_, post, _)| graph[*post].data.is_some()) else { break };
            let (pre, post, part) = waiting.remove(ready);
            if graph[pre].data.is_some() {
                continue;
            }
            let post = graph[post].data.as_ref()?.expectation()?;
            let value = match part {
                Deferred::Loop(statement, cost) => (self.solve_loop)(statement, cost, post)?,
                Deferred::Body(body, cost) => self.sequence(body, cost, post.clone())?,
            };
            graph.set_analysis_data(pre, Some(value.into()));
            rebuild(&mut graph);
        }
        let value = graph[root].data.take();
        drop(graph);
        match value? {
            Value::Operator(pre) => Some(std::sync::Arc::unwrap_or_clone(pre)),
            _ => None,
        }
    }

    /// Rewrites every transformer node by the rule for its statement, new nodes too.
    fn saturate(&self, graph: &mut Graph) -> Vec<Applied> {
        let mut applied = Vec::new();
        let mut seen = 0;
        while seen < graph.nodes().len() {
            rebuild(graph);
            let mut matches: Vec<(Applied, Subst)> = Vec::new();
            for (id, node) in
                graph.nodes().iter().enumerate().skip(seen).filter(|(_, node)| node.op == Op::Form(self.form))
            {
                let (pre, statement, post) = (Id::from(id), node.children[0], node.children[1]);
                // The class also holds the terms that this one came from, which match again.
                let is_own = |rule: &Rule, subst: &Subst| {
                    graph.find(subst[variable("?B")]) == graph.find(post)
                        && statement_of(graph, rule, subst) == Some(statement)
                };
                matches.extend(self.rules.iter().find_map(|rule| {
                    let found = rule.left_pattern.search_eclass(graph, graph.find(pre))?;
                    let subst = found.substs.into_iter().find(|subst| is_own(rule, subst))?;
                    Some((Applied { rule, statement, post, pre }, subst))
                }));
            }
            seen = graph.nodes().len();
            for (application, subst) in matches {
                let right = graph.add_instantiation(&application.rule.right_pattern, &subst);
                graph.union(application.pre, right);
                applied.push(application);
            }
        }
        rebuild(graph);
        applied
    }

    /// Takes the applications whose values are known: later statements first, and a statement after its parts.
    fn record(&mut self, graph: &Graph, applied: &mut Vec<Applied>, locations: &[(Id, Location)]) {
        let Some(steps) = &mut self.steps else { return };
        let value = |id: Id| graph[id].data.as_ref().and_then(Value::expectation).cloned();
        let mut known: Vec<Applied> =
            applied.extract_if(.., |each| value(each.pre).and(value(each.post)).is_some()).collect();
        // Lowering adds statements in just that order.
        known.sort_by_key(|each| each.statement);
        steps.extend(known.into_iter().filter_map(|each| {
            let location = locations.iter().find(|(id, _)| *id == each.statement)?.1.clone();
            Some(TableStep {
                rule: &each.rule.name,
                law: &each.rule.law,
                location,
                post: value(each.post)?,
                pre: value(each.pre)?,
            })
        }));
    }
}

/// The class of the statement on the rule's left side.
fn statement_of(graph: &Graph, rule: &Rule, subst: &Subst) -> Option<Id> {
    fn class(graph: &Graph, pattern: &egg::PatternAst<Node>, at: Id, subst: &Subst) -> Option<Id> {
        match &pattern[at] {
            egg::ENodeOrVar::Var(own) => Some(subst[*own]),
            egg::ENodeOrVar::ENode(node) => {
                let children = node.children.iter().map(|&child| class(graph, pattern, child, subst));
                graph.lookup(Node { op: node.op.clone(), children: children.collect::<Option<_>>()? })
            }
        }
    }
    let pattern = &rule.left_pattern.ast;
    class(graph, pattern, egg::Language::children(pattern.last()?)[0], subst)
}
