//! Reads the model, and works out which properties the user means.

use std::path::{Path, PathBuf};

use crate::checker::{Error, Model, Property};
use crate::cli::exit::{self, Failure};
use crate::dve::{Diagnostic, Source};

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

fn read(path: &Path) -> Result<Source, Error> {
    if is_stdin(path) { Source::stdin() } else { Source::read(path) }.map_err(Error::placed)
}

pub fn read_model(path: &Path) -> Result<Model, Failure> {
    let model = Model::from_source(read(path)?)?;
    tell(model.diagnostics());
    Ok(model)
}

fn tell(warnings: &[Diagnostic]) {
    for warning in warnings {
        exit::tell(&warning.render());
    }
}

/// A formula may begin with the paper's minus, so clap takes an unknown flag for one.
pub fn formula_text(text: &str) -> Result<String, &'static str> {
    let is_flag = text.starts_with("--") && text[2..].starts_with(char::is_alphabetic);
    if is_flag { Err("there is no such flag") } else { Ok(text.to_owned()) }
}

/// Where a property file may be.
pub enum PropertyPath {
    /// The user named it.
    Named(PathBuf),
    /// It lies beside the model.
    Beside(PathBuf),
    None,
}

impl PropertyPath {
    pub fn find(model: &Path, named: Option<&Path>) -> Result<Self, Failure> {
        let beside = model.with_extension("ctl");
        match named {
            Some(named) if is_stdin(named) && is_stdin(model) => Err(Failure::bad_input(
                "the model and the properties cannot both come from standard input",
            )),
            Some(named) => Ok(Self::Named(named.to_owned())),
            None if !is_stdin(model) && beside.exists() => Ok(Self::Beside(beside)),
            None => Ok(Self::None),
        }
    }

    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Named(path) | Self::Beside(path) => Some(path),
            Self::None => None,
        }
    }

    /// A formula from the command line, which may use the names that the file defines.
    pub fn formula(&self, model: &Model, text: &str) -> Result<Property, Failure> {
        let path = Path::new(text);
        let is_ctl = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("ctl"));
        // `P.ctl` may also be a location.
        if is_ctl && path.is_file() && model.formula(text).is_err() {
            return Err(Failure::bad_input(format!(
                "{text} is a property file, not a formula: write `--properties {text}`"
            )));
        }
        let formula = match (self.path().map(|path| model.property_file(&read(path)?)), self) {
            // A file that nobody asked for must not block a formula that needs none of it.
            (Some(Err(error)), Self::Beside(path)) => {
                let formula = model.formula(text).map_err(|_| error)?;
                exit::warn(format!("{} has an error, so its names are not used", path.display()));
                formula
            }
            (file, _) => model.formula_with(text, file.transpose()?.as_ref())?,
        };
        tell(formula.diagnostics());
        Ok(formula)
    }

    /// What `check` decides when it is given no formula. `only` picks one property of the file.
    pub fn properties(&self, model: &Model, only: Option<usize>) -> Result<Vec<Property>, Failure> {
        let file_is_meant = only.is_some() || matches!(self, Self::Named(_));
        if let (false, Some(process)) = (file_is_meant, model.property_process()) {
            return Ok(vec![process]);
        }
        let name = self.path().unwrap_or(Path::new("")).display();
        let read = self.path().map(|path| model.properties_in(&read(path)?)).transpose()?;
        read.iter().flatten().for_each(|property| tell(property.diagnostics()));
        match (read, only) {
            (None, Some(_)) => Err(Failure::bad_input(
                "--property needs a property file: put a .ctl file beside the model, or name one with --properties",
            )),
            (Some(all), Some(number)) => match all.get(number - 1) {
                Some(property) => Ok(vec![property.clone()]),
                None => Err(Failure::bad_input(format!(
                    "there is no property {number}: {name} has {}",
                    all.len()
                ))),
            },
            (Some(all), None) if !all.is_empty() => Ok(all),
            _ if file_is_meant => Err(Failure::bad_input(format!("{name} has no #property line"))),
            _ => {
                warn_of_unchecked(model);
                Ok(vec![model.assertions()])
            }
        }
    }
}

/// With only assertions left to check, points at what the user may have meant instead.
fn warn_of_unchecked(model: &Model) {
    let system = model.system();
    if !system.has_assertions() {
        exit::warn(
            "the model has no assertion, property process or property in a .ctl file, \
             so nothing can be violated; give a formula such as 'A[] not deadlock'",
        );
    }
    let mut processes = system.processes.iter();
    if let Some(process) = processes.find(|p| p.locations.iter().any(|at| at.accepting)) {
        let (name, kind) = (&process.name, if system.synchronous { "sync" } else { "async" });
        exit::warn(format!(
            "`{name}` has `accept` locations, which count only in the property process; \
             to make it that, end the model with `system {kind} property {name};`"
        ));
    }
    let ltl = Path::new(model.source().name()).with_extension("ltl");
    if ltl.is_file() {
        exit::note(format!(
            "{} is not read, since it holds LTL: rewrite its formulas in CTL, or check the \
             models that DiVinE's `divine combine` makes of it",
            ltl.display()
        ));
    }
}
