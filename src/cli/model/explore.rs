//! `dvecheck explore`.

use std::path::PathBuf;

use serde_json::json;

use super::cluster::{self, ClusterFlags};
use super::output_file::OutputFile;
use super::session::{SearchFlags, Session};
use super::summary::{self, BOLD};
use super::{coverage, gravest, json};
use crate::checker::{Incident, Outcome, Trace, Verdict};
use crate::cli::exit::{self, Exit, Failure};
use crate::cli::names;
use crate::engine::Algorithm;

/// Count the states, transitions and deadlocks of a model
///
/// A model whose last line names a property is explored as its product with that. Faults and
/// failed assertions are reported as warnings, each with a path that leads to it. A path to a
/// deadlock is shown too.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  dvecheck explore dve-models/anderson-5.dve --cores 4")]
pub struct Args {
    /// A .dve or .mdve file, or - for standard input
    model: PathBuf,
    /// Write the path to a failed assertion, or else to a fault, or else to a deadlock, in the
    /// Informal Trace Format
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Look for no paths
    #[arg(long, conflicts_with = "trace")]
    no_trace: bool,
    /// Report the transitions that never fire and the locations that are never reached
    #[arg(long)]
    coverage: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// How to search: symbolic uses decision diagrams alone, and auto tries them if it takes long
    #[arg(long, value_name = "A", default_value_t, help_heading = "Search")]
    #[arg(value_parser = names::one_of([Algorithm::Auto, Algorithm::Symbolic], Algorithm::name))]
    algorithm: Algorithm,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    cluster: ClusterFlags,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    cluster::join(&args.cluster)?;
    let mut session = Session::open(&args.model, &args.search)?;
    let files = args.trace.as_ref().map(|path| OutputFile::for_traces(path, 1, &[&args.model]));
    let file = files.transpose()?.and_then(|mut files| files.pop());
    session.checker.settings.traces = file.is_some() || !(args.no_trace || args.json);
    session.checker.settings.algorithm = args.algorithm;
    session.checker.coverage = args.coverage;
    let unused = args.coverage.then(|| coverage::warn_of_unused(&session.model, &[]));

    session.checker.suits_algorithm().map_err(Failure::bad_input)?;
    cluster::begin(&session.checker, &[])?;
    let outcome = session.check(&session.model.exploration())?;
    let trace = paths(&outcome).next().map(|(_, trace)| trace);
    let (saved, saving) = file.as_ref().map_or((None, Exit::Done), |file| file.save_trace(trace));
    let failed = outcome.failed_assertion().map(|failed| {
        let states = summary::counted(outcome.exact_alarms(), "state");
        format!("an assertion fails in {states}: {failed}")
    });
    let remarks = summary::remarks(&session, &outcome);
    if args.json {
        let mut own = json!({ "states_failing_assertions": outcome.answer.counts.alarms });
        if outcome.stopped().is_some() {
            own["verdict"] = json!(Verdict::Unknown.to_string());
        }
        let failed = failed.iter().map(|failed| format!("warning: {failed}"));
        let warnings = unused.into_iter().flatten().chain(failed).chain(remarks.warnings());
        json::print(own, &session, &outcome, saved, warnings)?;
    } else {
        print_text(&session, &outcome)?;
        if let Some(path) = saved {
            exit::print(&format!("The first path above is saved in {}.\n", path.display()))?;
        }
        if args.coverage {
            exit::print(&coverage::text(outcome.coverage()))?;
            if session.model.product().observer_may_block() {
                exit::note(
                    "the property process may cut runs short; `verify` covers the system alone",
                );
            }
        }
    }
    failed.iter().for_each(exit::warn);
    remarks.tell();
    Ok(gravest(summary::exit_code(&outcome), saving))
}

/// The paths that there are, each with its title.
fn paths(outcome: &Outcome) -> impl Iterator<Item = (&'static str, &Trace)> {
    let paths = [
        ("Path to a failed assertion", outcome.failed_assertion().and_then(Incident::trace)),
        ("Path to a fault", outcome.fault().and_then(Incident::trace)),
        ("Path to a deadlock", outcome.deadlock()),
    ];
    paths.into_iter().filter_map(|(title, trace)| Some((title, trace?)))
}

fn print_text(session: &Session, outcome: &Outcome) -> Result<(), Failure> {
    let name = session.model.source().name();
    let product = match session.model.named_property() {
        Some(formula) if formula.is_ltl() => format!(" with the automaton of {}", formula.title()),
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
    paths(outcome).try_for_each(|(title, trace)| summary::print_trace(title, trace))
}
