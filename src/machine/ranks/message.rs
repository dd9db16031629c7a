//! What ranks say to one another. A message ends in its round and its kind, so a batch's states
//! are sent where they lie.

use super::vote::Vote;

/// States on their way to the rank that holds them, end to end.
pub struct StateBatch {
    pub states: Vec<u64>,
    /// One bit about all of them, whose meaning the section decides.
    pub is_marked: bool,
}

/// The words that a message needs beside its body.
pub const TRAILER: usize = 2;

pub(super) enum Message {
    /// This and the next keep their form in every version, so that ranks of different versions
    /// can find that out, and part.
    Vote(Vote),
    /// The last message to a rank, with the number of them all.
    Farewell(u64),
    States(StateBatch),
    /// So many batches have left the inbox.
    Acknowledgement(u64),
    /// Asks a rank for a report once it is idle.
    Probe,
    Report {
        sent: u64,
        received: u64,
    },
    News(u64),
    Progress([u64; 4]),
    /// The sender's store is growing, to hold so many states.
    Growth(u64),
}

impl Message {
    pub fn into_words(self, round: u64) -> Vec<u64> {
        let (kind, mut words) = match self {
            Self::Vote(vote) => (0, vote.into_words()),
            Self::Farewell(count) => (1, vec![count]),
            Self::States(StateBatch { states, is_marked }) => (2 + u64::from(is_marked), states),
            Self::Acknowledgement(count) => (4, vec![count]),
            Self::Probe => (5, Vec::new()),
            Self::Report { sent, received } => (6, vec![sent, received]),
            Self::News(news) => (7, vec![news]),
            Self::Progress(counts) => (8, counts.into()),
            Self::Growth(states) => (9, vec![states]),
        };
        words.reserve_exact(TRAILER);
        words.extend([round, kind]);
        words
    }

    /// The message, and the round that was the sender's next.
    pub fn from_words(mut words: Vec<u64>) -> Option<(Self, u64)> {
        let (kind, round) = (words.pop()?, words.pop()?);
        let message = match (kind, &*words) {
            (0, _) => Self::Vote(Vote::from_words(&words)?),
            (1, &[count]) => Self::Farewell(count),
            (2 | 3, _) => Self::States(StateBatch { states: words, is_marked: kind == 3 }),
            (4, &[count]) => Self::Acknowledgement(count),
            (5, []) => Self::Probe,
            (6, &[sent, received]) => Self::Report { sent, received },
            (7, &[news]) => Self::News(news),
            (8, counts) => Self::Progress(counts.try_into().ok()?),
            (9, &[states]) => Self::Growth(states),
            _ => return None,
        };
        Some((message, round))
    }
}
