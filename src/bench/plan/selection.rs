//! Which tool and algorithm runs on which formula.

use super::Method;
use crate::bench::families::Family;
use crate::bench::record::{Mode, Verdict};
use crate::bench::subject::{Formula, LtsminFormula, Subject, Task};
use crate::engine::{Algorithm, StoreKind};

/// The methods of an experiment.
#[derive(Clone, Debug)]
pub enum MethodSelection {
    /// What the figures of the report need: RG and RPG on everything, NO_GRAPH where the paper
    /// has it, `peel` for the compact store, and the other stores on two valid formulas.
    Figures,
    /// On every formula, each of our algorithms with its default store.
    DefaultStores(Vec<Algorithm>),
    /// Likewise and then the peers, each only where it applies. Ours go first: they tell how large
    /// a table the peers need, and whether there are faults.
    Comparison { ours: Vec<Algorithm>, peers: Vec<Method> },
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
            return Self::DefaultStores(ours);
        }
        let with_each_store = |algorithm: Algorithm| {
            let stores = stores.iter().filter(move |&&store| algorithm.runs_on(store));
            stores.map(move |&store| Method::Own(algorithm, store))
        };
        Self::Fixed(ours.into_iter().flat_map(with_each_store).collect())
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
        let formula = subject.formula(property);
        let own = |&algorithm: &Algorithm| Method::by_default(algorithm, formula);
        match self {
            Self::Figures => for_figures(subject, property),
            Self::DefaultStores(ours) => ours.iter().map(own).collect(),
            Self::Comparison { ours, peers } => {
                let all = ours.iter().map(own).chain(peers.iter().copied());
                all.filter(|&method| applies(method, formula, mode)).collect()
            }
            Self::Fixed(methods) => methods.clone(),
        }
    }
}

fn applies(method: Method, formula: &Formula, mode: Mode) -> bool {
    let explores = formula.task == Task::Exploration;
    let for_ltsmin = formula.peer_input.for_ltsmin.as_ref().map(|(_, formula)| formula);
    let seeks_states = explores || matches!(for_ltsmin, Some(LtsminFormula::Invariant(_)));
    let is_weak = matches!(for_ltsmin, Some(LtsminFormula::Ltl { is_weak: true, .. }));
    match method {
        Method::Own(Algorithm::Auto, _) | Method::Symbolic => true,
        Method::Own(Algorithm::Rg | Algorithm::Rpg, _) => formula.task == Task::Formula,
        Method::DivineMetrics => explores,
        Method::LtsminBfs => seeks_states,
        // On several workers, LTSmin reduces only with BFS and CNDFS.
        Method::LtsminSymbolic => seeks_states && !mode.por,
        Method::LtsminDfsFifo => is_weak && !mode.por,
        Method::LtsminUfscc => !explores && !mode.por,
        _ => !explores,
    }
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
