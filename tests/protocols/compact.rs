//! The compact store: the locks of its lines, its levels and spill, and its growth.

use std::sync::LazyLock;

use super::*;
use crate::machine::Stop;
use crate::store::{Compact, Cut, LabelBits, MOST_SLOTS, StateId};

const WORD: Cut = Cut::Word { varying: 0 };
const LABELS: LabelBits = LabelBits { counter: 2, flags: 3, father: 0 };

/// Keys that share a bucket on every level of a first table. They are those that get the same id
/// when each is alone in a store.
static RIVALS: LazyLock<Vec<u64>> = LazyLock::new(|| {
    use dvecheck::internals::explicit::store::{Compact, Cut, LabelBits, Store};
    use dvecheck::internals::machine::monitor::{Limits, Monitor};

    let monitor = Monitor::start(Limits::default());
    let mut by_id: BTreeMap<u64, Vec<u64>> = BTreeMap::new();
    let rivals = (0..1 << 16).find_map(|key| {
        let store = Compact::new(&Cut::Word { varying: 0 }, LabelBits::default(), 1, 1, &monitor);
        let mut client = store.client(WorkerId(0));
        client.insert(&[key], &mut |_| Ok(())).unwrap();
        let keys = by_id.entry(client.find(&[key]).unwrap()[0].0).or_default();
        keys.push(key);
        (keys.len() == 10).then(|| keys.clone())
    });
    rivals.unwrap()
});

/// Three workers add the states, count each up and raise a flag of their own. Returns the ids.
fn label_together(store: &Compact, states: &[u64], width: usize, batch: usize) -> Vec<StateId> {
    let ids = add_together(store, states, width, batch, |worker, found| {
        found.labels.count_up(found.ids, &vec![1; found.ids.len()]);
        let mut before = Vec::new();
        found.labels.raise(found.ids, 1 << worker.0, &mut before);
        assert!(before.iter().all(|flags| flags >> worker.0 & 1 == 0));
    });
    expect_labels(store, &ids, 3, 0b111);
    ids
}

fn expect_labels(store: &Compact, ids: &[StateId], count: usize, flags: u8) {
    let (labels, mut before) = (store.settled().labels(), Vec::new());
    labels.raise(ids, 0, &mut before);
    assert_eq!(before, vec![flags; ids.len()]);
    for left in (0..=count).rev() {
        let mut released = ids.to_vec();
        labels.count_down(&mut released, &[]);
        assert_eq!(released, if left == 0 { ids } else { &[] });
    }
}

#[test]
fn exactly_one_worker_adds_each_key_of_a_bucket_its_deeper_levels_and_the_spill() {
    // Four levels of one slot hold four rivals, and of two slots eight.
    for (slots, keys) in [(MOST_SLOTS, 4), (1, 6), (2, 10)] {
        let keys = &RIVALS[..keys];
        explore(150, move || {
            let monitor = Monitor::default();
            let store = Compact::new(&WORD, LabelBits::default(), slots, 3, &monitor);
            add_together(&store, keys, 1, 2, |_, _| ());
            assert_eq!(store.growth().count, 0);
        });
    }
}

#[test]
fn counts_and_flags_that_race_with_appends_to_their_line_are_kept() {
    for slots in [MOST_SLOTS, 1] {
        let keys = &RIVALS[..5];
        explore(150, move || {
            let monitor = Monitor::default();
            let store = Compact::new(&WORD, LABELS, slots, 3, &monitor);
            label_together(&store, keys, 1, 1);
            assert_eq!(store.growth().count, 0);
        });
    }
}

#[test]
fn each_state_is_released_once_and_by_its_last_decrement() {
    for slots in [MOST_SLOTS, 1] {
        let keys = &RIVALS[..5];
        explore(100, move || {
            let monitor = Monitor::default();
            let store = Compact::new(&WORD, LABELS, slots, 3, &monitor);
            let mut client = store.client(WorkerId(0));
            client.insert(keys, &mut |_| Ok(())).unwrap();
            let ids = client.find(keys).unwrap();
            let labels = store.settled().labels();
            // A count over two goes on in the excess. Each state gets six decrements.
            labels.set_counts(ids, &[0, 2, 6, 5, 5]);
            let released = Mutex::new(Vec::new());
            on_workers(3, |_| {
                let mut own = ids.repeat(2);
                labels.count_down(&mut own, &[]);
                released.lock().unwrap().extend(own);
            });
            let released = released.into_inner().unwrap();
            let times = ids.iter().map(|id| released.iter().filter(|&other| other == id).count());
            assert_eq!(times.collect::<Vec<_>>(), [1, 1, 0, 1, 1]);
        });
    }
}

