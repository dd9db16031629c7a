//! Which models `--models` stands for: families, instances, files and folders.

use std::path::{Path, PathBuf};

use super::{Subject, bad_input};
use crate::bench::families::{Family, Instance};
use crate::bench::listing::files_with_ending;
use crate::bench::record::Scale;
use crate::checker::Error;
use crate::dve::Parameter;

/// What the command says of the models, beside their names.
#[derive(Clone, Copy, Default)]
pub struct LoadOptions<'a> {
    /// For each of the user's models, as is the next.
    pub parameters: &'a [Parameter],
    /// One property file for all, or a folder with one for each.
    pub properties: Option<&'a Path>,
    /// What their families' names stand for, in place of the instances of the scale.
    pub instances: &'a [Instance],
    /// Whether a file that is named and asks nothing is explored. Otherwise it is an error.
    pub explores: bool,
}

enum Named {
    Family(Family),
    Instance(Instance),
    File,
    Folder,
}

/// Loads what `--models` names, or else the usual families, into a scratch folder.
pub fn load_all(
    names: &[PathBuf],
    usual: &[Family],
    scale: Scale,
    options: LoadOptions,
    scratch: &Path,
) -> Result<Vec<Subject>, Error> {
    let usual: Vec<PathBuf> = usual.iter().map(|family| family.name().into()).collect();
    let mut subjects = Vec::<Subject>::new();
    for name in if names.is_empty() { &usual } else { names } {
        for subject in load(name, scale, options, scratch)? {
            match subjects.iter().find(|other| other.name == subject.name) {
                None => subjects.push(subject),
                // The arguments name copies, in a folder named for their whole text.
                Some(other) if other.arguments == subject.arguments => {}
                Some(_) => {
                    return Err(bad_input(format!(
                        "two models are called `{}`, and the results could not tell them apart: \
                         rename one",
                        subject.name
                    )));
                }
            }
        }
    }
    Ok(subjects)
}

pub fn is_folder(name: &Path) -> bool {
    matches!(meaning(name), Ok(Named::Folder))
}

/// Whether the name is that of a family or an instance, which hides a file or folder of that name.
pub fn is_built_in(name: &Path) -> bool {
    matches!(meaning(name), Ok(Named::Family(_) | Named::Instance(_)))
}

fn load(
    name: &Path,
    scale: Scale,
    options: LoadOptions,
    scratch: &Path,
) -> Result<Vec<Subject>, Error> {
    let (instance, scale) = match meaning(name)? {
        Named::File => return Ok(vec![Subject::read(name, options, scratch)?]),
        Named::Folder => {
            let options = LoadOptions { explores: true, ..options };
            let files = models_in(name)?;
            return files.iter().map(|file| Subject::read(file, options, scratch)).collect();
        }
        Named::Family(family) => {
            let chosen = options.instances.iter().find(|each| each.family() == family);
            (chosen.copied().unwrap_or(family.at(scale)), Some(scale))
        }
        Named::Instance(instance) => {
            let mut scales = [scale].into_iter().chain(Scale::ALL);
            (instance, scales.find(|&scale| instance.family().at(scale) == instance))
        }
    };
    if !options.parameters.is_empty() || options.properties.is_some() {
        return Err(bad_input(format!(
            "-D and --properties are for your own files, but `{instance}` is built in: name only \
             files with --models"
        )));
    }
    Ok(vec![Subject::generate(instance, scale, scratch)?])
}

fn meaning(name: &Path) -> Result<Named, Error> {
    let text = name.to_string_lossy();
    if let Some(family) = Family::named(&text) {
        Ok(Named::Family(family))
    } else if let Some(instance) = Instance::named(&text) {
        instance.map(Named::Instance).map_err(bad_input)
    } else if name.is_dir() {
        Ok(Named::Folder)
    } else if name.extension().is_some() || name.is_file() {
        Ok(Named::File)
    } else {
        let families = Family::ALL.map(Family::name).join(", ");
        Err(bad_input(format!(
            "`{text}` is no .dve file, folder or family; the families are {families}"
        )))
    }
}

fn models_in(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let place = folder.display();
    let files = files_with_ending(folder, &["dve", "mdve"])
        .map_err(|why| bad_input(format!("cannot read {place}: {why}")))?;
    if files.is_empty() {
        return Err(bad_input(format!(
            "there is no .dve or .mdve file in {place}; its subfolders are not searched"
        )));
    }
    Ok(files)
}
