//! Files, standard streams, colour and progress.

use super::{Reply, Status};
use crate::Error;
use indicatif::{ProgressBar, ProgressStyle};
use miette::{GraphicalTheme, ThemeCharacters, ThemeStyles};
use qsym_algebra::progress::Progress;
use qsym_syntax::{Source, limits};
use std::io::{self, IsTerminal, Read, Write};
use std::path::Path;
use std::process::ExitCode;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

/// Work that is shorter shows no progress.
const QUIET: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(100);

pub(super) fn has_colour(stream: &impl IsTerminal) -> bool {
    let is_dumb = std::env::var_os("TERM").is_some_and(|terminal| terminal == "dumb");
    stream.is_terminal() && !is_dumb && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// `-` is standard input.
pub(super) fn read(path: &Path) -> Result<Source, Error> {
    let is_input = path == Path::new("-");
    let name = if is_input { "standard input".into() } else { path.display().to_string() };
    let mut bytes = Vec::new();
    // One byte too many is enough to be refused.
    let mut fill = |stream: &mut dyn Read| stream.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes);
    let outcome =
        if is_input { fill(&mut io::stdin()) } else { std::fs::File::open(path).and_then(|mut file| fill(&mut file)) };
    outcome.map_err(|error| Error::new("qsym::io", format!("cannot read {name}: {error}")))?;
    Source::decode(name, &bytes).map_err(|error| Error::of(vec![error]))
}

pub(super) fn write(path: &Path, text: &str) -> Result<(), Error> {
    std::fs::write(path, text)
        .map_err(|error| Error::new("qsym::io", format!("cannot write {}: {error}", path.display())))
}

/// Runs `work`, and on a terminal shows the progress that it reports. If it outlasts `patience`, the process ends after `give_up`.
pub(super) fn supervise<T>(
    work: impl FnOnce(Option<Progress>) -> T,
    patience: Option<Duration>,
    give_up: impl FnOnce() -> ExitCode + Send,
    ascii: bool,
) -> T {
    let (done, finished) = mpsc::channel::<()>();
    let progress = Progress::default();
    let shown = io::stderr().is_terminal().then(|| progress.clone());
    let watch = move || {
        let (start, mut spinner, mut wait) = (Instant::now(), None, QUIET);
        while finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
            wait = TICK;
            let spinner: &ProgressBar = spinner.get_or_insert_with(|| {
                let style = ProgressStyle::with_template("{spinner} {wide_msg}").expect("the template is valid");
                ProgressBar::new_spinner().with_style(if ascii { style.tick_chars("|/-\\ ") } else { style })
            });
            let elapsed = format!("working for {} s", start.elapsed().as_secs());
            spinner.set_message([vec![elapsed], progress.stages()].concat().join(": "));
            spinner.tick();
            if patience.is_some_and(|patience| start.elapsed() > patience) {
                spinner.finish_and_clear();
                give_up();
                std::process::exit(Status::Inexact as i32);
            }
        }
        spinner.iter().for_each(ProgressBar::finish_and_clear);
    };
    std::thread::scope(|scope| {
        // Without a second thread there is only no progress to show.
        let _ = std::thread::Builder::new().spawn_scoped(scope, watch);
        let _done = done;
        work(shown)
    })
}

/// A reader that has gone away is no failure.
pub(super) fn deliver(reply: Reply, ascii: bool) -> ExitCode {
    let characters = if ascii { ThemeCharacters::ascii() } else { ThemeCharacters::unicode() };
    let styles = if has_colour(&io::stderr()) { ThemeStyles::ansi() } else { ThemeStyles::none() };
    let messages = crate::error::render(&reply.warnings, GraphicalTheme { characters, styles });
    let _ = io::stderr().write_all(if ascii { crate::show::json::plain(&messages) } else { messages }.as_bytes());
    match io::stdout().write_all(reply.text.as_bytes()).and_then(|()| io::stdout().flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            let _ = writeln!(io::stderr(), "qsym: cannot write the output: {error}");
            ExitCode::from(Status::BadInput as u8)
        }
        _ => ExitCode::from(reply.status as u8),
    }
}
