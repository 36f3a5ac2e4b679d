//! Formulas in one style, with the program's own names.

use super::page::{CLOSE, OPEN};
use super::spelling::{escape, spell};
use super::{Style, decimal};
use qsym_algebra::value::Value;
use qsym_algebra::{Angle, Complex64, Scalar};
use qsym_elaborate::Module;
use qsym_lattice::Point;
use qsym_operator::{Expectation, Operator};
use qsym_program::{Ket, Program};
use qsym_rewrite::{Writer, print};
use qsym_syntax::{Expr, ExprKind, Source, State, Transformer};
use std::fmt;

/// With more registers than this, a basis state is written as `q=3, c=1`.
const KET_REGISTERS: usize = 12;

/// A formula in some style. `Display` marks it for a [`super::Page`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Math {
    text: String,
}

impl Math {
    fn new(text: String) -> Self {
        Self { text }
    }

    pub fn text(&self) -> &str {
        &self.text
    }
}

impl fmt::Display for Math {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{OPEN}{}{CLOSE}", self.text)
    }
}

pub(crate) struct Notation<'a> {
    pub program: &'a Program,
    pub writer: Writer,
    pub style: Style,
}

impl<'a> Notation<'a> {
    pub fn new(module: &'a Module, style: Style) -> Self {
        Self { program: &module.program, writer: Writer::new(&module.program, module.scope.shadowed()), style }
    }

    pub fn ascii(module: &'a Module) -> Self {
        Self::new(module, Style::Ascii)
    }

    pub fn expr(&self, expr: &Expr) -> Math {
        Math::new(print(expr, self.style))
    }

    pub fn tuple(&self, parts: &[Expr]) -> Math {
        Math::new(format!("({})", parts.iter().map(|part| print(part, self.style)).collect::<Vec<_>>().join(", ")))
    }

    /// A formula that is given in Unicode, such as `Ψ(A)`. Other formulas may be interpolated.
    pub fn symbols(&self, text: &str) -> Math {
        let parts = text.split([OPEN, CLOSE]).enumerate();
        Math::new(
            parts.map(|(index, part)| if index % 2 == 0 { spell(part, self.style) } else { part.into() }).collect(),
        )
    }

    /// `sign` is given in Unicode.
    pub fn relation(&self, left: &Math, sign: &str, right: &Math) -> Math {
        Math::new(format!("{} {} {}", left.text, spell(sign, self.style).trim_end(), right.text))
    }

    pub fn expectation(&self, x: &Expectation) -> Math {
        self.expr(&self.writer.expectation(x))
    }

    pub fn operator(&self, x: &Operator) -> Math {
        self.expr(&self.writer.operator(x))
    }

    pub fn scalar(&self, number: &Scalar) -> Math {
        self.expr(&self.writer.scalar(number))
    }

    pub fn angle(&self, angle: &Angle) -> Math {
        match angle.as_scalar() {
            Some(number) => self.scalar(&number),
            None => self.expr(&self.writer.written(&angle.written())),
        }
    }

    pub fn name(&self, name: &str) -> Math {
        self.expr(&ExprKind::Name(name.to_owned()).into())
    }

    /// The decimal of a number that is too long to read.
    pub fn abridged(&self, number: &Scalar) -> Option<Math> {
        let is_huge = number.is_algebraic() && number.size() > 64 * decimal::LONGEST_NUMBER;
        let digits = decimal::beside(number)?;
        (is_huge || self.scalar(number).text.len() > decimal::LONGEST_NUMBER).then(|| self.symbols(&digits))
    }

    /// A number, with a decimal beside it if that says more.
    pub fn number(&self, number: &Scalar) -> Math {
        match (self.abridged(number), decimal::beside(number)) {
            (Some(digits), _) => self.symbols(&format!("≈ {}", digits.text)),
            (None, Some(digits)) => self.relation(&self.scalar(number), "≈", &self.symbols(&digits)),
            (None, None) => self.scalar(number),
        }
    }

    /// As prose, since bounds need words.
    pub fn value(&self, value: &Value) -> String {
        match value {
            Value::Exact(number) => self.number(number).to_string(),
            Value::Infinite => self.symbols("∞").to_string(),
            Value::Between { lower, upper, .. } => {
                let (lower, upper) = decimal::around(*lower, *upper);
                format!("between {} and {}", self.symbols(&lower), self.symbols(&upper))
            }
        }
    }

