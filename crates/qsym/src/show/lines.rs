//! Breaks a LaTeX formula into lines that fit the page of a paper. Widths are estimates, in points of 10 pt type.

/// A little less than the text width of the standard classes.
pub(super) const PAGE: f64 = 330.0;
/// What a continued line starts with.
const INDENT: f64 = 12.0;
/// The size of a subscript or an exponent.
const SCRIPT: f64 = 0.7;

/// A part of a formula that no line break can enter.
struct Atom<'a> {
    start: usize,
    /// A character, or the name of a command with its backslash.
    head: &'a str,
    width: f64,
}

/// Takes a `{group}`, or else one character.
fn argument<'a>(rest: &mut &'a str) -> &'a str {
    let mut depth = 0;
    let mut escaped = false;
    let last = rest.char_indices().find(|&(_, character)| {
        depth += if escaped { 0 } else { i32::from(character == '{') - i32::from(character == '}') };
        escaped = !escaped && character == '\\';
        depth <= 0
    });
    let (group, after) = rest.split_at(last.map_or(rest.len(), |(at, character)| at + character.len_utf8()));
    *rest = after;
    group.strip_prefix('{').and_then(|inner| inner.strip_suffix('}')).unwrap_or(group)
}

/// Takes what stands before the `close` that matches an `open` which is already taken.
fn enclosed<'a>(rest: &mut &'a str, open: &str, close: &str) -> &'a str {
    let is_balanced = |at: &usize| rest[..*at].matches(open).count() == rest[..*at].matches(close).count();
    let end = rest.match_indices(close).map(|(at, _)| at).find(is_balanced).unwrap_or(rest.len());
    let inside = &rest[..end];
    *rest = rest[end..].strip_prefix(close).unwrap_or_default();
    inside
}

fn matrix_width(body: &str) -> f64 {
    let mut columns: Vec<f64> = Vec::new();
    for row in body.split(r"\\") {
        for (at, entry) in row.split('&').enumerate() {
            columns.resize(columns.len().max(at + 1), 0.0);
            columns[at] = columns[at].max(width(entry));
        }
    }
    columns.iter().map(|column| column + 10.0).sum::<f64>() + 10.0
}

/// Takes the next atom, and returns its head and its width.
fn atom<'a>(rest: &mut &'a str) -> Option<(&'a str, f64)> {
    let first = rest.chars().next()?;
    if first == '{' {
        return Some(("{", width(argument(rest))));
    }
    let letters = rest[first.len_utf8()..].bytes().take_while(u8::is_ascii_alphabetic).count();
    let length = if first == '\\' { rest.ceil_char_boundary(1 + letters.max(1)) } else { first.len_utf8() };
    let head = &rest[..length];
    *rest = &rest[length..];
    let width = match head {
        r"\frac" => width(argument(rest)).max(width(argument(rest))) + 4.0,
        r"\sum" => {
            let below = rest.strip_prefix('_').map_or(0.0, |after| {
                *rest = after;
                width(argument(rest))
            });
            (SCRIPT * below).max(15.0) + 3.0
        }
        r"\begin" => {
            argument(rest);
            let body = enclosed(rest, r"\begin", r"\end");
            argument(rest);
            matrix_width(body)
        }
        r"\left" => {
            let inside = width(enclosed(rest, r"\left", r"\right"));
            atom(rest);
            inside + 14.0
        }
        "^" | "_" => SCRIPT * atom(rest)?.1,
        r"\ket" | r"\bra" | r"\sqrt" => width(argument(rest)) + 9.0,
        r"\operatorname" | r"\text" | r"\mathsf" | r"\mathrm" => width(argument(rest)),
        " " | r"\!" => 0.0,
        r"\," => 2.0,
        "(" | ")" | "[" | "]" | "," | "." | r"\Bigl" | r"\Bigr" | r"\bigl" | r"\bigr" => 4.0,
        "+" | "-" | r"\land" | r"\lor" | r"\otimes" => 12.0,
        "=" | "<" | ">" | r"\leq" | r"\geq" | r"\neq" | r"\approx" | r"\sqsubseteq" | r"\sqsupseteq" => 13.5,
        r"\bmod" => 25.0,
        r"\infty" => 10.0,
        _ if first.is_ascii_digit() => 5.0,
        _ if first.is_ascii_lowercase() => 5.5,
        _ => 8.0,
    };
    Some((head, width))
}

fn atoms(formula: &str) -> impl Iterator<Item = Atom<'_>> {
    let mut rest = formula;
    std::iter::from_fn(move || {
        let start = formula.len() - rest.len();
        atom(&mut rest).map(|(head, width)| Atom { start, head, width })
    })
}

pub(super) fn width(formula: &str) -> f64 {
    atoms(formula).map(|atom| atom.width).sum()
}

/// The formula in parts. A line ends before a sign, as late and in as few brackets as it can.
pub(super) fn broken(formula: &str) -> Vec<&str> {
    let (mut lines, mut from, mut depth) = (Vec::new(), 0, 0.0);
    // The width so far, and that before this line; each place to break has its offset, the width before it, and a penalty.
    let (mut total, mut before, mut places) = (0.0, 0.0, Vec::<(usize, f64, f64)>::new());
    for Atom { start, head, width } in atoms(formula) {
        let is_binary = formula[..start].ends_with(' ') && formula[start + head.len()..].starts_with(' ');
        match head {
            "(" => depth += 1.0,
            ")" => depth -= 1.0,
            "+" | "-" if is_binary => places.push((start, total, PAGE * depth / 5.0)),
            r"\land" | r"\lor" | r"\cdot" | r"\otimes" | r"\," => {
                places.push((start, total, PAGE * (depth + 4.0) / 5.0))
            }
            _ => {}
        }
        total += width;
        let best =
            || (0..places.len()).max_by(|&a, &b| (places[a].1 - places[a].2).total_cmp(&(places[b].1 - places[b].2)));
        if let Some(best) = (total - before > PAGE).then(best).flatten() {
            let (at, passed, _) = places[best];
            lines.push(formula[from..at].trim_end());
            (from, before) = (at, passed - INDENT);
            places.drain(..=best);
        }
    }
    lines.push(&formula[from..]);
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_bracket_is_broken_between_its_terms_and_loses_nothing() {
        let term = |k: usize| format!(r"\frac{{{k} - x}}{{7}} \, \left(x + \left(1 - y\right)\right)^{{n + {k}}}");
        let formula = format!(r"y = 3 \Bigl({}\Bigr)", (1..20).map(term).collect::<Vec<_>>().join(" - "));
        let lines = broken(&formula);
        assert_eq!(lines.join(" "), formula);
        assert!(lines.len() > 3 && lines[1..].iter().all(|line| line.starts_with(r"- \frac")), "{lines:?}");
    }

    #[test]
    fn a_fraction_and_a_matrix_are_as_wide_as_their_widest_rows() {
        assert_eq!(width(r"\frac{1}{2345}"), width(r"\frac{2345}{678}"));
        let matrix = |rows: &str| width(&format!(r"\begin{{pmatrix}} {rows} \end{{pmatrix}}"));
        assert_eq!(matrix(r"100 & 2 \\ 3 & 40"), matrix("100 & 40"));
    }
}
