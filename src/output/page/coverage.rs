//! What never happened, by the lines of the source.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::lines_of;
use crate::checker::{self, Gap};

pub(super) struct Coverage {
    /// In the order of the text.
    pub dead_lines: Vec<DeadLine>,
    pub never_fired: Vec<Gap>,
    pub never_reached: Vec<Gap>,
}

/// A line of a transition that never fires.
#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct DeadLine {
    pub line: usize,
    /// Those that begin on the line and never fire, as `P: a -> b`.
    pub dead: Vec<String>,
    /// How many written transitions begin on the line.
    pub total: usize,
    /// Whether it is also a line of one that fires.
    pub partly: bool,
    /// Whether one of the dead fires in other instances.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub in_some: bool,
}

impl Coverage {
    pub fn new(found: &checker::Coverage) -> Self {
        let (model, mut never_fired) = (&found.model, found.transition_gaps());
        never_fired.sort_by_key(|gap| gap.line);
        let mut lines = BTreeMap::new();
        for gap in &never_fired {
            for (index, line) in lines_of(model, &gap.span).into_iter().enumerate() {
                let entry = lines.entry(line).or_insert(DeadLine { line, ..DeadLine::default() });
                entry.dead.extend((index == 0).then(|| gap.subject.clone() + &gap.scope));
                entry.in_some |= gap.is_partial;
            }
        }
        let dead: FxHashSet<_> =
            never_fired.iter().filter(|gap| !gap.is_partial).map(|gap| &gap.span).collect();
        let written: FxHashSet<_> = model.product().transitions.iter().map(|it| &it.span).collect();
        for span in written {
            for (index, line) in lines_of(model, span).into_iter().enumerate() {
                lines.entry(line).and_modify(|line| {
                    line.total += usize::from(index == 0);
                    line.partly |= !dead.contains(span);
                });
            }
        }
        let dead_lines = lines.into_values().collect();
        Self { dead_lines, never_fired, never_reached: found.location_gaps() }
    }
}
