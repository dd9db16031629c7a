//! What the peers are given: tables, algorithms, reduction, and formulas in LTSmin's words.

use std::fs;

use assert_cmd::assert::OutputAssertExt;
use dvecheck::internals::bench::peers::TableSize;
use dvecheck::internals::bench::record::PeerSetting::{Lean, Roomy};
use dvecheck::internals::bench::record::{Status, Tool, Verdict};
use dvecheck::internals::bench::subject::LtsminFormula;
use predicates::str::contains;

use crate::compare::{ALL_HOLD, compare, lab, rows_of};
use crate::peers::load;
use crate::support::{COUNTER, Lab};

const DIVINE: &str = "--divine peers/divine --ltsmin nowhere";
const LTSMIN: &str = "--divine false --ltsmin peers/dve2lts-mc";

/// The searches that the peers were asked for.
pub fn searches(lab: &Lab) -> Vec<String> {
    let calls = fs::read_to_string(lab.path("script.calls")).unwrap_or_default();
    let is_search = |call: &&str| !call.starts_with("compile") && !call.starts_with("--version");
    calls.lines().filter(is_search).map(str::to_owned).collect()
}

#[test]
fn a_peer_runs_again_with_a_table_fitted_to_what_it_stored() {
    let lab = lab(COUNTER, &["divine-owcty-holds 0"]);
    compare(&lab, DIVINE).assert().success();
    let rows = rows_of(&lab, Tool::Divine);
    let settings: Vec<_> = rows
        .iter()
        .map(|row| (row.peer_setting.unwrap(), row.peer_options.as_deref().unwrap()))
        .collect();
    // It says that it stored 56,377 states, which would fill over three quarters of 2^16.
    // The script keeps only one CPU busy.
    let parallel = [(Roomy, "-w 2 -i 19"), (Lean, "-w 1 -i 17")];
    let sequential = [(Roomy, "-w 1 -i 19"), (Lean, "-w 1 -i 17")];
    assert_eq!(settings, [parallel, parallel, sequential].concat());

    compare(&lab, DIVINE).arg("--resume").assert().success();
    assert_eq!(rows_of(&lab, Tool::Divine), rows);
}

#[test]
fn a_search_that_stopped_early_keeps_its_workers() {
    let lab = lab(COUNTER, &["divine-owcty-violated 0"]);
    lab.write("m.ctl", "#property A[] n == 0");
    compare(&lab, DIVINE).assert().success();
    let searches = searches(&lab);
    assert!(searches[..2].iter().all(|call| call.starts_with("owcty -n -r -w 2")), "{searches:?}");
}

#[test]
fn a_peers_counterexample_to_the_negation_is_a_witness_and_keeps_its_workers() {
    let lab = lab(COUNTER, &["divine-owcty-violated 0"]);
    lab.write("m.ctl", "#property E<> n == 1");
    compare(&lab, DIVINE).assert().success();
    let rows = rows_of(&lab, Tool::Divine);
    assert!(rows.iter().all(|row| row.verdict == Some(Verdict::Holds)));
    assert_eq!(rows[1].peer_options.as_deref(), Some("-w 2 -i 16"));
}

#[test]
fn a_table_is_not_roomy_once_two_thirds_of_it_are_full() {
    assert_eq!(TableSize::of(19).outgrown_by(349_000), None);
    assert_eq!(TableSize::of(19).outgrown_by(350_000), Some(TableSize::of(20)));
    assert_eq!(TableSize::of(19).outgrown_by(5_000_000), Some(TableSize::of(23)));
}

