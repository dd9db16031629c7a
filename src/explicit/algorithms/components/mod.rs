//! Strongly connected components, in parallel and with no stored edges.
//!
//! Each worker runs a path-based search (Gabow, 2000) from roots of its own, and *closes* the
//! components that it completes, for all to skip (Renault, Duret-Lutz, Kordon and Poitrenaud,
//! 2015). The first to close a state has seen its whole component. One that was in there too sees
//! the rest fall apart, and reports pieces that are strongly connected all the same.
//!
//! So that a large component is held only once, a search that outgrows its allowance needs the one
//! *permit*. Without it, the search *defers* its states, as does any other that comes upon those.
//! When the search with the permit ends, so does the round, and the next starts afresh. Work is
//! thus thrown away only while one worker does work that lasts.

mod stack;

use std::ops::ControlFlow;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use stack::StateStack;

use crate::explicit::search::{Bits, Expander, Search};
use crate::explicit::store::StateId;
use crate::machine::{Stop, WorkerId};

/// Together, the searches without the permit hold at most one in this many of the stored states.
const SHARE: u64 = 32;

/// The bounds on the allowance of each. The upper one keeps its states in a core's cache.
const LEAST_ALLOWANCE: u64 = 16;
const MOST_ALLOWANCE: u64 = 1 << 16;

/// States that all reach one another, and have a cycle.
pub struct Component<'a> {
    stack: &'a StateStack,
    first: usize,
}

impl Component<'_> {
    pub fn states(&self) -> &[StateId] {
        &self.stack.states()[self.first..]
    }

    #[inline]
    pub fn contains(&self, id: StateId) -> bool {
        self.stack.position(id).is_some_and(|position| position >= self.first)
    }
}

/// Shows a visitor each component that `roots` reach within `open`, and perhaps pieces of it too,
/// until one breaks off. `visitor` makes each worker's. This uses up `open`, which may be `roots`.
pub fn for_each<F>(
    search: &Search<'_>,
    roots: &Bits,
    open: &Bits,
    visitor: impl Fn() -> F + Sync,
) -> Result<ControlFlow<()>, Stop>
where
    F: FnMut(&Component<'_>, &mut Expander<'_>) -> Result<ControlFlow<()>, Stop>,
{
    let share = search.stored() / SHARE / search.team.size() as u64;
    let allowance = share.clamp(LEAST_ALLOWANCE, MOST_ALLOWANCE) as usize;
    loop {
        let (deferred, [is_permit_taken, is_over, is_broken_off]) =
            (search.bits(), Default::default());
        let round = Round { open, deferred, allowance, is_permit_taken, is_over, is_broken_off };
        let scan = search.store.settled().scan();
        search.team.run(|worker| {
            let (mut own, mut visitor) = (ComponentSearch::new(search, &round, worker), visitor());
            let slices = std::iter::from_fn(|| scan.next(worker));
            for root in slices.flat_map(|slice| roots.members(&slice)) {
                if round.is_over.load(Relaxed) {
                    break;
                }
                own.search_from(root, &mut visitor)?;
            }
            Ok(())
        })?;
        if round.is_broken_off.into_inner() {
            return Ok(ControlFlow::Break(()));
        } else if !round.is_permit_taken.into_inner() {
            return Ok(ControlFlow::Continue(()));
        }
    }
}

/// What the workers share. The flags publish nothing else, and so are relaxed.
struct Round<'a> {
    open: &'a Bits,
    deferred: Bits,
    allowance: usize,
    is_permit_taken: AtomicBool,
    /// No further search is to start.
    is_over: AtomicBool,
    /// No search is to go on.
    is_broken_off: AtomicBool,
}

/// States on the path of a search that are known to be in one component.
struct Part {
    /// Where its states start on the stack, and its edges among the untried ones.
    first: usize,
    first_untried: usize,
    has_cycle: bool,
}

