//! Chores of this repository: `cargo xtask TASK`. Each task is a module with a `run` function.

mod bench;
mod bless;
mod install;
mod soak;
mod tidy;

use std::path::Path;
use std::process::{Command, ExitCode};

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;
type Task = fn(&[String]) -> Result;

const TASKS: &[(&str, &str, Task)] = &[
    ("bench", "[FILTER]  time the families of programs beside other solvers", bench::run),
    ("bless", "[FILTER]  renew the corpus's snapshots and the outputs in the docs", bless::run),
    ("install", "          install from git and from packages, and derive the walk with each", install::run),
    ("soak", "[--help]  compare derive, run and values at a state on random programs", soak::run),
    ("tidy", "          check crate boundaries, module headers and rule names", tidy::run),
];

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let Some((.., task)) = TASKS.iter().find(|(name, ..)| arguments.first().is_some_and(|first| first == name)) else {
        eprintln!("usage: cargo xtask TASK");
        TASKS.iter().for_each(|(name, about, _)| eprintln!("  {name:<8}{about}"));
        return ExitCode::from(2);
    };
    match task(&arguments[1..]) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}

/// The top of the repository.
fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies inside the repository")
}

/// The cargo that runs this task, at the top of the repository.
fn cargo() -> Command {
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo.current_dir(root());
    cargo
}

/// Runs a command, which has to succeed.
fn execute(command: &mut Command) -> Result {
    match command.status()? {
        status if status.success() => Ok(()),
        status => Err(format!("{command:?} ended with {status}").into()),
    }
}
