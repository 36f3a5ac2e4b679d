//! A page of prose and formulas, in any style.
//!
//! Prose is written once, in Unicode, with `code` in backticks and formulas interpolated as [`Math`]. The page spells
//! its symbols in ASCII, or sets them as LaTeX.

use super::spelling::{escape, latex_prose, spell};
use super::{Math, Style, lines};

/// Private-use characters around a formula that is already in the page's style.
pub(super) const OPEN: char = '\u{e000}';
pub(super) const CLOSE: char = '\u{e001}';

#[derive(Clone, Copy)]
pub(crate) enum Tone {
    Strong,
    Good,
    Bad,
    Doubtful,
}

pub(crate) struct Page {
    style: Style,
    colour: bool,
    text: String,
}

impl Page {
    pub fn new(style: Style, colour: bool) -> Self {
        Self { style, colour: colour && style != Style::Latex, text: String::new() }
    }

    fn set(&self, prose: &str) -> String {
        let mut set = String::new();
        for (index, part) in prose.split([OPEN, CLOSE]).enumerate() {
            match (index % 2 == 1, self.style) {
                (true, Style::Latex) => set += &format!("${part}$"),
                (true, _) => set += part,
                (false, Style::Latex) => part.split('`').enumerate().for_each(|(index, words)| match index % 2 {
                    0 => set += &latex_prose(words),
                    _ => set += &format!("\\texttt{{{}}}", escape(words)),
                }),
                (false, style) => set += &spell(part, style),
            }
        }
        set
    }

    fn push(&mut self, depth: usize, line: &str) {
        self.text += &match self.style {
            // Formulas leave too few places to break for a straight right margin.
            Style::Latex if depth == 0 => format!("\\par{{\\raggedright {line}\\par}}\n"),
            Style::Latex => {
                format!("\\par{{\\raggedright\\hangindent={}em\\hspace*{{{depth}em}}{line}\\par}}\n", depth + 1)
            }
            _ => format!("{:indent$}{line}\n", "", indent = 2 * depth),
        };
    }

    pub fn line(&mut self, depth: usize, prose: &str) {
        self.push(depth, &self.set(prose));
    }

    /// A line that starts with highlighted words.
    pub fn titled(&mut self, depth: usize, tone: Tone, title: &str, rest: &str) {
        let (title, rest) = (self.set(title), self.set(rest));
        let code = match tone {
            Tone::Strong => "1",
            Tone::Good => "1;32",
            Tone::Bad => "1;31",
            Tone::Doubtful => "1;33",
        };
        match self.style {
            Style::Latex => self.push(depth, &format!("\\textbf{{{title}}}{rest}")),
            _ if self.colour => self.push(depth, &format!("\x1b[{code}m{title}\x1b[0m{rest}")),
            _ => self.push(depth, &format!("{title}{rest}")),
        }
    }

    /// A formula on its own, followed by a remark such as the case that it holds in.
    pub fn display(&mut self, depth: usize, formula: &Math, remark: &str) {
        let remark = self.set(remark);
        match self.style {
            Style::Latex => self.text += &displayed(formula.text(), &remark),
            _ if remark.is_empty() => self.push(depth, formula.text()),
            _ => self.push(depth, &format!("{}    {remark}", formula.text())),
        }
    }

    /// Program text, or something to paste.
    pub fn code(&mut self, depth: usize, code: &str) {
        match self.style {
            Style::Latex => self.push(depth, &format!("\\texttt{{{}}}", escape(code))),
            _ => self.push(depth, code),
        }
    }

    /// Sets what follows apart, unless it is the start of the page.
    pub fn gap(&mut self) {
        let gap = if self.style == Style::Latex { "\\par\\medskip\n" } else { "\n" };
        if !self.text.is_empty() && !self.text.ends_with(&format!("\n{gap}")) {
            self.text += gap;
        }
    }

    pub fn finish(self) -> String {
        self.text
    }
}

/// A LaTeX display that fits the page.
fn displayed(formula: &str, remark: &str) -> String {
    let mut lines: Vec<String> = lines::broken(formula).into_iter().map(str::to_owned).collect();
    if let Some(last) = lines.last_mut().filter(|_| !remark.is_empty()) {
        let remark = format!("\\text{{{remark}}}");
        match lines::width(last) + lines::width(&remark) < 0.85 * lines::PAGE {
            true => *last += &format!(" \\qquad {remark}"),
            false => lines.push(remark),
        }
    }
    match &lines[..] {
        [only] => format!("\\[ {only} \\]\n"),
        _ => format!("\\[ \\begin{{aligned}} & {} \\end{{aligned}} \\]\n", lines.join(" \\\\\n  & \\quad {} ")),
    }
}
