//! An experiment from start to end: load the models, measure what has no row yet, and report.

use std::collections::{BTreeSet, HashSet};
use std::path::Path;
use std::sync::Arc;

use signal_hook::consts::{SIGCONT, SIGINT, SIGTERM};

use super::Common;
use super::progress::Progress;
use crate::bench::audit;
use crate::bench::child::{Bounds, Runner};
use crate::bench::families::Family;
use crate::bench::harness::Harness;
use crate::bench::journal::{self, Journal, RunKey};
use crate::bench::peers::Peers;
use crate::bench::plan::{Lineup, Plan, Run, Shard};
use crate::bench::record::{Experiment, Record, Scale, Status};
use crate::bench::subject::{self, LoadError};
use crate::cli::exit::{self, Exit, Failure};
use crate::cli::report;
use crate::machine::topology::Topology;

/// What sets `sweep` and `compare` apart.
pub(super) struct Design {
    pub experiment: Experiment,
    pub scale: Scale,
    /// What runs when the user names no models.
    pub usual_families: &'static [Family],
    pub lineup: Lineup,
    pub cores: Vec<usize>,
    pub peers: Peers,
}

pub(super) fn conduct(design: Design, common: &Common) -> Result<Exit, Failure> {
    let Design { experiment, scale, usual_families, lineup, cores, peers } = design;
    let runner = interruptible_runner()?;
    let bounds = Bounds { time: common.max_time, memory: common.max_memory };
    let mut harness = Harness::new(experiment, runner, bounds, peers).map_err(|error| {
        Failure::bad_input(format!("cannot prepare a temporary folder for the runs: {error}"))
    })?;
    let subjects = subject::load_all(&common.models, usual_families, scale, harness.scratch())?;

    let shard = common.shard.unwrap_or(Shard::WHOLE);
    let has_default_stores = !matches!(lineup, Lineup::Fixed(_));
    let mut runs = Plan { lineup, cores, repetitions: common.repeat.into(), shard }.runs(&subjects);
    if runs.is_empty() {
        exit::note("there are more shards than formulas, and this one has nothing to measure");
        return Ok(Exit::Done);
    }

    let results = common.out.join("results");
    let title = journal::title(experiment, scale, shard);
    let resumed = if common.resume {
        resume(&results, &title, &harness, &mut runs, has_default_stores)?
    } else {
        None
    };
    let mut journal =
        resumed.map_or_else(|| Journal::start(&results, &title), Ok).map_err(Failure::bad_input)?;
    if !runs.is_empty() {
        introduce(&harness, &runs, &journal);
        measure(&mut harness, &runs, &mut journal)?;
    }

    // Shards run at once, and would write over each other's report.
    let published = if shard == Shard::WHOLE {
        report::publish(&results, &common.out.join("report"))
    } else {
        exit::print(&format!(
            "This shard is in {}.\nOnce all are done, merge them: dvecheck report --out {}\n",
            journal.path().display(),
            common.out.display()
        ))
    };
    let exit = conclude(&journal.records);
    published.map(|()| exit)
}

fn interruptible_runner() -> Result<Runner, Failure> {
    let runner = Runner::default();
    let Runner { interrupt, continued, .. } = &runner;
    for (signal, flag) in [(SIGINT, interrupt), (SIGTERM, interrupt), (SIGCONT, continued)] {
        signal_hook::flag::register(signal, Arc::clone(flag))
            .map_err(|error| Failure::new(Exit::Internal, error))?;
    }
    Ok(runner)
}

/// Finds the experiment to go on with, and drops the runs that it has a row for.
fn resume(
    results: &Path,
    title: &str,
    harness: &Harness,
    runs: &mut Vec<Run>,
    has_default_stores: bool,
) -> Result<Option<Journal>, Failure> {
    let key = |run: &Run| journal::key(&harness.blank_row(run));
    let mut sought: HashSet<_> = runs.iter().map(key).collect();
    if has_default_stores {
        sought.extend(runs.iter().filter_map(Run::on_shared_store).map(|run| key(&run)));
    }
    let Some(journal) = Journal::resume(results, title, &sought).map_err(Failure::bad_input)?
    else {
        exit::note(format!("{} has nothing to resume, so this starts afresh", results.display()));
        return Ok(None);
    };
    if has_default_stores {
        keep_stores(runs, &journal.records, key);
    }
    let planned = runs.len();
    // A peer that was missing may have been installed since.
    let stands = |row: &&Record| row.status != Status::Missing || !harness.has(row.tool);
    let done: HashSet<_> = journal.records.iter().filter(stands).map(journal::key).collect();
    runs.retain(|run| !done.contains(&key(run)));
    exit::note(format!("resuming: {} of {planned} runs are done", planned - runs.len()));

    let elsewhere = journal.records.iter().find(|row| row.machine() != *harness.machine());
    if let Some(row) = elsewhere.filter(|_| !runs.is_empty()) {
        exit::warn(format!(
            "earlier rows are from another machine ({}, {} CPUs), and the report takes no ratio \
             across machines",
            row.host, row.cpus
        ));
    }
    Ok(Some(journal))
}