#[test]
fn a_roomy_table_that_may_have_cost_the_run_is_followed_by_the_smallest() {
    // With one worker, only the table can call for the second run.
    for cores in [1, 2] {
        let lab = lab(COUNTER, &["hang", "divine-owcty-holds 0"]);
        // The roomy table for this model has 2^22 entries, far more than the hung script holds.
        let flags = "--models lamport-4 --shard 3/3 --max-time 0.5";
        lab.run(&format!("compare {flags} --cores {cores} {DIVINE}")).success();
        let rows = rows_of(&lab, Tool::Divine);
        let seen: Vec<_> = rows[..2].iter().map(|row| (row.status, row.peer_table_log2)).collect();
        assert_eq!(seen, [(Status::OutOfTime, Some(22)), (Status::Ok, Some(11))]);
    }
}

#[test]
fn workers_that_waited_out_the_time_are_followed_by_one_with_the_same_table() {
    // The roomy table has 2^19 entries, far too few to explain what the hung script holds.
    let lab = lab(COUNTER, &["hang 30000000", "divine-owcty-holds 0"]);
    compare(&lab, DIVINE).args(["--max-time", "2"]).assert().success();
    let rows = rows_of(&lab, Tool::Divine);
    let seen: Vec<_> =
        rows[..2].iter().map(|row| (row.status, row.peer_options.as_deref().unwrap())).collect();
    assert_eq!(seen, [(Status::OutOfTime, "-w 2 -i 19"), (Status::Ok, "-w 1 -i 19")]);
}

#[test]
fn a_lean_table_that_fills_grows_and_is_given_up_at_the_roomy_size() {
    let lab = lab(COUNTER, &["ltsmin-holds 0", "ltsmin-table-full 255"]);
    lab.write("m.ctl", "#property A[]<> n + 1 == 1");
    compare(&lab, LTSMIN).assert().success();
    let tables = [(2, 19, 2), (1, 17, 2), (1, 17, 1), (1, 17, 0), (1, 18, 0)];
    let expected = tables.map(|(workers, log2, ratio)| {
        format!("--strategy=cndfs --threads={workers} -s{log2} --ratio={ratio} model.dve2C")
    });
    let cndfs = |text: &String| text.contains("cndfs");
    assert_eq!(searches(&lab).into_iter().filter(cndfs).collect::<Vec<_>>(), expected);
    let rows: Vec<_> = lab.rows().into_iter().filter(|row| cndfs(&row.algorithm)).collect();
    assert_eq!((rows.len(), rows[0].status), (1, Status::Ok));
}

#[test]
fn only_a_search_without_cycles_gets_the_cleary_table() {
    let holds = "ltsmin-holds 0";
    let lab = lab(COUNTER, &[holds, holds, "ltsmin-invariant-holds 0"]);
    lab.write("m.ctl", "#property A[] n != 4");
    compare(&lab, LTSMIN).assert().success();
    let searches = searches(&lab);
    let compact: Vec<_> = searches.iter().filter(|call| call.contains("cleary-tree")).collect();
    assert_eq!((searches.len(), compact.len()), (6, 1));
    assert!(compact[0].contains("--strategy=bfs --invariant="), "{searches:?}");
}

#[test]
fn under_reduction_divine_interprets_and_ltsmin_gets_the_formula() {
    let lab = lab(COUNTER, &ALL_HOLD);
    let both = "--divine peers/divine --ltsmin peers/dve2lts-mc --peer-table 12 --por";
    compare(&lab, both).assert().success();
    let expected = [
        "owcty -n -r -w 2 -i 12 --por model.dve",
        "map -n -r -w 2 -i 12 --por model.dve",
        "nested-dfs -n -r -w 1 -i 12 --por model.dve",
        "--strategy=cndfs --ltl=([] (<> (n == 0))) --threads=2 -s12 --ratio=2 --por=heur model.dve2C",
    ];
    assert_eq!(searches(&lab), expected);
    assert!(lab.rows().iter().all(|row| row.mode().por && row.status == Status::Ok));
    assert!(lab.rows().iter().all(|row| row.reduced.is_some()));
}

