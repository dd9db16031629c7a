//! The spellings of the temporal prefixes, and how they differ from names and from LTL.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{opt, value};

use super::grouping::Prefix;
use super::{Grammar, Modality, Temporal};
use crate::dve::model::UnaryOp;
use crate::dve::syntax::expressions::{Depth, starts_expression, unary_operator};
use crate::dve::syntax::parsed::{Parsed, mismatch};
use crate::dve::syntax::tokens::{exact, peek, stretch, token};
use crate::dve::text::Problem;
use crate::formula::Quantifier;

pub(super) fn quantifier(word: &str) -> Option<Quantifier> {
    match word {
        "A" => Some(Quantifier::All),
        "E" => Some(Quantifier::Exists),
        _ => None,
    }
}

fn letter(word: &str) -> Option<Modality> {
    match word {
        "X" => Some(Modality::Next),
        "F" => Some(Modality::Eventually),
        "G" => Some(Modality::Always),
        _ => None,
    }
}

/// `<>` or `[]`. Neither can be part of a DVE expression.
fn symbol(input: &str) -> Parsed<'_, Modality> {
    alt((
        value(Modality::Eventually, (exact("<"), exact(">"))),
        value(Modality::Always, (exact("["), exact("]"))),
    ))
    .parse(input)
}

impl Grammar<'_> {
    /// The temporal operators that open a clause, with the negations before and between them.
    pub(super) fn prefixes<'a>(
        &self,
        mut input: &'a str,
        mut depth: Depth,
    ) -> Parsed<'a, (Vec<(Prefix, &'a str)>, Depth)> {
        let mut prefixes = Vec::new();
        // Negations after the last temporal operator belong to the expression.
        let mut settled = (input, 0, depth);
        loop {
            if let (rest, Some((operator, text))) = opt(|i| self.temporal(i)).parse(input)? {
                prefixes.push((Prefix::Temporal(operator), text));
                (input, depth) = (rest, depth.descend(1, text)?);
                // `A[]<>` is the one pair of modalities that needs no second quantifier.
                if let Temporal(Quantifier::All, Modality::Always) = operator
                    && let Ok((rest, Modality::Eventually)) = symbol(input)
                {
                    let second = Temporal(Quantifier::All, Modality::Eventually);
                    prefixes.push((Prefix::Temporal(second), peek(input)));
                    (input, depth) = (rest, depth.descend(1, text)?);
                }
                settled = (input, prefixes.len(), depth);
            } else if let (rest, text) = token(input)?
                && let Some(UnaryOp::Not | UnaryOp::Negate) = unary_operator(text)
            {
                prefixes.push((Prefix::Not, text));
                (input, depth) = (rest, depth.descend(1, text)?);
            } else {
                let (rest, count, depth) = settled;
                prefixes.truncate(count);
                return Ok((rest, (prefixes, depth)));
            }
        }
    }

    /// A temporal operator and its text. A modality with no quantifier is refused.
    pub(super) fn temporal<'a>(&self, input: &'a str) -> Parsed<'a, (Temporal, &'a str)> {
        let (rest, word) = token(input)?;
        if let Ok((rest, _)) = symbol(input) {
            return Err(bare_modality(stretch(input, word, rest)).into());
        }
        if let Some(quantifier) = quantifier(word) {
            let (rest, modality) = match token(rest)? {
                (after, apart) if let Some(modality) = letter(apart) => (after, modality),
                _ => symbol(rest)?,
            };
            return Ok((rest, (Temporal(quantifier, modality), stretch(input, word, rest))));
        }
        let (quantifier, letters) = match word.split_at_checked(1) {
            Some((head, tail)) if let Some(quantifier) = quantifier(head) => {
                (Some(quantifier), tail)
            }
            _ => (None, word),
        };
        let are_modalities = !letters.is_empty() && letters.bytes().all(|b| b"XFG".contains(&b));
        if !are_modalities || !self.is_operator(word, rest) {
            return mismatch();
        }
        match (quantifier, letter(letters)) {
            (Some(quantifier), Some(modality)) => {
                Ok((rest, (Temporal(quantifier, modality), word)))
            }
            // With nothing to apply to, it is more likely a misspelt name.
            _ if !starts_formula(rest) => mismatch(),
            _ => Err(bare_modality(word).into()),
        }
    }

    /// Whether a word such as `AG`, which `rest` follows, is an operator rather than a name.
    fn is_operator(&self, word: &str, rest: &str) -> bool {
        match token(rest) {
            Ok((_, "." | "->")) => false,
            _ if !(self.is_value)(word) => true,
            Ok((_, "-")) => false,
            Ok((after, "U")) => !starts_expression(peek(after)),
            _ => starts_formula(rest),
        }
    }
}

fn starts_formula(input: &str) -> bool {
    starts_expression(peek(input)) || symbol(input).is_ok()
}

/// Says that `operator` speaks of paths without saying of which.
pub(super) fn not_ctl(operator: &str) -> Problem<'_> {
    Problem::new(operator, "this formula is LTL, but not CTL")
        .label("this operator has no `A` or `E` of its own")
}

#[cold]
fn bare_modality(operator: &str) -> Problem<'_> {
    not_ctl(operator)
        .help(
            "in CTL, `G p` reads `A[] p`, `G F p` reads `A[]<> p`, `G (p -> F q)` reads `p ==> q`",
        )
        .help("any LTL formula can be checked as a property process: see DiVinE's `divine combine`")
}
