//! The limits of the translation. Work is counted and not timed, so a formula has the same
//! automaton, or the same refusal, on every machine.

/// A cube has one bit for each proposition.
pub const PROPOSITIONS: usize = 64;

/// The states of the automaton, at any stage.
pub const STATES: usize = 4096;

/// The cubes in all the guards of the result.
pub const CUBES: usize = 1 << 16;

/// The steps that the necessary stages may take together. A step is about one look-up in a table.
const STEPS: usize = 50_000_000;

/// The steps that one attempt to improve an automaton may take.
const ATTEMPT_STEPS: usize = 4_000_000;

/// The limit that a formula passes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum TooLarge {
    #[error("the formula has more than {PROPOSITIONS} different atoms")]
    Propositions,
    #[error("the formula's automaton has more than {STATES} states")]
    States,
    #[error("the guards of the formula's automaton have more than {CUBES} alternatives")]
    Cubes,
    #[error("the formula's automaton takes more than {STEPS} steps to build")]
    Work,
}

pub type Limited<T> = Result<T, TooLarge>;

/// Like [`Iterator::all`], but it also stops at a limit.
pub fn all(mut answers: impl Iterator<Item = Limited<bool>>) -> Limited<bool> {
    answers.find(|answer| *answer != Ok(true)).unwrap_or(Ok(true))
}

/// Like [`Iterator::any`], but it also stops at a limit.
pub fn any(mut answers: impl Iterator<Item = Limited<bool>>) -> Limited<bool> {
    answers.find(|answer| *answer != Ok(false)).unwrap_or(Ok(false))
}

/// The steps that are left.
pub struct Budget(usize);

impl Budget {
    pub const WHOLE: Self = Self(STEPS);
    pub const ATTEMPT: Self = Self(ATTEMPT_STEPS);

    pub fn spend(&mut self, steps: usize) -> Limited<()> {
        self.0 = self.0.checked_sub(steps).ok_or(TooLarge::Work)?;
        Ok(())
    }
}
