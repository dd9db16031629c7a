//! The forward phase: the one parallel traversal that finds the states.
//!
//! An [`Objective`] says what to do at a state, and a [`Recorder`] what to keep of an edge. Each
//! worker goes through its own states breadth first, so that most duplicates are of recent states
//! and still in its cache.

use std::sync::OnceLock;

use super::counters::WorkerCounters;
use super::edges::{Edges, Scratch, Source, steps_of};
use super::marks::{Mark, Marks};
use super::sons::{Sons, other_successors_flag};
use super::worker_exchange::{Message, WorkerExchange};
use super::{CALLER, Decision, Discovery, Objective, Recorder, Search, StateExchange, Visit};
use crate::explicit::store::{Client, DuplicateMerger, Found, Key, Merged, NEARLY_A_BATCH};
use crate::machine::monitor::Traversed;
use crate::machine::{LocalWorklist, Stop};
use crate::space::Steps;

/// Visits every state that the objective lets the search reach, or halts at its first discovery.
pub fn forward<O: Objective, R: Recorder>(
    search: &Search<'_>,
    objective: &O,
    recorder: &R,
) -> Result<Option<Discovery>, Stop> {
    let (discovery, monitor) = (OnceLock::new(), search.team.monitor());
    monitor.begin_traversal();
    let result = search.team.drain_with_messages(|worklist| {
        let worker = worklist.worker();
        if worker == CALLER && search.owns(&search.initial) {
            worklist.push(search.root);
        }
        let mut explorer = Explorer {
            search,
            objective,
            recorder,
            worklist,
            client: search.store.client(worker),
            counters: search.counters(worker),
            exchange: search.exchange(worker),
            marks: objective.marks().then(Marks::default),
            scratch: Scratch::default(),
            sons: Sons::default(),
            merger: DuplicateMerger::new(search.width),
        };
        if let Some(found) = explorer.work(&discovery)? {
            discovery.get_or_init(|| found);
            explorer.exchange.into_iter().for_each(StateExchange::halt);
        }
        Ok(())
    });
    let traversed = Traversed::sum(search.ranks().gather(monitor.traversed())?);
    let found = search.conclude(unless_broken(discovery.into_inner(), result));
    monitor.end_traversal(found.is_err().then_some(traversed));
    if let Ok(None) = found {
        search.mark_exhausted();
    }
    found
}

/// What a parallel section found. That stands even if another worker ran out of something
/// meanwhile, but not if one went wrong.
pub fn unless_broken<T, R>(found: Option<T>, section: Result<R, Stop>) -> Result<Option<T>, Stop> {
    match section {
        Err(stop) if found.is_none() || matches!(stop, Stop::Internal(_)) => Err(stop),
        _ => Ok(found),
    }
}

struct Explorer<'a, 'list, O, R> {
    search: &'a Search<'a>,
    objective: &'a O,
    recorder: &'a R,
    worklist: &'a mut LocalWorklist<'list, Key, Message>,
    client: Box<dyn Client + 'a>,
    counters: WorkerCounters<'a>,
    exchange: Option<StateExchange<'a>>,
    marks: Option<Marks>,
    scratch: Scratch,
    sons: Sons,
    merger: DuplicateMerger,
}

impl<O: Objective, R: Recorder> Explorer<'_, '_, O, R> {
    /// Ends at a discovery of its own, or soon after another worker has set `discovery`.
    fn work(&mut self, discovery: &OnceLock<Discovery>) -> Result<Option<Discovery>, Stop> {
        let search = self.search;
        let mut to_workers = WorkerExchange::new(search);
        let is_in_order =
            search.team.size() == 1 && to_workers.is_none() && self.exchange.is_none();
        let batch = if self.merges() { self.merger.long_batch() } else { NEARLY_A_BATCH };
        let (mut block, mut states, mut marks) = (Vec::new(), Vec::new(), Vec::new());
        let (mut steps, mut sources) = (Steps::new(search.space), Vec::new());
        loop {
            while let Some(message) =
                to_workers.as_mut().and_then(|to_workers| to_workers.collect(self.worklist))
            {
                self.store(&message.states, &message.sources)?;
            }
            if let Some(exchange) = self.exchange {
                self.collect(exchange)?;
                if exchange.news().into_iter().any(|news| self.objective.hear(news)) {
                    return Ok(Some(Discovery::State));
                }
            }
            if !self.worklist.take(&mut block) {
                to_workers.iter_mut().for_each(|to_workers| to_workers.flush(self.worklist));
                if search.wait(self.worklist) {
                    continue;
                }
                return Ok(None);
            }
            match &mut self.marks {
                Some(flags) => flags.note_visits(&mut *self.client, &block, &mut marks)?,
                None => marks.resize(block.len(), Mark::None),
            }
            let window = search.window();
            for (keys, marks) in block.chunks(window).zip(marks.chunks(window)) {
                self.client.recall(keys, &mut states);
                let states = states.chunks_exact(search.width);
                for ((&key, &mark), state) in keys.iter().zip(marks).zip(states) {
                    let first = steps.len();
                    let visit = Visit::new(search.space, state, &mut steps)?;
                    let decision = self.objective.visit(&visit, key, mark)?;
                    if let Some(discovery) = self.count(&visit, decision, mark)? {
                        return Ok(Some(discovery));
                    }
                    match decision {
                        Decision::Prune => steps.truncate(first),
                        Decision::Record => sources.push(Source { key, steps: first..steps.len() }),
                        _ => {}
                    }
                    if steps.len() >= batch {
                        // The rest of a block can have millions of successors.
                        if discovery.get().is_some() {
                            return Ok(None);
                        }
                        self.dispatch(&mut steps, &mut sources, &mut to_workers)?;
                    }
                }
            }
            self.dispatch(&mut steps, &mut sources, &mut to_workers)?;
            self.counters.end_block(is_in_order);
        }
    }

