//! From syntax trees to terms, for rules and for expressions to simplify. A placement moves down to the gates.
//!
//! Only what rules can speak of is taken apart. In an expression, anything else becomes a leaf with its value.

use crate::names::Names;
use crate::op::{Atom, Form, Given, Key, Op};
use crate::print::{Style, print};
use crate::term::Term;
use crate::value::Value;
use qsym_algebra::{Matrix, Rational, Scalar};
use qsym_lattice::Affine;
use qsym_operator::Expectation;
use qsym_program::gates;
use qsym_syntax::{Diagnostic, Expr, ExprKind, Index, Name, Operation, Sign};
use std::sync::Arc;

/// The names of the tables' forms, in capitals because several are keywords, and how many arguments each takes.
pub(crate) const FORMS: [(&str, Form, usize); 16] = [
    ("Wp", Form::Wp, 2),
    ("Wlp", Form::Wlp, 2),
    ("Ert", Form::Ert, 2),
    ("Skip", Form::Skip, 0),
    ("Abort", Form::Abort, 0),
    ("Seq", Form::Seq, 2),
    ("Init", Form::Init, 1),
    ("Apply", Form::Apply, 1),
    ("Reward", Form::Reward, 1),
    ("Measure", Form::Measure, 1),
    ("Either", Form::Either, 2),
    ("Case", Form::Case, 2),
    ("While", Form::While, 1),
    ("Step", Form::Step, 2),
    ("Dual", Form::Dual, 2),
    ("Fixpoint", Form::Fixpoint, 2),
];

/// Gives the value of an expression in the program's scope.
pub type Evaluate<'a> = &'a dyn Fn(&Expr) -> Option<Expectation>;

pub(crate) struct Reader<'a> {
    pub names: &'a Names,
    /// For what is not taken apart; a rule has none.
    pub evaluate: Option<Evaluate<'a>>,
    /// In a rule, the variables that stand for registers.
    pub site_variables: Vec<String>,
    pub is_table: bool,
}

type Read<T> = Result<T, Box<Diagnostic>>;

fn unsupported(expr: &Expr) -> Box<Diagnostic> {
    let error = Diagnostic::error("qsym::rule", "a rule cannot speak of this", expr.span);
    Box::new(error.with_help(
        "a rule is made of variables such as `?A`, numbers, built-in gates, matrices, ket-bras of numbers, indicators, \
         `inf`, `adj`, `max`, `min`, `abs`, `floor` and arithmetic",
    ))
}

/// How many registers an operator acts on that names none: `H ⊗ |0><1|` takes two. A matrix is taken to be on qubits.
pub fn unplaced_registers(expr: &Expr) -> Option<usize> {
    let qubits = |rows: usize| Some(if rows.is_power_of_two() { rows.ilog2().max(1) as usize } else { 1 });
    match &expr.kind {
        ExprKind::Name(name) => qubits(gates::GATES.contains(&name.as_str()).then(|| gates::gate(name))??.dim()),
        ExprKind::Matrix(rows) => qubits(rows.len()),
        ExprKind::Ket(labels) | ExprKind::KetBra(labels, _) => Some(labels.len()),
        ExprKind::Call(function, _) if gates::ROTATIONS.contains(&function.text.as_str()) => Some(1),
        ExprKind::Call(function, args) if function.text == "ctrl" => Some(1 + unplaced_registers(args.first()?)?),
        ExprKind::Product(factors) if factors.iter().any(|factor| factor.0 == Operation::Tensor) => {
            Some(tensor_factors(factors).map(|part| width(part).unwrap_or(1)).sum())
        }
        ExprKind::Place(..) | ExprKind::Indicator(_) => None,
        other => {
            let mut found = None;
            other.for_each_child(&mut |child| found = found.or_else(|| unplaced_registers(child)));
            found
        }
    }
    .filter(|_| !is_placed(expr))
}

fn is_placed(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Product(factors) if factors.iter().any(|factor| matches!(factor.1.kind, ExprKind::Place(..))))
}

fn tensor_factors(factors: &[(Operation, Expr)]) -> impl Iterator<Item = &[(Operation, Expr)]> {
    factors.chunk_by(|_, next| next.0 != Operation::Tensor)
}

fn width(factors: &[(Operation, Expr)]) -> Option<usize> {
    factors.iter().find_map(|(_, factor)| unplaced_registers(factor))
}

/// The name, if it is a rule's variable. The parser has seen a `$` for its `?`.
pub(crate) fn variable_name(name: &str) -> Option<String> {
    name.strip_prefix('$').map(|rest| format!("?{rest}"))
}

fn numeral(text: &str) -> Option<Rational> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let digits: i64 = [whole, fraction].concat().parse().ok()?;
    Some(Rational::from(digits) * Rational::from(10).pow(-(fraction.len() as i64)))
}

/// With the operation carried out if all its arguments are numbers.
fn folded(op: Op, args: Vec<Term>) -> Term {
    let term = Term::new(op, args);
    let is_constant = term.args().iter().all(|arg| arg.as_number().is_some());
    let number = is_constant.then(|| Value::of_term(&term, &|_| None)?.finite()?.as_scalar()).flatten();
    number.map_or(term, Term::number)
}

