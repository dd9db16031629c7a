//! Which tool and algorithm runs on which formula.

use crate::bench::families::Family;
use crate::bench::record::{Mode, Tool, Verdict};
use crate::bench::subject::{Formula, LtsminFormula, Subject, Task};
use crate::engine::{Algorithm, StoreKind};

/// A program and its way to decide a formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Own(Algorithm, StoreKind),
    DivineOwcty,
    DivineMap,
    /// Sequential, and not in the paper's comparison.
    DivineNestedDfs,
    /// Only explores.
    DivineMetrics,
    LtsminCndfs,
    /// Finds the strongly connected components, with a union-find that the workers share.
    LtsminUfscc,
    /// For a formula whose automaton is weak.
    LtsminDfsFifo,
    /// Explores, or checks an invariant.
    LtsminBfs,
}

impl Method {
    /// The algorithm on the store that `check` would give it for this formula.
    fn by_default(algorithm: Algorithm, formula: &Formula) -> Self {
        let store = if formula.is_nested { StoreKind::Shared } else { algorithm.default_store() };
        Self::Own(algorithm, store)
    }

    pub fn tool(self) -> Tool {
        match self {
            Self::Own(..) => Tool::Dvecheck,
            Self::DivineOwcty | Self::DivineMap | Self::DivineNestedDfs | Self::DivineMetrics => {
                Tool::Divine
            }
            Self::LtsminCndfs | Self::LtsminUfscc | Self::LtsminDfsFifo | Self::LtsminBfs => {
                Tool::Ltsmin
            }
        }
    }

    /// The algorithm as its own tool spells it.
    pub fn algorithm(self) -> &'static str {
        match self {
            Self::Own(algorithm, _) => algorithm.name(),
            Self::DivineOwcty => "owcty",
            Self::DivineMap => "map",
            Self::DivineNestedDfs => "nested-dfs",
            Self::DivineMetrics => "metrics",
            Self::LtsminCndfs => "cndfs",
            Self::LtsminUfscc => "ufscc",
            Self::LtsminDfsFifo => "dfsfifo",
            Self::LtsminBfs => "bfs",
        }
    }

    /// Whether the states that it counts are those of the model's product with an automaton.
    pub fn counts_a_product(self) -> bool {
        use Algorithm::{Auto, NoGraph, Peel, Rg, Rpg};
        !matches!(
            self,
            Self::Own(Auto | Rg | Rpg | NoGraph | Peel, _) | Self::DivineMetrics | Self::LtsminBfs
        )
    }

    pub fn store(self) -> Option<StoreKind> {
        if let Self::Own(_, store) = self { Some(store) } else { None }
    }
}

/// The methods of an experiment.
#[derive(Clone, Debug)]
pub enum MethodSelection {
    /// What the figures of the report need: RG and RPG on everything, NO_GRAPH where the paper
    /// has it, `peel` for the compact store, and the other stores on two valid formulas.
    Figures,
    /// On every formula, each of our algorithms with its default store, and then the peers.
    DefaultStores { ours: Vec<Algorithm>, with_peers: bool },
    /// The same methods on every formula.
    Fixed(Vec<Method>),
}

impl MethodSelection {
    /// Every algorithm with every store that it runs on. An empty list stands for the usual choice.
    pub fn sweep(algorithms: &[Algorithm], stores: &[StoreKind]) -> Self {
        use Algorithm::{Peel, Rg, Rpg};
        if algorithms.is_empty() && stores.is_empty() {
            return Self::Figures;
        }
        // `peel` runs on every store, so it compares the compact one with any others in the list.
        let usual: &[_] =
            if stores.contains(&StoreKind::Compact) { &[Rg, Rpg, Peel] } else { &[Rg, Rpg] };
        let (ours, stores) = (distinct_or(algorithms, usual), distinct_or(stores, &[]));
        if stores.is_empty() {
            return Self::DefaultStores { ours, with_peers: false };
        }
        let with_each_store = |algorithm: Algorithm| {
            let stores = stores.iter().filter(move |&&store| algorithm.runs_on(store));
            stores.map(move |&store| Method::Own(algorithm, store))
        };
        Self::Fixed(ours.into_iter().flat_map(with_each_store).collect())
    }

    /// Ours go first: they tell how large a table the peers need, and whether there are faults.
    pub fn compare(with_stand_ins: bool) -> Self {
        let mut ours = vec![Algorithm::Rg, Algorithm::Rpg, Algorithm::Auto];
        if with_stand_ins {
            ours.extend([Algorithm::Owcty, Algorithm::Map]);
        }
        Self::DefaultStores { ours, with_peers: true }
    }

