//! Thinning: rounds of OWCTY that rule out unfair cycles wholesale (after Emerson and Lei, 1986).
//!
//! A fair cycle has a step that serves each constraint, or else a state that disables it. So for
//! any one constraint, it lies in what such places reach, and survives peeling. To try them all
//! until nothing changes would take many passes. But a property that holds by fairness mostly fails
//! by the neglect of one, and some walks show which. Thinning stops as soon as it no longer pays.

use rustc_hash::{FxHashMap, FxHashSet};

use super::owcty::{peel, reach};
use super::walk::{Priorities, scramble};
use crate::engine::{ConstraintId, Constraints};
use crate::explicit::search::{Bits, CALLER, Expander, FairnessCounts, Search};
use crate::explicit::store::{StateId, keep};
use crate::machine::Stop;
use crate::space::Fairness::{Strong, Weak};

/// The walks start from about this many states, and take at most so many steps each and in all.
/// Few of them find a cycle, and it takes dozens of cycles to tell which constraint matters.
const WALKS: u64 = 4096;
const LONGEST_WALK: usize = 2048;
const MOST_STEPS: u64 = 1 << 17;

/// In a large region, they take one step for this many states.
const STATES_PER_STEP: u64 = 32;

/// Some states, and their number.
pub type Region = (Bits, u64);

/// A part of `region` with all its fair cycles, or all that go through an accepting state.
///
/// This uses the store's counters.
pub fn thin(
    search: &Search<'_>,
    fairness: &Constraints,
    mut region: Region,
    accepting: Option<&Bits>,
) -> Result<Region, Stop> {
    while region.1 > 0 {
        let before = region.1;
        if let Some(accepting) = accepting {
            reset_counters(search)?;
            region = survivors(search, &reach(search, accepting, |id| region.0.contains(id))?)?;
        }
        if let Some(constraint) = most_neglected(search, fairness, &region)? {
            region = round_for(search, fairness, constraint, &region.0)?;
        }
        // A round costs about a quarter as much as finding the components.
        if before - region.1 <= before / 4 {
            break;
        }
    }
    Ok(region)
}

/// Drops the states of the cycles that can only neglect `constraint`, and peels the rest.
fn round_for(
    search: &Search<'_>,
    fairness: &Constraints,
    constraint: ConstraintId,
    region: &Bits,
) -> Result<Region, Stop> {
    let (sources, disabling) = (&search.bits(), &search.bits());
    let strength = fairness.strength(constraint);
    let serves = |step| fairness.served_by(step).any(|id| id == constraint);
    // One state that disables a weak constraint excuses all that come after it.
    let excused = if strength == Weak { sources } else { disabling };
    search.scan(|worker| {
        let mut expander = Expander::new(search, worker);
        move |ids| {
            keep(ids, |id| region.contains(id));
            expander.successors_by(serves, ids, |next| {
                for (source, targets) in next.by_source() {
                    if targets.is_empty() {
                        excused.insert(source);
                    }
                }
                next.all.iter().for_each(|&id| sources.prefetch(id));
                next.all.iter().for_each(|&id| _ = sources.insert(id));
            })?;
            Ok(0)
        }
    })?;
    reset_counters(search)?;
    let kept = reach(search, sources, |id| region.contains(id))?;
    if strength == Strong {
        search.scan(|worker| {
            let (mut expander, kept) = (Expander::new(search, worker), &kept);
            move |ids| {
                keep(ids, |id| disabling.contains(id) && kept.insert(id));
                let count = |next: &[StateId], edges: &[u32]| search.labels().count_up(next, edges);
                expander.count_successors(ids, |_| true, count).map(|()| 0)
            }
        })?;
    }
    survivors(search, &kept)
}

fn reset_counters(search: &Search<'_>) -> Result<u64, Stop> {
    search.scan(|_| {
        |ids| {
            search.labels().reset_counts(ids);
            Ok(0)
        }
    })
}

/// What peeling leaves of some states whose edges have been counted.
fn survivors(search: &Search<'_>, counted: &Bits) -> Result<Region, Stop> {
    peel(search, counted)?;
    search.filter_ids(|ids| {
        keep(ids, |id| counted.contains(id));
        search.labels().keep_unreleased(ids);
    })
}

/// The constraint that most of some random cycles neglect. Any answer is sound.
fn most_neglected(
    search: &Search<'_>,
    fairness: &Constraints,
    (region, size): &Region,
) -> Result<Option<ConstraintId>, Stop> {
    let threshold = (u64::MAX / size.max(&1)).saturating_mul(WALKS);
    let is_start = |id: StateId| region.contains(id) && scramble(0, id.0) <= threshold;
    let (starts, expander) = (search.select(is_start)?, Expander::new(search, CALLER));
    let budget = (size / STATES_PER_STEP).clamp(LONGEST_WALK as u64, MOST_STEPS).min(*size);
    let mut sampler = CycleSampler { fairness, region, expander, budget };
    let mut votes = FxHashMap::<ConstraintId, u32>::default();
    for start in search.members(&starts) {
        for constraint in sampler.cycle_after(start)?.iter().flat_map(FairnessCounts::neglected) {
            *votes.entry(constraint).or_default() += 1;
        }
    }
    Ok(votes.into_iter().max_by_key(|&(_, votes)| votes).map(|(constraint, _)| constraint))
}

/// Walks within a region by fixed priorities, and so starves what it can.
struct CycleSampler<'a> {
    fairness: &'a Constraints,
    region: &'a Bits,
    expander: Expander<'a>,
    budget: u64,
}

impl<'a> CycleSampler<'a> {
    /// The counts of the cycle that a walk runs into, if it does.
    fn cycle_after(&mut self, start: StateId) -> Result<Option<FairnessCounts<'a>>, Stop> {
        let (mut here, mut seen, mut counts) =
            (start, FxHashSet::default(), FairnessCounts::new(self.fairness));
        while seen.insert(here) {
            if self.budget == 0 || seen.len() > LONGEST_WALK {
                return Ok(None);
            }
            self.budget -= 1;
            let Some(next) = self.step(Priorities(start.0), here, &mut counts)? else {
                return Ok(None);
            };
            here = next;
        }
        counts.clear();
        let cycle_start = here;
        for _ in 0..seen.len() {
            match self.step(Priorities(start.0), here, &mut counts)? {
                Some(next) if next != cycle_start => here = next,
                _ => break,
            }
        }
        Ok(Some(counts))
    }

    fn step(
        &mut self,
        priorities: Priorities,
        from: StateId,
        counts: &mut FairnessCounts<'_>,
    ) -> Result<Option<StateId>, Stop> {
        let mut best = None;
        self.expander.steps(&[from], |_, steps, targets| {
            counts.visit(steps);
            let edges = steps.iter().copied().zip(targets.iter().copied());
            let inside = edges.filter(|&(_, to)| self.region.contains(to));
            best = inside.max_by_key(|&(step, _)| priorities.of(step));
        })?;
        best.iter().for_each(|&(step, _)| counts.take(step));
        Ok(best.map(|(_, to)| to))
    }
}
