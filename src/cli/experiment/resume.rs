//! `--resume`: which experiment to go on with, and which of its runs are left.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::Path;

use crate::bench::families::Instance;
use crate::bench::harness::Harness;
use crate::bench::journal::{self, Journal, RunKey};
use crate::bench::plan::{Method, Run};
use crate::bench::record::{Machine, Record, Scale, Status, Tool};
use crate::cli::exit::{self, Failure};

/// The machine and the version and commit of dvecheck, which the rows behind a speedup must share.
type Origin = (Machine, String, Option<String>);

fn origin(row: &Record) -> Origin {
    (row.machine(), row.program_version.clone(), row.commit.clone())
}

/// What the command leaves to the defaults. There, an experiment goes on as it began.
#[derive(Clone, Copy)]
pub(super) struct Defaulted {
    pub stores: bool,
    pub peers: bool,
    pub repeats: bool,
}

/// What a release added to the plan. An experiment from before it goes on without those runs.
struct Addition {
    predates: fn(&Record) -> bool,
    has: fn(&Run) -> bool,
}

const ADDITIONS: [Addition; 2] = [
    // In release 0.2.0.
    Addition {
        predates: |row| row.repeats.is_none(),
        has: |run| match run.method {
            Method::DivineNestedDfs | Method::LtsminDfsFifo => true,
            Method::LtsminBfs => !run.subject.asks_nothing(),
            _ => run.subject.is_extra(run.property),
        },
    },
    // Since then.
    Addition {
        predates: |row| row.commit.is_none() && row.engine.is_none(),
        has: |run| matches!(run.method, Method::LtsminUfscc | Method::LtsminSymbolic),
    },
];

/// What the families' names stood for, the latest first. That depends on the machine and release.
pub(super) fn instances_so_far(
    results: &Path,
    title: &str,
    scale: Scale,
) -> Result<Vec<Instance>, Failure> {
    let rows = journal::earlier_rows(results, title).map_err(Failure::bad_input)?;
    let built_in = rows.iter().filter(|row| row.scale == Some(scale));
    Ok(built_in.filter_map(|row| Instance::named(&row.model)?.ok()).collect())
}

/// Finds the experiment to go on with, and drops the runs that it has a row for. Rows from another
/// [`Origin`] count only where they make a whole formula.
pub(super) fn resume(
    results: &Path,
    titles: [&str; 2],
    harness: &Harness,
    runs: &mut Vec<Run>,
    defaulted: Defaulted,
) -> Result<Option<Journal>, Failure> {
    let key = |run: &Run| journal::key(&harness.blank_row(run));
    let mut sought: HashSet<_> = runs.iter().map(key).collect();
    if defaulted.stores {
        sought.extend(runs.iter().filter_map(Run::on_shared_store).map(|run| key(&run)));
    }
    let found = titles.iter().find_map(|it| Journal::resume(results, it, &sought).transpose());
    let Some(journal) = found.transpose().map_err(Failure::bad_input)? else {
        exit::note(format!("{} has nothing to resume, so this starts afresh", results.display()));
        return Ok(None);
    };
    let rows = journal.records().map_err(Failure::bad_input)?;
    if defaulted.stores {
        keep_stores(runs, &rows, key);
    }
    if defaulted.repeats {
        keep_repeats(runs, &rows);
    }
    let is_named_peer = |run: &Run| !defaulted.peers && run.method.tool() != Tool::Dvecheck;
    for addition in ADDITIONS.iter().filter(|addition| rows.iter().any(addition.predates)) {
        runs.retain(|run| !(addition.has)(run) || is_named_peer(run));
    }
    // A peer that was missing may have been installed since.
    let possible: HashSet<_> =
        runs.iter().filter(|it| harness.can_run(it.method)).map(key).collect();
    let is_final =
        |row: &&Record| row.status != Status::Missing || !possible.contains(&journal::key(row));
    let mut done = HashMap::<Origin, HashSet<RunKey>>::new();
    let Some(here) = runs.first().map(|run| origin(&harness.blank_row(run))) else {
        return Ok(Some(journal));
    };
    for row in rows.iter().filter(is_final) {
        done.entry(origin(row)).or_default().insert(journal::key(row));
        // A peer is the same whichever commit started it.
        if row.tool != Tool::Dvecheck {
            let at_this_commit = (row.machine(), row.program_version.clone(), here.2.clone());
            done.entry(at_this_commit).or_default().insert(journal::key(row));
        }
    }
    let has_row = |run: &Run| done.values().any(|keys| keys.contains(&key(run)));
    let finished = runs.iter().filter(|run| has_row(run)).count();
    exit::note(format!("resuming: {finished} of {} runs are done", runs.len()));

    let here = done.get(&here);
    let is_whole = |formula: &[Run]| {
        done.values().any(|keys| formula.iter().all(|run| keys.contains(&key(run))))
    };
    let open = runs.chunk_by(Run::has_formula_of).filter(|formula| !is_whole(formula)).flatten();
    *runs = open.filter(|run| here.is_none_or(|keys| !keys.contains(&key(run)))).copied().collect();
    if let again @ 1.. = runs.iter().filter(|run| has_row(run)).count() {
        exit::note(format!(
            "measuring {again} of them again: their formulas were begun on another machine or by \
             another version, and the report takes no ratio across those"
        ));
    }
    Ok(Some(journal))
}

/// Repeats no point more often than the experiment set out to, which in the first release was once.
fn keep_repeats(runs: &mut Vec<Run>, rows: &[Record]) {
    if let Some(most) = rows.iter().map(|row| row.repeats.unwrap_or(1).max(1)).max() {
        runs.retain(|run| run.repetition <= most);
        runs.iter_mut().for_each(|run| run.repeats = run.repeats.min(most));
    }
}

/// Leaves an algorithm on the shared store if the experiment has measured it only there.
///
/// That store was every algorithm's default in the first release, and a curve that changed its
/// store halfway would have no speedups.
fn keep_stores(runs: &mut Vec<Run>, rows: &[Record], key: impl Fn(&Run) -> RunKey) {
    let done: HashSet<_> = rows.iter().map(journal::key).collect();
    let shared =
        runs.iter().filter_map(Run::on_shared_store).filter(|run| done.contains(&key(run)));
    let mut staying: BTreeSet<_> = shared.map(|run| run.method.algorithm()).collect();
    staying.retain(|&name| !rows.iter().any(|row| row.is_compact() && row.algorithm == name));

    for run in runs.iter_mut().filter(|run| staying.contains(run.method.algorithm())) {
        *run = run.on_shared_store().unwrap_or(*run);
    }
    // The plan may have had such a run already.
    let mut seen = HashSet::new();
    runs.retain(|run| seen.insert(key(run)));
    for algorithm in staying {
        exit::note(format!("{algorithm} stays on the shared store, as in the rows so far"));
    }
}
