//! Which transitions fire together from a state.
//!
//! A state can have millions of steps, so they come one at a time.

use std::iter;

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

type StepIter<'a> = Box<dyn Iterator<Item = Vec<TransitionId>> + 'a>;

/// Every step from `state`: of the product, if the model has a property process.
pub fn successors(model: &Model, state: &[i32]) -> impl Iterator<Item = Successor> {
    steps(model, state).map(|fired| Successor { outcome: fire(model, state, &fired), fired })
}

/// The transitions of each of the [`successors`], which is much quicker than to fire them.
pub fn steps(model: &Model, state: &[i32]) -> impl Iterator<Item = Vec<TransitionId>> {
    let system =
        if model.synchronous { synchronous(model, state) } else { asynchronous(model, state) };
    match model.property {
        Some(property) => product(system, enabled(model, property, state).collect()),
        None => system,
    }
}

/// Where one of the [`steps()`] from `state` leads.
pub fn fire(model: &Model, state: &[i32], fired: &[TransitionId]) -> Result<Vec<i32>, Fault> {
    let (system, property) = fired.split_at(fired.len() - usize::from(model.property.is_some()));
    for &id in system {
        guard(model, id, state)?;
    }
    let mut next = match *system {
        [] => state.to_vec(),
        [id] => firing::alone(model, id, state)?,
        [sender, receiver] if !model.synchronous => {
            firing::rendezvous(model, sender, receiver, state)?
        }
        _ => firing::at_once(model, system, state)?,
    };
    for &id in property {
        guard(model, id, state)?;
        firing::advance(model, id, &mut next)?;
    }
    Ok(next)
}

fn guard(model: &Model, id: TransitionId, state: &[i32]) -> Result<bool, Fault> {
    let Some(guard) = &model[id].guard else { return Ok(true) };
    evaluate(model, guard, state).map(|value| value != 0).map_err(|kind| kind.blame(id))
}

/// A guard that faults counts as passing, and spoils the step.
fn enabled(model: &Model, process: ProcessId, state: &[i32]) -> impl Iterator<Item = TransitionId> {
    let candidates = model.candidates(model.location(process, state), state);
    let candidates = (0..candidates.len()).map(move |at| candidates[at]);
    candidates.filter(|&id| guard(model, id, state) != Ok(false))
}

fn asynchronous<'m>(model: &'m Model, state: &[i32]) -> StepIter<'m> {
    let committed = |process| model.location(process, state).committed;
    let urgent = model.system().any(committed);
    let movers = model.system().filter(|&process| !urgent || committed(process));
    let enabled = movers.flat_map(|process| enabled(model, process, state));
    let enabled: Vec<_> = enabled.filter(|&id| !is_blocked(model, id, state)).collect();

    let state = state.to_vec();
    Box::new(enabled.clone().into_iter().flat_map(move |id| match &model[id].sync {
        Some(sync) if model[sync.channel()].buffer.is_none() => {
            let receivers = enabled.iter().filter(|&&other| can_meet(model, id, other, &state));
            receivers.map(|&receiver| vec![id, receiver]).collect()
        }
        _ => vec![vec![id]],
    }))
}

/// Whether a transition sends to a full buffer, or receives from one that is empty or whose oldest
/// item differs from a pattern.
fn is_blocked(model: &Model, id: TransitionId, state: &[i32]) -> bool {
    let Some(sync) = &model[id].sync else { return false };
    model[sync.channel()].buffer.as_ref().is_some_and(|buffer| match sync {
        Communication::Send { .. } => state[buffer.length] as usize == buffer.capacity,
        Communication::Receive { .. } => {
            let oldest = &state[buffer.items.clone()];
            state[buffer.length] == 0 || model[id].patterns().any(|(at, it)| oldest[at] != it)
        }
    })
}

fn can_meet(model: &Model, sender: TransitionId, receiver: TransitionId, state: &[i32]) -> bool {
    match (&model[sender].sync, &model[receiver].sync) {
        (Some(send @ Communication::Send { .. }), Some(Communication::Receive { channel, .. })) => {
            send.channel() == *channel
                && model[sender].process != model[receiver].process
                && meets_patterns(model, *channel, sender, receiver, state)
        }
        _ => false,
    }
}

/// Whether no value of a rendezvous is missing or differs from its pattern.
///
/// A value that faults counts as equal, and spoils the step as a guard does. After it, or after a
/// fault of the sender's guard, only values that cannot fault are still looked at.
fn meets_patterns(
    model: &Model,
    channel: ChannelId,
    sender: TransitionId,
    receiver: TransitionId,
    state: &[i32],
) -> bool {
    let mut has_faulted = false;
    model[receiver].patterns().all(|(position, pattern)| {
        let Some(value) = model[sender].sent().get(position) else { return false };
        let offered = firing::wrapped(model, channel, position, value, state);
        has_faulted |= offered.is_err();
        offered == Ok(pattern)
            || (!model.is_total(value) && (has_faulted || guard(model, sender, state).is_err()))
    })
}

fn synchronous<'m>(model: &'m Model, state: &[i32]) -> StepIter<'m> {
    let choices: Vec<Vec<_>> =
        model.system().map(|process| enabled(model, process, state).collect()).collect();
    if choices.is_empty() || choices.iter().any(Vec::is_empty) {
        return Box::new(iter::empty());
    }
    admit_combinations(choices.iter().fold(1, |count, all| count.saturating_mul(all.len() as u64)));
    let counts: Vec<_> = choices.iter().map(Vec::len).collect();
    // A number with one digit for each process, counting up.
    let picks = iter::successors(Some(vec![0; counts.len()]), move |picks| {
        let digit = (0..picks.len()).rfind(|&digit| picks[digit] + 1 < counts[digit])?;
        let mut next = picks.clone();
        next[digit] += 1;
        next[digit + 1..].fill(0);
        Some(next)
    });
    Box::new(picks.map(move |picks| iter::zip(&choices, picks).map(|(all, at)| all[at]).collect()))
}

/// Pairs each step of the system with each move of the property process.
fn product(mut system: StepIter<'_>, moves: Vec<TransitionId>) -> StepIter<'_> {
    // A deadlocked system stutters, so that the property moves alone.
    let first = system.next().unwrap_or_default();
    Box::new(iter::once(first).chain(system).flat_map(move |step| {
        moves.iter().map(|&id| [&step[..], &[id]].concat()).collect::<Vec<_>>()
    }))
}
