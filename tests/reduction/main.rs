//! Partial-order reduction against the whole state space, on random models.

mod conditions;
mod random;
mod verdicts;

use std::ops::Range;

/// The same seeds on every run. `DVECHECK_SEEDS=1000..101000` asks for others.
fn seeds(count: u64) -> Range<u64> {
    let Ok(asked) = std::env::var("DVECHECK_SEEDS") else { return 0..count };
    let (first, end) = asked.split_once("..").expect("a range such as 0..1000");
    first.parse().unwrap()..end.parse().unwrap()
}
