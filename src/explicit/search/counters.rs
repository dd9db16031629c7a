//! Each worker's own count of what it visits.

use super::{Search, Visit};
use crate::explicit::store::StateId;
use crate::machine::WorkerId;
use crate::machine::monitor::Traversed;

/// One batch of lookups in this many is examined for where its states lie.
const LOCALITY_SAMPLE: u64 = 16;

#[derive(Clone, Default)]
pub(super) struct Tally {
    pub transitions: u64,
    pub deadlocks: u64,
    pub faults: u64,
    pub alarms: u64,
    /// The states whose steps were not followed.
    pub pruned: u64,
    /// The first state with a step that goes wrong.
    pub faulty: Option<Box<[u64]>>,
    /// The first alarm.
    pub alarming: Option<Box<[u64]>>,
    pub lookups: u64,
    pub sampled: u64,
    pub at_other_worker: u64,
    pub at_other_node: u64,
}

impl Tally {
    pub fn add(&mut self, more: Self) {
        self.transitions += more.transitions;
        self.deadlocks += more.deadlocks;
        self.faults += more.faults;
        self.alarms += more.alarms;
        self.pruned += more.pruned;
        self.faulty = self.faulty.take().or(more.faulty);
        self.alarming = self.alarming.take().or(more.alarming);
        self.lookups += more.lookups;
        self.sampled += more.sampled;
        self.at_other_worker += more.at_other_worker;
        self.at_other_node += more.at_other_node;
    }
}

/// Its tally goes into the search's totals when it is dropped.
pub struct WorkerCounters<'a> {
    search: &'a Search<'a>,
    worker: WorkerId,
    expanded: u64,
    batches: u64,
    /// The breadth-first levels that are wholly visited.
    levels: u64,
    /// The next level is among so many states, in the order in which they were stored.
    level_end: u64,
    tally: Tally,
}

impl<'a> WorkerCounters<'a> {
    pub(super) fn new(search: &'a Search<'a>, worker: WorkerId) -> Self {
        Self {
            search,
            worker,
            expanded: 0,
            batches: 0,
            levels: 0,
            level_end: 1,
            tally: Tally::default(),
        }
    }

    /// The number of states that this worker has counted.
    #[inline]
    pub fn expanded(&self) -> u64 {
        self.expanded
    }

    /// Counts a state, and with `followed` its steps too.
    #[inline]
    pub fn count(&mut self, visit: &Visit<'_>, followed: bool) {
        let tally = &mut self.tally;
        self.expanded += 1;
        tally.deadlocks += u64::from(visit.is_deadlock_of_system());
        if followed {
            tally.transitions += visit.successors as u64 + visit.faults;
            tally.faults += visit.faults;
            if visit.faults > 0 {
                tally.faulty.get_or_insert_with(|| visit.state.into());
            }
        } else {
            tally.pruned += u64::from(!visit.is_deadlock());
        }
    }

    pub fn count_alarm(&mut self, visit: &Visit<'_>) {
        self.tally.alarms += 1;
        self.tally.alarming.get_or_insert_with(|| visit.state.into());
    }

    /// Counts the states that are offered to the store.
    #[inline]
    pub fn count_lookups(&mut self, lookups: usize) {
        self.tally.lookups += lookups as u64;
    }

    /// Notes where a batch of lookups ended, and shows the progress.
    #[inline]
    pub fn note_places(&mut self, ids: &[StateId]) {
        let (Search { store, team, .. }, tally) = (self.search, &mut self.tally);
        if self.batches.is_multiple_of(LOCALITY_SAMPLE) {
            tally.sampled += ids.len() as u64;
            for owner in ids.iter().map_while(|&id| store.owner(id)) {
                tally.at_other_worker += u64::from(owner != self.worker);
                tally.at_other_node += u64::from(!team.share_a_node(owner, self.worker));
            }
            team.monitor().count(self.worker.0, store.count_of(self.worker), tally.transitions);
        }
        self.batches += 1;
    }

    /// Tells the monitor that the successors of all states counted so far have been passed on.
    /// `is_in_order` promises that they are stored, and that states are visited in that order.
    #[inline]
    pub(super) fn end_block(&mut self, is_in_order: bool) {
        let (stored, visited) = (self.search.store.count_of(self.worker), self.expanded);
        if is_in_order && visited >= self.level_end && stored > self.level_end {
            (self.levels, self.level_end) = (self.levels + 1, stored);
        }
        let traversed = Traversed { stored, visited, levels: self.levels };
        self.search.team.monitor().count_traversed(self.worker.0, traversed);
    }
}

impl Drop for WorkerCounters<'_> {
    fn drop(&mut self) {
        self.search.add_counts(self.worker, std::mem::take(&mut self.tally));
    }
}
