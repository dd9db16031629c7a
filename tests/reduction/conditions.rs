//! The conditions that make a reduction sound, checked in each state of the interpreter's graph.

use std::collections::{BTreeSet, HashMap};

use dvecheck::internals::dve::interpreter::{holds, successors};
use dvecheck::internals::dve::{self, Atom, Model, ModelSpace, Source};
use dvecheck::internals::logic::Property;
use dvecheck::internals::machine::monitor::{Limits, Monitor};
use dvecheck::internals::native::Native;
use dvecheck::internals::reduction::{Preserve, Reduced};
use dvecheck::{StateSpace, Step, Steps};

use crate::random::Writer;
use crate::seeds;

const MOST_STATES: usize = 300;

/// The whole state space. A step that faults has no target.
struct Graph {
    states: Vec<Vec<i32>>,
    steps: Vec<Vec<(Step, Option<usize>)>>,
}

impl Graph {
    fn new(model: &Model) -> Option<Self> {
        let (mut states, mut steps) = (vec![model.initial.clone()], Vec::new());
        let mut numbers = HashMap::from([(model.initial.clone(), 0)]);
        while steps.len() < states.len() && states.len() <= MOST_STATES {
            let state = states[steps.len()].clone();
            let all = successors(model, &state);
            let mut number = |next: Vec<i32>| {
                *numbers.entry(next.clone()).or_insert_with(|| (states.len(), states.push(next)).0)
            };
            let named = all.map(|it| (model.identify(&it.fired), it.outcome.ok().map(&mut number)));
            steps.push(named.collect::<Vec<_>>());
        }
        (states.len() <= MOST_STATES).then_some(Self { states, steps })
    }

    /// `None` if the step is disabled, and `Some(None)` if it faults.
    fn after(&self, state: usize, step: Step) -> Option<Option<usize>> {
        self.steps[state].iter().find(|(each, _)| *each == step).map(|&(_, target)| target)
    }

    /// Whether, on each path from `start` that avoids `kept`, those stay sound and commute with it.
    fn is_stubborn(&self, start: usize, kept: &[Step]) -> bool {
        let (mut seen, mut open) = (BTreeSet::from([start]), vec![start]);
        while let Some(state) = open.pop() {
            for &(other, next) in self.steps[state].iter().filter(|(it, _)| !kept.contains(it)) {
                for &step in kept {
                    let Some(Some(first)) = self.after(state, step) else { return false };
                    let then = next.map_or(Some(None), |next| self.after(next, step));
                    if then != self.after(first, other)
                        || (next.is_some() && then.flatten().is_none())
                    {
                        return false;
                    }
                }
                open.extend(next.filter(|&next| seen.insert(next)));
            }
        }
        true
    }
}

/// The steps that the reduction keeps in each state where it leaves some out.
fn choices(graph: &Graph, reduced: &Reduced<'_>) -> HashMap<usize, Vec<Step>> {
    let choice = |(state, valuation): (usize, &Vec<i32>)| {
        let mut steps = Steps::new(reduced);
        reduced.successors(&reduced.encode(valuation).unwrap(), &mut steps);
        for (step, next) in steps.iter() {
            assert_eq!(
                graph.states[graph.after(state, step).unwrap().unwrap()],
                reduced.decode(next)
            );
        }
        let kept: Vec<_> = steps.iter().map(|(step, _)| step).collect();
        (kept.len() + (steps.faults() as usize) < graph.steps[state].len()).then_some((state, kept))
    };
    graph.states.iter().enumerate().filter_map(choice).collect()
}

/// Whether steps may be put off for ever: on all reduced paths from some state, or on some run.
fn ignores(graph: &Graph, mut choices: HashMap<usize, Vec<Step>>, preserve: Preserve) -> bool {
    loop {
        let partial: BTreeSet<usize> = choices.keys().copied().collect();
        choices.retain(|&state, kept| {
            let stays =
                |&step: &Step| partial.contains(&graph.after(state, step).unwrap().unwrap());
            match preserve {
                Preserve::Paths => kept.iter().all(stays),
                Preserve::Runs => kept.iter().any(stays),
            }
        });
        if choices.len() == partial.len() {
            return !choices.is_empty();
        }
    }
}

#[test]
fn each_set_is_stubborn_and_invisible_and_no_step_is_put_off_for_ever() {
    let (monitor, mut reduced_states) = (Monitor::start(Limits::default()), 0);
    for seed in seeds(1500) {
        let mut writer = Writer::new(seed.rotate_left(32));
        let text = writer.model();
        let model = dve::parse(&Source::new("test.dve", &text)).unwrap().0;
        let Some(graph) = Graph::new(&model) else { continue };
        let formula = format!("E<> ({})", writer.atom());
        let atoms = match seed % 3 {
            0 => Vec::new(),
            1 => vec![Atom::AssertionFails],
            _ => Property::parse(&Source::new("formula", &formula), &model, None).unwrap().atoms,
        };
        let preserve = [Preserve::Paths, Preserve::Runs][seed as usize % 2];
        let native = Native::with_actions(&model, &atoms, &monitor).unwrap();
        let choices = choices(&graph, &Reduced::new(&native, preserve, &monitor).unwrap().unwrap());

        let label = |state: usize| -> Vec<_> {
            atoms.iter().map(|atom| holds(&model, atom, &graph.states[state]).ok()).collect()
        };
        let edges =
            || (0..).zip(&graph.steps).flat_map(|(from, all)| all.iter().map(move |it| (from, it)));
        let is_seen = |(from, (_, to)): &(usize, &(Step, Option<usize>))| {
            to.is_some_and(|to| label(*from) != label(to))
        };
        let visible: Vec<Step> = edges().filter(is_seen).map(|(_, &(step, _))| step).collect();
        let context = format!("seed {seed}, {preserve:?}, {atoms:?}\n{text}");
        for (&state, kept) in &choices {
            let place = || format!("{kept:?} in {:?}, {context}", graph.states[state]);
            assert!(
                !kept.is_empty() && graph.is_stubborn(state, kept),
                "not stubborn: {}",
                place()
            );
            assert!(!kept.iter().any(|step| visible.contains(step)), "visible: {}", place());
        }
        reduced_states += choices.len();
        let has_goal = !visible.is_empty() || edges().any(|(_, (_, to))| to.is_none());
        assert!(!(has_goal && ignores(&graph, choices, preserve)), "ignoring: {context}");
    }
    assert!(reduced_states > 10 * seeds(1500).count(), "only {reduced_states} states were reduced");
}

#[test]
fn a_reduction_that_was_made_for_a_narrow_guess_chooses_alike_once_widened() {
    let (monitor, mut reduced_states) = (Monitor::start(Limits::default()), 0);
    for seed in seeds(100) {
        let text = Writer::new(seed).model();
        let model = dve::parse(&Source::new("test.dve", &text)).unwrap().0;
        let Some(graph) = Graph::new(&model) else { continue };
        let wide = Native::with_actions(&model, &[Atom::AssertionFails], &monitor).unwrap();
        let reduce = |native| Reduced::new(native, Preserve::Runs, &monitor).unwrap().unwrap();
        let narrow = wide.squeezed(0).unwrap();
        let expected = choices(&graph, &reduce(&wide));
        assert_eq!(choices(&graph, &reduce(&narrow).widened(&wide)), expected, "seed {seed}");
        reduced_states += expected.len();
    }
    assert!(reduced_states > seeds(100).count(), "only {reduced_states} states were reduced");
}
