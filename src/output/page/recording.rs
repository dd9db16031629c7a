//! A trace in the form that `script/run.js` plays.
//!
//! A step is kept as what it adds to each slot, so that it can be undone as well as done, and so
//! that most steps of a long trace are alike and share one record. The contents of buffers are
//! left out: a receive shifts them all, and the messages tell them anyway.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use serde::Serialize;

use super::lines_of;
use crate::checker::Trace;
use crate::checker::field::{Field, Shape};
use crate::checker::trace::Ending;
use crate::checker::view::{Line, View};
use crate::dve::interpreter::failed_assertion;
use crate::dve::model::{ChannelId, ProcessId, Slot, TransitionId, Type};

/// Among more processes than this, those that take no step get no lane.
const FEW_PROCESSES: usize = 6;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Recording {
    lanes: Vec<Lane>,
    parts: Vec<Part>,
    initial: Vec<i32>,
    channels: Vec<Channel>,
    moves: Vec<Move>,
    records: Vec<Record>,
    /// The record of each step. The step that goes wrong, if there is one, comes last.
    steps: Vec<usize>,
    loop_start: Option<usize>,
    /// In the order of their positions.
    remarks: Vec<Remark>,
}

#[derive(Serialize)]
struct Lane {
    name: String,
    /// Whether it is the property process.
    observer: bool,
}

/// A named part of the state. Its values have `names`, unless they are numbers.
#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Part {
    Scalar { name: String, slot: Slot, names: Vec<String> },
    Array { name: String, slot: Slot, names: Vec<String>, length: usize, dimensions: Vec<usize> },
    Location { name: String, slot: Slot, names: Vec<String> },
    Buffer { name: String, slot: Slot, channel: usize },
}

#[derive(Serialize)]
struct Channel {
    name: String,
    /// 0 for a rendezvous.
    capacity: usize,
}

/// A transition that the trace takes.
#[derive(Serialize)]
struct Move {
    lane: usize,
    /// Empty if it has none.
    label: String,
    from: String,
    to: String,
    /// As `[i = 1]`, or empty.
    selected: String,
    line: usize,
    /// The line that uses the macro in whose body it stands.
    call: Option<usize>,
    /// All that it has.
    lines: Vec<usize>,
    accepting: bool,
}

/// The moves of a step, what it adds to each slot that it changes, and its message. There can be
/// many, so they go without keys.
#[derive(PartialEq, Eq, Hash, Serialize)]
struct Record(Vec<usize>, Vec<(Slot, i32)>, Option<Message>);

/// The channel, the values in words, and the lanes of the sender and the receiver.
#[derive(PartialEq, Eq, Hash, Serialize)]
struct Message(usize, String, Option<usize>, Option<usize>);

#[derive(Serialize)]
struct Remark {
    position: usize,
    kind: &'static str,
    text: String,
    /// Those of a failed assertion.
    lines: Vec<usize>,
}

impl Recording {
    pub fn of(trace: &Trace) -> Self {
        let (view, fields) = (&trace.view, trace.view.fields());
        let (dve, processes) = (view.dve(), processes(trace, &fields));
        let lanes: FxHashMap<_, _> = processes.iter().copied().zip(0..).collect();
        let mut is_queued = vec![false; dve.initial.len()];
        for buffer in dve.channels.iter().filter_map(|channel| channel.buffer.as_ref()) {
            is_queued[buffer.items.clone()].fill(true);
        }

        let mut moves = IndexSet::with_hasher(FxBuildHasher);
        let mut records = IndexSet::with_hasher(FxBuildHasher);
        let mut record = |fired: &[TransitionId], changes, message| {
            let shown = fired.iter().filter(|&&id| lanes.contains_key(&dve[id].process));
            let shown = shown.map(|&id| moves.insert_full(id).0).collect();
            records.insert_full(Record(shown, changes, message)).0
        };
        let step = |position| {
            let (before, after) = (trace.state(position - 1), trace.state(position));
            let changes = (before.iter().zip(after).enumerate())
                .filter(|&(slot, (old, new))| old != new && !is_queued[slot])
                .map(|(slot, (old, new))| (slot, new - old));
            let lane = |process: Option<ProcessId>| process.map(|id| lanes[&id]);
            let message = view.message(before, trace.fired(position)).map(|(sent, value)| {
                Message(sent.channel.0, value.to_string(), lane(sent.sender), lane(sent.receiver))
            });
            record(trace.fired(position), changes.collect(), message)
        };
        let mut steps: Vec<_> = (1..=trace.step_count()).map(step).collect();
        if let Ending::Fault(fired, _) = &trace.ending {
            steps.push(record(fired, Vec::new(), None));
        }

        let lane = |&id: &ProcessId| Lane {
            name: dve[id].name.clone(),
            observer: dve.property == Some(id),
        };
        let channels = (0..dve.channels.len()).map(ChannelId).map(|id| Channel {
            name: dve.channel_name(id),
            capacity: dve[id].buffer.as_ref().map_or(0, |buffer| buffer.capacity),
        });
        let moves = moves.into_iter().map(|id| Move::of(view, id, lanes[&dve[id].process]));
        Self {
            lanes: processes.iter().map(lane).collect(),
            parts: parts(view, fields),
            initial: trace.state(0).to_vec(),
            channels: channels.collect(),
            moves: moves.collect(),
            records: records.into_iter().collect(),
            steps,
            loop_start: trace.loop_start(),
            remarks: remarks(trace),
        }
    }
}