    /// Whether a formula is measured before the others, so that a sweep cut short has it.
    pub(super) fn goes_first(&self, subject: &Subject, property: usize) -> bool {
        matches!(self, Self::Figures) && is_plotted_in_paper(subject, property)
    }

    /// More workers than CPUs tell little. So the figures have them only for the paper's plots and
    /// for one formula of each protocol, and never for a comparison of stores.
    pub(super) fn skips_oversubscribed(
        &self,
        subject: &Subject,
        property: usize,
        method: Method,
    ) -> bool {
        let is_minor = subject.is_extra(property)
            || (subject.known_verdict(property) == Some(Verdict::Violated)
                && !is_plotted_in_paper(subject, property));
        let compares_stores = matches!(
            method,
            Method::Own(Algorithm::Peel, _)
                | Method::Own(_, StoreKind::Localized | StoreKind::Partitioned)
        );
        matches!(self, Self::Figures) && (is_minor || compares_stores)
    }

    pub(super) fn methods(&self, subject: &Subject, property: usize, mode: Mode) -> Vec<Method> {
        match self {
            Self::Figures => for_figures(subject, property),
            Self::DefaultStores { ours, with_peers } => {
                let formula = subject.formula(property);
                let ours = ours
                    .iter()
                    .filter(|&&algorithm| !with_peers || applies(algorithm, formula.task));
                let ours = ours.map(|&algorithm| Method::by_default(algorithm, formula));
                ours.chain(with_peers.then(|| peers(formula, mode)).into_iter().flatten()).collect()
            }
            Self::Fixed(methods) => methods.clone(),
        }
    }
}

/// The paper's algorithms take only formulas, and an exploration is the same for all.
fn applies(algorithm: Algorithm, task: Task) -> bool {
    match task {
        Task::Formula => true,
        Task::PropertyProcess => !matches!(algorithm, Algorithm::Rg | Algorithm::Rpg),
        Task::Exploration => algorithm == Algorithm::Auto,
    }
}

/// Every algorithm of the peers that applies to a formula.
fn peers(formula: &Formula, mode: Mode) -> Vec<Method> {
    if formula.task == Task::Exploration {
        return vec![Method::DivineMetrics, Method::LtsminBfs];
    }
    let mut peers =
        vec![Method::DivineOwcty, Method::DivineMap, Method::DivineNestedDfs, Method::LtsminCndfs];
    match formula.peer_input.for_ltsmin {
        Some((_, LtsminFormula::Invariant(_))) => peers.push(Method::LtsminBfs),
        // LTSmin refuses to reduce with it.
        Some((_, LtsminFormula::Ltl { is_weak: true, .. })) if !mode.por => {
            peers.push(Method::LtsminDfsFifo);
        }
        _ => {}
    }
    // On several workers, LTSmin reduces a search for cycles only with CNDFS.
    peers.extend((!mode.por).then_some(Method::LtsminUfscc));
    peers
}

/// The paper plots RPG's speedup on these, and the phases of RG, RPG and NO_GRAPH.
fn is_plotted_in_paper(subject: &Subject, property: usize) -> bool {
    matches!(subject.family(), Some(Family::TokenRing | Family::Solitaire))
        && !subject.is_extra(property)
}

fn for_figures(subject: &Subject, property: usize) -> Vec<Method> {
    use Algorithm::{Auto, NoGraph, Peel, Rg, Rpg};
    let (formula, verdict) = (subject.formula(property), subject.known_verdict(property));
    let own = |algorithm| Method::by_default(algorithm, formula);
    let mut methods = vec![own(Rg), own(Rpg)];
    if subject.is_extra(property) {
        return methods;
    }
    // Every family has one valid main formula, which shows the store and keeps the sweep short.
    if verdict != Some(Verdict::Violated) && !formula.is_nested {
        methods.push(own(Peel));
    }
    // All three refuse a formula whose automaton is not weak.
    if formula.needs_automaton {
        methods.push(own(Auto));
    }
    match (subject.family(), verdict) {
        (Some(Family::TokenRing | Family::Solitaire), _) => methods.push(own(NoGraph)),
        (Some(Family::Anderson | Family::Lamport), Some(Verdict::Holds)) => methods.extend([
            Method::Own(Rg, StoreKind::Localized),
            Method::Own(Rg, StoreKind::Partitioned),
            // RG cannot use the compact store, so this is what that store is held against.
            Method::Own(Peel, StoreKind::Shared),
        ]),
        _ => {}
    }
    methods
}

/// The items without repetitions, or `usual` if there are none.
pub fn distinct_or<T: Copy + PartialEq>(items: &[T], usual: &[T]) -> Vec<T> {
    let items = if items.is_empty() { usual } else { items };
    let firsts = items.iter().enumerate().filter(|&(at, item)| !items[..at].contains(item));
    firsts.map(|(_, &item)| item).collect()
}
