//! Termination, bounded flow and rounds, with no search on top.

use dvecheck::internals::engine::StoreKind;
use dvecheck::internals::explicit::store::{self, LabelBits};
use dvecheck::internals::machine::monitor::{Limits, Monitor};
use dvecheck::internals::machine::ranks::{Ranks, StateBatch, VERSION};
use dvecheck::internals::machine::{Stop, WorkerId};
use fastrand::Rng;

use super::network::{Network, in_parallel, join, on_ranks};
use crate::graph::Graph;

/// Ranks that one thread drives, so that a seed fixes all that happens.
struct Puppets(Vec<Ranks>);

impl Puppets {
    fn new(count: usize, seed: u64) -> Self {
        let network = Network::new(count, 0);
        let all = in_parallel(0..count, |rank| join(&network, rank, VERSION).unwrap());
        network.lock().unwrap().reset(seed, (seed % 8) as u32);
        Self(all)
    }
}

impl Drop for Puppets {
    fn drop(&mut self) {
        in_parallel(self.0.drain(..), drop);
    }
}

fn batch(fuel: u64) -> StateBatch {
    StateBatch { states: vec![fuel], is_marked: false }
}

#[test]
fn a_section_ends_when_all_work_is_done_and_not_before_however_messages_are_delayed() {
    for seed in 0..600 {
        let mut rng = Rng::with_seed(seed);
        let count = rng.choice([2, 3, 3, 5]).unwrap();
        let ranks = Puppets::new(count, seed);
        // A task with fuel passes the rest of it on, in one or two batches, and one without tells
        // all the other ranks something. Some ranks are slow.
        let (mut tasks, mut undone, mut has_grown) = (vec![Vec::new(); count], 1, false);
        tasks[rng.usize(..count)].push(rng.u64(..30));
        let pace: Vec<u32> = (0..count).map(|_| 1 << rng.u32(..5)).collect();
        let has_ended = (0..1_000_000).any(|_| {
            let rank = rng.usize(..count);
            let mut link = ranks.0[rank].link().unwrap();
            link.poll();
            let to = (rank + rng.usize(1..count)) % count;
            undone -= link.take_news().len() as u32 + u32::from(link.take_growth().is_some());
            if tasks[rank].is_empty() && rng.bool() {
                link.note_idle();
            } else if rng.u32(..pace[rank]) > 0 {
            } else if let Some(arrived) = link.receive_batch() {
                tasks[rank].extend(arrived.states);
            } else if let Some(fuel) = tasks[rank].pop_if(|_| link.has_room_at(to)) {
                undone -= 1;
                if let Some(rest) = fuel.checked_sub(1) {
                    let kept = if rng.u8(..3) == 0 { rng.u64(..=rest) } else { 0 };
                    link.send_batch(to, batch(rest - kept));
                    tasks[rank].extend((kept > 0).then_some(kept));
                    undone += 1 + u32::from(kept > 0);
                } else {
                    // Notices of growth merge, so there is only one.
                    match std::mem::replace(&mut has_grown, true) {
                        true => link.spread_news(0),
                        false => link.spread_growth(1),
                    }
                    undone += count as u32 - 1;
                }
            }
            link.is_section_over()
        });
        assert_eq!((has_ended, undone), (true, 0), "seed {seed}");
    }
}

#[test]
fn a_rank_that_takes_no_batches_holds_the_sender_back_until_it_does() {
    for (count, most) in [(2, 64), (5, 16)] {
        let ranks = Puppets::new(count, 3);
        let (mut sender, mut slow) = (ranks.0[0].link().unwrap(), ranks.0[1].link().unwrap());
        let mut sent_after = |takes: bool| {
            let posts = (0..1000).filter(|_| {
                sender.poll();
                slow.poll();
                drop(takes.then(|| slow.receive_batch()));
                sender.has_room_at(1).then(|| sender.send_batch(1, batch(0))).is_some()
            });
            posts.count()
        };
        assert_eq!([sent_after(false), sent_after(false)], [most, 0]);
        assert!(sent_after(true) > 4 * most);
    }
}

