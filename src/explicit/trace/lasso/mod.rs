//! Short lassos.
//!
//! To find a shortest one takes a search from every state. That is affordable only in a small
//! [`Subgraph`], which gathers the likely places: around the start, along random walks, and around
//! the best lasso so far. The stored states, which surely hold a lasso, are searched only if the
//! subgraph has no short one.

mod fair_cycle;
mod shortest;
mod stored;

use shortest::improve;
pub use stored::CycleLocation;

use crate::engine::Path;
use crate::explicit::algorithms::path_rule::LassoKind;
use crate::explicit::algorithms::subgraph::Subgraph;
use crate::explicit::algorithms::walk;
use crate::explicit::search::Search;
use crate::machine::Stop;

/// The budgets, in states generated, for a first look around the start and for a second.
const AROUND_START: [usize; 2] = [2_000, 40_000];

/// The budget for each look around the best lasso, and the most such looks.
const AROUND_LASSO: usize = 15_000;
const LOOKS_AROUND_LASSO: usize = 4;

/// The subgraph takes at most about this many bytes, and is done without if they are not to be had.
const SUBGRAPH_BYTES: usize = 16 << 20;

/// A lasso with no more steps than this is not worth a search of all the stored states.
const SHORT: usize = 32;

/// A short lasso from `start`, which is the initial state unless the kind is [`LassoKind::Within`].
pub fn lasso(
    search: &Search<'_>,
    start: &[u64],
    kind: LassoKind<'_>,
    location: CycleLocation,
) -> Result<Path, Stop> {
    let ranks = search.ranks();
    let among_stored = || stored::lasso(search, start, kind, location);
    // The subgraph must leave room for the marks on the stored states: under a byte each.
    let room = SUBGRAPH_BYTES + search.stored() as usize;
    if ranks.any(search.team.monitor().admit(room).is_err())? {
        return among_stored();
    }
    // Each rank builds the same subgraph.
    let (mut graph, mut best) = (Subgraph::new(search, kind, start), None);
    let searched = ranks.together(|| {
        for budget in AROUND_START {
            graph.grow_around([start], budget)?;
            if improve(&graph, &mut best)? && best.is_some() {
                return Ok(());
            }
        }
        walk::grow_by_walks(&mut graph)?;
        improve(&graph, &mut best)?;
        shorten(&mut graph, &mut best)?;
        if best.as_ref().is_none_or(|best| best.steps() > SHORT) {
            let found = among_stored()?;
            if best.as_ref().is_none_or(|best| found.steps() < best.steps()) {
                best = Some(found);
                shorten(&mut graph, &mut best)?;
            }
        }
        Ok(())
    });
    match searched {
        Ok(()) => best.ok_or_else(Stop::no_path),
        // A bound keeps the lasso at hand. It may have stopped the ranks at different places.
        Err(stop @ (Stop::OutOfMemory | Stop::OutOfTime | Stop::TemporaryFile { .. })) => {
            ranks.first(best)?.ok_or(stop)
        }
        Err(stop) => Err(stop),
    }
}

/// Looks around the best lasso for as long as that gives a better one.
fn shorten(graph: &mut Subgraph<'_>, best: &mut Option<Path>) -> Result<(), Stop> {
    for _ in 0..LOOKS_AROUND_LASSO {
        let Some(lasso) = best.as_ref().filter(|lasso| lasso.steps() < AROUND_LASSO) else { break };
        let before = lasso.steps();
        graph.grow_around(lasso.states.iter().map(|state| &**state), AROUND_LASSO)?;
        if improve(graph, best)? || best.as_ref().is_some_and(|lasso| lasso.steps() == before) {
            break;
        }
    }
    Ok(())
}
