//! Counters of any width hold any count, and leave the flags and their neighbours alone.

use super::*;
use crate::oracle::{Expected, compare, count_down, expect_labels};
use crate::states::Offers;

const WORKERS: usize = 3;

/// Runs `case` on an empty store of every kind, for counters of several widths.
fn for_stores(case: impl Fn(&dyn Store, LabelBits, &mut Rng)) {
    let (monitor, rng) = (monitor(), &mut Rng::with_seed(1));
    for counter in [2, 3, 4, 7, 8, 15, 16] {
        for slots in [1, MOST_SLOTS] {
            let bits = LabelBits { counter, flags: rng.u32(2..=8), father: 0 };
            println!("{bits:?}, {slots} slots");
            case(&Compact::new(&WORD, bits, slots, WORKERS, &monitor), bits, rng);
        }
    }
    for kind in &KINDS[1..] {
        let (space, bits) = (Offers::of_words([0]), LabelBits { counter: 2, flags: 8, father: 0 });
        println!("{kind}");
        case(&*store::open(*kind, &space, bits, WORKERS, &monitor), bits, rng);
    }
}

/// Adds the words as the workers that must, and gives each a count and a flag.
fn add(store: &dyn Store, words: &[u64], count_of: impl Fn(u64) -> usize) {
    for worker in (0..WORKERS).map(WorkerId) {
        let addressee = |word| store.addressing().map_or(WorkerId(0), |by| by.addressee(&[word]));
        let own: Vec<u64> =
            words.iter().copied().filter(|&word| addressee(word) == worker).collect();
        let counts: Vec<usize> = own.iter().map(|&word| count_of(word)).collect();
        let outcome = store.client(worker).insert(&own, &mut |found| {
            found.labels.raise(found.ids, 1, &mut Vec::new());
            found.labels.set_counts(found.ids, &counts);
            Ok(())
        });
        assert_eq!(outcome, Ok(()));
    }
}

/// The counts around every power of two up to 2^16, and small ones.
fn count_of(word: u64) -> usize {
    let word = word as usize;
    if word < 16 * 4 { (2 << (word / 4)) + 1 - word % 4 } else { word % 9 }
}

fn flagged(counts: impl Iterator<Item = usize>) -> Vec<Expected> {
    counts.map(|count| Expected { count, flags: 1 }).collect()
}

#[test]
fn counts_that_were_set_survive_growth() {
    for_stores(|store, bits, rng| {
        let words: Vec<u64> = (0..20_000).collect();
        words.chunks(500).for_each(|batch| add(store, batch, count_of));
        assert!(store.growth().count > 0);
        let ids = store.client(WorkerId(0)).find(&words).unwrap().to_vec();
        let expected = flagged(words.into_iter().map(count_of));
        expect_labels(store.settled().labels(), bits, &ids, &expected, WORKERS, rng);
    });
}

#[test]
fn a_reset_counter_starts_afresh_whether_it_was_full_or_released() {
    for_stores(|store, bits, rng| {
        let words: Vec<u64> = (0..1000).collect();
        add(store, &words, count_of);
        let ids = store.client(WorkerId(0)).find(&words).unwrap().to_vec();
        let labels = store.settled().labels();
        let zeros = words.iter().filter(|&&word| count_of(word) == 0).count();
        assert_eq!(count_down(labels, &ids, WORKERS).len(), zeros);
        labels.reset_counts(&ids);
        let counts = || words.iter().map(|&word| count_of(word ^ 1));
        // Each worker adds a part of each count.
        on_workers(WORKERS, |at| {
            let parts: Vec<u32> = counts().map(|count| ((count + at.0) / WORKERS) as u32).collect();
            labels.count_up(&ids, &parts);
        });
        expect_labels(labels, bits, &ids, &flagged(counts()), WORKERS, rng);
    });
}

#[test]
fn counts_far_past_the_width_of_a_counter_are_exact() {
    for_stores(|store, bits, rng| {
        let mut words: Vec<u64> =
            (0..8000).flat_map(|word| [word].repeat(word as usize % 11)).collect();
        words.extend([7].repeat(70_000));
        rng.shuffle(&mut words);
        compare(store, &Offers::of_words(words), bits, WORKERS, rng);
    });
}

#[test]
fn of_all_who_raise_a_flag_exactly_one_finds_it_lowered() {
    for_stores(|store, bits, _| {
        let words: Vec<u64> = (0..2000).collect();
        add(store, &words, |_| 0);
        let ids = store.client(WorkerId(0)).find(&words).unwrap().to_vec();
        let top = 1 << (bits.flags - 1);
        let seen = on_workers(WORKERS, |_| {
            let mut before = Vec::new();
            store.settled().labels().raise(&ids, top, &mut before);
            before
        });
        for at in 0..ids.len() {
            let mut flags: Vec<u8> = seen.iter().map(|before| before[at]).collect();
            flags.sort_unstable();
            assert_eq!(flags, [1, 1 | top, 1 | top]);
        }
    });
}

#[test]
fn amounts_release_a_state_once_they_pass_its_count() {
    for_stores(|store, _, rng| {
        let words: Vec<u64> = (0..1000).collect();
        add(store, &words, count_of);
        let ids = store.client(WorkerId(0)).find(&words).unwrap().to_vec();
        let mut left: Vec<i64> = words.iter().map(|&word| count_of(word) as i64).collect();
        while left.iter().any(|&count| count >= 0) {
            let draw = |&count: &i64| rng.u32(..count.max(0) as u32 / 2 + 3);
            let amounts: Vec<u32> = left.iter().map(draw).collect();
            let mut expected = Vec::new();
            for ((count, &amount), &id) in left.iter_mut().zip(&amounts).zip(&ids) {
                expected.extend((0..i64::from(amount)).contains(count).then_some(id));
                *count -= i64::from(amount);
            }
            let mut released = ids.clone();
            store.settled().labels().count_down(&mut released, &amounts);
            assert_eq!(released, expected);
        }
    });
}
