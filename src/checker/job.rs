//! The searches that one property needs, as steps. Most need only the first.
//!
//! | after | if | comes |
//! | --- | --- | --- |
//! | any step | the engine's states were too narrow | the same step |
//! | `Reach` | the search halted for another property, or had no memory left for the path | `Reach` |
//! | `Reach`, `Decide` | a prefix refutes a formula of LTL | `Continuation` |
//! | `Continuation` | every run from the prefix faults | `WholeRuns` |
//! | `Decide`, `WholeRuns` | it holds, but perhaps for want of a run | `AnyRun`, `Assumption` |
//! | the last step | it holds of the system, and concerns a product too | the first, on the next such product |

use std::rc::Rc;
use std::sync::OnceLock;

use super::StopReason;
use crate::engine::{
    Algorithm, Answer, Constraints, Engine, Prefix, Question, Reach, Refusal, Request, Settings,
    Vacuity,
};
use crate::formula::ltl::Linear;
use crate::formula::{Ctl, Ltl, Query};
use crate::machine::Stop;
use crate::machine::ranks::Ranks;

/// A property, and the engines that can search for it.
pub struct Check<'a> {
    /// Its position among the properties.
    pub number: usize,
    pub query: Query<'a>,
    /// With none, every run counts.
    pub fairness: Option<Constraints>,
    /// If no reachable state has this predicate, the property holds for that reason alone.
    pub premise: Option<Ctl>,
    pub engine: Rc<dyn Engine + 'a>,
    /// Set if it only asks whether a kind of state can be reached.
    pub share: Option<Share<'a>>,
    /// The same property of the next product with a property process that can violate it too.
    pub on_product: Option<Box<Check<'a>>>,
}

/// A property's part in a shared search, whose engine numbers the atoms of them all.
pub struct Share<'a> {
    pub engine: Rc<dyn Engine + 'a>,
    pub reach: Reach,
    pub premise: Option<Ctl>,
    /// The number that each of its own atoms has there.
    pub atoms: Vec<usize>,
}

pub enum Step {
    /// Look for the target, together with others.
    Reach,
    Decide,
    /// Does a run go on from the prefix that refutes it?
    Continuation,
    /// Decide a formula of LTL with no regard to prefixes.
    WholeRuns,
    /// Is there a run that does not end in a fault?
    AnyRun,
    /// Does a run meet the assumption? This is its negation.
    Assumption(Box<Linear>),
    Done,
}

pub struct Job<'a> {
    pub check: Check<'a>,
    pub step: Step,
    /// The engine of this step.
    pub engine: Rc<dyn Engine + 'a>,
    /// The answer so far, and the number of the search that gave it.
    answer: Option<Answer>,
    pub search: usize,
    /// If the check is now one [on a product](Check::on_product), how many such came before.
    pub product: Option<usize>,
    /// The transitions that fire in the system, kept while the products are searched.
    fired: Option<Vec<bool>>,
    /// Set once a search has reached the target, which no later one can take back.
    is_reached: OnceLock<()>,
}

impl<'a> Job<'a> {
    pub fn new(check: Check<'a>) -> Self {
        let (step, engine) = match &check.share {
            Some(share) => (Step::Reach, Rc::clone(&share.engine)),
            None => (Step::Decide, Rc::clone(&check.engine)),
        };
        Self {
            check,
            step,
            engine,
            answer: None,
            search: 0,
            product: None,
            fired: None,
            is_reached: OnceLock::new(),
        }
    }

    /// Where to note that the target is reached, unless that does not settle the property.
    pub fn reached_flag(&self) -> Option<&OnceLock<()>> {
        (!matches!(self.check.query, Query::Linear(_))).then_some(&self.is_reached)
    }

