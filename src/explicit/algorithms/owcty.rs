//! Our implementation of One Way Catch Them Young (Černá and Pelánek, SPIN 2003).
//!
//! Each round keeps what the remaining accepting states can reach, and peels off the states that
//! lie neither on a cycle nor after one. An accepting cycle survives every round. If a round
//! loses no accepting state, each of them comes after a cycle that an accepting state reaches,
//! and going backwards from one to the next must close a cycle through one of them.

use super::clearing::{Countdown, clear};
use crate::explicit::search::{Bits, Expander, Search, Task, next_task};
use crate::explicit::store::{StateId, keep};
use crate::machine::Stop;

/// Given the accepting states and their number, returns some of which one is on a cycle, unless
/// none is.
pub fn survivors(
    search: &Search<'_>,
    (mut accepting, mut before): (Bits, u64),
) -> Result<Option<Bits>, Stop> {
    while before > 0 {
        peel(search, &reach(search, &accepting, |_| true)?)?;
        let after;
        (accepting, after) = search.filter_ids(|ids| {
            let all = ids.clone();
            keep(ids, |id| accepting.contains(id));
            search.labels().keep_unreleased(ids);
            search.labels().reset_counts(&all);
        })?;
        if after == before {
            return Ok(Some(accepting));
        }
        before = after;
    }
    Ok(None)
}

/// The states that `sources` reach `within` a set, themselves included. Counts the edges from those
/// into each state.
pub(super) fn reach(
    search: &Search<'_>,
    sources: &Bits,
    within: impl Fn(StateId) -> bool + Sync,
) -> Result<Bits, Stop> {
    let (reached, in_degree, scan) =
        (search.bits(), search.labels(), search.store.settled().scan());
    let is_new = |id: StateId| !reached.contains(id) && within(id) && reached.insert(id);
    search.team.drain(|worklist| {
        let mut expander = Expander::new(search, worklist.worker());
        let mut block = Vec::new();
        while let Some(task) = next_task(search, worklist, &scan, &mut block) {
            if let Task::Slice(slice) = task {
                block = sources.members(&slice).filter(|&id| is_new(id)).collect();
            }
            expander.count_successors(
                &block,
                |_| true,
                |next, edges| {
                    next.iter().for_each(|&id| reached.prefetch(id));
                    in_degree.count_up(next, edges);
                    next.iter().filter(|&&id| is_new(id)).for_each(|&id| worklist.push(id));
                },
            )?;
        }
        Ok(())
    })?;
    search.ranks().barrier()?;
    Ok(reached)
}

/// Removes the states that no counted edge enters, for as long as there are any.
pub(super) fn peel(search: &Search<'_>, reached: &Bits) -> Result<u64, Stop> {
    clear(search, search.labels(), |worker| {
        let (mut expander, mut sources) = (Expander::new(search, worker), Vec::new());
        move |removed: &[StateId], countdown: &mut Countdown<'_, '_>| {
            removed.clone_into(&mut sources);
            keep(&mut sources, |id| reached.contains(id));
            expander.count_successors(
                &sources,
                |_| true,
                |next, edges| countdown.decrement(next, edges),
            )
        }
    })
}
