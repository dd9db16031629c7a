//! What a user wrote to be checked is measured, or the command says that it is not.

use std::os::unix::fs::symlink;
use std::process::{Command, Stdio};

use assert_cmd::assert::{Assert, OutputAssertExt};
use predicates::prelude::PredicateBooleanExt;
use predicates::str::contains;

use crate::support::{COUNTER, Lab, wait_until};

/// The last of more shards than formulas reads every model, and measures nothing.
fn load(lab: &Lab, models: &str) -> Assert {
    lab.run(&format!("sweep --models {models} --shard 99/99"))
}

#[test]
fn a_note_names_all_that_the_chosen_file_leaves_out() {
    let watcher = "process W { state q; init q; accept q; trans q -> q {}; }";
    let model = COUNTER.replace("init a;", "init a; assert a: n < 9;");
    let model = model.replace("system async;", &format!("{watcher} system async property W;"));
    let lab = Lab::with_model("m", &model, &["A[] n < 4"]);
    lab.write("m.ltl", "#define top (n == 3)\n#property GF top");
    lab.write("m.mltl", "#define asks_nothing (n == 3)");
    lab.write("m.dve.ctl", "#property false");
    let own = "not checked on m: its assertions, its property process";
    load(&lab, "m.dve").success().stderr(contains(format!("{own}, m.ltl, m.dve.ctl\n")));
    load(&lab, "m.dve --properties ./m.ltl").stderr(contains(format!("{own}, m.ctl, m.dve.ctl\n")));

    lab.write("idle.dve", COUNTER.replace("system async;", &format!("{watcher} system async;")));
    load(&lab, "idle.dve --properties m.ctl").stderr(contains("the `accept` locations of W"));
}

#[test]
fn a_model_whose_properties_are_all_measured_gets_no_note() {
    let lab = Lab::with_model("m", COUNTER, &["A[] n < 4"]);
    for models in ["m.dve", "m.dve --properties .", "m.dve --properties ./m.ctl", "anderson"] {
        load(&lab, models).success().stderr(contains("not checked").or(contains("warning")).not());
    }
}

#[test]
fn the_warnings_of_a_property_file_are_shown() {
    let lab = Lab::new();
    lab.write("n.dve", COUNTER);
    lab.write("n.ctl", "#property A[] n == 300");
    let checked = lab.run("check n.dve --cores 1");
    let stderr = String::from_utf8_lossy(&checked.get_output().stderr).into_owned();
    let warning = stderr.lines().find(|line| line.starts_with("warning")).unwrap();
    load(&lab, "n.dve").success().stderr(contains(warning)).stderr(contains("n.ctl:1"));
}

#[test]
fn a_folder_loses_no_model_and_no_property_file_in_silence() {
    let lab = Lab::with_model("all/m", COUNTER, &["A[] n < 4"]);
    lab.write("all/LOUD.DVE", COUNTER);
    lab.write("ltl/misspelt.ltl", "#property true");
    load(&lab, "all --properties ltl")
        .success()
        .stderr(contains("no property process: LOUD\n"))
        .stderr(contains("no model has their name, in ltl: misspelt.ltl\n"));

    symlink("nowhere", lab.path("all/LOUD.CTL")).unwrap();
    load(&lab, "all").code(2).stderr(contains("LOUD.CTL"));
    symlink("nowhere", lab.path("all/A.dve")).unwrap();
    load(&lab, "all").code(2).stderr(contains("A.dve"));
}

#[test]
fn a_folder_with_the_name_of_a_family_is_pointed_out() {
    let lab = Lab::with_model("anderson/m", COUNTER, &["A[] n < 4"]);
    load(&lab, "anderson").success().stderr(contains("write ./anderson to measure your own"));
}

#[test]
fn ctrl_c_stops_the_reading_of_the_models_and_leaves_no_folder() {
    let lab = Lab::new();
    Command::new("mkfifo").arg(lab.path("m.dve")).assert().success();
    let mut sweep = lab.command("sweep --models m.dve").stderr(Stdio::null()).spawn().unwrap();
    // This returns once the program has opened the pipe, which then gives it nothing.
    let _silent = std::fs::File::create(lab.path("m.dve")).unwrap();
    // SAFETY: the call takes no pointer, and the id is that of our own child.
    unsafe { libc::kill(sweep.id().cast_signed(), libc::SIGINT) };
    wait_until("it ends", || sweep.try_wait().unwrap().is_some());
    assert_eq!(sweep.wait().unwrap().code(), Some(130));
    wait_until("only the model is left", || std::fs::read_dir(lab.path("")).unwrap().count() == 1);
}
