//! The step from one table to the next, by itself. A store's backlog has several parts only when
//! its table is too large for shuttle.

#[allow(dead_code, clippy::duplicate_mod, reason = "the store keeps its own copy private")]
#[path = "../../src/explicit/store/growth.rs"]
mod growing;

use std::sync::atomic::Ordering::Relaxed;

use growing::Growing;
use shuttle::sync::Barrier;

use super::*;
use crate::machine::Stop;
use crate::machine::sync::AtomicUsize;
use crate::store::Growth;

const PARTS: usize = 4;

/// The table counts the parts that were done, and the backlog those that were taken.
type Counting = Growing<AtomicUsize, AtomicUsize>;

/// Lets three workers all find the first table too small, and then run `job`.
fn after_replacing(job: impl Fn(&Counting) + Sync) -> Counting {
    let (growing, all_hold) = (Counting::new(Ok(AtomicUsize::new(0)), 3), Barrier::new(3));
    on_workers(3, |_| {
        let held = growing.hold(|_, _| panic!("the first table has no backlog")).unwrap();
        all_hold.wait();
        growing.replace(held, |_| Ok((AtomicUsize::new(0), AtomicUsize::new(0))));
        job(&growing);
    });
    assert_eq!(growing.growth().count, 1);
    growing
}

fn do_parts(done: &AtomicUsize, taken: &AtomicUsize, failing: Option<usize>) -> Result<(), Stop> {
    while let part @ ..PARTS = taken.fetch_add(1, Relaxed) {
        if Some(part) == failing {
            return Err(Stop::OutOfTime);
        }
        done.fetch_add(1, Relaxed);
    }
    Ok(())
}

#[test]
fn nobody_gets_a_table_before_its_whole_backlog_is_done() {
    explore(500, || {
        after_replacing(|growing| {
            let table = growing.hold(|done, taken| do_parts(done, taken, None)).unwrap();
            assert_eq!(table.load(Relaxed), PARTS);
        });
    });
}

#[test]
fn a_worker_that_comes_too_late_to_replace_the_table_helps_with_the_backlog() {
    explore(500, || {
        // A worker that slept through the backlog would leave the others here, in a deadlock.
        let all_help = Barrier::new(3);
        after_replacing(|growing| {
            let table = growing.hold(|done, taken| {
                all_help.wait();
                do_parts(done, taken, None)
            });
            assert_eq!(table.unwrap().load(Relaxed), PARTS);
        });
    });
}

#[test]
fn a_failure_in_any_part_of_the_backlog_reaches_every_worker() {
    for failing in 0..PARTS {
        explore(200, move || {
            let growing = after_replacing(|growing| {
                for _ in 0..2 {
                    let table = growing.hold(|done, taken| do_parts(done, taken, Some(failing)));
                    assert_eq!(table.err(), Some(Stop::OutOfTime));
                }
            });
            assert_eq!(growing.take().err(), Some(Stop::OutOfTime));
        });
    }
}
