//! Finds and reads the property files of a model.

use std::cell::LazyCell;
use std::path::{Path, PathBuf};

use super::cluster;
use super::input::{is_stdin, read, refuse_shared_stdin};
use crate::checker::{Error, Model, Property};
use crate::cli::exit::{self, Failure};
use crate::logic::PropertyFile;
use crate::logic::file_names::{self, ENDINGS};

/// The property files of a model.
pub struct PropertyFiles {
    pub named: Option<PathBuf>,
    beside: Vec<PathBuf>,
    /// Those beside the model that are almost named as its property files.
    misnamed: Vec<PathBuf>,
}

impl PropertyFiles {
    pub fn find(model: &Path, named: Option<&Path>) -> Result<Self, Failure> {
        refuse_shared_stdin(model, named, "the properties")?;
        let mut files = Self { named: named.map(Path::to_owned), beside: vec![], misnamed: vec![] };
        if !is_stdin(model) {
            let found = LazyCell::new(|| file_names::beside(model));
            let exists = |path: &PathBuf| cluster::exists(path, || found.contains(path));
            files.beside = file_names::candidates(model).filter(exists).collect();
            let is_misnamed = |path: &PathBuf| {
                !files.beside.contains(path) && cluster::exists(path, || path.exists())
            };
            files.misnamed = file_names::near_misses(model).filter(is_misnamed).collect();
        }
        Ok(files)
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.named.iter().chain(&self.beside).map(PathBuf::as_path)
    }

    /// A formula of CTL that stands by itself, if the first file is one of DiVinE's that nobody
    /// asked for. A definition there may have the name of a variable, and must not change it.
    pub fn ctl_without_definitions(&self, model: &Model, text: &str) -> Option<Property> {
        let is_divines = !self.beside.first()?.extension()?.eq_ignore_ascii_case("ctl");
        let formula = (is_divines && self.named.is_none()).then(|| model.formula(text))?;
        formula.ok().filter(|formula| !formula.is_ltl())
    }

    /// The named file, or else all those beside the model.
    pub fn meant(&self) -> impl Iterator<Item = &Path> {
        self.paths().take(self.named.as_ref().map_or(self.beside.len(), |_| 1))
    }

    /// The names that the first file defines. An error in one that nobody asked for is passed over.
    pub fn definitions(&self, model: &Model) -> Result<Option<PropertyFile>, Failure> {
        match self.read_first(model) {
            Err(_) if self.named.is_none() => {
                exit::warn(self.unusable());
                Ok(None)
            }
            file => Ok(file?),
        }
    }

    pub fn read_first(&self, model: &Model) -> Result<Option<PropertyFile>, Error> {
        self.paths().next().map(|path| model.property_file(&read(path)?)).transpose()
    }

    pub fn unusable(&self) -> String {
        format!("{} has an error, so its names are not used", self.beside[0].display())
    }

    /// The names of the files beside the model that were not read, unless they ask nothing.
    pub fn unread(&self, read_ones: &[&Path]) -> Vec<String> {
        let real = |path: &Path| path.canonicalize().ok();
        let is_read = |path: &Path| read_ones.iter().any(|other| real(other) == real(path));
        let asks_nothing = |path| read(path).is_ok_and(|file| PropertyFile::asks_nothing(&file));
        let all = self.beside.iter().chain(&self.misnamed).map(PathBuf::as_path);
        let unread = all.filter(|path| !is_read(path) && !asks_nothing(path));
        unread.filter_map(|path| Some(path.file_name()?.to_string_lossy().into_owned())).collect()
    }
}

/// `P.ctl` may also be a location, so only what is no formula is taken for a file.
pub fn refuse_a_file(model: &Model, text: &str) -> Result<(), Failure> {
    let path = Path::new(text);
    let ending = path.extension().unwrap_or_default();
    let is_file = ENDINGS.iter().any(|known| ending.eq_ignore_ascii_case(known)) && path.is_file();
    if is_file && model.formula(text).is_err() {
        return Err(Failure::bad_input(format!(
            "{text} is a property file, not a formula: write `--properties {text}`"
        )));
    }
    Ok(())
}
