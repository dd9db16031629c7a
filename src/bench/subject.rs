//! The models of an experiment: instances of the families, and the user's own files.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use super::digest::digest;
use super::families::{Family, Instance, Known};
use super::formula::Formula;
use super::record::{Scale, Verdict};
use crate::checker::{Error, Model};
use crate::dve::{Diagnostic, Parameter, Source};
use crate::logic::portable;

/// The endings of the property files beside a model. The first that asks anything counts.
const ENDINGS: [&str; 3] = ["ctl", "ltl", "mltl"];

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

/// What `-D` and `--properties` say of each of the user's models.
#[derive(Clone, Copy, Default)]
pub struct Adjustments<'a> {
    pub parameters: &'a [Parameter],
    pub properties: Option<&'a Path>,
}

/// A model and its formulas, known to be well formed.
pub struct Subject {
    /// With the parameters, so that the report keeps the instances of one file apart.
    pub name: String,
    /// Tells this text from an edited one of the same name.
    pub digest: String,
    pub scale: Option<Scale>,
    pub formulas: Vec<Formula>,
    /// What gives `check` this model and its properties. The files are our own copies, so that an
    /// edit cannot change later runs.
    pub arguments: Vec<OsString>,
    instance: Option<Instance>,
    model: Model,
}

/// Loads what `--models` names, or else the usual families, into a scratch folder.
pub fn load_all(
    names: &[PathBuf],
    usual: &[Family],
    scale: Scale,
    adjustments: Adjustments,
    scratch: &Path,
) -> Result<Vec<Subject>, LoadError> {
    let usual: Vec<PathBuf> = usual.iter().map(|family| family.name().into()).collect();
    let mut subjects = Vec::<Subject>::new();
    for name in if names.is_empty() { &usual } else { names } {
        let subject = match instance_named(name, scale)? {
            None => Subject::read(name, adjustments, scratch)?,
            Some(instance)
                if adjustments.parameters.is_empty() && adjustments.properties.is_none() =>
            {
                Subject::generate(instance, scale, scratch)?
            }
            Some(instance) => {
                return Err(LoadError::Choice(format!(
                    "-D and --properties are for your own files, but `{instance}` is built in: \
                     name only files with --models"
                )));
            }
        };
        match subjects.iter().find(|other| other.name == subject.name) {
            None => subjects.push(subject),
            Some(other) if other.digest == subject.digest => {}
            Some(_) => {
                return Err(LoadError::Choice(format!(
                    "two models are called `{}`, and the results could not tell them apart: rename one",
                    subject.name
                )));
            }
        }
    }
    Ok(subjects)
}

/// The instance that `anderson` or `anderson-4` stands for, or `None` for a file.
fn instance_named(name: &Path, scale: Scale) -> Result<Option<Instance>, LoadError> {
    let text = name.to_string_lossy();
    let sized = |(family, size): (&str, &str)| Family::named(family).zip(size.parse().ok());
    if let Some(family) = Family::named(&text) {
        Ok(Some(family.at(scale)))
    } else if let Some((family, size)) = text.rsplit_once('-').and_then(sized) {
        family.instance(size).map(Some).map_err(LoadError::Choice)
    } else if name.extension().is_some() || name.is_file() {
        Ok(None)
    } else {
        let families = Family::ALL.map(Family::name).join(", ");
        Err(LoadError::Choice(format!(
            "`{text}` is neither a .dve file nor a family; the families are {families}"
        )))
    }
}

impl Subject {
    fn generate(instance: Instance, scale: Scale, scratch: &Path) -> Result<Self, LoadError> {
        let model = Model::from_source(Source::new(format!("{instance}.dve"), instance.model()))?;
        let properties = Source::new(format!("{instance}.ctl"), instance.properties());
        let mut scales = [scale].into_iter().chain(Scale::ALL);
        Ok(Self {
            scale: scales.find(|&scale| instance.family().at(scale) == instance),
            instance: Some(instance),
            ..Self::new(&instance.to_string(), model, &properties, scratch)?
        })
    }

