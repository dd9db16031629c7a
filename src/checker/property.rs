//! The questions that can be put to a model.

use std::fmt;
use std::path::Path;

use super::view::View;
use super::{Error, Model, Warning};
use crate::dve::{Atom, Diagnostic, Source};
use crate::formula::{Ctl, Quantifier, Query};
use crate::logic::{self, PropertyFile};

/// A question about one [`Model`]: a formula, its assertions, or its property process.
///
/// It displays as it was written.
#[derive(Clone, Debug)]
pub struct Property {
    pub(super) view: View,
    pub(super) question: Question,
}

#[derive(Clone, Debug)]
pub(super) enum Question {
    Exploration,
    Formula(Box<logic::Property>),
    /// The invariant that no assertion fails.
    Assertions(Ctl),
    PropertyProcess,
}

impl Model {
    /// Reads a CTL formula over this model. It ignores any property process.
    ///
    /// # Errors
    ///
    /// If the text is no formula, or names something that the model lacks.
    pub fn formula(&self, text: &str) -> Result<Property, Error> {
        self.formula_with(text, None)
    }

    /// Reads the properties of a `.ctl` file.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, and as for [`Self::formula`].
    pub fn read_properties(&self, path: impl AsRef<Path>) -> Result<Vec<Property>, Error> {
        self.properties_in(&Source::read(path.as_ref()).map_err(Error::placed)?)
    }

    pub(crate) fn properties_in(&self, source: &Source) -> Result<Vec<Property>, Error> {
        let mut file = self.property_file(source)?;
        if let Some(first) = file.properties.first_mut() {
            first.warnings = file.warnings;
        }
        Ok(file.properties.into_iter().map(|formula| self.ask_formula(formula)).collect())
    }

    /// The property that the model's property process accepts no run, if it has one.
    pub fn property_process(&self) -> Option<Property> {
        self.whole().property.map(|_| self.ask(Question::PropertyProcess, true))
    }

    /// The property that no assertion of the system ever fails.
    pub fn assertions(&self) -> Property {
        let none_fails = Box::new(Ctl::Not(Box::new(Ctl::Atom(0))));
        self.ask(Question::Assertions(Ctl::Always(Quantifier::All, none_fails)), false)
    }

    pub(crate) fn exploration(&self) -> Property {
        self.ask(Question::Exploration, true)
    }

    pub(crate) fn property_file(&self, source: &Source) -> Result<PropertyFile, Error> {
        PropertyFile::parse(source, self.system()).map_err(Error::placed)
    }

    /// As [`Self::formula`], with the names that a property file defines.
    pub(crate) fn formula_with(
        &self,
        text: &str,
        definitions: Option<&PropertyFile>,
    ) -> Result<Property, Error> {
        let source = Source::new("<formula>", text);
        let formula = logic::Property::parse(&source, self.system(), definitions);
        Ok(self.ask_formula(formula.map_err(Error::placed)?))
    }

    fn ask_formula(&self, formula: logic::Property) -> Property {
        self.ask(Question::Formula(Box::new(formula)), false)
    }

    fn ask(&self, question: Question, product: bool) -> Property {
        Property { view: View { model: self.clone(), product }, question }
    }
}

impl Property {
    /// What is legal in a formula but probably not meant, each with its place. The warnings of a
    /// property file all come with its first property.
    pub fn warnings(&self) -> impl Iterator<Item = Warning> {
        self.diagnostics().iter().cloned().map(Warning)
    }

    pub(crate) fn diagnostics(&self) -> &[Diagnostic] {
        if let Question::Formula(formula) = &self.question { &formula.warnings } else { &[] }
    }

    pub(super) fn atoms(&self) -> &[Atom] {
        match &self.question {
            Question::Exploration if !self.view.dve().has_assertions() => &[],
            Question::Exploration | Question::Assertions(_) => &[Atom::AssertionFails],
            Question::Formula(formula) => &formula.atoms,
            Question::PropertyProcess => &[Atom::Accepting],
        }
    }

    pub(super) fn query(&self) -> Query<'_> {
        match &self.question {
            Question::Exploration => Query::Explore { alarm: self.atoms().first().map(|_| 0) },
            Question::Formula(formula) => Query::Formula(&formula.formula),
            Question::Assertions(invariant) => Query::Formula(invariant),
            Question::PropertyProcess => Query::NoAcceptingCycle { accepting: 0 },
        }
    }
}

impl fmt::Display for Property {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let dve = self.view.dve();
        match (&self.question, dve.property) {
            (Question::Formula(formula), _) => f.write_str(&formula.text),
            (Question::Assertions(_), _) => f.write_str("assertions"),
            (Question::PropertyProcess, Some(id)) => write!(f, "property process {}", dve[id].name),
            _ => f.write_str("state space"),
        }
    }
}
