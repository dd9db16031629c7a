//! Expressions, by precedence climbing. Formulas extend this grammar through [`Dialect`].

use std::marker::PhantomData;

use nom::Parser;
use nom::combinator::opt;

use super::bindings::{ranges, starts_ranges};
use super::errors::{list_or_none, require, unexpected};
use super::other_languages::{self, ARROW};
use super::parsed::{Parsed, mismatch};
use super::terms::{Depth, ProcessName, Reference, Shape, Term};
use super::tokens::{exact, is_name, is_number, name, peek, stretch, token};
use crate::dve::model::{BinaryOp, UnaryOp};
use crate::dve::text::Problem;

/// A language whose expressions are DVE's, and maybe more.
pub trait Dialect<'a>: Sized {
    type Extension;

    /// All that may stand between parentheses.
    fn whole(&self, input: &'a str, depth: Depth) -> Parsed<'a, Term<'a, Self::Extension>>;

    /// The same, and then the `close` that ends it.
    fn enclosed(
        &self,
        input: &'a str,
        close: &'static str,
        depth: Depth,
    ) -> Parsed<'a, Term<'a, Self::Extension>> {
        let (rest, term) = self.whole(input, depth)?;
        Ok((closing(rest, close)?.0, term))
    }

    /// An operand that DVE lacks. It is tried first.
    fn operand(&self, _: &'a str, _: Depth) -> Parsed<'a, Term<'a, Self::Extension>> {
        mismatch()
    }

    /// Whether an arrow between `left` and the token `right` reaches into a process.
    fn is_local(&self, _left: &ProcessName<'a, Self::Extension>, _right: &str) -> bool {
        true
    }
}

/// DVE's expressions and no more, as terms whose extension is `X`.
pub struct Dve<X>(pub PhantomData<X>);

impl<'a, X> Dialect<'a> for Dve<X> {
    type Extension = X;

    fn whole(&self, input: &'a str, depth: Depth) -> Parsed<'a, Term<'a, X>> {
        operations(self, input, LOOSEST, depth)
    }
}

/// The token that ends an expression: a bracket, or the empty one at the end of a formula.
pub fn closing<'a>(input: &'a str, close: &'static str) -> Parsed<'a, &'a str> {
    let expected = match close {
        ")" => "an operator or `)`",
        "]" => "an operator or `]`",
        "}" => "an operator or `}`",
        _ => "an operator or the end of the formula",
    };
    require(expected, exact(close))(input)
}

/// The brace that opens the body of an `if`, a quantifier, a loop or a macro.
pub fn opening(input: &str) -> Parsed<'_, &str> {
    exact("{")(input).map_err(|_| unexpected(input, "`{`").help(other_languages::BODY).into())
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

/// The operator that joins the copies of the body, if `word` and `rest` begin a quantifier.
pub fn quantifier(word: &str, rest: &str) -> Option<BinaryOp> {
    let op = match word {
        "forall" => BinaryOp::And,
        "exists" => BinaryOp::Or,
        "sum" => BinaryOp::Add,
        _ => return None,
    };
    starts_ranges(rest).then_some(op)
}

/// A whole expression of DVE.
pub fn expression(input: &str) -> Parsed<'_, Term<'_>> {
    expression_at(input, Depth::default())
}

/// The same, within the levels of an effect or a list.
pub fn expression_at(input: &str, depth: Depth) -> Parsed<'_, Term<'_>> {
    Dve(PhantomData).whole(input, depth)
}

