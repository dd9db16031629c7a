//! A worker's lookups and insertions: states to keys through the tree, and keys to ids in batches.

use bytemuck::TransparentWrapper;

use super::Compact;
use super::lookup::Lookups;
use super::sieve::Sieve;
use super::tree::Folder;
use crate::explicit::store::{Client, Found, Key, StateId, Then};
use crate::machine::{Stop, WorkerId};

pub struct CompactClient<'a> {
    store: &'a Compact<'a>,
    worker: WorkerId,
    sieve: Sieve,
    folder: Folder<'a>,
    lookups: Box<Lookups>,
    keys: Vec<u64>,
    ids: Vec<StateId>,
    fresh: Vec<usize>,
}

impl<'a> CompactClient<'a> {
    pub fn new(store: &'a Compact<'a>, worker: WorkerId) -> Self {
        let (folder, lookups) = (store.tree.folder(worker), Box::new(Lookups::new()));
        Self {
            store,
            worker,
            sieve: Sieve::new(store.tree.state_width),
            folder,
            lookups,
            keys: Vec::new(),
            ids: Vec::new(),
            fresh: Vec::new(),
        }
    }
}

impl CompactClient<'_> {
    fn add(&mut self, states: &[u64], sifts: bool, then: Then<'_>) -> Result<(), Stop> {
        let Self { store, worker, sieve, folder, lookups, ids, fresh, .. } = self;
        let keys = folder.fold(if sifts { sieve.sift(states) } else { states }, true)?;
        let table = store.hold_for(keys, *worker)?;
        fresh.clear();
        lookups.resolve(&table, keys, ids, Some(fresh));
        store.count(fresh.len(), *worker, &table);
        then(Found { keys: Key::wrap_slice(keys), ids, fresh, labels: &*table })
    }
}

impl Client for CompactClient<'_> {
    fn insert(&mut self, states: &[u64], then: Then<'_>) -> Result<(), Stop> {
        self.add(states, false, then)
    }

    fn insert_new(&mut self, states: &[u64], then: Then<'_>) -> Result<(), Stop> {
        self.add(states, true, then)
    }

    fn locate(&mut self, keys: &[Key], then: Then<'_>) -> Result<(), Stop> {
        let Self { store, worker, lookups, ids, .. } = self;
        let table = store.hold(*worker)?;
        lookups.resolve(&table, Key::peel_slice(keys), ids, None);
        then(Found { keys, ids, fresh: &[], labels: &*table })
    }

    fn recall(&mut self, keys: &[Key], states: &mut Vec<u64>) {
        self.folder.unfold(Key::peel_slice(keys), states);
    }

    fn find(&mut self, states: &[u64]) -> Result<&[StateId], Stop> {
        let Self { store, folder, lookups, ids, .. } = self;
        let (table, keys) = (store.table(), folder.fold(states, false)?);
        lookups.resolve(table, keys, ids, None);
        // A key that differs in a bit in which no stored one does was taken for another.
        let have_hashes = |keys: &[u64]| table.scrambler.covers(table.scrambler.differences(keys));
        if !have_hashes(keys) {
            let strangers = ids.iter_mut().zip(keys).filter(|&(_, &key)| !have_hashes(&[key]));
            strangers.for_each(|(id, _)| *id = StateId::NONE);
        }
        Ok(ids)
    }

    fn read(&mut self, ids: &[StateId], states: &mut Vec<u64>) {
        self.store.table().keys(ids, &mut self.keys);
        self.folder.unfold(&self.keys, states);
    }
}