    /// The search of any step but `Reach`.
    pub fn search_alone(&self, settings: Settings) -> Result<Vec<Answer>, Refusal> {
        let settings = Settings { fairness: self.check.fairness.as_ref(), ..settings };
        // The user's choice of an algorithm is for the user's own question.
        let aside = Settings { algorithm: Algorithm::Auto, store: None, traces: false, ..settings };
        let (question, premise, settings) = match (&self.step, self.check.query, &self.answer) {
            (Step::Decide, query, _) => (Question::Decide(query), &self.check.premise, settings),
            (Step::WholeRuns, Query::Linear(linear), _) => {
                (Question::OnWholeRuns(linear), &self.check.premise, settings)
            }
            (Step::Continuation, _, Some(Answer { path: Some(path), prefix, .. })) => {
                let traces = settings.traces && *prefix == Some(Prefix::Uninformative);
                (Question::AllRunsFault(Some(path.end())), &None, Settings { traces, ..aside })
            }
            (Step::AnyRun, ..) => (Question::AllRunsFault(None), &None, aside),
            (Step::Assumption(unmet), ..) => (Question::OnWholeRuns(unmet), &None, aside),
            _ => unreachable!("this step has no search of its own"),
        };
        self.engine.search(&Request { question, premises: std::slice::from_ref(premise), settings })
    }

    /// Takes the answer of its step, and goes on to the next. `ran_out` says whether the search
    /// ran out of memory before it had all its verdicts.
    pub fn advance(&mut self, answer: Answer, search: usize, ran_out: bool, ranks: &Ranks) {
        if let Step::Reach = self.step {
            // A rank need not have heard what another has announced.
            if ranks.any(self.is_reached.get().is_some()) == Ok(true) {
                self.is_reached.get_or_init(|| ());
            }
        }
        if let Err(Stop::TooNarrow(_)) = answer.verdict {
            return;
        }
        if let Step::Reach | Step::Decide | Step::WholeRuns = self.step {
            self.search = search;
        }
        self.step = match (&self.step, self.answer.take()) {
            (Step::Reach, _) => self.after_reach(answer, ran_out),
            (Step::Continuation, Some(refuted)) => self.after_continuation(refuted, answer),
            (Step::AnyRun | Step::Assumption(_), Some(held)) => self.after_vacuity(held, answer),
            _ => self.after_verdict(answer),
        };
        if self.verdict() == Some(true)
            && let Some(check) = self.check.on_product.take()
        {
            let (product, fired) = match self.product {
                None => (0, self.answer.take().and_then(|answer| answer.fired)),
                Some(product) => (product + 1, self.fired.take()),
            };
            *self = Self { product: Some(product), fired, ..Self::new(*check) };
        }
        if let Step::WholeRuns | Step::Assumption(_) = self.step {
            self.engine = Rc::clone(&self.check.engine);
        }
    }

    fn after_reach(&mut self, mut answer: Answer, ran_out: bool) -> Step {
        let share = self.check.share.as_ref().expect("only a job with a share takes this step");
        let if_reached = Ok(!share.reach.is_invariant);
        let lacks_path =
            ran_out && answer.path.is_none() && answer.path_abandoned == Some(Stop::OutOfMemory);
        match &mut answer.verdict {
            Err(Stop::Violation) => {
                self.answer = Some(answer);
                return Step::Reach;
            }
            Err(Stop::Undefined { atom, .. }) => {
                *atom = share.atoms.iter().position(|shared| shared == atom).unwrap_or_default();
            }
            Err(stop) if StopReason::of(stop).is_some() && self.is_reached.get().is_some() => {
                (answer.path_abandoned, answer.verdict) = (Some(stop.clone()), if_reached);
            }
            // A search for only the targets that were reached ends sooner, and leaves room.
            verdict if *verdict == if_reached && lacks_path => {
                if let Some(is_reached) = self.reached_flag() {
                    is_reached.get_or_init(|| ());
                }
                return Step::Reach;
            }
            _ => {}
        }
        if let (Query::Linear(_), Ok(false)) = (self.check.query, &answer.verdict) {
            answer.prefix = Some(Prefix::Informative);
        }
        self.after_verdict(answer)
    }

