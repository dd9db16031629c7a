//! Settings that do not go with a question.

use super::{Algorithm, Origin};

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
         shared, localized or partitioned, or the algorithm auto, rpg, peel, no-graph or owcty"
    )]
    NeedsNumbers(Algorithm),
    #[error(
        "a formula outside the paper's fragment needs the reverse graph, which the compact store \
         does not keep; use the store shared, localized or partitioned"
    )]
    NestedNeedsNumbers,
    #[error("`{0}` cannot honour {1}; use auto or owcty")]
    Unfair(Algorithm, Origin),
    #[error("`symbolic` does not go with {0}; use auto, which then stores each state")]
    NotSymbolic(&'static str),
    #[error("{what} is not supported with MPI; {instead}")]
    NotOnRanks { what: String, instead: &'static str },
}
