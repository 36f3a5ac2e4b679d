//! Each command in the README and in `docs/` prints what the page shows.
//!
//! In a `console` block, a line `$ qsym …` is run at the top of the repository and followed by its output, in which a
//! line `...` stands for any lines. `cat FILE`, `echo TEXT` and `qsym …` may be piped into each other. A `qr` block
//! has to be a program. A picture under `docs/` that a command draws is compared with the committed one.

use crate::{expect_file, files, qsym, root};
use libtest_mimic::{Failed, Trial};

pub fn trials() -> Vec<Trial> {
    let pages = ["README.md".to_owned()].into_iter().chain(files("docs", &[".md"]));
    pages.map(|path| Trial::test(path.clone(), move || test(&path))).collect()
}

fn test(path: &str) -> Result<(), Failed> {
    let text = std::fs::read_to_string(root().join(path))?;
    let (mut renewed, mut lines) = (String::new(), text.lines());
    while let Some(line) = lines.next() {
        renewed += &format!("{line}\n");
        let Some(language) = line.strip_prefix("```") else { continue };
        let block: Vec<&str> = lines.by_ref().take_while(|line| *line != "```").collect();
        if language == "qr" {
            qsym::Program::parse(&block.join("\n")).map_err(|error| format!("a program is not valid:\n{error}"))?;
        }
        for part in block.chunk_by(|_, next| !next.starts_with("$ ")) {
            let Some(command) = part[0].strip_prefix("$ ").filter(|_| language == "console") else {
                renewed.extend(part.iter().map(|line| format!("{line}\n")));
                continue;
            };
            let output = execute(command)?;
            let actual: Vec<&str> = output.trim_matches('\n').lines().map(str::trim_end).collect();
            let shown = part[1..].iter().rposition(|line| !line.is_empty()).map_or(&[][..], |last| &part[1..last + 2]);
            let kept = if fits(shown, &actual) { &part[1..] } else { &actual[..] };
            renewed.extend([&part[0]].into_iter().chain(kept).map(|line| format!("{line}\n")));
        }
        renewed += "```\n";
    }
    expect_file(path, &renewed)
}

fn fits(shown: &[&str], actual: &[&str]) -> bool {
    match shown {
        [] => actual.is_empty(),
        [first, rest @ ..] if first.trim() == "..." => (0..=actual.len()).any(|skipped| fits(rest, &actual[skipped..])),
        [first, rest @ ..] => actual.first() == Some(first) && fits(rest, &actual[1..]),
    }
}

fn execute(line: &str) -> Result<String, Failed> {
    let words = shlex::split(line).ok_or(format!("a quote is not closed in `{line}`"))?;
    words.split(|word| word == "|").try_fold(String::new(), |input, stage| match stage {
        [name, path] if name == "cat" => Ok(std::fs::read_to_string(root().join(path))?),
        [name, text] if name == "echo" => Ok(format!("{text}\n")),
        [name, words @ ..] if name == "qsym" => run(words.to_vec(), &input),
        _ => Err(format!("`{line}` cannot be tested; put it in a `sh` block").into()),
    })
}

/// Has no time limit and draws into a scratch file, so that it is reproducible and leaves the repository as it is.
fn run(mut words: Vec<String>, input: &str) -> Result<String, Failed> {
    if !words.iter().any(|word| word.starts_with("--timeout")) {
        words.push("--timeout=0".into());
    }
    let Some(at) = words.iter().position(|word| word == "--plot") else { return Ok(qsym(&words, input).text()) };
    let scratch = format!("{}/{}", env!("CARGO_TARGET_TMPDIR"), words[at + 1].replace('/', "-"));
    let picture = std::mem::replace(&mut words[at + 1], scratch.clone());
    let output = qsym(&words, input).text();
    let drawn = std::fs::read_to_string(&scratch).map_err(|_| format!("no picture was drawn: {output}"))?;
    std::fs::remove_file(scratch)?;
    if picture.starts_with("docs/") {
        expect_file(&picture, &drawn)?;
    }
    Ok(output)
}