    /// `pi` and `i`, where no register has taken their names.
    pub fn constant(&self, name: &str) -> Option<Complex64> {
        let value =
            [("pi", std::f64::consts::PI.into()), ("i", Complex64::I)].into_iter().find(|(it, _)| *it == name)?.1;
        let names = self.program.registers.iter().map(|register| register.name.as_str());
        names.chain(self.program.parameters.iter().map(|it| it.name())).all(|other| other != name).then_some(value)
    }

    /// A value as a function of its one parameter, in floating point.
    pub fn function<'s>(&'s self, value: &Value, parameter: &'s str) -> impl Fn(f64) -> Option<f64> + use<'s, 'a> {
        let formula = if let Value::Exact(number) = value { Some(self.writer.scalar(number)) } else { None };
        let constant = value.enclosure().filter(|_| value.is_exact()).map(|(lower, _)| lower);
        move |x| {
            let names = |name: &str| if name == parameter { Some(x.into()) } else { self.constant(name) };
            constant.or_else(|| Some(decimal::evaluate(formula.as_ref()?, &names)?.re).filter(|y| y.is_finite()))
        }
    }

    /// A query that has been read before.
    pub fn query(&self, text: &str) -> Math {
        let Ok(query) = qsym_syntax::parse_query(&Source::new("", text)) else { return Math::new(text.to_owned()) };
        let name = match query.transformer {
            Transformer::Wp => "wp",
            Transformer::Wlp => "wlp",
            Transformer::Ert => "ert",
            Transformer::Terminates => "terminates",
            Transformer::Moment => "moment",
        };
        let argument = query.argument.map(|argument| self.expr(&argument));
        self.transformer(name, query.label.as_ref().map(|label| label.text.as_str()), argument.as_ref())
    }

    pub fn transformer(&self, name: &str, label: Option<&str>, argument: Option<&Math>) -> Math {
        let argument = argument.map(Math::text);
        Math::new(match self.style {
            Style::Latex => {
                let label = label.map_or(String::new(), |label| format!("[\\text{{{}}}]", escape(label)));
                format!("\\mathsf{{{name}}}{label}{}", argument.map_or(String::new(), |x| format!("\\bigl({x}\\bigr)")))
            }
            _ => {
                let label = label.map_or(String::new(), |label| format!("[{label}]"));
                format!("{name}{label}{}", argument.map_or(String::new(), |x| format!("({x})")))
            }
        })
    }

    /// A state, or any other expression, that has been read before.
    pub fn state(&self, text: &str) -> Math {
        match qsym_syntax::parse_state(&Source::new("", text)) {
            Ok(State::Expression(expr)) => self.expr(&expr),
            Ok(State::Values(values)) => {
                self.settings(values.iter().map(|(name, x)| (name.text.as_str(), self.expr(x))))
            }
            Err(_) => Math::new(text.to_owned()),
        }
    }

    /// As `q = 3, c = 1`.
    pub fn settings<'n>(&self, values: impl IntoIterator<Item = (&'n str, Math)>) -> Math {
        let each = values.into_iter().map(|(name, value)| self.relation(&self.name(name), "=", &value).text);
        Math::new(each.collect::<Vec<_>>().join(", "))
    }

    /// The ket over all registers in their declared order, as `--at` reads it.
    pub fn ket(&self, ket: &Ket) -> Math {
        let point = |values: &[_]| ket.registers.iter().copied().zip(values.iter().cloned()).collect::<Point>();
        match &ket.amplitudes[..] {
            [(values, _)] => self.basis_state(&point(values)),
            terms => self.superposition(terms.iter().map(|(values, amplitude)| (point(values), amplitude.clone()))),
        }
    }

    pub fn basis_state(&self, point: &Point) -> Math {
        let registers = &self.program.registers;
        if (1..=KET_REGISTERS).contains(&registers.len()) {
            return self.superposition([(point.clone(), Scalar::one())].into_iter());
        }
        let value = |reg| point.get(reg).cloned().unwrap_or_default();
        let shown =
            registers.iter().enumerate().filter(|(index, register)| *index == 0 || !value(&register.reg).is_zero());
        let values = shown.map(|(_, register)| (register.name.as_str(), self.scalar(&value(&register.reg).into())));
        if registers.is_empty() { self.symbols("1") } else { self.settings(values) }
    }

    fn superposition(&self, terms: impl Iterator<Item = (Point, Scalar)>) -> Math {
        let registers: Vec<_> = self.program.registers.iter().map(|register| register.reg).collect();
        let values = |point: &Point| registers.iter().map(|reg| point.get(reg).cloned().unwrap_or_default()).collect();
        let amplitudes = terms.map(|(point, amplitude)| (values(&point), amplitude)).collect();
        self.expr(&self.writer.ket(&Ket { registers, amplitudes }))
    }
}
