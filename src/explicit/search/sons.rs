//! Records the parental graph: the edges through which states were first found.

use super::MARK_FLAGS;
use super::edges::Source;
use crate::explicit::store::{Client, Key, StateId, keep};
use crate::machine::Stop;

/// The flag of a recorded state that has a successor which is not its son. It comes after the
/// flags of the marks, if the search has them.
pub fn other_successors_flag(has_marks: bool) -> u8 {
    if has_marks { 1 << MARK_FLAGS } else { 1 }
}

/// The new states of a batch, each with the recorded state that it came from.
#[derive(Default)]
pub struct Sons {
    sons: Vec<Key>,
    fathers: Vec<Key>,
    /// For each source, its key and the number of its sons.
    sources: Vec<Key>,
    counts: Vec<u32>,
    /// The first source whose steps do not end before the latest son.
    current: usize,
    ids: Vec<StateId>,
    flags: Vec<u8>,
}

impl Sons {
    pub fn begin(&mut self, sources: &[Source]) {
        self.sons.clear();
        self.fathers.clear();
        self.sources.clear();
        self.sources.extend(sources.iter().map(|source| source.key));
        self.counts.clear();
        self.counts.resize(sources.len(), 0);
        self.current = 0;
    }

    /// Notes that the step at `position` has led to a new state.
    #[inline]
    pub fn note(&mut self, sources: &[Source], position: usize, son: Key) {
        // Positions mostly ascend, but a store tells of a state that overflowed its bucket later.
        while self.current > 0 && position < sources[self.current - 1].steps.end {
            self.current -= 1;
        }
        while sources.get(self.current).is_some_and(|source| source.steps.end <= position) {
            self.current += 1;
        }
        if let Some(father) = sources.get(self.current).filter(|it| it.steps.start <= position) {
            self.sons.push(son);
            self.fathers.push(father.key);
            self.counts[self.current] += 1;
        }
    }

    /// Gives each son its father, and each source its count of sons and perhaps the flag.
    pub fn record(
        &mut self,
        client: &mut dyn Client,
        sources: &[Source],
        other_successors: u8,
    ) -> Result<(), Stop> {
        let Self { sons, fathers, sources: keys, counts, ids, flags, .. } = self;
        client.set_fathers(sons, fathers)?;
        client.locate(keys, &mut |found| {
            let mut steps = sources.iter().map(|source| source.steps.len()).zip(&*counts);
            found.ids.clone_into(ids);
            keep(ids, |_| steps.next().is_some_and(|(steps, &sons)| steps > sons as usize));
            found.labels.raise(ids, other_successors, flags);

            let mut sons = counts.iter();
            found.ids.clone_into(ids);
            keep(ids, |_| sons.next() != Some(&0));
            keep(counts, |sons| sons > 0);
            found.labels.count_up(ids, counts);
            Ok(())
        })
    }
}
