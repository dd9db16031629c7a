//! The models of an experiment: instances of the families, and the user's own files.

#![forbid(unsafe_code)]

mod choice;
mod formula;
mod ltsmin_formula;
mod peer_input;

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

pub use choice::{LoadOptions, is_folder, load_all};
pub use formula::{Formula, Task};
pub use ltsmin_formula::LtsminFormula;
pub use peer_input::PeerInput;

use super::digest::digest;
use super::families::{Family, Instance, Known};
use super::record::{Scale, Verdict};
use crate::checker::{Error, Model};
use crate::dve::{Diagnostic, Source};
use crate::logic::file_names::{self, ENDINGS};

#[derive(Debug)]
pub enum LoadError {
    /// A model or a property file is at fault.
    Text(Diagnostic),
    /// The choice of models is.
    Choice(String),
}

impl From<Diagnostic> for LoadError {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Text(diagnostic)
    }
}

impl From<Error> for LoadError {
    fn from(error: Error) -> Self {
        error.diagnostic().cloned().map_or_else(|| Self::Choice(error.to_string()), Self::Text)
    }
}

/// A model and its formulas, known to be well formed.
///
/// Its texts are in files and not in memory, since what the harness holds counts towards the peak
/// of every child, and a folder may have hundreds of models.
pub struct Subject {
    /// With the parameters, so that the report keeps the instances of one file apart.
    pub name: String,
    /// Tells this text from an edited one of the same name.
    pub digest: String,
    pub scale: Option<Scale>,
    pub formulas: Vec<Formula>,
    /// What gives our checker this model and its properties. The files are our own copies, so that
    /// an edit cannot change later runs.
    pub arguments: Vec<OsString>,
    instance: Option<Instance>,
}

impl Subject {
    fn generate(
        instance: Instance,
        scale: Option<Scale>,
        scratch: &Path,
    ) -> Result<Self, LoadError> {
        let model = Model::from_source(Source::new(format!("{instance}.dve"), instance.model()))?;
        let properties = Source::new(format!("{instance}.ctl"), instance.properties());
        let subject = Self::new(&instance.to_string(), &model, Some(&properties), scratch)?;
        Ok(Self { scale, instance: Some(instance), ..subject })
    }

    fn read(path: &Path, options: LoadOptions, scratch: &Path) -> Result<Self, LoadError> {
        let model = Model::from_source_with(Source::read(path)?, options.parameters)?;
        let properties = match options.properties {
            Some(file) if !file.is_dir() => Some(Source::read(file)?),
            folder => first_to_ask(&model, path, folder)?,
        };
        if properties.is_none() && model.whole().property.is_none() && !options.explores {
            return Err(LoadError::Choice(format!(
                "{} has no formulas to measure: write them in {}, as `#property FORMULA` lines, \
                 or name a file with --properties",
                path.display(),
                path.with_extension(ENDINGS[0]).display()
            )));
        }
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        // As a results file will give it back, since resuming compares the two.
        let stem = stem.replace(char::is_control, " ");
        Self::new(stem.trim(), &model, properties.as_ref(), scratch)
    }

    fn new(
        stem: &str,
        model: &Model,
        properties: Option<&Source>,
        scratch: &Path,
    ) -> Result<Self, LoadError> {
        let texts = [model.source().written(), properties.map_or("", Source::written)];
        let has_ending = |ending: &&str| properties.is_some_and(|file| file.has_extension(ending));
        let dialect = ENDINGS[1..].iter().copied().find(has_ending);
        let parameters: Vec<_> =
            model.parameters().iter().map(|(name, value)| format!("{name}={value}")).collect();
        // With neither of these, the digest is the one that the first release wrote.
        let more = dialect.into_iter().chain(parameters.iter().map(String::as_str));
        let parts = texts.into_iter().chain(more.flat_map(|part| ["\0", part]));
        let digest = digest(parts.map(str::as_bytes));

        let folder = scratch.join(&digest);
        let copy = |text, ending| save(&folder, &format!("{stem}.{ending}"), text);
        let ending = if model.source().has_extension("mdve") { "mdve" } else { "dve" };
        let mut arguments = vec![copy(texts[0], ending)?.into()];
        if properties.is_some() {
            let file = copy(texts[1], dialect.unwrap_or(ENDINGS[0]))?;
            arguments.extend(["--properties".into(), file.into()]);
        }
        arguments.extend(parameters.iter().flat_map(|pair| ["-D".into(), pair.into()]));

        let formulas = Formula::all(model, properties, &folder.join("peers"))?;
        let name = model.with_parameters(stem);
        Ok(Self { name, digest, scale: None, formulas, arguments, instance: None })
    }

    /// Properties are numbered from 1, here and below.
    pub fn formula(&self, property: usize) -> &Formula {
        &self.formulas[property - 1]
    }

    pub fn asks_nothing(&self) -> bool {
        self.formula(1).task == Task::Exploration
    }

    pub fn family(&self) -> Option<Family> {
        self.instance.map(Instance::family)
    }

    pub fn known(&self) -> Option<&'static Known> {
        self.instance?.known()
    }

    /// Without fairness.
    pub fn known_verdict(&self, property: usize) -> Option<Verdict> {
        self.known()?.verdict(property)
    }
}

/// The first file of the model's name that has a property: in `folder`, or else beside the model.
fn first_to_ask(
    model: &Model,
    path: &Path,
    folder: Option<&Path>,
) -> Result<Option<Source>, LoadError> {
    let elsewhere = folder.zip(path.file_name()).map(|(folder, name)| folder.join(name));
    let places = elsewhere.as_deref().into_iter().chain([path]);
    for file in places.flat_map(file_names::beside) {
        let source = Source::read(&file)?;
        if !model.property_file(&source)?.properties.is_empty() {
            return Ok(Some(source));
        }
    }
    Ok(None)
}

fn save(folder: &Path, name: &str, text: &str) -> Result<PathBuf, LoadError> {
    let path = folder.join(name);
    match fs::create_dir_all(folder).and_then(|()| fs::write(&path, text)) {
        Ok(()) => Ok(path),
        Err(why) => Err(LoadError::Choice(format!("cannot write {}: {why}", path.display()))),
    }
}
