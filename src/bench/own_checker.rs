//! Runs our own checker as a child process, and reads its JSON.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use serde::Deserialize;
use serde_json::value::RawValue;

use super::child::{Bounds, ProcessOutput, RunError, Runner};
use super::plan::{Method, Run};
use super::record::{Engine, Experiment, Record, Status, Verdict};
use super::subject::Task;
use crate::checker::Count;
use crate::engine::Algorithm;

/// The checker stops by itself at its bound on time. It is killed only this much later.
const TIME_TO_STOP: Duration = Duration::from_secs(10);

/// The exit code of a checker that refuses a question.
const REFUSED: i32 = 2;
/// That of one that stopped without a verdict.
const UNFINISHED: i32 = 3;

/// Runs what `record` describes, and fills in the rest of it.
pub(super) fn measure(
    runner: &Runner,
    program: &Path,
    run: &Run,
    bounds: Bounds,
    record: &mut Record,
) -> Result<(), RunError> {
    let mut command = Command::new(program);
    let task = run.formula().task;
    let deciding = |value: String| (task != Task::Exploration).then_some(value);
    command.arg(if task == Task::Exploration { "explore" } else { "check" });
    command.args(&run.subject.arguments).args(["--json", "--no-trace", "--pin"]);
    command.args(run.mode.por.then_some("--por"));
    // A store that is named keeps `auto` explicit. Only a comparison has it as users do.
    let may_use_both_engines = record.experiment == Experiment::Compare
        && run.method == Method::by_default(Algorithm::Auto, run.formula());
    let flags = [
        ("--property", (task == Task::Formula).then(|| record.property.to_string())),
        ("--algorithm", Some(record.algorithm.clone())),
        ("--fair", record.fairness.and_then(|kind| deciding(kind.to_string()))),
        ("--store", record.store.clone().filter(|_| !may_use_both_engines)),
        ("--cores", Some(record.cores.to_string())),
        // Repetitions then sample the luck of the random walks, too.
        ("--seed", deciding(record.repetition.to_string())),
        ("--max-time", bounds.time.map(|time| time.as_secs_f64().to_string())),
        ("--max-memory", bounds.memory.map(|bytes| bytes.to_string())),
    ];
    for (flag, value) in flags {
        command.args(value.iter().flat_map(|value| [flag, value]));
    }
    let time = bounds.time.map(|time| time.saturating_add(TIME_TO_STOP));
    read(&runner.run(&mut command, Bounds { time, memory: None })?, record)
}

fn read(ended: &ProcessOutput, record: &mut Record) -> Result<(), RunError> {
    if ended.status.code() == Some(REFUSED) {
        return Err(RunError::Row(Status::Skipped, ended.error_line().unwrap_or_default()));
    }
    ended.cost.copy_to(record);
    ended.cut_short.clone().map_or(Ok(()), Err)?;
    let report: Report = serde_json::from_str(&ended.stdout).map_err(|_| without_report(ended))?;
    report.copy_to(record);
    let stopped = |status, why: &str| Err(RunError::Row(status, why.to_owned()));
    match (ended.status.code(), report.verdict.as_deref(), report.stopped.as_deref()) {
        (Some(0 | 1), None, None) if record.is_exploration() => {
            record.verdict = Some(Verdict::from(record.deadlocks == Some(0.into())));
        }
        (Some(0), Some("holds"), _) => record.verdict = Some(Verdict::Holds),
        (Some(1), Some("violated"), _) => record.verdict = Some(Verdict::Violated),
        (_, _, Some("memory")) => {
            return stopped(Status::OutOfMemory, "stopped at the bound on memory");
        }
        (_, _, Some("time")) => return stopped(Status::OutOfTime, "stopped at the bound on time"),
        (_, _, Some("limit")) => {
            return stopped(Status::Failed, "more states or edges than 32 bits can number");
        }
        _ => return Err(RunError::failed(ended.describe())),
    }
    record.decided_by = report.decided_by;
    Ok(())
}

