//! The text of a rules file: `name: left => right if condition and condition`, one a line.
//!
//! Each part is read by the parser of `.qr` expressions, from a copy of equal length in which `?` is a letter.

use super::Rule;
use super::condition::{Condition, PROPERTIES};
use crate::graph::pattern;
use crate::names::Names;
use crate::op::Op;
use crate::read::{FORMS, Reader, unplaced_registers, variable_name};
use crate::term::Term;
use qsym_algebra::limit;
use qsym_syntax::{Diagnostic, Expr, ExprKind, Operation, Source, Span, parse_expression};
use std::collections::BTreeSet;
use std::ops::Range;

/// Each of a rule's variables is tried at many values, and each of its nodes is evaluated for every match.
const RULE_BYTES: usize = 2000;
const RULES: usize = 1000;

type Parsed<T> = Result<T, Box<Diagnostic>>;

fn error(message: impl Into<String>, at: Range<usize>, help: impl Into<String>) -> Box<Diagnostic> {
    Box::new(Diagnostic::error("qsym::rule", message, Span::new(at.start, at.end)).with_help(help))
}

pub(super) fn rules(source: &Source, is_table: bool) -> Result<Vec<Rule>, Vec<Diagnostic>> {
    let (mut rules, mut errors) = (Vec::new(), Vec::new());
    let mut start = 0;
    for line in source.text().split_inclusive('\n') {
        let code = line.split('#').next().and_then(|code| code.split("//").next()).unwrap_or_default().trim_end();
        let whole = start..start + code.len();
        if code.len() > RULE_BYTES || rules.len() + errors.len() >= RULES {
            let help = format!("a file holds up to {RULES} rules, of up to {RULE_BYTES} bytes each");
            errors.push(error("this is beyond the limits of a rules file", start..start, help).locate(source));
            break;
        }
        if !code.is_empty() {
            let parsed = limit::catch(|| Line { text: code, start, is_table }.rule());
            match parsed.unwrap_or_else(|limit| Err(error(limit.to_string(), whole, "use smaller numbers"))) {
                Ok(rule) => rules.push(rule),
                Err(error) => errors.push(error.locate(source)),
            }
        }
        start += line.len();
    }
    if errors.is_empty() { Ok(rules) } else { Err(errors) }
}

struct Line<'a> {
    text: &'a str,
    /// Its offset in the file.
    start: usize,
    is_table: bool,
}

/// An expression, and the offset in the file that its spans count from.
struct Part {
    expr: Expr,
    start: usize,
}

impl Part {
    fn span(&self, of: &Expr) -> Range<usize> {
        self.start + of.span.start()..self.start + of.span.end()
    }
}

fn moved(mut error: Diagnostic, by: usize) -> Box<Diagnostic> {
    error.span = Span::new(error.span.start() + by, error.span.end() + by);
    error.message = error.message.replace('$', "?");
    Box::new(Diagnostic { source: None, ..error })
}

fn variables(term: &Term) -> BTreeSet<&str> {
    term.walk().filter_map(|part| if let Op::Variable(name) = part.op() { Some(&**name) } else { None }).collect()
}

fn find_site_variables(expr: &Expr, found: &mut Vec<String>) {
    if let ExprKind::Place(_, sites) = &expr.kind {
        found.extend(sites.iter().filter_map(|site| variable_name(&site.text)));
    }
    expr.kind.for_each_child(&mut |child| find_site_variables(child, found));
}

