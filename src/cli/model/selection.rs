//! Works out which properties the user means, and which that leaves unchecked.

use std::collections::HashSet;
use std::num::NonZeroUsize;
use std::path::Path;

use super::input::{read, tell};
use super::property_files::{PropertyFiles, refuse_a_file};
use crate::checker::{Model, Property};
use crate::cli::exit::{self, Failure};
use crate::cli::names;
use crate::logic::PropertyFile;

/// One property of a file or of the model.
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

    /// Those that the model declares come after those of the file.
    fn pick(
        &self,
        mut all: Vec<Property>,
        file: Option<&Path>,
        model: &Model,
    ) -> Result<Property, Failure> {
        all.extend(model.properties().into_iter().filter(|own| own.name().is_some()));
        let file = match (file, model.product().properties.is_empty()) {
            (Some(file), true) => file.display().to_string(),
            (Some(file), false) => format!("{} with {}", file.display(), model.source().name()),
            (None, false) => model.source().name().to_owned(),
            (None, true) => {
                return Err(Failure::bad_input(
                    "--property needs a property file: put a .ctl or .ltl file beside the model, \
                     or name one with --properties",
                ));
            }
        };
        let names = all.iter().filter_map(Property::name);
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
    /// A formula from the command line, which may use the names that the first file defines.
    pub fn of_formula(files: &PropertyFiles, model: &Model, text: &str) -> Result<Self, Failure> {
        refuse_a_file(model, text)?;
        let mut selection = Self::default();
        let formula = match files.ctl_without_definitions(model, text) {
            Some(formula) => formula,
            None => match files.read_first(model) {
                Ok(file) => model.formula_with(text, file.as_ref())?,
                Err(error) if files.named.is_some() => return Err(error.into()),
                // A file that nobody asked for must not block a formula that needs none of it.
                Err(error) => {
                    let formula = model.formula(text).map_err(|_| error)?;
                    selection.warn(files.unusable());
                    formula
                }
            },
        };
        selection.properties.push(formula);
        tell_once(&selection.properties);
        Ok(selection)
    }

    /// What `check` decides with no formula: the first kind of property that the model has.
    pub fn for_check(
        files: &PropertyFiles,
        model: &Model,
        choice: Option<&Choice>,
    ) -> Result<Self, Failure> {
        let mut selection = Self::default();
        let file_is_meant = choice.is_some() || files.named.is_some();
        let own = model.properties();
        let mut read_ones = Vec::new();
        if file_is_meant || own.is_empty() {
            for path in files.meant() {
                selection.add_file(model, path)?;
                read_ones.push(path);
                if !selection.properties.is_empty() {
                    break;
                }
            }
        }
        match (read_ones.last().copied(), choice) {
            (file, Some(choice)) => {
                selection.properties = vec![choice.pick(selection.properties, file, model)?];
            }
            _ if !selection.properties.is_empty() => {}
            (Some(file), None) if file_is_meant => {
                return Err(Failure::bad_input(has_no_property(file)));
            }
            _ => selection.properties = model.named_property().map_or(own.clone(), |it| vec![it]),
        }
        tell_once(&selection.properties);

        let has_assertions = model.products().any(|each| each.product().has_assertions());
        if selection.properties.is_empty() {
            selection.properties.push(model.assertions());
            if !has_assertions {
                selection.warn(NOTHING_TO_VIOLATE.to_owned());
            }
        } else if has_assertions {
            selection.skipped.push("assertions".to_owned());
        }
        let chosen: HashSet<_> = selection.properties.iter().map(Property::title).collect();
        let unchecked = own.iter().filter(|own| !chosen.contains(&own.title()));
        let names = unchecked.map(|own| format!("property {}", own.name().unwrap_or("process")));
        selection.skipped.extend(names);
        selection.warn_of_unchecked_accept(model);
        selection.skipped.extend(files.unread(&read_ones));
        Ok(selection)
    }

    /// What `verify` decides beside the model's own: all properties on file, and the formulas.
    pub fn for_verify(
        files: &PropertyFiles,
        model: &Model,
        formulas: &[String],
    ) -> Result<Self, Failure> {
        let mut selection = Self::default();
        let paths: Vec<&Path> = files.meant().collect();
        let mut first = None;
        for path in &paths {
            first.get_or_insert(selection.add_file(model, path)?);
        }
        if let Some(named) = &files.named
            && selection.properties.is_empty()
            && formulas.is_empty()
        {
            return Err(Failure::bad_input(has_no_property(named)));
        }
        for text in formulas {
            refuse_a_file(model, text)?;
            let with_names = || model.formula_with(text, first.as_ref());
            let formula = files.ctl_without_definitions(model, text).map_or_else(with_names, Ok)?;
            selection.properties.push(formula);
        }
        tell_once(&[&model.properties()[..], &selection.properties].concat());
        selection.warn_of_unchecked_accept(model);
        selection.skipped = files.unread(&paths);
        Ok(selection)
    }

    fn add_file(&mut self, model: &Model, path: &Path) -> Result<PropertyFile, Failure> {
        let file = model.property_file(&read(path)?)?;
        self.properties.extend(model.properties_of(&file));
        // No property is there to carry them.
        if file.properties.is_empty() {
            tell(&file.warnings);
            self.warnings.extend(file.warnings.iter().map(ToString::to_string));
        }
        if file.has_no_directive() {
            self.warn(format!("{}, so nothing in it is checked", has_no_property(path)));
        }
        Ok(file)
    }

    fn warn(&mut self, warning: String) {
        exit::warn(&warning);
        self.warnings.push(format!("warning: {warning}"));
    }

    /// Points at a process that looks like a property process, but is not declared as one.
    fn warn_of_unchecked_accept(&mut self, model: &Model) {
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

fn has_no_property(file: &Path) -> String {
    format!("{} has no #property line", file.display())
}

/// Properties share the warnings about a definition that they use.
fn tell_once(properties: &[Property]) {
    let mut told = HashSet::new();
    let all = properties.iter().flat_map(Property::diagnostics);
    tell(&all.filter(|warning| told.insert(warning.to_string())).cloned().collect::<Vec<_>>());
}

const NOTHING_TO_VIOLATE: &str = "the model has no assertion, property process or property on \
    file, so nothing can be violated; `dvecheck verify` looks for faults and deadlocks";
