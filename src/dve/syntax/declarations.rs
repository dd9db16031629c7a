//! The declarations of variables, constants and channels.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{opt, value};
use nom::sequence::{preceded, terminated};

use super::errors::{list, require, unexpected};
use super::expressions::{Term, closing, expression};
use super::other_languages;
use super::parsed::Parsed;
use super::tokens::{exact, name, peek};
use super::tree::{Declaration, Declarator, Initial};
use crate::dve::limits::MESSAGE_VALUES;
use crate::dve::model::Type;
use crate::dve::text::Problem;

fn ty(input: &str) -> Parsed<'_, Type> {
    alt((value(Type::Byte, exact("byte")), value(Type::Int, exact("int")))).parse(input)
}

/// A declaration of variables or of constants.
pub(super) fn values(input: &str) -> Parsed<'_, Declaration<'_>> {
    let constant = preceded(exact("const"), require("`byte` or `int`", ty));
    let (rest, (is_constant, ty)) =
        alt((constant.map(|ty| (true, ty)), ty.map(|ty| (false, ty)))).parse(input)?;
    let declarator = (require("a name", name), opt(size), opt(preceded(exact("="), initial)))
        .map(|(name, size, initial)| Declarator { name, size, initial });
    let (rest, names) = list(declarator, ";", "`,` or `;`")(rest)?;
    Ok((rest, Declaration::Values { is_constant, ty, names }))
}

fn size(input: &str) -> Parsed<'_, Term<'_>> {
    let (rest, size) =
        preceded(exact("["), terminated(expression, |rest| closing(rest, "]"))).parse(input)?;
    if let bracket @ "[" = peek(rest) {
        let problem = Problem::new(bracket, "an array has only one dimension");
        return Err(problem
            .help("declare `v[ROWS * COLUMNS]`, and read `v[i * COLUMNS + j]`")
            .into());
    }
    Ok((rest, size))
}

fn initial(input: &str) -> Parsed<'_, Initial<'_>> {
    let elements =
        alt((exact("}").map(|_| Vec::new()), list(expression, "}", "an operator, `,` or `}`")));
    alt((preceded(exact("{"), elements).map(Initial::List), expression.map(Initial::Scalar)))
        .parse(input)
}

pub(super) fn channels(input: &str) -> Parsed<'_, Declaration<'_>> {
    let (rest, keyword) = exact("channel")(input)?;
    let types = list(require("`byte` or `int`", ty), "}", "`,` or `}`");
    let (rest, types) = opt(preceded(exact("{"), types)).parse(rest)?;
    if types.as_ref().is_some_and(|types| types.len() > MESSAGE_VALUES) {
        return Err(Problem::over_limit(keyword, "values in a message", MESSAGE_VALUES).into());
    }
    let declarator = (require("the name of a channel", name), opt(size), no_initial)
        .map(|(name, size, ())| Declarator { name, size, initial: None });
    let (rest, names) = list(declarator, ";", "`,` or `;`")(rest)?;
    Ok((rest, Declaration::Channels { types, names }))
}

/// Refuses the rest of Promela's `c = [2] of {byte}`.
fn no_initial(input: &str) -> Parsed<'_, ()> {
    match peek(input) {
        "=" => Err(unexpected(input, "`,` or `;`").help(other_languages::CHANNEL).into()),
        _ => Ok((input, ())),
    }
}
