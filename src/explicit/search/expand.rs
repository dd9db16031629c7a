//! Regenerates the neighbours of stored states, and finds their ids in batches.

use std::ops::Range;
use std::{iter, mem};

use super::{Bits, Search, StateExchange};
use crate::explicit::store::{Client, DuplicateMerger, Merged, NEARLY_A_BATCH, StateId};
use crate::machine::{Stop, WorkerId};
use crate::space::{Step, Steps};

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
        ranges(self.sources).map(move |(source, range)| (source, &self.all[range]))
    }
}

/// Each state with the positions of its neighbours, given where they end.
#[inline]
fn ranges(sources: &[(StateId, usize)]) -> impl Iterator<Item = (StateId, Range<usize>)> {
    sources.iter().scan(0, |start, &(source, end)| Some((source, mem::replace(start, end)..end)))
}

pub struct Expander<'a> {
    search: &'a Search<'a>,
    client: Box<dyn Client + 'a>,
    exchange: Option<StateExchange<'a>>,
    states: Vec<u64>,
    steps: Steps,
    sources: Vec<(StateId, usize)>,
    merger: DuplicateMerger,
    names: Vec<Step>,
}

impl<'a> Expander<'a> {
    pub fn new(search: &'a Search<'a>, worker: WorkerId) -> Self {
        Self {
            search,
            client: search.store.client(worker),
            exchange: search.exchange(worker),
            states: Vec::new(),
            steps: Steps::new(search.space),
            sources: Vec::new(),
            merger: DuplicateMerger::new(search.width),
            names: Vec::new(),
        }
    }

