//! The choice of a store.

use std::fmt;

/// How the workers share the set of visited states. No verdict or count depends on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StoreKind {
    /// The paper's: a table for each worker, and a localization table that names a state's owner.
    Localized,
    /// The hash of a state fixes its owner, and states travel to it in batches.
    Partitioned,
    /// One concurrent table.
    #[default]
    Shared,
    /// One concurrent table that keeps only the bits of a state which its place does not imply.
    /// Unlike the other three, it gives states no numbers.
    Compact,
}

impl StoreKind {
    pub(crate) const ALL: [Self; 4] =
        [Self::Localized, Self::Partitioned, Self::Shared, Self::Compact];

    /// The name by which the command line knows it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Localized => "localized",
            Self::Partitioned => "partitioned",
            Self::Shared => "shared",
            Self::Compact => "compact",
        }
    }
}

impl fmt::Display for StoreKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
