//! The proof rules. Only these turn a candidate into a result; `docs/loops.md` proves each.
//!
//! They speak of S = ∑ Φᵏ(C) for a finite source C, on states of finite support. "Bounded" means bounded on the
//! reach of each such state. The engine passes Φ(Ψ(0)) as the source, which the steps call Φ(C).

use super::growth::fresh;
use super::{Found, Functional, Problem, Solution, block};
use crate::trace::Step;
use qsym_algebra::{Poly, Rational, Scalar, conditions, limit};
use qsym_lattice::{Affine, Constraint, ExpPoly, Kind, Region, partition, zeros};
use qsym_operator::{Block, Expectation, Kraus, Operator, order};

/// A proof that k^order · Φᵏ(I) → 0.
#[derive(Clone, Debug)]
pub(crate) struct Decay {
    order: u32,
    step: Step,
}

impl Decay {
    pub fn order(&self) -> u32 {
        self.order
    }
}

/// Whether x = source + Φ(x), and x divides by nothing that vanishes.
fn solves(functional: &Functional, source: &Operator, x: &Operator) -> bool {
    require_defined(x);
    let defined = x.pieces().iter().all(|piece| {
        let denominator = piece.coefficient.denominator();
        // Asking which way each exponential goes makes a parameter's range split there, and saves a long search.
        let mut bases = denominator.terms().flat_map(|(monomial, _)| monomial.bases());
        denominator.is_one()
            || (bases.all(|(_, base)| (base.norm_sqr() - Scalar::one()).sign().is_some())
                && zeros(denominator, &piece.region).is_some_and(|zeros| zeros.is_empty()))
    });
    let equation = Some((source.clone(), x.clone()));
    let in_integers = || limit::attempt(|| block::solves(functional.channel(x)?, source, x))?;
    let directly = || functional.apply(x).is_ok_and(|image| (source + &image).equals(x));
    let holds = *functional.checked.borrow() == equation || (defined && in_integers().unwrap_or_else(directly));
    if holds {
        functional.checked.replace(equation);
    }
    holds
}

/// A search does not note what it divides by, so the parameter values at which its result has a pole are noted here.
fn require_defined(x: &Operator) {
    for coefficient in x.pieces().iter().map(|piece| &piece.coefficient) {
        let products = coefficient.terms().values().flat_map(Block::products);
        let entries =
            products.clone().flat_map(|product| &product.factors).flat_map(|factor| factor.matrix().entries());
        let numbers = products.map(|product| &product.scale).chain(entries.map(|(_, _, value)| value));
        numbers.chain(coefficient.denominator().terms().map(|(_, scale)| scale)).for_each(conditions::require_defined);
        let monomials =
            coefficient.terms().keys().chain(coefficient.denominator().terms().map(|(monomial, _)| monomial));
        for monomial in monomials {
            // A base or a root is raised to negative powers too.
            let polynomials = monomial.sums().iter().map(|sum| sum.poly.coefficients());
            for numbers in polynomials.chain(monomial.bases().iter().map(|(_, base)| std::slice::from_ref(base))) {
                numbers.iter().filter(|number| number.has_symbols()).for_each(conditions::require_defined);
                numbers
                    .first()
                    .filter(|lowest| lowest.has_symbols())
                    .and_then(Scalar::inv)
                    .iter()
                    .for_each(conditions::require_defined);
            }
        }
    }
}

fn sum(finite: Operator, infinite: Operator, steps: Vec<Step>) -> Option<Found> {
    Some(Found::Sum(Solution { value: Expectation { finite, infinite }, steps }))
}

/// p(Φ)(C), from the terms C, Φ(C), ….
pub(crate) fn combination(polynomial: &Poly, terms: &[Operator]) -> Operator {
    Operator::sum(polynomial.coefficients().iter().zip(terms).map(|(weight, term)| term.scale(weight)))
}

fn at_one(polynomial: &Poly) -> (Poly, Scalar) {
    let value = polynomial.evaluate(&Scalar::one());
    (polynomial.div_rem(&Poly::new(vec![Scalar::from(-1), Scalar::one()])).0, value)
}

