//! The programs that are measured, and their algorithms.

use crate::bench::record::{Engine, Tool};
use crate::bench::subject::Formula;
use crate::engine::{Algorithm, StoreKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Program {
    Dvecheck,
    Divine,
    /// `dve2lts-mc`.
    Ltsmin,
    /// `dve2lts-sym`.
    LtsminSymbolic,
}

/// A program and its way to decide a formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Own(Algorithm, StoreKind),
    /// Ours, which has no store.
    Symbolic,
    DivineOwcty,
    DivineMap,
    /// Sequential, and not in the paper's comparison.
    DivineNestedDfs,
    /// Only explores.
    DivineMetrics,
    LtsminCndfs,
    /// Explores, or checks an invariant.
    LtsminBfs,
    /// For a formula whose automaton is weak.
    LtsminDfsFifo,
    /// Finds the strongly connected components, with a union-find that the workers share.
    LtsminUfscc,
    /// Explores, or checks an invariant, by saturation.
    LtsminSymbolic,
}

impl Method {
    /// In the order in which they run.
    pub const PEERS: [Self; 9] = [
        Self::DivineOwcty,
        Self::DivineMap,
        Self::DivineNestedDfs,
        Self::DivineMetrics,
        Self::LtsminCndfs,
        Self::LtsminBfs,
        Self::LtsminDfsFifo,
        Self::LtsminUfscc,
        Self::LtsminSymbolic,
    ];

    /// The algorithm on the store that `check` would give it for this formula.
    pub fn by_default(algorithm: Algorithm, formula: &Formula) -> Self {
        match algorithm {
            Algorithm::Symbolic => Self::Symbolic,
            _ if formula.is_nested => Self::Own(algorithm, StoreKind::Shared),
            _ => Self::Own(algorithm, algorithm.default_store()),
        }
    }

    fn program_and_algorithm(self) -> (Program, &'static str) {
        match self {
            Self::Own(algorithm, _) => (Program::Dvecheck, algorithm.name()),
            Self::Symbolic => (Program::Dvecheck, Algorithm::Symbolic.name()),
            Self::DivineOwcty => (Program::Divine, "owcty"),
            Self::DivineMap => (Program::Divine, "map"),
            Self::DivineNestedDfs => (Program::Divine, "nested-dfs"),
            Self::DivineMetrics => (Program::Divine, "metrics"),
            Self::LtsminCndfs => (Program::Ltsmin, "cndfs"),
            Self::LtsminBfs => (Program::Ltsmin, "bfs"),
            Self::LtsminDfsFifo => (Program::Ltsmin, "dfsfifo"),
            Self::LtsminUfscc => (Program::Ltsmin, "ufscc"),
            Self::LtsminSymbolic => (Program::LtsminSymbolic, "symbolic"),
        }
    }

    pub fn program(self) -> Program {
        self.program_and_algorithm().0
    }

    /// The algorithm as its own tool spells it.
    pub fn algorithm(self) -> &'static str {
        self.program_and_algorithm().1
    }

    pub fn tool(self) -> Tool {
        match self.program() {
            Program::Dvecheck => Tool::Dvecheck,
            Program::Divine => Tool::Divine,
            Program::Ltsmin | Program::LtsminSymbolic => Tool::Ltsmin,
        }
    }

    /// The one that it begins with.
    pub fn engine(self) -> Engine {
        match self {
            Self::Symbolic | Self::LtsminSymbolic => Engine::Symbolic,
            _ => Engine::Explicit,
        }
    }

    /// Whether the states that it counts are those of the model's product with an automaton.
    pub fn counts_a_product(self) -> bool {
        match self {
            Self::Own(algorithm, _) => algorithm.needs_automaton(),
            Self::Symbolic | Self::DivineMetrics | Self::LtsminBfs | Self::LtsminSymbolic => false,
            _ => true,
        }
    }

    pub fn store(self) -> Option<StoreKind> {
        if let Self::Own(_, store) = self { Some(store) } else { None }
    }
}
