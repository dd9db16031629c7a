//! Formulas as text for people. What is shown parses back to the same meaning.

use crate::dve::syntax::expressions::binary_operator;
use crate::dve::syntax::tokens::tokens;
use crate::formula::{Ctl, Quantifier};

type AtomText<'a> = &'a dyn Fn(usize) -> String;

pub fn formula(formula: &Ctl, atom: AtomText) -> String {
    let prefixed = |quantifier, modality: &str, inner: &Ctl| {
        format!("{}{modality} {}", letter(quantifier), operand(inner, atom))
    };
    let joined = |operands: &[Ctl], connective| {
        let side = |each| closed(each, atom);
        operands.iter().map(side).collect::<Vec<_>>().join(connective)
    };
    if let Some((trigger, goal)) = formula.as_leads_to() {
        return format!("{} ==> {}", closed(&trigger, atom), closed(goal, atom));
    }
    match formula {
        Ctl::Constant(value) => value.to_string(),
        Ctl::Atom(number) => without_parentheses(&atom(*number)).to_owned(),
        Ctl::Deadlock => "deadlock".to_owned(),
        Ctl::Not(inner) => format!("not {}", operand(inner, atom)),
        Ctl::And(operands) => joined(operands, " and "),
        Ctl::Or(operands) => joined(operands, " or "),
        Ctl::Next(quantifier, inner) => prefixed(*quantifier, "X", inner),
        Ctl::Eventually(quantifier, inner) => prefixed(*quantifier, "<>", inner),
        Ctl::Always(quantifier, inner) => prefixed(*quantifier, "[]", inner),
        Ctl::Until(quantifier, hold, goal) => {
            format!("{} ({} U {})", letter(*quantifier), closed(hold, atom), closed(goal, atom))
        }
    }
}

fn letter(quantifier: Quantifier) -> char {
    match quantifier {
        Quantifier::Exists => 'E',
        Quantifier::All => 'A',
    }
}

/// A formula that can follow a prefix.
fn operand(inner: &Ctl, atom: AtomText) -> String {
    let text = formula(inner, atom);
    let is_compound = match inner {
        Ctl::Atom(_) => has_outer_operator(&text),
        Ctl::And(_) | Ctl::Or(_) => true,
        _ => inner.as_leads_to().is_some(),
    };
    if is_compound { format!("({text})") } else { text }
}

/// A formula that can stand beside a connective, which a temporal prefix might reach over.
fn closed(inner: &Ctl, atom: AtomText) -> String {
    let positive = if let Ctl::Not(positive) = inner { positive } else { inner };
    match positive {
        Ctl::Next(..) | Ctl::Eventually(..) | Ctl::Always(..) => {
            format!("({})", formula(inner, atom))
        }
        _ => operand(inner, atom),
    }
}

/// The tokens of `text` outside its brackets, and the brackets that close there.
fn outer_tokens(text: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    tokens(text).filter(move |&token| {
        depth += i32::from(matches!(token, "(" | "[" | "{"))
            - i32::from(matches!(token, ")" | "]" | "}"));
        depth == 0
    })
}

fn has_outer_operator(text: &str) -> bool {
    outer_tokens(text)
        .any(|token| matches!(token, "->" | "<->") || binary_operator(token).is_some())
}

pub fn without_parentheses(mut text: &str) -> &str {
    while let Some(inner) = text.strip_prefix('(').and_then(|text| text.strip_suffix(')'))
        && outer_tokens(text).count() == 1
    {
        text = inner.trim();
    }
    text
}