/// m(Φ)(C) = 0 makes the generating function rational. If the terms are bounded or die out, its expansion at z = 1
/// gives the sum. `terms` are C, Φ(C), …, up to the degree of m.
pub(crate) fn recurrence(functional: &Functional, terms: &[Operator], m: &Poly, problem: Problem) -> Option<Found> {
    if terms.len() <= m.degree()? || !combination(m, terms).is_zero() {
        return None;
    }
    m.coefficients().iter().for_each(conditions::require_defined);
    let why = match functional.motion().is_bounded(&terms[0]) {
        true => "the terms are bounded on all that a state can reach",
        false => m.is_schur_stable()?.then_some("every root of m lies inside the unit circle")?,
    };
    let (quotient, value) = at_one(m);
    let (finite, mean) = match value.inv() {
        Some(inverse) => (combination(&quotient.scale(&inverse), terms), Operator::zero()),
        None if problem.signed => return None,
        None => {
            let (second, slope) = at_one(&quotient);
            let inverse = slope.inv()?;
            let mean = combination(&quotient.scale(&inverse), terms);
            let drift = mean.scale(&second.evaluate(&Scalar::one()));
            ((&combination(&second, terms) - &drift).scale(&inverse), mean)
        }
    };
    let text = format!("m(Φ) annihilates Φ(C), and {why}, so ∑ zᵏΦᵏ(Φ(C)) = N/(1 − z) + F + … gives C + F + ∞·N");
    let step = Step { polynomial: Some(m.clone()), ..Step::new("recurrence", text, &[("F", &finite), ("N", &mean)]) };
    if problem.coercive && mean.is_empty() {
        functional.remember(paid(step.clone()));
    }
    sum(finite, mean, vec![step])
}

fn paid(step: Step) -> Decay {
    let text = "every round is paid for and the total is finite, so k·Φᵏ(I) → 0";
    Decay { order: 1, step: Step { rule: "tail", text: text.into(), polynomial: None, ..step } }
}

/// A fixed point that is bounded below caps the sum; if every round is paid for, it caps the number of rounds.
pub(crate) fn paid_rounds(functional: &Functional, source: &Operator, x: &Operator, problem: Problem) -> Option<Decay> {
    let holds = problem.coercive && solves(functional, source, x) && functional.motion().is_bounded_below(x);
    holds.then(|| paid(Step::new("tail", "", &[])))
}

/// U₁ = Φ(I) + Φ(U₁) and Uⱼ₊₁ = Uⱼ + Φ(Uⱼ₊₁), each bounded below, bound the first moments of the number of rounds.
pub(crate) fn tail(functional: &Functional, chain: &[Operator]) -> Option<Decay> {
    let survival = functional.survival().ok()?;
    let sources = [&survival].into_iter().chain(chain);
    let holds = sources.zip(chain).all(|(c, u)| solves(functional, c, u) && functional.motion().is_bounded_below(u));
    let order = chain.len() as u32;
    let text = match order {
        1 => "U = Φ(I) + Φ(U) is bounded below, so k·Φᵏ(I) → 0".to_string(),
        _ => format!("U = (1 − Φ)^-{order} Φ(I) and the sums before it are bounded below, so k^{order}·Φᵏ(I) → 0"),
    };
    holds.then_some(Decay { order, step: Step::new("tail", text, &[("U", chain.last()?)]) })
}

/// A loop that uses something up in every round has Φᵏ(I) = 0 from some k on.
pub(super) fn ranking(functional: &Functional) -> Option<Decay> {
    let text = "every round lowers a linear form that is bounded below and never raised, so Φᵏ(I) is 0 in the end";
    functional.motion().ranked.then(|| Decay { order: u32::MAX, step: Step::new("ranking", text, &[]) })
}

/// A finite Park invariant for the number of rounds does what U₁ does in [`tail`].
pub(crate) fn tail_bound(functional: &Functional, invariant: &Expectation) -> Option<Decay> {
    let whole = Functional::new(functional.engine, functional.state);
    let holds = invariant.is_finite() && park(&whole, &whole.survival().ok()?.into(), invariant).is_some();
    let text = "U ⊒ 0 and Φ(I) + Φ(U) ⊑ U, so k·Φᵏ(I) → 0";
    holds.then(|| Decay { order: 1, step: Step::new("tail", text, &[("U", &invariant.finite)]) })
}

/// The operators |t| and 2^−|t|, on the integer values at which a round can be survived.
pub(crate) fn height_and_weight(functional: &Functional, t: &Affine) -> Option<(Operator, Operator)> {
    let rows: Vec<Region> = functional.survival().ok()?.pieces().iter().map(|piece| piece.region.clone()).collect();
    let (mut height, mut weight) = (Vec::new(), Vec::new());
    for (cell, _) in partition(&rows) {
        for (size, least) in [(t.clone(), 0), (-t, 1)] {
            if let Some(half) = cell.with(Constraint::NonNegative(size.shifted(&Rational::from(-least)))) {
                height.push(Operator::diagonal(&half, &ExpPoly::from(&size)));
                weight.push(Operator::diagonal(&half, &ExpPoly::exponential(&Scalar::ratio(1, 2), &size)));
            }
        }
    }
    let compressed = |parts| functional.compress(&Operator::sum(parts)).simplified();
    Some((compressed(height), compressed(weight)))
}

