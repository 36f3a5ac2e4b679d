//! From terms to syntax trees: signs, fraction bars and placements go where a mathematician puts them.

use crate::names::Names;
use crate::op::{Atom, Given, Op};
use crate::term::Term;
use qsym_algebra::{Function, Poly, Rational, Scalar, Written};
use qsym_lattice::Affine;
use qsym_syntax::{Expr, ExprKind, Index, Name, Operation, Sign};

/// A product taken apart.
#[derive(Default)]
struct Fraction {
    negative: bool,
    above: Vec<Expr>,
    below: Vec<Expr>,
    /// Indicators and placed operators, which stand after the fraction.
    after: Vec<Expr>,
}

fn name(text: &str) -> Expr {
    ExprKind::Name(text.to_owned()).into()
}

fn numeral(value: impl ToString) -> Expr {
    ExprKind::Number(value.to_string()).into()
}

fn call(function: &str, arguments: Vec<Expr>) -> Expr {
    ExprKind::Call(function.into(), arguments).into()
}

fn signed((sign, magnitude): (Sign, Expr)) -> Expr {
    if sign == Sign::Minus { ExprKind::Negate(magnitude.into()).into() } else { magnitude }
}

fn product(factors: Vec<Expr>) -> Expr {
    chain(factors.into_iter().map(|factor| (Operation::Times, factor)).collect())
}

fn chain(mut factors: Vec<(Operation, Expr)>) -> Expr {
    if factors.len() > 1 { ExprKind::Product(factors).into() } else { factors.pop().map_or(numeral(1), |only| only.1) }
}

/// A positive term comes first, if there is a finite one.
fn sum(mut terms: Vec<(Sign, Expr)>) -> Expr {
    let is_infinite = |term: &Expr| match &term.kind {
        ExprKind::Product(factors) => factors[0].1.kind == ExprKind::Infinity,
        other => *other == ExprKind::Infinity,
    };
    if let Some(at) = terms.iter().position(|(sign, term)| *sign == Sign::Plus && !is_infinite(term)) {
        terms[..=at].rotate_right(1);
    }
    if terms.len() > 1 { ExprKind::Add(terms).into() } else { terms.pop().map_or(numeral(0), signed) }
}

impl Fraction {
    fn finish(mut self) -> (Sign, Expr) {
        // Subtracting ∞ is an error, whatever the other factors are.
        if self.negative && self.after.iter().any(|factor| factor.kind == ExprKind::Infinity) {
            self.negative = false;
            self.after.push(signed((Sign::Minus, numeral(1))));
        }
        let is_open = self.after.iter().any(|factor| matches!(factor.kind, ExprKind::Sum { .. }));
        if self.above.is_empty() && !self.below.is_empty() {
            self.above =
                if is_open || self.after.is_empty() { vec![numeral(1)] } else { std::mem::take(&mut self.after) };
        }
        let times = |factor| (Operation::Times, factor);
        let bar = (!self.below.is_empty()).then(|| (Operation::Divide, product(self.below)));
        let factors = self.above.into_iter().map(times).chain(bar).chain(self.after.into_iter().map(times));
        (if self.negative { Sign::Minus } else { Sign::Plus }, chain(factors.collect()))
    }
}

/// The sites of a term's ket-bras, if they are all on the same ones and it reads no register.
fn ket_sites(term: &Term) -> Option<&[Term]> {
    let is_coefficient = |factor: &&Term| factor.is_function() && !factor.walk().any(|part| *part.op() == Op::Read);
    match term.op() {
        Op::Atom(atom) => matches!(**atom, Atom::KetBra(..)).then(|| term.args()),
        Op::Add => {
            let sites = ket_sites(&term.args()[0])?;
            term.args()[1..].iter().all(|other| ket_sites(other) == Some(sites)).then_some(sites)
        }
        Op::Mul => match term.args().iter().filter(|factor| !is_coefficient(factor)).collect::<Vec<_>>()[..] {
            [only] => ket_sites(only),
            _ => None,
        },
        _ => None,
    }
}

