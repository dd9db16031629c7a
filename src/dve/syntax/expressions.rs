//! Expressions, by precedence climbing. Formulas extend this grammar through [`Dialect`].

use std::convert::Infallible;
use std::marker::PhantomData;

use nom::Parser;
use nom::combinator::opt;

use super::errors::{require, unexpected};
use super::other_languages::{self, ARROW};
use super::parsed::{Parsed, mismatch};
use super::tokens::{exact, is_name, is_number, name, peek, stretch, token};
use crate::dve::limits::NESTING;
use crate::dve::model::{BinaryOp, UnaryOp};
use crate::dve::text::Problem;

/// An expression as it was written. `X` is what a dialect adds.
pub struct Term<'a, X = Infallible> {
    /// With the parentheses around it, if it has any.
    pub text: &'a str,
    pub shape: Shape<'a, X>,
}

pub enum Shape<'a, X> {
    Number(i32),
    Truth(bool),
    Read(Reference<'a, X>),
    At {
        process: &'a str,
        location: &'a str,
    },
    Unary(UnaryOp, Box<Term<'a, X>>),
    /// Applied from left to right, so that no operator is tighter than one before it.
    Chain(Box<Term<'a, X>>, Vec<(BinaryOp, Term<'a, X>)>),
    Extension(X),
}

/// `x`, `v[i]`, `P->x` or `P->v[i]`.
pub struct Reference<'a, X = Infallible> {
    pub process: Option<&'a str>,
    pub name: &'a str,
    pub index: Option<Box<Term<'a, X>>>,
}

/// A language whose expressions are DVE's, and maybe more.
pub trait Dialect<'a>: Sized {
    type Extension;

    /// What stands between parentheses or brackets, and then the `close` that ends them.
    fn enclosed(
        &self,
        input: &'a str,
        close: &'static str,
        depth: Depth,
    ) -> Parsed<'a, Term<'a, Self::Extension>>;

    /// An operand that DVE lacks. It is tried first.
    fn operand(&self, _: &'a str, _: Depth) -> Parsed<'a, Term<'a, Self::Extension>> {
        mismatch()
    }

    /// Whether an arrow between these tokens reads a variable of a process.
    fn is_local(&self, _left: &str, _right: &str) -> bool {
        true
    }
}

/// DVE's expressions and no more, as terms whose extension is `X`.
pub struct Dve<X>(pub PhantomData<X>);

impl<'a, X> Dialect<'a> for Dve<X> {
    type Extension = X;

    fn enclosed(
        &self,
        input: &'a str,
        close: &'static str,
        depth: Depth,
    ) -> Parsed<'a, Term<'a, X>> {
        let (rest, term) = operations(self, input, LOOSEST, depth)?;
        Ok((closing(rest, close)?.0, term))
    }
}

/// The token that ends an expression: a bracket, or the empty one at the end of a formula.
pub fn closing<'a>(input: &'a str, close: &'static str) -> Parsed<'a, &'a str> {
    let expected = match close {
        ")" => "an operator or `)`",
        "]" => "an operator or `]`",
        _ => "an operator or the end of the formula",
    };
    require(expected, exact(close))(input)
}

/// How many levels enclose a part of an expression.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Depth(pub usize);

impl Depth {
    /// The depth that is `levels` further down, where `place` would lie.
    pub fn descend(self, levels: usize, place: &str) -> Result<Self, Problem<'_>> {
        if self.0 + levels > NESTING {
            return Err(Problem::over_limit(place, "levels of nesting", NESTING)
                .help("a run such as `a + b + c` is one level, however long it is"));
        }
        Ok(Self(self.0 + levels))
    }
}

pub const LOOSEST: u8 = 1;
/// The loosest level after those of `imply`, `and` and `or`.
pub const BITWISE: u8 = 3;

/// The operator that a token spells, and its level in DiVinE's table, which is not C's.
pub fn binary_operator(token: &str) -> Option<(BinaryOp, u8)> {
    Some(match token {
        "imply" => (BinaryOp::Imply, LOOSEST),
        "or" | "||" => (BinaryOp::Or, 2),
        "and" | "&&" => (BinaryOp::And, 2),
        "|" => (BinaryOp::BitOr, BITWISE),
        "&" => (BinaryOp::BitAnd, BITWISE),
        "^" => (BinaryOp::BitXor, BITWISE),
        "==" => (BinaryOp::Equal, 4),
        "!=" => (BinaryOp::NotEqual, 4),
        "<" => (BinaryOp::Less, 5),
        "<=" => (BinaryOp::LessEqual, 5),
        ">" => (BinaryOp::Greater, 5),
        ">=" => (BinaryOp::GreaterEqual, 5),
        "<<" => (BinaryOp::ShiftLeft, 6),
        ">>" => (BinaryOp::ShiftRight, 6),
        "+" => (BinaryOp::Add, 7),
        "-" => (BinaryOp::Subtract, 7),
        "*" => (BinaryOp::Multiply, 8),
        "/" => (BinaryOp::Divide, 8),
        "%" => (BinaryOp::Remainder, 8),
        _ => return None,
    })
}

