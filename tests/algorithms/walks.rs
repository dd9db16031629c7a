//! What the walks and the depth-first search for a lasso find, and how soon they and the search for its trace stop.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use dvecheck::Fairness;
use dvecheck::internals::engine::Constraints;
use dvecheck::internals::explicit::algorithms::path_rule::LassoKind;
use dvecheck::internals::explicit::algorithms::walk::DepthFirst;
use dvecheck::internals::explicit::search::{Discovery, Options, Search};
use dvecheck::internals::explicit::store::LabelBits;
use dvecheck::internals::explicit::trace::{self, CycleLocation, Destination};
use dvecheck::internals::formula::{FragmentQuestion, recognise};
use dvecheck::internals::machine::{Stop, Team};
use dvecheck::internals::space::{Step, Steps};
use fastrand::Rng;

use super::*;
use crate::demands::Demands;
use crate::graph::Graph;

const FAIRNESSES: [Option<Fairness>; 3] = [None, Some(Fairness::Weak), Some(Fairness::Strong)];

/// Rows of states, each with two steps into the next row and one to the goal. Which one that is
/// changes from row to row. Only the last row has cycles.
fn maze(rows: usize, width: usize) -> Graph {
    let goal = rows * width;
    let steps = |node: usize| {
        let (row, column) = (node / width, node % width);
        if row + 1 == rows {
            return vec![node];
        }
        let mut steps = [0, 1].map(|turn| (row + 1) * width + (2 * column + turn) % width).to_vec();
        steps.insert(row % 3, goal);
        steps
    };
    let successors = (0..goal).map(steps).chain([vec![]]).collect();
    Graph::new(successors, [vec![1; goal], vec![2]].concat())
}

#[test]
fn walks_back_out_of_dead_ends_to_a_cycle_that_takes_many_right_choices() {
    let (graph, formula) = (maze(60, 2048), inevitably(Q));
    for query in [Query::Formula(&formula), Query::NoAcceptingCycle { accepting: 0 }] {
        for strength in FAIRNESSES {
            let constraints = strength.map(Constraints::of_all_processes);
            let fairness = constraints.as_ref();
            let settings = Settings { fairness, ..settings(Algorithm::Auto, StoreKind::Compact) };
            let found = search(&graph, query, settings, 1);
            assert_eq!((found.verdict, found.decided_by), (Ok(false), Algorithm::Auto));
            assert!(found.counts.states < 5_000, "{} states", found.counts.states);
            assert_eq!(found.path.unwrap().steps(), 60);
        }
    }
}

fn options(fairness: Option<&Constraints>, seed: u64) -> Options<'_> {
    let labels = LabelBits { counter: 3, flags: 0, father: 0 };
    Options { store: STORES[0], labels, fairness, seed, traces: true }
}

/// Whether the depth-first search alone refutes a query, when it is paused again and again. What it
/// stores must hold a valid counterexample.
fn is_refuted_depth_first(
    graph: &Graph,
    query: Query,
    (fairness, seed): (&Demands, u64),
    monitor: &Monitor,
) -> bool {
    let question = match query {
        Query::Formula(formula) => match recognise(formula) {
            Some((FragmentQuestion::Liveness(question), false)) => Some(question),
            _ => panic!("{formula:?} does not ask for liveness"),
        },
        _ => None,
    };
    let constraints = fairness.constraints();
    let options = options(constraints.as_ref(), seed);
    let kind = question.as_ref().map_or(LassoKind::Accepting(0), LassoKind::Waiting);
    let search = Search::new(graph, Team::new(1, monitor).unwrap(), options).unwrap();
    let mut depth_first = DepthFirst::new(&search, kind);
    let path = match (0..24).find_map(|turn| depth_first.run_until(1 << turn).unwrap()) {
        None => return false,
        Some(Discovery::State) => {
            Destination::Stuck(question.as_ref().unwrap()).among_stored(&search).unwrap().0
        }
        Some(Discovery::Cycle(states)) => {
            // A small graph gets its trace from elsewhere, so that says nothing of these states.
            let nodes: Vec<usize> = states.chunks(search.width).map(Graph::node).collect();
            let may_be_on_it = |node: usize| {
                (question.is_none() || graph.labels[node] & 2 == 0)
                    && (options.fairness.is_none() || nodes.contains(&node))
            };
            let allowed: Vec<bool> = (0..graph.labels.len()).map(may_be_on_it).collect();
            let on_cycle = oracle::on_fair_cycle(graph, &allowed, fairness);
            assert!(nodes.iter().all(|&node| on_cycle[node]));
            trace::lasso(&search, &search.initial, kind, CycleLocation::Through(states)).unwrap()
        }
    };
    assert_eq!(validate::validate(graph, query, false, &path), Ok(()));
    assert!(fairness.are_met_by(graph, &path));
    true
}

