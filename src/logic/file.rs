//! Property files: their definitions and properties, resolved against a model.

use rustc_hash::FxHashSet;

use super::directives::{Directives, defined_twice, directives};
use super::lower::{Definitions, Lowering};
use super::{Meaning, Property, divine};
use crate::dve::syntax::errors::finish;
use crate::dve::text::Problem;
use crate::dve::{Diagnostic, Model, Source};

/// The warnings that belong to no property. More would bury the others.
const UNCLAIMED: usize = 10;

#[derive(Clone, Debug)]
pub struct PropertyFile {
    /// In the order of the file. There may be none.
    pub properties: Vec<Property>,
    /// The first few of those that belong to no property.
    pub warnings: Vec<Diagnostic>,
    pub(super) definitions: Definitions,
}

impl PropertyFile {
    /// Reads a file of the kind that its name tells. The macros of a `.mltl` file must be expanded.
    pub fn parse(source: &Source, model: &Model) -> Result<Self, Diagnostic> {
        if !source.has_extension("ltl") && !source.has_extension("mltl") {
            return Self::read(source, model);
        }
        // A file of CTL is one whatever its name.
        let is_ctl = |each: &Property| matches!(each.formula, Meaning::Branching(_));
        let read = divine::read(source, model);
        read.and_then(|(directives, lowering)| Self::new(&directives, lowering)).or_else(|error| {
            let file = Self::read(source, model).ok();
            file.filter(|file| file.properties.iter().all(is_ctl)).ok_or(error)
        })
    }

    /// A definition sees those above it, and a property sees them all.
    fn read(source: &Source, model: &Model) -> Result<Self, Diagnostic> {
        let placed = |problem: Problem| problem.into_error(source);
        let directives = finish(source.text(), directives(source.text())).map_err(placed)?;
        let mut lowering = Lowering::new(source, model, Definitions::default());
        let mut defined = FxHashSet::default();
        for &(name, body) in &directives.defines {
            if let Some(first) = defined.replace(name) {
                return Err(placed(defined_twice(name, first)));
            }
            lowering.define(name, body).map_err(placed)?;
        }
        Self::new(&directives, lowering)
    }

    /// Reads the properties, once `lowering` has the definitions.
    fn new<'a>(
        directives: &Directives<'a>,
        mut lowering: Lowering<'a>,
    ) -> Result<Self, Diagnostic> {
        let (mut properties, mut names) = (Vec::new(), FxHashSet::default());
        for &(name, text) in &directives.properties {
            if let Some(name) = name
                && let Some(first) = names.replace(name)
            {
                let problem = Problem::new(name, format!("two properties are called `{name}`"));
                return Err(problem.also(first, "the first is here").into_error(lowering.source()));
            }
            properties.push(lowering.property(name, text)?);
        }
        let (definitions, warnings) = lowering.finish();
        Ok(Self { warnings: unclaimed(&warnings, &properties), properties, definitions })
    }
}

fn unclaimed(warnings: &[Diagnostic], properties: &[Property]) -> Vec<Diagnostic> {
    let key = |warning: &Diagnostic| (warning.position(), warning.message().to_owned());
    let claimed: FxHashSet<_> =
        properties.iter().flat_map(|each| &each.warnings).map(key).collect();
    let others = warnings.iter().filter(|warning| !claimed.contains(&key(warning)));
    others.take(UNCLAIMED).cloned().collect()
}
