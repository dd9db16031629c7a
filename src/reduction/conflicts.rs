//! Which actions get in each other's way.

use fixedbitset::FixedBitSet;

use crate::ir::actions::{Action, Fact, overlap};
use crate::machine::Stop;
use crate::machine::monitor::Monitor;

/// For each action, the others that it conflicts with.
pub fn matrix(all: &[Action], monitor: &Monitor) -> Result<Vec<FixedBitSet>, Stop> {
    let mut rows = vec![FixedBitSet::with_capacity(all.len()); all.len()];
    for one in 0..all.len() {
        monitor.check()?;
        for other in (0..one).filter(|&other| conflict(&all[one], &all[other])) {
            rows[one].insert(other);
            rows[other].insert(one);
        }
    }
    Ok(rows)
}

/// Whether, where both are enabled, one may disable the other or their order may matter.
fn conflict(one: &Action, other: &Action) -> bool {
    let disturbs = |one: &Action, other: &Action| {
        share(&one.breaks, &other.needs)
            || overlap(&one.writes, &other.reads)
            || overlap(&one.writes, &other.writes)
    };
    let excludes = |one: &Action, other: &Action| share(&one.excludes, &other.needs);
    let are_apart = one.moves.iter().any(|own| {
        other.moves.iter().any(|theirs| own.process == theirs.process && own.from != theirs.from)
    });
    !are_apart
        && (disturbs(one, other) || disturbs(other, one))
        && !(excludes(one, other) || excludes(other, one))
}

fn share(sorted: &[Fact], few: &[Fact]) -> bool {
    few.iter().any(|fact| sorted.binary_search(fact).is_ok())
}