#[test]
fn the_depth_first_search_finds_only_true_lassos_and_all_but_some_fair_ones() {
    let monitor = Monitor::start(Limits::default());
    let until = Ctl::Until(Quantifier::All, P.into(), Q.into());
    let formulas = [until, inevitably(Q), leads_to(P, Q), always(inevitably(Q))];
    let mut seen = [[0; 2]; 5];
    for seed in 0..240 {
        let rng = &mut Rng::with_seed(seed);
        let size = rng.choice([4, 12, 40, 150]).unwrap();
        let mut graph = match seed % 3 {
            0 => random::graph(size, seed),
            _ => fairness::graph(rng, size, size / 2),
        };
        if graph.movers.is_empty() {
            let in_turn = |steps: &Vec<usize>| (0..steps.len()).map(|at| [at as u16; 2]).collect();
            graph.movers = graph.successors.iter().map(in_turn).collect();
        }
        let (uniform, mixed) = (Demands::uniform(&graph), Demands::mixed(&graph, rng));
        for (fairness, seen) in uniform.iter().chain(&mixed[1..]).zip(&mut seen) {
            let on_cycle = oracle::on_fair_cycle(&graph, &vec![true; size], fairness);
            let accepts = |&at: &usize| on_cycle[at] && graph.labels[at] & 1 == 1;
            let is_accepted = oracle::reachable(&graph).iter().any(accepts);
            let cases = formulas
                .iter()
                .map(|it| (Query::Formula(it), !oracle::label_under(&graph, it, fairness)[0]))
                .chain([(Query::NoAcceptingCycle { accepting: 0 }, is_accepted)]);
            let is_complete = fairness.strong() == 0 && fairness.0.len() <= 63;
            for (query, is_violated) in cases {
                let is_refuted = is_refuted_depth_first(&graph, query, (fairness, seed), &monitor);
                let is_right = is_refuted == is_violated || !is_refuted && !is_complete;
                assert!(is_right, "{is_refuted}, seed {seed}, {fairness:?}, {query:?}");
                seen[usize::from(is_refuted)] += 1;
            }
        }
    }
    assert!(seen.as_flattened().iter().all(|&count| count >= 50), "{seen:?}");
}

/// Rows of states, each with two steps into the next row. Only the last has cycles. `Q` holds in
/// every thousandth row, and `P` in the last.
pub struct Floors {
    pub rows: u64,
    /// A copy of the rows in which `P` holds, and no cycle. Each state has a step into it.
    pub has_lower: bool,
}

impl Floors {
    const WIDTH: u64 = 1 << 10;
    const LOWER: u64 = 1 << 31;

    fn row(node: u64) -> u64 {
        node % Self::LOWER / Self::WIDTH
    }
}

impl StateSpace for Floors {
    fn state_bits(&self) -> usize {
        32
    }

    fn initial(&self, _: &mut [u64]) {}

    fn successors(&self, state: &[u64], out: &mut Steps) {
        let (node, mut push) = (state[0], |next| out.push(Step::new(0, 0), &[next]));
        if Self::row(node) < self.rows - 1 {
            let next_row = node - node % Self::WIDTH + Self::WIDTH;
            (0..2).for_each(|turn| push(next_row + (2 * node + turn) % Self::WIDTH));
            if self.has_lower {
                push(next_row | Self::LOWER);
            }
        } else if node < Self::LOWER {
            push(node);
        }
    }

    fn holds(&self, atom: usize, state: &[u64]) -> Option<bool> {
        let row = Self::row(state[0]);
        let p = state[0] >= Self::LOWER || row == self.rows - 1;
        Some(if atom == 0 { p } else { row.is_multiple_of(1000) })
    }
}