    fn read(path: &Path, adjustments: Adjustments, scratch: &Path) -> Result<Self, LoadError> {
        let model = Model::from_source_with(Source::read(path)?, adjustments.parameters)?;
        let beside = ENDINGS.map(|ending| path.with_extension(ending));
        let is_silent = |path: &&Path| {
            let file = Source::read(path).ok().and_then(|file| model.property_file(&file).ok());
            file.is_some_and(|file| file.properties.is_empty())
        };
        let found = beside.iter().map(PathBuf::as_path).filter(|path| path.exists());
        let found = found.min_by_key(is_silent);
        let Some(properties) = adjustments.properties.or(found) else {
            return Err(LoadError::Choice(format!(
                "{} has no formulas to measure: write them in {}, as `#property FORMULA` lines, \
                 or name a file with --properties",
                path.display(),
                beside[0].display()
            )));
        };
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        // As a results file will give it back, since resuming compares the two.
        let stem = stem.replace(char::is_control, " ");
        Self::new(stem.trim(), model, &Source::read(properties)?, scratch)
    }

    fn new(
        stem: &str,
        model: Model,
        properties: &Source,
        scratch: &Path,
    ) -> Result<Self, LoadError> {
        let formulas = model.property_file(properties)?.properties.into_iter().map(Formula::new);
        let formulas: Vec<_> = formulas.collect();
        if formulas.is_empty() {
            return Err(LoadError::Choice(format!(
                "{} has no `#property` line",
                properties.name()
            )));
        }

        let texts = [model.source().written(), properties.written()];
        let dialect = ENDINGS[1..].iter().copied().find(|ending| properties.has_extension(ending));
        let parameters: Vec<_> =
            model.parameters().iter().map(|(name, value)| format!("{name}={value}")).collect();
        // With neither of these, the digest is the one that the first release wrote.
        let more = dialect.into_iter().chain(parameters.iter().map(String::as_str));
        let parts = texts.into_iter().chain(more.flat_map(|part| ["\0", part]));
        let digest = digest(parts.map(str::as_bytes));

        let folder = scratch.join(&digest);
        let copy = |text: &str, ending: &str| {
            let path = folder.join(format!("{stem}.{ending}"));
            match fs::create_dir_all(&folder).and_then(|()| fs::write(&path, text)) {
                Ok(()) => Ok(path.into_os_string()),
                Err(why) => {
                    Err(LoadError::Choice(format!("cannot write {}: {why}", path.display())))
                }
            }
        };
        let mut arguments = vec![
            copy(texts[0], if model.source().has_extension("mdve") { "mdve" } else { "dve" })?,
            "--properties".into(),
            copy(texts[1], dialect.unwrap_or("ctl"))?,
        ];
        arguments.extend(parameters.iter().flat_map(|pair| ["-D".into(), pair.into()]));
        let name = model.with_parameters(stem);
        Ok(Self { name, digest, scale: None, formulas, arguments, instance: None, model })
    }

    /// Properties are numbered from 1, here and below.
    pub fn formula(&self, property: usize) -> &Formula {
        &self.formulas[property - 1]
    }

    /// The model with a property process for a formula, or why the peers cannot check that.
    pub fn for_peers(&self, property: usize) -> Result<String, String> {
        if self.model.whole().synchronous {
            return Err("the peers do not run synchronous systems".to_owned());
        }
        portable::combined(
            self.model.source(),
            self.model.whole(),
            &self.formula(property).property,
        )
    }

    pub fn family(&self) -> Option<Family> {
        self.instance.map(Instance::family)
    }

    pub fn known(&self) -> Option<&'static Known> {
        self.instance?.known()
    }

    pub fn known_verdict(&self, property: usize) -> Option<Verdict> {
        self.known()?.verdict(property)
    }
}
