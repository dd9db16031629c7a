//! Checks many properties in as few searches as they allow.

use std::collections::VecDeque;
use std::ptr;

use super::audience::Audience;
use super::{Checker, Coverage, Error, Outcome, Property, Verdict, driver, shared};
use crate::machine::Stop;
use crate::machine::monitor::Monitor;

/// The properties that wait for a search, between the checker and its audience.
struct Agenda<'a> {
    properties: &'a [Property],
    audience: &'a mut dyn Audience,
    waiting: VecDeque<(usize, Property)>,
    /// For a property whose sequel is under way, the coverage of its own search.
    prequels: Vec<Option<Option<Coverage>>>,
    has_violation: bool,
}

impl Checker {
    /// Decides several properties. The invariants and reachability questions about one model share
    /// a single search, whose time and memory are those of the first of them.
    ///
    /// One property's error, as for [`Self::check`], does not cost the outcomes of the others.
    pub fn check_all(&self, properties: &[Property]) -> Vec<Result<Outcome, Error>> {
        let mut outcomes = Vec::new();
        self.check_all_under(properties, &self.monitor(), &mut outcomes);
        outcomes.sort_by_key(|&(number, _)| number);
        outcomes.into_iter().map(|(_, outcome)| outcome).collect()
    }

    /// As [`Self::check_all`], with each outcome as one lap of `monitor`.
    pub(crate) fn check_all_under(
        &self,
        properties: &[Property],
        monitor: &Monitor,
        audience: &mut dyn Audience,
    ) {
        let mut agenda = Agenda {
            properties,
            audience,
            waiting: properties.iter().cloned().enumerate().collect(),
            prequels: vec![None; properties.len()],
            has_violation: false,
        };
        for (number, refusal) in self.refusals(properties, monitor.ranks()).into_iter().enumerate()
        {
            if let Some(refusal) = refusal {
                agenda.waiting.retain(|&(other, _)| other != number);
                agenda.deliver(number, Err(refusal));
            }
        }
        while let Some((number, property)) = agenda.waiting.pop_front() {
            let stop = match monitor.check() {
                Err(stop @ (Stop::OutOfTime | Stop::Interrupted)) => Some(stop),
                _ => (self.fail_fast && agenda.has_violation).then_some(Stop::Violation),
            };
            if let Some(stop) = monitor.ranks().first(stop).unwrap_or_else(Some) {
                agenda.deliver(number, Ok(self.unstarted(stop, monitor)));
            } else if self.can_share(&property) {
                let (group, rest): (VecDeque<_>, _) =
                    agenda.waiting.drain(..).partition(|(_, other)| {
                        ptr::eq(other.view.dve(), property.view.dve())
                            && self.can_share(other)
                            && self.reduction_for(other) == self.reduction_for(&property)
                    });
                agenda.waiting = rest;
                let others = group.iter().map(|(number, other)| (*number, other));
                let group: Vec<_> = [(number, &property)].into_iter().chain(others).collect();
                for number in shared::decide(self, &group, monitor, &mut agenda) {
                    agenda.deliver(number, driver::decide(self, &properties[number], monitor));
                }
            } else {
                agenda.deliver(number, driver::decide(self, &property, monitor));
            }
        }
    }

    /// Verifying, the algorithm is only for what needs one. Otherwise it may refuse.
    fn can_share(&self, property: &Property) -> bool {
        (self.verifies || self.settings.suits_reachability()) && property.target().is_some()
    }
}

impl Audience for Agenda<'_> {
    fn announce(&self, number: usize) {
        self.audience.announce(number);
    }

    fn deliver(&mut self, number: usize, mut outcome: Result<Outcome, Error>) {
        if let Ok(outcome) = &mut outcome {
            self.has_violation |= outcome.verdict() == Verdict::Violated;
            let sequel = self.properties[number].sequel();
            match (self.prequels[number].take(), sequel) {
                (Some(coverage), _) => outcome.evidence.coverage = coverage,
                (None, Some(sequel)) if outcome.verdict() == Verdict::Holds => {
                    self.prequels[number] = Some(outcome.evidence.coverage.take());
                    return self.waiting.push_front((number, sequel));
                }
                (None, _) => {}
            }
        }
        self.audience.deliver(number, outcome);
    }
}
