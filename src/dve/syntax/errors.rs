//! Parsers that say what they expected, and the words in which they say it.

use nom::combinator::verify;
use nom::{Err, Parser};

use super::other_languages;
use super::parsed::{Failure, Parsed};
use super::tokens::{is_keyword, is_word, peek, token};
use crate::dve::text::Problem;

/// Makes `parser` obligatory. `expected` is all that could stand here, with tokens in backquotes.
pub fn require<'a, T>(
    expected: &'static str,
    mut parser: impl Parser<&'a str, Output = T, Error = Failure<'a>>,
) -> impl FnMut(&'a str) -> Parsed<'a, T> {
    move |input| match parser.parse(input) {
        Err(Err::Error(_)) => Err(unexpected(input, expected).into()),
        other => other,
    }
}

/// One or more items between commas, and then `close`. `expected` is what may follow an item.
///
/// nom's `separated_list1` would ask for less: it lets a bad item end the list in silence.
pub fn list<'a, T>(
    mut item: impl Parser<&'a str, Output = T, Error = Failure<'a>>,
    close: &'static str,
    expected: &'static str,
) -> impl FnMut(&'a str) -> Parsed<'a, Vec<T>> {
    move |mut input| {
        let mut items = Vec::with_capacity(1);
        loop {
            let (rest, next) = item.parse(input)?;
            items.push(next);
            let separator = verify(token, |found: &str| found == "," || found == close);
            match require(expected, separator)(rest)? {
                (rest, ",") => input = rest,
                (rest, _) => return Ok((rest, items)),
            }
        }
    }
}

/// As [`list`], or just `close`.
pub fn list_or_none<'a, T>(
    item: impl Parser<&'a str, Output = T, Error = Failure<'a>>,
    close: &'static str,
    expected: &'static str,
) -> impl FnMut(&'a str) -> Parsed<'a, Vec<T>> {
    let mut items = list(item, close, expected);
    move |input| match token(input)? {
        (rest, found) if found == close => Ok((rest, Vec::new())),
        _ => items(input),
    }
}

/// The outcome of a parser that has read all of `input`.
pub fn finish<'a, T>(input: &'a str, parsed: Parsed<'a, T>) -> Result<T, Problem<'a>> {
    match parsed {
        Ok((_, value)) => Ok(value),
        Err(Err::Failure(Failure(Some(problem)))) => Err(problem),
        Err(_) => Err(Problem::new(peek(input), "cannot read this")),
    }
}

/// Says that the next token of `input` is not what was `expected`.
#[cold]
pub fn unexpected<'a>(input: &'a str, expected: &str) -> Problem<'a> {
    let found = peek(input);
    let message = format!("expected {expected}, found {}", describe(found));
    let gap = &input[..nom::Offset::offset(input, found)];
    // What is missing at the end of a line belongs there, not before the next token.
    let problem = if found.is_empty() {
        Problem::new(&input[..0], message)
    } else if gap.contains('\n') && expected.contains("`;`") {
        Problem::new(&input[..0], message).label("missing here").also(found, "before this")
    } else {
        Problem::new(found, message)
    };
    match other_languages::advice(input, expected) {
        Some(advice) => problem.help(advice),
        None if is_word(found) => {
            let tokens = expected.split('`').skip(1).step_by(2);
            problem.suggest(found, tokens.filter(|token| is_word(token)))
        }
        None => problem,
    }
}

fn describe(token: &str) -> String {
    const LONGEST: usize = 40;
    match token.chars().next() {
        None => "nothing more".to_owned(),
        Some(char::REPLACEMENT_CHARACTER) => "a byte that is not UTF-8".to_owned(),
        Some(c) if c.is_alphanumeric() && !c.is_ascii() => format!("`{c}`"),
        Some(c) if !c.is_ascii_graphic() => format!("the character U+{:04X}", u32::from(c)),
        Some(_) if is_keyword(token) => format!("the keyword `{token}`"),
        Some(_) if token.len() > LONGEST => format!("`{}...`", &token[..LONGEST]),
        Some(_) => format!("`{token}`"),
    }
}
