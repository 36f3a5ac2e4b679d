//! From the syntax tree to the typed program.
//!
//! Subroutines and defined gates are inlined. Angles, sizes and the operands of gates are worked out here, before the
//! run. Where one depends on a bit or a counter, the statement is lowered once for each value: see `split`.

mod angle;
mod assign;
mod control;
mod declare;
mod expression;
mod gate;
mod index;
mod looping;
mod operator;
mod promotion;
mod scope;
mod split;
mod subroutine;
mod value;

use crate::ast::{Binary, Expr, ExprKind, File, Stmt, StmtKind, Version};
use crate::classical::Code;
use crate::error::{Result, too_large};
use crate::{Circuit, Options};
use control::Flow;
use qsym_algebra::limit::{self, Limit};
use qsym_program::{Location, Statement};
use qsym_syntax::{Diagnostic, Source, Span};
use std::collections::{BTreeMap, BTreeSet};

/// On the statements and registers of the result, and on the statements visited to get there.
const MAX_SIZE: usize = 1_000_000;
/// On the nesting of expressions, statements and calls together. A statement takes the stack of several expressions.
const MAX_DEPTH: usize = 320;
const STATEMENT_DEPTH: usize = 3;

struct Lowering<'a> {
    source: &'a Source,
    options: &'a Options,
    version: Version,
    code: Code,
    circuit: Circuit,
    names: scope::Names<'a>,
    /// The names that something in the file may assign to. A variable with another name keeps its first value.
    assigned: BTreeSet<&'a str>,
    outputs: declare::Outputs,
    gates: gate::Gates,
    control: control::Control,
    splits: split::Splits<'a>,
    /// Integer divisions that lost a remainder, until it is known whether an angle is made of them.
    truncations: Vec<Diagnostic>,
    /// By place, so that inlining and unrolling do not repeat them.
    warnings: BTreeMap<Span, Diagnostic>,
    depth: usize,
}

pub fn lower(file: &File, source: &Source, options: &Options) -> Result<Circuit> {
    let mut lowering = Lowering {
        source,
        options,
        version: file.version,
        code: Code::default(),
        circuit: Circuit { definitions: gate::defined_names(&file.body), ..Circuit::default() },
        names: scope::Names::new(),
        assigned: assigned_names(&file.body),
        outputs: declare::Outputs::default(),
        gates: gate::Gates::default(),
        control: control::Control::default(),
        splits: split::Splits::default(),
        truncations: Vec::new(),
        warnings: BTreeMap::new(),
        depth: 0,
    };
    match limit::catch(|| lowering.sequence(&file.body)) {
        Ok(flow) => flow.map(|_| lowering.finish()),
        Err(Limit::Exceeded(why)) => {
            Err(lowering.blame_rounding(too_large(why, lowering.code.location.bytes.clone().into())))
        }
        Err(limit) => limit.resume(),
    }
}

fn assigned_names(body: &[Stmt]) -> BTreeSet<&str> {
    let mut targets: Vec<&Expr> = Vec::from_iter(Stmt::walk(body).filter_map(|statement| match &statement.kind {
        StmtKind::Assign { target, .. } | StmtKind::Let { value: target, .. } => Some(target),
        _ => None,
    }));
    let mut names = BTreeSet::new();
    while let Some(target) = targets.pop() {
        match &target.kind {
            ExprKind::Name(name) => drop(names.insert(name.as_str())),
            ExprKind::Index(inner, _) => targets.push(inner),
            ExprKind::Binary(Binary::Concatenate, left, right) => targets.extend([&**left, right]),
            _ => {}
        }
    }
    names
}

