//! Picks the *closing* actions, one of which is on every cycle of states (after Kurshan, Levin,
//! Minea, Peled and Yenigün, "Static Partial Order Reduction", TACAS 1998).
//!
//! On a cycle every process returns to its location, every test that is spent is given again, and
//! no counter only grows. An action that the others cannot make up for in this way is on no cycle
//! of theirs.

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;

use crate::dve::model::Slot;
use crate::ir::actions::{Action, Actions};
use crate::machine::Stop;
use crate::machine::monitor::Monitor;
use crate::space::components;

/// The most actions to look at, over all rounds. After that every action that might be is closing.
const EFFORT: usize = 1 << 20;

/// Those of the `candidates` without which the rest have no cycle. The later ones are picked first.
pub fn closing(
    actions: &Actions,
    candidates: &[usize],
    monitor: &Monitor,
) -> Result<Vec<usize>, Stop> {
    let (mut open, mut closing, mut untried) = (Vec::new(), Vec::new(), vec![candidates]);
    let mut effort = EFFORT;
    while let Some(some) = untried.pop() {
        monitor.check()?;
        let together = open.iter().chain(some).map(|&number| &actions.all[number]).collect();
        if !may_cycle(together, actions.facts, &mut effort) {
            open.extend(some);
        } else if some.len() == 1 || effort == 0 {
            closing.extend(some);
        } else {
            let (earlier, later) = some.split_at(some.len() / 2);
            untried.extend([later, earlier]);
        }
    }
    Ok(closing)
}

fn may_cycle(mut actions: Vec<&Action>, facts: usize, effort: &mut usize) -> bool {
    while !actions.is_empty() {
        let count = actions.len();
        *effort = effort.saturating_sub(count + facts / 4);
        keep_returning(&mut actions, facts);
        keep_reenabled(&mut actions, facts);
        keep_undone(&mut actions, |action| &action.raises);
        keep_undone(&mut actions, |action| &action.lowers);
        if actions.len() == count || *effort == 0 {
            return true;
        }
    }
    false
}

/// Keeps the actions after which each process that takes part can get back.
fn keep_returning(actions: &mut Vec<&Action>, facts: usize) {
    let mut edges: Vec<_> = actions.iter().flat_map(|action| &action.moves).collect();
    edges.sort_unstable_by_key(|edge| edge.from);
    let component = components(facts, |location| {
        let first = edges.partition_point(|edge| (edge.from as usize) < location);
        let leaving = edges[first..].iter().take_while(move |edge| edge.from as usize == location);
        leaving.map(|edge| edge.to as usize)
    });
    actions.retain(|action| {
        action.moves.iter().all(|edge| component[edge.from as usize] == component[edge.to as usize])
    });
}

/// Keeps the actions whose needs may be met again.
fn keep_reenabled(actions: &mut Vec<&Action>, facts: usize) {
    let mut given = FixedBitSet::with_capacity(facts);
    given.extend(actions.iter().flat_map(|action| &action.gives).map(|&fact| fact as usize));
    actions.retain(|action| action.spends.iter().all(|&fact| given.contains(fact as usize)));
}

/// Keeps the actions that drive a counter one way only if another may write it otherwise.
fn keep_undone(actions: &mut Vec<&Action>, driven: fn(&Action) -> &[Slot]) {
    let mut one_way: BTreeSet<Slot> = actions.iter().flat_map(|it| driven(it)).copied().collect();
    for action in &*actions {
        let counters = action.raises.iter().chain(&action.lowers).map(|&slot| slot..slot + 1);
        for slots in action.writes.iter().cloned().chain(counters) {
            one_way.extract_if(slots, |slot| !driven(action).contains(slot)).for_each(drop);
        }
    }
    actions.retain(|action| driven(action).iter().all(|slot| !one_way.contains(slot)));
}
