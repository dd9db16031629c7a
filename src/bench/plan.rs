//! The runs that make up an experiment, and their division into shards.

use std::fmt;
use std::str::FromStr;

use super::families::Family;
use super::formula::Formula;
use super::record::{Tool, Verdict};
use super::subject::Subject;
use crate::algorithms::Algorithm;
use crate::store::StoreKind;

/// A program and its way to decide a formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contender {
    Own(Algorithm, StoreKind),
    DivineOwcty,
    DivineMap,
    LtsminCndfs,
}

impl Contender {
    /// The algorithm on the store that `check` would give it for this formula.
    fn by_default(algorithm: Algorithm, formula: &Formula) -> Self {
        let store = if formula.is_nested { StoreKind::Shared } else { algorithm.default_store() };
        Self::Own(algorithm, store)
    }

    pub fn tool(self) -> Tool {
        match self {
            Self::Own(..) => Tool::Dvecheck,
            Self::DivineOwcty | Self::DivineMap => Tool::Divine,
            Self::LtsminCndfs => Tool::Ltsmin,
        }
    }

    /// The algorithm as its own tool spells it.
    pub fn algorithm(self) -> &'static str {
        match self {
            Self::Own(algorithm, _) => algorithm.name(),
            Self::DivineOwcty => "owcty",
            Self::DivineMap => "map",
            Self::LtsminCndfs => "cndfs",
        }
    }

    /// Whether the states that it counts are those of the model's product with an automaton.
    pub fn counts_a_product(self) -> bool {
        use Algorithm::{Auto, NoGraph, Peel, Rg, Rpg};
        !matches!(self, Self::Own(Auto | Rg | Rpg | NoGraph | Peel, _))
    }

    pub fn store(self) -> Option<StoreKind> {
        if let Self::Own(_, store) = self { Some(store) } else { None }
    }
}

/// Who runs on which formula.
#[derive(Clone, Debug)]
pub enum Lineup {
    /// What the figures of the report need: RG and RPG on everything, NO_GRAPH where the paper
    /// has it, `peel` for the compact store, and the other stores on two valid formulas.
    Figures,
    /// On every formula, each of our algorithms with its default store, and then the peers.
    DefaultStores { ours: Vec<Algorithm>, peers: &'static [Contender] },
    /// The same contenders on every formula.
    Fixed(Vec<Contender>),
}

impl Lineup {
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
            return Self::DefaultStores { ours, peers: &[] };
        }
        let with_each_store = |algorithm: Algorithm| {
            let stores = stores.iter().filter(move |&&store| algorithm.runs_on(store));
            stores.map(move |&store| Contender::Own(algorithm, store))
        };
        Self::Fixed(ours.into_iter().flat_map(with_each_store).collect())
    }

    /// Ours go first: they tell how large a table the peers need, and whether there are faults.
    pub fn compare(has_divine: bool) -> Self {
        let mut ours = vec![Algorithm::Rg, Algorithm::Rpg, Algorithm::Auto];
        if !has_divine {
            ours.extend([Algorithm::Owcty, Algorithm::Map]);
        }
        let peers = &[Contender::DivineOwcty, Contender::DivineMap, Contender::LtsminCndfs];
        Self::DefaultStores { ours, peers }
    }

    fn contenders(&self, subject: &Subject, property: usize) -> Vec<Contender> {
        match self {
            Self::Figures => for_figures(subject, property),
            Self::DefaultStores { ours, peers } => {
                let formula = subject.formula(property);
                let ours = ours.iter().map(|&algorithm| Contender::by_default(algorithm, formula));
                ours.chain(peers.iter().copied()).collect()
            }
            Self::Fixed(contenders) => contenders.clone(),
        }
    }
}

