//! Drives the real DiVinE and LTSmin: hands them the model, compiles, runs and reads.

#![forbid(unsafe_code)]

mod compiler;
mod divine;
mod locate;
mod ltsmin;
mod table_size;
mod tuning;

use std::cell::OnceCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

pub use divine::Divine;
pub use locate::PeerOptions;
pub use ltsmin::Ltsmin;
pub use table_size::TableSize;
use tuning::Tuner;

use super::child::{Bounds, ProcessOutput, RunError, Runner};
use super::plan::Run;
use super::record::{Record, Status, Tool, Verdict};

/// The peers' compilers paste this name into a shell command, so it is never the user's.
const MODEL_FILE: &str = "model.dve";

pub const NO_FAIRNESS: &str = "neither DiVinE 2.5.2 nor LTSmin can assume fairness";

/// What differs from one peer to the other.
pub trait Driver {
    fn program(&self) -> &Path;

    /// Compiles [`MODEL_FILE`] in the current folder, into the file [`Driver::compiled_file`].
    fn compile(&self) -> Command;

    fn compiled_file(&self) -> &'static str;

    fn grows_its_table(&self) -> bool;

    /// How to call this peer for a run, or why that cannot be done.
    fn invocation<'a>(&self, run: &Run<'a>) -> Result<Invocation<'a>, String>;

    /// The flags for the workers, a table, and reduction.
    fn options(&self, workers: usize, table: TableSize, reduces: bool) -> Vec<String>;

    fn read(&self, ended: &ProcessOutput) -> Result<PeerResult, RunError>;
}

/// All of a peer's run but its setting.
pub struct Invocation<'a> {
    pub model: &'a Path,
    /// The algorithm and the question.
    pub arguments: Vec<String>,
    /// The most that the algorithm is given.
    pub workers: usize,
    pub is_interpreted: bool,
    pub reduces: bool,
    pub allows_compact_table: bool,
}

/// What a peer's report says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PeerResult {
    Answer { verdict: Verdict, states: Option<u64>, transitions: Option<u64> },
    TableFull { of_leaves: bool },
}

/// One run of a peer.
pub struct Job<'a> {
    pub runner: &'a Runner,
    pub run: &'a Run<'a>,
    /// The size of the model, as far as we know it.
    pub states: u64,
    pub bounds: Bounds,
}

/// A row, and how its run ended.
type Attempt = (Record, Result<(), RunError>);

/// The peers that were found. By default, none.
#[derive(Default)]
pub struct Peers {
    /// Each one that was looked for, or why it is missing.
    by_tool: HashMap<Tool, Result<Peer, String>>,
    /// The size of table that the user insists on.
    table_log2: Option<u32>,
}

struct Peer {
    driver: Box<dyn Driver>,
    version: OnceCell<Option<String>>,
    /// How long compiling took in each folder.
    compiled: HashMap<PathBuf, Result<Duration, RunError>>,
    /// The roomy table that was enough for a model's digest, property and algorithm.
    tables: HashMap<(String, usize, &'static str), TableSize>,
}

impl Peers {
    /// Why a tool cannot be run, if it cannot.
    pub fn missing(&self, tool: Tool) -> Option<&str> {
        self.by_tool.get(&tool)?.as_ref().err().map(String::as_str)
    }

    /// Runs what `blank` describes, with each setting that may serve the peer best.
    pub(super) fn measure(&mut self, job: &Job, mut blank: Record) -> Vec<Attempt> {
        let attempts = match self.by_tool.get_mut(&blank.tool) {
            _ if blank.fairness.is_some() => {
                Err(RunError::Row(Status::Skipped, NO_FAIRNESS.into()))
            }
            Some(Ok(peer)) => peer.measure(job, self.table_log2, &mut blank),
            Some(Err(why)) => Err(RunError::Row(Status::Missing, why.clone())),
            None => Err(RunError::Row(Status::Missing, "it is not installed".to_owned())),
        };
        attempts.unwrap_or_else(|error| vec![(blank, Err(error))])
    }
}

impl Peer {
    fn measure(
        &mut self,
        job: &Job,
        given_log2: Option<u32>,
        blank: &mut Record,
    ) -> Result<Vec<Attempt>, RunError> {
        let (run, skipped) = (job.run, |why| RunError::Row(Status::Skipped, why));
        let invocation = self.driver.invocation(run).map_err(skipped)?;
        blank.tool_version = self.version(job.runner);
        blank.reduced = Some(invocation.reduces);
        let folder = invocation.model.with_extension(blank.tool.name());
        compiler::place(invocation.model, &folder)?;
        if !invocation.is_interpreted {
            let time = self.compile(job.runner, &folder)?;
            blank.peer_compile_seconds = Some(time.as_secs_f64());
        }
        let tuner = Tuner { driver: self.driver.as_ref(), job, invocation, folder: &folder, blank };
        if let Some(log2) = given_log2 {
            return Ok(vec![tuner.exactly(TableSize::of(log2))]);
        }
        let key = (run.subject.digest.clone(), run.property, run.method.algorithm());
        Ok(tuner.roomy_and_lean(self.tables.entry(key).or_insert(TableSize::roomy(job.states))))
    }
}