/// What an assignment stores into, or the channel of a `sync`, which is `expected` here.
pub fn target<'a>(
    input: &'a str,
    expected: &'static str,
    depth: Depth,
) -> Parsed<'a, Reference<'a>> {
    let (rest, first) = require(expected, name)(input)?;
    match named(&Dve(PhantomData), input, first, rest, depth)? {
        (rest, Shape::Read(reference)) => Ok((rest, reference)),
        (rest, _) => {
            let problem = Problem::new(stretch(input, first, rest), format!("expected {expected}"));
            let is_channel = expected == "a channel";
            Err(if is_channel { problem.help(other_languages::LOCAL_CHANNEL) } else { problem }
                .into())
        }
    }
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
        _ if let Some(op) = quantifier(first, rest) => quantified(dialect, op, rest, depth)?,
        _ if is_name(first) => named(dialect, input, first, rest, depth)?,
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

/// What follows `forall`, `exists` or `sum`.
fn quantified<'a, D: Dialect<'a>>(
    dialect: &D,
    op: BinaryOp,
    input: &'a str,
    depth: Depth,
) -> Parsed<'a, Shape<'a, D::Extension>> {
    let (rest, open) = token(input)?;
    let depth = depth.descend(2, open)?;
    let (rest, ranges) = ranges(rest, ")", |input| dialect.whole(input, depth))?;
    let (rest, body) = dialect.enclosed(opening(rest)?.0, "}", depth)?;
    Ok((rest, Shape::Quantified { op, ranges, body: body.into() }))
}

/// What follows `if (condition)`.
fn branches<'a, D: Dialect<'a>>(
    dialect: &D,
    condition: Term<'a, D::Extension>,
    input: &'a str,
    depth: Depth,
) -> Parsed<'a, Shape<'a, D::Extension>> {
    let depth = depth.descend(2, peek(input))?;
    let (rest, then) = dialect.enclosed(opening(input)?.0, "}", depth)?;
    let (rest, _) = require("`else`", exact("else"))(rest)?;
    let (rest, otherwise) = match peek(rest) {
        "if" => operand(dialect, rest, depth)?,
        _ => dialect.enclosed(opening(rest)?.0, "}", depth)?,
    };
    Ok((rest, Shape::If([condition, then, otherwise].into())))
}

/// The arguments in parentheses that `input` begins with, if it does.
pub fn arguments<'a, D: Dialect<'a>>(
    dialect: &D,
    input: &'a str,
    depth: Depth,
) -> Parsed<'a, Option<Vec<Term<'a, D::Extension>>>> {
    let (rest, open @ "(") = token(input)? else { return Ok((input, None)) };
    let depth = depth.descend(2, open)?;
    list_or_none(|input| dialect.whole(input, depth), ")", "an operator, `,` or `)`")
        .map(Some)
        .parse(rest)
}

/// The `rest` of an operand that begins `input` with the name `first`.
fn named<'a, D: Dialect<'a>>(
    dialect: &D,
    input: &'a str,
    first: &'a str,
    rest: &'a str,
    depth: Depth,
) -> Parsed<'a, Shape<'a, D::Extension>> {
    name(first)?;
    if let Some(problem) = other_languages::construct(first, rest) {
        return Err(problem.into());
    }
    let (rest, keys) = arguments(dialect, rest, depth)?;
    let head = ProcessName { text: stretch(input, first, rest), name: first, keys };
    let (rest, process, name) = match (token(rest)?, head) {
        ((rest, "."), head) => {
            let (rest, location) = require("a location", name)(rest)?;
            return Ok((rest, Shape::At { process: head.into(), location }));
        }
        ((rest, "->"), head) if dialect.is_local(&head, peek(rest)) => {
            match opt(name).parse(rest)? {
                (rest, Some(local)) => (rest, Some(head.into()), local),
                (_, None) => return Err(unexpected(rest, "a variable").help(ARROW).into()),
            }
        }
        ((_, next), ProcessName { keys: Some(mut arguments), .. }) => {
            let has_body = next == "{" || is_name(next) || is_number(next);
            if first == "if" && has_body && arguments.len() == 1 {
                return branches(dialect, arguments.remove(0), rest, depth);
            }
            return Ok((rest, Shape::Call { name: first, arguments }));
        }
        _ => (rest, None, first),
    };
    let (rest, indices) = indices(dialect, rest, depth)?;
    Ok((rest, Shape::Read(Reference { process, name, indices })))
}

/// Any number of expressions, each in brackets.
pub fn indices<'a, D: Dialect<'a>>(
    dialect: &D,
    mut input: &'a str,
    depth: Depth,
) -> Parsed<'a, Vec<Term<'a, D::Extension>>> {
    let mut indices = Vec::new();
    while let (rest, bracket @ "[") = token(input)? {
        let index;
        (input, index) = dialect.enclosed(rest, "]", depth.descend(1, bracket)?)?;
        if indices.is_empty() {
            indices.reserve_exact(1);
        }
        indices.push(index);
    }
    Ok((input, indices))
}
