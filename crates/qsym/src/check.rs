//! `check`: a verdict on each claim that holds for all values of the parameters, or values for which it fails.

use crate::Error;
use crate::clock::Clock;
use crate::input::{Input, Loaded};
use crate::parameters::{Cases, Condition, Stretch, samples};
use qsym_algebra::limit::Limit;
use qsym_algebra::{Angle, progress};
use qsym_calculus::{Analysis, Judgement, Verdict};
use qsym_elaborate::Setting;
use qsym_operator::Claim;
use std::collections::BTreeMap;

/// The values of the parameters that are tried before any symbolic work.
const EARLY_SAMPLES: usize = 5;

pub(crate) struct Checked {
    pub claim: Claim,
    pub judgement: Judgement,
    /// The values of the parameters that the witness is for.
    pub settings: Vec<(String, Angle)>,
    /// Where the judgement was made, if there are no `settings`; for a proof, that is the first case.
    pub when: Condition,
    /// Whether the verdict is unknown only because the proof needs the provisos of `when`.
    pub conditional: bool,
}

impl Checked {
    fn at(claim: &Claim, judgement: Judgement, settings: &[(String, Angle)]) -> Self {
        Self {
            claim: claim.clone(),
            judgement,
            settings: settings.to_vec(),
            when: Condition::default(),
            conditional: false,
        }
    }
}

pub(crate) struct Claims {
    pub loaded: Loaded,
    pub checked: Vec<Checked>,
}

/// By the claim's offset in the source.
type Judgements = BTreeMap<usize, Judgement>;

pub(crate) fn check(input: &Input, clock: Clock) -> Result<Claims, Error> {
    let input = input.with_claims();
    let mut checked = if input.has_parameters() { early_failures(&input, clock)? } else { BTreeMap::new() };
    let rest = input.with_claims_where(|place| checked.range(place).next().is_none());
    let cases = judge_cases(&rest, clock)?;
    for claim in cases.results().flat_map(|(loaded, _)| &loaded.module.claims) {
        checked.entry(claim.location.bytes.start).or_insert_with(|| conclude(&rest, &cases, claim, clock));
    }
    let loaded = cases.cases.into_iter().find_map(|case| case.result.ok()).expect("at least one case has a result").0;
    Ok(Claims { loaded, checked: checked.into_values().collect() })
}

/// The claims that fail at the simplest values of the parameters, which is much quicker to find than with symbols.
fn early_failures(input: &Input, clock: Clock) -> Result<BTreeMap<usize, Checked>, Error> {
    let module = clock.read(|| input.load())?.module;
    let mut failures = BTreeMap::new();
    for settings in samples(&module.program.parameters).into_iter().take(EARLY_SAMPLES) {
        let open = input.with_claims_where(|place| failures.range(place).next().is_none());
        let Some(mut judgements) = judge_at(open, &settings, clock).filter(|_| !settings.is_empty()) else { break };
        let is_decided = judgements.values().all(|judgement| judgement.verdict != Verdict::Unknown);
        for claim in &module.claims {
            let offset = claim.location.bytes.start;
            failures.extend(
                judgements
                    .remove(&offset)
                    .filter(fails)
                    .map(|failure| (offset, Checked::at(claim, failure, &settings))),
            );
        }
        if !is_decided {
            break;
        }
    }
    Ok(failures)
}

fn judge_cases(input: &Input, clock: Clock) -> Result<Cases<Judgements>, Error> {
    Cases::new(input, clock, |loaded| Ok(judge(loaded, clock)))
}

