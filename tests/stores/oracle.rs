//! Fills a store and a hash map alike, and compares all that the store can tell.

use std::collections::{HashMap, HashSet};
use std::sync::atomic::{AtomicUsize, Ordering};

use dvecheck::internals::explicit::store::{Key, Labels};

use super::*;
use crate::states::Offers;

/// What a state should have.
#[derive(Clone, Copy, Default)]
pub struct Expected {
    pub count: usize,
    pub flags: u8,
}

/// Each offer counts its state up and raises a flag, as far as `labels` has bits for that.
pub fn compare(
    store: &dyn Store,
    offers: &Offers,
    labels: LabelBits,
    workers: usize,
    rng: &mut Rng,
) {
    let batches = batches(offers, labels, rng);
    let mut map: HashMap<&[u64], Expected> = HashMap::new();
    for &(words, flags) in &batches {
        for state in words.chunks_exact(offers.width) {
            let expected = map.entry(state).or_default();
            *expected = Expected { count: expected.count + 1, flags: expected.flags | flags };
        }
    }
    let keys = fill(store, &batches, offers.width, labels, workers);
    assert_eq!(keys.len(), map.len(), "every state was new once");
    let counted: u64 = (0..workers).map(|worker| store.count_of(WorkerId(worker))).sum();
    assert_eq!(counted, map.len() as u64);

    // The order of a hash map differs from run to run.
    let mut seen = HashSet::new();
    let states: Vec<&[u64]> = offers.states().filter(|state| seen.insert(*state)).collect();
    let (words, mut back) = (states.concat(), Vec::new());
    let keys: Vec<Key> = states.iter().map(|state| keys[state]).collect();
    let fathers = set_fathers(store, &keys, workers, rng);
    let mut client = store.client(WorkerId(workers - 1));
    client.recall(&keys, &mut back);
    assert!(back == words, "keys recall their states");
    let mut located = Vec::new();
    let outcome = client.locate(&keys, &mut |found| {
        assert!(found.keys == keys && found.fresh.is_empty());
        located.extend_from_slice(found.ids);
        Ok(())
    });
    assert_eq!(outcome, Ok(()));

    let ids = client.find(&words).unwrap().to_vec();
    assert!(ids == located, "a key and its state lead to the same place");
    assert!(ids.iter().all(|id| id.is_some()), "every state is found");
    client.read(&ids, &mut back);
    assert!(back == words, "ids read as their states");
    let mut found = ids.clone();
    assert_eq!(client.replace_with_fathers(&mut found), Ok(()));
    assert!(found.into_iter().eq(fathers.iter().map(|&at| ids[at])), "each son has its father");
    let mut sorted = ids.clone();
    sorted.sort_unstable();
    assert!(scanned(store, workers) == sorted, "a scan lists each state once");

    let probes = neighbours(&states, rng);
    for (probe, &id) in probes.chunks_exact(offers.width).zip(client.find(&probes).unwrap()) {
        assert_eq!(id.is_some(), map.contains_key(probe), "{probe:x?}");
    }
    let expected: Vec<Expected> = states.iter().map(|state| map[state]).collect();
    expect_labels(store.settled().labels(), labels, &ids, &expected, workers, rng);
}

/// The offers in batches that are empty, small, or longer than a store's own, each with a flag.
fn batches<'a>(offers: &'a Offers, labels: LabelBits, rng: &mut Rng) -> Vec<(&'a [u64], u8)> {
    let (mut left, mut batches) = (&offers.words[..], Vec::new());
    while !left.is_empty() {
        let sizes = [0, 1, rng.usize(..100), 511, 512, 513, rng.usize(..2000)];
        let (batch, rest) =
            left.split_at(left.len().min(rng.choice(sizes).unwrap() * offers.width));
        batches.push((batch, (1u32 << rng.u32(..=labels.flags) >> 1) as u8));
        left = rest;
    }
    batches
}

/// Inserts the batches, roughly in their order. Returns the key of each state that was new.
fn fill<'a>(
    store: &dyn Store,
    batches: &[(&'a [u64], u8)],
    width: usize,
    labels: LabelBits,
    workers: usize,
) -> HashMap<&'a [u64], Key> {
    let shared_turn = AtomicUsize::new(0);
    let logs = on_workers(workers, |worker| {
        let (mut client, mut log) = (store.client(worker), Vec::new());
        let (own_turn, addressing) = (AtomicUsize::new(0), store.addressing());
        let turn = if addressing.is_some() { &own_turn } else { &shared_turn };
        let is_ours = |state: &&[u64]| addressing.is_none_or(|by| by.addressee(state) == worker);
        while let Some(&(words, flags)) = batches.get(turn.fetch_add(1, Ordering::Relaxed)) {
            let states: Vec<&[u64]> = words.chunks_exact(width).filter(is_ours).collect();
            let outcome = client.insert(&states.concat(), &mut |found| {
                assert_eq!([found.keys.len(), found.ids.len()], [states.len(); 2]);
                let first = log.len();
                log.extend(states.iter().zip(found.keys).map(|(&state, &key)| (state, key, 0)));
                found.fresh.iter().for_each(|&at| log[first + at].2 += 1);
                if labels.counter > 0 {
                    found.labels.count_up(found.ids, &vec![1; found.ids.len()]);
                }
                if flags != 0 {
                    found.labels.raise(found.ids, flags, &mut Vec::new());
                }
                Ok(())
            });
            assert_eq!(outcome, Ok(()));
        }
        log
    });
    let mut keys = HashMap::new();
    for &(state, key, times_new) in logs.iter().flatten().filter(|entry| entry.2 > 0) {
        assert!(times_new == 1 && keys.insert(state, key).is_none(), "{state:x?} was new twice");
    }
    for (state, key, _) in logs.iter().flatten() {
        assert_eq!(keys.get(state), Some(key), "{state:x?}");
    }
    keys
}

