//! How properties reach a search: none is dropped in silence, and reading them heeds the bounds.

use predicates::prelude::*;
use predicates::str::contains;
use serde_json::json;

use crate::support::{Desk, Printed, WHEEL};

/// Marks the last of its `N` cells.
const CELLS: &str = "byte v[N];
process P { state a, b; init a; trans a -> b { effect v[N - 1] = 1; }, b -> b {}; }
system async;";

#[test]
fn a_slip_in_an_ltl_file_refuses_the_command() {
    let desk = Desk::with(WHEEL);
    for (text, place) in [
        ("#property G (x < 2)\n  && G (x < 1)", "m.ltl:2:3"),
        ("#define p x < 2\n  && x < 1\n#property G p", "m.ltl:2:3"),
        ("#property G (x < 2)\n/* safety */ #property G (x < 1)", "m.ltl:2:14"),
        ("[] (x < 1)", "m.ltl:1:1"),
    ] {
        desk.write("m.ltl", text);
        for command in ["verify", "check"] {
            desk.run(&[command, "m.dve"]).code(2).stdout("").stderr(contains(place));
        }
    }
}

#[test]
fn a_condition_in_parentheses_is_checked_and_exported() {
    let desk = Desk::with(WHEEL);
    desk.write("m.ltl", "#property GF(x==1)\n#property FG(x==1)");
    assert_eq!(desk.run(&["check", "m.dve", "--json"]).verdicts(), ["holds", "violated"]);
    desk.write("both.dve", &desk.run(&["combine", "m.dve", "--property=2"]).code(0).text());
    desk.run(&["check", "both.dve"]).code(1);
}

#[test]
fn the_models_value_wins_over_the_default_of_a_property_file() {
    let desk = Desk::with(WHEEL);
    let property = "#define zero (v[N - 1] == 0)\n#property G zero";
    desk.write("n.mltl", &format!("default(N, 2)\n{property}"));
    for setting in ["define(N, 3)", "const byte N = 3;", "default(N, 3)"] {
        desk.write("n.mdve", &format!("{setting}\n{CELLS}"));
        desk.run(&["verify", "n.mdve"]).code(1).stdout(contains("violated: G zero"));
    }
    desk.write("n.mltl", property);
    desk.run(&["verify", "n.mdve"]).code(1).stdout(contains("violated: G zero"));
    desk.write("n.mltl", &format!("define(`N', 2)\n{property}"));
    desk.run(&["verify", "n.mdve"]).stderr(contains("this overrides the parameter `N`"));
}

#[test]
fn a_property_file_may_reuse_the_name_of_a_macro_of_the_model() {
    let desk = Desk::with(WHEEL);
    desk.write("n.mdve", &format!("define(on, 1)\n{WHEEL}"));
    desk.write("n.mltl", "#define on (x == 1)\n#property GF on");
    desk.run(&["verify", "n.mdve"]).code(0);
}

#[test]
fn a_property_that_macros_remove_is_named() {
    let desk = Desk::with(WHEEL);
    for text in [
        "#property F x\ndivert(-1)\n#property G x\n",
        "\n\nforloop(i, 1, 0, `#property G x\n')",
        "\nifdef(`STRICT', `\n#property G x\n')",
    ] {
        desk.write("m.mltl", text);
        let warning = contains("this property is not checked").and(contains("m.mltl:3:"));
        desk.run(&["verify", "m.dve"]).stderr(warning);
    }
    desk.write("m.mltl", "forloop(i, 0, 1, `#property F (x == i)\n')\ndnl #property G x\n");
    desk.run(&["verify", "m.dve"]).code(0).stderr(contains("not checked").not());
}

#[test]
fn the_ending_of_a_file_may_have_capitals() {
    for name in ["m.CTL", "m.Ltl", "m.MLTL"] {
        let desk = Desk::with(WHEEL);
        desk.write(name, "#property G (x < 1)");
        desk.run(&["verify", "m.dve"]).code(1);
        desk.run(&["check", "m.dve"]).code(1);
    }
}

#[test]
fn a_dangling_link_is_an_error() {
    let desk = Desk::with(WHEEL);
    std::os::unix::fs::symlink("moved.ctl", desk.path("m.ctl")).unwrap();
    for command in ["verify", "check"] {
        desk.run(&[command, "m.dve"]).code(2).stderr(contains("cannot read `m.ctl`"));
    }
}

#[test]
fn a_file_that_is_almost_named_right_is_listed_as_not_checked() {
    let desk = Desk::with(WHEEL);
    desk.write("m.ctl.txt", "#property G x");
    desk.write("m.dve.ltl", "#property G x");
    let lines = desk.run(&["verify", "m.dve", "--json"]).objects();
    assert_eq!(lines[0]["skipped"], json!(["m.ctl.txt", "m.dve.ltl"]));
}

#[test]
fn a_file_with_no_directive_gets_a_warning() {
    let desk = Desk::with(WHEEL);
    desk.write("m.ltl", "never { accept: skip }");
    desk.run(&["verify", "m.dve"]).stderr(contains("m.ltl has no #property line"));
}

#[test]
fn a_formula_with_a_minus_is_told_from_a_parameter() {
    let desk = Desk::with(&format!("const byte K = 0; {}", WHEEL.replace("P {", "Done {")));
    for command in ["check", "verify", "draw"] {
        desk.run(&[command, "m.dve", "-DK=1", "-Done.a ==> K == 1", "--cores=1"]).code(0);
        desk.run(&[command, "m.dve", "-Done.a==>K==1"]).code(1);
        desk.run(&[command, "m.dve", "-y"]).code(2).stderr(contains("<formula>:1:2"));
    }
    desk.run(&["combine", "m.dve", "-Done.a ==> K == 1", "-DK=1"]).code(0);
}

/// Formulas whose translation would take many minutes.
fn slow_formulas() -> Desk {
    let fair: Vec<_> = (0..7).map(|n| format!("(GF x == {n} -> GF x == 2{n})")).collect();
    let property = format!("#property {} -> G (x == 50 -> F x == 51)\n", fair.join(" && "));
    let desk = Desk::with(WHEEL);
    desk.write("m.ctl", &property.repeat(10_000));
    desk
}

#[test]
fn a_bound_ends_the_reading_of_properties_with_one_message() {
    let desk = slow_formulas();
    for (bound, why) in [("--max-time=0.5", "out of time"), ("--max-memory=20M", "out of memory")] {
        let run = desk.run(&["verify", "m.dve", bound]).code(3).stdout("");
        run.stderr(contains(format!("{why} while reading the properties")).count(1));
    }
}

#[test]
fn ctrl_c_ends_the_reading_of_properties() {
    let desk = slow_formulas();
    // Once the pipe has been opened, the model is in and the signal is handled.
    let line = "mkfifo pipe; dvecheck check m.dve --properties pipe & \
                cat m.ctl > pipe; kill -INT $!; wait $!";
    desk.shell(line).code(130).stdout("").stderr(contains("interrupted while reading"));
}

#[test]
fn a_bound_on_time_ends_the_wait_for_a_model() {
    let line = "mkfifo pipe; dvecheck explore pipe --max-time=0.1";
    Desk::with("").shell(line).code(3).stderr(contains("out of time while reading the model"));
}
