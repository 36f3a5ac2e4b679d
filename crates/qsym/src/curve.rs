//! The points of a plot: a result along one register or one parameter, with the other registers in a fixed state.

use crate::Error;
use crate::clock::Clock;
use crate::derive::forward::Forward;
use crate::derive::{Answer, Findings};
use crate::input::Loaded;
use crate::parameters::{Cases, Stretch};
use crate::show::{Notation, Style};
use qsym_algebra::value::Value;
use qsym_algebra::{Angle, Rational, Scalar, Symbol, limit, progress};
use qsym_forward::Effort;
use qsym_lattice::{Kind, Reg};
use qsym_operator::{Expectation, State};
use qsym_program::Ket;
use qsym_syntax::Source;

const DEFAULT_END: i64 = 10;
/// At most this many values of a register are drawn, evenly spaced.
const REGISTER_POINTS: i64 = 200;
const PARAMETER_POINTS: u32 = 240;

/// The value lies between `lower` and `upper`, which may be ∞.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sample {
    pub x: f64,
    pub lower: f64,
    pub upper: f64,
}

pub(crate) struct Curve {
    pub name: String,
    /// A line is drawn within each run, and not from one to the next.
    pub runs: Vec<Vec<Sample>>,
}

pub(crate) struct Plot {
    pub axis: String,
    pub range: (f64, f64),
    pub is_discrete: bool,
    /// The result first.
    pub curves: Vec<Curve>,
}

pub(crate) struct Wish<'a> {
    /// `NAME` or `NAME=A..B`.
    pub along: Option<&'a str>,
    pub state: Option<&'a str>,
    pub beside: &'a [String],
}

type Mixture = Vec<(Scalar, Ket)>;

fn refusal(message: impl Into<String>) -> Error {
    Error::new("qsym::plot", message)
}

pub(crate) fn plot(cases: &Cases<Findings>, wish: &Wish, clock: Clock) -> Result<Plot, Error> {
    let (loaded, found) = cases.any();
    let program = &loaded.module.program;
    let parameters: Vec<&Symbol> = cases.parameter.iter().chain(&program.parameters).collect();
    let outcome = &found.answers[0].form.outcome;
    let mentioned = &outcome.lower().registers() | &outcome.upper().registers();
    let counter = program.registers.iter().min_by_key(|it| (!mentioned.contains(&it.reg), it.reg.is_finite()));
    let default = parameters.first().map(|parameter| parameter.name()).or(counter.map(|it| it.name.as_str()));
    let along =
        wish.along.or(default).ok_or_else(|| refusal("the program has no register or parameter to plot along"))?;
    let (axis, range) = along.split_once('=').map_or((along.trim(), None), |(name, range)| (name.trim(), Some(range)));
    let range = range.map(|range| read_range(range, loaded)).transpose()?;

    let register = program.registers.iter().find(|register| register.name == axis);
    let parameter = parameters.iter().find(|parameter| parameter.name() == axis);
    if register.is_none() && parameter.is_none() {
        return Err(refusal(format!("`{axis}` is neither a register nor a parameter that is still free")));
    }
    if let Some(other) = parameters.iter().map(|parameter| parameter.name()).find(|name| *name != axis) {
        return Err(
            refusal(format!("a plot needs a value for `{other}`")).with_help(format!("add --set {other}=VALUE"))
        );
    }
    let notation = Notation::new(&loaded.module, Style::Unicode);
    let names = [notation.query(&found.answers[0].of)].into_iter().chain(wish.beside.iter().map(|x| notation.state(x)));
    let mut curves: Vec<Curve> = names.map(|name| Curve { name: name.text().to_owned(), runs: Vec::new() }).collect();
    let range = match (register, parameter) {
        (Some(register), _) => {
            let values = register_values(register.reg, range, outcome.upper())?;
            let start = start(loaded, wish)?;
            for (index, (curve, (lower, upper))) in curves.iter_mut().zip(subjects(loaded, found, wish)?).enumerate() {
                let sample = |&x: &i64| {
                    let _stage = progress::stage(|| format!("the plot at {axis} = {x}"));
                    let state = with_value(&start, register.reg, x);
                    let coarse = Value::between(&value(&lower, &state), &value(&upper, &state), "");
                    let fine =
                        (index == 0 && !coarse.is_exact()).then(|| forwards(loaded, &found.answers[0], &state, clock));
                    let (lower, upper) = fine.into_iter().fold(coarse, Value::meet).enclosure()?;
                    Some(Sample { x: x as f64, lower, upper })
                };
                curve.runs.push(values.iter().filter_map(sample).collect());
            }
            (values[0] as f64, values[values.len() - 1] as f64)
        }
        (None, parameter) => {
            let whole = Stretch::of(parameter.expect("the axis is a parameter"));
            let range = range.unwrap_or_else(|| match ends(&whole) {
                (Some(lower), upper) => (lower, upper.unwrap_or(lower + DEFAULT_END as f64)),
                (None, upper) => (upper.unwrap_or(0.0) - DEFAULT_END as f64, upper.unwrap_or(DEFAULT_END as f64)),
            });
            for case in &cases.cases {
                let Ok((loaded, found)) = &case.result else { continue };
                let (start, notation) = (start(loaded, wish)?, Notation::ascii(&loaded.module));
                let xs = parameter_values(case.stretch.as_ref().unwrap_or(&whole), range);
                for (curve, (lower, upper)) in curves.iter_mut().zip(subjects(loaded, found, wish)?) {
                    let [lower, upper] = [lower, upper].map(|side| notation.function(&value(&side, &start), axis));
                    let sample = |&x: &f64| Some(Sample { x, lower: lower(x)?, upper: upper(x)? });
                    curve.runs.push(xs.iter().filter_map(sample).collect());
                }
            }
            range
        }
    };
    Ok(Plot { axis: axis.to_owned(), range, is_discrete: register.is_some(), curves })
}

