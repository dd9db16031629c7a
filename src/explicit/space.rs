//! One search of a state space from start to end: the plan, the verdicts, and their paths.

use super::coverage::CoverageRecorder;
use super::decide::decide;
use super::paths::Paths;
use super::plan::Plan;
use super::ranks;
use super::search::{Options, Search};
use crate::engine::{Answer, Engine, Example, Question, Refusal, Request, Settings};
use crate::formula::{Ctl, Quantifier, Query};
use crate::machine::monitor::{Monitor, Phase};
use crate::machine::{Stop, Team};
use crate::space::{Fields, StateSpace, Steps};

/// The explicit engine on any state space.
#[derive(Clone, Copy)]
pub struct SpaceEngine<'a> {
    pub space: &'a dyn StateSpace,
    pub workers: usize,
    pub monitor: &'a Monitor,
}

impl Engine for SpaceEngine<'_> {
    fn search(&self, request: &Request<'_>) -> Result<Vec<Answer>, Refusal> {
        let mut answers = self.answer(request, None)?;
        for answer in &mut answers {
            if let Err(stop @ Stop::TooNarrow(_)) = &answer.verdict {
                answer.verdict = Err(Stop::Internal(format!("{stop}, and nothing can widen it")));
            }
        }
        Ok(answers)
    }
}

impl<'a> SpaceEngine<'a> {
    /// Answers a request. With `exempt`, which has an entry for each transition, it notes which of
    /// the others fire.
    pub(super) fn answer(
        self,
        request: &Request<'_>,
        exempt: Option<&[bool]>,
    ) -> Result<Vec<Answer>, Refusal> {
        let recorder = CoverageRecorder::new(self.space, exempt, request.premises);
        let engine =
            SpaceEngine { space: if recorder.is_done() { self.space } else { &recorder }, ..self };
        let mut answers = engine.dispatch(request.question, request.settings)?;
        recorder.report(self.monitor.ranks(), &mut answers);
        Ok(answers)
    }

    fn dispatch(self, question: Question<'_>, settings: Settings) -> Result<Vec<Answer>, Refusal> {
        let answer = match question {
            Question::Reach(properties, on_violation) => {
                return Ok(self.run(&Plan::reach(properties, on_violation), settings));
            }
            Question::Decide(query) => self.decide(query, settings),
            Question::OnWholeRuns(linear) => self.on_whole_runs(linear, settings),
            Question::AllRunsFault(start) => {
                let restarted = start.map(|start| Restarted { space: self.space, start });
                let space = restarted.as_ref().map_or(self.space, |space| space);
                let no_run = Ctl::Eventually(Quantifier::All, Ctl::Constant(false).into());
                SpaceEngine { space, ..self }.decide(Query::Formula(&no_run), settings)
            }
        };
        Ok(vec![answer?])
    }

    pub(super) fn decide(self, query: Query<'_>, settings: Settings) -> Result<Answer, Refusal> {
        if self.monitor.ranks().is_joined() {
            settings.suit_ranks_for(query)?;
        }
        if let Some(answer) = self.by_automaton(query, settings) {
            return answer;
        }
        let plan = Plan::new(self.space, query, settings)?;
        let settings = Settings { store: Some(plan.store(settings)?), ..settings };
        Ok(self.run(&plan, settings).remove(0))
    }

    fn run(self, plan: &Plan<'_>, settings: Settings) -> Vec<Answer> {
        let Settings { seed, traces, .. } = settings;
        // No finite run is unfair.
        let fairness = settings.fairness.filter(|_| !matches!(plan, Plan::Reachability(_)));
        let store = settings.store_or_default();
        let options =
            Options { store, labels: plan.labels(settings.algorithm), fairness, seed, traces };
        self.monitor.enter(Phase::Forward);
        let start = || Search::new(self.space, self.team()?, options);
        let search = match self.monitor.ranks().together(start) {
            Ok(search) => search,
            Err(stop) => return vec![Answer::unstarted(stop, settings); plan.count()],
        };
        let verdicts = decide(&search, plan, settings);
        let visited = ranks::pool(&search, visited(&search, settings));
        let paths = Paths::among_stored(&search, plan, verdicts, visited, settings);
        // The store makes room for those of the searches for shorter paths.
        drop(search);
        let mut answers = paths.shorten(self);
        ranks::update_peaks(self.monitor.ranks(), &mut answers);
        answers
    }

    pub(super) fn team(self) -> Result<Team<'a>, Stop> {
        Team::new(self.workers, self.monitor)
    }
}

/// What all the answers of a search have in common. An error in its verdict spoils them all.
fn visited(search: &Search<'_>, settings: Settings) -> Answer {
    search.close_phase();
    Answer {
        counts: search.counts(),
        is_complete: search.is_complete(),
        fault: search.faulty_state().map(Example::from),
        alarm: search.alarming_state().map(Example::from),
        workers: search.worker_stats(),
        teamwork: search.teamwork(),
        ..Answer::new(Ok(true), settings)
    }
}

/// A state space with another initial state.
struct Restarted<'a> {
    space: &'a dyn StateSpace,
    start: &'a [u64],
}

impl StateSpace for Restarted<'_> {
    fn state_bits(&self) -> usize {
        self.space.state_bits()
    }

    fn initial(&self, state: &mut [u64]) {
        state.copy_from_slice(self.start);
    }

    fn successors(&self, state: &[u64], out: &mut Steps) {
        self.space.successors(state, out);
    }

    fn holds(&self, atom: usize, state: &[u64]) -> Option<bool> {
        self.space.holds(atom, state)
    }

    fn fields(&self) -> Fields {
        self.space.fields()
    }
}
