//! What every algorithm works with, and what it counts.

use std::sync::Mutex;
use std::time::Instant;

use crossbeam_utils::CachePadded;

use super::counters::{Tally, WorkerCounters};
use super::ranks::{Outbox, WalkedStates, compare_layouts, owns};
use super::{Bits, Pointers};
use crate::engine::{Constraints, Counts, StoreKind, Teamwork, WorkerStats};
use crate::explicit::store::{self, Growth, Key, LabelBits, Labels, StateId, Store};
use crate::machine::monitor::Phase;
use crate::machine::sync::unpoisoned;
use crate::machine::{Stop, Team, WorkerId};
use crate::space::{StateSpace, words_for};

/// The worker whose client and counters the calling thread borrows between parallel sections.
pub const CALLER: WorkerId = WorkerId(0);

/// States are read from the store this many words at a time: a part of the first-level cache.
const WINDOW: usize = 1 << 11;

/// How to search, beside the algorithm.
#[derive(Clone, Copy)]
pub struct Options<'a> {
    pub store: StoreKind,
    pub labels: LabelBits,
    pub fairness: Option<&'a Constraints>,
    pub seed: u64,
    /// Whether a path will be asked for.
    pub traces: bool,
}

pub struct Search<'a> {
    pub space: &'a dyn StateSpace,
    pub team: Team<'a>,
    pub store: Box<dyn Store + 'a>,
    /// The number of words in a state.
    pub width: usize,
    pub initial: Box<[u64]>,
    /// The key of the initial state, on the rank that owns it.
    pub root: Key,
    pub options: Options<'a>,
    /// One for each worker, if there are other ranks.
    pub(super) outboxes: Vec<CachePadded<Mutex<Outbox>>>,
    pub(super) walked: Mutex<Option<WalkedStates>>,
    /// The bytes that this rank had sent when the search began.
    pub(super) sent_before: u64,
    totals: Mutex<Totals>,
}

struct Totals {
    tallies: Vec<Tally>,
    steals: Vec<u64>,
    teamwork: Vec<Teamwork>,
    /// The phase that has no entry in `teamwork` yet.
    open: Option<(&'static str, Instant)>,
    is_found_by_walk: bool,
    /// Whether the forward phase ran out of states to visit.
    is_exhausted: bool,
}

impl<'a> Search<'a> {
    /// Stores the initial state, in the forward phase.
    pub fn new(
        space: &'a dyn StateSpace,
        team: Team<'a>,
        options: Options<'a>,
    ) -> Result<Self, Stop> {
        let (width, workers) = (words_for(space.state_bits()), team.size());
        let store = store::open(options.store, space, options.labels, workers, team.monitor());
        let (mut initial, ranks): (Box<[u64]>, _) = (vec![0; width].into(), team.monitor().ranks());
        space.initial(&mut initial);
        compare_layouts(ranks, space, &initial)?;
        let mut root = Key::default();
        if owns(ranks, &initial) {
            store.client(CALLER).insert(&initial, &mut |found| {
                root = found.keys[0];
                Ok(())
            })?;
        }
        let (outboxes, walked) = (Outbox::for_each_worker(ranks, workers), Mutex::default());
        let sent_before = ranks.link().map_or(0, |link| link.sent_bytes());
        let totals = Mutex::new(Totals {
            tallies: vec![Tally::default(); workers],
            steals: vec![0; workers],
            teamwork: Vec::new(),
            open: Some(("forward", Instant::now())),
            is_found_by_walk: false,
            is_exhausted: false,
        });
        Ok(Self {
            space,
            team,
            store,
            width,
            initial,
            root,
            options,
            outboxes,
            walked,
            sent_before,
            totals,
        })
    }

    /// The number of states that this rank has stored.
    pub fn stored(&self) -> u64 {
        (0..self.team.size()).map(|worker| self.store.count_of(WorkerId(worker))).sum()
    }

    /// How many states to read from the store at a time.
    pub fn window(&self) -> usize {
        (WINDOW / self.width).max(1)
    }

    /// The lasting id of a state, or [`StateId::NONE`].
    pub fn id_of(&self, state: &[u64]) -> Result<StateId, Stop> {
        Ok(self.store.client(CALLER).find(state)?[0])
    }

