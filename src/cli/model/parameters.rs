//! The flag `-D`.

use std::ffi::OsString;

use crate::dve::Parameter;
use crate::dve::text::word_at;

/// The flag of every command that reads a model.
#[derive(clap::Args)]
pub struct ParameterFlags {
    /// Give a value to a .mdve macro or to a global `const`; may be repeated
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

/// Parts `-DN=3` in two. A formula may begin with a minus, so clap would take it for one.
pub fn detach_parameters(arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let is_pair = |text: &&str| {
        let value = text[word_at(text, 0).end..].strip_prefix('=');
        value.is_some_and(|value| !value.starts_with('='))
    };
    let mut detached = Vec::new();
    let mut are_flags = true;
    for argument in arguments {
        are_flags &= argument != "--";
        match argument.to_str().and_then(|text| text.strip_prefix("-D")).filter(is_pair) {
            Some(pair) if are_flags && !pair.starts_with('=') => {
                detached.extend(["-D".into(), pair.into()]);
            }
            _ => detached.push(argument),
        }
    }
    detached
}