fn negated(term: Term) -> Term {
    folded(Op::Mul, vec![Term::number(-1), term])
}

impl Reader<'_> {
    /// `sites` are those of the nearest placement around the expression.
    pub fn term(&self, expr: &Expr, sites: &[Term]) -> Read<Term> {
        self.apart(expr, sites).or_else(|error| self.whole(expr, sites).ok_or(error))
    }

    fn whole(&self, expr: &Expr, sites: &[Term]) -> Option<Term> {
        let evaluate = self.evaluate?;
        let name =
            |site: &Term| if let Op::Site(reg) = site.op() { Some(Name::from(&*self.names.of(*reg))) } else { None };
        let names = sites.iter().map(name).collect::<Option<Vec<Name>>>().filter(|names| !names.is_empty());
        let placed = names.map(|names| Expr::from(ExprKind::Place(expr.clone().into(), names)));
        let mut readings = placed.into_iter().chain([expr.clone()]);
        let (value, expr) = readings.find_map(|reading| Some((evaluate(&reading)?, reading)))?;
        if let Some(number) = value.finite.as_scalar().filter(|_| value.infinite.is_empty()) {
            return Some(Term::number(number));
        }
        let key = Key::Text(print(&expr, Style::Unicode).into());
        Some(Term::leaf(Op::Given(Given { key, value: Some(value.into()), expr: Some(Arc::new(expr)) })))
    }

    fn apart(&self, expr: &Expr, sites: &[Term]) -> Read<Term> {
        let all = |parts: &[Expr]| parts.iter().map(|part| self.term(part, sites)).collect::<Read<Vec<Term>>>();
        let known = |term: Option<Term>| term.ok_or_else(|| unsupported(expr));
        let atom = |atom: Option<Atom>| {
            known(atom.filter(|_| !sites.is_empty()).map(|a| Term::new(Op::Atom(Arc::new(a)), sites.to_vec())))
        };
        Ok(match &expr.kind {
            ExprKind::Number(text) => known(numeral(text).map(Term::number))?,
            ExprKind::Name(name) => {
                match gates::GATES.iter().find(|gate| *gate == name && self.names.is_built_in(name)) {
                    Some(gate) => atom(Some(Atom::Gate(gate)))?,
                    None => known(self.name(name))?,
                }
            }
            ExprKind::Infinity => Term::leaf(Op::Infinity),
            ExprKind::Bool(holds) => Term::leaf(Op::Bool(*holds)),
            ExprKind::Add(terms) => {
                let signed = |(sign, term): &(Sign, Expr)| {
                    self.term(term, sites).map(|t| if *sign == Sign::Minus { negated(t) } else { t })
                };
                folded(Op::Add, terms.iter().map(signed).collect::<Read<_>>()?)
            }
            ExprKind::Product(factors) if sites.is_empty() || tensor_factors(factors).count() == 1 => {
                self.product(factors, sites)?
            }
            ExprKind::Product(factors) => {
                let (mut rest, mut parts) = (sites, Vec::new());
                for part in tensor_factors(factors) {
                    let (own, others) =
                        rest.split_at_checked(width(part).unwrap_or(1)).ok_or_else(|| unsupported(expr))?;
                    parts.push(self.product(part, own)?);
                    rest = others;
                }
                known(rest.is_empty().then(|| Term::new(Op::Mul, parts)))?
            }
            ExprKind::Negate(inner) => negated(self.term(inner, sites)?),
            ExprKind::Power(base, exponent) => {
                self.defined(expr, Op::Pow, vec![self.term(base, sites)?, self.term(exponent, sites)?])?
            }
            ExprKind::Call(function, args) if function.text == "proj" && self.names.is_built_in("proj") => {
                let [Expr { kind: ExprKind::Ket(labels), .. }] = &args[..] else { return Err(unsupported(expr)) };
                atom(self.ket_bra(labels, labels))?
            }
            ExprKind::Call(function, args) => {
                let (op, args) = self.call(&function.text, all(args)?).ok_or_else(|| unsupported(expr))?;
                self.defined(expr, op, args)?
            }
            ExprKind::KetBra(row, column) => atom(self.ket_bra(row, column))?,
            ExprKind::Matrix(rows) => {
                let row = |row: &Vec<Expr>| {
                    row.iter()
                        .map(|entry| self.number(entry))
                        .collect::<Option<Vec<_>>>()
                        .filter(|own| own.len() == rows.len())
                };
                atom(rows.iter().map(row).collect::<Option<_>>().map(|rows| Atom::Matrix(Matrix::from_rows(rows))))?
            }
            ExprKind::Indicator(predicate) => self.defined(expr, Op::Indicator, vec![self.term(predicate, &[])?])?,
            ExprKind::Place(operator, names) => {
                let sites = names.iter().map(|name| self.site(&name.text)).collect::<Option<Vec<Term>>>();
                let is_variable = operator.as_name().is_some_and(|name| name.starts_with('$'));
                self.term(operator, &sites.filter(|_| !is_variable).ok_or_else(|| unsupported(expr))?)?
            }
            ExprKind::Compare(first, rest) => {
                let sides = [&**first].into_iter().chain(rest.iter().map(|(_, side)| side));
                let sides = sides.map(|side| self.term(side, &[])).collect::<Read<_>>()?;
                Term::new(Op::Compare(rest.iter().map(|(comparison, _)| *comparison).collect()), sides)
            }
            ExprKind::Not(inner) => Term::new(Op::Not, vec![self.term(inner, &[])?]),
            ExprKind::And(parts) => Term::new(Op::And, all(parts)?),
            ExprKind::Or(parts) => Term::new(Op::Or, all(parts)?),
            ExprKind::Ket(_) | ExprKind::Sum { .. } => return Err(unsupported(expr)),
        })
    }

    /// In an expression, a term whose value cannot be computed here is better left whole.
    fn defined(&self, expr: &Expr, op: Op, args: Vec<Term>) -> Read<Term> {
        let term = folded(op, args);
        if self.evaluate.is_some() && Value::of_term(&term, &|_| None).is_none() {
            Err(unsupported(expr))
        } else {
            Ok(term)
        }
    }

    fn site(&self, name: &str) -> Option<Term> {
        let register = self.names.register(name).map(Op::Site);
        register.or_else(|| Some(Op::Variable(variable_name(name)?.into()))).map(Term::leaf)
    }

    fn name(&self, name: &str) -> Option<Term> {
        match (self.names.register(name), variable_name(name)) {
            (Some(reg), _) => Some(Term::variable(reg)),
            (_, Some(own)) if self.site_variables.contains(&own) => Some(Term::new(Op::Read, vec![self.site(name)?])),
            (_, Some(own)) => Some(Term::leaf(Op::Variable(own.into()))),
            _ if name == "I" && self.names.is_built_in(name) => Some(Term::number(1)),
            _ if name == "i" && self.names.is_built_in(name) => Some(Term::number(Scalar::i())),
            _ => self.call(name, Vec::new()).map(|(op, _)| Term::leaf(op)),
        }
    }

    fn call(&self, function: &str, mut args: Vec<Term>) -> Option<(Op, Vec<Term>)> {
        let op = match (function, args.len()) {
            _ if !self.names.is_built_in(function) => return None,
            ("adj", 1) => Op::Adjoint,
            ("max", 2..) => Op::Max,
            ("min", 2..) => Op::Min,
            ("abs", 1) => Op::Abs,
            ("floor", 1) => Op::Floor,
            ("normal", 1) if self.evaluate.is_none() => Op::Normal,
            ("sqrt", 1) => {
                args.push(Term::number(Scalar::ratio(1, 2)));
                Op::Pow
            }
            (_, count) => Op::Form(FORMS.iter().find(|form| self.is_table && (form.0, form.2) == (function, count))?.1),
        };
        if matches!(op, Op::Max | Op::Min) && args.len() > 2 {
            let last = args.pop()?;
            let (inner, rest) = self.call(function, args)?;
            args = vec![Term::new(inner, rest), last];
        }
        Some((op, args))
    }

    fn product(&self, factors: &[(Operation, Expr)], sites: &[Term]) -> Read<Term> {
        let mut factors = factors.iter().peekable();
        let mut product: Option<Term> = None;
        while let Some((operation, factor)) = factors.next() {
            // The parser reads a call with one argument as a product, unless it knows the function.
            let called = factors
                .peek()
                .filter(|next| next.0 == Operation::Juxtapose)
                .and_then(|(_, argument)| self.call(factor.as_name()?, vec![self.term(argument, sites).ok()?]));
            let next = match called {
                Some((op, args)) => {
                    factors.next();
                    Term::new(op, args)
                }
                None => self.term(factor, sites)?,
            };
            product = Some(match (product, operation, next.as_number().and_then(Scalar::inv)) {
                (None, ..) => next,
                (Some(left), Operation::Divide, Some(inverse)) => folded(Op::Mul, vec![Term::number(inverse), left]),
                (Some(left), Operation::Divide, None) => self.defined(factor, Op::Div, vec![left, next])?,
                (Some(left), Operation::Modulo, _) => self.defined(factor, Op::Mod, vec![left, next])?,
                (Some(left), ..) => folded(Op::Mul, vec![left, next]),
            });
        }
        Ok(product.unwrap_or_else(|| Term::number(1)))
    }

    fn number(&self, expr: &Expr) -> Option<Scalar> {
        self.term(expr, &[]).ok()?.as_number().cloned()
    }

    fn ket_bra(&self, row: &[Index], column: &[Index]) -> Option<Atom> {
        let label = |label: &Index| Some(Affine::constant(self.number(label.value()?)?.as_rational()?.clone()));
        let labels = |labels: &[Index]| labels.iter().map(label).collect::<Option<Vec<Affine>>>();
        match (row, column) {
            ([Index::Plus], [Index::Plus]) => Some(Atom::Plus),
            ([Index::Minus], [Index::Minus]) => Some(Atom::Minus),
            _ => Some(Atom::KetBra(labels(row)?, labels(column)?)),
        }
    }
}
