//! An experiment from start to end: load the models, measure what has no row yet, and report.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Instant;

use signal_hook::consts::{SIGCONT, SIGHUP};

use super::resume::{Defaulted, instances_so_far, resume};
use super::{CommonFlags, models};
use crate::bench::child::{Bounds, Runner};
use crate::bench::forecast::Forecast;
use crate::bench::harness::Harness;
use crate::bench::journal::{self, Journal};
use crate::bench::peers::{NO_FAIRNESS, Peers};
use crate::bench::plan::{Method, MethodSelection, Plan, Run, Shard};
use crate::bench::record::{Experiment, Mode, Record, Scale, Status};
use crate::bench::subject;
use crate::bench::{cross_check, defaults};
use crate::cli::exit::{self, Exit, Failure};
use crate::cli::model::within_bounds;
use crate::cli::progress::experiment::Progress;
use crate::cli::report::publish;
use crate::cli::signals;
use crate::machine::memory::trim_heap;
use crate::machine::monitor::{Limits, Monitor};
use crate::machine::topology::Topology;
use crate::report;

/// What sets `sweep` and `compare` apart.
pub(super) struct ExperimentSetup {
    pub experiment: Experiment,
    pub scale: Scale,
    pub selection: MethodSelection,
    pub cores: Vec<usize>,
    pub peers: Peers,
}

pub(super) fn execute(setup: ExperimentSetup, common: &CommonFlags) -> Result<Exit, Failure> {
    let ExperimentSetup { experiment, scale, selection, cores, peers } = setup;
    let runner = interruptible_runner()?;
    let interrupt = Arc::clone(&runner.interrupt);
    let has_folder = common.models.iter().any(|name| subject::is_folder(name));
    let time = common.max_time.or(has_folder.then_some(defaults::TIME_IN_A_FOLDER));
    let bounds = Bounds { time, memory: common.max_memory };
    let mut harness = Harness::new(experiment, runner, bounds, peers).map_err(|error| {
        Failure::bad_input(format!("cannot prepare a temporary folder for the runs: {error}"))
    })?;
    let (results, into) = (common.out.join("results"), common.out.join("report"));
    let (mode, shard) = (Mode::new(common.por, common.fair), common.shard.unwrap_or(Shard::WHOLE));
    let scaled = journal::title(experiment, Some(scale), mode, shard);
    let cpus = harness.machine().cpus;

    let begun =
        if common.resume { instances_so_far(&results, &scaled, scale)? } else { Vec::new() };
    // The bounds of the command are those of each run, so only a signal ends the reading.
    let limits = Limits { interrupt: Some(Arc::clone(&interrupt)), ..Limits::default() };
    let subjects = within_bounds(&Monitor::start(limits), "the models", || {
        models::load(common, experiment, scale, begun, &harness)
    })?;

    let is_scaled = subjects.iter().any(|subject| subject.scale.is_some());
    let title = journal::title(experiment, is_scaled.then_some(scale), mode, shard);

    let points = match (common.repeat, experiment) {
        (None, Experiment::Sweep) => defaults::sweep_points(scale, &cores, cpus),
        (repeat, _) => cores.iter().map(|&workers| (workers, repeat.unwrap_or(1).into())).collect(),
    };
    let defaulted = Defaulted {
        stores: !matches!(selection, MethodSelection::Fixed(_)),
        peers: matches!(&selection, MethodSelection::Comparison { peers, .. } if *peers == Method::PEERS),
        repeats: common.repeat.is_none(),
    };
    let mut runs = Plan { selection, points, cpus, mode, shard }.runs(&subjects);
    if runs.is_empty() && shard == Shard::WHOLE {
        return Err(Failure::bad_input("none of these algorithms applies to these models"));
    }
    if runs.is_empty() {
        exit::note("there are more shards than formulas, and this one has nothing to measure");
        return Ok(Exit::Done);
    }

    // Shards run at once, and would write over each other's report.
    let has_report = shard == Shard::WHOLE;
    if has_report && common.out.is_dir() {
        let formulas = runs.chunk_by(Run::has_formula_of);
        let planned = formulas.map(|runs| harness.blank_row(&runs[0])).collect();
        report::ensure_writable(&results, planned, &into, common.force)?;
    }
    let resumed = if common.resume {
        // Up to release 0.2.0, every file was named for the scale.
        resume(&results, [&title, &scaled], &harness, &mut runs, defaulted)?
    } else {
        None
    };
    let mut journal =
        resumed.map_or_else(|| Journal::start(&results, &title), Ok).map_err(Failure::bad_input)?;
    if !runs.is_empty() {
        announce_start(&harness, &runs, &journal);
        if let (Some(time), None) = (time, common.max_time) {
            let time = humantime::format_duration(time);
            exit::note(format!("each run is stopped after {time}; --max-time changes that"));
        }
        let possible = runs.iter().copied().filter(|run| harness.can_run(run.method));
        let forecast = Forecast::new(possible, cpus, bounds.time);
        let progress = Progress::new(runs.len(), forecast, common.progress);
        journal.records().map_err(Failure::bad_input)?.iter().for_each(|row| harness.observe(row));
        // What we hold when we fork counts towards the peak of the child.
        trim_heap();
        measure(&mut harness, &runs, &mut journal, progress)?;
    }

    let published = if has_report {
        publish(&results, &into, common.force, &interrupt).map_err(|failure| {
            let (rows, out) = (journal.path().display(), common.out.display());
            failure.with(format!(
                "The rows are in {rows}. For their report: dvecheck report --out {out}"
            ))
        })
    } else {
        exit::print(&format!(
            "This shard is in {}.\nOnce all are done, merge them: dvecheck report --out {}\n",
            journal.path().display(),
            common.out.display()
        ))
    };
    let exit = summarise(&journal.records().map_err(Failure::bad_input)?);
    published.map(|()| exit)
}

