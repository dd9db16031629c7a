//! Warnings about expressions that are legal, but probably do not mean what their author thinks.
//!
//! One pass, from the leaves up, serves models and formulas alike. It runs once the names are
//! known to resolve, and works on what was written, since parentheses show what is deliberate.

mod bits;
mod comparisons;
mod operation;

use std::convert::Infallible;
use std::marker::PhantomData;

use rustc_hash::FxHashMap;

use self::operation::{Link, Operation, SuspectOperator, Value};
use crate::dve::model::{BinaryOp, Expr, Model, Type, UnaryOp};
use crate::dve::syntax::terms::{Shape, Term};
use crate::dve::text::Problem;

/// What the value of an expression is wanted for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Condition,
    Number,
    /// An index, or what a `byte` stores or is compared with.
    Unsigned,
}

impl From<Type> for Role {
    fn from(stored_in: Type) -> Self {
        if stored_in == Type::Byte { Self::Unsigned } else { Self::Number }
    }
}

/// What the form of an expression tells about its value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Truth,
    /// A number that is 0 or 1, such as `x & 1`.
    Bit,
    /// A number that was written out, and so is no parameter of the model.
    Literal(i32),
    Constant(i32),
    Variable(Type),
    /// The length of a buffer with this capacity.
    Length(usize),
    Number,
}

/// What each name and each use of a macro came to, by the place of its text.
#[derive(Default)]
pub struct Kinds(FxHashMap<*const str, Kind>);

impl Kinds {
    pub fn insert(&mut self, text: &str, kind: Kind) {
        self.0.insert(text, kind);
    }

    /// The body of an empty range is never resolved.
    fn of(&self, text: &str) -> Kind {
        self.0.get(&std::ptr::from_ref(text)).copied().unwrap_or(Kind::Number)
    }
}

impl Kind {
    pub(super) fn of(expr: &Expr, model: &Model) -> Self {
        match expr {
            Expr::Number(value) => Self::Constant(*value),
            Expr::Read(place) => Self::Variable(model[place.variable].ty),
            Expr::Length(channel) => Self::Length(model.buffer(*channel).capacity),
            _ if expr.is_truth() => Self::Truth,
            _ => Self::Number,
        }
    }

    fn constant(self) -> Option<i32> {
        if let Self::Literal(value) | Self::Constant(value) = self { Some(value) } else { None }
    }

    fn is_bit(self) -> bool {
        matches!(self, Self::Truth | Self::Bit) || matches!(self.constant(), Some(0 | 1))
    }
}

/// What a [dialect](crate::dve::syntax::expressions::Dialect) adds to expressions.
pub trait Extension<'a>: Sized {
    /// Whether `-` before a truth value is `not`.
    const MINUS_NEGATES: bool;

    /// The conditions directly inside it.
    fn operands(&self) -> &[Term<'a, Self>];
}

impl<'a> Extension<'a> for Infallible {
    const MINUS_NEGATES: bool = false;

    fn operands(&self) -> &[Term<'a>] {
        match *self {}
    }
}

/// The likely mistakes in `term`.
pub(super) fn find<'a, X: Extension<'a>>(
    term: &Term<'a, X>,
    role: Role,
    kinds: &Kinds,
) -> Vec<Problem<'a>> {
    let mut pass = Linter { kinds, found: Vec::new(), dialect: PhantomData };
    pass.check(term, role);
    pass.found
}

struct Linter<'a, 'p, X> {
    kinds: &'p Kinds,
    found: Vec<Problem<'a>>,
    dialect: PhantomData<X>,
}

