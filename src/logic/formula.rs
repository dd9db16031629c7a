//! A formula with its names resolved, but still in the shape in which it was written.
//!
//! Whatever speaks to the user starts from this. What a search needs is [fused](super::fused).

use std::sync::Arc;

use nom::Offset;

use super::show;
use super::syntax::{Modality, Temporal, Until};
use crate::dve::Source;
use crate::dve::model::{BinaryOp, Expr, Span};
use crate::dve::syntax::tokens::{on_one_line, tokens};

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
    /// `forall` or `exists`, as `and` or `or`, with the instances of its body. There is at least one.
    Quantified(BinaryOp, Vec<Formula>),
    Iff(Box<[Formula; 2]>),
    LeadsTo(Box<[Formula; 2]>),
    Temporal(Temporal, Box<Formula>),
    Until(Until, Box<[Formula; 2]>),
}

/// Each name that a quantifier or a definition binds, and what it stands for.
pub type Bound = Arc<[(String, String)]>;

/// Where a part of a formula was written.
#[derive(Clone, Debug)]
pub struct Origin {
    pub source: Source,
    pub span: Span,
    pub bound: Bound,
}

impl Origin {
    pub fn text(&self) -> &str {
        &self.source.text()[self.span.clone()]
    }

    /// The text on one line, with no parentheses around it.
    pub fn words(&self) -> String {
        show::without_parentheses(&on_one_line(self.text())).to_owned()
    }

    /// The text on one line, with each bound name replaced by what it stands for.
    pub fn spelt_out(&self) -> String {
        let line = on_one_line(self.text());
        let (mut spelt, mut copied) = (String::new(), 0);
        for token in tokens(&line) {
            let (before, after) = (&line[..line.offset(token)], line.offset(token) + token.len());
            let is_member =
                (before.ends_with('.') && !before.ends_with("..")) || before.ends_with("->");
            if let Some((_, value)) = self.bound.iter().rfind(|(name, _)| name == token)
                && !is_member
            {
                spelt.extend([&before[copied..], value]);
                copied = after;
            }
        }
        spelt + &line[copied..]
    }

    /// The bound names and their values, as `i = 1, j = 2`.
    pub fn choice(&self) -> Option<String> {
        let pairs = self.bound.iter().map(|(name, value)| format!("{name} = {value}"));
        pairs.reduce(|all, next| format!("{all}, {next}"))
    }
}

impl Formula {
    /// What a name for it becomes. A run of mere aliases must not nest: no limit counts it.
    pub fn into_named(self) -> Form {
        if let Form::Named(_) = self.form { self.form } else { Form::Named(Arc::new(self)) }
    }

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
            Form::Connective(_, operands) | Form::Quantified(_, operands) => operands,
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

    /// The operands of an `and`, or the instances of a `forall`.
    pub fn conjuncts(&self) -> Option<&[Self]> {
        match &self.meant().form {
            Form::Connective(BinaryOp::And, all) | Form::Quantified(BinaryOp::And, all) => {
                Some(all)
            }
            _ => None,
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
