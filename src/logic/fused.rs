//! A formula with as few atoms as it can have. They have no numbers yet.
//!
//! Whatever needs no search is fused into one expression, so that native code evaluates it in one
//! piece. An outermost `not` stays outside, so that `p` and `not p` share an atom.

use std::sync::Arc;

use super::formula::{Form, Formula, Origin};
use super::syntax::{ALWAYS, INEVITABLY, Modality, Temporal, Until};
use crate::dve::model::{BinaryOp, Expr, UnaryOp};

#[derive(Clone, Debug)]
pub enum Fused {
    Constant(bool),
    /// An expression whose value is 0 or 1.
    Plain(Expr, Origin),
    /// An atom that a library user has numbered.
    Label(usize),
    Deadlock,
    Not(Box<Fused>),
    And(Vec<Fused>),
    Or(Vec<Fused>),
    Iff(Box<[Fused; 2]>),
    Temporal(Temporal, Box<Fused>),
    Until(Until, Box<[Fused; 2]>),
}

impl Fused {
    pub fn new(Formula { form, origin }: Formula) -> Self {
        match form {
            Form::Constant(value) => Self::Constant(value),
            Form::Test(expr) => Self::Plain(expr, origin),
            Form::Label(number) => Self::Label(number),
            Form::Deadlock => Self::Deadlock,
            Form::Named(definition) => Self::new(Arc::unwrap_or_clone(definition)).called(origin),
            Form::Not(operand) => Self::new(*operand).negated(),
            Form::Connective(op, operands) => Self::connect(op, operands),
            Form::Quantified(op, instances) => Self::connect(op, instances).joined(op, origin),
            Form::Iff(sides) => Self::equivalence(Self::both(*sides), origin),
            Form::LeadsTo(sides) => {
                let [trigger, goal] = Self::both(*sides);
                trigger.leads_to(goal)
            }
            Form::Temporal(operator, operand) => {
                Self::Temporal(operator, Box::new(Self::new(*operand)))
            }
            Form::Until(operator, sides) => Self::Until(operator, Self::both(*sides).into()),
        }
    }

    fn both([left, right]: [Formula; 2]) -> [Self; 2] {
        [Self::new(left), Self::new(right)]
    }

    /// Lets traces and errors show a defined name, which is what the user wrote.
    fn called(self, name: Origin) -> Self {
        if !self.is_plain() {
            return self;
        }
        Self::Plain(self.into_expr().expect("it is plain"), name)
    }

    /// The instances of the quantifier at `origin`. Those of `forall (..) { A[] p }` become one
    /// invariant, so that one search decides them, and ends at the first violation.
    fn joined(self, op: BinaryOp, origin: Origin) -> Self {
        let (BinaryOp::And, Self::And(instances)) = (op, &self) else { return self.called(origin) };
        let invariants: Option<Vec<_>> = instances.iter().map(Self::as_invariant).collect();
        let Some(invariants) = invariants else { return self };
        let conditions = invariants.iter().filter_map(|&(_, it)| it.clone().into_expr());
        let all = conditions.reduce(|left, right| left.then(BinaryOp::And, right));
        Self::Temporal(
            invariants[0].0,
            Self::Plain(all.expect("there are instances"), origin).into(),
        )
    }

    /// The operator and `p`, if this is `A[] p` or `G p`, and `p` is a function of one valuation.
    pub fn as_invariant(&self) -> Option<(Temporal, &Self)> {
        let Self::Temporal(operator, operand) = self else { return None };
        (operator.is_every(Modality::Always) && operand.is_plain()).then_some((*operator, operand))
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Constant(value) => Self::Constant(!value),
            Self::Not(operand) => *operand,
            other => Self::Not(Box::new(other)),
        }
    }

    fn equivalence(sides: [Self; 2], origin: Origin) -> Self {
        if !sides.iter().all(Self::is_plain) {
            return Self::Iff(sides.into());
        }
        let [left, right] = sides.map(|side| side.into_expr().expect("both are plain"));
        Self::Plain(left.then(BinaryOp::Equal, right), origin)
    }

    fn leads_to(self, goal: Self) -> Self {
        let response = self.implies(Self::Temporal(INEVITABLY, Box::new(goal)));
        Self::Temporal(ALWAYS, Box::new(response))
    }

    fn implies(self, conclusion: Self) -> Self {
        Self::Or(vec![self.negated(), conclusion])
    }

    /// Joins operands by `and`, `or` or `imply`. They were written in one source.
    fn connect(op: BinaryOp, operands: Vec<Formula>) -> Self {
        let mut parts: Vec<(Self, Origin)> = Vec::new();
        for operand in operands {
            let (origin, operand) = (operand.origin.clone(), Self::new(operand));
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
    fn is_plain(&self) -> bool {
        match self {
            Self::Not(operand) => operand.is_plain(),
            other => matches!(other, Self::Constant(_) | Self::Plain(..)),
        }
    }

    /// The formula as an expression that is 0 or 1, if it is a function of one valuation.
    pub fn into_expr(self) -> Option<Expr> {
        match self {
            Self::Constant(value) => Some(Expr::Number(i32::from(value))),
            Self::Plain(expr, _) => Some(expr),
            Self::Not(operand) => Some(Expr::Unary(UnaryOp::Not, Box::new(operand.into_expr()?))),
            _ => None,
        }
    }

    /// The formulas directly inside this one.
    pub fn operands(&self) -> &[Self] {
        match self {
            Self::Constant(_) | Self::Plain(..) | Self::Label(_) | Self::Deadlock => &[],
            Self::Not(operand) | Self::Temporal(_, operand) => std::slice::from_ref(operand),
            Self::And(operands) | Self::Or(operands) => operands,
            Self::Iff(sides) | Self::Until(_, sides) => &sides[..],
        }
    }
}
