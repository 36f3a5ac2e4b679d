//! Errors and warnings that point into a source.

use crate::{Source, Span};
use miette::{LabeledSpan, MietteError, MietteSpanContents, Severity, SourceCode, SourceSpan, SpanContents};
use std::fmt::{self, Display};

#[derive(Clone, Debug)]
pub struct Diagnostic {
    /// Such as `qsym::not_unitary`.
    pub code: &'static str,
    pub message: String,
    pub span: Span,
    /// How to mend it.
    pub help: Option<String>,
    pub is_warning: bool,
    /// The text that `span` indexes. Every diagnostic that leaves the parser or the elaborator has one.
    pub source: Option<Source>,
}

impl Diagnostic {
    pub fn error(code: &'static str, message: impl Into<String>, span: Span) -> Self {
        Self { code, message: message.into(), span, help: None, is_warning: false, source: None }
    }

    pub fn warning(code: &'static str, message: impl Into<String>, span: Span) -> Self {
        Self { is_warning: true, ..Self::error(code, message, span) }
    }

    pub fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Attaches the source, unless there is one already.
    pub fn locate(mut self, source: &Source) -> Self {
        self.source.get_or_insert_with(|| source.clone());
        self
    }

    /// Counted from 1.
    pub fn line(&self) -> usize {
        self.source.as_ref().map_or(1, |source| source.line(self.span.start()))
    }

    /// In characters, counted from 1.
    pub fn column(&self) -> usize {
        self.source.as_ref().map_or(1, |source| source.column(self.span.start()))
    }
}

impl Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Diagnostic {}

impl miette::Diagnostic for Diagnostic {
    fn code(&self) -> Option<Box<dyn Display + '_>> {
        Some(Box::new(self.code))
    }

    fn severity(&self) -> Option<Severity> {
        Some(if self.is_warning { Severity::Warning } else { Severity::Error })
    }

    fn help(&self) -> Option<Box<dyn Display + '_>> {
        self.help.as_ref().map(|help| Box::new(help) as Box<dyn Display>)
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        self.source.as_ref().map(|source| source as &dyn SourceCode)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        self.source.as_ref().filter(|source| !source.text().is_empty())?;
        Some(Box::new(std::iter::once(LabeledSpan::new_with_span(None, self.span.range()))))
    }
}

impl SourceCode for Source {
    fn read_span<'a>(
        &'a self,
        span: &SourceSpan,
        lines_before: usize,
        lines_after: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let part = self.text().read_span(span, lines_before, lines_after)?;
        let name = self.name().to_owned();
        let (line, column, lines) = (part.line(), part.column(), part.line_count());
        Ok(Box::new(MietteSpanContents::new_named(name, part.data(), *part.span(), line, column, lines)))
    }
}
