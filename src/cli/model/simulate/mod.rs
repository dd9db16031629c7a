//! `dvecheck simulate`.

#![forbid(unsafe_code)]

mod command;
mod console;
mod random;
mod saving;
mod show;

use std::io;
use std::path::{Path, PathBuf};

use super::output_file::OutputFile;
use super::parameters::ParameterFlags;
use super::property_files::PropertyFiles;
use super::saved_trace::SavedTrace;
use super::summary::{self, BOLD};
use super::{gravest, input};
use crate::checker::{Error, ErrorKind, Model, Simulation, Trace};
use crate::cli::exit::{self, Exit, Failure};
use console::Console;
use random::RandomSteps;

/// Step through a model by hand or from a script, with undo, or run it at random
///
/// Commands come from standard input, one a line. The system runs without its property process,
/// unless the trace given to --from has it.
#[derive(clap::Args)]
#[command(after_help = format!("{}
Examples:
  dvecheck simulate dve-models/anderson-3.dve
  dvecheck simulate dve-models/anderson-3.dve --steps 50 --seed 7 --trace run.itf.json
  printf 'undo 2\\nlist\\n' | dvecheck simulate dve-models/anderson-3.dve --from run.itf.json",
    command::HELP))]
pub struct Args {
    /// A .dve or .mdve file, or with --steps, - for standard input
    model: PathBuf,
    /// Read no commands: take up to N random steps, and print the run. It stops at a deadlock, a
    /// fault or a failed assertion
    #[arg(long, value_name = "N")]
    steps: Option<usize>,
    /// Seeds the random steps; the same seed gives the same run
    #[arg(long, value_name = "S", default_value_t)]
    seed: u64,
    /// Start at the end of a saved trace, with its parameters unless -D gives other values
    #[arg(long, value_name = "TRACE")]
    from: Option<PathBuf>,
    /// At the end, write the run in the Informal Trace Format
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// A file that defines names for `print`, other than those beside the model
    #[arg(long, value_name = "FILE", conflicts_with = "steps")]
    properties: Option<PathBuf>,
    #[command(flatten)]
    given: ParameterFlags,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let names = PropertyFiles::find(&args.model, args.properties.as_deref())?;
    let inputs = [Some(&*args.model), args.from.as_deref()];
    let mut inputs: Vec<&Path> = inputs.into_iter().flatten().chain(names.paths()).collect();
    if args.steps.is_none() && inputs.iter().any(|path| input::is_stdin(path)) {
        return Err(Failure::bad_input(
            "the commands come from standard input, so nothing else can: name a file, or give --steps",
        ));
    }
    input::refuse_shared_stdin(&args.model, args.from.as_deref(), "the trace")?;
    inputs.extend(Some(Path::new("/dev/stdin")).filter(|redirected| redirected.is_file()));

    let (model, start) = match &args.from {
        Some(path) => resume(&args, path).map(|(model, trace)| (model, Some(trace)))?,
        None => (input::read_model(&args.model, &args.given.parameters)?, None),
    };
    let files = args.trace.as_ref().map(|path| OutputFile::for_traces(path, 1, &inputs));
    let file = files.transpose()?.and_then(|mut files| files.pop());
    let mut simulation = start.map_or_else(|| model.simulate(), Simulation::from).seed(args.seed);

    let exit = match args.steps {
        // A walk may leave a failed assertion behind, but only one that the user has seen.
        Some(_) if args.from.is_none() && simulation.failed_assertion().is_some() => Exit::Done,
        Some(steps) => RandomSteps::new().take(&mut simulation, steps)?,
        None => {
            simulation.definitions = names.definitions(&simulation.trace().view.model)?;
            Console::new(&mut simulation, &inputs).run(io::stdin().lock())?
        }
    };
    // A closed pipe ends the program, so the run is saved before it is printed.
    let trace = simulation.trace();
    let (saved, saving) =
        file.as_ref().map_or((None, Exit::Done), |file| file.save_trace(Some(trace)));
    if args.steps.is_some() {
        let (name, shape) = (model.title(), summary::shape(trace));
        exit::print(&format!("{BOLD}simulated{BOLD:#}: {name}, {shape}, seed {}\n", args.seed))?;
        show::run(&simulation, 0)?;
    }
    if let Some(path) = saved {
        show::saved(path)?;
    }
    Ok(gravest(exit, saving))
}

/// The model as the trace at `path` needs it, and that trace.
fn resume(args: &Args, path: &Path) -> Result<(Model, Trace), Failure> {
    let refusal = |why| Failure::bad_input(format!("cannot start from {}: {why}", path.display()));
    let source = input::read(&args.model)?;
    let saved = SavedTrace::open(path).map_err(|error| refusal(error.to_string()))?;
    let model = saved.model(source, &args.given.parameters)?;
    let replay = saved.replay(&model).map_err(|error| refusal(error.to_string()))?;
    match replay.rejection {
        Some(rejection) => Err(refusal(rejection.to_string())),
        None => Ok((model, replay.run.expect("a trace has a state, and none was rejected"))),
    }
}

/// What a simulation does not support is past a fixed limit, which has its own exit code.
fn failure(error: Error) -> Failure {
    match error.kind() {
        ErrorKind::Unsupported => Failure::new(Exit::Unfinished, error),
        _ => error.into(),
    }
}
