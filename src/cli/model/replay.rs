//! `dvecheck replay`.

use std::io;
use std::path::{Path, PathBuf};

use anstyle::AnsiColor;

use super::output_file::OutputFile;
use super::parameters::ParameterFlags;
use super::saved_trace::SavedTrace;
use super::{gravest, input, summary};
use crate::cli::exit::{self, Exit, Failure};
use crate::output::{Entry, Page, Replay, Tone};

/// Confirm with the interpreter that a saved trace is a run of a model, and print it
///
/// If it is not, this prints the part that is, names the first wrong step, and exits with 1.
/// The model gets the parameters that the trace records, unless -D gives other values.
#[derive(clap::Args)]
#[command(after_help = "Example:
  dvecheck check dve-models/anderson-3.dve 'A[]<> cs_0' --trace starvation.itf.json
  dvecheck replay dve-models/anderson-3.dve starvation.itf.json")]
pub struct Args {
    /// A .dve or .mdve file, or - for standard input
    model: PathBuf,
    /// A file in the Informal Trace Format, as --trace writes it, or - for standard input
    trace: PathBuf,
    /// Write the run as one self-contained page, with a sequence chart
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    #[command(flatten)]
    given: ParameterFlags,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    input::refuse_shared_stdin(&args.model, Some(&args.trace), "the trace")?;
    let name = args.trace.display();
    let unreadable = |error: io::Error| match error.kind() {
        io::ErrorKind::InvalidData | io::ErrorKind::UnexpectedEof => {
            Failure::bad_input(format!("{name} is not in the Informal Trace Format: {error}"))
        }
        _ => Failure::bad_input(format!("cannot read {name}: {error}")),
    };
    let source = input::read(&args.model)?;
    let trace = SavedTrace::open(&args.trace).map_err(unreadable)?;
    let model = trace.model(source, &args.given.parameters)?;
    let inputs = [&*args.model, &*args.trace];
    let file =
        args.html.as_ref().map(|path| OutputFile::for_page(path, &inputs, &[])).transpose()?;
    let replay = trace.replay(&model).map_err(unreadable)?;

    let (word, colour, text, exit) = match &replay.rejection {
        Some(rejection) => ("rejected", AnsiColor::Red, rejection.to_string(), Exit::Violated),
        None => {
            let shape = replay.run.as_ref().map(summary::shape).unwrap_or_default();
            let text = format!("a run of {}, {shape}", model.title());
            ("confirmed", AnsiColor::Green, text, Exit::Done)
        }
    };
    // The page is saved before anything is printed, since a closed pipe ends the program.
    let (saved, saving) = file.as_ref().map_or((None, Exit::Done), |file| {
        let mut page = Page::new(&model);
        page.entries.push(entry(&args.trace, word, &replay));
        file.save_page(&page)
    });

    if let Some(line) = saved_as(&replay) {
        exit::print(&format!("{line}\n"))?;
    }
    if let Some(run) = &replay.run {
        summary::print_steps(run, usize::MAX)?;
    }
    let style = colour.on_default().bold();
    exit::print(&format!("{style}{word}{style:#}: {text}\n"))?;
    if let Some(path) = saved {
        exit::print(&format!("The page is saved in {}.\n", path.display()))?;
    }
    Ok(gravest(exit, saving))
}

fn saved_as(replay: &Replay) -> Option<String> {
    let description = replay.description.as_ref().filter(|text| !text.is_empty());
    description.map(|text| format!("Saved as: {text}"))
}

fn entry(path: &Path, word: &str, replay: &Replay) -> Entry {
    let name = if input::is_stdin(path) { Path::new("<stdin>") } else { path }.display();
    let (entry, title) = match &replay.rejection {
        Some(why) => (Entry::new(name, word, Tone::Bad).note(why), "The part that is a run"),
        None => (Entry::new(name, word, Tone::Good), "Run"),
    };
    saved_as(replay).into_iter().fold(entry, Entry::note).trace(title, replay.run.as_ref())
}
