//! All that the ranks need of a network.

/// Carries messages of words between ranks, and never waits.
///
/// Each message arrives once, at any later time and in any order.
pub trait Transport: Send {
    /// The number of this rank, from 0.
    fn rank(&self) -> usize;

    fn ranks(&self) -> usize;

    /// `to` is another rank.
    fn send(&mut self, to: usize, words: Vec<u64>);

    /// A message that has arrived, and its sender. Messages may move only during this call.
    fn receive(&mut self) -> Option<(usize, Vec<u64>)>;

    /// Whether a message that was sent still needs calls of [`Self::receive`] to get on its way.
    fn is_sending(&self) -> bool {
        false
    }

    /// Says that some rank does not answer, so that dropping the transport must wait for none.
    fn abandon(&mut self) {}
}