/// What would go below the bar of a product.
fn divisors(term: &Term) -> Vec<&Term> {
    match term.op() {
        Op::Mul => term.args().iter().flat_map(divisors).collect(),
        Op::Div => [divisors(&term.args()[0]), vec![&term.args()[1]]].concat(),
        _ => Vec::new(),
    }
}

/// Whether `operator` may change a register that `function` reads, so that the two do not commute.
fn may_move(operator: &Term, function: &Term) -> bool {
    let reads = |site: Option<&Term>| {
        function.walk().any(|part| match part.op() {
            Op::Site(_) => site.is_none_or(|site| site == part),
            op => matches!(op, Op::Given(_)),
        })
    };
    operator.walk().any(|part| match part.op() {
        Op::Atom(_) => part.args().iter().any(|site| reads(Some(site))),
        Op::Given(_) => reads(None),
        _ => false,
    })
}

#[derive(Clone, Copy)]
pub(crate) struct Express<'a> {
    names: &'a Names,
    /// Whether a placement around the term already names the sites.
    placed: bool,
}

impl<'a> Express<'a> {
    pub fn new(names: &'a Names) -> Self {
        Self { names, placed: false }
    }

    /// For a term whose gates and ket-bras all stand on the same sites, which are then left out.
    pub fn unplaced(self) -> Self {
        Self { placed: true, ..self }
    }

    pub fn term(self, term: &Term) -> Expr {
        let args = || term.args().iter().map(|arg| self.term(arg)).collect::<Vec<Expr>>();
        let arg = |at: usize| self.term(&term.args()[at]);
        match term.op() {
            Op::Number(value) => self.scalar(value),
            Op::Infinity => ExprKind::Infinity.into(),
            Op::Site(reg) | Op::Index(reg) => name(&self.names.of(*reg)),
            Op::Read => arg(0),
            Op::Add => sum(self.summands(term.args())),
            Op::Mul | Op::Div => signed(self.fraction(term).finish()),
            Op::Mod => chain(vec![(Operation::Times, arg(0)), (Operation::Modulo, arg(1))]),
            Op::Pow => ExprKind::Power(arg(0).into(), arg(1).into()).into(),
            Op::Max => call("max", args()),
            Op::Min => call("min", args()),
            Op::Abs => call("abs", args()),
            Op::Adjoint => call("adj", args()),
            Op::Normal => arg(0),
            Op::Given(Given { expr: Some(expr), .. }) => (**expr).clone(),
            Op::Variable(variable) => name(variable),
            Op::Given(_) | Op::Form(_) => name("…"),
            Op::Floor => call("floor", args()),
            Op::PowerSum(poly) => {
                let mut symbols = poly.coefficients().iter().flat_map(Scalar::symbols);
                let own = symbols.any(|symbol| symbol.name() == "x").then(|| self.names.fresh(&["z"], 0));
                let polynomial = self.polynomial(poly, own.as_deref().unwrap_or("x"));
                call("powersum", [polynomial, arg(0)].into_iter().chain(own.as_deref().map(name)).collect())
            }
            Op::Cos(turns) | Op::Sin(turns) => {
                let mut angle = Fraction::default();
                let half_turns = turns * Rational::from(2);
                self.gather_number(&Written::scaled(&half_turns, vec![Written::Pi], Vec::new()), &mut angle, false);
                self.gather(&term.args()[0], &mut angle);
                call(if matches!(term.op(), Op::Cos(_)) { "cos" } else { "sin" }, vec![signed(angle.finish())])
            }
            Op::Indicator => ExprKind::Indicator(arg(0).into()).into(),
            Op::Compare(comparisons) => {
                let rest = comparisons.iter().enumerate().map(|(at, &comparison)| (comparison, arg(at + 1)));
                ExprKind::Compare(arg(0).into(), rest.collect()).into()
            }
            Op::And => ExprKind::And(args()).into(),
            Op::Or => ExprKind::Or(args()).into(),
            Op::Not => ExprKind::Not(arg(0).into()).into(),
            Op::Bool(holds) => ExprKind::Bool(*holds).into(),
            Op::Atom(atom) if self.placed => self.atom(atom),
            Op::Atom(atom) => self.place(self.atom(atom), term.args()),
            Op::Sum(indices) => ExprKind::Sum {
                indices: indices.iter().map(|&index| Name::from(self.names.of(index).as_str())).collect(),
                condition: (*term.args()[0].op() != Op::Bool(true)).then(|| arg(0).into()),
                body: arg(1).into(),
            }
            .into(),
        }
    }

