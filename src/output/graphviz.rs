//! A small state graph as Graphviz text.

use std::fmt::Write;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::checker::trace::Ending;
use crate::checker::view::View;
use crate::checker::{Property, Trace};
use crate::dve::interpreter::{holds, successors};
use crate::dve::model::{Atom, TransitionId};
use crate::machine::Stop;
use crate::machine::monitor::Monitor;

// Vermilion, and a thicker line, stand out for the colour-blind too.
const ON_TRACE: &str = r##", color="#d55e00", penwidth=2.5"##;

/// Graphviz reads no string of 16,384 bytes. This leaves room for the quotes and for [`CUT`].
const LABEL_BYTES: usize = 16_000;
const CUT: &str = "(cut: too long for Graphviz)";
/// Nor can it lay out a node of any width, so a line is broken after this many characters.
const LINE_LENGTH: usize = 200;

/// The states nearest to the initial one and to a trace, up to a bound.
pub(crate) struct Drawing {
    pub dot: String,
    pub states: usize,
    /// Whether every reachable state is drawn.
    pub complete: bool,
}

/// The states in the order in which they were met.
struct Nodes {
    states: IndexSet<Vec<i32>, FxBuildHasher>,
    bound: usize,
}

impl Nodes {
    /// The number of `state`, unless it is new and there is no room for it.
    fn admit(&mut self, state: &[i32]) -> Option<usize> {
        let has_room = self.states.len() < self.bound;
        let known = self.states.get_index_of(state);
        known.or_else(|| has_room.then(|| self.states.insert_full(state.to_vec()).0))
    }
}

/// A step of the trace: its source, its transitions, and its target, which a fault lacks.
type Edge<'a> = (usize, &'a [TransitionId], Option<usize>);

impl Drawing {
    /// Draws at most `bound` states, those of the trace first, beside the error state.
    pub fn of(
        property: &Property,
        trace: Option<&Trace>,
        caption: &str,
        bound: usize,
        monitor: &Monitor,
    ) -> Result<Self, Stop> {
        let view = trace.map_or(&property.view, |trace| &trace.view);
        let mut nodes = Nodes { states: IndexSet::default(), bound };
        nodes.admit(&view.dve().initial);
        let trace_edges = trace.map(|trace| follow(trace, &mut nodes)).unwrap_or_default();
        let trace_states = if trace.is_some() { nodes.states.len() } else { 0 };

        let mut dot = format!("digraph {} {{\n", quoted(view.model.source().name()));
        let _ = writeln!(dot, "  label={}; labelloc=t; fontname=monospace;", quoted(caption));
        dot += "  node [shape=box, style=rounded, fontname=monospace, fontsize=10];\n";
        dot += "  edge [fontname=monospace, fontsize=9];\n";
        dot += "  start [shape=point];\n  start -> s0;\n";

        let fields = view.fields();
        let (mut complete, mut faults, mut source) = (true, false, 0);
        while let Some(state) = nodes.states.get_index(source).cloned() {
            monitor.check()?;
            let (mut arrows, mut cut, mut is_deadlock) = (IndexMap::new(), false, true);
            for step in successors(view.dve(), &state) {
                monitor.check()?;
                is_deadlock = false;
                let target = step.outcome.as_ref().ok().map(|next| nodes.admit(next));
                let name = match target {
                    Some(Some(number)) => format!("s{number}"),
                    Some(None) => {
                        cut = true;
                        continue;
                    }
                    None => {
                        faults = true;
                        "error".to_owned()
                    }
                };
                let on_trace = trace_edges.contains(&(source, &step.fired[..], target.flatten()));
                let key = (name, view.as_written(&step.fired), on_trace);
                arrows.entry(key).and_modify(|(_, more)| *more += 1).or_insert((step.fired, 0));
            }
            let label = quoted(&view.assignments(&fields, &state).join("\n"));
            let style = node_style(view, &state, is_deadlock, cut);
            let emphasis = if source < trace_states { ON_TRACE } else { "" };
            let _ = writeln!(dot, "  s{source} [label={label}{style}{emphasis}];");
            for ((target, _, on_trace), (fired, more)) in arrows {
                let label = edge_label(view, &fired, more);
                let style = if on_trace { ON_TRACE } else { "" };
                let _ = writeln!(dot, "  s{source} -> {target} [label={label}{style}];");
            }
            complete &= !cut;
            source += 1;
        }
        if faults {
            dot += "  error [shape=octagon, style=filled, fillcolor=\"#f0e442\"];\n";
        }
        Ok(Self { dot: dot + "}\n", states: source, complete })
    }
}

