//! Statements, from the tree of `oq3_syntax`.

use super::Tree;
use crate::ast::{Expr, ForLoop, GateCall, GateDefinition, Modifier, Name, Role, Stmt, StmtKind, Subroutine};
use crate::error::{Result, syntax};
use oq3_syntax::SyntaxKind::{self, *};
use oq3_syntax::SyntaxNode;

fn child(node: &SyntaxNode, kind: SyntaxKind) -> Option<SyntaxNode> {
    node.children().find(|child| child.kind() == kind)
}

impl Tree<'_> {
    /// The statements of a block or of the root.
    pub(super) fn sequence(&self, node: &SyntaxNode) -> Result<Vec<Stmt>> {
        node.children().map(|node| Ok(Stmt { kind: self.statement(&node)?, span: self.span(&node) })).collect()
    }

    fn optional_sequence(&self, node: Option<&SyntaxNode>) -> Result<Vec<Stmt>> {
        node.map_or(Ok(Vec::new()), |node| self.sequence(node))
    }

    fn optional_expressions(&self, node: &SyntaxNode, kind: SyntaxKind) -> Result<Vec<Expr>> {
        child(node, kind).map_or(Ok(Vec::new()), |list| self.expressions(&list))
    }

    fn statement(&self, node: &SyntaxNode) -> Result<StmtKind> {
        let children: Vec<SyntaxNode> = node.children().collect();
        Ok(match (node.kind(), &children[..]) {
            (EXPR_STMT, [inner]) => return self.statement(inner),
            (BLOCK_EXPR, _) => StmtKind::Block(self.sequence(node)?),
            (INCLUDE, [file]) => {
                let text = self.text(file).trim_matches(['"', '\'']).to_owned();
                StmtKind::Include(Name { text, span: self.span(file) })
            }
            (
                QUANTUM_DECLARATION_STATEMENT | CLASSICAL_DECLARATION_STATEMENT | I_O_DECLARATION_STATEMENT,
                [ty, name, value @ ..],
            ) => {
                let role = match self.source.slice(self.own_token(node)) {
                    "const" => Role::Const,
                    "input" => Role::Input,
                    "output" => Role::Output,
                    _ => Role::Variable,
                };
                let value = value.first().map(|value| self.expression(value)).transpose()?;
                StmtKind::Declare { role, ty: self.ty(ty)?, name: self.name(name)?, value }
            }
            (ALIAS_DECLARATION_STATEMENT | LET_STMT, [.., value]) => {
                let name = node.descendants_with_tokens().find(|element| element.kind() == IDENT);
                let span = name.map_or(self.span(node), |name| self.respelled.origin(name.text_range().into()));
                StmtKind::Let {
                    name: Name { text: self.source.slice(span).into(), span },
                    value: self.expression(value)?,
                }
            }
            (GATE, [name, angles @ .., qubits, body]) => {
                let names =
                    |list: &SyntaxNode| list.children().map(|name| self.name(&name)).collect::<Result<Vec<_>>>();
                let angles = angles.first().map_or(Ok(Vec::new()), names)?;
                let (name, qubits, body) = (self.name(name)?, names(qubits)?, self.sequence(body)?);
                StmtKind::Gate(GateDefinition { name, angles, qubits, body })
            }
            (DEF, [name, parameters, returns @ .., body]) => {
                let parameter = |node| self.parts(&node).and_then(|[ty, name]| Ok((self.ty(&ty)?, self.name(&name)?)));
                let parameters = parameters.children().map(parameter).collect::<Result<_>>()?;
                let returns = returns.first().map(|node| self.parts(node).and_then(|[ty]| self.ty(&ty))).transpose()?;
                StmtKind::Def(Subroutine { name: self.name(name)?, parameters, returns, body: self.sequence(body)? })
            }
            (GATE_CALL_EXPR, _) => StmtKind::Call(self.gate_call(&[], node)?),
            (MODIFIED_GATE_CALL_EXPR, [modifiers @ .., call]) => StmtKind::Call(self.gate_call(modifiers, call)?),
            (RESET, [operand]) => StmtKind::Reset(self.expression(operand)?),
            (BARRIER, _) => StmtKind::Barrier(self.optional_expressions(node, QUBIT_LIST)?),
            (BIN_EXPR, [target, value]) if node.children_with_tokens().any(|element| element.kind() == PLUSEQ) => {
                let span = self.own_token(node);
                let operator = match self.source.slice(span).trim_end_matches('=') {
                    "" | "->" => None,
                    text => Some(self.operator(text).ok_or_else(|| self.unexpected(span))?.1),
                };
                StmtKind::Assign { target: self.expression(target)?, operator, value: self.expression(value)? }
            }
            (IF_STMT, [condition, then, otherwise @ ..]) => StmtKind::If {
                condition: self.expression(condition)?,
                then: self.sequence(then)?,
                otherwise: self.optional_sequence(otherwise.first())?,
            },
            (SWITCH_CASE_STMT, [subject, rest @ ..]) => {
                let case =
                    |node| self.parts(node).and_then(|[l, body]| Ok((self.expressions(&l)?, self.sequence(&body)?)));
                // A case that was added has no text.
                let written = rest.iter().filter(|node| node.kind() == CASE_EXPR && !self.text(node).is_empty());
                let cases = written.map(case).collect::<Result<_>>()?;
                let default = self.optional_sequence(rest.iter().find(|node| node.kind() == BLOCK_EXPR))?;
                StmtKind::Switch { subject: self.expression(subject)?, cases, default }
            }
            (WHILE_STMT, [condition, body]) => {
                StmtKind::While { condition: self.expression(condition)?, body: self.sequence(body)? }
            }
            (FOR_STMT, [ty, variable, values, body]) => {
                let values = self.parts(values).and_then(|[values]| self.selector(&values))?;
                let (ty, variable, body) = (self.ty(ty)?, self.name(variable)?, self.sequence(body)?);
                StmtKind::For(Box::new(ForLoop { ty, variable, values, body }))
            }
            (BREAK_STMT, _) => StmtKind::Break,
            (CONTINUE_STMT, _) => StmtKind::Continue,
            (RETURN_EXPR, value) => StmtKind::Return(value.first().map(|value| self.expression(value)).transpose()?),
            (CALL_EXPR | MEASURE_EXPRESSION, _) => StmtKind::Evaluate(self.expression(node)?),
            (IDENTIFIER, _) => {
                let call = GateCall { modifiers: vec![], name: self.name(node)?, angles: vec![], operands: vec![] };
                StmtKind::Call(call)
            }
            _ => return Err(syntax("expected a statement", self.span(node))),
        })
    }

    fn gate_call(&self, modifiers: &[SyntaxNode], call: &SyntaxNode) -> Result<GateCall> {
        let modifier = |node: &SyntaxNode| {
            let argument = node.first_child().map(|argument| self.expression(&argument)).transpose()?;
            Ok(match (node.kind(), argument) {
                (POW_MODIFIER, Some(exponent)) => Modifier::Power(exponent),
                (INV_MODIFIER, _) => Modifier::Inverse,
                (kind, count) => Modifier::Control { on: kind == CTRL_MODIFIER, count },
            })
        };
        Ok(GateCall {
            modifiers: modifiers.iter().map(modifier).collect::<Result<_>>()?,
            name: self.name(&call.first_child().unwrap_or_else(|| call.clone()))?,
            angles: self.optional_expressions(call, ARG_LIST)?,
            operands: self.optional_expressions(call, QUBIT_LIST)?,
        })
    }
}
