//! The choice of an algorithm.

use std::fmt;

use crate::engine::StoreKind;

/// A way to decide a property.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// Random walks for an early counterexample, then the complete algorithm that suits. If that
    /// takes long on a DVE model, decision diagrams are tried beside it.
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
    /// Decision diagrams alone. It stores no single state, so it takes no store and no reduction.
    Symbolic,
}

impl Algorithm {
    pub(crate) const ALL: [Self; 9] = [
        Self::Auto,
        Self::Rg,
        Self::Rpg,
        Self::NoGraph,
        Self::Peel,
        Self::Owcty,
        Self::Map,
        Self::Ndfs,
        Self::Symbolic,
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
            Self::Symbolic => "symbolic",
        }
    }

    /// Whether it can work with `store`. Some algorithms refer to states by their numbers, which
    /// the compact store does not give.
    pub(crate) fn runs_on(self, store: StoreKind) -> bool {
        match self {
            Self::Auto | Self::Rpg | Self::NoGraph | Self::Peel | Self::Owcty => true,
            Self::Rg | Self::Map | Self::Ndfs => store != StoreKind::Compact,
            Self::Symbolic => false,
        }
    }

    /// Whether it only looks for accepting cycles.
    pub(crate) fn needs_automaton(self) -> bool {
        matches!(self, Self::Owcty | Self::Map | Self::Ndfs)
    }

    /// Whether it can leave out unfair runs. The others stop at the first cycle, fair or not.
    pub(crate) fn honours_fairness(self) -> bool {
        !matches!(self, Self::Map | Self::Ndfs)
    }

    /// The store that it works with unless another is asked for.
    pub(crate) fn default_store(self) -> StoreKind {
        if self.runs_on(StoreKind::Compact) { StoreKind::Compact } else { StoreKind::Shared }
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
