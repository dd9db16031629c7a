//! The six families: their files, their counts and their verdicts.

use std::fs;

use dvecheck::internals::bench::families::{Family, KNOWN, Known};
use dvecheck::internals::bench::record::Scale;
use dvecheck::internals::dve::{self, Source};
use dvecheck::internals::logic::PropertyFile;
use predicates::str::contains;
use serde_json::Value;

use crate::support::{Lab, in_checkout};

const NUMBERED_STORES: [&str; 3] = ["localized", "partitioned", "shared"];

#[test]
fn the_committed_models_are_what_generate_writes() {
    let lab = Lab::new();
    for Known { instance, .. } in KNOWN {
        let name = instance.to_string();
        let (family, size) = name.rsplit_once('-').unwrap();
        lab.run(&format!("generate {family} {size} --out models")).success();
        for file in [format!("{name}.dve"), format!("{name}.ctl")] {
            let committed = fs::read_to_string(in_checkout("dve-models").join(&file)).unwrap();
            assert_eq!(
                fs::read_to_string(lab.path("models").join(&file)).unwrap(),
                committed,
                "{file}"
            );
        }
    }
    assert_eq!(fs::read_dir(in_checkout("dve-models")).unwrap().count(), 2 * KNOWN.len());
}

#[test]
fn generate_prints_a_model_and_refuses_what_a_family_lacks() {
    let lab = Lab::new();
    lab.run("generate lamport 7").success().stdout(Family::Lamport.instance(7).unwrap().model());
    lab.run("generate solitaire 20").code(2).stderr(contains("16, 25, 33, 37"));
    lab.run("generate anderson 1").code(2).stderr(contains("2 to 100"));
    lab.run("generate peterson 3").code(2).stderr(contains("token-ring"));
}

#[test]
fn generate_replaces_an_edited_file_only_by_force() {
    let (lab, generate) = (Lab::new(), "generate anderson 2 --out .");
    let read = |name| fs::read_to_string(lab.path(name)).ok();
    lab.write("anderson-2.ctl", "#property mine");
    lab.run(generate).code(2).stderr(contains("anderson-2.ctl")).stderr(contains("--force"));
    assert_eq!(
        [read("anderson-2.dve"), read("anderson-2.ctl")],
        [None, Some("#property mine".into())]
    );

    lab.run(&format!("{generate} --force")).success();
    lab.run(generate).success().stderr("");
    let edited = read("anderson-2.dve").unwrap().replacen("byte", "int", 1);
    lab.write("anderson-2.dve", &edited);
    lab.run(generate).code(2).stderr(contains("anderson-2.dve"));
    assert_eq!(read("anderson-2.dve"), Some(edited));
}

#[test]
fn every_family_parses_without_a_warning_at_its_extremes() {
    let extremes = Family::ALL.into_iter().flat_map(|family| [2, 100].map(|n| family.instance(n)));
    for instance in extremes.flatten().chain(KNOWN.map(|known| known.instance)) {
        let (model, warnings) = dve::parse(&Source::new("model", instance.model())).unwrap();
        assert!(warnings.is_empty(), "{instance}: {}", warnings[0]);
        let file = PropertyFile::parse(&Source::new("ctl", instance.properties()), &model).unwrap();
        let verdicts = instance.family().at(Scale::Quick).known().unwrap().verdicts();
        assert_eq!(file.properties.len(), verdicts.len(), "{instance}");
    }
}

#[test]
fn the_token_ring_has_the_counts_of_its_closed_forms() {
    let lab = Lab::new();
    for n in [2_u64, 3, 9] {
        lab.run(&format!("generate token-ring {n} --out .")).success();
        let report = &json(&lab, &format!("explore token-ring-{n}.dve"))[0];
        assert_eq!(report["states"], (5 * n + 2) << (n - 1));
        assert_eq!(report["transitions"], (5 * n * (n + 3)) << (n - 2));
    }
}

/// One test for each family, so that they run side by side.
macro_rules! small_instances {
    ($($name:ident: $family:ident,)*) => {$(
        mod $name {
            #[test]
            fn every_algorithm_and_store_gives_the_known_results() {
                super::every_algorithm_and_store(super::Family::$family);
            }

            #[test]
            fn native_code_and_the_interpreter_give_the_known_results() {
                super::native_and_interpreted(super::Family::$family);
            }
        }
    )*};
}

small_instances! {
    anderson: Anderson,
    lamport: Lamport,
    rether: Rether,
    szymanski: Szymanski,
    token_ring: TokenRing,
    solitaire: Solitaire,
}

fn every_algorithm_and_store(family: Family) {
    let (lab, known) = smallest(family);
    let mut algorithms = vec!["auto", "rg", "rpg", "peel"];
    if [Family::TokenRing, Family::Solitaire].contains(&family) {
        algorithms.push("no-graph");
    }
    if family != Family::Solitaire {
        algorithms.extend(["owcty", "map", "ndfs"]);
    }
    for algorithm in algorithms {
        let compact =
            ["auto", "peel", "no-graph", "owcty"].contains(&algorithm).then_some("compact");
        for store in NUMBERED_STORES.into_iter().chain(compact) {
            for cores in [1, 2, 16] {
                check(&lab, known, algorithm, &format!("--store {store} --cores {cores}"));
            }
        }
    }
}

fn native_and_interpreted(family: Family) {
    let (lab, known) = smallest(family);
    for flag in ["", "--interpret"] {
        let command = format!("explore {}.dve {flag}", known.instance);
        assert_counts(&json(&lab, &command)[0], known, &command);
    }
    check(&lab, known, "rg", "--interpret");
}

fn smallest(family: Family) -> (Lab, Known) {
    let known = KNOWN.into_iter().find(|known| known.instance.family() == family).unwrap();
    let lab = Lab::new();
    known.instance.write_to(&lab.path(""), false).unwrap();
    (lab, known)
}

fn check(lab: &Lab, known: Known, algorithm: &str, flags: &str) {
    let is_on_product = ["owcty", "map", "ndfs"].contains(&algorithm);
    for (property, verdict) in (1..).zip(known.verdicts()) {
        if is_on_product && known.instance.family().is_extra(property) {
            continue;
        }
        let command = format!(
            "check {}.dve --property {property} --no-trace --algorithm {algorithm} {flags}",
            known.instance
        );
        let report = &json(lab, &command)[0];
        assert_eq!(report["verdict"], verdict.name(), "{command}");
        let is_cut_short = report["formula"].as_str().unwrap().starts_with("E[]");
        if !is_on_product && algorithm != "auto" && !is_cut_short {
            assert_counts(report, known, &command);
        }
    }
}

fn assert_counts(report: &Value, known: Known, command: &str) {
    let counts = ["states", "transitions", "deadlocks", "faults"].map(|key| report[key].as_u64());
    let expected = [Some(known.states), Some(known.transitions), known.deadlocks, Some(0)];
    assert_eq!(counts, expected, "{command}");
}

fn json(lab: &Lab, command: &str) -> Vec<Value> {
    let output = lab.command(command).arg("--json").output().unwrap();
    let complaint = String::from_utf8_lossy(&output.stderr);
    assert!(matches!(output.status.code(), Some(0 | 1)), "{command}: {complaint}");
    serde_json::Deserializer::from_slice(&output.stdout).into_iter().map(Result::unwrap).collect()
}
