//! The properties that a model declares in its own text.

use dvecheck::{Checker, Model, Verdict};
use predicates::prelude::*;
use predicates::str::contains;
use serde_json::{Value, json};

use crate::support::*;

/// `lit` is always 0. The lamp may stay on for ever, but never goes off twice in a row.
const LAMP: &str = r#"byte lit;
property process Stuck { byte seen; state any, on; init any; accept on;
    trans any -> any {}, any -> on { guard Lamp.on; effect seen = 1; }, on -> on { guard Lamp.on; }; }
process Lamp { byte turns; state off, on; init off;
    trans off -> on { effect turns = 1; }, on -> on {}, on -> off {}; }
expression shines() { Lamp.on }
property ltl often "GF shines"
property ltl rests 'GF !shines'
property process Lit { state s; init s; accept s; trans s -> s { guard lit == 1; }; }
system async;"#;

fn naming(name: &str) -> String {
    LAMP.replace("system async;", &format!("system async property {name};"))
}

/// The name, or else the formula, and the verdict of each line.
fn verdicts(lines: &[Value]) -> Vec<String> {
    let verdict = |line: &Value| {
        let name = line["name"].as_str().or(line["formula"].as_str()).unwrap();
        format!("{name} {}", line["verdict"].as_str().unwrap())
    };
    lines.iter().map(verdict).collect()
}

const OWN: [&str; 4] = ["Stuck violated", "often holds", "rests violated", "Lit holds"];

#[test]
fn verify_checks_each_once_whichever_the_last_line_names() {
    for model in [LAMP.to_owned(), naming("Lit"), naming("rests")] {
        let lines = Desk::with(&model).run(&["verify", "m.dve", "--json"]).code(1).objects();
        assert_eq!(verdicts(&lines[3..]), OWN, "{model}");
        assert_eq!(lines[1]["states"], 3);
        assert_eq!(lines[0]["warnings"], json!([]), "`lit` is read by a property process");
    }
    let run = Desk::with(LAMP).run(&["verify", "m.dve"]);
    run.stdout(
        contains("violated: property process Stuck").and(contains("holds: often: GF shines")),
    );
}

#[test]
fn check_takes_the_named_one_or_else_all_and_says_what_it_leaves() {
    let desk = Desk::with(LAMP);
    desk.write("m.ctl", "#property dark: E<> Lamp.off");
    let lines = desk.run(&["check", "m.dve", "--json"]).code(1).objects();
    assert_eq!(verdicts(&lines), OWN);
    assert_eq!(lines[0]["skipped"], json!(["m.ctl"]));

    let line = Desk::with(&naming("often")).run(&["check", "m.dve", "--json"]).code(0).object();
    assert_eq!(line["skipped"], json!(["property Stuck", "property rests", "property Lit"]));
    let run = desk.run(&["check", "m.dve", "--properties=m.ctl"]).code(0);
    run.stdout(contains("Not checked: property Stuck, property often"));
}

#[test]
fn one_is_chosen_by_its_name_or_by_its_number_after_those_of_the_file() {
    let desk = Desk::with(LAMP);
    let chosen = |choice| {
        verdicts(&desk.run(&["check", "m.dve", "--json", "--property", choice]).objects()).concat()
    };
    assert_eq!(["Stuck", "often", "3", "Lit"].map(chosen), OWN);
    let unknown = desk.run(&["check", "m.dve", "--property=rest"]).code(2);
    unknown.stderr(contains("m.dve has Stuck, often, rests, Lit"));
    desk.run(&["draw", "m.dve", "--property=Stuck"]).code(1).stdout(contains("peripheries=2"));
    for (name, code) in [("Stuck", 1), ("often", 0), ("rests", 1), ("Lit", 0)] {
        desk.shell(&format!("dvecheck combine m.dve --property {name} | dvecheck check -"))
            .code(code);
    }
    desk.run(&["combine", "m.dve"]).code(0).stderr(contains("the property `often` is left out"));
    desk.write("m.ctl", "#property dark: E<> Lamp.off");
    assert_eq!(["1", "2", "often"].map(chosen), ["dark holds", OWN[0], OWN[1]]);
}

