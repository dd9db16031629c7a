//! What must be true of any input at all. The random edits and the fuzz targets share this.

use std::sync::LazyLock;

use super::dve::interpreter::{failed_assertion, holds, successors};
use super::dve::model::DeclaredKind;
use super::dve::{self, Diagnostic, Model, Source};
use super::logic::{Meaning, Property, PropertyFile, parse_with_labels, portable};

pub const MODEL: &str = include_str!("samples/mailroom.dve");
pub const PROPERTIES: &str = include_str!("samples/mailroom.ctl");
pub const LTL: &str = include_str!("samples/mailroom.ltl");

pub const RING: &str = include_str!("samples/ring.dve");
pub const RING_PROPERTIES: &str = include_str!("samples/ring.ctl");

static SAMPLE: LazyLock<(Model, PropertyFile)> = LazyLock::new(|| sample(MODEL, PROPERTIES));
static RING_SAMPLE: LazyLock<(Model, PropertyFile)> =
    LazyLock::new(|| sample(RING, RING_PROPERTIES));

fn sample(model: &str, properties: &str) -> (Model, PropertyFile) {
    let (model, _) = dve::parse(&Source::new("sample.dve", model)).unwrap();
    let file = PropertyFile::parse(&Source::new("sample.ctl", properties), &model).unwrap();
    (model, file)
}

/// Bytes are refused at a place, or give a model whose steps stay within its domains.
pub fn model(bytes: &[u8]) {
    let Ok(source) = Source::decode("input", bytes) else { return };
    let (model, warnings) = match dve::parse(&source) {
        Ok(parsed) => parsed,
        Err(error) => return refusal(&error),
    };
    warnings.iter().chain(&dve::unused(&model, &source, &[])).for_each(warning);
    for declared in &model.properties {
        let read = match declared.kind {
            DeclaredKind::Process => dve::parse_with_property(&source, &declared.name).map(drop),
            DeclaredKind::Ltl(_) => Property::declared(&source, &model, declared).map(drop),
        };
        read.unwrap_or_else(|error| refusal(&error));
    }
    // The steps of a synchronous system are exponential in its processes.
    if model.synchronous && model.transitions.len() > 12 {
        return;
    }
    let is_plain = portable::is_plain(&source, &model);
    match portable::plain(&source, &model).map(|text| dve::parse(&Source::new("plain", text))) {
        Ok(Ok((plain, _))) if is_plain => {
            let next = |model: &Model| -> Vec<_> {
                successors(model, &model.initial).map(|step| step.outcome.ok()).collect()
            };
            assert_eq!((&plain.initial, next(&plain)), (&model.initial, next(&model)));
        }
        Ok(Ok((plain, _))) => {
            let steps = |model: &Model| successors(model, &model.initial).count();
            assert_eq!(steps(&plain), steps(&model));
        }
        Err(refusal) => assert!(!is_plain, "{refusal}"),
        // Rewriting adds parentheses, which may pass the limit on nesting.
        Ok(Err(error)) => assert!(error.message().starts_with("too many"), "{error}"),
    }
    for model in [model.without_property(), model] {
        let mut state = model.initial.clone();
        for turn in 0..4 {
            assert!(state.iter().zip(&model.domains).all(|(value, all)| all.contains(value)));
            failed_assertion(&model, &state);
            let sound = successors(&model, &state).filter_map(|step| step.outcome.ok());
            let Some(next) = sound.take(turn + 1).last() else { break };
            state = next;
        }
    }
}

/// Bytes are refused at a place, or give properties that can be printed and read back.
pub fn properties(bytes: &[u8]) {
    properties_of(&SAMPLE, bytes);
}

/// The same, about a model with instances, enumerations and macros.
pub fn quantified_properties(bytes: &[u8]) {
    properties_of(&RING_SAMPLE, bytes);
}

fn properties_of((model, sample): &(Model, PropertyFile), bytes: &[u8]) {
    let Ok(source) = Source::decode("input", bytes) else { return };
    match PropertyFile::parse(&source, model) {
        Ok(file) => {
            file.warnings.iter().for_each(warning);
            file.properties.iter().for_each(|each| property(each, model, &file));
        }
        Err(error) => refusal(&error),
    }
    match Property::parse(&source, model, Some(sample)) {
        Ok(parsed) => property(&parsed, model, sample),
        Err(error) => refusal(&error),
    }
    if let Err(error) = parse_with_labels(&source, &["p", "q", "A", "U", "AG"]) {
        refusal(&error);
    }
}

/// The same for one of DiVinE's files, whose formulas are also tried in the usual grammar.
pub fn ltl(bytes: &[u8]) {
    let Ok(source) = Source::decode("input.ltl", bytes) else { return };
    let (model, _) = &*SAMPLE;
    match PropertyFile::parse(&source, model) {
        Ok(file) => {
            file.warnings.iter().for_each(warning);
            file.properties.iter().for_each(|each| explain(each, model));
        }
        Err(error) => refusal(&error),
    }
    for line in source.text().lines() {
        properties(line.trim_start_matches("#property").as_bytes());
    }
}

/// Says all that can be said of a property in the initial state.
fn explain(property: &Property, model: &Model) {
    property.warnings.iter().for_each(warning);
    if let Some(premise) = &property.premise {
        assert!(!property.show(premise).is_empty());
    }
    for (number, atom) in property.atoms.iter().enumerate() {
        if let Err(fault) = holds(model, atom, &model.initial) {
            refusal(&property.undefined(number, fault, "the initial one"));
        }
    }
    for sentence in property.false_conjuncts(model, &model.initial, false) {
        assert!(sentence.contains("` is false"), "{sentence}");
    }
}

fn property(property: &Property, model: &Model, file: &PropertyFile) {
    explain(property, model);
    let reread = |text: &str| Property::parse(&Source::new("again", text), model, Some(file));
    let again = reread(&property.text).unwrap();
    assert_eq!((&again.formula, &again.atoms), (&property.formula, &property.atoms));

    let Meaning::Branching(formula) = &property.formula else { return };
    let shown = property.show(formula);
    match reread(&shown) {
        // The one condition of `forall (..) { A[] p }` has no other text than the whole.
        Ok(again) if shown.contains(&property.text) && shown.contains("forall") => {
            assert_eq!(again.atoms, property.atoms, "{shown}");
        }
        Ok(again) => assert_eq!(again.formula, property.formula, "{shown}"),
        // Printing adds parentheses, which may pass the limit on nesting.
        Err(error) => assert!(error.message().starts_with("too many"), "{error}"),
    }
}

fn refusal(error: &Diagnostic) {
    let (line, column) = error.position().expect("an error has a place");
    let text = error.to_string();
    assert!(text.starts_with("error: ") && text.contains(&format!(":{line}:{column}\n")), "{text}");
}

fn warning(warning: &Diagnostic) {
    assert!(warning.to_string().starts_with("warning: "));
}
