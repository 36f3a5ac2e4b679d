//! Park invariants for a loop with no closed form: a template is fitted in floats on sample states, rounded, and
//! proved. A state on which the proof fails joins the samples.

use super::barrier::{Dense, Inequality, central_path};
use super::windows::{MAX_WINDOW, windows};
use crate::loops::{Functional, Solution, rules};
use qsym_algebra::{Matrix, Rational, Scalar, limit};
use qsym_lattice::{Constraint, ExpPoly, Monomial, Point, Reg, Region, partition};
use qsym_operator::{Block, Expectation, Kraus, Operator, dimension, order};
use qsym_program::Ket;
use std::collections::BTreeSet;

const MAX_UNKNOWNS: usize = 80;
/// Multiplications in one Newton step.
const MAX_WORK: usize = 1_000_000;
const REFINEMENTS: usize = 4;

/// The tightest invariant that was found and proved.
pub(crate) fn invariant(functional: &Functional, source: &Expectation) -> Option<Solution> {
    let source = source.canonical();
    let fitted = || {
        let fit = Fit::new(functional, &source)?;
        // Blocks give tighter bounds, and numbers easier proofs.
        let shapes = (0..=3).flat_map(|degree| [(degree, true), (degree, false)]);
        let mut shapes = shapes.filter(|&(_, blocks)| !blocks || (2..=4).contains(&dimension(&fit.finite)));
        shapes.find_map(|(degree, blocks)| limit::attempt(|| fit.attempt(&fit.template(degree, blocks)?))?)
    };
    let constant = |power: u32| {
        let bound =
            Expectation { finite: Operator::scalar(Scalar::from(1 << power)), infinite: source.infinite.clone() };
        rules::park(functional, &source, &bound.canonical())
    };
    limit::attempt(fitted).flatten().or_else(|| (0..8).find_map(constant))
}

/// The invariant is C + Y, where Y ⊒ 0 lies inside the guard and Y − Φ(Y) ⊒ Φ(C), all on the kernel of C's ∞.
struct Fit<'a> {
    functional: &'a Functional<'a>,
    source: &'a Expectation,
    kernel: Kraus,
    demand: Operator,
    cells: Vec<Region>,
    variables: Vec<Reg>,
    finite: Vec<Reg>,
}

impl<'a> Fit<'a> {
    fn new(functional: &'a Functional<'a>, source: &'a Expectation) -> Option<Self> {
        let kernel = Kraus::projector((&Operator::identity() - &order::support(&source.infinite)?).simplified());
        let demand = kernel.conjugate(&functional.apply(&source.finite).ok()?).simplified();
        let entered = kernel.conjugate(&functional.state.enter().conjugate(&Operator::identity())).merged();
        let rows: Vec<Region> = entered.pieces().iter().map(|piece| piece.region.clone()).collect();
        let read = functional.motion().conditions().flat_map(|condition| condition.affine().registers());
        let variables: BTreeSet<Reg> = read.chain(demand.variables()).chain(entered.variables()).collect();
        Some(Self {
            finite: functional.state.registers.iter().copied().filter(|reg| reg.is_finite()).collect(),
            cells: partition(&rows).into_iter().map(|(cell, _)| cell).collect(),
            variables: variables.into_iter().collect(),
            functional,
            source,
            kernel,
            demand,
        })
    }

    /// Polynomials of the degree; for degree 0, also exponentials that fall with the distance from the guard's edge.
    fn template(&self, degree: u32, blocks: bool) -> Option<Vec<Operator>> {
        let blocks = if blocks { hermitian_basis(&self.finite) } else { vec![Block::identity()] };
        let mut template = Vec::new();
        for cell in &self.cells {
            let monomials = super::ansatz::monomials(&self.variables, degree).into_iter();
            let mut functions: Vec<ExpPoly> = monomials.map(|m: Monomial| ExpPoly::term(m, Scalar::one())).collect();
            for constraint in cell.constraints().iter().filter(|_| degree == 0 && blocks.len() == 1) {
                if let Constraint::NonNegative(distance) = constraint {
                    functions.extend([2, 4, 16].map(|n| ExpPoly::exponential(&Scalar::ratio(n - 1, n), distance)));
                }
            }
            for (function, block) in functions.iter().flat_map(|f| blocks.iter().map(move |block| (f, block))) {
                let inner = &Operator::diagonal(cell, function) * &block.clone().into();
                template.push(self.kernel.conjugate(&self.functional.state.enter().conjugate(&inner)).simplified());
            }
        }
        let vectors = qsym_operator::coordinates(&template.iter().collect::<Vec<_>>(), &self.finite);
        let mut span = qsym_algebra::Span::new();
        let independent = template.into_iter().zip(vectors).filter(|(_, vector)| span.insert(vector.clone()).is_none());
        Some(independent.map(|(element, _)| element).collect::<Vec<_>>())
            .filter(|template| template.len() <= MAX_UNKNOWNS)
    }

