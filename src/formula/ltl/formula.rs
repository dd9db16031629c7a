//! The formulas of LTL, over state predicates.

use crate::formula::Ctl;

/// A formula about a run. The limit on nesting bounds its depth, so it is safe to recurse on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Ltl {
    /// A [state predicate](crate::formula::is_predicate), asked of the run's first state.
    Now(Ctl),
    Not(Box<Ltl>),
    And(Vec<Ltl>),
    Or(Vec<Ltl>),
    Iff(Box<Ltl>, Box<Ltl>),
    Next(Box<Ltl>),
    Eventually(Box<Ltl>),
    Always(Box<Ltl>),
    /// `p U q`: `q` comes, and `p` holds before it.
    Until(Box<Ltl>, Box<Ltl>),
    /// `p W q`: `p U q`, or `p` for ever.
    WeakUntil(Box<Ltl>, Box<Ltl>),
    /// `p R q`: `q` holds up to and including the first `p`, or for ever.
    Release(Box<Ltl>, Box<Ltl>),
}

impl Ltl {
    /// `a`, if this is `a -> b` and `a` is about more than one state. Of `a -> (b -> c)` it is
    /// `a && b`.
    pub fn assumption(&self) -> Option<Self> {
        let Self::Or(cases) = self else { return None };
        let (conclusion, before) = cases.split_last()?;
        let denied = before.iter().filter_map(|case| match case {
            Self::Not(assumption) => Some((**assumption).clone()),
            _ => None,
        });
        let all: Vec<Self> = denied.chain(conclusion.assumption()).collect();
        (!all.is_empty()).then_some(Self::And(all))
    }

    /// The formulas directly inside this one.
    pub fn operands(&self) -> Vec<&Self> {
        match self {
            Self::Now(_) => Vec::new(),
            Self::And(operands) | Self::Or(operands) => operands.iter().collect(),
            Self::Not(operand)
            | Self::Next(operand)
            | Self::Eventually(operand)
            | Self::Always(operand) => vec![operand],
            Self::Iff(left, right)
            | Self::Until(left, right)
            | Self::WeakUntil(left, right)
            | Self::Release(left, right) => vec![left, right],
        }
    }
}
