//! A formula with its names resolved, but still in the shape in which it was written.
//!
//! Whatever speaks to the user starts from this. What a search needs is [fused](super::fused).

use std::sync::Arc;

use super::show;
use super::syntax::{Modality, Temporal, Until};
use crate::dve::Source;
use crate::dve::model::{BinaryOp, Expr, Span};
use crate::dve::syntax::tokens::on_one_line;

#[derive(Clone, Debug)]
pub struct Formula {
    pub form: Form,
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub enum Form {
    Constant(bool),
    /// An expression whose value is 0 or 1.
    Test(Expr),
    /// An atom that a library user has numbered.
    Label(usize),
    Deadlock,
    /// A defined name, and what it stands for. That is never a name again.
    Named(Arc<Formula>),
    Not(Box<Formula>),
    /// Two or more operands of one of `and`, `or` and `imply`, grouped to the left.
    Connective(BinaryOp, Vec<Formula>),
    Iff(Box<[Formula; 2]>),
    LeadsTo(Box<[Formula; 2]>),
    Temporal(Temporal, Box<Formula>),
    Until(Until, Box<[Formula; 2]>),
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

    /// The text on one line, with no parentheses around it.
    pub fn words(&self) -> String {
        show::without_parentheses(&on_one_line(self.text())).to_owned()
    }
}

impl Formula {
    /// What a defined name stands for. Any other formula stands for itself.
    pub fn meant(&self) -> &Self {
        if let Form::Named(definition) = &self.form { definition } else { self }
    }

    /// The formulas directly inside this one.
    pub fn operands(&self) -> &[Self] {
        match &self.form {
            Form::Constant(_) | Form::Test(_) | Form::Label(_) | Form::Deadlock => &[],
            Form::Named(definition) => std::slice::from_ref(definition),
            Form::Not(operand) | Form::Temporal(_, operand) => std::slice::from_ref(operand),
            Form::Connective(_, operands) => operands,
            Form::Iff(sides) | Form::LeadsTo(sides) | Form::Until(_, sides) => &sides[..],
        }
    }

    /// Whether it speaks of one state only.
    pub fn is_predicate(&self) -> bool {
        !matches!(self.form, Form::LeadsTo(_) | Form::Temporal(..) | Form::Until(..))
            && self.operands().iter().all(Self::is_predicate)
    }

    /// The first temporal operator with no `A` or `E`, which makes the formula LTL.
    pub fn first_bare(&self) -> Option<&Self> {
        self.first_operator(true)
    }

    /// The first with an `A` or `E`. `==>` has neither, and belongs to both logics.
    pub fn first_quantified(&self) -> Option<&Self> {
        self.first_operator(false)
    }

    fn first_operator(&self, is_bare: bool) -> Option<&Self> {
        match self.form {
            Form::Temporal(Temporal(quantifier, _), _) if quantifier.is_none() == is_bare => {
                Some(self)
            }
            Form::Until(operator, _) if operator.is_bare() == is_bare => Some(self),
            _ => self.operands().iter().find_map(|operand| operand.first_operator(is_bare)),
        }
    }

    /// `p`, if this is `A[] p` or `G p`.
    pub fn as_invariant(&self) -> Option<&Self> {
        self.under(Modality::Always)
    }

    /// `p`, if this is `A<> p` or `F p`.
    pub fn as_inevitability(&self) -> Option<&Self> {
        self.under(Modality::Eventually)
    }

    fn under(&self, modality: Modality) -> Option<&Self> {
        let Form::Temporal(operator, operand) = &self.meant().form else { return None };
        operator.is_every(modality).then_some(operand)
    }

    /// `p` and `q`, if this is `p imply q`. In `a imply b imply c`, `p` is `a imply b`.
    pub fn as_implication(&self) -> Option<(Self, &Self)> {
        let Form::Connective(BinaryOp::Imply, operands) = &self.meant().form else { return None };
        let (conclusion, before) = operands.split_last()?;
        let premise = match before {
            [first, .., last] => {
                let mut origin = first.origin.clone();
                origin.span.end = last.origin.span.end;
                Self { form: Form::Connective(BinaryOp::Imply, before.to_vec()), origin }
            }
            _ => before.first()?.clone(),
        };
        Some((premise, conclusion))
    }

    /// `p`, if this is `p imply q` or `not p or q`.
    fn condition(&self) -> Option<Self> {
        match &self.meant().form {
            Form::Connective(BinaryOp::Or, cases) if let Form::Not(p) = &cases[0].meant().form => {
                Some((**p).clone())
            }
            _ => Some(self.as_implication()?.0),
        }
    }

    /// The state predicate `p` of `p ==> q`, `A[] (p imply q)` or `G (p -> q)`, also where that
    /// follows from an assumption.
    pub fn premise(&self) -> Option<Self> {
        let premise = match (&self.meant().form, self.as_invariant()) {
            (Form::LeadsTo(sides), _) => sides[0].clone(),
            (_, Some(invariant)) => invariant.condition().or_else(|| invariant.premise())?,
            (_, None) => self.as_implication()?.1.premise()?,
        };
        premise.is_predicate().then_some(premise)
    }
}
