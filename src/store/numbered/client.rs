//! A worker's lookups and insertions: through its cache of recent states, and then in batches.

use super::batch::{ANY_WIDTH, Batch, States};
use super::recent::Recent;
use super::{StateId, Store};
use crate::machine::{Stop, WorkerId};
use crate::store::subset::BATCH;

/// One worker's access to a store.
pub struct Client<'a> {
    store: &'a Store<'a>,
    worker: WorkerId,
    recent: Recent,
    batch: Box<Batch>,
    ids: Vec<StateId>,
    fresh: Vec<usize>,
}

impl<'a> Client<'a> {
    pub(super) fn new(store: &'a Store<'a>, worker: WorkerId) -> Self {
        let (recent, batch) = (Recent::new(store.width()), Box::new(Batch::new()));
        Self { store, worker, recent, batch, ids: Vec::new(), fresh: Vec::new() }
    }

    /// Adds the states, which lie end to end, unless they are there already.
    pub fn insert(&mut self, states: &[u64]) -> Result<(), Stop> {
        self.resolve(states, true)
    }

    /// Looks the states up. One that is not stored gets [`StateId::NONE`].
    pub fn find(&mut self, states: &[u64]) -> Result<(), Stop> {
        self.resolve(states, false)
    }

    /// The id of each state of the last call.
    #[inline]
    pub fn ids(&self) -> &[StateId] {
        &self.ids
    }

    /// The positions of the states that the last call added.
    #[inline]
    pub fn fresh(&self) -> &[usize] {
        &self.fresh
    }

    fn resolve(&mut self, states: &[u64], add: bool) -> Result<(), Stop> {
        self.ids.clear();
        self.fresh.clear();
        match self.store.width() {
            1 => self.resolve_at_width::<1>(states, add),
            2 => self.resolve_at_width::<2>(states, add),
            3 => self.resolve_at_width::<3>(states, add),
            4 => self.resolve_at_width::<4>(states, add),
            _ => self.resolve_at_width::<ANY_WIDTH>(states, add),
        }
    }

    fn resolve_at_width<const WIDTH: usize>(&mut self, all: &[u64], add: bool) -> Result<(), Stop> {
        let Self { store, worker, recent, batch, ids, fresh } = self;
        let arenas = &store.arenas;
        for words in all.chunks(BATCH * arenas.width) {
            let states = States::<WIDTH> { words, width: arenas.width };
            recent.sift(states, batch);
            let looked_up = store.with_index(*worker, |index| {
                batch.find(states, index, arenas, add.then_some(*worker));
                let note_fresh = |at: usize| fresh.push(ids.len() + at);
                Ok(!add || batch.add_the_rest(states, index, arenas, *worker, note_fresh)?)
            });
            looked_up.inspect_err(|_| recent.clear())?;
            recent.settle(states.len(), batch, ids);
        }
        Ok(())
    }
}
