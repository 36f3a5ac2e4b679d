//! The public API: the command's work, with text in and plain data out.

use crate::Error;
use crate::clock::{Clock, on_deep_stack};
use crate::derive::{Report, Request};
use crate::input::Input;
use crate::show::{Notation, json};
use qsym_calculus::Outcome;
use qsym_syntax::Source;
use std::fmt;
use std::time::Duration;

/// A checked program, with the options that it is analysed under.
///
/// Queries, states, values and cost models are written as on the command line. Formulas come back in ASCII, in the
/// same language. Nothing is kept from one call to the next.
#[derive(Clone)]
pub struct Program {
    input: Input,
    timeout: Option<Duration>,
}

/// What is known of a query, for some values of the parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answer {
    /// A predicate on the parameters, such as `p > 1/2`; `None` if the answer holds for all their values.
    pub when: Option<String>,
    /// The closed form, or bounds on it.
    pub formula: Formula,
}

/// An operator on the program's registers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Formula {
    /// A closed form that has passed a proof rule.
    Exact(String),
    /// True bounds, in the Löwner order.
    Bounds {
        /// Below the query.
        lower: String,
        /// Above the query.
        upper: String,
        /// Why there is no closed form.
        reason: String,
    },
}

/// The value of a query at one state.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Value {
    /// The number, or `inf`, if it is known exactly.
    pub exact: Option<String>,
    /// Never above the value.
    pub lower: f64,
    /// Never below the value; it may be infinite.
    pub upper: f64,
}

/// The outcome of one `claim`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Claim {
    /// The claim's line, counted from 1.
    pub line: usize,
    /// What was found.
    pub verdict: Verdict,
}

/// Whether a claim holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// True, for all states and all values of the parameters.
    Proved,
    /// False.
    Refuted(Witness),
    /// A premise of its `by` fails. The bound itself may still hold.
    NotInductive(Witness),
    /// Neither proved nor refuted, for this reason.
    Unknown(String),
}

/// Where a comparison fails.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Witness {
    /// As [`Program::evaluate`] reads it.
    pub state: String,
    /// Names and values of parameters, as [`Program::set`] reads them.
    pub parameters: Vec<(String, String)>,
}

impl Program {
    /// Reads and checks the text of a program.
    ///
    /// ```
    /// let error = qsym::Program::parse("qubit c;\nunitary U = [[1, 1], [0, 1]];").unwrap_err();
    /// assert_eq!(error.code(), "qsym::not_unitary");
    /// assert_eq!(error.position().map(|(line, _)| line), Some(2));
    /// ```
    pub fn parse(text: &str) -> Result<Self, Error> {
        let input = on_deep_stack(|| Input::parse(&Source::new("program", text)))?;
        Self { input, timeout: Some(Duration::from_secs(60)) }.checked()
    }

    fn checked(self) -> Result<Self, Error> {
        self.timed(|clock| clock.read(|| self.input.load()).map(drop))?;
        Ok(self)
    }

    fn timed<T: Send>(&self, work: impl FnOnce(Clock) -> Result<T, Error> + Send) -> Result<T, Error> {
        on_deep_stack(|| work(Clock::start(self.timeout)))
    }

    /// Fixes a parameter. A value outside its range is an error.
    pub fn set(mut self, name: &str, value: &str) -> Result<Self, Error> {
        self.input.set_value(name, value);
        self.checked()
    }

    /// Chooses what `ert` and `moment` count, such as `iterations` or `T=1,Tdg=1`. The default is `steps`.
    pub fn cost(mut self, model: &str) -> Result<Self, Error> {
        self.input.set_cost(model);
        self.checked()
    }

    /// The time after which a call settles for bounds, or for an unknown verdict. The default is a minute.
    pub fn timeout(self, timeout: Option<Duration>) -> Self {
        Self { timeout, ..self }
    }

