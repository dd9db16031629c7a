//! What a parser returns.

use nom::error::{ErrorKind, ParseError};
use nom::{Err, IResult};

use crate::dve::text::Problem;

pub type Parsed<'a, T> = IResult<&'a str, T, Failure<'a>>;

/// Empty where a parser merely does not apply, so that trying an alternative costs nothing.
#[derive(Debug)]
pub struct Failure<'a>(pub(super) Option<Problem<'a>>);

impl<'a> ParseError<&'a str> for Failure<'a> {
    fn from_error_kind(_: &'a str, _: ErrorKind) -> Self {
        Self(None)
    }

    fn append(_: &'a str, _: ErrorKind, other: Self) -> Self {
        other
    }
}

impl<'a> From<Problem<'a>> for Err<Failure<'a>> {
    fn from(problem: Problem<'a>) -> Self {
        Err::Failure(Failure(Some(problem)))
    }
}

/// The result of a parser that does not apply.
pub fn mismatch<'a, T>() -> Parsed<'a, T> {
    Err(Err::Error(Failure(None)))
}
