//! `--mpi`: every rank runs the whole command, but only rank 0 touches a file or speaks.
//!
//! Rank 0 notes each file that it reads, and sends them all just before the search. The others wait
//! for that, and then read from its notes.

use std::path::Path;
use std::sync::{Mutex, MutexGuard};

use crate::checker::{Checker, Error, ErrorKind, Property};
use crate::cli::exit::{self, Exit, Failure};
use crate::dve::Source;
use crate::machine::ranks::Ranks;
use crate::machine::sync::unpoisoned;

/// A path, and the name and text of the file if it was read.
type Note = (String, Option<(String, String)>);

struct Job {
    ranks: Ranks,
    notes: Vec<Note>,
}

/// A process joins at most one job.
static JOB: Mutex<Option<Job>> = Mutex::new(None);

fn job() -> MutexGuard<'static, Option<Job>> {
    unpoisoned(JOB.lock())
}

/// The flag of every command whose search ranks can share.
#[derive(clap::Args)]
#[command(next_help_heading = "Search")]
pub struct ClusterFlags {
    /// Share one search among the ranks of an MPI job, as in `mpirun -n 4 dvecheck ... --mpi`.
    /// --cores and --max-memory are then for each rank
    #[arg(long)]
    mpi: bool,
}

/// Joins the job if the flags say so. This comes before any file is looked for.
pub fn join(flags: &ClusterFlags) -> Result<(), Failure> {
    if !flags.mpi {
        return Ok(());
    }
    let ranks = Ranks::of_mpi().map_err(Failure::bad_input)?;
    *job() = Some(Job { ranks, notes: Vec::new() });
    // A launcher gives each rank a terminal, even if the job's output goes to a file.
    if std::env::var_os("CLICOLOR_FORCE").is_none() {
        anstream::ColorChoice::Never.write_global();
    }
    if is_follower() {
        exit::fall_silent();
        share_files()?;
    }
    Ok(())
}

/// Waits for the other ranks, and returns the exit code of this one. A launcher ends the job at the
/// first code that is not 0, and passes it on, so only rank 0 may have one.
///
/// A rank that has abandoned the others must have one too. It has not finalised MPI, and Open MPI
/// would turn its 0 into 1, the code of a violation.
pub fn leave(exit: Exit) -> Exit {
    let exit = if is_follower() { Exit::Done } else { exit };
    let ranks = ranks();
    ranks.leave();
    if exit == Exit::Done && ranks.is_abandoned() { Exit::Unfinished } else { exit }
}

pub fn ranks() -> Ranks {
    job().as_ref().map(|job| job.ranks.clone()).unwrap_or_default()
}

pub fn is_follower() -> bool {
    ranks().own() > 0
}

/// Refuses what ranks cannot do, and lets the other ranks begin.
pub fn begin(checker: &Checker, properties: &[Property]) -> Result<(), Failure> {
    if !ranks().is_joined() {
        return Ok(());
    }
    checker.settings.suit_ranks().map_err(Failure::bad_input)?;
    for property in properties {
        let refuse = |error| Failure::bad_input(format!("{}: {error}", property.title()));
        checker.suits_ranks(property).map_err(refuse)?;
    }
    if is_follower() { Ok(()) } else { share_files() }
}

fn share_files() -> Result<(), Failure> {
    if let Some(Job { ranks, notes }) = &mut *job() {
        let own = (ranks.own() == 0).then(|| notes.clone());
        let shared = ranks.first(own).map_err(Failure::stopped)?;
        *notes = shared.unwrap_or_default();
    }
    Ok(())
}

/// What `look` says on rank 0.
pub fn exists(path: &Path, look: impl FnOnce() -> bool) -> bool {
    let key = format!("{path:?}");
    match &mut *job() {
        Some(job) if job.ranks.own() > 0 => job.notes.iter().any(|(known, _)| *known == key),
        Some(job) => look().then(|| job.notes.push((key, None))).is_some(),
        None => look(),
    }
}

/// What `read` gives on rank 0.
pub fn read(path: &Path, read: impl FnOnce() -> Result<Source, Error>) -> Result<Source, Error> {
    let key = format!("{path:?}");
    let mut job = job();
    let Some(Job { ranks, notes }) = &mut *job else { return read() };
    let known = notes.iter().find_map(|(known, file)| file.as_ref().filter(|_| *known == key));
    match known {
        Some((name, text)) => Ok(Source::new(name, text)),
        None if ranks.own() > 0 => Err(Error::new(ErrorKind::Input, "rank 0 has no such file")),
        None => read().inspect(|source| {
            notes.push((key, Some((source.name().to_owned(), source.text().to_owned()))));
        }),
    }
}
