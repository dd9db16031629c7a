//! Phrases that the terminal and the page share.

use crate::checker::{Outcome, Trace};

pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", indicatif::HumanCount(count), if count == 1 { "" } else { "s" })
}

/// What a search visited.
pub fn counts(outcome: &Outcome) -> String {
    let mut counts = vec![
        counted(outcome.states(), "state"),
        counted(outcome.transitions(), "transition"),
        counted(outcome.deadlocks(), "deadlock"),
    ];
    counts.extend((outcome.faults() > 0).then(|| counted(outcome.faults(), "fault")));
    counts.join(", ")
}

/// The length of a trace, and of its cycle.
pub fn shape(trace: &Trace) -> String {
    let (all, steps) = (trace.step_count(), |count: usize| counted(count as u64, "step"));
    match trace.loop_start() {
        Some(0) => format!("a cycle of {}", steps(all)),
        Some(start) => format!("{}, then a cycle of {}", steps(start), steps(all - start)),
        None => steps(all),
    }
}
