//! The JSON object of `explore`, `check` and `verify`. A key is never changed or removed.

use std::path::Path;

use serde_json::{Value, json};

use super::coverage;
use super::selection::Selection;
use super::session::Session;
use crate::checker::{Incident, Outcome, RankShare, StopReason, Trace};
use crate::cli::exit::{self, Failure};
use crate::machine::topology::Topology;

/// Prints one line: the keys of `own`, then those that all the commands have.
pub fn print(
    mut own: Value,
    session: &Session,
    outcome: &Outcome,
    saved: Option<&Path>,
    warnings: impl Iterator<Item = String>,
) -> Result<(), Failure> {
    if let (Some(own), Value::Object(shared)) = (own.as_object_mut(), shared(session, outcome)) {
        own.extend(shared);
    }
    own["trace_file"] = json!(saved.map(Path::to_string_lossy));
    own["warnings"] = session.model.warnings().map(|w| w.to_string()).chain(warnings).collect();
    own["coverage"] = json!(outcome.coverage().map(coverage::json));
    if session.monitor.ranks().is_joined() {
        own["ranks"] = outcome.ranks().iter().map(rank).collect();
    }
    exit::print(&line(&own, outcome))
}

/// A `Value` holds no integer past 2^64, so the counts are put in as it is written.
fn line(object: &Value, outcome: &Outcome) -> String {
    let member = |(key, value): (&String, &Value)| {
        let count = match key.as_str() {
            "states" => outcome.exact_states(),
            "transitions" => outcome.exact_transitions(),
            "deadlocks" => outcome.exact_deadlocks(),
            "faults" => outcome.exact_faults(),
            "states_failing_assertions" => outcome.exact_alarms(),
            _ => return format!("{}:{value}", json!(key)),
        };
        format!("{}:{count}", json!(key))
    };
    let members: Vec<String> = object.as_object().into_iter().flatten().map(member).collect();
    format!("{{{}}}\n", members.join(","))
}

/// The keys of the property at a position of the selection.
pub fn verdict(
    session: &Session,
    selection: &Selection,
    number: usize,
    outcome: &Outcome,
) -> Value {
    let (settings, property) = (session.checker.settings, &selection.properties[number]);
    json!({
        "index": number + 1,
        "formula": property.to_string(),
        "name": property.name(),
        "verdict": outcome.verdict().to_string(),
        "vacuous": outcome.is_vacuous(),
        "error": null,
        "algorithm": settings.algorithm.name(),
        "decided_by": outcome.answer.decided_by.name(),
        "fairness": session.checker.fairness.name(session.model.product()),
        "seed": settings.seed,
        "trace": outcome.trace().map(trace),
        "may_have_shorter_trace": outcome.may_have_shorter_trace(),
        "false_conjuncts": outcome.false_conjuncts().collect::<Value>(),
        "skipped": selection.skipped,
    })
}

fn rank(share: &RankShare) -> Value {
    json!({ "states": share.states, "peak_bytes": share.peak_bytes, "sent_bytes": share.sent_bytes })
}

fn trace(trace: &Trace) -> Value {
    json!({ "steps": trace.step_count(), "loop": trace.loop_start() })
}

fn shared(session: &Session, outcome: &Outcome) -> Value {
    let phases = outcome.cost.phases.iter().map(|cost| {
        let seconds = cost.time.as_secs_f64();
        json!({ "name": cost.phase.to_string(), "seconds": seconds, "peak_bytes": cost.peak_bytes })
    });
    let workers = outcome.answer.workers.iter().map(|worker| {
        json!({
            "states": worker.states,
            "steals": worker.steals,
            "lookups": worker.lookups,
            "other_worker_lookups": worker.other_worker_lookups,
            "other_node_lookups": worker.other_node_lookups,
        })
    });
    let teamwork = outcome.answer.teamwork.iter().map(|teamwork| {
        json!({
            "phase": teamwork.phase,
            "barriers": teamwork.barriers,
            "serial_seconds": teamwork.serial.as_secs_f64(),
            "busy_seconds": teamwork.busy.iter().map(|busy| busy.as_secs_f64()).collect::<Value>(),
        })
    });
    let stopped = outcome.stopped().map(|reason| match reason {
        StopReason::Memory => "memory",
        StopReason::Time => "time",
        StopReason::Interrupt => "interrupt",
        StopReason::Limit => "limit",
        StopReason::Violation => "violation",
    });
    json!({
        "model": session.model.source().name(),
        "states": outcome.states(),
        "transitions": outcome.transitions(),
        "deadlocks": outcome.deadlocks(),
        "faults": outcome.faults(),
        "fault": outcome.fault().map(Incident::to_string),
        "failed_assertion": outcome.failed_assertion().map(Incident::to_string),
        "stopped": stopped,
        "reduced": outcome.is_reduced(),
        "why_unreduced": outcome.why_unreduced(),
        "seconds": outcome.time().as_secs_f64(),
        "peak_bytes": outcome.cost.peak_bytes,
        "phases": phases.collect::<Value>(),
        "cores": session.checker.workers,
        "cpus": Topology::detect().cpus(),
        "engine": if outcome.is_symbolic() { "symbolic" } else { "explicit" },
        "nodes": outcome.final_nodes().map(|nodes| json!({ "final": nodes, "peak": outcome.peak_nodes() })),
        "store": if outcome.is_symbolic() { "none" } else { outcome.answer.store.name() },
        "workers": workers.collect::<Value>(),
        "teamwork": teamwork.collect::<Value>(),
    })
}