fn read_range(text: &str, loaded: &Loaded) -> Result<(f64, f64), Error> {
    let bad = || refusal(format!("`{text}` is no range")).with_help("write two increasing numbers, as in q=0..20");
    let end = |text: &str| {
        loaded.module.scope.angle(&Source::new("--along", text)).map_err(Error::of)?.to_f64().ok_or_else(bad)
    };
    let (from, to) = text.split_once("..").ok_or_else(bad)?;
    Some((end(from)?, end(to)?)).filter(|(from, to)| from < to && (to - from) < 1e15).ok_or_else(bad)
}

/// The lower and upper operator of each curve.
fn subjects(loaded: &Loaded, found: &Findings, wish: &Wish) -> Result<Vec<(Expectation, Expectation)>, Error> {
    let outcome = &found.answers[0].form.outcome;
    let read = |text: &String| loaded.module.scope.expectation(&Source::new("--beside", text)).map_err(Error::of);
    let others = wish.beside.iter().map(|text| read(text).map(|x| (x.clone(), x)));
    [Ok((outcome.lower().clone(), outcome.upper().clone()))].into_iter().chain(others).collect()
}

fn start(loaded: &Loaded, wish: &Wish) -> Result<Mixture, Error> {
    let Some(text) = wish.state else { return Ok(vec![(Scalar::one(), Ket::zero(Vec::new()))]) };
    State::as_mixture(&loaded.state(text)?).ok_or_else(|| refusal("a plot needs a state of finite support"))
}

/// The state with the register measured, forgotten, and set to `x`.
fn with_value(start: &Mixture, reg: Reg, x: i64) -> Mixture {
    let mut mixture = Vec::new();
    for (weight, ket) in start {
        let at = ket.registers.iter().position(|other| *other == reg);
        let mut parts = std::collections::BTreeMap::<Option<Rational>, Vec<_>>::new();
        for (values, amplitude) in &ket.amplitudes {
            let mut values = values.clone();
            let old = at.map(|at| values.remove(at));
            parts.entry(old).or_default().push(([values, vec![x.into()]].concat(), amplitude.clone()));
        }
        let registers: Vec<Reg> = ket.registers.iter().copied().filter(|other| *other != reg).chain([reg]).collect();
        mixture.extend(
            parts.into_values().map(|amplitudes| (weight.clone(), Ket { registers: registers.clone(), amplitudes })),
        );
    }
    mixture
}

