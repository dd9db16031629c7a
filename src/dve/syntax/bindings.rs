//! The lists that bind names: ranges and parameters.

use nom::Parser;

use super::errors::{list, list_or_none, require, unexpected};
use super::other_languages::RANGE;
use super::parsed::{Failure, Parsed};
use super::terms::{Range, Term, Values};
use super::tokens::{exact, name, peek, stretch, token};
use crate::dve::limits::BOUND_NAMES;
use crate::dve::text::Problem;

/// Whether `input` goes on like `(i :`.
pub fn starts_ranges(input: &str) -> bool {
    (exact("("), name, exact(":")).parse(input).is_ok()
}

/// One or more ranges between commas, and then `close`. `bound` reads an expression.
pub fn ranges<'a, X>(
    input: &'a str,
    close: &'static str,
    bound: impl Fn(&'a str) -> Parsed<'a, Term<'a, X>>,
) -> Parsed<'a, Vec<Range<'a, X>>> {
    let expected = if close == ")" { "an operator, `,` or `)`" } else { "an operator, `,` or `;`" };
    let (rest, ranges) = list(|input| range(input, &bound), close, expected)(input)?;
    check_names(ranges.iter().map(|range| range.name))?;
    Ok((rest, ranges))
}

fn range<'a, X>(
    input: &'a str,
    bound: impl Fn(&'a str) -> Parsed<'a, Term<'a, X>>,
) -> Parsed<'a, Range<'a, X>> {
    let missing = |input, expected| unexpected(input, expected).help(RANGE);
    let (rest, name) = name(input).map_err(|_| missing(input, "the name to bind"))?;
    let (rest, _) = exact(":")(rest).map_err(|_| missing(rest, "`:`"))?;
    if matches!(peek(rest), "int" | "byte" | "{" | "[") {
        return Err(missing(rest, "a first value or an enumeration").into());
    }
    let (rest, first) = bound(rest)?;
    let (rest, values) = match (token(rest)?, first.as_name()) {
        ((rest, ".."), _) => {
            let (rest, last) = bound(rest)?;
            (rest, Values::Between([first, last].into()))
        }
        (_, Some(enumeration)) => (rest, Values::Enumeration(enumeration)),
        _ => return Err(missing(rest, "an operator or `..`").into()),
    };
    Ok((rest, Range { text: stretch(input, name, rest), name, values }))
}

/// The parameters after a `(`, and then the `)`. `mark` reads what may stand before a name.
pub fn parameters<'a, M>(
    input: &'a str,
    mark: impl Parser<&'a str, Output = M, Error = Failure<'a>>,
) -> Parsed<'a, Vec<(M, &'a str)>> {
    let parameter = (mark, require("a parameter", name));
    let (rest, parameters) = list_or_none(parameter, ")", "`,` or `)`")(input)?;
    check_names(parameters.iter().map(|(_, name)| *name))?;
    Ok((rest, parameters))
}

fn check_names<'a>(names: impl Iterator<Item = &'a str>) -> Result<(), Problem<'a>> {
    let mut earlier = Vec::new();
    for name in names {
        if earlier.len() == BOUND_NAMES {
            return Err(Problem::over_limit(name, "parameters or ranges in a list", BOUND_NAMES));
        }
        if let Some(&first) = earlier.iter().find(|&&first| first == name) {
            return Err(Problem::twice(name, first, format!("`{name}` is declared twice")));
        }
        earlier.push(name);
    }
    Ok(())
}
