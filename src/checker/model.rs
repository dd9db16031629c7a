//! A DVE model that has been read and checked.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::declared::{self, Declared};
use super::{Error, Warning};
use crate::dve::{self, Diagnostic, Parameter, Source};

/// A model in DiVinE's DVE language. Cloning it is cheap.
#[derive(Clone)]
pub struct Model(Arc<Parsed>);

struct Parsed {
    source: Source,
    parameters: Vec<Parameter>,
    warnings: Vec<Diagnostic>,
    product: dve::Model,
    /// The model without its property process, if it has one.
    system: Option<dve::Model>,
    declared: Vec<Declared>,
}

impl Model {
    /// Reads a model from a file. If its name ends in `.mdve`, its macros are expanded.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or is no valid model.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::from_source(Source::read(path.as_ref()).map_err(Error::placed)?)
    }

    /// Reads a model from a file, with pairs of a name and a value, as `-D NAME=VALUE` gives them.
    ///
    /// Each is a macro of a `.mdve` file, or a new value for an `input` or a global scalar
    /// `const`. Of two with the same name, the later counts.
    ///
    /// ```no_run
    /// let model = dvecheck::Model::read_with("peterson.mdve", [("N", 4), ("ERROR", 1)])?;
    /// # Ok::<(), dvecheck::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Model::read`], and if the model never uses a name, or a value does not fit.
    pub fn read_with(
        path: impl AsRef<Path>,
        parameters: impl IntoIterator<Item = (impl AsRef<str>, impl fmt::Display)>,
    ) -> Result<Self, Error> {
        let parameters: Vec<_> = (parameters.into_iter())
            .map(|(name, value)| (name.as_ref().to_owned(), value.to_string()))
            .collect();
        Self::from_source_with(Source::read(path.as_ref()).map_err(Error::placed)?, &parameters)
    }

    /// Reads a model from its text, which is plain DVE.
    ///
    /// # Errors
    ///
    /// If the text is no valid model.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::from_source(Source::new("<model>", text))
    }

    pub(crate) fn from_source(source: Source) -> Result<Self, Error> {
        Self::from_source_with(source, &[])
    }

    pub(crate) fn from_source_with(file: Source, given: &[Parameter]) -> Result<Self, Error> {
        let latest: BTreeMap<_, _> = given.iter().cloned().collect();
        let parameters: Vec<_> = latest.into_iter().collect();
        let (source, mut warnings) = dve::instantiate(&file, &parameters).map_err(Error::placed)?;
        let (mut product, more) = dve::parse(&source).map_err(Error::placed)?;
        warnings.extend(more);
        let declared = declared::read(&source, &parameters, &mut product, &mut warnings);
        let declared = declared.map_err(Error::placed)?;
        Ok(Self::new(source, parameters, warnings, product, declared))
    }

    pub(super) fn new(
        source: Source,
        parameters: Vec<Parameter>,
        warnings: Vec<Diagnostic>,
        product: dve::Model,
        declared: Vec<Declared>,
    ) -> Self {
        let system = product.property.map(|_| product.without_property());
        Self(Arc::new(Parsed { source, parameters, warnings, product, system, declared }))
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

    /// The parameters that it was read with, in the order of their names.
    pub(crate) fn parameters(&self) -> &[Parameter] {
        &self.0.parameters
    }

    /// The name of its file, and its parameters.
    pub(crate) fn title(&self) -> String {
        self.with_parameters(self.source().name())
    }

    /// `name with A=1 B=2`, on one line, or just `name` if there are no parameters.
    pub(crate) fn with_parameters(&self, name: &str) -> String {
        match self.shown_parameters().collect::<Vec<_>>().join(" ") {
            pairs if pairs.is_empty() => name.to_owned(),
            pairs => format!("{name} with {pairs}"),
        }
    }

    /// Each parameter as `A=1`, on one short line.
    pub(crate) fn shown_parameters(&self) -> impl Iterator<Item = String> {
        const LONGEST_VALUE: usize = 60;
        self.parameters().iter().map(|(name, value)| {
            let (start, rest) = value.split_at(value.floor_char_boundary(LONGEST_VALUE));
            let pair = format!("{name}={start}{}", if rest.is_empty() { "" } else { "..." });
            pair.replace(char::is_control, " ").trim_end().to_owned()
        })
    }

    pub(super) fn declared(&self) -> &[Declared] {
        &self.0.declared
    }

    /// With the property process that the last line names, if it names one.
    pub(crate) fn product(&self) -> &dve::Model {
        &self.0.product
    }

    pub(crate) fn system(&self) -> &dve::Model {
        self.0.system.as_ref().unwrap_or(&self.0.product)
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model").field("name", &self.source().name()).finish_non_exhaustive()
    }
}
