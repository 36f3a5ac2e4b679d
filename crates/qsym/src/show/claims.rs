//! The report of `check`.

use super::report::{Extras, Reporter};
use super::{Notation, Page, Style, Tone, certificate, decimal};
use crate::check::{Checked, Claims};
use crate::input::Input;
use crate::parameters::Condition;
use qsym_calculus::{Judgement, Verdict, Witness};
use qsym_operator::{Claim, Extended};
use qsym_rewrite::print;

pub(crate) fn verdict_name(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Proved => "proved",
        Verdict::Refuted => "refuted",
        Verdict::NotInductive => "not-inductive",
        Verdict::Unknown => "unknown",
    }
}

/// The claim as it is written, on one line.
pub(crate) fn claim_text(claim: &Claim, input: &Input) -> String {
    let text = input.source().text().get(claim.location.bytes.clone()).unwrap_or_default();
    let words = text.trim().trim_start_matches("claim").trim_end_matches(';').split_whitespace();
    words.collect::<Vec<_>>().join(" ")
}

/// Why the verdict is unknown, as plain text in the notation's style.
pub(crate) fn doubt(checked: &Checked, notation: &Notation) -> Option<String> {
    let reason = checked.judgement.reason.as_ref().filter(|_| checked.judgement.verdict == Verdict::Unknown)?;
    let range = Condition { provisos: Vec::new(), ..checked.when.clone() };
    let prose = match (checked.conditional, notation.remark(&range)) {
        (true, _) => format!("it is proved only {}", notation.remark(&checked.when)),
        (false, range) if range.is_empty() => reason.clone(),
        (false, range) => format!("{range}, {reason}"),
    };
    Some(prose)
}

pub(crate) fn write_claims(
    page: &mut Page,
    style: Style,
    input: &Input,
    claims: &Claims,
    explain: bool,
    extras: Extras,
) {
    let (notation, ascii) = (Notation::new(&claims.loaded.module, style), Notation::ascii(&claims.loaded.module));
    let mut reporter = Reporter { page, notation: &notation, input, extras };
    for checked in &claims.checked {
        write_claim(&mut reporter, &ascii, checked, explain);
    }
    let tally = [Verdict::Proved, Verdict::Refuted, Verdict::NotInductive, Verdict::Unknown].map(|verdict| {
        let count = claims.checked.iter().filter(|checked| checked.judgement.verdict == verdict).count();
        (count > 0).then(|| format!("{count} {}", verdict_name(verdict)))
    });
    page.gap();
    match tally.into_iter().flatten().collect::<Vec<_>>() {
        none if none.is_empty() => page.line(0, "There is no claim in the file. Add one, as in `claim ert <= 10;`."),
        tally => page.line(0, &tally.join(", ")),
    }
}

fn write_claim(reporter: &mut Reporter, ascii: &Notation, checked: &Checked, explain: bool) {
    let Checked { claim, judgement, .. } = checked;
    let tone = match judgement.verdict {
        Verdict::Proved => Tone::Good,
        Verdict::Refuted => Tone::Bad,
        Verdict::NotInductive | Verdict::Unknown => Tone::Doubtful,
    };
    let text = claim_text(claim, reporter.input);
    let text = if reporter.notation.style == Style::Latex { format!("`{text}`") } else { text };
    let verdict = verdict_name(judgement.verdict);
    reporter.page.titled(
        0,
        tone,
        verdict,
        &format!("{:pad$}line {}: {text}", "", claim.location.line, pad = 15 - verdict.len()),
    );
    if let Some(doubt) = doubt(checked, reporter.notation) {
        reporter.page.line(1, &format!("Undecided: {doubt}."));
    }
    write_failure(reporter, ascii, checked, judgement);
    match judgement.bound.as_deref() {
        Some(Judgement { verdict: Verdict::Proved, .. }) => {
            reporter.page.line(1, "The bound itself is true: without the `by`, the claim is proved.");
        }
        Some(bound @ Judgement { verdict: Verdict::Refuted, .. }) => {
            reporter.page.line(1, "The bound itself is false too.");
            write_failure(reporter, ascii, checked, bound);
        }
        Some(_) => reporter.page.line(1, "Whether the bound itself holds is undecided."),
        None => {}
    }
    if let Some(invariant) = &judgement.invariant {
        reporter.page.line(1, "This invariant is inductive, and implies it:");
        match reporter.readable(invariant) {
            Some(expr) => reporter.page.code(2, &print(&expr, Style::Ascii)),
            None => reporter.page.line(2, &super::summary::summary(invariant, reporter.notation)),
        }
    }
    if judgement.verdict == Verdict::Proved {
        if !judgement.lemmas.is_empty() {
            reporter.page.line(1, &format!("It uses {}.", lemmas(judgement)));
        }
        if explain {
            write_proof(reporter, checked);
        }
    }
}

fn lemmas(judgement: &Judgement) -> String {
    let lines: Vec<String> = judgement.lemmas.iter().map(usize::to_string).collect();
    let noun = if lines.len() == 1 { "claim on line" } else { "claims on lines" };
    format!("the {noun} {}", lines.join(", "))
}

fn write_failure(reporter: &mut Reporter, ascii: &Notation, checked: &Checked, judgement: &Judgement) {
    let Some(Witness { state, index, left, right }) = &judgement.witness else { return };
    let notation = reporter.notation;
    let mut flags = format!("--at '{}'", ascii.ket(state).text());
    for (name, value) in &checked.settings {
        flags += &format!(" --set '{name}={}'", ascii.angle(value).text());
    }
    let subject = match (judgement.verdict, &judgement.reason) {
        (Verdict::NotInductive, Some(premise)) => format!("The premise {premise} fails"),
        _ => "It fails".into(),
    };
    let step = index.as_ref().map(|index| format!("for k = {index}"));
    let places = [Some(subject), step, Some(notation.remark(&checked.when)), Some(format!("at `{flags}`:"))];
    reporter.page.line(1, &places.into_iter().flatten().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" "));
    for (side, value) in [("left: ", left), ("right:", right)] {
        reporter.page.line(2, &format!("{side} {}", notation.value(&value.clone().into())));
    }
    if let (Extended::Finite(left), Extended::Finite(right)) = (left, right)
        && let Some(digits) = decimal::beside(left)
        && decimal::beside(right) == Some(digits)
        && let Some(gap) = (left - right).to_complex()
    {
        reporter.page.line(2, &format!("left − right ≈ {}", decimal::short(gap.re, 3)));
    }
    if judgement.from_bounds {
        let source = if judgement.lemmas.is_empty() {
            "that qsym derived".into()
        } else {
            format!("from {}", lemmas(judgement))
        };
        reporter
            .page
            .line(2, &format!("The query has no closed form: its side shows a bound {source}, not its value."));
    }
}

fn write_proof(reporter: &mut Reporter, checked: &Checked) {
    let notation = reporter.notation;
    if !checked.when.is_always() {
        reporter
            .page
            .line(1, &format!("It is proved case by case. This is the proof {}.", notation.remark(&checked.when)));
    }
    checked.judgement.proof.iter().for_each(|comparison| certificate::write(reporter, comparison));
    reporter.page.gap();
}
