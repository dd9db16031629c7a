//! Where a search by levels runs: how it names states, and how it knows which it has reached.

use crate::explicit::search::{Bits, Search};
use crate::explicit::store::{Client, LabelBits, StateId};
use crate::explicit::trace::route::Leg;
use crate::machine::{Stop, WorkerId};

/// The flag of a state that has been reached on the second leg.
const ON_SECOND_LEG: u8 = 1;

/// What the store of an open ground must offer.
pub const OPEN_LABELS: LabelBits = LabelBits { counter: 0, flags: 1 };

/// An open ground gives up this many bytes short of the bound on memory. To meet the bound would
/// stop all else too, such as the check of a path that is already known.
const MARGIN: usize = 4 << 20;

/// It looks at the memory, and shows its progress, after this many words of states.
const REVIEW_PERIOD: usize = 1 << 14;

pub enum Ground {
    /// The states of a settled store, named by their ids, with those reached on each leg.
    Stored([Bits; 2]),
    /// All states, named by their keys in a store that starts with only the initial one.
    Open { most_states: u64 },
}

impl Ground {
    pub fn stored(search: &Search<'_>) -> Self {
        Self::Stored([search.bits(), search.bits()])
    }

    pub fn id(&self, name: u64) -> StateId {
        if matches!(self, Self::Stored(_)) { StateId(name) } else { StateId::NONE }
    }
}

/// One worker's access to a ground.
pub struct Access<'a> {
    search: &'a Search<'a>,
    worker: WorkerId,
    client: Box<dyn Client + 'a>,
    ids: Vec<StateId>,
    flags: Vec<u8>,
    lookups: u64,
    unreviewed: usize,
}

impl<'a> Access<'a> {
    pub fn new(search: &'a Search<'a>, worker: WorkerId) -> Self {
        let (client, ids, flags) = (search.store.client(worker), Vec::new(), Vec::new());
        Self { search, worker, client, ids, flags, lookups: 0, unreviewed: 0 }
    }

    /// Replaces `states` with those that have these names.
    pub fn read(&mut self, ground: &Ground, names: &[u64], states: &mut Vec<u64>) {
        self.ids.clear();
        self.ids.extend(names.iter().map(|&name| StateId(name)));
        match ground {
            Ground::Stored(_) => self.client.read(&self.ids, states),
            Ground::Open { .. } => self.client.recall(bytemuck::cast_slice(&self.ids), states),
        }
    }

    /// Marks states as reached on a leg, and appends the names of those that were not. False if
    /// some lie outside the ground.
    pub fn reach(
        &mut self,
        ground: &Ground,
        states: &[u64],
        leg: Leg,
        new: &mut Vec<u64>,
    ) -> Result<bool, Stop> {
        match ground {
            Ground::Stored(reached) => {
                let (reached, ids) = (&reached[leg as usize], self.client.find(states)?);
                ids.iter().for_each(|&id| reached.prefetch(id));
                let fresh = ids.iter().filter(|&&id| id.is_some() && reached.insert(id));
                new.extend(fresh.map(|id| id.0));
                Ok(ids.iter().all(|id| id.is_some()))
            }
            Ground::Open { most_states } => {
                self.review(states.len(), *most_states)?;
                self.client.insert(states, &mut |found| {
                    // The first leg has nothing to add to a state that the second has reached.
                    if leg == Leg::First {
                        new.extend(found.fresh.iter().map(|&at| found.keys[at].0));
                    } else {
                        found.labels.raise(found.ids, ON_SECOND_LEG, &mut self.flags);
                        let keys = found.keys.iter().zip(&self.flags);
                        let fresh = keys.filter(|&(_, before)| before & ON_SECOND_LEG == 0);
                        new.extend(fresh.map(|(key, _)| key.0));
                    }
                    Ok(())
                })?;
                Ok(true)
            }
        }
    }

    fn review(&mut self, words: usize, most_states: u64) -> Result<(), Stop> {
        let Search { store, team, width, .. } = self.search;
        self.lookups += (words / width) as u64;
        self.unreviewed += words;
        if self.unreviewed < REVIEW_PERIOD {
            return Ok(());
        }
        self.unreviewed = 0;
        team.monitor().count(self.worker.0, store.count_of(self.worker), self.lookups);
        if self.search.stored() > most_states {
            return Err(Stop::TooMany("nearer states to try them all"));
        }
        team.monitor().admit(MARGIN)
    }
}
