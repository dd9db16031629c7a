//! Turns each planned run into a row, however it ends.

use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{env, io};

use tempfile::TempDir;

use super::child::{Bounds, Runner, Setback};
use super::peers::{Job, Peers};
use super::plan::Run;
use super::record::{Experiment, Machine, Record, Status, Tool};
use super::{audit, own};

const FAULTY: &str = "not comparable: the model has faults, which the peers' compiled models miss";

pub struct Harness {
    experiment: Experiment,
    runner: Runner,
    bounds: Bounds,
    peers: Peers,
    /// This program, which checks in its children.
    program: PathBuf,
    /// Holds the generated models and whatever the peers write.
    scratch: TempDir,
}

impl Harness {
    pub fn new(
        experiment: Experiment,
        runner: Runner,
        bounds: Bounds,
        peers: Peers,
    ) -> io::Result<Self> {
        let program = env::current_exe()?;
        let scratch = TempDir::with_prefix("dvecheck-")?;
        Ok(Self { experiment, runner, bounds, peers, program, scratch })
    }

    pub fn scratch(&self) -> &Path {
        self.scratch.path()
    }

    pub fn machine(&self) -> &Machine {
        &self.runner.host.machine
    }

    pub fn has(&self, tool: Tool) -> bool {
        self.peers.missing(tool).is_none()
    }

    /// The row of a run that is about to begin.
    pub fn blank_row(&self, run: &Run) -> Record {
        let Run { subject, property, contender, cores, repetition } = *run;
        let Machine { host, cpu_model, cpus } = self.machine().clone();
        Record {
            program_version: env!("CARGO_PKG_VERSION").to_owned(),
            time: humantime::format_rfc3339_millis(SystemTime::now()).to_string(),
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
            formula: subject.formula(property).property.text.clone(),
            tool: contender.tool(),
            algorithm: contender.algorithm().to_owned(),
            store: contender.store().map(|store| store.name().to_owned()),
            cores,
            oversubscribed: cores > cpus,
            repetition,
            comparable: true,
            ..Record::default()
        }
    }

    /// Measures a run, given the rows so far. An interrupted run has no row.
    pub fn measure(&mut self, run: &Run, earlier: &[Record]) -> Option<Record> {
        let mut row = self.blank_row(run);
        let ours = || {
            let of_this_model =
                |row: &&Record| row.model_digest.as_ref() == Some(&run.subject.digest);
            earlier.iter().filter(of_this_model).filter(|row| row.tool == Tool::Dvecheck)
        };
        let known = run.subject.known();

        let result = if row.tool == Tool::Dvecheck {
            own::measure(&self.runner, &self.program, run.subject, self.bounds, &mut row)
        } else {
            let seen = ours().filter_map(|row| row.states).max();
            let states = known.map(|known| known.states).or(seen).unwrap_or(0);
            let job = Job { run, states, bounds: self.bounds, scratch: self.scratch.path() };
            self.peers.measure(&self.runner, &job, &mut row)
        };

        let has_faults = ours().chain([&row]).any(|row| row.faults.is_some_and(|count| count > 0));
        let formula = run.subject.formula(run.property);
        row.whole_space = row.verdict.map(|verdict| {
            !run.contender.counts_a_product() && formula.takes_whole_space(verdict, has_faults)
        });
        if has_faults {
            (row.comparable, row.reason) = (false, Some(FAULTY.to_owned()));
        }
        let mistake = known.and_then(|known| audit::mistake(&row, run.contender, known));
        match (result, mistake) {
            (Err(Setback::Interrupted), _) => return None,
            (Err(Setback::Row(status, why)), _) => (row.status, row.reason) = (status, Some(why)),
            (Ok(()), Some(mistake)) => (row.status, row.reason) = (Status::Wrong, Some(mistake)),
            (Ok(()), None) => {}
        }
        Some(row)
    }
}
