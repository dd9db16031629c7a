//! The choices that a user can make about a search.

use crate::algorithms::Algorithm;
use crate::store::StoreKind;

/// How to search.
#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    pub algorithm: Algorithm,
    /// With none, the compact store is used wherever the algorithm runs on it.
    pub store: Option<StoreKind>,
    /// Seeds the random walks and the order of nested depth-first search.
    pub seed: u64,
    /// Whether to look for the paths that show the verdict, a fault and an alarm.
    pub traces: bool,
}