    /// Gives `then` the successors of states that the forward phase followed, a batch at a time.
    #[inline]
    pub fn successors(
        &mut self,
        states: &[StateId],
        mut then: impl FnMut(Neighbours<'_>),
    ) -> Result<(), Stop> {
        let space = self.search.space;
        let generate = |state: &[u64], steps: &mut Steps| space.successors(state, steps);
        self.expand(states, NEARLY_A_BATCH, generate, |client, _, steps, sources| {
            then(Neighbours { sources, all: client.find(steps.states())? });
            Ok(())
        })
    }

    /// Gives `then` each of those states, which must have successors, with one that is not in `set`.
    ///
    /// Where there is one, it is mostly the first. So the others are looked up only after that.
    #[inline]
    pub fn find_successor_outside(
        &mut self,
        set: &Bits,
        states: &[StateId],
        mut then: impl FnMut(StateId, Option<StateId>),
    ) -> Result<(), Stop> {
        let Search { space, width, .. } = *self.search;
        let (mut sought, mut open) = (Vec::new(), Vec::new());
        let generate = |state: &[u64], steps: &mut Steps| space.successors(state, steps);
        self.expand(states, self.merger.long_batch(), generate, |client, _, steps, sources| {
            sought.clear();
            for (_, all) in ranges(sources) {
                sought.extend(&steps.states()[all.start * width..][..width]);
            }
            let firsts = client.find(&sought)?;
            firsts.iter().for_each(|&first| set.prefetch(first));
            sought.clear();
            open.clear();
            for ((source, all), &first) in ranges(sources).zip(firsts) {
                if set.contains(first) {
                    sought.extend(&steps.states()[(all.start + 1) * width..all.end * width]);
                    open.push((source, sought.len() / width));
                } else {
                    then(source, Some(first));
                }
            }
            let all = client.find(&sought)?;
            all.iter().for_each(|&next| set.prefetch(next));
            for (source, others) in (Neighbours { sources: &open, all }).by_source() {
                then(source, others.iter().copied().find(|&next| !set.contains(next)));
            }
            Ok(())
        })
    }

    /// Like [`Self::successors`], for only the steps that are `wanted`.
    #[inline]
    pub fn successors_by(
        &mut self,
        wanted: impl Fn(Step) -> bool,
        states: &[StateId],
        mut then: impl FnMut(Neighbours<'_>),
    ) -> Result<(), Stop> {
        let (space, mut all) = (self.search.space, Steps::new(self.search.space));
        let generate = |state: &[u64], steps: &mut Steps| {
            all.clear();
            space.successors(state, &mut all);
            let moves = all.iter().filter(|&(step, _)| wanted(step));
            moves.for_each(|(step, next)| steps.push(step, next));
        };
        self.expand(states, NEARLY_A_BATCH, generate, |client, _, steps, sources| {
            then(Neighbours { sources, all: client.find(steps.states())? });
            Ok(())
        })
    }

    /// Gives `then` each of those states in turn, with its steps and their targets.
    #[inline]
    pub fn steps(
        &mut self,
        states: &[StateId],
        mut then: impl FnMut(StateId, &[Step], &[StateId]),
    ) -> Result<(), Stop> {
        let (space, mut names) = (self.search.space, mem::take(&mut self.names));
        let generate = |state: &[u64], steps: &mut Steps| space.successors(state, steps);
        self.expand(states, NEARLY_A_BATCH, generate, |client, _, steps, sources| {
            names.clear();
            names.extend(steps.iter().map(|(step, _)| step));
            let targets = client.find(steps.states())?;
            for (source, range) in ranges(sources) {
                then(source, &names[range.clone()], &targets[range]);
            }
            Ok(())
        })?;
        self.names = names;
        Ok(())
    }

    /// See [`Client::replace_with_fathers`].
    pub fn replace_with_fathers(&mut self, states: &mut Vec<StateId>) -> Result<(), Stop> {
        self.client.replace_with_fathers(states)
    }

    /// Gives `then` the successors of those states that `follow` accepts, which sees them in order.
    /// Each comes with a number of its edges, and mostly once.
    ///
    /// Among ranks, each successor goes to a call of this on the rank that owns it.
    #[inline]
    pub fn count_successors(
        &mut self,
        states: &[StateId],
        mut follow: impl FnMut(&[u64]) -> bool,
        then: impl FnMut(&[StateId], &[u32]),
    ) -> Result<(), Stop> {
        let space = self.search.space;
        let generate = |state: &[u64], steps: &mut Steps| {
            if follow(state) {
                space.successors(state, steps);
            }
        };
        self.count(states, generate, then)
    }

    /// The same for the predecessors of all the states. One that is not stored is
    /// [`StateId::NONE`].
    #[inline]
    pub fn count_predecessors(
        &mut self,
        states: &[StateId],
        then: impl FnMut(&[StateId], &[u32]),
    ) -> Result<(), Stop> {
        let space = self.search.space;
        self.count(states, |state, steps| space.predecessors(state, steps), then)
    }

    #[inline]
    fn count(
        &mut self,
        ids: &[StateId],
        generate: impl FnMut(&[u64], &mut Steps),
        mut then: impl FnMut(&[StateId], &[u32]),
    ) -> Result<(), Stop> {
        let (width, exchange) = (self.search.width, self.exchange);
        let mut look_up =
            |client: &mut dyn Client, merger: &mut DuplicateMerger, states: &[u64]| {
                for Merged { states, edges, .. } in
                    merger.merge(states, iter::once(0..states.len() / width))
                {
                    then(client.find(states)?, edges);
                }
                Ok(())
            };
        let mut deliver =
            |client: &mut dyn Client, merger: &mut DuplicateMerger, states: &[u64]| {
                let Some(exchange) = exchange else { return look_up(client, merger, states) };
                exchange.send(states, false);
                while let Some(batch) = exchange.collect()? {
                    look_up(client, merger, &batch.states)?;
                }
                Ok(())
            };
        if ids.is_empty() && exchange.is_some() {
            return deliver(&mut *self.client, &mut self.merger, &[]);
        }
        self.expand(ids, self.merger.long_batch(), generate, |client, merger, steps, _| {
            deliver(client, merger, steps.states())
        })
    }

    /// Gives `look_up` about `batch` neighbours at a time, and where those of each state end.
    #[inline]
    fn expand(
        &mut self,
        ids: &[StateId],
        batch: usize,
        mut generate: impl FnMut(&[u64], &mut Steps),
        mut look_up: impl FnMut(
            &mut dyn Client,
            &mut DuplicateMerger,
            &Steps,
            &[(StateId, usize)],
        ) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let Self { search, client, states, steps, sources, merger, .. } = self;
        let mut left = ids.len();
        for window in ids.chunks(search.window()) {
            client.read(window, states);
            for (&id, state) in window.iter().zip(states.chunks_exact(search.width)) {
                generate(state, steps);
                sources.push((id, steps.len()));
                left -= 1;
                if steps.len() >= batch || left == 0 {
                    search.team.check()?;
                    look_up(&mut **client, merger, steps, sources)?;
                    steps.clear();
                    sources.clear();
                }
            }
        }
        Ok(())
    }
}