#[test]
fn only_the_named_one_gives_a_product_and_a_formula_gives_that_of_combine() {
    let counts = |line: Value| ["states", "transitions", "deadlocks"].map(|key| line[key].clone());
    let explored = |model: &str, flags: &[&str]| {
        counts(Desk::with(model).run(&[&["explore", "m.dve", "--json"], flags].concat()).object())
    };
    assert_eq!(explored(LAMP, &[]), [3, 4, 0]);
    assert_eq!(explored(&naming("Lit"), &[]), [1, 0, 1]);
    for name in ["often", "rests"] {
        let line = format!("dvecheck combine m.dve --property {name} | dvecheck explore - --json");
        let combined = counts(Desk::with(LAMP).shell(&line).object());
        assert_ne!(combined, [3, 4, 0]);
        assert_eq!(explored(&naming(name), &[]), combined);
        let plain =
            Desk::with(&naming(name)).shell("dvecheck combine m.dve | dvecheck explore - --json");
        assert_eq!(counts(plain.object()), combined);
        assert_eq!(explored(&naming(name), &["--interpret"]), combined);
    }
}

#[test]
fn the_trace_of_any_of_them_replays_and_can_be_simulated() {
    for model in [LAMP.to_owned(), naming("Lit"), naming("rests")] {
        let desk = Desk::with(&model);
        desk.write("m.ctl", "#define turned Lamp->turns == 1");
        desk.run(&["verify", "m.dve", "--trace=t.json"]).code(1);
        desk.run(&["replay", "m.dve", "t.4.json"]).code(0).stdout(contains("Stuck: any -> on"));
        desk.run(&["replay", "m.dve", "t.6.json"]).code(0).stdout(contains("Stuck").not());
        let run = desk.shell("echo print turned | dvecheck simulate m.dve --from t.4.json");
        run.code(0).stdout(contains("turned is true"));
    }
    // The automaton has the name of the property, unless a variable has that.
    let desk = Desk::with(&naming("often").replace("byte lit;", "byte lit, often;"));
    desk.run(&["explore", "m.dve", "--trace=t.json"]).stdout(contains("automaton of often: GF"));
    desk.run(&["replay", "m.dve", "t.json"]).code(0).stdout(contains("often_: q0 -> q1"));
}

#[test]
fn the_faults_and_assertions_of_every_property_process_are_checked() {
    let verified = |old: &str, new: &str| {
        let model = LAMP.replace(old, new).replace("accept on;", "accept on; assert on: seen;");
        Desk::with(&model).run(&["verify", "m.dve", "--json"]).objects()
    };
    let lines = verified("guard lit == 1", "guard 1 / lit");
    assert_eq!(verdicts(&lines[..2]), ["faults violated", "assertions holds"]);
    assert!(lines[0]["fault"].as_str().unwrap().contains("`Lit: s -> s` on line 9"));
    assert_eq!(lines[0]["coverage"]["never_fired"], json!([]));
    let lines = verified("accept s;", "accept s; assert s: lit;");
    assert_eq!(verdicts(&lines[..2]), ["faults holds", "assertions violated"]);
}

#[test]
fn a_slip_in_one_refuses_the_model_with_its_place() {
    for (old, new, place) in
        [("GF shines", "GF shine", "m.dve:7:"), ("guard lit", "guard light", "m.dve:9:")]
    {
        Desk::with(&LAMP.replace(old, new))
            .run(&["explore", "m.dve"])
            .code(2)
            .stderr(contains(place));
    }
}

#[test]
fn the_library_lists_and_verifies_them() {
    let model = Model::parse(&naming("rests")).unwrap();
    assert!(model.property_process().is_none());
    let properties = model.properties();
    let names: Vec<_> = properties.iter().filter_map(|property| property.name()).collect();
    assert_eq!(names, ["Stuck", "often", "rests", "Lit"]);
    let verification = Checker::new().verify(&model, &[]);
    let verdicts = verification.outcomes().skip(3).map(|(_, outcome)| outcome.unwrap().verdict());
    let (holds, violated) = (Verdict::Holds, Verdict::Violated);
    assert_eq!(verdicts.collect::<Vec<_>>(), [violated, holds, violated, holds]);
}

#[test]
fn a_location_as_an_atom_is_told_to_become_a_macro() {
    let error = Model::parse(&LAMP.replace("GF shines", "G F Lamp.on")).unwrap_err().to_string();
    assert!(error.contains("a macro without parameters") && !error.contains(".ltl"), "{error}");
}

#[test]
fn a_macro_called_deadlock_is_the_atom() {
    let desk = Desk::with(&LAMP.replace("shines", "deadlock"));
    assert_eq!(verdicts(&desk.run(&["check", "m.dve", "--json"]).objects()), OWN);
}

#[test]
fn a_process_stays_in_the_system_though_the_named_formula_has_its_name() {
    let desk = Desk::with(&naming("Lamp").replace("ltl often", "ltl Lamp"));
    desk.run(&["check", "m.dve", "--property=Stuck"]).code(1);
}
