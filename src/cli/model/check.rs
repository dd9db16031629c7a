//! `dvecheck check`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use serde_json::json;

use super::input::{self, PropertyPath};
use super::session::{SearchFlags, Session};
use super::summary::{self, BOLD};
use super::trace_file::TraceFile;
use super::{gravest, json};
use crate::algorithms::Algorithm;
use crate::checker::{Incident, Outcome, Property, Trace, Verdict};
use crate::cli::exit::{self, Exit, Failure};
use crate::cli::names;

/// Decide a CTL formula, or the properties that come with a model
///
/// With no formula, this checks the model's property process, or else every property in the .ctl
/// file beside it, or else its assertions. A formula ignores the property process.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  dvecheck check dve-models/anderson-5.dve
  dvecheck check dve-models/anderson-5.dve 'A[] not (cs_0 and cs_1)'
  dvecheck check dve-models/anderson-5.dve 'A[]<> cs_0' --algorithm rg --trace starvation.itf.json

Exit codes: 0 all hold, 1 violated, 2 bad input, 3 out of memory or time, 70 internal error,
130 interrupted")]
pub struct Args {
    /// A DVE file, or - for standard input
    model: PathBuf,
    /// A formula such as 'A[] p', 'E<> p', 'A[]<> p' or 'p ==> q'
    #[arg(allow_hyphen_values = true, value_parser = input::formula_text)]
    formula: Option<String>,
    /// A property file other than MODEL with the ending .ctl
    #[arg(long, value_name = "FILE")]
    properties: Option<PathBuf>,
    /// Check only the Nth property of the file, counting from 1
    #[arg(long, value_name = "N", value_parser = names::positive, conflicts_with = "formula")]
    property: Option<NonZeroUsize>,
    /// Write the counterexample or witness in the Informal Trace Format, numbered if there are
    /// several properties
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Look for no counterexample or witness
    #[arg(long, conflicts_with = "trace")]
    no_trace: bool,
    /// Print one line of JSON for each property
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    method: MethodFlags,
    #[command(flatten)]
    search: SearchFlags,
}

/// The flags of every command that decides a property.
#[derive(clap::Args)]
#[command(next_help_heading = "Search")]
pub struct MethodFlags {
    /// How to decide. owcty, map and ndfs are our own implementations, not DiVinE's or LTSmin's
    #[arg(long, value_name = "A", value_parser = names::algorithm(), default_value_t)]
    algorithm: Algorithm,
    /// Seeds the random walks; it can change a trace, but never a verdict
    #[arg(long, value_name = "N", default_value_t)]
    seed: u64,
}

impl MethodFlags {
    pub fn apply(&self, session: &mut Session) {
        session.checker.settings.algorithm = self.algorithm;
        session.checker.settings.seed = self.seed;
    }
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let source = PropertyPath::find(&args.model, args.properties.as_deref())?;
    let mut session = Session::open(&args.model, &args.search)?;
    args.method.apply(&mut session);
    session.checker.settings.traces = !args.no_trace;
    let properties = match &args.formula {
        Some(text) => vec![source.formula(&session.model, text)?],
        None => source.properties(&session.model, args.property.map(usize::from))?,
    };
    let inputs: Vec<_> = [&*args.model].into_iter().chain(source.path()).collect();
    let files = args.trace.as_ref().map(|path| TraceFile::prepare(path, properties.len(), &inputs));
    let files = files.transpose()?.unwrap_or_default();

    let (mut exit, mut overview) = (Exit::Done, String::new());
    for (index, property) in properties.iter().enumerate() {
        if index > 0 && !args.json {
            exit::print("\n")?;
        }
        // One property that cannot be checked does not cost the answers to the others.
        let (verdict, ending) = match session.check(property) {
            Ok(outcome) => {
                let ending = present(&session, property, &outcome, files.get(index), args.json)?;
                (summary::verdict(outcome.verdict()), ending)
            }
            Err(failure) => ("not checked".to_owned(), failure.report()),
        };
        overview += &format!("  {}. {verdict}: {property}\n", index + 1);
        exit = gravest(exit, ending);
    }
    if properties.len() > 1 && !args.json {
        exit::print(&format!("\n{BOLD}Summary{BOLD:#}\n{overview}"))?;
    }
    Ok(exit)
}

/// Saves the trace before anything is printed, since a closed pipe ends the program.
fn present(
    session: &Session,
    property: &Property,
    outcome: &Outcome,
    file: Option<&TraceFile>,
    as_json: bool,
) -> Result<Exit, Failure> {
    let shown = trace_to_show(outcome);
    let trace = shown.map(|(_, trace)| trace);
    let (saved, saving) = file.map_or((None, Exit::Done), |file| file.save(trace));
    let algorithm = session.checker.settings.algorithm;
    if as_json {
        let own = json!({
            "formula": property.to_string(),
            "verdict": outcome.verdict().to_string(),
            "algorithm": algorithm.name(),
            "decided_by": outcome.decided_by.name(),
            "seed": session.checker.settings.seed,
            "trace": outcome.trace().map(json::trace),
        });
        json::print(own, session, outcome, saved)?;
    } else {
        let figures = summary::figures(session, outcome, Some(summary::method(algorithm, outcome)));
        exit::print(&format!("{}: {property}\n{figures}", summary::verdict(outcome.verdict())))?;
        if let Some((title, trace)) = shown {
            summary::print_trace(title, trace)?;
        }
        if let Some(path) = saved {
            exit::print(&format!("The trace is saved in {}.\n", path.display()))?;
        }
    }
    Ok(gravest(summary::conclude(session, outcome), saving))
}

/// The trace of the verdict, or else the path to a fault, with its title.
pub fn trace_to_show(outcome: &Outcome) -> Option<(&'static str, &Trace)> {
    let title = if outcome.verdict() == Verdict::Holds { "Witness" } else { "Counterexample" };
    let to_fault = outcome.fault().and_then(Incident::trace);
    outcome.trace().map(|trace| (title, trace)).or(to_fault.map(|trace| ("Path to a fault", trace)))
}
