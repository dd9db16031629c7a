//! From the user's file and its parameters to the text that is parsed.
//!
//! A parameter is a macro of a `.mdve` file, or a new value for an input or a global scalar constant.

mod constants;
mod names;

use rustc_hash::FxHashMap;

use super::macros::{self, Expansion, Parameter};
use super::model::Model;
use super::text::{Diagnostic, Source, closest, shown};
use names::WrittenNames;

/// More names than this are no help in a message.
const NAMES_SHOWN: usize = 12;

/// The text for [`parse`](super::parse), and warnings. No two parameters may share a name.
pub fn instantiate(
    file: &Source,
    parameters: &[Parameter],
) -> Result<(Source, Vec<Diagnostic>), Diagnostic> {
    let Expansion { source, macros, warnings, .. } = expand(file, parameters)?;
    let others: Vec<_> = parameters.iter().filter(|(name, _)| !macros.contains_key(name)).collect();
    if others.is_empty() {
        return Ok((source, warnings));
    }
    // If this is no model, the parser will say why.
    let Ok(tree) = super::syntax::file(source.text()) else { return Ok((source, warnings)) };

    // With other parameters, the file may take a branch that this expansion has left out.
    let has_macros = file.has_extension("mdve");
    let written = if has_macros { WrittenNames::of(file.text()) } else { WrittenNames::default() };
    let mut changes = Vec::new();
    for parameter @ (name, _) in others {
        let found = constants::changes(&tree, parameter);
        let found = found.map_err(|problem| problem.into_error(&source))?;
        if found.is_empty() && !written.words.contains(name.as_str()) {
            return Err(unused(file, name, &written, constants::names(&tree)));
        }
        changes.extend(found);
    }
    Ok((constants::apply(&source, changes), warnings))
}

/// Expands the macros of a property file about `model`, which was read from `source`.
///
/// It sees the model's parameters, given or by default. The model's other macros and its constants
/// only take the place of a `default`, since the file may have a use of its own for such a name.
pub fn expand_properties(
    file: &Source,
    source: &Source,
    model: &Model,
    given: &[Parameter],
) -> Result<Expansion, Diagnostic> {
    let Expansion { macros, defaults, .. } = expand(source.file(), given)?;
    let bodies = macros.into_iter().filter_map(|(name, body)| Some((name, body?)));
    let constants = model.constants.iter().filter(|constant| constant.owner.is_none());
    let constants = constants.map(|constant| (constant.name.clone(), constant.value.to_string()));
    macros::expand(file, &[&defaults, given].concat(), &bodies.chain(constants).collect())
}

/// Leaves out the parameters that name constants: as macros, they would break the declarations.
fn expand(file: &Source, parameters: &[Parameter]) -> Result<Expansion, Diagnostic> {
    if !file.has_extension("mdve") {
        let (source, macros) = (file.clone(), FxHashMap::default());
        return Ok(Expansion { source, macros, defaults: Vec::new(), warnings: Vec::new() });
    }
    let with = |parameters: &[Parameter]| macros::expand(file, parameters, &FxHashMap::default());
    if parameters.is_empty() {
        return with(&[]);
    }
    let without = |constants: &dyn Fn(&str) -> bool| -> Vec<_> {
        parameters.iter().filter(|(name, _)| !constants(name)).cloned().collect()
    };
    let written = WrittenNames::of(file.text()).constants;
    let first = without(&|name| written.contains(name));
    let expansion = with(&first)?;
    if first.len() == parameters.len() {
        return Ok(expansion);
    }
    // A declaration may lie in a branch that was not taken, or the name may be a macro as well.
    let declared = WrittenNames::of(expansion.source.text()).constants;
    let second = without(&|name| {
        written.contains(name) && declared.contains(name) && !expansion.macros.contains_key(name)
    });
    if second == first { Ok(expansion) } else { with(&second) }
}

fn unused<'a>(
    file: &Source,
    name: &str,
    written: &WrittenNames<'a>,
    constants: impl Iterator<Item = &'a str>,
) -> Diagnostic {
    let message = format!("`{}` never uses the parameter {}", file.name(), shown(name));
    let known: Vec<_> = written.parameters.iter().copied().chain(constants).collect();
    let similar = closest(name, known.iter().copied())
        .or_else(|| closest(name, written.words.iter().copied()));
    Diagnostic::error(message).help(match similar {
        Some(similar) => format!("did you mean `{similar}`?"),
        None if (1..=NAMES_SHOWN).contains(&known.len()) => {
            format!("it has `{}`", known.join("`, `"))
        }
        None => "a parameter is an `input`, a global scalar `const`, or a macro of a `.mdve` file"
            .to_owned(),
    })
}
