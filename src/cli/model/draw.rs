//! `dvecheck draw`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use super::check::MethodFlags;
use super::property_files::PropertyFiles;
use super::selection::Choice;
use super::session::{SearchFlags, Session};
use super::verdicts::trace_to_show;
use super::{input, summary};
use crate::cli::exit::{self, Exit, Failure};
use crate::cli::names;
use crate::machine::Stop;
use crate::output::Drawing;

/// Print a small state graph as Graphviz text, with the trace of a formula highlighted
///
/// Deadlocks are grey, accepting states have a double border, and a dashed state has successors
/// that are left out. With a formula or --property, the exit code is that of `check`.
#[derive(clap::Args)]
#[command(after_help = "Example:
  dvecheck draw dve-models/anderson-3.dve 'E<> cs_0' --max-states 30 | dot -Tsvg > graph.svg")]
#[command(group = clap::ArgGroup::new("question").args(["formula", "property"]))]
pub struct Args {
    /// A .dve or .mdve file, or - for standard input
    model: PathBuf,
    /// A formula whose counterexample or witness to highlight
    #[arg(allow_hyphen_values = true, value_parser = input::formula_text)]
    formula: Option<String>,
    /// Draw at most this many states: those of the trace, then those nearest to them
    #[arg(long, value_name = "N", value_parser = names::positive, default_value = "200")]
    max_states: NonZeroUsize,
    /// A property file other than those beside the model
    #[arg(long, value_name = "FILE", requires = "question")]
    properties: Option<PathBuf>,
    /// Highlight the trace of a property of the file: by its name, or by its number counting from 1
    #[arg(long, value_name = "NAME|N", value_parser = Choice::parse)]
    property: Option<Choice>,
    #[command(flatten)]
    method: MethodFlags,
    #[command(flatten)]
    search: SearchFlags,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let files = PropertyFiles::find(&args.model, args.properties.as_deref())?;
    let mut session = Session::open(&args.model, &args.search)?;
    args.method.apply(&mut session);

    let asked = match (args.formula.as_deref(), args.property.as_ref()) {
        (None, None) => None,
        (formula, choice) => files.for_check(&session.model, formula, choice)?.properties.pop(),
    };
    let outcome = asked.as_ref().map(|property| session.check(property)).transpose()?;
    let property = asked.unwrap_or_else(|| session.model.exploration());
    outcome.iter().for_each(|outcome| summary::remarks(&session, outcome).tell());
    let exit = outcome.as_ref().map_or(Exit::Done, summary::exit_code);
    let caption = match &outcome {
        Some(outcome) => format!("{}: {property}", outcome.verdict()),
        None => session.model.source().name().to_owned(),
    };
    let trace = outcome.as_ref().and_then(trace_to_show).map(|(_, trace)| trace);

    let bound = args.max_states.get();
    let drawing =
        Drawing::of(&property, trace, &caption, bound, &session.monitor).map_err(|stop| {
            let exit = if stop == Stop::Interrupted { Exit::Interrupted } else { Exit::Unfinished };
            Failure::new(exit, format!("nothing is drawn: {}", summary::why(&session, &stop)))
        })?;
    exit::print(&drawing.dot)?;
    if !drawing.complete {
        let drawn = summary::counted(drawing.states as u64, "state");
        exit::warn(format!("the graph is cut off at {drawn}; --max-states draws more"));
    }
    Ok(exit)
}
