//! Breaks a long formula into lines that fit the page of a paper.

use super::Style;
use qsym_rewrite::print;
use qsym_syntax::{Expr, ExprKind, Operation, Sign};

/// Roughly the characters that fit.
const LINE: usize = 52;

type Terms = Vec<(Sign, Expr)>;

fn width(expr: &Expr) -> usize {
    print(expr, Style::Unicode).chars().filter(|character| *character != ' ').count()
}

/// The LaTeX of each line; together they are the formula.
pub(super) fn latex(expr: &Expr) -> Vec<String> {
    let line = |(index, terms): (usize, Terms)| {
        // After a 0, the first term gets its sign and the brackets that it needs.
        let zero = (index > 0).then(|| (Sign::Plus, Expr::from(ExprKind::Number("0".into()))));
        print(&sum(zero.into_iter().chain(terms).collect()), Style::Latex)[index.min(1)..].to_owned()
    };
    pack(terms(expr)).into_iter().enumerate().map(line).collect()
}

fn sum(mut terms: Terms) -> Expr {
    match &mut terms[..] {
        [(Sign::Plus, _)] => return terms.remove(0).1,
        [(sign @ Sign::Minus, first), ..] => {
            (*sign, *first) = (Sign::Plus, ExprKind::Negate(first.clone().into()).into())
        }
        _ => {}
    }
    if terms.len() == 1 { terms.remove(0).1 } else { ExprKind::Add(terms).into() }
}

fn pack(terms: Terms) -> Vec<Terms> {
    let (mut lines, mut used) = (Vec::<Terms>::new(), 0);
    for term in terms {
        let own = width(&term.1) + 1;
        match lines.last_mut().filter(|_| used + own <= LINE) {
            Some(line) => line.push(term),
            None => {
                lines.push(vec![term]);
                used = 0;
            }
        }
        used += own;
    }
    lines
}

/// The expression as a sum. A bracket cannot be broken, so a long one is multiplied out into several.
fn terms(expr: &Expr) -> Terms {
    let around = |inner: &Expr, rebuild: &dyn Fn(Expr) -> ExprKind| -> Terms {
        pack(terms(inner)).into_iter().map(|part| (Sign::Plus, rebuild(sum(part)).into())).collect()
    };
    match &expr.kind {
        _ if width(expr) <= LINE => vec![(Sign::Plus, expr.clone())],
        ExprKind::Add(parts) => {
            let signed = |(outer, part): &(Sign, Expr)| {
                let inner = terms(part).into_iter();
                inner
                    .map(|(sign, term)| (if sign == *outer { Sign::Plus } else { Sign::Minus }, term))
                    .collect::<Terms>()
            };
            parts.iter().flat_map(signed).collect()
        }
        ExprKind::Place(inner, registers) => around(inner, &|part| ExprKind::Place(part.into(), registers.clone())),
        ExprKind::Sum { indices, condition, body } => around(body, &|part| ExprKind::Sum {
            indices: indices.clone(),
            condition: condition.clone(),
            body: part.into(),
        }),
        ExprKind::Product(factors)
            if factors.iter().all(|(how, x)| *how != Operation::Modulo && x.kind != ExprKind::Infinity) =>
        {
            let above = (0..factors.len()).filter(|&index| factors[index].0 != Operation::Divide);
            let widest = above.max_by_key(|&index| width(&factors[index].1)).unwrap_or_default();
            around(&factors[widest].1, &|part| {
                let mut factors = factors.clone();
                factors[widest].1 = part;
                ExprKind::Product(factors)
            })
        }
        _ => vec![(Sign::Plus, expr.clone())],
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::show::decimal::evaluate;
    use qsym_syntax::{Source, parse_expression};

    #[test]
    fn breaking_a_bracket_keeps_the_value() {
        let long: String =
            (1..40).map(|k| format!(" {} {k}*x^{}", if k % 3 == 0 { '+' } else { '-' }, k % 4)).collect();
        let expr = parse_expression(&Source::new("", &format!("1 - 3*(7{long})/5 + x"))).unwrap();
        let value = |expr: &Expr| evaluate(expr, &|_| Some(0.7.into())).unwrap();
        assert!(latex(&expr).len() > 3);
        assert!((value(&sum(terms(&expr))) - value(&expr)).norm() < 1e-9);
    }
}
