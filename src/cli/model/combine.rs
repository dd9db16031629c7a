//! `dvecheck combine`.

use std::path::PathBuf;

use super::input;
use super::parameters::ParameterFlags;
use super::property_files::PropertyFiles;
use super::selection::Choice;
use crate::checker::{Model, Property};
use crate::cli::exit::{self, Exit, Failure};
use crate::logic::portable::obstacles;

/// Rewrite a model for DiVinE and LTSmin, with a formula as its property process
///
/// Macros are expanded and constants are set. With no formula or property, that is all.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  dvecheck combine model.mdve -D N=4 > model-4.dve
  dvecheck combine model.mdve -D N=4 --property 2 > model-4.prop2.dve
  dvecheck combine dve-models/anderson-3.dve 'G F cs_0' > starvation.dve")]
pub struct Args {
    /// A .dve or .mdve file, or - for standard input
    model: PathBuf,
    /// A formula of LTL, or one of 'A[] p', 'A<> p', 'A (p U q)', 'A[]<> p' and 'p ==> q'
    #[arg(allow_hyphen_values = true, value_parser = input::formula_text)]
    formula: Option<String>,
    /// A property file other than the one beside MODEL
    #[arg(long, value_name = "FILE")]
    properties: Option<PathBuf>,
    /// Take a property of the file: by its name, or by its number counting from 1
    #[arg(long, value_name = "NAME|N", value_parser = Choice::parse, conflicts_with = "formula")]
    property: Option<Choice>,
    #[command(flatten)]
    given: ParameterFlags,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let files = PropertyFiles::find(&args.model, args.properties.as_deref())?;
    let model = input::read_model(&args.model, &args.given.parameters)?;
    let text = match chosen(&args, &files, &model)? {
        None => model.plain_text(),
        Some(property) => {
            let text = property.combine()?;
            if let Some(own) = model.property_process() {
                exit::note(format!("the formula takes the place of the model's {own}"));
            }
            text
        }
    };
    obstacles(&text).into_iter().for_each(exit::warn);
    exit::print(&text)?;
    Ok(Exit::Done)
}

fn chosen(args: &Args, files: &PropertyFiles, model: &Model) -> Result<Option<Property>, Failure> {
    if args.formula.is_none() && args.property.is_none() && args.properties.is_none() {
        return Ok(None);
    }
    let mut selection = files.for_check(model, args.formula.as_deref(), args.property.as_ref())?;
    match selection.properties.len() {
        1 => Ok(selection.properties.pop()),
        count => Err(Failure::bad_input(format!(
            "the file has {count} properties, and a model only one property process: choose with \
             --property"
        ))),
    }
}
