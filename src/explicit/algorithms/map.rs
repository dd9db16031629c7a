//! Our implementation of maximal accepting predecessors (Brim, Černá, Moravec and Šimša,
//! FMCAD 2004).
//!
//! Each round floods every state with the greatest accepting state from which it can be reached.
//! A state that receives itself is on a cycle. One that receives only smaller ones is on none,
//! since it would have received itself, and stops being accepting; the greatest always goes one
//! way or the other. The states of a cycle all receive the same value, so the next round ignores
//! the edges between states that did not.
//!
//! States are ordered by id, and the greatest flood first, so that few are flooded twice.

use std::sync::OnceLock;

use crate::explicit::search::{Bits, Expander, Pointers, Search, Task, next_task};
use crate::explicit::store::StateId;
use crate::machine::Stop;

/// Returns an accepting state on a cycle, if there is one.
pub fn find_cycle(search: &Search<'_>, mut accepting: Bits) -> Result<Option<StateId>, Stop> {
    let mut previous = search.pointers();
    while search.members(&accepting).next().is_some() {
        let map = search.pointers();
        if let Some(on_cycle) = flood(search, &accepting, &previous, &map)? {
            return Ok(Some(on_cycle));
        }
        accepting = search.select(|id| accepting.contains(id) && map.get(id) > id)?;
        previous = map;
    }
    Ok(None)
}

/// Fills `map`, or stops at a state that receives itself.
fn flood(
    search: &Search<'_>,
    accepting: &Bits,
    previous: &Pointers,
    map: &Pointers,
) -> Result<Option<StateId>, Stop> {
    let (scan, on_cycle) = (search.store.settled().scan().reversed(), OnceLock::new());
    // An item is a state and the value that it is to pass on.
    search.team.drain::<(StateId, StateId), ()>(|worklist| {
        let mut expander = Expander::new(search, worklist.worker());
        let (mut block, mut states) = (Vec::new(), Vec::new());
        while on_cycle.get().is_none()
            && let Some(task) = next_task(search, worklist, &scan, &mut block)
        {
            if let Task::Slice(slice) = task {
                block = accepting.members(&slice).map(|id| (id, id)).collect();
            }
            // A state that has received a greater value since is queued again with that one.
            block.retain(|&(id, value)| map.get(id) <= value);
            states.clear();
            states.extend(block.iter().map(|&(id, _)| id));
            let mut values = block.iter().map(|&(_, value)| value);
            expander.successors(&states, |batch| {
                batch.all.iter().for_each(|&next| map.prefetch(next));
                for ((from, successors), value) in batch.by_source().zip(&mut values) {
                    for &next in successors {
                        if next == value {
                            on_cycle.get_or_init(|| next);
                        } else if previous.get(next) == previous.get(from) && map.raise(next, value)
                        {
                            worklist.push((next, value));
                        }
                    }
                }
            })?;
        }
        Ok(())
    })?;
    Ok(on_cycle.into_inner())
}
