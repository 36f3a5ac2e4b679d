//! AST and PAST in words.

use super::{Notation, summary};
use crate::derive::{Classes, Fact};
use qsym_operator::Operator;

/// The states of a subspace, after "from"; `None` for all states.
fn states(on: &Operator, notation: &Notation) -> Option<String> {
    if on.equals(&Operator::identity()) {
        return None;
    }
    Some(match summary::is_readable(&on.clone().into()).then(|| notation.writer.predicate(on)) {
        Some(Some(predicate)) => notation.expr(&predicate).to_string(),
        Some(None) => format!("the range of {}", notation.operator(on)),
        None => "a subspace that is too large to print".into(),
    })
}

/// The two verdicts, each followed by its facts, indented.
pub(crate) fn describe(classes: &Classes, notation: &Notation) -> Vec<String> {
    let (endings, runtimes): (Vec<&Fact>, Vec<&Fact>) =
        classes.facts.iter().partition(|fact| matches!(fact, Fact::NeverEnds { .. } | Fact::EndsSurely { .. }));
    let everywhere = |facts: &[&Fact]| matches!(facts, [Fact::NeverEnds { on } | Fact::Infinite { on }] if on.equals(&Operator::identity()));
    let ast = match classes.ast {
        Some(true) => ("AST: it ends with probability 1 from every state.", &[][..]),
        Some(false) if everywhere(&endings) => ("Not AST: it never ends, from any state.", &[][..]),
        Some(false) => ("Not AST: from some states it may run for ever.", &endings[..]),
        None => ("Whether it is AST (ends with probability 1 from every state) is undecided.", &endings[..]),
    };
    let past = match classes.past {
        Some(true) => ("PAST: its expected runtime is finite from every state.", &[][..]),
        Some(false) if everywhere(&runtimes) => {
            ("Not PAST: its expected runtime is infinite from every state.", &[][..])
        }
        Some(false) => ("Not PAST: from some states its expected runtime is infinite.", &runtimes[..]),
        None => ("Whether it is PAST (has a finite expected runtime from every state) is undecided.", &runtimes[..]),
    };
    let paragraph = |(verdict, facts): (&str, &[&Fact])| -> Vec<String> {
        [verdict.to_owned()]
            .into_iter()
            .chain(facts.iter().map(|fact| format!("  {}", sentence(fact, notation))))
            .collect()
    };
    [paragraph(ast), paragraph(past)].concat()
}

fn sentence(fact: &Fact, notation: &Notation) -> String {
    let states = |on| states(on, notation);
    match fact {
        Fact::NeverEnds { on } => format!("It never ends from {}.", states(on).unwrap_or("any state".into())),
        Fact::EndsSurely { on } => {
            format!("It ends with probability 1 from {}.", states(on).unwrap_or("every state".into()))
        }
        Fact::Infinite { on } => match states(on) {
            Some(states) => format!("The runtime is infinite from every state that overlaps {states}."),
            None => "The runtime is infinite from every state.".into(),
        },
        Fact::Finite { on, bounded, mean } => {
            let subject = states(on).map_or("The runtime".into(), |states| format!("From {states} the runtime"));
            let is_diagonal = notation.writer.predicate(on).is_some();
            let simple = if is_diagonal { "every basis state" } else { "every state of finite support" };
            match (bounded, mean) {
                (Some(true), _) => format!("{subject} is finite on every state."),
                (_, Some(mean)) => format!(
                    "{subject} is finite on {simple}; on any state, it is finite exactly when the mean of {} is.",
                    notation.operator(mean)
                ),
                (Some(false), _) => {
                    format!("{subject} is finite on {simple}, but unbounded: it is infinite on some superpositions.")
                }
                (None, _) => format!("{subject} is finite on {simple}; on infinite superpositions it is undecided."),
            }
        }
    }
}
