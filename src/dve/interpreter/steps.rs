//! Which transitions fire together from a state.

use super::{Fault, evaluate, firing};
use crate::dve::limits::admit_combinations;
use crate::dve::model::{ChannelId, Communication, Model, ProcessId, TransitionId};

/// One step, and where it leads.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Successor {
    /// A sender comes before its receiver, and the property process last.
    pub fired: Vec<TransitionId>,
    pub outcome: Result<Vec<i32>, Fault>,
}

/// A transition whose guard passes, or faults: that counts as passing, and spoils the step.
struct Enabled {
    id: TransitionId,
    guard: Result<(), Fault>,
}

/// Every step from `state`: of the product, if the model has a property process.
pub fn successors(model: &Model, state: &[i32]) -> Vec<Successor> {
    let system =
        if model.synchronous { synchronous(model, state) } else { asynchronous(model, state) };
    match model.property {
        Some(property) => product(model, property, state, system),
        None => system,
    }
}

fn enabled(model: &Model, process: ProcessId, state: &[i32]) -> impl Iterator<Item = Enabled> {
    let candidates = model.candidates(model.location(process, state), state);
    (0..candidates.len()).filter_map(move |at| {
        let id = candidates[at];
        match model[id].guard.as_ref().map_or(Ok(1), |guard| evaluate(model, guard, state)) {
            Ok(0) => None,
            Ok(_) => Some(Enabled { id, guard: Ok(()) }),
            Err(kind) => Some(Enabled { id, guard: Err(kind.blame(id)) }),
        }
    })
}

/// The step in which the transitions fire together. A faulting guard keeps `fire` from running.
fn step(together: &[&Enabled], fire: impl FnOnce() -> Result<Vec<i32>, Fault>) -> Successor {
    let guards = together.iter().try_for_each(|each| each.guard.clone());
    Successor {
        fired: together.iter().map(|each| each.id).collect(),
        outcome: guards.and_then(|()| fire()),
    }
}

fn asynchronous(model: &Model, state: &[i32]) -> Vec<Successor> {
    let committed = |process| model.location(process, state).committed;
    let urgent = model.system().any(committed);
    let movers = model.system().filter(|&process| !urgent || committed(process));
    let enabled: Vec<_> = movers.flat_map(|process| enabled(model, process, state)).collect();

    let mut steps = Vec::new();
    for one in &enabled {
        match &model[one.id].sync {
            Some(sync) if is_blocked(model, sync, state) => {}
            Some(sync) if model[sync.channel()].buffer.is_none() => {
                let Communication::Send { channel, .. } = *sync else { continue };
                for other in enabled.iter().filter(|r| answers(model, r.id, one.id, channel)) {
                    let fire = || firing::rendezvous(model, one.id, other.id, state);
                    steps.push(step(&[one, other], fire));
                }
            }
            _ => steps.push(step(&[one], || firing::alone(model, one.id, state))),
        }
    }
    steps
}

/// Whether this sends to a full buffer, or receives from an empty one.
fn is_blocked(model: &Model, sync: &Communication, state: &[i32]) -> bool {
    model[sync.channel()].buffer.as_ref().is_some_and(|buffer| match sync {
        Communication::Send { .. } => state[buffer.length] as usize == buffer.capacity,
        Communication::Receive { .. } => state[buffer.length] == 0,
    })
}

fn answers(model: &Model, receiver: TransitionId, sender: TransitionId, on: ChannelId) -> bool {
    matches!(model[receiver].sync, Some(Communication::Receive { channel, .. }) if channel == on)
        && model[receiver].process != model[sender].process
}

fn synchronous(model: &Model, state: &[i32]) -> Vec<Successor> {
    let choices: Vec<Vec<_>> =
        model.system().map(|process| enabled(model, process, state).collect()).collect();
    if choices.is_empty() || choices.iter().any(Vec::is_empty) {
        return Vec::new();
    }
    admit_combinations(choices.iter().fold(1, |count, all| count.saturating_mul(all.len() as u64)));
    let mut steps = Vec::new();
    // An odometer with one wheel for each process.
    let mut picks = vec![0; choices.len()];
    loop {
        let together: Vec<_> = choices.iter().zip(&picks).map(|(all, &pick)| &all[pick]).collect();
        let ids: Vec<_> = together.iter().map(|each| each.id).collect();
        steps.push(step(&together, || firing::at_once(model, &ids, state)));
        let Some(wheel) = (0..picks.len()).rfind(|&w| picks[w] + 1 < choices[w].len()) else {
            return steps;
        };
        picks[wheel] += 1;
        picks[wheel + 1..].fill(0);
    }
}

fn product(
    model: &Model,
    property: ProcessId,
    state: &[i32],
    mut system: Vec<Successor>,
) -> Vec<Successor> {
    if system.is_empty() {
        // A deadlocked system stutters, so that the property moves alone.
        system.push(Successor { fired: Vec::new(), outcome: Ok(state.to_vec()) });
    }
    let observers: Vec<_> = enabled(model, property, state).collect();
    let pair = |step: &Successor, observer: &Enabled| Successor {
        fired: [&step.fired[..], &[observer.id]].concat(),
        outcome: step.outcome.clone().and_then(|mut next| {
            observer.guard.clone()?;
            firing::advance(model, observer.id, &mut next)?;
            Ok(next)
        }),
    };
    system.iter().flat_map(|step| observers.iter().map(move |each| pair(step, each))).collect()
}
