//! The reverse of the recorded edges: for each state, a linked list of its parents.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use super::forward::{Edge, Recorder, keep};
use super::search::Search;
use crate::machine::memory::{Column, prefetch};
use crate::machine::{Stop, WorkerId};
use crate::store::{Allocator, Scan, StateId};

/// The end of a list. No link has this id.
const END: u32 = 0;

/// Written in the forward phase and read after its barrier, so all accesses are relaxed.
pub struct ReverseGraph {
    /// The first link of each state.
    heads: Column<AtomicU32>,
    /// A parent, and the next link. Each worker fills its own chunks from start to end.
    links: Column<[AtomicU32; 2]>,
    ids: Allocator,
}

impl ReverseGraph {
    pub fn new(search: &Search<'_>) -> Self {
        let workers = search.team.size();
        let ids = Allocator::new("stored edges", workers);
        Self { heads: Column::new(workers), links: Column::new(workers), ids }
    }

    /// Gives `then` the parents of `states`, once for each edge.
    ///
    /// The lists are followed side by side, one link of each in a round, so that their cache
    /// misses overlap.
    #[inline]
    pub fn parents(&self, states: &[StateId], mut then: impl FnMut(&[StateId])) {
        states.iter().for_each(|&id| prefetch(self.heads.at(id)));
        let mut cursors: Vec<u32> =
            states.iter().map(|&id| self.heads.at(id).load(Relaxed)).collect();
        let mut parents = Vec::with_capacity(states.len());
        loop {
            keep(&mut cursors, |link| link != END);
            if cursors.is_empty() {
                return;
            }
            cursors.iter().for_each(|&link| prefetch(self.links.at(link)));
            parents.clear();
            parents.extend(cursors.iter_mut().map(|cursor| {
                let [parent, next] = self.links.at(*cursor);
                *cursor = next.load(Relaxed);
                StateId(parent.load(Relaxed))
            }));
            then(&parents);
        }
    }

    /// Gives `then` the source of every edge, with a number of its edges, in parallel.
    pub fn sources(
        &self,
        search: &Search<'_>,
        then: impl Fn(StateId, usize) + Sync,
    ) -> Result<(), Stop> {
        let scan = Scan::new(&self.ids);
        let job = |worker: WorkerId| {
            let mut sources = Vec::new();
            while let Some(slice) = scan.next(worker) {
                search.team.check()?;
                sources.clear();
                sources.extend(slice.0.clone().map(|link| self.links.at(link)[0].load(Relaxed)));
                // The edges of a state were mostly recorded together.
                sources.chunk_by(u32::eq).for_each(|run| then(StateId(run[0]), run.len()));
            }
            Ok(())
        };
        search.team.run(job).map(drop)
    }
}

impl Recorder for ReverseGraph {
    #[inline]
    fn edges(&self, worker: WorkerId, mut edges: &[Edge]) -> Result<(), Stop> {
        edges.iter().for_each(|edge| prefetch(self.heads.at(edge.to)));
        while !edges.is_empty() {
            let free = self.ids.free(worker)?;
            let count = free.len().min(edges.len());
            for (link, edge) in free.zip(edges) {
                let [parent, next] = self.links.at(link);
                parent.store(edge.from.0, Relaxed);
                next.store(self.heads.at(edge.to).swap(link, Relaxed), Relaxed);
            }
            self.ids.consume(worker, count);
            edges = &edges[count..];
        }
        Ok(())
    }
}
