//! Our implementation of multi-core nested depth-first search, CNDFS (Evangelista, Laarman,
//! Petrucci and van de Pol, ATVA 2012).
//!
//! Every worker searches the whole graph in a random order of its own. *Cyan* states are on its
//! stack. *Blue* states have been searched by somebody. When a worker leaves an accepting state,
//! a *red* search from it looks for a way back to the stack, and what that search saw needs no
//! other red search. The stacks are vectors, so the depth is bounded by memory alone.

use std::sync::OnceLock;
use std::thread::sleep;
use std::time::Duration;

use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::explicit::search::{Bits, Search, Visit, unless_broken};
use crate::explicit::store::StateId;
use crate::formula::Ctl;
use crate::machine::{Stop, WorkerId};
use crate::space::Steps;

/// Explores on the fly, and returns an accepting state on a cycle if there is one.
pub fn find_cycle(search: &Search<'_>, accepting: usize) -> Result<Option<StateId>, Stop> {
    let (colours, counted) = (Colours::new(search), search.bits());
    let result = search.team.run(|worker| {
        let (mut client, mut counters) = (search.store.client(worker), search.counters(worker));
        let (mut state, mut steps) = (Vec::new(), Steps::new(search.space));
        let expand = |id: StateId, successors: &mut Vec<StateId>| {
            client.read(&[id], &mut state);
            steps.clear();
            let visit = Visit::new(search.space, &state, &mut steps)?;
            if counted.insert(id) {
                counters.count(&visit, true);
            }
            Stop::on_refusal(|| successors.try_reserve(steps.len()))?;
            client.insert(steps.states(), &mut |found| {
                counters.count_lookups(steps.len());
                counters.note_places(found.ids);
                successors.extend_from_slice(found.ids);
                Ok(())
            })?;
            visit.satisfies(&Ctl::Atom(accepting))
        };
        Searcher::new(search, &colours, worker, expand).blue(search.root.numbered())
    });
    if result.is_ok() && colours.on_cycle.get().is_none() {
        search.mark_exhausted();
    }
    unless_broken(colours.on_cycle.into_inner(), result)
}

struct Colours {
    blue: Bits,
    red: Bits,
    on_cycle: OnceLock<StateId>,
}

impl Colours {
    fn new(search: &Search<'_>) -> Self {
        Self { blue: search.bits(), red: search.bits(), on_cycle: OnceLock::new() }
    }
}

struct Frame {
    id: StateId,
    is_accepting: bool,
    /// Where its untried successors start in `untried`.
    first_untried: usize,
}

struct Searcher<'a, F> {
    search: &'a Search<'a>,
    colours: &'a Colours,
    expand: F,
    rng: Rng,
    stack: Vec<Frame>,
    untried: Vec<StateId>,
    /// The states on the stack, and whether each is accepting.
    cyan: FxHashMap<StateId, bool>,
}

impl<'a, F: FnMut(StateId, &mut Vec<StateId>) -> Result<bool, Stop>> Searcher<'a, F> {
    fn new(search: &'a Search<'a>, colours: &'a Colours, worker: WorkerId, expand: F) -> Self {
        let rng = Rng::with_seed(search.options.seed.wrapping_add(worker.0 as u64));
        let (stack, untried, cyan) = Default::default();
        Self { search, colours, expand, rng, stack, untried, cyan }
    }

    /// False once any worker has found a cycle.
    fn must_go_on(&self) -> Result<bool, Stop> {
        self.search.team.check()?;
        Ok(self.colours.on_cycle.get().is_none())
    }

    fn report(&self, accepting: StateId) {
        self.colours.on_cycle.get_or_init(|| accepting);
    }

    fn blue(&mut self, root: StateId) -> Result<(), Stop> {
        if !self.colours.blue.contains(root) {
            self.push(root)?;
        }
        while let Some(&Frame { id, is_accepting, first_untried }) = self.stack.last()
            && self.must_go_on()?
        {
            if self.untried.len() > first_untried
                && let Some(next) = self.untried.pop()
            {
                if !self.colours.blue.contains(next) && !self.cyan.contains_key(&next) {
                    self.push(next)?;
                }
                continue;
            }
            self.colours.blue.insert(id);
            if is_accepting {
                self.red(id)?;
            }
            self.cyan.remove(&id);
            self.stack.pop();
        }
        Ok(())
    }

    fn push(&mut self, id: StateId) -> Result<(), Stop> {
        let first_untried = self.untried.len();
        let is_accepting = (self.expand)(id, &mut self.untried)?;
        self.rng.shuffle(&mut self.untried[first_untried..]);
        if self.cyan.len() == self.cyan.capacity() {
            // A map is copied when it grows, faster than the monitor samples.
            self.search.team.monitor().admit(self.cyan.capacity() * 20)?;
        }
        Stop::on_refusal(|| self.cyan.try_reserve(1))?;
        Stop::on_refusal(|| self.stack.try_reserve(1))?;
        self.cyan.insert(id, is_accepting);
        self.stack.push(Frame { id, is_accepting, first_untried });
        for &next in &self.untried[first_untried..] {
            match self.cyan.get(&next) {
                Some(true) => self.report(next),
                Some(false) if is_accepting => self.report(id),
                _ => {}
            }
        }
        Ok(())
    }

    /// Looks for a way from `seed` back to the stack. The order does not matter here.
    fn red(&mut self, seed: StateId) -> Result<(), Stop> {
        let red = &self.colours.red;
        let (mut seen, mut other_seeds) = (FxHashSet::from_iter([seed]), Vec::new());
        let (mut todo, mut successors) = (vec![seed], Vec::new());
        while let Some(id) = todo.pop() {
            if (self.expand)(id, &mut successors)? && id != seed {
                other_seeds.push(id);
            }
            Stop::on_refusal(|| seen.try_reserve(successors.len()))?;
            Stop::on_refusal(|| todo.try_reserve(successors.len()))?;
            for next in successors.drain(..) {
                if self.cyan.contains_key(&next) {
                    self.report(seed);
                } else if !red.contains(next) && seen.insert(next) {
                    todo.push(next);
                }
            }
            if !self.must_go_on()? {
                return Ok(());
            }
        }
        // Colouring them red before their own red searches end could hide a cycle from those.
        for other in other_seeds {
            while !red.contains(other) {
                if !self.must_go_on()? {
                    return Ok(());
                }
                sleep(Duration::from_micros(50));
            }
        }
        for id in seen {
            red.insert(id);
        }
        Ok(())
    }
}
