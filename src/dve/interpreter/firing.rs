//! What enabled transitions do to a state.

use super::expressions::slot_of;
use super::{Fault, FaultKind, evaluate};
use crate::dve::model::{
    ChannelId, Communication, Effect, Expr, Model, Slot, Target, TransitionId, VariableId,
};

/// Fires a transition that needs no partner.
pub(super) fn alone(model: &Model, id: TransitionId, old: &[i32]) -> Result<Vec<i32>, Fault> {
    let mut new = old.to_vec();
    advance(model, id, &mut new)?;
    if let Some(sync) = &model[id].sync {
        use_buffer(model, sync, old, &mut new).map_err(|kind| kind.blame(id))?;
    }
    Ok(new)
}

pub(super) fn rendezvous(
    model: &Model,
    sender: TransitionId,
    receiver: TransitionId,
    old: &[i32],
) -> Result<Vec<i32>, Fault> {
    no_conflict(model, &[sender, receiver])?;
    let mut new = hand_over(model, sender, receiver, old, |_| ())?;
    advance(model, receiver, &mut new)?;
    advance(model, sender, &mut new)?;
    Ok(new)
}

/// Passes the values of a rendezvous one by one, and shows each to `watch` on its way. One that
/// meets a pattern was read beforehand, in the old state.
pub(super) fn hand_over(
    model: &Model,
    sender: TransitionId,
    receiver: TransitionId,
    old: &[i32],
    mut watch: impl FnMut(i32),
) -> Result<Vec<i32>, Fault> {
    let (
        Some(Communication::Send { channel, values }),
        Some(Communication::Receive { targets, .. }),
    ) = (&model[sender].sync, &model[receiver].sync)
    else {
        unreachable!("a rendezvous pairs a sender with a receiver")
    };
    if targets.len() < values.len() {
        return Err(FaultKind::LostValue { channel: model.channel_name(*channel) }.blame(receiver));
    }
    let mut new = old.to_vec();
    for (position, (value, target)) in values.iter().zip(targets).enumerate() {
        let value = match target {
            Target::Place(_) => sent(model, *channel, position, value, &new),
            Target::Pattern(_) => wrapped(model, *channel, position, value, old),
        };
        let value = value.map_err(|kind| kind.blame(sender))?;
        watch(value);
        receive(model, target, value, old, &mut new).map_err(|kind| kind.blame(receiver))?;
    }
    Ok(new)
}

/// Fires one transition of each process of a synchronous system.
pub(super) fn at_once(model: &Model, ids: &[TransitionId], old: &[i32]) -> Result<Vec<i32>, Fault> {
    no_conflict(model, ids)?;
    let mut new = old.to_vec();
    for &id in ids {
        // With no conflict, no two processes change one slot.
        for (slot, value) in alone(model, id, old)?.into_iter().enumerate() {
            if value != old[slot] {
                new[slot] = value;
            }
        }
    }
    Ok(new)
}

/// Moves the process to the transition's target, and then runs the effects in order.
pub(super) fn advance(model: &Model, id: TransitionId, state: &mut [i32]) -> Result<(), Fault> {
    let transition = &model[id];
    state[model[transition.process].slot] = transition.target.0 as i32;
    run(model, &transition.effects, state).map_err(|kind| kind.blame(id))
}

fn run(model: &Model, effects: &[Effect], state: &mut [i32]) -> Result<(), FaultKind> {
    for effect in effects {
        match effect {
            Effect::Assign(assignment) => {
                let slot = slot_of(model, &assignment.target, state)?;
                let value = evaluate(model, &assignment.value, state)?;
                state[slot] = fitting(model, assignment.target.variable, slot, value)?;
            }
            Effect::If { condition, then, otherwise } => {
                let passes = evaluate(model, condition, state)? != 0;
                run(model, if passes { then } else { otherwise }, state)?;
            }
        }
    }
    Ok(())
}

fn no_conflict(model: &Model, together: &[TransitionId]) -> Result<(), Fault> {
    model.write_conflict(together).map_or(Ok(()), |(global, id)| {
        Err(FaultKind::WriteConflict { variable: model[global].name.clone() }.blame(id))
    })
}

fn use_buffer(
    model: &Model,
    sync: &Communication,
    old: &[i32],
    new: &mut [i32],
) -> Result<(), FaultKind> {
    let (channel, buffer) = (sync.channel(), model.buffer(sync.channel()));
    let (first, end) = (buffer.items.start, buffer.items.end);
    let width = buffer.items.len() / buffer.capacity;
    match sync {
        Communication::Send { values, .. } => {
            let item = first + old[buffer.length] as usize * width;
            for (position, value) in values.iter().enumerate() {
                new[item + position] = sent(model, channel, position, value, new)?;
            }
            new[buffer.length] += 1;
        }
        Communication::Receive { targets, .. } => {
            for (position, target) in targets.iter().enumerate() {
                receive(model, target, old[first + position], old, new)?;
            }
            new.copy_within(first + width..end, first);
            new[end - width..end].fill(0);
            new[buffer.length] -= 1;
        }
    }
    Ok(())
}

/// The value at `position` of a message, wrapped to its type.
pub(super) fn wrapped(
    model: &Model,
    channel: ChannelId,
    position: usize,
    value: &Expr,
    state: &[i32],
) -> Result<i32, FaultKind> {
    let value = evaluate(model, value, state)?;
    Ok(model[channel].types.as_ref().map_or(value, |types| types[position].wrap(value)))
}

/// The same as it travels. A number outside an enumeration cannot.
fn sent(
    model: &Model,
    channel: ChannelId,
    position: usize,
    value: &Expr,
    state: &[i32],
) -> Result<i32, FaultKind> {
    let value = wrapped(model, channel, position, value, state)?;
    match model[channel].types.as_ref().map(|types| types[position]) {
        Some(ty) if !ty.range().contains(&value) => {
            let (channel, ty) = (model.channel_name(channel), model.type_name(ty).to_owned());
            Err(FaultKind::OutOfEnumeration { channel, ty, value })
        }
        _ => Ok(value),
    }
}

/// Stores a received value. The target's indices read the state before the step.
fn receive(
    model: &Model,
    target: &Target,
    value: i32,
    old: &[i32],
    new: &mut [i32],
) -> Result<(), FaultKind> {
    if let Target::Place(place) = target {
        let slot = slot_of(model, place, old)?;
        new[slot] = fitting(model, place.variable, slot, value)?;
    }
    Ok(())
}

fn fitting(model: &Model, variable: VariableId, slot: Slot, value: i32) -> Result<i32, FaultKind> {
    let ty = model[variable].ty;
    if ty.range().contains(&value) {
        return Ok(value);
    }
    let (variable, ty) = (model.slot_name(variable, slot), model.type_name(ty).to_owned());
    Err(FaultKind::OutOfRange { variable, ty, value })
}
