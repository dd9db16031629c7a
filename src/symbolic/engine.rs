//! The symbolic engine on a DVE model: which states a request needs, and which method it gets.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use super::diagram::Set;
use super::order::Heuristic;
use super::pace::Pace;
use super::race::{Race, Settles};
use super::route::Filter;
use super::search::{Context, Search};
use super::steps::{Specification, lower};
use super::system::System;
use super::threads::on_large_stacks;
use crate::dve::{Atom, Interpreted, Model, ModelSpace};
use crate::engine::{
    Answer, Counts, Diagrams, Engine, LtlMethod, Question, Reach, Refusal, Request, drop_stuttering,
};
use crate::formula::ltl::Linear;
use crate::formula::{Ctl, FragmentQuestion, Quantifier, Query, Reachability, Target, recognise};
use crate::machine::memory::trim_heap;
use crate::machine::monitor::{Monitor, Phase};
use crate::machine::sync::unpoisoned;
use crate::machine::{Stop, catch_stop};

#[derive(Clone, Copy, Debug, Default)]
pub struct SymbolicOptions {
    /// The orders of variables to work on at once.
    pub workers: usize,
    /// Whether to say which transitions fire.
    pub coverage: bool,
    /// For tests: the seed of one random order. Nodes are then collected at every chance.
    pub shuffle: Option<u64>,
}

/// What all the engines of one model share: its reachable states, as far as they are known.
pub struct SymbolicModel<'a> {
    model: &'a Model,
    options: SymbolicOptions,
    pace: Arc<Pace<'a>>,
    race: Mutex<Option<Race<'a>>>,
}

/// It does nothing until it is asked.
pub struct SymbolicEngine<'a> {
    shared: Arc<SymbolicModel<'a>>,
    atoms: Vec<Atom>,
}

/// One request on its way.
struct Task<'t, 'a> {
    shared: &'t SymbolicModel<'a>,
    atoms: &'t [Atom],
    context: Context<'t>,
    premises: &'t [Option<Ctl>],
}

impl<'a> SymbolicModel<'a> {
    pub fn new(model: &'a Model, options: SymbolicOptions, monitor: &'a Monitor) -> Arc<Self> {
        let pace = Arc::new(Pace::new(monitor, options.shuffle.is_some()));
        Arc::new(Self { model, options, pace, race: Mutex::default() })
    }

    pub fn engine(self: &Arc<Self>, atoms: Vec<Atom>) -> SymbolicEngine<'a> {
        SymbolicEngine { shared: Arc::clone(self), atoms }
    }
}

impl Engine for SymbolicEngine<'_> {
    fn search(&self, request: &Request<'_>) -> Result<Vec<Answer>, Refusal> {
        Ok(self.answer(request, None))
    }
}

impl SymbolicEngine<'_> {
    /// Whether an earlier search has found all the reachable states.
    pub fn knows_all_states(&self) -> bool {
        unpoisoned(self.shared.race.lock()).as_mut().is_some_and(Race::is_complete)
    }

    /// With `is_cancelled` it runs beside another search, on a share of one CPU and of the memory,
    /// until that flag is set. The states that it has found by then are kept for the next request.
    pub fn answer(
        &self,
        request: &Request<'_>,
        is_cancelled: Option<Arc<AtomicBool>>,
    ) -> Vec<Answer> {
        let (shared, atoms) = (&*self.shared, &self.atoms[..]);
        let (model, pace, settings) = (shared.model, &*shared.pace, request.settings);
        let is_exploration = matches!(request.question, Question::Decide(Query::Explore { .. }));
        pace.run_beside(is_cancelled, is_exploration);
        pace.enter(Phase::Compile);
        let answers = on_large_stacks(model, 1, || {
            let (program, interpreted) =
                (lower(model, atoms, pace.monitor)?, Interpreted::new(model, atoms, pace.monitor));
            let context =
                Context { model, program: &program, interpreted: &interpreted, pace, settings };
            Task { shared, atoms, context, premises: request.premises }.answer(request.question)
        });
        let answers = answers.unwrap_or_else(|stop| {
            let counts = Counts { states: pace.found(), ..Counts::default() };
            let answer =
                Answer::symbolic(Err(stop), Diagrams { counts, ..Diagrams::default() }, settings);
            vec![answer; request.question.count()]
        });
        let lacks_memory = |answer: &Answer| {
            answer.verdict == Err(Stop::OutOfMemory)
                || answer.path_abandoned == Some(Stop::OutOfMemory)
        };
        if answers.iter().any(lacks_memory) {
            *unpoisoned(shared.race.lock()) = None;
            trim_heap();
        }
        answers
    }
}

