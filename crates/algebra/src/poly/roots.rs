//! Exact roots of polynomials: square roots where they suffice, and otherwise a new level of the number field.

use crate::number::field::Field;
use crate::number::power::nearby_turns;
use crate::{Complex64, Poly, Rational, Scalar, limit};

impl Poly {
    /// The distinct complex roots. `None` for the zero polynomial, and if they are out of reach.
    pub fn roots(&self) -> Option<Vec<Scalar>> {
        if self.is_algebraic() {
            return self.roots_where(|_| true);
        }
        let roots =
            |(factor, _): &(Poly, usize)| if factor.is_algebraic() { factor.roots() } else { factor.radical_roots() };
        limit::attempt(|| Some(self.factor().iter().map(roots).collect::<Option<Vec<_>>>()?.concat()))?
    }

    /// The distinct roots whose approximations are wanted. No field is built for the others.
    pub fn roots_where(&self, wanted: impl Fn(Complex64) -> bool) -> Option<Vec<Scalar>> {
        let is_wanted = |root: &Scalar| root.to_complex().is_some_and(&wanted);
        if self.is_zero() || self.has_symbols() {
            return None;
        }
        if !self.is_algebraic() {
            return Some(self.roots()?.into_iter().filter(is_wanted).collect());
        }
        limit::attempt(|| {
            let squarefree = self.squarefree_part();
            let any_wanted = |poly: &Poly| poly.isolate().iter().any(|root| wanted(root.to_complex(poly)));
            if squarefree.0.len() == 1 || squarefree.0.len() > 2 && !any_wanted(&squarefree) {
                return Vec::new();
            }
            let field = Field::of(squarefree.coefficients());
            let mut roots = Vec::new();
            for factor in field.factor(&squarefree.map(|c| field.convert(c))) {
                if factor.0.len() > 2 && !any_wanted(&factor) {
                    continue;
                }
                match factor.roots_of_unity().or_else(|| factor.radical_roots()) {
                    Some(all) => roots.extend(all.into_iter().filter(is_wanted)),
                    None => {
                        for root in factor.isolate().iter().filter(|root| wanted(root.to_complex(&factor))) {
                            roots.push(field.adjoin(std::slice::from_ref(&factor), |bits| root.ball(&factor, bits)).1);
                        }
                    }
                }
            }
            roots.sort();
            roots
        })
    }

    /// The roots of a divisor of xⁿ − 1, so that they share the usual fields.
    fn roots_of_unity(&self) -> Option<Vec<Scalar>> {
        if self.0.len() <= 2 || !self.0[0].to_complex().is_some_and(|z| (z.norm() - 1.0).abs() < 1e-9) {
            return None;
        }
        let turns = |z: Complex64| nearby_turns(z.arg()).filter(|_| (z.norm() - 1.0).abs() < 1e-9);
        let turns: Vec<Rational> = self.approximate_roots()?.into_iter().map(turns).collect::<Option<_>>()?;
        let roots: Vec<Scalar> = limit::attempt(|| turns.iter().map(Scalar::root_of_unity).collect())?;
        let distinct = turns.iter().collect::<std::collections::BTreeSet<_>>().len() == turns.len();
        (distinct && roots.iter().all(|root| self.evaluate(root).is_zero())).then_some(roots)
    }

    /// The roots of a monic squarefree polynomial, if it has degree 1 or 2 or is a quartic that square roots solve.
    pub(crate) fn radical_roots(&self) -> Option<Vec<Scalar>> {
        let half = Rational::new(1, 2);
        let quadratic = |c: Scalar, b: Scalar| Poly::new(vec![c, b, Scalar::one()]).radical_roots();
        match self.coefficients() {
            [c, _] => Some(vec![-c]),
            [c, b, _] => {
                let centre = -b.scale(&half);
                let root = (&centre * &centre - c).either_sqrt()?;
                Some(vec![&centre - &root, centre + root])
            }
            [_, _, _, a, _] => {
                let centre = a.scale(&Rational::new(-1, 4));
                let depressed = self.compose(&Poly::linear(&-&centre));
                let [r, q, p] = [0, 1, 2].map(|k| depressed.coefficient(k));
                let roots = if q.is_zero() {
                    let squares = quadratic(r, p)?;
                    let (y, z) = (squares[0].either_sqrt()?, squares[1].either_sqrt()?);
                    vec![-&y, y, -&z, z]
                } else {
                    // Descartes: y⁴ + py² + qy + r is a product of two quadratics y² ± sy + …, with s² a root of this.
                    let resolvent = Poly::new(vec![-&q * &q, &p * &p - r.scale(&4.into()), &p + &p, Scalar::one()]);
                    let (linear, _) = resolvent.factor().into_iter().find(|(f, _)| f.degree() == Some(1))?;
                    let square = -linear.coefficient(0);
                    let s = square.either_sqrt()?;
                    let (even, odd) = ((p + square).scale(&half), (q * s.inv()?).scale(&half));
                    [quadratic(&even - &odd, s.clone())?, quadratic(even + odd, -s)?].concat()
                };
                Some(roots.into_iter().map(|root| root + &centre).collect())
            }
            _ => None,
        }
    }
}
