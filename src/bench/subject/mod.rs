//! The models of an experiment: instances of the families, and the user's own files.

#![forbid(unsafe_code)]

mod formula;
mod load;
mod ltsmin_formula;
mod peer_input;
mod property_files;

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

pub use formula::{Formula, Task};
pub use load::{LoadOptions, is_built_in, is_folder, load_all};
pub use ltsmin_formula::LtsminFormula;
pub use peer_input::PeerInput;
use property_files::Formulas;
pub use property_files::Remarks;

use super::digest::digest;
use super::families::{Family, Instance, Known};
use super::record::{Scale, Verdict};
use crate::checker::{Error, ErrorKind, Model};
use crate::dve::Source;
use crate::logic::file_names::ENDINGS;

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
    /// The user's file, unless it is built in.
    pub path: Option<PathBuf>,
    pub remarks: Remarks,
    instance: Option<Instance>,
}

impl Subject {
    fn generate(instance: Instance, scale: Option<Scale>, scratch: &Path) -> Result<Self, Error> {
        let model = Model::from_source(Source::new(format!("{instance}.dve"), instance.model()))?;
        let source = Source::new(format!("{instance}.ctl"), instance.properties());
        let properties = Formulas { properties: model.property_file(&source)?.properties, source };
        let subject = Self::new(&instance.to_string(), &model, Some(&properties), scratch)?;
        Ok(Self { digest: instance.digest(), scale, instance: Some(instance), ..subject })
    }

    fn read(path: &Path, options: LoadOptions, scratch: &Path) -> Result<Self, Error> {
        let source = Source::read(path).map_err(Error::placed)?;
        let model = Model::from_source_with(source, options.parameters)?;
        let (properties, remarks) = property_files::choose(&model, path, options.properties)?;
        if properties.is_none() && model.product().property.is_none() && !options.explores {
            return Err(bad_input(format!(
                "{} has no formulas to measure: write them in {}, as `#property FORMULA` lines, \
                 or name a file with --properties",
                path.display(),
                path.with_extension(ENDINGS[0]).display()
            )));
        }
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        // As a results file will give it back, since resuming compares the two.
        let stem = stem.replace(char::is_control, " ");
        let subject = Self::new(stem.trim(), &model, properties.as_ref(), scratch)?;
        Ok(Self { path: Some(path.to_owned()), remarks, ..subject })
    }

    fn new(
        stem: &str,
        model: &Model,
        properties: Option<&Formulas>,
        scratch: &Path,
    ) -> Result<Self, Error> {
        let file = properties.map(|formulas| &formulas.source);
        let texts = [model.source().written(), file.map_or("", Source::written)];
        let has_ending = |ending: &&str| file.is_some_and(|file| file.has_extension(ending));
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
        Ok(Self {
            name,
            digest,
            scale: None,
            formulas,
            arguments,
            path: None,
            remarks: Remarks::default(),
            instance: None,
        })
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

    /// See [`Family::is_extra`].
    pub fn is_extra(&self, property: usize) -> bool {
        self.family().is_some_and(|family| family.is_extra(property))
    }

    pub fn known(&self) -> Option<&'static Known> {
        self.instance?.known()
    }

    /// Without fairness.
    pub fn known_verdict(&self, property: usize) -> Option<Verdict> {
        self.known()?.verdict(property)
    }
}

fn bad_input(message: String) -> Error {
    Error::new(ErrorKind::Input, message)
}

fn save(folder: &Path, name: &str, text: &str) -> Result<PathBuf, Error> {
    let path = folder.join(name);
    let saved = fs::create_dir_all(folder).and_then(|()| fs::write(&path, text));
    saved.map_err(|why| bad_input(format!("cannot write {}: {why}", path.display())))?;
    Ok(path)
}
