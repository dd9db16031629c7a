//! Drives the real DiVinE and LTSmin: hands them the model, compiles, runs and reads.

#![forbid(unsafe_code)]

mod compiler;
mod divine;
mod locate;
mod ltsmin;
mod ltsmin_symbolic;
mod table_size;
mod tuning;

use std::cell::OnceCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

use compiler::Compilations;
pub use divine::Divine;
pub use locate::PeerOptions;
pub use ltsmin::Ltsmin;
pub use ltsmin_symbolic::LtsminSymbolic;
pub use table_size::TableSize;
use tuning::Tuner;

use super::child::{Bounds, ProcessOutput, RunError, Runner};
use super::plan::{Program, Run};
use super::record::{Record, Status, Verdict};
use crate::checker::Count;

/// The peers' compilers paste this name into a shell command, so it is never the user's.
const MODEL_FILE: &str = "model.dve";

pub const NO_FAIRNESS: &str = "neither DiVinE 2.5.2 nor LTSmin can assume fairness";

/// What differs from one of the peers' programs to another.
pub trait Driver {
    fn table_rule(&self) -> TableRule;

    fn version_flags(&self) -> &'static [&'static str] {
        &["--version"]
    }

    /// How to call this peer for a run, or why that cannot be done.
    fn invocation<'a>(&self, run: &Run<'a>) -> Result<Invocation<'a>, String>;

    /// The flags for the workers, a table, and reduction.
    fn options(&self, workers: usize, table: TableSize, reduces: bool) -> Vec<String>;

    fn read(&self, ended: &ProcessOutput) -> Result<PeerResult, RunError>;
}

/// What a peer's table needs of us.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TableRule {
    /// Room for the states, since it cannot grow.
    Fixed,
    /// It grows by itself, but that takes time.
    Growing,
    /// It holds the nodes of diagrams, whose number no count of states foretells, and grows from
    /// this size.
    StartsAt(TableSize),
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
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PeerResult {
    Answer { verdict: Verdict, states: Option<Count>, transitions: Option<Count> },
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
    by_program: HashMap<Program, Result<Peer, String>>,
    compilations: Compilations,
    /// The size of table that the user insists on.
    table_log2: Option<u32>,
}

struct Peer {
    driver: &'static dyn Driver,
    program: PathBuf,
    compiler: PathBuf,
    version: OnceCell<Option<String>>,
    /// The roomy table that was enough for a model's digest, property and algorithm.
    tables: HashMap<(String, usize, &'static str), TableSize>,
}

impl Peers {
    /// Why a program cannot be run, if it cannot.
    pub fn missing(&self, program: Program) -> Option<&str> {
        self.by_program.get(&program)?.as_ref().err().map(String::as_str)
    }

    /// Runs what `blank` describes, with each setting that may serve the peer best.
    pub(super) fn measure(&mut self, job: &Job, mut blank: Record) -> Vec<Attempt> {
        self.attempts(job, &mut blank).unwrap_or_else(|error| vec![(blank, Err(error))])
    }

    fn attempts(&mut self, job: &Job, blank: &mut Record) -> Result<Vec<Attempt>, RunError> {
        let (run, skipped) = (job.run, |why| RunError::Row(Status::Skipped, why));
        let peer = match self.by_program.get_mut(&run.method.program()) {
            _ if blank.fairness.is_some() => return Err(skipped(NO_FAIRNESS.into())),
            Some(Ok(peer)) => peer,
            Some(Err(why)) => return Err(RunError::Row(Status::Missing, why.clone())),
            None => return Err(RunError::Row(Status::Missing, "it is not installed".to_owned())),
        };
        let invocation = peer.driver.invocation(run).map_err(skipped)?;
        blank.tool_version = peer.version(job.runner);
        blank.reduced = Some(invocation.reduces);
        let folder = &invocation.model.with_extension(blank.tool.name());
        compiler::place(invocation.model, folder)?;
        let mut input = MODEL_FILE;
        if !invocation.is_interpreted {
            let compiled = self.compilations.get(job.runner, blank.tool, &peer.compiler, folder)?;
            (input, blank.peer_compile_seconds) = (compiled.file, Some(compiled.seconds));
        }
        let (driver, program) = (peer.driver, peer.program.as_path());
        let tuner = Tuner { driver, program, job, invocation, folder, input, blank };
        Ok(match (self.table_log2, driver.table_rule()) {
            (Some(log2), _) => vec![tuner.exactly(TableSize::of(log2))],
            (None, TableRule::StartsAt(table)) => vec![tuner.exactly(table)],
            (None, TableRule::Fixed | TableRule::Growing) => {
                let key = (run.subject.digest.clone(), run.property, run.method.algorithm());
                tuner.roomy_and_lean(peer.tables.entry(key).or_insert(TableSize::roomy(job.states)))
            }
        })
    }
}
