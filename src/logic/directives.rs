//! The lines of a property file: `#define NAME[(PARAMETERS)] FORMULA` and `#property [NAME:] FORMULA`.

use nom::Parser;
use nom::branch::alt;
use nom::character::complete::none_of;
use nom::combinator::{opt, recognize, value, verify};
use nom::multi::{many0_count, many1_count};

use crate::dve::limits::NAME_LENGTH;
use crate::dve::syntax::errors::{require, unexpected};
use crate::dve::syntax::parsed::Parsed;
use crate::dve::syntax::tokens::{
    comment_or_continuation, exact, is_number, is_word, name, peek, stretch, token,
};
use crate::dve::text::Problem;

#[derive(Default)]
pub(super) struct Directives<'a> {
    /// Each name and what follows it.
    pub defines: Vec<(&'a str, &'a str)>,
    /// Each formula, after its name if it has one.
    pub properties: Vec<(Option<&'a str>, &'a str)>,
}

pub(super) fn defined_twice<'a>(name: &'a str, first: &'a str) -> Problem<'a> {
    Problem::twice(name, first, format!("`{name}` is defined twice"))
}

pub(super) fn directives(mut input: &str) -> Parsed<'_, Directives<'_>> {
    let mut directives = Directives::default();
    loop {
        let (rest, line) = match token(input)? {
            (rest, "") => return Ok((rest, directives)),
            (rest, "#") => rest_of_line(rest)?,
            _ => {
                return Err(unexpected(input, "`#define` or `#property`")
                    .help("each formula follows `#property`, and a `\\` continues its line")
                    .into());
            }
        };
        match token(line)? {
            (property, "property") => {
                let (formula, name) = property_name(property)?;
                directives.properties.push((name, formula));
            }
            (definition, "define") => {
                let (body, name) = require("a name", name)(definition)?;
                if name == "deadlock" {
                    return Err(Problem::new(name, "`deadlock` has a meaning already").into());
                }
                directives.defines.push((name, body));
            }
            _ => return Err(unexpected(line, "`define` or `property`").into()),
        }
        input = rest;
    }
}

pub(super) fn property_name(input: &str) -> Parsed<'_, Option<&str>> {
    opt(words_before_colon).parse(input)
}

/// The words before a `:`, which no formula has, if they make a name.
fn words_before_colon(input: &str) -> Parsed<'_, &str> {
    let part =
        |part: &str| is_word(part) || is_number(part) || matches!(part, "-" | "." | ".." | "\"");
    let (rest, _) = many1_count(verify(token, part)).parse(input)?;
    let (name, (formula, _)) = (stretch(input, peek(input), rest), exact(":")(rest)?);
    if name.len() > NAME_LENGTH {
        return Err(Problem::over_limit(name, "characters in a name", NAME_LENGTH).into());
    }
    if !is_word(name) || !name.bytes().all(|b| b.is_ascii_alphanumeric() || b"_-.".contains(&b)) {
        return Err(Problem::new(name, "this cannot be the name of a property")
            .help("a name begins with a letter or `_`, and goes on with those, digits, `-` and `.`")
            .help("`--property` takes a number as a position in the file")
            .into());
    }
    Ok((formula, name))
}

/// Up to the first line end that is neither in a block comment nor after a backslash.
pub(super) fn rest_of_line(input: &str) -> Parsed<'_, &str> {
    recognize(many0_count(alt((comment_or_continuation, value((), none_of("\n")))))).parse(input)
}
