//! A file in `corpus/` is a test.
//!
//! What qsym prints for it has to match the `.out` file beside it. Each claim is proved, unless its line ends in
//! `// => verdict`; `// => error` marks the line of an expected error. A line `// flags: …` adds flags.

use crate::{expect_file, files, laws, qsym, root};
use libtest_mimic::{Failed, Trial};

pub fn trials() -> Vec<Trial> {
    let trial = |path: String| Trial::test(path.clone(), move || test(&path));
    files("corpus", &[".qr", ".qasm"]).into_iter().map(trial).collect()
}

fn test(path: &str) -> Result<(), Failed> {
    let text = std::fs::read_to_string(root().join(path))?;
    let flags = text.lines().filter_map(|line| line.strip_prefix("// flags:"));
    let flags: Vec<String> = flags.flat_map(|flags| shlex::split(flags).expect("quotes are closed")).collect();
    let is_shared = |pair: &&[String]| ["--cost", "--set"].contains(&pair[0].as_str());
    let shared: Vec<String> = flags.windows(2).filter(is_shared).flatten().cloned().collect();
    // With no time limit, the output does not depend on the machine.
    let words =
        |verb: &str, file: &str, flags: &[String]| [&[verb, file, "--timeout=0"].map(String::from), flags].concat();
    let claims = expected_verdicts(&text);

    let mut transcript = String::new();
    let mut run = |verb: &str, flags: &[String]| {
        let output = qsym(&words(verb, path, flags), "");
        transcript += &format!("==== {verb}: exit status {}\n{}", output.status, output.text());
        output
    };
    if let Some(line) = text.lines().position(|line| line.contains("// => error")) {
        let (verb, flags) = if claims.is_empty() { ("derive", &flags) } else { ("check", &shared) };
        assert_eq!(run(verb, flags).status, 2);
        let reply = qsym(&[words(verb, path, flags), vec!["--json".into()]].concat(), "").json();
        assert_eq!(reply["error"]["line"], line + 1, "{reply}");
    } else {
        let report = run("derive", &flags);
        assert!([0, 3].contains(&report.status), "{}", report.text());
        if !claims.is_empty() {
            let verdicts = run("check", &shared).text();
            assert_eq!(reported_verdicts(&verdicts), claims, "{verdicts}");
        }
        if path.ends_with(".qr") && !report.stdout.contains("No closed form") {
            laws::hold(&text);
        } else if path.ends_with(".qr") {
            let bare = without_claims(&text);
            let checked = qsym(&words("check", "-", &shared), bare + &claims_from_bounds(&report.stdout));
            assert_eq!(checked.status, 0, "a printed bound or invariant does not read back: {}", checked.text());
        }
    }
    expect_file(&format!("{}.out", path.rsplit_once('.').map_or(path, |(stem, _)| stem)), &transcript)
}

/// A claim may run over several lines.
fn without_claims(text: &str) -> String {
    let mut open = false;
    let is_kept = |line: &&str| {
        let in_claim = open || line.starts_with("claim");
        open = in_claim && !line.contains(';');
        !in_claim
    };
    text.split_inclusive('\n').filter(is_kept).collect()
}

/// The invariants of a report, and for each of its bounds a claim that is trivial once it has been read.
fn claims_from_bounds(report: &str) -> String {
    let claim = |line: &str| match line.split_once(" ⊒ ").or(line.split_once(" ⊑ ")) {
        Some((_, bound)) if !bound.contains(['`', '≈']) && !bound.contains("    ") => {
            Some(format!("claim {bound} <= inf;"))
        }
        _ => (line.trim().starts_with("claim ") && !line.contains("[Loop")).then(|| line.to_owned()),
    };
    report.lines().filter_map(claim).collect()
}

/// By line. The verdict of a claim of several lines is marked on its last.
fn expected_verdicts(text: &str) -> Vec<(usize, String)> {
    let lines: Vec<&str> = text.lines().collect();
    let verdict = |start: usize| {
        let last = lines[start..].iter().find(|line| line.contains(';'))?;
        Some(last.split_once("// => ")?.1.split_whitespace().next()?.to_owned())
    };
    let starts = (0..lines.len()).filter(|&index| lines[index].starts_with("claim "));
    starts.map(|start| (start + 1, verdict(start).unwrap_or("proved".into()))).collect()
}

fn reported_verdicts(report: &str) -> Vec<(usize, String)> {
    let verdict = |line: &str| match line.split_whitespace().collect::<Vec<_>>()[..] {
        [verdict, "line", number, ..] => Some((number.strip_suffix(':')?.parse().ok()?, verdict.to_owned())),
        _ => None,
    };
    report.lines().filter(|line| !line.starts_with(' ')).filter_map(verdict).collect()
}