#[test]
fn fathers_that_widen_the_labels_race_with_adding_and_counting_and_nothing_is_lost() {
    for slots in [MOST_SLOTS, 1] {
        let keys = &RIVALS[..7];
        explore(12, move || {
            let monitor = Monitor::default();
            let store = Compact::new(&WORD, LABELS, slots, 3, &monitor);
            on_workers(3, |worker| {
                let mut client = store.client(worker);
                // All count the first key, which is the father of two others for each worker.
                for son in [1, 2].map(|number| keys[2 * worker.0 + number]) {
                    let mut pair = Vec::new();
                    let added = client.insert(&[son, keys[0]], &mut |found| {
                        found.labels.count_up(found.ids, &[0, 1]);
                        pair = found.keys.to_vec();
                        Ok(())
                    });
                    added.and_then(|()| client.set_fathers(&pair[..1], &pair[1..])).unwrap();
                }
            });
            let mut client = store.client(WorkerId(0));
            let ids = client.find(keys).unwrap().to_vec();
            let mut fathers = ids.clone();
            client.replace_with_fathers(&mut fathers).unwrap();
            assert_eq!(fathers, [ids[0]; 6]);
            expect_labels(&store, &ids[..1], 6, 0);
        });
    }
}

#[test]
fn growing_for_room_loses_no_state_and_no_label() {
    let keys: Vec<u64> = (0..100).collect();
    explore(12, move || {
        let monitor = Monitor::default();
        let store = Compact::new(&WORD, LABELS, 1, 3, &monitor);
        label_together(&store, &keys, 1, 10);
        assert!(store.growth().count >= 1);
    });
}

#[test]
fn growing_for_new_bits_loses_no_state_and_no_label() {
    let keys = [&RIVALS[..6], &[1 << 40, 1 << 63, u64::MAX]].concat();
    explore(40, move || {
        let monitor = Monitor::default();
        let store = Compact::new(&WORD, LABELS, 1, 3, &monitor);
        label_together(&store, &keys, 1, 2);
        assert!(store.growth().count >= 1);
    });
}

#[test]
fn widening_the_counters_keeps_the_counts_that_had_outgrown_them() {
    explore(40, || {
        let monitor = Monitor::default();
        let store = Compact::new(&WORD, LABELS, MOST_SLOTS, 3, &monitor);
        let keys = [1, 2, 3];
        on_workers(3, |worker| {
            let mut client = store.client(worker);
            for _ in 0..2 {
                let outcome = client.insert(&keys.repeat(3), &mut |found| {
                    found.labels.count_up(found.ids, &vec![1; found.ids.len()]);
                    found.labels.raise(found.ids, 1 << worker.0, &mut Vec::new());
                    Ok(())
                });
                outcome.unwrap();
                // The new bit makes the table grow, when most of its counters have an excess.
                client.insert(&[1 << (40 + worker.0)], &mut |_| Ok(())).unwrap();
            }
        });
        assert!(store.growth().count >= 1);
        expect_labels(&store, store.client(WorkerId(0)).find(&keys).unwrap(), 18, 0b111);
    });
}

/// A tree over two words, with a dictionary for each.
fn pair() -> Cut {
    let leaf = |mask: [u64; 2]| Cut::Leaf { mask: mask.to_vec(), is_sparse: true };
    Cut::Halves(Box::new([leaf([u64::MAX, 0]), leaf([0, u64::MAX])]))
}

#[test]
fn all_workers_fold_a_wide_state_into_the_same_key() {
    let states: Vec<u64> = (0..9).flat_map(|at: u64| [!(at % 3), (at / 3) << 50]).collect();
    explore(30, move || {
        let monitor = Monitor::default();
        label_together(&Compact::new(&pair(), LABELS, 2, 3, &monitor), &states, 2, 2);
    });
}

#[test]
fn a_failure_to_grow_reaches_every_worker_and_hangs_none() {
    // One refuses the new table, and the other stops the move into it.
    for monitor in [Monitor::admitting_nothing, Monitor::failing_checks] {
        explore(100, move || {
            let monitor = monitor();
            let store = Compact::new(&WORD, LABELS, 2, 3, &monitor);
            store.client(WorkerId(0)).insert(&[0], &mut |_| Ok(())).unwrap();
            on_workers(3, |worker| {
                let mut client = store.client(worker);
                let early = client.insert(&[worker.0 as u64], &mut |_| Ok(()));
                assert!(matches!(early, Ok(()) | Err(Stop::OutOfMemory)));
                for key in [1 << 40, 0] {
                    let outcome = client.insert(&[key], &mut |_| panic!("a broken table is shown"));
                    assert_eq!(outcome, Err(Stop::OutOfMemory));
                }
            });
        });
    }
}
