//! `dvecheck report`.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::exit::{self, Exit, Failure};
use super::signals;
use crate::report;

/// Write the tables and plots again from saved results
///
/// Merges every CSV file in DIR/results, and writes HTML pages, the same as Markdown, the tables
/// as LaTeX and the plots as PNG files to DIR/report. The first page, index.html, repeats the
/// paper's figures and judges its claims.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  dvecheck report --out experiment\n  \
                        dvecheck report --results cluster/results --into cluster-report")]
pub struct Args {
    /// The folder that holds results/ and report/
    #[arg(long, value_name = "DIR", default_value = ".")]
    out: PathBuf,
    /// Read the CSV files from this folder instead of DIR/results
    #[arg(long, value_name = "FOLDER")]
    results: Option<PathBuf>,
    /// Write the report to this folder instead of DIR/report
    #[arg(long, value_name = "FOLDER")]
    into: Option<PathBuf>,
    /// Replace files of the report that dvecheck did not write, or that were edited since
    #[arg(long)]
    force: bool,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let results = args.results.unwrap_or_else(|| args.out.join("results"));
    let into = args.into.unwrap_or_else(|| args.out.join("report"));
    // A signal that ended the program at once could leave parts of two reports.
    let interrupt = Arc::default();
    signals::stop_on_request(&interrupt, &[libc::SIGTERM, libc::SIGHUP]);
    publish(&results, &into, args.force, &interrupt)?;
    Ok(Exit::Done)
}

/// Writes the report of a folder of results, and prints its summary.
pub fn publish(
    results: &Path,
    into: &Path,
    force: bool,
    interrupt: &AtomicBool,
) -> Result<(), Failure> {
    let summary = report::write(results, into, force, interrupt)?;
    exit::print(&summary.text)?;
    summary.notes.iter().for_each(exit::note);
    summary.warnings.iter().for_each(exit::warn);
    Ok(())
}

impl From<report::Error> for Failure {
    fn from(error: report::Error) -> Self {
        match error {
            report::Error::Draw { .. } => Self::new(Exit::Internal, error),
            report::Error::Interrupted => Self::new(Exit::Interrupted, error),
            _ => Self::bad_input(error),
        }
    }
}
