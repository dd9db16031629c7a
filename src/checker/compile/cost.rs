//! Rough costs of compiling a model and of interpreting it, in units of about a nanosecond.
//!
//! They are counted and not timed, so that a model is treated alike in every run.

use crate::dve::interpreter::evaluate;
use crate::dve::model::{Atom, Communication, Expr, Location, Model, Place, Transition};
use crate::space::Step;

const COMPILE_TRANSITION: u64 = 40_000;
const COMPILE_TERM: u64 = 4_000;
const COMPILE_SLOT: u64 = 500;
const INTERPRET_TRANSITION: u64 = 30;
const INTERPRET_STEP: u64 = 200;
const INTERPRET_TERM: u64 = 5;
/// To copy, pack and hash one value of a state.
const INTERPRET_SLOT: u64 = 4;

pub(super) struct Costs<'m> {
    model: &'m Model,
    /// For each transition, the terms of its guard, and of the rest.
    terms: Vec<(u64, u64)>,
    atom_terms: u64,
}

impl<'m> Costs<'m> {
    pub fn new(model: &'m Model, atoms: &[Atom]) -> Self {
        let of_transitions = model.transitions.iter().map(|transition| {
            (transition.guard.as_ref().map_or(0, terms), terms_after_guard(transition))
        });
        let atoms =
            atoms.iter().map(|atom| if let Atom::Expr(expr) = atom { terms(expr) } else { 1 });
        Self { model, terms: of_transitions.collect(), atom_terms: atoms.sum() }
    }

    pub fn of_compiling(&self) -> u64 {
        let locations = self.model.processes.iter().flat_map(|process| &process.locations);
        let terms = self.terms.iter().map(|(guard, rest)| guard + rest);
        let terms = terms.chain(locations.map(assertion_terms)).sum::<u64>() + self.atom_terms;
        // Each sender is compiled with each receiver, unless the channel is busy.
        let (alone, channels) = self.sides(self.model.transitions.iter());
        let pairs = channels.map(|[one, other]| one + other + (one * other).min(3 * (one + other)));
        COMPILE_TRANSITION * (alone + pairs.sum::<u64>())
            + COMPILE_TERM * terms
            + COMPILE_SLOT * self.slots()
    }

    /// To find the enabled transitions of a state, and its atoms.
    pub fn of_state(&self, valuation: &[i32]) -> u64 {
        let at_locations = self.locations(valuation).map(|location| {
            let guards: u64 = location.outgoing.iter().map(|id| self.terms[id.0].0).sum();
            INTERPRET_TRANSITION * (1 + location.outgoing.len() as u64)
                + INTERPRET_TERM * (guards + assertion_terms(location))
        });
        let values = self.slots() + self.model.channels.len() as u64;
        at_locations.sum::<u64>() + INTERPRET_TERM * self.atom_terms + INTERPRET_SLOT * values
    }

    pub fn of_step(&self, step: Step) -> u64 {
        let terms = |transition: u32| self.terms[transition as usize].1;
        let answer = if step.answer == step.transition { 0 } else { terms(step.answer) };
        self.of_any_step() + INTERPRET_TERM * (terms(step.transition) + answer)
    }

    /// What even a step with no effects costs. In a synchronous one each process copies the state.
    pub fn of_any_step(&self) -> u64 {
        let copies = if self.model.synchronous { self.model.processes.len() as u64 } else { 1 };
        copies * (INTERPRET_STEP + INTERPRET_SLOT * self.slots())
    }

    /// Whether a state is sure to have no more steps than `most`. Guards are evaluated only if
    /// that is in doubt.
    pub fn has_at_most(&self, most: u64, valuation: &[i32]) -> bool {
        let passes = |guard: &Expr| evaluate(self.model, guard, valuation) != Ok(0);
        self.steps(valuation, |_| true) <= most || self.steps(valuation, passes) <= most
    }

    /// A bound on the steps from a state, if just these guards pass.
    fn steps(&self, valuation: &[i32], passes: impl Fn(&Expr) -> bool) -> u64 {
        let model = self.model;
        let enabled = |process| {
            let outgoing = model.location(process, valuation).outgoing.iter();
            outgoing.map(|&id| &model[id]).filter(|it| it.guard.as_ref().is_none_or(&passes))
        };
        let moves = |process| enabled(process).count() as u64;
        let system = if model.synchronous {
            model.system().map(moves).fold(1, u64::saturating_mul)
        } else {
            let (alone, channels) = self.sides(model.system().flat_map(enabled));
            alone + channels.map(|[one, other]| one * other).sum::<u64>()
        };
        system.max(1).saturating_mul(model.property.map_or(1, moves).max(1))
    }

    /// How many of the transitions need no partner, and how many are on each side of each channel.
    fn sides(
        &self,
        transitions: impl Iterator<Item = &'m Transition>,
    ) -> (u64, impl Iterator<Item = [u64; 2]>) {
        let (mut alone, mut channels) = (0, vec![[0; 2]; self.model.channels.len()]);
        for transition in transitions {
            match &transition.sync {
                Some(sync) if self.model[sync.channel()].buffer.is_none() => {
                    let side = usize::from(matches!(sync, Communication::Send { .. }));
                    channels[sync.channel().0][side] += 1;
                }
                _ => alone += 1,
            }
        }
        (alone, channels.into_iter())
    }

    fn locations(&self, valuation: &[i32]) -> impl Iterator<Item = &Location> {
        self.model.process_ids().map(|process| self.model.location(process, valuation))
    }

    fn slots(&self) -> u64 {
        self.model.domains.len() as u64
    }
}

fn terms(expr: &Expr) -> u64 {
    match expr {
        Expr::Number(_) | Expr::At(..) | Expr::Length(_) => 1,
        Expr::Read(place) => place_terms(place),
        Expr::Lookup(_, inner) | Expr::Unary(_, inner) => 1 + terms(inner),
        Expr::Chain(first, rest) => {
            terms(first) + rest.iter().map(|(_, right)| terms(right)).sum::<u64>()
        }
    }
}

fn place_terms(place: &Place) -> u64 {
    1 + place.index.as_deref().map_or(0, terms)
}

fn terms_after_guard(transition: &Transition) -> u64 {
    let message = match &transition.sync {
        Some(Communication::Send { values, .. }) => values.iter().map(terms).sum(),
        Some(Communication::Receive { targets, .. }) => targets.iter().map(place_terms).sum(),
        None => 0,
    };
    let effects = transition.effects.iter();
    message + effects.map(|effect| place_terms(&effect.target) + terms(&effect.value)).sum::<u64>()
}

fn assertion_terms(location: &Location) -> u64 {
    location.assertions.iter().map(|assertion| 1 + terms(&assertion.condition)).sum()
}
