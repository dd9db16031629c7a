//! A worker's lookups and insertions: states to keys through the tree, and keys to ids in batches.

use bytemuck::cast_slice;

use super::Compact;
use super::lookup::Lookups;
use super::recent::RecentStates;
use super::tree::TreeClient;
use crate::explicit::store::{Client, Found, Key, StateId, Then, keep};
use crate::machine::{Stop, WorkerId};

pub struct CompactClient<'a> {
    store: &'a Compact<'a>,
    worker: WorkerId,
    recent: RecentStates,
    tree: TreeClient<'a>,
    lookups: Box<Lookups>,
    keys: Vec<u64>,
    ids: Vec<StateId>,
    fresh: Vec<usize>,
    /// Sons or their differences from their fathers, the fathers, and the differences' numbers.
    sons: Vec<u64>,
    fathers: Vec<u64>,
    numbers: Vec<u32>,
}

impl<'a> CompactClient<'a> {
    pub fn new(store: &'a Compact<'a>, worker: WorkerId) -> Self {
        let (tree, lookups) = (store.tree.client(worker), Box::new(Lookups::new()));
        Self {
            store,
            worker,
            recent: RecentStates::new(store.tree.state_width),
            tree,
            lookups,
            keys: Vec::new(),
            ids: Vec::new(),
            fresh: Vec::new(),
            sons: Vec::new(),
            fathers: Vec::new(),
            numbers: Vec::new(),
        }
    }
}

impl CompactClient<'_> {
    fn add(&mut self, states: &[u64], drops_recent: bool, then: Then<'_>) -> Result<(), Stop> {
        let Self { store, worker, recent, tree, lookups, ids, fresh, .. } = self;
        let keys =
            tree.fold(if drops_recent { recent.drop_known(states) } else { states }, true)?;
        let table = store.hold_for(keys, *worker)?;
        fresh.clear();
        lookups.resolve(&table, keys, ids, Some(fresh));
        store.count(fresh.len(), *worker, &table);
        then(Found { keys: cast_slice(keys), ids, fresh, labels: &*table })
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
        lookups.resolve(&table, cast_slice(keys), ids, None);
        then(Found { keys, ids, fresh: &[], labels: &*table })
    }

    fn recall(&mut self, keys: &[Key], states: &mut Vec<u64>) {
        self.tree.unfold(cast_slice(keys), states);
    }

    fn find(&mut self, states: &[u64]) -> Result<&[StateId], Stop> {
        let Self { store, tree, lookups, ids, .. } = self;
        let (table, keys) = (store.table(), tree.fold(states, false)?);
        lookups.resolve(table, keys, ids, None);
        // A key that differs in a bit in which no stored one does was taken for another.
        let have_hashes = |keys: &[u64]| table.scrambler.covers(table.scrambler.differences(keys));
        if !have_hashes(keys) {
            let absent = ids.iter_mut().zip(keys).filter(|&(_, &key)| !have_hashes(&[key]));
            absent.for_each(|(id, _)| *id = StateId::NONE);
        }
        Ok(ids)
    }

    fn read(&mut self, ids: &[StateId], states: &mut Vec<u64>) {
        self.store.table().keys(ids, &mut self.keys);
        self.tree.unfold(&self.keys, states);
    }

    fn set_fathers(&mut self, sons: &[Key], fathers: &[Key]) -> Result<(), Stop> {
        let Self { store, worker, tree, lookups, ids, numbers, .. } = self;
        tree.unfold(cast_slice(sons), &mut self.sons);
        tree.unfold(cast_slice(fathers), &mut self.fathers);
        self.sons.iter_mut().zip(&self.fathers).for_each(|(son, father)| *son ^= father);
        store.differences.number(&self.sons, store.tree.state_width, numbers)?;
        let table = store.hold_for_fathers(*worker)?;
        lookups.resolve(&table, cast_slice(sons), ids, None);
        table.set_fathers(ids, numbers);
        Ok(())
    }

    fn replace_with_fathers(&mut self, ids: &mut Vec<StateId>) -> Result<(), Stop> {
        let (store, table) = (self.store, self.store.table());
        table.prefetch(ids);
        keep(ids, |id| table.father(id) != 0);
        self.numbers.clear();
        self.numbers.extend(ids.iter().map(|&id| table.father(id)));
        let mut states = std::mem::take(&mut self.sons);
        self.read(ids, &mut states);
        store.differences.apply(&self.numbers, store.tree.state_width, &mut states);
        self.find(&states)?.clone_into(ids);
        self.sons = states;
        Ok(())
    }
}