fn for_figures(subject: &Subject, property: usize) -> Vec<Contender> {
    use Algorithm::{Auto, NoGraph, Peel, Rg, Rpg};
    let (formula, verdict) = (subject.formula(property), subject.known_verdict(property));
    let own = |algorithm| Contender::by_default(algorithm, formula);
    let mut contenders = vec![own(Rg), own(Rpg)];
    // Every family has one valid formula, which shows the store and keeps the sweep short.
    if verdict != Some(Verdict::Violated) && !formula.is_nested {
        contenders.push(own(Peel));
    }
    // All three refuse a formula whose automaton is not weak.
    if formula.needs_automaton {
        contenders.push(own(Auto));
    }
    match (subject.family(), verdict) {
        (Some(Family::TokenRing | Family::Solitaire), _) => contenders.push(own(NoGraph)),
        (Some(Family::Anderson | Family::Lamport), Some(Verdict::Holds)) => contenders.extend([
            Contender::Own(Rg, StoreKind::Localized),
            Contender::Own(Rg, StoreKind::Partitioned),
            // RG cannot use the compact store, so this is what that store is held against.
            Contender::Own(Peel, StoreKind::Shared),
        ]),
        _ => {}
    }
    contenders
}

/// The items without repetitions, or `usual` if there are none.
pub fn distinct_or<T: Copy + PartialEq>(items: &[T], usual: &[T]) -> Vec<T> {
    let items = if items.is_empty() { usual } else { items };
    let firsts = items.iter().enumerate().filter(|&(at, item)| !items[..at].contains(item));
    firsts.map(|(_, &item)| item).collect()
}

/// The `index`th of `count` shares of an experiment, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 1, count: 1 };
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = |(index, count): (&str, &str)| {
            Some(Self { index: index.parse().ok()?, count: count.parse().ok()? })
        };
        (text.split_once('/').and_then(parse))
            .filter(|shard| (1..=shard.count).contains(&shard.index))
            .ok_or("expected K/N with K from 1 to N, such as 2/4")
    }
}

/// One child process to be measured.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub subject: &'a Subject,
    /// The formula's place in the property file, from 1.
    pub property: usize,
    pub contender: Contender,
    pub cores: usize,
    /// From 1.
    pub repetition: usize,
}

impl Run<'_> {
    pub fn has_formula_of(&self, other: &Self) -> bool {
        (&self.subject.name, self.property) == (&other.subject.name, other.property)
    }

    /// The same run with the shared store, if it has the compact one.
    pub fn on_shared_store(&self) -> Option<Self> {
        let Contender::Own(algorithm, StoreKind::Compact) = self.contender else { return None };
        Some(Self { contender: Contender::Own(algorithm, StoreKind::Shared), ..*self })
    }
}

impl fmt::Display for Run<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { subject, property, contender, cores, .. } = self;
        write!(f, "{} F{property}, {} {}", subject.name, contender.tool(), contender.algorithm())?;
        if let Some(store) = contender.store() {
            write!(f, ", {store} store")?;
        }
        write!(f, ", {cores} {}", if *cores == 1 { "core" } else { "cores" })
    }
}

/// An experiment, before it is applied to models.
#[derive(Clone, Debug)]
pub struct Plan {
    pub lineup: Lineup,
    pub cores: Vec<usize>,
    pub repetitions: usize,
    pub shard: Shard,
}

impl Plan {
    /// The runs of this shard, in order.
    ///
    /// Formulas are dealt to the shards whole, so that the runs behind a speedup or a ratio share
    /// a machine. Contenders take turns, so that a slow spell of that machine hits them alike.
    pub fn runs<'a>(&self, subjects: &'a [Subject]) -> Vec<Run<'a>> {
        let formulas = (subjects.iter()).flat_map(|subject| {
            (1..=subject.formulas.len()).map(move |property| (subject, property))
        });
        let mut runs = Vec::new();
        for (subject, property) in formulas.skip(self.shard.index - 1).step_by(self.shard.count) {
            let contenders = self.lineup.contenders(subject, property);
            for repetition in 1..=self.repetitions {
                for &cores in &self.cores {
                    let run = |&contender| Run { subject, property, contender, cores, repetition };
                    runs.extend(contenders.iter().map(run));
                }
            }
        }
        runs
    }
}