/// A fixed point H of Φ that grows with |t| keeps the run from drifting off, and W keeps it from staying near.
pub(crate) fn no_escape(functional: &Functional, t: &Affine, harmonic: &Operator, w: &Operator) -> Option<Decay> {
    let (height, weight) = height_and_weight(functional, t)?;
    let motion = functional.motion();
    let holds = solves(functional, &Operator::zero(), harmonic)
        && motion.is_bounded_below(&(harmonic - &height))
        && solves(functional, &weight, w)
        && motion.is_bounded_below(w);
    let text = "H = Φ(H) tends to ∞ where R tends to 0, and W = R + Φ(W) is bounded below, so Φᵏ(I) → 0";
    holds.then(|| Decay { order: 0, step: Step::new("no escape", text, &[("H", harmonic), ("R", &weight), ("W", w)]) })
}

/// A fixed point that grows more slowly than Φᵏ(I) decays is the sum.
pub(crate) fn vanishing(functional: &Functional, source: &Operator, x: &Operator) -> Option<Found> {
    let degree = functional.motion().growth(x)?;
    let decay = functional.decay(degree).filter(|_| solves(functional, source, x))?;
    let size = if degree == 0 { "bounded".to_string() } else { format!("O(k^{degree})") };
    let text = format!("F = Φ(C) + Φ(F) is {size} on what k rounds can reach, so Φᵏ(F) → 0 and the sum is C + F");
    sum(x.clone(), Operator::zero(), vec![decay.step, Step::new("vanishing", text, &[("F", x)])])
}

/// Let P project on states whose expected number of rounds is finite. A fixed point with 0 ⊑ F ⊑ P of a positive
/// source is the sum: Φᵏ(F) ⊑ F lives inside P, and there Φᵏ(F) ⊑ Φᵏ(I) → 0.
pub(crate) fn settled(functional: &Functional, source: &Operator, problem: Problem) -> Option<Found> {
    let identity = Operator::identity();
    let applies = !problem.signed && !problem.coercive && functional.compress(&identity) == identity;
    let unending = functional.state.unending.get().filter(|unending| applies && !unending.is_empty())?;
    let p = (&identity - &order::support(unending)?).simplified();
    let x = Kraus::projector(p.clone()).conjugate(&functional.state.enter().conjugate(&identity)).simplified();
    let text = "F = Φ(C) + Φ(F) and 0 ⊑ F ⊑ P, and the rounds from P have a finite mean, so the sum is C + F";
    let step = solves(functional, source, &x).then(|| Step::new("settled", text, &[("F", &x), ("P", &p)]))?;
    sum(x, Operator::zero(), vec![step])
}

/// N = Φ(N), C = N + F − Φ(F) and F = V − Φ(V), with bounds on their growth, give the sum F + ∞·N.
pub(crate) fn ergodic(
    functional: &Functional,
    source: &Operator,
    (mean, finite, second): (&Operator, &Operator, Option<&Operator>),
    problem: Problem,
) -> Option<Found> {
    let motion = functional.motion();
    let equations = solves(functional, &Operator::zero(), mean)
        && solves(functional, &(source - mean), finite)
        && second.is_none_or(|second| solves(functional, finite, second));
    let expectation = Expectation { finite: finite.clone(), infinite: mean.clone() };
    let growth = || match second {
        None => problem.coercive && motion.is_bounded(mean) && motion.is_bounded(finite),
        Some(second) if problem.signed => mean.is_zero() && motion.is_bounded(finite) && motion.is_bounded(second),
        Some(second) => {
            [mean, finite, second].into_iter().all(|x| motion.is_bounded_below(x))
                && (problem.coercive
                    || motion.is_bounded(second)
                    || order::compare(&Expectation::zero(), &expectation).is_proved())
        }
    };
    if !(equations && growth()) {
        return None;
    }
    let mut witnesses = vec![("N", mean), ("F", finite)];
    witnesses.extend(second.map(|second| ("V", second)));
    let text = match second {
        None => "N = Φ(N) and Φ(C) = N + F − Φ(F) are bounded and every round is paid for, so the sum is C + F + ∞·N",
        Some(_) => "N = Φ(N), Φ(C) = N + F − Φ(F) and F = V − Φ(V) are bounded below, so the sum is C + F + ∞·N",
    };
    let mean = if mean.is_zero() { Operator::zero() } else { expectation.infinite };
    sum(expectation.finite, mean, vec![Step::new("ergodic", text, &witnesses)])
}

