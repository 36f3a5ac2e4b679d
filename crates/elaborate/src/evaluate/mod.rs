//! From expressions to values. Every value is exact, and right on the evaluator's context.

mod call;
mod number;
mod predicate;
mod product;

use crate::error::{Error, Result, error};
use crate::scope::{Binding, Scope};
use crate::value::function::{Function, cases};
use crate::value::ket::{Slot, Term, Vector, bits, infinite_ket};
use crate::value::unplaced::{Form, Unplaced, outer};
use crate::value::{Value, piecewise, reduce};
use crate::{builtin, limits, variable};
use qsym_algebra::{Angle, Matrix, Rational, Scalar, limit};
use qsym_lattice::{Affine, Constraint, ExpPoly, Reg, Region};
use qsym_syntax::{Expr, ExprKind, FUNCTIONS, Index, Name, Sign, Source, Span};

pub struct Evaluator<'a> {
    pub scope: &'a Scope,
    source: &'a Source,
    /// Innermost last. `None` is a measured outcome where it may not be used.
    bound: Vec<(&'a str, Option<Value>)>,
    /// What is known of the bound variables. It lets `w^(j*k)` be tabulated where j has few values.
    pub context: Region,
}

impl<'a> Evaluator<'a> {
    pub fn new(scope: &'a Scope, source: &'a Source) -> Self {
        Self { scope, source, bound: Vec::new(), context: Region::all() }
    }

    pub fn bind(&mut self, name: &'a str, value: Option<Value>) {
        self.bound.push((name, value));
    }

    pub fn bind_form(&mut self, name: &'a str, form: &Affine) {
        self.bind(name, Some(Function::from(ExpPoly::from(form)).into()));
    }

    /// Binds `name` to an integer variable that nothing in sight mentions.
    pub fn bind_index(&mut self, name: &'a str) -> Reg {
        let index = variable::index(self.bound.len());
        self.bind_form(name, &Affine::var(index));
        index
    }

    pub fn is_bound(&self, name: &str) -> bool {
        self.bound.iter().any(|(bound, _)| *bound == name)
    }

    fn is_builtin(&self, name: &str) -> bool {
        !self.is_bound(name) && !self.scope.declares(name)
    }

    pub fn value(&mut self, expr: &'a Expr) -> Result<Value> {
        limit::poll();
        let span = expr.span;
        match &expr.kind {
            ExprKind::Number(numeral) => Ok(Value::Number(number::parse(numeral).into())),
            ExprKind::Name(name) => self.name(name, span),
            ExprKind::Infinity => Ok(Value::infinity()),
            ExprKind::Add(terms) => self.add(terms),
            ExprKind::Product(factors) => self.product(factors),
            ExprKind::Negate(inner) => self.value(inner)?.negated(span),
            ExprKind::Power(base, exponent) => self.power(base, exponent, span),
            ExprKind::Call(name, arguments) => self.call(name, arguments, span),
            ExprKind::Ket(indices) => self.ket(indices, span).map(Value::Ket),
            ExprKind::KetBra(ket, bra) => self.ket_bra(ket, bra, span),
            ExprKind::Matrix(rows) => self.matrix(rows, span),
            ExprKind::Indicator(condition) => self.regions(condition).map(|on| Function::indicator(on).into()),
            ExprKind::Place(inner, names) => self.place(inner, names, span),
            ExprKind::Sum { indices, condition, body } => self.sum(indices, condition.as_deref(), body, span),
            ExprKind::Bool(_) | ExprKind::Compare(..) | ExprKind::Not(_) | ExprKind::And(_) | ExprKind::Or(_) => {
                self.predicate(expr).map(Value::Predicate)
            }
        }
    }

    pub fn function(&mut self, expr: &'a Expr) -> Result<Function> {
        let value = self.value(expr)?;
        value.function().ok_or_else(|| value.mismatch("a number or a function of registers", expr.span))
    }

    pub fn number(&mut self, expr: &'a Expr) -> Result<Scalar> {
        match self.value(expr)? {
            Value::Number(number) => Ok(number),
            other => Err(other.mismatch("a number", expr.span)),
        }
    }

    pub fn integer(&mut self, expr: &'a Expr) -> Result<Rational> {
        let whole = self.number(expr)?.as_rational().filter(|number| number.is_integer()).cloned();
        whole.ok_or_else(|| error("qsym::wrong_type", "expected an integer", expr.span))
    }

    pub fn angle(&mut self, expr: &'a Expr) -> Result<Angle> {
        let value = self.value(expr)?;
        let sum = value.angular().filter(|_| !matches!(value, Value::Function(_)));
        sum.ok_or_else(|| value.mismatch("an angle", expr.span))?.angle().ok_or_else(|| call::bad_angle(expr.span))
    }

