//! Reads the model and other texts.

use std::path::Path;

use super::cluster;
use crate::checker::{Error, Model};
use crate::cli::exit::{self, Failure};
use crate::dve::{Diagnostic, Parameter, Source};

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn read(path: &Path) -> Result<Source, Error> {
    let read = || if is_stdin(path) { Source::stdin() } else { Source::read(path) };
    cluster::read(path, || read().map_err(Error::placed))
}

pub fn read_model(path: &Path, parameters: &[Parameter]) -> Result<Model, Failure> {
    let model = Model::from_source_with(read(path)?, parameters)?;
    tell(model.diagnostics());
    Ok(model)
}

pub fn tell(warnings: &[Diagnostic]) {
    for warning in warnings {
        exit::tell(&warning.render());
    }
}

/// A formula may begin with the paper's minus, so clap takes an unknown flag for one.
pub fn formula_text(text: &str) -> Result<String, &'static str> {
    let is_flag = text.starts_with("--") && text[2..].starts_with(char::is_alphabetic);
    if is_flag { Err("this command has no such flag") } else { Ok(text.to_owned()) }
}
