//! Counts, verdicts and traces of random models, against the oracles on the interpreter's graph.

use std::collections::BTreeMap;

use dvecheck::Fairness::{self, Strong, Weak};
use dvecheck::internals::dve::interpreter::holds;
use dvecheck::internals::dve::{self, Atom};
use dvecheck::internals::formula::{Ctl, FragmentQuestion, Ltl, Quantifier, recognise};
use dvecheck::{Checker, ErrorKind, Incident, Model, Outcome, Trace, Verdict};
use fastrand::Rng;

use super::explored::Explored;
use super::formulas::Formula;
use super::loose_model::seeds;
use super::models::{RandomModel, symbolic};
use crate::graph::Graph;
use crate::{P, Q, leads_to, not, oracle};

/// Whether the model's declarations are kept, and what every process gets besides.
type Choice = (bool, Option<Fairness>);

const UNFAIR: Choice = (false, None);
const FAIR: [Choice; 5] =
    [(true, None), (true, None), (true, Some(Weak)), (false, Some(Weak)), (false, Some(Strong))];

fn under(checker: Checker, (is_declared, added): Choice) -> Checker {
    added.into_iter().fold(checker.declared_fairness(is_declared), Checker::fair)
}

fn verdict(holds: bool) -> Verdict {
    if holds { Verdict::Holds } else { Verdict::Violated }
}

