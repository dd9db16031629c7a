//! An expression as it was written. Every `&str` is a slice of the source.

use std::convert::Infallible;

use crate::dve::limits::NESTING;
use crate::dve::model::{BinaryOp, UnaryOp};
use crate::dve::text::Problem;

/// `X` is what a dialect adds.
pub struct Term<'a, X = Infallible> {
    /// With the parentheses around it, if it has any.
    pub text: &'a str,
    pub shape: Shape<'a, X>,
}

pub enum Shape<'a, X> {
    Number(i32),
    Truth(bool),
    Read(Reference<'a, X>),
    At {
        process: Box<ProcessName<'a, X>>,
        location: &'a str,
    },
    /// The use of a macro, or `len(q)`.
    Call {
        name: &'a str,
        arguments: Vec<Term<'a, X>>,
    },
    Unary(UnaryOp, Box<Term<'a, X>>),
    /// Applied from left to right, so that no operator is tighter than one before it.
    Chain(Box<Term<'a, X>>, Vec<(BinaryOp, Term<'a, X>)>),
    /// The condition and the two branches.
    If(Box<[Term<'a, X>; 3]>),
    /// `forall`, `exists` or `sum`, by the operator that joins the copies of the body.
    Quantified {
        op: BinaryOp,
        ranges: Vec<Range<'a, X>>,
        body: Box<Term<'a, X>>,
    },
    Extension(X),
}

/// `x`, `m[i][j]`, `P->x` or `Node(i)->v[j]`.
pub struct Reference<'a, X = Infallible> {
    pub process: Option<Box<ProcessName<'a, X>>>,
    pub name: &'a str,
    pub indices: Vec<Term<'a, X>>,
}

/// `P`, or the instance `Node(i)`.
pub struct ProcessName<'a, X> {
    pub text: &'a str,
    pub name: &'a str,
    pub keys: Option<Vec<Term<'a, X>>>,
}

/// A name, and the values that it runs through.
pub struct Range<'a, X = Infallible> {
    pub text: &'a str,
    pub name: &'a str,
    pub values: Values<'a, X>,
}

pub enum Values<'a, X> {
    /// Both bounds are included.
    Between(Box<[Term<'a, X>; 2]>),
    Enumeration(&'a str),
}

impl<'a, X> Term<'a, X> {
    /// The name, if it is nothing else.
    pub fn as_name(&self) -> Option<&'a str> {
        match &self.shape {
            Shape::Read(Reference { process: None, name, indices }) if indices.is_empty() => {
                Some(name)
            }
            _ => None,
        }
    }
}

/// How many levels enclose a part of an expression.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Depth(pub usize);

impl Depth {
    /// The depth that is `levels` further down, where `place` would lie.
    pub fn descend(self, levels: usize, place: &str) -> Result<Self, Problem<'_>> {
        if self.0 + levels > NESTING {
            return Err(Problem::over_limit(place, "levels of nesting", NESTING)
                .help("a run such as `a + b + c` is one level, however long it is"));
        }
        Ok(Self(self.0 + levels))
    }
}
