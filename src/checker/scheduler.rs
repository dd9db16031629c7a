//! The one loop that runs searches.
//!
//! Each property is a [`Job`]. The scheduler takes the first job and all that can share its
//! search, asks their engine, and gives each job its answer. A job that is not done then goes back
//! on the list with its next question.

use std::collections::VecDeque;
use std::rc::Rc;

use super::job::{Check, Job, Step};
use crate::engine::{Answer, OnViolation, Question, Reach, Refusal, Request, Settings};
use crate::formula::{Ctl, Query};
use crate::machine::Stop;
use crate::machine::monitor::Monitor;

pub struct Scheduler<'a> {
    jobs: VecDeque<Job<'a>>,
    settings: Settings<'a>,
    fail_fast: bool,
    monitor: &'a Monitor,
    has_violation: bool,
    /// The number of searches so far.
    searches: usize,
}

impl<'a> Scheduler<'a> {
    pub fn new(
        checks: impl IntoIterator<Item = Check<'a>>,
        settings: Settings<'a>,
        fail_fast: bool,
        monitor: &'a Monitor,
    ) -> Self {
        let jobs = checks.into_iter().map(Job::new).collect();
        Self { jobs, settings, fail_fast, monitor, has_violation: false, searches: 0 }
    }

    /// Searches until a job is done, and returns it with its answer. Meanwhile any worker may
    /// `announce` the number of an invariant that is violated.
    pub fn next(
        &mut self,
        announce: &(dyn Fn(usize) + Sync),
    ) -> Option<(Job<'a>, Result<Answer, Refusal>)> {
        loop {
            let mut job = self.jobs.pop_front()?;
            if self.has_failed_fast() {
                job.give_up_if_halted();
            }
            if let Some(answer) = job.take_final_answer(self.settings.traces) {
                return Some((job, Ok(answer)));
            }
            let stop = self.reason_not_to_start(&job);
            let mut jobs = vec![job];
            if stop.is_none() {
                jobs.extend(self.take_companions(&jobs[0]));
            }
            let unstarted = |stop| Ok(vec![Answer::unstarted(stop, self.settings)]);
            match stop.map_or_else(|| self.search(&jobs, announce), unstarted) {
                Ok(answers) => self.advance(jobs, answers),
                // A search that several jobs share is never refused.
                Err(refusal) => return Some((jobs.remove(0), Err(refusal))),
            }
        }
    }

    /// Drops the jobs whose numbers nobody `needs` any more.
    pub fn retain(&mut self, needs: impl Fn(usize) -> bool) {
        self.jobs.retain(|job| needs(job.check.number));
    }

    fn reason_not_to_start(&self, job: &Job<'a>) -> Option<Stop> {
        self.monitor.recheck();
        let stop = match self.monitor.check() {
            Err(stop @ (Stop::OutOfTime | Stop::Interrupted)) => Some(stop),
            _ => (self.has_failed_fast() && !job.is_all_but_done()).then_some(Stop::Violation),
        };
        self.monitor.ranks().first(stop).unwrap_or_else(Some)
    }

    fn has_failed_fast(&self) -> bool {
        self.fail_fast && self.has_violation
    }

    /// The other jobs that look for a target with the same engine.
    fn take_companions(&mut self, first: &Job<'a>) -> VecDeque<Job<'a>> {
        let is_companion = |job: &Job<'a>| {
            matches!((&first.step, &job.step), (Step::Reach, Step::Reach))
                && Rc::ptr_eq(&first.engine, &job.engine)
        };
        let companions;
        (companions, self.jobs) = self.jobs.drain(..).partition(is_companion);
        companions
    }

    fn search(
        &self,
        jobs: &[Job<'a>],
        announce: &(dyn Fn(usize) + Sync),
    ) -> Result<Vec<Answer>, Refusal> {
        let Step::Reach = jobs[0].step else { return jobs[0].search_alone(self.settings) };
        let shares = || jobs.iter().filter_map(|job| job.check.share.as_ref());
        let properties: Vec<Reach> = shares().map(|share| share.reach.clone()).collect();
        let premises: Vec<Option<Ctl>> = shares().map(|share| share.premise.clone()).collect();
        let news: Vec<_> = jobs.iter().map(|job| (job.check.number, job.reached_flag())).collect();
        let announce = |position: usize| match news[position] {
            (number, Some(is_reached)) if is_reached.set(()).is_ok() => announce(number),
            _ => {}
        };
        let on_violation =
            if self.fail_fast { OnViolation::Halt } else { OnViolation::Announce(&announce) };
        // A violation of LTL stands only if a run goes on from the end of its path.
        let is_ltl = |job: &Job<'a>| matches!(job.check.query, Query::Linear(_));
        let traces = self.settings.traces || jobs.iter().any(is_ltl);
        // No target depends on it, but it may be why the search is not reduced.
        let fairness = jobs[0].check.fairness.as_ref();
        jobs[0].engine.search(&Request {
            question: Question::Reach(&properties, on_violation),
            premises: &premises,
            settings: Settings { traces, fairness, ..self.settings },
        })
    }

    /// Gives the jobs of a search their answers, and puts them back near the head of the list.
    fn advance(&mut self, mut jobs: Vec<Job<'a>>, answers: Vec<Answer>) {
        self.searches += 1;
        let ran_out = answers.iter().any(|answer| answer.verdict == Err(Stop::OutOfMemory));
        for (job, answer) in jobs.iter_mut().zip(answers) {
            job.advance(answer, self.searches, ran_out, self.monitor.ranks());
            self.has_violation |= job.is_violated();
        }
        if self.has_failed_fast() {
            jobs.iter_mut().for_each(Job::give_up_if_halted);
        }
        // What is settled waits for no long search.
        let (settled, mut open): (Vec<_>, Vec<_>) =
            jobs.into_iter().partition(Job::is_all_but_done);
        settled.into_iter().rev().for_each(|job| self.jobs.push_front(job));
        let after_settled = self.jobs.iter().take_while(|job| job.is_all_but_done()).count();
        open.sort_by_key(|job| matches!(job.step, Step::Reach));
        open.into_iter().rev().for_each(|job| self.jobs.insert(after_settled, job));
    }
}
