//! What travels over a channel in a step. Searches never ask, so it is worked out afterwards.

use super::firing;
use crate::dve::model::{ChannelId, Communication, Model, ProcessId, TransitionId};

/// A rendezvous has both ends. With a buffer, a step has only one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    pub channel: ChannelId,
    /// As the channel's types cast them. With a buffer it is always a whole item.
    pub values: Vec<i32>,
    pub sender: Option<ProcessId>,
    pub receiver: Option<ProcessId>,
}

/// The message of `fired`, which is one of the [steps](super::steps()) from `state`.
///
/// There is none if the step uses no channel, or goes wrong before all its values are known.
pub fn message(model: &Model, state: &[i32], fired: &[TransitionId]) -> Option<Message> {
    let first = *fired.first()?;
    let sync = model[first].sync.as_ref()?;
    let (channel, process) = (sync.channel(), Some(model[first].process));
    let (values, sender, receiver) = match (&model[channel].buffer, sync) {
        (Some(buffer), _) => {
            let width = buffer.items.len() / buffer.capacity;
            let item = |state: &[i32], index: usize| {
                state[buffer.items.start + index * width..][..width].to_vec()
            };
            if let Communication::Send { .. } = sync {
                let after = firing::alone(model, first, state).ok()?;
                (item(&after, state[buffer.length] as usize), process, None)
            } else {
                (item(state, 0), None, process)
            }
        }
        (None, Communication::Send { values: written, .. }) => {
            let (partner, mut values) = (*fired.get(1)?, Vec::new());
            // The last value is known even if it does not fit its target.
            _ = firing::hand_over(model, first, partner, state, |value| values.push(value));
            let values = (values.len() == written.len()).then_some(values)?;
            (values, process, Some(model[partner].process))
        }
        (None, Communication::Receive { .. }) => return None,
    };
    Some(Message { channel, values, sender, receiver })
}
