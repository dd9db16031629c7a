//! Matches a query with the algorithm asked for, or says why they do not go together.

use std::borrow::Cow;

use super::algorithms::reachability::Targets;
use super::search::MARK_FLAGS;
use super::store::LabelBits;
use crate::engine::{Algorithm, OnViolation, Reach, Refusal, Settings, StoreKind};
use crate::formula::{Ctl, FragmentQuestion, Liveness, Query, Reachability, Target, recognise};
use crate::space::StateSpace;

/// What is to be searched for.
pub enum Plan<'a> {
    Explore {
        alarm: Option<usize>,
    },
    Reachability(Targets<'a>),
    Liveness {
        question: Liveness,
        /// Whether the property is the opposite of the question.
        negated: bool,
    },
    /// No accepting cycle in the state space itself.
    Buchi {
        accepting: usize,
    },
    FullCtl(&'a Ctl),
}

impl<'a> Plan<'a> {
    pub fn reach(properties: &'a [Reach], on_violation: OnViolation<'a>) -> Self {
        let (through, properties) = (Ctl::Constant(true), Cow::Borrowed(properties));
        Self::Reachability(Targets { through, properties, on_violation })
    }

    pub fn new(
        space: &dyn StateSpace,
        query: Query<'a>,
        settings: Settings,
    ) -> Result<Self, Refusal> {
        let algorithm = settings.algorithm;
        match query {
            Query::Explore { alarm } => Ok(Self::Explore { alarm }),
            Query::Formula(formula) => Self::for_ctl(space, formula, algorithm),
            Query::NoAcceptingCycle { accepting } => match settings.fairness {
                _ if algorithm != Algorithm::Auto && !algorithm.needs_automaton() => {
                    Err(Refusal::PropertyProcess(algorithm))
                }
                Some(fairness) if !algorithm.honours_fairness() => {
                    Err(Refusal::Unfair(algorithm, fairness.origin.clone()))
                }
                _ => Ok(Self::Buchi { accepting }),
            },
            Query::Linear(_) => unreachable!("LTL comes down to the other queries"),
        }
    }

    fn for_ctl(
        space: &dyn StateSpace,
        formula: &'a Ctl,
        algorithm: Algorithm,
    ) -> Result<Self, Refusal> {
        match recognise(formula) {
            None if matches!(algorithm, Algorithm::Auto | Algorithm::Rg) => {
                Ok(Self::FullCtl(formula))
            }
            None => Err(Refusal::Nested(algorithm)),
            Some(_) if algorithm.needs_automaton() => Err(Refusal::NotLeadsTo(algorithm)),
            Some((
                FragmentQuestion::Reachability(Reachability { through, target }),
                is_invariant,
            )) => {
                let properties = vec![Reach { target: Target::State(target), is_invariant }].into();
                let on_violation = OnViolation::Halt;
                Ok(Self::Reachability(Targets { through, properties, on_violation }))
            }
            Some((FragmentQuestion::Liveness(question), negated)) => {
                if algorithm == Algorithm::NoGraph {
                    space.prepare_predecessors().map_err(Refusal::NotInvertible)?;
                }
                Ok(Self::Liveness { question, negated })
            }
        }
    }

    /// The number of properties that it decides.
    pub fn count(&self) -> usize {
        if let Self::Reachability(targets) = self { targets.properties.len() } else { 1 }
    }

    /// The store that was asked for, or else the one that suits.
    pub fn store(&self, settings: Settings) -> Result<StoreKind, Refusal> {
        let algorithm = settings.algorithm;
        let runs = if matches!(self, Self::FullCtl(_)) { Algorithm::Rg } else { algorithm };
        match settings.store.unwrap_or(runs.default_store()) {
            store if runs.runs_on(store) => Ok(store),
            _ if runs == algorithm => Err(Refusal::NeedsNumbers(algorithm)),
            _ => Err(Refusal::NestedNeedsNumbers),
        }
    }

    /// The bits of label that a state needs at first.
    pub fn labels(&self, algorithm: Algorithm) -> LabelBits {
        match self {
            Self::Explore { .. } | Self::Reachability(_) | Self::FullCtl(_) => LabelBits::default(),
            Self::Liveness { question, .. } => {
                let marks = if question.spreads() { MARK_FLAGS } else { 0 };
                let flags = marks + u32::from(algorithm == Algorithm::Rpg);
                LabelBits { counter: 3, flags, father: 0 }
            }
            // OWCTY counts only once the store has settled, when labels can no longer widen.
            Self::Buchi { .. } => LabelBits { counter: 8, flags: 0, father: 0 },
        }
    }
}
