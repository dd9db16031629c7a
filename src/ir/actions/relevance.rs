//! Which tests matter at each location, by an analysis of live variables.
//!
//! A test does not matter to a process that cannot come to need it without giving it first. With
//! such tests left out, many more states have the same facts.

use fixedbitset::FixedBitSet;

use super::Action;
use crate::machine::Stop;
use crate::machine::monitor::Monitor;

/// For each location, itself and the tests that matter there. The first facts are the `tests`, and
/// get empty rows. A row has a bit for each fact, in whole words.
pub fn relevant(
    actions: &[Action],
    tests: usize,
    facts: usize,
    monitor: &Monitor,
) -> Result<Vec<u64>, Stop> {
    let mut live = vec![FixedBitSet::with_capacity(facts); facts];
    let mut arrivals = vec![Vec::new(); facts];
    for action in actions {
        let needed = action.needs.iter().map(|&fact| fact as usize).filter(|&fact| fact < tests);
        live[action.moves[0].from as usize].extend(needed);
        action.moves.iter().for_each(|it| arrivals[it.to as usize].push((it.from, action)));
    }
    let mut open: Vec<usize> = (tests..facts).collect();
    while let Some(location) = open.pop() {
        monitor.check()?;
        for &(source, action) in &arrivals[location] {
            let mut before = live[location].clone();
            action.gives.iter().for_each(|&fact| before.remove(fact as usize));
            if !before.is_subset(&live[source as usize]) {
                live[source as usize].union_with(&before);
                open.push(source as usize);
            }
        }
    }
    (tests..facts).for_each(|location| live[location].insert(location));
    Ok(live.iter().flat_map(FixedBitSet::as_slice).map(|&word| word as u64).collect())
}
