//! The entry points. Each returns a whole tree, or every syntax error in source order.

use crate::build::{Builder, Parsed};
use crate::grammar::InputParser;
use crate::scanner::{Scanned, scan};
use crate::token::Token;
use crate::{Comparison, Diagnostic, Expr, ExprKind, File, Name, Query, Source, State, explain, limits};

pub fn parse_file(source: &Source) -> Result<File, Vec<Diagnostic>> {
    let Parsed::File(items) = parse(source, Token::StartFile)? else { unreachable!("set by the start token") };
    Ok(File { source: source.clone(), items })
}

pub fn parse_expression(source: &Source) -> Result<Expr, Vec<Diagnostic>> {
    let Parsed::Expression(expr) = parse(source, Token::StartExpression)? else {
        unreachable!("set by the start token")
    };
    Ok(expr)
}

pub fn parse_query(source: &Source) -> Result<Query, Vec<Diagnostic>> {
    let Parsed::Query(query) = parse(source, Token::StartQuery)? else { unreachable!("set by the start token") };
    Ok(query)
}

pub fn parse_state(source: &Source) -> Result<State, Vec<Diagnostic>> {
    let Parsed::State(mut parts) = parse(source, Token::StartState)? else { unreachable!("set by the start token") };
    if parts.len() == 1 && !matches!(parts[0].kind, ExprKind::Compare(..)) {
        return Ok(State::Expression(parts.remove(0)));
    }
    let values = parts.into_iter().map(|part| {
        let error = Diagnostic::error("qsym::syntax", "expected a register and its value", part.span);
        setting(part).ok_or_else(|| vec![error.with_help("write a state as `q=3, c=1` or `|3, 1>`").locate(source)])
    });
    Ok(State::Values(values.collect::<Result<_, _>>()?))
}

fn setting(part: Expr) -> Option<(Name, Expr)> {
    let ExprKind::Compare(register, rest) = part.kind else { return None };
    match (register.kind, <[_; 1]>::try_from(rest).ok()?) {
        (ExprKind::Name(text), [(Comparison::Equal, value)]) => Some((Name { text, span: register.span }, value)),
        _ => None,
    }
}

fn parse(source: &Source, start: Token) -> Result<Parsed, Vec<Diagnostic>> {
    let text = source.text();
    if text.len() > limits::FILE_BYTES {
        return Err(vec![limits::file_too_large().locate(&Source::new(source.name(), ""))]);
    }
    let Scanned { tokens, mut errors } = scan(text, start).map_err(|errors| in_order(errors, source))?;
    let builder = Builder { text, ..Builder::default() };
    let stream = tokens.iter().take_while(|_| !builder.has_given_up());
    let result = InputParser::new().parse(&builder, stream.map(|&(token, span)| (span.start(), token, span.end())));
    let mut unexpected = builder.recovered.take();
    let parsed = match result {
        Ok(parsed) => Some(parsed),
        Err(error) => {
            // Giving up cuts the input short, which is no error of the author's.
            if unexpected.len() + builder.errors.borrow().len() <= limits::ERRORS {
                unexpected.push(error);
            }
            None
        }
    };
    let clean = unexpected.is_empty();
    errors.extend(explain::parse_errors(text, &tokens, unexpected));
    errors.extend(builder.errors.take());
    match parsed {
        Some(parsed) if clean && errors.is_empty() => Ok(parsed),
        _ => Err(in_order(errors, source)),
    }
}

fn in_order(mut errors: Vec<Diagnostic>, source: &Source) -> Vec<Diagnostic> {
    errors.sort_by_key(|error| error.span.start());
    errors.dedup_by(|a, b| a.span.start() == b.span.start() || (a.code == "qsym::limit" && a.message == b.message));
    errors.into_iter().take(limits::ERRORS).map(|error| error.locate(source)).collect()
}
