//! What the walks for a lasso find, and how soon they and the search for its trace stop.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use dvecheck::internals::engine::Fairness;
use dvecheck::internals::machine::Stop;
use dvecheck::internals::space::Steps;

use super::*;
use crate::graph::Graph;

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
        for fairness in [None, Some(Fairness::Weak), Some(Fairness::Strong)] {
            let settings = Settings { fairness, ..settings(Algorithm::Auto, StoreKind::Compact) };
            let found = search(&graph, query, settings, 1);
            assert_eq!((found.verdict, found.decided_by), (Ok(false), Algorithm::Auto));
            assert!(found.counts.states < 5_000, "{} states", found.counts.states);
            assert_eq!(found.path.unwrap().steps(), 60);
        }
    }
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
