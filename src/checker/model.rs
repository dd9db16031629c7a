//! A DVE model that has been read and checked.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::{Error, Warning};
use crate::dve::{self, Diagnostic, Source};

/// A model in DiVinE's DVE language. Cloning it is cheap.
#[derive(Clone)]
pub struct Model(Arc<Parsed>);

struct Parsed {
    source: Source,
    warnings: Vec<Diagnostic>,
    whole: dve::Model,
    /// The model without its property process, if it has one.
    system: Option<dve::Model>,
}

impl Model {
    /// Reads a model from a file.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or is no valid model.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::from_source(Source::read(path.as_ref()).map_err(Error::placed)?)
    }

    /// Reads a model from its text.
    ///
    /// # Errors
    ///
    /// If the text is no valid model.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::from_source(Source::new("<model>", text))
    }

    pub(crate) fn from_source(source: Source) -> Result<Self, Error> {
        let (whole, warnings) = dve::parse(&source).map_err(Error::placed)?;
        let system = whole.property.map(|_| whole.without_property());
        Ok(Self(Arc::new(Parsed { source, warnings, whole, system })))
    }

    /// What is legal in the model but probably not meant, each with its place.
    pub fn warnings(&self) -> impl Iterator<Item = Warning> {
        self.diagnostics().iter().cloned().map(Warning)
    }

    pub(crate) fn diagnostics(&self) -> &[Diagnostic] {
        &self.0.warnings
    }

    pub(crate) fn source(&self) -> &Source {
        &self.0.source
    }

    pub(crate) fn whole(&self) -> &dve::Model {
        &self.0.whole
    }

    pub(crate) fn system(&self) -> &dve::Model {
        self.0.system.as_ref().unwrap_or(&self.0.whole)
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model").field("name", &self.source().name()).finish_non_exhaustive()
    }
}
