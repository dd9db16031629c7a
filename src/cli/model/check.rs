//! `dvecheck check`.

use super::arguments::{FileArgs, PropertyArgs};
use super::cluster::{self, ClusterFlags};
use super::input;
use super::results::{OutputFlags, Results};
use super::session::{SearchFlags, Session};
use super::verdicts::Mode;
use crate::checker::fairness::FairnessChoice;
use crate::cli::exit::{Exit, Failure};
use crate::cli::names;
use crate::engine::Algorithm;

/// Decide a CTL or LTL formula, or the properties that come with a model
///
/// With no formula, this checks the property that the model's last line names, or else all that it
/// declares, or else those in the property file beside it, or else its assertions. A formula
/// ignores the property process. To check all there is to check, use `verify`.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  dvecheck check dve-models/anderson-5.dve
  dvecheck check dve-models/anderson-5.dve 'A[] not (cs_0 and cs_1)'
  dvecheck check dve-models/anderson-5.dve 'A[]<> cs_0' --algorithm rg --trace starvation.itf.json

Exit codes: 0 all hold, 1 violated, 2 bad input, 3 out of memory or time, 70 internal error,
130 interrupted")]
pub struct Args {
    #[command(flatten)]
    files: FileArgs,
    #[command(flatten)]
    asked: PropertyArgs,
    /// Report the transitions that never fire and the locations that are never reached
    #[arg(long)]
    coverage: bool,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    method: MethodFlags,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    cluster: ClusterFlags,
}

/// The flags of every command that decides a property.
#[derive(clap::Args)]
#[command(next_help_heading = "Search")]
pub struct MethodFlags {
    /// How to decide. owcty, map and ndfs are our own implementations, not DiVinE's or LTSmin's
    #[arg(long, value_name = "A", value_parser = names::algorithm(), default_value_t)]
    algorithm: Algorithm,
    /// Count only the runs on which every process moves again and again if it stays enabled (weak),
    /// or is enabled again and again (strong), beside the fairness that the model declares; none drops that
    #[arg(long, value_name = "KIND", value_parser = names::fairness_choice())]
    fair: Option<FairnessChoice>,
    /// Seeds the random walks; it can change a trace, but never a verdict
    #[arg(long, value_name = "N", default_value_t)]
    seed: u64,
    /// Take no random walks to a state, so that the path to it is a shortest one
    #[arg(long)]
    shortest: bool,
}

impl MethodFlags {
    pub fn apply(&self, session: &mut Session) {
        session.checker.settings.algorithm = self.algorithm;
        session.checker.fairness = self.fair.unwrap_or_default();
        session.checker.settings.seed = self.seed;
        session.checker.settings.shortest = self.shortest;
    }
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    cluster::join(&args.cluster)?;
    let files = args.files.find()?;
    let mut session = Session::open(&args.files.model, &args.search)?;
    args.method.apply(&mut session);
    args.output.apply(&mut session);
    session.checker.coverage = args.coverage;
    let select = || args.asked.select(&files, &session.model);
    let selection = input::within_bounds(&session.monitor, "the properties", select)?;
    let inputs: Vec<_> = [&*args.files.model].into_iter().chain(files.paths()).collect();
    Results::prepare(&session, selection, &args.output, &inputs, Mode::Check)?.check_all()
}