/// How often each kind of case has come up.
#[derive(Debug, Default)]
struct Tally(BTreeMap<&'static str, usize>);

impl Tally {
    fn note<const N: usize>(&mut self, kinds: [(&'static str, bool); N]) {
        kinds
            .into_iter()
            .for_each(|(kind, is)| *self.0.entry(kind).or_default() += usize::from(is));
    }

    fn assert_each_came_up(&self, least: usize) {
        println!("{self:?}");
        assert!(self.0.values().min() >= Some(&least), "too few telling cases: {self:?}");
    }
}

/// Draws models until `pick` takes one.
fn draw<T>(rng: &mut Rng, pick: impl Fn(&RandomModel) -> Option<T>) -> (String, Model, T) {
    loop {
        let model = RandomModel::new(rng);
        // Under a random order, long steps on long arrays take seconds.
        let is_small = model.dve.initial.len() * model.text.len() < 80_000;
        if is_small && let Some(picked) = pick(&model) {
            return (model.text.clone(), Model::parse(&model.text).unwrap(), picked);
        }
    }
}

/// Few synchronous systems get far, so every fifth seed waits for one.
fn explored_in_turn(seed: u64, model: &dve::Model) -> Option<Explored> {
    (model.synchronous || !seed.is_multiple_of(5)).then_some(())?;
    Explored::new(model.clone(), 400).filter(|it| it.states.len() > 2)
}

fn values(explored: &Explored, atom: &Atom) -> Vec<bool> {
    explored.states.iter().map(|state| holds(&explored.model, atom, state).unwrap()).collect()
}

#[test]
fn an_exploration_has_the_interpreters_counts_and_the_shortest_paths() {
    let mut tally = Tally::default();
    for seed in seeds(80) {
        let rng = &mut Rng::with_seed(seed);
        let (text, model, explored) = draw(rng, |it| explored_in_turn(seed, &it.dve));
        let (graph, case) = (&explored.graph, format!("seed {seed}\n{text}"));
        let found = symbolic(rng).explore(&model).unwrap_or_else(|why| panic!("{why}: {case}"));
        let expected = oracle::counts(graph);
        assert!(found.is_symbolic() && found.verdict() == Verdict::Holds, "{case}");
        assert_eq!(
            [found.states(), found.transitions(), found.deadlocks(), found.faults()],
            [expected.states, expected.transitions, expected.deadlocks, expected.faults],
            "{case}"
        );

        let fails = values(&explored, &Atom::AssertionFails);
        let steps = |it: Option<&Incident>| it.map(|it| it.trace().unwrap().step_count());
        let (fault, assertion) = (steps(found.fault()), steps(found.failed_assertion()));
        let deadlock = found.deadlock().map(Trace::step_count);
        assert_eq!(fault, explored.distance(|node| graph.faults[node] > 0), "{case}");
        assert_eq!(assertion, explored.distance(|node| fails[node]), "{case}");
        assert_eq!(deadlock, explored.distance(|node| graph.is_deadlock(node)), "{case}");

        tally.note([
            ("large", found.states() > 100),
            ("fault", fault > Some(0)),
            ("assertion", assertion > Some(0)),
            ("deadlock", deadlock > Some(0)),
            ("product", explored.model.property.is_some()),
        ]);
    }
    tally.assert_each_came_up(2);
}

#[test]
fn verify_has_the_verdicts_of_a_plain_search_and_the_interpreters_coverage() {
    let mut tally = Tally::default();
    for seed in seeds(40) {
        let rng = &mut Rng::with_seed(!seed);
        let (text, model, explored) =
            draw(rng, |it| it.dve.property.is_none().then(|| explored_in_turn(seed, &it.dve))?);
        let (graph, case) = (&explored.graph, format!("seed {seed}\n{text}"));
        let fails = values(&explored, &Atom::AssertionFails);
        let nearest = [
            explored.distance(|node| graph.faults[node] > 0),
            explored.distance(|node| fails[node]),
            explored.distance(|node| graph.is_deadlock(node)),
        ];
        let verification = symbolic(rng).verify(&model, &[]);
        for ((property, found), steps) in verification.outcomes().zip(nearest) {
            let found = found.unwrap_or_else(|why| panic!("{why}: {case}"));
            let expected = (verdict(steps.is_none()), steps);
            assert_eq!((found.verdict(), finite_steps(found)), expected, "{property}, {case}");
        }

        // If all three are violated, no search need be complete.
        let Some(coverage) = verification.coverage() else {
            assert!(!nearest.contains(&None), "{case}");
            continue;
        };
        let explicit = Checker::new().workers(1).interpret(true).coverage(true);
        let whole = explicit.explore(&model).unwrap();
        assert!(coverage.never_fired().eq(whole.coverage().unwrap().never_fired()), "{case}");
        assert!(coverage.never_reached().eq(whole.coverage().unwrap().never_reached()), "{case}");
        tally.note([
            ("dead transition", coverage.never_fired().len() > 0),
            ("dead location", coverage.never_reached().len() > 0),
            ("violated", verification.verdict() == Verdict::Violated),
        ]);
    }
    tally.assert_each_came_up(2);
}

#[test]
fn a_property_process_is_refuted_by_a_fair_accepting_cycle_and_by_nothing_else() {
    let mut tally = Tally::default();
    let accepts_finitely =
        Formula::Linear(Ltl::Eventually(Ltl::Always(Ltl::Now(not(P)).into()).into()));
    for seed in seeds(80) {
        let rng = &mut Rng::with_seed(seed);
        let (text, model, explored) = draw(rng, |it| {
            let explored = it.dve.property.and_then(|_| Explored::new(it.dve.clone(), 100))?;
            values(&explored, &Atom::Accepting).contains(&true).then_some(explored)
        });
        let mut graph = explored.graph.clone();
        graph.labels = values(&explored, &Atom::Accepting).into_iter().map(u8::from).collect();
        // A product does not stay in a deadlock, so the tableau is to take that for a fault.
        graph.faults.fill(1);

        let choices = [UNFAIR, rng.choice(FAIR).unwrap()];
        let demands = choices.map(|(is_declared, added)| explored.demands(is_declared, added));
        let expected = accepts_finitely.verdicts(&graph, &demands);
        assert_eq!(expected[0], !oracle::has_accepting_cycle(&graph));
        for (choice, holds) in choices.into_iter().zip(expected) {
            let case = format!("seed {seed}, {choice:?}\n{text}");
            let found = under(symbolic(rng), choice).check(&model.properties()[0]);
            let found = found.unwrap_or_else(|why| panic!("{why}: {case}"));
            assert_eq!(
                (found.verdict(), found.trace().is_none()),
                (verdict(holds), holds),
                "{case}"
            );
        }
        let [unfair, fair] = expected;
        tally.note([("holds", unfair), ("violated", !fair), ("needs fairness", fair != unfair)]);
    }
    tally.assert_each_came_up(2);
}

/// A system, and some conditions with their values in its states. Only one may be constant.
fn system_and_conditions<const N: usize>(
    rng: &mut Rng,
) -> (String, Model, Explored, [(String, Vec<bool>); N]) {
    let (text, model, (explored, conditions)) = draw(rng, |model| {
        let explored = Explored::new(model.dve.without_property(), 80)?;
        let valued =
            model.conditions.iter().filter_map(|it| Some((it.clone(), explored.values(it)?)));
        let mut varying: Vec<_> = valued
            .filter(|(_, values)| values.contains(&true) && values.contains(&false))
            .collect();
        (varying.len() > 1).then_some(())?;
        let (first, states) = (&varying[0].0, explored.states.len());
        varying.push((format!("({first}) and not ({first})"), vec![false; states]));
        Some((explored, varying))
    });
    (text, model, explored, [(); N].map(|()| rng.choice(&conditions).unwrap().clone()))
}

fn labelled(graph: &Graph, p: &[bool], q: &[bool]) -> Graph {
    let labels = p.iter().zip(q).map(|(&p, &q)| u8::from(p) | u8::from(q) << 1).collect();
    Graph { labels, ..graph.clone() }
}

fn finite_steps(outcome: &Outcome) -> Option<usize> {
    outcome.trace().filter(|trace| trace.loop_start().is_none()).map(Trace::step_count)
}

/// The explicit engine says which traces are owed, and the library has the interpreter confirm each.
fn agrees_with_the_oracles(count: u64, draw_formula: fn(&mut Rng) -> Formula) -> Tally {
    let mut tally = Tally::default();
    for seed in seeds(count) {
        let rng = &mut Rng::with_seed(seed);
        let (text, model, explored, [(p, p_values), (q, q_values)]) = system_and_conditions(rng);
        let (graph, atoms) = (labelled(&explored.graph, &p_values, &q_values), [p, q]);
        let choices = [UNFAIR, rng.choice(FAIR).unwrap()];
        let demands = choices.map(|(is_declared, added)| explored.demands(is_declared, added));
        let some_run =
            Formula::Branching(Ctl::Always(Quantifier::Exists, Ctl::Constant(true).into()));
        let has_run = some_run.verdicts(&graph, &demands);

        // Fairness changes few verdicts, so those formulas are preferred.
        let formulas = (0..12).map(|_| draw_formula(rng));
        let mut drawn: Vec<_> = formulas.map(|it| (it.verdicts(&graph, &demands), it)).collect();
        drawn.sort_by_key(|([unfair, fair], _)| unfair == fair);
        drawn.truncate(2);
        let read = |text: String| model.formula(&text).unwrap_or_else(|why| panic!("{why}"));
        let properties: Vec<_> = drawn.iter().map(|(_, it)| read(it.text(&atoms))).collect();

        for (turn, choice) in choices.into_iter().enumerate() {
            let explicit = Checker::new().workers(1).interpret(true).shortest(true);
            let traces = rng.u8(..5) > 0;
            let [found, owed] = [symbolic(rng), explicit]
                .map(|it| under(it, choice).traces(traces).check_all(&properties));
            for (number, (verdicts, formula)) in drawn.iter().enumerate() {
                let case = format!("seed {seed}, {choice:?}, {}\n{text}", properties[number]);
                let [found, owed] = [&found[number], &owed[number]]
                    .map(|it| it.as_ref().unwrap_or_else(|why| panic!("{why}: {case}")));
                let holds = verdicts[turn];
                assert_eq!(
                    (found.verdict(), found.is_symbolic()),
                    (verdict(holds), true),
                    "{case}"
                );
                assert_eq!(found.trace().is_some(), owed.trace().is_some(), "{case}");
                assert_short(formula, [found, owed].map(finite_steps), &case);

                // The explicit search may have its verdict before it meets a fault.
                let knows_more = found.is_vacuous() && !has_run[turn];
                assert!(found.is_vacuous() == owed.is_vacuous() || knows_more, "{case}");
                if *formula == Formula::Branching(leads_to(P, Q)) && has_run[turn] {
                    assert_eq!(found.is_vacuous(), !p_values.contains(&true), "{case}");
                }
                tally.note([
                    ("holds", holds),
                    ("violated", !holds),
                    ("needs fairness", holds != verdicts[0]),
                    ("path", finite_steps(found) > Some(1)),
                    ("lasso", found.trace().is_some_and(|it| it.loop_start().is_some())),
                    ("vacuous", found.is_vacuous()),
                ]);
            }
        }
    }
    tally
}

/// Outside the fragment a trace has several parts, and the end of one decides how long the next is.
fn assert_short(formula: &Formula, [found, owed]: [Option<usize>; 2], case: &str) {
    let Formula::Branching(formula) = formula else { return };
    match recognise(formula) {
        Some((FragmentQuestion::Reachability(_), _)) => assert_eq!(found, owed, "{case}"),
        // The explicit engine may show a lasso although a run gets stuck.
        Some(_) if owed.is_some() => assert!(found.is_some() && found <= owed, "{case}"),
        _ => {}
    }
}

#[test]
fn a_formula_of_the_fragment_has_the_oracles_verdict_and_a_shortest_path() {
    agrees_with_the_oracles(80, Formula::of_the_fragment).assert_each_came_up(2);
}

#[test]
fn a_nested_formula_has_the_oracles_verdict() {
    let mut tally = agrees_with_the_oracles(70, Formula::nested);
    tally.0.remove("vacuous");
    tally.assert_each_came_up(2);
}

#[test]
fn a_formula_of_ltl_has_the_verdict_of_the_tableau() {
    agrees_with_the_oracles(70, Formula::linear).assert_each_came_up(2);
}

#[test]
fn an_atom_with_no_value_is_an_error_unless_the_verdict_stands_whatever_its_value() {
    let mut tally = Tally::default();
    for seed in seeds(60) {
        let rng = &mut Rng::with_seed(seed);
        let (text, model, explored, [p, q, (gap, is_undefined)]) = system_and_conditions(rng);
        let partial = format!("({}) / (1 - ({gap})) == 1", p.0);
        let is_swapped = rng.bool();
        let atoms = if is_swapped { [q.0, partial] } else { [partial, q.0] };
        let formula =
            [Formula::of_the_fragment, Formula::nested, Formula::linear][rng.usize(..3)](rng);
        let property = model.formula(&formula.text(&atoms)).unwrap();

        let found = under(symbolic(rng), UNFAIR).check(&property);
        let case = format!("seed {seed}, {property}\n{text}");
        for filling in [false, true] {
            let filled = |(&value, &is_gap): (&bool, &bool)| if is_gap { filling } else { value };
            let filled: Vec<bool> = p.1.iter().zip(&is_undefined).map(filled).collect();
            let [first, second] = if is_swapped { [&q.1, &filled] } else { [&filled, &q.1] };
            let graph = labelled(&explored.graph, first, second);
            let [holds] = formula.verdicts(&graph, &[Default::default()]);
            match &found {
                Ok(found) => assert_eq!(found.verdict(), verdict(holds), "{case}"),
                Err(why) => assert_eq!(why.kind(), ErrorKind::Input, "{why}: {case}"),
            }
        }
        let has_gap = is_undefined.contains(&true);
        assert!(found.is_ok() || has_gap, "{case}");
        tally.note([("error", found.is_err()), ("verdict", found.is_ok() && has_gap)]);
    }
    tally.assert_each_came_up(5);
}