impl<'a, X: Extension<'a>> Linter<'a, '_, X> {
    fn check_all(&mut self, terms: &[Term<'a, X>], role: Role) {
        for term in terms {
            self.check(term, role);
        }
    }

    fn check(&mut self, term: &Term<'a, X>, role: Role) -> Kind {
        let value = self.value(term);
        self.check_use(&value, role);
        value.part.kind
    }

    /// Warns of the suspect operator in a value if it is wrong, now that its use is known.
    fn check_use(&mut self, value: &Value<'a>, role: Role) {
        self.found.extend(value.suspect.and_then(|suspect| suspect.problem(role)));
    }

    fn value(&mut self, term: &Term<'a, X>) -> Value<'a> {
        let kind = match &term.shape {
            Shape::Number(number) => Kind::Literal(*number),
            Shape::Truth(_) | Shape::At { .. } => Kind::Truth,
            Shape::Read(reference) => {
                self.check_all(&reference.indices, Role::Unsigned);
                self.kinds.of(term.text)
            }
            Shape::Call { arguments, .. } => {
                self.check_all(arguments, Role::Number);
                self.kinds.of(term.text)
            }
            Shape::If(parts) => {
                self.check(&parts[0], Role::Condition);
                let branches =
                    [self.check(&parts[1], Role::Number), self.check(&parts[2], Role::Number)];
                if branches.into_iter().all(Kind::is_bit) { Kind::Bit } else { Kind::Number }
            }
            Shape::Quantified { op: BinaryOp::Add, body, .. } => {
                self.check(body, Role::Number);
                Kind::Number
            }
            Shape::Quantified { body, .. } => {
                self.check(body, Role::Condition);
                Kind::Truth
            }
            Shape::Unary(op, operand) => return self.unary(term.text, *op, operand),
            Shape::Chain(first, links) => return self.chain(term.text, first, links),
            Shape::Extension(extension) => {
                self.check_all(extension.operands(), Role::Condition);
                Kind::Truth
            }
        };
        Value::plain(term.text, kind)
    }

    fn unary(&mut self, text: &'a str, op: UnaryOp, operand: &Term<'a, X>) -> Value<'a> {
        let operand = self.value(operand);
        let kind = match (op, operand.part.kind) {
            (UnaryOp::Not, _) => Kind::Truth,
            (UnaryOp::Negate, Kind::Truth) if X::MINUS_NEGATES => Kind::Truth,
            (UnaryOp::Negate, Kind::Literal(number)) => Kind::Literal(op.apply(number)),
            (_, kind) => kind.constant().map_or(Kind::Number, |n| Kind::Constant(op.apply(n))),
        };
        if op == UnaryOp::Complement {
            return Value {
                suspect: SuspectOperator::of_complement(text, &operand),
                ..Value::plain(text, kind)
            };
        }
        self.check_use(&operand, if kind == Kind::Truth { Role::Condition } else { Role::Number });
        Value::plain(text, kind)
    }

    fn chain(
        &mut self,
        chain: &'a str,
        first: &Term<'a, X>,
        links: &[(BinaryOp, Term<'a, X>)],
    ) -> Value<'a> {
        // One warning about the comparisons of a chain is enough.
        let mut comparison = comparisons::negation_before(first, links);
        let mut left = self.value(first);
        for (op, right) in links {
            let operation = Operation { chain, left, op: *op, right: self.value(right) };
            if op.is_comparison() && comparison.is_none() {
                comparison = operation.chained().or_else(|| operation.decided_by_type());
            }
            left = self.apply(&operation);
        }
        self.found.extend(comparison);
        if left.part.text.len() < chain.len() {
            (left.part.text, left.bare) = (chain, None);
        }
        left
    }

    fn apply(&mut self, operation: &Operation<'a>) -> Value<'a> {
        let Operation { left, op, right, .. } = operation;
        self.found.extend(operation.grouped_unlike_c());
        let mut value = Value::plain(operation.text(), operation.kind());
        value.bare = Some(Link { left: left.part, op: *op, right: right.part });
        if op.is_bitwise() {
            self.found.extend(operation.takes_comparison().or_else(|| operation.masks_truth()));
            value.suspect = operation.suspect();
        } else if op.is_comparison() {
            self.found.extend(operation.compares_complement());
        } else {
            let role = if op.is_logical() { Role::Condition } else { Role::Number };
            self.check_use(left, role);
            self.check_use(right, role);
        }
        value
    }
}
