//! Where a program is almost surely terminating (AST), and where positively so (PAST). Both concern steps.
//!
//! Every fact is proved from the side of the bounds that it needs, so it holds with or without closed forms.

use super::solver::{Form, Solver, plain};
use qsym_algebra::{Scalar, conditions};
use qsym_calculus::Outcome;
use qsym_lattice::{Affine, Constraint, ExpPoly, Region};
use qsym_operator::order::{self, Verdict};
use qsym_operator::series::{self, Boundedness};
use qsym_operator::{Expectation, Operator, QueryKind};
use qsym_program::CostModel;
use std::cmp::Ordering;

/// With parameters, the verdicts get one part in this many of the time that is left: other cases may be waiting.
const TIME_SHARE: u32 = 8;

/// `None` is undecided. `ast` and `past` speak of all states, infinite superpositions included.
#[derive(Default)]
pub(crate) struct Classes {
    pub ast: Option<bool>,
    pub past: Option<bool>,
    pub facts: Vec<Fact>,
}

/// Each `Operator` named `on` is the projector on the states that the fact is about.
pub(crate) enum Fact {
    NeverEnds {
        on: Operator,
    },
    EndsSurely {
        on: Operator,
    },
    /// The runtime is infinite on all states, or else on those that overlap this subspace.
    Infinite {
        on: Operator,
    },
    /// The runtime is finite on every state of finite support. `bounded` says whether it is so on every state;
    /// if not, it may be known to be finite exactly where the `mean` is.
    Finite {
        on: Operator,
        bounded: Option<bool>,
        mean: Option<Operator>,
    },
}

pub(super) fn classify(solver: &Solver, cost: &CostModel, runtime: &Form, terminates: &Form) -> Classes {
    let steps = CostModel::steps();
    let in_steps = (*cost != steps).then(|| solver.form(&plain(QueryKind::Ert, None), &steps, false));
    let (runtime, terminates) = (&in_steps.as_ref().unwrap_or(runtime).outcome, &terminates.outcome);
    let mut classes = Classes::default();
    let clock = if solver.program.parameters.is_empty() { solver.clock } else { solver.clock.share(TIME_SHARE) };
    // What is found before a limit is met stays true.
    let _ = clock.finish(|| {
        classes.find_ast(runtime, terminates);
        classes.find_past(runtime);
    });
    classes
}

fn kernel(positive: &Operator) -> Option<Operator> {
    Some((&Operator::identity() - &order::support(positive)?).simplified()).filter(|kernel| !kernel.is_zero())
}

fn is_bounded(x: &Operator) -> Option<bool> {
    match series::boundedness(&x.clone().into()) {
        Boundedness::Bounded => Some(true),
        Boundedness::Unbounded => Some(false),
        Boundedness::Unknown(_) => None,
    }
}

fn compress(x: &Operator, on: &Operator) -> Operator {
    (&(on * x) * on).simplified()
}

impl Classes {
    fn find_ast(&mut self, runtime: &Outcome, terminates: &Outcome) {
        let surely = |bound: &Expectation| order::compare(&Expectation::identity(), bound);
        if runtime.upper().is_finite() || surely(terminates.lower()).is_proved() {
            self.ast = Some(true);
            return;
        }
        if matches!(surely(terminates.upper()), Verdict::Refuted(_)) {
            (self.ast, self.past) = (Some(false), Some(false));
        }
        let (lower, upper) = (terminates.lower(), terminates.upper());
        self.facts.extend(kernel(&(&upper.finite + &upper.infinite)).map(|on| Fact::NeverEnds { on }));
        if matches!(terminates, Outcome::Exact(_)) {
            self.facts.extend(kernel(&(&Operator::identity() - &lower.finite)).map(|on| Fact::EndsSurely { on }));
        }
    }

    fn find_past(&mut self, runtime: &Outcome) {
        let (lower, upper) = (runtime.lower(), runtime.upper());
        if matches!(order::positive(&-&lower.infinite), Verdict::Refuted(_)) {
            self.past = Some(false);
            self.facts.extend(order::support(&lower.infinite).map(|on| Fact::Infinite { on: on.simplified() }));
        }
        let Some(on) = kernel(&upper.infinite) else { return };
        let (lower, upper) = (compress(&lower.finite, &on), compress(&upper.finite, &on));
        let bounded = match is_bounded(&upper) {
            Some(true) => Some(true),
            decided if lower == upper => decided,
            _ => is_bounded(&lower).filter(|bounded| !bounded),
        };
        if runtime.upper().is_finite() || bounded == Some(false) {
            self.past = bounded;
        }
        let mean = (bounded == Some(false)).then(|| comparable(&lower, &upper, &on)).flatten();
        self.facts.push(Fact::Finite { on, bounded, mean });
    }
}

/// A factor that is likely to outweigh each coefficient of `x` and its inverse, whatever the parameters are.
fn margin(x: &Operator) -> Scalar {
    let weights = x.blocks().flat_map(|block| block.products()).map(|product| &product.scale);
    let sizes = weights.filter(|weight| weight.has_symbols()).take(4).filter_map(|weight| {
        let size = match conditions::quietly(|| weight.sign())? {
            Ordering::Less => -weight,
            _ => weight.clone(),
        };
        Some(size.inv()? + size)
    });
    (Scalar::one() + sizes.sum::<Scalar>()) * Scalar::from(1 << 30)
}

/// A power D of a linear form such that, within `on` and up to constants, D lies below `lower` and above `upper`.
fn comparable(lower: &Operator, upper: &Operator, on: &Operator) -> Option<Operator> {
    let margin = margin(upper);
    // Positivity survives a limit, so a proof holds at the exceptional values of its pivots too.
    let is_positive = |x: &Operator| conditions::quietly(|| order::positive(x).is_proved());
    let dominates = |large: &Operator, small: &Operator| is_positive(&(&(large + on).scale(&margin) - small));
    let terms: Vec<_> = upper.pieces().iter().flat_map(|piece| piece.coefficient.terms()).collect();
    // With such a base, each sign on the way needs the roots of a long polynomial.
    if terms.iter().any(|(monomial, _)| monomial.has_symbolic_base()) {
        return None;
    }
    let degree = terms.iter().map(|(monomial, _)| monomial.degree()).max()?;
    let variables: Vec<Affine> = upper.variables().into_iter().map(Affine::var).collect();
    let walls = upper.pieces().iter().flat_map(|piece| piece.region.constraints()).map(|wall| wall.affine().linear());
    let total = variables.iter().fold(Affine::default(), |total, variable| &total + variable);
    let mut forms: Vec<Affine> = Vec::new();
    for form in variables.iter().cloned().chain([total]).chain(walls) {
        if !forms.contains(&form) {
            forms.push(form);
        }
    }
    let half = |form: &Affine| {
        let power = ExpPoly::from(form).pow(degree);
        Region::new([Constraint::NonNegative(form.clone())]).map(|side| Operator::diagonal(&side, &power))
    };
    let candidates = forms.iter().take(6).flat_map(|form| {
        let everywhere = Operator::diagonal(&Region::all(), &ExpPoly::from(form).pow(degree));
        let absolute = Operator::sum([half(form), half(&-form)].into_iter().flatten());
        [Some(everywhere), half(form), Some(absolute)].into_iter().flatten()
    });
    candidates.into_iter().find(|weight| {
        let inside = compress(weight, on);
        is_positive(&inside) && dominates(&inside, upper) && dominates(lower, &inside)
    })
}
