//! Tests of the whole product: each file of the corpus, each page of the docs, and the command's contract.
//!
//! With `QSYM_BLESS` set, as `cargo xtask bless` does, expected outputs are renewed and not compared. `QSYM`
//! names another binary to test, such as a release build.

mod command;
mod corpus;
mod docs;
mod laws;

use libtest_mimic::{Arguments, Failed, Trial};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

fn main() {
    let mut trials: Vec<Trial> = corpus::trials();
    trials.extend(docs::trials());
    trials.extend(command::trials());
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn is_blessing() -> bool {
    std::env::var_os("QSYM_BLESS").is_some()
}

/// The files under a folder with one of the extensions, sorted, as paths from the top of the repository.
fn files(folder: &str, extensions: &[&str]) -> Vec<String> {
    let mut found = Vec::new();
    for entry in std::fs::read_dir(root().join(folder)).unwrap() {
        let path = format!("{folder}/{}", entry.unwrap().file_name().to_string_lossy());
        if root().join(&path).is_dir() {
            found.extend(files(&path, extensions));
        } else if extensions.iter().any(|extension| path.ends_with(extension)) {
            found.push(path);
        }
    }
    found.sort();
    found
}

struct Output {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Output {
    /// As a terminal shows it.
    fn text(&self) -> String {
        format!("{}{}", self.stdout, self.stderr)
    }

    fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error} in {}", self.text()))
    }
}

fn command(words: &[impl AsRef<str>]) -> Command {
    let mut command = Command::new(std::env::var_os("QSYM").unwrap_or(env!("CARGO_BIN_EXE_qsym").into()));
    command.current_dir(root()).args(words.iter().map(AsRef::as_ref));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// Runs qsym at the top of the repository.
fn qsym(words: &[impl AsRef<str>], input: impl AsRef<[u8]>) -> Output {
    let mut child = command(words).spawn().unwrap();
    // A command that reads no input may be gone already.
    let _ = child.stdin.take().unwrap().write_all(input.as_ref());
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Output { status: output.status.code().unwrap_or(-1), stdout: text(output.stdout), stderr: text(output.stderr) }
}

/// Compares a file with what it should hold, or renews it.
fn expect_file(path: &str, actual: &str) -> Result<(), Failed> {
    let expected = std::fs::read_to_string(root().join(path)).unwrap_or_default();
    if expected == actual {
        return Ok(());
    }
    if is_blessing() {
        return Ok(std::fs::write(root().join(path), actual)?);
    }
    let same = expected.lines().zip(actual.lines()).take_while(|(old, new)| old == new).count();
    let [old, new] = [&expected, actual].map(|text| text.lines().nth(same).unwrap_or("(the end)").to_owned());
    Err(format!("{path}:{} differs; `cargo xtask bless` renews it\n  file: {old}\n  qsym: {new}", same + 1).into())
}
