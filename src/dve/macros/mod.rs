//! The macros of `.mdve` and `.mltl` files: a part of GNU m4, and DiVinE's library on top of it.
//!
//! [`input`] holds what is still to be read, and [`expander`] collects each [`call`] and puts its
//! result back there. Both keep their stacks on the heap, so the depth of the macros is never that
//! of the program. All text is [`Traced`](super::text::Traced) to its place in the user's file.

mod apostrophes;
mod builtins;
mod call;
mod channels;
mod definitions;
mod diversions;
mod eval;
mod expander;
mod input;
mod library;
mod loops;

use rustc_hash::{FxHashMap, FxHashSet};

use super::text::{Diagnostic, Source};
use definitions::Definitions;
use expander::{Definition, Expander};

/// A name and its value, as in `-D NAME=VALUE`.
pub type Parameter = (String, String);

/// A file with its macros expanded, and what was seen on the way.
pub struct Expansion {
    pub source: Source,
    /// The names that the file calls, tests or defines as macros, with their last bodies.
    pub macros: FxHashMap<String, Option<String>>,
    /// The parameters that were not given, with the values of their `default`.
    pub defaults: Vec<Parameter>,
    pub warnings: Vec<Diagnostic>,
}

/// Expands the macros of a file. Each parameter is one more macro, which need not be used. A
/// `default` takes its value from `model_values` if its name is there.
pub fn expand(
    file: &Source,
    parameters: &[Parameter],
    model_values: &FxHashMap<String, String>,
) -> Result<Expansion, Diagnostic> {
    expand_knowing(file, parameters, model_values, FxHashSet::default())
}

/// Only the result shows which names are `queues`, so a file that gives `len` one is read twice.
fn expand_knowing(
    file: &Source,
    parameters: &[Parameter],
    model_values: &FxHashMap<String, String>,
    queues: FxHashSet<String>,
) -> Result<Expansion, Diagnostic> {
    let builtins = builtins::all()
        .chain([library::MACROS, loops::MACROS, channels::MACROS].concat())
        .map(|(name, form, run)| (name, Definition::Native(form, run)))
        .chain([("indir", Definition::Indirect)]);
    let given =
        parameters.iter().map(|(name, value)| (&**name, Definition::Given(value[..].into())));
    let definitions = Definitions::new(builtins.chain(given));

    let mut m4 = Expander::new(file, apostrophes::hide(file.text()), definitions, model_values);
    m4.queues = queues;
    m4.run().map_err(|problem| problem.into_error(file))?;
    let mut text = channels::insert(m4.output.finish(), &m4.channels);
    apostrophes::restore(&mut text);
    if m4.queues.is_empty() && !m4.measured.is_empty() {
        let queues: FxHashSet<_> = channels::queues(text.as_str()).map(str::to_owned).collect();
        if !queues.is_disjoint(&m4.measured) {
            return expand_knowing(file, parameters, model_values, queues);
        }
    }
    let body = |definition: Definition| definition.body().map(str::to_owned);
    Ok(Expansion {
        source: file.rewritten(text),
        macros: m4
            .definitions
            .into_used()
            .map(|(name, last)| (name, last.and_then(body)))
            .collect(),
        defaults: m4.defaults,
        warnings: m4.warnings.finish(),
    })
}