/// Leaves an algorithm on the shared store if the experiment has measured it only there.
///
/// That store was every algorithm's default in the first release, and a curve that changed its
/// store halfway would have no speedups.
fn keep_stores(runs: &mut Vec<Run>, rows: &[Record], key: impl Fn(&Run) -> RunKey) {
    let done: HashSet<_> = rows.iter().map(journal::key).collect();
    let shared =
        runs.iter().filter_map(Run::on_shared_store).filter(|run| done.contains(&key(run)));
    let mut staying: BTreeSet<_> = shared.map(|run| run.contender.algorithm()).collect();
    staying.retain(|&name| !rows.iter().any(|row| row.is_compact() && row.algorithm == name));

    for run in runs.iter_mut().filter(|run| staying.contains(run.contender.algorithm())) {
        *run = run.on_shared_store().unwrap_or(*run);
    }
    // The plan may have had such a run already.
    let mut seen = HashSet::new();
    runs.retain(|run| seen.insert(key(run)));
    for algorithm in staying {
        exit::note(format!("{algorithm} stays on the shared store, as in the rows so far"));
    }
}

fn introduce(harness: &Harness, runs: &[Run], journal: &Journal) {
    let cpus = harness.machine().cpus;
    exit::note(format!("writing rows to {}", journal.path().display()));
    if runs.iter().any(|run| run.cores > cpus) {
        exit::note(format!(
            "usable CPUs: {cpus}. Runs with more workers are marked as oversubscribed"
        ));
    }
    if let Some(notice) = Topology::detect().fallback_notice() {
        exit::note(notice);
    }
    if cfg!(debug_assertions) {
        exit::warn("this is a debug build, whose times mean little: build with --release");
    }
}

fn measure(harness: &mut Harness, runs: &[Run], journal: &mut Journal) -> Result<(), Failure> {
    let mut progress = Progress::new(runs);
    let mut told = HashSet::new();
    for (done, run) in runs.iter().enumerate() {
        progress.begin(run);
        let Some(row) = harness.measure(run, &journal.records) else {
            let (runs, path) = (runs.len(), journal.path().display());
            let message = format!(
                "interrupted after {done} of {runs} runs. Their rows are in {path}; \
                 add --resume to go on"
            );
            return Err(Failure::new(Exit::Interrupted, message));
        };
        // A missing peer was announced at the start, and once is enough for any other trouble.
        let trouble = row.reason.as_ref().filter(|_| row.status != Status::Missing);
        if let Some(reason) =
            trouble.filter(|&why| told.insert((&run.subject.name, run.property, why.clone())))
        {
            progress.aside(|| exit::warn(format!("{run}: {}: {reason}", row.status)));
        }
        journal.append(row).map_err(Failure::bad_input)?;
        progress.end(run);
    }
    Ok(())
}

/// Ends with what must not be overlooked. A run that fails is a result; a wrong answer is not.
fn conclude(records: &[Record]) -> Exit {
    let failures = [Status::OutOfMemory, Status::OutOfTime, Status::Failed];
    let unfinished = records.iter().filter(|row| failures.contains(&row.status)).count();
    if unfinished > 0 {
        exit::warn(format!(
            "{unfinished} of {} runs did not finish; their rows say why",
            records.len()
        ));
    }
    let objections = audit::objections(records);
    if objections.is_empty() {
        return Exit::Done;
    }
    let message = format!("these results cannot be trusted:\n  {}", objections.join("\n  "));
    Failure::new(Exit::Violated, message).report()
}

impl From<LoadError> for Failure {
    fn from(error: LoadError) -> Self {
        match error {
            LoadError::Text(diagnostic) => Self::rendered(Exit::BadInput, diagnostic.render()),
            LoadError::Choice(message) => Self::bad_input(message),
        }
    }
}
