//! Random models of the larger language against a naive reference, and against their plain text.
//!
//! The generator makes each piece of text together with its meaning, as a closure over a state
//! that maps names to values. Nothing is expanded, and only this file knows the crate.

mod expressions;
mod generator;
mod reference;
mod transitions;

use std::collections::{BTreeMap, HashSet};
use std::hash::Hash;

use dvecheck::internals::logic::portable;

use crate::dve::{self, Model, Source, interpreter};
use crate::support::model;
use generator::{GLOBALS, Generator};

/// A search ends with the level in which it has seen this many states.
const ENOUGH_STATES: usize = 300;

/// What is compared of a state. It is a deadlock if it has no step.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Profile {
    globals: Vec<i32>,
    steps: usize,
    faults: usize,
}

/// The sorted profiles of the states at each distance from the start. A fault leads to `None`.
fn levels<S: Clone + Eq + Hash>(
    initial: S,
    globals: impl Fn(&S) -> Vec<i32>,
    mut successors: impl FnMut(&S) -> Vec<Option<S>>,
) -> Vec<Vec<Profile>> {
    let mut seen = HashSet::from([initial.clone()]);
    let (mut level, mut levels) = (vec![initial], Vec::new());
    while !level.is_empty() && seen.len() < ENOUGH_STATES {
        let mut profiles = Vec::new();
        for state in std::mem::take(&mut level) {
            let ends = successors(&state);
            let faults = ends.iter().filter(|end| end.is_none()).count();
            profiles.push(Profile { globals: globals(&state), steps: ends.len(), faults });
            level.extend(ends.into_iter().flatten().filter(|end| seen.insert(end.clone())));
        }
        profiles.sort();
        levels.push(profiles);
    }
    levels
}

fn levels_of(model: &Model) -> Vec<Vec<Profile>> {
    let variable = |name| model.variables.iter().find(|variable| variable.name == name).unwrap();
    let slots: Vec<_> = GLOBALS.into_iter().flat_map(|name| variable(name).slots.clone()).collect();
    levels(
        model.initial.clone(),
        |state| slots.iter().map(|&slot| state[slot]).collect(),
        |state| interpreter::successors(model, state).map(|step| step.outcome.ok()).collect(),
    )
}

/// Compares the three, and returns what this model has put to the test.
fn compare(seed: u64) -> HashSet<&'static str> {
    let (text, nodes, system) = Generator::new(seed).model();
    let context = format!("seed {seed}, with -D N={nodes}:\n{text}");
    let mut tested = HashSet::new();
    let expected = levels(
        system.initial.clone(),
        |state| state.values_of(&GLOBALS),
        |state| system.successors(state, &mut tested),
    );

    let parameters = [("N".to_owned(), nodes.to_string())];
    let (source, _) = dve::instantiate(&Source::new("test.dve", &*text), &parameters).unwrap();
    let (ours, _) = dve::parse(&source).unwrap_or_else(|error| panic!("{error}\n{context}"));
    assert_eq!(levels_of(&ours), expected, "{context}");
    if let Ok(plain) = portable::plain(&source, &ours) {
        assert_eq!(levels_of(&model(&plain)), expected, "{context}\n{plain}");
        tested.insert("plain text");
    }

    tested.extend(SPELLINGS.into_iter().filter(|spelling| text.contains(spelling)));
    let states: Vec<_> = expected.iter().flatten().collect();
    tested.extend((states.len() >= 20).then_some("20 states"));
    tested.extend(states.iter().any(|state| state.steps == 0).then_some("deadlock"));
    tested.extend(states.iter().any(|state| state.faults > 0).then_some("fault"));
    tested
}

/// The constructs that not every model has.
const SPELLINGS: [&str; 14] = [
    "forall (",
    "exists (",
    "sum (",
    "= if (",
    "effect if (",
    "effect for (",
    "select ",
    " : Kind",
    "len(",
    "= outer(",
    "= m[",
    "act: ",
    "Hub(N, 1)",
    ")->inbox",
];

#[test]
fn a_random_model_has_the_steps_of_the_reference_and_of_its_plain_text() {
    // As for the other random tests, `PROPTEST_CASES` asks for more.
    let cases = std::env::var("PROPTEST_CASES").map_or(100, |cases| cases.parse().unwrap());
    let mut models: BTreeMap<_, u64> = BTreeMap::new();
    for tested in (0..cases).flat_map(compare) {
        *models.entry(tested).or_default() += 1;
    }
    println!("{models:#?}");
    let percent = |what| 100 * models.get(what).unwrap_or(&0) / cases;
    for often in ["20 states", "plain text"] {
        assert!(percent(often) > 50, "{often}");
    }
    for sometimes in [&SPELLINGS[..], &reference::EVENTS, &["deadlock", "fault"]].concat() {
        assert!(percent(sometimes) >= 3, "{sometimes}");
    }
}
