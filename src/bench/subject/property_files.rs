//! Which property file of a model is measured, and what that leaves out.

use std::path::{Path, PathBuf};

use super::bad_input;
use crate::checker::{Error, Model};
use crate::dve::model::Process;
use crate::dve::{Diagnostic, Source};
use crate::logic::{Property, PropertyFile, file_names};

/// The formulas that an experiment measures on a model.
pub(super) struct Formulas {
    pub source: Source,
    /// There is at least one.
    pub properties: Vec<Property>,
}

/// What the user is to be told of a model before it is measured.
#[derive(Default)]
pub struct Remarks {
    /// About the model, and the property files that were read.
    pub warnings: Vec<Diagnostic>,
    /// What was written to be checked, and is not.
    pub unmeasured: Vec<String>,
}

/// The file that is `named`, or else the first of the model's name that has a property: in the
/// folder that is `named`, or beside the model at `path`.
pub(super) fn choose(
    model: &Model,
    path: &Path,
    named: Option<&Path>,
) -> Result<(Option<Formulas>, Remarks), Error> {
    let (folder, named) = (named.filter(|it| it.is_dir()), named.filter(|it| !it.is_dir()));
    let elsewhere = folder.zip(path.file_name()).map(|(folder, name)| folder.join(name));
    let places = || elsewhere.as_deref().into_iter().chain([path]);
    let found: Vec<PathBuf> = places().flat_map(file_names::beside).collect();

    let (mut chosen, mut warnings) = (None, model.diagnostics().to_vec());
    let mut seen = Vec::new();
    for file in named.map_or_else(|| found.clone(), |file| vec![file.to_owned()]) {
        let source = Source::read(&file).map_err(Error::placed)?;
        let PropertyFile { properties, warnings: unclaimed, .. } = model.property_file(&source)?;
        seen.push(real_path(&file));
        warnings.extend(unclaimed);
        warnings.extend(properties.iter().flat_map(|property| property.warnings.clone()));
        if !properties.is_empty() {
            chosen = Some(Formulas { source, properties });
            break;
        }
    }
    if let (Some(file), None) = (named, &chosen) {
        return Err(bad_input(format!("{} has no `#property` line", file.display())));
    }

    let mut unmeasured = unmeasured_in(model, chosen.is_some());
    let misnamed = places().flat_map(file_names::near_misses).filter(|file| file.exists());
    for file in found.into_iter().chain(misnamed) {
        let asks_nothing = || Source::read(&file).is_ok_and(|it| PropertyFile::asks_nothing(&it));
        if !seen.contains(&real_path(&file)) && !asks_nothing() {
            seen.push(real_path(&file));
            unmeasured.push(file.display().to_string());
        }
    }
    Ok((chosen, Remarks { warnings, unmeasured }))
}

/// The properties in the model's own text that no run decides.
fn unmeasured_in(model: &Model, has_formulas: bool) -> Vec<String> {
    let has_accept = |process: &&Process| process.locations.iter().any(|at| at.accepting);
    let undeclared = model.system().processes.iter().filter(has_accept).map(|process| {
        format!("the `accept` locations of {}, which is not the property process", process.name)
    });
    let assertions = model.product().has_assertions().then_some("its assertions");
    let measured = model.named_property().filter(|_| !has_formulas).map(|named| named.title());
    let own = model.properties().into_iter().filter(|own| Some(own.title()) != measured);
    let own = own.map(|own| format!("its property {}", own.name().unwrap_or("process")));
    assertions.into_iter().map(str::to_owned).chain(own).chain(undeclared).collect()
}

/// A dangling link has none, and stands for itself.
fn real_path(file: &Path) -> PathBuf {
    file.canonicalize().unwrap_or_else(|_| file.to_owned())
}
