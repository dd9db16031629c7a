//! Our implementation of One Way Catch Them Young (Černá and Pelánek, SPIN 2003).
//!
//! Each round keeps what the remaining accepting states can reach, and peels off the states that
//! lie neither on a cycle nor after one. An accepting cycle survives every round. If a round
//! loses no accepting state, each of them comes after a cycle that an accepting state reaches,
//! and going backwards from one to the next must close a cycle through one of them.

use super::peel::peel;
use crate::machine::Stop;
use crate::search::{Bits, Counters, Expander, Search, Task, next_task};

/// Returns accepting states of which one is on a cycle, unless none is.
pub fn survivors(search: &Search<'_>, mut accepting: Bits) -> Result<Option<Bits>, Stop> {
    let count = |set: &Bits| search.scan(|slice| Ok(set.members(slice).count() as u64));
    let mut before = count(&accepting)?;
    while before > 0 {
        let (reached, in_degree) = reach(search, &accepting)?;
        peel(search, &in_degree, &reached)?;
        accepting = search.select(|id| accepting.contains(id) && !in_degree.is_released(id))?;
        let after = count(&accepting)?;
        if after == before {
            return Ok(Some(accepting));
        }
        before = after;
    }
    Ok(None)
}

/// The states that `sources` reach, themselves included, and the edges from those into each.
fn reach(search: &Search<'_>, sources: &Bits) -> Result<(Bits, Counters), Stop> {
    let (reached, in_degree, scan) = (search.bits(), search.counters(), search.store.scan());
    search.team.drain(|hand| {
        let mut expander = Expander::new(search, hand.worker());
        let mut block = Vec::new();
        while let Some(task) = next_task(hand, &scan, &mut block) {
            if let Task::Slice(slice) = task {
                block = sources.members(slice).filter(|&id| reached.insert(id)).collect();
            }
            expander.successors(&block, |next| {
                next.all.iter().for_each(|&id| in_degree.prefetch(id));
                next.all.iter().for_each(|&id| in_degree.add(id, 1));
                next.all.iter().filter(|&&id| reached.insert(id)).for_each(|&id| hand.push(id));
            })?;
        }
        Ok(())
    })?;
    Ok((reached, in_degree))
}