/// The processes that have a lane. The property process comes last, out of the arrows' way.
fn processes(trace: &Trace, fields: &[Field]) -> Vec<ProcessId> {
    let process =
        |field: &Field| if let Shape::Location(id) = field.shape { Some(id) } else { None };
    let mut processes: Vec<_> = fields.iter().filter_map(process).collect();
    let dve = trace.view.dve();
    if processes.len() > FEW_PROCESSES {
        let steps = (1..=trace.step_count()).flat_map(|position| trace.fired(position));
        let faulty = if let Ending::Fault(fired, _) = &trace.ending { &fired[..] } else { &[] };
        let moving: FxHashSet<_> = steps.chain(faulty).map(|&id| dve[id].process).collect();
        processes.retain(|id| moving.contains(id));
    }
    processes.sort_by_key(|&id| dve.property == Some(id));
    processes
}

fn parts(view: &View, fields: Vec<Field>) -> Vec<Part> {
    let dve = view.dve();
    let part = |Field { name, shape }| match shape {
        Shape::Variable(id) => {
            let (variable, slot) = (&dve[id], dve[id].slots.start);
            let names = match variable.ty {
                Type::Enum { id, .. } => dve[id].values.clone(),
                Type::Byte | Type::Int => Vec::new(),
            };
            let (length, dimensions) = (variable.slots.len(), variable.dimensions.clone());
            match dimensions.is_empty() {
                true => Part::Scalar { name, slot, names },
                false => Part::Array { name, slot, names, length, dimensions },
            }
        }
        Shape::Location(id) => {
            let names = dve[id].locations.iter().map(|at| at.name.clone()).collect();
            Part::Location { name, slot: dve[id].slot, names }
        }
        Shape::Buffer(id) => Part::Buffer { name, slot: dve.buffer(id).length, channel: id.0 },
    };
    fields.into_iter().map(part).collect()
}

impl Move {
    fn of(view: &View, id: TransitionId, lane: usize) -> Self {
        let (dve, transition) = (view.dve(), &view.dve()[id]);
        let locations = &dve[transition.process].locations;
        let target = &locations[transition.target.0];
        let Line { number: line, call } = view.line(id);
        Self {
            lane,
            label: transition.action.map(|action| dve[action].label.clone()).unwrap_or_default(),
            from: locations[transition.source.0].name.clone(),
            to: target.name.clone(),
            selected: dve.selection(id),
            line,
            call,
            lines: lines_of(&view.model, &transition.span).into_iter().chain(call).collect(),
            accepting: target.accepting && dve.property == Some(transition.process),
        }
    }
}

fn remarks(trace: &Trace) -> Vec<Remark> {
    let (view, last) = (&trace.view, trace.step_count());
    let remark = |position, kind, text: &str| Remark {
        position,
        kind,
        text: text.into(),
        lines: Vec::new(),
    };
    let mut remarks: Vec<_> =
        trace.claims.iter().map(|(position, claim)| remark(*position, "claim", claim)).collect();
    match &trace.ending {
        Ending::Plain => {}
        Ending::Loop(start) => remarks.extend([
            remark(*start, "cycle", "The cycle starts here"),
            remark(last, "cycle", &format!("Back in state {start}: the cycle repeats for ever")),
        ]),
        Ending::Deadlock => remarks.push(remark(last, "deadlock", "Deadlock: no step is possible")),
        Ending::FailedAssertion(why) => remarks.push(Remark {
            lines: failed_assertion(view.dve(), trace.last())
                .map_or_else(Vec::new, |(_, assertion)| lines_of(&view.model, &assertion.span)),
            ..remark(last, "assertion", &format!("Assertion failed: {why}"))
        }),
        Ending::Fault(_, why) => remarks.push(remark(last + 1, "fault", &format!("Fault: {why}"))),
    }
    remarks.sort_by_key(|remark| remark.position);
    remarks
}
