//! `dvecheck draw`.

use std::num::NonZeroUsize;

use super::arguments::{FileArgs, PropertyArgs};
use super::check::MethodFlags;
use super::session::{SearchFlags, Session};
use super::verdicts::trace_to_show;
use super::{input, summary};
use crate::cli::exit::{self, Exit, Failure};
use crate::cli::names;
use crate::output::Drawing;

/// Print a small state graph as Graphviz text, with the trace of a formula highlighted
///
/// Deadlocks are grey, accepting states have a double border, and a dashed state has successors
/// that are left out. With a formula or --property, the exit code is that of `check`.
#[derive(clap::Args)]
#[command(after_help = "Example:
  dvecheck draw dve-models/anderson-3.dve 'E<> cs_0' --max-states 30 | dot -Tsvg > graph.svg")]
#[command(group = clap::ArgGroup::new("question").args(["formula", "property"]))]
#[command(mut_arg("properties", |flag| flag.requires("question")))]
pub struct Args {
    #[command(flatten)]
    files: FileArgs,
    #[command(flatten)]
    asked: PropertyArgs,
    /// Draw at most this many states: those of the trace, then those nearest to them
    #[arg(long, value_name = "N", value_parser = names::positive, default_value = "200")]
    max_states: NonZeroUsize,
    #[command(flatten)]
    method: MethodFlags,
    #[command(flatten)]
    search: SearchFlags,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let files = args.files.find()?;
    let mut session = Session::open(&args.files.model, &args.search)?;
    args.method.apply(&mut session);

    let select = || args.asked.select(&files, &session.model);
    let asked = match args.asked.is_given() {
        true => input::within_bounds(&session.monitor, "the properties", select)?.properties.pop(),
        false => None,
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
            Failure::new(
                Exit::of(&stop),
                format!("nothing is drawn: {}", summary::why(&session, &stop)),
            )
        })?;
    exit::print(&drawing.dot)?;
    if !drawing.complete {
        let drawn = summary::counted(drawing.states as u64, "state");
        exit::warn(format!("the graph is cut off at {drawn}; --max-states draws more"));
    }
    Ok(exit)
}
