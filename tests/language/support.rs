//! Short ways to load a model and to explore it.

use std::collections::HashSet;

use dvecheck::internals::checker;
use dvecheck::internals::engine::Settings;
use dvecheck::internals::formula::{Ctl, Ltl};
use dvecheck::internals::machine::monitor::{Limits, Monitor};

use crate::dve::interpreter::{Fault, successors};
use crate::dve::{self, Diagnostic, Interpreted, Model, Source};
use crate::logic::{Meaning, Property, PropertyFile};

pub fn parse(text: &str) -> Result<(Model, Vec<Diagnostic>), Diagnostic> {
    dve::parse(&Source::new("test.dve", text))
}

#[track_caller]
pub fn model(text: &str) -> Model {
    parse(text).unwrap().0
}

/// A model whose process `P` has the locations `a` and `b`, and one transition between them.
pub fn one_step(globals: &str, body: &str) -> String {
    format!(
        "{globals} process P {{ state a, b; init a; trans a -> b {{ {body} }}; }} system async;"
    )
}

pub fn formula(model: &Model, text: &str) -> Result<Property, Diagnostic> {
    Property::parse(&Source::new("<formula>", text), model, None)
}

#[track_caller]
pub fn ctl(property: &Property) -> &Ctl {
    let Meaning::Branching(formula) = &property.formula else { panic!("{} is LTL", property.text) };
    formula
}

#[track_caller]
pub fn ltl(property: &Property) -> &Ltl {
    let Meaning::Linear(linear) = &property.formula else { panic!("{} is CTL", property.text) };
    &linear.formula
}

#[track_caller]
pub fn assert_alike(model: &Model, spellings: &[&str]) {
    let meaning = |text| formula(model, text).map(|read| (read.formula, read.atoms)).unwrap();
    for other in &spellings[1..] {
        assert_eq!(meaning(other), meaning(spellings[0]), "{other}");
    }
}

pub fn holds(model: &Model, property: &Property) -> bool {
    let monitor = Monitor::start(Limits::default());
    let space = Interpreted::new(model, &property.atoms, &monitor);
    checker::answer(&space, property.query(), Settings::default(), 1, &monitor)
        .unwrap()
        .verdict
        .unwrap()
}

pub fn ltl_file(model: &Model, text: &str) -> Result<PropertyFile, Diagnostic> {
    PropertyFile::parse(&Source::new("test.ltl", text), model)
}

pub fn property_file(model: &Model, text: &str) -> Result<PropertyFile, Diagnostic> {
    PropertyFile::parse(&Source::new("test.ctl", text), model)
}

#[track_caller]
pub fn assert_says(diagnostic: &Diagnostic, words: &str) {
    assert!(diagnostic.to_string().contains(words), "no {words:?} in:\n{diagnostic}");
}

/// The reachable part of a model, without the error state.
#[derive(Default)]
pub struct Explored {
    pub states: Vec<Vec<i32>>,
    pub transitions: usize,
    pub deadlocks: Vec<Vec<i32>>,
    pub faults: Vec<Fault>,
}

pub fn explore(model: &Model) -> Explored {
    let mut found = Explored::default();
    let mut seen = HashSet::from([model.initial.clone()]);
    let mut open = vec![model.initial.clone()];
    while let Some(state) = open.pop() {
        let steps: Vec<_> = successors(model, &state).collect();
        found.transitions += steps.len();
        if steps.is_empty() {
            found.deadlocks.push(state.clone());
        }
        for step in steps {
            match step.outcome {
                Ok(next) if seen.insert(next.clone()) => open.push(next),
                Ok(_) => {}
                Err(fault) => found.faults.push(fault),
            }
        }
        found.states.push(state);
    }
    found
}
