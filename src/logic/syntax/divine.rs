//! The grammar of DiVinE's `.ltl` files.
//!
//! ```text
//! formula = operand { infix operand }        one level, grouped to the left
//! operand = { prefix } ( name [ arguments ] | constant | quantifier "{" formula "}"
//!                      | "(" formula ")" | "(" expression of DVE ")" )
//! ```

use std::marker::PhantomData;

use nom::Offset;

use super::grouping::{self, Prefix};
use super::infix::Infix;
use super::operators::{letter, symbol};
use super::{Logic, Modality, Temporal, Term, Vocabulary};
use crate::dve::model::BinaryOp;
use crate::dve::syntax::bindings::ranges;
use crate::dve::syntax::errors::{finish, unexpected};
use crate::dve::syntax::expressions::{
    Dialect, Dve, arguments, binary_operator, opening, quantifier,
};
use crate::dve::syntax::parsed::Parsed;
use crate::dve::syntax::terms::{Depth, Reference, Shape};
use crate::dve::syntax::tokens::{self, cover, is_word, on_one_line, quoted, stretch};
use crate::dve::text::{Problem, Warnings};

/// How to write an atom in a file, and in a formula that a model declares.
pub const ATOMS_IN_FILE: [&str; 2] = [
    "in a `.ltl` file, every capital letter is an operator, so write names in lower case",
    "a condition needs parentheses of its own, as in `G ((x == 1) -> F (P.cs))`, or a `#define`",
];
pub const ATOMS_IN_MODEL: [&str; 2] = [
    "an atom here is a macro without parameters: with `expression busy() { P.cs }`, write `G F busy`",
    "its name has no capitals, which are operators; or put a condition in parentheses: `G F (P.cs)`",
];

/// Reads all of the `text` after `#property`.
pub fn property<'a>(text: &'a str, warnings: &mut Warnings) -> Result<Term<'a>, Problem<'a>> {
    let mut problems = Vec::new();
    let tree = finish(text, enclosed(text, "", Depth::default(), &mut problems))?;
    problems.into_iter().for_each(|problem| warnings.add(problem));
    Ok(tree.term)
}

/// Reads the body of a `#define`. It may mix `and` with `or`, as a guard may.
pub fn definition<'a>(text: &'a str, names: &dyn Vocabulary) -> Result<Term<'a>, Problem<'a>> {
    super::formula(text, names).or_else(|problem| {
        finish(text, Dve(PhantomData).enclosed(text, "", Depth::default())).map_err(|_| problem)
    })
}

/// The words of a formula, some of which are defined names.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    tokens::split_by(token, text)
}

/// A term and its levels. Grouping to the left deepens what has been read already.
struct Tree<'a> {
    term: Term<'a>,
    height: Depth,
}

/// An operator with its text, and the text of the operand after it.
type Link<'a> = (Infix, &'a str, &'a str);

/// A token of DVE, except that a capital letter is never part of a longer one.
fn token(input: &str) -> Parsed<'_, &str> {
    // A word of DVE may hold many tokens, and scanning all of it for each would be quadratic.
    let is_in_word = input.starts_with(|first: char| first.is_ascii_alphanumeric() || first == '_');
    let whole = if is_in_word { input } else { tokens::token(input)?.1 };
    let rest = &input[input.offset(whole)..];
    let is_small = |b: &u8| b.is_ascii_lowercase() || b.is_ascii_digit() || *b == b'_';
    let length = match rest.bytes().take_while(is_small).count() {
        0 if is_word(whole) => 1,
        0 => whole.len(),
        small => small,
    };
    Ok((&rest[length..], &rest[..length]))
}

/// Whether the token stands between two operands, in a formula or in a condition.
pub fn is_infix(token: &str) -> bool {
    infix(token).is_some() || binary_operator(token).is_some() || matches!(token, "==>" | "-->")
}

fn infix(token: &str) -> Option<Infix> {
    match token {
        "*" => Some(Infix::And),
        "+" => Some(Infix::Or),
        "^" => Some(Infix::Xor),
        other => Infix::spelt(other),
    }
}

