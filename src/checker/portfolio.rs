//! `auto` on a DVE model: the explicit engine, and the symbolic one beside it if it takes long.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::{Duration, Instant};

use crate::engine::{Answer, Engine, Refusal, Request};
use crate::explicit::ModelEngine;
use crate::machine::monitor::Monitor;
use crate::machine::{Stop, addresses};
use crate::symbolic::SymbolicEngine;

/// A search is short until it has so many states, or has run for so long.
const SHORT_STATES: u64 = 1 << 21;
const SHORT_TIME: Duration = Duration::from_secs(3);

/// Where the diagrams have all the states already, the explicit engine waits so long for them.
const HEAD_START: Duration = Duration::from_millis(500);

const POLL: Duration = Duration::from_millis(10);

type Answers = Vec<Answer>;

pub struct Portfolio<'a> {
    pub explicit: ModelEngine<'a>,
    pub symbolic: SymbolicEngine<'a>,
    pub monitor: &'a Monitor,
}

impl Engine for Portfolio<'_> {
    fn search(&self, request: &Request<'_>) -> Result<Vec<Answer>, Refusal> {
        let (explicit, symbolic) = self.race(request);
        let Some(mut explicit) = explicit.transpose()? else {
            return Ok(symbolic.unwrap_or_default());
        };
        // Unless an answer has stopped it, it was seen to have more states than it could store.
        for answer in explicit.iter_mut().filter(|it| it.verdict == Err(Stop::Superseded)) {
            answer.verdict = Err(Stop::OutOfMemory);
        }
        let lacks_room =
            |it: &Answer| matches!(it.verdict, Err(Stop::OutOfMemory | Stop::TooMany(_)));
        let symbolic = match symbolic {
            Some(answers) if is_final(&answers) => return Ok(answers),
            _ if explicit.iter().any(lacks_room) => {
                self.monitor.keeping_frontier(|| self.symbolic.search(request))?
            }
            Some(answers) => answers,
            None => return Ok(explicit),
        };
        Ok(explicit
            .into_iter()
            .zip(symbolic)
            .map(|(explicit, symbolic)| better(explicit, symbolic))
            .collect())
    }
}

impl Portfolio<'_> {
    /// The answers of each engine that has run. The first to finish stops the other.
    fn race(&self, request: &Request<'_>) -> (Option<Result<Answers, Refusal>>, Option<Answers>) {
        let Self { explicit, symbolic, monitor } = self;
        let (start, goes_first) = (Instant::now(), symbolic.knows_all_states());
        let (is_cancelled, caller) = (Arc::new(AtomicBool::new(false)), thread::current());
        let beside = || {
            while !goes_first && monitor.states() < SHORT_STATES && start.elapsed() < SHORT_TIME {
                thread::park_timeout(POLL);
                (!is_cancelled.load(Relaxed)).then_some(())?;
            }
            let answers = symbolic.answer(request, Some(Arc::clone(&is_cancelled)));
            if is_final(&answers) {
                monitor.supersede();
            }
            caller.unpark();
            Some(answers)
        };
        let answers = thread::scope(|scope| {
            let Ok(other) = addresses::spawn_scoped(scope, "portfolio", 1 << 18, beside) else {
                return (Some(explicit.search(request)), None);
            };
            while goes_first
                && monitor.check().is_ok()
                && !other.is_finished()
                && start.elapsed() < HEAD_START
            {
                thread::park_timeout(POLL);
            }
            let own = (!goes_first || monitor.check() != Err(Stop::Superseded))
                .then(|| explicit.search(request));
            is_cancelled.store(true, Relaxed);
            other.thread().unpark();
            (own, other.join().ok().flatten())
        });
        monitor.recheck();
        answers
    }
}

/// Of two answers, one of which at least is not final, the one that says more.
fn better(explicit: Answer, mut symbolic: Answer) -> Answer {
    let Err(stop) = &explicit.verdict else { return explicit };
    match (stop, &symbolic.verdict) {
        (Stop::Violation | Stop::Undefined { .. } | Stop::Internal(_) | Stop::TooNarrow(_), _) => {
            explicit
        }
        (_, Err(Stop::OutOfMemory | Stop::TooMany(_) | Stop::Superseded)) => explicit,
        // It can say how far it got.
        (_, Err(other)) if other == stop => explicit,
        _ => {
            if symbolic.path_abandoned == Some(Stop::Superseded) {
                symbolic.path_abandoned = Some(stop.clone());
            }
            symbolic
        }
    }
}

/// Whether the other engine could add nothing. A mistake is reported, and not made up for.
fn is_final(answers: &[Answer]) -> bool {
    answers.iter().all(|answer| match answer.verdict {
        Ok(_) => answer.path_abandoned.is_none(),
        Err(Stop::Violation | Stop::Undefined { .. } | Stop::Internal(_)) => true,
        Err(_) => false,
    })
}
