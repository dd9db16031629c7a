//! What the pass knows of an operator and its operands.

use super::Kind;
use crate::dve::model::BinaryOp;
use crate::dve::syntax::tokens::{cover, peek};
use crate::dve::text::Problem;

/// A part of an expression.
#[derive(Clone, Copy)]
pub(super) struct Part<'a> {
    pub text: &'a str,
    pub kind: Kind,
}

/// A binary operation.
#[derive(Clone, Copy)]
pub(super) struct Link<'a> {
    pub left: Part<'a>,
    pub op: BinaryOp,
    pub right: Part<'a>,
}

/// An operator that is a mistake or not, depending on what its result is used for.
#[derive(Clone, Copy)]
pub(super) enum SuspectOperator<'a> {
    /// `~x`, which no mask has cut down since.
    Complement { text: &'a str, operand: Part<'a> },
    /// `x & y`, between variables.
    Intersection { left: &'a str, right: &'a str, text: &'a str },
}

/// All that a part hands up to the operator around it.
#[derive(Clone, Copy)]
pub(super) struct Value<'a> {
    pub part: Part<'a>,
    /// Its outermost operation, if no parentheses enclose that.
    pub bare: Option<Link<'a>>,
    pub suspect: Option<SuspectOperator<'a>>,
}

impl<'a> Value<'a> {
    pub fn plain(text: &'a str, kind: Kind) -> Self {
        Self { part: Part { text, kind }, bare: None, suspect: None }
    }

    pub fn bare_comparison(&self) -> Option<Link<'a>> {
        self.bare.filter(|link| link.op.is_comparison())
    }
}

/// An operator, and the values on its sides.
pub(super) struct Operation<'a> {
    /// The chain of which it is a link.
    pub chain: &'a str,
    pub left: Value<'a>,
    pub op: BinaryOp,
    pub right: Value<'a>,
}

impl<'a> Operation<'a> {
    pub fn cover(&self, first: Part, last: Part) -> &'a str {
        cover(self.chain, first.text, last.text)
    }

    pub fn text(&self) -> &'a str {
        self.cover(self.left.part, self.right.part)
    }

    /// The operator as it was written.
    pub fn symbol(&self) -> &'a str {
        peek(&self.text()[self.left.part.text.len()..])
    }

    pub fn kind(&self) -> Kind {
        use BinaryOp::{BitAnd, Remainder};
        let (left, op, right) = (self.left.part.kind, self.op, self.right.part.kind);
        match left.constant().zip(right.constant()) {
            _ if op.is_logical() || op.is_comparison() => Kind::Truth,
            _ if op.is_bitwise() && (left, right) == (Kind::Truth, Kind::Truth) => Kind::Truth,
            Some((left, right)) => op.apply(left, right).map_or(Kind::Number, Kind::Constant),
            _ if op == BitAnd && (left.is_bit() || right.is_bit()) => Kind::Bit,
            _ if op.is_bitwise() && left.is_bit() && right.is_bit() => Kind::Bit,
            _ if op == Remainder && right.constant() == Some(2) => Kind::Bit,
            _ => Kind::Number,
        }
    }

    /// DVE has one level for `and` and `or`, and one for `&`, `^` and `|`. C has one for each.
    pub fn grouped_unlike_c(&self) -> Option<Problem<'a>> {
        use BinaryOp::{And, BitAnd, BitOr, BitXor, Or};
        let (first, second) = match (self.left.bare?.op, self.op) {
            (Or, And) => ("or", "and"),
            (BitOr, BitAnd) => ("|", "&"),
            (BitOr, BitXor) => ("|", "^"),
            (BitXor, BitAnd) => ("^", "&"),
            _ => return None,
        };
        let message = format!("`{second}` follows `{first}` without parentheses");
        Some(Problem::new(self.symbol(), message).help(format!(
            "DVE reads `a {first} b {second} c` as `(a {first} b) {second} c`, \
             and C as `a {first} (b {second} c)`"
        )))
    }
}