/// A formula, and then the `close` that ends it.
fn enclosed<'a>(
    input: &'a str,
    close: &str,
    depth: Depth,
    warnings: &mut Vec<Problem<'a>>,
) -> Parsed<'a, Tree<'a>> {
    let (mut rest, mut tree) = operand(input, depth, warnings)?;
    let (first, mut links) = (tree.term.text, Vec::new());
    loop {
        let (after, symbol) = token(rest)?;
        let Some(operator) = infix(symbol) else {
            if symbol != close {
                return Err(stray(rest, Some(close)).into());
            }
            warnings.extend(unusual_grouping(input, first, &links));
            return Ok((after, tree));
        };
        let (after, right) = operand(after, depth, warnings)?;
        links.push((operator, symbol, right.term.text));
        (rest, tree) = (after, join(input, tree, operator, right)?);
    }
}

/// A run of `and`, or of `or`, is one level.
fn join<'a>(
    input: &'a str,
    mut left: Tree<'a>,
    operator: Infix,
    right: Tree<'a>,
) -> Result<Tree<'a>, Problem<'a>> {
    let text = cover(input, left.term.text, right.term.text);
    if let Shape::Extension(Logic::Connective(op, operands)) = &mut left.term.shape
        && operator.junction() == Some(*op)
    {
        operands.push(right.term);
        let height = left.height.max(right.height.descend(1, text)?);
        return Ok(Tree { term: Term { text, ..left.term }, height });
    }
    let height = left.height.max(right.height).descend(1, right.term.text)?;
    Ok(Tree { term: operator.apply(input, left.term, right.term), height })
}

fn operand<'a>(
    input: &'a str,
    depth: Depth,
    warnings: &mut Vec<Problem<'a>>,
) -> Parsed<'a, Tree<'a>> {
    let (start, prefixes) = prefixes(input, depth)?;
    let (rest, first) = token(start)?;
    let (rest, shape, height) = if first == "(" {
        let (rest, inner) = bracketed(rest, ")", depth.descend(2, first)?, warnings)?;
        (rest, inner.term.shape, inner.height)
    } else if let Some(op) = quantifier(first, rest).filter(|op| op.is_logical()) {
        let (rest, inner) = quantified(op, rest, depth.descend(4, first)?, warnings)?;
        (rest, inner.term.shape, inner.height.descend(2, first)?)
    } else {
        let shape = leaf(first).ok_or_else(|| stray(start, None))?;
        match (shape, arguments(&Dve(PhantomData), rest, depth)?) {
            (Shape::Read(_), (rest, Some(arguments))) => {
                (rest, Shape::Call { name: first, arguments }, Depth::default())
            }
            (shape, _) => (rest, shape, Depth::default()),
        }
    };
    let term = Term { text: stretch(input, first, rest), shape };
    let height = height.descend(prefixes.len(), first)?;
    Ok((rest, Tree { term: grouping::apply(input, prefixes, term, None), height }))
}

/// What follows `forall` or `exists`.
fn quantified<'a>(
    op: BinaryOp,
    input: &'a str,
    depth: Depth,
    warnings: &mut Vec<Problem<'a>>,
) -> Parsed<'a, Tree<'a>> {
    let (rest, ranges) =
        ranges(token(input)?.0, ")", |input| Dve(PhantomData).whole(input, depth))?;
    let (rest, Tree { term, height }) = bracketed(opening(rest)?.0, "}", depth, warnings)?;
    let term = Term { text: term.text, shape: Shape::Quantified { op, ranges, body: term.into() } };
    Ok((rest, Tree { term, height }))
}

/// What follows a `(` or a `{`: a formula if it is one, and else a condition in DVE.
fn bracketed<'a>(
    input: &'a str,
    close: &'static str,
    depth: Depth,
    warnings: &mut Vec<Problem<'a>>,
) -> Parsed<'a, Tree<'a>> {
    let earlier = warnings.len();
    enclosed(input, close, depth, warnings).or_else(|failure| {
        let (rest, term) = Dve(PhantomData).enclosed(input, close, depth).map_err(|_| failure)?;
        warnings.truncate(earlier);
        Ok((rest, Tree { term, height: Depth::default() }))
    })
}