impl Line<'_> {
    fn rule(&self) -> Parsed<Rule> {
        let (text, start) = (self.text, self.start);
        let shape = || {
            error(
                "expected a rule",
                start..start + text.len(),
                "write `name: left => right`, as in `twice: ?A + ?A => 2*?A`",
            )
        };
        let colon = text.find(':').ok_or_else(shape)?;
        let arrow = colon + text[colon..].find(" =>").or_else(|| text[colon..].find("=>")).ok_or_else(shape)?;
        let after = text[arrow..].find('>').map_or(arrow, |at| arrow + at + 1);
        let guard = text[after..].find(" if ").map_or(text.len(), |at| after + at);
        let name = text[..colon].trim();
        if name.is_empty() || !name.chars().all(|letter| letter.is_alphanumeric() || matches!(letter, '-' | '_')) {
            return Err(error(
                "a rule's name is made of letters, digits, `-` and `_`",
                start..start + colon,
                "such as `adjoint-twice`",
            ));
        }
        let (left, right) = (self.part(colon + 1..arrow)?, self.part(after..guard)?);
        let guard = (guard < text.len()).then(|| self.part(guard + " if ".len()..text.len())).transpose()?;

        let names = Names::default();
        let mut reader = Reader { names: &names, evaluate: None, site_variables: Vec::new(), is_table: self.is_table };
        find_site_variables(&left.expr, &mut reader.site_variables);
        find_site_variables(&right.expr, &mut reader.site_variables);
        // Gates that name no registers stand on any, the same throughout the rule.
        let sites: Vec<Term> = (0..unplaced_registers(&left.expr).unwrap_or(0))
            .map(|at| Term::leaf(Op::Variable(format!("?register{}", at + 1).into())))
            .collect();
        let left_term = reader.term(&left.expr, &sites).map_err(|error| moved(*error, left.start))?;
        if matches!(left_term.op(), Op::Variable(_)) {
            return Err(error(
                "the left side is a variable, which matches everything",
                left.span(&left.expr),
                "start from a longer term",
            ));
        }
        let bound = variables(&left_term);
        let read = |part: &Part, expr: &Expr| {
            let term = reader.term(expr, &sites).map_err(|error| moved(*error, part.start))?;
            if let Some(name) = variables(&term).difference(&bound).next() {
                let message = format!("`{name}` is not on the left side");
                return Err(error(message, part.span(expr), "a rule gets its variables by matching"));
            }
            Ok(term)
        };
        let right_term = read(&right, &right.expr)?;
        let mut conditions = Vec::new();
        if let Some(guard) = &guard {
            let each = if let ExprKind::And(parts) = &guard.expr.kind {
                &parts[..]
            } else {
                std::slice::from_ref(&guard.expr)
            };
            for expr in each {
                conditions.push(condition(expr, guard, |arg| read(guard, arg))?);
            }
        }
        Ok(Rule {
            name: name.to_owned(),
            law: text[colon + 1..].trim().to_owned(),
            span: Span::new(start, start + text.len()),
            left_pattern: pattern(&left_term).into(),
            right_pattern: pattern(&right_term),
            left: left_term,
            right: right_term,
            conditions,
            is_preferred: false,
        })
    }

    fn part(&self, range: Range<usize>) -> Parsed<Part> {
        let start = self.start + range.start;
        // Two of the conditions are keywords of the language.
        let mut text = self.text[range].replace('?', "$").replace("isometry", "Isometry").replace("unitary", "Unitary");
        if self.is_table {
            let words = text.split_inclusive(|letter: char| !letter.is_alphanumeric() && letter != '$');
            text = words.map(capitalised).collect();
        }
        let parsed = parse_expression(&Source::new("", &text));
        parsed.map(|expr| Part { expr, start }).map_err(|mut errors| moved(errors.swap_remove(0), start))
    }
}

/// A word and the character after it, with a form's name in the capitals that the parser does not know.
fn capitalised(word: &str) -> String {
    let stem = word.trim_end_matches(|letter: char| !letter.is_alphanumeric());
    let form = FORMS.iter().find(|form| form.0.eq_ignore_ascii_case(stem));
    form.map_or_else(|| word.to_owned(), |form| [form.0, &word[stem.len()..]].concat())
}

fn condition(expr: &Expr, guard: &Part, read: impl Fn(&Expr) -> Parsed<Term>) -> Parsed<Condition> {
    let (name, args) = match &expr.kind {
        ExprKind::Call(name, args) => (Some(name.text.as_str()), &args[..]),
        ExprKind::Product(factors) if let [(_, name), (Operation::Juxtapose, arg)] = &factors[..] => {
            (name.as_name(), std::slice::from_ref(arg))
        }
        _ => (None, &[][..]),
    };
    let Some((_, property, _)) = PROPERTIES
        .iter()
        .find(|known| name.is_some_and(|name| known.0.eq_ignore_ascii_case(name)) && known.2 == args.len())
    else {
        let listed = PROPERTIES.map(|(name, _, count)| format!("{name}({})", ["A", "A, B"][count - 1]));
        return Err(error(
            "this is no condition",
            guard.span(expr),
            format!("join with `and` any of {}", listed.join(", ")),
        ));
    };
    Ok(Condition { property: *property, args: args.iter().map(read).collect::<Parsed<_>>()? })
}