#[test]
fn no_peer_is_asked_to_reduce_where_that_is_unsound() {
    let lab = lab(COUNTER, &ALL_HOLD);
    lab.write("m.ctl", "#property X (n == 1)");
    let both = "--divine peers/divine --ltsmin peers/dve2lts-mc --peer-table 12 --por";
    compare(&lab, both).assert().success();
    assert!(searches(&lab).len() == 4 && searches(&lab).iter().all(|call| !call.contains("por")));
    assert!(lab.rows().iter().all(|row| row.reduced != Some(true)));
}

#[test]
fn under_fairness_the_peers_are_left_out_with_the_reason() {
    let lab = lab(COUNTER, &[]);
    compare(&lab, DIVINE).args(["--fair", "weak"]).assert().success().stderr(contains("fairness"));
    assert!(searches(&lab).is_empty());
    for row in lab.rows().iter().filter(|row| row.tool != Tool::Dvecheck) {
        assert!(row.status == Status::Skipped && row.reason.as_ref().unwrap().contains("fairness"));
    }
}

const TWO: &str = "byte x, a[2];
process P { byte j; state s, t; init s;
    trans s -> t { guard x < 3; effect x = x + 1, j = x; }, t -> s { effect a[1] = j; }; }
process Q { state u, v; init u; trans u -> v {}, v -> u { guard x < 2; }; }
system async;";

fn spellings(lab: &Lab) -> Vec<Option<LtsminFormula>> {
    let formulas = load(lab).formulas.into_iter();
    formulas.map(|formula| formula.peer_input.for_ltsmin.map(|(_, spelling)| spelling)).collect()
}

#[test]
fn a_formula_in_ltsmins_words_has_the_same_verdict() {
    let formulas = [
        "A[] x != 4 and a[1] != 5",
        "A[] P.t imply P->j == x",
        "A[] P.s + Q.u >= 1",
        "A[] P.s + P.t + Q.u != 0",
        "A[] P.s + P.t == 1",
        "A[] not a",
        "P.t ==> P.s",
        "x == 2 ==> a[1] == 2",
        "A[]<> Q.v",
        "A (x == 0 U P.t or Q.v)",
        "A<> x",
        "(x != 2) W Q.v",
        "(x == 0) W (P.t or Q.v)",
        "P.t R (x != 2)",
        "X (P.t or Q.v) <-> F G Q.v",
    ];
    let lab = Lab::with_model("m", TWO, &formulas);
    let mut again = String::new();
    for spelling in spellings(&lab) {
        let mut text = spelling.unwrap().ltl().replace("\\.", "->").replace('\\', "");
        for place in ["s", "t", "u", "v"] {
            text = text.replace(&format!(" == \"{place}\""), &format!(".{place}"));
        }
        again += &format!("#property {text}\n");
    }
    lab.write("again.ctl", again);
    let verdicts = |file: &str| -> Vec<_> {
        let output = lab.command(&format!("check m.dve --json --properties {file}")).output();
        let lines = String::from_utf8(output.unwrap().stdout).unwrap();
        lines.lines().map(|line| line.contains("\"verdict\":\"holds\"")).collect()
    };
    let expected = verdicts("m.ctl");
    assert!(
        expected.len() == formulas.len() && expected.contains(&true) && expected.contains(&false)
    );
    assert_eq!(verdicts("again.ctl"), expected);
}

#[test]
fn what_ltsmin_cannot_say_has_no_spelling_and_a_strong_automaton_is_told_apart() {
    let formulas = ["F G Q.v", "G F Q.v", "A[] x > 0", "A<> a[x / 2] == 1", "A[] E<> x == 1"];
    let spellings = spellings(&Lab::with_model("m", TWO, &formulas));
    assert!(matches!(spellings[0], Some(LtsminFormula::Ltl { is_weak: false, .. })));
    assert!(matches!(spellings[1], Some(LtsminFormula::Ltl { is_weak: true, .. })));
    assert_eq!(spellings[2..], [None, None, None]);
}
