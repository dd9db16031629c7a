//! Decides invariants and reachability questions in one search.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::FxHashMap;

use super::audience::Audience;
use super::auditor::audit;
use super::compile::{self, Attempt, Means, Searched};
use super::property::Question;
use super::watch::Watch;
use super::{Checker, Error, Outcome, Property, StopReason};
use crate::dve::{Atom, ModelSpace};
use crate::explicit::algorithms::safety::{OnViolation, Survey};
use crate::explicit::{Findings, Job, Sighting};
use crate::formula::{Ctl, Target};
use crate::machine::Stop;
use crate::machine::monitor::Monitor;
use crate::space::StateSpace;

/// A property in a shared search.
struct Member<'a> {
    /// Its number in the agenda.
    number: usize,
    property: &'a Property,
    /// The number that each of its atoms has in the search.
    atoms: Vec<usize>,
    target: Target,
    /// Whether it holds where the target cannot be reached.
    is_invariant: bool,
    /// Whether a search has reached the target, which no later one can take back. Relaxed: while a
    /// search runs, it only keeps the news from being told twice.
    is_reached: AtomicBool,
}

/// The members whose outcomes are still owed.
struct Group<'a> {
    checker: &'a Checker,
    monitor: &'a Monitor,
    members: Vec<Member<'a>>,
    watch: Watch,
    /// Positions in `members`.
    open: Vec<usize>,
    round: Round,
    means: Means,
    expelled: Vec<usize>,
}

/// One search is the rule. Another follows only for the sake of a violation's trace.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Round {
    First,
    /// The first search halted while it was young, to show what it had found.
    Rest,
    /// Memory ran out, and these were reached before. A search for them alone ends sooner.
    Traces,
}

/// Delivers the outcome of each property, all of which have a [`Property::target`], one view and
/// one reduction.
///
/// Returns the numbers of those that need a search of their own after all.
pub(super) fn decide(
    checker: &Checker,
    properties: &[(usize, &Property)],
    monitor: &Monitor,
    audience: &mut dyn Audience,
) -> Vec<usize> {
    let (members, atoms) = enrol(properties);
    let model = properties[0].1.view.dve();
    let premise = |member: &Member| Some(member.property.premise()?.renumbered(&member.atoms));
    let watch = Watch::new(model, checker.coverage, members.iter().map(premise).collect());
    let open = (0..members.len()).collect();
    let mut group = Group {
        checker,
        monitor,
        members,
        watch,
        open,
        round: Round::First,
        means: Means::default(),
        expelled: Vec::new(),
    };
    let reduction = checker.reduction_for(properties[0].1);
    let ending = compile::and_search(checker, model, &atoms, reduction, monitor, |space, means| {
        group.means = means;
        while !group.open.is_empty() {
            let mut findings = group.search(space, audience);
            group.watch.pool(monitor.ranks(), &mut findings);
            // A rank need not have heard another's news.
            for Member { is_reached, .. } in &group.members {
                let own = is_reached.load(Relaxed);
                is_reached.store(monitor.ranks().any(own).unwrap_or(own), Relaxed);
            }
            for each in &findings {
                if let Err(Stop::TooNarrow(state)) = &each.verdict {
                    return Ok(Attempt::TooNarrow(state.clone()));
                }
            }
            group.settle(space, findings, audience);
        }
        Ok(Attempt::Done(()))
    });
    for (rank, &position) in group.open.iter().enumerate() {
        let member = &group.members[position];
        let outcome = match &ending {
            Ok(Searched::Done { .. }) => unreachable!("the searches go on until none is open"),
            Ok(Searched::Stopped(stop)) => {
                let mut outcome = checker.unstarted(stop.clone(), monitor);
                if member.is_reached.load(Relaxed) {
                    outcome.answer = Ok(!member.is_invariant);
                    outcome.evidence.abandoned = Some(stop.clone());
                }
                Ok(Outcome { follows: rank > 0, ..outcome })
            }
            Err(error) => Err(error.clone()),
        };
        audience.deliver(member.number, outcome);
    }
    group.expelled
}

/// The members, and the atoms of them all.
fn enrol<'a>(properties: &[(usize, &'a Property)]) -> (Vec<Member<'a>>, Vec<Atom>) {
    let (mut all, mut numbers) = (Vec::new(), FxHashMap::default());
    let mut number_of = |atom: &'a Atom| {
        *numbers.entry(atom).or_insert_with(|| {
            all.push(atom.clone());
            all.len() - 1
        })
    };
    let members = properties.iter().filter_map(|&(number, property)| {
        let atoms: Vec<usize> = property.atoms().iter().map(&mut number_of).collect();
        let (target, is_invariant) = match property.target()? {
            (Target::State(own), negated) => (Target::State(own.renumbered(&atoms)), negated),
            other => other,
        };
        let is_reached = AtomicBool::new(false);
        Some(Member { number, property, atoms, target, is_invariant, is_reached })
    });
    (members.collect(), all)
}

