//! Phrases that the terminal and the page share.

use crate::checker::{Model, Outcome, Trace};

pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", indicatif::HumanCount(count), if count == 1 { "" } else { "s" })
}

/// The values that a model was given, each as its flag.
pub fn parameters(model: &Model) -> impl Iterator<Item = String> {
    model.shown_parameters().map(|pair| format!("-D {pair}"))
}

/// What a search visited, with this number of deadlocks. Only a complete one can say that there
/// is none.
pub fn counts(outcome: &Outcome, deadlocks: u64) -> String {
    let is_complete = outcome.answer.is_complete;
    let mut counts =
        vec![counted(outcome.states(), "state"), counted(outcome.transitions(), "transition")];
    counts.extend((is_complete || deadlocks > 0).then(|| counted(deadlocks, "deadlock")));
    counts.extend((outcome.faults() > 0).then(|| counted(outcome.faults(), "fault")));
    counts.join(", ") + if is_complete { "" } else { " (partial counts)" }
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
