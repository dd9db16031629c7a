//! `dvecheck verify`.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::Args as _;

use super::check::MethodFlags;
use super::cluster::{self, ClusterFlags};
use super::input;
use super::property_files::PropertyFiles;
use super::results::{OutputFlags, Results};
use super::session::{SearchFlags, Session};
use super::verdicts::Manner;
use crate::cli::exit::{Exit, Failure};

/// Check a model's faults, assertions, deadlocks and properties, and fail if any of them fails
///
/// It checks that no step goes wrong, that no assertion fails and that there is no deadlock. Then
/// come the property process, every property in the files beside the model, and the formulas given.
/// It also reports what never happens.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  dvecheck verify dve-models/anderson-3.dve    # fails: a process can starve
  dvecheck verify protocol.dve 'A[] count <= 3' --allow-deadlock --html result.html

Exit codes: 0 all hold, 1 violated, 2 bad input, 3 out of memory or time, 70 internal error,
130 interrupted")]
pub struct Args {
    /// A .dve or .mdve file, or - for standard input
    model: PathBuf,
    /// More formulas to check
    #[arg(value_name = "FORMULA", value_parser = input::formula_text)]
    formulas: Vec<String>,
    /// A property file to check instead of those beside the model
    #[arg(long, value_name = "FILE")]
    properties: Option<PathBuf>,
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

/// Puts a blank before each formula that begins with the paper's minus. Clap would take it for a
/// flag or, if told not to, take the flags after it for formulas.
pub fn shield_formulas(mut arguments: Vec<OsString>) -> Vec<OsString> {
    if arguments.get(1).is_none_or(|command| command != "verify") {
        return arguments;
    }
    let command = Args::augment_args(clap::Command::new("verify"));
    let takes_value = |text: &str| {
        let mut flags = command.get_arguments().filter(|flag| flag.get_action().takes_values());
        text == "-D"
            || flags.any(|flag| flag.get_long().is_some_and(|long| text == format!("--{long}")))
    };
    for position in 2..arguments.len() {
        let [before, text] = [position - 1, position].map(|at| arguments[at].to_string_lossy());
        let is_flag = text.starts_with("--") || ["-", "-h", "-D"].contains(&&*text);
        if text.starts_with('-') && !is_flag && !takes_value(&before) && before != "--" {
            arguments[position] = format!(" {text}").into();
        }
    }
    arguments
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    cluster::join(&args.cluster)?;
    let files = PropertyFiles::find(&args.model, args.properties.as_deref())?;
    let mut session = Session::open(&args.model, &args.search)?;
    args.method.apply(&mut session);
    args.output.apply(&mut session);
    session.checker =
        session.checker.verifying().allow_deadlock(args.allow_deadlock).fail_fast(args.fail_fast);

    let formulas: Vec<&str> = args.formulas.iter().map(String::as_str).collect();
    let mut selection = files.for_verify(&session.model, &formulas)?;
    selection.properties.splice(..0, session.checker.duties(&session.model));
    let inputs: Vec<_> = [&*args.model].into_iter().chain(files.paths()).collect();
    Results::prepare(&session, selection, &args.output, &inputs, Manner::Verify)?.gather()
}