impl<'a> Task<'_, 'a> {
    fn answer(mut self, question: Question<'_>) -> Result<Vec<Answer>, Stop> {
        let answer = match question {
            Question::Reach(properties, _) => return self.reach(properties),
            Question::Decide(Query::Formula(formula)) => self.formula(formula)?,
            Question::Decide(Query::Explore { alarm }) => {
                self.on_all_states(|search| search.explore(alarm))?
            }
            Question::Decide(Query::NoAcceptingCycle { accepting }) => {
                self.on_all_states(|search| {
                    let accepting = search.satisfying(&Ctl::Atom(accepting))?;
                    Ok(search.no_accepting_cycle(&accepting))
                })?
            }
            Question::Decide(Query::Linear(linear)) => {
                let (method, settings) = (LtlMethod::of(linear), &mut self.context.settings);
                settings.traces |= method.may_find_prefix();
                let mut answer = match method {
                    LtlMethod::Twin(twin) => self.formula(twin)?,
                    _ => self.in_product(linear, method)?,
                };
                method.note_prefix(self.context.interpreted, &linear.formula, &mut answer);
                answer
            }
            Question::OnWholeRuns(linear) => self.in_product(linear, LtlMethod::Cycle)?,
            Question::AllRunsFault(start) => self.all_runs_fault(start)?,
        };
        Ok(vec![answer])
    }

    fn new_race(&self, linear: Option<&Linear>) -> Result<Race<'a>, Stop> {
        let SymbolicModel { model, options, pace, .. } = self.shared;
        let program = lower(model, linear.map_or(&[], |_| self.atoms), pace.monitor)?;
        let specification =
            Specification::new(model, program, linear.map(|it| &it.refuter), pace.monitor)?;
        let heuristics = match options.shuffle {
            Some(seed) => vec![Heuristic::shuffle(seed)],
            None => Heuristic::portfolio(options.workers),
        };
        Ok(Race::new(model, specification, pace, heuristics))
    }

    /// Runs a race as far as is needed, and has `decide` answer from its states.
    fn run(
        &self,
        race: &mut Race<'a>,
        settles: Option<Settles<'_>>,
        decide: impl FnOnce(&mut Search<'_, 'a>) -> Result<Vec<Answer>, Stop>,
    ) -> Result<Vec<Answer>, Stop> {
        let (SymbolicModel { options, pace, .. }, initial) =
            (self.shared, race.specification().initial.clone());
        pace.enter(Phase::Forward);
        let reachable =
            race.run(if pace.is_background() { 1 } else { options.workers }, settles)?;
        let mut search = Search::new(self.context, reachable, initial);
        let mut answers = catch_stop(|| decide(&mut search))
            .unwrap_or_else(|stop| vec![search.answer(Err(stop)); self.premises.len()]);
        for (answer, premise) in answers.iter_mut().zip(self.premises) {
            search.complete(answer, premise.as_ref(), options.coverage);
        }
        Ok(answers)
    }

    fn in_system(
        &self,
        settles: Option<Settles<'_>>,
        decide: impl FnOnce(&mut Search<'_, 'a>) -> Result<Vec<Answer>, Stop>,
    ) -> Result<Vec<Answer>, Stop> {
        let mut kept = unpoisoned(self.shared.race.lock());
        let race = kept.take().map_or_else(|| self.new_race(None), Ok)?;
        self.run(kept.insert(race), settles, decide)
    }

    fn on_all_states(
        &self,
        decide: impl FnOnce(&mut Search<'_, 'a>) -> Result<Answer, Stop>,
    ) -> Result<Answer, Stop> {
        Ok(self.in_system(None, |search| Ok(vec![decide(search)?]))?.remove(0))
    }

    /// The search ends as soon as one target is reached. The others are then asked for again.
    fn reach(&self, properties: &[Reach]) -> Result<Vec<Answer>, Stop> {
        let program = self.context.program;
        let settles = |system: &mut System<'_>, set: &Set| {
            let mut found = properties.iter().map(|it| it.target.among(system, program, set));
            found.any(|it| !it.holds.is_empty() || !it.undefined.is_empty())
        };
        self.in_system(Some(&settles), |search| {
            let answer = |Reach { target, is_invariant }: &Reach| {
                let answer =
                    catch_stop(|| search.reach(&Ctl::Constant(true), target, !is_invariant));
                answer.unwrap_or_else(|stop| search.answer(Err(stop)))
            };
            Ok(properties.iter().map(answer).collect())
        })
    }

    fn formula(&self, formula: &Ctl) -> Result<Answer, Stop> {
        match recognise(formula) {
            Some((
                FragmentQuestion::Reachability(Reachability { through, target }),
                is_invariant,
            )) => {
                let target = Target::State(target);
                if through == Ctl::Constant(true) {
                    return Ok(self.reach(&[Reach { target, is_invariant }])?.remove(0));
                }
                self.on_all_states(|search| search.reach(&through, &target, !is_invariant))
            }
            Some((FragmentQuestion::Liveness(question), is_negated)) => {
                self.on_all_states(|search| search.liveness(&question, is_negated))
            }
            None => self.on_all_states(|search| search.label(formula, search.initial.clone())),
        }
    }

    fn all_runs_fault(&self, start: Option<&[u64]>) -> Result<Answer, Stop> {
        let Context { interpreted, settings, .. } = self.context;
        let no_run = Ctl::Eventually(Quantifier::All, Ctl::Constant(false).into());
        // Where no step can go wrong, only a path would need the states.
        let settles = |system: &mut System<'_>, _: &Set| !settings.traces && !system.may_fault();
        let answers = self.in_system(Some(&settles), |search| {
            if !search.is_complete || (!settings.traces && search.census.faulty.is_empty()) {
                return Ok(vec![search.answer(Ok(false))]);
            }
            let mut state = search.initial.clone();
            let given = start.map(|start| interpreted.decode(start)).unwrap_or_default();
            state[..given.len()].copy_from_slice(&given);
            let mut answer = search.label(&no_run, state)?;
            answer.path.iter_mut().for_each(|path| path.claims.clear());
            Ok(vec![answer])
        });
        Ok(answers?.remove(0))
    }

    /// Decides a formula in the product with its automaton, and gives paths of the system alone.
    fn in_product(&self, linear: &Linear, method: LtlMethod<'_>) -> Result<Answer, Stop> {
        let (mut race, automaton) = (self.new_race(Some(linear))?, &linear.refuter);
        let location = race.specification().location();
        let accepting = |system: &mut System<'_>, set: &Set| {
            let numbers = (0..).zip(&automaton.states).filter(|(_, state)| state.accepting);
            system.with_value(location, numbers.map(|(number, _)| number), set)
        };
        let settles = |system: &mut System<'_>, set: &Set| !accepting(system, set).is_empty();
        let is_terminal = matches!(method, LtlMethod::Reach);
        let answers = self.run(&mut race, is_terminal.then_some(&settles), |search| {
            let mut answer = if is_terminal {
                search.never_reaches(&accepting as Filter<'_>)
            } else {
                let accepting = accepting(search.system, &search.states);
                search.no_accepting_cycle(&accepting)
            };
            let undefined = search.system.select(search.system.steps.undefined, &search.states);
            if let (Ok(true), Some(state)) = (&answer.verdict, search.system.pick(&undefined)) {
                return Err(search.undefined(&automaton.propositions, &state));
            }
            answer.is_complete &= automaton.idles() || !search.system.blocks(&search.states);
            Ok(vec![answer])
        });
        let mut answer = answers?.remove(0);
        answer
            .paths()
            .flatten()
            .try_for_each(|path| drop_stuttering(self.context.interpreted, path))?;
        Ok(answer)
    }
}
