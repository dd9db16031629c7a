//! The command line: one file for each command.

mod allocator;
mod exit;
mod experiment;
mod generate;
mod model;
mod names;
mod progress;
mod report;
mod signals;
mod topology;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::machine::catch_stop;
pub use allocator::Allocator;
use exit::{Exit, Failure};

/// A parallel, NUMA-aware model checker for DVE models, and the harness that benchmarks it.
#[derive(Parser)]
#[command(name = "dvecheck", version, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    #[command(flatten)]
    Model(model::Command),
    Generate(generate::Args),
    #[command(flatten)]
    Experiment(experiment::Command),
    Report(report::Args),
    Topology(topology::Args),
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  dvecheck completions bash > ~/.local/share/bash-completion/completions/dvecheck"
    )]
    Completions {
        /// The shell to complete for
        shell: clap_complete::Shell,
    },
}

/// Runs the `dvecheck` program on the arguments of this process.
pub fn run_command_line() -> ExitCode {
    signals::end_quietly_on_closed_pipe();
    signals::survive_oversized_file();
    let arguments = model::escape_formulas(&Cli::command(), std::env::args_os().collect());
    let command = Cli::parse_from(arguments).command;
    // A search handles its own stops. This is for one outside it, as when `draw` lists steps.
    let result = catch_stop(|| Ok(run(command))).unwrap_or_else(|stop| Err(Failure::stopped(stop)));
    let exit = model::leave_cluster(result.unwrap_or_else(Failure::report));
    signals::die_if_signalled();
    exit.into()
}

fn run(command: Command) -> Result<Exit, Failure> {
    match command {
        Command::Model(command) => model::run(command),
        Command::Generate(args) => generate::run(args),
        Command::Experiment(command) => experiment::run(command),
        Command::Report(args) => report::run(args),
        Command::Topology(args) => topology::run(args),
        Command::Completions { shell } => completions(shell),
    }
}

fn completions(shell: clap_complete::Shell) -> Result<Exit, Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "dvecheck", &mut script);
    exit::print(&String::from_utf8_lossy(&script))?;
    Ok(Exit::Done)
}