/// Admits the states of a trace while there is room, and returns the steps between them.
fn follow<'a>(trace: &'a Trace, nodes: &mut Nodes) -> FxHashSet<Edge<'a>> {
    let (mut edges, mut source) = (FxHashSet::default(), 0);
    for position in 1..=trace.step_count() {
        let Some(target) = nodes.admit(trace.state(position)) else { return edges };
        edges.insert((source, trace.fired(position), Some(target)));
        source = target;
    }
    if let Ending::Fault(fired, _) = &trace.ending {
        edges.insert((source, fired, None));
    }
    edges
}

/// A step, and `more` to the same state that differ only in instances and selected values.
fn edge_label(view: &View, fired: &[TransitionId], more: usize) -> String {
    let mut lines: Vec<_> = view.shown(fired).map(|id| view.dve().describe(id)).collect();
    lines.extend((more > 0).then(|| format!("and {more} more like it")));
    quoted(&lines.join("\n"))
}

fn node_style(view: &View, state: &[i32], is_deadlock: bool, is_cut: bool) -> String {
    let is_accepting = holds(view.dve(), &Atom::Accepting, state) == Ok(true);
    let styles = [
        (is_deadlock, r#", style="rounded,filled", fillcolor=lightgrey"#),
        (is_cut, r#", style="rounded,dashed""#),
        (is_accepting, ", peripheries=2"),
    ];
    styles.into_iter().filter_map(|(applies, style)| applies.then_some(style)).collect()
}

/// `text` as a string that Graphviz can read. If it is too long, its long lines lose their ends
/// first, so that one large array does not hide the rest of a state.
fn quoted(text: &str) -> String {
    let lines: Vec<_> = text.split('\n').map(rows).collect();
    let whole = lines.concat().join("\\n");
    if whole.len() <= LABEL_BYTES {
        return format!("\"{whole}\"");
    }
    let mut kept = String::new();
    for rows in lines {
        let line = format!("{}{}\\n", rows[0], if rows.len() > 1 { "..." } else { "" });
        if kept.len() + line.len() > LABEL_BYTES {
            break;
        }
        kept += &line;
    }
    format!("\"{kept}{CUT}\"")
}

/// A line in one or more escaped pieces, broken after a blank where there is one.
fn rows(mut line: &str) -> Vec<String> {
    let escaped = |row: &str| row.replace('\\', "\\\\").replace('"', "\\\"");
    let mut rows = Vec::new();
    while let Some((limit, _)) = line.char_indices().nth(LINE_LENGTH) {
        let (row, rest) = line.split_at(line[..limit].rfind(' ').map_or(limit, |blank| blank + 1));
        rows.push(escaped(row));
        line = rest;
    }
    rows.push(escaped(line));
    rows
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The escapes in use are also JSON's, whose parser refuses a split one.
    fn read(label: &str) -> String {
        assert!(label.len() < 16_384, "{} bytes", label.len());
        serde_json::from_str(label).unwrap()
    }

    #[test]
    fn a_label_is_whole_or_says_that_it_is_cut_and_splits_no_escape() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut whole, mut cut) = (0, 0);
        for round in 0..60 {
            let alphabet = &['\\', '"', 'é', '🙂', 'x', ' ', '\n'][..1 + round % 7];
            let letters = (0..random.usize(..16_000)).map(|_| random.choice(alphabet).unwrap());
            let text: String = letters.collect();
            let (label, flat) = (read(&quoted(&text)), text.replace('\n', ""));
            if let Some(kept) = label.strip_suffix(CUT) {
                assert!(flat.starts_with(&kept.replace(['\n', '.'], "")) && kept.len() > 3);
                cut += 1;
            } else {
                assert_eq!(label.replace('\n', ""), flat);
                whole += 1;
            }
        }
        assert!(whole > 10 && cut > 10, "{whole} whole, {cut} cut");
    }
}
