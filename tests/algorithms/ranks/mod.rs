//! Searches that ranks share, on a network that delays and reorders their messages.

mod graphs;
mod models;
mod network;
mod pace;
mod protocol;

use super::*;

/// The numbers of ranks, and of workers on each.
const SHAPES: [(usize, usize); 8] =
    [(1, 1), (2, 1), (3, 1), (5, 1), (1, 2), (2, 2), (3, 2), (5, 2)];

/// Runs a search in the shape that `seed` picks. All ranks must come to the same findings.
fn search_on_ranks(space: &dyn StateSpace, query: Query, settings: Settings, seed: u64) -> Answer {
    let (count, workers) = SHAPES[seed as usize % SHAPES.len()];
    let settings = Settings { seed, ..settings };
    let mut all = network::on_ranks(count, seed, |ranks| {
        search_within(Limits { ranks, ..Limits::default() }, space, query, settings, workers)
    });
    let gist = |found: &Answer| (found.verdict.clone(), found.counts, found.path.clone());
    assert!(all.iter().all(|found| gist(found) == gist(&all[0])), "seed {seed}: {all:?}");
    let shares = all[0].ranks.iter().map(|share| share.states);
    assert_eq!((shares.len(), shares.sum()), (count, all[0].counts.states));
    all.swap_remove(0)
}
