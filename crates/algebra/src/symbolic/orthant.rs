//! The signs of a polynomial in several parameters, from its coefficients.
//!
//! A Möbius map takes (0, ∞) to each range, or to each arc that an angle sweeps. The coefficients that result are
//! those of the Bernstein form up to positive factors, and if they agree in sign the polynomial has that sign.
//! Otherwise a range is cut in two, a bounded number of times.

use std::cmp::Ordering;

use super::{Base, Fraction, Signs, Variable};
use crate::multivariate::Multi;
use crate::{Angle, Poly, Rational, Scalar, Symbol};

const MAX_CELLS: usize = 300;

/// The variable is above(y)/below(y) for y > 0, and multiplying by a power of below(y) keeps signs.
type Chart = [Poly; 2];

fn line(constant: impl Into<Scalar>, slope: impl Into<Scalar>) -> Poly {
    Poly::new(vec![constant.into(), slope.into()])
}

/// Charts that cover the range of a parameter, widened where an end is not algebraic.
fn interval_charts(symbol: &Symbol) -> Vec<Chart> {
    let lower = symbol.lower().map(|end| end.as_scalar().unwrap_or_else(|| end.enclose(24).lower.into()));
    let upper = symbol.upper().map(|end| end.as_scalar().unwrap_or_else(|| end.enclose(24).upper.into()));
    match (lower, upper) {
        (Some(lower), Some(upper)) => vec![[line(lower, upper), line(1, 1)]],
        (Some(lower), None) => vec![[line(lower, 1), Poly::one()]],
        (None, Some(upper)) => vec![[line(upper, -1), Poly::one()]],
        (None, None) => [-1, 0, 1].map(|slope| [line(0, slope), Poly::one()]).into(),
    }
}

/// Charts w(y)/w̄(y) that cover the arc of exp(i·unit·symbol), widened to multiples of π/12. A real function has an
/// even degree n in that variable, and is its homogeneous form in w and w̄ over |w|ⁿ.
fn arc_charts(symbol: &Symbol, unit: &Rational) -> Vec<Chart> {
    let twelfths = |end: &Angle, outward: i64| {
        let scaled = end.scale(&(unit * Rational::from(12 * outward)));
        let rounded = match scaled.as_pi_multiple() {
            Some(exact) => exact.ceil().to_i64()?,
            None => Some(scaled.to_f64()? / std::f64::consts::PI + 1e-6).filter(|x| x.abs() < 1e6)?.ceil() as i64,
        };
        (rounded.abs() < 1 << 40).then_some(rounded * outward)
    };
    // A positive multiple of exp(i·k·π/24) that needs only square roots.
    let direction = |k: i64| match k.rem_euclid(48) {
        12 => Scalar::i(),
        36 => -Scalar::i(),
        13..36 => -(Scalar::one() + Scalar::root_of_unity(&Rational::new(k, 24))),
        _ => Scalar::one() + Scalar::root_of_unity(&Rational::new(k, 24)),
    };
    let ends = symbol.lower().and_then(|end| twelfths(end, -1)).zip(symbol.upper().and_then(|end| twelfths(end, 1)));
    let arcs = match ends {
        Some((a, b)) if b - a < 24 => vec![(a, b)],
        Some((a, b)) if b - a == 24 => vec![(a, a + 12), (a + 12, a + 12), (a + 12, b)],
        _ => vec![(0, 0), (0, 12), (12, 12), (12, 24)],
    };
    let chart = |(a, b): (i64, i64)| {
        let w = line(direction(a), if a == b { Scalar::zero() } else { direction(b) });
        [w.clone(), w.conj()]
    };
    arcs.into_iter().map(chart).collect()
}

impl Fraction {
    /// For a result of [`Fraction::real_form`]. `None` if it is undecided or takes both signs.
    pub(super) fn signs_by_coefficients(&self) -> Option<Signs> {
        let arity = self.variables.len();
        let shift = self.denominator.lowest();
        // A decimal angle has a value, so it joins the coefficients.
        let mut poly = self.numerator.clone();
        let mut charts = Vec::new();
        for (v, Variable { base, unit }) in self.variables.iter().enumerate() {
            match base {
                Base::Plain(symbol) => charts.push((v, interval_charts(symbol))),
                Base::Phase(symbol) if self.numerator.degree(v) == 2 * shift[v] => {
                    charts.push((v, arc_charts(symbol, unit)))
                }
                Base::Phase(_) => return None,
                Base::Decimal(_) => {
                    let value = self.variables[v].value();
                    poly = poly.evaluate(v, &value).scale(&value.conj().power(shift[v] as usize));
                }
            }
        }
        let mut cells = MAX_CELLS;
        cover(&poly, &self.numerator, &charts, arity, &mut cells)
    }
}

/// The signs over all combinations of charts. `shape` has the degrees in which the polynomial is homogenised.
fn cover(
    poly: &Multi,
    shape: &Multi,
    charts: &[(usize, Vec<Chart>)],
    arity: usize,
    cells: &mut usize,
) -> Option<Signs> {
    let Some(((v, own), rest)) = charts.split_first() else { return on_orthant(poly, arity, 0, cells) };
    own.iter().try_fold(Signs::default(), |signs, chart| {
        let [above, below] = chart.each_ref().map(|side| Multi::from_poly(arity, *v, side));
        let mapped = (poly.degree(*v)..shape.degree(*v)).fold(poly.substitute(*v, &above, &below), |f, _| f * &below);
        Some(signs | cover(&mapped, shape, rest, arity, cells)?).filter(|signs| !signs.is_mixed())
    })
}

/// The signs for positive values of all variables.
fn on_orthant(poly: &Multi, arity: usize, depth: usize, cells: &mut usize) -> Option<Signs> {
    *cells = cells.checked_sub(1)?;
    let signs = poly.terms().map(|(_, c)| Signs::of(c.constant_sign())).reduce(|all, one| all | one);
    if signs.is_none_or(|signs| !signs.is_mixed()) {
        return signs.or(Some(Signs::of(Ordering::Equal)));
    }
    let variables = poly.variables();
    if depth == 0
        && variables.len() > 1
        && let Some(signs) = variables.iter().find_map(|&v| by_exact_coefficients(poly, v))
    {
        return Some(signs);
    }
    let v = variables[depth % variables.len()];
    // In the Bernstein form this is de Casteljau's halving.
    let halves = [[line(1, 0), Poly::one()], [line(0, 1), line(2, 1)], [line(1, 2), Poly::one()]];
    halves.iter().try_fold(Signs::default(), |signs, chart| {
        let [above, below] = chart.each_ref().map(|side| Multi::from_poly(arity, v, side));
        Some(signs | on_orthant(&poly.substitute(v, &above, &below), arity, depth + 1, cells)?)
            .filter(|s| !s.is_mixed())
    })
}

/// Takes the coefficients as polynomials in one variable, whose signs are known exactly even where they touch zero.
fn by_exact_coefficients(poly: &Multi, variable: usize) -> Option<Signs> {
    let y = Scalar::symbol(&Symbol::parameter("y", Some(Angle::zero()), None)?);
    poly.polys(variable).values().try_fold(Signs::of(Ordering::Equal), |sum, coefficient| {
        let own = coefficient.evaluate(&y).signs();
        Some(Signs { zero: sum.zero && own.zero, ..sum | own }).filter(|signs| !signs.is_mixed())
    })
}
