//! Holds each result against the known one, and the results of all tools against each other.

use std::collections::BTreeMap;

use super::families::Known;
use super::plan::Contender;
use super::record::{Record, Status, Tool, Verdict};
use crate::algorithms::Algorithm;

/// How a finished run differs from what is known of its model, if it does.
pub fn mistake(record: &Record, contender: Contender, known: &Known) -> Option<String> {
    let (verdict, expected) = (record.verdict?, known.verdict(record.property)?);
    if verdict != expected {
        return Some(format!("the verdict is `{verdict}`, and the known one `{expected}`"));
    }
    if !visits_every_state(contender, verdict) {
        return None;
    }
    let counts = [
        ("states", record.states, Some(known.states)),
        ("transitions", record.transitions, Some(known.transitions)),
        ("deadlocks", record.deadlocks, known.deadlocks),
        ("faults", record.faults, Some(0)),
    ];
    counts.into_iter().find_map(|(what, count, expected)| {
        let (count, expected) = (count?, expected?);
        (count != expected).then(|| format!("it counted {count} {what}, and {expected} are known"))
    })
}

/// Whether a run on a benchmark formula counts the model's whole state space.
///
/// These formulas never cut the forward phase short: where a model has deadlocks, they are the
/// goal. But `auto` may stop at an early lasso, and algorithms on automata count a product.
fn visits_every_state(contender: Contender, verdict: Verdict) -> bool {
    match contender {
        Contender::Own(Algorithm::Auto, _) => verdict == Verdict::Holds,
        _ => !contender.counts_a_product(),
    }
}

/// One line for each row that is wrong, and one for each formula on which verdicts differ.
pub fn objections(records: &[Record]) -> Vec<String> {
    let mut lines = Vec::new();
    let mut voters = BTreeMap::<_, BTreeMap<Verdict, Vec<String>>>::new();
    for record in records {
        let Record { model, model_digest, property, tool, algorithm, cores, .. } = record;
        let who = format!("{tool} {algorithm}");
        if record.status == Status::Wrong {
            let reason = record.reason.as_deref().unwrap_or_default();
            lines.push(format!("{model} F{property}, {who} with --cores {cores}: {reason}"));
        }
        // Faults change what the peers see, but our own algorithms must agree all the same.
        let counts = record.comparable || *tool == Tool::Dvecheck;
        if let Some(verdict) = record.verdict.filter(|_| counts) {
            let side = voters.entry((model, model_digest, property)).or_default();
            let side = side.entry(verdict).or_default();
            if !side.contains(&who) {
                side.push(who);
            }
        }
    }
    for ((model, _, property), sides) in voters.into_iter().filter(|(_, sides)| sides.len() > 1) {
        let side = |(verdict, who): (_, Vec<_>)| format!("`{verdict}` from {}", who.join(", "));
        let sides: Vec<_> = sides.into_iter().map(side).collect();
        lines.push(format!("{model} F{property}: the verdicts disagree: {}", sides.join("; ")));
    }
    lines
}