fn value(x: &Expectation, mixture: &Mixture) -> Value {
    let trace =
        |part: &qsym_operator::Operator| mixture.iter().map(|(weight, ket)| weight * part.form(ket)).sum::<Scalar>();
    let exact = || match trace(&x.infinite).is_zero() {
        true => Value::Exact(trace(&x.finite) * trace(&qsym_operator::Operator::identity()).inv().unwrap_or_default()),
        false => Value::Infinite,
    };
    limit::catch(exact).unwrap_or_else(Value::unknown)
}

/// The value by running the program, with little effort, since a plot asks for many and needs few digits.
fn forwards(loaded: &Loaded, answer: &Answer, state: &Mixture, clock: Clock) -> Value {
    let forward = Forward::new(&loaded.module.program, Effort::LOW);
    let ask = || forward.value(&answer.query, &loaded.cost, state, answer.form.trace.as_ref());
    if clock.is_up() { Value::unknown("time ran out") } else { clock.run(ask).unwrap_or_else(Value::unknown) }
}

fn register_values(reg: Reg, range: Option<(f64, f64)>, result: &Expectation) -> Result<Vec<i64>, Error> {
    let (least, greatest) = match reg.kind {
        Kind::Int => (i64::MIN, i64::MAX),
        Kind::Nat => (0, i64::MAX),
        Kind::Finite(dimension) => (0, i64::from(dimension) - 1),
    };
    // By default the plot reaches a little past every constant that the result's cases compare the register with.
    let walls = result.finite.pieces().iter().chain(result.infinite.pieces()).flat_map(|piece| {
        let (lower, upper) = piece.region.bounds(&qsym_lattice::Affine::var(reg));
        lower.into_iter().chain(upper).filter_map(|end| end.to_i64()).filter(|end| end.abs() < 1 << 40)
    });
    let (low, high) = walls.fold((0, 0), |(low, high), wall| (wall.min(low), wall.max(high)));
    let default = if reg.is_finite() { (least, greatest) } else { (low - 2, (high + 2).max(DEFAULT_END)) };
    let (from, to) = range.map_or(default, |(from, to)| (from.ceil() as i64, to.floor() as i64));
    let (from, to) = (from.max(least), to.min(greatest));
    if from >= to {
        return Err(refusal("the range holds fewer than two values of the register"));
    }
    Ok((from..=to).step_by(((to - from - 1) / REGISTER_POINTS + 1) as usize).collect())
}

fn ends(stretch: &Stretch) -> (Option<f64>, Option<f64>) {
    match stretch {
        Stretch::Open(lower, upper) => (lower.as_ref().and_then(Angle::to_f64), upper.as_ref().and_then(Angle::to_f64)),
        Stretch::Point(value) => (value.to_f64(), value.to_f64()),
    }
}

fn parameter_values(stretch: &Stretch, (from, to): (f64, f64)) -> Vec<f64> {
    let (lower, upper) = ends(stretch);
    let (lower, upper) = (lower.map_or(from, |end| end.max(from)), upper.map_or(to, |end| end.min(to)));
    match stretch {
        Stretch::Point(_) => (lower == upper).then_some(lower).into_iter().collect(),
        Stretch::Open(..) if lower >= upper => Vec::new(),
        Stretch::Open(..) => {
            let count = (f64::from(PARAMETER_POINTS) * (upper - lower) / (to - from)).ceil().max(2.0) as u32;
            (0..count).map(|k| lower + (upper - lower) * (f64::from(k) + 0.5) / f64::from(count)).collect()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::derive::{Request, derive};
    use crate::input::Input;

    #[test]
    fn a_plot_is_exact_where_only_the_closed_form_is_missing() {
        let input = Input::parse(&Source::new("", "nat n, m; while (0 < n < m) { n := 2*n; }")).unwrap();
        let cases =
            derive(&input, &Request { queries: vec!["ert".into()], ..Request::default() }, Clock::default()).unwrap();
        let wish = Wish { along: Some("m=30..35"), state: Some("n=1"), beside: &[] };
        let samples = &plot(&cases, &wish, Clock::default()).unwrap().curves[0].runs[0];
        // Two steps for each of ⌈log₂ m⌉ rounds, and the last test.
        let sample = |m: i32| Sample {
            x: m.into(),
            lower: 2.0 * f64::from(m).log2().ceil() + 1.0,
            upper: 2.0 * f64::from(m).log2().ceil() + 1.0,
        };
        assert_eq!(*samples, (30..=35).map(sample).collect::<Vec<_>>());
    }
}
