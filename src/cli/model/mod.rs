//! The model commands.

use super::exit::{Exit, Failure};

#[derive(clap::Subcommand)]
pub enum Command {}

pub fn run(command: Command) -> Result<Exit, Failure> {
    match command {}
}