    /// The answer to a query such as `ert`, `terminates` or `wp([q == 0])`: one, unless it depends on the case of a
    /// parameter.
    ///
    /// ```
    /// use qsym::{Formula, Program};
    ///
    /// let program = Program::parse("nat k; while (k > 0) { k := k - 1; }")?;
    /// assert_eq!(program.derive("ert")?[0].formula, Formula::Exact("2*k + 1".into()));
    /// # Ok::<(), qsym::Error>(())
    /// ```
    pub fn derive(&self, query: &str) -> Result<Vec<Answer>, Error> {
        self.timed(|clock| {
            let request = Request { queries: vec![query.into()], ..Request::default() };
            let cases = crate::derive::derive(&self.input, &request, clock)?;
            let notation = Notation::ascii(&cases.any().0.module);
            let text = |x| notation.expectation(x).text().to_owned();
            let report = Report::new(&cases);
            let answers = report.results[0].forms.iter().map(|branch| Answer {
                when: (!branch.when.is_always()).then(|| notation.predicate(&branch.when)),
                formula: match &branch.content.outcome {
                    Outcome::Exact(exact) => Formula::Exact(text(exact)),
                    Outcome::Bounds { lower, upper, reason } => {
                        Formula::Bounds { lower: text(lower), upper: text(upper), reason: reason.clone() }
                    }
                },
            });
            Ok(answers.collect())
        })
    }

    /// The value of a query at a state such as `|3, 0> + i*|4, 1>` or `q=3`. Every parameter has to be set.
    ///
    /// ```
    /// let text = "param p in (0, 1); qubit c; while (c == 1) { c := sqrt(p)*|0> + sqrt(1 - p)*|1>; }";
    /// let program = qsym::Program::parse(text)?.set("p", "2/5")?.cost("iterations")?;
    /// let rounds = program.evaluate("ert", "c=1")?;
    /// assert_eq!((rounds.exact.as_deref(), rounds.upper), (Some("5/2"), 2.5));
    /// # Ok::<(), qsym::Error>(())
    /// ```
    pub fn evaluate(&self, query: &str, state: &str) -> Result<Value, Error> {
        self.timed(|clock| {
            clock.read(|| self.input.load())?.require_values("an evaluation")?;
            let request = Request { queries: vec![query.into()], states: vec![state.into()], ..Request::default() };
            let cases = crate::derive::derive(&self.input, &request, clock)?;
            let (loaded, found) = cases.any();
            let value = &found.answers[0].values[0];
            let (lower, upper) = value.ends();
            Ok(Value { exact: json::exact(value, &Notation::ascii(&loaded.module)), lower, upper })
        })
    }

    /// Proves or refutes the program's claims, in order.
    ///
    /// ```
    /// use qsym::{Program, Verdict};
    ///
    /// let program = Program::parse("qubit c; while (c == 1) { c := H c; } claim ert <= 5; claim ert <= 4;")?;
    /// let claims = program.check()?;
    /// assert_eq!(claims[0].verdict, Verdict::Proved);
    /// let Verdict::Refuted(witness) = &claims[1].verdict else { panic!("the runtime is 5 from |1>") };
    /// assert!(program.evaluate("ert", &witness.state)?.lower > 4.0);
    /// # Ok::<(), qsym::Error>(())
    /// ```
    pub fn check(&self) -> Result<Vec<Claim>, Error> {
        self.timed(|clock| {
            let claims = crate::check::check(&self.input, clock)?;
            let notation = Notation::ascii(&claims.loaded.module);
            let each = claims.checked.iter().map(|checked| {
                let values =
                    checked.settings.iter().map(|(name, x)| (name.clone(), notation.angle(x).text().to_owned()));
                let witness = checked.judgement.witness.as_ref().map(|witness| Witness {
                    state: notation.ket(&witness.state).text().to_owned(),
                    parameters: values.collect(),
                });
                let verdict = match (checked.judgement.verdict, witness) {
                    (qsym_calculus::Verdict::Proved, _) => Verdict::Proved,
                    (qsym_calculus::Verdict::Refuted, Some(witness)) => Verdict::Refuted(witness),
                    (qsym_calculus::Verdict::NotInductive, Some(witness)) => Verdict::NotInductive(witness),
                    _ => Verdict::Unknown(json::plain(&crate::show::doubt(checked, &notation).unwrap_or_default())),
                };
                Claim { line: checked.claim.location.line, verdict }
            });
            Ok(each.collect())
        })
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Program").field("text", &self.input.source().text()).finish_non_exhaustive()
    }
}
