//! From the user's file and its parameters to plain DVE.
//!
//! A parameter is a macro of a `.mdve` file, or a new value for a global scalar constant.

mod constants;
mod survey;

use super::macros::{self, Expansion};
use super::text::{Diagnostic, Source, closest, shown};
use survey::Survey;

/// A name and its value, as in `-D NAME=VALUE`.
pub type Parameter = (String, String);

/// More names than this are no help in a message.
const NAMES_SHOWN: usize = 12;

/// The text for [`parse`](super::parse), and warnings. No two parameters may share a name.
pub fn instantiate(
    file: &Source,
    parameters: &[Parameter],
) -> Result<(Source, Vec<Diagnostic>), Diagnostic> {
    let has_macros = file.has_extension("mdve");
    let Expansion { source, macros, warnings } = match has_macros {
        true => expand(file, parameters)?,
        false => Expansion { source: file.clone(), macros: Default::default(), warnings: vec![] },
    };
    let others: Vec<_> = parameters.iter().filter(|(name, _)| !macros.contains(name)).collect();
    if others.is_empty() {
        return Ok((source, warnings));
    }
    // If this is no model, the parser will say why.
    let Ok(tree) = super::syntax::file(source.text()) else { return Ok((source, warnings)) };

    // With other parameters, the file may take a branch that this expansion has left out.
    let survey = if has_macros { Survey::of(file.text()) } else { Survey::default() };
    let mut changes = Vec::new();
    for parameter @ (name, _) in others {
        match constants::change(&tree, parameter).map_err(|problem| problem.into_error(&source))? {
            Some(change) => changes.push(change),
            None if survey.words.contains(name.as_str()) => {}
            None => return Err(unused(file, name, &survey, constants::names(&tree))),
        }
    }
    Ok((constants::apply(&source, changes), warnings))
}

/// Leaves out the parameters that name constants: as macros, they would wreck the declarations.
fn expand(file: &Source, parameters: &[Parameter]) -> Result<Expansion, Diagnostic> {
    if parameters.is_empty() {
        return macros::expansion(file, &[]);
    }
    let without = |constants: &dyn Fn(&str) -> bool| -> Vec<_> {
        parameters.iter().filter(|(name, _)| !constants(name)).cloned().collect()
    };
    let written = Survey::of(file.text()).constants;
    let first = without(&|name| written.contains(name));
    let expansion = macros::expansion(file, &first)?;
    if first.len() == parameters.len() {
        return Ok(expansion);
    }
    // A declaration may lie in a branch that was not taken, or the name may be a macro as well.
    let declared = Survey::of(expansion.source.text()).constants;
    let second = without(&|name| {
        written.contains(name) && declared.contains(name) && !expansion.macros.contains(name)
    });
    if second == first { Ok(expansion) } else { macros::expansion(file, &second) }
}

fn unused<'a>(
    file: &Source,
    name: &str,
    survey: &Survey<'a>,
    constants: impl Iterator<Item = &'a str>,
) -> Diagnostic {
    let message = format!("`{}` never uses the parameter {}", file.name(), shown(name));
    let known: Vec<_> = survey.parameters.iter().copied().chain(constants).collect();
    let similar = closest(name, known.iter().copied())
        .or_else(|| closest(name, survey.words.iter().copied()));
    Diagnostic::error(message).help(match similar {
        Some(similar) => format!("did you mean `{similar}`?"),
        None if (1..=NAMES_SHOWN).contains(&known.len()) => {
            format!("it has `{}`", known.join("`, `"))
        }
        None => "a parameter is a macro of a `.mdve` file, or a global scalar `const`".to_owned(),
    })
}
