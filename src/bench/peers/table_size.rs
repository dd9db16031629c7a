//! The table that a peer keeps its states in.
//!
//! DiVinE's grows by itself, which takes time, and all of it is resident from the start. LTSmin's
//! cannot grow, and is two: the roots of its trees, and a smaller one for their leaves.

/// DiVinE's default.
const SMALLEST_ROOMY_LOG2: u32 = 19;
/// The product with a property process has up to twice the states, and should leave a third free.
const ENTRIES_PER_STATE: u64 = 3;
/// The most that `--peer-table` takes. Diagrams may have counted far more states.
const LARGEST: u64 = 1 << 40;
/// The least that a lean table has for each worker.
const SMALLEST_SHARE: u64 = 1 << 11;
/// LTSmin's default.
const RATIO: u32 = 2;
/// In DiVinE's table, and at most in LTSmin's two.
const BYTES_PER_ENTRY: u64 = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TableSize {
    pub log2: u32,
    /// By how many powers of two LTSmin's leaves are fewer.
    pub ratio: u32,
    /// Whether LTSmin keeps the roots in a Cleary table, at half the size.
    pub is_compact: bool,
}

impl TableSize {
    pub fn of(log2: u32) -> Self {
        Self { log2, ratio: RATIO, is_compact: false }
    }

    /// For a model of so many states, whatever is asked of it.
    pub fn roomy(states: u64) -> Self {
        Self::of(log2_for(states.saturating_mul(ENTRIES_PER_STATE)).max(SMALLEST_ROOMY_LOG2))
    }

    /// A larger one, unless so many stored states leave a third of this one free.
    pub fn outgrown_by(self, states: u64) -> Option<Self> {
        let log2 = log2_for(states + states / 2);
        (log2 > self.log2).then_some(Self { log2, ..self })
    }

    /// The smallest that so many states leave a quarter free, which is where DiVinE's would grow.
    pub fn fitted(self, states: u64, workers: usize, is_compact: bool) -> Self {
        let entries = (states + states / 3).max(SMALLEST_SHARE * workers as u64);
        Self { log2: log2_for(entries).min(self.log2), is_compact, ..self }
    }

    /// With twice the room in the part that was full.
    pub fn grown(self, for_leaves: bool) -> Self {
        match self.ratio.checked_sub(1) {
            Some(ratio) if for_leaves => Self { ratio, ..self },
            _ => Self { log2: self.log2 + 1, ..self },
        }
    }

    pub fn is_smaller_than(self, other: Self) -> bool {
        self.bytes() < other.bytes()
    }

    /// Whether it may be most of a peak of so many bytes.
    pub fn may_explain(self, peak: u64) -> bool {
        BYTES_PER_ENTRY << self.log2 >= peak / 2
    }

    /// As LTSmin lays it out.
    fn bytes(self) -> u64 {
        (if self.is_compact { 4 } else { 8 } << self.log2) + (8 << (self.log2 - self.ratio))
    }
}

fn log2_for(entries: u64) -> u32 {
    entries.min(LARGEST).next_power_of_two().ilog2()
}
