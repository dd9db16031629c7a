//! The experiment commands, and the flags that they share.

#![forbid(unsafe_code)]

mod compare;
mod execute;
mod models;
mod resume;
mod sweep;

use std::path::PathBuf;
use std::time::Duration;

use super::exit::{Exit, Failure};
use super::model::ParameterFlags;
use super::names;
use crate::bench::plan::Shard;
use crate::space::Fairness;

#[derive(clap::Subcommand)]
pub enum Command {
    Sweep(sweep::Args),
    Compare(compare::Args),
}

pub fn run(command: Command) -> Result<Exit, Failure> {
    match command {
        Command::Sweep(args) => sweep::run(args),
        Command::Compare(args) => compare::run(args),
    }
}

#[derive(clap::Args)]
struct CommonFlags {
    /// Family names, instances such as anderson-4, your own .dve and .mdve files, or folders
    ///
    /// The families are anderson, lamport, rether, szymanski, token-ring and solitaire. By default
    /// sweep takes all six, and compare the first four. A file's formulas are in the .ctl, .ltl or
    /// .mltl file beside it, or else it has a property process. Compare explores a model that has
    /// neither.
    #[arg(long, value_name = "LIST", value_delimiter = ',', num_args = 1..)]
    models: Vec<PathBuf>,

    /// A property file other than the one beside each of your models, or a folder of them
    #[arg(long, value_name = "PATH", requires = "models")]
    properties: Option<PathBuf>,

    #[command(flatten)]
    given: ParameterFlags,

    /// The folder that holds results/ and report/
    #[arg(long, value_name = "DIR", default_value = ".")]
    out: PathBuf,

    /// Measure each run N times; the report gives medians and their spread
    ///
    /// By default a quick sweep repeats the points that fit the CPUs three or five times, and every
    /// other run is measured once.
    #[arg(long, value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1000))]
    repeat: Option<u16>,

    /// Search with partial-order reduction; these results are kept apart from others
    #[arg(long)]
    por: bool,

    /// Count only the weakly or strongly fair runs; these results are kept apart from others
    #[arg(long, value_name = "KIND", value_parser = names::fairness())]
    fair: Option<Fairness>,

    /// Go on with the latest such experiment, leaving out the runs that have a row
    #[arg(long)]
    resume: bool,

    /// Measure only the Kth of N shares of the formulas; `report` merges the shards
    #[arg(long, value_name = "K/N")]
    shard: Option<Shard>,

    /// Stop each run at this much resident memory, such as 2G [default: what the machine allows]
    #[arg(long, value_name = "SIZE", value_parser = names::memory)]
    max_memory: Option<u64>,

    /// Stop each run after this long, such as 90s or 2h [default: 1m for a folder, else never]
    #[arg(long, value_name = "TIME", value_parser = names::time)]
    max_time: Option<Duration>,

    /// Log the progress to standard error, one plain line every few seconds
    #[arg(long)]
    progress: bool,

    /// Replace files of the report that dvecheck did not write, or that were edited since
    #[arg(long)]
    force: bool,
}
