//! From the values in a sample to the bits that each unit gets.
//!
//! A word saved makes the search somewhat faster and smaller, but a guess that is too narrow throws
//! it away. So the sample only decides the number of words, and those are then filled up.

use rustc_hash::FxHashMap;

use super::layout::{Coding, Order};
use super::sample::{Seen, is_guessable};
use crate::ir::{Interval, Program};

/// No domain needs more.
const MOST_BITS: u32 = 16;

/// Codings in the fewest words that hold what was `seen`, with at least `margin` bits to spare in
/// each unit.
pub(super) fn guess(
    program: &Program,
    proven: &[Coding],
    seen: &[Seen],
    margin: u32,
) -> Vec<Coding> {
    let mut of_group = FxHashMap::default();
    for (unit, &seen) in program.units.iter().zip(seen) {
        of_group
            .entry(unit.group)
            .and_modify(|all: &mut Seen| *all = all.join(seen))
            .or_insert(seen);
    }
    // The first `favoured` units get one bit more than the rest.
    let codings = |spare: u32, favoured: usize| -> Vec<Coding> {
        let units = program.units.iter().zip(proven).enumerate();
        let coding = units.map(|(index, (unit, &proven))| match is_guessable(unit, proven) {
            true => around(of_group[&unit.group], spare + u32::from(index < favoured), proven),
            false => proven,
        });
        coding.collect()
    };
    let order = Order::best(program, &codings(margin, 0));
    let words = |codings: &[Coding]| order.words(program, codings);
    let fewest = words(&codings(margin, 0));
    let fits = |spare, favoured| words(&codings(spare, favoured)) <= fewest;

    let spare = (margin..MOST_BITS).find(|&spare| !fits(spare + 1, 0)).unwrap_or(MOST_BITS);
    let mut favoured = 0;
    for stride in (0..=proven.len().max(1).ilog2()).rev() {
        if fits(spare, favoured + (1 << stride)) {
            favoured += 1 << stride;
        }
    }
    codings(spare, favoured)
}

/// Room for the values that were seen, and `spare` bits more.
pub(super) fn around(seen: Seen, spare: u32, fallback: Coding) -> Coding {
    let proven = fallback.range;
    let plain = seen.range.meet(proven).unwrap_or(proven);
    let wraps =
        Interval::BYTE.covers(proven.hull(seen.range)) && Coding::should_wrap(plain, seen.signed);
    let wanted = if wraps { seen.signed } else { plain };
    let bits = wanted.bits() + spare + if seen.is_growing() { 1 + wanted.bits() / 2 } else { 0 };
    if bits >= fallback.bits {
        return fallback;
    }
    let room = 1 << bits;
    // Values grow more often than they shrink.
    let base = wanted.low - (room - wanted.count().cast_signed()) / 4;
    if wraps {
        return Coding { base, bits, range: proven, wraps, guessed: true };
    }
    let base = base.clamp(proven.low, proven.high - (room - 1));
    Coding { base, bits, range: Interval::new(base, base + room - 1), wraps, guessed: true }
}
