//! Whole checks of DVE models through the library, against those of one machine.

use std::time::Duration;

use dvecheck::internals::checker::cluster_of;
use dvecheck::internals::dve::{self, Source};
use dvecheck::internals::native::Native;
use dvecheck::{Checker, ErrorKind, Fairness, Model, Outcome, StopReason, Verdict};

use super::network::on_ranks;
use super::*;
use crate::graph::Graph;

/// What `job` gives on each rank, in the shape that `seed` picks.
fn with_checkers<R: Send>(seed: u64, job: impl Fn(Checker, usize) -> R + Sync) -> Vec<R> {
    let (count, workers) = SHAPES[seed as usize % SHAPES.len()];
    on_ranks(count, seed, |ranks| {
        let cluster = cluster_of(ranks);
        job(Checker::new().workers(workers).cluster(&cluster), cluster.rank())
    })
}

fn counters(most: u32) -> Model {
    let text = format!(
        "byte a, b, c, d;
         process P {{ state s, once, never; init s; trans
             s -> s {{ guard a < {most}; effect a = a + 1; }},
             s -> s {{ guard b < {most}; effect b = b + 1; }},
             s -> s {{ guard c < {most}; effect c = c + 1; }},
             s -> s {{ guard a == 9; effect d = (d + 1) % 200; }},
             s -> once {{ guard a == 2 and b == 3 and c == 4; }},
             s -> never {{ guard a > {most}; }},
             once -> once {{ effect a = 1 / (a - 2); }}; }}
         system async;"
    );
    Model::parse(&text).unwrap()
}

#[test]
fn verify_gives_the_verdicts_traces_vacuity_and_coverage_of_one_machine() {
    let model = counters(6);
    let formulas =
        ["A[] a + b < 9", "E<> c == 7", "P.once ==> a == 2", "P.never ==> a == 2", "F G a == 6"];
    let properties = formulas.map(|text| model.formula(text).unwrap());
    let gist = |checker: Checker| {
        let verification = checker.verify(&model, &properties);
        let outcomes = verification.outcomes().map(|(_, outcome)| {
            let outcome = outcome.unwrap();
            (outcome.verdict(), outcome.is_vacuous(), outcome.trace().map(|it| it.step_count()))
        });
        let dead = verification.coverage().unwrap().never_fired().map(|dead| dead.line);
        (outcomes.collect::<Vec<_>>(), dead.collect::<Vec<_>>())
    };
    let alone = gist(Checker::new().workers(1));
    assert_eq!(alone.1, [6, 8, 9]);
    for seed in 0..8 {
        with_checkers(seed, |checker, _| assert_eq!(gist(checker), alone));
    }
}

#[test]
fn after_a_guess_has_failed_on_one_rank_all_search_again_in_one_layout() {
    // The flags could be any bytes. Only one state in the middle of the space sets one high.
    let text = "byte a, b, c, flags[24];
         process P { state s, t; init s; trans
             s -> s { guard a < 63; effect a = a + 1; },
             s -> s { guard b < 63; effect b = b + 1; },
             s -> s { guard c < 31; effect c = c + 1; },
             s -> t { guard a == 25 and b == 40 and c == 13; effect flags[a % 24] = 6 * b; };
         } system async;";
    let (parsed, _) = dve::parse(&Source::new("m.dve", text)).unwrap();
    let monitor = Monitor::start(Limits::default());
    let guessed = Native::compile(&parsed, &[], &monitor).unwrap();
    let first = search(&guessed, Query::Explore { alarm: None }, Settings::default(), 1);
    assert!(first.verdict.unwrap_err().to_string().contains("outgrew the bits guessed"));

    let model = Model::parse(text).unwrap();
    for outcome in with_checkers(2, |checker, _| checker.explore(&model).unwrap()) {
        assert_eq!((outcome.states(), outcome.deadlocks()), (64 * 64 * 32 + 1, 2));
        assert_eq!(outcome.deadlock().unwrap().value(79, "b").as_deref(), Some("40"));
    }
}

#[test]
fn a_bound_on_one_rank_stops_all_and_they_can_check_again() {
    let (endless, small) = (counters(255), counters(3));
    let all = with_checkers(2, |checker, rank| {
        let starved = checker.clone().max_memory(if rank == 1 { 1 } else { u64::MAX });
        let late = checker.clone().max_time(Duration::from_secs([1000, 1000, 0][rank]));
        let stops = [starved, late].map(|it| it.explore(&endless).unwrap().stopped());
        (stops, checker.explore(&small).unwrap().states())
    });
    assert_eq!(all, [([Some(StopReason::Memory), Some(StopReason::Time)], 64); 3]);
}

