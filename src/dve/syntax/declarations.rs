//! The declarations of variables, constants, inputs, channels and enumerations.

use std::marker::PhantomData;

use nom::Parser;
use nom::branch::alt;
use nom::combinator::opt;
use nom::sequence::{preceded, terminated};

use super::errors::{finish, list, list_or_none, require, unexpected};
use super::expressions::{Dve, expression, indices};
use super::other_languages;
use super::parsed::{Parsed, mismatch};
use super::terms::Depth;
use super::tokens::{exact, name, peek, stretch, token};
use super::tree::{Declaration, Declarator, Enumeration, Initial, ValueKind};
use crate::dve::limits::{ARRAY_LENGTH, DIMENSIONS, MESSAGE_VALUES};
use crate::dve::text::Problem;

pub(super) fn declaration(input: &str) -> Parsed<'_, Declaration<'_>> {
    let (after, first) = token(input)?;
    let (kind, (rest, ty)) = match first {
        "channel" => return channels(first, after),
        "byte" | "int" => (ValueKind::Variable, (after, first)),
        "const" => (ValueKind::Constant, ty(after)?),
        _ if starts_with_enumeration(input) => (ValueKind::Variable, (after, first)),
        "input" => (ValueKind::Input, ty(after)?),
        _ => return mismatch(),
    };
    let (rest, names) = list(|input| declarator(input, "a name"), ";", "`,` or `;`")(rest)?;
    Ok((rest, Declaration::Values { kind, ty, names }))
}

fn ty(input: &str) -> Parsed<'_, &str> {
    require("`byte`, `int` or an enumeration", alt((exact("byte"), exact("int"), name)))(input)
}

/// Whether `input` goes on like `Colour c;`. The enumeration may be declared further down.
fn starts_with_enumeration(input: &str) -> bool {
    let Ok((rest, (first, second))) = (name, name).parse(input) else { return false };
    match (first, second, peek(rest)) {
        ("fair", "weak" | "strong", _) | (.., "(" | "{") => false,
        (.., "[" | "=" | "," | ";") => true,
        _ => other_languages::declaration(first).is_none(),
    }
}

fn declarator<'a>(input: &'a str, expected: &'static str) -> Parsed<'a, Declarator<'a>> {
    let (rest, name) = require(expected, name)(input)?;
    let (rest, sizes) = indices(&Dve(PhantomData), rest, Depth::default())?;
    if let Some(surplus) = sizes.get(DIMENSIONS) {
        return Err(Problem::over_limit(surplus.text, "dimensions", DIMENSIONS).into());
    }
    let initial = preceded(exact("="), |input| initial(input, 0));
    let (rest, initial) = opt(initial).parse(rest)?;
    Ok((rest, Declarator { text: stretch(input, name, rest), name, sizes, initial }))
}

/// Reads all of `text`, as what follows the `=` of a declaration.
pub fn initial_value(text: &str) -> Result<Initial<'_>, Problem<'_>> {
    let end = require("an operator or nothing more", exact(""));
    finish(text, terminated(|input| initial(input, 0), end).parse(text))
}

/// A value or a list, within so many `lists`.
fn initial(input: &str, lists: usize) -> Parsed<'_, Initial<'_>> {
    let (rest, brace @ "{") = token(input)? else {
        return expression.map(Initial::Scalar).parse(input);
    };
    if lists == DIMENSIONS {
        return Err(Problem::over_limit(brace, "dimensions", DIMENSIONS).into());
    }
    let item = |input| initial(input, lists + 1);
    let (rest, items) = list_or_none(item, "}", "an operator, `,` or `}`")(rest)?;
    Ok((rest, Initial::List { text: stretch(input, brace, rest), items }))
}

fn channels<'a>(keyword: &'a str, input: &'a str) -> Parsed<'a, Declaration<'a>> {
    let (rest, types) = opt(preceded(exact("{"), list(ty, "}", "`,` or `}`"))).parse(input)?;
    if types.as_ref().is_some_and(|types| types.len() > MESSAGE_VALUES) {
        return Err(Problem::over_limit(keyword, "values in a message", MESSAGE_VALUES).into());
    }
    let (rest, names) = list(channel, ";", "`,` or `;`")(rest)?;
    Ok((rest, Declaration::Channels { types, names }))
}

fn channel(input: &str) -> Parsed<'_, Declarator<'_>> {
    let (rest, channel) = declarator(input, "the name of a channel")?;
    let problem = match (channel.sizes.get(1), &channel.initial) {
        (None, None) => return Ok((rest, channel)),
        (Some(size), _) => {
            Problem::new(size.text, "a channel has only one size").help(other_languages::CHANNELS)
        }
        (_, Some(initial)) => Problem::new(initial.text(), "a channel has no initial value")
            .help(other_languages::CHANNEL),
    };
    Err(problem.into())
}

/// What follows `enum`.
pub(super) fn enumeration(input: &str) -> Parsed<'_, Enumeration<'_>> {
    let (rest, own) = name(input).map_err(|_| {
        unexpected(input, "the name of the enumeration").help("write `enum Kind { ack, nak }`")
    })?;
    let values = list(require("a value", name), "}", "`,` or `}`");
    let (rest, (_, values, _)) =
        (require("`{`", exact("{")), values, opt(exact(";"))).parse(rest)?;
    if let Some(surplus) = values.get(ARRAY_LENGTH) {
        return Err(Problem::over_limit(surplus, "names in an enumeration", ARRAY_LENGTH).into());
    }
    Ok((rest, Enumeration { name: own, values }))
}
