//! Property files: their definitions and properties, resolved against a model.

use nom::Offset;
use rustc_hash::FxHashSet;

use super::directives::{Directives, defined_twice, directives};
use super::lower::{Definitions, Lowering};
use super::{Meaning, Property, divine};
use crate::dve::syntax::errors::finish;
use crate::dve::text::{Problem, Warnings};
use crate::dve::{Diagnostic, Model, Source};

/// The warnings that belong to no property. More would hide the others.
const UNCLAIMED: usize = 10;

#[derive(Clone, Debug)]
pub struct PropertyFile {
    /// In the order of the file. There may be none.
    pub properties: Vec<Property>,
    /// The first few of those that belong to no property.
    pub warnings: Vec<Diagnostic>,
    source: Source,
    definitions: Definitions,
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

    /// Whether a file has only definitions and comments. Its formulas are not read.
    pub fn asks_nothing(source: &Source) -> bool {
        directives(source.text()).is_ok_and(|(_, directives)| directives.properties.is_empty())
    }

    pub fn has_no_directive(&self) -> bool {
        self.properties.is_empty() && self.definitions.is_empty()
    }

    /// A lowering for the formula in `source`, which may use the names that `file` defines.
    pub(super) fn lowering<'a>(
        file: Option<&'a Self>,
        source: &'a Source,
        model: &'a Model,
    ) -> Lowering<'a> {
        match file {
            Some(file) => Lowering::with(source, model, &file.source, file.definitions.clone()),
            None => Lowering::new(source, model),
        }
    }

    /// A definition sees those above it, and a property sees them all.
    fn read(source: &Source, model: &Model) -> Result<Self, Diagnostic> {
        let placed = |problem: Problem| problem.into_error(source);
        let directives = finish(source.text(), directives(source.text())).map_err(placed)?;
        let mut lowering = Lowering::new(source, model);
        let mut defined = FxHashSet::default();
        for &(name, body) in &directives.defines {
            if let Some(first) = defined.replace(name) {
                return Err(placed(defined_twice(name, first)));
            }
            lowering.define(name, body).map_err(|problem| lowering.error(problem))?;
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
                let message = format!("two properties are called `{name}`");
                return Err(lowering.error(Problem::twice(name, first, message)));
            }
            properties.push(lowering.property(name, text)?);
        }
        let source = lowering.source().clone();
        let mut warnings = left_out(&source, directives);
        let (definitions, others) = lowering.finish();
        warnings.extend(unclaimed(&others, &properties));
        Ok(Self { warnings, properties, source, definitions })
    }
}

/// Warns of each written `#property` that macros, or a comment that lacks its end, have removed.
fn left_out(source: &Source, directives: &Directives) -> Vec<Diagnostic> {
    let line_of = |(_, formula): &(_, &str)| source.line_of(source.span_of(formula).start);
    let lines_read: FxHashSet<_> = directives.properties.iter().map(line_of).collect();
    let (file, has_macros) = (source.file(), source.has_extension("mltl"));
    let mut warnings = Warnings::new(file);
    for part in file.text().split("*/") {
        let (first_comment, last_comment) = (part.find("/*"), part.rfind("/*"));
        for (offset, keyword) in part.match_indices("#property") {
            let before = part[..offset].trim_end_matches([' ', '\t']);
            let line = file.line_of(file.text().offset(keyword));
            if !before.ends_with(['\n', '`']) || lines_read.contains(&line) {
                continue;
            }
            let problem = Problem::new(keyword, "this property is not checked");
            let is_commented = first_comment.is_some_and(|start| start < offset);
            if is_commented && last_comment > Some(offset) {
                warnings.add(problem.help("it lies in a comment that seems to lack its `*/`"));
            } else if has_macros && !is_commented {
                warnings.add(problem.help("nothing is left of it once the macros are expanded"));
            }
        }
    }
    warnings.finish()
}

fn unclaimed(warnings: &[Diagnostic], properties: &[Property]) -> Vec<Diagnostic> {
    let key = |warning: &Diagnostic| (warning.position(), warning.message().to_owned());
    let claimed: FxHashSet<_> =
        properties.iter().flat_map(|each| &each.warnings).map(key).collect();
    let others = warnings.iter().filter(|warning| !claimed.contains(&key(warning)));
    others.take(UNCLAIMED).cloned().collect()
}
