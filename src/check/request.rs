//! What a search is asked to do.

use std::fmt;

use crate::logic::Ctl;
use crate::store::StoreKind;

/// The question put to a state space.
#[derive(Clone, Copy, Debug)]
pub enum Query<'a> {
    /// Count everything, and note the states where the atom `alarm` holds.
    Explore { alarm: Option<usize> },
    /// Does the formula hold in the initial state?
    Formula(&'a Ctl),
    /// Is there no reachable cycle through a state where the atom `accepting` holds?
    NoAcceptingCycle { accepting: usize },
}

/// A way to decide a property.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// Random walks for an early counterexample, then the complete algorithm that suits.
    #[default]
    Auto,
    /// The paper's reverse graph. It alone, beside `Auto`, decides nested formulas.
    Rg,
    /// The paper's reverse parental graph.
    Rpg,
    /// The reverse graph, with predecessors recomputed instead of stored.
    NoGraph,
    /// Topological elimination, which stores no edges.
    Peel,
    /// Our implementation of One Way Catch Them Young.
    Owcty,
    /// Our implementation of maximal accepting predecessors.
    Map,
    /// Our implementation of multi-core nested depth-first search, CNDFS.
    Ndfs,
}

impl Algorithm {
    pub(crate) const ALL: [Self; 8] = [
        Self::Auto,
        Self::Rg,
        Self::Rpg,
        Self::NoGraph,
        Self::Peel,
        Self::Owcty,
        Self::Map,
        Self::Ndfs,
    ];

    /// The name by which the command line knows it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Rg => "rg",
            Self::Rpg => "rpg",
            Self::NoGraph => "no-graph",
            Self::Peel => "peel",
            Self::Owcty => "owcty",
            Self::Map => "map",
            Self::Ndfs => "ndfs",
        }
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// How to search.
#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    pub algorithm: Algorithm,
    pub store: StoreKind,
    /// Seeds the random walks and the order of nested depth-first search.
    pub seed: u64,
    /// Whether to look for the paths that show the verdict, a fault and an alarm.
    pub traces: bool,
}