fn judge(loaded: &Loaded, clock: Clock) -> Judgements {
    let analysis = Analysis::new(&loaded.module.program);
    let decide = |claim: &Claim| {
        let _stage = progress::stage(|| format!("the claim on line {}", claim.location.line));
        let ask = || analysis.check(claim, &loaded.cost);
        clock.run(ask).unwrap_or_else(|limit| {
            // A claim that needs no search may still be decided.
            let again = (limit == Limit::Timeout).then(|| analysis.hurry()).and_then(|()| clock.finish(ask).ok());
            again
                .filter(|late| late.verdict != Verdict::Unknown)
                .unwrap_or_else(|| Judgement::unknown(limit.to_string()))
        })
    };
    loaded.module.claims.iter().map(|claim| (claim.location.bytes.start, decide(claim))).collect()
}

fn fails(judgement: &Judgement) -> bool {
    matches!(judgement.verdict, Verdict::Refuted | Verdict::NotInductive)
}

fn conclude(input: &Input, cases: &Cases<Judgements>, claim: &Claim, clock: Clock) -> Checked {
    let offset = claim.location.bytes.start;
    let checked = |judgement: Judgement, when| Checked { when, ..Checked::at(claim, judgement, &[]) };
    let judgement_in = |index: usize| match &cases.cases[index].result {
        Ok((_, judgements)) => {
            judgements.get(&offset).cloned().unwrap_or_else(|| Judgement::unknown("it is not defined"))
        }
        Err(error) => Judgement::unknown(format!("the program is not defined: {}", error.message())),
    };
    let judgements: Vec<Judgement> = (0..cases.cases.len()).map(judgement_in).collect();
    let is_settled =
        |index: usize| judgements[index].verdict == Verdict::Proved && cases.cases[index].provisos.is_empty();
    let mut open: Vec<usize> = (0..judgements.len()).filter(|&index| !is_settled(index)).collect();
    open.sort_by_key(|&index| (!fails(&judgements[index]), judgements[index].verdict == Verdict::Proved));
    let Some(&worst) = open.first() else { return checked(judgements[0].clone(), cases.condition(&[0])) };

    let several = cases.any().0.module.claims.len() > 1;
    if judgements[worst].verdict == Verdict::Proved && several {
        // The provisos may come from the other claims.
        let alone = input.with_claims_where(|place| place.contains(&offset));
        let verdict = judge_cases(&alone, clock).map(|cases| conclude(&alone, &cases, claim, clock));
        if let Some(decided) =
            verdict.ok().filter(|alone| alone.judgement.verdict != Verdict::Unknown || alone.conditional)
        {
            return decided;
        }
    }
    for &index in &open {
        let case = &cases.cases[index];
        let Ok((loaded, _)) = &case.result else { continue };
        let point = match (&cases.parameter, &case.stretch) {
            (Some(parameter), Some(Stretch::Point(value))) => Some((parameter.name().to_owned(), value.clone())),
            _ => None,
        };
        let free = &loaded.module.program.parameters;
        if free.is_empty() && fails(&judgements[index]) {
            return Checked::at(claim, judgements[index].clone(), point.as_slice());
        }
        for sample in samples(free).into_iter().take_while(|sample| !sample.is_empty() && !clock.is_up()) {
            let settings: Vec<(String, Angle)> = point.iter().cloned().chain(sample).collect();
            let there = judge_at(input.with_claims_where(|place| place.start <= offset), &settings, clock);
            if let Some(failure) = there.and_then(|mut judgements| judgements.remove(&offset)).filter(fails) {
                return Checked::at(claim, failure, &settings);
            }
        }
    }
    match judgements[worst].verdict {
        Verdict::Proved => Checked {
            conditional: true,
            ..checked(
                Judgement::unknown("it is proved only under a condition"),
                cases.condition(&Vec::from_iter(0..judgements.len())),
            )
        },
        _ => checked(judgements[worst].clone(), cases.condition(&[worst])),
    }
}

fn judge_at(input: Input, settings: &[(String, Angle)], clock: Clock) -> Option<Judgements> {
    let fixed = settings.iter().fold(input, |input, (name, value)| input.narrowed(name, Setting::Exact(value.clone())));
    Some(judge(&clock.read(|| fixed.load()).ok()?, clock))
}
