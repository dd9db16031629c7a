//! `dvecheck draw`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use super::check::{MethodFlags, trace_to_show};
use super::input::{self, PropertyPath};
use super::session::{SearchFlags, Session};
use super::summary;
use crate::checker::Drawing;
use crate::cli::exit::{self, Exit, Failure};
use crate::cli::names;
use crate::machine::Stop;

/// Print a small state graph as Graphviz text, with the trace of a formula highlighted
///
/// Deadlocks are grey, accepting states have a double border, and a dashed state has successors
/// that are left out. With a formula, the exit code is that of `check`.
#[derive(clap::Args)]
#[command(after_help = "Example:
  dvecheck draw dve-models/anderson-3.dve 'E<> cs_0' --max-states 30 | dot -Tsvg > graph.svg")]
pub struct Args {
    /// A DVE file, or - for standard input
    model: PathBuf,
    /// A formula whose counterexample or witness to highlight
    #[arg(allow_hyphen_values = true, value_parser = input::formula_text)]
    formula: Option<String>,
    /// Draw at most this many states: those of the trace, then those nearest to them
    #[arg(long, value_name = "N", value_parser = names::positive, default_value = "200")]
    max_states: NonZeroUsize,
    /// A file that defines names for the formula, other than MODEL with the ending .ctl
    #[arg(long, value_name = "FILE", requires = "formula")]
    properties: Option<PathBuf>,
    #[command(flatten)]
    method: MethodFlags,
    #[command(flatten)]
    search: SearchFlags,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let source = PropertyPath::find(&args.model, args.properties.as_deref())?;
    let mut session = Session::open(&args.model, &args.search)?;
    args.method.apply(&mut session);

    let (property, outcome) = match &args.formula {
        Some(text) => {
            let property = source.formula(&session.model, text)?;
            let outcome = session.check(&property)?;
            (property, Some(outcome))
        }
        None => (session.model.exploration(), None),
    };
    let exit = outcome.as_ref().map_or(Exit::Done, |outcome| summary::conclude(&session, outcome));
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
