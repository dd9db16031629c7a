//! The reverse of the recorded edges: for each state its father, and a list of its other parents.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use crate::explicit::search::{Edges, Pointers, Recorder, Search};
use crate::explicit::store::{IdAllocator, Ids, Scan, StateId, keep};
use crate::machine::memory::{Column, prefetch};
use crate::machine::{Stop, Team, WorkerId};

/// The end of a list. No link has this id.
const END: u32 = 0;

/// Written in the forward phase and read after its barrier, so all accesses are relaxed.
pub struct ReverseGraph {
    /// The parent through which each state was found. It needs no link, which saves 4 bytes.
    fathers: Pointers,
    /// The first link of each state.
    heads: Column<AtomicU32>,
    /// A parent, and the next link. Each worker fills its own chunks from start to end.
    links: Column<[AtomicU32; 2]>,
    ids: IdAllocator,
}

impl ReverseGraph {
    pub fn new(search: &Search<'_>) -> Self {
        let workers = search.team.size();
        let ids = IdAllocator::new("stored edges for 32-bit ids", workers);
        Self {
            fathers: search.pointers(),
            heads: Column::new(workers),
            links: Column::new(workers),
            ids,
        }
    }

    /// Gives `then` the parents of `states`, once for each edge.
    ///
    /// The lists are followed side by side, one link of each in a round, so that their cache
    /// misses overlap.
    #[inline]
    pub fn parents(
        &self,
        team: &Team<'_>,
        states: &[StateId],
        mut then: impl FnMut(&[StateId]),
    ) -> Result<(), Stop> {
        for &id in states {
            self.fathers.prefetch(id);
            prefetch(self.heads.at(id));
        }
        let mut cursors: Vec<u32> =
            states.iter().map(|&id| self.heads.at(id).load(Relaxed)).collect();
        let mut parents: Vec<StateId> = states.iter().map(|&id| self.fathers.get(id)).collect();
        keep(&mut parents, StateId::is_some);
        loop {
            keep(&mut cursors, |link| link != END);
            cursors.iter().for_each(|&link| prefetch(self.links.at(link)));
            then(&parents);
            if cursors.is_empty() {
                return Ok(());
            }
            team.check()?;
            parents.clear();
            parents.extend(cursors.iter_mut().map(|cursor| {
                let [parent, next] = self.links.at(*cursor);
                *cursor = next.load(Relaxed);
                StateId::from(parent.load(Relaxed))
            }));
        }
    }

    /// Gives `then` the source of every edge, with a number of its edges, in parallel.
    pub fn sources(
        &self,
        search: &Search<'_>,
        then: impl Fn(StateId, usize) + Sync,
    ) -> Result<(), Stop> {
        let pass = |scan: Scan, source: &(dyn Fn(u64) -> StateId + Sync)| {
            search.scan_over(scan, |_| {
                |slice: &Ids| {
                    let sources: Vec<StateId> = slice.0.clone().map(source).collect();
                    // The edges of a state were mostly recorded together.
                    let runs = sources.chunk_by(StateId::eq).filter(|run| run[0].is_some());
                    runs.for_each(|run| then(run[0], run.len()));
                    Ok(0)
                }
            })
        };
        pass(search.store.settled().scan(), &|id| self.fathers.get(StateId(id)))?;
        let links = Scan::of_allocated(&self.ids);
        pass(links, &|link| self.links.at(link)[0].load(Relaxed).into()).map(drop)
    }
}

impl Recorder for ReverseGraph {
    const WANTS_EDGES: bool = true;

    #[inline]
    fn edges(&self, worker: WorkerId, edges: &mut Edges<'_>) -> Result<(), Stop> {
        let (firsts, mut edges) = edges.firsts_and_others();
        edges.iter().for_each(|edge| prefetch(self.heads.at(edge.to)));
        firsts.iter().for_each(|edge| self.fathers.set(edge.to, edge.from));
        while !edges.is_empty() {
            let free = self.ids.free(worker)?;
            let count = free.len().min(edges.len());
            for (link, edge) in free.zip(edges) {
                let [parent, next] = self.links.at(link);
                parent.store(edge.from.narrow(), Relaxed);
                next.store(self.heads.at(edge.to).swap(link, Relaxed), Relaxed);
            }
            self.ids.consume(worker, count);
            edges = &edges[count..];
        }
        Ok(())
    }
}
