//! Puts a formula to the peers, which know only LTL, as a property process.
//!
//! The process accepts the runs that refute the formula. It watches for as long as it likes, steps
//! to its accepting location where a refutation can begin, and stays while that goes on.

use crate::dve::{Model, Source};
use crate::formula::Ctl::{Always, Eventually};
use crate::formula::Quantifier::All;
use crate::logic::{Property, Response};

/// Long enough that no model uses it.
const PROCESS: &str = "dvecheck_property";

/// The text of a model up to its `system` line, or why the peers cannot take it.
///
/// Comments are left out, since DiVinE misreads some that we accept.
pub fn system_text(source: &Source, model: &Model) -> Result<String, String> {
    if model.synchronous {
        return Err("the peers do not run synchronous systems".to_owned());
    }
    if model.property.is_some() {
        return Err("the model has a property process of its own".to_owned());
    }
    let mut text = without_comments(source.text());
    // The body of the last process ends there, and only the `system` line follows.
    text.truncate(text.rfind('}').map_or(0, |brace| brace + 1));
    Ok(text)
}

/// What follows [`system_text`] to check a property, or why no property process expresses it.
pub fn ending(property: &Property, model: &Model) -> Result<String, String> {
    let (initial, begins, lasts) = match &property.formula {
        Eventually(All, goal) => {
            ("refuting", "0".to_owned(), format!("not {}", property.dve_text(model, goal)?))
        }
        Always(All, invariant) if let Ok(invariant) = property.dve_text(model, invariant) => {
            ("watching", format!("not {invariant}"), "1".to_owned())
        }
        Always(All, _) => {
            let Response { trigger, goal } = property.response(model)?;
            ("watching", format!("{trigger} && (not {goal})"), format!("not {goal}"))
        }
        _ => return Err("a property process is written only for ==>, A[]<>, A<> and A[]".into()),
    };
    Ok(format!(
        "

process {PROCESS} {{
    state watching, refuting;
    init {initial};
    accept refuting;
    trans
        watching -> watching {{}},
        watching -> refuting {{ guard {begins}; }},
        refuting -> refuting {{ guard {lasts}; }};
}}

system async property {PROCESS};
"
    ))
}

fn without_comments(mut text: &str) -> String {
    let mut code = String::new();
    while let Some(slash) = text.find('/') {
        code += &text[..slash];
        let (rest, blank) = match &text[slash..] {
            line if line.starts_with("//") => (line.split_once('\n').unwrap_or_default().1, '\n'),
            block if block.starts_with("/*") => {
                (block[2..].split_once("*/").unwrap_or_default().1, ' ')
            }
            division => (&division[1..], '/'),
        };
        code.push(blank);
        text = rest;
    }
    // Outside comments, all that is not ASCII is some kind of space.
    (code + text).replace(|character: char| !character.is_ascii(), " ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_go_and_division_stays() {
        let text = "a / b // } one\nc /* // */ d\u{a0}/*/ } */e // end";
        assert_eq!(without_comments(text), "a / b \nc   d  e \n");
    }
}
