//! Predecessors are the successors, reversed.

use std::collections::HashMap;

use dvecheck::internals::dve::{Model, ModelSpace};
use dvecheck::internals::native::Native;
use dvecheck::internals::space::{StateSpace, Steps};
use proptest::prelude::*;
use proptest::test_runner::Config;

use crate::random_model::{Kinds, random_model};
use crate::{Edge, MONITOR, edge, parse, reachable, seeded, sorted_edges, steps_from};

/// Checks both ways round: each step from a state is listed at its end, and the steps listed from a
/// source are as many as it has.
fn reverses_the_steps(model: &Model, native: &Native) {
    let mut incoming = HashMap::<Box<[u64]>, Vec<Edge>>::new();
    for valuation in reachable(model, 30) {
        let Some(state) = native.encode(&valuation) else { continue };
        for (step, next) in steps_from(native, &state).iter() {
            incoming.entry(next.into()).or_default().push(edge(step, valuation.clone()));
        }
    }
    for (state, known) in &incoming {
        let mut steps = Steps::new(native);
        native.predecessors(state, &mut steps);
        if steps.iter().count() > 2000 {
            continue;
        }
        let listed = sorted_edges(native, &steps);
        let times = |edge: &Edge| listed.iter().filter(|other| *other == edge).count();
        for edge in known.iter().chain(listed.iter().step_by(1 + listed.len() / 20)) {
            let source = native.encode(&edge.1).expect("a source fits the layout");
            let forward = steps_from(native, &source);
            let same = forward
                .iter()
                .filter(|&(step, next)| *next == **state && format!("{step:?}") == edge.0);
            assert_eq!(times(edge), same.count(), "{edge:?} into {:?}", native.decode(state));
        }
    }
}

proptest! {
    #![proptest_config(Config { max_global_rejects: 100_000, ..seeded(100) })]

    #[test]
    fn each_step_is_undone_exactly_once(seed: u64, spare in 0..4u32, scale in 3..10u32) {
        let text = random_model(seed, Kinds::Undoable);
        println!("{text}");
        let model = parse(&text);
        let native = Native::in_parts(&model, &[], 1usize << scale, &MONITOR).unwrap();
        let native = if spare < 3 { native.squeezed(spare).unwrap() } else { native };
        prop_assume!(native.prepare_predecessors().is_ok());
        reverses_the_steps(&model, &native);
    }
}

fn prepared(text: &str) -> Result<(), String> {
    let model = parse(text);
    let native = Native::without_guess(&model, &[], &MONITOR).unwrap();
    native.prepare_predecessors().map(|()| reverses_the_steps(&model, &native))
}

#[test]
fn sums_and_copies_are_undone_without_trying_values() {
    let text = "int a, b = 1, c = 2, t;
        process P { state s; init s; trans
            s -> s { effect a = a + b, b = 7 + b - c, c = c - 1; },
            s -> s { effect t = a, a = b, b = c, c = t; }; }
        system async;";
    assert_eq!(prepared(text), Ok(()));
}

#[test]
fn an_index_that_its_own_write_destroys_is_found_again() {
    let text = "byte a[3] = {0, 2, 1};
        process P { state s; init s; trans s -> s { effect a[a[0]] = (a[1] + 1) % 3; },
                                           s -> s { effect a[0] = a[2]; }; }
        system async;";
    assert_eq!(prepared(text), Ok(()));
}

#[test]
fn a_step_that_forgets_too_much_is_refused_by_name() {
    let text = "int a, b;
        process P { state s, t; init s; trans s -> s { effect a = a + 1, b = b - 1; },
                                              s -> t { effect a = 0, b = 0; }; }
        system async;";
    let reason = prepared(text).unwrap_err();
    assert!(reason.contains("`P: s -> t` cannot be undone"), "{reason}");
}

#[test]
fn each_way_through_the_ifs_is_undone_unless_they_are_too_many() {
    let text = |last: usize| {
        format!(
            "int n, v[9]; process P {{ state s; init s; trans
                 s -> s {{ effect n = n + 1, for (i : 0 .. {last}) {{ if (n > i) {{ v[i] = v[i] + 1 }} }}; }}; }}
             system async;"
        )
    };
    assert_eq!(prepared(&text(2)), Ok(()));
    assert!(prepared(&text(8)).unwrap_err().contains("more than 256 ways"));
}

#[test]
fn a_synchronous_system_is_refused() {
    let text = "process P { state s; init s; trans s -> s {}; } system sync;";
    assert!(prepared(text).unwrap_err().contains("synchronous"));
}
