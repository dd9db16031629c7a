//! The spellings of the temporal prefixes, and how they differ from names.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{map_opt, opt, value};

use super::grouping::Prefix;
use super::infix::is_until;
use super::{ALWAYS, Grammar, INEVITABLY, Modality, Temporal};
use crate::dve::model::UnaryOp;
use crate::dve::syntax::expressions::{starts_expression, unary_operator};
use crate::dve::syntax::parsed::{Parsed, mismatch};
use crate::dve::syntax::terms::Depth;
use crate::dve::syntax::tokens::{after_parenthesis, exact, is_word, peek, stretch, token};
use crate::formula::Quantifier;

pub(super) fn quantifier(word: &str) -> Option<Quantifier> {
    match word {
        "A" => Some(Quantifier::All),
        "E" => Some(Quantifier::Exists),
        _ => None,
    }
}

pub(super) fn letter(word: &str) -> Option<Modality> {
    match word {
        "X" => Some(Modality::Next),
        "F" => Some(Modality::Eventually),
        "G" => Some(Modality::Always),
        _ => None,
    }
}

/// `<>` or `[]`. Neither can be part of a DVE expression.
pub(super) fn symbol(input: &str) -> Parsed<'_, Modality> {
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
            if let (rest, Some((operators, text))) = opt(|i| self.temporal(i)).parse(input)? {
                (input, depth) = (rest, depth.descend(operators.len(), text)?);
                prefixes.extend(operators.iter().map(|&each| (Prefix::Temporal(each), text)));
                // `A[]<>` is the one pair of modalities that needs no second quantifier.
                if operators == [ALWAYS]
                    && let Ok((rest, Modality::Eventually)) = symbol(input)
                {
                    prefixes.push((Prefix::Temporal(INEVITABLY), peek(input)));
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

    /// A temporal operator, or those that are run together as in `GF`, and their text.
    pub(super) fn temporal<'a>(&self, input: &'a str) -> Parsed<'a, (Vec<Temporal>, &'a str)> {
        let (after, word) = token(input)?;
        let (quantifier, (rest, modalities)) = if let Some(quantifier) = quantifier(word) {
            (Some(quantifier), modalities(after)?)
        } else if let Some((head, tail)) = word.split_at_checked(1)
            && let Some(quantifier) = quantifier(head)
            && let Some(letters) = letters(tail)
            && self.is_operator(word, after)
        {
            (Some(quantifier), (after, letters))
        } else {
            let found = modalities(input)?;
            if is_word(word) && !self.is_bare_operator(word, after) {
                return mismatch();
            }
            (None, found)
        };
        let quantifiers = std::iter::once(quantifier).chain(std::iter::repeat(None));
        let operators = quantifiers.zip(modalities).map(|(own, modality)| Temporal(own, modality));
        if self.is_use(input) {
            return mismatch();
        }
        Ok((rest, (operators.collect(), stretch(input, word, rest))))
    }

    /// Whether `input` begins with the use of a macro or with an instance, such as `G(0).idle`.
    pub(super) fn is_use(&self, input: &str) -> bool {
        let Ok((rest, (word, _))) = (token, exact("(")).parse(input) else { return false };
        let is_instance = || match token(after_parenthesis(rest)) {
            Ok((after, "->")) => self.names.is_local(word, peek(after)),
            next => matches!(next, Ok((_, "."))),
        };
        self.names.takes_arguments(word) || (self.names.is_template(word) && is_instance())
    }

    /// Whether a word such as `AG`, which `rest` follows, is an operator rather than a name.
    fn is_operator(&self, word: &str, rest: &str) -> bool {
        match token(rest) {
            Ok((_, "." | "->" | ")")) => false,
            _ if !self.names.is_value(word) => true,
            Ok((_, "-")) => false,
            Ok((after, "U")) => !starts_formula(after),
            _ => starts_formula(rest),
        }
    }

    /// The same for a word such as `G`. With no operand, it is more likely a misspelt name.
    fn is_bare_operator(&self, word: &str, rest: &str) -> bool {
        let is_left_side = |(after, next)| is_until(next) && starts_formula(after);
        self.is_operator(word, rest)
            && starts_formula(rest)
            && !(self.names.is_value(word) && token(rest).is_ok_and(is_left_side))
    }
}

/// `<>`, `[]`, or a word such as `G` or `GF`.
fn modalities(input: &str) -> Parsed<'_, Vec<Modality>> {
    alt((map_opt(token, letters), symbol.map(|modality| vec![modality]))).parse(input)
}

fn letters(word: &str) -> Option<Vec<Modality>> {
    let all: Option<Vec<_>> = (0..word.len()).map(|at| letter(word.get(at..=at)?)).collect();
    all.filter(|all| !all.is_empty())
}

fn starts_formula(input: &str) -> bool {
    starts_expression(peek(input)) || symbol(input).is_ok()
}
