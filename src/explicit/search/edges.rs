//! A batch of recorded edges.

use std::ops::Range;

use crate::explicit::store::{Client, Found, Key, StateId};
use crate::machine::Stop;

/// A recorded state, and the positions of its successors in a batch.
pub struct Source {
    pub key: Key,
    pub steps: Range<usize>,
}

/// The positions of the successors of all these sources, in as few stretches as may be.
pub fn steps_of(sources: &[Source]) -> impl Iterator<Item = Range<usize>> {
    let runs = sources.chunk_by(|one, next| one.steps.end == next.steps.start);
    runs.map(|run| run[0].steps.start..run[run.len() - 1].steps.end)
}

/// An edge between states of a numbered store.
#[derive(Clone, Copy, Default)]
pub struct Edge {
    pub from: StateId,
    pub to: StateId,
}

/// Buffers that last from one batch to the next.
#[derive(Default)]
pub struct Scratch {
    ids: Vec<StateId>,
    edges: Vec<Edge>,
    keys: Vec<Key>,
    counts: Vec<usize>,
}

impl Scratch {
    /// Sets the counter of each source to its number of successors.
    pub fn count_successors(
        &mut self,
        client: &mut dyn Client,
        sources: &[Source],
    ) -> Result<(), Stop> {
        let Self { keys, counts, .. } = self;
        keys.clear();
        keys.extend(sources.iter().map(|source| source.key));
        counts.clear();
        counts.extend(sources.iter().map(|source| source.steps.len()));
        client.locate(keys, &mut |found| {
            found.labels.set_counts(found.ids, counts);
            Ok(())
        })
    }
}

/// Only a numbered store has lasting names for both ends of an edge.
pub struct Edges<'a> {
    sources: &'a [Source],
    /// The successors of these sources, among those of states that are not recorded.
    found: Found<'a>,
    scratch: &'a mut Scratch,
}

impl<'a> Edges<'a> {
    pub(super) fn new(sources: &'a [Source], found: Found<'a>, scratch: &'a mut Scratch) -> Self {
        Self { sources, found, scratch }
    }

    /// The edges through which their targets were found, and the others.
    #[inline]
    pub fn firsts_and_others(&mut self) -> (&[Edge], &[Edge]) {
        let (Found { ids: targets, fresh, .. }, Scratch { ids: from, edges, .. }) =
            (self.found, &mut *self.scratch);
        // Each source writes a fixed stretch, which the next one overwrites: a loop over its own
        // few steps would end where no predictor expects it.
        const STRETCH: usize = 8;
        from.clear();
        from.resize(targets.len() + STRETCH, StateId::NONE);
        for Source { key, steps } in self.sources {
            from[steps.start..][..STRETCH].fill(key.numbered());
            if steps.len() > STRETCH {
                from[steps.clone()].fill(key.numbered());
            }
            from[steps.end..][..STRETCH].fill(StateId::NONE);
        }
        edges.resize(targets.len() + 1, Edge::default());
        let mut len = 0;
        let mut add = |from: StateId, to: StateId| {
            edges[len] = Edge { from, to };
            len += usize::from(from.is_some());
            len
        };
        let firsts = fresh.iter().fold(0, |_, &at| add(std::mem::take(&mut from[at]), targets[at]));
        let len = from.iter().zip(targets).fold(0, |_, (&from, &to)| add(from, to));
        edges[..len].split_at(firsts)
    }
}
