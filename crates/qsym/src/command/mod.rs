//! The `qsym` command: the only code that reads files or prints.

mod analyse;
mod args;
mod examples;
mod rewrite;
mod terminal;

use crate::Error;
use crate::clock::{Clock, OVERTIME, on_deep_stack};
use crate::show::{Page, Style, json};
use args::{Cli, Command, Global};
use clap::{CommandFactory, Parser};
use qsym_algebra::progress::Progress;
use qsym_syntax::Diagnostic;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Success = 0,
    ClaimFails = 1,
    BadInput = 2,
    Inexact = 3,
}

/// All that a command has to say.
struct Reply {
    text: String,
    /// For standard error.
    warnings: Vec<Diagnostic>,
    status: Status,
}

impl Reply {
    fn text(text: String) -> Self {
        Self { text, warnings: Vec::new(), status: Status::Success }
    }

    fn json(object: serde_json::Value, warnings: &[Diagnostic], status: Status) -> Self {
        Self { text: format!("{:#}\n", json::with_warnings(object, warnings)), warnings: Vec::new(), status }
    }

    fn page(page: Page, warnings: &[Diagnostic], status: Status) -> Self {
        Self { text: page.finish().trim_end().to_owned() + "\n", warnings: warnings.to_vec(), status }
    }

    fn error(error: Error, as_json: bool) -> Self {
        let status = if error.is_timeout() { Status::Inexact } else { Status::BadInput };
        match as_json {
            true => Self::json(json::error(&error), &[], status),
            false => Self { text: String::new(), warnings: error.diagnostics, status },
        }
    }
}

impl Global {
    fn style(&self) -> Style {
        match (self.latex, self.ascii || self.json) {
            (true, _) => Style::Latex,
            (_, true) => Style::Ascii,
            _ => Style::Unicode,
        }
    }

    fn page(&self) -> Page {
        Page::new(self.style(), terminal::has_colour(&std::io::stdout()))
    }

    fn timeout(&self) -> Option<Duration> {
        Some(self.timeout).filter(|timeout| !timeout.is_zero())
    }
}

/// Runs the command line of this process.
pub fn main() -> ExitCode {
    let cli = match Cli::try_parse() {
        Ok(cli) => cli,
        Err(error) if error.use_stderr() && std::env::args_os().any(|word| word == "--json") => {
            let text = error.to_string();
            let message = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
            let error = Error::new("qsym::usage", message.split_whitespace().collect::<Vec<_>>().join(" "));
            return terminal::deliver(Reply::error(error, true), false);
        }
        Err(error) => error.exit(),
    };
    let (json, ascii) = (cli.global.json, cli.global.ascii);
    let reply = match prepare(&cli) {
        Ok(work) => {
            // Writing a result is not timed, and some steps look at the clock only now and then.
            let patience = cli.global.timeout().and_then(|timeout| timeout.checked_mul(2)?.checked_add(2 * OVERTIME));
            let give_up = || Reply::error(Error::at_limit(qsym_algebra::limit::Limit::Timeout), json);
            let clock = Clock::start(cli.global.timeout());
            terminal::supervise(
                |progress| {
                    on_deep_stack(|| {
                        progress.iter().for_each(Progress::follow);
                        work(clock)
                    })
                },
                patience,
                || terminal::deliver(give_up(), ascii),
                ascii,
            )
        }
        Err(error) => Err(error),
    };
    terminal::deliver(reply.unwrap_or_else(|error| Reply::error(error, json)), ascii)
}

type Work<'a> = Box<dyn FnOnce(Clock) -> Result<Reply, Error> + Send + 'a>;

/// Reads the input, which may wait for a person and so comes before the clock starts.
fn prepare(Cli { command, global }: &Cli) -> Result<Work<'_>, Error> {
    Ok(match command {
        Command::Derive(args) => {
            let source = terminal::read(&args.program.file)?;
            Box::new(move |clock| analyse::derive(&source, args, global, clock))
        }
        Command::Check(args) => {
            let source = terminal::read(&args.program.file)?;
            Box::new(move |clock| analyse::check(&source, args, global, clock))
        }
        Command::Run(args) => {
            let source = terminal::read(&args.program.file)?;
            Box::new(move |clock| analyse::run(&source, args, global, clock))
        }
        Command::Examples { name: None } => Box::new(|_| Ok(examples::list(global))),
        Command::Examples { name: Some(name) } => Box::new(|_| examples::print(name, global)),
        Command::Rewrite(args) => {
            let read = |path: &Option<PathBuf>| path.as_deref().map(terminal::read).transpose();
            let files = rewrite::Files { program: read(&args.file)?, rules: read(&args.rules)? };
            Box::new(move |clock| rewrite::rewrite(&files, args, global, clock))
        }
        Command::Completions { shell } => Box::new(|_| {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "qsym", &mut script);
            Ok(Reply::text(String::from_utf8_lossy(&script).into_owned()))
        }),
    })
}
