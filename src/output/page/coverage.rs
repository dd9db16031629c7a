//! What never happened, by the lines of the source.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::lines_of;
use crate::checker::{self, Model};
use crate::dve::model::TransitionId;

pub(super) struct Coverage {
    /// In the order of the text.
    pub dead_lines: Vec<DeadLine>,
    /// Each location as `P.a`, after its line.
    pub never_reached: Vec<(usize, String)>,
}

/// A line of a transition that never fires.
#[derive(Default, Serialize)]
pub(super) struct DeadLine {
    pub line: usize,
    /// Those that begin on the line and never fire, as `P: a -> b`.
    pub dead: Vec<String>,
    /// How many transitions begin on the line.
    pub total: usize,
    /// Whether it is also a line of one that fires.
    pub partly: bool,
}

impl Coverage {
    pub fn new(model: &Model, found: &checker::Coverage) -> Self {
        let dve = model.whole();
        let mut lines = BTreeMap::new();
        for &id in &found.transitions {
            for (index, line) in lines_of(model, &dve[id].span).into_iter().enumerate() {
                let entry = lines.entry(line).or_insert(DeadLine { line, ..DeadLine::default() });
                entry.dead.extend((index == 0).then(|| dve.describe(id)));
            }
        }
        let dead: FxHashSet<_> = found.transitions.iter().collect();
        for (id, transition) in dve.transitions.iter().enumerate() {
            for (index, line) in lines_of(model, &transition.span).into_iter().enumerate() {
                lines.entry(line).and_modify(|line| {
                    line.total += usize::from(index == 0);
                    line.partly |= !dead.contains(&TransitionId(id));
                });
            }
        }
        let never_reached =
            found.never_reached().map(|at| (at.line, format!("{}.{}", at.process, at.name)));
        Self { dead_lines: lines.into_values().collect(), never_reached: never_reached.collect() }
    }

    /// Each transition that never fires, after its line.
    pub fn never_fired(&self) -> impl Iterator<Item = (usize, &String)> {
        self.dead_lines.iter().flat_map(|each| each.dead.iter().map(|name| (each.line, name)))
    }
}