#[test]
fn a_violation_on_any_rank_ends_a_search_that_could_not_finish() {
    let model = counters(255);
    let properties = ["A[] a + b < 12", "A[] c < 11"].map(|text| model.formula(text).unwrap());
    for seed in [1, 3, 6] {
        with_checkers(seed, |checker, _| {
            let outcomes = checker.shortest(true).check_all(&properties);
            let steps =
                |outcome: Outcome| (outcome.verdict(), outcome.trace().unwrap().step_count());
            let found: Vec<_> = outcomes.into_iter().map(|it| steps(it.unwrap())).collect();
            assert_eq!(found, [(Verdict::Violated, 12), (Verdict::Violated, 11)]);
        });
    }
}

#[test]
fn a_reduced_search_has_the_verdicts_and_the_counts_of_one_machine() {
    let process = |name| {
        format!(
            "process {name} {{ byte n; state idle, busy; init idle; trans
                 idle -> idle {{ guard n < 5; effect n = n + 1; }},
                 idle -> busy {{ guard n == 5 and lock == 0; effect lock = 1; }},
                 busy -> idle {{ effect lock = 0, n = 0; }}; }}"
        )
    };
    let text = format!("byte lock; {} system async;", ["P", "Q", "R"].map(process).concat());
    let model = Model::parse(&text).unwrap();
    let formulas = ["A[] not (P.busy and Q.busy)", "A[] not R.busy", "G F lock == 0", "F P.busy"];
    let gist = |checker: Checker| {
        let checker = checker.reduction(true);
        let checks = formulas.map(|text| checker.check(&model.formula(text).unwrap()).unwrap());
        let complete = [&checker.explore(&model).unwrap(), &checks[0], &checks[2]];
        let counts = complete.map(|outcome| (outcome.states(), outcome.transitions()));
        (checks.map(|outcome| outcome.verdict()), counts)
    };
    let alone = gist(Checker::new().workers(1));
    assert_eq!(alone.0, [Verdict::Holds, Verdict::Violated, Verdict::Holds, Verdict::Violated]);
    assert!(alone.1[0].0 < Checker::new().workers(1).explore(&model).unwrap().states());
    for seed in [1, 2, 5, 6] {
        with_checkers(seed, |checker, _| assert_eq!(gist(checker), alone));
    }
}

#[test]
fn a_checker_that_outlives_its_cluster_gets_an_error() {
    for checker in with_checkers(1, |checker, _| checker) {
        let error = checker.explore(&counters(3)).unwrap_err();
        assert!(error.to_string().contains("has been dropped"), "{error}");
    }
}

#[test]
fn ranks_that_ask_different_things_of_a_state_space_are_refused() {
    with_checkers(1, |checker, rank| {
        let (space, formula) = (Graph::new(vec![], vec![]), ["A[] p", "E<> p"][rank]);
        let error = checker.check_space(&space, &["p"], formula).unwrap_err();
        assert!(error.to_string().starts_with("rank 1 has another"), "{error}");
    });
}

#[test]
fn what_ranks_cannot_do_is_refused_by_name() {
    let model = counters(3);
    with_checkers(1, |checker, rank| {
        let with = || checker.clone();
        for (checker, formula, name) in [
            (with().algorithm(Algorithm::Rg), "A[] a < 9", "`rg`"),
            (with().algorithm(Algorithm::NoGraph), "A<> a == 3", "`no-graph`"),
            (with().algorithm(Algorithm::Ndfs), "G F a == 3", "`ndfs`"),
            (with().store(StoreKind::Partitioned), "E<> a == 3", "`partitioned`"),
            (with().fair(Fairness::Weak), "A<> a == 3", "weak fairness"),
            (with(), "A[] E<> a == 3", "nested CTL"),
        ] {
            let error = checker.check(&model.formula(formula).unwrap()).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Unsupported);
            assert!(error.to_string().contains(name), "{error}");
        }
        let error = checker.explore(&counters(3 + rank as u32)).unwrap_err();
        assert!(error.to_string().starts_with("rank 1 has another model"), "{error}");
    });
}

#[test]
fn declared_fairness_is_refused_only_where_it_could_change_the_verdict() {
    let text = "process P { state a, b; init a; fair weak go; trans a -> a {}, go: a -> b {}; }
        system async;";
    let model = Model::parse(text).unwrap();
    let [live, safe] = ["A<> P.b", "E<> P.b"].map(|text| model.formula(text).unwrap());
    with_checkers(1, |checker, _| {
        let error = checker.check(&live).unwrap_err().to_string();
        assert!(error.contains("`fair weak go;` in P (--fair none drops it)"), "{error}");
        assert_eq!(checker.check(&safe).unwrap().verdict(), Verdict::Holds);
        assert_eq!(checker.explore(&model).unwrap().states(), 2);
        let unfair = checker.declared_fairness(false);
        assert_eq!(unfair.check(&live).unwrap().verdict(), Verdict::Violated);
    });
}
