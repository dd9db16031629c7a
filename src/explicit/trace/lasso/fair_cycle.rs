//! A short fair cycle in a fair component.
//!
//! The cycle goes to the nearest step or state that lets it neglect fewer constraints, until it
//! neglects none, and then back to its start. The way back can enable more strong ones, and the
//! cycle goes on.

use std::hash::Hash;

use rustc_hash::FxHashSet;

use crate::engine::{ConstraintId, Constraints};
use crate::explicit::search::FairnessCounts;
use crate::machine::Stop;
use crate::space::{Fairness, Step};

/// The most states that are expanded together.
const BATCH: usize = 256;

/// A fair component with an accepting state.
pub trait FairComponent {
    type State: Copy + Eq + Hash;

    /// Gives `then` each of the states in turn, with all its steps and their targets.
    fn expand(
        &self,
        states: &[Self::State],
        then: impl FnMut(Self::State, &[Step], &[Self::State]),
    ) -> Result<(), Stop>;

    fn contains(&self, state: Self::State) -> bool;

    fn is_accepting(&self, state: Self::State) -> bool;
}

/// Steps, each with the state that it leads to.
pub type Segment<C> = Vec<(Step, <C as FairComponent>::State)>;

/// A fair cycle from `start` through an accepting state, unless this one takes over `most_steps`.
pub fn fair_cycle<C: FairComponent>(
    component: &C,
    fairness: &Constraints,
    start: C::State,
    most_steps: usize,
) -> Result<Option<Segment<C>>, Stop> {
    let (mut counts, mut has_accepted) =
        (FairnessCounts::new(fairness), component.is_accepting(start));
    component.expand(&[start], |_, steps, _| counts.visit(steps))?;
    let mut cycle: Segment<C> = Vec::new();
    loop {
        let here = cycle.last().map_or(start, |&(_, state)| state);
        let left = most_steps - cycle.len();
        let route = if !counts.is_fair() || !has_accepted {
            let is_excusable = |id: &ConstraintId| {
                fairness.strength(*id) == Fairness::Weak && counts.neglects(*id)
            };
            let excusable = counts.neglected().filter(is_excusable).count();
            let excuses = |steps: &[Step]| {
                let enabled = fairness.enabled_by(steps).filter(is_excusable);
                excusable > 0 && enabled.collect::<FxHashSet<ConstraintId>>().len() < excusable
            };
            let helps = |step, to| counts.owes(step) || !has_accepted && component.is_accepting(to);
            nearest(component, here, left, excuses, helps)?
        } else if here != start || cycle.is_empty() {
            nearest(component, here, left, |_| false, |_, to| to == start)?
        } else {
            return Ok(Some(cycle));
        };
        let Some(route) = route else { return Ok(None) };
        for &(step, state) in &route {
            counts.take(step);
            component.expand(&[state], |_, steps, _| counts.visit(steps))?;
            has_accepted |= component.is_accepting(state);
        }
        Stop::on_refusal(|| cycle.try_reserve(route.len()))?;
        cycle.extend(route);
    }
}

/// A short route that ends in a state whose steps pass one test, or with a step that passes the
/// other. It has at most `most_steps`.
fn nearest<C: FairComponent>(
    component: &C,
    from: C::State,
    most_steps: usize,
    ends_in: impl Fn(&[Step]) -> bool,
    ends_with: impl Fn(Step, C::State) -> bool,
) -> Result<Option<Segment<C>>, Stop> {
    // The states in the order reached, each with the step into it and the position of its source.
    let (mut queue, mut origins) = (vec![from], vec![(Step::default(), 0)]);
    let mut reached = FxHashSet::from_iter([from]);
    let (mut position, mut level_end, mut depth, mut end) = (0, 1, 0, None);
    while end.is_none() {
        if position == level_end {
            (level_end, depth) = (queue.len(), depth + 1);
        }
        if position == level_end || depth >= most_steps {
            return Ok(None);
        }
        let batch = queue[position..level_end.min(position + BATCH)].to_vec();
        let mut room = Ok(());
        component.expand(&batch, |_, steps, targets| {
            let more = steps.len();
            let reserve = || {
                queue.try_reserve(more)?;
                origins.try_reserve(more)?;
                reached.try_reserve(more)
            };
            room = Stop::on_refusal(reserve).and(room.clone());
            end = end.or(ends_in(steps).then_some(position));
            for (&step, &to) in steps.iter().zip(targets) {
                if end.is_none() && room.is_ok() && component.contains(to) {
                    end = ends_with(step, to).then_some(queue.len());
                    if end.is_some() || reached.insert(to) {
                        queue.push(to);
                        origins.push((step, position));
                    }
                }
            }
            position += 1;
        })?;
        room?;
    }
    let back = std::iter::successors(end, |&at| Some(origins[at].1)).take_while(|&at| at > 0);
    let mut route: Segment<C> = back.map(|at| (origins[at].0, queue[at])).collect();
    route.reverse();
    Ok(Some(route))
}
