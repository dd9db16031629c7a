//! `dvecheck replay`.

use std::fs::File;
use std::io::{self, BufReader};
use std::path::{Path, PathBuf};

use anstyle::AnsiColor;

use super::{input, summary};
use crate::checker::{Model, Replay};
use crate::cli::exit::{self, Exit, Failure};

/// Confirm with the interpreter that a saved trace is a run of a model, and print it
///
/// If it is not, this prints the part that is, names the first wrong step, and exits with 1.
#[derive(clap::Args)]
#[command(after_help = "Example:
  dvecheck check dve-models/anderson-3.dve 'A[]<> cs_0' --trace starvation.itf.json
  dvecheck replay dve-models/anderson-3.dve starvation.itf.json")]
pub struct Args {
    /// A DVE file, or - for standard input
    model: PathBuf,
    /// A file in the Informal Trace Format, as --trace writes it, or - for standard input
    trace: PathBuf,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    if input::is_stdin(&args.model) && input::is_stdin(&args.trace) {
        return Err(Failure::bad_input(
            "the model and the trace cannot both come from standard input",
        ));
    }
    let model = input::read_model(&args.model)?;
    let name = args.trace.display();
    let replay = read(&model, &args.trace).map_err(|error| match error.kind() {
        io::ErrorKind::InvalidData | io::ErrorKind::UnexpectedEof => {
            Failure::bad_input(format!("{name} is not in the Informal Trace Format: {error}"))
        }
        _ => Failure::bad_input(format!("cannot read {name}: {error}")),
    })?;

    if let Some(description) = replay.description.filter(|text| !text.is_empty()) {
        exit::print(&format!("Saved as: {description}\n"))?;
    }
    if let Some(run) = &replay.run {
        summary::print_steps(run, usize::MAX)?;
    }
    let model = model.source().name();
    let (word, colour, text, exit) = match replay.rejection {
        Some(rejection) => ("rejected", AnsiColor::Red, rejection.to_string(), Exit::Violated),
        None => {
            let shape = replay.run.as_ref().map(summary::shape).unwrap_or_default();
            ("confirmed", AnsiColor::Green, format!("a run of {model}, {shape}"), Exit::Done)
        }
    };
    let style = colour.on_default().bold();
    exit::print(&format!("{style}{word}{style:#}: {text}\n"))?;
    Ok(exit)
}

fn read(model: &Model, path: &Path) -> io::Result<Replay> {
    if input::is_stdin(path) {
        return Replay::of(model, io::stdin().lock());
    }
    Replay::of(model, BufReader::new(File::open(path)?))
}