fn prefixes(mut input: &str, depth: Depth) -> Parsed<'_, Vec<(Prefix, &str)>> {
    let bare = |modality| Prefix::Temporal(Temporal(None, modality));
    let mut prefixes = Vec::new();
    loop {
        let (rest, text) = token(input)?;
        let (rest, prefix) = match text {
            "!" | "not" => (rest, Prefix::Not),
            "O" => (rest, bare(Modality::Next)),
            _ if let Some(modality) = letter(text) => (rest, bare(modality)),
            "<" | "[" if let Ok((rest, modality)) = symbol(input) => (rest, bare(modality)),
            _ => return Ok((input, prefixes)),
        };
        prefixes.push((prefix, text));
        depth.descend(prefixes.len(), text)?;
        input = rest;
    }
}

fn leaf(name: &str) -> Option<Shape<'_, Logic<'_>>> {
    match name {
        "true" | "1" => Some(Shape::Truth(true)),
        "false" | "0" => Some(Shape::Truth(false)),
        _ => (name.starts_with(|first: char| first.is_ascii_lowercase() || first == '_'))
            .then_some(Shape::Read(Reference { process: None, name, indices: Vec::new() })),
    }
}

/// Explains the token that stands where an operand should begin, or else where a formula should
/// go on or `close`.
#[cold]
fn stray<'a>(input: &'a str, close: Option<&str>) -> Problem<'a> {
    let expected = match close {
        None => "a name, a prefix or `(`",
        Some("") => "a connective or the end of the formula",
        Some("}") => "a connective or `}`",
        Some(_) => "a connective or `)`",
    };
    let problem = unexpected(input, expected);
    match tokens::peek(input) {
        "" | "(" | ")" | "}" => problem,
        _ => ATOMS_IN_FILE.into_iter().fold(problem, Problem::help),
    }
}

fn unusual_grouping<'a>(input: &'a str, first: &'a str, links: &[Link<'a>]) -> Option<Problem<'a>> {
    let differs = |pair: &&[Link]| {
        let (left, right) = (pair[0].0, pair[1].0);
        left.level() < right.level() || (left.level() == right.level() && !left.is_associative())
    };
    let pair = links.windows(2).find(differs)?;
    let outline = [(pair[0].0, pair[0].1, "b"), (pair[1].0, pair[1].1, "c")];
    let is_long = quoted(cover(input, first, links[links.len() - 1].2), "").is_empty();
    let (first, links) = if is_long { ("a", &outline[..]) } else { (first, links) };
    let (here, usual) = (reading(first, links, |_| 0), reading(first, links, usual_split));
    let problem =
        Problem::new(pair[1].1, "in a `.ltl` file, all binary operators group to the left")
            .also(pair[0].1, "this is applied first")
            .help(format!("as in DiVinE, this is read as `{here}`"))
            .help(format!("the usual reading is `{usual}`; parentheses say which you mean"));
    Some(problem)
}

/// How far from the end the outermost operator stands in the usual grouping.
fn usual_split(links: &[Link]) -> usize {
    let rank = |(from_end, (operator, ..)): &(usize, &Link)| {
        (operator.level(), if operator.is_associative() { *from_end } else { !*from_end })
    };
    links.iter().rev().enumerate().min_by_key(rank).map_or(0, |(from_end, _)| from_end)
}

/// The formula with its parentheses. `split` finds the outermost operator, counted from the end.
fn reading(first: &str, links: &[Link], split: fn(&[Link]) -> usize) -> String {
    let side = |first, links: &[Link]| match links {
        [] => on_one_line(first),
        _ => format!("({})", reading(first, links, split)),
    };
    let (before, after) = links.split_at(links.len() - 1 - split(links));
    let (_, symbol, operand) = after[0];
    format!("{} {symbol} {}", side(first, before), side(operand, &after[1..]))
}
