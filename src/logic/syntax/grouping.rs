//! Turns a flat sequence of clauses into a tree.
//!
//! An operator of CTL takes the whole DVE expression after it, so `E<> p and q` is
//! `E<> (p and q)`. It stops before the next temporal formula, so `E<> p and E<> q` is
//! `(E<> p) and (E<> q)`, as in every textbook. An operator of LTL takes its own clause, as it does
//! in every other tool.

use super::infix::{Infix, is_junction, is_until};
use super::{Logic, Modality, Temporal, Term, Until, extension, is_linear, is_temporal};
use crate::dve::model::{BinaryOp, UnaryOp};
use crate::dve::syntax::terms::Shape;
use crate::dve::syntax::tokens::cover;
use crate::dve::text::Problem;

#[derive(Clone, Copy)]
pub(super) enum Prefix {
    Not,
    Temporal(Temporal),
}

pub(super) struct Clause<'a> {
    /// Each with its text. The last, if there is one, is temporal.
    pub prefixes: Vec<(Prefix, &'a str)>,
    pub term: Term<'a>,
    /// The next token. It is an [`Infix`] just if another clause follows.
    pub follower: &'a str,
}

/// A term and the token after it.
type Operand<'a> = (Term<'a>, &'a str);

type Grouped<'a, T> = Result<T, Problem<'a>>;

/// `input` holds all the clauses.
pub(super) fn group<'a>(input: &'a str, clauses: Vec<Clause<'a>>) -> Grouped<'a, Term<'a>> {
    refuse_mixing(&clauses)?;
    let mut operands = Vec::with_capacity(1);
    let mut clauses = clauses.into_iter().peekable();
    while let Some(clause) = clauses.next() {
        if clause.prefixes.is_empty() {
            operands.push((clause.term, clause.follower));
            continue;
        }
        let (is_ltl, is_invariant) = (clause.has_bare_prefix(), clause.is_invariant());
        let Clause { prefixes, term, follower } = clause;
        let is_open = !is_ltl && !is_temporal(&term);
        let mut is_enclosed = term.text.starts_with('(') && !matches!(term.shape, Shape::Chain(..));
        let mut taken = vec![(term, follower)];
        while let Some(next) = clauses.next_if(|next| is_open && next.is_plain()) {
            taken.push((next.term, next.follower));
            is_enclosed = false;
        }
        let follower = taken[taken.len() - 1].1;
        let is_cut = match (follower, clauses.peek()) {
            // `A[] (p) ==> q` looks like an invariant all the same.
            ("==>" | "-->", _) => !is_enclosed || is_invariant,
            (_, None) => false,
            _ if is_enclosed || is_until(follower) => false,
            // `G p -> F q` is a response that has lost its parentheses, more often than not.
            ("->" | "imply", Some(next)) if is_invariant && !next.is_invariant() => true,
            (_, Some(next)) => !is_ltl || next.is_plain(),
        };
        let cut = is_cut.then_some(follower);
        operands.push((apply(input, prefixes, connect(input, taken)?, cut), follower));
    }
    connect(input, operands)
}

impl Clause<'_> {
    fn is_plain(&self) -> bool {
        self.prefixes.is_empty() && !is_temporal(&self.term) && !is_until(self.follower)
    }

    fn has_bare_prefix(&self) -> bool {
        matches!(self.prefixes.last(), Some((Prefix::Temporal(Temporal(None, _)), _)))
    }

    fn is_invariant(&self) -> bool {
        matches!(self.prefixes[..], [(Prefix::Temporal(only), _)] if only.is_every(Modality::Always))
    }

    fn is_linear(&self) -> bool {
        self.has_bare_prefix() || is_until(self.follower) || is_linear(&self.term)
    }
}

/// DVE reads `a or b and c` as `(a or b) and c`, and C as `a or (b and c)`. We take no side, except
/// among formulas of LTL, where DVE has no say.
fn refuse_mixing<'a>(clauses: &[Clause<'a>]) -> Grouped<'a, ()> {
    for run in clauses.chunk_by(|left, _| is_junction(left.follower) || is_until(left.follower)) {
        let mut pairs = run.windows(2).map(|pair| [pair[0].follower, pair[1].follower]);
        let is_mixed = |[first, second]: &[&str; 2]| {
            is_junction(first) && is_junction(second) && Infix::spelt(first) != Infix::spelt(second)
        };
        if let Some([first, second]) = pairs.find(is_mixed)
            && !run.iter().any(Clause::is_linear)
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

pub(super) fn apply<'a>(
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

/// Joins operands by what stands between them, from the tightest level to the loosest.
fn connect<'a>(input: &'a str, mut operands: Vec<Operand<'a>>) -> Grouped<'a, Term<'a>> {
    for infix in [Infix::Until(Until::Strong), Infix::And, Infix::Or, Infix::Implies, Infix::Iff] {
        if operands.len() > 1 {
            operands = join_runs(input, operands, infix.level())?;
        }
    }
    Ok(operands.remove(0).0)
}

/// Makes one operand of each run whose operators are at this `level`.
fn join_runs<'a>(
    input: &'a str,
    operands: Vec<Operand<'a>>,
    level: u8,
) -> Grouped<'a, Vec<Operand<'a>>> {
    let (mut joined, mut run) = (Vec::new(), Vec::new());
    let mut operands = operands.into_iter().peekable();
    while let Some((term, follower)) = operands.next() {
        let is_link = Infix::spelt(follower).is_some_and(|infix| infix.level() == level);
        if is_link && operands.peek().is_some() {
            run.push((term, follower));
        } else if run.is_empty() {
            joined.push((term, follower));
        } else {
            let mut term = join(input, std::mem::take(&mut run), term)?;
            if let Shape::Extension(Logic::Until { cut, .. }) = &mut term.shape {
                *cut = condition_beside(joined.last(), follower, operands.peek());
            }
            joined.push((term, follower));
        }
    }
    Ok(joined)
}

/// The `and` or `or` that joins an until formula to a plain condition, which it might seem to take.
fn condition_beside<'a>(
    before: Option<&Operand<'a>>,
    follower: &'a str,
    after: Option<&Operand<'a>>,
) -> Option<&'a str> {
    let before = before.map(|(term, link)| (term, *link));
    let after = after.filter(|(_, link)| !is_until(link)).map(|(term, _)| (term, follower));
    let mut neighbours = before.into_iter().chain(after);
    neighbours.find(|(term, link)| is_junction(link) && !is_temporal(term)).map(|(_, link)| link)
}

/// A `run` of operands of one level, and the `last`. DVE's operators group to the left, and the
/// others to the right.
fn join<'a>(input: &'a str, run: Vec<Operand<'a>>, last: Term<'a>) -> Grouped<'a, Term<'a>> {
    let infix = |link| Infix::spelt(link).expect("it joins two clauses");
    let first = run[0].1;
    if let Some((_, other)) = run.iter().find(|(_, link)| (*link == "->") != (first == "->")) {
        return Err(Problem::new(other, "`imply` is mixed with `->` without parentheses")
            .also(first, "")
            .help("`imply` groups to the left, and `->` to the right"));
    }
    let Some(op) = infix(first).junction().or((first == "imply").then_some(BinaryOp::Imply)) else {
        let operands = run.into_iter();
        return Ok(
            operands.rfold(last, |right, (left, link)| infix(link).apply(input, left, right))
        );
    };
    let text = cover(input, run[0].0.text, last.text);
    let terms = run.into_iter().map(|(term, _)| term).chain([last]);
    Ok(extension(text, Logic::Connective(op, terms.collect())))
}
