//! `dvecheck explore`.

use std::path::PathBuf;

use serde_json::json;

use super::session::{SearchFlags, Session};
use super::summary::{self, BOLD};
use super::trace_file::TraceFile;
use super::{gravest, json};
use crate::checker::{Incident, Outcome, Verdict};
use crate::cli::exit::{self, Exit, Failure};

/// Count the states, transitions and deadlocks of a model
///
/// A model with a property process is explored as its product with that process. Faults and
/// failed assertions are reported as warnings, each with a path that leads to it.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  dvecheck explore dve-models/anderson-5.dve --cores 4")]
pub struct Args {
    /// A DVE file, or - for standard input
    model: PathBuf,
    /// Write the path to a failed assertion, or else to a fault, in the Informal Trace Format
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Look for no paths
    #[arg(long, conflicts_with = "trace")]
    no_trace: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    search: SearchFlags,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let mut session = Session::open(&args.model, &args.search)?;
    let files = args.trace.as_ref().map(|path| TraceFile::prepare(path, 1, &[&args.model]));
    let file = files.transpose()?.and_then(|mut files| files.pop());
    session.checker.settings.traces = file.is_some() || !(args.no_trace || args.json);

    let outcome = session.check(&session.model.exploration())?;
    let trace = outcome.failed_assertion().or(outcome.fault()).and_then(Incident::trace);
    let (saved, saving) = file.as_ref().map_or((None, Exit::Done), |file| file.save(trace));
    if args.json {
        let mut own = json!({ "states_failing_assertions": outcome.counts.alarms });
        if outcome.stopped().is_some() {
            own["verdict"] = json!(Verdict::Unknown.to_string());
        }
        json::print(own, &session, &outcome, saved)?;
    } else {
        print_text(&session, &outcome)?;
        if let Some(path) = saved {
            exit::print(&format!("The first path above is saved in {}.\n", path.display()))?;
        }
    }
    if let Some(failed) = outcome.failed_assertion() {
        let states = summary::counted(outcome.counts.alarms, "state");
        exit::warn(format!("an assertion fails in {states}: {failed}"));
    }
    Ok(gravest(summary::conclude(&session, &outcome), saving))
}

fn print_text(session: &Session, outcome: &Outcome) -> Result<(), Failure> {
    let name = session.model.source().name();
    let product = match session.model.property_process() {
        Some(process) => format!(" with its {process}"),
        None => String::new(),
    };
    let heading = match outcome.verdict() {
        Verdict::Unknown => {
            format!(
                "{}: {name}{product} is explored only in part",
                summary::verdict(Verdict::Unknown)
            )
        }
        _ => format!("{BOLD}explored{BOLD:#}: {name}{product}"),
    };
    exit::print(&format!("{heading}\n{}", summary::figures(session, outcome, None)))?;
    if let Some(trace) = outcome.failed_assertion().and_then(Incident::trace) {
        summary::print_trace("Path to a failed assertion", trace)?;
    }
    if let Some(trace) = outcome.fault().and_then(Incident::trace) {
        summary::print_trace("Path to a fault", trace)?;
    }
    Ok(())
}
