//! A short look at the state space, to see which values the variables take.

use super::generator::Generator;
use super::layout::{Coding, SlotField};
use crate::ir::{Interval, Unit};
use crate::machine::Stop;
use crate::machine::monitor::Monitor;
use crate::space::{SampleEnd, Sampler, StateSpace};

/// The share of a sample that is breadth-first.
const BREADTH_FIRST: f64 = 0.1;
/// The mean number of steps in a dive.
const DIVE: u32 = 1000;

/// The values that were seen in a unit.
#[derive(Clone, Copy)]
pub(super) struct Seen {
    pub range: Interval,
    /// The same values as signed bytes, where 255 lies next to 0.
    pub signed: Interval,
    /// The range when the last sample was half done.
    pub early: Interval,
}

impl Seen {
    /// Ranges always hold 0: a counter that runs down usually gets there.
    pub fn initially(values: &[i32]) -> Self {
        let zero = Interval::point(0);
        let mut seen = Self { range: zero, signed: zero, early: zero };
        values.iter().for_each(|&value| seen.add(value.into()));
        Self { early: seen.range, ..seen }
    }

    pub fn anything_in(range: Interval) -> Self {
        Self { range, signed: range.as_signed_bytes(), early: range }
    }

    fn add(&mut self, value: i64) {
        self.range = self.range.hull(Interval::point(value));
        self.signed = self.signed.hull(Interval::point(value as i8));
    }

    /// Whether the range grew by a quarter late in the sample, and so may well go on growing.
    pub fn is_growing(self) -> bool {
        4 * self.range.count() >= 5 * self.early.count()
    }

    pub fn join(self, other: Self) -> Self {
        Self {
            range: self.range.hull(other.range),
            signed: self.signed.hull(other.signed),
            early: self.early.hull(other.early),
        }
    }
}

/// Locations, flags and bytes that are already narrow have too little to gain from a guess.
pub(super) fn is_guessable(unit: &Unit, proven: Coding) -> bool {
    unit.group.is_some() && proven.bits > 1 && !proven.wraps
}

/// Explores `space`, which `generator` computes, from `start` for about `budget` machine
/// operations, adding to `seen`. Returns whether it ran out of states first.
///
/// Values far from the initial ones lie deep, so most of the sample is depth-first dives.
pub(super) fn sample(
    space: &dyn StateSpace,
    generator: &Generator,
    start: &[u64],
    budget: usize,
    seen: &mut [Seen],
    monitor: &Monitor,
) -> Result<bool, Stop> {
    let program = &generator.input.program;
    let watched = generator.layout.slot_fields.iter().zip(&program.unit_of);
    let watched: Vec<(SlotField, usize)> = watched
        .filter(|&(field, &unit)| is_guessable(&program.units[unit], field.coding))
        .map(|(&field, &unit)| (field, unit))
        .collect();
    let mut changes = vec![0; start.len()];
    let observe = |state: &[u64], changes: &[u64], seen: &mut [Seen]| {
        for (field, unit) in
            watched.iter().filter(|(field, _)| changes[field.word] & field.mask() != 0)
        {
            seen[*unit].add(field.read(state));
        }
    };
    observe(start, &vec![u64::MAX; start.len()], seen);

    let mut sampler = Sampler::new(space, start);
    let mut is_early = true;
    let mut spent = 0;
    while spent <= budget {
        monitor.check()?;
        let dive = (spent as f64 > budget as f64 * BREADTH_FIRST).then_some(DIVE);
        let expanded = sampler.expand(dive, |state, next| {
            let pairs = changes.iter_mut().zip(next.iter().zip(state));
            pairs.for_each(|(change, (a, b))| *change = a ^ b);
            observe(next, &changes, seen);
            spent += watched.len() + 64;
        });
        match expanded {
            Ok(steps) => spent += program.locations.len() * 4 + steps * (start.len() + 16),
            Err(end) => return Ok(end == SampleEnd::Exhausted),
        }
        if is_early && spent > budget / 2 {
            seen.iter_mut().for_each(|seen| seen.early = seen.range);
            is_early = false;
        }
    }
    Ok(false)
}
