//! `sweep`: its plan, its rows, and how it survives interruptions.

use std::fs;
use std::process::Stdio;

use assert_cmd::assert::OutputAssertExt;
use dvecheck::internals::bench::families::Family;
use dvecheck::internals::bench::journal::{self, RunKey};
use dvecheck::internals::bench::plan::{Method, MethodSelection, Plan, Run, Shard};
use dvecheck::internals::bench::record::{self, Mode, Record, Scale, Status, Verdict};
use dvecheck::internals::bench::subject::{self, LoadOptions};
use dvecheck::internals::bench::{cross_check, defaults};
use dvecheck::internals::engine::{Algorithm, StoreKind};
use predicates::prelude::*;
use predicates::str::contains;

use crate::support::{COUNTER, Lab, NO_REPORT, wait_until};

fn counter() -> Lab {
    Lab::with_model("m", COUNTER, &["A[]<> n == 0"])
}

fn sweep(flags: &str) -> String {
    format!("sweep --models m.dve {NO_REPORT} {flags}")
        + if flags.contains("--repeat") { "" } else { " --repeat 1" }
}

fn keys(lab: &Lab) -> Vec<RunKey> {
    let mut keys: Vec<_> = lab.rows().iter().map(journal::key).collect();
    keys.sort();
    keys
}

fn default_plan(shard: Shard) -> Vec<String> {
    default_plan_on(2, &[1, 2], shard)
}

fn default_plan_on(cpus: usize, cores: &[usize], shard: Shard) -> Vec<String> {
    let lab = Lab::new();
    let subjects =
        subject::load_all(&[], &Family::ALL, Scale::Quick, LoadOptions::default(), &lab.path(""))
            .unwrap();
    let plan = Plan {
        selection: MethodSelection::sweep(&[], &[]),
        points: cores.iter().map(|&workers| (workers, 1)).collect(),
        cpus,
        mode: Mode::PLAIN,
        shard,
    };
    plan.runs(&subjects).iter().map(ToString::to_string).collect()
}

#[test]
fn the_default_plan_has_what_the_figures_need() {
    let runs = default_plan(Shard::WHOLE);
    let count = |text: &str| runs.iter().filter(|run| run.contains(text)).count();
    assert_eq!(count("rpg"), 19 * 2);
    assert_eq!(count("no-graph"), 3 * 2);
    for store in ["localized", "partitioned", "shared"] {
        assert_eq!(count(&format!("anderson-5 F2, dvecheck rg, {store}")), 2);
    }
    assert_eq!((count("peel, compact"), count("no-graph, compact")), (6 * 2, 3 * 2));
    assert_eq!((count("peel, shared"), runs.len()), (2 * 2, 53 * 2));
}

#[test]
fn the_default_plan_begins_with_the_papers_figures_at_every_point() {
    let runs = default_plan_on(2, &[1, 2, 16], Shard::WHOLE);
    let first = &runs[..runs.iter().position(|run| run.starts_with("anderson")).unwrap()];
    for formula in ["token-ring-14 F1", "token-ring-14 F2", "solitaire-25 F1"] {
        for algorithm in ["rg", "rpg", "no-graph"] {
            let curve = format!("{formula}, dvecheck {algorithm},");
            assert_eq!(first.iter().filter(|run| run.starts_with(&curve)).count(), 3, "{curve}");
        }
    }
    assert_eq!(first.len(), 9 * 3 + 2 * 2);
}

#[test]
fn the_extra_formulas_leave_each_shard_its_share_of_the_others() {
    let runs = default_plan(Shard { index: 3, count: 10 });
    let mut formulas: Vec<_> = runs.iter().map(|run| run.split_once(',').unwrap().0).collect();
    formulas.dedup();
    assert_eq!(formulas, ["solitaire-25 F1", "lamport-4 F1"]);
}

