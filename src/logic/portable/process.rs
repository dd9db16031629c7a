//! An automaton as the text of a property process.

use std::collections::HashSet;

use super::expressions::Printer;
use super::{Text, system_line, too_long};
use crate::dve::limits::FILE_BYTES;
use crate::dve::syntax::tokens::tokens;
use crate::formula::ltl::{Automaton, Cube};
use crate::logic::Property;

/// What DiVinE and BEEM call it.
const NAME: &str = "LTL_property";

/// Ends the text of a system with a property process, and the `system` line that names it.
pub fn append(
    mut text: String,
    printer: &Printer,
    property: &Property,
    automaton: &Automaton,
) -> Text {
    let states = &automaton.states;
    let (name, mut locations) = fresh_names(&text, states.len() + 1);
    let mut accepting: Vec<_> = (0..states.len()).filter(|&at| states[at].accepting).collect();
    let mut transitions = Vec::new();
    let mut guards =
        Guards::new(printer, property, automaton, FILE_BYTES.saturating_sub(text.len()));
    for (source, state) in locations.iter().zip(states) {
        for transition in &state.transitions {
            let body = match transition.is_unconditional() {
                true => String::new(),
                false => format!(" guard {}; ", guards.any_of(&transition.guard)?),
            };
            transitions.push(format!("{source} -> {} {{{body}}}", locations[transition.target]));
        }
    }
    // One that accepts nothing still gets both clauses, so that no tool meets an empty list.
    if accepting.is_empty() || transitions.is_empty() {
        transitions.push(format!("{} -> {} {{ guard 0; }}", locations[0], locations[states.len()]));
        accepting.push(states.len());
    } else {
        locations.pop();
    }

    let accepting: Vec<_> = accepting.into_iter().map(|at| &*locations[at]).collect();
    let (initial, accepting) = (&locations[0], accepting.join(", "));
    let (locations, transitions) = (locations.join(", "), transitions.join(",\n        "));
    let formula = property.text.replace(char::is_control, " ");
    text += &format!(
        "
process {name} {{
    // Accepts the runs on which `{formula}` fails.
    state {locations};
    init {initial};
    accept {accepting};
    trans
        {transitions};
}}
"
    );
    Ok(text + &system_line(printer.model, Some(&name)))
}

/// Names that `text` does not use, for the process and for `count` locations.
fn fresh_names(text: &str, count: usize) -> (String, Vec<String>) {
    let words: HashSet<_> = tokens(text).collect();
    let is_fresh = |name: &String| !words.contains(name.as_str());
    let numbered = (2..).map(|number| format!("{NAME}_{number}"));
    let name = [NAME.to_owned()].into_iter().chain(numbered).find(is_fresh);
    let locations = (0..).map(|number| format!("q{number}")).filter(is_fresh).take(count);
    (name.expect("a text has only so many words"), locations.collect())
}

struct Guards {
    /// The text of each proposition. One that has none is no obstacle until a guard reads it.
    propositions: Vec<Text>,
    /// The bytes that the guards may still take.
    room: usize,
}

impl Guards {
    fn new(printer: &Printer, property: &Property, automaton: &Automaton, room: usize) -> Self {
        let texts =
            automaton.propositions.iter().map(|each| printer.formula(&property.atoms, each));
        Self { propositions: texts.collect(), room }
    }

    fn any_of(&mut self, cubes: &[Cube]) -> Text {
        let cases = cubes.iter().map(|cube| self.all_of(*cube));
        Ok(cases.collect::<Result<Vec<_>, _>>()?.join(" || "))
    }

    fn all_of(&mut self, cube: Cube) -> Text {
        let mut literals = Vec::new();
        for (bit, text) in self.propositions.iter().enumerate() {
            if cube.required_true >> bit & 1 == 1 {
                literals.push(text.clone()?);
            } else if cube.required_false >> bit & 1 == 1 {
                literals.push(format!("(not {})", text.clone()?));
            }
        }
        let text = match &literals[..] {
            [only] => only.clone(),
            _ => format!("({})", literals.join(" && ")),
        };
        self.room = self.room.checked_sub(text.len()).ok_or_else(too_long)?;
        Ok(text)
    }
}
