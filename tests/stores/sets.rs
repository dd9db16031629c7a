//! A store holds exactly the states that it was given, with their labels.

use std::collections::BTreeSet;

use super::*;
use crate::oracle::compare;
use crate::states::{Offers, random_cut};

fn any_labels(rng: &mut Rng) -> LabelBits {
    let counter = rng.choice([0, 2, 2, 3, 5, 8, 16]).unwrap();
    LabelBits { counter, flags: rng.choice([0, 0, 1, 2, 8]).unwrap(), father: 0 }
}

fn compare_every_kind(offers: &Offers, rng: &mut Rng) {
    let (monitor, labels, workers) = (monitor(), any_labels(rng), rng.usize(1..=4));
    for kind in KINDS {
        println!("{kind}, {} words, {labels:?}, {workers} workers", offers.width);
        let store = store::open(kind, offers, labels, workers, &monitor);
        compare(&*store, offers, labels, workers, rng);
    }
}

fn compare_compact(cut: &Cut, offers: &Offers, rng: &mut Rng) {
    let (labels, slots, workers) = (any_labels(rng), any_slots(rng), rng.usize(1..=4));
    println!("{labels:?}, {slots} slots, {workers} workers");
    compare(&Compact::new(cut, labels, slots, workers, &monitor()), offers, labels, workers, rng);
}

#[test]
fn every_store_is_exact_at_every_width_up_to_forty_words() {
    for_seeds(1, |rng| {
        for width in 1..=40 {
            compare_every_kind(
                &Offers::random(width, rng.usize(1..60_000 / (width + 3)), rng),
                rng,
            );
        }
    });
}

#[test]
fn any_cut_is_exact() {
    for_seeds(100, |rng| {
        let width = rng.choice([1, 1, 2, 2, 3, 4, 5, 9, 40]).unwrap();
        let cut = random_cut(vec![u64::MAX; width], rng.u32(..6), rng);
        compare_compact(&cut, &Offers::random(width, rng.usize(1..60_000 / (width + 3)), rng), rng);
    });
}

#[test]
fn no_word_of_sixty_four_bits_is_special() {
    for_seeds(12, |rng| {
        let mut words = vec![0, u64::MAX, 0, u64::MAX];
        words.extend((0..64).flat_map(|bit| [1 << bit, !(1 << bit), u64::MAX << bit]));
        words.extend((0..rng.usize(..20_000)).map(|_| rng.u64(..)));
        rng.shuffle(&mut words);
        let offers = Offers::of_words(words);
        compare_every_kind(&offers, rng);
        compare_compact(&WORD, &offers, rng);
    });
}

#[test]
fn a_lone_state_of_all_zeros_or_all_ones_is_kept() {
    for_seeds(2, |rng| {
        for (width, word) in [(1, 0), (1, u64::MAX), (3, 0), (3, u64::MAX)] {
            compare_every_kind(&Offers { width, words: vec![word; 2 * width] }, rng);
        }
    });
}

#[test]
fn dense_and_skewed_keys_are_exact_in_buckets_of_any_size() {
    for_seeds(60, |rng| {
        let (base, turn, count) = (rng.u64(..) * rng.u64(..2), rng.u32(..64), rng.u64(1..30_000));
        let style = rng.u32(..4);
        let key = |at: u64| match style {
            0 => at,
            1 => at.reverse_bits(),
            2 => rng.u64(..) >> rng.u32(..64),
            _ => (at % 150) << 32 | (at / 150),
        };
        let offers = Offers::of_words((0..count).map(key).map(|key| key.rotate_left(turn) ^ base));
        compare_compact(&WORD, &offers, rng);
    });
}

/// So many keys that differ in a few low bits, then more that bring one `late` bit after another.
fn with_late_bits(early: usize, late: &[u32], rng: &mut Rng) -> Offers {
    let base = rng.u64(..);
    let mut words: Vec<u64> = (0..early as u64).map(|at| base ^ at << 9).collect();
    for bit in late {
        for _ in 0..early / 4 / late.len() {
            let known = words[rng.usize(..words.len())];
            words.extend([known ^ 1 << bit, known]);
        }
    }
    Offers::of_words(words)
}

