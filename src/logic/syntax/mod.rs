//! The grammar of formulas, as a dialect of DVE's expressions.
//!
//! ```text
//! formula  = sequence [ "==>" sequence ]
//! sequence = clause { ("and" | "or" | "imply") clause }
//! clause   = { prefix } expression
//! ```
//!
//! An expression here has no connective outside its parentheses, and may be an until formula.

mod grouping;
mod operators;

use nom::Parser;
use nom::combinator::opt;

use self::grouping::Clause;
use crate::dve::model::BinaryOp;
use crate::dve::syntax::errors::{finish, unexpected};
use crate::dve::syntax::expressions::{
    self, ARROW, BITWISE, Depth, Dialect, Reference, Shape, binary_operator, operations,
};
use crate::dve::syntax::parsed::{Parsed, mismatch};
use crate::dve::syntax::tokens::{exact, peek, stretch, token};
use crate::dve::text::Problem;
use crate::formula::Quantifier;

pub type Term<'a> = expressions::Term<'a, Logic<'a>>;

/// What a formula has beyond arithmetic and comparisons.
pub enum Logic<'a> {
    /// Two or more operands of one of `and`, `or` and `imply`.
    Connective(BinaryOp, Vec<Term<'a>>),
    LeadsTo(Box<[Term<'a>; 2]>),
    Until(Quantifier, Box<[Term<'a>; 2]>),
    Temporal {
        operator: Temporal,
        operand: Box<Term<'a>>,
        /// The connective that ends the operand, where no parentheses show that it does.
        cut: Option<&'a str>,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Temporal(pub Quantifier, pub Modality);

#[derive(Clone, Copy, Debug)]
pub enum Modality {
    Next,
    Eventually,
    Always,
}

/// Reads all of `text`. `is_value` knows the declared names, since one may be called `AG`.
pub fn formula<'a>(
    text: &'a str,
    is_value: &dyn Fn(&str) -> bool,
) -> Result<Term<'a>, Problem<'a>> {
    finish(text, Grammar { is_value }.enclosed(text, "", Depth::default()))
}

struct Grammar<'g> {
    is_value: &'g dyn Fn(&str) -> bool,
}

impl<'a> Dialect<'a> for Grammar<'_> {
    type Extension = Logic<'a>;

    fn enclosed(&self, input: &'a str, close: &'static str, depth: Depth) -> Parsed<'a, Term<'a>> {
        let (rest, term) = self.formula(input, depth)?;
        Ok((closing(rest, close)?.0, term))
    }

    fn operand(&self, input: &'a str, depth: Depth) -> Parsed<'a, Term<'a>> {
        if let (_, Some((_, operator))) = opt(|input| self.temporal(input)).parse(input)? {
            return Err(Problem::new(operator, "a temporal formula is not a number")
                .help("join it to the rest with `and`, `or` or `imply`")
                .into());
        }
        self.until(input, depth)
    }
}

impl Grammar<'_> {
    fn formula<'a>(&self, input: &'a str, depth: Depth) -> Parsed<'a, Term<'a>> {
        // A bracket takes more stack here than in a model, so it counts twice.
        let depth = depth.descend(1, peek(input))?;
        let (rest, trigger) = self.sequence(input, depth)?;
        let (after, arrow @ ("==>" | "-->")) = token(rest)? else { return Ok((rest, trigger)) };
        let (rest, goal) = self.sequence(after, depth.descend(1, arrow)?)?;
        if let second @ ("==>" | "-->") = peek(rest) {
            return Err(two_arrows(arrow, second).into());
        }
        let text = stretch(input, trigger.text, rest);
        Ok((rest, extension(text, Logic::LeadsTo(Box::new([trigger, goal])))))
    }

    fn sequence<'a>(&self, input: &'a str, depth: Depth) -> Parsed<'a, Term<'a>> {
        let mut clauses = Vec::with_capacity(1);
        let mut rest = input;
        loop {
            let (after, (prefixes, depth)) = self.prefixes(rest, depth)?;
            let (after, term) = operations(self, after, BITWISE, depth)?;
            let (beyond, follower) = token(after)?;
            clauses.push(Clause { prefixes, term, follower });
            if !binary_operator(follower).is_some_and(|(op, _)| op.is_logical()) {
                return Ok((after, grouping::group(input, clauses)?));
            }
            rest = beyond;
        }
    }

    /// `E (p U q)` or `E[p U q]`. The second begins like an element of an array called `E`.
    fn until<'a>(&self, input: &'a str, depth: Depth) -> Parsed<'a, Term<'a>> {
        let (rest, letter) = token(input)?;
        let Some(quantifier) = operators::quantifier(letter) else { return mismatch() };
        let (rest, open @ ("(" | "[")) = token(rest)? else { return mismatch() };
        let (close, depth) = (if open == "(" { ")" } else { "]" }, depth.descend(1, open)?);
        let (rest, hold) = self.formula(rest, depth)?;
        let (rest, shape) = match token(rest)? {
            (rest, "U") => {
                let (rest, goal) = self.enclosed(rest, close, depth)?;
                (rest, Shape::Extension(Logic::Until(quantifier, Box::new([hold, goal]))))
            }
            (rest, "]") if close == "]" && (self.is_value)(letter) => {
                let index = Some(Box::new(hold));
                (rest, Shape::Read(Reference { process: None, name: letter, index }))
            }
            _ => return Err(stray(rest, "an operator or `U`").into()),
        };
        Ok((rest, Term { text: stretch(input, letter, rest), shape }))
    }
}

fn extension<'a>(text: &'a str, logic: Logic<'a>) -> Term<'a> {
    Term { text, shape: Shape::Extension(logic) }
}

/// The token that ends a formula: a bracket, or the empty one at the end of the text.
fn closing<'a>(input: &'a str, close: &'static str) -> Parsed<'a, &'a str> {
    let expected = match close {
        ")" => "an operator or `)`",
        "]" => "an operator or `]`",
        _ => "an operator or the end of the formula",
    };
    match exact(close)(input) {
        Err(nom::Err::Error(_)) => Err(stray(input, expected).into()),
        decided => decided,
    }
}

/// Explains the token that stands where a formula should go on or end.
#[cold]
fn stray<'a>(input: &'a str, expected: &str) -> Problem<'a> {
    match peek(input) {
        until @ "U" => operators::not_ctl(until)
            .help("write `A (p U q)` for all paths, or `E (p U q)` for some path"),
        weak @ ("W" | "R" | "V") => {
            Problem::new(weak, format!("the operator `{weak}` of LTL is not part of CTL here"))
                .help("`A (p R q)` is `not E (not p U not q)`, and `p W q` is `q R (p or q)`")
        }
        "->" | "=>" => unexpected(input, expected).help(ARROW),
        _ => unexpected(input, expected),
    }
}

#[cold]
fn two_arrows<'a>(first: &'a str, second: &'a str) -> Problem<'a> {
    Problem::new(second, format!("a second `{second}` needs parentheses"))
        .also(first, "the first is here")
        .help("write `(p ==> q) and (r ==> s)`, or `p ==> (q ==> r)`")
}