#[test]
fn a_store_that_keeps_pace_with_another_rank_grows_once_and_loses_nothing() {
    let (ranks, space, worker) = (Puppets::new(2, 0), Graph::new(vec![], vec![]), WorkerId(0));
    let monitors =
        [0, 1].map(|at| Monitor::start(Limits { ranks: ranks.0[at].clone(), ..Limits::default() }));
    let [ahead, behind] = monitors
        .each_ref()
        .map(|monitor| store::open(StoreKind::Compact, &space, LabelBits::default(), 1, monitor));
    // The first two differ in every bit that the others do.
    let states: Vec<u64> = [0, 0xffff].into_iter().chain(1..9000).collect();
    let add =
        |to: &dyn store::Store, len| to.client(worker).insert(&states[..len], &mut |_| Ok(()));
    add(&*behind, 100).and(add(&*ahead, states.len())).unwrap();
    let mut link = ranks.0[1].link().unwrap();
    link.poll();
    let pace = link.take_growth().unwrap();
    drop(link);

    let before = behind.growth().count;
    behind.keep_pace(worker, pace).and(behind.keep_pace(worker, pace)).unwrap();
    add(&*behind, states.len()).unwrap();
    assert_eq!((behind.growth().count - before, behind.count_of(worker)), (1, 9001));
}

#[test]
fn a_stop_takes_all_ranks_out_of_its_own_scope_and_no_further() {
    for (seed, fails_inside) in [(0, true), (1, false), (2, true), (3, false)] {
        let results = on_ranks(3, seed, |ranks| {
            let fail_if = |now: bool| match now && ranks.own() == seed as usize % 3 {
                true => Err(Stop::TooMany("tests")),
                false => Ok(()),
            };
            let outer = ranks.together(|| {
                fail_if(!fails_inside)?;
                let inner = ranks.together(|| fail_if(fails_inside).and_then(|()| ranks.sum(1)));
                Ok((inner, ranks.sum(2)?))
            });
            (outer, ranks.sum(3))
        });
        let stop = Stop::TooMany("tests");
        let outer = if fails_inside { Ok((Err(stop), 6)) } else { Err(stop) };
        assert_eq!(results, vec![(outer, Ok(9)); 3]);
    }
}

#[test]
fn a_long_pass_hears_of_a_stop_on_another_rank() {
    let results = on_ranks(3, 0, |ranks| {
        ranks.together::<()>(|| match ranks.own() {
            0 => Err(Stop::Interrupted),
            _ => loop {
                ranks.check_others()?;
                std::thread::yield_now();
            },
        })
    });
    assert_eq!(results, vec![Err(Stop::Interrupted); 3]);
}

#[test]
fn a_rank_that_leaves_or_takes_another_turn_is_an_error_and_no_hang() {
    let left = on_ranks(3, 0, |ranks| (ranks.own() != 1).then(|| ranks.barrier()));
    let error = Some(Err(Stop::Internal("rank 1 has left the job".to_owned())));
    assert_eq!(left, [error.clone(), None, error]);

    let turn = |ranks: Ranks| if ranks.own() == 1 { ranks.sum(1) } else { ranks.sum(2) };
    for result in on_ranks(3, 0, turn) {
        assert!(result.unwrap_err().to_string().contains("lost step"));
    }
}

#[test]
fn ranks_of_different_versions_refuse_to_work_together() {
    let network = Network::new(3, 0);
    let versions = ["1.0", "1.0", "1.1"].into_iter().enumerate();
    for result in in_parallel(versions, |(rank, version)| join(&network, rank, version)) {
        assert!(result.unwrap_err().starts_with("rank 0 runs dvecheck 1.0, but rank 2 runs 1.1"));
    }
}
