//! One search from start to end: the team, the verdict, the traces and the findings.

use super::decide::decide;
use super::draft::Draft;
use super::plan::{Plan, Refusal};
use super::{Findings, Settings};
use crate::explicit::algorithms::product::ACCEPTING;
use crate::explicit::algorithms::safety::{OnViolation, Survey};
use crate::explicit::search::{Options, Search};
use crate::formula::ltl::Automaton;
use crate::formula::{Liveness, Query, Question, Reachability, Target, recognise};
use crate::machine::monitor::{Monitor, Phase};
use crate::machine::{Stop, Team};
use crate::space::StateSpace;

/// A state space, and how to search it.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub space: &'a dyn StateSpace,
    pub settings: Settings,
    pub workers: usize,
    pub monitor: &'a Monitor,
}

/// Answers a query on `workers` threads.
pub fn run(
    space: &dyn StateSpace,
    query: Query<'_>,
    settings: Settings,
    workers: usize,
    monitor: &Monitor,
) -> Result<Findings, Refusal> {
    Job { space, settings, workers, monitor }.run(query)
}

impl<'a> Job<'a> {
    pub fn run(self, query: Query<'_>) -> Result<Findings, Refusal> {
        let Settings { algorithm, store, fairness, seed, traces, .. } = self.settings;
        if self.monitor.ranks().is_joined() {
            self.settings.suit_ranks_for(query)?;
        }
        match query {
            Query::Linear(linear) => return self.linear(linear),
            Query::Formula(formula)
                if algorithm.needs_automaton()
                    && let Some((Question::Liveness(asked), negated)) = recognise(formula)
                    && let Liveness { trigger: Some(trigger), goal, .. } = asked =>
            {
                let refuter = Automaton::refuting_leads_to(&trigger, &goal);
                let query = Query::NoAcceptingCycle { accepting: ACCEPTING };
                return Ok(self.in_product(&refuter, query)?.negated_if(negated));
            }
            _ => {}
        }
        let plan = Plan::new(self.space, query, self.settings)?;
        let (store, labels) = (plan.store(algorithm, store)?, plan.labels());
        Ok(match plan {
            Plan::Reachability { question, negated } => self.reach(question).negated_if(negated),
            _ => self.carry_out(&plan, Options { store, labels, fairness, seed, traces }),
        })
    }

    pub(super) fn start(self, options: Options) -> Result<Search<'a>, Stop> {
        self.monitor.enter(Phase::Forward);
        self.monitor.ranks().together(|| Search::new(self.space, self.team()?, options))
    }

    pub(super) fn team(self) -> Result<Team<'a>, Stop> {
        Team::new(self.workers, self.monitor)
    }

    /// A survey with one target.
    fn reach(self, Reachability { through, target }: Reachability) -> Findings {
        let survey = Survey {
            through: &through,
            targets: &[Target::State(target)],
            walks: self.settings.walks_to_states(),
            is_violation: &[true],
            on_violation: OnViolation::Halt,
        };
        self.survey(&survey).remove(0)
    }

    fn carry_out(self, plan: &Plan<'_>, options: Options) -> Findings {
        let mut decided_by = self.settings.algorithm;
        let search = match self.start(options) {
            Ok(search) => search,
            Err(stop) => return Findings::none(stop, decided_by, options.store),
        };
        let mut tracer = None;
        let verdict = search.ranks().together(|| {
            let verdict = decide(&search, plan, self.settings.algorithm)?;
            (decided_by, tracer) = (verdict.decided_by, verdict.tracer);
            Ok(verdict.holds)
        });
        let mut draft = Draft::new(Findings::of(&search, verdict, decided_by));
        tracer.into_iter().for_each(|it| draft.show_verdict(&search, it, self.settings.shortest));
        draft.show_fault(&search);
        if let Plan::Explore { alarm } = *plan {
            draft.show_exploration(&search, alarm);
        }
        // The store makes room for those of the searches that follow.
        drop(search);
        draft.finish(self)
    }
}
