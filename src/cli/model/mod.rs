//! The commands that work on one model.

#![forbid(unsafe_code)]

mod arguments;
mod check;
mod cluster;
mod combine;
mod coverage;
mod draw;
mod explore;
mod input;
mod json;
mod output_file;
mod parameters;
mod property_files;
mod replay;
mod results;
mod saved_trace;
mod selection;
mod session;
mod simulate;
mod summary;
mod verdicts;
mod verify;

pub use arguments::escape_formulas;
pub use cluster::leave as leave_cluster;
pub use input::within_bounds;
pub use parameters::ParameterFlags;

use super::exit::{Exit, Failure};
use crate::checker::{Error, ErrorKind};

#[derive(clap::Subcommand)]
pub enum Command {
    Verify(verify::Args),
    Explore(explore::Args),
    Check(check::Args),
    Simulate(simulate::Args),
    Replay(replay::Args),
    Draw(draw::Args),
    Combine(combine::Args),
}

pub fn run(command: Command) -> Result<Exit, Failure> {
    match command {
        Command::Verify(args) => verify::run(args),
        Command::Explore(args) => explore::run(args),
        Command::Check(args) => check::run(args),
        Command::Simulate(args) => simulate::run(args),
        Command::Replay(args) => replay::run(args),
        Command::Draw(args) => draw::run(args),
        Command::Combine(args) => combine::run(args),
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match (error.diagnostic(), error.kind()) {
            (Some(diagnostic), _) => Self::rendered(Exit::BadInput, diagnostic.render()),
            (None, ErrorKind::Internal) => Self::new(
                Exit::Internal,
                format!("{error}\nThis is a bug in dvecheck, so there is no verdict."),
            ),
            (None, _) => Self::bad_input(error),
        }
    }
}

/// The exit code of a command of which one part ended with `one`, and another with `other`.
fn gravest(one: Exit, other: Exit) -> Exit {
    std::cmp::max_by_key(one, other, |exit| match exit {
        Exit::Done => 0,
        Exit::Unfinished => 1,
        Exit::BadInput => 2,
        Exit::Violated => 3,
        Exit::Interrupted => 4,
        Exit::Internal => 5,
    })
}
