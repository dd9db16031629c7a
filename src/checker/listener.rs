//! Where the outcomes go.

use super::{Error, Outcome};

/// Whoever waits for the outcomes. Properties go by their positions in the list that was given.
pub(crate) trait Listener: Sync {
    /// The property is violated, but its search goes on for the others. Any worker may call this.
    fn announce(&self, _number: usize) {}

    /// Called once for each property, as soon as its outcome is known.
    fn deliver(&mut self, number: usize, outcome: Result<Outcome, Error>);
}

impl Listener for Vec<(usize, Result<Outcome, Error>)> {
    fn deliver(&mut self, number: usize, outcome: Result<Outcome, Error>) {
        self.push((number, outcome));
    }
}
