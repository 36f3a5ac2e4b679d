//! Splits a parameter's range into cases on each of which a symbolic computation is valid throughout.
//!
//! A computation is valid wherever the numbers that it recorded as conditions keep their signs. So the range is cut at
//! their critical values, and the work is done again on each open piece and at each cut. One parameter is split;
//! conditions that involve others remain as provisos.

mod merge;
mod sample;

pub(crate) use merge::{Branch, Condition, Span, reread};
pub(crate) use sample::samples;

use crate::Error;
use crate::clock::Clock;
use crate::input::{Input, Loaded};
use qsym_algebra::{Angle, Scalar, Symbol, conditions};
use qsym_elaborate::Setting;

/// Beyond this many cuts, conditions are stated and not resolved.
const MAX_CUTS: usize = 24;

/// A part of a parameter's range.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Stretch {
    /// `None` is an infinite end.
    Open(Option<Angle>, Option<Angle>),
    Point(Angle),
}

impl Stretch {
    pub fn of(parameter: &Symbol) -> Self {
        Self::Open(parameter.lower().cloned(), parameter.upper().cloned())
    }

    pub fn setting(&self) -> Setting {
        match self {
            Self::Open(lower, upper) => Setting::Range(lower.clone(), upper.clone()),
            Self::Point(value) => Setting::Exact(value.clone()),
        }
    }
}

pub(crate) struct Case<T> {
    /// `None` if no parameter is split.
    pub stretch: Option<Stretch>,
    /// The result holds where none of these is zero.
    pub provisos: Vec<Scalar>,
    /// An error says that the input means nothing for these values.
    pub result: Result<(Loaded, T), Error>,
}

pub(crate) struct Cases<T> {
    /// The parameter that is split, with its declared range.
    pub parameter: Option<Symbol>,
    /// In increasing order; they cover the range. At least one has a result.
    pub cases: Vec<Case<T>>,
}

impl<T> Cases<T> {
    pub fn new(input: &Input, clock: Clock, work: impl Fn(&Loaded) -> Result<T, Error>) -> Result<Self, Error> {
        let attempt = |input: &Input, stretch| {
            let (result, provisos) = conditions::record(|| {
                let loaded = clock.read(|| input.load())?;
                work(&loaded).map(|found| (loaded, found))
            });
            Case { stretch, provisos, result }
        };
        let whole = attempt(input, None);
        let parameters = &whole.result.as_ref().map_err(Error::clone)?.0.module.program.parameters;
        let splits = |parameter: &&Symbol| !cut(&whole.provisos, parameter, clock).0.is_empty();
        let parameter = parameters.iter().find(splits).cloned();

        let (mut cases, mut pending, mut budget) = (Vec::new(), vec![whole], MAX_CUTS);
        while let Some(mut case) = pending.pop() {
            let symbols = case.result.as_ref().map(|(loaded, _)| loaded.module.program.parameters.clone());
            let mut cuts = None;
            for symbol in symbols.unwrap_or_default() {
                let (points, others) = cut(&case.provisos, &symbol, clock);
                let is_split = parameter.as_ref().is_some_and(|parameter| parameter.name() == symbol.name());
                if points.is_empty() {
                    case.provisos = others;
                } else if is_split && points.len() <= budget && !clock.is_up() {
                    budget -= points.len();
                    cuts = Some((symbol, points));
                }
            }
            let Some((symbol, points)) = cuts else {
                case.stretch = case.stretch.or(parameter.as_ref().map(Stretch::of));
                cases.push(case);
                continue;
            };
            for stretch in pieces(&symbol, points).into_iter().rev() {
                pending.push(attempt(&input.narrowed(symbol.name(), stretch.setting()), Some(stretch)));
            }
        }
        match cases.iter().any(|case| case.result.is_ok()) {
            true => Ok(Self { parameter, cases }),
            false => cases.swap_remove(0).result.map(|_| Self { parameter, cases }),
        }
    }

    pub fn results(&self) -> impl Iterator<Item = &(Loaded, T)> {
        self.cases.iter().filter_map(|case| case.result.as_ref().ok())
    }

    /// Some case with a result, for what all have in common.
    pub fn any(&self) -> &(Loaded, T) {
        self.results().next().expect("at least one case has a result")
    }
}

/// The critical values of the conditions that involve `parameter` alone, in order, and the other conditions.
fn cut(provisos: &[Scalar], parameter: &Symbol, clock: Clock) -> (Vec<Angle>, Vec<Scalar>) {
    let (mut points, mut others) = (Vec::new(), Vec::new());
    for condition in provisos {
        let found = clock.finish(|| condition.critical_values(parameter));
        match found.ok().flatten() {
            Some(values) => points.extend(values),
            None => others.push(condition.clone()),
        }
    }
    points.sort_by(|a: &Angle, b| a.compare(b).unwrap_or(std::cmp::Ordering::Equal));
    points.dedup_by(|a, b| a.compare(b) == Some(std::cmp::Ordering::Equal));
    (points, others)
}

fn pieces(parameter: &Symbol, points: Vec<Angle>) -> Vec<Stretch> {
    let (mut pieces, mut lower) = (Vec::new(), parameter.lower().cloned());
    for point in points {
        pieces.push(Stretch::Open(lower.replace(point.clone()), Some(point.clone())));
        pieces.push(Stretch::Point(point));
    }
    pieces.push(Stretch::Open(lower, parameter.upper().cloned()));
    pieces
}
