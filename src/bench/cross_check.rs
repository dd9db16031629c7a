//! Compares each result with the known one, and the results of all tools with each other.

use std::collections::BTreeMap;

use super::plan::{Method, Run};
use super::record::{Mode, Record, Status, Tool, Verdict};
use crate::checker::Count;
use crate::engine::Algorithm;

/// How a finished run differs from what is known of its model, if it does.
pub fn mistake(record: &Record, run: &Run) -> Option<String> {
    let (verdict, expected, known) = (record.verdict?, run.known_verdict()?, run.subject.known()?);
    if verdict != expected {
        return Some(format!("the verdict is `{verdict}`, and the known one `{expected}`"));
    }
    if run.mode != Mode::PLAIN || !visits_every_state(run, verdict) {
        return None;
    }
    let counts = [
        ("states", &record.states, Some(known.states)),
        ("transitions", &record.transitions, Some(known.transitions)),
        ("deadlocks", &record.deadlocks, known.deadlocks),
        ("faults", &record.faults, Some(0)),
    ];
    counts.into_iter().find_map(|(what, count, expected)| {
        let (count, expected) = (count.as_ref()?, Count::from(expected?));
        (*count != expected).then(|| format!("it counted {count} {what}, and {expected} are known"))
    })
}

/// Whether a run on a benchmark formula counts the model's whole state space.
///
/// The main formulas never cut the forward phase short: where a model has deadlocks, they are the
/// goal. But `auto` and `symbolic` may stop at an early
/// counterexample, and algorithms on automata count a product.
fn visits_every_state(run: &Run, verdict: Verdict) -> bool {
    match run.method {
        method if method.counts_a_product() => false,
        _ if run.subject.is_extra(run.property) => run.formula().takes_whole_space(verdict, false),
        Method::Own(Algorithm::Auto, _) | Method::Symbolic => verdict == Verdict::Holds,
        _ => true,
    }
}

/// Faults change what the peers see, but our own algorithms must agree all the same.
pub fn must_agree(record: &Record) -> bool {
    record.comparable || record.tool == Tool::Dvecheck
}

/// Who said what, if the rows of one formula differ in their verdict or in the size of the model.
pub fn disagreement<'a>(rows: impl IntoIterator<Item = &'a Record>) -> Option<String> {
    let rows: Vec<_> = rows.into_iter().filter(|row| row.verdict.is_some()).collect();
    let is_full_exploration = |row: &Record| row.is_exploration() && row.reduced != Some(true);
    let verdicts = answers(&rows, |row| Some(format!("`{}`", row.verdict?)));
    let sizes = || {
        answers(&rows, |row| {
            Some(format!("{} states", row.states.as_ref().filter(|_| is_full_exploration(row))?))
        })
    };
    (verdicts.map(|answers| format!("the verdicts disagree: {answers}")))
        .or_else(|| sizes().map(|answers| format!("the counts disagree: {answers}")))
}

/// Each answer and who gave it, if there is more than one.
fn answers(rows: &[&Record], answer: impl Fn(&Record) -> Option<String>) -> Option<String> {
    let mut answers = BTreeMap::<_, Vec<_>>::new();
    for (answer, row) in rows.iter().filter_map(|row| Some((answer(row)?, row))) {
        let (authors, who) = (answers.entry(answer).or_default(), author(row));
        if !authors.contains(&who) {
            authors.push(who);
        }
    }
    let answers =
        answers.into_iter().map(|(answer, who)| format!("{answer} from {}", who.join(", ")));
    (answers.len() > 1).then(|| answers.collect::<Vec<_>>().join("; "))
}

fn author(row: &Record) -> String {
    format!("{} {}", row.tool, row.algorithm)
}

/// One line for each row that is wrong, and one for each formula on which answers differ.
pub fn inconsistencies(records: &[Record]) -> Vec<String> {
    let mut lines = Vec::new();
    let mut formulas = BTreeMap::<_, Vec<_>>::new();
    for record in records {
        let Record { model, model_digest, property, cores, .. } = record;
        if record.status == Status::Wrong {
            let (who, reason) = (author(record), record.reason.as_deref().unwrap_or_default());
            lines.push(format!("{model} F{property}, {who} with --cores {cores}: {reason}"));
        }
        if must_agree(record) {
            formulas.entry((model, model_digest, property)).or_default().push(record);
        }
    }
    for ((model, _, property), rows) in formulas {
        lines.extend(disagreement(rows).map(|answers| format!("{model} F{property}: {answers}")));
    }
    lines
}