    /// Counts a state at its first visit, and says whether the search ends here.
    #[inline]
    fn count(
        &mut self,
        visit: &Visit<'_>,
        decision: Decision,
        mark: Mark,
    ) -> Result<Option<Discovery>, Stop> {
        let is_followed = !matches!(decision, Decision::Prune | Decision::Halt);
        if mark != Mark::Late {
            self.counters.count(visit, is_followed);
            if decision == Decision::Alarm {
                self.counters.count_alarm(visit);
            }
            let visited = self.counters.expanded();
            if visited.is_power_of_two() && self.worklist.worker() == CALLER && is_followed {
                return self.objective.interlude(visit, decision, visited);
            }
        }
        Ok((decision == Decision::Halt).then_some(Discovery::State))
    }

    /// Stores successors, or sends them to whoever must, and empties the buffers.
    fn dispatch(
        &mut self,
        steps: &mut Steps,
        sources: &mut Vec<Source>,
        to_workers: &mut Option<WorkerExchange<'_>>,
    ) -> Result<(), Stop> {
        self.search.team.check()?;
        if R::COUNTS_SUCCESSORS {
            self.scratch.count_successors(&mut *self.client, sources)?;
        }
        match (to_workers, self.exchange) {
            (Some(to_workers), _) => to_workers.sort(steps.states(), sources, self.worklist),
            (None, Some(exchange)) => {
                exchange.send_marking(steps.states(), steps_of(sources));
                self.collect(exchange)?;
            }
            (None, None) => self.store(steps.states(), sources)?,
        }
        steps.clear();
        sources.clear();
        Ok(())
    }

    /// Stores what the ranks have sent. A mark stands for a recorded edge from some state or other.
    fn collect(&mut self, exchange: StateExchange<'_>) -> Result<(), Stop> {
        debug_assert!(!R::WANTS_EDGES && !R::KEEPS_FATHERS);
        while let Some(message) = exchange.collect()? {
            let steps = 0..message.states.len() / self.search.width;
            let source = message.is_marked.then_some(Source { key: Key::default(), steps });
            self.store(&message.states, source.as_slice())?;
        }
        Ok(())
    }

    /// Whether the recorded edges into a state matter, but only by their number or the first.
    fn merges(&self) -> bool {
        !R::WANTS_EDGES && (R::COUNTS_PARENTS || R::KEEPS_FATHERS || self.marks.is_some())
    }

    fn store(&mut self, states: &[u64], sources: &[Source]) -> Result<(), Stop> {
        let merges = self.merges();
        let Self {
            search, recorder, worklist, client, counters, marks, scratch, sons, merger, ..
        } = self;
        search.team.check()?;
        counters.count_lookups(states.len() / search.width);
        let mut queue_the_fresh =
            |found: Found<'_>, worklist: &mut LocalWorklist<'_, Key, Message>| {
                counters.note_places(found.ids);
                found.fresh.iter().for_each(|&position| worklist.push(found.keys[position]));
                Ok(())
            };
        if sources.is_empty() || !(merges || R::WANTS_EDGES) {
            client.insert_new(states, &mut |found| queue_the_fresh(found, worklist))
        } else if merges {
            if R::KEEPS_FATHERS {
                sons.begin(sources);
            }
            for Merged { states, edges, positions } in merger.merge(states, steps_of(sources)) {
                client.insert(states, &mut |found| {
                    if R::COUNTS_PARENTS {
                        found.labels.count_up(found.ids, edges);
                    }
                    for &at in found.fresh.iter().filter(|_| R::KEEPS_FATHERS) {
                        sons.note(sources, positions[at] as usize, found.keys[at]);
                    }
                    if let Some(marks) = marks {
                        let marked = (0..edges.len()).filter(|&at| edges[at] > 0);
                        marks.set(found, marked, |key| worklist.push(key));
                    }
                    queue_the_fresh(found, worklist)
                })?;
            }
            if R::KEEPS_FATHERS {
                sons.record(&mut **client, sources, other_successors_flag(marks.is_some()))?;
            }
            Ok(())
        } else {
            client.insert(states, &mut |found| {
                recorder.edges(worklist.worker(), &mut Edges::new(sources, found, scratch))?;
                if let Some(marks) = marks {
                    marks.set(found, steps_of(sources).flatten(), |key| worklist.push(key));
                }
                queue_the_fresh(found, worklist)
            })
        }
    }
}
