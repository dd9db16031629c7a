//! The flag `-D`.

use crate::dve::Parameter;

/// The flag of every command that reads a model.
#[derive(clap::Args)]
pub struct ParameterFlags {
    /// Give a value to an `input`, a global `const` or a .mdve macro; may be repeated
    #[arg(short = 'D', value_name = "NAME=VALUE", value_parser = parameter, help_heading = None)]
    pub parameters: Vec<Parameter>,
}

fn parameter(text: &str) -> Result<Parameter, &'static str> {
    match text.split_once('=') {
        Some((name, value)) if !name.trim().is_empty() => {
            Ok((name.trim().to_owned(), value.to_owned()))
        }
        _ => Err("write a name and its value, as in N=3"),
    }
}