impl Group<'_> {
    fn job<'j>(&'j self, space: &'j dyn StateSpace) -> Job<'j> {
        let Checker { settings, workers, .. } = *self.checker;
        Job { space, settings, workers, monitor: self.monitor }
    }

    fn search(&self, space: &dyn ModelSpace, audience: &dyn Audience) -> Vec<Findings> {
        let open = || self.open.iter().map(|&position| &self.members[position]);
        let announce = |target: usize| {
            let member = &self.members[self.open[target]];
            // A violation of LTL stands only once it has been followed up.
            if !member.property.is_ltl() && !member.is_reached.swap(true, Relaxed) {
                audience.announce(member.number);
            }
        };
        let Checker { mut settings, fail_fast, .. } = *self.checker;
        settings.traces |= open().any(|member| member.property.is_ltl());
        let survey = Survey {
            through: &Ctl::Constant(true),
            targets: &open().map(|member| member.target.clone()).collect::<Vec<Target>>(),
            walks: settings.walks_to_states(),
            is_violation: &open().map(|member| member.is_invariant).collect::<Vec<bool>>(),
            on_violation: match self.round {
                _ if fail_fast => OnViolation::Halt,
                Round::First => OnViolation::HaltIfYoung(&announce),
                Round::Rest | Round::Traces => OnViolation::Announce(&announce),
            },
        };
        self.watch.over(space, |space| Job { settings, ..self.job(space) }.survey(&survey))
    }

    /// Delivers what a search has settled, and leaves the rest open.
    fn settle(&mut self, space: &dyn ModelSpace, all: Vec<Findings>, audience: &mut dyn Audience) {
        let ran_out = all.iter().any(|findings| findings.verdict == Err(Stop::OutOfMemory));
        let (mut settled, mut halted, mut open) = (Vec::new(), Vec::new(), Vec::new());
        for (&position, mut findings) in self.open.iter().zip(all) {
            let member = &self.members[position];
            match &findings.verdict {
                Err(Stop::Violation) => {
                    halted.push((position, findings));
                    continue;
                }
                Err(stop) if StopReason::of(stop).is_some() && member.is_reached.load(Relaxed) => {
                    (findings.path_abandoned, findings.verdict) = (Some(stop.clone()), Ok(true));
                }
                Ok(true)
                    if (ran_out && self.round != Round::Traces && findings.path.is_none())
                        && findings.path_abandoned == Some(Stop::OutOfMemory) =>
                {
                    member.is_reached.store(!member.property.is_ltl(), Relaxed);
                    open.push(position);
                    continue;
                }
                _ => {}
            }
            match self.own_findings(position, space, findings) {
                Some(findings) => settled.push((position, findings)),
                None => self.expelled.push(member.number),
            }
        }
        let has_failed = settled.iter().any(|(_, findings)| findings.verdict == Ok(false));
        if self.checker.fail_fast && has_failed {
            settled.append(&mut halted);
            settled.sort_by_key(|&(position, _)| position);
        }
        open.extend(halted.into_iter().map(|(position, _)| position));
        (self.open, self.round) = (open, if ran_out { Round::Traces } else { Round::Rest });

        // The first outcome bears the cost of the search.
        let mut follows = false;
        for (position, findings) in settled {
            let outcome = self.outcome(position, space, findings, follows);
            follows |= outcome.is_ok();
            audience.deliver(self.members[position].number, outcome);
        }
    }

    /// From what was found of a member's target to what that says of the member, if it is enough.
    fn own_findings(
        &self,
        position: usize,
        space: &dyn ModelSpace,
        mut findings: Findings,
    ) -> Option<Findings> {
        let member @ Member { property, atoms, .. } = &self.members[position];
        match (&mut findings.verdict, &property.question) {
            (Err(Stop::Undefined { atom, .. }), _) => {
                *atom = atoms.iter().position(|shared| shared == atom).unwrap_or_default();
            }
            (Ok(true), Question::Faults) => {
                findings.fault = findings.path.take().map(Sighting::from).or(findings.fault);
                findings.counts.faults = findings.counts.faults.max(1);
            }
            _ => {}
        }
        let mut findings = findings.negated_if(member.is_invariant);
        if member.property.is_ltl() && findings.verdict == Ok(false) {
            let followed = self.job(space).follow_up(None, findings);
            findings = followed.filter(|it| !matches!(it.verdict, Err(Stop::TooNarrow(_))))?;
        }
        if !self.checker.settings.traces {
            findings.forget_paths();
        }
        Some(findings)
    }

    fn outcome(
        &self,
        position: usize,
        space: &dyn ModelSpace,
        mut findings: Findings,
        follows: bool,
    ) -> Result<Outcome, Error> {
        let property = self.members[position].property;
        let mut evidence =
            audit(property, self.checker.settings.fairness, space, &mut findings, self.monitor)?;
        self.watch.report(position, property, &findings, &self.means, &mut evidence);
        Ok(Outcome {
            follows,
            means: self.means.clone(),
            ..Outcome::new(findings, evidence, self.monitor.lap())
        })
    }
}