    /// An operator that is still to be placed.
    pub fn operator(&mut self, expr: &'a Expr) -> Result<Unplaced> {
        let value = self.value(expr)?;
        let help =
            "it gets its registers where it is used: write `X` for `X[c]`, and `sum(n: n > 0) |n><n|` for `[q > 0]`";
        let advice = value.placed().map(|_| help.to_owned());
        value.unplaced().ok_or_else(|| value.mismatch("an operator that names no registers", expr.span).or_help(advice))
    }

    /// The disjoint parts of the context where the condition holds.
    pub fn regions_within(&mut self, condition: &'a Expr, within: Region) -> Result<Vec<Region>> {
        Ok(piecewise::regions(&self.predicate(condition)?, true, vec![within]))
    }

    fn regions(&mut self, condition: &'a Expr) -> Result<Vec<Region>> {
        self.regions_within(condition, Region::all())
    }

    fn name(&self, name: &str, span: Span) -> Result<Value> {
        if let Some((_, value)) = self.bound.iter().rfind(|(bound, _)| *bound == name) {
            let error = || error("qsym::outcome", format!("the outcome `{name}` can be used only in `reward`"), span);
            return value
                .clone()
                .ok_or_else(|| error().help("after the measurement, the register holds the same value"));
        }
        match (self.scope.get(name), name) {
            (Some(Binding::Register(reg)), _) => Ok(Value::Function(ExpPoly::var(*reg).into())),
            (Some(Binding::Value(value)), _) => Ok(value.clone()),
            (Some(Binding::Failed), _) => Err(Error(None)),
            (Some(Binding::Measurement(_)), _) => {
                let help = format!("use it as a whole guard, `while {name}[q] = 1`, or in `measure {name}[q] {{ … }}`");
                Err(error("qsym::wrong_type", format!("`{name}` is a measurement, and has no value"), span).help(help))
            }
            (None, "I") => Ok(Value::Number(Scalar::one())),
            (None, "i") => Ok(Value::Number(Scalar::i())),
            (None, "pi") => Ok(Angle::pi().into()),
            (None, _) if FUNCTIONS.contains(&name) => {
                let error = error("qsym::wrong_type", format!("`{name}` is a function, and needs an argument"), span);
                Err(error.help(format!("write `{name}(…)`; a power goes after the parenthesis")))
            }
            (None, _) => {
                let known = self.scope.builtin_gate(name).map(Value::Unplaced).or_else(|| self.bit_array(name));
                known.ok_or_else(|| self.scope.unknown(name, span, self.bound.iter().map(|(bound, _)| *bound)))
            }
        }
    }

    /// The number that the bits `name[0]`, `name[1]`, … spell, least significant first as in OpenQASM.
    fn bit_array(&self, name: &str) -> Option<Value> {
        let bit = |position: i64| match self.scope.get(&format!("{name}[{position}]")) {
            Some(Binding::Register(reg)) if reg.dim() == Some(2) => Some((*reg, Rational::from(2).pow(position))),
            _ => None,
        };
        let form = Affine::new((0..).map_while(bit), Rational::zero());
        form.as_constant().is_none().then(|| Value::Function(ExpPoly::from(&form).into()))
    }

    fn add(&mut self, terms: &'a [(Sign, Expr)]) -> Result<Value> {
        let values = terms.iter().map(|(sign, term)| {
            let value = self.value(term)?;
            Ok((if *sign == Sign::Minus { value.negated(term.span)? } else { value }, term.span))
        });
        Ok(reduce(values, Value::plus)?.unwrap_or(Value::Number(Scalar::zero())))
    }

    fn place(&mut self, inner: &'a Expr, names: &[Name], span: Span) -> Result<Value> {
        if matches!(inner.kind, ExprKind::Number(_) | ExprKind::Infinity) {
            let error = error("qsym::ambiguous", "names in brackets place an operator, and this is a number", span);
            return Err(
                error.help("for a condition, compare: `2[c == 1]`; a multiple of the identity needs no registers")
            );
        }
        let value = self.value(inner)?;
        value.place(&self.scope.distinct_registers(names)?, span)
    }

    fn matrix(&mut self, rows: &'a [Vec<Expr>], span: Span) -> Result<Value> {
        if let Some((position, row)) = rows.iter().enumerate().find(|(_, row)| row.len() != rows.len()) {
            let sizes = format!("the rows number {}, and row {} has length {}", rows.len(), position + 1, row.len());
            return Err(error("qsym::wrong_size", format!("this matrix is not square: {sizes}"), span));
        }
        let (mut numbers, mut varying) = (Vec::new(), Vec::new());
        for (position, entry) in rows.iter().flatten().enumerate() {
            let (row, column) = (position / rows.len(), position % rows.len());
            match self.value(entry)? {
                Value::Number(number) => numbers.push((row, column, number)),
                factor @ Value::Function(_) if factor.unplaced().is_some() => {
                    let unit = Unplaced::matrix(Matrix::from_entries(rows.len(), [(row, column, Scalar::one())]));
                    varying.push((factor.times(Value::Unplaced(unit), span)?, span));
                }
                other => return Err(other.mismatch("a number", entry.span).or_help(call::matrix_advice(&other))),
            }
        }
        varying.push((Value::Unplaced(Unplaced::matrix(Matrix::from_entries(rows.len(), numbers))), span));
        Ok(reduce(varying.into_iter().map(Ok), Value::plus)?.unwrap_or(Value::Number(Scalar::zero())))
    }

