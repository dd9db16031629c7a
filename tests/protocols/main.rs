//! The concurrent protocols under shuttle, which runs them in many different interleavings.
//!
//! The files of the store and the worklist are compiled here a second time, against a `machine`
//! whose atomics and locks are shuttle's. Shuttle explores sequentially consistent executions
//! only, so it checks the protocols and not the choice of memory orderings.

mod machine;
#[allow(dead_code, unused_imports, reason = "the tests use only a part of the store")]
#[path = "../../src/store/mod.rs"]
mod store;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;

use machine::WorkerId;
use machine::monitor::Monitor;
use machine::worklist::{Hand, Worklist};
use shuttle::scheduler::{PctScheduler, RandomScheduler};
use shuttle::{Config, Runner, thread};
use store::{Store, StoreKind};

/// Runs `scenario` under seeded random schedules, and under those of probabilistic concurrency
/// testing, which preempts a thread for long at a few points.
fn explore(schedules: usize, scenario: impl Fn() + Clone + Send + Sync + 'static) {
    let mut config = Config::new();
    config.stack_size = 1 << 18;
    config.silence_warnings = true;
    config.failure_persistence = shuttle::FailurePersistence::Print;
    Runner::new(RandomScheduler::new_from_seed(1, schedules), config.clone()).run(scenario.clone());
    Runner::new(PctScheduler::new_from_seed(1, 3, schedules), config).run(scenario);
}

fn on_workers(workers: usize, job: impl Fn(WorkerId) + Sync) {
    thread::scope(|scope| {
        for worker in 0..workers {
            let job = &job;
            scope.spawn(move || job(WorkerId(worker)));
        }
    });
}

/// Three workers add the same states in different orders. Returns how often the store grew.
fn add_together(kind: StoreKind, states: u64, entries: usize) -> u64 {
    let store = Store::with_first_table(kind, 1, 3, &Monitor, entries);
    let (ids, won) = (Mutex::new(BTreeSet::new()), Mutex::new(BTreeMap::new()));
    on_workers(3, |worker| {
        let mut client = store.client(worker);
        let mut order: Vec<u64> = (0..states).collect();
        order.rotate_left(worker.0 / 2 * states as usize / 2);
        for batch in order.chunks(4) {
            client.insert(batch).unwrap();
            ids.lock().unwrap().extend(batch.iter().copied().zip(client.ids().iter().copied()));
            for &position in client.fresh() {
                *won.lock().unwrap().entry(batch[position]).or_insert(0) += 1;
            }
        }
    });
    let (ids, won) = (ids.into_inner().unwrap(), won.into_inner().unwrap());
    assert_eq!(won, (0..states).map(|state| (state, 1)).collect(), "each state is new once");
    assert_eq!((ids.len() as u64, store.count()), (states, states), "all agree on one id for each");
    let mut client = store.client(WorkerId(0));
    for (state, id) in ids {
        client.find(&[state]).unwrap();
        assert_eq!((client.ids()[0], store.state(id)[0]), (id, state));
    }
    store.growth().0
}

#[test]
fn exactly_one_worker_claims_each_state() {
    for kind in StoreKind::ALL {
        explore(500, move || assert_eq!(add_together(kind, 5, 8), 0));
    }
}

#[test]
fn growing_loses_and_repeats_no_state() {
    for kind in StoreKind::ALL {
        explore(150, move || assert!(add_together(kind, 48, 16) >= 1));
    }
}

/// Item `n` makes items `n - 1` and `n - 2`, or with `by_mail` posts the second to a neighbour.
fn work(hand: &mut Hand<u32, u32>, by_mail: bool, done: &Mutex<u32>) {
    let mut block = Vec::new();
    loop {
        while let Some(item) = hand.receive() {
            hand.push(item);
        }
        if !hand.take(&mut block) {
            if hand.wait() {
                continue;
            }
            return;
        }
        for &item in &block {
            *done.lock().unwrap() += 1;
            if item >= 2 {
                hand.push(item - 1);
                match by_mail {
                    true => hand.send(WorkerId((hand.worker().0 + 1) % 3), item - 2),
                    false => hand.push(item - 2),
                }
            }
        }
    }
}

#[test]
fn the_worklist_closes_when_all_work_is_done_and_not_before() {
    // The tree below item n has 2 F(n + 1) - 1 nodes, with F the Fibonacci numbers.
    let [queue, stack] = [Worklist::<u32, u32>::new, Worklist::newest_first];
    for (new, first, items, by_mail, may_spin) in [
        (queue, 13, 753, false, false),
        (queue, 13, 753, false, true),
        (queue, 4, 9, true, false),
        (stack, 13, 753, false, false),
    ] {
        explore(500, move || {
            let (list, done) = (new(3, may_spin), Mutex::new(0));
            on_workers(3, |worker| {
                let mut hand = list.hand(worker);
                if worker.0 == 0 {
                    hand.push(first);
                }
                work(&mut hand, by_mail, &done);
                assert_eq!(*done.lock().unwrap(), items);
            });
        });
    }
}

#[test]
fn a_worker_that_leaves_early_wakes_the_sleepers() {
    explore(500, || {
        let (list, left) = (Worklist::<u32, ()>::new(3, false), Mutex::new(0));
        on_workers(3, |worker| {
            let mut hand = list.hand(worker);
            if worker.0 > 0 {
                assert!(!hand.wait());
            }
            *left.lock().unwrap() += 1;
        });
        assert_eq!(left.into_inner().unwrap(), 3);
    });
}

/// The first item of each block that a worker takes, until it has none.
fn firsts(hand: &mut Hand<u32>) -> Vec<u32> {
    let mut block = Vec::new();
    std::iter::from_fn(|| hand.take(&mut block).then(|| block[0])).collect()
}

#[test]
fn on_a_stack_the_owner_takes_the_newest_block_and_a_thief_the_oldest() {
    shuttle::check_dfs(
        || {
            let list = Worklist::newest_first(2, false);
            let [mut owner, mut thief] = [0, 1].map(|worker| list.hand(WorkerId(worker)));
            (0..1025).for_each(|item| owner.push(item));
            assert!(thief.wait());
            assert_eq!(firsts(&mut thief), [0]);
            (1025..1537).for_each(|item| owner.push(item));
            assert_eq!(firsts(&mut owner), [1024, 512, 1536]);
        },
        None,
    );
}

#[test]
fn a_thief_tries_the_workers_after_it_first() {
    shuttle::check_dfs(
        || {
            let list = Worklist::new(200, false);
            let mut hands = [3, 64, 69, 71, 127, 199].map(|worker| list.hand(WorkerId(worker)));
            for hand in &mut hands {
                (0..512).for_each(|_| hand.push(hand.worker().0 as u32));
            }
            let mut thief = list.hand(WorkerId(70));
            for victim in [71, 127, 199, 3, 64, 69] {
                assert!(thief.wait());
                assert_eq!(firsts(&mut thief), [victim]);
            }
        },
        None,
    );
}