fn interruptible_runner() -> Result<Runner, Failure> {
    let runner = Runner::default();
    // SIGTERM gives the exit code of Ctrl-C, on which scripts rely.
    signals::stop_on_request(&runner.interrupt, &[SIGHUP]);
    signal_hook::flag::register(SIGCONT, Arc::clone(&runner.continued))
        .map_err(|error| Failure::new(Exit::Internal, error))?;
    Ok(runner)
}

fn announce_start(harness: &Harness, runs: &[Run], journal: &Journal) {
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

fn measure<'a>(
    harness: &mut Harness,
    runs: &[Run<'a>],
    journal: &mut Journal,
    mut progress: Progress<'a>,
) -> Result<(), Failure> {
    let mut told = HashSet::new();
    for (done, run) in runs.iter().enumerate() {
        progress.begin(run);
        let begun = Instant::now();
        let Some(rows) = harness.measure(run) else {
            let (runs, path) = (runs.len(), journal.path().display());
            let message = format!(
                "interrupted after {done} of {runs} runs. Their rows are in {path}; \
                 add --resume to go on"
            );
            return Err(Failure::new(Exit::Interrupted, message));
        };
        let status = rows[0].status;
        for row in rows {
            // Peers that cannot run were announced at the start, and once is enough for the rest.
            let is_unreported =
                |why: &&String| row.status != Status::Missing && *why != NO_FAIRNESS;
            if let Some(reason) = row.reason.as_ref().filter(is_unreported)
                && told.insert((&run.subject.name, run.property, reason.clone()))
            {
                progress.aside(|| exit::warn(format!("{run}: {}: {reason}", row.status)));
            }
            harness.observe(&row);
            journal.append(&row).map_err(Failure::bad_input)?;
        }
        progress.end(run, begun.elapsed(), status);
    }
    Ok(())
}

/// Ends with what must not be overlooked. A run that fails is a result; a wrong answer is not.
fn summarise(records: &[Record]) -> Exit {
    let failures = [Status::OutOfMemory, Status::OutOfTime, Status::Failed];
    let unfinished = records.iter().filter(|row| failures.contains(&row.status)).count();
    if unfinished > 0 {
        exit::warn(format!(
            "{unfinished} of {} runs did not finish; their rows say why",
            records.len()
        ));
    }
    let inconsistencies = cross_check::inconsistencies(records);
    if inconsistencies.is_empty() {
        return Exit::Done;
    }
    let message = format!("these results cannot be trusted:\n  {}", inconsistencies.join("\n  "));
    Failure::new(Exit::Violated, message).report()
}