/// If the loop ends almost surely, each fixed point F + t·H that is bounded above lies below the sum.
pub(crate) fn family(functional: &Functional, source: &Operator, x: &Operator, harmonic: &Operator) -> Option<Found> {
    let decay = functional.decay(0)?;
    let motion = functional.motion();
    let t = Operator::diagonal(&Region::all(), &ExpPoly::from(&Affine::var(fresh(&[x, harmonic], Kind::Nat))));
    let holds = !harmonic.is_zero()
        && solves(functional, source, x)
        && solves(functional, &Operator::zero(), harmonic)
        && motion.is_bounded_below(harmonic)
        && motion.is_bounded_below(&-&(x + &(&t * harmonic)));
    let text = "F = Φ(C) + Φ(F) and H = Φ(H), and F + t·H is bounded above for every t, so the sum is at least ∞·H";
    let step = Step::new("family", text, &[("F", x), ("H", harmonic)]);
    holds.then(|| Found::Infinite(harmonic.clone(), vec![decay.step, step]))
}

/// Whether `small` ⊑ c·`large` for some c, for positive operators.
pub(crate) fn is_dominated(small: &Operator, large: &Operator) -> bool {
    const GENEROUS: i64 = 1 << 40;
    conditions::tentatively(|| order::positive(&(&large.scale(&Scalar::from(GENEROUS)) - small)).is_proved())
}

/// G ⊒ 0 with G ⊑ Φ(G), below a multiple of finitely many `terms`, keeps the series from converging.
/// G is `weights`(Φ)(C), which is below such a multiple, or else `part`.
pub(crate) fn persistent(functional: &Functional, terms: &[Operator], g: Result<&Poly, &Operator>) -> Option<Found> {
    g.iter().flat_map(|weights| weights.coefficients()).for_each(conditions::require_defined);
    let candidate = g.map_or_else(Operator::clone, |weights| combination(weights, terms)).simplified();
    if candidate.is_zero() || !candidate.is_hermitian() || !order::positive(&candidate).is_proved() {
        return None;
    }
    let image = functional.apply_positive(candidate.clone().into(), crate::transformer::Precision::Exact).ok()?;
    let holds = order::compare(&candidate.clone().into(), &image).is_proved()
        && (g.is_ok() || is_dominated(&candidate, &Operator::sum(terms.iter().cloned())));
    let text = "0 ⊑ G ⊑ Φ(G), and G is below a multiple of the first terms, so the sum is at least ∞·G";
    holds.then(|| Found::Infinite(candidate.clone(), vec![Step::new("persistent", text, &[("G", &candidate)])]))
}

/// The sum is infinite wherever that of a smaller source is.
pub(crate) fn comparison(functional: &Functional, source: &Operator, smaller: &Operator) -> Option<Found> {
    if !is_dominated(smaller, source) {
        return None;
    }
    let sum =
        Functional::new(functional.engine, functional.state).least(&smaller.clone().into(), Problem::default()).ok()?;
    let infinite = functional.compress(&sum.value.infinite);
    let text = "B is below a multiple of Φ(C), so the sum is infinite where that of B is; the steps before are for B";
    let steps = sum.steps.iter().cloned().chain([Step::new("comparison", text, &[("B", smaller)])]).collect();
    (!infinite.is_zero()).then_some(Found::Infinite(infinite, steps))
}

/// Park induction: a positive A with C + Φ(A) ⊑ A lies above the sum.
pub(crate) fn park(functional: &Functional, source: &Expectation, invariant: &Expectation) -> Option<Solution> {
    if !order::compare(&Expectation::zero(), invariant).is_proved() {
        return None;
    }
    let image = functional.apply_positive(invariant.clone(), crate::transformer::Precision::Upper).ok()?;
    let step = Step::new("Park", "A ⊒ 0 and Ψ(A) ⊑ A, so A is an upper bound", &[]);
    conditions::tentatively(|| order::compare(&(source + &image), invariant).is_proved())
        .then(|| Solution { value: invariant.clone(), steps: vec![step] })
}