    fn after_verdict(&mut self, mut answer: Answer) -> Step {
        let step = match (&answer.verdict, answer.prefix, &answer.path) {
            (Ok(false), Some(_), Some(_)) => Step::Continuation,
            (Ok(false), Some(_), None) => {
                answer.verdict = Err(answer.path_abandoned.take().unwrap_or(Stop::OutOfMemory));
                Step::Done
            }
            (Ok(true), ..) if answer.vacuity.is_some() => Step::Done,
            (Ok(true), ..) if self.may_lack_runs(&answer) => Step::AnyRun,
            (Ok(true), ..) => self.assumption(),
            _ => Step::Done,
        };
        self.answer = Some(answer);
        step
    }

    fn after_continuation(&mut self, mut refuted: Answer, run: Answer) -> Step {
        match (run.verdict, &mut refuted.path, run.path) {
            (Ok(true), ..) => return Step::WholeRuns,
            (Ok(false), Some(prefix), Some(rest)) => prefix.append(rest),
            (verdict, ..) => {
                if let Some(stop) = verdict.err().or(run.path_abandoned) {
                    refuted.forget_paths();
                    refuted.verdict = Err(stop);
                }
            }
        }
        self.answer = Some(refuted);
        Step::Done
    }

    /// The property holds whatever comes of these searches, unless they show a mistake.
    fn after_vacuity(&mut self, mut held: Answer, no_run: Answer) -> Step {
        let mut step = Step::Done;
        match (no_run.verdict, &self.step) {
            (Ok(true), Step::AnyRun) => held.vacuity = Some(Vacuity::Faults),
            (Ok(true), _) => held.vacuity = Some(Vacuity::Assumption),
            (Ok(false), Step::AnyRun) => step = self.assumption(),
            (Err(stop @ Stop::Internal(_)), _) => held.verdict = Err(stop),
            _ => {}
        }
        self.answer = Some(held);
        step
    }

    /// Whether the property speaks of all runs, and its search has left some out.
    fn may_lack_runs(&self, answer: &Answer) -> bool {
        // What has no reachable target holds of those runs too.
        let has_left_out = answer.counts.faults > 0 && !matches!(self.step, Step::Reach);
        has_left_out && self.check.query.needs_whole_runs_to_fail()
    }

    /// An assumption whose automaton would be too large is not looked into.
    fn assumption(&self) -> Step {
        let Query::Linear(linear) = self.check.query else { return Step::Done };
        let unmet = linear.formula.assumption().map(|it| Linear::new(Ltl::Not(it.into())));
        unmet.and_then(Result::ok).map_or(Step::Done, |unmet| Step::Assumption(unmet.into()))
    }

    fn verdict(&self) -> Option<bool> {
        let answer = self.answer.as_ref().filter(|_| matches!(self.step, Step::Done))?;
        answer.verdict.as_ref().ok().copied()
    }

    /// Whether it has a verdict that at most a continuation must confirm, which is mostly quick.
    pub fn is_all_but_done(&self) -> bool {
        matches!(self.step, Step::Continuation | Step::Done)
    }

    pub fn is_violated(&self) -> bool {
        self.verdict() == Some(false)
    }

    /// Ends a job whose shared search halted, with the counts of that search.
    pub fn give_up_if_halted(&mut self) {
        if let (Step::Reach, Some(_)) = (&self.step, &self.answer) {
            self.step = Step::Done;
        }
    }

    /// The answer, if the job is done. It has paths only if `traces` were asked for.
    pub fn take_final_answer(&mut self, traces: bool) -> Option<Answer> {
        let mut answer = self.answer.take_if(|_| matches!(self.step, Step::Done))?;
        if !traces {
            answer.forget_paths();
        }
        if self.product.is_some() {
            answer.fired = self.fired.take();
        }
        Some(answer)
    }
}
