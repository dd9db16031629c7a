//! The choices that a user can make about a search.

use crate::engine::{Algorithm, Constraints, StoreKind};

/// How to search.
#[derive(Clone, Copy, Debug, Default)]
pub struct Settings<'a> {
    pub algorithm: Algorithm,
    /// With none, the compact store is used wherever the algorithm runs on it.
    pub store: Option<StoreKind>,
    /// With none, every run counts.
    pub fairness: Option<&'a Constraints>,
    /// Seeds the random walks and the order of nested depth-first search.
    pub seed: u64,
    /// Whether to look for the paths that show the verdict, a fault and an alarm.
    pub traces: bool,
    /// Whether a path to a state must be a shortest one, which rules out random walks to it.
    pub shortest: bool,
}

impl Settings<'_> {
    /// The store that was asked for, or else the algorithm's own.
    pub fn store_or_default(self) -> StoreKind {
        self.store.unwrap_or(self.algorithm.default_store())
    }

    /// Whether random walks look for the states that settle a property.
    pub fn walks_to_states(self) -> bool {
        self.algorithm == Algorithm::Auto && !self.shortest
    }

    /// Whether the algorithm takes reachability questions, and runs on the store.
    pub fn suits_reachability(self) -> bool {
        !self.algorithm.needs_automaton()
            && self.store.is_none_or(|store| self.algorithm.runs_on(store))
    }
}