/// The ids that the workers list between them, in ascending order.
fn scanned(store: &dyn Store, workers: usize) -> Vec<StateId> {
    let (settled, scan) = (store.settled(), store.settled().scan());
    let shares = on_workers(workers, |worker| {
        let (mut all, mut ids) = (Vec::new(), Vec::new());
        while let Some(slice) = scan.next(worker) {
            settled.list(&slice, &mut ids);
            assert!(ids.is_sorted() && ids.iter().all(|id| slice.0.contains(&id.0)));
            all.extend_from_slice(&ids);
        }
        all
    });
    let mut all = shares.concat();
    all.sort_unstable();
    all
}

/// The states that are most easily taken for stored ones: those that differ from one in a single
/// bit, be it one that never varied, and those that have words of two.
fn neighbours(states: &[&[u64]], rng: &mut Rng) -> Vec<u64> {
    let width = states[0].len();
    let mut probes = [vec![0; width], vec![u64::MAX; width]].concat();
    for bit in (0..64 * width).cycle().take(3000) {
        let [one, other] = [(); 2].map(|()| states[rng.usize(..states.len())]);
        let (start, border) = (probes.len(), rng.usize(..=width));
        probes.extend([one, &one[..border], &other[border..]].concat());
        probes[start + bit / 64] ^= 1 << (bit % 64);
    }
    probes
}

/// Checks the flags, and the counts by using them up.
pub fn expect_labels(
    labels: &dyn Labels,
    bits: LabelBits,
    ids: &[StateId],
    expected: &[Expected],
    workers: usize,
    rng: &mut Rng,
) {
    if bits.counter > 0 {
        let mut decrements = repeated(ids, expected.iter().map(|expected| expected.count));
        rng.shuffle(&mut decrements);
        assert_eq!(count_down(labels, &decrements, workers).len(), 0, "released too soon");
        assert!(unreleased(labels, ids) == ids);
        let mut sorted = ids.to_vec();
        sorted.sort_unstable();
        assert!(count_down(labels, &ids.repeat(3), workers) == sorted, "each is released once");
        assert_eq!(unreleased(labels, ids).len(), 0);
    }
    if bits.flags > 0 {
        let mut flags = vec![0xff];
        let mut before = flags.clone();
        labels.flags(ids, &mut flags);
        labels.raise(ids, 0, &mut before);
        assert!(before == flags);
        assert!(flags.into_iter().eq(expected.iter().map(|expected| expected.flags)), "the flags");
    }
}

pub fn repeated(ids: &[StateId], times: impl Iterator<Item = usize>) -> Vec<StateId> {
    ids.iter().zip(times).flat_map(|(&id, times)| std::iter::repeat_n(id, times)).collect()
}

/// Shares the decrements among the workers. Returns the released states, in ascending order.
pub fn count_down(labels: &dyn Labels, ids: &[StateId], workers: usize) -> Vec<StateId> {
    let shares = on_workers(workers, |worker| {
        let mut share = ids.iter().copied().skip(worker.0).step_by(workers).collect();
        labels.count_down(&mut share, &[]);
        share
    });
    let mut released = shares.concat();
    released.sort_unstable();
    released
}

fn unreleased(labels: &dyn Labels, ids: &[StateId]) -> Vec<StateId> {
    let mut ids = ids.to_vec();
    labels.keep_unreleased(&mut ids);
    ids
}

/// Gives no state, a few or most an earlier one for a father, and returns the fathers' positions.
fn set_fathers(store: &dyn Store, keys: &[Key], workers: usize, rng: &mut Rng) -> Vec<usize> {
    let most = rng.choice([0, 20, keys.len()]).unwrap();
    let mut pair = |son: usize| (rng.u8(..8) > 0).then(|| (son, rng.usize(..son)));
    let pairs: Vec<(usize, usize)> = (1..keys.len()).filter_map(&mut pair).take(most).collect();
    on_workers(workers, |worker| {
        let mut client = store.client(worker);
        for batch in pairs.chunks(700).skip(worker.0).step_by(workers) {
            let (sons, fathers): (Vec<Key>, Vec<Key>) =
                batch.iter().map(|&(son, father)| (keys[son], keys[father])).unzip();
            assert_eq!(client.set_fathers(&sons, &fathers), Ok(()));
        }
    });
    pairs.into_iter().map(|(_, father)| father).collect()
}
