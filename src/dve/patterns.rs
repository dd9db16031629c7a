//! Rendezvous with patterns, as rendezvous without.
//!
//! The receivers that have the same patterns get a channel of their own, which passes only the
//! other values. A sender has a copy for each such channel, whose guard tests the patterns. So a
//! sender and a receiver still meet in one way at most.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::model::BinaryOp::{And, Equal};
use super::model::{Channel, ChannelId, Communication, Expr, Model, Transition, TransitionId};

/// Positions in a message, each with the number that is wanted there.
type Patterns = Vec<(usize, i32)>;

pub struct SplitChannels<'m> {
    model: &'m Model,
    /// The model's, and then one for each set of patterns on a rendezvous.
    pub channels: Vec<Channel>,
    /// For each of the model's channels, the one that its receivers use, by their patterns.
    parts: Vec<BTreeMap<Patterns, ChannelId>>,
}

impl<'m> SplitChannels<'m> {
    pub fn new(model: &'m Model) -> Self {
        let mut channels = model.channels.clone();
        let mut parts = vec![BTreeMap::new(); channels.len()];
        for transition in &model.transitions {
            let Some(Communication::Receive { channel, .. }) = transition.sync else { continue };
            let whole = &model[channel];
            let patterns = transition.patterns().filter(|_| whole.buffer.is_none()).collect();
            parts[channel.0].entry(patterns).or_insert_with_key(|patterns: &Patterns| {
                if patterns.is_empty() {
                    return channel;
                }
                let types = whole.types.as_ref().map(|types| others(types, patterns));
                let types = types.filter(|types| !types.is_empty());
                channels.push(Channel { types, ..whole.clone() });
                ChannelId(channels.len() - 1)
            });
        }
        Self { model, channels, parts }
    }

    /// What stands for a transition. Only a receive from a buffer keeps its patterns.
    pub fn transitions(&self, id: TransitionId) -> Vec<Cow<'m, Transition>> {
        let transition = &self.model[id];
        let is_split = |sync: &&Communication| {
            self.parts[sync.channel().0].keys().any(|patterns| !patterns.is_empty())
        };
        match transition.sync.as_ref().filter(is_split) {
            None => vec![Cow::Borrowed(transition)],
            Some(Communication::Send { channel, .. }) => self.senders(transition, *channel),
            Some(Communication::Receive { channel, targets }) => {
                let patterns: Patterns = transition.patterns().collect();
                let (channel, targets) =
                    (self.parts[channel.0][&patterns], others(targets, &patterns));
                let sync = Some(Communication::Receive { channel, targets });
                vec![Cow::Owned(Transition { sync, ..transition.clone() })]
            }
        }
    }

    fn senders(&self, sender: &Transition, channel: ChannelId) -> Vec<Cow<'m, Transition>> {
        let (model, types) = (self.model, self.model[channel].types.as_ref());
        let values = sender.sent().iter().enumerate();
        let values: Vec<_> =
            values.map(|(at, value)| model.wrapped(value, types.map(|types| types[at]))).collect();
        let known = |value| model.constant(value).filter(|_| model.is_total(value));
        let known: Vec<_> = values.iter().map(known).collect();
        let may_match = |&(at, number): &(usize, i32)| {
            known.get(at).is_some_and(|value| value.is_none_or(|value| value == number))
        };
        let copy = |(patterns, &channel): (&Patterns, &ChannelId)| {
            let unknown = patterns.iter().filter(|&&(at, _)| known[at].is_none());
            let tests = unknown.map(|&(at, it)| values[at].clone().then(Equal, Expr::Number(it)));
            // A value that may fault must wait for the guard, which may be there to prevent that.
            let (early, late): (Vec<_>, Vec<_>) = tests.partition(|test| model.is_total(test));
            let tests = early.into_iter().chain(sender.guard.clone().map(Expr::truth)).chain(late);
            Cow::Owned(Transition {
                guard: tests.reduce(|all, test| all.then(And, test)),
                sync: Some(Communication::Send {
                    channel,
                    values: others(sender.sent(), patterns),
                }),
                ..sender.clone()
            })
        };
        let parts = self.parts[channel.0].iter();
        parts.filter(|(patterns, _)| patterns.iter().all(may_match)).map(copy).collect()
    }
}

/// The items at the positions that have no pattern.
fn others<T: Clone>(items: &[T], patterns: &Patterns) -> Vec<T> {
    let is_free = |position: &usize| patterns.iter().all(|(at, _)| at != position);
    (0..items.len()).filter(is_free).map(|position| items[position].clone()).collect()
}
