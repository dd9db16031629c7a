//! Models and formulas as DVE that DiVinE 2.5.2 and LTSmin read as we do.
//!
//! [`model`] makes [`edits`] to a text whose [`dialect`] is plain DVE. For any other,
//! [`expansion`] writes out the checked model, with [`names`] and [`transitions`]. [`refuter`]
//! finds the automaton for a formula, and [`process`] writes it as a property process. Both
//! `expansion` and `process` print [`expressions`].

mod dialect;
mod edits;
mod expansion;
mod expressions;
mod model;
mod names;
mod obstacles;
mod process;
mod refuter;
mod transitions;

pub use self::dialect::is_plain;
use self::expressions::Printer;
use self::model::Rewriter;
use self::names::Names;
pub use self::obstacles::obstacles;
use super::Property;
use crate::dve::limits::FILE_BYTES;
use crate::dve::{Model, Source, SplitChannels};
use crate::formula::ltl::Strength;

/// The text, or the reason why there is none.
type Text = Result<String, String>;

const UNFAIR: &str = "the verdict may depend on the model's `fair` lines, and plain DVE has none";

/// All of `model`, which was parsed from `source`.
pub fn plain(source: &Source, model: &Model) -> Text {
    if is_plain(source, model) {
        return Ok(Rewriter::new(source, model).whole());
    }
    if model.property.is_some() && model.declares_fairness() {
        return Err(UNFAIR.to_owned());
    }
    let (system, printer) = expanded(source, model)?;
    Ok(system + &system_line(model, model.property.map(|id| &*printer.names.processes[id.0])))
}

/// The system of `model`, with a property process that accepts the runs that refute `property`.
pub fn combined(source: &Source, model: &Model, property: &Property) -> Text {
    let automaton = refuter::of(&property.formula)?;
    if is_plain(source, model) {
        let printer = Printer::new(model, Names::as_written(model));
        return process::append(
            Rewriter::new(source, model).system(),
            &printer,
            property,
            &automaton,
        );
    }
    if automaton.strength != Strength::Terminal && model.declares_fairness() {
        return Err(UNFAIR.to_owned());
    }
    let model = model.without_property();
    let (system, printer) = expanded(source, &model)?;
    process::append(system, &printer, property, &automaton)
}

/// All but the `system` line, and the printer that knows its names.
fn expanded<'m>(source: &Source, model: &'m Model) -> Result<(String, Printer<'m>), String> {
    let split = SplitChannels::new(model);
    let printer = Printer::new(model, Names::global(model, source.text(), &split.channels));
    Ok((printer.system(&split)?, printer))
}

fn system_line(model: &Model, property: Option<&str>) -> String {
    let kind = if model.synchronous { "sync" } else { "async" };
    let property = property.map(|name| format!(" property {name}"));
    format!("\nsystem {kind}{};\n", property.unwrap_or_default())
}

fn too_long() -> String {
    format!("the model would be over the limit of {} MiB", FILE_BYTES >> 20)
}
