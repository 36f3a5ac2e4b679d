//! Source text, decoded from bytes as editors save them.
//!
//! The text of a [`Source`] has no byte-order mark, and each of its lines ends in `\n`. Spans index that text.

use crate::{Diagnostic, limits};
use std::ops::Range;
use std::sync::Arc;

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    start: u32,
    end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        let narrow = |offset: usize| u32::try_from(offset).unwrap_or(u32::MAX);
        Self { start: narrow(start), end: narrow(end.max(start)) }
    }

    pub fn start(self) -> usize {
        self.start as usize
    }

    pub fn end(self) -> usize {
        self.end as usize
    }

    pub fn range(self) -> Range<usize> {
        self.start()..self.end()
    }

    /// The least span that covers both.
    pub fn to(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }
}

impl From<Range<usize>> for Span {
    fn from(range: Range<usize>) -> Self {
        Self::new(range.start, range.end)
    }
}

/// A named text. Cheap to clone.
#[derive(Clone, Debug)]
pub struct Source(Arc<Contents>);

#[derive(Debug)]
struct Contents {
    name: String,
    text: String,
    line_starts: Vec<u32>,
}

impl Source {
    /// `name` is shown in messages: a path, or an option such as `--at`.
    pub fn new(name: impl Into<String>, text: &str) -> Self {
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n");
        let text = text.replace(['\r', '\u{85}', '\u{2028}', '\u{2029}'], "\n");
        let breaks = text.match_indices('\n').map(|(offset, _)| Span::new(offset + 1, 0).start);
        let line_starts = [0].into_iter().chain(breaks).collect();
        Self(Arc::new(Contents { name: name.into(), text, line_starts }))
    }

    /// Reads UTF-8, UTF-16 or UTF-32. A byte of a legacy code page becomes U+FFFD, which only a comment may hold.
    pub fn decode(name: impl Into<String>, bytes: &[u8]) -> Result<Self, Diagnostic> {
        if bytes.len() > limits::FILE_BYTES {
            return Err(limits::file_too_large().locate(&Self::new(name, "")));
        }
        let text = match bytes {
            [0xff, 0xfe, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
            [0, 0, 0xfe, 0xff, ..] => utf32(bytes, u32::from_be_bytes),
            // No program holds a NUL, so one beside the first character also marks UTF-16.
            [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => utf16(bytes, u16::from_le_bytes),
            [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => utf16(bytes, u16::from_be_bytes),
            _ => utf8(bytes),
        };
        Ok(Self::new(name, &text))
    }

    pub fn name(&self) -> &str {
        &self.0.name
    }

    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// Empty if the span is not of this source.
    pub fn slice(&self, span: Span) -> &str {
        self.text().get(span.range()).unwrap_or("")
    }

    /// Counted from 1.
    pub fn line(&self, offset: usize) -> usize {
        self.0.line_starts.partition_point(|&start| start as usize <= offset)
    }

    /// In characters, counted from 1.
    pub fn column(&self, offset: usize) -> usize {
        let start = self.0.line_starts[self.line(offset) - 1] as usize;
        self.slice(Span::new(start, offset)).chars().count() + 1
    }
}

fn utf8(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        // 0xA0 is the no-break space in every ISO 8859 and Windows code page.
        text.extend(chunk.invalid().iter().map(|&byte| if byte == 0xa0 { '\u{a0}' } else { '\u{fffd}' }));
    }
    text
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let (units, rest) = bytes.as_chunks();
    let decoded = char::decode_utf16(units.iter().copied().map(unit)).map(|c| c.unwrap_or('\u{fffd}'));
    decoded.chain(truncated(rest)).collect()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let (units, rest) = bytes.as_chunks();
    units.iter().map(|&bytes| char::from_u32(unit(bytes)).unwrap_or('\u{fffd}')).chain(truncated(rest)).collect()
}

/// What stands for bytes left over at the end. A line end added by a tool that knows only ASCII is harmless.
fn truncated(rest: &[u8]) -> Option<char> {
    (!rest.trim_ascii().is_empty()).then_some('\u{fffd}')
}
