//! Experiments on models with macros and parameters, and on LTL.

use dvecheck::internals::bench::record::{Scale, Status, Verdict};
use dvecheck::internals::bench::subject::{self, LoadOptions};
use predicates::str::contains;

use crate::support::{COUNTER, Lab, NO_REPORT};

/// It counts to `N` - 1 and starts again.
fn lab() -> Lab {
    let lab = Lab::new();
    lab.write("m.mdve", format!("default(N, 4)\n{}", COUNTER.replace("% 4", "% N")));
    lab.write("m.ctl", "#define asks_nothing true");
    lab.write("m.mltl", "default(N, 4)\n#define top (n == decr(N))\n#property GFtop\n");
    lab
}

#[test]
fn parameters_reach_the_runs_and_tell_their_rows_apart() {
    let lab = lab();
    let sweep =
        format!("sweep --models m.mdve --algorithm rg --cores 1 --repeat 1 --resume {NO_REPORT}");
    lab.run(&sweep).success();
    lab.run(&format!("{sweep} -D N=6")).success();
    lab.run(&format!("{sweep} -DN=9 -DN=6")).success().stderr(contains("1 of 1 runs are done"));

    let rows = lab.rows();
    let seen: Vec<_> = rows.iter().map(|row| (&*row.model, row.size(), row.verdict)).collect();
    let holds = Some(Verdict::Holds);
    assert_eq!(seen, [("m", Some(4), holds), ("m with N=6", Some(6), holds)]);
    assert_ne!(rows[0].model_digest, rows[1].model_digest);
    assert!(rows.iter().all(|row| row.whole_space == Some(true)));
}

#[test]
fn algorithms_that_refuse_a_formula_are_skipped_and_auto_decides_it() {
    let lab = lab();
    lab.write("other.ltl", "#define a (n == 0)\n#define b (n == 5)\n#property (GFa) -> (GFb)");
    lab.run(&format!(
        "sweep --models m.mdve --properties other.ltl --cores 1 --repeat 1 {NO_REPORT}"
    ))
    .success();
    let rows = lab.rows();
    let seen: Vec<_> = rows.iter().map(|row| (&*row.algorithm, row.status)).collect();
    let skipped = ["rg", "rpg", "peel"].map(|name| (name, Status::Skipped));
    assert_eq!(seen, [&skipped[..], &[("auto", Status::Ok)]].concat());
    assert_eq!((rows[3].verdict, rows[3].whole_space), (Some(Verdict::Violated), Some(false)));
}

#[test]
fn peers_get_the_expanded_text() {
    let (lab, parameters) = (lab(), [("N".to_owned(), "6".to_owned())]);
    let options = LoadOptions { parameters: &parameters, ..LoadOptions::default() };
    let subjects =
        subject::load_all(&[lab.path("m.mdve")], &[], Scale::Quick, options, &lab.path(""));
    let text = crate::peers::peer_text(&subjects.unwrap()[0], 1).unwrap();
    assert!(text.contains("% 6") && text.contains("n == 5") && !text.contains("default"), "{text}");
    lab.write("product.dve", text);
    lab.run("check product.dve").success();
}

#[test]
fn a_parameter_that_a_model_cannot_take_is_refused_before_any_run() {
    let lab = lab();
    lab.run("sweep --models m.mdve -D M=3").code(2).stderr(contains("never uses the parameter"));
    lab.run("compare -D N=3").code(2).stderr(contains("is built in"));
    assert!(lab.files().is_empty());
}

#[test]
fn peers_do_not_get_a_property_that_declared_fairness_could_change() {
    let model = COUNTER.replace("init a;", "init a; fair weak;");
    let lab = Lab::with_model("m", &model, &["A<> n == 3", "A[] n < 4"]);
    let options = LoadOptions::default();
    let subjects =
        subject::load_all(&[lab.path("m.dve")], &[], Scale::Quick, options, &lab.path(""));
    let subject = &subjects.unwrap()[0];
    let why = crate::peers::peer_text(subject, 1).unwrap_err();
    assert!(why.contains("`fair` lines"), "{why}");
    assert!(!crate::peers::peer_text(subject, 2).unwrap().contains("fair"));
}