    fn place(self, operator: Expr, sites: &[Term]) -> Expr {
        let sites = sites.iter().map(|site| Name::from(self.term(site).as_name().unwrap_or_default()));
        ExprKind::Place(operator.into(), sites.collect()).into()
    }

    /// Neighbouring ket-bras on the same sites share one placement.
    fn summands(self, terms: &[Term]) -> Vec<(Sign, Expr)> {
        let sited: Vec<_> = terms.iter().map(|term| (term, ket_sites(term).filter(|_| !self.placed))).collect();
        let mut summands = Vec::new();
        for run in sited.chunk_by(|a, b| a.1.is_some() && a.1 == b.1) {
            match run {
                [(_, Some(sites)), _, ..] => {
                    let inside = self.unplaced();
                    let terms = run.iter().map(|(term, _)| inside.fraction(term).finish());
                    summands.push((Sign::Plus, self.place(sum(terms.collect()), sites)));
                }
                _ => match run[0].0.as_number().map(Scalar::written) {
                    Some(Written::Sum(parts)) => summands.extend(parts.iter().map(|part| self.signed_number(part))),
                    _ => summands.push(self.fraction(run[0].0).finish()),
                },
            }
        }
        summands
    }

    fn fraction(self, term: &Term) -> Fraction {
        let mut fraction = Fraction::default();
        self.gather(term, &mut fraction);
        fraction
    }

    fn gather(self, term: &Term, into: &mut Fraction) {
        match term.op() {
            Op::Number(value) => self.gather_number(&value.written(), into, false),
            Op::Mul => {
                for (at, factor) in term.args().iter().enumerate() {
                    let others = || term.args().iter().enumerate().filter(|other| other.0 != at);
                    match divisors(factor).iter().any(|divisor| others().any(|other| may_move(other.1, divisor))) {
                        true => into.after.push(self.term(factor)),
                        false => self.gather(factor, into),
                    }
                }
            }
            Op::Div => {
                // The divisor commutes with the whole dividend, but perhaps not with its factors.
                let (dividend, divisor) = (&term.args()[0], &term.args()[1]);
                match dividend.parts(&Op::Mul).iter().filter(|factor| may_move(factor, divisor)).count() {
                    0 | 1 => self.gather(dividend, into),
                    _ => into.after.push(self.term(dividend)),
                }
                into.below.extend(divisor.parts(&Op::Mul).iter().map(|factor| self.term(factor)));
            }
            _ if into.after.is_empty() && (term.is_function() || *term.op() == Op::Add) => {
                into.above.push(self.term(term));
            }
            _ => into.after.push(self.term(term)),
        }
    }

    fn gather_number(self, number: &Written, into: &mut Fraction, below: bool) {
        match number {
            Written::Integer(value) if value.is_one() => {}
            Written::Negation(inner) => {
                into.negative ^= true;
                self.gather_number(inner, into, below);
            }
            Written::Product(factors) => factors.iter().for_each(|factor| self.gather_number(factor, into, below)),
            Written::Quotient(top, bottom) => {
                self.gather_number(top, into, below);
                self.gather_number(bottom, into, !below);
            }
            Written::Sum(terms) if terms.iter().all(|term| matches!(term, Written::Negation(_))) => {
                into.negative ^= true;
                self.gather_number(&number.clone().negated(), into, below);
            }
            _ => if below { &mut into.below } else { &mut into.above }.push(self.written(number)),
        }
    }

