//! `dvecheck combine`.

use super::arguments::{FileArgs, PropertyArgs};
use super::input;
use super::parameters::ParameterFlags;
use super::property_files::PropertyFiles;
use crate::checker::{Model, Property};
use crate::cli::exit::{self, Exit, Failure};
use crate::logic::portable::obstacles;

/// Rewrite a model for DiVinE and LTSmin, with a formula as its property process
///
/// Macros and templates are expanded and constants are set. With no formula or property, that is all.
/// A formula is one of LTL, or one of 'A[] p', 'A<> p', 'A (p U q)', 'A[]<> p' and 'p ==> q'.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  dvecheck combine model.mdve -D N=4 > model-4.dve
  dvecheck combine model.mdve -D N=4 --property 2 > model-4.prop2.dve
  dvecheck combine dve-models/anderson-3.dve 'G F cs_0' > starvation.dve")]
pub struct Args {
    #[command(flatten)]
    files: FileArgs,
    #[command(flatten)]
    asked: PropertyArgs,
    #[command(flatten)]
    given: ParameterFlags,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let files = args.files.find()?;
    let model = input::read_model(&args.files.model, &args.given.parameters)?;
    let text = match chosen(&args, &files, &model)? {
        None => {
            let named = model.named_property().map(|named| named.title());
            for own in model.properties().iter().filter(|own| Some(own.title()) != named) {
                let name = own.name().unwrap_or_default();
                exit::note(format!(
                    "the property `{name}` is left out; `--property {name}` writes it"
                ));
            }
            model.in_plain_dve()?
        }
        Some(property) => {
            let text = property.combine()?;
            if let Some(own) =
                model.property_process().filter(|own| own.title() != property.title())
            {
                exit::note(format!("the formula takes the place of the model's {own}"));
            }
            text
        }
    };
    if model.product().declares_fairness() {
        exit::warn("plain DVE cannot declare fairness, so the `fair` lines are left out");
    }
    obstacles(&text).into_iter().for_each(exit::warn);
    exit::print(&text)?;
    Ok(Exit::Done)
}

fn chosen(args: &Args, files: &PropertyFiles, model: &Model) -> Result<Option<Property>, Failure> {
    if !args.asked.is_given() && args.files.properties.is_none() {
        return Ok(None);
    }
    let mut selection = args.asked.select(files, model)?;
    match selection.properties.len() {
        1 => Ok(selection.properties.pop()),
        count => Err(Failure::bad_input(format!(
            "the file has {count} properties, and a model only one property process: choose with \
             --property"
        ))),
    }
}
