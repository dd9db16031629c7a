//! The two strengths of fairness.

use std::fmt;

/// What a run must do for a process or an action in order to count.
///
/// The sound steps of a state *enable* the processes that take them, and a process *moves* when the
/// run takes one of its steps. A deadlock enables nobody, so it neglects nobody. An action is
/// enabled and moves in the same way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fairness {
    /// A process that is always enabled from some point on moves again and again.
    Weak,
    /// A process that is enabled again and again moves again and again.
    Strong,
}

impl Fairness {
    pub(crate) const ALL: [Self; 2] = [Self::Weak, Self::Strong];

    /// The name by which the command line knows it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Weak => "weak",
            Self::Strong => "strong",
        }
    }
}

impl fmt::Display for Fairness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