    fn signed_number(self, number: &Written) -> (Sign, Expr) {
        let mut fraction = Fraction::default();
        self.gather_number(number, &mut fraction, false);
        fraction.finish()
    }

    pub fn scalar(self, value: &Scalar) -> Expr {
        self.written(&value.written())
    }

    pub fn written(self, number: &Written) -> Expr {
        let constant = |own: &str, otherwise: &str| match self.names.is_built_in(own) {
            true => name(own),
            false => call(otherwise, vec![signed((Sign::Minus, numeral(1)))]),
        };
        match number {
            Written::Integer(value) => numeral(value),
            Written::Decimal(digits) => numeral(digits),
            Written::I => constant("i", "sqrt"),
            Written::Pi => constant("pi", "arccos"),
            Written::Symbol(text) => name(text),
            Written::Negation(_) | Written::Product(_) | Written::Quotient(..) => signed(self.signed_number(number)),
            Written::Sum(terms) => sum(terms.iter().map(|term| self.signed_number(term)).collect()),
            Written::Power(base, exponent) => {
                ExprKind::Power(self.written(base).into(), self.written(&Written::rational(exponent)).into()).into()
            }
            Written::Call(Function::Sqrt, radicand) if !self.names.is_built_in("sqrt") => {
                self.written(&Written::Power(radicand.clone(), Rational::new(1, 2)))
            }
            Written::Call(Function::Exp, exponent) if !self.names.is_built_in("exp") => {
                ExprKind::Power(name("e").into(), self.written(exponent).into()).into()
            }
            Written::Call(function, argument) => call(function.name(), vec![self.written(argument)]),
            Written::Root { polynomial, near } => call("root", vec![self.written(polynomial), self.written(near)]),
        }
    }

    /// With the denominators of rational coefficients cleared.
    fn polynomial(self, poly: &Poly, variable: &str) -> Expr {
        let rationals = poly.coefficients().iter().filter_map(Scalar::as_rational);
        let scale = rationals.fold(Rational::one(), |scale, value| scale.lcm(&value.denom()));
        let terms = poly.coefficients().iter().enumerate().rev().map(|(degree, coefficient)| {
            Written::scaled(
                &scale,
                vec![coefficient.written(), Written::Symbol(variable.into()).power(degree)],
                Vec::new(),
            )
        });
        self.written(&Written::sum(terms.collect()))
    }

    fn atom(self, atom: &Atom) -> Expr {
        let labels = |forms: &[Affine]| forms.iter().map(|form| Index::Value(self.term(&Term::affine(form)))).collect();
        match atom {
            Atom::Gate(gate) => name(gate),
            Atom::Matrix(matrix) => {
                let rows = (0..matrix.dim()).map(|row| {
                    let mut entries = vec![numeral(0); matrix.dim()];
                    matrix.row(row).iter().for_each(|(_, column, value)| entries[*column] = self.scalar(value));
                    entries
                });
                ExprKind::Matrix(rows.collect()).into()
            }
            Atom::KetBra(row, column) => ExprKind::KetBra(labels(row), labels(column)).into(),
            Atom::Projector(amplitudes) => call("proj", vec![self.ket(amplitudes)]),
            Atom::Plus => call("proj", vec![ExprKind::Ket(vec![Index::Plus]).into()]),
            Atom::Minus => call("proj", vec![ExprKind::Ket(vec![Index::Minus]).into()]),
        }
    }

    pub fn ket(self, amplitudes: &[(Vec<Rational>, Scalar)]) -> Expr {
        let terms = amplitudes.iter().map(|(state, amplitude)| {
            let labels = state.iter().map(|value| Index::Value(self.written(&Written::rational(value))));
            let mut fraction = Fraction { after: vec![ExprKind::Ket(labels.collect()).into()], ..Fraction::default() };
            self.gather_number(&amplitude.written(), &mut fraction, false);
            fraction.finish()
        });
        sum(terms.collect())
    }
}
