//! Lets what a state means depend on its predecessors, as waiting does for `p ==> q`.
//!
//! A recorded edge *calls* its target. That may happen before the target's visit or after it. The
//! two flags lie in one label, so whoever raises the second sees the first, and a state hears of
//! its call exactly once: at its visit, or at a second one.

use crate::explicit::store::{Client, Found, Key, Labels, StateId};
use crate::machine::Stop;

/// The bits of label that calls need.
pub const CALL_FLAGS: u32 = 2;

const CALLED: u8 = 1;
const VISITED: u8 = 2;

/// What a visit knows of the recorded edges into its state.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Call {
    /// This is the first visit, and there is no such edge so far.
    None,
    /// This is the only visit, and there is one.
    InTime,
    /// There is one now, and there was none at the first visit.
    Late,
}

/// One worker's dealings with the flags.
#[derive(Default)]
pub struct Calls {
    keys: Vec<Key>,
    ids: Vec<StateId>,
    before: Vec<u8>,
}

impl Calls {
    /// Notes that these states are about to be visited, and replaces `calls` with what each knows.
    pub(super) fn answer(
        &mut self,
        client: &mut dyn Client,
        keys: &[Key],
        calls: &mut Vec<Call>,
    ) -> Result<(), Stop> {
        client.locate(keys, &mut |found| {
            found.labels.raise(found.ids, VISITED, &mut self.before);
            Ok(())
        })?;
        calls.clear();
        calls.extend(self.before.iter().map(|&flags| match flags {
            0 => Call::None,
            CALLED => Call::InTime,
            _ => Call::Late,
        }));
        Ok(())
    }

    /// Calls the states at some positions of a batch, of which some must then be visited again.
    pub(super) fn make(
        &mut self,
        found: Found<'_>,
        positions: impl Iterator<Item = usize>,
        mut visit_again: impl FnMut(Key),
    ) {
        let Self { keys, ids, before } = self;
        keys.clear();
        ids.clear();
        for at in positions {
            keys.push(found.keys[at]);
            ids.push(found.ids[at]);
        }
        found.labels.raise(ids, CALLED, before);
        for (&key, _) in keys.iter().zip(before).filter(|(_, had)| **had == VISITED) {
            visit_again(key);
        }
    }

    /// Whether each of these states was called, once the forward phase has ended.
    pub fn recall(&mut self, labels: &dyn Labels, ids: &[StateId]) -> impl Iterator<Item = bool> {
        labels.flags(ids, &mut self.before);
        self.before.iter().map(|flags| flags & CALLED != 0)
    }
}
