//! The operators that stand between two formulas.

use super::{Logic, Term, Until, extension};
use crate::dve::model::{BinaryOp, UnaryOp};
use crate::dve::syntax::terms::Shape;
use crate::dve::syntax::tokens::cover;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Infix {
    Iff,
    Implies,
    /// Only in DiVinE's files. Elsewhere `^` is bitwise.
    Xor,
    Or,
    And,
    Until(Until),
}

impl Infix {
    pub fn spelt(token: &str) -> Option<Self> {
        Some(match token {
            "<->" => Self::Iff,
            "->" | "imply" => Self::Implies,
            "or" | "||" => Self::Or,
            "and" | "&&" => Self::And,
            "U" => Self::Until(Until::Strong),
            "W" => Self::Until(Until::Weak),
            "R" | "V" => Self::Until(Until::Release),
            _ => return None,
        })
    }

    /// In the usual grouping, a higher level binds tighter.
    pub fn level(self) -> u8 {
        match self {
            Self::Iff => 0,
            Self::Implies => 1,
            Self::Xor => 2,
            Self::Or => 3,
            Self::And => 4,
            Self::Until(_) => 5,
        }
    }

    pub fn is_associative(self) -> bool {
        !matches!(self, Self::Implies | Self::Until(_))
    }

    /// The operator, if this is `and` or `or`.
    pub fn junction(self) -> Option<BinaryOp> {
        match self {
            Self::And => Some(BinaryOp::And),
            Self::Or => Some(BinaryOp::Or),
            _ => None,
        }
    }

    /// `input` holds both sides.
    pub fn apply<'a>(self, input: &'a str, left: Term<'a>, right: Term<'a>) -> Term<'a> {
        let text = cover(input, left.text, right.text);
        let negated = |term: Term<'a>| Term {
            text: term.text,
            shape: Shape::Unary(UnaryOp::Not, term.into()),
        };
        let logic = match self {
            Self::Iff => Logic::Iff([left, right].into()),
            Self::Xor => Logic::Iff([left, negated(right)].into()),
            Self::Implies => Logic::Connective(BinaryOp::Imply, vec![left, right]),
            Self::Or => Logic::Connective(BinaryOp::Or, vec![left, right]),
            Self::And => Logic::Connective(BinaryOp::And, vec![left, right]),
            Self::Until(operator) => {
                Logic::Until { operator, sides: [left, right].into(), cut: None }
            }
        };
        extension(text, logic)
    }
}

pub(super) fn is_until(token: &str) -> bool {
    matches!(Infix::spelt(token), Some(Infix::Until(_)))
}

pub(super) fn is_junction(token: &str) -> bool {
    Infix::spelt(token).and_then(Infix::junction).is_some()
}