#[test]
fn the_default_plan_oversubscribes_a_minor_curve_only_if_no_point_fits() {
    for (cores, minor) in [([1, 2, 3], 2), ([3, 4, 5], 1)] {
        let runs = default_plan_on(2, &cores, Shard::WHOLE);
        let count = |text: &str| runs.iter().filter(|run| run.contains(text)).count();
        assert_eq!((count("peel"), runs.len()), (8 * minor, 36 * minor + 17 * 3));
    }
}

#[test]
fn by_default_the_points_that_fit_are_repeated_in_turn_and_the_others_run_once() {
    let lab = counter();
    let beyond = std::thread::available_parallelism().unwrap().get() + 1;
    let command = format!("sweep --models m.dve {NO_REPORT} --cores 1,{beyond} --algorithm rg,rpg");
    lab.run(&command).success();
    let rows = lab.rows();
    let seen: Vec<_> =
        rows.iter().map(|row| (&*row.algorithm, row.cores, row.repetition)).collect();
    let first = [("rg", 1, 1), ("rg", beyond, 1), ("rpg", 1, 1), ("rpg", beyond, 1)];
    let later = (2..=rows[0].repeats.unwrap()).flat_map(|n| [("rg", 1, n), ("rpg", 1, n)]);
    assert_eq!(seen, first.into_iter().chain(later).collect::<Vec<_>>());
    assert!(rows[0].repeats >= Some(3));
}

#[test]
fn more_cpus_get_larger_instances_whose_counts_are_known() {
    let states = |cpus| {
        let larger = defaults::sweep_instances(Scale::Quick, cpus);
        Family::ALL.map(|family| {
            let instance = larger.iter().copied().find(|instance| instance.family() == family);
            instance.unwrap_or(family.at(Scale::Quick)).known().unwrap().states
        })
    };
    for cpus in 1..128 {
        assert!(states(cpus).iter().zip(states(cpus + 1)).all(|(&few, more)| few <= more));
    }
    assert_ne!(states(2), states(16));
    assert_eq!(defaults::sweep_instances(Scale::Paper, 16), []);
}

