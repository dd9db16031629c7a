//! `dvecheck verify`.

use super::arguments::{self, FileArgs};
use super::check::MethodFlags;
use super::cluster::{self, ClusterFlags};
use super::input;
use super::results::{OutputFlags, Results};
use super::selection::Selection;
use super::session::{SearchFlags, Session};
use super::verdicts::Mode;
use crate::cli::exit::{Exit, Failure};

/// Check a model's faults, assertions, deadlocks and properties, and fail if any of them fails
///
/// It checks that no step goes wrong, that no assertion fails and that there is no deadlock. Then
/// come the properties in the model, those in the files beside it, and the formulas given.
/// It also reports what never happens.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  dvecheck verify dve-models/anderson-3.dve    # fails: a process can starve
  dvecheck verify protocol.dve 'A[] count <= 3' --allow-deadlock --html result.html

Exit codes: 0 all hold, 1 violated, 2 bad input, 3 out of memory or time, 70 internal error,
130 interrupted")]
pub struct Args {
    #[command(flatten)]
    files: FileArgs,
    /// More formulas to check
    #[arg(id = "formula", value_name = "FORMULA", value_parser = arguments::formula)]
    formulas: Vec<String>,
    /// A deadlock is no failure
    #[arg(long)]
    allow_deadlock: bool,
    /// Give up on the other properties once one is violated
    #[arg(long)]
    fail_fast: bool,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    method: MethodFlags,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    cluster: ClusterFlags,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    cluster::join(&args.cluster)?;
    let files = args.files.find()?;
    let mut session = Session::open(&args.files.model, &args.search)?;
    args.method.apply(&mut session);
    args.output.apply(&mut session);
    session.checker =
        session.checker.verifying().allow_deadlock(args.allow_deadlock).fail_fast(args.fail_fast);

    let select = || Selection::for_verify(&files, &session.model, &args.formulas);
    let mut selection = input::within_bounds(&session.monitor, "the properties", select)?;
    selection.properties.splice(..0, session.checker.built_in_properties(&session.model));
    let inputs: Vec<_> = [&*args.files.model].into_iter().chain(files.paths()).collect();
    Results::prepare(&session, selection, &args.output, &inputs, Mode::Verify)?.check_all()
}
