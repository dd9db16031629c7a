//! Native code against the interpreter, which defines what a model means.

mod agreement;
mod choice;
mod guard_tables;
mod language;
mod layout;
mod plain_text;
mod predecessors;
mod random_model;
mod scale;
mod verification;

use std::collections::HashSet;
use std::sync::LazyLock;

use dvecheck::internals::dve::{self, Model, ModelSpace, Source};
use dvecheck::internals::machine::monitor::{Limits, Monitor};
use dvecheck::internals::space::{StateSpace, Step, Steps};
use proptest::test_runner::{Config, RngSeed};

/// Never calls a stop.
static MONITOR: LazyLock<Monitor> = LazyLock::new(|| Monitor::start(Limits::default()));

/// The same cases on every run. `PROPTEST_CASES` asks for more.
fn seeded(cases: u32) -> Config {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |cases| cases.parse().unwrap());
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn parse(text: &str) -> Model {
    match dve::parse(&Source::new("test.dve", text)) {
        Ok((model, _)) => model,
        Err(error) => panic!("{error}\n{text}"),
    }
}

/// A step, and the valuation at its other end.
type Edge = (String, Vec<i32>);

fn edge(step: Step, valuation: Vec<i32>) -> Edge {
    (format!("{step:?}"), valuation)
}

fn sorted_edges(space: &dyn ModelSpace, steps: &Steps) -> Vec<Edge> {
    let mut edges: Vec<_> = steps.iter().map(|(step, end)| edge(step, space.decode(end))).collect();
    edges.sort();
    edges
}

fn steps_from(space: &dyn StateSpace, state: &[u64]) -> Steps {
    let mut steps = Steps::new(space);
    space.successors(state, &mut steps);
    steps
}

/// The first `most` valuations in breadth-first order.
fn reachable(model: &Model, most: usize) -> Vec<Vec<i32>> {
    let mut found = vec![model.initial.clone()];
    let mut seen: HashSet<_> = found.iter().cloned().collect();
    let mut expanded = 0;
    while expanded < found.len() && found.len() < most {
        let state = found[expanded].clone();
        let successors = dve::interpreter::successors(model, &state);
        let sound = successors.filter_map(|successor| successor.outcome.ok());
        found.extend(sound.filter(|next| seen.insert(next.clone())));
        expanded += 1;
    }
    found.truncate(most);
    found
}