/// The algorithm and the store of each row.
fn pairs(lab: &Lab) -> String {
    let pair = |row: Record| format!("{}/{}", row.algorithm, row.store.unwrap());
    lab.rows().into_iter().map(pair).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_list_left_out_is_filled_with_what_suits_the_other() {
    let cases = [
        ("--algorithm rg,auto,owcty,map", "rg/shared auto/compact owcty/compact map/shared"),
        ("--store localized", "rg/localized rpg/localized"),
        ("--store compact", "rpg/compact peel/compact"),
        ("--store shared,compact", "rg/shared rpg/shared rpg/compact peel/shared peel/compact"),
    ];
    for (flags, expected) in cases {
        let lab = counter();
        lab.run(&sweep(&format!("--cores 1 {flags}")))
            .success()
            .stderr(contains("cannot run").not());
        assert_eq!(pairs(&lab), expected);
        for row in lab.rows() {
            assert_eq!(row.status, Status::Ok);
            assert_eq!(row.other_worker_lookups.is_none(), row.is_compact());
        }
    }
}

#[test]
fn mixed_lists_measure_the_pairs_that_go_together_and_name_the_rest() {
    let lab = counter();
    lab.run(&sweep("--cores 1 --algorithm rg,peel --store compact,shared"))
        .success()
        .stderr(contains("rg cannot run on the compact store"));
    assert_eq!(pairs(&lab), "rg/shared peel/compact peel/shared");
}

#[test]
fn a_nested_formula_has_the_shared_store_by_default_and_after_resuming() {
    let lab = Lab::with_model("m", COUNTER, &["A[] E<> n == 0", "E<> n == 1", "A[]<> n == 0"]);
    lab.run("sweep --models m.dve --cores 1 --algorithm auto --repeat 1 --shard 1/2").success();
    assert_eq!(pairs(&lab), "auto/shared auto/compact");
    assert!(lab.rows().iter().all(|row| row.status == Status::Ok));

    let text = fs::read(&lab.files()[0]).unwrap();
    fs::write(&lab.files()[0], &text[..text.len() - 20]).unwrap();
    lab.run("sweep --models m.dve --cores 1 --algorithm auto --shard 1/2 --resume").success();
    assert_eq!(pairs(&lab), "auto/shared auto/compact");
}

#[test]
fn a_row_says_whether_its_verdict_took_the_whole_space() {
    let cases = [
        ("A[] n < 4", "peel", true),
        ("A[] n < 1", "peel", false),
        ("E<> n == 9", "peel", true),
        ("E<> n == 1", "peel", false),
        ("E (n == 0 U n == 9)", "peel", false),
        ("A<> n == 1", "peel", false),
        ("n == 1 ==> n == 2", "auto", true),
        ("n == 1 ==> n == 2", "owcty", false),
        ("not (n == 1 ==> n == 9)", "auto", false),
        ("E<> A[] n < 4", "rg", true),
    ];
    for (formula, algorithm, is_whole) in cases {
        let lab = Lab::with_model("m", COUNTER, &[formula]);
        lab.run(&sweep(&format!("--cores 1 --algorithm {algorithm}"))).success();
        let row = &lab.rows()[0];
        assert_eq!(row.whole_space, Some(is_whole), "{formula}");
        assert!(!is_whole || row.size() == Some(4), "{formula}");
    }
}

#[test]
fn shards_divide_the_runs_and_keep_a_formula_whole() {
    let shards = [1, 2, 3].map(|index| default_plan(Shard { index, count: 3 }));
    let (mut together, mut whole) = (shards.concat(), default_plan(Shard::WHOLE));
    together.sort();
    whole.sort();
    assert_eq!(together, whole);
    for run in &whole {
        let formula = run.split_once(',').unwrap().0;
        let has_it = |shard: &&Vec<String>| shard.iter().any(|run| run.starts_with(formula));
        assert_eq!(shards.iter().filter(has_it).count(), 1, "{formula}");
    }
}

#[test]
fn a_sweep_in_an_empty_folder_measures_and_reports_beside_the_reference() {
    let lab = Lab::new();
    let references = ["results/reference/a.csv", "report/reference/index.html"];
    let references = references.map(|name| lab.write(name, "not to be read or written"));
    lab.run("sweep --models solitaire-16 --cores 1,3 --repeat 1")
        .success()
        .stdout(contains("solitaire-16"));

    let (rows, extra): (Vec<_>, Vec<_>) = lab.rows().into_iter().partition(|row| row.property == 1);
    assert!(extra.len() >= 3 * 2 && extra.iter().all(|row| row.status == Status::Ok));
    // `peel` is not oversubscribed.
    assert_eq!(rows.len(), 4 * 2 - usize::from(rows[0].cpus < 3));
    for row in rows {
        assert_eq!(
            (row.status, row.verdict, row.size()),
            (Status::Ok, Some(Verdict::Holds), Some(1871))
        );
        assert_eq!(row.oversubscribed, row.cores > row.cpus);
        assert_eq!((row.worker_states.len(), row.worker_states.iter().sum()), (row.cores, 1871));
        assert_eq!(row.backward_busy_seconds.len(), row.cores);
        assert!(
            row.forward_seconds.unwrap() + row.backward_seconds.unwrap() < row.seconds.unwrap()
        );
        assert!(row.peak_bytes > Some(0) && row.forward_peak_bytes > Some(0));
    }
    assert!(fs::read_dir(lab.path("report")).unwrap().count() > 3);
    for path in references {
        assert_eq!(fs::read_to_string(path).unwrap(), "not to be read or written");
    }
}

#[test]
fn a_file_in_the_way_of_the_report_is_named_before_the_first_run() {
    let (lab, command) = (counter(), "sweep --models m.dve --cores 1 --algorithm rg --repeat 1");
    let in_the_way = ["report/report.md", "report/sweep-own-memory.png"];
    let beside = ["report/sweep-own-memory-annotated.png", "report/sweep-paper-memory.png"];
    for name in in_the_way.iter().chain(&beside) {
        lab.write(name, "mine");
    }
    let is_mine = |name: &str| fs::read(lab.path(name)).unwrap() == b"mine";
    let named = contains(in_the_way[0]).and(contains(in_the_way[1]));
    lab.run(command).code(2).stderr(named.and(contains(beside[0]).or(contains(beside[1])).not()));
    assert!(lab.files().is_empty() && in_the_way.map(is_mine) == [true; 2]);

    lab.run(&format!("{command} --force")).success();
    assert_eq!((in_the_way.map(is_mine), beside.map(is_mine)), ([false; 2], [true; 2]));
}

#[test]
fn a_second_sweep_replaces_the_report_of_the_first() {
    // `owcty` refuses the formula, so there are no plots, which take long to draw.
    let lab = Lab::with_model("m", COUNTER, &["E<> n == 1"]);
    for rows in ["1 row", "2 rows"] {
        lab.run("sweep --models m.dve --cores 1 --algorithm owcty --repeat 1").success();
        assert!(fs::read_to_string(lab.path("report/report.md")).unwrap().contains(rows));
    }
}

#[test]
fn a_second_sweep_leaves_the_first_alone() {
    let lab = counter();
    lab.run(&sweep("--cores 1")).success();
    let first = fs::read(&lab.files()[0]).unwrap();
    lab.run(&sweep("--cores 1 --algorithm peel,peel --store shared,localized --repeat 2"))
        .success();
    assert_eq!(fs::read(&lab.files()[0]).unwrap(), first);
    assert_eq!((lab.files().len(), lab.rows().len()), (2, 3 + 4));
}

#[test]
fn a_sweep_killed_and_resumed_has_the_rows_of_one_left_alone() {
    let (killed, alone) = (counter(), counter());
    let command = sweep("--cores 1..4 --repeat 3 --resume");
    let mut harness = killed.command(&command).stderr(Stdio::null()).spawn().unwrap();
    wait_until("some rows are written", || killed.rows().len() >= 6);
    harness.kill().unwrap();
    harness.wait().unwrap();
    // Whenever the kill came, there is now a torn row and something left to do.
    let text = fs::read(&killed.files()[0]).unwrap();
    fs::write(&killed.files()[0], &text[..text.len() - 20]).unwrap();

    killed.run(&command).success().stderr(contains("resuming"));
    alone.run(&command).success();
    assert_eq!((keys(&killed), killed.files().len()), (keys(&alone), 1));
}

#[test]
fn resuming_a_file_that_a_spreadsheet_saved_goes_on_beside_it() {
    let lab = counter();
    lab.run(&sweep("--cores 1 --algorithm rg,rpg,peel")).success();
    let path = &lab.files()[0];
    let saved = format!("\u{feff}{}", fs::read_to_string(path).unwrap().replace('\n', "\r\n"));
    fs::write(path, &saved).unwrap();
    for cores in ["1..2", "1..3"] {
        lab.run(&sweep(&format!("--resume --cores {cores} --algorithm rg,rpg,peel"))).success();
    }
    assert_eq!(fs::read_to_string(path).unwrap(), saved);
    assert_eq!((lab.files().len(), lab.rows().len()), (2, 3 * 3));
}

#[test]
fn resuming_goes_on_with_the_original_and_not_with_a_copy_or_notes_beside_it() {
    let lab = counter();
    lab.run(&sweep("--cores 1 --algorithm rg")).success();
    let original = lab.files().remove(0);
    let stem = original.with_extension("").display().to_string();
    fs::copy(&original, format!("{stem}_copy.csv")).unwrap();
    lab.write("results/sweep-quick-shard1of2-2999-notes.csv", "day,mood\n");
    lab.run(&sweep("--cores 1,2 --algorithm rg --resume")).success();
    assert_eq!((record::read_file(&original).unwrap().records.len(), lab.files().len()), (2, 3));
}

#[test]
fn a_formula_begun_on_another_host_is_measured_again_and_a_finished_one_is_not() {
    let lab = Lab::with_model("m", COUNTER, &["E<> n == 1", "E<> n == 2", "E<> n == 3"]);
    let command = sweep("--cores 1,2 --algorithm rg --resume");
    lab.run(&command).success();
    let (path, rows) = (lab.files().remove(0), lab.rows());
    fs::remove_file(&path).unwrap();
    let mut file = record::Appender::create(&path).unwrap();
    for row in &rows[..3] {
        file.append(&Record { host: "elsewhere".to_owned(), ..row.clone() }).unwrap();
    }
    drop(file);

    lab.run(&command).success().stderr(contains("measuring 1 of them again"));
    lab.run(&command).success().stderr(contains("again").not());
    let added: Vec<_> = lab.rows()[3..].iter().map(|row| (row.property, row.cores)).collect();
    assert_eq!(added, [(3, 1), (3, 2)]);
}

#[test]
fn resuming_measures_an_edited_model_afresh() {
    let lab = counter();
    lab.run(&sweep("--cores 1 --algorithm rg")).success();
    lab.write("m.dve", COUNTER.replace("% 4", "% 5"));
    lab.run(&sweep("--cores 1 --algorithm rg --resume")).success();
    assert_eq!(lab.rows().iter().map(Record::size).collect::<Vec<_>>(), [Some(4), Some(5)]);
}

#[test]
fn a_run_that_meets_a_bound_or_is_refused_is_one_row() {
    let lab = Lab::new();
    for flags in ["rg --max-time 50ms", "rg --max-memory 24M", "owcty"] {
        let command = format!(
            "sweep --models solitaire-33 --cores 1 --repeat 1 --shard 1/4 --algorithm {flags}"
        );
        lab.run(&command).success().stderr(contains("solitaire-33 F1"));
    }
    let endings: Vec<_> = lab.rows().iter().map(|row| (row.status, row.verdict)).collect();
    assert_eq!(
        endings,
        [Status::OutOfTime, Status::OutOfMemory, Status::Skipped].map(|s| (s, None))
    );
}

#[test]
fn a_run_that_meets_a_bound_while_it_reads_has_that_bound_as_its_status() {
    // Their automata take long to build.
    let fair: Vec<_> = (0..7).map(|n| format!("(GF n == {n} -> GF n == 2{n})")).collect();
    let formula = format!("{} -> G (n == 50 -> F n == 51)", fair.join(" && "));
    let lab = Lab::with_model("m", COUNTER, &[formula.as_str(); 12]);
    for bound in ["--max-time 1ms", "--max-memory 1M"] {
        let flags = format!("--cores 1 --repeat 1 --algorithm auto --shard 1/12 {bound}");
        lab.run(&format!("sweep --models m.dve {flags}")).success();
    }
    let statuses: Vec<_> = lab.rows().iter().map(|row| row.status).collect();
    assert_eq!(statuses, [Status::OutOfTime, Status::OutOfMemory]);
}

#[test]
fn a_file_may_have_any_name() {
    let lab = Lab::with_model("my models/-é $(x)", COUNTER, &["A<> n == 9"]);
    let mut command = lab.command(&format!("sweep --cores 1 {NO_REPORT} --models"));
    command.arg("my models/-é $(x).dve").assert().success();
    let row = &lab.rows()[0];
    assert_eq!((row.model.as_str(), row.verdict), ("-é $(x)", Some(Verdict::Violated)));
}

#[test]
fn bad_input_is_refused_before_anything_runs() {
    let lab = Lab::with_model("m", COUNTER, &["A<> nn == 1"]);
    lab.write("bare.dve", COUNTER);
    lab.write("anderson-3.dve", COUNTER);
    lab.write("anderson-3.ctl", "#property A<> n == 1");
    let cases = [
        ("--models anderson,m.dve", "m.ctl:1:15"),
        ("--models bare.dve", "bare.ctl"),
        ("--models absent.dve", "absent.dve"),
        ("--models andersen", "the families are"),
        ("--models solitaire-20", "no size 20"),
        ("--models anderson-3,anderson-3.dve", "two models are called"),
        ("--cores 4..2", "is empty"),
        ("--shard 3/2", "K from 1 to N"),
        ("--store compact --algorithm rg,map", "rg, map cannot run on the compact store"),
        ("--repeat 0", "--repeat"),
        ("--out bare.dve", "cannot write to bare.dve"),
    ];
    for (flags, cause) in cases {
        lab.run(&format!("sweep {flags}")).code(2).stderr(contains(cause));
    }
    assert!(!lab.path("results").exists());
}

/// What the cross-check says of a row from `algorithm` on a built-in instance.
fn mistake(instance: &str, algorithm: Algorithm, row: Record) -> Option<String> {
    let (lab, names) = (Lab::new(), [instance.into()]);
    let subjects =
        subject::load_all(&names, &[], Scale::Quick, LoadOptions::default(), &lab.path(""));
    let subjects = subjects.unwrap();
    let run = Run {
        subject: &subjects[0],
        property: row.property,
        method: Method::Own(algorithm, StoreKind::Shared),
        cores: 1,
        repetition: 1,
        repeats: 1,
        mode: Mode::PLAIN,
    };
    cross_check::mistake(&row, &run)
}

#[test]
fn counts_are_checked_where_a_run_visits_every_state() {
    let mistake = |algorithm, property, verdict, states: u64| {
        let row = Record {
            property,
            verdict: Some(verdict),
            states: Some(states.into()),
            ..Record::default()
        };
        mistake("anderson-3", algorithm, row)
    };
    assert_eq!(mistake(Algorithm::Rg, 1, Verdict::Violated, 1459), None);
    assert!(mistake(Algorithm::Rg, 1, Verdict::Violated, 1458).unwrap().contains("1458 states"));
    assert_eq!(mistake(Algorithm::Auto, 1, Verdict::Violated, 20), None);
    assert!(mistake(Algorithm::Auto, 2, Verdict::Holds, 20).is_some());
    assert_eq!(mistake(Algorithm::Owcty, 2, Verdict::Holds, 2500), None);
    assert!(mistake(Algorithm::Owcty, 2, Verdict::Violated, 2500).is_some());
}

#[test]
fn counts_are_checked_on_an_unreachable_target_and_not_on_a_search_that_its_goal_limits() {
    let mistake = |algorithm, property, verdict| {
        let row = Record {
            property,
            verdict: Some(verdict),
            states: Some(9.into()),
            ..Record::default()
        };
        mistake("token-ring-6", algorithm, row)
    };
    assert!(mistake(Algorithm::Auto, 3, Verdict::Violated).unwrap().contains("9 states"));
    assert_eq!(mistake(Algorithm::Rg, 5, Verdict::Holds), None);
}

#[test]
fn counts_beyond_32_bits_are_checked_in_full() {
    let mistake = |transitions: u64| {
        let row = Record {
            property: 1,
            verdict: Some(Verdict::Holds),
            states: Some(2_993_979_754.into()),
            transitions: Some(transitions.into()),
            ..Record::default()
        };
        mistake("solitaire-37", Algorithm::Auto, row)
    };
    assert_eq!(mistake(28_812_385_752), None);
    assert!(mistake(28_812_385_752 % (1 << 32)).unwrap().contains("28812385752 are known"));
}
