//! Drives the real DiVinE and LTSmin: hands them the model, compiles, runs and reads.

mod compiler;
mod divine;
mod ltsmin;
mod search;
mod table;
mod trial;

use std::collections::HashMap;
use std::path::Path;
use std::process::Command;

use compiler::Compiler;
pub use divine::Divine;
pub use ltsmin::Ltsmin;
pub use search::Wishes;
pub use table::Table;
use trial::Trial;

use super::child::{Bounds, Ended, Runner, Setback};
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

    /// How to put a run to this peer, or why that cannot be done.
    fn approach<'a>(&self, run: &Run<'a>) -> Result<Approach<'a>, String>;

    /// The flags for the workers, a table, and reduction.
    fn options(&self, workers: usize, table: Table, reduces: bool) -> Vec<String>;

    fn read(&self, ended: &Ended) -> Result<Reading, Setback>;
}

/// All of a peer's run but its setting.
pub struct Approach<'a> {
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
pub enum Reading {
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
type Attempt = (Record, Result<(), Setback>);

/// The peers that were found. By default, none.
#[derive(Default)]
pub struct Peers {
    found: Vec<Peer>,
    missing: Vec<(Tool, String)>,
    /// The size of table that the user insists on.
    table_log2: Option<u32>,
}

struct Peer {
    tool: Tool,
    driver: Box<dyn Driver>,
    compiler: Compiler,
    /// The roomy table that was enough for a model's digest, property and algorithm.
    tables: HashMap<(String, usize, &'static str), Table>,
}

impl Peers {
    /// Why a tool cannot be run, if it cannot.
    pub fn missing(&self, tool: Tool) -> Option<&str> {
        self.missing.iter().find(|(missing, _)| *missing == tool).map(|(_, why)| why.as_str())
    }

    /// Runs what `blank` describes, with each setting that may serve the peer best.
    pub(super) fn measure(&mut self, job: &Job, mut blank: Record) -> Vec<Attempt> {
        let attempts = match self.found.iter_mut().find(|peer| peer.tool == blank.tool) {
            _ if blank.fairness.is_some() => Err(Setback::Row(Status::Skipped, NO_FAIRNESS.into())),
            Some(peer) => peer.measure(job, self.table_log2, &mut blank),
            None => {
                let why = self.missing(blank.tool).unwrap_or("it is not installed");
                Err(Setback::Row(Status::Missing, why.to_owned()))
            }
        };
        attempts.unwrap_or_else(|setback| vec![(blank, Err(setback))])
    }
}

impl Peer {
    fn measure(
        &mut self,
        job: &Job,
        given_log2: Option<u32>,
        blank: &mut Record,
    ) -> Result<Vec<Attempt>, Setback> {
        let (driver, run) = (self.driver.as_ref(), job.run);
        let approach = driver.approach(run).map_err(|why| Setback::Row(Status::Skipped, why))?;
        blank.tool_version = self.compiler.version(driver, job.runner);
        blank.reduced = Some(approach.reduces);
        let folder = approach.model.with_extension(self.tool.name());
        compiler::place(approach.model, &folder)?;
        if !approach.is_interpreted {
            let time = self.compiler.compile(driver, job.runner, &folder)?;
            blank.peer_compile_seconds = Some(time.as_secs_f64());
        }
        let trial = Trial { driver, job, approach, folder: &folder, blank };
        if let Some(log2) = given_log2 {
            return Ok(vec![trial.exactly(Table::of(log2))]);
        }
        let key = (run.subject.digest.clone(), run.property, run.contender.algorithm());
        Ok(trial.roomy_and_lean(self.tables.entry(key).or_insert(Table::roomy(job.states))))
    }
}
