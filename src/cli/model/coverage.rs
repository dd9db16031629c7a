//! What never happens in a model, in words and as JSON.

use std::fmt::Write;

use serde_json::{Value, json};

use super::input;
use super::summary::BOLD;
use crate::checker::{Coverage, Gap, Model, Property};

/// Of each kind. JSON and the page have them all.
const MOST_SHOWN: usize = 40;

/// Prints what the text alone shows to be unused, and returns it.
pub fn warn_of_unused(model: &Model, properties: &[Property]) -> Vec<String> {
    let warnings: Vec<_> = model.unused(properties).map(|warning| warning.0).collect();
    input::tell(&warnings);
    warnings.iter().map(ToString::to_string).collect()
}

pub fn text(coverage: Option<&Coverage>) -> String {
    let heading = format!("\n{BOLD}Coverage{BOLD:#}:");
    let Some(coverage) = coverage else {
        return format!("{heading} unknown, since no search took every step\n");
    };
    if coverage.never_fired().len() + coverage.never_reached().len() == 0 {
        return format!("{heading} every transition fires, and every location is reached\n");
    }
    let transitions = list(&coverage.transition_gaps(), "never fires", "transitions");
    let locations = list(&coverage.location_gaps(), "is never reached", "locations");
    format!("{heading}\n{transitions}{locations}")
}

fn list(gaps: &[Gap], verb: &str, kind: &str) -> String {
    let (mut text, left_out) = (String::new(), gaps.len().saturating_sub(MOST_SHOWN));
    for Gap { line, subject, scope, .. } in gaps.iter().take(MOST_SHOWN) {
        let _ = writeln!(text, "  line {line:<4} {subject} {verb}{scope}");
    }
    if left_out > 0 {
        let _ = writeln!(text, "  and more {kind}, {left_out} of them, which --json lists");
    }
    text
}

pub fn json(coverage: &Coverage) -> Value {
    let transitions = coverage.never_fired().map(|dead| {
        let mut object =
            json!({ "process": dead.process, "from": dead.from, "to": dead.to, "line": dead.line });
        if let Some(label) = dead.label {
            object["label"] = label.into();
        }
        object
    });
    let locations = coverage.never_reached().map(|dead| format!("{}.{}", dead.process, dead.name));
    json!({
        "never_fired": transitions.collect::<Value>(),
        "never_reached": locations.collect::<Value>(),
    })
}
