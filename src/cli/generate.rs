//! `dvecheck generate`: print or write a benchmark model.

use std::ffi::OsStr;
use std::path::PathBuf;

use clap::builder::{PossibleValue, TypedValueParser};

use super::exit::{self, Exit, Failure};
use super::names;
use crate::bench::families::Family;

/// Print a benchmark model, or write it and its properties to a folder
#[derive(clap::Args)]
#[command(after_help = "Examples:
  dvecheck generate anderson 4
  dvecheck generate token-ring-18 --out models")]
pub struct Args {
    /// The family of models, which may carry the size, as in anderson-4
    #[arg(value_parser = FamilyParser)]
    family: (Family, Option<usize>),

    /// The number of processes, from 2 to 100; for solitaire, of squares: 16, 25, 33 or 37
    size: Option<usize>,

    /// Write FAMILY-SIZE.dve and FAMILY-SIZE.ctl into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    /// Replace files of those names that dvecheck did not write, or that were edited since
    #[arg(long)]
    force: bool,
}

/// Reads `anderson` or `anderson-4`, and lists the families for help and completion.
#[derive(Clone)]
struct FamilyParser;

impl TypedValueParser for FamilyParser {
    type Value = (Family, Option<usize>);

    fn parse_ref(
        &self,
        command: &clap::Command,
        arg: Option<&clap::Arg>,
        value: &OsStr,
    ) -> Result<Self::Value, clap::Error> {
        let parts = value.to_str().and_then(|text| text.rsplit_once('-'));
        let sized = parts.and_then(|(name, size)| Some((name.as_ref(), Some(size.parse().ok()?))));
        let (name, size) = sized.unwrap_or((value, None));
        Ok((names::one_of(Family::ALL, Family::name).parse_ref(command, arg, name)?, size))
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(Family::ALL.into_iter().map(|family| family.name().into())))
    }
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let (family, suffix) = args.family;
    let size = suffix.xor(args.size).ok_or_else(|| {
        Failure::bad_input(format!("give one size, as in `{family} SIZE` or `{family}-SIZE`"))
    })?;
    let instance = family.instance(size).map_err(Failure::bad_input)?;
    let Some(folder) = args.out else {
        exit::print(&instance.model())?;
        return Ok(Exit::Done);
    };
    let model = instance.write_to(&folder, args.force).map_err(Failure::bad_input)?;
    exit::print(&format!("{}\n{}\n", model.display(), model.with_extension("ctl").display()))?;
    Ok(Exit::Done)
}