struct ComponentSearch<'a> {
    round: &'a Round<'a>,
    worker: WorkerId,
    expander: Expander<'a>,
    stack: StateStack,
    path: Vec<Part>,
    /// The targets of the edges that the parts have yet to try.
    untried: Vec<StateId>,
    successors: Vec<StateId>,
    has_permit: bool,
}

impl<'a> ComponentSearch<'a> {
    fn new(search: &'a Search<'a>, round: &'a Round<'a>, worker: WorkerId) -> Self {
        let (expander, stack) = (Expander::new(search, worker), StateStack::new(search.stored()));
        let (path, untried, successors) = Default::default();
        Self { round, worker, expander, stack, path, untried, successors, has_permit: false }
    }

    fn search_from(
        &mut self,
        root: StateId,
        visit: &mut impl FnMut(&Component<'_>, &mut Expander<'_>) -> Result<ControlFlow<()>, Stop>,
    ) -> Result<(), Stop> {
        let round = self.round;
        self.follow(root)?;
        while let Some(part) = self.path.last()
            && !round.is_broken_off.load(Relaxed)
        {
            if self.untried.len() > part.first_untried
                && let Some(next) = self.untried.pop()
            {
                self.follow(next)?;
                continue;
            }
            let component = Component { stack: &self.stack, first: part.first };
            if part.has_cycle && visit(&component, &mut self.expander)?.is_break() {
                round.is_over.store(true, Relaxed);
                round.is_broken_off.store(true, Relaxed);
            }
            self.stack.drain(part.first, |id| round.open.remove(id));
            self.path.pop();
        }
        if self.has_permit {
            round.is_over.store(true, Relaxed);
        }
        Ok(())
    }

    #[inline]
    fn follow(&mut self, next: StateId) -> Result<(), Stop> {
        if !self.leads_on(next) {
            return Ok(());
        }
        if self.may_enter(next) {
            return self.enter(next);
        }
        self.stack.drain(0, |id| _ = self.round.deferred.insert(id));
        self.path.clear();
        self.untried.clear();
        Ok(())
    }

    /// Whether an edge from the last part leads to a new state. One that leads back joins all the
    /// parts on its cycle.
    #[inline]
    fn leads_on(&mut self, next: StateId) -> bool {
        if !self.round.open.contains(next) {
            return false;
        }
        let Some(position) = self.stack.position(next) else { return true };
        while self.path.pop_if(|part| part.first > position).is_some() {}
        self.path.last_mut().into_iter().for_each(|part| part.has_cycle = true);
        false
    }

    #[inline]
    fn may_enter(&mut self, next: StateId) -> bool {
        let Round { deferred, allowance, is_permit_taken, .. } = self.round;
        if self.stack.states().len() < *allowance && !self.has_permit {
            return !(is_permit_taken.load(Relaxed) && deferred.contains(next));
        }
        self.has_permit = self.has_permit || !is_permit_taken.swap(true, Relaxed);
        self.has_permit
    }

    fn enter(&mut self, id: StateId) -> Result<(), Stop> {
        let (first, first_untried) = (self.stack.states().len(), self.untried.len());
        Stop::on_refusal(|| self.path.try_reserve(1))?;
        self.path.push(Part { first, first_untried, has_cycle: false });
        self.stack.push(id)?;

        let mut successors = std::mem::take(&mut self.successors);
        self.expander.successors(&[id], |next| next.all.clone_into(&mut successors))?;
        for &next in &successors {
            self.round.open.prefetch(next);
            self.stack.prefetch(next);
        }
        // Workers that meet part again.
        let (before, after) = successors.split_at(self.worker.0 % successors.len().max(1));
        Stop::on_refusal(|| self.untried.try_reserve(successors.len()))?;
        for &next in after.iter().chain(before) {
            if self.leads_on(next) {
                self.untried.push(next);
            }
        }
        self.successors = successors;
        Ok(())
    }
}
