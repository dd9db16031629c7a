//! A worker's lookups and insertions: through its cache of recent states, and then in batches.

use std::sync::atomic::Ordering::Relaxed;

use bytemuck::cast_slice;

use super::Numbered;
use super::batch::Batch;
use super::recent::RecentIds;
use crate::explicit::store::states::{States, at_width};
use crate::explicit::store::{BATCH, Client, Found, Key, StateId, Then, keep};
use crate::machine::memory::prefetch;
use crate::machine::{Stop, WorkerId};

pub struct NumberedClient<'a> {
    store: &'a Numbered<'a>,
    worker: WorkerId,
    recent: Option<Box<RecentIds>>,
    batch: Box<Batch>,
    ids: Vec<StateId>,
    fresh: Vec<usize>,
}

impl<'a> NumberedClient<'a> {
    pub fn new(store: &'a Numbered<'a>, worker: WorkerId) -> Self {
        Self {
            recent: Some(Box::new(RecentIds::new(store.arenas.width))),
            ..Self::without_cache(store, worker)
        }
    }

    /// For a caller with a cache of its own.
    pub fn without_cache(store: &'a Numbered<'a>, worker: WorkerId) -> Self {
        let batch = Box::new(Batch::new());
        Self { store, worker, recent: None, batch, ids: Vec::new(), fresh: Vec::new() }
    }

    /// The id of each state. With `add`, those that are not there are added.
    pub fn resolve(&mut self, states: &[u64], add: bool) -> Result<&[StateId], Stop> {
        self.ids.clear();
        self.fresh.clear();
        at_width!(self.store.arenas.width, self.resolve_at_width(states, add))?;
        Ok(&self.ids)
    }

    fn resolve_at_width<const WIDTH: usize>(&mut self, all: &[u64], add: bool) -> Result<(), Stop> {
        let Self { store, worker, recent, batch, ids, fresh } = self;
        let arenas = &store.arenas;
        for words in all.chunks(BATCH * arenas.width) {
            let states = States::<WIDTH> { words, width: arenas.width };
            match recent {
                Some(recent) => recent.want_missing(states, batch),
                None => batch.want_all(states),
            }
            let looked_up = store.with_index(*worker, |index| {
                batch.find(states, index, arenas, add.then_some(*worker));
                let note_fresh = |at: usize| fresh.push(ids.len() + at);
                Ok(!add || batch.add_the_rest(states, index, arenas, *worker, note_fresh)?)
            });
            looked_up.inspect_err(|_| recent.iter_mut().for_each(|recent| recent.clear()))?;
            match recent {
                Some(recent) => recent.settle(states.len(), batch, ids),
                None => ids.extend_from_slice(&batch.ids[..states.len()]),
            }
        }
        Ok(())
    }
}

impl Client for NumberedClient<'_> {
    fn insert(&mut self, states: &[u64], then: Then<'_>) -> Result<(), Stop> {
        self.resolve(states, true)?;
        let Self { ids, fresh, store, .. } = self;
        then(Found { keys: cast_slice(ids), ids, fresh, labels: &store.labels })
    }

    fn locate(&mut self, keys: &[Key], then: Then<'_>) -> Result<(), Stop> {
        then(Found { keys, ids: cast_slice(keys), fresh: &[], labels: &self.store.labels })
    }

    fn recall(&mut self, keys: &[Key], states: &mut Vec<u64>) {
        self.read(cast_slice(keys), states);
    }

    fn find(&mut self, states: &[u64]) -> Result<&[StateId], Stop> {
        self.resolve(states, false)
    }

    fn read(&mut self, ids: &[StateId], states: &mut Vec<u64>) {
        self.store.arenas.read_all(ids, states);
    }

    fn set_fathers(&mut self, sons: &[Key], fathers: &[Key]) -> Result<(), Stop> {
        for (son, father) in sons.iter().zip(fathers) {
            self.store.fathers.at(son.numbered()).store(father.numbered().narrow(), Relaxed);
        }
        Ok(())
    }

    fn replace_with_fathers(&mut self, ids: &mut Vec<StateId>) -> Result<(), Stop> {
        ids.iter().for_each(|&id| prefetch(self.store.fathers.at(id)));
        ids.iter_mut().for_each(|id| *id = self.store.fathers.at(*id).load(Relaxed).into());
        keep(ids, StateId::is_some);
        Ok(())
    }
}
