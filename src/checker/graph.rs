//! A small state graph as Graphviz text.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::trace::Ending;
use super::view::View;
use super::{Property, Trace};
use crate::dve::interpreter::{holds, successors};
use crate::dve::model::{Atom, TransitionId};
use crate::machine::Stop;
use crate::machine::monitor::Monitor;

// Vermilion, and a thicker line, stand out for the colour-blind too.
const ON_TRACE: &str = r##", color="#d55e00", penwidth=2.5"##;

/// The states nearest to the initial one and to a trace, up to a bound.
pub(crate) struct Drawing {
    pub dot: String,
    pub states: usize,
    /// Whether every reachable state is drawn.
    pub complete: bool,
}

/// The states in the order in which they were met.
struct Nodes {
    states: Vec<Vec<i32>>,
    numbers: FxHashMap<Vec<i32>, usize>,
    bound: usize,
}

impl Nodes {
    /// The number of `state`, unless it is new and there is no room for it.
    fn admit(&mut self, state: &[i32]) -> Option<usize> {
        if let Some(&number) = self.numbers.get(state) {
            return Some(number);
        }
        (self.states.len() < self.bound).then(|| {
            self.numbers.insert(state.to_vec(), self.states.len());
            self.states.push(state.to_vec());
            self.states.len() - 1
        })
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
        let view = trace.map_or(&property.view, Trace::view);
        let mut nodes = Nodes { states: Vec::new(), numbers: FxHashMap::default(), bound };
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
        while let Some(state) = nodes.states.get(source).cloned() {
            monitor.check()?;
            let steps = successors(view.dve(), &state);
            let (mut edges, mut cut) = (String::new(), false);
            for step in &steps {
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
                let label = quoted(&view.describe(&step.fired).replace(", ", "\n"));
                let style = if on_trace { ON_TRACE } else { "" };
                let _ = writeln!(edges, "  s{source} -> {name} [label={label}{style}];");
            }
            let label = quoted(&view.assignments(&fields, &state).join("\n"));
            let style = node_style(view, &state, steps.is_empty(), cut);
            let emphasis = if source < trace_states { ON_TRACE } else { "" };
            let _ = write!(dot, "  s{source} [label={label}{style}{emphasis}];\n{edges}");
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

fn node_style(view: &View, state: &[i32], is_deadlock: bool, is_cut: bool) -> String {
    let is_accepting = holds(view.dve(), &Atom::Accepting, state) == Ok(true);
    let styles = [
        (is_deadlock, r#", style="rounded,filled", fillcolor=lightgrey"#),
        (is_cut, r#", style="rounded,dashed""#),
        (is_accepting, ", peripheries=2"),
    ];
    styles.into_iter().filter_map(|(applies, style)| applies.then_some(style)).collect()
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
}
