//! Random models of three kinds, with random declarations of fairness.

use std::collections::{BTreeMap, BTreeSet};

use dvecheck::internals::checker::shuffled;
use dvecheck::internals::dve::{self, Source};
use dvecheck::{Algorithm, Checker};
use fastrand::Rng;

use super::loose_model::Writer;
use super::random_model::{Kinds, random_model};
use crate::fairness;
use crate::graph::Graph;

pub struct RandomModel {
    pub text: String,
    pub dve: dve::Model,
    /// Conditions that are 0 or 1. The model may lack the names of some.
    pub conditions: Vec<String>,
}

impl RandomModel {
    /// One that uses all of the language, one of loosely coupled processes, or a graph whose cycles
    /// are often unfair.
    pub fn new(rng: &mut Rng) -> Self {
        let (text, conditions) = match rng.u8(..4) {
            0..2 => {
                let three =
                    |n| [format!("P{n}.s1"), format!("P{n}->own == 1"), format!("g{n} > 0")];
                (random_model(rng.u64(..), Kinds::All), (0..4).flat_map(three).collect())
            }
            2 => {
                let mut writer = Writer::new(rng.u64(..));
                (writer.model(), (0..8).map(|_| format!("({}) != 0", writer.atom())).collect())
            }
            _ => {
                let size = rng.usize(2..24);
                let labelled = |bit| format!("(L[4 * high + low] & {bit}) > 0");
                let conditions = vec![labelled(1), labelled(2), "low == 1".to_owned()];
                (written_out(&fairness::graph(rng, size, 4), rng.u8(..4) == 0), conditions)
            }
        };
        let text = if text.contains("system sync") { text } else { with_fairness(&text, rng) };
        let parsed = dve::parse(&Source::new("", &text));
        let (dve, _) = parsed.unwrap_or_else(|error| panic!("{error}\n{text}"));
        Self { text, dve, conditions }
    }
}

/// Mostly a random order with collections and pauses at every chance, and else the usual race.
pub fn symbolic(rng: &mut Rng) -> Checker {
    match [1, 2, 5].get(rng.usize(..9)) {
        Some(&workers) => Checker::new().algorithm(Algorithm::Symbolic).workers(workers),
        None => shuffled(Checker::new(), rng.u64(..)),
    }
}

/// It accepts the runs that at last avoid the second label.
const WATCHER: &str = "process Never { state any, late; init any; accept late; trans
        any -> any {}, any -> late {}, late -> late { guard (L[4 * high + low] & 2) == 0; }; }
    system async property Never;";

/// A model whose two variables hold the number of a node.
fn written_out(graph: &Graph, is_watched: bool) -> String {
    let labels: Vec<String> = graph.labels.iter().map(u8::to_string).collect();
    let mut text = format!("byte high, low; const byte L[24] = {{{}}};\n", labels.join(", "));
    let mut steps = BTreeMap::from([(0, vec!["s -> s { guard false; }".to_owned()])]);
    let mut add = |process, step: String| steps.entry(process).or_default().push(step);
    for (node, targets) in graph.successors.iter().enumerate() {
        let guard = format!("guard 4 * high + low == {node};");
        (0..graph.faults[node])
            .for_each(|_| add(0, format!("s -> s {{ {guard} effect low = 256; }}")));
        for (index, to) in targets.iter().enumerate() {
            let ([process, partner], [action, answer]) = graph.names(node, index);
            let mut send = String::new();
            if process != partner {
                text += &format!("channel c{node}_{index};\n");
                send = format!("sync c{node}_{index}!;");
                add(partner, format!("a{answer}: s -> s {{ sync c{node}_{index}?; }}"));
            }
            let effect = format!("effect high = {}, low = {};", to / 4, to % 4);
            add(process, format!("a{action}: s -> s {{ {guard} {send} {effect} }}"));
        }
    }
    for (process, steps) in steps {
        text +=
            &format!("process P{process} {{ state s; init s;\ntrans\n{};\n}}\n", steps.join(",\n"));
    }
    text + if is_watched { WATCHER } else { "system async;" }
}

/// Labels some transitions, each of which has a line, and makes some labels and processes fair.
fn with_fairness(text: &str, rng: &mut Rng) -> String {
    // The oracles try every set of the strong ones.
    let mut strong = 0..3;
    let mut declared = |process: &str| {
        let parts = process.split_once("trans\n").filter(|_| process.starts_with('P'));
        let Some((head, transitions)) = parts else { return process.to_owned() };
        let (mut body, mut subjects) = (String::new(), BTreeSet::new());
        for line in transitions.split_inclusive('\n') {
            let is_bare = line.starts_with('s') && line.split(' ').nth(1) == Some("->");
            let label = if is_bare { rng.choice(["a0: ", "a1: ", ""]).unwrap() } else { "" };
            let line = format!("{label}{line}");
            subjects.insert(line.split_once(": s").map_or("", |(label, _)| label).to_owned());
            body += &line;
        }
        let declaration = |subject| match rng.u8(..4) {
            0 if strong.next().is_some() => format!("fair strong {subject};\n"),
            0..2 => format!("fair weak {subject};\n"),
            _ => String::new(),
        };
        format!("{head}{}trans\n{body}", subjects.into_iter().map(declaration).collect::<String>())
    };
    text.split("process ").map(&mut declared).collect::<Vec<_>>().join("process ")
}
