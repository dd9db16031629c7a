//! Rows of the first release's reference run, which must open and resume. Never edit them.

use std::fs;

use dvecheck::internals::bench::record::{self, Mode, Status};
use dvecheck::internals::report::data::Study;
use dvecheck::internals::report::render::terminal;
use dvecheck::internals::report::sections;
use predicates::str::contains;

use crate::support::Lab;

const COMPARISON: &str = include_str!("compare-0.1.0.csv");
const SWEEP: &str = include_str!("sweep-0.1.0.csv");

#[test]
fn a_comparison_gives_its_figures_and_claims_no_settings() {
    let rows = record::read_file(&Lab::new().write("a.csv", COMPARISON)).unwrap().records;
    assert_eq!(rows.len(), 18);
    assert!(rows.iter().all(|row| row.status == Status::Ok && row.mode() == Mode::PLAIN));
    let summary = terminal::render(&sections::compose(&Study::all(rows), &[]).summary);
    // On F3, LTSmin's 13.159 s over the 0.534 s of rg.
    assert!(summary.contains("24.6×") && !summary.contains("serves it best"), "{summary}");
}

#[test]
fn a_finished_comparison_is_not_given_the_later_algorithms_of_the_peers() {
    let lab = Lab::new();
    lab.write("results/compare-paper-shard1of3-20261221T100604309Z.csv", COMPARISON);
    lab.run("compare --models szymanski --cores 2 --divine false --shard 1/3 --resume")
        .success()
        .stderr(contains("6 of 6 runs are done"));
    assert_eq!(lab.rows().len(), 18);
}

#[test]
fn a_sweep_goes_on_with_its_own_size_and_repeats_beside_its_file() {
    let lab = Lab::new();
    let old = lab.write("results/sweep-quick-shard1of2-20261221T105549950Z.csv", SWEEP);
    let sweep = "sweep --models token-ring --algorithm rg --shard 1/2 --resume --max-time 1ms";
    lab.run(&format!("{sweep} --cores 1,2")).success().stderr(contains("2 of 2 runs are done"));
    for _ in 0..2 {
        lab.run(&format!("{sweep} --cores 1..3")).success();
    }
    assert_eq!(fs::read_to_string(old).unwrap(), SWEEP);
    let rows = record::read_folder(&lab.path("results")).unwrap().records;
    assert!(rows.iter().all(|row| row.model == "token-ring-14" && row.repetition == 1));
    let added: Vec<_> = rows.iter().filter(|row| row.repeats.is_some()).map(|r| r.cores).collect();
    // Another version began the formula, so on any host it is measured again in full.
    assert_eq!(added, [1, 2, 3]);
}