impl<'a> Lowering<'a> {
    fn finish(mut self) -> Circuit {
        let warnings = self.warnings.into_values().chain(self.gates.hint(self.options.snap_angles));
        self.circuit.warnings = warnings.map(|warning| warning.locate(self.source)).collect();
        self.circuit.warnings.sort_by_key(|warning| warning.span);
        self.circuit.loops.sort_by_key(|site| site.location.bytes.start);
        self.outputs.publish(&mut self.code);
        self.circuit.outputs = self.outputs.chosen();
        self.circuit.program.body = self.code.statements;
        self.names.list_physical_qubits(&mut self.circuit.program.registers);
        self.circuit
    }

    fn warn(&mut self, warning: Diagnostic) {
        self.warnings.entry(warning.span).or_insert(warning);
    }

    /// Runs `lower` one level deeper, within the limits.
    fn nested<T>(&mut self, span: Span, lower: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth >= MAX_DEPTH {
            return Err(too_large("calls, statements and expressions nest too deeply here", span));
        }
        self.depth += 1;
        let result = lower(self);
        self.depth -= 1;
        result
    }

    fn grow(&mut self, by: usize, span: Span) -> Result<()> {
        limit::poll();
        self.code.size = self.code.size.saturating_add(by);
        if self.code.size > MAX_SIZE {
            return Err(too_large(format!("the program expands to more than {MAX_SIZE} statements"), span));
        }
        Ok(())
    }

    /// The result of `lower`, and the statements that it emits, kept apart. On an error they stay in place, since a
    /// run performs them before it aborts.
    fn apart<T>(&mut self, lower: impl FnOnce(&mut Self) -> Result<T>) -> Result<(T, Vec<Statement>)> {
        let start = self.code.statements.len();
        let result = lower(self)?;
        Ok((result, self.code.statements.drain(start..).collect()))
    }

    fn statement(&mut self, statement: &'a Stmt) -> Result<Flow> {
        let span = statement.span;
        self.grow(1, span)?;
        let location = Location { bytes: span.range(), line: self.source.line(span.start()) };
        let outer = std::mem::replace(&mut self.code.location, location);
        let performed = std::mem::take(&mut self.splits.performed);
        self.depth += STATEMENT_DEPTH;
        let flow = self.nested(span, |this| this.dispatch(statement));
        self.depth -= STATEMENT_DEPTH;
        self.splits.withdraw();
        self.splits.performed = performed;
        self.code.location = outer;
        flow
    }

    fn dispatch(&mut self, statement: &'a Stmt) -> Result<Flow> {
        let span = statement.span;
        match &statement.kind {
            StmtKind::Block(body) => return self.block(body),
            StmtKind::If { condition, then, otherwise } => return self.conditional(condition, then, otherwise),
            StmtKind::Switch { subject, cases, default } => return self.switch(subject, cases, default),
            StmtKind::While { condition, body } => return self.while_loop(condition, body),
            StmtKind::For(header) => return self.for_loop(header, span),
            StmtKind::Break => return self.leave_round(control::Jump::Break, span),
            StmtKind::Continue => return self.leave_round(control::Jump::Continue, span),
            StmtKind::Return(value) => return self.return_from(value.as_ref(), span),
            StmtKind::Include(file) => self.include(file),
            StmtKind::Declare { role, ty, name, value } => self.declare(*role, ty, name, value.as_ref()),
            StmtKind::Let { name, value } => self.alias(name, value),
            StmtKind::Gate(definition) => self.define_gate(definition),
            StmtKind::Def(definition) => self.define(&definition.name, scope::Callable::Subroutine(definition)),
            StmtKind::Call(call) => self.by_cases(&|this| this.gate_call(call, span)),
            StmtKind::Reset(operand) => self.by_cases(&|this| this.reset(operand)),
            StmtKind::Barrier(operands) => {
                self.by_cases(&|this| operands.iter().try_for_each(|operand| this.qubits(operand).map(drop)))
            }
            StmtKind::Assign { target, operator, value } => {
                self.by_cases(&|this| this.assign(target, *operator, value))
            }
            StmtKind::Evaluate(expression) => self.by_cases(&|this| this.perform(expression)),
        }?;
        Ok(Flow::default())
    }
}
