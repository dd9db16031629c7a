//! The compact store beside the others.

use dvecheck::internals::bench::record::{Record, Status, Verdict};

use crate::rows::{compact, compared, ended, figure, lines, report, swept};

#[test]
fn it_stands_for_its_algorithm_in_the_speedup_plot() {
    let shared = [("rg", 1), ("rg", 2), ("peel", 1), ("peel", 2)].map(|(a, n)| swept(a, n, 8.0));
    let ours = [swept("peel", 1, 6.0), swept("peel", 2, 3.0)].map(compact);
    let report = report([&shared[..], &ours].concat());
    assert_eq!(
        lines(&report, "sweep-quick-speedup-from-1"),
        ["ring F1 | rg | 1.00 | 1.00", "ring F1 | peel (compact) | 1.00 | 2.00"]
    );
}

#[test]
fn where_it_was_refused_another_store_stands_for_the_algorithm() {
    let refused = |cores| compact(ended(Status::Skipped, swept("auto", cores, 1.0)));
    let report = report([refused(1), refused(2), swept("auto", 2, 4.0)]);
    assert!(lines(&report, "sweep-quick-results")[0].contains("auto (shared) | 2 | 4.00"));
}

#[test]
fn it_follows_the_papers_stores_as_ours_and_has_no_remote_lookups() {
    let row = |algorithm, store: &str| Record {
        store: Some(store.into()),
        lookups: Some(400),
        other_worker_lookups: Some(0),
        other_node_lookups: Some(0),
        ..swept(algorithm, 1, 2.0)
    };
    let pairs = [("peel", "compact"), ("peel", "shared"), ("rg", "localized"), ("rg", "shared")];
    let report = report(pairs.map(|(algorithm, store)| row(algorithm, store)));
    assert_eq!(
        lines(&report, "sweep-quick-stores")[1..],
        [
            "ring F1 | rg | shared | 1 | 2.00 | 1.00× | 100 | – | – | – | 0% | 0%",
            "ring F1 | peel | shared | 1 | 2.00 | 1.00× | 100 | – | – | – | 0% | 0%",
            "ring F1 | peel | compact (ours, not the paper's) | 1 | 2.00 | 1.00× | 100 | – | – | – | – | –"
        ]
    );
    let panel = &figure(&report, "sweep-quick-stores-memory").unwrap().panels[1];
    assert_eq!(panel.series[1].label, "compact (ours, not the paper's)");
}

#[test]
fn a_comparison_shows_an_algorithm_on_each_of_its_stores() {
    let mut rows = compared(1, Verdict::Holds, &[("dvecheck auto", 4.0, 300)]);
    rows.extend(
        compared(1, Verdict::Holds, &[("dvecheck auto", 2.0, 100)]).into_iter().map(compact),
    );
    assert_eq!(
        lines(&report(rows), "compare-quick-results"),
        ["ring F1 | holds | 4.00 | 300 | 2.00 | 100"]
    );
}
