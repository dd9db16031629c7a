//! What every algorithm works with, and the books that it keeps.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::{Bits, Counters, Counts, Pointers, Teamwork, Visit, WorkerStats};
use crate::machine::monitor::Phase;
use crate::machine::sync::unpoisoned;
use crate::machine::{Stop, Team, WorkerId};
use crate::space::{StateSpace, words_for};
use crate::store::{Allocator, Ids, Scan, StateId, Store, StoreKind};

/// The worker whose client and books the calling thread borrows between parallel sections.
pub const CALLER: WorkerId = WorkerId(0);

/// One batch of lookups in this many is examined for where its states lie.
const LOCALITY_SAMPLE: u64 = 16;

/// What the user has chosen, beside the algorithm.
#[derive(Clone, Copy)]
pub struct Options {
    pub store: StoreKind,
    pub seed: u64,
    /// Whether a path will be asked for.
    pub traces: bool,
}

pub struct Search<'a> {
    pub space: &'a dyn StateSpace,
    pub team: Team<'a>,
    pub store: Store<'a>,
    /// The initial state.
    pub root: StateId,
    pub options: Options,
    books: Mutex<Books>,
}

struct Books {
    tallies: Vec<Tally>,
    steals: Vec<u64>,
    teamwork: Vec<Teamwork>,
    /// The phase that has no entry in `teamwork` yet.
    open: Option<(&'static str, Instant)>,
}

#[derive(Clone, Copy, Default)]
struct Tally {
    expanded: u64,
    transitions: u64,
    deadlocks: u64,
    faults: u64,
    faulty: StateId,
    batches: u64,
    lookups: u64,
    sampled: u64,
    at_other_worker: u64,
    at_other_node: u64,
}

impl<'a> Search<'a> {
    /// Stores the initial state, in the forward phase.
    pub fn new(space: &'a dyn StateSpace, team: Team<'a>, options: Options) -> Result<Self, Stop> {
        let (width, workers) = (words_for(space.state_bits()), team.size());
        let store = Store::new(options.store, width, workers, team.monitor());
        let mut initial = vec![0; width];
        space.initial(&mut initial);
        let mut client = store.client(CALLER);
        client.insert(&initial)?;
        let root = client.ids()[0];
        let books = Mutex::new(Books {
            tallies: vec![Tally::default(); workers],
            steals: vec![0; workers],
            teamwork: Vec::new(),
            open: Some(("forward", Instant::now())),
        });
        Ok(Self { space, team, store, root, options, books })
    }

    pub fn bits(&self) -> Bits {
        Bits::new(self.team.size())
    }

    pub fn counters(&self) -> Counters {
        Counters::new(self.team.size())
    }

    pub fn pointers(&self) -> Pointers {
        Pointers::new(self.team.size())
    }

    /// Runs `job` on every slice of the stored states, in parallel, and sums what it returns.
    pub fn scan(&self, job: impl Fn(&Ids) -> Result<u64, Stop> + Sync) -> Result<u64, Stop> {
        self.scan_over(self.store.ids(), job)
    }

    /// The same for the ids of anything else.
    pub fn scan_over(
        &self,
        ids: &Allocator,
        job: impl Fn(&Ids) -> Result<u64, Stop> + Sync,
    ) -> Result<u64, Stop> {
        let scan = Scan::new(ids);
        let sums = self.team.run(|worker| {
            let slices = std::iter::from_fn(|| scan.next(worker));
            slices
                .map(|slice| self.team.check().and_then(|()| job(slice)))
                .sum::<Result<u64, Stop>>()
        })?;
        Ok(sums.iter().sum())
    }

    /// The set of the stored states that pass a test.
    pub fn select(&self, test: impl Fn(StateId) -> bool + Sync) -> Result<Bits, Stop> {
        let selected = self.bits();
        self.scan(|slice| selected.fill(slice, |id| Ok(test(id))).map(|()| 0))?;
        Ok(selected)
    }

    /// The members of a set, one by one.
    pub fn members<'s>(&'s self, set: &'s Bits) -> impl Iterator<Item = StateId> + 's {
        let chunks = self.store.ids().chunks();
        chunks.flat_map(|(_, ids)| Ids(ids).states()).filter(|&id| set.contains(id))
    }

    pub fn enter_backward(&self) {
        self.close_phase();
        self.team.monitor().enter(Phase::Backward);
        unpoisoned(self.books.lock()).open = Some(("backward", Instant::now()));
    }