#[test]
fn a_deep_cycle_behind_long_waits_is_found_in_a_small_part_of_the_graph() {
    let formula = always(inevitably(Q));
    for query in [Query::Formula(&formula), Query::NoAcceptingCycle { accepting: 0 }] {
        for strength in FAIRNESSES {
            let constraints = strength.map(Constraints::of_all_processes);
            let fairness = constraints.as_ref();
            let settings = Settings { fairness, ..settings(Algorithm::Auto, StoreKind::Compact) };
            let floors = Floors { rows: 10_000, has_lower: !matches!(query, Query::Formula(_)) };
            let found = search(&floors, query, settings, 1);
            assert_eq!((found.verdict, found.decided_by), (Ok(false), Algorithm::Auto));
            // Of ten million to a floor.
            assert!(found.counts.states < 500_000, "{} states", found.counts.states);
            assert_eq!(found.path.unwrap().steps() as u64, floors.rows);
        }
    }
}

#[test]
fn a_near_deadlock_is_shown_instead_of_the_longer_lasso_that_a_walk_finds() {
    // Only one of the root's many steps leads to the deadlock, and the others into a ring.
    let mut successors: Vec<Vec<usize>> = (0..50).map(|node| vec![node % 49 + 1]).collect();
    successors[0] = [vec![1; 2000], vec![50]].concat();
    successors.extend([vec![51], vec![]]);
    let (graph, formula) = (Graph::new(successors, vec![0; 52]), inevitably(Q));
    let settings = settings(Algorithm::Auto, StoreKind::Compact);
    let path = search(&graph, Query::Formula(&formula), settings, 1).path.unwrap();
    assert_eq!((path.steps(), path.loop_start), (2, None));
}

/// Counts the calls for successors, and interrupts the run in one of them.
struct Interrupting<'a> {
    graph: &'a Graph,
    calls: AtomicU64,
    at_call: u64,
    interrupt: Arc<AtomicBool>,
    monitor: &'a Monitor,
}

impl StateSpace for Interrupting<'_> {
    fn state_bits(&self) -> usize {
        self.graph.state_bits()
    }

    fn initial(&self, state: &mut [u64]) {
        self.graph.initial(state);
    }

    fn successors(&self, state: &[u64], out: &mut Steps) {
        if self.calls.fetch_add(1, Relaxed) + 1 == self.at_call {
            self.interrupt.store(true, Relaxed);
            while self.monitor.check().is_ok() {
                std::thread::yield_now();
            }
        }
        self.graph.successors(state, out);
    }

    fn holds(&self, atom: usize, state: &[u64]) -> Option<bool> {
        self.graph.holds(atom, state)
    }
}

#[test]
fn after_an_interrupt_the_search_for_a_lasso_visits_no_further_state() {
    const SIZE: usize = 50_000;
    let ring = Graph::new((0..SIZE).map(|node| vec![(node + 1) % SIZE]).collect(), vec![0; SIZE]);
    let formula = inevitably(Q);
    let run = |traces: bool, at_call: u64| {
        let interrupt = Arc::new(AtomicBool::new(false));
        let limits = Limits { interrupt: Some(Arc::clone(&interrupt)), ..Limits::default() };
        let monitor = &Monitor::start(limits);
        let space = Interrupting { graph: &ring, calls: 0.into(), at_call, interrupt, monitor };
        let settings = Settings { traces, ..settings(Algorithm::Peel, StoreKind::Shared) };
        let found = checker::answer(&space, Query::Formula(&formula), settings, 1, monitor);
        (found.unwrap(), space.calls.into_inner())
    };
    let (_, for_verdict) = run(false, u64::MAX);
    // Twice around the start, and then among the stored states.
    for at_call in [10, 5_000, 40_000].map(|more| for_verdict + more) {
        let (found, calls) = run(true, at_call);
        assert_eq!((found.verdict, found.path_abandoned), (Ok(false), Some(Stop::Interrupted)));
        assert_eq!(calls, at_call);
    }
}

#[test]
fn after_an_interrupt_the_depth_first_search_visits_no_further_state() {
    let (graph, interrupt) = (&maze(60, 16), Arc::new(AtomicBool::new(false)));
    let limits = Limits { interrupt: Some(Arc::clone(&interrupt)), ..Limits::default() };
    let monitor = &Monitor::start(limits);
    let space = Interrupting { graph, calls: 0.into(), at_call: 20, interrupt, monitor };
    let search = Search::new(&space, Team::new(1, monitor).unwrap(), options(None, 0)).unwrap();
    let found = DepthFirst::new(&search, LassoKind::Accepting(0)).run_until(usize::MAX);
    assert_eq!((found.err(), space.calls.load(Relaxed)), (Some(Stop::Interrupted), 20));
}
