//! Why there is no answer at all: bad input, or a limit that was met while reading it.

use miette::{GraphicalReportHandler, GraphicalTheme};
use qsym_algebra::limit::Limit;
use qsym_syntax::{Diagnostic, Span};
use std::fmt;

const TIMEOUT: &str = "qsym::timeout";

/// One or more mistakes in a program, a query, a state or an option.
///
/// The accessors speak of the first. `Display` shows them all, each with its source line underlined.
#[derive(Clone, Debug)]
pub struct Error {
    /// Never empty.
    pub(crate) diagnostics: Vec<Diagnostic>,
}

impl Error {
    /// An error that points at no source.
    pub(crate) fn new(code: &'static str, message: impl Into<String>) -> Self {
        Self::of(vec![Diagnostic::error(code, message, Span::default())])
    }

    pub(crate) fn of(mut diagnostics: Vec<Diagnostic>) -> Self {
        diagnostics.sort_by_key(|diagnostic| diagnostic.is_warning);
        Self { diagnostics }
    }

    pub(crate) fn at_limit(limit: Limit) -> Self {
        match limit {
            Limit::Timeout => Self::new(TIMEOUT, limit.to_string()).with_help("allow more time with --timeout"),
            Limit::Exceeded(why) => Self::new("qsym::limit", why),
        }
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.diagnostics[0].help = Some(help.into());
        self
    }

    pub(crate) fn is_timeout(&self) -> bool {
        self.code() == TIMEOUT
    }

    /// A stable name for the kind of mistake, such as `qsym::not_unitary`.
    pub fn code(&self) -> &str {
        self.diagnostics[0].code
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.diagnostics[0].message
    }

    /// The line and the column, both counted from 1, if the mistake lies in a text.
    pub fn position(&self) -> Option<(usize, usize)> {
        position(&self.diagnostics[0])
    }
}

pub(crate) fn position(diagnostic: &Diagnostic) -> Option<(usize, usize)> {
    diagnostic.source.as_ref().map(|_| (diagnostic.line(), diagnostic.column()))
}

/// The diagnostics with their source lines.
pub(crate) fn render(diagnostics: &[Diagnostic], theme: GraphicalTheme) -> String {
    /// miette would print a longer line in full, twice over.
    const LONGEST_LINE: usize = 2000;
    let handler = GraphicalReportHandler::new_themed(theme).with_width(100).with_break_words(false).with_links(false);
    let mut text = String::new();
    for diagnostic in diagnostics {
        let mut shown = diagnostic.clone();
        if let Some(source) = &diagnostic.source {
            let mut around = source.text().lines().skip(diagnostic.line().saturating_sub(2)).take(3);
            if diagnostic.span.range().len() > LONGEST_LINE || around.any(|line| line.len() > LONGEST_LINE) {
                let (name, line, column) = (source.name(), diagnostic.line(), diagnostic.column());
                (shown.message, shown.source) = (format!("{name}:{line}:{column}: {}", shown.message), None);
            }
        }
        if handler.render_report(&mut text, &shown).is_err() {
            text += &format!("{}\n", shown.message);
        }
    }
    text
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(render(&self.diagnostics, GraphicalTheme::unicode_nocolor()).trim_end())
    }
}

impl std::error::Error for Error {}
