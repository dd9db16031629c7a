//! The models of an experiment: instances of the families, and the user's own files.

use std::fs;
use std::path::{Path, PathBuf};

use super::families::{Family, Instance, Known};
use super::peers::automaton;
use super::record::{Scale, Verdict};
use crate::dve::{self, Diagnostic, Source};
use crate::formula::{Ctl, Question, recognise};
use crate::logic::PropertyFile;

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

/// A model and its formulas, known to be well formed.
pub struct Subject {
    pub name: String,
    /// Tells this text from an edited one of the same name.
    pub digest: String,
    pub scale: Option<Scale>,
    pub formulas: Vec<Formula>,
    /// Our own copy, with the property file beside it, so that an edit cannot change later runs.
    pub path: PathBuf,
    instance: Option<Instance>,
    /// See [`automaton::system_text`].
    system_text: Result<String, String>,
}

pub struct Formula {
    pub text: String,
    /// Whether it is outside the paper's fragment.
    pub is_nested: bool,
    /// The verdicts that cannot be reached without visiting every state.
    pub exhaustive_verdicts: Vec<Verdict>,
    /// See [`automaton::ending`].
    ending: Result<String, String>,
}

/// Loads what `--models` names, or else the usual families, into a scratch folder.
pub fn load_all(
    names: &[PathBuf],
    usual: &[Family],
    scale: Scale,
    scratch: &Path,
) -> Result<Vec<Subject>, LoadError> {
    let usual: Vec<PathBuf> = usual.iter().map(|family| family.name().into()).collect();
    let mut subjects = Vec::<Subject>::new();
    for name in if names.is_empty() { &usual } else { names } {
        let subject = match instance_named(name, scale)? {
            Some(instance) => Subject::generate(instance, scale, scratch)?,
            None => Subject::read(name, scratch)?,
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
        let model = Source::new(format!("{instance}.dve"), instance.model());
        let properties = Source::new(format!("{instance}.ctl"), instance.properties());
        let mut scales = [scale].into_iter().chain(Scale::ALL);
        Ok(Self {
            scale: scales.find(|&scale| instance.family().at(scale) == instance),
            instance: Some(instance),
            ..Self::new(instance.to_string(), &model, &properties, scratch)?
        })
    }

    fn read(path: &Path, scratch: &Path) -> Result<Self, LoadError> {
        let model = Source::read(path)?;
        let beside = path.with_extension("ctl");
        if !beside.exists() {
            return Err(LoadError::Choice(format!(
                "{} has no formulas to measure: write them in {}, as `#property FORMULA` lines",
                path.display(),
                beside.display()
            )));
        }
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        // As a results file will give it back, since resuming compares the two.
        let name = name.replace(char::is_control, " ").trim().to_owned();
        Self::new(name, &model, &Source::read(&beside)?, scratch)
    }

    fn new(
        name: String,
        source: &Source,
        properties: &Source,
        scratch: &Path,
    ) -> Result<Self, LoadError> {
        let (model, _warnings) = dve::parse(source)?;
        let system = model.without_property();
        let formulas: Vec<_> = (PropertyFile::parse(properties, &system)?.properties.iter())
            .map(|property| Formula {
                text: property.text.clone(),
                is_nested: recognise(&property.formula).is_none(),
                exhaustive_verdicts: exhaustive_verdicts(&property.formula),
                ending: automaton::ending(property, &system),
            })
            .collect();
        if formulas.is_empty() {
            return Err(LoadError::Choice(format!(
                "{} has no `#property` line",
                properties.name()
            )));
        }

        let path = scratch.join(format!("{name}.dve"));
        fs::write(&path, source.text())
            .and_then(|()| fs::write(path.with_extension("ctl"), properties.text()))
            .map_err(|error| {
                LoadError::Choice(format!("cannot write {}: {error}", path.display()))
            })?;
        Ok(Self {
            name,
            digest: digest([source.text(), properties.text()]),
            scale: None,
            formulas,
            path,
            instance: None,
            system_text: automaton::system_text(source, &model),
        })
    }

    /// Properties are numbered from 1, here and below.
    pub fn formula(&self, property: usize) -> &Formula {
        &self.formulas[property - 1]
    }

    /// The model with a property process for a formula, or why the peers cannot check that.
    pub fn for_peers(&self, property: usize) -> Result<String, String> {
        Ok(self.system_text.clone()? + &self.formula(property).ending.clone()?)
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

/// A search may stop at a target or a counterexample, and an until keeps it to some of the states.
fn exhaustive_verdicts(formula: &Ctl) -> Vec<Verdict> {
    match recognise(formula) {
        None => Verdict::ALL.to_vec(),
        Some((Question::Reachability(asked), negated)) if asked.through == Ctl::Constant(true) => {
            vec![Verdict::from(negated)]
        }
        Some((Question::Liveness(asked), negated)) if asked.trigger.is_some() => {
            vec![Verdict::from(!negated)]
        }
        Some(_) => Vec::new(),
    }
}

/// FNV-1a, which unlike the hashers of our libraries will be the same in every release.
fn digest(texts: [&str; 2]) -> String {
    let bytes = texts.into_iter().flat_map(str::bytes);
    let hash = bytes.fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    });
    // The letter keeps a spreadsheet from taking it for a number.
    format!("h{hash:016x}")
}