/// A checker that meets a bound while it still reads its files says so only in words.
fn without_report(ended: &ProcessOutput) -> RunError {
    match ended.error_line().filter(|_| ended.status.code() == Some(UNFINISHED)) {
        Some(why) if why.starts_with("out of time") => RunError::Row(Status::OutOfTime, why),
        Some(why) if why.starts_with("out of memory") => RunError::Row(Status::OutOfMemory, why),
        _ => RunError::failed(ended.describe()),
    }
}

/// What we use of `check --json` and `explore --json`.
#[derive(Deserialize)]
struct Report {
    verdict: Option<String>,
    reduced: Option<bool>,
    stopped: Option<String>,
    decided_by: Option<String>,
    engine: String,
    // These four may pass 2^64, so they are taken as their digits.
    states: Box<RawValue>,
    transitions: Box<RawValue>,
    deadlocks: Box<RawValue>,
    faults: Box<RawValue>,
    phases: Vec<Phase>,
    workers: Vec<Worker>,
    teamwork: Vec<Teamwork>,
}

#[derive(Deserialize)]
struct Phase {
    name: String,
    seconds: f64,
    peak_bytes: u64,
}

#[derive(Deserialize)]
struct Worker {
    states: u64,
    steals: u64,
    lookups: u64,
    other_worker_lookups: u64,
    other_node_lookups: u64,
}

#[derive(Deserialize)]
struct Teamwork {
    phase: String,
    barriers: u64,
    serial_seconds: f64,
    busy_seconds: Vec<f64>,
}

impl Report {
    fn copy_to(&self, record: &mut Record) {
        record.engine = Engine::ALL.into_iter().find(|engine| engine.name() == self.engine);
        record.states = Count::parse(self.states.get());
        record.transitions = Count::parse(self.transitions.get());
        record.deadlocks = Count::parse(self.deadlocks.get());
        record.faults = Count::parse(self.faults.get());
        record.reduced = self.reduced;

        (record.parse_seconds, record.parse_peak_bytes) = self.phase("parse");
        (record.compile_seconds, record.compile_peak_bytes) = self.phase("compile");
        (record.forward_seconds, record.forward_peak_bytes) = self.phase("forward");
        (record.backward_seconds, record.backward_peak_bytes) = self.phase("backward");
        // The rest is about the workers of an explicit search.
        if record.engine == Some(Engine::Symbolic) {
            return;
        }

        let each = |count: fn(&Worker) -> u64| self.workers.iter().map(count);
        record.worker_states = each(|worker| worker.states).collect();
        record.worker_steals = each(|worker| worker.steals).collect();
        record.lookups = Some(each(|worker| worker.lookups).sum());
        // In the compact store no state belongs to a worker, so these were not measured.
        if !record.is_compact() {
            record.other_worker_lookups = Some(each(|worker| worker.other_worker_lookups).sum());
            record.other_node_lookups = Some(each(|worker| worker.other_node_lookups).sum());
        }

        (record.forward_barriers, record.forward_serial_seconds, record.forward_busy_seconds) =
            self.teamwork("forward");
        (record.backward_barriers, record.backward_serial_seconds, record.backward_busy_seconds) =
            self.teamwork("backward");
    }

    /// The time and the peak of a phase. A search that had to start again enters one twice.
    fn phase(&self, name: &str) -> (Option<f64>, Option<u64>) {
        let entries = || self.phases.iter().filter(|phase| phase.name == name);
        let seconds = entries().map(|phase| phase.seconds).reduce(|sum, seconds| sum + seconds);
        (seconds, entries().map(|phase| phase.peak_bytes).max())
    }

    fn teamwork(&self, phase: &str) -> (Option<u64>, Option<f64>, Vec<f64>) {
        let team = self.teamwork.iter().rfind(|team| team.phase == phase);
        team.map(|team| (Some(team.barriers), Some(team.serial_seconds), team.busy_seconds.clone()))
            .unwrap_or_default()
    }
}