    fn attempt(&self, template: &[Operator]) -> Option<Solution> {
        let defect = |b: &Operator| Some((b - &self.kernel.conjugate(&self.functional.apply(b).ok()?)).simplified());
        let defects: Vec<Operator> = template.iter().map(defect).collect::<Option<_>>()?;
        let conditions = [(&defects[..], -&self.demand), (template, Operator::zero())];
        let mut inequalities = Vec::new();
        let mut cost = vec![0.0; template.len()];
        for (at, (terms, constant)) in conditions.iter().enumerate() {
            for window in windows(terms.iter().chain([constant]), &self.variables)? {
                let inequality = inequality(terms, constant, &window)?;
                // Each sample of the invariant counts in proportion to its size.
                let largest = inequality.terms.iter().flat_map(|(_, term)| term).map(|x| x.norm()).fold(1.0, f64::max);
                for (unknown, term) in inequality.terms.iter().filter(|_| at == 1) {
                    cost[*unknown] += term.iter().step_by(window.len() + 1).map(|x| x.re).sum::<f64>() / largest;
                }
                inequalities.push(inequality);
            }
        }
        let work = |i: &Inequality| i.terms.len() * i.size.pow(2) * (i.size + i.terms.len());
        if inequalities.iter().map(work).sum::<usize>() > MAX_WORK {
            return None;
        }
        let total: f64 = cost.iter().map(|c| c.abs()).sum();
        cost.iter_mut().for_each(|c| *c /= total.max(1.0));
        for _ in 0..REFINEMENTS {
            let path = central_path(&inequalities, &cost);
            let known = inequalities.len();
            let roundings = [(0, 1e-4), (4, 1e-4), (5, 1e-4), (6, 1e-3)];
            for (point, tolerance) in
                roundings.iter().filter_map(|&(at, tol)| Some((path.get(at).or(path.last())?, tol)))
            {
                let weights: Vec<Scalar> = point.iter().map(|&x| rounded(x, tolerance).into()).collect();
                let combine = |terms: &[Operator]| Operator::sum(terms.iter().zip(&weights).map(|(x, w)| x.scale(w)));
                let failure = conditions
                    .iter()
                    .map(|(terms, constant)| (terms, constant, order::positive(&(&combine(terms) + constant))));
                match failure.into_iter().find(|(_, _, verdict)| !verdict.is_proved()) {
                    None => {
                        let invariant = (self.source + &combine(template).into()).simplified();
                        return rules::park(self.functional, self.source, &invariant);
                    }
                    Some((terms, constant, order::Verdict::Refuted(ket))) if ket.amplitudes.len() <= MAX_WINDOW => {
                        inequalities.extend(inequality(terms, constant, &basis_states(&ket)));
                    }
                    Some(_) => {}
                }
            }
            if inequalities.len() == known {
                break;
            }
        }
        None
    }
}

/// A simple fraction near `x`.
fn rounded(x: f64, tolerance: f64) -> Rational {
    let near = |candidate: &Rational| (candidate.to_f64() - x).abs() <= tolerance * x.abs().max(0.1);
    let decimal = |digits: u32| Rational::new((x * 10f64.powi(digits as i32)).round() as i64, 10i64.pow(digits));
    [Rational::approximate(x, 12)].into_iter().chain((1..=6).map(decimal)).find(near).unwrap_or_default()
}

fn hermitian_basis(registers: &[Reg]) -> Vec<Block> {
    let size = dimension(registers);
    let pairs = (0..size).flat_map(|row| (0..size).map(move |column| (row, column)));
    let element = |(row, column): (usize, usize)| {
        let value = if row <= column { Scalar::one() } else { Scalar::i() };
        let mirror = (row != column).then(|| (column, row, value.conj()));
        Block::from_matrix(registers, Matrix::from_entries(size, [(row, column, value)].into_iter().chain(mirror)))
    };
    pairs.map(element).collect()
}

fn basis_states(ket: &Ket) -> Vec<Point> {
    ket.amplitudes
        .iter()
        .map(|(values, _)| ket.registers.iter().copied().zip(values.iter().cloned()).collect())
        .collect()
}

fn inequality(terms: &[Operator], constant: &Operator, window: &[Point]) -> Option<Inequality> {
    let dense = |x: &Operator| -> Option<Dense> {
        let entries = window.iter().flat_map(|row| window.iter().map(move |column| x.entry(row, column).to_complex()));
        entries.map(|entry| entry.filter(|entry| entry.is_finite())).collect()
    };
    let mut present = Vec::new();
    for (unknown, term) in terms.iter().enumerate() {
        limit::poll();
        present.extend(Some((unknown, dense(term)?)).filter(|(_, term)| term.iter().any(|entry| entry.norm() > 0.0)));
    }
    Some(Inequality { size: window.len(), constant: dense(constant)?, terms: present })
}
