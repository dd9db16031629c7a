//! Drives the real DiVinE and LTSmin: hands them the model, compiles, runs and reads.

mod divine;
mod ltsmin;
mod search;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

pub use divine::Divine;
pub use ltsmin::Ltsmin;
pub use search::Wishes;

use super::child::{Bounds, Ended, Runner, Setback};
use super::plan::Run;
use super::record::{Record, Status, Tool, Verdict};
use crate::machine::monitor::{Limits, Monitor};

/// The peers' compilers paste this name into a shell command, so it is never the user's.
const MODEL_FILE: &str = "model.dve";

/// DiVinE's default, and the least that we give either peer.
const SMALLEST_TABLE_LOG2: u32 = 19;
/// The product with a property process has up to twice the states, and should leave a third free.
const ENTRIES_PER_STATE: u64 = 3;
/// How often a table that fills is doubled before the run counts as failed.
const MAX_DOUBLINGS: u32 = 6;

/// What differs from one peer to the other.
pub trait Driver {
    fn program(&self) -> &Path;

    /// Compiles [`MODEL_FILE`] in the current folder, into the file [`Driver::compiled_file`].
    fn compile(&self) -> Command;

    fn compiled_file(&self) -> &'static str;

    fn search(&self, algorithm: &str, cores: usize, table_log2: u32) -> Command;

    fn read(&self, ended: &Ended) -> Result<Reading, Setback>;
}

/// What a peer's report says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    Answer { verdict: Verdict, states: Option<u64>, transitions: Option<u64> },
    TableFull,
}

/// One run of a peer.
pub struct Job<'a> {
    pub run: &'a Run<'a>,
    /// The size of the model, as far as we know it.
    pub states: u64,
    pub bounds: Bounds,
    pub scratch: &'a Path,
}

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
    /// The formula in hand. Its runs are consecutive, and share one compilation.
    current: Option<Prepared>,
}

struct Prepared {
    folder: PathBuf,
    version: Option<String>,
    compile_time: Result<Duration, Setback>,
    /// How often this formula's table has had to be doubled.
    doublings: u32,
}

impl Peers {
    /// Why a tool cannot be run, if it cannot.
    pub fn missing(&self, tool: Tool) -> Option<&str> {
        self.missing.iter().find(|(missing, _)| *missing == tool).map(|(_, why)| why.as_str())
    }

    /// Runs what `record` describes, and fills in the rest of it.
    pub(super) fn measure(
        &mut self,
        runner: &Runner,
        job: &Job,
        record: &mut Record,
    ) -> Result<(), Setback> {
        let Some(peer) = self.found.iter_mut().find(|peer| peer.tool == record.tool) else {
            let why = self.missing(record.tool).unwrap_or("it is not installed");
            return Err(Setback::Row(Status::Missing, why.to_owned()));
        };
        let Run { subject, property, .. } = job.run;
        let text =
            subject.for_peers(*property).map_err(|why| Setback::Row(Status::Skipped, why))?;
        let folder = job.scratch.join(format!("{}-{}-{property}", peer.tool, subject.digest));
        let driver = peer.driver.as_ref();
        let prepared = peer.current.take().filter(|prepared| prepared.folder == folder);
        let prepared = peer.current.insert(prepared.unwrap_or_else(|| Prepared {
            version: version(driver, runner),
            compile_time: compile(driver, runner, &folder, &text),
            folder,
            doublings: 0,
        }));
        record.tool_version = prepared.version.clone();
        record.peer_compile_seconds = Some(prepared.compile_time.clone()?.as_secs_f64());

        // A table that is too large costs a peer time and memory, and one that is too small costs
        // it the run. So it starts modest, and only the attempt with enough room is recorded.
        loop {
            let log2 = self.table_log2.unwrap_or(table_log2_for(job.states) + prepared.doublings);
            let mut search = driver.search(&record.algorithm, record.cores, log2);
            let ended =
                runner.run(search.current_dir(&prepared.folder), within_machine(job.bounds))?;
            record.peer_table_log2 = Some(log2);
            ended.cost.enter_in(record);
            ended.cut_short.clone().map_or(Ok(()), Err)?;
            match driver.read(&ended)? {
                Reading::Answer { verdict, states, transitions } => {
                    (record.states, record.transitions) = (states, transitions);
                    record.verdict = Some(verdict);
                    return Ok(());
                }
                Reading::TableFull
                    if self.table_log2.is_some() || prepared.doublings == MAX_DOUBLINGS =>
                {
                    return Err(Setback::failed(format!("table full at 2^{log2} entries")));
                }
                Reading::TableFull => prepared.doublings += 1,
            }
        }
    }
}

fn table_log2_for(states: u64) -> u32 {
    (states * ENTRIES_PER_STATE).next_power_of_two().ilog2().max(SMALLEST_TABLE_LOG2)
}

/// By default a peer gets the bound on memory that our checker sets itself.
fn within_machine(bounds: Bounds) -> Bounds {
    let allowed = || Monitor::start(Limits::default()).memory_bound().map(|(bytes, _)| bytes);
    Bounds { memory: bounds.memory.or_else(allowed), ..bounds }
}

/// The user's bounds are for the search, so a generous one of its own keeps a compiler in check.
fn compile(
    driver: &dyn Driver,
    runner: &Runner,
    folder: &Path,
    text: &str,
) -> Result<Duration, Setback> {
    const BOUNDS: Bounds = Bounds { time: Some(Duration::from_secs(30 * 60)), memory: None };
    fs::create_dir_all(folder).and_then(|()| fs::write(folder.join(MODEL_FILE), text)).map_err(
        |error| Setback::failed(format!("cannot write to {}: {error}", folder.display())),
    )?;
    let ended = runner.run(driver.compile().current_dir(folder), BOUNDS)?;
    if ended.status.success() && folder.join(driver.compiled_file()).exists() {
        return Ok(ended.cost.time);
    }
    Err(Setback::failed(format!("its compiler {}", ended.describe())))
}

/// The first dotted number that `--version` prints, without the hash of the build.
fn version(driver: &dyn Driver, runner: &Runner) -> Option<String> {
    const BOUNDS: Bounds = Bounds { time: Some(Duration::from_secs(5)), memory: None };
    let ended = runner.run(Command::new(driver.program()).arg("--version"), BOUNDS).ok()?;
    let word = ended.stdout.split_whitespace().find(|word| word.contains('.'))?;
    let number = word.split('+').next()?.trim_start_matches('v');
    // The `v` keeps a spreadsheet from taking 2.5.2 for a date.
    number.starts_with(|first: char| first.is_ascii_digit()).then(|| format!("v{number}"))
}
