//! Where a search by levels runs: how it names states, and how it knows which it has reached.

use crate::explicit::algorithms::path_rule::Stage;
use crate::explicit::search::{Bits, Search};
use crate::explicit::store::{Client, LabelBits, StateId};
use crate::machine::{Stop, WorkerId};

/// The flag of a state that has been reached while waiting.
const REACHED_WAITING: u8 = 1;

/// What the store must offer for a search of the whole graph.
pub const WHOLE_GRAPH_LABELS: LabelBits = LabelBits { counter: 0, flags: 1, father: 0 };

/// Such a search gives up this many bytes short of the bound on memory. To meet the bound would
/// stop all else too, such as the check of a path that is already known.
const MARGIN: usize = 4 << 20;

/// It looks at the memory, and shows its progress, after this many words of states.
const CHECK_PERIOD: usize = 1 << 14;

pub enum Scope {
    /// The states of a settled store, named by their ids, with those reached at each stage.
    Stored([Bits; 2]),
    /// All states, named by their keys in a store that starts with only the initial one.
    WholeGraph { most_states: u64 },
}

impl Scope {
    pub fn stored(search: &Search<'_>) -> Self {
        Self::Stored([search.bits(), search.bits()])
    }

    pub fn id(&self, name: u64) -> StateId {
        if matches!(self, Self::Stored(_)) { StateId(name) } else { StateId::NONE }
    }
}

/// One worker's access to a scope.
pub struct ScopeClient<'a> {
    search: &'a Search<'a>,
    worker: WorkerId,
    client: Box<dyn Client + 'a>,
    ids: Vec<StateId>,
    flags: Vec<u8>,
    lookups: u64,
    unchecked: usize,
}

impl<'a> ScopeClient<'a> {
    pub fn new(search: &'a Search<'a>, worker: WorkerId) -> Self {
        let (client, ids, flags) = (search.store.client(worker), Vec::new(), Vec::new());
        Self { search, worker, client, ids, flags, lookups: 0, unchecked: 0 }
    }

    /// Replaces `states` with those that have these names.
    pub fn read(&mut self, scope: &Scope, names: &[u64], states: &mut Vec<u64>) {
        self.ids.clear();
        self.ids.extend(names.iter().map(|&name| StateId(name)));
        match scope {
            Scope::Stored(_) => self.client.read(&self.ids, states),
            Scope::WholeGraph { .. } => self.client.recall(bytemuck::cast_slice(&self.ids), states),
        }
    }

    /// Marks states as reached at a stage, and appends the names of those that were not. False if
    /// some lie outside the scope.
    pub fn reach(
        &mut self,
        scope: &Scope,
        states: &[u64],
        stage: Stage,
        new: &mut Vec<u64>,
    ) -> Result<bool, Stop> {
        match scope {
            Scope::Stored(reached) => {
                let (reached, ids) = (&reached[stage as usize], self.client.find(states)?);
                ids.iter().for_each(|&id| reached.prefetch(id));
                let fresh = ids.iter().filter(|&&id| id.is_some() && reached.insert(id));
                new.extend(fresh.map(|id| id.0));
                Ok(ids.iter().all(|id| id.is_some()))
            }
            Scope::WholeGraph { most_states } => {
                self.check_bounds(states.len(), *most_states)?;
                self.client.insert(states, &mut |found| {
                    // An idle path has nothing to add to a state that a waiting one has reached.
                    if stage == Stage::Idle {
                        new.extend(found.fresh.iter().map(|&at| found.keys[at].0));
                    } else {
                        found.labels.raise(found.ids, REACHED_WAITING, &mut self.flags);
                        let keys = found.keys.iter().zip(&self.flags);
                        let fresh = keys.filter(|&(_, before)| before & REACHED_WAITING == 0);
                        new.extend(fresh.map(|(key, _)| key.0));
                    }
                    Ok(())
                })?;
                Ok(true)
            }
        }
    }

    fn check_bounds(&mut self, words: usize, most_states: u64) -> Result<(), Stop> {
        let Search { store, team, width, .. } = self.search;
        self.lookups += (words / width) as u64;
        self.unchecked += words;
        if self.unchecked < CHECK_PERIOD {
            return Ok(());
        }
        self.unchecked = 0;
        team.monitor().count(self.worker.0, store.count_of(self.worker), self.lookups);
        if self.search.stored() > most_states {
            return Err(Stop::TooMany("nearer states to try them all"));
        }
        team.monitor().admit(MARGIN)
    }
}
