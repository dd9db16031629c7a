//! Regenerates the neighbours of stored states, and finds their ids in batches.

use super::Search;
use super::forward::NEARLY_A_BATCH;
use crate::machine::{Stop, WorkerId};
use crate::space::Steps;
use crate::store::{Client, StateId};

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
    client: Box<dyn Client + 'a>,
    states: Vec<u64>,
    steps: Steps,
    sources: Vec<(StateId, usize)>,
}

impl<'a> Expander<'a> {
    pub fn new(search: &'a Search<'a>, worker: WorkerId) -> Self {
        Self {
            search,
            client: search.store.client(worker),
            states: Vec::new(),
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
        self.successors_where(states, |_| true, then)
    }

    /// The same, but only the successors of those that `follow` accepts. It sees them in order.
    #[inline]
    pub fn successors_where(
        &mut self,
        states: &[StateId],
        mut follow: impl FnMut(&[u64]) -> bool,
        then: impl FnMut(Neighbours<'_>),
    ) -> Result<(), Stop> {
        let space = self.search.space;
        let generate = |state: &[u64], steps: &mut Steps| {
            if follow(state) {
                space.successors(state, steps);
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
        self.expand(states, |state, steps| space.predecessors(state, steps), then)
    }

    #[inline]
    fn expand(
        &mut self,
        ids: &[StateId],
        mut generate: impl FnMut(&[u64], &mut Steps),
        mut then: impl FnMut(Neighbours<'_>),
    ) -> Result<(), Stop> {
        let Self { search, client, states, steps, sources } = self;
        let mut left = ids.len();
        for window in ids.chunks(search.window()) {
            client.read(window, states);
            for (&id, state) in window.iter().zip(states.chunks_exact(search.width)) {
                generate(state, steps);
                sources.push((id, steps.len()));
                left -= 1;
                if steps.len() >= NEARLY_A_BATCH || left == 0 {
                    search.team.check()?;
                    then(Neighbours { sources, all: client.find(steps.states())? });
                    steps.clear();
                    sources.clear();
                }
            }
        }
        Ok(())
    }
}
