//! `--por` and `--fair` as part of an experiment.

use std::fs;

use dvecheck::internals::bench::record::{Status, Verdict};
use predicates::str::contains;

use crate::support::{Lab, NO_REPORT};

/// `B` may be neglected for ever, and nobody sees the steps of `A` and `C`.
const THREE: &str = "process A { state a, b; init a; trans a -> b {}, b -> a {}; }
process B { state c, d; init c; trans c -> d {}; }
process C { state e, f, g; init e; trans e -> f {}, f -> g {}; }
system async;";

#[test]
fn each_mode_reaches_the_runs_and_resumes_only_its_own_rows() {
    let lab = Lab::with_model("m", THREE, &["A<> B.d"]);
    let sweep = format!("sweep --models m.dve --cores 1 --repeat 1 --algorithm auto {NO_REPORT}");
    let modes = ["", "--fair weak", "--por"];
    for mode in modes {
        lab.run(&format!("{sweep} --resume {mode}")).success().stderr(contains("starts afresh"));
    }
    for mode in modes {
        lab.run(&format!("{sweep} --resume {mode}")).success().stderr(contains("1 of 1 runs"));
    }
    let rows = lab.rows();
    let seen: Vec<_> =
        rows.iter().map(|r| (r.mode().suffix(), r.verdict.unwrap(), r.reduced)).collect();
    let expected = [
        ("-por".to_owned(), Verdict::Violated, Some(true)),
        (String::new(), Verdict::Violated, Some(false)),
        ("-weak".to_owned(), Verdict::Holds, Some(false)),
    ];
    assert_eq!(seen, expected);

    // The first release refuses format 2, and so cannot take these rows for plain ones.
    let format = |file| fs::read_to_string(file).unwrap().lines().nth(1).unwrap()[..1].to_owned();
    assert_eq!(lab.files().iter().map(format).collect::<Vec<_>>(), ["2", "1", "2"]);
}

#[test]
fn what_is_known_of_a_family_is_not_held_against_another_mode() {
    let lab = Lab::new();
    let sweep = "sweep --models anderson-3 --cores 1 --repeat 1 --algorithm peel";
    for mode in ["--por --shard 2/2", "--fair strong --shard 1/2"] {
        lab.run(&format!("{sweep} {mode}")).success();
    }
    assert_eq!(lab.rows().iter().map(|row| row.status).collect::<Vec<_>>(), [Status::Ok; 2]);
}