    /// The store's labels, once the forward phase has ended.
    pub fn labels(&self) -> &dyn Labels {
        self.store.settled().labels()
    }

    pub fn bits(&self) -> Bits {
        Bits::new(self.team.size())
    }

    pub fn pointers(&self) -> Pointers {
        Pointers::new(self.team.size())
    }

    pub fn enter_backward(&self) {
        self.close_phase();
        self.team.monitor().enter(Phase::Backward);
        unpoisoned(self.totals.lock()).open = Some(("backward", Instant::now()));
    }

    /// Charges the team's work to the phase that is open.
    pub fn close_phase(&self) {
        let mut totals = unpoisoned(self.totals.lock());
        let Some((phase, start)) = totals.open.take() else { return };
        let team = self.team.take_stats();
        let is_forward = totals.teamwork.is_empty();
        let growth = if is_forward { self.store.growth() } else { Growth::default() };
        totals.steals.iter_mut().zip(team.steals).for_each(|(total, more)| *total += more);
        totals.teamwork.push(Teamwork {
            phase,
            // Workers meet before and after each growth of the store.
            barriers: team.sections + 2 * growth.count,
            serial: start.elapsed().saturating_sub(team.parallel) + growth.serial,
            busy: team.busy,
        });
    }

    pub fn teamwork(&self) -> Vec<Teamwork> {
        unpoisoned(self.totals.lock()).teamwork.clone()
    }

    /// A worker's own count of what it visits, added to the totals when it is dropped.
    pub fn counters(&self, worker: WorkerId) -> WorkerCounters<'_> {
        WorkerCounters::new(self, worker)
    }

    pub(super) fn add_counts(&self, worker: WorkerId, tally: Tally) {
        unpoisoned(self.totals.lock()).tallies[worker.0].add(tally);
    }

    pub fn mark_found_by_walk(&self) {
        unpoisoned(self.totals.lock()).is_found_by_walk = true;
    }

    /// Whether a random walk made a discovery, which may lie far beyond what a search can reach.
    pub fn is_found_by_walk(&self) -> bool {
        unpoisoned(self.totals.lock()).is_found_by_walk
    }

    pub fn mark_exhausted(&self) {
        unpoisoned(self.totals.lock()).is_exhausted = true;
    }

    /// Whether the forward phase followed every step of every reachable state.
    pub fn is_complete(&self) -> bool {
        let totals = unpoisoned(self.totals.lock());
        totals.is_exhausted && totals.tallies.iter().all(|tally| tally.pruned == 0)
    }

    pub fn counts(&self) -> Counts {
        let totals = unpoisoned(self.totals.lock());
        let sum = |field: fn(&Tally) -> u64| totals.tallies.iter().map(field).sum::<u64>();
        let faults = sum(|tally| tally.faults);
        let error_state = u64::from(faults > 0);
        Counts {
            states: self.stored() + error_state,
            transitions: sum(|tally| tally.transitions),
            deadlocks: sum(|tally| tally.deadlocks) + error_state,
            faults,
            alarms: sum(|tally| tally.alarms),
        }
    }

    /// A visited state with a step that goes wrong.
    pub fn faulty_state(&self) -> Option<Box<[u64]>> {
        unpoisoned(self.totals.lock()).tallies.iter().find_map(|tally| tally.faulty.clone())
    }

    /// A visited state that was counted as an alarm.
    pub fn alarming_state(&self) -> Option<Box<[u64]>> {
        unpoisoned(self.totals.lock()).tallies.iter().find_map(|tally| tally.alarming.clone())
    }

    pub fn worker_stats(&self) -> Vec<WorkerStats> {
        let totals = unpoisoned(self.totals.lock());
        let stats = |(worker, tally): (usize, &Tally)| {
            let scaled = |part: u64| {
                (part as f64 / tally.sampled.max(1) as f64 * tally.lookups as f64) as u64
            };
            WorkerStats {
                states: self.store.count_of(WorkerId(worker)),
                steals: totals.steals[worker],
                lookups: tally.lookups,
                other_worker_lookups: scaled(tally.at_other_worker),
                other_node_lookups: scaled(tally.at_other_node),
            }
        };
        totals.tallies.iter().enumerate().map(stats).collect()
    }
}