    fn ket_bra(&mut self, ket: &'a [Index], bra: &'a [Index], span: Span) -> Result<Value> {
        let (ket, bra) = (self.ket(ket, span)?, self.ket(bra, span)?);
        outer_product(ket, bra, span)
    }

    fn ket(&mut self, indices: &'a [Index], span: Span) -> Result<Vector> {
        let mut product: Option<Vector> = None;
        for index in indices {
            let factor = match index {
                Index::Plus => Vector::diagonal_basis(1),
                Index::Minus => Vector::diagonal_basis(-1),
                Index::Value(value) => self.index(value)?,
            };
            product = Some(match product {
                Some(product) => product.tensor(&factor, span)?,
                None => factor,
            });
        }
        Ok(product.unwrap_or_default())
    }

    fn index(&mut self, expr: &'a Expr) -> Result<Vector> {
        if let ExprKind::Number(numeral) = &expr.kind
            && let Some(slots) = bits(numeral).filter(|_| numeral.starts_with('0'))
        {
            return Ok(Vector::new(vec![Term::basis(Region::all(), slots)]));
        }
        let function = match self.value(expr)? {
            // `|psi>` for a ket that `let` named.
            Value::Ket(named) => return Ok(named),
            value => value.function().ok_or_else(|| value.mismatch("an integer", expr.span))?,
        };
        if function.registers().into_iter().any(variable::is_register) {
            let error = error("qsym::wrong_type", "an index of a ket cannot be a register", expr.span);
            return Err(error.help("sum over its values: `sum(n) |n + 1><n|[q]`"));
        }
        if function.as_constant().is_some_and(|number| !number.as_rational().is_some_and(Rational::is_integer)) {
            return Err(error("qsym::wrong_type", "an index of a ket must be an integer", expr.span));
        }
        let terms = cases(&[&function], &self.context, |region, values| {
            let slot = Slot { value: values[0].affine()?, is_qubit: false };
            let whole = region.with(Constraint::Divisible(slot.value.clone(), Rational::one()));
            Some(whole.map(|region| Term::basis(region, vec![slot])))
        });
        let terms = terms.ok_or_else(|| error("qsym::not_affine", "an index of a ket must be affine", expr.span))?;
        Ok(Vector::new(terms.into_iter().flatten().collect()))
    }

    fn sum(&mut self, names: &'a [Name], condition: Option<&'a Expr>, body: &'a Expr, span: Span) -> Result<Value> {
        let (depth, outside) = (self.bound.len(), self.context.clone());
        limits::check_depth(depth + names.len());
        let mut indices = Vec::new();
        for (position, name) in names.iter().enumerate() {
            if names[..position].contains(name) {
                return Err(error("qsym::duplicate", format!("`{}` is listed twice", name.text), name.span));
            }
            indices.push(self.bind_index(&name.text));
        }
        let regions = condition.map_or(Ok(vec![Region::all()]), |condition| self.regions(condition))?;
        let parts = regions.iter().filter_map(|region| region.intersect(&outside)).map(|region| {
            self.context = region;
            Ok((self.value(body)?.restricted(&self.context, span)?, span))
        });
        let terms = match reduce(parts, Value::plus)? {
            Some(terms) => terms,
            // An empty sum still has the type of its terms, and their errors.
            None => Value::product(vec![(Value::Number(Scalar::zero()), span), (self.value(body)?, span)], &outside)?,
        };
        self.bound.truncate(depth);
        self.context = outside;
        terms.summed(&indices, span)
    }
}

/// |ket⟩⟨bra|.
fn outer_product(ket: Vector, bra: Vector, span: Span) -> Result<Value> {
    if ket.is_infinite() || bra.is_infinite() {
        return Err(infinite_ket(span));
    }
    match ket.registers.as_ref().or(bra.registers.as_ref()) {
        None => Ok(Form::Outer(ket.terms, bra.terms).into()),
        Some(on) => Ok(Value::Placed(outer(&ket.on(on, span)?.terms, &bra.on(on, span)?.terms, on, span)?)),
    }
}

pub fn is_builtin_name(name: &str) -> bool {
    builtin::names().any(|builtin| builtin == name)
}
