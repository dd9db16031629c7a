//! Phrases that the terminal and the page share.

use crate::checker::{Count, Model, Outcome, Trace};

/// As in `1 state` and `1,024 states`.
pub fn counted(count: impl Into<Count>, noun: &str) -> String {
    let digits = grouped(count);
    format!("{digits} {noun}{}", if digits == "1" { "" } else { "s" })
}

/// With commas between the thousands.
pub fn grouped(count: impl Into<Count>) -> String {
    let mut digits = count.into().to_string();
    for position in (1..=digits.len().saturating_sub(3)).rev().step_by(3) {
        digits.insert(position, ',');
    }
    digits
}

/// The values that a model was given, each as its flag.
pub fn parameters(model: &Model) -> impl Iterator<Item = String> {
    model.shown_parameters().map(|pair| format!("-D {pair}"))
}

/// What a search visited, with this number of deadlocks. Only a complete one can say that there
/// is none.
pub fn counts(outcome: &Outcome, deadlocks: Count) -> String {
    let is_complete = outcome.answer.is_complete;
    let mut counts = vec![
        counted(outcome.exact_states(), "state"),
        counted(outcome.exact_transitions(), "transition"),
    ];
    counts.extend((is_complete || deadlocks > 0.into()).then(|| counted(deadlocks, "deadlock")));
    counts.extend((outcome.faults() > 0).then(|| counted(outcome.exact_faults(), "fault")));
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
