//! Works out which properties the user means, and which that leaves unchecked.

use std::collections::HashSet;
use std::num::NonZeroUsize;
use std::path::Path;

use super::input::{read, tell};
use super::property_files::{PropertyFiles, refuse_a_file};
use crate::checker::{Model, Property};
use crate::cli::exit::{self, Failure};
use crate::cli::names;

/// One property of a file.
#[derive(Clone)]
pub enum Choice {
    Number(NonZeroUsize),
    Name(String),
}

/// What a command is to check.
#[derive(Default)]
pub struct Selection {
    pub properties: Vec<Property>,
    /// What the model has beside them.
    pub skipped: Vec<String>,
    /// Those about the selection as a whole. They have been printed.
    pub warnings: Vec<String>,
}

impl Choice {
    pub fn parse(text: &str) -> Result<Self, String> {
        match text.starts_with(|first: char| first.is_alphabetic() || first == '_') {
            true => Ok(Self::Name(text.to_owned())),
            false => names::positive(text).map(Self::Number).map_err(|why| why.to_string()),
        }
    }

    fn pick(&self, mut all: Vec<Property>, file: &Path) -> Result<Property, Failure> {
        let (file, names) = (file.display(), all.iter().filter_map(Property::name));
        let complaint = match self {
            Self::Number(number) if number.get() <= all.len() => {
                return Ok(all.swap_remove(number.get() - 1));
            }
            Self::Number(number) => {
                format!("there is no property {number}: {file} has {}", all.len())
            }
            Self::Name(name) => match all.iter().position(|each| each.name() == Some(name)) {
                Some(position) => return Ok(all.swap_remove(position)),
                None => match names.collect::<Vec<&str>>().join(", ") {
                    known if known.is_empty() => format!(
                        "there is no property `{name}`: give a number, or name one in {file} as \
                         `#property {name}: FORMULA`"
                    ),
                    known => format!("there is no property `{name}`: {file} has {known}"),
                },
            },
        };
        Err(Failure::bad_input(complaint))
    }
}

impl Selection {
    fn warn(&mut self, warning: String) {
        exit::warn(&warning);
        self.warnings.push(format!("warning: {warning}"));
    }

    /// Points at a process that looks like a property process, but is not declared as one.
    fn warn_of_idle_accept(&mut self, model: &Model) {
        let system = model.system();
        let mut processes = system.processes.iter();
        if let Some(process) = processes.find(|p| p.locations.iter().any(|at| at.accepting)) {
            let (name, kind) = (&process.name, if system.synchronous { "sync" } else { "async" });
            self.warn(format!(
                "`{name}` has `accept` locations, which count only in the property process; \
                 to make it that, end the model with `system {kind} property {name};`"
            ));
        }
    }
}

impl PropertyFiles {
    /// What `check` decides: the formula, or else the first kind of property that the model has.
    pub fn for_check(
        &self,
        model: &Model,
        formula: Option<&str>,
        choice: Option<&Choice>,
    ) -> Result<Selection, Failure> {
        let mut selection = Selection::default();
        if let Some(text) = formula {
            selection.properties = vec![self.formula(model, text, &mut selection)?];
            tell_once(&selection.properties);
            return Ok(selection);
        }
        let file_is_meant = choice.is_some() || self.named.is_some();
        let process = model.property_process();
        let found =
            if file_is_meant || process.is_none() { self.first_to_ask(model)? } else { None };
        let file = found.as_ref().map(|(file, _)| *file);
        let listed = match (found, choice) {
            (Some((file, all)), Some(choice)) => vec![choice.pick(all, file)?],
            (Some((file, all)), None) if all.is_empty() && file_is_meant => {
                return Err(Failure::bad_input(format!(
                    "{} has no #property line",
                    file.display()
                )));
            }
            (None, Some(_)) => {
                return Err(Failure::bad_input(
                    "--property needs a property file: put a .ctl or .ltl file beside the model, \
                     or name one with --properties",
                ));
            }
            (all, None) => all.map(|(_, all)| all).unwrap_or_default(),
        };
        tell_once(&listed);

        let has_assertions = model.whole().has_assertions();
        let mut skipped = Vec::from_iter(has_assertions.then(|| "assertions".to_owned()));
        selection.properties = match process {
            Some(process) if listed.is_empty() => vec![process],
            None if listed.is_empty() => {
                if skipped.pop().is_none() {
                    selection.warn(NOTHING_TO_VIOLATE.to_owned());
                }
                vec![model.assertions()]
            }
            process => {
                skipped.extend(process.map(|_| "property process".to_owned()));
                listed
            }
        };
        selection.warn_of_idle_accept(model);
        skipped.extend(self.unread(model, file.as_slice()));
        Ok(Selection { skipped, ..selection })
    }

    /// What `verify` decides beside the model's own: all properties on file, and the formulas.
    pub fn for_verify(&self, model: &Model, formulas: &[&str]) -> Result<Selection, Failure> {
        let mut selection = Selection::default();
        let files: Vec<&Path> = self.meant().collect();
        let (mut properties, mut first) = (Vec::new(), None);
        for path in &files {
            let file = model.property_file(&read(path)?)?;
            first.get_or_insert_with(|| file.clone());
            properties.extend(model.properties_of(file));
        }
        if let (Some(named), true) = (&self.named, properties.is_empty() && formulas.is_empty()) {
            return Err(Failure::bad_input(format!("{} has no #property line", named.display())));
        }
        for text in formulas {
            refuse_a_file(model, text)?;
            let with_names = || model.formula_with(text, first.as_ref());
            properties.push(self.apart_from_ltl(model, text).map_or_else(with_names, Ok)?);
        }
        tell_once(&properties);
        selection.warn_of_idle_accept(model);
        Ok(Selection { properties, skipped: self.unread(model, &files), ..selection })
    }

    /// A formula from the command line, which may use the names that the first file defines.
    fn formula(&self, model: &Model, text: &str, to: &mut Selection) -> Result<Property, Failure> {
        refuse_a_file(model, text)?;
        if let Some(formula) = self.apart_from_ltl(model, text) {
            return Ok(formula);
        }
        match self.read_first(model) {
            Ok(file) => Ok(model.formula_with(text, file.as_ref())?),
            // A file that nobody asked for must not block a formula that needs none of it.
            Err(_)
                if self.named.is_none()
                    && let Ok(formula) = model.formula(text) =>
            {
                to.warn(self.unusable());
                Ok(formula)
            }
            Err(error) => Err(error.into()),
        }
    }
}

/// Properties share the warnings about a definition that they use.
fn tell_once(properties: &[Property]) {
    let mut told = HashSet::new();
    let all = properties.iter().flat_map(Property::diagnostics);
    tell(&all.filter(|warning| told.insert(warning.to_string())).cloned().collect::<Vec<_>>());
}

const NOTHING_TO_VIOLATE: &str = "the model has no assertion, property process or property on \
    file, so nothing can be violated; `dvecheck verify` looks for faults and deadlocks";