    /// Books the team's work under the phase that is open.
    pub fn close_phase(&self) {
        let mut books = unpoisoned(self.books.lock());
        let Some((phase, start)) = books.open.take() else { return };
        let ledger = self.team.take_ledger();
        let is_forward = books.teamwork.is_empty();
        let (growths, growing) = if is_forward { self.store.growth() } else { (0, Duration::ZERO) };
        books.steals.iter_mut().zip(ledger.steals).for_each(|(total, more)| *total += more);
        books.teamwork.push(Teamwork {
            phase,
            // Workers meet before and after each rebuilding of the index.
            barriers: ledger.sections + 2 * growths,
            serial: start.elapsed().saturating_sub(ledger.parallel) + growing,
            busy: ledger.busy,
        });
    }

    pub fn teamwork(&self) -> Vec<Teamwork> {
        unpoisoned(self.books.lock()).teamwork.clone()
    }

    /// A worker's own count of what it visits, added to the books when it is dropped.
    pub fn clerk(&self, worker: WorkerId) -> Clerk<'_> {
        Clerk { search: self, worker, tally: Tally::default() }
    }

    pub fn counts(&self) -> Counts {
        let books = unpoisoned(self.books.lock());
        let sum = |field: fn(&Tally) -> u64| books.tallies.iter().map(field).sum::<u64>();
        let faults = sum(|tally| tally.faults);
        let error_state = u64::from(faults > 0);
        Counts {
            states: self.store.count() + error_state,
            transitions: sum(|tally| tally.transitions),
            deadlocks: sum(|tally| tally.deadlocks) + error_state,
            faults,
            alarms: 0,
        }
    }

    /// A visited state with a step that goes wrong.
    pub fn faulty_state(&self) -> Option<StateId> {
        unpoisoned(self.books.lock())
            .tallies
            .iter()
            .map(|tally| tally.faulty)
            .find(|id| id.is_some())
    }

    pub fn worker_stats(&self) -> Vec<WorkerStats> {
        let books = unpoisoned(self.books.lock());
        let stats = |(worker, tally): (usize, &Tally)| {
            let scaled = |part: u64| {
                (part as f64 / tally.sampled.max(1) as f64 * tally.lookups as f64) as u64
            };
            WorkerStats {
                states: self.store.ids().used_by(WorkerId(worker)),
                steals: books.steals[worker],
                lookups: tally.lookups,
                other_worker_lookups: scaled(tally.at_other_worker),
                other_node_lookups: scaled(tally.at_other_node),
            }
        };
        books.tallies.iter().enumerate().map(stats).collect()
    }
}

pub struct Clerk<'a> {
    search: &'a Search<'a>,
    worker: WorkerId,
    tally: Tally,
}

impl Clerk<'_> {
    /// The number of states that this clerk has counted.
    #[inline]
    pub fn expanded(&self) -> u64 {
        self.tally.expanded
    }

    /// Counts a state, and with `followed` its steps too.
    #[inline]
    pub fn count(&mut self, visit: &Visit<'_>, followed: bool) {
        let tally = &mut self.tally;
        tally.expanded += 1;
        tally.deadlocks += u64::from(visit.is_deadlock());
        if followed {
            tally.transitions += visit.successors as u64 + visit.faults;
            tally.faults += visit.faults;
            if visit.faults > 0 && !tally.faulty.is_some() {
                tally.faulty = visit.id;
            }
        }
    }

    /// Counts a batch of lookups that ended at `ids`, and shows the progress.
    #[inline]
    pub fn count_lookups(&mut self, ids: &[StateId]) {
        let (Search { store, team, .. }, tally) = (self.search, &mut self.tally);
        tally.lookups += ids.len() as u64;
        if tally.batches.is_multiple_of(LOCALITY_SAMPLE) {
            tally.sampled += ids.len() as u64;
            for owner in ids.iter().map(|id| store.ids().owner(id.0)) {
                tally.at_other_worker += u64::from(owner != self.worker);
                tally.at_other_node += u64::from(!team.share_a_node(owner, self.worker));
            }
            team.monitor().count(
                self.worker.0,
                store.ids().used_by(self.worker),
                tally.transitions,
            );
        }
        tally.batches += 1;
    }
}

impl Drop for Clerk<'_> {
    fn drop(&mut self) {
        let mut books = unpoisoned(self.search.books.lock());
        let (total, more) = (&mut books.tallies[self.worker.0], self.tally);
        total.transitions += more.transitions;
        total.deadlocks += more.deadlocks;
        total.faults += more.faults;
        total.faulty = total.faulty.max(more.faulty);
        total.lookups += more.lookups;
        total.sampled += more.sampled;
        total.at_other_worker += more.at_other_worker;
        total.at_other_node += more.at_other_node;
    }
}
