//! Partial-order reduction against the whole state space, on random models.

mod conditions;
mod random;
mod verdicts;

use random::seeds;
