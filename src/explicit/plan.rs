//! Matches a query with the algorithm asked for, or says why they do not go together.

use super::Settings;
use crate::engine::{Algorithm, Fairness, StoreKind};
use crate::explicit::search::CALL_FLAGS;
use crate::explicit::store::LabelBits;
use crate::formula::{Ctl, Liveness, Query, Question, Reachability, recognise};
use crate::space::StateSpace;

/// Why an algorithm cannot answer a query.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Refusal {
    #[error("`{0}` decides formulas, not property processes; use auto, owcty, map or ndfs")]
    PropertyProcess(Algorithm),
    #[error(
        "`{0}` decides only property processes, LTL, `==>` and `A[]<>`; \
         for this property use auto, rg, rpg, peel or no-graph"
    )]
    NotLeadsTo(Algorithm),
    #[error("`{0}` cannot decide this formula of LTL; use auto, owcty, map or ndfs")]
    NeedsCycles(Algorithm),
    #[error("`{0}` cannot decide a formula outside the paper's fragment; use auto or rg")]
    Nested(Algorithm),
    #[error("`no-graph` cannot undo the steps of this model: {0}; use auto, peel, rpg or rg")]
    NotInvertible(String),
    #[error(
        "`{0}` needs states with numbers, which the compact store does not give; use the store \
         shared, localized or partitioned, or the algorithm auto, peel, no-graph or owcty"
    )]
    NeedsNumbers(Algorithm),
    #[error(
        "a formula outside the paper's fragment needs the reverse graph, which the compact store \
         does not keep; use the store shared, localized or partitioned"
    )]
    NestedNeedsNumbers,
    #[error("`{0}` cannot honour {1} fairness; use auto or owcty")]
    Unfair(Algorithm, Fairness),
    #[error("{what} is not supported with MPI; {instead}")]
    NotOnRanks { what: String, instead: &'static str },
}

/// What is to be searched for. With `negated`, the property is the opposite of the question.
pub enum Plan<'a> {
    Explore {
        alarm: Option<usize>,
    },
    Reachability {
        question: Reachability,
        negated: bool,
    },
    Liveness {
        question: Liveness,
        negated: bool,
    },
    /// No accepting cycle in the state space itself.
    Buchi {
        accepting: usize,
    },
    FullCtl(&'a Ctl),
}

impl<'a> Plan<'a> {
    /// The store that was asked for, or else the one that suits.
    pub fn store(
        &self,
        algorithm: Algorithm,
        asked: Option<StoreKind>,
    ) -> Result<StoreKind, Refusal> {
        let runs = if matches!(self, Self::FullCtl(_)) { Algorithm::Rg } else { algorithm };
        match asked.unwrap_or(runs.default_store()) {
            store if runs.runs_on(store) => Ok(store),
            _ if runs == algorithm => Err(Refusal::NeedsNumbers(algorithm)),
            _ => Err(Refusal::NestedNeedsNumbers),
        }
    }

    /// The bits of label that a state needs at first.
    pub fn labels(&self) -> LabelBits {
        match self {
            Self::Explore { .. } | Self::Reachability { .. } | Self::FullCtl(_) => {
                LabelBits::default()
            }
            Self::Liveness { question, .. } => {
                LabelBits { counter: 3, flags: if question.spreads() { CALL_FLAGS } else { 0 } }
            }
            // OWCTY counts only once the store has settled, when labels can no longer widen.
            Self::Buchi { .. } => LabelBits { counter: 8, flags: 0 },
        }
    }

    pub fn new(
        space: &dyn StateSpace,
        query: Query<'a>,
        settings: Settings,
    ) -> Result<Self, Refusal> {
        let algorithm = settings.algorithm;
        match (Self::for_all_runs(space, query, algorithm)?, settings.fairness) {
            (Self::Buchi { .. }, Some(fairness)) if !algorithm.honours_fairness() => {
                Err(Refusal::Unfair(algorithm, fairness))
            }
            (plan, _) => Ok(plan),
        }
    }

    fn for_all_runs(
        space: &dyn StateSpace,
        query: Query<'a>,
        algorithm: Algorithm,
    ) -> Result<Self, Refusal> {
        use Algorithm::{Auto, NoGraph, Rg};
        let needs_automaton = algorithm.needs_automaton();
        let formula = match query {
            Query::Explore { alarm } => return Ok(Self::Explore { alarm }),
            Query::NoAcceptingCycle { accepting } if needs_automaton || algorithm == Auto => {
                return Ok(Self::Buchi { accepting });
            }
            Query::NoAcceptingCycle { .. } => return Err(Refusal::PropertyProcess(algorithm)),
            Query::Formula(formula) => formula,
            Query::Linear(_) => unreachable!("LTL comes down to the other queries"),
        };
        match recognise(formula) {
            None if matches!(algorithm, Auto | Rg) => Ok(Self::FullCtl(formula)),
            None => Err(Refusal::Nested(algorithm)),
            Some(_) if needs_automaton => Err(Refusal::NotLeadsTo(algorithm)),
            Some((Question::Reachability(question), negated)) => {
                Ok(Self::Reachability { question, negated })
            }
            Some((Question::Liveness(question), negated)) => {
                if algorithm == NoGraph {
                    space.prepare_predecessors().map_err(Refusal::NotInvertible)?;
                }
                Ok(Self::Liveness { question, negated })
            }
        }
    }
}
