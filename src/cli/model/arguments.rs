//! The arguments that name a model and its properties.

use std::convert::Infallible;
use std::ffi::OsString;
use std::path::PathBuf;

use super::property_files::PropertyFiles;
use super::selection::{Choice, Selection};
use crate::checker::Model;
use crate::cli::exit::Failure;
use crate::dve::text::word_at;

#[derive(clap::Args)]
pub struct FileArgs {
    /// A .dve or .mdve file, or - for standard input
    pub model: PathBuf,
    /// A property file to use instead of those beside the model
    #[arg(long, value_name = "FILE")]
    pub properties: Option<PathBuf>,
}

#[derive(clap::Args)]
pub struct PropertyArgs {
    /// A formula such as 'A[] p', 'E<> p', 'p ==> q' or 'G (p -> F q)'
    #[arg(value_parser = formula)]
    formula: Option<String>,
    /// Take one property of the file or the model: by its name, or by its number counting from 1
    #[arg(long, value_name = "NAME|N", value_parser = Choice::parse, conflicts_with = "formula")]
    property: Option<Choice>,
}

impl FileArgs {
    pub fn find(&self) -> Result<PropertyFiles, Failure> {
        PropertyFiles::find(&self.model, self.properties.as_deref())
    }
}

impl PropertyArgs {
    pub fn is_given(&self) -> bool {
        self.formula.is_some() || self.property.is_some()
    }

    pub fn select(&self, files: &PropertyFiles, model: &Model) -> Result<Selection, Failure> {
        match &self.formula {
            Some(text) => Selection::of_formula(files, model, text),
            None => Selection::for_check(files, model, self.property.as_ref()),
        }
    }
}

/// Takes away the blank of [`escape_formulas`].
pub fn formula(text: &str) -> Result<String, Infallible> {
    Ok(text.strip_prefix(' ').filter(|rest| rest.starts_with('-')).unwrap_or(text).to_owned())
}

/// Puts a blank before each formula that begins with the paper's minus. Clap would take it for a
/// flag or, if told not to, take `-DN=3` and misspelt flags for formulas.
pub fn escape_formulas(program: &clap::Command, mut arguments: Vec<OsString>) -> Vec<OsString> {
    let takes_formula = |command: &&clap::Command| {
        command.get_positionals().any(|argument| argument.get_id() == "formula")
    };
    let command = arguments.get(1).and_then(|name| program.find_subcommand(name));
    let Some(command) = command.filter(takes_formula) else { return arguments };
    let takes_value = |text: &str| {
        let mut flags = command.get_arguments().filter(|flag| flag.get_action().takes_values());
        text == "-D"
            || flags.any(|flag| flag.get_long().is_some_and(|long| text == format!("--{long}")))
    };
    for position in 2..arguments.len() {
        let [before, text] = [position - 1, position].map(|at| arguments[at].to_string_lossy());
        if before == "--" {
            break;
        }
        if text.starts_with('-') && !is_flag(&text) && !takes_value(&before) {
            arguments[position] = format!(" {text}").into();
        }
    }
    arguments
}

fn is_flag(text: &str) -> bool {
    let is_long = text.strip_prefix("--").is_some_and(|name| name.starts_with(char::is_alphabetic));
    // `-Done == 1` is a formula.
    let value =
        text.strip_prefix("-D").and_then(|pair| pair[word_at(pair, 0).end..].strip_prefix('='));
    is_long
        || value.is_some_and(|value| !value.starts_with('='))
        || ["-", "--", "-h", "-D"].contains(&text)
}
