//! Turns a flat sequence of clauses into a tree.
//!
//! A temporal operator takes the whole DVE expression after it, so `E<> p and q` is
//! `E<> (p and q)`. It stops before the next temporal formula, so `E<> p and E<> q` is
//! `(E<> p) and (E<> q)`, as in every textbook.

use nom::Offset;

use super::{Logic, Temporal, Term, extension};
use crate::dve::model::{BinaryOp, UnaryOp};
use crate::dve::syntax::expressions::{Shape, binary_operator};
use crate::dve::text::Problem;

pub(super) enum Prefix {
    Not,
    Temporal(Temporal),
}

pub(super) struct Clause<'a> {
    /// Each with its text. The last, if there is one, is temporal.
    pub prefixes: Vec<(Prefix, &'a str)>,
    pub term: Term<'a>,
    /// The next token: a connective, unless this clause is the last.
    pub follower: &'a str,
}

/// A term and the token after it.
type Operand<'a> = (Term<'a>, &'a str);

/// `input` holds all the clauses.
pub(super) fn group<'a>(input: &'a str, clauses: Vec<Clause<'a>>) -> Result<Term<'a>, Problem<'a>> {
    refuse_mixing(&clauses)?;
    let mut operands = Vec::with_capacity(1);
    let mut clauses = clauses.into_iter().peekable();
    while let Some(Clause { prefixes, term, follower }) = clauses.next() {
        if prefixes.is_empty() {
            operands.push((term, follower));
            continue;
        }
        let is_plain = |next: &Clause| next.prefixes.is_empty() && !is_temporal(&next.term);
        let is_open = !is_temporal(&term);
        let mut is_enclosed = term.text.starts_with('(') && !matches!(term.shape, Shape::Chain(..));
        let mut taken = vec![(term, follower)];
        while let Some(next) = clauses.next_if(|next| is_open && is_plain(next)) {
            taken.push((next.term, next.follower));
            is_enclosed = false;
        }
        let follower = taken[taken.len() - 1].1;
        let goes_on = clauses.peek().is_some() || matches!(follower, "==>" | "-->");
        let cut = (goes_on && !is_enclosed).then_some(follower);
        operands.push((apply(input, prefixes, connect(input, taken), cut), follower));
    }
    Ok(connect(input, operands))
}

/// DVE reads `a or b and c` as `(a or b) and c`, and C as `a or (b and c)`. We take no side.
fn refuse_mixing<'a>(clauses: &[Clause<'a>]) -> Result<(), Problem<'a>> {
    for pair in clauses.windows(2) {
        let (first, second) = (pair[0].follower, pair[1].follower);
        if let (Some(BinaryOp::And), Some(BinaryOp::Or))
        | (Some(BinaryOp::Or), Some(BinaryOp::And)) = (operator(first), operator(second))
        {
            return Err(Problem::new(second, "`and` is mixed with `or` without parentheses")
                .also(first, "")
                .help(
                    "DVE and C group them differently: write `(a or b) and c` or `a or (b and c)`",
                ));
        }
    }
    Ok(())
}

fn operator(token: &str) -> Option<BinaryOp> {
    binary_operator(token).map(|(op, _)| op)
}

fn is_temporal(term: &Term) -> bool {
    match &term.shape {
        Shape::Unary(_, operand) => is_temporal(operand),
        Shape::Extension(Logic::Connective(_, operands)) => operands.iter().any(is_temporal),
        shape => matches!(shape, Shape::Extension(_)),
    }
}

fn apply<'a>(
    input: &'a str,
    prefixes: Vec<(Prefix, &'a str)>,
    operand: Term<'a>,
    mut cut: Option<&'a str>,
) -> Term<'a> {
    prefixes.into_iter().rfold(operand, |operand, (prefix, text)| {
        let (text, operand) = (cover(input, text, operand.text), Box::new(operand));
        match prefix {
            Prefix::Not => Term { text, shape: Shape::Unary(UnaryOp::Not, operand) },
            Prefix::Temporal(operator) => {
                extension(text, Logic::Temporal { operator, operand, cut: cut.take() })
            }
        }
    })
}

/// Joins operands by their connectives, of which `imply` is the loosest.
fn connect<'a>(input: &'a str, operands: Vec<Operand<'a>>) -> Term<'a> {
    let (mut sides, mut run, mut junction) = (Vec::new(), Vec::new(), BinaryOp::And);
    let count = operands.len();
    for (index, (term, follower)) in operands.into_iter().enumerate() {
        run.push(term);
        match operator(follower) {
            Some(op @ (BinaryOp::And | BinaryOp::Or)) if index + 1 < count => junction = op,
            _ => sides.push(join(input, junction, std::mem::take(&mut run))),
        }
    }
    join(input, BinaryOp::Imply, sides)
}

fn join<'a>(input: &'a str, op: BinaryOp, terms: Vec<Term<'a>>) -> Term<'a> {
    match <[Term; 1]>::try_from(terms) {
        Ok([only]) => only,
        Err(terms) => {
            let text = cover(input, terms[0].text, terms[terms.len() - 1].text);
            extension(text, Logic::Connective(op, terms))
        }
    }
}

/// The part of `input` from the start of `first` to the end of `last`.
fn cover<'a>(input: &'a str, first: &str, last: &str) -> &'a str {
    &input[input.offset(first)..input.offset(last) + last.len()]
}
