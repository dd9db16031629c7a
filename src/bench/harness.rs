//! Turns each planned run into a row, however it ends, and a peer's into one for each setting.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::{env, io};

use tempfile::TempDir;

use super::child::{Bounds, Cleanup, RunError, Runner};
use super::peers::{Job, Peers};
use super::plan::{Method, Run};
use super::record::{self, Experiment, Machine, Record, Status, Tool};
use super::{cross_check, own_checker};
use crate::machine::memory::warm_up;

const FAULTY: &str = "not comparable: the model has faults, which the peers' compiled models miss";

/// A run that needs more bytes lasts so long that they would be cold again by then.
const MOST_WARMED: u64 = 1 << 30;

pub struct Harness {
    experiment: Experiment,
    runner: Runner,
    bounds: Bounds,
    peers: Peers,
    /// This program, which checks in its children.
    program: PathBuf,
    /// Holds the generated models and whatever the peers write.
    scratch: PathBuf,
    /// Removes it, even if the program ends at once, as on Ctrl-C while it reads the models.
    _cleanup: Cleanup,
    /// By the digest of a model.
    seen: HashMap<String, ModelFacts>,
}

/// What our own runs have found out about a model.
#[derive(Default)]
struct ModelFacts {
    states: u64,
    has_faults: bool,
    /// The largest peak of our finished runs. Those from before a `--resume` are left out, since
    /// they may be from another machine.
    peak_bytes: u64,
}

impl Harness {
    pub fn new(
        experiment: Experiment,
        runner: Runner,
        bounds: Bounds,
        peers: Peers,
    ) -> io::Result<Self> {
        let program = env::current_exe()?;
        let scratch = TempDir::with_prefix("dvecheck-")?.keep();
        Ok(Self {
            experiment,
            runner,
            bounds,
            peers,
            program,
            _cleanup: Cleanup::of_folder(&scratch)?,
            scratch,
            seen: HashMap::new(),
        })
    }

    pub fn scratch(&self) -> &Path {
        &self.scratch
    }

    pub fn machine(&self) -> &Machine {
        &self.runner.host.machine
    }

    pub fn can_run(&self, method: Method) -> bool {
        self.peers.missing(method.program()).is_none()
    }

    /// The row of a run that is about to begin.
    pub fn blank_row(&self, run: &Run) -> Record {
        let Run { subject, property, method, cores, repetition, repeats, mode } = *run;
        let Machine { host, cpu_model, cpus } = self.machine().clone();
        Record {
            program_version: env!("CARGO_PKG_VERSION").to_owned(),
            commit: option_env!("DVECHECK_COMMIT").map(str::to_owned),
            time: record::now(),
            experiment: self.experiment,
            host,
            cpu_model,
            cpus,
            memory_bytes: self.runner.host.memory_bytes,
            scale: subject.scale,
            family: subject.family().map(|family| family.name().to_owned()),
            model: subject.name.clone(),
            model_digest: Some(subject.digest.clone()),
            property,
            property_name: run.formula().name.clone(),
            formula: run.formula().text.clone(),
            tool: method.tool(),
            algorithm: method.algorithm().to_owned(),
            store: method.store().map(|store| store.name().to_owned()),
            engine: Some(method.engine()),
            cores,
            oversubscribed: cores > cpus,
            repetition,
            repeats: Some(repeats),
            por: Some(mode.por),
            fairness: mode.fairness(),
            max_seconds: self.bounds.time.map(|time| time.as_secs_f64()),
            comparable: true,
            ..Record::default()
        }
    }

    /// Takes note of a row, new or from before a `--resume`.
    pub fn observe(&mut self, row: &Record) {
        if let (Tool::Dvecheck, Some(digest)) = (row.tool, &row.model_digest) {
            let seen = self.seen.entry(digest.clone()).or_default();
            seen.states = seen.states.max(row.size().unwrap_or(0));
            seen.has_faults |= saw_faults(row);
        }
    }

    /// An interrupted run has no row.
    pub fn measure(&mut self, run: &Run) -> Option<Vec<Record>> {
        let mut blank = self.blank_row(run);
        let seen = self.seen.entry(run.subject.digest.clone()).or_default();
        let attempts = if blank.tool == Tool::Dvecheck {
            // Or a curve's baseline would pay for the pages that its other points reuse.
            if self.experiment == Experiment::Sweep {
                warm_up(MOST_WARMED.min(seen.peak_bytes) as usize);
            }
            let result =
                own_checker::measure(&self.runner, &self.program, run, self.bounds, &mut blank);
            if let (Ok(()), Some(peak)) = (&result, blank.peak_bytes) {
                seen.peak_bytes = peak.max(seen.peak_bytes);
            }
            vec![(blank, result)]
        } else {
            let states = run.subject.known().map_or(seen.states, |known| known.states);
            let job = Job { runner: &self.runner, run, states, bounds: self.bounds };
            self.peers.measure(&job, blank)
        };
        let complete = |(row, result)| complete_row(run, row, result, seen.has_faults);
        attempts.into_iter().map(complete).collect()
    }
}

fn saw_faults(row: &Record) -> bool {
    row.faults > Some(0.into())
}

/// Completes a row with its status, and with what follows from its verdict.
fn complete_row(
    run: &Run,
    mut row: Record,
    result: Result<(), RunError>,
    others_saw_faults: bool,
) -> Option<Record> {
    let has_faults = others_saw_faults || saw_faults(&row);
    let counts_the_model = !run.method.counts_a_product() && row.reduced != Some(true);
    row.whole_space = (row.verdict)
        .map(|verdict| counts_the_model && run.formula().takes_whole_space(verdict, has_faults));
    if has_faults {
        (row.comparable, row.reason) = (false, Some(FAULTY.to_owned()));
    }
    match (result, cross_check::mistake(&row, run)) {
        (Err(RunError::Interrupted), _) => return None,
        (Err(RunError::Row(status, why)), _) => (row.status, row.reason) = (status, Some(why)),
        (Ok(()), Some(mistake)) => (row.status, row.reason) = (Status::Wrong, Some(mistake)),
        (Ok(()), None) => {}
    }
    Some(row)
}
