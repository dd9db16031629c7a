//! Lets what a state means depend on its predecessors, as waiting does for `p ==> q`.
//!
//! A recorded edge *marks* its target. That may happen before the target's visit or after it. The
//! two flags lie in one label, so whoever raises the second sees the first, and a state learns of
//! its mark exactly once: at its visit, or at a second one.

use crate::explicit::store::{Client, Found, Key, Labels, StateId};
use crate::machine::Stop;

/// The bits of label that marks need.
pub const MARK_FLAGS: u32 = 2;

const MARKED: u8 = 1;
const VISITED: u8 = 2;

/// What a visit knows of the recorded edges into its state.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    /// This is the first visit, and there is no such edge so far.
    None,
    /// This is the only visit, and there is one.
    InTime,
    /// There is one now, and there was none at the first visit.
    Late,
}

/// One worker's buffers for the flags.
#[derive(Default)]
pub struct Marks {
    keys: Vec<Key>,
    ids: Vec<StateId>,
    before: Vec<u8>,
}

impl Marks {
    /// Notes that these states are about to be visited, and replaces `marks` with what each knows.
    pub(super) fn note_visits(
        &mut self,
        client: &mut dyn Client,
        keys: &[Key],
        marks: &mut Vec<Mark>,
    ) -> Result<(), Stop> {
        client.locate(keys, &mut |found| {
            found.labels.raise(found.ids, VISITED, &mut self.before);
            Ok(())
        })?;
        marks.clear();
        marks.extend(self.before.iter().map(|&flags| match flags {
            0 => Mark::None,
            MARKED => Mark::InTime,
            _ => Mark::Late,
        }));
        Ok(())
    }

    /// Marks the states at some positions of a batch, of which some must then be visited again.
    pub(super) fn set(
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
        found.labels.raise(ids, MARKED, before);
        // A state with any other flag has been recorded already.
        for (&key, _) in keys.iter().zip(before).filter(|(_, had)| **had == VISITED) {
            visit_again(key);
        }
    }

    /// Whether each of these states was marked, once the forward phase has ended.
    pub fn read(&mut self, labels: &dyn Labels, ids: &[StateId]) -> impl Iterator<Item = bool> {
        labels.flags(ids, &mut self.before);
        self.before.iter().map(|flags| flags & MARKED != 0)
    }
}
