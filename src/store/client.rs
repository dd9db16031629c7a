//! Batched lookups and insertions.
//!
//! A lookup misses the cache twice, on the bucket and on the state. So a batch goes through each
//! stage together, and what one stage prefetches has arrived by the time the next one needs it.
//! The stages sort the batch into lists instead of branching on each state, since no predictor
//! can guess which states are new.

use super::arenas::{Arenas, hash};
use super::index::Index;
use super::table::{Claim, Positions, Table};
use super::{StateId, Store};
use crate::machine::{Stop, WorkerId};

/// The states that go through the stages together. A `u8` numbers them.
pub const BATCH: usize = 256;

/// The width that the generic code is compiled for when it is known only at run time.
const ANY: usize = 0;

/// One worker's access to a store.
pub struct Client<'a> {
    store: &'a Store<'a>,
    worker: WorkerId,
    batch: Box<Batch>,
    ids: Vec<StateId>,
    fresh: Vec<usize>,
}

impl<'a> Client<'a> {
    pub(super) fn new(store: &'a Store<'a>, worker: WorkerId) -> Self {
        Self { store, worker, batch: Box::new(Batch::new()), ids: Vec::new(), fresh: Vec::new() }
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
            _ => self.resolve_at_width::<ANY>(states, add),
        }
    }

    fn resolve_at_width<const WIDTH: usize>(&mut self, all: &[u64], add: bool) -> Result<(), Stop> {
        let Self { store, worker, batch, ids, fresh } = self;
        let arenas = &store.arenas;
        for words in all.chunks(BATCH * arenas.width) {
            let states = States::<WIDTH> { words, width: arenas.width };
            batch.start(states);
            store.with_index(*worker, |index| {
                batch.find_at_home(states, index, arenas, add.then_some(*worker));
                if add {
                    let mut note_fresh = |at: usize| fresh.push(ids.len() + at);
                    return batch.add_the_rest(states, index, arenas, *worker, &mut note_fresh);
                }
                batch.find_the_rest(states, index, arenas);
                Ok(true)
            })?;
            ids.extend_from_slice(&batch.ids[..states.len()]);
        }
        Ok(())
    }
}

/// At most [`BATCH`] states, end to end.
#[derive(Clone, Copy)]
struct States<'a, const WIDTH: usize> {
    words: &'a [u64],
    width: usize,
}

impl<'a, const WIDTH: usize> States<'a, WIDTH> {
    #[inline]
    fn width(self) -> usize {
        if WIDTH == ANY { self.width } else { WIDTH }
    }

    #[inline]
    fn len(self) -> usize {
        (self.words.len() / self.width()).min(BATCH)
    }

    #[inline]
    fn get(self, at: usize) -> &'a [u64] {
        &self.words[at * self.width()..][..self.width()]
    }
}

/// Positions in a batch.
struct List {
    items: [u8; BATCH],
    len: usize,
}

impl List {
    #[inline]
    fn of(positions: impl Iterator<Item = usize>, mut keep: impl FnMut(usize) -> bool) -> Self {
        let (mut items, mut len) = ([0; BATCH], 0);
        for at in positions {
            items[len % BATCH] = at as u8;
            len += usize::from(keep(at));
        }
        Self { items, len }
    }

    #[inline]
    fn iter(&self) -> impl Iterator<Item = usize> {
        self.items[..self.len].iter().map(|&at| usize::from(at))
    }
}

/// What is known so far of each state of a batch.
struct Batch {
    hashes: [u64; BATCH],
    tables: [u16; BATCH],
    /// The entries of its home bucket that it has yet to be compared with.
    untried: [Positions; BATCH],
    ids: [StateId; BATCH],
}

impl Batch {
    fn new() -> Self {
        let ids = [StateId::NONE; BATCH];
        Self { hashes: [0; BATCH], tables: [0; BATCH], untried: [0; BATCH], ids }
    }

    #[inline]
    fn start<const WIDTH: usize>(&mut self, states: States<'_, WIDTH>) {
        for (slot, state) in self.hashes.iter_mut().zip(states.words.chunks_exact(states.width())) {
            *slot = hash(state);
        }
    }

    #[inline]
    fn table<'a>(&self, index: &'a Index, at: usize) -> &'a Table {
        &index.tables[usize::from(self.tables[at])]
    }

    /// Finds the states that are in their home buckets, as nearly all stored ones are.
    fn find_at_home<const WIDTH: usize>(
        &mut self,
        states: States<'_, WIDTH>,
        index: &Index,
        arenas: &Arenas,
        claimant: Option<WorkerId>,
    ) {
        let len = states.len();
        index.router.route(&self.hashes[..len], claimant, &mut self.tables[..len]);
        for at in 0..len {
            self.table(index, at).prefetch(self.hashes[at]);
        }
        self.ids[..len].fill(StateId::NONE);
        let mut open = List::of(0..len, |at| {
            self.untried[at] = self.table(index, at).candidates(self.hashes[at]);
            self.untried[at] != 0
        });
        while open.len > 0 {
            for at in open.iter() {
                self.ids[at] = self.table(index, at).candidate(self.hashes[at], self.untried[at]);
                arenas.prefetch(self.ids[at], states.width());
            }
            open = List::of(open.iter(), |at| {
                let found = arenas.equals(self.ids[at], states.get(at));
                self.ids[at] = std::hint::select_unpredictable(found, self.ids[at], StateId::NONE);
                self.untried[at] &= self.untried[at].wrapping_sub(1);
                !found & (self.untried[at] != 0)
            });
        }
    }

    #[inline]
    fn unresolved(&self, len: usize) -> List {
        List::of(0..len, |at| !self.ids[at].is_some())
    }

    fn find_the_rest<const WIDTH: usize>(
        &mut self,
        states: States<'_, WIDTH>,
        index: &Index,
        arenas: &Arenas,
    ) {
        for at in self.unresolved(states.len()).iter() {
            let is_it = |id: StateId| arenas.equals(id, states.get(at));
            self.ids[at] = self.table(index, at).find(self.hashes[at], is_it).unwrap_or_default();
        }
    }

    /// Returns false if the index must grow first. What was added by then stays added.
    fn add_the_rest<const WIDTH: usize>(
        &mut self,
        states: States<'_, WIDTH>,
        index: &Index,
        arenas: &Arenas,
        worker: WorkerId,
        note_fresh: &mut impl FnMut(usize),
    ) -> Result<bool, Stop> {
        for at in self.unresolved(states.len()).iter() {
            let (table, state) = (self.table(index, at), states.get(at));
            let id = StateId(arenas.ids.free(worker)?.start);
            if table.is_crowded_for(id) {
                return Ok(false);
            }
            // Written first, so that whoever sees the entry can compare with the state. If the
            // claim is lost nobody has seen the id, and the next state takes it.
            arenas.write(id, state);
            self.ids[at] = match table.claim(self.hashes[at], id, |id| arenas.equals(id, state)) {
                Claim::Won => {
                    arenas.ids.consume(worker, 1);
                    note_fresh(at);
                    id
                }
                Claim::Known(id) => id,
                Claim::Full => return Ok(false),
            };
        }
        Ok(true)
    }
}
