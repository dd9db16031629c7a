//! Experiments on a folder of models.

use dvecheck::internals::bench::record::{EXPLORATION, Status, Tool, Verdict};
use predicates::str::contains;

use crate::support::{COUNTER, Lab};

const COMPARE: &str = "compare --cores 1 --divine false --ltsmin nowhere --ltsmin-symbolic nowhere";

fn lab() -> Lab {
    let lab = Lab::new();
    let watched = "process W { state q; init q; accept q; trans q -> q {}; }
                   system async property W;";
    lab.write("all/asks.1.dve", COUNTER);
    lab.write("all/asks.1.ltl", "#define top (n == 3)\n#property GF top");
    lab.write("all/stops.mdve", COUNTER.replace("{ effect", "{ guard n < incr(1); effect"));
    lab.write("all/watched.dve", COUNTER.replace("system async;", watched));
    for stranger in ["all/notes.txt", "all/.hidden.dve", "all/deeper/m.dve"] {
        lab.write(stranger, "no model");
    }
    lab
}

/// Runs every shard, so that no report is drawn. Gives what `auto` found.
fn answers(lab: &Lab, command: &str) -> Vec<(String, String, Option<Verdict>, Option<u64>)> {
    for shard in ["1/2", "2/2"] {
        lab.run(&format!("{command} --shard {shard}")).success();
    }
    let rows = lab.rows().into_iter().filter(|row| row.algorithm == "auto");
    let mut answers: Vec<_> =
        rows.map(|r| (r.model.clone(), r.formula.clone(), r.verdict, r.size())).collect();
    answers.sort();
    answers
}

#[test]
fn each_model_is_asked_its_formulas_or_its_property_process_or_is_explored() {
    let lab = lab();
    let answers = answers(&lab, &format!("{COMPARE} --models all"));
    let seen: Vec<_> = answers.iter().map(|a| (&*a.0, &*a.1, a.2.unwrap())).collect();
    let expected = [
        ("asks.1", "GF top", Verdict::Holds),
        ("stops", EXPLORATION, Verdict::Violated),
        ("watched", "property process", Verdict::Violated),
    ];
    assert_eq!((seen, answers[1].3), (expected.to_vec(), Some(3)));

    let rows = lab.rows();
    assert!(rows.iter().all(|row| row.max_seconds == Some(60.0)));
    assert!(rows.iter().all(|row| row.tool != Tool::Dvecheck || row.status == Status::Ok));
    let explorers: Vec<_> =
        rows.iter().filter(|r| r.model == "stops").map(|r| &r.algorithm).collect();
    assert_eq!(explorers, ["auto", "metrics", "bfs", "symbolic"]);
}

#[test]
fn property_files_may_have_a_folder_of_their_own() {
    let lab = lab();
    lab.write("all/ltl/stops.ltl", "#define two (n == 2)\n#property FG two");
    let answers = answers(&lab, &format!("{COMPARE} --models all --properties all/ltl"));
    let formulas: Vec<_> = answers.iter().map(|answer| &answer.1).collect();
    assert_eq!(formulas, ["GF top", "FG two", "property process"]);
}

#[test]
fn a_sweep_passes_over_the_models_that_ask_nothing() {
    let lab = lab();
    let sweep = "sweep --models all --cores 1 --repeat 1 --algorithm auto";
    assert_eq!(answers(&lab, sweep).len(), 2);
    lab.run(&format!("{sweep} --shard 3/3")).success().stderr(contains("passed over 1 of 3"));
}

#[test]
fn a_folder_without_models_or_with_a_broken_one_is_refused_before_any_run() {
    let lab = lab();
    lab.write("none/notes.txt", "");
    lab.write("idle/m.dve", COUNTER);
    lab.write("all/zzz.dve", "process");
    lab.run("compare --models none").code(2).stderr(contains("no .dve or .mdve file in none"));
    lab.run("compare --models all").code(2).stderr(contains("zzz.dve:1"));
    lab.run("sweep --models idle").code(2).stderr(contains("no formulas"));
    assert!(lab.files().is_empty());
}
