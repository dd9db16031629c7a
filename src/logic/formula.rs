//! A resolved formula whose atoms have no numbers yet.
//!
//! Its constructors fuse whatever needs no search into one expression, so that native code
//! evaluates it in one piece. An outermost `not` stays outside, so that `p` and `not p` share an
//! atom.

use super::syntax::{Modality, Temporal};
use crate::dve::Source;
use crate::dve::model::{BinaryOp, Expr, Span, UnaryOp};
use crate::formula::{Ctl, Quantifier};

#[derive(Clone, Debug)]
pub enum Formula {
    Constant(bool),
    /// An expression whose value is 0 or 1.
    Plain(Expr, Origin),
    /// An atom that a library user has numbered.
    Label(usize),
    Deadlock,
    Not(Box<Formula>),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Temporal(Temporal, Box<Formula>),
    Until(Quantifier, Box<[Formula; 2]>),
}

/// Where a part of a formula was written.
#[derive(Clone, Debug)]
pub struct Origin {
    pub source: Source,
    pub span: Span,
}

impl Origin {
    pub fn text(&self) -> &str {
        &self.source.text()[self.span.clone()]
    }
}

impl Formula {
    pub fn negated(self) -> Self {
        match self {
            Self::Constant(value) => Self::Constant(!value),
            Self::Not(operand) => *operand,
            other => Self::Not(Box::new(other)),
        }
    }

    pub fn leads_to(self, goal: Self) -> Self {
        let all = |modality, operand| {
            Self::Temporal(Temporal(Quantifier::All, modality), Box::new(operand))
        };
        all(Modality::Always, self.implies(all(Modality::Eventually, goal)))
    }

    fn implies(self, conclusion: Self) -> Self {
        Self::Or(vec![self.negated(), conclusion])
    }

    /// Joins operands by `and`, `or` or `imply`. Each comes with its place in one source.
    pub fn connect(op: BinaryOp, operands: Vec<(Self, Origin)>) -> Self {
        let mut parts: Vec<(Self, Origin)> = Vec::new();
        for (operand, origin) in operands {
            // `imply` groups to the left, so only its first operands form a subformula.
            let may_fuse = op != BinaryOp::Imply || parts.len() == 1;
            match parts.pop_if(|(last, _)| may_fuse && last.is_plain() && operand.is_plain()) {
                Some((last, mut both)) => {
                    both.span.end = origin.span.end;
                    let exprs = last.into_expr().zip(operand.into_expr());
                    let (left, right) = exprs.expect("both are plain");
                    parts.push((Self::Plain(left.then(op, right), both.clone()), both));
                }
                None => parts.push((operand, origin)),
            }
        }
        let parts = parts.into_iter().map(|(part, _)| part);
        match op {
            BinaryOp::And if parts.len() > 1 => Self::And(parts.collect()),
            BinaryOp::Or if parts.len() > 1 => Self::Or(parts.collect()),
            _ => parts.reduce(Self::implies).expect("a connective has operands"),
        }
    }

    /// Whether it is a function of one valuation.
    pub fn is_plain(&self) -> bool {
        match self {
            Self::Not(operand) => operand.is_plain(),
            other => matches!(other, Self::Constant(_) | Self::Plain(..)),
        }
    }

    /// The formula as an expression that is 0 or 1, if it [is plain](Self::is_plain).
    pub fn into_expr(self) -> Option<Expr> {
        match self {
            Self::Constant(value) => Some(Expr::Number(i32::from(value))),
            Self::Plain(expr, _) => Some(expr),
            Self::Not(operand) => Some(Expr::Unary(UnaryOp::Not, Box::new(operand.into_expr()?))),
            _ => None,
        }
    }

    /// The finished formula, with what `atom` makes of each expression, from left to right.
    pub fn into_ctl(self, atom: &mut dyn FnMut(Expr, Origin) -> Ctl) -> Ctl {
        let mut convert = |operand: Self| operand.into_ctl(atom);
        match self {
            Self::Constant(value) => Ctl::Constant(value),
            Self::Plain(expr, origin) => atom(expr, origin),
            Self::Label(number) => Ctl::Atom(number),
            Self::Deadlock => Ctl::Deadlock,
            Self::Not(operand) => Ctl::Not(Box::new(convert(*operand))),
            Self::And(operands) => Ctl::And(operands.into_iter().map(convert).collect()),
            Self::Or(operands) => Ctl::Or(operands.into_iter().map(convert).collect()),
            Self::Temporal(Temporal(quantifier, modality), operand) => {
                let operator = match modality {
                    Modality::Next => Ctl::Next,
                    Modality::Eventually => Ctl::Eventually,
                    Modality::Always => Ctl::Always,
                };
                operator(quantifier, Box::new(convert(*operand)))
            }
            Self::Until(quantifier, sides) => {
                let [hold, goal] = *sides;
                Ctl::Until(quantifier, Box::new(convert(hold)), Box::new(convert(goal)))
            }
        }
    }
}
