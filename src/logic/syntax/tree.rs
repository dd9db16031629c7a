//! A formula as it was written. Every `&str` is a slice of the source.

use crate::dve::model::BinaryOp;
use crate::dve::resolve::lints::Extension;
use crate::dve::syntax::terms::{self, Shape};
use crate::formula::Quantifier;

pub type Term<'a> = terms::Term<'a, Logic<'a>>;

/// What a formula has beyond arithmetic and comparisons.
pub enum Logic<'a> {
    /// Two or more operands of one of `and`, `or` and `imply`.
    Connective(BinaryOp, Vec<Term<'a>>),
    Iff(Box<[Term<'a>; 2]>),
    LeadsTo(Box<[Term<'a>; 2]>),
    Until {
        operator: Until,
        sides: Box<[Term<'a>; 2]>,
        /// The connective that ends a side, where no parentheses show that it does.
        cut: Option<&'a str>,
    },
    Temporal {
        operator: Temporal,
        operand: Box<Term<'a>>,
        /// The connective that ends the operand, where no parentheses show that it does.
        cut: Option<&'a str>,
    },
}

impl<'a> Extension<'a> for Logic<'a> {
    const MINUS_NEGATES: bool = true;

    fn operands(&self) -> &[Term<'a>] {
        match self {
            Self::Connective(_, operands) => operands,
            Self::Iff(sides) | Self::LeadsTo(sides) | Self::Until { sides, .. } => &sides[..],
            Self::Temporal { operand, .. } => std::slice::from_ref(operand),
        }
    }
}

/// A temporal prefix. One with no quantifier is *bare*, and belongs to LTL.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Temporal(pub Option<Quantifier>, pub Modality);

/// `A[]`.
pub const ALWAYS: Temporal = Temporal(Some(Quantifier::All), Modality::Always);
/// `A<>`.
pub const INEVITABLY: Temporal = Temporal(Some(Quantifier::All), Modality::Eventually);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Modality {
    Next,
    Eventually,
    Always,
}

/// A temporal operator between two formulas. All but the first are bare.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Until {
    Quantified(Quantifier),
    Strong,
    Weak,
    Release,
}

impl Temporal {
    /// Whether it asks `modality` of every run, in either logic.
    pub fn is_every(self, modality: Modality) -> bool {
        self.1 == modality && self.0 != Some(Quantifier::Exists)
    }
}

impl Until {
    pub fn is_bare(self) -> bool {
        !matches!(self, Self::Quantified(_))
    }
}

pub(super) fn extension<'a>(text: &'a str, logic: Logic<'a>) -> Term<'a> {
    Term { text, shape: Shape::Extension(logic) }
}

pub(super) fn is_temporal(term: &Term) -> bool {
    contains(term, |logic| {
        matches!(logic, Logic::LeadsTo(_) | Logic::Until { .. } | Logic::Temporal { .. })
    })
}

/// Whether it has a bare operator.
pub(super) fn is_linear(term: &Term) -> bool {
    contains(term, |logic| match logic {
        Logic::Until { operator, .. } => operator.is_bare(),
        Logic::Temporal { operator, .. } => operator.0.is_none(),
        _ => false,
    })
}

fn contains(term: &Term, is_wanted: fn(&Logic) -> bool) -> bool {
    match &term.shape {
        Shape::Unary(_, operand) | Shape::Quantified { body: operand, .. } => {
            contains(operand, is_wanted)
        }
        Shape::Extension(logic) => {
            is_wanted(logic) || logic.operands().iter().any(|operand| contains(operand, is_wanted))
        }
        _ => false,
    }
}
