//! The concurrent protocols under shuttle, which runs them in many different interleavings.
//!
//! The files of the store and the worklist are compiled here a second time, against a `machine`
//! whose atomics and locks are shuttle's. Shuttle explores sequentially consistent executions
//! only, so it checks the protocols and not the choice of memory orderings.

mod compact;
#[allow(dead_code, reason = "the store needs only its kinds")]
#[path = "../../src/engine/store_kind.rs"]
mod engine;
mod growth;
mod machine;
#[allow(dead_code, unused_imports, reason = "the store reads a field that the crate keeps private")]
#[path = "../../src/space/mod.rs"]
mod space;
#[allow(dead_code, unused_imports, reason = "the tests use only a part of the store")]
#[path = "../../src/explicit/store/mod.rs"]
mod store;

/// The path by which the files of the store name one another.
mod explicit {
    pub(crate) use crate::store;
}

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;

use engine::StoreKind;
use machine::WorkerId;
use machine::monitor::Monitor;
use machine::worklist::{LocalWorklist, Worklist};
use shuttle::scheduler::{PctScheduler, RandomScheduler};
use shuttle::{Config, Runner, thread};
use store::{Found, Numbered, StateId, Store};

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

/// Three workers add the same distinct states, one of them in another order, and show each batch to
/// `then`. Returns the lasting ids.
fn add_together(
    store: &dyn Store,
    states: &[u64],
    width: usize,
    batch: usize,
    then: impl Fn(WorkerId, Found<'_>) + Sync,
) -> Vec<StateId> {
    let count = states.len() / width;
    let (keys, won) = (Mutex::new(BTreeSet::new()), Mutex::new(vec![0; count]));
    on_workers(3, |worker| {
        let mut client = store.client(worker);
        let mut order: Vec<usize> = (0..count).collect();
        order.rotate_left(worker.0 / 2 * count / 2);
        for batch in order.chunks(batch) {
            let words: Vec<u64> =
                batch.iter().flat_map(|at| &states[at * width..][..width]).copied().collect();
            let mut own_keys = Vec::new();
            let outcome = client.insert(&words, &mut |found| {
                own_keys = found.keys.to_vec();
                found.fresh.iter().for_each(|&position| won.lock().unwrap()[batch[position]] += 1);
                then(worker, found);
                Ok(())
            });
            outcome.unwrap();
            let mut recalled = Vec::new();
            client.recall(&own_keys, &mut recalled);
            assert_eq!(recalled, words, "a key is good as soon as any worker has it");
            keys.lock().unwrap().extend(own_keys.iter().map(|key| key.0));
        }
    });
    assert_eq!(won.into_inner().unwrap(), vec![1; count], "each state is new once");
    assert_eq!(keys.into_inner().unwrap().len(), count, "all agree on one key for each");
    assert_eq!((0..3).map(|worker| store.count_of(WorkerId(worker))).sum::<u64>(), count as u64);
    let (mut client, mut read) = (store.client(WorkerId(0)), Vec::new());
    let ids = client.find(states).unwrap().to_vec();
    client.read(&ids, &mut read);
    assert_eq!(read, states);
    ids
}

const NUMBERED: [StoreKind; 3] = [StoreKind::Localized, StoreKind::Partitioned, StoreKind::Shared];

/// How often a numbered store grows while three workers add the same states.
fn growths(kind: StoreKind, states: u64, entries: usize) -> u64 {
    let monitor = Monitor::default();
    let store = Numbered::with_first_table(kind, 1, 3, &monitor, entries);
    add_together(&store, &Vec::from_iter(0..states), 1, 4, |_, _| ());
    store.growth().count
}

#[test]
fn exactly_one_worker_claims_each_state() {
    for kind in NUMBERED {
        explore(500, move || assert_eq!(growths(kind, 5, 8), 0));
    }
}

#[test]
fn growing_loses_and_repeats_no_state() {
    for kind in NUMBERED {
        explore(150, move || assert!(growths(kind, 48, 16) >= 1));
    }
}

/// Item `n` makes items `n - 1` and `n - 2`, or with `by_message` sends the second to a neighbour.
fn work(worklist: &mut LocalWorklist<u32, u32>, by_message: bool, done: &Mutex<u32>) {
    let mut block = Vec::new();
    loop {
        while let Some(item) = worklist.receive() {
            worklist.push(item);
        }
        if !worklist.take(&mut block) {
            if worklist.wait() {
                continue;
            }
            return;
        }
        for &item in &block {
            *done.lock().unwrap() += 1;
            if item >= 2 {
                worklist.push(item - 1);
                match by_message {
                    true => worklist.send(WorkerId((worklist.worker().0 + 1) % 3), item - 2),
                    false => worklist.push(item - 2),
                }
            }
        }
    }
}

#[test]
fn the_worklist_closes_when_all_work_is_done_and_not_before() {
    // The tree below item n has 2 F(n + 1) - 1 nodes, with F the Fibonacci numbers.
    let [queue, stack] = [Worklist::<u32, u32>::new, Worklist::newest_first];
    for (new, first, items, by_message, may_spin) in [
        (queue, 13, 753, false, false),
        (queue, 13, 753, false, true),
        (queue, 4, 9, true, false),
        (stack, 13, 753, false, false),
    ] {
        explore(500, move || {
            let (list, done) = (new(3, may_spin), Mutex::new(0));
            on_workers(3, |worker| {
                let mut worklist = list.local(worker);
                if worker.0 == 0 {
                    worklist.push(first);
                }
                work(&mut worklist, by_message, &done);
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
            let mut worklist = list.local(worker);
            if worker.0 > 0 {
                assert!(!worklist.wait());
            }
            *left.lock().unwrap() += 1;
        });
        assert_eq!(left.into_inner().unwrap(), 3);
    });
}

/// The first item of each block that a worker takes, until it has none.
fn firsts(worklist: &mut LocalWorklist<u32>) -> Vec<u32> {
    let mut block = Vec::new();
    std::iter::from_fn(|| worklist.take(&mut block).then(|| block[0])).collect()
}

#[test]
fn on_a_stack_the_owner_takes_the_newest_block_and_a_thief_the_oldest() {
    shuttle::check_dfs(
        || {
            let list = Worklist::newest_first(2, false);
            let [mut owner, mut thief] = [0, 1].map(|worker| list.local(WorkerId(worker)));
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
            let mut hands = [3, 64, 69, 71, 127, 199].map(|worker| list.local(WorkerId(worker)));
            for worklist in &mut hands {
                (0..512).for_each(|_| worklist.push(worklist.worker().0 as u32));
            }
            let mut thief = list.local(WorkerId(70));
            for victim in [71, 127, 199, 3, 64, 69] {
                assert!(thief.wait());
                assert_eq!(firsts(&mut thief), [victim]);
            }
        },
        None,
    );
}
