//! Regenerates the neighbours of stored states, and finds their ids in batches.

use super::forward::NEARLY_A_BATCH;
use super::{Search, Visit};
use crate::machine::{Stop, WorkerId, catch_stop};
use crate::space::Steps;
use crate::store::{Client, Reader, StateId};

/// The neighbours of some states. One that is not stored is [`StateId::NONE`].
#[derive(Clone, Copy)]
pub struct Neighbours<'a> {
    /// Each state, and where its neighbours end in `all`.
    sources: &'a [(StateId, usize)],
    pub all: &'a [StateId],
}

impl<'a> Neighbours<'a> {
    #[inline]
    pub fn by_source(self) -> impl Iterator<Item = (StateId, &'a [StateId])> {
        self.sources.iter().scan(0, |start, &(source, end)| {
            Some((source, &self.all[std::mem::replace(start, end)..end]))
        })
    }
}

pub struct Expander<'a> {
    search: &'a Search<'a>,
    client: Client<'a>,
    reader: Reader<'a>,
    steps: Steps,
    sources: Vec<(StateId, usize)>,
}

impl<'a> Expander<'a> {
    pub fn new(search: &'a Search<'a>, worker: WorkerId) -> Self {
        Self {
            search,
            client: search.store.client(worker),
            reader: search.store.reader(),
            steps: Steps::new(search.space),
            sources: Vec::new(),
        }
    }

    /// Gives `then` the successors of states that the forward phase followed, a batch at a time.
    #[inline]
    pub fn successors(
        &mut self,
        states: &[StateId],
        then: impl FnMut(Neighbours<'_>),
    ) -> Result<(), Stop> {
        let space = self.search.space;
        self.expand(states, |_, state, steps| space.successors(state, steps), then)
    }

    /// The same for any stored states, but only the successors of those that `follow` accepts.
    pub fn successors_if(
        &mut self,
        states: &[StateId],
        mut follow: impl FnMut(&Visit<'_>) -> bool,
        then: impl FnMut(Neighbours<'_>),
    ) -> Result<(), Stop> {
        let space = self.search.space;
        let generate = |id: StateId, state: &[u64], steps: &mut Steps| {
            let first = steps.len();
            match catch_stop(|| Visit::new(space, id, state, steps)) {
                Ok(visit) if follow(&visit) => {}
                // The search never got past a state that fails like this, so no path needs it.
                Ok(_) | Err(Stop::TooNarrow(_) | Stop::Undefined { .. }) => steps.truncate(first),
                Err(stop) => stop.raise(),
            }
        };
        self.expand(states, generate, then)
    }

    #[inline]
    pub fn predecessors(
        &mut self,
        states: &[StateId],
        then: impl FnMut(Neighbours<'_>),
    ) -> Result<(), Stop> {
        let space = self.search.space;
        self.expand(states, |_, state, steps| space.predecessors(state, steps), then)
    }

    #[inline]
    fn expand(
        &mut self,
        states: &[StateId],
        mut generate: impl FnMut(StateId, &[u64], &mut Steps),
        mut then: impl FnMut(Neighbours<'_>),
    ) -> Result<(), Stop> {
        for (position, &id) in states.iter().enumerate() {
            generate(id, self.reader.state(states, position), &mut self.steps);
            self.sources.push((id, self.steps.len()));
            if self.steps.len() >= NEARLY_A_BATCH || position + 1 == states.len() {
                self.search.team.check()?;
                self.client.find(self.steps.states())?;
                then(Neighbours { sources: &self.sources, all: self.client.ids() });
                self.steps.clear();
                self.sources.clear();
            }
        }
        Ok(())
    }
}
