//! Tokens. Each parser skips the white space before its token, and none after it.

use nom::bytes::complete::{take_till, take_while};
use nom::combinator::{opt, verify};
use nom::{Offset, Parser};

use super::parsed::{Parsed, mismatch};
use crate::dve::limits::NAME_LENGTH;
use crate::dve::text::Problem;

pub fn is_keyword(word: &str) -> bool {
    matches!(word, "and" | "or" | "imply" | "not" | "true" | "false")
        || matches!(word, "byte" | "int" | "const" | "channel" | "process")
        || matches!(word, "state" | "init" | "commit" | "accept" | "assert" | "trans")
        || matches!(word, "guard" | "sync" | "effect" | "system" | "async" | "property")
}

pub fn is_word(token: &str) -> bool {
    token.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
}

pub fn is_name(token: &str) -> bool {
    is_word(token) && !is_keyword(token)
}

pub fn is_number(token: &str) -> bool {
    token.starts_with(|c: char| c.is_ascii_digit())
}

/// White space, and what editors leave unseen: zero-width spaces, byte-order and end-of-file marks.
pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}' | '\u{1a}')
}

/// A comment, or a backslash with the line end that follows it.
pub fn comment_or_continuation(input: &str) -> Parsed<'_, ()> {
    let rest = match input.as_bytes() {
        [b'/', b'/', ..] => take_till(|c| c == '\n')(input)?.0,
        [b'/', b'*', ..] => match input[2..].split_once("*/") {
            Some((_, rest)) => rest,
            None => {
                let problem = Problem::new(&input[..2], "this comment is never closed");
                return Err(problem.help("end it with `*/`").into());
            }
        },
        [b'\\', ..] => match take_while(|c| c != '\n' && is_blank(c))(&input[1..])?.0 {
            rest if rest.is_empty() => rest,
            rest if rest.starts_with('\n') => &rest[1..],
            _ => return mismatch(),
        },
        _ => return mismatch(),
    };
    Ok((rest, ()))
}

/// The next token: a word, a number, a symbol or a stray character. It is empty at the end.
pub fn token(mut input: &str) -> Parsed<'_, &str> {
    loop {
        input = input.trim_ascii_start();
        let length = match input.as_bytes() {
            [] => 0,
            [b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_', ..] => {
                let continues = |b: u8| b.is_ascii_alphanumeric() || b"_$#".contains(&b);
                input.bytes().position(|b| !continues(b)).unwrap_or(input.len())
            }
            [b'=', b'=', b'>', ..] | [b'-' | b'<', b'-', b'>', ..] => 3,
            [b'-' | b'=' | b'>', b'>', ..] | [b'=' | b'!' | b'<' | b'>', b'=', ..] => 2,
            [b'<', b'<', ..] | [b'&', b'&', ..] | [b'|', b'|', ..] | [b'.', b'.', ..] => 2,
            [b'/' | b'\\', ..] => match opt(comment_or_continuation).parse(input)? {
                (rest, Some(())) => {
                    input = rest;
                    continue;
                }
                (_, None) => 1,
            },
            [b'!'..=b'~', ..] => 1,
            _ => match input.strip_prefix(is_blank) {
                Some(rest) => {
                    input = rest;
                    continue;
                }
                None => input.ceil_char_boundary(1),
            },
        };
        let (token, rest) = input.split_at(length);
        return Ok((rest, token));
    }
}

/// The next token, left in the input. An open comment reads as the end until [`token`] meets it.
pub fn peek(input: &str) -> &str {
    token(input).map_or(&input[..0], |(_, token)| token)
}

/// This very keyword or symbol.
pub fn exact<'a>(wanted: &'static str) -> impl Fn(&'a str) -> Parsed<'a, &'a str> + Copy {
    move |input| verify(token, |found: &str| found == wanted).parse(input)
}

pub fn name(input: &str) -> Parsed<'_, &str> {
    let (rest, name) = verify(token, is_name).parse(input)?;
    if name.len() > NAME_LENGTH {
        return Err(Problem::over_limit(name, "characters in a name", NAME_LENGTH).into());
    }
    Ok((rest, name))
}

/// The text from `first`, a part of `input`, up to where `rest` begins.
pub fn stretch<'a>(input: &'a str, first: &str, rest: &str) -> &'a str {
    &input[input.offset(first)..input.offset(rest)]
}

/// The part of `input` from the start of `first` to the end of `last`.
pub fn cover<'a>(input: &'a str, first: &str, last: &str) -> &'a str {
    &input[input.offset(first)..input.offset(last) + last.len()]
}

pub fn tokens(text: &str) -> impl Iterator<Item = &str> {
    split_by(token, text)
}

/// What follows the `)` that closes the `(` before `input`.
pub fn after_parenthesis(mut input: &str) -> &str {
    let mut open = 1;
    while open > 0
        && let Ok((rest, next)) = token(input)
        && !next.is_empty()
    {
        open += i32::from(next == "(") - i32::from(next == ")");
        input = rest;
    }
    input
}

/// What `token` takes from `text`, up to the end or to an error.
pub fn split_by(
    token: impl Fn(&str) -> Parsed<'_, &str>,
    mut text: &str,
) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let (rest, next) = token(text).ok().filter(|(_, next)| !next.is_empty())?;
        text = rest;
        Some(next)
    })
}

/// The tokens of `text`, with one space where anything stood between two.
pub fn on_one_line(text: &str) -> String {
    let (mut line, mut end) = (String::new(), 0);
    for token in tokens(text) {
        if text.offset(token) > end && !line.is_empty() {
            line.push(' ');
        }
        line.push_str(token);
        end = text.offset(token) + token.len();
    }
    line
}

/// The user's `text` for a piece of advice, or `otherwise` if it is too long to read there.
pub fn quoted(text: &str, otherwise: &str) -> String {
    const LONGEST: usize = 120;
    if text.len() > LONGEST { otherwise.to_owned() } else { on_one_line(text) }
}