#[test]
fn bits_that_start_to_vary_in_a_table_of_megabytes_lose_nothing() {
    let every_bit: Vec<u32> = (0..64).map(|at| at * 27 % 64).collect();
    // A bucket takes 64 bytes however few slots it has, so each table passes four megabytes.
    for (early, slots, late, labels, workers) in [
        (
            1_000_000,
            MOST_SLOTS,
            &[63, 0, 40, 8][..],
            LabelBits { counter: 8, flags: 8, father: 0 },
            3,
        ),
        (70_000, 2, &every_bit, NARROW_LABELS, 4),
        (25_000, 1, &every_bit, NO_LABELS, 1),
    ] {
        let (monitor, rng) = (monitor(), &mut Rng::with_seed(early as u64));
        let store = Compact::new(&WORD, labels, slots, workers, &monitor);
        compare(&store, &with_late_bits(early, late, rng), labels, workers, rng);
    }
}

#[test]
fn a_tree_is_exact_while_its_dictionaries_and_a_table_of_megabytes_grow() {
    for_seeds(2, |rng| {
        let leaf = |mask: [u64; 3]| Cut::Leaf { mask: mask.to_vec(), is_sparse: true };
        let cut = Cut::Halves(Box::new([leaf([u64::MAX, 0, 0]), leaf([0, u64::MAX, u64::MAX])]));
        // One half has few values for long, so that its numbers get more bits late.
        let state = |at: u64| [if at < 100_000 { at % 7 } else { at }, !(at / 7), (at / 7) << 40];
        let offers = Offers { width: 3, words: (0..150_000).flat_map(state).collect() };
        let monitor = monitor();
        compare(&Compact::new(&cut, NARROW_LABELS, 2, 3, &monitor), &offers, NARROW_LABELS, 3, rng);
    });
}

#[test]
fn an_empty_store_finds_and_lists_nothing() {
    let monitor = monitor();
    for (kind, width) in KINDS.into_iter().flat_map(|kind| [(kind, 1), (kind, 3)]) {
        let offers = Offers::random(width, 50, &mut Rng::with_seed(1));
        let store = store::open(kind, &offers, NO_LABELS, 1, &monitor);
        assert_eq!(store.client(WorkerId(0)).find(&offers.words).unwrap(), [StateId::NONE; 50]);
        let (scan, mut ids) = (store.settled().scan(), Vec::new());
        while let Some(slice) = scan.next(WorkerId(0)) {
            store.settled().list(&slice, &mut ids);
            assert_eq!(ids, []);
        }
    }
}

#[test]
fn the_deepest_tree_that_can_be_chosen_fits_the_stack_of_a_worker() {
    // There are at most 64 groups of bits, and each cut may split off only one.
    let leaf = |bit: u32| Cut::Leaf { mask: vec![1 << bit], is_sparse: true };
    let cut = (1..64).fold(leaf(0), |rest, bit| Cut::Halves(Box::new([leaf(bit), rest])));
    let (monitor, rng) = (monitor(), &mut Rng::with_seed(1));
    let offers = Offers::of_words((0..200).map(|_| rng.u64(..)));
    compare(&Compact::new(&cut, NO_LABELS, MOST_SLOTS, 2, &monitor), &offers, NO_LABELS, 2, rng);
}

#[test]
fn skipping_known_states_skips_no_new_one() {
    for_seeds(24, |rng| {
        let (monitor, width) = (monitor(), rng.choice([1, 2, 3, 4, 5, 40]).unwrap());
        let mut offers = Offers::random(width, rng.usize(1..100_000 / (width + 3)), rng);
        // An empty row of a cache is easily taken for one of these.
        let blanks = [vec![0; width], vec![u64::MAX; width]].concat();
        offers.words.splice(..0, blanks[width * rng.usize(..2)..].to_vec());
        offers.words.extend(blanks);
        let store = store::open(StoreKind::Compact, &offers, NO_LABELS, 2, &monitor);
        let batch = width * rng.usize(1..1500);
        let shares = on_workers(2, |worker| {
            let (mut client, mut keys, mut added) = (store.client(worker), Vec::new(), Vec::new());
            for states in offers.words.chunks(batch) {
                let outcome = client.insert_new(states, &mut |found| {
                    keys.extend(found.fresh.iter().map(|&at| found.keys[at]));
                    Ok(())
                });
                assert_eq!(outcome, Ok(()));
            }
            client.recall(&keys, &mut added);
            added
        });
        let mut added: Vec<&[u64]> = shares.iter().flat_map(|all| all.chunks(width)).collect();
        added.sort_unstable();
        assert!(added.into_iter().eq(BTreeSet::from_iter(offers.states())));
    });
}
