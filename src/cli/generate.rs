//! `dvecheck generate`: print or write a benchmark model.

use std::fs;
use std::path::PathBuf;

use clap::builder::PossibleValue;

use super::exit::{self, Exit, Failure};
use crate::bench::families::Family;

/// Print a benchmark model, or write it and its properties to a folder
#[derive(clap::Args)]
#[command(after_help = "Examples:
  dvecheck generate anderson 4
  dvecheck generate token-ring 18 --out models")]
pub struct Args {
    /// The family of models
    family: Family,

    /// The number of processes, from 2 to 100; for solitaire, of squares: 16, 25, 33 or 37
    size: usize,

    /// Write FAMILY-SIZE.dve and FAMILY-SIZE.ctl into this folder, replacing files of those names
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl clap::ValueEnum for Family {
    fn value_variants<'a>() -> &'a [Self] {
        &Self::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()))
    }
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let instance = args.family.instance(args.size).map_err(Failure::bad_input)?;
    let Some(folder) = args.out else {
        exit::print(&instance.model())?;
        return Ok(Exit::Done);
    };
    let model =
        fs::create_dir_all(&folder).and_then(|()| instance.write_to(&folder)).map_err(|error| {
            Failure::bad_input(format!("cannot write to {}: {error}", folder.display()))
        })?;
    exit::print(&format!("{}\n{}\n", model.display(), model.with_extension("ctl").display()))?;
    Ok(Exit::Done)
}