pub fn unary_operator(token: &str) -> Option<UnaryOp> {
    match token {
        "-" => Some(UnaryOp::Negate),
        "~" => Some(UnaryOp::Complement),
        "not" | "!" => Some(UnaryOp::Not),
        _ => None,
    }
}

pub fn starts_expression(token: &str) -> bool {
    matches!(token, "(" | "true" | "false")
        || is_name(token)
        || is_number(token)
        || unary_operator(token).is_some()
}

/// A whole expression of DVE.
pub fn expression(input: &str) -> Parsed<'_, Term<'_>> {
    operations(&Dve(PhantomData), input, LOOSEST, Depth::default())
}

/// What an assignment or a receive stores into.
pub fn target(input: &str) -> Parsed<'_, Reference<'_>> {
    let (rest, first) = require("a variable", name)(input)?;
    reference(&Dve(PhantomData), first, rest, Depth::default())
}

/// An expression whose operators are at the level `loosest` or tighter.
pub fn operations<'a, D: Dialect<'a>>(
    dialect: &D,
    input: &'a str,
    loosest: u8,
    depth: Depth,
) -> Parsed<'a, Term<'a, D::Extension>> {
    let (mut rest, first) = operand(dialect, input, depth)?;
    let mut links = Vec::new();
    while let (after, symbol) = token(rest)?
        && let Some((op, level)) = binary_operator(symbol)
        && level >= loosest
    {
        let (after, right) = operations(dialect, after, level + 1, depth.descend(1, symbol)?)
            .map_err(|error| other_languages::operator(symbol, rest).map_or(error, Into::into))?;
        if links.is_empty() {
            // Most chains have one link, and a vector would make room for four.
            links.reserve_exact(1);
        }
        links.push((op, right));
        rest = after;
    }
    if links.is_empty() {
        return Ok((rest, first));
    }
    let text = stretch(input, first.text, rest);
    Ok((rest, Term { text, shape: Shape::Chain(Box::new(first), links) }))
}

fn operand<'a, D: Dialect<'a>>(
    dialect: &D,
    input: &'a str,
    depth: Depth,
) -> Parsed<'a, Term<'a, D::Extension>> {
    match dialect.operand(input, depth) {
        Err(nom::Err::Error(_)) => {}
        decided => return decided,
    }
    let (rest, first) = token(input)?;
    let (rest, shape) = match first {
        "(" => {
            let (rest, inner) = dialect.enclosed(rest, ")", depth.descend(1, first)?)?;
            (rest, inner.shape)
        }
        "true" | "false" => (rest, Shape::Truth(first == "true")),
        // The one number that has no positive twin.
        "-" if peek(rest) == "2147483648" => (token(rest)?.0, Shape::Number(i32::MIN)),
        _ if is_number(first) => (rest, Shape::Number(number(first)?)),
        _ if is_name(first) => named(dialect, first, rest, depth)?,
        _ => {
            let op = unary_operator(first).ok_or_else(|| unexpected(input, "an expression"))?;
            let (rest, inner) = operand(dialect, rest, depth.descend(1, first)?)?;
            (rest, Shape::Unary(op, Box::new(inner)))
        }
    };
    Ok((rest, Term { text: stretch(input, first, rest), shape }))
}

fn number(token: &str) -> Result<i32, Problem<'_>> {
    token.parse().map_err(|_| {
        if token.bytes().all(|b| b.is_ascii_digit()) {
            Problem::new(token, format!("this number is too large: the limit is {}", i32::MAX))
        } else {
            Problem::new(token, "this is neither a number nor a name")
                .help("numbers are decimal, and a name begins with a letter or `_`")
        }
    })
}

/// The rest of an operand that begins with the name `first`.
fn named<'a, D: Dialect<'a>>(
    dialect: &D,
    first: &'a str,
    input: &'a str,
    depth: Depth,
) -> Parsed<'a, Shape<'a, D::Extension>> {
    name(first)?;
    match token(input)? {
        (rest, ".") => {
            let (rest, location) = require("a location", name)(rest)?;
            return Ok((rest, Shape::At { process: first, location }));
        }
        (_, "(") if let Some(problem) = other_languages::call(first) => return Err(problem.into()),
        _ => {}
    }
    let (rest, reference) = reference(dialect, first, input, depth)?;
    Ok((rest, Shape::Read(reference)))
}

/// The rest of a reference that begins with the name `first`.
fn reference<'a, D: Dialect<'a>>(
    dialect: &D,
    first: &'a str,
    input: &'a str,
    depth: Depth,
) -> Parsed<'a, Reference<'a, D::Extension>> {
    let (rest, (process, name)) = match token(input)? {
        (rest, "->") if dialect.is_local(first, peek(rest)) => match opt(name).parse(rest)? {
            (rest, Some(local)) => (rest, (Some(first), local)),
            (_, None) => return Err(unexpected(rest, "a variable").help(ARROW).into()),
        },
        _ => (input, (None, first)),
    };
    let (rest, index) = match token(rest)? {
        (rest, bracket @ "[") => {
            let (rest, index) = dialect.enclosed(rest, "]", depth.descend(1, bracket)?)?;
            (rest, Some(Box::new(index)))
        }
        _ => (rest, None),
    };
    Ok((rest, Reference { process, name, index }))
}
